//! A schema with the files that it names, handed to the compiler.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use xsd_schema::{
    EmbeddedLoader, SchemaError, SchemaLoader, SchemaResolver, SchemaResult, SchemaSetBuilder,
    XsdVersion,
};

use super::copy::{SchemaCopy, Tag};
use super::{width, words};
use crate::diagnostics::Finding;
use crate::input::{limits, paths};

/// The compiler knows each document by this and its position.
const ADDRESS: &str = "copy://schemas/";

/// The compiler recurses. This much nesting fits any thread's stack; more gets a thread with a
/// large one.
const SHALLOW: usize = 48;
const DEEP: usize = 4 * limits::XML_DEPTH;
const DEEP_STACK_BYTES: usize = 128 << 20;

/// The first document is the schema itself.
pub struct SchemaSet {
    documents: Vec<Arc<SchemaCopy>>,
    /// By folded path.
    positions: FxHashMap<String, usize>,
    /// The link by which each other document was first reached: its document, and its position
    /// there.
    first_links: Vec<(usize, usize)>,
}

/// A document as the compiler gets it: one start tag a line, so that a line number names an
/// element.
#[derive(Default)]
struct Printed<'a> {
    text: String,
    lines: Vec<&'a Tag>,
}

impl SchemaSet {
    pub fn gather(root: SchemaCopy, linked: impl Fn(&Path) -> Option<Arc<SchemaCopy>>) -> Self {
        let mut positions = FxHashMap::default();
        if root.is_whole_file {
            positions.insert(paths::fold(&root.path), 0);
        }
        let mut documents = vec![Arc::new(root)];
        let mut first_links = Vec::new();
        let mut next = 0;
        while let Some(document) = documents.get(next).cloned() {
            for at in &document.links {
                if let Some((path, folded)) = &document.root.children[*at].link
                    && !positions.contains_key(folded)
                    && let Some(copy) = linked(path)
                {
                    positions.insert(folded.clone(), documents.len());
                    documents.push(copy);
                    first_links.push((next, *at));
                }
            }
            next += 1;
        }
        Self {
            documents,
            positions,
            first_links,
        }
    }

    /// For each document, whether it has yet to be checked in full.
    pub fn unchecked(&self, sound: &FxHashSet<PathBuf>) -> Vec<bool> {
        let mut unchecked: Vec<_> = self
            .documents
            .iter()
            .map(|copy| !sound.contains(&copy.path))
            .collect();
        unchecked[0] |= !self.documents[0].is_whole_file;
        unchecked
    }

    /// The linked documents that compile whichever schema loads them, if they compile here. The
    /// others take something from a schema that loads them, or load such a document.
    pub fn self_contained(&self, unchecked: &[bool]) -> Vec<PathBuf> {
        let fresh = || (0..unchecked.len()).filter(|at| unchecked[*at]);
        let mut dependent = FxHashSet::default();
        for at in fresh() {
            let linked = self.linked_by(at);
            let is_declared = |name| {
                linked
                    .iter()
                    .any(|other| self.documents[*other].needed_for.contains_key(name))
            };
            if !self.documents[at].outward.iter().flatten().all(is_declared) {
                dependent.insert(at);
            }
        }
        let mut known = 0;
        while dependent.len() > known {
            known = dependent.len();
            for at in fresh() {
                if self
                    .linked_by(at)
                    .iter()
                    .any(|other| dependent.contains(other))
                {
                    dependent.insert(at);
                }
            }
        }
        let contained = fresh().skip(1).filter(|at| !dependent.contains(at));
        contained
            .map(|at| self.documents[at].path.clone())
            .collect()
    }

    /// The positions of the documents that one includes or imports.
    fn linked_by(&self, at: usize) -> Vec<usize> {
        let document = &self.documents[at];
        let links = document
            .links
            .iter()
            .filter_map(|link| document.root.children[*link].link.as_ref());
        links
            .filter_map(|(_, folded)| self.positions.get(folded).copied())
            .collect()
    }

    /// The components of `checked` documents that share a name with one of another. Each compiled
    /// alone, but they clash if an include brings them into one namespace.
    fn namesakes(&self, checked: &[usize]) -> Vec<(usize, usize)> {
        let is_included = |at: &&usize| {
            let first_link = at.checked_sub(1).map(|link| self.first_links[link]);
            first_link.is_some_and(|(from, link)| {
                self.documents[from].root.children[link].kind == "include"
            })
        };
        let mut included: Vec<_> = checked.iter().filter(is_included).collect();
        // A clash has two sides, so the largest need not be gone through.
        included.sort_by_key(|at| self.documents[**at].needed_for.len());
        included.pop();
        let mut namesakes = Vec::new();
        for at in included {
            for (name, children) in &self.documents[*at].needed_for {
                let mut others = checked.iter().filter(|other| *other != at);
                if others.any(|other| self.documents[*other].needed_for.contains_key(name)) {
                    namesakes.extend(children.iter().map(|child| (*at, *child)));
                }
            }
        }
        namesakes
    }

