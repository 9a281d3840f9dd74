//! Generated schemas that are rich in what only writing sees: defaults, converting types,
//! identities, `inverse`.

use std::fmt::Write;

use fastrand::Rng;

use crate::{one_in, pick};

/// An element that maps a table. Its key is the column `id`.
#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub name: String,
    pub table: String,
    pub columns: Vec<Column>,
    pub children: Vec<Element>,
    /// The column that refers to the element around it.
    pub foreign_key: &'static str,
    pub is_inverse: bool,
    pub limit: Option<&'static str>,
    pub has_overflow: bool,
    pub has_key_fields: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub name: String,
    pub field: String,
    pub holds: &'static Holds,
    pub is_attribute: bool,
    pub is_mapped: bool,
    /// The XDR type, and the XSD type.
    pub xml_type: Option<(&'static str, &'static str)>,
    pub has_datatype: bool,
    pub default: Option<&'static str>,
    pub is_required: bool,
    pub prefix: &'static str,
    /// Attributes that only XSD has.
    pub extra: &'static str,
}

/// A column's true type, the XML types that fit it, and values that fit them all.
#[derive(Debug, PartialEq)]
pub struct Holds {
    pub sql_type: &'static str,
    pub xml_types: &'static [(&'static str, &'static str)],
    pub values: &'static [&'static str],
}

const BINARY: &[(&str, &str)] = &[("bin.hex", "hexBinary"), ("bin.base64", "base64Binary")];
pub static HOLDS: [Holds; 9] = [
    Holds {
        sql_type: "int",
        xml_types: &[("i4", "int"), ("string", "string"), ("nmtoken", "NMTOKEN")],
        values: &["1", "2", "30"],
    },
    Holds {
        sql_type: "nvarchar(20)",
        xml_types: &[("string", "string")],
        values: &["dill", "o'k", "", "a & b"],
    },
    Holds {
        sql_type: "money",
        xml_types: &[("fixed.14.4", "decimal"), ("r8", "double")],
        values: &["1.5", "20"],
    },
    Holds {
        sql_type: "varbinary(8)",
        xml_types: BINARY,
        values: &["C0DE", "DEADBEEF"],
    },
    Holds {
        sql_type: "timestamp",
        xml_types: BINARY,
        values: &["00000000000007D1"],
    },
    Holds {
        sql_type: "datetime",
        xml_types: &[("dateTime", "dateTime"), ("string", "string")],
        values: &["2024-03-09T14:30:00.123456", "2024-03-10T08:00:00"],
    },
    Holds {
        sql_type: "date",
        xml_types: &[("date", "date")],
        values: &["2024-03-09"],
    },
    Holds {
        sql_type: "uniqueidentifier",
        xml_types: &[("string", "string")],
        values: &[
            "{0E984725-C51C-4BF4-9960-E1C80E27ABA0}",
            "0E984725-C51C-4BF4-9960-E1C80E27ABA1",
        ],
    },
    Holds {
        sql_type: "xml",
        xml_types: &[("string", "string")],
        values: &["<a>1</a>", "plain"],
    },
];

impl Column {
    pub fn new(name: &str, holds: &'static Holds) -> Self {
        Self {
            name: name.into(),
            field: name.into(),
            holds,
            is_attribute: true,
            is_mapped: true,
            xml_type: None,
            has_datatype: false,
            default: None,
            is_required: false,
            prefix: "",
            extra: "",
        }
    }

    fn random(name: &str, random: &mut Rng) -> Self {
        let holds = &HOLDS[random.usize(..HOLDS.len())];
        let mut column = Self::new(name, holds);
        column.is_attribute = !one_in(random, 3);
        column.is_mapped = !one_in(random, 10);
        column.has_datatype = holds.sql_type != "xml" && random.bool();
        if random.bool() {
            column.xml_type = Some(pick(random, holds.xml_types));
        }
        if column.xml_type == Some(("nmtoken", "NMTOKEN")) {
            column.prefix = "k-";
        }
        if column.is_attribute && one_in(random, 3) {
            column.default = Some(pick(random, holds.values));
            column.is_required = one_in(random, 3);
        }
        column
    }

    fn datatype(&self) -> String {
        optional(
            "sql:datatype",
            self.has_datatype.then_some(self.holds.sql_type),
        )
    }
}

fn optional(attribute: &str, value: Option<&str>) -> String {
    let written = value.map(|value| format!(" {attribute}=\"{}\"", super::escaped(value)));
    written.unwrap_or_default()
}

impl Element {
    pub fn random(name: &str, random: &mut Rng) -> Self {
        let mut columns = vec![Column::new("id", &HOLDS[0])];
        for at in 0..random.usize(1..5) {
            columns.push(Column::random(&format!("{name}c{at}"), random));
        }
        let is_outermost = name.len() == 1;
        let count = if name.len() < 3 {
            random.usize(usize::from(is_outermost)..3)
        } else {
            0
        };
        Self {
            name: name.into(),
            table: format!("T{name}"),
            columns,
            children: (0..count)
                .map(|at| Self::random(&format!("{name}{at}"), random))
                .collect(),
            foreign_key: "up",
            is_inverse: false,
            limit: (!is_outermost && one_in(random, 4)).then_some("a"),
            has_overflow: one_in(random, 5),
            has_key_fields: random.bool(),
        }
    }

