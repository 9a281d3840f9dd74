//! Puts a schema together from its own document and the declarations that it needs of included and
//! imported ones.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::document::{Link, SchemaDocument, unloadable};
use super::model::Schema;
use super::references;
use super::symbols::{Copier, Space, undeclared};
use crate::diagnostics::{Finding, rules};
use crate::input::source::{Loader, Span};
use crate::input::xml::{Document, Name, Node, ns};
use crate::input::{limits, paths};
use crate::schema::check::declared_twice;
use crate::schema::sharing::{Cache, Entries};

/// The included and imported files of a run, by folded path and the namespace that each is included
/// into.
#[derive(Default)]
pub struct Files(Cache<(SmolStr, SmolStr), Result<Arc<Shared>, Unloaded>>);

/// A document that several schemas may draw on.
struct Shared {
    document: SchemaDocument,
    /// What it refers to in other documents.
    needs: Vec<(Space, Name)>,
}

#[derive(Clone)]
enum Unloaded {
    Because(String),
    IllFormed(Box<Finding>),
}

/// Reads the `xsd:schema` element `root` and all of the local files that it includes or imports.
/// `None` if it has errors.
pub fn read(root: Node, load: Loader, findings: &mut Vec<Finding>) -> Option<Schema> {
    read_with(root, load, &Files::default(), Entries::All, findings)
}

/// As [`read`], but takes from other files only the `entries` and what is referred to.
pub fn read_with(
    root: Node,
    load: Loader,
    files: &Files,
    entries: Entries,
    findings: &mut Vec<Finding>,
) -> Option<Schema> {
    let first = findings.len();
    let mut own = SchemaDocument::read(root, "");
    findings.append(&mut own.findings);
    if !own.links.is_empty() {
        let others = Others::load(&own, load, files, findings);
        others.merge_into(&mut own.schema, entries, findings);
    }
    references::check(&own.schema, findings);
    let is_sound = !findings[first..].iter().any(Finding::is_error);
    is_sound.then_some(own.schema)
}

impl Files {
    fn get(&self, link: &Link, includer: &SmolStr, load: Loader) -> Result<Arc<Shared>, Unloaded> {
        let included_into = if link.is_include {
            includer.clone()
        } else {
            SmolStr::default()
        };
        self.0.get(&(link.key.clone(), included_into.clone()), || {
            let source = load(&link.path).map_err(|cause| Unloaded::Because(cause.to_string()))?;
            let parsed = Document::parse(&source).map_err(Unloaded::IllFormed)?;
            let Some(root) = parsed.root().filter(|root| root.is(ns::XSD, "schema")) else {
                return Err(Unloaded::Because("it is not an XSD schema".into()));
            };
            let mut document = SchemaDocument::read(root, &included_into);
            let needs = undeclared(&mut document.schema);
            Ok(Arc::new(Shared { document, needs }))
        })
    }
}

/// The documents that a schema includes or imports, directly or not.
#[derive(Default)]
struct Others {
    documents: Vec<Arc<Shared>>,
    by_namespace: FxHashMap<SmolStr, Vec<usize>>,
}

impl Others {
    /// Follows the links breadth first, and reports what is wrong in each document.
    fn load(
        own: &SchemaDocument,
        load: Loader,
        files: &Files,
        findings: &mut Vec<Finding>,
    ) -> Self {
        let mut others = Self::default();
        let own_key = SmolStr::from(paths::fold(&own.schema.span.source.path));
        let mut seen = FxHashSet::from_iter([(own_key, own.namespace.clone())]);
        let mut pending: VecDeque<(Option<Arc<Shared>>, usize)> = VecDeque::from([(None, 1)]);
        while let Some((shared, depth)) = pending.pop_front() {
            let user = shared.as_ref().map_or(own, |shared| &shared.document);
            for link in &user.links {
                let found = match files.get(link, &user.namespace, load) {
                    Ok(found) => found,
                    Err(Unloaded::IllFormed(finding)) => {
                        findings.push(*finding);
                        continue;
                    }
                    Err(Unloaded::Because(cause)) => {
                        findings.push(unloadable(&link.written, &link.span, &cause));
                        continue;
                    }
                };
                if !seen.insert((link.key.clone(), found.document.namespace.clone())) {
                    continue;
                }
                if depth >= limits::INCLUDE_DEPTH {
                    findings.push(too_deep(&link.span));
                    continue;
                }
                findings.extend(found.document.findings.iter().cloned());
                others.add(Arc::clone(&found));
                pending.push_back((Some(found), depth + 1));
            }
        }
        others
    }

    fn add(&mut self, shared: Arc<Shared>) {
        let namespace = shared.document.namespace.clone();
        let namesakes = self.by_namespace.entry(namespace).or_default();
        namesakes.push(self.documents.len());
        self.documents.push(shared);
    }

