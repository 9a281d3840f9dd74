//! Templates, updategrams and DiffGrams: the schemas that they name, and what they ask of them.

mod changes;
mod updategram;

use std::collections::BTreeMap;

pub use changes::{changed_markup, changed_queries};
pub use updategram::Updategram;

use crate::diagnostics::{FileKind, Finding, Level, Origin, rules};
use crate::input::source::Span;
use crate::input::xml::{Document, Node, ns};
use crate::options::Options;
use crate::query::xpath::Query;
use crate::schema::xdr;

pub struct Template {
    pub kind: FileKind,
    /// Every `mapping-schema` attribute, in document order.
    pub references: Vec<Reference>,
}

/// A `mapping-schema` attribute, with all that it governs.
pub struct Reference {
    /// A path, or `#` and the id of an inline schema.
    pub written: String,
    /// The text between the quotes.
    pub span: Span,
    pub usage: Usage,
}

impl Reference {
    /// Whether it names this inline schema.
    pub fn names(&self, schema: Node) -> bool {
        self.written
            .strip_prefix('#')
            .is_some_and(|id| inline_id(schema) == Some(id))
    }
}

/// What templates and the user ask of one schema.
#[derive(Clone, Default)]
pub struct Usage {
    pub queries: Vec<Query>,
    pub updategrams: Vec<Updategram>,
}

impl Usage {
    pub fn extend(&mut self, other: &Self) {
        self.queries.extend_from_slice(&other.queries);
        self.updategrams.extend_from_slice(&other.updategrams);
    }
}

/// The attribute is documented with a prefix on the root and without one elsewhere. Both forms pass in both places.
fn reference(node: Node) -> Option<Reference> {
    let attribute = ["", ns::XML_SQL, ns::UPDATEGRAM]
        .iter()
        .find_map(|uri| node.attribute(uri, "mapping-schema"))?;
    Some(Reference {
        written: attribute.value().trim().into(),
        span: attribute.value_span(),
        usage: Usage::default(),
    })
}

fn is_request(node: Node) -> bool {
    node.is(ns::XML_SQL, "xpath-query")
        || node.is(ns::UPDATEGRAM, "sync")
        || node.is(ns::DIFFGRAM, "diffgram")
}

/// The id by which a template names an inline schema.
pub fn inline_id(schema: Node<'_>) -> Option<&str> {
    schema
        .attribute(ns::XML_SQL, "id")
        .or_else(|| schema.attribute("", "id"))
        .map(|id| id.value().trim())
}

fn is_marked(schema: Node) -> bool {
    schema
        .attribute(ns::XML_SQL, "is-mapping-schema")
        .is_some_and(|mark| matches!(mark.value().trim(), "1" | "true"))
}

/// The finding for an inline schema that a request names, if it lacks the mark of a mapping schema.
pub fn unmarked(schema: Node) -> Option<Finding> {
    let message = format!(
        "the inline schema {} is not marked as a mapping schema",
        inline_id(schema)?
    );
    let help = format!(
        "give it is-mapping-schema=\"1\" in the namespace {}",
        ns::XML_SQL
    );
    // Converting adds the mark.
    let rule = if xdr::is_schema(schema) {
        &rules::LENIENT_READING
    } else {
        &rules::MISSING_ATTRIBUTE
    };
    (!is_marked(schema)).then(|| rule.at(&schema.span(), message, help))
}

impl Template {
    /// Whether a request names this inline schema.
    pub fn names(&self, schema: Node) -> bool {
        self.references
            .iter()
            .any(|reference| reference.names(schema))
    }

    /// Whether an inline schema is a mapping. Any other is just markup that the template outputs.
    pub fn maps_with(&self, schema: Node) -> bool {
        is_marked(schema) || self.names(schema)
    }

    /// `None` if the document is no template.
    pub fn read(
        document: &Document,
        options: &Options,
        findings: &mut Vec<Finding>,
    ) -> Option<Self> {
        let all = || document.top().descendants();
        let root = document
            .root()
            .filter(|root| !is_request(*root))
            .and_then(reference);
        let has = |namespace: &str, local: &str| all().any(|node| node.is(namespace, local));
        let names_schema =
            root.is_some() || all().any(|node| is_request(node) && reference(node).is_some());
        let kind = match () {
            () if has(ns::UPDATEGRAM, "sync") => FileKind::Updategram,
            // Without a schema, a DiffGram is just a saved DataSet.
            () if has(ns::DIFFGRAM, "diffgram") && names_schema => FileKind::Diffgram,
            () if has(ns::XML_SQL, "xpath-query") || has(ns::XML_SQL, "query") => {
                FileKind::Template
            }
            () if all().any(|node| node.attribute(ns::XML_SQL, "mapping-schema").is_some()) => {
                FileKind::Template
            }
            () => return None,
        };

        let declared =
            all().filter(|node| node.is(ns::XML_SQL, "param") || node.is(ns::UPDATEGRAM, "param"));
        let mut params: BTreeMap<_, _> = declared
            .filter_map(|param| Some((param.value("name")?.into(), param.text().trim().into())))
            .collect();
        params.extend(options.params.clone());

        let (has_default, mut references) = (root.is_some(), Vec::from_iter(root));
        for request in all().filter(|node| is_request(*node)) {
            let own = reference(request).map(|own| (references.push(own), references.len() - 1).1);
            let is_query = request.local() == "xpath-query";
            match own
                .or(has_default.then_some(0))
                .map(|at| &mut references[at].usage)
            {
                Some(usage) if is_query => usage.queries.push(query(request, &params)),
                Some(usage) => usage.updategrams.push(Updategram::read(request)),
                None if is_query => {
                    let help =
                        "if the calling program supplies the schema, pass the query with --query";
                    let finding = rules::UNRESOLVED_SCHEMA.at(
                        &request.span(),
                        "this query names no schema, so it is not verified",
                        help,
                    );
                    findings.push(Finding {
                        level: Level::Note,
                        ..finding
                    });
                }
                // An updategram needs no schema: it may name tables and columns directly.
                None => {}
            }
        }
        Some(Self { kind, references })
    }
}

fn query(node: Node, params: &BTreeMap<String, String>) -> Query {
    let text: String = node
        .children()
        .filter(|child| child.raw.is_text())
        .filter_map(|child| child.raw.text())
        .collect();
    let (source, text) = (node.document.source, text.trim());
    // Where the text stands as it is, findings can point into it.
    let content = node.span().range().end..node.extent().range().end;
    let literal = source
        .text
        .get(content.clone())
        .and_then(|written| written.find(text))
        .map(|at| content.start + at);
    Query {
        text: text.into(),
        origin: Origin::Template,
        namespaces: node
            .raw
            .namespaces()
            .filter_map(|bound| Some((bound.name()?.into(), bound.uri().into())))
            .collect(),
        params: params.clone(),
        span: Some(literal.map_or_else(
            || node.extent(),
            |start| source.span(start..start + text.len()),
        )),
    }
}
