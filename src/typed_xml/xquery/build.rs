//! Builds the tree of a document, giving each node the type that the schema declares for it.

use std::rc::Rc;

use roxmltree::NodeType;
use xsd_schema::SchemaSet;
use xsd_schema::validation::{SchemaValidator, ValidationFlags};

use super::ast::NodeKind;
use super::content::Model;
use super::print::quoted;
use super::tree::{Node, NodeId, Tree};
use super::validate::{Scope, Validator, invalid, undeclared};
use super::{Checked, ColumnType, Context, Variety};
use crate::input::source::Span;
use crate::input::xml;
use crate::input::xml::{Document, Name, ns};
use crate::schema::xsd::model::{Element, Type};
use crate::types::XsdType;

/// `compiled` is the column's schema, if it has one.
pub fn tree<'d>(
    document: &'d Document<'d>,
    compiled: Option<&SchemaSet>,
    context: &Context,
) -> Checked<Tree<'d>> {
    if matches!(context.column, ColumnType::Document(_)) {
        check_single_root(document)?;
    }
    let prepared = compiled.map(|set| (SchemaValidator::new(set, ValidationFlags::empty()), set));
    let mut builder = Builder {
        context,
        validator: prepared
            .as_ref()
            .map(|(prepared, set)| Validator::new(prepared, set)),
        tree: Tree::default(),
    };
    builder.children(document.top(), Tree::ROOT, None)?;
    if let Some(validator) = &mut builder.validator {
        validator.finish(&document.source.span(0..0))?;
    }
    Ok(builder.tree)
}

fn check_single_root(document: &Document) -> Checked<()> {
    let help = "keep one top-level element, or do not ask for a single root";
    if let Some(second) = document.top().elements().nth(1) {
        let message = "the value has a second top-level element";
        return Err(invalid(&second.span(), message, help));
    }
    if document.root().is_none() || document.top().children().any(is_text) {
        let message = "the value is not one top-level element";
        return Err(invalid(&document.source.span(0..0), message, help));
    }
    Ok(())
}

/// SQL Server drops text that is all blanks.
fn is_text(node: xml::Node) -> bool {
    let space = || {
        node.raw
            .ancestors()
            .find_map(|ancestor| ancestor.attribute((ns::XML, "space")))
    };
    let has_content = |text: &str| !text.trim_ascii().is_empty();
    node.raw.is_text() && (node.raw.text().is_some_and(has_content) || space() == Some("preserve"))
}

fn is_nil(node: xml::Node) -> bool {
    let nil = node.attribute(ns::XSI, "nil");
    nil.is_some_and(|nil| matches!(nil.value().trim(), "true" | "1"))
}

struct Builder<'d, 'c, 's> {
    context: &'c Context<'s>,
    /// `None` in an untyped column.
    validator: Option<Validator<'c>>,
    tree: Tree<'d>,
}

