//! Reads schema documents and their top-level declarations.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::model::*;
use super::{grammar, references};
use crate::diagnostics::{Finding, rules};
use crate::input::source::Loader;
use crate::input::xml::{Document, Name, Node, ns};
use crate::input::{limits, paths, xml};
use crate::schema::check::Checker;

/// Reads the `xsd:schema` element `root` and the local files that it includes or imports. `None` if it has errors.
pub fn read(root: Node, load: Loader, findings: &mut Vec<Finding>) -> Option<Schema> {
    let schema = Schema::empty(root.span());
    let mut reader = Reader {
        schema,
        check: Checker::default(),
        file: File::default(),
        load,
        seen: FxHashSet::default(),
    };
    reader.document(root, None);
    let Reader {
        schema, mut check, ..
    } = reader;
    references::check(&schema, &mut check.findings);
    let sound = !check.findings.iter().any(Finding::is_error);
    findings.append(&mut check.findings);
    sound.then_some(schema)
}

/// Where a `schemaLocation` written in `file` points, if it is a relative path.
pub fn located(file: &Path, location: &str) -> Option<PathBuf> {
    paths::beside(file, &location.trim().replace("%20", " "))
}

pub(super) struct Reader<'l> {
    pub schema: Schema,
    pub check: Checker,
    pub file: File,
    load: Loader<'l>,
    seen: FxHashSet<(String, SmolStr)>,
}

/// What the root of the document being read says.
#[derive(Default)]
pub(super) struct File {
    pub namespace: SmolStr,
    /// It has no namespace of its own and takes that of the schema that includes it.
    chameleon: bool,
    pub qualified_elements: bool,
    pub qualified_attributes: bool,
    depth: usize,
}

/// The children of a node that are in XSD's namespace, annotations aside.
pub(super) fn parts(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.elements()
        .filter(|child| child.local() != "annotation" && child.namespace() == ns::XSD)
}

