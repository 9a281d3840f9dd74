//! Builds the tree of a document, giving each node the type that the schema declares for it.
//!
//! Names, numbers of children and values are checked, since static types rely on them. The order of
//! children is not.

use std::rc::Rc;

use roxmltree::NodeType;
use rustc_hash::FxHashMap;

use super::ast::NodeKind;
use super::content::{Children, Model};
use super::print::quoted;
use super::tree::{Node, NodeId, Tree};
use super::{Checked, ColumnType, Context, Variety};
use crate::diagnostics::{Finding, nearest, rules};
use crate::input::source::Span;
use crate::input::xml;
use crate::input::xml::{Document, Name, ns};
use crate::schema::xsd::model::{Element, Type, Usage};
use crate::types::{Value, XsdType};

pub fn build<'d>(document: &'d Document<'d>, context: &Context) -> Checked<Tree<'d>> {
    let mut builder = Builder {
        context,
        tree: Tree::default(),
    };
    let top = document.top();
    if matches!(context.column, ColumnType::Document(_)) {
        let help = "keep one top-level element, or do not ask for a single root";
        if let Some(second) = top.elements().nth(1) {
            return Err(invalid(
                &second.span(),
                "the value has a second top-level element",
                help,
            ));
        }
        if document.root().is_none() || top.children().any(is_text) {
            return Err(invalid(
                &document.source.span(0..0),
                "the value is not one top-level element",
                help,
            ));
        }
    }
    let globals = || context.schema.elements.names();
    builder.children(top, Tree::ROOT, |child| match context.column {
        ColumnType::Untyped => Ok(None),
        _ => context
            .schema
            .elements
            .get(&name_of(child))
            .map(Some)
            .ok_or_else(|| undeclared(child, globals())),
    })?;
    Ok(builder.tree)
}

struct Builder<'d, 'c, 's> {
    context: &'c Context<'s>,
    tree: Tree<'d>,
}

fn invalid(span: &Span, message: impl Into<String>, help: impl Into<String>) -> Box<Finding> {
    Box::new(rules::INVALID_DOCUMENT.at(span, message, help))
}

fn name_of(node: xml::Node) -> Name {
    Name::new(node.namespace(), node.local())
}

/// SQL Server drops text that is all blanks.
fn is_text(node: xml::Node) -> bool {
    let space = || {
        node.raw
            .ancestors()
            .find_map(|ancestor| ancestor.attribute((ns::XML, "space")))
    };
    node.raw.is_text()
        && (node
            .raw
            .text()
            .is_some_and(|text| !text.trim_ascii().is_empty())
            || space() == Some("preserve"))
}

fn undeclared<'n>(node: xml::Node, known: impl Iterator<Item = &'n Name>) -> Box<Finding> {
    let help = hint(node.local(), known);
    invalid(
        &node.span(),
        format!("the schema has no element {} here", name_of(node)),
        help,
    )
}

fn hint<'n>(local: &str, known: impl Iterator<Item = &'n Name>) -> String {
    match nearest(local, known.map(|name| name.local.as_str())) {
        Some(near) if near == local => format!("the schema has {near} in another namespace"),
        Some(near) => format!("did you mean {near}?"),
        None => "remove it, or declare it in the schema".into(),
    }
}

