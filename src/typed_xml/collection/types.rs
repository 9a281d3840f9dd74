//! The types and values that a collection refuses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{components, narrowing, refused, shortened, subject};
use crate::diagnostics::{Finding, rules};
use crate::input::source::{Span, SpanKey};
use crate::input::xml::{Node, ns};
use crate::schema::xsd::Schema;
use crate::schema::xsd::model::{AttributeItem, ComplexType, Type, TypeBody, TypeId, Usage};
use crate::typed_xml::xquery::{
    DECIMAL_DIGITS, Models, SimpleTypes, Variety, canonical, check_limits,
};
use crate::types::XsdType;

pub struct Check<'s, 'd> {
    schema: &'s Schema,
    simple: SimpleTypes<'s>,
    models: Models<'s>,
    /// Each type, by the place that defines it.
    defined: FxHashMap<SpanKey, TypeId>,
    /// The ambiguous groups that have been reported. Several types may share one.
    ambiguous: FxHashSet<SpanKey>,
    /// The attributes that have no type.
    typeless: Vec<Node<'d>>,
    findings: Vec<Finding>,
}

impl<'s, 'd> Check<'s, 'd> {
    pub fn new(schema: &'s Schema) -> Self {
        let places = schema.types.iter().map(|definition| definition.span.key());
        Self {
            schema,
            simple: SimpleTypes::new(schema),
            models: Models::new(schema),
            defined: places.zip((0..).map(TypeId)).collect(),
            ambiguous: FxHashSet::default(),
            typeless: Vec::new(),
            findings: Vec::new(),
        }
    }

    pub fn file(&mut self, root: Node<'d>) -> Vec<Finding> {
        for node in components(root) {
            self.notation(node);
            match node.local() {
                "element" | "attribute" => self.declaration(node),
                "simpleType" | "complexType" => self.definition(node),
                _ => {}
            }
        }
        std::mem::take(&mut self.findings)
    }

    /// The findings that are given once for all files.
    pub fn finish(self) -> Vec<Finding> {
        let mut findings = self.simple.unread_patterns();
        findings.extend(narrowing::typeless(&self.typeless));
        findings
    }

