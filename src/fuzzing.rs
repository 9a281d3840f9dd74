//! What the targets in `.ci/fuzz` call. It exists only in a fuzzing build.
//!
//! Each function takes any bytes. Beyond not panicking, some check a property.

use std::path::Path;
use std::sync::Arc;

use crate::convert::Columns;
use crate::database::catalog::Catalog;
use crate::diagnostics::{FileKind, FileReport, Finding, Job, Report, Verdict};
use crate::input::source::{Source, Unreadable};
use crate::input::xml::Document;
use crate::options::{Options, Profile};
use crate::query::xpath::Query;
use crate::report::Format;
use crate::schema::{Mapping, Model};
use crate::site::template::Template;
use crate::{convert, schema};

const SAMPLE: &[u8] = include_bytes!("../golden/site/schemas/growers.xsd");

fn no_files(_: &Path) -> Result<Arc<Source>, Unreadable> {
    Err(std::io::Error::other("no such file").into())
}

fn read(bytes: &[u8], findings: &mut Vec<Finding>) -> Option<Mapping> {
    let source = Source::decode(Path::new("input"), bytes.to_vec()).ok()?;
    let document = Document::parse_fragment(&source)
        .map_err(|finding| findings.push(*finding))
        .ok()?;
    let root = document.root().filter(|root| schema::is_schema(*root))?;
    let options = Options {
        repair: true,
        ..Options::default()
    };
    Mapping::lower(
        Model::read(root, None, &no_files, &options, findings)?,
        &options,
        findings,
    )
}

fn compare(old: &Mapping, new: &Mapping, queries: &[Query]) -> FileReport {
    let mut report = FileReport::new("input".into(), "input".into(), FileKind::Xdr);
    crate::verify::compare(&old.view, &new.view, queries, false, &mut report);
    report
}

fn render(findings: Vec<Finding>) {
    let file = FileReport {
        findings,
        ..FileReport::new("input".into(), "input".into(), FileKind::Xdr)
    };
    Report::new(Job::Convert, vec![file]).render(Format::Text);
}

/// What an XDR converts to, under either profile, is an XSD that reads. Under `sqlxml` it is never different.
pub fn xdr(bytes: &[u8]) {
    let (mut findings, options) = (Vec::new(), Options::default());
    if let Some(
        old @ Mapping {
            model: Model::Xdr(schema),
            ..
        },
    ) = &read(bytes, &mut findings)
    {
        findings.extend(old.remarks());
        for (profile, mapping) in [
            (Profile::Sqlxml, true),
            (Profile::Validation, schema.annotated),
        ] {
            let (types, max_depth, columns) =
                (options.types, options.max_depth, &Columns::default());
            let settings = convert::Settings {
                profile,
                mapping,
                types,
                max_depth,
                columns,
                inline: false,
            };
            let Some(xsd) = convert::to_xsd(schema, &settings, &mut findings) else {
                continue;
            };
            let new = read(xsd.as_bytes(), &mut findings)
                .unwrap_or_else(|| panic!("{xsd}\n{findings:#?}"));
            let report = mapping.then(|| compare(old, &new, &[]));
            assert!(
                report
                    .as_ref()
                    .is_none_or(|report| report.verdict < Some(Verdict::Different)),
                "{xsd}\n{report:#?}"
            );
        }
    }
    render(findings);
}

/// An XSD that reads is identical to itself.
pub fn xsd(bytes: &[u8]) {
    let mut findings = Vec::new();
    if let (Some(mapping), Some(sample)) = (read(bytes, &mut findings), read(SAMPLE, &mut findings))
    {
        assert_eq!(
            compare(&mapping, &mapping, &[]).verdict,
            Some(Verdict::Identical)
        );
        findings.extend(
            mapping
                .remarks()
                .into_iter()
                .chain(compare(&sample, &mapping, &[]).findings),
        );
    }
    render(findings);
}

/// Each line is a query.
pub fn xpath(bytes: &[u8]) {
    thread_local!(static MAPPING: Mapping = read(SAMPLE, &mut Vec::new()).expect("the sample reads"));
    let queries = Query::list(
        &Source::from_text("input", String::from_utf8_lossy(bytes)),
        &Options::default(),
    );
    render(MAPPING.with(|mapping| compare(mapping, mapping, &queries).findings));
}

/// An expression, a document and a schema, with a line of `---` between them.
pub fn xquery(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let mut parts = text.split("\n---\n");
    let (expression, source) = (
        parts.next().unwrap_or_default(),
        parts.next().map(|text| Source::from_text("input", text)),
    );
    let value = source
        .as_ref()
        .and_then(|source| Document::parse_fragment(source).ok());
    let mut findings = Vec::new();
    let mapping = parts
        .next()
        .and_then(|schema| read(schema.as_bytes(), &mut findings));
    let column = match &mapping {
        Some(Mapping {
            model: Model::Xsd(schema),
            ..
        }) => crate::typed_xml::xquery::ColumnType::Content(schema),
        _ => crate::typed_xml::xquery::ColumnType::Untyped,
    };
    let answer = crate::typed_xml::xquery::answer(
        expression,
        column,
        value.as_ref(),
        &Options::default(),
        &mut findings,
    );
    findings.extend(answer.err().map(|finding| *finding));
    render(findings);
}

/// A script or an export.
pub fn catalog(bytes: &[u8]) {
    _ = Catalog::parse(Path::new("input"), bytes.to_vec()).map_err(|error| error.to_string());
}

/// Text that decodes comes back from its own encoding. Then it is parsed, as a template if it is one.
pub fn decode(bytes: &[u8]) {
    let Ok(source) = Source::decode(Path::new("input"), bytes.to_vec()) else {
        return;
    };
    let encoded = source.encoding.encode(source.text.clone());
    assert!(encoded == bytes || !source.encoding.label().starts_with(['U', 'w']));
    let mut findings = Vec::from_iter(Finding::encoding_doubt(&source));
    match Document::parse_fragment(&source) {
        Ok(document) => drop(Template::read(
            &document,
            &Options::default(),
            &mut findings,
        )),
        Err(finding) => findings.push(*finding),
    }
    render(findings);
}
