//! Chooses the XSD type and the `sql:datatype` of a node that maps a column.

use super::Converter;
use super::columns::{ColumnFacts, Listed};
use super::simple_types::builtin;
use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::options::TypePolicy;
use crate::schema::xdr::model::Annotations;
use crate::shred::{Declared, Writer, is_binary};
use crate::types::{SqlBase, SqlType, Typing, XdrType, XsdType};

/// An element or attribute that maps a column.
pub struct ColumnNode<'a> {
    /// `City` or `@ID`.
    pub label: &'a str,
    /// Its `dt:type`.
    pub declared: Option<XdrType>,
    pub mapping: &'a Annotations,
    pub default: Option<&'a str>,
    /// Whether the XSD can give this node a type of its own.
    pub can_retype: bool,
    /// What the XSD must say of it if it gets no type.
    pub without_type: Option<XsdType>,
    pub span: &'a Span,
}

pub struct ChosenType {
    pub xsd: Option<XsdType>,
    /// Its `sql:datatype`.
    pub datatype: Option<String>,
}

impl Converter<'_> {
    /// What the XDR states is always kept. A `sql:datatype` and then a type are added where they do
    /// no harm.
    pub(super) fn choose_type(&mut self, node: &ColumnNode) -> ChosenType {
        let mut chosen = ChosenType {
            xsd: node.declared.map(XdrType::xsd),
            datatype: node.mapping.datatype.as_deref().map(String::from),
        };
        let Some(facts) = self.settings.columns.get(node.span.key()) else {
            return chosen;
        };
        if chosen.datatype.is_none() {
            chosen.datatype = self.added_datatype(node, facts);
        }
        let wants_type = node.declared.is_none() && self.settings.types != TypePolicy::Preserve;
        if !wants_type || !node.can_retype {
            return chosen;
        }
        if let Some(note) = without_one_type(node, &facts.listed) {
            self.findings.push(note);
        } else if let Some(natural) = natural_type(node, facts) {
            let typed = node.in_xsd(Some(natural), chosen.datatype.as_deref());
            match self.objection(node, facts, natural, typed) {
                Some(note) => self.findings.push(note),
                None => chosen.xsd = Some(natural),
            }
        }
        chosen
    }

    /// The `sql:datatype` that the catalog gives, or that `--types infer` assumes.
    fn added_datatype(&mut self, node: &ColumnNode, facts: &ColumnFacts) -> Option<String> {
        let xsd = node.declared.map(XdrType::xsd);
        let is_url = node.mapping.url_encode == Some(true);
        let is_binary_typed = matches!(xsd, Some(XsdType::HexBinary | XsdType::Base64Binary));
        let datatype = match &facts.listed {
            // A URL is output, so this would only make an updategram decode the node as base64.
            Listed::As(listed) if is_url && is_binary(listed.base) && !is_binary_typed => {
                return None;
            }
            // As `xml`, the column would be read and written as markup, where XDR has text.
            Listed::As(listed) if listed.base == SqlBase::Xml => return None,
            Listed::As(listed) if listed.base.natural().is_some() => listed.to_string(),
            Listed::Nowhere if self.settings.types == TypePolicy::Infer && !facts.is_contested => {
                node.declared?.implied_sql()?.name().to_owned()
            }
            _ => return None,
        };
        let stated = node.in_xsd(xsd, None);
        let amended = node.in_xsd(xsd, Some(&datatype));
        if self.changes_writes(node, amended) && !self.fixes_writes(node, stated, amended) {
            return None;
        }
        if let (Listed::Nowhere, Some(declared)) = (&facts.listed, node.declared) {
            self.findings.push(assumed(node, declared, &datatype));
        }
        Some(datatype)
    }

    /// The note for a node that must not get its natural type, with which it would be `typed`.
    fn objection(
        &self,
        node: &ColumnNode,
        facts: &ColumnFacts,
        natural: XsdType,
        typed: Declared,
    ) -> Option<Finding> {
        let help = "nothing to do: without the type it works as before";
        let note = |case, cause: &str| left_untyped(node, cause, help).case(case);
        let name = builtin(natural);
        let label = node.label;
        if let Some(query) = &facts.changed_query {
            let cause = format!("as {name} it could change what {query} returns");
            Some(note("query", &cause).about([&name, query]))
        } else if let Some(default) = node.default.filter(|default| !natural.accepts(default)) {
            let cause = format!("its default \"{default}\" is not a valid {name}");
            Some(note("default", &cause).about([default, &name]))
        } else if self.sharing_a_type.contains(&node.span.key()) {
            let cause = "its parent lists it again for a column of another type, and XSD gives both one type";
            Some(note("sibling", cause))
        } else if facts.is_key && matches!(natural.typing(), Typing::Number | Typing::Money) {
            let cause = format!(
                "it is a key, and as {name} a lookup like [{label}='7'] would find nothing"
            );
            Some(note("key", &cause))
        } else if self.changes_writes(node, typed) {
            let cause =
                format!("as {name}, bulk load or an updategram could store different values");
            Some(note("writes", &cause))
        } else {
            None
        }
    }

    /// Whether writes must be kept, and the node would be written differently than under the XDR.
    fn changes_writes(&self, node: &ColumnNode, in_xsd: Declared) -> bool {
        let is_alike = |writer| node.in_xdr().writes_like(in_xsd, writer);
        self.settings.keeps_writes && !Writer::BOTH.into_iter().all(is_alike)
    }

    /// Whether the site's own writers write as before under `amended`, and not under `stated`. That
    /// outweighs what `amended` does to a writer which the site is not known to use.
    fn fixes_writes(&self, node: &ColumnNode, stated: Declared, amended: Declared) -> bool {
        let keeps_all = |in_xsd| {
            let mut writers = self.settings.writers.iter();
            writers.all(|writer| node.in_xdr().change(in_xsd, *writer).is_none())
        };
        !keeps_all(stated) && keeps_all(amended)
    }
}

