//! The static types of the nodes along an axis.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::ast::{Axis, NodeKind, NodeTest};
use super::content::Count;
use super::static_type::{ItemType, NodeType, StaticType};
use super::{Budget, Checked, ColumnType, Context, Variety};
use crate::schema::xsd::model::{Attribute, Element, ProcessContents, Type, Usage, Wildcard};
use crate::types::XsdType;

/// Kinds of node that are adjacent, each with its number.
type Siblings = Vec<(NodeType, Count)>;

fn any(kinds: &[NodeKind]) -> impl Iterator<Item = (NodeType, Count)> {
    kinds
        .iter()
        .map(|kind| (NodeType::untyped(*kind), Count::ANY))
}

/// The nodes that a wildcard admits and that may pass a test. `globals` are the schema's global
/// declarations of their kind, and `undeclared` stands for a node that has none.
fn admitted(
    wildcard: &Wildcard,
    test: &NodeTest,
    globals: impl Iterator<Item = NodeType>,
    undeclared: NodeType,
) -> Siblings {
    let admits =
        |namespace: &SmolStr| wildcard.namespaces.contains(namespace) != wildcard.is_negated;
    if test
        .namespace
        .as_ref()
        .is_some_and(|namespace| !admits(namespace))
    {
        return Vec::new();
    }
    let mut nodes: Vec<_> = globals
        .filter(|node| {
            node.name
                .as_ref()
                .is_some_and(|name| admits(&name.namespace))
        })
        .collect();
    let wanted = test.name();
    match wildcard.process {
        ProcessContents::Skip => nodes = vec![NodeType::untyped(undeclared.kind)],
        ProcessContents::Lax if nodes.iter().all(|node| node.name != wanted) => {
            nodes.push(undeclared)
        }
        ProcessContents::Lax | ProcessContents::Strict => {}
    }
    nodes.into_iter().map(|node| (node, Count::ANY)).collect()
}

impl NodeTest {
    /// What is left of a kind of node once it has passed the test.
    fn narrow(&self, (node, count): (NodeType, Count)) -> Option<StaticType> {
        let passes = self.kind.is_none_or(|kind| kind == node.kind)
            && node.name.as_ref().is_none_or(|name| self.allows_name(name));
        let certain = node.name.is_some() || self.local.is_none() && self.namespace.is_none();
        let count = count.times(if certain { Count::ONE } else { Count::OPTIONAL });
        passes.then(|| {
            StaticType::new(
                [ItemType::Node(NodeType {
                    name: node.name.or(self.name()),
                    ..node
                })],
                count,
            )
        })
    }
}

