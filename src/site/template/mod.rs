//! Templates, updategrams and DiffGrams: the schemas that they name, and what they ask of them.

mod align;
mod markup;
mod queries;
mod reference;
mod updategram;

use std::collections::BTreeMap;

use align::align;
pub use markup::changed_markup;
pub use queries::changed_queries;
pub use reference::{Reference, Usage, inline_id};
use roxmltree::Namespace;
use rustc_hash::FxHashSet;
pub use updategram::{Sent, Updategram};

use crate::diagnostics::{FileKind, Finding, Level, Origin, rules};
use crate::input::source::Span;
use crate::input::xml::{Document, Node, ns};
use crate::options::Options;
use crate::query::xpath::Query;
use crate::schema::xdr;
use crate::shred::is_param;

pub struct Template {
    pub kind: FileKind,
    /// Every `mapping-schema` attribute, in document order.
    pub references: Vec<Reference>,
    /// In document order.
    requests: Vec<Request>,
}

/// An XPath query, an updategram's `sync` or a DiffGram.
pub struct Request {
    pub span: Span,
    /// The position of the reference that governs it.
    reference: Option<usize>,
    query: Option<Query>,
}

impl Template {
    /// `None` if the document is not a template.
    pub fn read(
        document: &Document,
        options: &Options,
        findings: &mut Vec<Finding>,
    ) -> Option<Self> {
        let root = document.root().filter(|root| !is_request(*root));
        let default = root.and_then(Reference::on);
        let kind = kind_of(document, default.is_some())?;
        let params = params(document, options);
        let mut references = Vec::from_iter(default);
        let default = (!references.is_empty()).then_some(0);
        let mut requests = Vec::new();
        let nodes = document.top().descendants();
        for node in nodes.filter(|node| is_request(*node)) {
            let mut request = Request {
                span: node.span(),
                reference: default,
                query: (node.local() == "xpath-query").then(|| query(node, &params, options)),
            };
            if let Some(own) = Reference::on(node) {
                request.reference = Some(references.len());
                references.push(own);
            }
            let usage = request.reference.map(|at| &mut references[at].usage);
            match (usage, &request.query) {
                (Some(usage), Some(query)) => usage.queries.push(query.clone()),
                (Some(usage), None) => match Updategram::read(node) {
                    Ok(updategram) => usage.updategrams.push(updategram),
                    Err(refusal) => findings.push(*refusal),
                },
                (None, Some(_)) => findings.push(without_schema(node)),
                // An updategram needs no schema: it may name tables and columns directly.
                (None, None) => {}
            }
            requests.push(request);
        }
        Some(Self {
            kind,
            references,
            requests,
        })
    }

    fn queries(&self) -> impl Iterator<Item = &Query> {
        self.requests.iter().filter_map(|it| it.query.as_ref())
    }

    /// The reference that governs a request.
    pub fn schema_of(&self, request: &Request) -> Option<&Reference> {
        Some(&self.references[request.reference?])
    }

    /// Each request, with the one that a `new` template has in its place.
    pub fn paired_requests<'t>(&'t self, new: &'t Self) -> Vec<(&'t Request, &'t Request)> {
        let pairs = align(&self.requests, &new.requests, |it| {
            Some(&it.query.as_ref()?.text)
        });
        pairs.filter_map(|pair| pair.both()).collect()
    }

    /// Whether an inline schema is a mapping. Any other is just markup that the template outputs.
    pub fn maps_with(&self, schema: Node) -> bool {
        is_marked(schema) || self.references.iter().any(|it| it.names(schema))
    }

    /// Drops the inline schemas that are not mappings, and reports those and any mappings that lack
    /// their mark or share an id.
    pub fn keep_mappings(&self, schemas: &mut Vec<Node>, findings: &mut Vec<Finding>) {
        for &schema in schemas.iter().filter(|schema| !is_marked(**schema)) {
            if self.maps_with(schema) {
                findings.push(unmarked(schema));
            } else if xdr::is_schema(schema) {
                let message = "this XDR is part of the template's output, not a mapping, so it is not converted";
                let help = "check what reads that output";
                let note = rules::FILE_SKIPPED.at(&schema.span(), message, help);
                findings.push(note.case("output-schema"));
            }
        }
        schemas.retain(|schema| self.maps_with(*schema));
        let mut ids = FxHashSet::default();
        for schema in schemas {
            if let Some(id) = inline_id(*schema)
                && !ids.insert(id)
            {
                findings.push(with_same_id(*schema, id));
            }
        }
    }
}

