//! The `CREATE XML SCHEMA COLLECTION` statement.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use crate::database::literal::{is_misread, xml_constant};
use crate::database::{Ident, Relation};
use crate::diagnostics::{Refusal, rules};
use crate::input::limits::IDENTIFIER_CHARS;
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
        let fits = |part: &Ident| part.as_str().chars().count() <= IDENTIFIER_CHARS;
        if let Some(name) = Relation::parse(text)
            && name.database().is_empty()
            && name.schema().is_none_or(fits)
            && fits(&name.name)
            && !text.contains(char::is_control)
            && !is_misread(text)
        {
            return Ok(Self(name));
        }
        let span = Source::from_text("<name>", text).span(0..text.len());
        let message = "this is not a valid name for a collection";
        let help =
            format!("write NAME or SCHEMA.NAME, each of at most {IDENTIFIER_CHARS} characters");
        Err(rules::INVALID_VALUE.at(&span, message, help).into())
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
    let markup = |root: &Node| root.document.source.text[root.extent().range()].to_owned();
    let schemas = roots.iter().rev().map(markup).join("\n");
    let text = xml_constant(&format!("\n{schemas}\n"));
    format!("CREATE XML SCHEMA COLLECTION {name} AS {text};\n")
}
