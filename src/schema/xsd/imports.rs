//! Puts a schema together from its own document and the declarations that it needs of included and
//! imported ones.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::compile::SchemaCopy;
use super::document::{SchemaDocument, unloadable};
use super::model::{Schema, Table};
use super::symbols::{Reference, Space};
use super::{definitions, patterns};
use crate::diagnostics::{Finding, nearest, rules};
use crate::input::limits;
use crate::input::xml::{Name, Node, ns};
use crate::schema::check::declared_twice;
use crate::schema::files::{Link, Part, Parts, Unloaded};
use crate::schema::sharing::{Entries, Memo};

/// What the schemas that include or import a file have made of it.
#[derive(Default)]
pub struct Shared {
    /// By the namespace that it is loaded into.
    documents: Memo<SmolStr, Arc<SchemaDocument>>,
    pub(super) copy: OnceLock<SchemaCopy>,
    pub(super) compiles_alone: OnceLock<bool>,
}

/// Reads the `xsd:schema` element `root`. From its `parts` it takes the `entries`, and what is
/// referred to. `None` if it has errors.
pub fn read(
    root: Node,
    parts: &Parts,
    entries: Entries,
    findings: &mut Vec<Finding>,
) -> Option<Schema> {
    let first = findings.len();
    let mut own = SchemaDocument::read(root, parts.known_as.as_deref().unwrap_or_default());
    findings.append(&mut own.findings);
    findings.extend(parts.broken.iter().map(|(link, cause)| broken(link, cause)));

    let included: Vec<_> = parts.all.iter().map(included).collect();
    let mut documents = vec![&own];
    for document in &included {
        findings.extend_from_slice(&document.findings);
        documents.push(document);
    }
    let others = Others::new(&included);
    for need in documents.iter().flat_map(|document| &document.needs) {
        let is_known =
            need.name.namespace == ns::XML || own.symbols.declares(need.space, &need.name);
        if !is_known && others.find(need).is_none() {
            findings.push(dangling(need, &documents));
        }
    }
    report_duplicates(documents, findings);

    let schema = others.merge_into(own, entries);
    definitions::check(&schema, findings);
    let is_sound = !findings[first..].iter().any(Finding::is_error);
    is_sound.then_some(schema)
}

fn included(part: &Part) -> Arc<SchemaDocument> {
    let documents = &part.library.xsd.documents;
    documents.get(part.namespace.clone(), || {
        let root = part.library.root.node();
        let mut document = SchemaDocument::read(root, &part.namespace);
        document.findings.extend(root.document.flaw());
        patterns::check(&document.schema, &mut document.findings);
        Arc::new(document)
    })
}

fn broken(link: &Link, cause: &Unloaded) -> Finding {
    match cause {
        Unloaded::IllFormed(finding) => Finding::clone(finding),
        Unloaded::Unreadable(cause) => unloadable(&link.written, &link.span, cause),
        Unloaded::NoSchema => unloadable(&link.written, &link.span, "it is not an XSD schema"),
        Unloaded::TooDeep => {
            let limit = limits::INCLUDE_DEPTH;
            let message = format!("includes and imports are nested more than {limit} deep");
            let finding = rules::LIMIT_EXCEEDED.at(&link.span, message, "merge some of the files");
            finding.case("include-depth")
        }
    }
}

fn dangling(reference: &Reference, documents: &[&SchemaDocument]) -> Finding {
    let Reference { space, name, span } = reference;
    let known = documents
        .iter()
        .flat_map(|it| it.symbols.of(*space).names());
    let help = match nearest(&name.local, known.map(|known| known.local.as_str())) {
        Some(near) if near == name.local => {
            format!("{near} is declared in another namespace: check the prefix")
        }
        Some(near) => format!("did you mean {near}?"),
        None => "declare it, or include or import the file that does".into(),
    };
    let (_, kind) = space.words();
    let message = format!("the {kind} {name} is not declared");
    let finding = rules::DANGLING_REFERENCE.at(span, message, help);
    finding.case(kind).about([name])
}

