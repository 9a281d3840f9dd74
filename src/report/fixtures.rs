//! Results built by hand, for tests.

use itertools::chain;

use crate::diagnostics::{
    Cell, Diff, Example, ExampleOperation, ExampleTable, FileKind, FileReport, Finding, Job,
    Origin, Outline, OutlineNode, OutlineSide, QueryReport, Report, Returned, Rule, Sign, Verdict,
    Written, rules,
};
use crate::input::source::Source;
use crate::query::xpath::Query;

pub fn finding(rule: &Rule, path: &str, line: usize, message: &str) -> Finding {
    let source = Source::from_text(path, format!("{}<a b='c'/>", "\n".repeat(line - 1)));
    rule.at(&source.span(line + 2..line + 7), message, "fix it")
}

pub fn file(folder: &str, name: &str, findings: &[(&Rule, usize, &str)]) -> FileReport {
    let mut file = FileReport::new(format!("{folder}/{name}"), name.into(), FileKind::Xdr);
    for (rule, line, message) in findings {
        let found = finding(rule, &file.path, *line, message);
        file.findings.push(found);
    }
    file
}

/// A run with one difference, which changes a query of the user's. `text` appears wherever users'
/// text can.
pub fn difference(text: &str) -> Report {
    let mut file = file("old", text, &[]);
    let output = format!("new/{text}");
    let span_in = |path: &str| {
        let source = Source::from_text(path, format!("<a b='{text}'/>"));
        source.span(3..7 + text.len())
    };
    let probe = format!("/{text}");
    let users_query = format!("/{text}[1]");

    let mut change = rules::VIEW_DIFFERENT
        .at(&span_in(&file.path), text, text)
        .related_to(&span_in(&output))
        .about([text]);
    change.xpath = Some(probe.clone());
    change.example = Some(Box::new(read_example(text)));
    change.affected_queries = vec![users_query.clone()];
    let mut changed_query = rules::QUERY_DIFFERENT.at(&span_in("old/q.xpath"), text, text);
    changed_query.xpath = Some(users_query.clone());

    file.findings = vec![change, changed_query];
    file.queries = vec![
        query(users_query, Origin::User, text),
        query(probe, Origin::Probe, text),
    ];
    file.output = Some(output);
    file.verdict = Some(Verdict::Different);
    file.uses = vec![text.into()];
    file.used_by = vec![text.into()];
    file.outline = Some(outline(text));
    Report::new(Job::Verify, vec![file])
}

fn read_example(text: &str) -> Example {
    let table = ExampleTable {
        columns: vec!["n".into(), text.into()],
        rows: vec![vec![Cell::Number(1.into()), Cell::Text(text.into())]],
    };
    Example::Read {
        xpath: format!("/{text}"),
        rows: [(text.into(), table)].into(),
        old: Returned::Xml(format!("<a b='{text}'/>")),
        new: Returned::Error(text.into()),
    }
}

pub fn write_example(text: &str) -> Example {
    let insert = ExampleOperation {
        json: serde_json::json!({ "op": "insert" }),
        sql: format!("INSERT {text}"),
    };
    Example::Write {
        input: format!("<a>{text}</a>"),
        old: Written::Operations(vec![insert]),
        new: Written::Operations(Vec::new()),
    }
}

fn query(xpath: String, origin: Origin, text: &str) -> QueryReport {
    let lines = vec![
        (Sign::Gap, "@@ -1,2 +1,2 @@".into()),
        (Sign::Same, "SELECT".into()),
        (Sign::Removed, format!("old {text}")),
        (Sign::Added, format!("new {text}")),
    ];
    let mut report = Query::probe(xpath).report(Verdict::Different, Diff { lines, omitted: 0 });
    report.origin = origin;
    report.namespaces = vec![text.into()];
    report
}

fn outline(text: &str) -> Outline {
    let side = |suffix: &str| {
        let fact = Some(format!("{text}{suffix}"));
        OutlineSide {
            table: fact.clone(),
            joins: vec![format!("{text} -> {suffix}")],
            limit: fact.clone(),
            column: fact.clone(),
            xml_type: fact.clone(),
            sql_type: fact,
        }
    };
    let node = |children| OutlineNode {
        name: text.into(),
        old: Some(side("1")),
        new: Some(side("2")),
        verdict: Verdict::Different,
        children,
    };
    vec![vec![node(Some(1))], vec![node(None), node(Some(1))]]
}

/// Seeded text made of what some format or other gives a meaning to.
pub fn awkward_texts() -> impl Iterator<Item = String> {
    let markup = ["<evil>", "</script>", "]]>", "-->", "```"];
    let commands = ["\n::error::", "%0A", "\x1B[31m", "{0}"];
    let characters = "\"'&`|\\,@ a\n\r\t\0\u{9B}\u{202E}\u{FFFF}é表😀".matches(|_| true);
    let pieces: Vec<_> = chain!(markup, commands, characters).collect();
    let mut random = fastrand::Rng::with_seed(5);
    (0..150).map(move |_| {
        let length = random.usize(..8);
        let chosen = (0..length).map(|_| pieces[random.usize(..pieces.len())]);
        chosen.collect()
    })
}
