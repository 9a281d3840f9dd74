//! What SQL Server would reject in a statement, as far as the types of its columns are known.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::tree::{Condition, Directive, Expr, RowSet, Statement};
use crate::database::values::{CastType, ServerError};
use crate::database::{Ident, Relation};
use crate::query::conversions::Operation;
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
    fn may_fail(&self, number: u16, problem: &str) -> Option<Rejection> {
        let help = format!("alter the column to {}", self.base.successor()?);
        let mut rejection = self.rejection(Some(number), problem, &help);
        rejection.is_certain = false;
        Some(rejection)
    }
}

struct Checker<'t> {
    types: ColumnTypes<'t>,
    found: Vec<Rejection>,
}

/// Each once, in the order of the statement.
pub fn rejections(statement: &Statement, types: ColumnTypes) -> Vec<Rejection> {
    let found = Vec::new();
    let mut checker = Checker { types, found };
    let headings = &statement.columns;
    let lists = headings.iter().filter(|it| it.is(Directive::IdRefs));
    let tags_with_lists: FxHashSet<_> = lists.map(|heading| heading.tag.number).collect();
    for select in &statement.selects {
        let has_list = tags_with_lists.contains(&select.tag.number);
        checker.rows(&select.rows);
        for (position, expr) in &select.cells {
            let heading = &headings[*position];
            if has_list && heading.is(Directive::XmlText) {
                checker.found.push(overflow_beside_list(&select.label));
            }
            if let (Some(column), Some(directive)) = (checker.expr(expr), heading.directive) {
                checker.note(misdirected(&column, directive, has_list));
            }
        }
    }
    let all = checker.found.into_iter();
    all.unique_by(|found| found.error.message.clone()).collect()
}

impl Checker<'_> {
    fn note(&mut self, rejection: Option<Rejection>) {
        self.found.extend(rejection);
    }

    fn rows(&mut self, rows: &RowSet) {
        for table in &rows.tables {
            self.conditions(&table.on);
        }
        self.conditions(&rows.conditions);
    }

    fn conditions(&mut self, conditions: &[Condition]) {
        for condition in conditions {
            self.condition(condition);
        }
    }

    fn condition(&mut self, condition: &Condition) {
        match condition {
            Condition::Constant(_) | Condition::IsNull(_) | Condition::IsNotNull(_) => {}
            Condition::Compare(left, _, right) => {
                let left = self.expr(left);
                let right = self.expr(right);
                self.note(incomparable(left.as_ref(), right.as_ref()));
                self.note(incomparable(right.as_ref(), left.as_ref()));
            }
            Condition::Not(inner) => self.condition(inner),
            Condition::All(parts) | Condition::Any(parts) => self.conditions(parts),
            Condition::Exists(rows) => self.rows(rows),
        }
    }

    /// Returns the column whose type the expression has, if any.
    fn expr(&mut self, expr: &Expr) -> Option<KnownColumn> {
        match expr {
            Expr::Null | Expr::Integer(_) | Expr::Number(_) | Expr::Text(_) => {}
            Expr::Column(table, name) => {
                let relation = table.as_ref()?.relation;
                let base = (self.types)(relation, &name.0)?.base;
                let name = format!("{relation}.{}", name.0);
                return Some(KnownColumn { name, base });
            }
            Expr::Apply(Operation::To(target), inner) => {
                let column = self.expr(inner)?;
                self.note(inconvertible(&column, *target));
            }
            // These compare the bit with 1.
            Expr::Apply(Operation::BitAsText | Operation::BitAsNumber, inner) => {
                let column = self.expr(inner);
                self.note(incomparable(column.as_ref(), None));
            }
            Expr::Apply(_, inner) | Expr::Length(inner) | Expr::Negate(inner) => {
                _ = self.expr(inner)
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
                self.rows(rows);
                let column = self.expr(inner)?;
                self.note(column.may_fail(279, "is fetched by a subquery"));
                return Some(column);
            }
        }
        None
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
    let help = "use another column, or give this one a type that can be compared";
    Some(column.rejection(number, "cannot be joined or compared", help))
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
            let problem = "is not text, so it cannot be put in CDATA";
            let mut rejection = column.rejection(number, problem, "remove sql:use-cdata");
            rejection.is_certain = is_listed;
            Some(rejection)
        }
        Directive::XmlText if !column.is_text() && base != Xml => {
            let help = "name a column of text or xml in sql:overflow-field";
            Some(column.rejection(Some(6828), "cannot hold overflow", help))
        }
        Directive::Element if has_list => {
            column.may_fail(6838, "is the text of an element that has a list")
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
