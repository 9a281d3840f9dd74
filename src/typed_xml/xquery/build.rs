//! Builds the tree of a document, giving each node the type that the schema declares for it.

use std::rc::Rc;

use xsd_schema::validation::{ErrorOnlySink, SchemaValidator, ValidationFlags};

use super::ast::NodeKind;
use super::atom::ANY_TYPE;
use super::content::Model;
use super::print::quoted;
use super::tree::{NodeId, Tree};
use super::validate::{Validator, invalid};
use super::{Checked, TypedColumn, Types, Variety};
use crate::input::source::Span;
use crate::input::xml::{Document, Name, Node, ns};
use crate::schema::xsd::model::{Declaration, Type};

pub fn tree<'d>(
    document: Option<&'d Document<'d>>,
    column: Option<&TypedColumn>,
    types: &Types,
) -> Checked<Tree<'d>> {
    let mut tree = Tree::default();
    tree.push(NodeKind::Document, Name::default(), "", Tree::ROOT);
    let Some(document) = document else {
        return Ok(tree);
    };
    if column.is_some_and(|column| column.single_root) {
        check_single_root(document)?;
    }
    let compiled = column.and_then(|column| column.compiled.as_ref());
    let prepared = compiled.map(|set| SchemaValidator::new(set, ValidationFlags::empty()));
    let errors = &mut Vec::new();
    let sink = ErrorOnlySink { errors };
    let run = prepared.as_ref().map(|prepared| prepared.start_run(sink));
    let schema = types.schema;
    let validator = compiled.zip(run);
    let mut builder = Builder {
        types,
        validator: validator.map(|(set, run)| Validator { schema, set, run }),
        tree,
    };
    builder.children(document.top(), Tree::ROOT, None)?;
    builder.validate(|validator| validator.finish(&document.source.span(0..0)))?;
    Ok(builder.tree)
}

fn check_single_root(document: &Document) -> Checked<()> {
    let help = "keep one top-level element, or do not ask for a single root";
    if let Some(second) = document.top().elements().nth(1) {
        let message = "the value has a second top-level element";
        return invalid(&second.span(), message, help);
    }
    if document.root().is_none() || document.top().children().any(is_text) {
        let message = "the value is not one top-level element";
        return invalid(&document.source.span(0..0), message, help);
    }
    Ok(())
}

/// SQL Server drops text that is all blanks.
fn is_text(node: Node) -> bool {
    let ancestors = node.raw.ancestors();
    let mut spaces = ancestors.filter_map(|ancestor| ancestor.attribute((ns::XML, "space")));
    let is_blank = node.raw.text().unwrap_or_default().trim_ascii().is_empty();
    node.raw.is_text() && (!is_blank || spaces.next() == Some("preserve"))
}

fn is_nil(node: Node) -> bool {
    let nil = node.attribute(ns::XSI, "nil");
    nil.is_some_and(|nil| matches!(nil.value().trim(), "true" | "1"))
}

struct Builder<'d, 'c, 's> {
    types: &'c Types<'s>,
    /// `None` in an untyped column.
    validator: Option<Validator<'c>>,
    tree: Tree<'d>,
}

