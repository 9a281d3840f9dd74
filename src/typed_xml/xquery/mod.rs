//! The part of SQL Server's XQuery that concerns types: casts, promotion and sequence types.
//!
//! A query is parsed, given a static type, and only then run, as on the server.

mod ast;
mod atom;
mod build;
mod content;
mod evaluate;
mod facets;
mod names;
mod parse;
mod print;
mod repetition;
mod simple;
mod static_type;
mod tree;
mod typing;
mod validate;

pub use atom::{DECIMAL_DIGITS, canonical, check_limits};
pub use content::Types;
pub use names::{FUNCTIONS, XDT};
pub use simple::Variety;

use self::names::Names;
use crate::diagnostics::{Finding, rules};
use crate::input::limits::XQUERY_WORK;
use crate::input::source::{Source, Span};
use crate::input::xml::Document;
use crate::options::Options;
use crate::schema::xsd::Schema;

/// The first error ends a query.
type Checked<T> = Result<T, Box<Finding>>;

/// An `xml` column that a schema describes.
pub struct TypedColumn {
    pub schema: Schema,
    /// The schema as the validator needs it, if there is a value to validate.
    pub compiled: Option<xsd_schema::SchemaSet>,
    /// Whether it holds exactly one of the schema's global elements, rather than any number.
    pub single_root: bool,
}

/// Gives the result of a query, or its static type if the column is typed and there is no value to
/// run it on.
pub fn answer(
    expression: &str,
    column: Option<&TypedColumn>,
    value: Option<&Document>,
    options: &Options,
    warnings: &mut Vec<Finding>,
) -> Checked<String> {
    let source = Source::from_text("<query>", expression);
    let empty = Schema::empty(source.span(0..0));
    let types = Types::new(column.map_or(&empty, |column| &column.schema));
    let mut names = Names::new(types.schema, &options.namespaces);

    let query = parse::query(&source, &types, &mut names)?;
    let static_type = typing::check(&query, column, &types, &names, warnings)?;
    let text = if column.is_some() && value.is_none() {
        static_type.describe(&names)
    } else {
        let tree = build::tree(value, column, &types)?;
        let items = evaluate::run(&query, &tree, &types, &names, warnings)?;
        print::sequence(&items, &tree, Budget::new(&query.span))?
    };
    warnings.extend(types.unread_patterns());
    Ok(text)
}

fn refuse<T>(span: &Span, message: impl Into<String>, help: impl Into<String>) -> Checked<T> {
    Err(rules::XQUERY_REFUSED.at(span, message, help).into())
}

/// A part of the query as it was written.
fn written(span: &Span) -> &str {
    &span.source.text[span.range()]
}

/// The work that a stage may still do. Nested loops multiply, so a short query can ask for any
/// amount.
struct Budget<'q> {
    spent: usize,
    query: &'q Span,
}

impl<'q> Budget<'q> {
    fn new(query: &'q Span) -> Self {
        Self { spent: 0, query }
    }

    fn spend(&mut self, units: usize) -> Checked<()> {
        self.spent += units;
        if self.spent <= XQUERY_WORK {
            return Ok(());
        }
        let message = format!("the query takes more than {XQUERY_WORK} steps");
        let help = "nest fewer loops, or try it on a smaller document";
        Err(rules::LIMIT_EXCEEDED.at(self.query, message, help).into())
    }

    /// Pays for making or copying a text.
    fn spend_bytes(&mut self, bytes: usize) -> Checked<()> {
        self.spend(8 + bytes / 8)
    }
}
