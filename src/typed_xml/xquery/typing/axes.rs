//! The static types of the nodes along an axis.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::Checker;
use crate::schema::xsd::model::{Declaration, ProcessContents, Type, Usage, Wildcard};
use crate::typed_xml::xquery::ast::{Axis, NodeKind, NodeTest};
use crate::typed_xml::xquery::atom::ANY_TYPE;
use crate::typed_xml::xquery::static_type::{Count, NodeType, StaticType};
use crate::typed_xml::xquery::{Checked, Variety};

/// Kinds of node that appear together, each with its number.
type Siblings = Vec<(NodeType, Count)>;

/// The kinds of node that may appear in any content.
const REMARKS: [NodeKind; 2] = [NodeKind::Comment, NodeKind::Instruction];

fn counted(nodes: Vec<NodeType>, count: Count) -> Siblings {
    nodes.into_iter().map(|node| (node, count)).collect()
}

fn each_alone(nodes: &[NodeType], count: Count) -> Vec<Siblings> {
    let alone = |node: &NodeType| vec![(node.clone(), count)];
    nodes.iter().map(alone).collect()
}

/// Any number of untyped nodes of these kinds.
fn any(kinds: &[NodeKind]) -> Siblings {
    let nodes = kinds.iter().copied().map(NodeType::untyped);
    counted(nodes.collect(), Count::ANY)
}

fn untyped_children() -> Siblings {
    [any(&[NodeKind::Element, NodeKind::Text]), any(&REMARKS)].concat()
}

/// What is left of some siblings once they have been tested.
fn passing(siblings: Siblings, test: &NodeTest) -> StaticType {
    let mut parts = Vec::new();
    for (mut node, mut count) in siblings {
        if node.name.is_none() && (test.local.is_some() || test.namespace.is_some()) {
            node.name = test.name();
            count.min = 0;
        }
        if test.allows(node.kind, node.name.as_ref()) {
            parts.push(StaticType::node(node, count));
        }
    }
    StaticType::combine(parts, Count::plus)
}

impl Checker<'_, '_> {
    /// What a step finds from any one node of the types `from`.
    pub fn along(&mut self, from: &[NodeType], axis: Axis, test: &NodeTest) -> Checked<StaticType> {
        let lists = match axis {
            Axis::Child | Axis::Attribute => self.members(from, axis, test)?,
            Axis::Itself => {
                // The other axes pay as they list members. Testing a kind of node costs far more
                // than visiting a node.
                self.budget.spend(64 * from.len())?;
                each_alone(from, Count::ONE)
            }
            Axis::Parent => each_alone(&self.parents(from)?, Count::OPTIONAL),
            Axis::Descendant | Axis::DescendantOrSelf => {
                let parents = self.with_descendants(from.to_vec())?;
                // What a wildcard admits depends on the name that is asked for.
                let mut found = self.member_types(&parents, Axis::Child, test)?;
                if axis == Axis::DescendantOrSelf {
                    found = [from, &found].concat();
                }
                vec![counted(found, Count::ANY)]
            }
        };
        let alternatives = lists.into_iter().map(|list| passing(list, test));
        let mut found = StaticType::combine(alternatives.collect(), Count::either);
        let is_root = self.column.is_some_and(|column| column.single_root)
            && (axis, test.kind) == (Axis::Child, Some(NodeKind::Element))
            && from.iter().all(|node| node.kind == NodeKind::Document);
        if is_root || axis == Axis::Attribute && test.name().is_some() {
            found.count.max = found.count.max.min(1);
        }
        Ok(found)
    }

    /// The children or attributes of nodes: one list for each type that each may turn out to have.
    fn members(&mut self, of: &[NodeType], axis: Axis, test: &NodeTest) -> Checked<Vec<Siblings>> {
        let mut all = Vec::new();
        for node in of {
            let variants = node.of.into_iter().flat_map(|of| self.types.variants(of));
            let lists = match (node.kind, node.of, axis) {
                (NodeKind::Document, _, Axis::Child) => vec![self.top_level()],
                (NodeKind::Element, None, Axis::Child) => vec![untyped_children()],
                (NodeKind::Element, None, _) => vec![any(&[NodeKind::Attribute])],
                (NodeKind::Element, _, Axis::Child) => {
                    let lists = variants.map(|of| self.children(of, test));
                    lists.chain(node.nillable.then(Vec::new)).collect()
                }
                (NodeKind::Element, ..) => variants.map(|of| self.attributes(of, test)).collect(),
                _ => vec![Vec::new()],
            };
            let cost = lists.iter().map(|list| 8 * (1 + list.len())).sum();
            self.budget.spend(cost)?;
            all.extend(lists);
        }
        Ok(all)
    }

    /// As [`Self::members`], in one list and without their numbers.
    fn member_types(
        &mut self,
        of: &[NodeType],
        axis: Axis,
        test: &NodeTest,
    ) -> Checked<Vec<NodeType>> {
        let members = self.members(of, axis, test)?.into_iter().flatten();
        Ok(members.map(|(node, _)| node).collect())
    }

