//! Puts a schema together from its own document and the declarations that it needs of included and
//! imported ones.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::compile::Compiled;
use super::document::{SchemaDocument, unloadable};
use super::model::Schema;
use super::symbols::{Copier, Space, undeclared};
use super::{patterns, references};
use crate::diagnostics::{Finding, rules};
use crate::input::limits;
use crate::input::source::Span;
use crate::input::xml::{Name, Node, ns};
use crate::schema::check::declared_twice;
use crate::schema::files::{Link, Part, Parts, Unloaded};
use crate::schema::sharing::{Entries, Memo};

/// What the schemas that include or import a file have made of it.
#[derive(Default)]
pub struct Shared {
    /// By the namespace that it is loaded into.
    documents: Memo<SmolStr, Arc<Included>>,
    pub(super) compiled: Compiled,
}

/// A document that several schemas may draw on.
struct Included {
    document: SchemaDocument,
    /// What it refers to in other documents.
    needs: Vec<(Space, Name)>,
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
    for (link, cause) in &parts.broken {
        findings.push(broken(link, cause));
    }
    if !parts.all.is_empty() {
        let mut others = Others::default();
        for part in &parts.all {
            let included = included(part);
            findings.extend_from_slice(&included.document.findings);
            others.add(included);
        }
        others.merge_into(&mut own.schema, entries, findings);
    }
    references::check(&own.schema, findings);
    let is_sound = !findings[first..].iter().any(Finding::is_error);
    is_sound.then_some(own.schema)
}

fn included(part: &Part) -> Arc<Included> {
    let documents = &part.library.xsd.documents;
    documents.get(part.namespace.clone(), || {
        let root = part.library.root.node();
        let mut document = SchemaDocument::read(root, &part.namespace);
        document.findings.extend(root.document.flaw());
        patterns::check(&document.schema, &mut document.findings);
        let needs = undeclared(&mut document.schema);
        Arc::new(Included { document, needs })
    })
}

fn broken(link: &Link, cause: &Unloaded) -> Finding {
    match cause {
        Unloaded::IllFormed(finding) => Finding::clone(finding),
        Unloaded::Unreadable(cause) => unloadable(&link.written, &link.span, cause),
        Unloaded::NoSchema => unloadable(&link.written, &link.span, "it is not an XSD schema"),
        Unloaded::TooDeep => too_deep(&link.span),
    }
}

/// The documents that a schema includes or imports, directly or not.
#[derive(Default)]
struct Others {
    documents: Vec<Arc<Included>>,
    by_namespace: FxHashMap<SmolStr, Vec<usize>>,
}

impl Others {
    fn add(&mut self, shared: Arc<Included>) {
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
        // A reference that dangles is reported where it appears, so then everything is taken.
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
                && self.find(*space, name, None).is_none()
                && !own.declares(*space, name)
        })
    }

    /// Reports the names that two documents declare. The largest document is only asked, never
    /// listed.
    fn report_duplicates(&self, own: &Schema, findings: &mut Vec<Finding>) {
        let mut schemas = vec![own];
        schemas.extend((0..self.documents.len()).map(|at| self.schema(at)));
        for space in Space::ALL {
            let count = |schema: &&Schema| schema.names_in(space).len();
            schemas.sort_by_cached_key(count);
            let Some((largest, rest)) = schemas.split_last() else {
                return;
            };
            let mut seen = FxHashSet::default();
            seen.reserve(rest.iter().map(count).sum());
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
        let Entries::OwnAnd(wanted) = entries else {
            for space in Space::ALL {
                for name in document.schema.names_in(space) {
                    self.take(at, space, name, into);
                }
            }
            return;
        };
        for local in wanted {
            let name = Name::new(document.namespace.clone(), *local);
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
