//! A schema with the files that it names, handed to the compiler.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use xsd_schema::{
    EmbeddedLoader, SchemaError, SchemaLoader, SchemaResolver, SchemaResult,
    SchemaSet as CompiledSet, SchemaSetBuilder, XsdVersion,
};

use super::copy::{SchemaCopy, Tag};
use super::print::{ADDRESS, print};
use super::width::Width;
use super::{copy_of, width, words};
use crate::diagnostics::Finding;
use crate::input::limits;
use crate::schema::files::{FileId, Library, Parts};

/// The compiler recurses. This much nesting fits any thread's stack; more gets a thread with a
/// large one.
const SHALLOW: usize = 48;
const DEEP: usize = 4 * limits::XML_DEPTH;
const DEEP_STACK_BYTES: usize = 128 << 20;

/// For each document, the positions of the children of its root that are compiled.
pub type Kept = Vec<BTreeSet<usize>>;

/// The first document is the schema itself.
pub struct SchemaSet<'a> {
    documents: Vec<&'a SchemaCopy>,
    /// The files of the other documents.
    libraries: Vec<&'a Library>,
    positions: FxHashMap<FileId, usize>,
    /// The link by which each document was first reached: its document, and its position there.
    /// `None` for the schema, and for one that was named beside it.
    first_links: Vec<Option<(usize, usize)>>,
}

impl<'a> SchemaSet<'a> {
    /// A file that is loaded into two namespaces is one document here.
    pub fn new(root: &'a SchemaCopy, parts: &'a Parts) -> Self {
        let mut set = Self {
            documents: vec![root],
            libraries: Vec::new(),
            positions: parts.own_file.map(|own| (own, 0)).into_iter().collect(),
            first_links: vec![None],
        };
        let mut of_parts = vec![0];
        for part in &parts.all {
            let next = set.documents.len();
            let position = *set.positions.entry(part.library.file).or_insert(next);
            of_parts.push(position);
            if position == next {
                set.documents.push(copy_of(&part.library));
                set.libraries.push(&part.library);
                let (from, link) = part.first_link;
                let from = of_parts[from];
                let child = set.documents[from].file_links.get(link);
                set.first_links.push(child.map(|child| (from, *child)));
            }
        }
        set
    }

    /// Whether each name that the `kept` components take from another document is declared in one.
    /// The compiler lets some pass that are not.
    pub fn declares_all_that_is_named_in(&self, kept: &Kept) -> bool {
        let mut names = FxHashSet::default();
        for (document, children) in self.documents.iter().zip(kept) {
            names.extend(children.iter().flat_map(|child| &document.outward[*child]));
        }
        let documents = || self.documents.iter();
        let is_declared = |name| documents().any(|it| it.needed_for.contains_key(name));
        names.into_iter().all(is_declared)
    }

    /// The components of `checked` documents that share a name with one of another. Each compiled
    /// alone, but they clash if an include brings them into one namespace.
    fn sharing_a_name(&self, checked: &[usize]) -> Vec<(usize, usize)> {
        let is_include = |(from, link): (usize, usize)| {
            self.documents[from].root.children[link].kind == "include"
        };
        let mut included = checked.to_vec();
        included.retain(|at| self.first_links[*at].is_some_and(is_include));
        // A clash has two sides, so the largest need not be gone through.
        included.sort_by_key(|at| self.documents[*at].needed_for.len());
        included.pop();
        let mut components = Vec::new();
        for at in included {
            for (name, children) in &self.documents[at].needed_for {
                let mut others = checked.iter().filter(|other| **other != at);
                if others.any(|other| self.documents[*other].needed_for.contains_key(name)) {
                    components.extend(children.iter().map(|child| (at, *child)));
                }
            }
        }
        components
    }

    pub fn compile(&self, kept: &Kept, width: Width) -> Result<CompiledSet, Box<Finding>> {
        let mut components = Vec::new();
        for (document, children) in self.documents.iter().zip(kept) {
            components.extend(children.iter().map(|child| &document.root.children[*child]));
        }
        let thinnings = width::thinnings(&components, width);
        width::check(&components, &thinnings)?;

        let mut thinned = components.into_iter().zip(&thinnings);
        let mut texts = Vec::new();
        let mut lines = Vec::new();
        for (position, document) in self.documents.iter().enumerate() {
            let own = thinned.by_ref().take(kept[position].len()).collect();
            let printed = print(&document.root, own, position, &self.positions);
            texts.push(printed.text);
            lines.push(printed.lines);
        }
        let roots = self.first_links.iter().positions(Option::is_none).collect();
        compile(Texts(texts.into()), roots).map_err(|error| {
            let tag = place(&error, &lines).unwrap_or(&self.documents[0].root);
            Box::new(words::finding(&error, tag))
        })
    }

