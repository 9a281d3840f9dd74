//! The types and values that a collection refuses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{SHOWN_CHARS, components, markup, narrowing, refused, subject};
use crate::diagnostics::counts::shorten;
use crate::diagnostics::{Finding, rules};
use crate::input::source::{Span, SpanKey};
use crate::input::xml::{Node, ns};
use crate::schema::xsd::Schema;
use crate::schema::xsd::model::{ComplexType, Type, TypeBody, TypeId, Usage};
use crate::typed_xml::xquery::{DECIMAL_DIGITS, Types, Variety, canonical, check_limits};
use crate::types::XsdType;
use crate::view::Kind;

/// What a collection makes of some files, each in document order. `schema` has their declarations.
pub fn check(roots: &[Node], schema: &Schema) -> Vec<Finding> {
    let stated = types_by_place(schema);
    let mut check = Check {
        schema,
        types: Types::new(schema),
        ambiguous: FxHashSet::default(),
        typeless: Vec::new(),
        findings: Vec::new(),
    };
    for root in roots {
        let first = check.findings.len();
        check.findings.extend(markup::check(*root));
        for node in components(*root) {
            check.notation(node);
            match (node.local(), stated.get(&node.span().key())) {
                ("element" | "attribute", Some(of)) => check.declaration(node, *of),
                ("simpleType" | "complexType", Some(Type::Defined(id))) => {
                    check.definition(node, *id);
                }
                _ => {}
            }
        }
        let in_file = &mut check.findings[first..];
        in_file.sort_by_key(|finding| (finding.location.line, finding.location.column));
    }
    check.findings.extend(check.types.unread_patterns());
    check.findings.extend(narrowing::typeless(&check.typeless));
    check.findings
}

/// The type that each definition, declaration and reference to an attribute states.
fn types_by_place(schema: &Schema) -> FxHashMap<SpanKey, Type> {
    let mut types = FxHashMap::default();
    for (at, definition) in schema.types.iter().enumerate() {
        types.insert(definition.span.key(), Type::Defined(TypeId(at)));
    }
    for declared in schema.declarations() {
        if declared.kind == Kind::Attribute || !declared.is_reference {
            types.insert(declared.span.key(), schema.type_of(declared));
        }
    }
    types
}

struct Check<'s, 'd> {
    schema: &'s Schema,
    types: Types<'s>,
    /// The ambiguous groups that have been reported. Several types may share one.
    ambiguous: FxHashSet<SpanKey>,
    /// The attributes that have no type.
    typeless: Vec<Node<'d>>,
    findings: Vec<Finding>,
}

