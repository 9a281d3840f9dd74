//! What SQL Server would reject in a statement, as far as the types of its columns are known.

use rustc_hash::FxHashSet;

use super::tree::{Alias, Condition, Directive, Expr, Heading, RowSet, Select, Statement};
use crate::database::values::{CastType, ServerError};
use crate::database::{Ident, Relation};
use crate::types::{SqlBase, SqlType};

pub type ColumnTypes<'t> = &'t dyn Fn(&Relation, &Ident) -> Option<SqlType>;

pub struct Rejection {
    pub error: ServerError,
    /// The server fails the statement whatever the rows, and would fail any other that did the same
    /// job.
    pub is_certain: bool,
    pub help: String,
    /// The column or the element at fault.
    pub subject: String,
}

/// A column, used as it is, whose type is known.
struct KnownColumn {
    name: String,
    base: SqlBase,
}

impl KnownColumn {
    /// The type that takes the place of `text`, `ntext` or `image`.
    fn successor(&self) -> Option<&'static str> {
        match self.base {
            SqlBase::Text => Some("varchar(max)"),
            SqlBase::NText => Some("nvarchar(max)"),
            SqlBase::Image => Some("varbinary(max)"),
            _ => None,
        }
    }

    fn is_text(&self) -> bool {
        self.base.is_character() || matches!(self.base, SqlBase::Text | SqlBase::NText)
    }

    /// `Notes.Body, of type ntext, {problem}`.
    fn rejection(&self, number: Option<u16>, problem: &str, help: &str) -> Rejection {
        let message = format!("{}, of type {}, {problem}", self.name, self.base.name());
        Rejection {
            error: ServerError { number, message },
            is_certain: true,
            help: help.into(),
            subject: self.name.clone(),
        }
    }

    /// For a use of `text`, `ntext` or `image` that the list of errors forbids, though no server
    /// was seen to.
    fn doubt(&self, number: u16, problem: &str) -> Option<Rejection> {
        let help = format!("alter the column to {}", self.successor()?);
        let mut rejection = self.rejection(Some(number), problem, &help);
        rejection.is_certain = false;
        Some(rejection)
    }
}

struct Checker<'s> {
    types: ColumnTypes<'s>,
    /// The tables in scope, the innermost last.
    scope: Vec<(Alias, &'s Relation)>,
    found: Vec<Rejection>,
}

/// Each once, in the order of the statement.
pub fn rejections(statement: &Statement, types: ColumnTypes) -> Vec<Rejection> {
    let mut checker = Checker {
        types,
        scope: Vec::new(),
        found: Vec::new(),
    };
    let headings = statement.columns.iter();
    let lists = headings.filter(|heading| heading.directive == Some(Directive::IdRefs));
    let tags_with_lists: FxHashSet<_> = lists.map(|heading| heading.tag).collect();
    for select in &statement.selects {
        let has_list = tags_with_lists.contains(&select.tag);
        checker.select(select, &statement.columns, has_list);
    }
    let mut seen = FxHashSet::default();
    checker
        .found
        .retain(|found| seen.insert(found.error.message.clone()));
    checker.found
}

const USE_ANOTHER: &str = "use another column, or give this one a type that can be compared";

impl<'s> Checker<'s> {
    fn select(&mut self, select: &'s Select, headings: &[Heading], has_list: bool) {
        self.scope.clear();
        self.rows(&select.rows);
        for (column, expr) in &select.cells {
            let directive = headings[*column].directive;
            if has_list && directive == Some(Directive::XmlText) {
                self.found.push(overflow_beside_list(&select.label));
            }
            if let (Some(column), Some(directive)) = (self.expr(expr), directive) {
                self.found.extend(misdirected(&column, directive, has_list));
            }
        }
    }

    /// Brings the tables into scope.
    fn rows(&mut self, rows: &'s RowSet) {
        for table in &rows.tables {
            self.scope.push((table.alias, table.relation.0));
            self.conditions(&table.on);
        }
        self.conditions(&rows.conditions);
    }

    fn conditions(&mut self, conditions: &'s [Condition]) {
        for condition in conditions {
            self.condition(condition);
        }
    }

    fn condition(&mut self, condition: &'s Condition) {
        match condition {
            Condition::Constant(_) | Condition::IsNull(_) | Condition::IsNotNull(_) => {}
            Condition::Compare(left, _, right) => {
                let left = self.expr(left);
                let right = self.expr(right);
                self.found
                    .extend(incomparable(left.as_ref(), right.as_ref()));
                self.found
                    .extend(incomparable(right.as_ref(), left.as_ref()));
            }
            Condition::Not(inner) => self.condition(inner),
            Condition::All(parts) | Condition::Any(parts) => self.conditions(parts),
            Condition::Exists(rows) => {
                let outer = self.scope.len();
                self.rows(rows);
                self.scope.truncate(outer);
            }
        }
    }