fn is_request(node: Node) -> bool {
    node.is(ns::XML_SQL, "xpath-query") || Updategram::is_request(node)
}

/// Without this mark, a template returns an inline schema as if it were data.
pub fn is_marked(schema: Node) -> bool {
    let mark = schema.attribute(ns::XML_SQL, "is-mapping-schema");
    mark.is_some_and(|mark| matches!(mark.value().trim(), "1" | "true"))
}

fn kind_of(document: &Document, has_default_schema: bool) -> Option<FileKind> {
    let mut names_schema = has_default_schema;
    let mut has_diffgram = false;
    let mut is_template = false;
    for node in document.top().descendants() {
        if node.is(ns::UPDATEGRAM, "sync") {
            return Some(FileKind::Updategram);
        }
        names_schema |= is_request(node) && Reference::on(node).is_some();
        has_diffgram |= node.is(ns::DIFFGRAM, "diffgram");
        is_template |= node.is(ns::XML_SQL, "xpath-query")
            || node.is(ns::XML_SQL, "query")
            || node.attribute(ns::XML_SQL, "mapping-schema").is_some();
    }
    // Without a schema, a DiffGram is just a saved DataSet.
    if has_diffgram && names_schema {
        return Some(FileKind::Diffgram);
    }
    is_template.then_some(FileKind::Template)
}

/// The values of a template's parameters: its defaults, and over them those of the run.
fn params(document: &Document, options: &Options) -> BTreeMap<String, String> {
    let mut params = BTreeMap::new();
    for node in document.top().descendants() {
        if is_param(node)
            && let Some(name) = node.value("name")
        {
            params.insert(name.into(), node.text().trim().into());
        }
    }
    params.extend(options.params.clone());
    params
}

fn query(node: Node, params: &BTreeMap<String, String>, options: &Options) -> Query {
    let texts = node.children().filter(|child| child.raw.is_text());
    let text: String = texts.filter_map(|child| child.raw.text()).collect();
    let text = text.trim();

    // Where the text is unchanged, findings can point into it.
    let source = node.document.source;
    let content = node.span().range().end..node.extent().range().end;
    let written = source.text.get(content.clone()).unwrap_or_default();
    let span = match written.find(text) {
        Some(at) => source.span(content.start + at..content.start + at + text.len()),
        None => node.extent(),
    };
    let mut query = Query::user(text, Some(span), options);
    query.origin = Origin::Template;
    query.params = params.clone();
    let prefixed = |bound: &Namespace| Some((bound.name()?.into(), bound.uri().into()));
    query.namespaces = node.raw.namespaces().filter_map(prefixed).collect();
    query
}

fn without_schema(query: Node) -> Finding {
    let message = "this query names no schema, so it is not verified";
    let help = "if the calling program supplies the schema, pass the query with --query";
    let finding = rules::UNRESOLVED_SCHEMA.at(&query.span(), message, help);
    finding.at_level(Level::Note).case("query-without-schema")
}

fn with_same_id(schema: Node, id: &str) -> Finding {
    let message = format!("two inline schemas have the id {id}, so a query could get either");
    let help = "remove one of them, or give it another id";
    let finding = rules::DUPLICATE_DEFINITION.at(&schema.span(), message, help);
    finding.about([id]).case("inline-id")
}

/// The finding for an inline schema that a request names, but that lacks the mark of a mapping
/// schema.
fn unmarked(schema: Node) -> Finding {
    let id = inline_id(schema).unwrap_or_default();
    let message = format!("the inline schema {id} is not marked as a mapping schema");
    let namespace = ns::XML_SQL;
    let help = format!("give it is-mapping-schema=\"1\" in the namespace {namespace}");
    // Converting adds the mark.
    let rule = if xdr::is_schema(schema) {
        &rules::LENIENT_READING
    } else {
        &rules::MISSING_ATTRIBUTE
    };
    let finding = rule.at(&schema.span(), message, help);
    finding.about([id]).case("unmarked-inline-schema")
}