/// Reports the names that two documents declare. The largest document is only asked, never listed.
fn report_duplicates(mut documents: Vec<&SchemaDocument>, findings: &mut Vec<Finding>) {
    for space in Space::ALL {
        documents.sort_by_key(|document| document.symbols.of(space).names().len());
        let Some((largest, rest)) = documents.split_last() else {
            return;
        };
        let (kind, _) = space.words();
        let mut seen = FxHashSet::default();
        for (name, component) in rest.iter().flat_map(|it| it.symbols.of(space).iter()) {
            if !seen.insert(name) || largest.symbols.declares(space, name) {
                findings.push(declared_twice(&component.span, kind, &name.local));
            }
        }
    }
}

/// The documents that a schema includes or imports, directly or not.
struct Others<'a> {
    all: Vec<&'a SchemaDocument>,
    by_namespace: FxHashMap<&'a str, Vec<&'a SchemaDocument>>,
}

impl<'a> Others<'a> {
    fn new(documents: &'a [Arc<SchemaDocument>]) -> Self {
        let all: Vec<_> = documents.iter().map(Arc::as_ref).collect();
        let keyed = all.iter().map(|it| (it.namespace.as_str(), *it));
        let by_namespace = keyed.into_group_map_with_hasher(FxBuildHasher);
        Self { all, by_namespace }
    }

    /// The document that declares what a reference names.
    fn find(&self, Reference { space, name, .. }: &Reference) -> Option<&'a SchemaDocument> {
        let candidates = match space {
            Space::Relationship => &self.all,
            _ => self.by_namespace.get(name.namespace.as_str())?,
        };
        let mut candidates = candidates.iter().copied();
        candidates.find(|document| document.symbols.declares(*space, name))
    }

    /// The schema of `own`, with the `entries` of the others and all that is referred to.
    fn merge_into(&self, own: SchemaDocument, entries: Entries) -> Schema {
        let mut merger = Merger {
            schema: own.schema,
            pending: own.needs.iter().map(|need| (need, None)).collect(),
        };
        for from in &self.all {
            merger.schema.annotated |= from.schema.annotated;
            merger.take_entries(from, entries);
        }
        merger.schema.entry_count = merger.schema.elements.names().len();
        while let Some((reference, local)) = merger.pending.pop_front() {
            if let Some(from) = local.or_else(|| self.find(reference)) {
                merger.take(from, reference.space, &reference.name);
            }
        }
        merger.schema
    }
}

/// Copies declarations into a schema.
struct Merger<'a> {
    schema: Schema,
    /// The references in what it has so far, each with its own document if that declares the name.
    pending: VecDeque<(&'a Reference, Option<&'a SchemaDocument>)>,
}

impl<'a> Merger<'a> {
    fn take_entries(&mut self, from: &'a SchemaDocument, entries: Entries) {
        let Entries::OwnAnd(wanted) = entries else {
            for space in Space::ALL {
                for name in from.symbols.of(space).names() {
                    self.take(from, space, name);
                }
            }
            return;
        };
        for local in wanted {
            let name = Name::new(from.namespace.clone(), *local);
            self.take(from, Space::Element, &name);
        }
    }

    /// Does nothing if `from` lacks the declaration, or the schema has it.
    fn take(&mut self, from: &'a SchemaDocument, space: Space, name: &Name) {
        let Some(component) = from.symbols.of(space).get(name) else {
            return;
        };
        let (source, to) = (&from.schema, &mut self.schema);
        let is_new = match space {
            Space::Element => copy(name, &source.elements, &mut to.elements),
            Space::Attribute => copy(name, &source.attributes, &mut to.attributes),
            Space::Type => to.named_types.get(name).is_none(),
            Space::Group => copy(name, &source.groups, &mut to.groups),
            Space::AttributeGroup => copy(name, &source.attribute_groups, &mut to.attribute_groups),
            Space::Relationship => copy(name, &source.relationships, &mut to.relationships),
        };
        if !is_new {
            return;
        }
        for definition in &source.types[component.types.clone()] {
            to.add_type(definition);
        }
        for reference in &from.symbols.references[component.references.clone()] {
            let is_local = from.symbols.declares(reference.space, &reference.name);
            self.pending
                .push_back((reference, is_local.then_some(from)));
        }
    }
}

/// Returns whether the item is new to `to`.
fn copy<T: Clone>(name: &Name, from: &Table<T>, to: &mut Table<T>) -> bool {
    match (from.get(name), to.get(name)) {
        (Some(item), None) => to.insert(name.clone(), item.clone()),
        _ => false,
    }
}
