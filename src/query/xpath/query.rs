//! A query with its bindings and its place.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Refused;
use crate::diagnostics::{Diff, Finding, Origin, QueryReport, Verdict, rules};
use crate::input::source::{Source, Span};
use crate::input::xml::{is_name_char, outside_quotes};
use crate::options::Options;

#[derive(Clone, Debug)]
pub struct Query {
    pub text: String,
    pub origin: Origin,
    pub namespaces: BTreeMap<String, String>,
    pub params: BTreeMap<String, String>,
    /// Where it is written, if in a file.
    pub span: Option<Span>,
    /// Whether it was put together from parts of code, or its schema is not certain. Such a query
    /// never fails a run.
    pub guessed: bool,
}

impl Query {
    /// A query of our own, with no bindings and no place.
    pub fn probe(text: String) -> Self {
        Self {
            text,
            origin: Origin::Probe,
            namespaces: BTreeMap::new(),
            params: BTreeMap::new(),
            span: None,
            guessed: false,
        }
    }

    /// A query of the user's, with the bindings of the run.
    pub fn user(text: &str, span: Option<Span>, options: &Options) -> Self {
        Self {
            origin: Origin::User,
            namespaces: options.namespaces.clone(),
            params: options.params.clone(),
            span,
            ..Self::probe(text.trim().into())
        }
    }

    /// Every word in the text that could be the local name of an element.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let words = self.text.split(|c| !is_name_char(c));
        words.filter(|word| !word.is_empty())
    }

    /// The text with the bindings that it uses. Two queries that share this ask the same.
    pub fn with_bindings(&self) -> String {
        let mut bindings = self.used_namespaces();
        let params = self.params.iter().filter(|(name, _)| self.uses_param(name));
        bindings.extend(params.map(|(name, value)| format!("${name}=\"{value}\"")));
        if bindings.is_empty() {
            self.text.clone()
        } else {
            format!("{} with {}", self.text, bindings.join(" and "))
        }
    }

    /// The query in a report, with the `changes` in its SQL.
    pub fn report(&self, verdict: Verdict, changes: Diff) -> QueryReport {
        QueryReport {
            xpath: self.text.clone(),
            origin: self.origin,
            verdict,
            diff: changes.to_string(),
            namespaces: self.used_namespaces(),
            changes,
        }
    }

    /// The queries of a file: one a line, less blank lines and those that start with `#`.
    pub fn list(source: &Arc<Source>, options: &Options) -> Vec<Self> {
        let mut queries = Vec::new();
        let mut offset = 0;
        for line in source.text.split_inclusive(['\n', '\r']) {
            let start = offset + line.len() - line.trim_start().len();
            let comment = outside_quotes(line).find(|(_, byte)| *byte == b'#');
            let text = line[..comment.map_or(line.len(), |(at, _)| at)].trim();
            if !text.is_empty() {
                let span = source.span(start..start + text.len());
                queries.push(Self::user(text, Some(span), options));
            }
            offset += line.len();
        }
        queries
    }

    /// The place of a part of the text. A query that is written with escapes is pointed at as a
    /// whole.
    pub fn place(&self, range: std::ops::Range<usize>) -> Span {
        let Some(span) = &self.span else {
            return Source::from_text("<query>", &self.text).span(range);
        };
        if span.source.text[span.range()] != self.text {
            return span.clone();
        }
        let start = span.range().start;
        span.source.span(start + range.start..start + range.end)
    }

    pub fn refusal(&self, refused: &Refused) -> Finding {
        let place = self.place(refused.range.clone());
        let mut finding = rules::QUERY_REFUSED.at(&place, &refused.message, &refused.help);
        finding.xpath = Some(self.text.clone());
        finding.identity = (*refused.identity).clone();
        finding
    }

    pub fn uses_prefix(&self, prefix: &str) -> bool {
        self.text.contains(&format!("{prefix}:"))
    }

    pub fn uses_param(&self, name: &str) -> bool {
        let mut uses = self.text.split('$').skip(1);
        uses.any(|rest| rest.split(|c| !is_name_char(c)).next() == Some(name))
    }

    /// The bindings of the prefixes that the text uses, as `prefix=uri`.
    pub fn used_namespaces(&self) -> Vec<String> {
        let all = self.namespaces.iter();
        let used = all.filter(|(prefix, _)| self.uses_prefix(prefix));
        used.map(|(prefix, uri)| format!("{prefix}={uri}"))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_skips_comments_and_keeps_places() {
        let source = Source::from_text("q", "# all\r\n\r\n  /A[@b='#1'] # first\r/B");
        let queries = Query::list(&source, &Options::default());
        let texts: Vec<_> = queries.iter().map(|query| &query.text).collect();
        assert_eq!(texts, ["/A[@b='#1']", "/B"]);
        let location = queries[0].place(3..5).locate();
        assert_eq!((location.line, location.column), (3, 6));
    }
}
