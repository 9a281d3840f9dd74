//! A schema with the files that it names, handed to the compiler.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use xsd_schema::{
    EmbeddedLoader, SchemaError, SchemaLoader, SchemaResolver, SchemaResult, SchemaSetBuilder,
    XsdVersion,
};

use super::copy::{SchemaCopy, Tag};
use super::width::Width;
use super::{copy_of, width, words};
use crate::diagnostics::Finding;
use crate::input::limits;
use crate::schema::files::{FileId, Library, Parts};

/// The compiler knows each document by this and its position.
const ADDRESS: &str = "copy://schemas/";

/// The compiler recurses. This much nesting fits any thread's stack; more gets a thread with a
/// large one.
const SHALLOW: usize = 48;
const DEEP: usize = 4 * limits::XML_DEPTH;
const DEEP_STACK_BYTES: usize = 128 << 20;

/// For each document, the positions of the children of its root that are compiled.
pub type Kept = Vec<BTreeSet<usize>>;

/// The first document is the schema itself.
pub struct SchemaSet {
    documents: Vec<Arc<SchemaCopy>>,
    /// The files of the other documents.
    libraries: Vec<Arc<Library>>,
    positions: FxHashMap<FileId, usize>,
    /// The link by which each other document was first reached: its document, and its position
    /// there. `None` for one that was named beside the schema.
    first_links: Vec<Option<(usize, usize)>>,
}

/// A document as the compiler gets it: one start tag a line, so that a line number names an
/// element.
#[derive(Default)]
struct Printed<'a> {
    text: String,
    lines: Vec<&'a Tag>,
}

impl SchemaSet {
    /// A file that is loaded into two namespaces is one document here.
    pub fn new(root: Arc<SchemaCopy>, parts: &Parts) -> Self {
        let mut set = Self {
            documents: vec![root],
            libraries: Vec::new(),
            positions: parts.own_file.map(|own| (own, 0)).into_iter().collect(),
            first_links: Vec::new(),
        };
        let mut of_parts = vec![0];
        for part in &parts.all {
            let next = set.documents.len();
            let position = *set.positions.entry(part.library.file).or_insert(next);
            of_parts.push(position);
            if position == next {
                set.documents.push(copy_of(&part.library));
                set.libraries.push(Arc::clone(&part.library));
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
    fn namesakes(&self, checked: &[usize]) -> Vec<(usize, usize)> {
        let is_included = |at: &&usize| {
            let first_link = at.checked_sub(1).and_then(|link| self.first_links[link]);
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

    pub fn compile(
        &self,
        kept: &Kept,
        width: Width,
    ) -> Result<xsd_schema::SchemaSet, Box<Finding>> {
        let kept = kept
            .iter()
            .zip(&self.documents)
            .map(|(children, document)| {
                let tags = children.iter().map(|child| &document.root.children[*child]);
                tags.collect()
            });
        let kept: Vec<Vec<_>> = kept.collect();
        let entangled = width::check(&kept.concat(), width)?;
        let mut printed = Vec::new();
        for (position, components) in kept.iter().enumerate() {
            printed.push(self.print(position, components, &entangled));
        }
        let texts = printed
            .iter_mut()
            .map(|document| std::mem::take(&mut document.text));
        let is_root = |at: &usize| *at == 0 || self.first_links[at - 1].is_none();
        let roots: Vec<_> = (0..self.documents.len()).filter(is_root).collect();
        compile(Texts(texts.collect()), roots)
            .map_err(|error| Box::new(words::finding(&error, self.place(&error, &printed))))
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
        pending.extend(self.namesakes(&checked));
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
        kept
    }

    fn print<'a>(
        &'a self,
        position: usize,
        components: &[&'a Tag],
        entangled: &width::Entangled,
    ) -> Printed<'a> {
        let root = &self.documents[position].root;
        let mut printed = Printed::default();
        let mut spilled = Vec::new();
        self.open(root, &mut printed);
        for component in components {
            let thinning = width::Thinning::of(component, entangled);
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
        let omits_attributes = thinning.omits_attributes_of(tag);
        let mut follows_plain = false;
        for (child, stays) in tag.children.iter().zip(thinning.staying(tag)) {
            if omits_attributes && follows_plain && child.is_plain_attribute {
                continue;
            }
            follows_plain = child.is_plain_attribute;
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
        if let Some(linked) = tag.link.and_then(|file| self.positions.get(&file)) {
            _ = write!(printed.text, " schemaLocation=\"{ADDRESS}{linked}\"");
        }
        // The compiler would take a no-break space for white space.
        printed.text += if tag.text.is_empty() { ">" } else { ">text" };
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

fn compile(texts: Texts, roots: Vec<usize>) -> SchemaResult<xsd_schema::SchemaSet> {
    let shallow = compile_to_depth(texts.clone(), &roots, SHALLOW);
    if !matches!(shallow, Err(SchemaError::LimitExceeded { .. })) {
        return shallow;
    }
    let thread = std::thread::Builder::new().stack_size(DEEP_STACK_BYTES);
    let deep = thread.spawn(move || compile_to_depth(texts, &roots, DEEP))?;
    deep.join().unwrap_or(shallow)
}

fn compile_to_depth(
    texts: Texts,
    roots: &[usize],
    depth: usize,
) -> SchemaResult<xsd_schema::SchemaSet> {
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
