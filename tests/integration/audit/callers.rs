//! The findings about code and documents that depend on the rest of the site.

use super::{alarms, raised, seed, seed_xsd, template};
use crate::common::{Site, findings};

const ADO: &str =
    "Set c = CreateObject(\"ADODB.Command\")\r\nc.Properties(\"Mapping Schema\") = \"s.xdr\"\r\n";

#[test]
fn a_member_named_xdr_is_no_file_and_a_missing_schema_is_not_to_be_renamed() {
    let report = Site::new()
        .with("a.js", "this.xdr = load('gone.xdr'); opts.xdr.send();")
        .report("audit .", 0);
    assert_eq!(alarms(&report), ["missing-schema"]);
    assert_eq!(findings(&report)[0]["column"], 18);
}

#[test]
fn a_comment_raises_nothing() {
    let old = "' Set b = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkload.3.0\")\r\n\
        ' b.Execute \"s.xdr\", \"http://web/shop?sql=SELECT+1\"\r\n";
    let sql = "<sql:query>SELECT 1 -- WHERE a *= b\n</sql:query><!-- WHERE a *= b -->";
    let report = Site::new()
        .with("s.xdr", seed(""))
        .with("a.vbs", old)
        .with("t.xml", template(sql))
        .report("audit .", 0);
    assert_eq!(alarms(&report), [""; 0]);
}

#[test]
fn sqlxml_version_is_asked_for_unless_the_connection_may_have_it() {
    let site = Site::new().with("s.xdr", seed("")).with("a.asp", ADO);
    let found = || raised(&site.report("audit .", 0), "sqlxml-version");
    assert_eq!(found(), ["warning a.asp"]);
    site.write("db.inc", "Const DB = \"Provider=SQLXMLOLEDB.4.0\"");
    assert!(found().is_empty());
    site.write(
        "a.asp",
        format!("{ADO}c.ActiveConnection = \"Provider=SQLOLEDB\""),
    );
    assert_eq!(found(), ["warning a.asp"]);
    let converted = site.report("convert . --out new", 0);
    assert_eq!(raised(&converted, "sqlxml-version"), ["warning a.asp"]);
}

#[test]
fn ado_code_that_names_an_xsd_fails_already() {
    let report = Site::new()
        .with("s.xsd", seed_xsd(""))
        .with("a.vbs", ADO.replace("s.xdr", "s.xsd"))
        .report("audit .", 0);
    assert_eq!(report["plan"][0]["rules"][0], "sqlxml-version");
    assert_eq!(report["plan"][0]["phase"], "breaks");
}

#[test]
fn a_url_is_known_by_the_file_that_it_requests_and_reported_once() {
    let page = "<a href='/shop/run/List.xml'>a</a>\n<a href='/shop/maps/s.xdr/Seed'>b</a>\n<a href='/feed.xml'>c</a>";
    let report = Site::new()
        .with("s.xdr", seed(""))
        .with("list.xml", template("<sql:query>SELECT 1</sql:query>"))
        .with("index.htm", page)
        .report("audit .", 0);
    assert_eq!(alarms(&report), ["iis-virtual-directory"; 2]);
}

#[test]
fn a_document_that_names_an_x_schema_is_reported() {
    let site = Site::new()
        .with("s.xdr", seed(""))
        .with("d.xml", "<Seed xmlns='x-schema:s.xdr'/>");
    for command in ["audit .", "convert . --out new --code"] {
        let report = site.report(command, 0);
        assert_eq!(raised(&report, "x-schema-document"), ["warning d.xml"]);
    }
}

#[test]
fn a_url_of_another_site_is_no_virtual_directory() {
    let template =
        "<R xmlns:sql='urn:schemas-microsoft-com:xml-sql'><sql:query>SELECT 1</sql:query></R>";
    for (url, expected) in [
        ("https://cdn.example.com/template/feed.xml", None),
        ("//cdn.example.com/template/feed.xml", None),
        ("https://example.com/schema/feed.xsd/v2", None),
        ("https://example.com/shop/template/feed.xml", Some("note")),
        ("https://example.com/template/feed.xml?v=2", Some("note")),
        ("https://example.com/template/own.xml", Some("warning")),
        ("https://example.com/schema/a.xml/A[@n=1]", Some("warning")),
        ("http://web:81/template/feed.xml", Some("warning")),
        ("http://web.corp/template/feed.xml", Some("warning")),
        ("http://10.0.0.7/template/feed.xml", Some("warning")),
    ] {
        let site = Site::new()
            .with("own.xml", template)
            .with("page.htm", format!("<a href=\"{url}\">"));
        let report = site.report("audit .", 0);
        let mut found = crate::common::findings(&report).into_iter();
        let found = found.find(|finding| finding["rule"] == "iis-virtual-directory");
        let level = found.and_then(|finding| finding["level"].as_str());
        assert_eq!(level, expected, "{url}");
    }
}
