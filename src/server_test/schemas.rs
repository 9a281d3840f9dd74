//! One side's schema as the server gets it, with the files that it loads.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::diagnostics::Location;
use crate::input::paths;
use crate::input::xml::{Node, ns};
use crate::schema::{Files, Parts, xsd};
use crate::shred::standalone;
use crate::site::template::{inline_id, is_marked};

pub struct TestedSchema {
    /// Its path below the folder that was named, and its id if it is inline.
    pub(super) name: String,
    pub(super) location: Location,
    /// The absolute path of its file. For an extracted schema, the file that it would have.
    pub(super) path: PathBuf,
    /// Its text, unless it is a whole file.
    pub(super) markup: Option<String>,
    /// How a check names it: `#` and its id, or the path of its copy once that is written.
    pub(super) reference: String,
    /// The files to copy.
    pub(super) files: Vec<PathBuf>,
    /// Their links hold if they are copied as they lie below this folder, or below any above it.
    pub(super) top: PathBuf,
}

impl TestedSchema {
    /// `named` is the file or folder that the schema's side of the run names.
    pub fn new(schema: Node, parts: &Parts, loaded: &Files, named: &Path) -> Self {
        let path = file_of(schema);
        let mut folder = paths::absolute(named);
        if !folder.is_dir() {
            folder.pop();
        }
        let mut tested = Self {
            name: paths::relative(&folder.join("_"), &path),
            location: schema.span().locate(),
            markup: None,
            reference: String::new(),
            files: Vec::new(),
            top: path.with_file_name(""),
            path,
        };
        tested.add_links(schema, loaded);
        for part in &parts.all {
            let root = part.library.root.node();
            tested.files.push(file_of(root));
            tested.add_links(root, loaded);
        }
        let mut roots = schema.document.top().elements();
        if roots.all(|root| root.raw == schema.raw) {
            tested.files.push(tested.path.clone());
        } else {
            tested.take_out_of_file(schema);
        }
        tested
    }

    /// Its text, if that goes into each check as it stood in its template. Any other part of a file
    /// is extracted to a file of its own.
    pub(super) fn inline(&self) -> Option<&str> {
        self.reference.strip_prefix('#').and(self.markup.as_deref())
    }

    /// Makes room for the relative paths in one of the schema's documents.
    fn add_links(&mut self, document: Node, loaded: &Files) {
        let path = file_of(document);
        let links = loaded.links(document);
        let mut locations: Vec<_> = links.iter().map(|link| link.written.as_str()).collect();
        // The model has the xml: namespace built in, but the server may read the file.
        let mut imports = document.elements();
        if let Some(import) = imports.find(|it| it.value("namespace") == Some(ns::XML))
            && let Some(location) = import.value("schemaLocation")
            && let Some(file) = xsd::located(&path, location).and_then(|it| paths::find(&it))
            && file.is_file()
        {
            self.files.push(file);
            locations.push(location);
        }
        for location in locations {
            let names = location.split([':', '/', '\\']);
            let steps_up = names.filter(|name| *name == "..").count();
            let highest = path.ancestors().take(steps_up + 2).last();
            self.top = common_ancestor(&self.top, highest.unwrap_or(&path)).into();
        }
    }

    fn take_out_of_file(&mut self, schema: Node) {
        self.markup = Some(standalone(schema));
        match inline_id(schema) {
            Some(id) if is_marked(schema) && self.files.is_empty() => {
                self.reference = format!("#{id}");
                self.name += &self.reference;
            }
            _ => {
                let ending = format!(".{}.{}.xml", self.location.line, self.location.column);
                self.name += &ending;
                self.path.as_mut_os_string().push(ending);
            }
        }
    }
}

fn file_of(node: Node) -> PathBuf {
    paths::absolute(&node.document.source.path)
}

/// The innermost folder, from `folder` up, that holds `other`. With none, the root.
pub fn common_ancestor<'a>(folder: &'a Path, other: &Path) -> &'a Path {
    let outer = folder.ancestors();
    let found = outer.find_or_last(|outer| other.starts_with(outer));
    found.unwrap_or(folder)
}
