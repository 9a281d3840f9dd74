//! T-SQL that is deprecated or gone, in scripts, in templates and in the strings of programs.

use std::sync::Arc;

use itertools::Itertools;

use crate::diagnostics::{Finding, rules};
use crate::input::source::Source;
use crate::site::callers::{Passage, Sql};

/// No operand and no FOR XML clause has more tokens.
const REACH: usize = 40;

pub fn check(source: &Arc<Source>, passage: &Passage, findings: &mut Vec<Finding>) {
    for sql in passage.as_sql(&["xmldata", "*=", "=*"]) {
        for at in sql.positions() {
            findings.extend(match (sql.token(at), sql.token(at + 1)) {
                ("xmldata", _) => xmldata(source, &sql, at),
                ("*", "=") => outer_join(source, &sql, at, "LEFT"),
                ("=", "*") => outer_join(source, &sql, at, "RIGHT"),
                _ => None,
            });
        }
    }
}

/// The words of the statement before a token, the nearest first.
fn words_before<'s>(sql: &'s Sql, end: usize) -> impl Iterator<Item = &'s str> {
    let tokens = (0..end).rev().take(REACH);
    let statement = tokens.take_while(|at| sql.token(*at) != ";");
    let words = statement.filter(|at| sql.is_word(*at));
    words.map(|at| sql.token(at))
}

fn xmldata(source: &Arc<Source>, sql: &Sql, at: usize) -> Option<Finding> {
    let clause = words_before(sql, at).take_while(|word| !["select", "from", "set"].contains(word));
    let mut triples = clause.tuple_windows();
    let (mode, ..) = triples.find(|words| matches!(words, (_, "xml", "for")))?;
    let help = match mode {
        "raw" | "auto" => "use XMLSCHEMA, which returns XSD, and update the code that reads it",
        "explicit" => "remove XMLDATA, and keep a converted XSD beside the query",
        _ => return None,
    };
    let mode = mode.to_uppercase();
    let message = format!("FOR XML {mode} uses the deprecated option XMLDATA");
    let span = source.span(sql.place(at..at + 1));
    let finding = rules::FOR_XML_XMLDATA.at(&span, message, help);
    Some(finding.about([mode]))
}

/// `*=` also multiplies, in T-SQL as in C#, and matches in CSS. A join has a column on each side,
/// and starts a condition.
fn outer_join(source: &Arc<Source>, sql: &Sql, at: usize, join: &str) -> Option<Finding> {
    let end = at + 2;
    let first = at - operand_length(sql, (0..at).rev(), [")", "("])?;
    let last = end + operand_length(sql, end..sql.positions().end, ["(", ")"])?;
    let starts_condition = matches!(words_before(sql, first).next()?, "where" | "and" | "or");
    if !starts_condition || !sql.touch(at, at + 1) || sql.token(first).starts_with('@') {
        return None;
    }
    let left = sql.written(first..at);
    let right = sql.written(end..last);
    let operator = sql.written(at..end);
    let message = format!("SQL Server 2012 and later refuse the join {left} {operator} {right}");
    let help = format!("write {join} JOIN ... ON {left} = {right}");
    let finding = rules::OLD_OUTER_JOIN.at(&source.span(sql.place(at..end)), message, help);
    Some(finding.about([left, right]))
}

/// How many of some tokens make one operand, such as `o.[Order ID]` or `RTRIM(o.Code)`.
fn operand_length(
    sql: &Sql,
    tokens: impl Iterator<Item = usize>,
    [open, close]: [&str; 2],
) -> Option<usize> {
    let mut length = 0;
    let mut depth = 0;
    let mut previous = None;
    for at in tokens.take(REACH) {
        let token = sql.token(at);
        let is_part = sql.is_word(at) || [open, ".", "#"].contains(&token);
        let is_joined = previous.is_none_or(|previous| sql.touch(previous, at));
        if depth == 0 && !(is_part && is_joined) {
            break;
        }
        if token == open {
            depth += 1;
        } else if token == close {
            depth -= 1;
        }
        previous = Some(at);
        length += 1;
    }
    (length > 0 && depth == 0).then_some(length)
}
