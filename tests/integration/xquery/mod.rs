//! Typed XML through the library: casts, sequence types, static types, documents and collections.

mod casts;
mod collections;
mod documents;
mod language;
mod sequence_types;
mod static_types;

use std::path::PathBuf;

use tempfile::TempDir;
use xdr2xsd::{Finding, Options, Refusal, Translation, XmlColumn};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

fn xsd(attributes: &str, body: &str) -> String {
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' {attributes}>{body}</xs:schema>"
    )
}

/// A named restriction. Facets are `name=value`, separated by blanks.
fn restriction(name: &str, base: &str, facets: &str) -> String {
    let facet = |(name, value)| format!("<xs:{name} value='{value}'/>");
    let facets: String = facets
        .split(' ')
        .filter_map(|pair| pair.split_once('='))
        .map(facet)
        .collect();
    format!(
        "<xs:simpleType name='{name}'><xs:restriction base='{base}'>{facets}</xs:restriction></xs:simpleType>"
    )
}

fn write(folder: &TempDir, name: &str, text: &str) -> PathBuf {
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    path
}

fn words(findings: &[Finding]) -> String {
    findings
        .iter()
        .map(|finding| format!("{}: {} ({})\n", finding.rule, finding.message, finding.help))
        .collect()
}

/// A column and the files behind it.
struct Bench {
    folder: TempDir,
    column: XmlColumn,
}

impl Bench {
    fn untyped() -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            column: XmlColumn::default(),
        }
    }

    fn typed(declarations: &str) -> Self {
        Self::with_schema(&xsd("", declarations))
    }

    fn with_schema(text: &str) -> Self {
        let mut bench = Self::untyped();
        bench.column.schema = Some(write(&bench.folder, "schema", text));
        bench
    }

    fn holding(mut self, document: &str) -> Self {
        self.column.document = Some(write(&self.folder, "value.xml", document));
        self
    }

    fn single_root(mut self) -> Self {
        self.column.single_root = true;
        self
    }

    fn ask(&self, query: &str) -> Result<Translation, Refusal> {
        xdr2xsd::xquery(query, &self.column, &Options::default())
    }

    /// Each line is `QUERY => RESULT`, `QUERY => RESULT ~~ part of a warning`, or
    /// `QUERY !! part of the refusal`.
    #[track_caller]
    fn check(&self, lines: &str) {
        let fails = |line: &str| {
            let (query, expected) = line
                .split_once(" =>")
                .or(line.split_once(" !!"))
                .expect(line);
            let (expected, warning) = expected.split_once("~~").unwrap_or((expected, ""));
            let (passes, found) = match self.ask(query) {
                Ok(Translation { text, findings, .. }) => {
                    let warned = findings.is_empty() == warning.is_empty()
                        && words(&findings).contains(warning.trim());
                    (
                        line.contains(" =>") && text == expected.trim() && warned,
                        text + "\n" + &words(&findings),
                    )
                }
                Err(Refusal { findings, .. }) => (
                    line.contains(" !!") && words(&findings).contains(expected.trim()),
                    words(&findings),
                ),
            };
            (!passes).then(|| format!("{line}\n  gave {found}\n"))
        };
        let failures: String = lines
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .filter_map(fails)
            .collect();
        assert!(failures.is_empty(), "\n{failures}");
    }
}
