//! The `CREATE XML SCHEMA COLLECTION` statement.

use std::fmt;
use std::str::FromStr;

use crate::database::Relation;
use crate::database::literal::{is_misread, xml_constant};
use crate::diagnostics::{Refusal, rules};
use crate::input::limits;
use crate::input::source::Source;
use crate::input::xml::Node;

/// The name of an XML schema collection, with or without its SQL schema. It prints with brackets
/// where T-SQL needs them.
///
/// ```
/// let name: xdr2xsd::CollectionName = "Sales.Order Forms".parse()?;
/// assert_eq!(name.to_string(), "Sales.[Order Forms]");
/// # Ok::<(), xdr2xsd::Refusal>(())
/// ```
#[derive(Clone, Debug)]
pub struct CollectionName(Relation);

impl FromStr for CollectionName {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let fits = |name: &Relation| {
            name.schema()
                .into_iter()
                .chain([&name.name])
                .all(|part| part.as_str().chars().count() <= limits::IDENTIFIER_CHARS)
        };
        let is_printable = !text.contains(char::is_control) && !is_misread(text);
        Relation::parse(text)
            .filter(|name| is_printable && name.database().is_empty() && fits(name))
            .map(Self)
            .ok_or_else(|| {
                let span = Source::from_text("<name>", text).span(0..text.len());
                let help = format!(
                    "write NAME or SCHEMA.NAME, each of at most {} characters",
                    limits::IDENTIFIER_CHARS
                );
                rules::INVALID_VALUE
                    .at(&span, "this is not a valid name for a collection", help)
                    .into()
            })
    }
}

impl fmt::Display for CollectionName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The statement for some `xsd:schema` elements. The server follows no `schemaLocation`, so all go
/// in one literal. They are reversed, so that a file precedes the one that links to it.
pub fn script(name: &CollectionName, roots: &[Node]) -> String {
    let reversed = roots.iter().rev();
    let schemas: Vec<_> = reversed
        .map(|root| &root.document.source.text[root.extent().range()])
        .collect();
    let text = xml_constant(&format!("\n{}\n", schemas.join("\n")));
    format!("CREATE XML SCHEMA COLLECTION {name} AS {text};\n")
}
