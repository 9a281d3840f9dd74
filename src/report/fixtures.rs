//! Results built by hand, for tests.

use crate::diagnostics::{
    Diff, DiffLine, FileKind, FileReport, Finding, Job, Origin, Outline, OutlineNode, OutlineSide,
    QueryReport, Report, Rule, Verdict, rules,
};
use crate::input::source::Source;

pub fn finding(rule: &Rule, path: &str, line: usize, message: &str) -> Finding {
    let source = Source::from_text(path, format!("{}<a b='c'/>", "\n".repeat(line - 1)));
    rule.at(&source.span(line + 2..line + 7), message, "mend it")
}

pub fn file(folder: &str, name: &str, findings: &[(&Rule, usize, &str)]) -> FileReport {
    let mut file = FileReport::new(format!("{folder}/{name}"), name.into(), FileKind::Xdr);
    file.findings = findings
        .iter()
        .map(|(rule, line, message)| finding(rule, &file.path, *line, message))
        .collect();
    file
}

/// A run with one difference, and `text` wherever users' text can stand.
pub fn difference(text: &str) -> Report {
    let mut file = file(text, text, &[]);
    let mut lines = vec![
        DiffLine::Hunk {
            old: 0..2,
            new: 0..2,
        },
        DiffLine::Same("SELECT".into()),
    ];
    let texts = |first: &'static str| [first].into_iter().chain(text.lines()).map(String::from);
    lines.extend(texts("old").map(DiffLine::Removed));
    lines.extend(texts("new").map(DiffLine::Added));
    let (xpath, verdict) = (format!("/{text}"), Verdict::Different);
    let span = Source::from_text(&file.path, format!("<a b='{text}'/>")).span(3..7 + text.len());
    file.findings = vec![Finding {
        xpath: Some(xpath.clone()),
        ..rules::VIEW_DIFFERENT
            .at(&span, text, text)
            .related_to(&span)
    }];
    file.queries = vec![QueryReport::new(
        xpath,
        Origin::User,
        verdict,
        Diff { lines },
        vec![text.into()],
    )];
    (file.output, file.verdict) = (Some(text.into()), Some(verdict));
    (file.uses, file.used_by) = (vec![text.into()], vec![text.into()]);

    let side = |suffix: &str| {
        let fact = Some(format!("{text}{suffix}"));
        let (table, limit, column, xml_type) =
            (fact.clone(), fact.clone(), fact.clone(), fact.clone());
        Some(OutlineSide {
            table,
            joins: vec![format!("{text} -> {suffix}")],
            limit,
            column,
            xml_type,
            sql_type: fact,
        })
    };
    let node = |children| OutlineNode {
        name: text.into(),
        old: side("1"),
        new: side("2"),
        verdict,
        children,
    };
    file.outline = Some(Outline {
        groups: vec![vec![node(Some(1))], vec![node(None), node(Some(1))]],
    });
    Report::new(Job::Verify, vec![file])
}

/// Seeded text made of what some format or other gives a meaning to.
pub fn awkward_texts() -> impl Iterator<Item = String> {
    const PIECES: &[&str] = &[
        "<evil>",
        "</script>",
        "]]>",
        "-->",
        "\"",
        "'",
        "&",
        "`",
        "```",
        "|",
        "\\",
        "\n",
        "\r",
        "\n::error::",
        "%0A",
        ",",
        "\x1B[31m",
        "\u{9B}",
        "\0",
        "\t",
        "\u{202E}",
        "\u{FFFF}",
        "é",
        "表",
        "😀",
        " ",
        "a",
        "@",
        "{0}",
    ];
    let mut random = fastrand::Rng::with_seed(5);
    (0..150).map(move |_| {
        (0..random.usize(..8))
            .map(|_| PIECES[random.usize(..PIECES.len())])
            .collect()
    })
}
