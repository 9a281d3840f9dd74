//! Chooses the XSD type and the `sql:datatype` of a column node.

use super::Converter;
use super::validation::Departure;
use super::writer::Element;
use crate::diagnostics::rules;
use crate::input::source::Span;
use crate::options::TypePolicy;
use crate::schema::xdr::model::{Annotations, Datatype};
use crate::types::{SqlType, XdrType, XsdType};

/// A node that maps a column.
pub struct Column<'a> {
    /// `City` or `@ID`.
    pub label: &'a str,
    pub datatype: &'a Datatype,
    pub mapping: &'a Annotations,
    pub default: Option<&'a str>,
    /// Whether the XSD can give this node a type of its own.
    pub can_retype: bool,
    pub span: &'a Span,
}

pub struct Typed {
    pub xsd: Option<XsdType>,
    pub datatype: Option<String>,
}

pub fn builtin(xsd: XsdType) -> String {
    format!("xsd:{}", xsd.name())
}

impl Converter<'_> {
    pub(super) fn choose_type(&mut self, column: &Column) -> Typed {
        let declared = column.datatype.base;
        let mut typed = Typed {
            xsd: declared.map(XdrType::xsd),
            datatype: column.mapping.datatype.as_deref().map(String::from),
        };
        if self.settings.types == TypePolicy::Preserve
            || !self.settings.mapping
            || column.mapping.map_field == Some(false)
        {
            return typed;
        }
        let sql_type = match (
            &typed.datatype,
            self.settings.columns.types.get(&column.span.key()),
        ) {
            (Some(stated), _) => SqlType::parse(stated),
            (None, Some(Some(listed))) => {
                typed.datatype = listed.base.natural().map(|_| listed.to_string());
                Some(listed.clone())
            }
            (None, Some(None)) if declared.is_none() => {
                let cause = "it maps columns of different types in different places";
                self.left_untyped(
                    column,
                    cause,
                    "declare a separate ElementType for each table",
                );
                None
            }
            (None, Some(None)) => None,
            (None, None) => {
                typed.datatype = self.assumed_datatype(column);
                None
            }
        };
        if declared.is_none() && column.can_retype {
            typed.xsd = sql_type.and_then(|sql_type| self.natural_type(column, &sql_type));
        }
        typed
    }

    fn natural_type(&mut self, column: &Column, sql_type: &SqlType) -> Option<XsdType> {
        let natural = sql_type.base.natural()?.xsd();
        let cause = if let Some(query) = self.settings.columns.keep_untyped.get(&column.span.key())
        {
            format!("as {} it would change the query {query}", builtin(natural))
        } else if let Some(default) = column.default.filter(|default| !natural.accepts(default)) {
            format!("its default \"{default}\" is no {}", builtin(natural))
        } else if self.namesakes.contains(&column.span.key()) {
            "its parent lists it again for a column of another type, and XSD gives both one type"
                .into()
        } else if column.mapping.url_encode == Some(true) {
            // What is output is a URL, not a value of the column's type.
            return None;
        } else {
            return Some(natural);
        };
        self.left_untyped(
            column,
            &cause,
            "nothing to do; to give it the type, remove that cause and convert again",
        );
        None
    }

    fn left_untyped(&mut self, column: &Column, cause: &str, help: &str) {
        self.findings.push(rules::LEFT_UNTYPED.at(
            column.span,
            format!("{} stays untyped: {cause}", column.label),
            help,
        ));
    }

    fn assumed_datatype(&mut self, column: &Column) -> Option<String> {
        let declared = column
            .datatype
            .base
            .filter(|_| self.settings.types == TypePolicy::Infer)?;
        let implied = declared
            .implied_sql()
            .filter(|_| !self.settings.columns.contested.contains(&column.span.key()))?
            .name();
        let message = format!(
            "{} is {}, so its column was assumed to be {implied}",
            column.label,
            declared.name()
        );
        let help = "check the column, or pass --catalog; a wrong sql:datatype makes SQLXML skip a conversion that it needs";
        self.findings
            .push(rules::DATATYPE_ASSUMED.at(column.span, message, help));
        Some(implied.into())
    }

    /// The `xsd:restriction` that a datatype's facets need, if any.
    pub(super) fn restriction(
        &mut self,
        base: XsdType,
        datatype: &Datatype,
        label: &str,
        span: &Span,
    ) -> Option<Element> {
        if self.is_plain() {
            return self.plain_restriction(datatype, label, span);
        }
        let mut restriction = Element::new("xsd:restriction").with("base", builtin(base));
        for value in &datatype.values {
            restriction.push(Element::new("xsd:enumeration").with("value", value));
        }
        let lengths = [
            ("xsd:minLength", datatype.min_length),
            ("xsd:maxLength", datatype.max_length),
        ];
        let lengths = lengths
            .into_iter()
            .filter_map(|(facet, length)| Some((facet, length?.min(i32::MAX as u32))));
        if datatype.values.is_empty()
            && datatype.base.is_some()
            && (base.is_a(XsdType::String) || base == XsdType::AnyUri)
        {
            lengths.for_each(|(facet, length)| {
                restriction.push(Element::new(facet).with("value", length.to_string()))
            });
        } else if lengths.count() > 0 {
            self.depart(Departure::LengthUnchecked, label, span);
            let message =
                format!("the length limit of {label} is left out: XSD cannot say it for this type");
            self.findings.push(rules::FACET_DROPPED.at(
                span,
                message,
                "nothing to do for SQLXML, which does not check lengths",
            ));
        }
        (!restriction.is_empty()).then_some(restriction)
    }

    /// The name of the type for a datatype that has no facets.
    pub(super) fn unrestricted(
        &mut self,
        base: XsdType,
        datatype: &Datatype,
        label: &str,
        span: &Span,
    ) -> String {
        if self.is_plain() {
            self.plain_type(datatype.base, label, span)
        } else {
            builtin(base)
        }
    }

    /// The name of the type for a top-level declaration's text: the built-in one, or a named restriction of it.
    pub(super) fn simple_type(
        &mut self,
        base: XsdType,
        datatype: &Datatype,
        name: &str,
        span: &Span,
    ) -> String {
        if let Some((known, _)) = self.simple_types.get(&span.key()) {
            return known.clone();
        }
        let Some(restriction) = self.restriction(base, datatype, name, span) else {
            return self.unrestricted(base, datatype, name, span);
        };
        let type_name = self.type_names.claim(format!("{name}Value"));
        let definition = Element::new("xsd:simpleType")
            .with("name", &type_name)
            .holding(restriction);
        self.simple_types
            .insert(span.key(), (type_name.clone(), definition));
        type_name
    }
}
