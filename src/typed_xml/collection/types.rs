//! The types that a collection refuses or narrows, and those that XQuery cannot cast.

use rustc_hash::FxHashMap;

use super::{components, refused, subject};
use crate::diagnostics::{Finding, Rule, rules};
use crate::input::source::{Span, SpanKey};
use crate::input::xml::{Node, ns};
use crate::schema::xsd::Schema;
use crate::schema::xsd::model::{Derivation, Type, TypeBody, TypeId};
use crate::typed_xml::xquery::{DECIMAL_DIGITS, SimpleTypes, Variety, canonical};
use crate::types::{Decimal, XsdType};

pub fn check(root: Node, schema: &Schema) -> Vec<Finding> {
    let defined = schema
        .types
        .iter()
        .enumerate()
        .map(|(at, definition)| (definition.span.key(), TypeId(at)))
        .collect();
    let mut check = Check {
        schema,
        simple: SimpleTypes::new(schema),
        defined,
        findings: Vec::new(),
    };
    for node in components(root) {
        check.notation(node);
        match node.local() {
            "element" | "attribute" => check.declaration(node),
            "simpleType" | "complexType" => check.definition(node),
            _ => {}
        }
    }
    check
        .findings
        .into_iter()
        .chain(check.simple.unread_patterns())
        .collect()
}

struct Check<'s> {
    schema: &'s Schema,
    simple: SimpleTypes<'s>,
    /// Each type, by the place that defines it.
    defined: FxHashMap<SpanKey, TypeId>,
    findings: Vec<Finding>,
}

