//! Reads `Schema` elements, and resolves names within and between them.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::annotations::Holder;
use super::model::*;
use crate::diagnostics::{Finding, nearest, rules};
use crate::input::source::Loader;
use crate::input::xml::{Attribute, Document, Node, ns};
use crate::input::{limits, paths};
use crate::schema::check::Checker;

/// A namespace that starts with this names the schema that defines it.
pub const LINK_SCHEME: &str = "x-schema:";

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// Drop references that do not resolve.
    pub repair: bool,
    /// The namespace by which other schemas, or the data around it, know this one.
    pub namespace: Option<&'a str>,
    pub load: Loader<'a>,
}

pub fn is_schema(node: Node) -> bool {
    node.local() == "Schema" && ns::is_xdr(node.namespace())
}

/// Reads a `Schema` element, reporting every fault in it. `None` if one is an error.
pub fn read(root: Node, settings: Settings, findings: &mut Vec<Finding>) -> Option<Schema> {
    let in_scope = |uri: &str| root.raw.namespaces().any(|declared| declared.uri() == uri);
    let mut reader = Reader {
        settings,
        check: Checker::default(),
        units: Vec::new(),
        globals: Vec::new(),
        element_types: Vec::new(),
        attribute_types: Vec::new(),
        unit: 0,
        depth: 0,
        rowset: in_scope(ns::ROWSET),
        annotated: false,
    };
    reader.unit(root, settings.namespace);
    let Reader {
        mut check,
        units,
        element_types,
        attribute_types,
        annotated,
        ..
    } = reader;
    let sound = !check.findings.iter().any(Finding::is_error);
    findings.append(&mut check.findings);
    let element_types = element_types
        .into_iter()
        .collect::<Option<_>>()
        .filter(|_| sound)?;
    Some(Schema {
        units,
        element_types,
        attribute_types,
        declares_sql: annotated || in_scope(ns::XML_SQL),
        annotated,
    })
}

pub(super) struct Reader<'a> {
    settings: Settings<'a>,
    pub check: Checker,
    units: Vec<Unit>,
    globals: Vec<Globals>,
    /// A place is kept for each type before any is read, so that references may point forward.
    element_types: Vec<Option<ElementType>>,
    pub attribute_types: Vec<AttributeType>,
    /// The unit being read.
    pub unit: usize,
    depth: usize,
    /// Whether this is the schema of an ADO rowset.
    pub rowset: bool,
    pub annotated: bool,
}

pub(super) type Names = FxHashMap<SmolStr, usize>;

#[derive(Default)]
struct Globals {
    elements: Names,
    attributes: Names,
}

/// The children of a node that are in XDR's namespace.
pub(super) fn parts(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.elements()
        .filter(|child| ns::is_xdr(child.namespace()))
}