impl<'d> Check<'_, 'd> {
    fn refuse(&mut self, node: Node, fault: &str, help: &str) {
        self.findings.push(refused(node, &node.span(), fault, help));
    }

    fn notation(&mut self, node: Node) {
        let lists = ["type", "base", "itemType", "memberTypes"].map(|name| node.value(name));
        let words = lists.into_iter().flatten().flat_map(str::split_whitespace);
        let mut names = words.filter_map(|word| node.expand(word));
        if names.any(|name| name.namespace == ns::XSD && name.local == "NOTATION") {
            self.refuse(node, "uses xsd:NOTATION", "use xsd:NCName or xsd:string");
        }
    }

    fn declaration(&mut self, node: Node<'d>, of: Type) {
        let builtin = self.schema.builtin(of);
        if node.local() == "element" && is_identifier(builtin) {
            let plural = if builtin == XsdType::IdRefs { "S" } else { "" };
            let fault = format!("is an element of the type xsd:{}", builtin.name());
            let help = format!("make it an attribute, or give it the type xsd:NMTOKEN{plural}");
            self.refuse(node, &fault, &help);
        }
        let stated = ["default", "fixed"].map(|name| node.attribute("", name));
        for stated in stated.into_iter().flatten() {
            if builtin == XsdType::QName {
                let fault = format!("is an xsd:QName with a {} value", stated.local());
                self.refuse(node, &fault, "remove the value, or declare it xsd:Name");
            }
            self.stated_value(node, &stated.span(), of, stated.value(), true);
        }
        if node.value("ref").is_some() {
            return;
        }
        let is_attribute = node.local() == "attribute" && node.value("use") != Some("prohibited");
        if is_attribute && self.types.is_typeless(of) {
            self.typeless.push(node);
        }
        let warnings = narrowing::of_declaration(node, of, &self.types);
        self.findings.extend(warnings);
    }

    fn definition(&mut self, node: Node, id: TypeId) {
        let schema = self.schema;
        let of = Type::Defined(id);
        let holds = |builtin| {
            let held = self.types.atom_types(of);
            held.into_iter().any(|of| schema.builtin(of) == builtin)
        };
        match &schema.types[id.0].body {
            TypeBody::Union { .. } if holds(XsdType::QName) => {
                let fault = "is a union with xsd:QName as a member";
                self.refuse(node, fault, "use xsd:Name in its place");
            }
            TypeBody::List { .. } if holds(XsdType::Id) => {
                self.refuse(node, "is a list of xsd:ID", "use xsd:NCName for its items");
            }
            TypeBody::Restriction { .. } => self.restriction(node, of),
            TypeBody::Complex(complex) => self.complex_type(node, of, complex),
            _ => {}
        }
    }

    fn complex_type(&mut self, node: Node, of: Type, complex: &ComplexType) {
        let base = self.schema.base(of).unwrap_or(of);
        let builtin = self.schema.builtin(base);
        let extends_directly = complex.extends && self.schema.complex(base).is_none();
        if extends_directly && builtin == XsdType::AnyType {
            let help = "remove the extension, and list the content in the type itself";
            self.refuse(node, "extends xsd:anyType", help);
        }
        // A type with no name is reported at its element.
        if extends_directly && is_identifier(builtin) && node.value("name").is_some() {
            let fault = format!("extends xsd:{}", builtin.name());
            self.refuse(node, &fault, "extend xsd:NMTOKEN or xsd:NMTOKENS instead");
        }
        if complex.simple_content && !complex.extends {
            self.restriction(node, of);
        }
        let inherited = &self.types.model(base).attributes;
        for attribute in complex.attributes.declarations() {
            if attribute.usage == Usage::Prohibited
                && inherited.iter().all(|known| known.name != attribute.name)
            {
                let name = &attribute.name.local;
                let fault = format!("prohibits the attribute {name} without inheriting it");
                let finding = refused(node, &attribute.span, &fault, "remove the attribute");
                self.findings.push(finding);
            }
        }
        if let Some(group) = self.types.model(of).children.repetition.ambiguous
            && self.ambiguous.insert(group.key())
        {
            let fault = "repeats a group so that an element could be counted in two ways";
            let help =
                "put the count on either the group or its content, or use only 0, 1 and unbounded";
            self.findings.push(refused(node, group, fault, help));
        }
    }

    fn restriction(&mut self, node: Node, of: Type) {
        let builtin = self.schema.builtin(of);
        let variety = self.types.variety(of);
        if let Variety::Union(_) = variety {
            let help = "restrict the members, and unite those";
            self.refuse(node, "restricts a union", help);
        } else if variety == Variety::Complex {
            let help = "extend the simple type instead";
            self.refuse(node, "restricts mixed content to simple content", help);
        } else if builtin == XsdType::QName {
            self.refuse(node, "restricts xsd:QName", "restrict xsd:Name instead");
        }
        let facets = self.schema.facets(of);
        for facet in facets.iter().filter(|facet| facet.name != "pattern") {
            let is_member = facet.name == "enumeration";
            self.stated_value(node, &facet.span, of, &facet.value, is_member);
        }
        let has = |name: &str| facets.iter().any(|facet| facet.name == name);
        if has("totalDigits") || has("fractionDigits") {
            self.digits(node, of);
        }
        let is_text =
            builtin.is_a(XsdType::String) || builtin.is_untyped() || builtin.list_item().is_some();
        if has("pattern") && !has("enumeration") && !is_text && builtin != XsdType::AnyUri {
            let message = format!(
                "{} puts a pattern on xsd:{}, whose values are stored in canonical form",
                subject(node),
                builtin.name()
            );
            let help = "a value is refused if its canonical form breaks the pattern; remove it, or restrict xsd:string";
            let finding = rules::CANONICAL_PATTERN.at(&node.span(), message, help);
            self.findings.push(finding);
        }
    }

    /// Refuses digit facets that numeric(38, 10) cannot honor.
    fn digits(&mut self, node: Node, of: Type) {
        let nearest = |name| self.types.facet(of, name)?.parse::<usize>().ok();
        let (whole, places) = DECIMAL_DIGITS;
        let allowed = match (nearest("totalDigits"), nearest("fractionDigits")) {
            (Some(total), _) if total > whole + places => format!("{total} digits"),
            (_, Some(after)) if after > places => format!("{after} digits after the point"),
            (Some(total), Some(after)) if total > whole + after => {
                format!("{} digits before the point", total - after)
            }
            _ => return,
        };
        let help = format!("allow at most {whole} digits before the point and {places} after it");
        self.refuse(node, &format!("allows {allowed}"), &help);
    }

    /// Why SQL Server cannot hold a value, or an item of a list, as any type that it may have.
    fn broken_limit(&self, of: Type, text: &str) -> Option<String> {
        let items = match self.types.variety(of) {
            Variety::List(_) => text.split_whitespace().collect(),
            _ => vec![text],
        };
        let members = self.types.atom_types(of);
        items.into_iter().find_map(|item| {
            let builtins = members.iter().map(|member| self.schema.builtin(*member));
            let checks = builtins.filter_map(|of| Some(check_limits(&of.read(item)?, of, item)));
            checks.reduce(Result::or)?.err()
        })
    }

    /// A value that the schema itself states. A bound need not be one of the type's values.
    fn stated_value(&mut self, node: Node, span: &Span, of: Type, text: &str, is_member: bool) {
        let text = self.types.white_space(of).apply(text);
        if let Some(cause) = self.broken_limit(of, &text) {
            let help = format!("{cause}; change the value, or remove it");
            let fault = format!("has the value {}", shorten(&text, SHOWN_CHARS));
            return self.findings.push(refused(node, span, &fault, &help));
        }
        let (Some(value), true) = (self.schema.builtin(of).read(&text), is_member) else {
            return;
        };
        let stored = canonical(&value);
        let broken = [&*text, &stored].map(|form| self.types.broken_pattern(of, form));
        let (shown, pattern) = match broken {
            [Some(pattern), _] => (text.to_string(), pattern),
            [_, Some(pattern)] => (format!("{text}, stored as {stored},"), pattern),
            _ => return,
        };
        let fault = format!("has the value {shown} against its own pattern {pattern}");
        let help = "widen the pattern, or remove the value";
        self.findings.push(refused(node, span, &fault, help));
    }
}

fn is_identifier(builtin: XsdType) -> bool {
    matches!(builtin, XsdType::Id | XsdType::IdRef | XsdType::IdRefs)
}
