//! Reads `AttributeType` and `attribute`.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::annotations::Holder;
use super::model::*;
use super::read::{Names, Reader, parts};
use crate::diagnostics::rules;
use crate::input::xml::Node;

/// An empty default is as good as none.
fn default_of(node: Node) -> Option<SmolStr> {
    node.value("default")
        .filter(|default| !default.is_empty())
        .map(SmolStr::from)
}

impl Reader<'_> {
    /// Reads an AttributeType and adds it to `scope`.
    pub(super) fn attribute_type(&mut self, node: Node, global: bool, scope: &mut Names) {
        let (mut mapping, notes) = self.declaration(node, Holder::AttributeType);
        let (datatype, required) = (self.datatype(node), self.required(node));
        self.drop_dead_prefix(node, &mut mapping, &datatype);
        parts(node)
            .filter(|child| !matches!(child.local(), "datatype" | "description"))
            .for_each(|child| self.misplaced(child));
        let Some(name) = self.check.name(node) else {
            return;
        };
        if scope
            .insert(name.into(), self.attribute_types.len())
            .is_some()
        {
            let message = format!("the AttributeType {name} is declared twice");
            self.check.report(rules::DUPLICATE_DEFINITION.at(
                &node.span(),
                message,
                "remove or rename one of them",
            ));
        }
        let (name, unit, default, span) = (name.into(), self.unit, default_of(node), node.span());
        self.attribute_types.push(AttributeType {
            name,
            unit,
            global,
            datatype,
            required,
            default,
            mapping,
            notes,
            span,
        });
    }

    /// The attributes of the ElementType `node`.
    pub(super) fn attributes(&mut self, node: Node, owner: &str) -> Vec<AttributeUse> {
        let (first, mut locals) = (self.attribute_types.len(), Names::default());
        for child in parts(node).filter(|child| child.local() == "AttributeType") {
            self.attribute_type(child, false, &mut locals);
        }
        let declared = first..self.attribute_types.len();

        let (mut uses, mut named) = (Vec::with_capacity(locals.len()), FxHashSet::default());
        for child in parts(node).filter(|child| child.local() == "attribute") {
            let Some(used) = self.attribute(child, &locals) else {
                continue;
            };
            let AttributeType { unit, name, .. } = &self.attribute_types[used.target];
            if !named.insert((*unit, name.clone())) {
                let message = format!("{owner} refers to the attribute {name} twice");
                self.check.report(rules::DUPLICATE_DEFINITION.at(
                    &used.span,
                    message,
                    "remove one of the references",
                ));
            }
            uses.push(used);
        }
        if self.rowset {
            let is_used =
                |at: &usize| named.contains(&(self.unit, self.attribute_types[*at].name.clone()));
            let implied: Vec<_> = declared
                .filter(|at| !is_used(at))
                .map(|at| self.implied_use(at))
                .collect();
            if !implied.is_empty() {
                let message = format!(
                    "each AttributeType in {owner} was taken for an attribute, as ADO takes it"
                );
                self.check.report(rules::ASSUMPTION.at(
                    &node.span(),
                    message,
                    "nothing to do if this is an ADO rowset",
                ));
            }
            uses.extend(implied);
        }
        uses
    }

    /// The use of an AttributeType by a reference that adds nothing.
    fn implied_use(&self, target: usize) -> AttributeUse {
        let AttributeType {
            datatype,
            required,
            default,
            mapping,
            span,
            ..
        } = &self.attribute_types[target];
        AttributeUse {
            target,
            datatype: datatype.clone(),
            required: *required,
            default: default.clone(),
            mapping: mapping.clone(),
            notes: Notes::default(),
            span: span.clone(),
        }
    }

    fn attribute(&mut self, node: Node, locals: &Names) -> Option<AttributeUse> {
        let (mut mapping, notes) = self.declaration(node, Holder::Attribute);
        let (own_type, required) = (self.datatype(node), self.required(node));
        parts(node)
            .filter(|child| !matches!(child.local(), "datatype" | "description"))
            .for_each(|child| self.misplaced(child));
        let target = self.attribute_target(node, locals)?;

        let declared = &self.attribute_types[target];
        let datatype = if own_type.base.is_some() {
            let message = format!(
                "the reference to {} has a dt:type, which XDR does not allow; it was honoured",
                declared.name
            );
            self.check.report(rules::LENIENT_READING.at(
                &node.span(),
                message,
                "move dt:type to the AttributeType",
            ));
            own_type
        } else {
            declared.datatype.clone()
        };
        self.drop_dead_prefix(node, &mut mapping, &datatype);
        let declared = &self.attribute_types[target];
        self.check.findings.extend(super::remarks::overridden(
            &mapping,
            &declared.mapping,
            &declared.name,
            || node.span(),
        ));
        Some(AttributeUse {
            target,
            datatype,
            required: required || declared.required,
            default: default_of(node).or_else(|| declared.default.clone()),
            mapping: mapping.over(&declared.mapping),
            notes,
            span: node.span(),
        })
    }

    fn required(&mut self, node: Node) -> bool {
        self.keyword(node, "required", &[("yes", true), ("no", false)])
            .unwrap_or(false)
    }
}