impl Reader<'_> {
    fn document(&mut self, root: Node, included_into: Option<SmolStr>) {
        let own = root.value("targetNamespace").map(SmolStr::from);
        let file = File {
            chameleon: own.is_none() && included_into.is_some(),
            namespace: own.or(included_into).unwrap_or_default(),
            qualified_elements: self.form(root, "elementFormDefault").unwrap_or(false),
            qualified_attributes: self.form(root, "attributeFormDefault").unwrap_or(false),
            depth: self.file.depth + 1,
        };
        let links = parts(root).any(|child| matches!(child.local(), "include" | "import"));
        if (links || file.depth > 1)
            && !self.seen.insert((
                paths::fold(&root.document.source.path),
                file.namespace.clone(),
            ))
        {
            return;
        }
        let outer = std::mem::replace(&mut self.file, file);
        grammar::check(root, &mut self.check.findings);
        self.named_relationships(root);
        for child in parts(root) {
            self.top_level(child);
        }
        self.file = outer;
    }

    fn top_level(&mut self, node: Node) {
        let kind = node.local();
        match kind {
            "include" | "import" => return self.link(node),
            "notation" => return,
            "redefine" => {
                let (message, help) = (
                    "xsd:redefine is not read",
                    "write the redefined types out, and use xsd:include",
                );
                return self
                    .check
                    .report(rules::MISPLACED_ELEMENT.at(&node.span(), message, help));
            }
            "element" | "attribute" | "simpleType" | "complexType" | "group" | "attributeGroup" => {
            }
            _ => return self.misplaced(node),
        }
        let Some(local) = self.check.name(node) else {
            return;
        };
        let name = Name::new(self.file.namespace.clone(), local);
        let new = match kind {
            "element" => {
                let element = self.element(node, name.clone(), false);
                self.schema.elements.insert(name, element)
            }
            "attribute" => {
                let attribute = self.attribute(node, name.clone(), false);
                self.schema.attributes.insert(name, attribute)
            }
            "group" => {
                let empty = || Particle {
                    min: 1,
                    max: Some(1),
                    term: Term::Sequence(Vec::new()),
                    span: node.span(),
                };
                let particle = parts(node)
                    .next()
                    .and_then(|model| self.particle(model))
                    .unwrap_or_else(empty);
                self.schema.groups.insert(name, particle)
            }
            "attributeGroup" => {
                let mut attributes = Attributes::default();
                parts(node).for_each(|child| self.attribute_item(child, &mut attributes));
                self.schema.attribute_groups.insert(name, attributes)
            }
            _ => {
                let id = self.type_definition(node, Some(name.clone()));
                self.schema.named_types.insert(name, id)
            }
        };
        if !new {
            let message = format!("the {kind} {local} is declared twice");
            self.check.report(rules::DUPLICATE_DEFINITION.at(
                &node.span(),
                message,
                "remove or rename one of them",
            ));
        }
    }

    fn link(&mut self, node: Node) {
        let include = node.local() == "include";
        let location = if include {
            self.check.required(node, "schemaLocation")
        } else {
            node.attribute("", "schemaLocation")
        };
        // The attributes of the xml: namespace are built in.
        let Some(location) = location.filter(|_| node.value("namespace") != Some(ns::XML)) else {
            return;
        };
        if self.file.depth >= limits::INCLUDE_DEPTH {
            let message = format!(
                "includes and imports are nested more than {} deep",
                limits::INCLUDE_DEPTH
            );
            return self.check.report(rules::LIMIT_EXCEEDED.at(
                &location.span(),
                message,
                "merge some of the files",
            ));
        }
        let written = location.value().trim();
        let unresolved = |cause: String| {
            let help = "put the file beside this one and name it by a relative path; nothing is fetched from a network";
            rules::UNRESOLVED_SCHEMA.at(
                &location.span(),
                format!("{written} cannot be loaded: {cause}"),
                help,
            )
        };
        let source =
            match located(&node.document.source.path, written).map(|path| (self.load)(&path)) {
                Some(Ok(source)) => source,
                Some(Err(cause)) => return self.check.report(unresolved(cause.to_string())),
                None => {
                    return self
                        .check
                        .report(unresolved("it is not a relative path".into()));
                }
            };
        match Document::parse(&source) {
            Ok(document) => match document.root().filter(|root| root.is(ns::XSD, "schema")) {
                Some(root) => self.document(root, include.then(|| self.file.namespace.clone())),
                None => self
                    .check
                    .report(unresolved("it is not an XSD schema".into())),
            },
            Err(finding) => self.check.report(*finding),
        }
    }

    /// Whether `form`, or a form default, says `qualified`.
    pub(super) fn form(&mut self, node: Node, name: &str) -> Option<bool> {
        self.check.word(
            node.attribute("", name)?,
            &[("qualified", true), ("unqualified", false)],
        )
    }

    /// Expands a qualified name in an attribute's value.
    pub(super) fn expand(
        &mut self,
        node: Node,
        attribute: xml::Attribute,
        text: &str,
    ) -> Option<Name> {
        let name = self
            .check
            .parse(attribute, "a name whose prefix is declared", |_| {
                node.expand(text)
            })?;
        let adopted = self.file.chameleon && name.namespace.is_empty();
        Some(if adopted {
            Name::new(self.file.namespace.clone(), name.local)
        } else {
            name
        })
    }

    /// Expands the qualified name in an attribute, if the node has it.
    pub(super) fn reference(&mut self, node: Node, attribute: &str) -> Option<Name> {
        let attribute = node.attribute("", attribute)?;
        self.expand(node, attribute, attribute.value())
    }

    pub(super) fn misplaced(&mut self, node: Node) {
        let parent = node
            .raw
            .parent_element()
            .map_or("", |parent| parent.tag_name().name());
        let message = format!("<{}> cannot stand inside <{parent}>", node.local());
        self.check.report(rules::MISPLACED_ELEMENT.at(
            &node.span(),
            message,
            "check its spelling, or move it",
        ));
    }
}