    /// All of the schema and of the libraries that are not `is_checked`, and as much of the others
    /// as those need.
    pub fn kept(&self, is_checked: impl Fn(&Library) -> bool) -> Kept {
        // A substitute can make a content model of any document ambiguous.
        let substitutes = self.documents.iter().any(|copy| copy.substitutes);
        let mut unchecked = vec![true];
        for library in &self.libraries {
            unchecked.push(substitutes || !is_checked(library));
        }
        let mut kept = vec![BTreeSet::new(); self.documents.len()];
        let mut pending: Vec<_> = self.first_links.iter().flatten().copied().collect();
        let mut checked = Vec::new();
        for (at, document) in self.documents.iter().enumerate() {
            if unchecked[at] {
                pending.extend((0..document.root.children.len()).map(|child| (at, child)));
            } else {
                checked.push(at);
            }
        }
        pending.extend(self.sharing_a_name(&checked));
        let mut followed = FxHashSet::default();
        let mut keeps_links = unchecked;
        while let Some((at, child)) = pending.pop() {
            if !kept[at].insert(child) || checked.is_empty() {
                continue;
            }
            let document = &self.documents[at];
            let component = &document.root.children[child];
            if !keeps_links[at] && !document.outward[child].is_empty() {
                keeps_links[at] = true;
                pending.extend(document.links.iter().map(|link| (at, *link)));
            }
            // Its own names bring in the same-named components that would clash with it.
            let mentioned = component.all().flat_map(|tag| &tag.mentions);
            let names = mentioned.chain(component.declared());
            for name in names.filter(|name| followed.insert(*name)) {
                for other in &checked {
                    let needed = self.documents[*other].needed_for.get(name);
                    pending.extend(needed.into_iter().flatten().map(|child| (*other, *child)));
                }
            }
        }
        kept
    }
}

/// The element that an error is about. `lines` has those of each document.
fn place<'a>(error: &SchemaError, lines: &[Vec<&'a Tag>]) -> Option<&'a Tag> {
    let location = error.location()?;
    let document = lines.get(position(&location.base_uri)?)?;
    document.get(location.line.checked_sub(1)?).copied()
}

fn compile(texts: Texts, roots: Vec<usize>) -> SchemaResult<CompiledSet> {
    let shallow = compile_to_depth(texts.clone(), &roots, SHALLOW);
    if !matches!(shallow, Err(SchemaError::LimitExceeded { .. })) {
        return shallow;
    }
    let thread = std::thread::Builder::new().stack_size(DEEP_STACK_BYTES);
    let deep = thread.spawn(move || compile_to_depth(texts, &roots, DEEP))?;
    deep.join().unwrap_or(shallow)
}

fn compile_to_depth(texts: Texts, roots: &[usize], depth: usize) -> SchemaResult<CompiledSet> {
    let mut resolver = SchemaResolver::with_loader(Box::new(texts));
    resolver.catalog_mut().add_xml_catalog();
    resolver.config.parser_config.max_depth = depth;
    let mut builder = SchemaSetBuilder::with_resolver(resolver, XsdVersion::V1_0);
    for root in roots {
        builder.try_add(&format!("{ADDRESS}{root}"))?;
    }
    Ok(builder.compile()?.into_schema_set())
}

fn position(address: &str) -> Option<usize> {
    address.strip_prefix(ADDRESS)?.parse().ok()
}

/// Serves the printed documents, and the schema of the `xml:` namespace. Nothing comes from a disk
/// or a network.
#[derive(Clone, Debug)]
struct Texts(Arc<[String]>);

impl SchemaLoader for Texts {
    fn load(&self, location: &str) -> SchemaResult<String> {
        match position(location).and_then(|at| self.0.get(at)) {
            Some(text) => Ok(text.clone()),
            None => EmbeddedLoader.load(location),
        }
    }

    fn can_load(&self, _: &str) -> bool {
        true
    }
}