impl Context<'_> {
    /// What a step finds from any one node of the type `from`.
    pub fn step(
        &self,
        from: &StaticType,
        axis: Axis,
        test: &NodeTest,
        budget: &mut Budget,
    ) -> Checked<StaticType> {
        let nodes: Vec<_> = from.nodes().cloned().collect();
        let alternatives: Vec<Siblings> = match axis {
            Axis::Itself => nodes
                .into_iter()
                .map(|node| vec![(node, Count::ONE)])
                .collect(),
            Axis::Parent => self
                .parents(&nodes, budget)?
                .into_iter()
                .map(|node| vec![(node, Count::OPTIONAL)])
                .collect(),
            Axis::Descendant | Axis::DescendantOrSelf => {
                let below = self.descendants(&nodes, budget)?;
                let mut found = Vec::new();
                if axis == Axis::DescendantOrSelf {
                    found.extend(nodes.iter().cloned());
                }
                // What a wildcard admits depends on the name that is asked for.
                for parent in nodes.iter().chain(&below) {
                    let lists = self.members(parent, Axis::Child, test, budget)?;
                    found.extend(lists.into_iter().flatten().map(|(child, _)| child));
                }
                vec![found.into_iter().map(|node| (node, Count::ANY)).collect()]
            }
            Axis::Child | Axis::Attribute => {
                let each = nodes
                    .iter()
                    .map(|node| self.members(node, axis, test, budget));
                each.collect::<Checked<Vec<_>>>()?.concat()
            }
        };
        let passing = |members: Siblings| {
            members
                .into_iter()
                .filter_map(|member| test.narrow(member))
                .collect()
        };
        let mut found = StaticType::choice(
            alternatives
                .into_iter()
                .map(passing)
                .map(StaticType::sequence)
                .collect(),
        );
        let is_root = matches!(self.column, ColumnType::Document(_))
            && (axis, test.kind) == (Axis::Child, Some(NodeKind::Element))
            && from.nodes().all(|node| node.kind == NodeKind::Document);
        if is_root || axis == Axis::Attribute && test.name().is_some() {
            found.count.max = found.count.max.min(1);
        }
        Ok(found)
    }

    /// A node's children or attributes: one list for each type that it may turn out to have.
    fn members(
        &self,
        node: &NodeType,
        axis: Axis,
        test: &NodeTest,
        budget: &mut Budget,
    ) -> Checked<Vec<Siblings>> {
        let lists = match (node.kind, node.of, axis) {
            (NodeKind::Document, _, Axis::Child) => vec![self.top_level()],
            (NodeKind::Element, None, Axis::Child) => vec![untyped_children()],
            (NodeKind::Element, None, _) => vec![any(&[NodeKind::Attribute]).collect()],
            (NodeKind::Element, Some(of), Axis::Child) => self
                .models
                .variants(of)
                .map(|of| self.children(of, test))
                .chain(node.nillable.then(Vec::new))
                .collect(),
            (NodeKind::Element, Some(of), _) => self
                .models
                .variants(of)
                .map(|of| self.attributes(of, test))
                .collect(),
            _ => vec![Vec::new()],
        };
        budget.spend(lists.iter().map(|list| 8 * (1 + list.len())).sum())?;
        Ok(lists)
    }

    fn top_level(&self) -> Siblings {
        let remarks = any(&[NodeKind::Comment, NodeKind::Instruction]);
        match self.column {
            ColumnType::Untyped => untyped_children(),
            ColumnType::Content(_) => self
                .globals(Count::ANY)
                .chain(any(&[NodeKind::Text]))
                .chain(remarks)
                .collect(),
            ColumnType::Document(_) => self.globals(Count::OPTIONAL).chain(remarks).collect(),
        }
    }

    fn globals(&self, count: Count) -> impl Iterator<Item = (NodeType, Count)> {
        self.schema
            .elements
            .values()
            .map(move |element| (self.element(element), count))
    }

    fn element(&self, element: &Element) -> NodeType {
        let name = Some(element.name.clone());
        let of = Some(self.schema.element_type(element));
        NodeType {
            kind: NodeKind::Element,
            name,
            of,
            nillable: element.nillable,
        }
    }

    fn children(&self, of: Type, test: &NodeTest) -> Siblings {
        let model = self.models.of(of);
        let declared = model.children.declared.values();
        let mut members: Siblings = declared
            .map(|(element, count)| (self.element(element), *count))
            .collect();
        for wildcard in &model.children.wildcards {
            let globals = self
                .schema
                .elements
                .values()
                .map(|global| self.element(global));
            let undeclared = NodeType {
                of: Some(Type::Builtin(XsdType::AnyType)),
                ..NodeType::untyped(NodeKind::Element)
            };
            members.extend(admitted(wildcard, test, globals, undeclared));
        }
        if model.mixed {
            members.extend(any(&[NodeKind::Text]));
        } else if !matches!(self.simple.variety(of), Variety::Complex) {
            members.push((NodeType::untyped(NodeKind::Text), Count::OPTIONAL));
        }
        members.extend(any(&[NodeKind::Comment, NodeKind::Instruction]));
        members
    }

    fn attributes(&self, of: Type, test: &NodeTest) -> Siblings {
        let member = |attribute: &Attribute| {
            let name = Some(attribute.name.clone());
            let of = Some(self.simple.attribute_type(attribute));
            let present = attribute.usage == Usage::Required;
            (
                NodeType {
                    name,
                    of,
                    ..NodeType::untyped(NodeKind::Attribute)
                },
                Count {
                    min: present.into(),
                    max: 1,
                },
            )
        };
        let model = self.models.of(of);
        let mut members: Siblings = model.attributes.iter().copied().map(member).collect();
        // A wildcard does not apply to an attribute that the type declares.
        let wanted = test.name();
        if members.iter().any(|(node, _)| node.name == wanted) {
            return members;
        }
        for wildcard in &model.attribute_wildcards {
            let globals = self
                .schema
                .attributes
                .values()
                .map(|global| member(global).0);
            let undeclared = NodeType::untyped(NodeKind::Attribute);
            members.extend(admitted(wildcard, test, globals, undeclared));
        }
        members
    }

    fn descendants(&self, nodes: &[NodeType], budget: &mut Budget) -> Checked<Vec<NodeType>> {
        let mut found = nodes.to_vec();
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(node) = found.get(next) {
            let children = self
                .members(node, Axis::Child, &NodeTest::default(), budget)?
                .into_iter()
                .flatten()
                .map(|(child, _)| child);
            found.extend(children.filter(|child| seen.insert(child.clone())));
            next += 1;
        }
        Ok(found.split_off(nodes.len()))
    }

    /// Every kind of node in the column that may hold one of these.
    fn parents(&self, nodes: &[NodeType], budget: &mut Budget) -> Checked<Vec<NodeType>> {
        // A name test may have given its name to a node that has no declaration.
        let unnamed = |node: &NodeType| NodeType {
            name: None,
            ..node.clone()
        };
        let wanted: FxHashSet<_> = nodes
            .iter()
            .cloned()
            .chain(nodes.iter().map(unnamed))
            .collect();
        let root = NodeType::untyped(NodeKind::Document);
        let mut parents = Vec::new();
        for candidate in self
            .descendants(std::slice::from_ref(&root), budget)?
            .into_iter()
            .chain([root])
        {
            let lists = [
                self.members(&candidate, Axis::Child, &NodeTest::default(), budget)?,
                self.members(&candidate, Axis::Attribute, &NodeTest::default(), budget)?,
            ];
            if lists
                .iter()
                .flatten()
                .flatten()
                .any(|(member, _)| wanted.contains(member))
            {
                parents.push(candidate);
            }
        }
        Ok(parents)
    }
}

fn untyped_children() -> Siblings {
    any(&[
        NodeKind::Element,
        NodeKind::Text,
        NodeKind::Comment,
        NodeKind::Instruction,
    ])
    .collect()
}