impl<'d, 's> Builder<'d, '_, 's> {
    fn push(&mut self, node: Node<'d>) -> NodeId {
        self.tree.nodes.push(node);
        self.tree.nodes.len() - 1
    }

    fn close(&mut self, id: NodeId) {
        self.tree.nodes[id].size = self.tree.nodes.len() - id - 1;
    }

    /// Adds the children of a node, each element under the declaration that `declared` finds for
    /// it.
    fn children(
        &mut self,
        node: xml::Node<'d>,
        id: NodeId,
        declared: impl Fn(xml::Node) -> Checked<Option<&'s Element>>,
    ) -> Checked<()> {
        for child in node.children() {
            let (kind, name, text) = match (child.raw.node_type(), child.raw.pi()) {
                (NodeType::Element, _) => {
                    self.element(child, id, declared(child)?)?;
                    continue;
                }
                (_, Some(instruction)) => {
                    (NodeKind::Instruction, instruction.target, instruction.value)
                }
                (NodeType::Comment, _) => (NodeKind::Comment, "", child.raw.text()),
                _ if is_text(child) && self.tree.nodes[id].atoms.is_none() => {
                    (NodeKind::Text, "", child.raw.text())
                }
                _ => continue,
            };
            self.push(Node::new(
                kind,
                Name::new("", name),
                text.unwrap_or_default(),
                id,
            ));
        }
        self.close(id);
        Ok(())
    }

    fn element(
        &mut self,
        node: xml::Node<'d>,
        parent: NodeId,
        declaration: Option<&'s Element>,
    ) -> Checked<()> {
        let id = self.push(Node {
            written: Some(node),
            ..Node::new(NodeKind::Element, name_of(node), "", parent)
        });
        let Some(declaration) = declaration else {
            for attribute in node.attributes() {
                let name = Name::new(attribute.namespace(), attribute.local());
                self.push(Node::new(NodeKind::Attribute, name, attribute.value(), id));
            }
            return self.children(node, id, |_| Ok(None));
        };
        let of = self.actual_type(node, declaration)?;
        let model = self.context.models.of(of);
        let schema = self.context.schema;
        self.tree.nodes[id].of = Some(of);
        self.attributes(node, id, &model)?;
        if is_nil(node, declaration)? {
            self.tree.nodes[id].atoms = Some(Vec::new());
        } else if matches!(self.context.simple.variety(of), Variety::Complex) {
            check_content(node, &model)?;
        } else {
            self.simple_content(node, id, of, declaration)?;
        }
        let Children {
            declared,
            wildcards,
            ..
        } = &model.children;
        let wildcard = &!wildcards.is_empty();
        self.children(node, id, |child| match declared.get(&name_of(child)) {
            Some((element, _)) => Ok(Some(element)),
            None if *wildcard => Ok(schema.elements.get(&name_of(child))),
            None => Err(undeclared(child, declared.keys().copied())),
        })
    }

    /// The declared type, or the derived one that `xsi:type` names.
    fn actual_type(&self, node: xml::Node, declaration: &Element) -> Checked<Type> {
        let schema = self.context.schema;
        let declared = schema.element_type(declaration);
        let Some(chosen) = node.attribute(ns::XSI, "type") else {
            return Ok(declared);
        };
        let named = node
            .expand(chosen.value())
            .and_then(|name| schema.find_type(&name));
        let mut bases = vec![declared];
        if let Variety::Union(members) = self.context.simple.variety(declared) {
            bases.extend(members);
        }
        named
            .filter(|of| bases.iter().any(|base| schema.derives(*of, *base)))
            .ok_or_else(|| {
                let message = format!(
                    "{} is no type derived from that of {}",
                    chosen.value(),
                    node.local()
                );
                invalid(
                    &chosen.span(),
                    message,
                    "check the prefix and the name, or remove xsi:type",
                )
            })
    }

    fn simple_content(
        &mut self,
        node: xml::Node,
        id: NodeId,
        of: Type,
        declaration: &Element,
    ) -> Checked<()> {
        if let Some(child) = node.elements().next() {
            return Err(undeclared(child, std::iter::empty()));
        }
        let text = node.text();
        let text = match &declaration.default {
            Some(default) if text.is_empty() => default.as_str(),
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
        let simple = &self.context.simple;
        let node = &mut self.tree.nodes[id];
        let (atoms, canonical) = simple.store(of, text).map_err(|cause| {
            let message = format!("{} cannot be {}: {cause}", node.name.local, quoted(text));
            invalid(
                span,
                message,
                "correct the value, or widen its type in the schema",
            )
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

    /// Those of the `xsi` namespace steer validation, and are no nodes of a typed value.
    fn attributes(&mut self, node: xml::Node, id: NodeId, model: &Model) -> Checked<()> {
        let schema = self.context.schema;
        for attribute in node
            .attributes()
            .filter(|attribute| attribute.namespace() != ns::XSI)
        {
            let name = Name::new(attribute.namespace(), attribute.local());
            let declaration = match model.attributes.iter().find(|known| known.name == name) {
                Some(declaration) => Some(*declaration),
                None if !model.attribute_wildcards.is_empty() => schema.attributes.get(&name),
                None => {
                    let help = hint(
                        &name.local,
                        model.attributes.iter().map(|known| &known.name),
                    );
                    let message = format!("the schema gives {} no attribute {name}", node.local());
                    return Err(invalid(&attribute.span(), message, help));
                }
            };
            let of = declaration.map(|declaration| schema.attribute_type(declaration));
            self.attribute(name, attribute.value(), of, id, &attribute.span())?;
        }
        let is_absent = |name: &Name| node.attribute(&name.namespace, &name.local).is_none();
        for absent in model
            .attributes
            .iter()
            .filter(|known| is_absent(&known.name))
        {
            if absent.usage == Usage::Required {
                let message = format!(
                    "{} lacks the required attribute {}",
                    node.local(),
                    absent.name
                );
                return Err(invalid(
                    &node.span(),
                    message,
                    "add it, or make it optional in the schema",
                ));
            }
            if let Some(default) = absent
                .default
                .as_ref()
                .or(schema.attribute_declaration(absent).default.as_ref())
            {
                self.attribute(
                    absent.name.clone(),
                    default,
                    Some(schema.attribute_type(absent)),
                    id,
                    &absent.span,
                )?;
            }
        }
        Ok(())
    }
}

fn is_nil(node: xml::Node, declaration: &Element) -> Checked<bool> {
    let Some(nil) = node.attribute(ns::XSI, "nil") else {
        return Ok(false);
    };
    let (cause, help) = match XsdType::Boolean.read(nil.value()) {
        _ if !declaration.nillable => (
            "is not nillable",
            "remove xsi:nil, or declare the element nillable=\"true\"",
        ),
        Some(Value::Boolean(true))
            if node.elements().next().is_some() || node.children().any(is_text) =>
        {
            ("is nil but has content", "remove the content, or xsi:nil")
        }
        Some(Value::Boolean(nil)) => return Ok(nil),
        _ => ("has an xsi:nil that is no boolean", "write true or false"),
    };
    Err(invalid(
        &nil.span(),
        format!("{} {cause}", node.local()),
        help,
    ))
}

/// Checks the text and the number of each child. A stranger among the children is reported first,
/// as it may be a typo.
fn check_content(node: xml::Node, model: &Model) -> Checked<()> {
    let Children {
        declared,
        wildcards,
        ..
    } = &model.children;
    let wildcard = &!wildcards.is_empty();
    if let Some(text) = node
        .children()
        .find(|child| !model.mixed && is_text(*child))
    {
        let help = "remove the text, or declare the type mixed=\"true\"";
        return Err(invalid(
            &text.extent(),
            format!("{} cannot hold text", node.local()),
            help,
        ));
    }
    let mut found = FxHashMap::<Name, usize>::default();
    for child in node.elements() {
        if !wildcard && !declared.contains_key(&name_of(child)) {
            return Err(undeclared(child, declared.keys().copied()));
        }
        *found.entry(name_of(child)).or_default() += 1;
    }
    for (name, (_, count)) in declared {
        let found = found.get(*name).copied().unwrap_or(0);
        let bound = match found as u64 {
            found if found < count.min => format!("at least {}", count.min),
            found if found > count.max && !wildcard => format!("at most {}", count.max),
            _ => continue,
        };
        let message = format!(
            "{} must have {bound} of {name}, and has {found}",
            node.local()
        );
        return Err(invalid(
            &node.span(),
            message,
            "correct the document, or minOccurs and maxOccurs in the schema",
        ));
    }
    Ok(())
}
