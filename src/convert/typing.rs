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

#[derive(Clone)]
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
            chosen.datatype = self.added_datatype(node, facts, &chosen);
        }
        let wants_type = node.declared.is_none() && self.settings.types != TypePolicy::Preserve;
        if wants_type && node.can_retype {
            chosen.xsd = self.natural_type(node, facts, &chosen);
        }
        chosen
    }

    /// The `sql:datatype` that the catalog gives, or that `--types infer` assumes.
    fn added_datatype(
        &mut self,
        node: &ColumnNode,
        facts: &ColumnFacts,
        stated: &ChosenType,
    ) -> Option<String> {
        let is_url = node.mapping.url_encode == Some(true);
        let datatype = match &facts.listed {
            // A URL is output, so this would only make an updategram decode the node as base64.
            Listed::As(listed) if is_url && is_binary(listed.base) && !is_binary_typed(stated) => {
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
        let with_datatype = ChosenType {
            xsd: stated.xsd,
            datatype: Some(datatype.clone()),
        };
        if self.changes_writes(node, &with_datatype)
            && !self.fixes_writes(node, stated, &with_datatype)
        {
            return None;
        }
        if let (Listed::Nowhere, Some(declared)) = (&facts.listed, node.declared) {
            self.findings.push(assumed(node, declared, &datatype));
        }
        Some(datatype)
    }

    fn natural_type(
        &mut self,
        node: &ColumnNode,
        facts: &ColumnFacts,
        untyped: &ChosenType,
    ) -> Option<XsdType> {
        let sql_type = match &facts.listed {
            Listed::As(listed) => listed,
            Listed::Nowhere => facts.stated.as_ref()?,
            Listed::Variously => {
                let cause = "it maps columns of different types in different places";
                let help = "nothing to do; to give it types, declare an ElementType for each table";
                self.findings
                    .push(left_untyped(node, cause, help).case("several-types"));
                return None;
            }
            Listed::InPart => {
                let cause = "it is used with several tables, and the catalog has its column's type for only some";
                let help = "nothing to do; to give it a type, export the catalog with its views";
                self.findings
                    .push(left_untyped(node, cause, help).case("partly-listed"));
                return None;
            }
        };
        // What is output is a URL, not a value of the column's type.
        if node.mapping.url_encode == Some(true) {
            return None;
        }
        let natural = sql_type.base.natural()?.xsd();
        match self.objection(node, facts, natural, untyped) {
            Some(finding) => {
                self.findings.push(finding);
                None
            }
            None => Some(natural),
        }
    }

    /// The note for a node that must not get its natural type.
    fn objection(
        &self,
        node: &ColumnNode,
        facts: &ColumnFacts,
        natural: XsdType,
        untyped: &ChosenType,
    ) -> Option<Finding> {
        const HELP: &str = "nothing to do: without the type it works as before";
        let name = builtin(natural);
        if let Some(query) = &facts.changed_query {
            let cause = format!("as {name} it could change what {query} returns");
            return Some(
                left_untyped(node, &cause, HELP)
                    .about([&name, query])
                    .case("query"),
            );
        }
        if let Some(default) = node.default.filter(|default| !natural.accepts(default)) {
            let cause = format!("its default \"{default}\" is not a valid {name}");
            return Some(
                left_untyped(node, &cause, HELP)
                    .about([default, &name])
                    .case("default"),
            );
        }
        if self.sharing_a_type.contains(&node.span.key()) {
            let cause = "its parent lists it again for a column of another type, and XSD gives both one type";
            return Some(left_untyped(node, cause, HELP).case("sibling"));
        }
        if facts.is_key && matches!(natural.typing(), Typing::Number | Typing::Money) {
            let label = node.label;
            let cause = format!(
                "it is a key, and as {name} a lookup like [{label}='7'] would find nothing"
            );
            return Some(left_untyped(node, &cause, HELP).case("key"));
        }
        let typed = ChosenType {
            xsd: Some(natural),
            ..untyped.clone()
        };
        if self.changes_writes(node, &typed) {
            let cause =
                format!("as {name}, bulk load or an updategram could store different values");
            return Some(left_untyped(node, &cause, HELP).case("writes"));
        }
        None
    }

    /// Whether writes must be kept, and the node would be written differently than under the XDR.
    fn changes_writes(&self, node: &ColumnNode, chosen: &ChosenType) -> bool {
        let is_alike = |writer| node.in_xdr().writes_like(node.in_xsd(chosen), writer);
        self.settings.keeps_writes && !Writer::BOTH.into_iter().all(is_alike)
    }

    /// Whether the site's own writers write as before under `amended`, and not under `stated`. That
    /// outweighs what `amended` does to a writer which the site is not known to use.
    fn fixes_writes(&self, node: &ColumnNode, stated: &ChosenType, amended: &ChosenType) -> bool {
        let keeps_all = |chosen| {
            let mut writers = self.settings.writers.iter();
            writers.all(|writer| node.in_xdr().change(node.in_xsd(chosen), *writer).is_none())
        };
        !keeps_all(stated) && keeps_all(amended)
    }
}

impl ColumnNode<'_> {
    fn in_xdr(&self) -> Declared {
        Declared::in_xdr(self.declared, sql_base(self.mapping.datatype.as_deref()))
    }

    fn in_xsd(&self, chosen: &ChosenType) -> Declared {
        let xsd = chosen.xsd.or(self.without_type);
        Declared::in_xsd(xsd, sql_base(chosen.datatype.as_deref()))
    }
}

fn is_binary_typed(chosen: &ChosenType) -> bool {
    matches!(chosen.xsd, Some(XsdType::HexBinary | XsdType::Base64Binary))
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