    fn schema(&self, at: usize) -> &Schema {
        &self.documents[at].document.schema
    }

    /// The document that declares a name. `user` is the one that refers to it, and the likeliest.
    fn find(&self, space: Space, name: &Name, user: Option<usize>) -> Option<usize> {
        let declares = |at: &usize| self.schema(*at).declares(space, name);
        if user.as_ref().is_some_and(declares) {
            return user;
        }
        if space == Space::Relationship {
            return (0..self.documents.len()).find(declares);
        }
        let candidates = self.by_namespace.get(&name.namespace)?;
        candidates.iter().copied().find(declares)
    }

    fn merge_into(&self, schema: &mut Schema, entries: Entries, findings: &mut Vec<Finding>) {
        self.report_duplicates(schema, findings);
        // A reference that dangles is reported where it stands, so then everything is taken.
        let entries = if self.has_dangling(schema) {
            Entries::All
        } else {
            entries
        };
        let mut merger = Merger {
            others: self,
            pending: VecDeque::new(),
        };
        for (space, name) in undeclared(schema) {
            merger.pending.push_back((space, name, None));
        }
        for at in 0..self.documents.len() {
            merger.take_entries(at, entries, schema);
            schema.annotated |= self.schema(at).annotated;
        }
        schema.entry_count = schema.elements.names().len();
        merger.take_references(schema);
    }

    fn has_dangling(&self, own: &Schema) -> bool {
        let mut needs = self.documents.iter().flat_map(|shared| &shared.needs);
        needs.any(|(space, name)| {
            name.namespace != ns::XML
                && !own.declares(*space, name)
                && self.find(*space, name, None).is_none()
        })
    }

    /// Reports the names that two documents declare. The largest document is only asked, never
    /// listed.
    fn report_duplicates(&self, own: &Schema, findings: &mut Vec<Finding>) {
        let mut schemas = vec![own];
        schemas.extend((0..self.documents.len()).map(|at| self.schema(at)));
        for space in Space::ALL {
            schemas.sort_by_key(|schema| schema.names_in(space).len());
            let Some((largest, rest)) = schemas.split_last() else {
                return;
            };
            let mut seen = FxHashSet::default();
            for schema in rest {
                for name in schema.names_in(space) {
                    if !seen.insert(name) || largest.declares(space, name) {
                        let span = declaration_span(schema, space, name).unwrap_or(&schema.span);
                        findings.push(declared_twice(span, space.name(), &name.local));
                    }
                }
            }
        }
    }
}

struct Merger<'a> {
    others: &'a Others,
    /// Names that are referred to, each with the document that does so.
    pending: VecDeque<(Space, Name, Option<usize>)>,
}

impl Merger<'_> {
    fn take_entries(&mut self, at: usize, entries: Entries, into: &mut Schema) {
        let document = &self.others.documents[at].document;
        let Some(wanted) = entries.wanted_in(&document.namespace) else {
            for space in Space::ALL {
                for name in document.schema.names_in(space) {
                    self.take(at, space, name, into);
                }
            }
            return;
        };
        for local in wanted {
            let name = Name::new(document.namespace.clone(), local);
            self.take(at, Space::Element, &name, into);
        }
    }

    fn take_references(&mut self, into: &mut Schema) {
        while let Some((space, name, user)) = self.pending.pop_front() {
            if !into.declares(space, &name)
                && let Some(at) = self.others.find(space, &name, user)
            {
                self.take(at, space, &name, into);
            }
        }
    }

    fn take(&mut self, at: usize, space: Space, name: &Name, into: &mut Schema) {
        if into.declares(space, name) {
            return;
        }
        let mut copier = Copier {
            from: self.others.schema(at),
            to: into,
            references: Vec::new(),
        };
        copier.copy(space, name);
        for (space, name) in copier.references {
            self.pending.push_back((space, name, Some(at)));
        }
    }
}

fn declaration_span<'a>(schema: &'a Schema, space: Space, name: &Name) -> Option<&'a Span> {
    Some(match space {
        Space::Element => &schema.elements.get(name)?.span,
        Space::Attribute => &schema.attributes.get(name)?.span,
        Space::Type => &schema.types[schema.named_types.get(name)?.0].span,
        Space::Group => &schema.groups.get(name)?.span,
        Space::Relationship => &schema.relationships.get(name)?.span,
        Space::AttributeGroup => return None,
    })
}

fn too_deep(span: &Span) -> Finding {
    let limit = limits::INCLUDE_DEPTH;
    let message = format!("includes and imports are nested more than {limit} deep");
    let finding = rules::LIMIT_EXCEEDED.at(span, message, "merge some of the files");
    finding.case("include-depth")
}
