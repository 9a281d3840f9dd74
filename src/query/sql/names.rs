//! Finds the node that a step names.

use std::rc::Rc;

use super::navigate::{Entered, Numbering, Visit};
use super::planner::{Planned, Planner};
use super::tree::RowSet;
use crate::diagnostics::nearest;
use crate::input::xml::Name;
use crate::query::xpath::{Axis, QName, Refused, Step};
use crate::types::Typing;
use crate::view::{Kind, Node};

/// Unless it is bound, this prefix stands for whichever namespace the schema gives a node. Probes
/// use it, so that they can be pasted into `xdr2xsd sql` as they are.
pub const SCHEMA_PREFIX: &str = "tns";
/// No XML document can hold this.
const ANY_NAMESPACE: &str = "\0";

fn matches(name: &Name, node: &Node) -> bool {
    let any = name.namespace == ANY_NAMESPACE && !node.name.namespace.is_empty();
    name.local == node.name.local && (any || name.namespace == node.name.namespace)
}

impl<'a> Planner<'a> {
    /// Takes a step, without its predicates. One that does not go down adds no rows.
    pub(super) fn step(
        &mut self,
        from: Option<&Rc<Visit<'a>>>,
        step: &Step,
        numbering: Numbering,
    ) -> Planned<Entered<'a>> {
        self.range = step.range.clone();
        let target = match step.axis {
            Axis::Parent => from.and_then(|from| from.parent.as_ref()),
            Axis::Itself => from,
            Axis::Child | Axis::Attribute => {
                let node = self.find(from.map(|from| from.node), step)?;
                return self.enter(from, node, numbering);
            }
        };
        let Some(visit) = target.cloned() else {
            let message = "this step leads above the top-level element";
            let help = "a query cannot go above its first step; start it at the enclosing element";
            return Err(self.refuse("above-top", message, help));
        };
        let node = visit.node;
        if let Some(name) = self.expanded_name(step)?
            && !matches(&name, node)
        {
            let message = format!("this step leads to {node}, not to {}", name.local);
            let help = format!("write {}, or node()", node.name.local);
            let refused = self.refuse("other-name", &message, &help);
            return Err(refused.about(node).about(name.local));
        }
        let rows = RowSet::default();
        Ok(Entered { visit, rows })
    }

    /// The node that a child or attribute step names, below `parent` or at the top.
    fn find(&self, parent: Option<&'a Node>, step: &Step) -> Planned<&'a Node> {
        let (kind, mark) = match step.axis {
            Axis::Attribute => (Kind::Attribute, "@"),
            _ => (Kind::Element, ""),
        };
        let name = self.expanded_name(step)?.unwrap_or_default();
        let mut found = match parent {
            Some(parent) => self.view.children(parent).iter().collect(),
            None => self.view.entries_named(&name.local),
        };
        found.retain(|node| node.kind == kind && matches(&name, node));
        match found[..] {
            [] => Err(self.unmapped(parent, &name, &format!("{mark}{}", name.local))),
            [node] => Ok(node),
            [node, ..] => {
                let message =
                    format!("{node} is mapped twice here, and xdr2xsd cannot tell which is meant");
                let help = "give the two elements different names";
                Err(self.refuse("mapped-twice", &message, help).about(node))
            }
        }
    }

    /// A step's name, with the namespace that its prefix is bound to.
    fn expanded_name(&self, step: &Step) -> Planned<Option<Name>> {
        let Some(QName { prefix, local }) = step.name else {
            return Ok(None);
        };
        let bound = prefix.and_then(|prefix| self.query.namespaces.get(prefix));
        let namespace = match (prefix, bound) {
            (None, _) => "",
            (_, Some(uri)) => uri,
            (Some(SCHEMA_PREFIX), None) => ANY_NAMESPACE,
            (Some(prefix), None) => {
                let message = format!("the prefix {prefix} is not bound");
                let help = format!(
                    "bind it with --namespace {prefix}=URI, or with xmlns:{prefix} in a template"
                );
                return Err(self.refuse("unbound-prefix", &message, &help).about(prefix));
            }
        };
        Ok(Some(Name::new(namespace, local)))
    }

    /// `wanted` is the local name, after `@` for an attribute.
    fn unmapped(&self, parent: Option<&Node>, name: &Name, wanted: &str) -> Refused {
        let Some(parent) = parent else {
            let message = format!("the schema has no top-level element {wanted}");
            let help = suggestion(name, &self.view.entries);
            return self.refuse("no-entry", &message, &help).about(wanted);
        };
        let typing = parent.value.as_ref().map(|value| value.typing);
        if typing == Some(Typing::Markup) && !wanted.starts_with('@') {
            let message = format!("{parent} maps an xml column, which XPath cannot look into");
            let help =
                format!("select {parent}, or map the part that you need as a column of a view");
            return self.refuse("markup", &message, &help).about(parent);
        }
        let message =
            format!("the query asks for {wanted}, but {parent} has no {wanted} in this schema");
        let help = suggestion(name, self.view.children(parent));
        let refused = self.refuse("unmapped", &message, &help);
        refused.about(parent).about(wanted)
    }
}

/// The help for a name that none of these nodes has.
fn suggestion(name: &Name, nodes: &[Node]) -> String {
    let locals = nodes.iter().map(|node| node.name.local.as_str());
    let near = nearest(&name.local, locals);
    let Some(node) = nodes.iter().find(|node| near == Some(&node.name.local)) else {
        return "a query can name only what the schema declares and maps; names are case-sensitive"
            .into();
    };
    let namespace = &node.name.namespace;
    if *namespace == name.namespace {
        format!("did you mean {node}?")
    } else if namespace.is_empty() {
        "leave out the prefix".into()
    } else {
        format!(
            "{node} is in the namespace {namespace}: bind a prefix to it, or write {SCHEMA_PREFIX}:"
        )
    }
}