    /// Compiles the `unchecked` documents, with as much of the others as they need.
    pub fn compile(&self, unchecked: &[bool]) -> Result<(), Box<Finding>> {
        let kept = self.kept(unchecked);
        let may_thin = width::check(&kept.concat())?;
        let mut printed = Vec::new();
        for (position, components) in kept.iter().enumerate() {
            printed.push(self.print(position, components, may_thin));
        }
        let texts = printed
            .iter_mut()
            .map(|document| std::mem::take(&mut document.text));
        match compile(Texts(texts.collect())) {
            Ok(()) => Ok(()),
            Err(error) => Err(Box::new(words::finding(
                &error,
                self.place(&error, &printed),
            ))),
        }
    }

    /// For each document, the children of its root that are compiled.
    fn kept(&self, unchecked: &[bool]) -> Vec<Vec<&Tag>> {
        let mut kept = vec![BTreeSet::new(); self.documents.len()];
        let mut pending = self.first_links.clone();
        let mut checked = Vec::new();
        for (at, document) in self.documents.iter().enumerate() {
            if unchecked[at] {
                pending.extend((0..document.root.children.len()).map(|child| (at, child)));
            } else {
                checked.push(at);
            }
        }
        pending.extend(self.namesakes(&checked));
        let mut followed = FxHashSet::default();
        let mut keeps_links = unchecked.to_vec();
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
            // Its own names bring in the namesakes that would clash with it.
            let names = component
                .all()
                .flat_map(|tag| &tag.mentions)
                .chain(component.declared());
            for name in names.filter(|name| followed.insert(*name)) {
                for other in &checked {
                    let needed = self.documents[*other].needed_for.get(name);
                    pending.extend(needed.into_iter().flatten().map(|child| (*other, *child)));
                }
            }
        }
        let tags = kept
            .into_iter()
            .zip(&self.documents)
            .map(|(children, document)| {
                children
                    .into_iter()
                    .map(|child| &document.root.children[child])
                    .collect()
            });
        tags.collect()
    }

    fn print<'a>(&'a self, position: usize, components: &[&'a Tag], may_thin: bool) -> Printed<'a> {
        let root = &self.documents[position].root;
        let mut printed = Printed::default();
        let mut spilled = Vec::new();
        self.open(root, &mut printed);
        for component in components {
            let thinning = width::Thinning::of(component, may_thin);
            self.print_tag(component, &thinning, &mut spilled, &mut printed);
        }
        // The elements taken out of wide content models are still checked, each as a declaration.
        for (number, elements) in spilled.chunks(width::NARROW).enumerate() {
            let prefix = root.written.trim_end_matches("schema");
            let name = format!("_xdr2xsd.{position}.{number}");
            _ = write!(
                printed.text,
                "<{prefix}group name=\"{name}\"><{prefix}choice>"
            );
            for element in elements {
                self.print_tag(
                    element,
                    &width::Thinning::default(),
                    &mut Vec::new(),
                    &mut printed,
                );
            }
            _ = write!(printed.text, "</{prefix}choice></{prefix}group>");
        }
        _ = write!(printed.text, "</{}>", root.written);
        printed
    }

    fn print_tag<'a>(
        &self,
        tag: &'a Tag,
        thinning: &width::Thinning,
        spilled: &mut Vec<&'a Tag>,
        printed: &mut Printed<'a>,
    ) {
        self.open(tag, printed);
        for (child, stays) in tag.children.iter().zip(thinning.staying(tag)) {
            if stays {
                self.print_tag(child, thinning, spilled, printed);
            } else {
                spilled.push(child);
            }
        }
        _ = write!(printed.text, "</{}>", tag.written);
    }

    fn open<'a>(&self, tag: &'a Tag, printed: &mut Printed<'a>) {
        if !printed.lines.is_empty() {
            printed.text.push('\n');
        }
        printed.lines.push(tag);
        _ = write!(printed.text, "<{}{}", tag.written, tag.attributes);
        if let Some(linked) = tag
            .link
            .as_ref()
            .and_then(|(_, folded)| self.positions.get(folded))
        {
            _ = write!(printed.text, " schemaLocation=\"{ADDRESS}{linked}\"");
        }
        _ = write!(printed.text, ">{}", tag.text);
    }

    /// The element that an error is about, or else the schema's root.
    fn place<'a>(&'a self, error: &SchemaError, printed: &[Printed<'a>]) -> &'a Tag {
        let tag = error.location().and_then(|location| {
            let document = printed.get(position(&location.base_uri)?)?;
            document.lines.get(location.line.checked_sub(1)?)
        });
        tag.copied().unwrap_or(&self.documents[0].root)
    }
}

fn compile(texts: Texts) -> SchemaResult<()> {
    let shallow = compile_to_depth(texts.clone(), SHALLOW);
    if !matches!(shallow, Err(SchemaError::LimitExceeded { .. })) {
        return shallow;
    }
    let thread = std::thread::Builder::new().stack_size(DEEP_STACK_BYTES);
    let deep = thread.spawn(|| compile_to_depth(texts, DEEP))?;
    deep.join().unwrap_or(shallow)
}

fn compile_to_depth(texts: Texts, depth: usize) -> SchemaResult<()> {
    let mut resolver = SchemaResolver::with_loader(Box::new(texts));
    resolver.catalog_mut().add_xml_catalog();
    resolver.config.parser_config.max_depth = depth;
    let builder = SchemaSetBuilder::with_resolver(resolver, XsdVersion::V1_0);
    builder.add("", &format!("{ADDRESS}0"))?.compile()?;
    Ok(())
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