impl ColumnNode<'_> {
    fn in_xdr(&self) -> Declared {
        Declared::in_xdr(self.declared, sql_base(self.mapping.datatype.as_deref()))
    }

    fn in_xsd(&self, xsd: Option<XsdType>, datatype: Option<&str>) -> Declared {
        Declared::in_xsd(xsd.or(self.without_type), sql_base(datatype))
    }
}

/// The note for a node whose columns are not known to have one SQL type.
fn without_one_type(node: &ColumnNode, listed: &Listed) -> Option<Finding> {
    match listed {
        Listed::As(_) | Listed::Nowhere => None,
        Listed::Variously => {
            let cause = "it maps columns of different types in different places";
            let help = "nothing to do; to give it types, declare an ElementType for each table";
            Some(left_untyped(node, cause, help).case("several-types"))
        }
        Listed::InPart => {
            let cause = "it is used with several tables, and the catalog has its column's type for only some";
            let help = "nothing to do; to give it a type, export the catalog with its views";
            Some(left_untyped(node, cause, help).case("partly-listed"))
        }
    }
}

fn natural_type(node: &ColumnNode, facts: &ColumnFacts) -> Option<XsdType> {
    let sql_type = match &facts.listed {
        // What is output is a URL, not a value of the column's type.
        _ if node.mapping.url_encode == Some(true) => return None,
        Listed::As(listed) => listed,
        _ => facts.stated.as_ref()?,
    };
    Some(sql_type.base.natural()?.xsd())
}

fn sql_base(datatype: Option<&str>) -> Option<SqlBase> {
    Some(SqlType::parse(datatype?)?.base)
}

fn left_untyped(node: &ColumnNode, cause: &str, help: &str) -> Finding {
    let message = format!("{} stays untyped: {cause}", node.label);
    let finding = rules::LEFT_UNTYPED.at(node.span, message, help);
    finding.about([node.label])
}

fn assumed(node: &ColumnNode, declared: XdrType, datatype: &str) -> Finding {
    let label = node.label;
    let declared = declared.name();
    let message = format!("{label} is {declared}, so its column was assumed to be {datatype}");
    let help = "no --catalog lists the column, so check its type; a wrong sql:datatype makes SQLXML skip a conversion that it needs";
    let finding = rules::DATATYPE_ASSUMED.at(node.span, message, help);
    finding.about([label, declared, datatype])
}