impl<'d, 'c> Builder<'d, 'c, '_> {
    /// Passes an event to the validator. In an untyped column nothing is wrong or declared.
    fn validate<T: Default>(
        &mut self,
        event: impl FnOnce(&mut Validator<'c>) -> Checked<T>,
    ) -> Checked<T> {
        self.validator.as_mut().map_or(Ok(T::default()), event)
    }

    /// Adds the children of a node. `model` is that of its type, if it has one.
    fn children(&mut self, node: Node<'d>, id: NodeId, model: Option<&Model<'c>>) -> Checked<()> {
        let has_value = self.tree.nodes[id].atoms.is_some();
        let keeps_blanks = has_value && !is_nil(node);
        for child in node.children() {
            if model.is_some() && (is_text(child) || keeps_blanks && child.raw.is_text()) {
                self.validate(|validator| validator.text(child))?;
            }
            let (kind, name, text) = match child.raw.pi() {
                Some(instruction) => (NodeKind::Instruction, instruction.target, instruction.value),
                None if child.raw.is_element() => {
                    self.element(child, id, model)?;
                    continue;
                }
                None if child.raw.is_comment() => (NodeKind::Comment, "", child.raw.text()),
                None if is_text(child) && !has_value => (NodeKind::Text, "", child.raw.text()),
                None => continue,
            };
            let text = text.unwrap_or_default();
            self.tree.push(kind, Name::new("", name), text, id);
        }
        self.tree.nodes[id].size = self.tree.nodes.len() - id - 1;
        Ok(())
    }

    /// `outer` is the model of its parent.
    fn element(
        &mut self,
        node: Node<'d>,
        parent: NodeId,
        outer: Option<&Model<'c>>,
    ) -> Checked<()> {
        let name = Name::new(node.namespace(), node.local());
        let declaration = self.validate(|validator| validator.open(node, &name, outer))?;
        let is_typed = self.validate(|validator| Ok(validator.is_validating()))?;
        let of = is_typed.then(|| self.actual_type(node, declaration));
        let id = self.tree.push(NodeKind::Element, name, "", parent);
        self.tree.nodes[id].of = of;
        self.tree.nodes[id].written = Some(node);
        let model = of.map(|of| self.types.model(of));
        self.attributes(node, id, model.as_deref())?;
        // The validator reports a child that appears in place of a value.
        if declaration.is_some() && is_nil(node) {
            self.tree.nodes[id].atoms = Some(Vec::new());
        } else if let Some(of) = of
            && self.types.variety(of) != Variety::Complex
            && node.elements().next().is_none()
        {
            let text = node.text();
            let text = match declaration.and_then(|declaration| declaration.default.as_deref()) {
                Some(default) if text.is_empty() => default,
                _ => &text,
            };
            self.read(id, of, text, &node.span())?;
        }
        self.children(node, id, model.as_deref())?;
        self.validate(|validator| validator.close(node))
    }

    /// The declared type, or the one that `xsi:type` names.
    fn actual_type(&self, node: Node, declaration: Option<&Declaration>) -> Type {
        let schema = self.types.schema;
        let declared = declaration.map_or(ANY_TYPE, |element| schema.type_of(element));
        let chosen = node.attribute(ns::XSI, "type");
        let chosen = chosen.and_then(|chosen| schema.find_type(&node.expand(chosen.value())?));
        chosen.unwrap_or(declared)
    }

    /// Gives an element or attribute its type, its values and their canonical text.
    fn read(&mut self, id: NodeId, of: Type, text: &str, span: &Span) -> Checked<()> {
        let node = &mut self.tree.nodes[id];
        let (atoms, stored) = self.types.store(of, text).or_else(|cause| {
            let message = format!("{} cannot be {}: {cause}", node.name.local, quoted(text));
            let help = "correct the value, or widen its type in the schema";
            invalid(span, message, help)
        })?;
        node.of = Some(of);
        node.atoms = Some(atoms.into_iter().map(Rc::new).collect());
        if node.kind == NodeKind::Attribute {
            node.text = stored.into();
        } else if !stored.is_empty() {
            self.tree.push(NodeKind::Text, Name::default(), &stored, id);
        }
        Ok(())
    }

    /// Those of the `xsi` namespace steer validation, and are not nodes of a typed element.
    fn attributes(&mut self, node: Node, owner: NodeId, model: Option<&Model<'c>>) -> Checked<()> {
        let declared = model.map_or(&[][..], |model| &model.attributes);
        for attribute in node.attributes() {
            let name = Name::new(attribute.namespace(), attribute.local());
            let text = attribute.value();
            let span = attribute.span();
            let known =
                self.validate(|validator| validator.attribute(&name, text, &span, declared))?;
            if model.is_none() || name.namespace != ns::XSI {
                let id = self.tree.push(NodeKind::Attribute, name, text, owner);
                if let Some(known) = known {
                    self.read(id, self.types.type_of(known), text, &span)?;
                }
            }
            self.validate(|validator| validator.verdict(&span))?;
        }
        self.validate(|validator| validator.end_attributes(node))?;
        for known in declared {
            let name = known.name.clone();
            let global = self.types.schema.global_of(known);
            if node.attribute(&name.namespace, &name.local).is_none()
                && let Some(default) = known.default.as_ref().or(global.default.as_ref())
            {
                let id = self.tree.push(NodeKind::Attribute, name, "", owner);
                self.read(id, self.types.type_of(known), default, &known.span)?;
            }
        }
        Ok(())
    }
}
