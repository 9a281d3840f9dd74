//! Finds the node that a step names.

use std::rc::Rc;

use super::navigate::Visit;
use super::planner::{Planned, Planner};
use crate::diagnostics::nearest;
use crate::input::xml::Name;
use crate::query::xpath::{Axis, Refused, Step};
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
    /// The node that a child or attribute step names, below `parent` or at the top.
    pub(super) fn find(&self, parent: Option<&Visit<'a>>, step: &Step) -> Planned<&'a Node> {
        let (kind, mark) = match step.axis {
            Axis::Attribute => (Kind::Attribute, "@"),
            _ => (Kind::Element, ""),
        };
        let name = self.expanded_name(step)?.unwrap_or_default();
        let siblings = match parent {
            Some(parent) => self.view.children(parent.node),
            None => &self.view.entries,
        };
        let namesakes = match parent {
            Some(_) => siblings
                .iter()
                .filter(|node| node.name.local == name.local)
                .collect(),
            None => self.view.entries_named(&name.local),
        };
        let mut matching = namesakes
            .into_iter()
            .filter(|node| node.kind == kind && matches(&name, node));
        let Some(node) = matching.next() else {
            let wanted = format!("{mark}{}", name.local);
            let help = suggestion(&name, siblings);
            return Err(unmapped(
                parent.map(|parent| parent.node),
                &wanted,
                step,
                help,
            ));
        };
        if matching.next().is_some() {
            let message =
                format!("{node} is mapped twice here, and xdr2xsd cannot tell which is meant");
            let help = "give the two elements different names";
            return Err(Refused::new(&step.range, message, help)
                .case("mapped-twice")
                .about(node));
        }
        Ok(node)
    }

    /// Where a parent or self step leads.
    pub(super) fn stay_or_rise(
        &self,
        from: Option<&Rc<Visit<'a>>>,
        step: &Step,
    ) -> Planned<Rc<Visit<'a>>> {
        let target = match step.axis {
            Axis::Parent => from.and_then(|from| from.parent.as_ref()),
            _ => from,
        };
        let Some(target) = target else {
            let message = "this step leads above the top-level element";
            let help = "a query cannot go above its first step; start it at the enclosing element";
            return Err(Refused::new(&step.range, message, help).case("above-top"));
        };
        let node = target.node;
        match self.expanded_name(step)? {
            Some(name) if !matches(&name, node) => {
                let message = format!("this step leads to {node}, not to {}", name.local);
                let help = format!("write {}, or node()", node.name.local);
                Err(Refused::new(&step.range, message, help)
                    .case("other-name")
                    .about(node)
                    .about(name.local))
            }
            _ => Ok(Rc::clone(target)),
        }
    }

    /// A step's name, with the namespace that its prefix is bound to.
    fn expanded_name(&self, step: &Step) -> Planned<Option<Name>> {
        let Some(name) = step.name else {
            return Ok(None);
        };
        let Some(prefix) = name.prefix else {
            return Ok(Some(Name::new("", name.local)));
        };
        let namespace = match self.query.namespaces.get(prefix) {
            Some(bound) => bound.as_str(),
            None if prefix == SCHEMA_PREFIX => ANY_NAMESPACE,
            None => {
                let message = format!("the prefix {prefix} is not bound");
                let help = format!(
                    "bind it with --namespace {prefix}=URI, or with xmlns:{prefix} in a template"
                );
                return Err(Refused::new(&step.range, message, help)
                    .case("unbound-prefix")
                    .about(prefix));
            }
        };
        Ok(Some(Name::new(namespace, name.local)))
    }
}

fn unmapped(parent: Option<&Node>, wanted: &str, step: &Step, help: String) -> Refused {
    let Some(parent) = parent else {
        let message = format!("the schema has no top-level element {wanted}");
        return Refused::new(&step.range, message, help)
            .case("no-entry")
            .about(wanted);
    };
    let is_markup = parent
        .value
        .as_ref()
        .is_some_and(|value| value.typing == Typing::Markup);
    if is_markup && step.axis == Axis::Child {
        let message = format!("{parent} maps an xml column, which XPath cannot look into");
        let help = format!("select {parent}, or map the part that you need as a column of a view");
        return Refused::new(&step.range, message, help)
            .case("markup")
            .about(parent);
    }
    let message =
        format!("the query asks for {wanted}, but {parent} has no {wanted} in this schema");
    Refused::new(&step.range, message, help)
        .case("unmapped")
        .about(parent)
        .about(wanted)
}

/// The help for a name that none of these nodes has.
fn suggestion(name: &Name, nodes: &[Node]) -> String {
    let locals = nodes.iter().map(|node| node.name.local.as_str());
    let near = nearest(&name.local, locals);
    let Some(node) = nodes
        .iter()
        .find(|node| Some(node.name.local.as_str()) == near)
    else {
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