    fn refuse(&mut self, node: Node, fault: &str, help: &str) {
        self.findings.push(refused(node, &node.span(), fault, help));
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

    /// The type that an element or attribute is given, here or where it is declared.
    fn stated_type(&self, node: Node) -> Option<Type> {
        if let Some(written) = node.value("type") {
            return self.schema.find_type(&node.expand(written)?);
        }
        if let (Some(written), "attribute") = (node.value("ref"), node.local()) {
            let global = self.schema.attributes.get(&node.expand(written)?)?;
            return Some(self.schema.attribute_type(global));
        }
        let inline = node.elements().find_map(|child| self.defined_at(child));
        inline.map(Type::Defined).or_else(|| {
            let head = node.expand(node.value("substitutionGroup")?)?;
            Some(self.schema.element_type(self.schema.elements.get(&head)?))
        })
    }

    fn declaration(&mut self, node: Node<'d>) {
        let of = self.stated_type(node);
        let is_declaration = node.value("ref").is_none();
        if node.local() == "attribute"
            && is_declaration
            && node.value("use") != Some("prohibited")
            && of.is_none_or(|of| self.simple.is_typeless(of))
        {
            self.typeless.push(node);
        }
        let Some(of) = of else { return };
        let builtin = self.schema.builtin(of);
        if node.local() == "element" && is_identifier(builtin) {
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
            if builtin == XsdType::QName {
                let fault = format!("is an xsd:QName with a {} value", stated.local());
                self.refuse(node, &fault, "remove the value, or declare it xsd:Name");
            }
            self.stated_value(node, &stated.span(), of, stated.value(), true);
        }
        if is_declaration {
            self.findings
                .extend(narrowing::of_declaration(node, of, &self.simple));
        }
    }

    fn definition(&mut self, node: Node) {
        let Some(id) = self.defined_at(node) else {
            return;
        };
        let schema = self.schema;
        let of = Type::Defined(id);
        let holds = |member, builtin| {
            let types = self.simple.atom_types(schema.resolve(member));
            types.into_iter().any(|of| schema.builtin(of) == builtin)
        };
        match &schema.types[id.0].body {
            TypeBody::Union { members }
                if members.iter().any(|member| holds(member, XsdType::QName)) =>
            {
                let fault = "is a union with xsd:QName as a member";
                self.refuse(node, fault, "use xsd:Name in its place");
            }
            TypeBody::List { item } if holds(item, XsdType::Id) => {
                self.refuse(node, "is a list of xsd:ID", "use xsd:NCName for its items");
            }
            TypeBody::Restriction { .. } => self.restriction(node, of),
            TypeBody::Complex(complex) => self.complex_type(node, of, complex),
            _ => {}
        }
    }

    fn complex_type(&mut self, node: Node, of: Type, complex: &ComplexType) {
        let schema = self.schema;
        let base = schema.base(of).unwrap_or(of);
        let builtin = schema.builtin(base);
        let extends_directly = complex.extends() && schema.complex(base).is_none();
        if extends_directly && builtin == XsdType::AnyType {
            let help = "remove the extension, and list the content in the type itself";
            self.refuse(node, "extends xsd:anyType", help);
        }
        // A type with no name is reported at its element.
        if extends_directly && is_identifier(builtin) && node.value("name").is_some() {
            let fault = format!("extends xsd:{}", builtin.name());
            self.refuse(node, &fault, "extend xsd:NMTOKEN or xsd:NMTOKENS instead");
        }
        if complex.simple_content && !complex.extends() {
            self.restriction(node, of);
        }
        let inherited = self.models.of(base);
        for item in &complex.attributes.items {
            if let AttributeItem::Attribute(attribute) = item
                && attribute.usage == Usage::Prohibited
                && inherited
                    .attributes
                    .iter()
                    .all(|known| known.name != attribute.name)
            {
                let fault = format!(
                    "prohibits the attribute {} without inheriting it",
                    attribute.name.local
                );
                self.findings.push(refused(
                    node,
                    &attribute.span,
                    &fault,
                    "remove the attribute",
                ));
            }
        }
        if let Some(group) = self.models.of(of).children.repetition.ambiguous
            && self.ambiguous.insert(group.key())
        {
            let fault = "repeats a group so that an element could be counted in two ways";
            let help =
                "put the count on either the group or its content, or use only 0, 1 and unbounded";
            self.findings.push(refused(node, group, fault, help));
        }
    }

    /// Refuses digit facets that numeric(38, 10) cannot honor.
    fn digits(&mut self, node: Node, of: Type) {
        let nearest = |name: &str| {
            let mut facets = self
                .schema
                .ancestry(of)
                .flat_map(|base| self.schema.facets(base));
            let facet = facets.find(|facet| facet.name == name)?;
            facet.value.trim().parse::<usize>().ok()
        };
        let (whole, places) = DECIMAL_DIGITS;
        let fault = match (nearest("totalDigits"), nearest("fractionDigits")) {
            (Some(total), _) if total > whole + places => format!("allows {total} digits"),
            (_, Some(fraction)) if fraction > places => {
                format!("allows {fraction} digits after the point")
            }
            (Some(total), Some(fraction)) if total > whole + fraction => {
                format!("allows {} digits before the point", total - fraction)
            }
            _ => return,
        };
        let help = format!("allow at most {whole} digits before the point and {places} after it");
        self.refuse(node, &fault, &help);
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
            self.findings
                .push(rules::CANONICAL_PATTERN.at(&node.span(), message, help));
        }
    }

    /// Why SQL Server cannot hold a value, or an item of a list, as any type that it may have.
    fn broken_limit(&self, of: Type, text: &str) -> Option<String> {
        let items = match self.simple.variety(of) {
            Variety::List(_) => text.split_whitespace().collect(),
            _ => vec![text],
        };
        items.into_iter().find_map(|item| {
            let mut cause = None;
            for member in self.simple.atom_types(of) {
                let builtin = self.schema.builtin(member);
                match builtin
                    .read(item)
                    .map(|it| check_limits(&it, builtin, item))
                {
                    Some(Ok(())) => return None,
                    Some(Err(broken)) => cause = Some(broken),
                    None => {}
                }
            }
            cause
        })
    }

    /// A value that the schema itself states. A bound need not be one of the type's values.
    fn stated_value(&mut self, node: Node, span: &Span, of: Type, text: &str, is_member: bool) {
        let builtin = self.schema.builtin(of);
        let text = self.simple.white_space(of).apply(text);
        if let Some(cause) = self.broken_limit(of, &text) {
            let help = format!("{cause}; change the value, or remove it");
            let fault = format!("has the value {}", shortened(&text));
            return self.findings.push(refused(node, span, &fault, &help));
        }
        let (Some(value), true) = (builtin.read(&text), is_member) else {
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

fn is_identifier(builtin: XsdType) -> bool {
    matches!(builtin, XsdType::Id | XsdType::IdRef | XsdType::IdRefs)
}