impl Check<'_> {
    fn refuse(&mut self, node: Node, fault: &str, help: &str) {
        self.findings.push(refused(node, &node.span(), fault, help));
    }

    fn warn(&mut self, rule: &Rule, node: Node, fault: &str, help: &str) {
        self.findings
            .push(rule.at(&node.span(), format!("{} {fault}", subject(node)), help));
    }

    fn notation(&mut self, node: Node) {
        let names = ["type", "base", "itemType", "memberTypes"]
            .into_iter()
            .filter_map(|name| node.value(name));
        let mut named = names
            .flat_map(str::split_whitespace)
            .filter_map(|name| node.expand(name));
        if named.any(|name| name.namespace == ns::XSD && name.local == "NOTATION") {
            self.refuse(node, "uses xsd:NOTATION", "use xsd:NCName or xsd:string");
        }
    }

    fn defined_at(&self, node: Node) -> Option<TypeId> {
        self.defined.get(&node.span().key()).copied()
    }

    fn declaration(&mut self, node: Node) {
        let of = match node.value("type") {
            Some(written) => node
                .expand(written)
                .and_then(|name| self.schema.find_type(&name)),
            None => node
                .elements()
                .find_map(|child| self.defined_at(child))
                .map(Type::Defined),
        };
        let Some(of) = of else { return };
        let builtin = self.schema.builtin(of);
        if node.local() == "element"
            && matches!(builtin, XsdType::Id | XsdType::IdRef | XsdType::IdRefs)
        {
            let plain = if builtin == XsdType::IdRefs {
                "NMTOKENS"
            } else {
                "NMTOKEN"
            };
            let help = format!("make it an attribute, or give it the type xsd:{plain}");
            self.refuse(
                node,
                &format!("is an element of the type xsd:{}", builtin.name()),
                &help,
            );
        }
        for stated in ["default", "fixed"]
            .into_iter()
            .filter_map(|name| node.attribute("", name))
        {
            self.stated_value(node, &stated.span(), of, stated.value(), true);
        }
        if self.simple.may_be_list(of) {
            let list = builtin
                .list_item()
                .map(|_| format!(" (xsd:{})", builtin.name()))
                .unwrap_or_default();
            let help = "in queries, cast one item at a time: data(...)[1] cast as xs:string?";
            self.warn(
                &rules::UNCASTABLE_NODE,
                node,
                &format!("is a list{list}, which XQuery cannot cast"),
                help,
            );
        } else if builtin == XsdType::QName {
            let help = "if queries must cast it, declare it xsd:string";
            self.warn(
                &rules::UNCASTABLE_NODE,
                node,
                "is an xsd:QName, which XQuery cannot cast",
                help,
            );
        }
        self.narrowing(node, of);
    }

    fn narrowing(&mut self, node: Node, of: Type) {
        let (whole, places) = DECIMAL_DIGITS;
        let mut narrowed: Vec<_> = self.simple.atom_types(of);
        narrowed.retain(|of| !self.fits_decimal(*of));
        let mut builtins: Vec<_> = narrowed
            .into_iter()
            .map(|of| self.schema.builtin(of))
            .collect();
        builtins.sort_unstable();
        builtins.dedup();
        for builtin in builtins {
            let kept = match builtin {
                XsdType::Decimal => {
                    format!("{whole} digits before the point and {places} after it")
                }
                XsdType::DateTime | XsdType::Time => "seconds to 100 ns".into(),
                XsdType::Duration => "seconds to 1 ms".into(),
                _ => continue,
            };
            let fault = format!(
                "is an xsd:{}, of which a collection keeps {kept}",
                builtin.name()
            );
            self.warn(
                &rules::COLLECTION_NARROWED,
                node,
                &fault,
                "if your data is finer than that, declare it xsd:string",
            );
        }
    }

    /// Whether facets keep every value within numeric(38, 10).
    fn fits_decimal(&self, of: Type) -> bool {
        let within = |names: &[&str], most: usize, size: fn(&str) -> Option<usize>| {
            let facets = self
                .schema
                .ancestry(of)
                .flat_map(|ancestor| self.schema.facets(ancestor));
            facets
                .filter(|facet| names.contains(&facet.name.as_str()))
                .filter_map(|facet| size(facet.value.trim()))
                .any(|size| size <= most)
        };
        let (stated, whole_digits) = (
            |text: &str| text.parse().ok(),
            |text: &str| Some(Decimal::parse(text)?.digits().0),
        );
        let (whole, places) = DECIMAL_DIGITS;
        let bounded = within(&["minInclusive", "minExclusive"], whole, whole_digits)
            && within(&["maxInclusive", "maxExclusive"], whole, whole_digits);
        within(&["fractionDigits", "totalDigits"], places, stated)
            && (bounded || within(&["totalDigits"], whole, stated))
    }

    fn definition(&mut self, node: Node) {
        let Some(id) = self.defined_at(node) else {
            return;
        };
        let schema = self.schema;
        let of = Type::Defined(id);
        let is_qname = |of| schema.builtin(of) == XsdType::QName;
        match &schema.types[id.0].body {
            TypeBody::Union { members }
                if members
                    .iter()
                    .map(|member| schema.resolve(member))
                    .any(is_qname) =>
            {
                self.refuse(
                    node,
                    "is a union with xsd:QName as a member",
                    "use xsd:Name in its place",
                );
            }
            TypeBody::Restriction { .. } => self.restriction(node, of),
            TypeBody::Complex(complex)
                if complex.simple_content
                    && matches!(complex.base, Some((Derivation::Restriction, _))) =>
            {
                self.restriction(node, of);
            }
            _ => {}
        }
    }

    fn restriction(&mut self, node: Node, of: Type) {
        let builtin = self.schema.builtin(of);
        let facets = self.schema.facets(of);
        match self.simple.variety(of) {
            Variety::Union(_) => self.refuse(
                node,
                "restricts a union",
                "restrict the members, and unite those",
            ),
            Variety::Complex => self.refuse(
                node,
                "restricts mixed content to simple content",
                "extend the simple type instead",
            ),
            _ if builtin == XsdType::QName => {
                self.refuse(node, "restricts xsd:QName", "restrict xsd:Name instead")
            }
            _ => {}
        }
        for facet in facets.iter().filter(|facet| facet.name != "pattern") {
            self.stated_value(
                node,
                &facet.span,
                of,
                &facet.value,
                facet.name == "enumeration",
            );
        }
        let has = |name: &str| facets.iter().any(|facet| facet.name == name);
        let is_text =
            builtin.is_a(XsdType::String) || builtin.is_untyped() || builtin.list_item().is_some();
        if has("pattern") && !has("enumeration") && !is_text && builtin != XsdType::AnyUri {
            let fault = format!(
                "puts a pattern on xsd:{}, whose values are stored in canonical form",
                builtin.name()
            );
            let help = "a value is refused if its canonical form breaks the pattern; remove it, or restrict xsd:string";
            self.warn(&rules::CANONICAL_PATTERN, node, &fault, help);
        }
    }

    /// A value that the schema itself states. A bound need not be one of the type's values.
    fn stated_value(&mut self, node: Node, span: &Span, of: Type, text: &str, is_member: bool) {
        let builtin = self.schema.builtin(of);
        let text = self.simple.white_space(of).apply(text);
        if text == "NaN" && matches!(builtin, XsdType::Float | XsdType::Double) {
            return self
                .findings
                .push(refused(node, span, "has the value NaN", "remove it"));
        }
        if !is_member {
            return;
        }
        let Some(value) = builtin.read(&text) else {
            return;
        };
        let stored = canonical(&value, builtin);
        let fault = match [&*text, &stored].map(|form| self.simple.broken_pattern(of, form)) {
            [Some(pattern), _] => format!("has the value {text} against its own pattern {pattern}"),
            [_, Some(pattern)] => {
                format!(
                    "has the value {text}, stored as {stored}, against its own pattern {pattern}"
                )
            }
            _ => return,
        };
        self.findings.push(refused(
            node,
            span,
            &fault,
            "widen the pattern, or remove the value",
        ));
    }
}
