//! Reads `AttributeType` and `attribute`.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::model::{AttributeType, AttributeUse};
use super::reader::{Names, Reader};
use super::remarks::overridden;
use super::syntax::parts;
use crate::diagnostics::rules;
use crate::input::xml::Node;
use crate::view::Aspect;

impl Reader<'_> {
    /// Reads an AttributeType and adds it to `scope`.
    pub(super) fn attribute_type(&mut self, node: Node, global: bool, scope: &mut Names) {
        let mut common = self.common(node);
        let datatype = self.datatype(node);
        let required = self.is_required(node);
        self.set_aside_prefix(node, &mut common.mapping, &datatype);
        self.allow_only(node, &["datatype", "description"]);
        let Some(name) = self.check.name(node) else {
            return;
        };
        let earlier = scope.insert(name.into(), self.own.attribute_types.len());
        if earlier.is_some() {
            self.check.declared_twice(node, name);
        }
        self.own.attribute_types.push(AttributeType {
            name: name.into(),
            unit: 0,
            global,
            datatype,
            required,
            default: node.value("default").map(SmolStr::from),
            mapping: common.mapping.into(),
            notes: common.notes.into(),
            span: node.span(),
        });
    }

    /// The attributes of the ElementType `node`.
    pub(super) fn attributes(&mut self, node: Node, owner: &str) -> Vec<AttributeUse> {
        let first = self.own.attribute_types.len();
        let mut locals = Names::default();
        for child in parts(node).filter(|child| child.local() == "AttributeType") {
            self.attribute_type(child, false, &mut locals);
        }

        let mut uses = Vec::with_capacity(locals.len());
        let mut named = FxHashSet::default();
        for child in parts(node).filter(|child| child.local() == "attribute") {
            let Some(used) = self.attribute(child, &locals) else {
                continue;
            };
            let name = self.attribute_type_at(used.target).name.clone();
            if !named.insert((self.references.targets[used.target].link, name.clone())) {
                let message = format!("{owner} refers to the attribute {name} twice");
                let help = "remove one of the references";
                let finding = rules::DUPLICATE_DEFINITION.at(&used.span, message, help);
                self.check
                    .report(finding.case("reference").about([owner, &name]));
            }
            uses.push(used);
        }
        if !self.rowset {
            return uses;
        }
        let listed = uses.len();
        for position in first..self.own.attribute_types.len() {
            if !named.contains(&(None, self.own.attribute_types[position].name.clone())) {
                let target = self.add_target(None, position);
                uses.push(self.plain_use(target));
            }
        }
        if uses.len() > listed {
            let message = format!(
                "each AttributeType in {owner} is treated as an attribute, as it is in ADO"
            );
            let help = "nothing to do if this is an ADO rowset";
            let finding = rules::ASSUMPTION.at(&node.span(), message, help);
            self.check.report(finding.case("rowset").about([owner]));
        }
        uses
    }

    /// The use that an AttributeType implies where nothing refers to it.
    fn plain_use(&self, target: usize) -> AttributeUse {
        let declared = self.attribute_type_at(target);
        AttributeUse {
            target,
            datatype: declared.datatype.clone(),
            required: declared.required,
            default: declared.default.clone(),
            mapping: declared.mapping.clone(),
            stated_elsewhere: Vec::new(),
            notes: Default::default(),
            span: declared.span.clone(),
        }
    }

    fn attribute(&mut self, node: Node, locals: &Names) -> Option<AttributeUse> {
        let mut common = self.common(node);
        let mut datatype = self.datatype(node);
        let required = self.is_required(node);
        self.allow_only(node, &["datatype", "description"]);
        let target = self.target(node, Some(locals))?;

        let declared = self.attribute_type_at(target);
        let inherited = common.mapping.inherited_from(&declared.mapping);
        let inherits_type = datatype.base.is_none() && declared.datatype.base.is_some();
        for aspect in inherited.chain(inherits_type.then_some(Aspect::Type)) {
            common.stated_elsewhere.reserve_exact(1);
            common
                .stated_elsewhere
                .push((aspect, declared.span.clone()));
        }
        let name = &declared.name;
        if datatype.base.is_some() {
            let message = format!(
                "the reference to {name} has a dt:type, which XDR does not allow; it was honoured"
            );
            let help = "move dt:type to the AttributeType";
            let finding = rules::LENIENT_READING.at(&node.span(), message, help);
            let finding = finding.case("type-on-reference").about([name]);
            self.check.report(finding);
        } else {
            let own = std::mem::replace(&mut datatype, declared.datatype.clone());
            if own.min_length.is_some() || own.max_length.is_some() {
                let message = format!("the length limit on the reference to {name} is left out");
                let help = "move it to the AttributeType, where XDR allows it";
                let finding = rules::FACET_DROPPED.at(&node.span(), message, help);
                let finding = finding.case("on-reference").about([name]);
                self.check.report(finding);
            }
        }
        self.set_aside_prefix(node, &mut common.mapping, &datatype);

        let declared = self.attribute_type_at(target);
        let default = node.value("default").map(SmolStr::from);
        let used = AttributeUse {
            target,
            datatype,
            required: required || declared.required,
            default: default.or_else(|| declared.default.clone()),
            mapping: common.mapping.over(&declared.mapping).into(),
            stated_elsewhere: common.stated_elsewhere,
            notes: common.notes.into(),
            span: node.span(),
        };
        if declared.mapping.over(&common.mapping) != *used.mapping {
            let finding = overridden(&declared.name, &used.span);
            self.check.report(finding);
        }
        Some(used)
    }

    fn is_required(&mut self, node: Node) -> bool {
        self.keyword(node, "required", &[("yes", true), ("no", false)]) == Some(true)
    }
}
