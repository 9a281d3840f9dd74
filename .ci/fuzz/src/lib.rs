//! What the fuzz targets run. Each function takes any bytes and goes through the public library, as
//! a user's file would. Beyond not panicking, most check a property.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use tempfile::TempDir;
use xdr2xsd::{
    Catalog, Format, Options, Profile, Report, ShredFormat, Verdict, WriteVerdict, XmlColumn,
};

/// A file of the repository.
fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

/// A path in this process's scratch folder.
fn scratch(name: &str) -> PathBuf {
    static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());
    FOLDER.path().join(name)
}

fn file(name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = scratch(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, bytes).unwrap();
    path
}

fn has(report: &Report, rule: &str) -> bool {
    report.findings().any(|finding| finding.rule == rule)
}

/// What an XDR converts to, under either profile, compiles, and `verify` gives the verdict that
/// `convert` gave.
pub fn xdr(bytes: &[u8]) {
    let input = file("input.xdr", bytes);
    let output = scratch("input.xsd");
    let mut options = Options::default();
    options.repair = true;
    options.force = true;
    for profile in [Profile::Auto, Profile::Validation] {
        options.profile = profile;
        let converted = xdr2xsd::convert_file(&input, &output, &options).unwrap();
        converted.render_verbose(false);
        let is_schema = converted.files[0].kind == xdr2xsd::FileKind::Xdr;
        if !is_schema || converted.files[0].output.is_none() {
            return;
        }
        let verified = xdr2xsd::verify(&input, &output, &options).unwrap();
        let said = verified.render_verbose(false);
        assert!(
            converted.has_errors() || !has(&verified, "invalid-xsd"),
            "{said}"
        );
        assert_eq!(
            converted.files[0].verdict, verified.files[0].verdict,
            "{said}"
        );
    }
}

/// An XSD reads and writes as it does itself. It is also compared with a sample, which makes
/// examples.
pub fn xsd(bytes: &[u8]) {
    let input = file("input.xsd", bytes);
    let options = Options::default();
    let Ok(same) = xdr2xsd::verify(&input, &input, &options) else {
        return;
    };
    assert_ne!(same.files[0].verdict, Some(Verdict::Different));
    assert_ne!(same.files[0].writes, Some(WriteVerdict::Different));
    if same.files[0].verdict.is_some() {
        let sample = project("samples/schemas/orders.xdr");
        xdr2xsd::verify(&sample, &input, &options)
            .unwrap()
            .render(Format::Html);
    }
}

/// Each line is a query, which a sample and its XSD answer alike.
pub fn xpath(bytes: &[u8]) {
    let mut options = Options::default();
    options.query_files.push(file("input.xpath", bytes));
    options.dry_run = true;
    let schema = project("samples/schemas/growers.xml");
    if let Ok(report) = xdr2xsd::convert(&[schema], &scratch("out"), &options) {
        let said = report.render_verbose(false);
        assert!(!has(&report, "query-different"), "{said}");
    }
}

/// An expression, a document and a schema, with a line of `---` between them.
pub fn xquery(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let mut parts = text.split("\n---\n");
    let expression = parts.next().unwrap_or_default();
    let mut column = XmlColumn::default();
    column.document = parts.next().map(|text| file("value.xml", text));
    column.schema = parts.next().map(|text| file("type.xsd", text));
    if let Err(refusal) = xdr2xsd::xquery(expression, &column, &Options::default()) {
        refusal.findings[0].render(false);
    }
}

/// A script or an export.
pub fn catalog(bytes: &[u8]) {
    if let Err(error) = Catalog::parse(Path::new("input"), bytes.to_vec()) {
        assert!(!error.help.is_empty());
    }
}

/// A template or a caller in any encoding, beside a schema. The first byte chooses its extension.
pub fn site(bytes: &[u8]) {
    const EXTENSIONS: [&str; 8] = ["xml", "asp", "vbs", "cs", "js", "htm", "bat", "config"];
    let Some((choice, text)) = bytes.split_first() else {
        return;
    };
    file(
        "site/orders.xdr",
        include_bytes!("../../../samples/schemas/orders.xdr"),
    );
    let extension = EXTENSIONS[usize::from(*choice) % EXTENSIONS.len()];
    let input = file(&format!("site/input.{extension}"), text);
    let mut options = Options::default();
    options.code = true;
    options.dry_run = true;
    let site = [scratch("site")];
    xdr2xsd::audit(&site, &options)
        .unwrap()
        .render(Format::Text);
    xdr2xsd::convert(&site, &scratch("out"), &options)
        .unwrap()
        .render(Format::Markdown);
    fs::remove_file(input).unwrap();
}

/// What a server returned for a check under the old schema and the new, with a line of `---`
/// between them. Two equal results never differ.
pub fn results(bytes: &[u8]) {
    let old = project("samples/schemas/orders.xdr");
    let new = project("golden/site/schemas/orders.xsd");
    let folder = scratch("test");
    if !folder.exists() {
        let mut options = Options::default();
        options.write_server_test = Some(folder.clone());
        xdr2xsd::verify(&old, &new, &options).unwrap();
    }
    let (first, second) = match bytes.windows(5).position(|line| line == b"\n---\n") {
        Some(at) => (&bytes[..at], &bytes[at + 5..]),
        None => (bytes, bytes),
    };
    for (side, content) in [("old", first), ("new", second)] {
        // A result counts only inside the root element of its template.
        let name = format!("0001.{side}.xml");
        let template = fs::read_to_string(folder.join("checks").join(&name)).unwrap();
        let (_, end) = template.trim_end().rsplit_once("</").unwrap();
        let result = [b"<", end.as_bytes(), content, b"</", end.as_bytes()].concat();
        file(&format!("test/results/{name}"), result);
    }
    let mut options = Options::default();
    options.server_test = Some(folder);
    let report = xdr2xsd::verify(&old, &new, &options).unwrap();
    let said = report.render_verbose(false);
    assert!(
        first != second || !has(&report, "server-different"),
        "{said}"
    );
}

/// Bulk-load data.
pub fn data(bytes: &[u8]) {
    shred(bytes, Some(&project("samples/load/harvests.xdr")));
    shred(bytes, Some(&project("samples/schemas/growers.xml")));
}

/// An updategram or a DiffGram, with a schema and without.
pub fn updategram(bytes: &[u8]) {
    shred(bytes, Some(&project("samples/schemas/orders.xdr")));
    shred(bytes, None);
}

/// Both formats take the same files, and each operation is one line of JSON.
fn shred(bytes: &[u8], schema: Option<&Path>) {
    let input = file("data.xml", bytes);
    let options = Options::default();
    let mut lines = Vec::new();
    let json = xdr2xsd::shred(&input, schema, ShredFormat::JsonLines, &options, &mut lines);
    let sql = xdr2xsd::shred(
        &input,
        schema,
        ShredFormat::Sql,
        &options,
        &mut std::io::sink(),
    );
    assert_eq!(json.is_ok(), sql.is_ok());
    if let Ok(shredded) = json {
        let text = String::from_utf8(lines).unwrap();
        for line in text.lines() {
            serde_json::from_str::<serde_json::Value>(line).unwrap();
        }
        assert_eq!(text.lines().count() as u64, shredded.operations);
    }
}