    /// The element and all below it.
    pub fn all(&self) -> Vec<&Self> {
        let mut all = vec![self];
        all.extend(self.children.iter().flat_map(Self::all));
        all
    }

    fn annotations(&self) -> String {
        let key = optional("sql:key-fields", self.has_key_fields.then_some("id"));
        let overflow = optional("sql:overflow-field", self.has_overflow.then_some("rest"));
        format!(" sql:relation=\"{}\"{key}{overflow}", self.table)
    }

    fn limit(&self) -> String {
        optional("sql:limit-field", self.limit.and(Some("sort")))
            + &optional("sql:limit-value", self.limit)
    }

    pub fn catalog(&self) -> String {
        let mut script = String::new();
        for element in self.all() {
            write!(
                script,
                "CREATE TABLE {} (up int, sort char(1), rest nvarchar(4000)",
                element.table
            )
            .unwrap();
            for column in &element.columns {
                write!(script, ", {} {}", column.field, column.holds.sql_type).unwrap();
            }
            script.push_str(");\n");
        }
        script
    }

    pub fn xdr(&self) -> String {
        let mut types = String::new();
        for element in self.all() {
            let mut members = String::new();
            for column in &element.columns {
                let name = &column.name;
                let typed = optional("dt:type", column.xml_type.map(|(xdr, _)| xdr));
                let mut mapping = format!(" sql:field=\"{}\"{}", column.field, column.datatype());
                mapping += &optional(
                    "sql:id-prefix",
                    (!column.prefix.is_empty()).then_some(column.prefix),
                );
                mapping += &optional("sql:map-field", (!column.is_mapped).then_some("0"));
                if column.is_attribute {
                    let default = optional("default", column.default)
                        + &optional("required", column.is_required.then_some("yes"));
                    writeln!(members, "<AttributeType name=\"{name}\"{typed}{default}/><attribute type=\"{name}\"{mapping}/>").unwrap();
                } else {
                    writeln!(
                        types,
                        "<ElementType name=\"{name}\" content=\"textOnly\"{typed}/>"
                    )
                    .unwrap();
                    writeln!(members, "<element type=\"{name}\"{mapping}/>").unwrap();
                }
            }
            for child in &element.children {
                let join = format!(
                    "key-relation=\"{}\" key=\"id\" foreign-relation=\"{}\" foreign-key=\"{}\"",
                    element.table, child.table, child.foreign_key
                );
                writeln!(
                    members,
                    "<element type=\"{}\"{}><sql:relationship {join}/></element>",
                    child.name,
                    child.limit()
                )
                .unwrap();
            }
            writeln!(
                types,
                "<ElementType name=\"{}\"{}>\n{members}</ElementType>",
                element.name,
                element.annotations()
            )
            .unwrap();
        }
        format!(
            "<Schema xmlns=\"urn:schemas-microsoft-com:xml-data\" xmlns:dt=\"urn:schemas-microsoft-com:datatypes\" \
             xmlns:sql=\"urn:schemas-microsoft-com:xml-sql\">\n{types}</Schema>"
        )
    }

    pub fn xsd(&self) -> String {
        let mut joins = String::new();
        for element in self.all() {
            for child in &element.children {
                let ends = format!(
                    "parent=\"{}\" parent-key=\"id\" child=\"{}\" child-key=\"{}\"",
                    element.table, child.table, child.foreign_key
                );
                writeln!(
                    joins,
                    "<sql:relationship name=\"to{}\" {ends} inverse=\"{}\"/>",
                    child.name, child.is_inverse
                )
                .unwrap();
            }
        }
        format!(
            "<xsd:schema xmlns:xsd=\"http://www.w3.org/2001/XMLSchema\" xmlns:sql=\"urn:schemas-microsoft-com:mapping-schema\">\n\
             <xsd:annotation><xsd:appinfo>\n{joins}</xsd:appinfo></xsd:annotation>\n{}</xsd:schema>",
            self.xsd_element("")
        )
    }

    fn xsd_element(&self, link: &str) -> String {
        let mut elements = String::new();
        let mut attributes = String::new();
        for column in &self.columns {
            let xsd_type = column
                .xml_type
                .map(|(_, xsd)| xsd)
                .or((!column.is_attribute).then_some("string"));
            let mut written = format!(
                "name=\"{}\" sql:field=\"{}\"{} {}",
                column.name,
                column.field,
                column.datatype(),
                column.extra
            );
            written += &optional(
                "type",
                xsd_type.map(|name| format!("xsd:{name}")).as_deref(),
            );
            written += &optional(
                "sql:prefix",
                (!column.prefix.is_empty()).then_some(column.prefix),
            );
            written += &optional("sql:mapped", (!column.is_mapped).then_some("false"));
            if column.is_attribute {
                writeln!(
                    attributes,
                    "<xsd:attribute {written}{}/>",
                    optional("default", column.default)
                )
                .unwrap();
            } else {
                writeln!(elements, "<xsd:element {written}/>").unwrap();
            }
        }
        for child in &self.children {
            elements += &child.xsd_element(&format!(
                " sql:relationship=\"to{}\"{}",
                child.name,
                child.limit()
            ));
        }
        format!(
            "<xsd:element name=\"{}\"{}{link}><xsd:complexType>\n<xsd:sequence>\n{elements}</xsd:sequence>\n{attributes}</xsd:complexType></xsd:element>\n",
            self.name,
            self.annotations()
        )
    }
}