impl<'d, 's> Builder<'d, '_, 's> {
    fn push(&mut self, node: Node<'d>) -> NodeId {
        self.tree.nodes.push(node);
        self.tree.nodes.len() - 1
    }

    fn validate(&mut self, event: impl FnOnce(&mut Validator) -> Checked<()>) -> Checked<()> {
        self.validator.as_mut().map_or(Ok(()), event)
    }

    /// Adds the children of a node. `model` is that of its type, if it has one.
    fn children(
        &mut self,
        node: xml::Node<'d>,
        id: NodeId,
        model: Option<&Model<'s>>,
    ) -> Checked<()> {
        let has_value = self.tree.nodes[id].atoms.is_some();
        let keeps_blanks = has_value && !is_nil(node);
        for child in node.children() {
            if model.is_some() && (is_text(child) || keeps_blanks && child.raw.is_text()) {
                self.validate(|validator| validator.text(child))?;
            }
            let (kind, name, text) = match (child.raw.node_type(), child.raw.pi()) {
                (NodeType::Element, _) => {
                    self.element(child, id, model)?;
                    continue;
                }
                (_, Some(instruction)) => {
                    (NodeKind::Instruction, instruction.target, instruction.value)
                }
                (NodeType::Comment, _) => (NodeKind::Comment, "", child.raw.text()),
                _ if is_text(child) && !has_value => (NodeKind::Text, "", child.raw.text()),
                _ => continue,
            };
            let text = text.unwrap_or_default();
            self.push(Node::new(kind, Name::new("", name), text, id));
        }
        self.tree.nodes[id].size = self.tree.nodes.len() - id - 1;
        Ok(())
    }

    fn element(
        &mut self,
        node: xml::Node<'d>,
        parent: NodeId,
        siblings: Option<&Model<'s>>,
    ) -> Checked<()> {
        let schema = self.context.schema;
        let name = Name::new(node.namespace(), node.local());
        let declared = siblings.map(|model| &model.children.declared);
        let scope = match (&mut self.validator, declared) {
            (Some(validator), Some(declared)) => validator.open(node, declared.keys().copied())?,
            (Some(validator), None) => validator.open(node, schema.elements.names())?,
            (None, _) => Scope::Skipped,
        };
        let declaration = match (scope, declared) {
            (Scope::Local, Some(declared)) => declared.get(&name).map(|(element, _)| *element),
            _ => schema.elements.get(&name),
        };
        // XSD would accept an undeclared root that has an xsi:type.
        if parent == Tree::ROOT && scope == Scope::Global && declaration.is_none() {
            return Err(undeclared(node, schema.elements.names()));
        }
        let of = (scope != Scope::Skipped).then(|| self.actual_type(node, declaration));
        let id = self.push(Node {
            of,
            written: Some(node),
            ..Node::new(NodeKind::Element, name, "", parent)
        });
        let model = of.map(|of| self.context.models.of(of));
        self.attributes(node, id, model.as_deref())?;
        if let Some(of) = of {
            self.typed_value(node, id, of, declaration)?;
        }
        self.children(node, id, model.as_deref())?;
        self.validate(|validator| validator.close(node))
    }

    /// The declared type, or the one that `xsi:type` names.
    fn actual_type(&self, node: xml::Node, declaration: Option<&Element>) -> Type {
        let schema = self.context.schema;
        let chosen = node.attribute(ns::XSI, "type");
        chosen
            .and_then(|chosen| schema.find_type(&node.expand(chosen.value())?))
            .or(declaration.map(|declaration| schema.element_type(declaration)))
            .unwrap_or(Type::Builtin(XsdType::AnyType))
    }

    /// Gives its values to an element that is nil or has simple content.
    fn typed_value(
        &mut self,
        node: xml::Node,
        id: NodeId,
        of: Type,
        declaration: Option<&Element>,
    ) -> Checked<()> {
        if declaration.is_some() && is_nil(node) {
            self.tree.nodes[id].atoms = Some(Vec::new());
            return Ok(());
        }
        // The validator reports a child that appears in place of the value.
        if matches!(self.context.simple.variety(of), Variety::Complex)
            || node.elements().next().is_some()
        {
            return Ok(());
        }
        let text = node.text();
        let text = match declaration.and_then(|declaration| declaration.default.as_deref()) {
            Some(default) if text.is_empty() => default,
            _ => &text,
        };
        let canonical = self.read(id, of, text, &node.span())?;
        if !canonical.is_empty() {
            self.push(Node::new(NodeKind::Text, Name::default(), canonical, id));
        }
        Ok(())
    }

    /// Gives a node its type and its values, and returns their canonical text.
    fn read(&mut self, id: NodeId, of: Type, text: &str, span: &Span) -> Checked<String> {
        let node = &mut self.tree.nodes[id];
        let (atoms, canonical) = self.context.simple.store(of, text).map_err(|cause| {
            let message = format!("{} cannot be {}: {cause}", node.name.local, quoted(text));
            let help = "correct the value, or widen its type in the schema";
            invalid(span, message, help)
        })?;
        node.of = Some(of);
        node.atoms = Some(atoms.into_iter().map(Rc::new).collect());
        Ok(canonical)
    }

    fn attribute(
        &mut self,
        name: Name,
        text: &str,
        of: Option<Type>,
        parent: NodeId,
        span: &Span,
    ) -> Checked<()> {
        let id = self.push(Node::new(NodeKind::Attribute, name, text, parent));
        if let Some(of) = of {
            self.tree.nodes[id].text = self.read(id, of, text, span)?.into();
        }
        Ok(())
    }

    /// Those of the `xsi` namespace steer validation, and are not nodes of a typed element.
    fn attributes(&mut self, node: xml::Node, id: NodeId, model: Option<&Model>) -> Checked<()> {
        let Context { schema, simple, .. } = self.context;
        let declared = model.map_or(&[][..], |model| &model.attributes);
        for attribute in node.attributes() {
            let name = Name::new(attribute.namespace(), attribute.local());
            let mut declaration = declared.iter().copied().find(|known| known.name == name);
            if let Some(validator) = &mut self.validator
                && validator.attribute(attribute, declared.iter().map(|known| &known.name))?
            {
                declaration = declaration.or(schema.attributes.get(&name));
            }
            if model.is_none() || name.namespace != ns::XSI {
                let of = declaration.map(|declaration| simple.attribute_type(declaration));
                self.attribute(name, attribute.value(), of, id, &attribute.span())?;
            }
            self.validate(|validator| validator.verdict(|| attribute.span()))?;
        }
        self.validate(|validator| validator.end_attributes(node))?;
        for known in declared {
            let global = schema.attribute_declaration(known);
            if node
                .attribute(&known.name.namespace, &known.name.local)
                .is_none()
                && let Some(default) = known.default.as_ref().or(global.default.as_ref())
            {
                let of = Some(simple.attribute_type(known));
                self.attribute(known.name.clone(), default, of, id, &known.span)?;
            }
        }
        Ok(())
    }
}