    fn top_level(&self) -> Siblings {
        let Some(column) = self.column else {
            return untyped_children();
        };
        let roots = self.globals(NodeKind::Element);
        if column.single_root {
            return [counted(roots, Count::OPTIONAL), any(&REMARKS)].concat();
        }
        let text = any(&[NodeKind::Text]);
        [counted(roots, Count::ANY), text, any(&REMARKS)].concat()
    }

    /// The schema's global elements or attributes.
    fn globals(&self, kind: NodeKind) -> Vec<NodeType> {
        let globals = match kind {
            NodeKind::Element => self.schema.elements.values(),
            _ => self.schema.attributes.values(),
        };
        globals.map(|global| self.declared(kind, global)).collect()
    }

    fn declared(&self, kind: NodeKind, declaration: &Declaration) -> NodeType {
        NodeType {
            kind,
            name: Some(declaration.name.clone()),
            of: Some(self.types.type_of(declaration)),
            nillable: declaration.nillable,
        }
    }

    fn children(&self, of: Type, test: &NodeTest) -> Siblings {
        let model = self.types.model(of);
        let mut members = Vec::new();
        for (element, count) in model.children.declared.values() {
            members.push((self.declared(NodeKind::Element, element), *count));
        }
        for wildcard in &model.children.wildcards {
            members.extend(self.admitted(wildcard, NodeKind::Element, test));
        }
        if model.mixed {
            members.extend(any(&[NodeKind::Text]));
        } else if self.types.variety(of) != Variety::Complex {
            members.push((NodeType::untyped(NodeKind::Text), Count::OPTIONAL));
        }
        members.extend(any(&REMARKS));
        members
    }

    fn attributes(&self, of: Type, test: &NodeTest) -> Siblings {
        let model = self.types.model(of);
        let mut members = Vec::new();
        for attribute in &model.attributes {
            let count = Count::new((attribute.usage == Usage::Required).into(), 1);
            members.push((self.declared(NodeKind::Attribute, attribute), count));
        }
        // A wildcard does not apply to an attribute that the type declares.
        let wanted = test.name();
        if members.iter().all(|(node, _)| node.name != wanted) {
            for wildcard in &model.attribute_wildcards {
                members.extend(self.admitted(wildcard, NodeKind::Attribute, test));
            }
        }
        members
    }

    /// The elements or attributes that a wildcard admits and that may pass a test.
    fn admitted(&self, wildcard: &Wildcard, kind: NodeKind, test: &NodeTest) -> Siblings {
        let admits = |uri: &SmolStr| wildcard.namespaces.contains(uri) != wildcard.is_negated;
        if !test.namespace.as_ref().is_none_or(admits) {
            return Vec::new();
        }
        if wildcard.process == ProcessContents::Skip {
            return any(&[kind]);
        }
        let mut nodes = self.globals(kind);
        nodes.retain(|node| node.name.iter().all(|name| admits(&name.namespace)));
        let wanted = test.name();
        let is_declared = nodes.iter().any(|node| node.name == wanted);
        if wildcard.process == ProcessContents::Lax && !is_declared {
            let mut undeclared = NodeType::untyped(kind);
            undeclared.of = (kind == NodeKind::Element).then_some(ANY_TYPE);
            nodes.push(undeclared);
        }
        counted(nodes, Count::ANY)
    }

    /// Adds every kind of node that may appear below one of these.
    fn with_descendants(&mut self, mut nodes: Vec<NodeType>) -> Checked<Vec<NodeType>> {
        let mut seen = FxHashSet::default();
        let mut done = 0;
        while done < nodes.len() {
            let mut below = self.member_types(&nodes[done..], Axis::Child, &NodeTest::default())?;
            below.retain(|child| seen.insert(child.clone()));
            done = nodes.len();
            nodes.extend(below);
        }
        Ok(nodes)
    }

    /// Every kind of node in the column that may hold one of these.
    fn parents(&mut self, nodes: &[NodeType]) -> Checked<Vec<NodeType>> {
        let mut wanted: FxHashSet<_> = nodes.iter().cloned().collect();
        // A name test may have given its name to a node that has no declaration.
        for mut node in nodes.iter().cloned() {
            node.name = None;
            wanted.insert(node);
        }
        let mut candidates = self.with_descendants(vec![NodeType::untyped(NodeKind::Document)])?;
        // A description lists the document last.
        candidates.rotate_left(1);
        let mut parents = Vec::new();
        for candidate in candidates {
            let candidate = [candidate];
            let mut held = self.member_types(&candidate, Axis::Child, &NodeTest::default())?;
            held.extend(self.member_types(&candidate, Axis::Attribute, &NodeTest::default())?);
            if held.iter().any(|member| wanted.contains(member)) {
                parents.extend(candidate);
            }
        }
        Ok(parents)
    }
}
