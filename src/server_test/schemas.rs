//! One side's schema as the server gets it, with the files that it loads.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use quick_xml::events::Event;
use rustc_hash::{FxHashMap, FxHashSet};

use super::manifest::{digest, digest_of_file};
use crate::diagnostics::{Error, Location};
use crate::input::paths;
use crate::input::source::{Source, Span};
use crate::input::xml::{Document, Escape, Node, ns};
use crate::schema::{is_schema, xdr};
use crate::site::template::inline_id;

pub struct TestedSchema {
    /// Its path below the folder that was named, and its id if it is inline.
    pub name: String,
    pub location: Location,
    /// The absolute path of its file. For an extracted schema, the file that it would have.
    pub path: PathBuf,
    pub form: Form,
    links: Links,
}

pub enum Form {
    File,
    /// It goes into each check, as it stood in its template.
    Inline {
        id: String,
        markup: String,
    },
    /// It was part of a file, but needs one of its own: it has no id, or it loads other files by
    /// relative paths.
    Extracted {
        markup: String,
    },
}

/// The files that a schema includes, imports or links to.
#[derive(Clone, Default)]
struct Links {
    files: Vec<PathBuf>,
    /// The highest folder that the paths to them pass through.
    top: PathBuf,
}

/// The schema files of a run, each read once.
#[derive(Default)]
pub struct SchemaFiles(FxHashMap<PathBuf, Rc<SchemaFile>>);

struct SchemaFile {
    digest: String,
    /// `None` if the file is no schema.
    links: Option<Links>,
}

/// A schema with all that it loads.
pub struct Bundle {
    pub digest: String,
    /// The files to copy.
    pub files: Vec<PathBuf>,
    /// Their paths hold if they are copied as they lie below this folder, or below any above it.
    pub top: PathBuf,
}

impl TestedSchema {
    /// `extent` is a schema element, and `named` the file or folder that its side of the run names.
    pub fn new(extent: &Span, named: &Path) -> Option<Self> {
        let document = Document::parse_fragment(&extent.source).ok()?;
        let mut elements = document.top().descendants();
        let schema = elements.find(|element| element.extent().range() == extent.range())?;
        let mut folder = absolute(named);
        if !folder.is_dir() {
            folder.pop();
        }
        let location = schema.span().locate();
        let mut path = absolute(&schema.document.source.path);
        let mut name = paths::relative(&folder.join("_"), &path);
        let links = Links::of(schema, &path);
        let mut top_level = schema.document.top().elements();
        let is_whole_file = top_level.all(|element| element.raw == schema.raw);
        let form = match inline_id(schema) {
            _ if is_whole_file => Form::File,
            Some(id) if links.files.is_empty() => {
                name += &format!("#{id}");
                Form::Inline {
                    id: id.into(),
                    markup: standalone(schema),
                }
            }
            _ => {
                let ending = format!(".{}.{}.xml", location.line, location.column);
                name += &ending;
                path.as_mut_os_string().push(ending);
                Form::Extracted {
                    markup: standalone(schema),
                }
            }
        };
        Some(Self {
            name,
            location,
            path,
            form,
            links,
        })
    }
}

impl Links {
    fn of(schema: Node, path: &Path) -> Self {
        let mut locations = BTreeSet::new();
        for element in schema.descendants().chain([schema]) {
            if element.namespace() == ns::XSD {
                locations.extend(element.value("schemaLocation").map(str::trim));
            }
            let uris = element.raw.namespaces().map(|bound| bound.uri());
            locations.extend(uris.filter_map(|uri| uri.strip_prefix(xdr::LINK_SCHEME)));
        }
        let mut files = Vec::new();
        let mut steps_up = 0;
        for written in locations {
            let found = paths::beside(path, written).and_then(|linked| paths::find(&linked));
            if let Some(file) = found.filter(|file| file.is_file()) {
                files.push(file);
                let parents = paths::segments(written).filter(|name| *name == "..");
                steps_up = steps_up.max(parents.count());
            }
        }
        let top = path.ancestors().take(steps_up + 2).last().unwrap_or(path);
        Self {
            files,
            top: top.to_owned(),
        }
    }
}

impl SchemaFiles {
    pub fn bundle(&mut self, schema: &TestedSchema) -> Result<Bundle, Error> {
        let mut files = Vec::new();
        let mut digests = match &schema.form {
            Form::File => {
                files.push(schema.path.clone());
                self.get(&schema.path)?.digest.clone()
            }
            Form::Inline { markup, .. } | Form::Extracted { markup } => digest(markup),
        };
        let mut top = schema.links.top.clone();
        let mut seen = FxHashSet::from_iter([schema.path.clone()]);
        let mut pending = schema.links.files.clone();
        while let Some(path) = pending.pop() {
            let file = self.get(&path)?;
            if let Some(links) = &file.links
                && seen.insert(path.clone())
            {
                digests += &file.digest;
                widen(&mut top, &links.top);
                pending.extend_from_slice(&links.files);
                files.push(path);
            }
        }
        Ok(Bundle {
            digest: digest(digests),
            files,
            top,
        })
    }

    fn get(&mut self, path: &Path) -> Result<Rc<SchemaFile>, Error> {
        if let Some(known) = self.0.get(path) {
            return Ok(Rc::clone(known));
        }
        let file = Rc::new(SchemaFile {
            digest: digest_of_file(path).map_err(|cause| Error::io(path, &cause))?,
            links: links_of_file(path),
        });
        self.0.insert(path.to_owned(), Rc::clone(&file));
        Ok(file)
    }
}

fn links_of_file(path: &Path) -> Option<Links> {
    let source = Source::read(path).ok()?;
    let document = Document::parse(&source).ok()?;
    let schema = document.root().filter(|root| is_schema(*root))?;
    Some(Links::of(schema, path))
}

fn absolute(path: &Path) -> PathBuf {
    paths::normalize(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()))
}

/// Moves `folder` up until it holds `other`.
pub fn widen(folder: &mut PathBuf, other: &Path) {
    while !other.starts_with(&*folder) && folder.pop() {}
}

/// An element's text, with the namespace declarations that it inherits added to its start tag.
fn standalone(element: Node) -> String {
    let mut markup = element.document.source.text[element.extent().range()].to_owned();
    let mut inherited = String::new();
    let mut name_end = 0;
    if let Ok(Event::Start(tag) | Event::Empty(tag)) =
        quick_xml::Reader::from_str(&markup).read_event()
    {
        name_end = "<".len() + tag.name().as_ref().len();
        for bound in element.raw.namespaces() {
            let attribute = match bound.name() {
                Some(prefix) => format!("xmlns:{prefix}"),
                None => "xmlns".into(),
            };
            if matches!(tag.try_get_attribute(&attribute), Ok(None)) {
                inherited += &format!(" {attribute}=\"{}\"", Escape::Attribute.apply(bound.uri()));
            }
        }
    }
    markup.insert_str(name_end, &inherited);
    markup
}