    /// Returns the column whose type the expression has, if any.
    fn expr(&mut self, expr: &'s Expr) -> Option<KnownColumn> {
        match expr {
            Expr::Null | Expr::Integer(_) | Expr::Number(_) | Expr::Text(_) => {}
            Expr::Column(alias, name) => return self.column((*alias)?, &name.0),
            Expr::Convert(target, inner) => {
                let column = self.expr(inner)?;
                self.found.extend(inconvertible(&column, *target));
            }
            Expr::DatePart(inner)
            | Expr::TimePart(inner)
            | Expr::Length(inner)
            | Expr::Negate(inner) => {
                self.expr(inner);
            }
            Expr::Binary(left, _, right) => {
                self.expr(left);
                self.expr(right);
            }
            Expr::Concat(parts) => {
                for part in parts {
                    self.expr(part);
                }
            }
            Expr::Case(condition, branches) => {
                self.condition(condition);
                self.expr(&branches[1]);
                return self.expr(&branches[0]);
            }
            Expr::Lookup(inner, rows) => {
                let outer = self.scope.len();
                self.rows(rows);
                let column = self.expr(inner);
                self.scope.truncate(outer);
                let column = column?;
                self.found
                    .extend(column.doubt(279, "is fetched by a subquery"));
                return Some(column);
            }
        }
        None
    }

    fn column(&self, alias: Alias, name: &Ident) -> Option<KnownColumn> {
        let (_, table) = self.scope.iter().rfind(|(bound, _)| *bound == alias)?;
        let base = (self.types)(table, name)?.base;
        let name = format!("{table}.{name}");
        Some(KnownColumn { name, base })
    }
}

fn incomparable(column: Option<&KnownColumn>, other: Option<&KnownColumn>) -> Option<Rejection> {
    let column = column.filter(|column| column.base.is_large_object())?;
    let number = match column.base {
        SqlBase::Geography | SqlBase::Geometry => None,
        SqlBase::Xml => Some(305),
        _ if other.is_none_or(KnownColumn::is_text) => Some(402),
        _ => Some(206),
    };
    Some(column.rejection(number, "cannot be joined or compared", USE_ANOTHER))
}

fn inconvertible(column: &KnownColumn, target: CastType) -> Option<Rejection> {
    let number = target.refusal(column.base)?;
    let problem = format!("cannot be converted to {target}");
    let help =
        "give the node a type that fits its column, and do not compare what the column cannot hold";
    let mut rejection = column.rejection(Some(number), &problem, help);
    // The style is checked only when there is a value to convert.
    rejection.is_certain = number != 9809;
    Some(rejection)
}

/// A column whose type its directive does not take.
fn misdirected(column: &KnownColumn, directive: Directive, has_list: bool) -> Option<Rejection> {
    use SqlBase::{Geography, Geometry, HierarchyId, Xml};
    let base = column.base;
    match directive {
        Directive::Hide if base.is_large_object() => {
            let number = match base {
                Geography | Geometry => None,
                Xml => Some(305),
                _ => Some(306),
            };
            let help = "name columns that can be sorted in sql:key-fields";
            Some(column.rejection(number, "cannot be used for sorting", help))
        }
        Directive::Cdata if !column.is_text() => {
            let is_listed = matches!(base, Xml | HierarchyId | Geography | Geometry);
            let number = is_listed.then_some(6843);
            let mut rejection = column.rejection(
                number,
                "is not text, so it cannot be put in CDATA",
                "remove sql:use-cdata",
            );
            rejection.is_certain = is_listed;
            Some(rejection)
        }
        Directive::XmlText if !column.is_text() && base != Xml => {
            let help = "name a column of text or xml in sql:overflow-field";
            Some(column.rejection(Some(6828), "cannot hold overflow", help))
        }
        Directive::Element if has_list => {
            column.doubt(6838, "is the text of an element that has a list")
        }
        _ => None,
    }
}

fn overflow_beside_list(element: &str) -> Rejection {
    let message = format!(
        "{element} has both sql:overflow-field and a list from another table, which fails at the first row that has overflow"
    );
    Rejection {
        error: ServerError::new(6839, message),
        is_certain: false,
        help: "test the query on such a row; if it fails, output the list as child elements".into(),
        subject: element.into(),
    }
}