impl Reader<'_> {
    fn unit(&mut self, root: Node, bound: Option<&str>) -> usize {
        let outer = std::mem::replace(&mut self.unit, self.units.len());
        let target = root.attribute(ns::XML_SQL, "target-namespace");
        let target = target.and_then(|target| self.check.parse(target, "a namespace URI", Some));
        let (_, notes) = self.declaration(root, Holder::Schema);
        self.globals.push(Globals::default());
        self.units.push(Unit {
            name: root.value("name").map(SmolStr::from),
            id: root
                .attribute(ns::XML_SQL, "id")
                .map(|id| id.value().trim().into()),
            namespace: target.or(bound).unwrap_or_default().into(),
            qualifies_attributes: target.is_some(),
            linked: bound.is_some(),
            path: root.document.source.path.clone(),
            imports: Vec::new(),
            notes,
            span: root.span(),
        });

        let mut declared = Vec::new();
        for child in parts(root) {
            match child.local() {
                "ElementType" => self.declare(child, &mut declared),
                "AttributeType" => {
                    let mut names = std::mem::take(&mut self.globals[self.unit].attributes);
                    self.attribute_type(child, true, &mut names);
                    self.globals[self.unit].attributes = names;
                }
                "description" => {}
                _ => self.misplaced(child),
            }
        }
        for (node, name, place) in declared {
            self.element_types[place] = Some(self.element_type(node, name));
        }
        std::mem::replace(&mut self.unit, outer)
    }

    fn declare<'n>(&mut self, node: Node<'n>, declared: &mut Vec<(Node<'n>, &'n str, usize)>) {
        let (name, place) = (
            self.check.name(node).unwrap_or_default(),
            self.element_types.len(),
        );
        if self.globals[self.unit]
            .elements
            .insert(name.into(), place)
            .is_some()
            && !name.is_empty()
        {
            let message = format!("the ElementType {name} is declared twice");
            self.check.report(rules::DUPLICATE_DEFINITION.at(
                &node.span(),
                message,
                "remove or rename one of them",
            ));
        }
        self.element_types.push(None);
        declared.push((node, name, place));
        // A hierarchical rowset nests the type of each chapter inside its parent's.
        if self.rowset {
            parts(node)
                .filter(|child| child.local() == "ElementType")
                .for_each(|chapter| self.declare(chapter, declared));
        }
    }

    /// The ElementType that an `element` names, or that a rowset's chapter declares.
    pub(super) fn element_target(&mut self, node: Node, attribute: &str) -> Option<usize> {
        let reference = self.check.required(node, attribute)?;
        let (unit, name) = self.split(node, reference)?;
        let known = &self.globals[unit].elements;
        known.get(name).copied().or_else(|| {
            let near = nearest(name, known.keys().map(SmolStr::as_str));
            self.check.report(dangling(
                self.settings.repair,
                reference,
                "ElementType",
                near,
            ));
            None
        })
    }

    /// The AttributeType that an `attribute` names: a local one, or else a global one.
    pub(super) fn attribute_target(&mut self, node: Node, locals: &Names) -> Option<usize> {
        let reference = self.check.required(node, "type")?;
        let (unit, name) = self.split(node, reference)?;
        let known = &self.globals[unit].attributes;
        locals
            .get(reference.value().trim())
            .or_else(|| known.get(name))
            .copied()
            .or_else(|| {
                let near = nearest(name, locals.keys().chain(known.keys()).map(SmolStr::as_str));
                self.check.report(dangling(
                    self.settings.repair,
                    reference,
                    "AttributeType",
                    near,
                ));
                None
            })
    }

    /// The unit and the local name in a reference.
    fn split<'n>(&mut self, node: Node<'n>, reference: Attribute<'n>) -> Option<(usize, &'n str)> {
        let written = self.check.parse(reference, "the name of a type", Some)?;
        let Some((prefix, name)) = written.split_once(':') else {
            return Some((self.unit, written));
        };
        let uri = node
            .raw
            .lookup_namespace_uri(Some(prefix))
            .unwrap_or_default();
        let own = &self.units[self.unit];
        let linked = match uri.strip_prefix(LINK_SCHEME) {
            _ if !uri.is_empty() && uri == own.namespace => Ok(self.unit),
            Some(location)
                if own
                    .name
                    .as_deref()
                    .is_some_and(|name| location.strip_prefix('#') == Some(name)) =>
            {
                Ok(self.unit)
            }
            Some(location) => self.link(node, uri, location),
            None => Err(format!(
                "the prefix {prefix} is not bound to an x-schema: namespace"
            )),
        };
        match linked {
            Ok(unit) => {
                let imports = &mut self.units[self.unit].imports;
                if unit != self.unit && imports.iter().all(|(known, _)| *known != unit) {
                    imports.push((unit, prefix.into()));
                }
                Some((unit, name))
            }
            Err(cause) => {
                let rule = if self.settings.repair {
                    &rules::REFERENCE_DROPPED
                } else {
                    &rules::UNRESOLVED_SCHEMA
                };
                let help = match prefix {
                    "xml" => {
                        "remove the reference, or pass --repair: XDR cannot declare xml: attributes"
                    }
                    _ => {
                        "bind the prefix to x-schema: and a relative path; nothing is fetched from a network"
                    }
                };
                self.check.report(rule.at(
                    &reference.span(),
                    format!("{written} cannot be resolved: {cause}"),
                    help,
                ));
                None
            }
        }
    }

    /// The unit of a linked schema, which is read when first needed.
    fn link(&mut self, node: Node, uri: &str, location: &str) -> Result<usize, String> {
        let path =
            paths::beside(&node.document.source.path, location).filter(|_| !location.contains('#'));
        let path = path.ok_or_else(|| format!("{location} is not a relative path to a file"))?;
        let folded = paths::fold(&path);
        if let Some(known) = self
            .units
            .iter()
            .position(|unit| paths::fold(&unit.path) == folded)
        {
            return Ok(known);
        }
        if self.depth >= limits::INCLUDE_DEPTH {
            return Err(format!(
                "schemas are linked more than {} deep",
                limits::INCLUDE_DEPTH
            ));
        }
        let source = (self.settings.load)(&path).map_err(|cause| format!("{location}: {cause}"))?;
        let document = Document::parse(&source)
            .map_err(|finding| format!("{location}: {}", finding.message))?;
        let root = document
            .root()
            .filter(|root| is_schema(*root))
            .ok_or(format!("{location} is not an XDR schema"))?;

        // The linked file's own report has its warnings. Only what stops this one is repeated here.
        let outer = std::mem::take(&mut self.check);
        self.depth += 1;
        let unit = self.unit(root, Some(uri));
        self.depth -= 1;
        let inner = std::mem::replace(&mut self.check, outer);
        self.check
            .findings
            .extend(inner.findings.into_iter().filter(Finding::is_error));
        Ok(unit)
    }

    pub(super) fn misplaced(&mut self, node: Node) {
        let parent = node
            .raw
            .parent_element()
            .map_or("", |parent| parent.tag_name().name());
        let known = [
            "ElementType",
            "AttributeType",
            "element",
            "attribute",
            "group",
            "datatype",
            "description",
        ];
        let help = match nearest(node.local(), known) {
            Some("ElementType") if node.local() == "ElementType" => {
                "move it up to <Schema>, and refer to it here with <element type=\"...\"/>".into()
            }
            Some(near) if near != node.local() => format!("did you mean <{near}>?"),
            _ => "move or remove it".into(),
        };
        let message = format!("<{}> cannot stand inside <{parent}>", node.local());
        self.check
            .report(rules::MISPLACED_ELEMENT.at(&node.span(), message, help));
    }

    /// Reports a breach of XDR's rules that has an evident meaning.
    pub(super) fn lenient(&mut self, attribute: Attribute, reading: &str, help: &str) {
        let message = format!(
            "XDR does not allow {}=\"{}\" here; {reading}",
            attribute.written_name(),
            attribute.value()
        );
        self.check
            .report(rules::LENIENT_READING.at(&attribute.span(), message, help));
    }

    /// The meaning of an attribute that takes one of a few words. Another letter case passes with a warning.
    pub(super) fn keyword<T: Copy>(
        &mut self,
        node: Node,
        name: &str,
        words: &[(&str, T)],
    ) -> Option<T> {
        let attribute = node.attribute("", name)?;
        let value = attribute.value().trim();
        match words
            .iter()
            .find(|(word, _)| *word != value && word.eq_ignore_ascii_case(value))
        {
            Some((word, meaning)) => {
                self.lenient(
                    attribute,
                    &format!("it was read as {word}"),
                    &format!("write {word}"),
                );
                Some(*meaning)
            }
            None => self.check.word(attribute, words),
        }
    }
}

fn dangling(repair: bool, reference: Attribute, kind: &str, near: Option<&str>) -> Finding {
    let message = format!("there is no {kind} {}", reference.value().trim());
    let advice = near.map_or("declare it".into(), |near| {
        format!("declare it, or write {near} if that is meant")
    });
    if repair {
        rules::REFERENCE_DROPPED.at(
            &reference.span(),
            message + ", so the reference was dropped",
            advice,
        )
    } else {
        rules::DANGLING_REFERENCE.at(
            &reference.span(),
            message,
            advice + "; --repair drops such references",
        )
    }
}
