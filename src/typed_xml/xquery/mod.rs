//! The part of SQL Server's XQuery that concerns types: casts, promotion and sequence types.
//!
//! A query is parsed, given a static type, and only then run, as on the server.

mod ast;
mod atom;
mod axes;
mod build;
mod content;
mod evaluate;
mod facets;
mod matching;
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
pub use content::Models;
pub use names::{FUNCTIONS, XDT};
pub use simple::{SimpleTypes, Variety};

use crate::diagnostics::{Finding, rules};
use crate::input::limits;
use crate::input::source::{Source, Span};
use crate::input::xml::Document;
use crate::options::Options;
use crate::schema::xsd::Schema;

/// The first error ends a query.
type Checked<T> = Result<T, Box<Finding>>;

/// The three ways to declare an `xml` column.
#[derive(Clone, Copy)]
pub enum ColumnType<'s> {
    Untyped,
    /// Any number of the schema's global elements.
    Content(&'s Schema),
    /// Exactly one.
    Document(&'s Schema),
}

/// Gives the result of a query, or its static type if the column is typed and there is no value to
/// run it on. `compiled` is the column's schema, and is needed only with a value.
pub fn answer(
    expression: &str,
    column: ColumnType,
    value: Option<&Document>,
    compiled: Option<&xsd_schema::SchemaSet>,
    options: &Options,
    warnings: &mut Vec<Finding>,
) -> Checked<String> {
    let source = Source::from_text("<query>", expression);
    let empty = Schema::empty(source.span(0..0));
    let (schema, typed) = match column {
        ColumnType::Untyped => (&empty, false),
        ColumnType::Content(schema) | ColumnType::Document(schema) => (schema, true),
    };
    let simple = SimpleTypes::new(schema);
    let models = Models::new(schema);
    let context = Context {
        column,
        schema,
        simple,
        models,
    };

    let query = parse::query(&source, &context.simple, &options.namespaces)?;
    let typing = typing::check(&query, &context, warnings)?;
    let text = if typed && value.is_none() {
        typing.result.describe(&query.names)
    } else {
        let tree = value.map_or_else(
            || Ok(tree::Tree::default()),
            |value| build::tree(value, compiled, &context),
        )?;
        let items = evaluate::run(&query, &typing, &tree, &context.simple, warnings)?;
        print::sequence(
            &items,
            &tree,
            &context.simple,
            &mut Budget::new(&query.body.span),
        )?
    };
    warnings.extend(context.simple.unread_patterns());
    Ok(text)
}

/// What every stage knows of the column.
struct Context<'s> {
    column: ColumnType<'s>,
    /// Empty for an untyped column.
    schema: &'s Schema,
    simple: SimpleTypes<'s>,
    models: Models<'s>,
}

fn refuse(span: &Span, message: impl Into<String>, help: impl Into<String>) -> Box<Finding> {
    Box::new(rules::XQUERY_REFUSED.at(span, message, help))
}

/// The work that a stage may still do. Nested loops multiply, so a short query can ask for any
/// amount.
struct Budget<'q> {
    left: usize,
    query: &'q Span,
}

impl<'q> Budget<'q> {
    fn new(query: &'q Span) -> Self {
        Self {
            left: limits::XQUERY_WORK,
            query,
        }
    }

    fn spend(&mut self, units: usize) -> Checked<()> {
        self.left = self.left.checked_sub(units).ok_or_else(|| {
            let message = format!("the query takes more than {} steps", limits::XQUERY_WORK);
            rules::LIMIT_EXCEEDED.at(
                self.query,
                message,
                "nest fewer loops, or try it on a smaller document",
            )
        })?;
        Ok(())
    }

    /// Pays for making or copying a text.
    fn spend_bytes(&mut self, bytes: usize) -> Checked<()> {
        self.spend(8 + bytes / 8)
    }
}
