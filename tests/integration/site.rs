//! Folders as they come from old servers: encodings, templates, linked and embedded schemas, and
//! safe writing.

use std::fs;

use crate::common::{Site, files, findings, rules, xdr, xsd};

const SQL: &str = "xmlns:sql='urn:schemas-microsoft-com:xml-sql'";

fn schema() -> String {
    xdr(
        "<ElementType name='Café' sql:relation='Cafés'><AttributeType name='n' dt:type='i4'/><attribute type='n'/></ElementType>",
    )
}

fn template(path: &str, query: &str) -> String {
    format!(
        "<R {SQL}>\r\n<sql:xpath-query mapping-schema = '{path}'>{query}</sql:xpath-query><!-- é -->\r\n</R>"
    )
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}")
        .encode_utf16()
        .flat_map(order)
        .collect()
}

fn ansi(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into()
}

#[test]
fn output_keeps_the_encoding_and_line_ends() {
    let plain = Site::new().with("s.xdr", schema());
    plain.run("convert s.xdr --out out").exits(0);
    let xsd = plain.read("out/s.xsd");
    let labelled = |label: &str| xsd.replace("UTF-8", label);
    for (input, expected, notes) in [
        (
            utf16(&schema(), u16::to_le_bytes),
            utf16(&labelled("UTF-16"), u16::to_le_bytes),
            &[][..],
        ),
        (
            utf16(&schema(), u16::to_be_bytes),
            utf16(&labelled("UTF-16"), u16::to_be_bytes),
            &[],
        ),
        (
            ansi(&schema()),
            ansi(&labelled("windows-1252")),
            &["encoding-guessed"],
        ),
        (
            schema().replace('\n', "\r\n").into(),
            xsd.replace('\n', "\r\n").into(),
            &[],
        ),
        (
            format!("\n\n<?xml version='1.0' encoding='UTF-16'?>{}", schema()).into(),
            xsd.clone().into(),
            &["lenient-reading", "encoding-guessed"],
        ),
    ] {
        let site = Site::new()
            .with("s.xdr", input)
            .with("S.XPATH", utf16("/Café[@n = 1]\r\n", u16::to_le_bytes));
        let report = site.report("convert . --out out", 0);
        assert_eq!(rules(&report), notes);
        assert_eq!(report["files"][0]["queries"][0]["xpath"], "/Café[@n = 1]");
        assert_eq!(fs::read(site.path("out/s.xsd")).unwrap(), expected);
    }
}

#[test]
fn files_are_recognised_by_content_and_a_bad_one_stops_no_other() {
    let site = Site::new()
        .with("in/a/One.XML", schema())
        .with("in/two.map", schema())
        .with("in/broken.xdr", "<Schema");
    site.write("in/other.xml", "<notes><open></notes>");
    site.write("in/page.asp", format!("<% s = \"<R {SQL}>\" %>"));
    site.write(
        "in/near.xml",
        "<schema xmlns='https://www.w3.org/2001/XMLSchema'/>",
    );
    assert_eq!(
        rules(&site.report("convert in --out out", 1)),
        ["ill-formed-xml", "not-a-schema"]
    );
    assert_eq!(files(&site.path("out")), ["a/One.xsd", "two.map.xsd"]);
    assert_eq!(
        rules(&site.report("convert in/page.asp --out out", 1)),
        ["not-a-schema"]
    );
}

#[test]
fn a_template_changes_only_in_its_path() {
    for (before, after, notes) in [
        (r"..\Maps\CAFE.xml", r"..\Maps\CAFE.xsd", vec![]),
        (
            r"D:\wwwroot\maps\cafe.xml",
            r"D:\wwwroot\maps\cafe.xsd",
            vec!["absolute-schema-path"],
        ),
    ] {
        let site = Site::new()
            .with("in/maps/cafe.xml", schema())
            .with("in/old/cafe.xml", schema());
        site.write(
            "in/t/q.xml",
            utf16(&template(before, "/Café[@n &lt; 3]"), u16::to_le_bytes),
        );
        let report = site.report("convert in --out out", 0);
        assert_eq!(rules(&report), notes);
        assert_eq!(report["files"][0]["queries"][0]["origin"], "template");
        assert_eq!(
            fs::read(site.path("out/t/q.xml")).unwrap(),
            utf16(&template(after, "/Café[@n &lt; 3]"), u16::to_le_bytes)
        );
        site.run("verify in out").exits(0);
    }
}

#[test]
fn files_named_one_by_one_still_find_each_other() {
    let site = Site::new()
        .with("s/a.xdr", schema())
        .with("t/q.xml", template("../s/a.xdr", "/Café"));
    site.run("convert s/a.xdr t/q.xml --out out").exits(0);
    assert_eq!(site.read("out/q.xml"), template("a.xsd", "/Café"));
}

#[test]
fn a_template_without_its_schema_is_not_written() {
    let site = Site::new().with("in/bad.xdr", xdr("<ElementType/>"));
    for (name, path) in [
        ("a", "missing.xdr"),
        ("b", "bad.xdr"),
        ("c", "#Nowhere"),
        ("d", "http://example.com/s.xdr"),
    ] {
        site.write(&format!("in/{name}.xml"), template(path, "/T"));
    }
    let report = site.report("convert in --out out", 1);
    assert_eq!(
        rules(&report)
            .iter()
            .filter(|rule| **rule == "unresolved-schema")
            .count(),
        4
    );
    assert!(!site.path("out").exists());
}

#[test]
fn a_template_may_name_another_schema_that_returns_the_same() {
    let site = Site::new()
        .with("in/a.xdr", schema())
        .with("in/q.xml", template("a.xdr", "/Café"));
    site.run("convert in --out out").exits(0);
    let xsd = site.read("out/a.xsd");
    let other = xsd.replacen(" type=", " sql:limit-field='Closed' type=", 1);
    site.write("out/q.xml", template("b.xsd", "/Café"));
    site.write("out/b.xsd", &xsd);
    assert!(rules(&site.report("verify in out", 0)).is_empty());
    site.write("out/b.xsd", &other);
    assert_eq!(
        rules(&site.report("verify in out", 1)),
        ["unresolved-schema"]
    );

    // Without its namesake, the old schema is compared with the one that took its place.
    fs::remove_file(site.path("out/a.xsd")).unwrap();
    assert!(rules(&site.report("verify in out", 1)).contains(&"view-different"));
    site.write("out/b.xsd", &xsd);
    assert_eq!(
        rules(&site.report("verify in out", 0)),
        ["missing-counterpart"]
    );
}

#[test]
fn each_inline_schema_is_converted_and_verified_with_its_own_queries() {
    let inline = |id: &str, name: &str| {
        schema()
            .replace(
                "<Schema",
                &format!("<Schema sql:is-mapping-schema='1' sql:id='{id}'"),
            )
            .replace("'Café'", name)
    };
    let queries = "<sql:xpath-query mapping-schema='#B'>/Two</sql:xpath-query><sql:xpath-query>/One</sql:xpath-query>";
    let text = format!(
        "<R xmlns='urn:page' {SQL} sql:mapping-schema='#A'>{}{}{queries}</R>",
        inline("A", "'One'"),
        inline("B", "'Two'")
    );
    let site = Site::new().with("in/t.xml", text);
    for command in ["convert in --out out", "verify in out"] {
        let file = &site.report(command, 0)["files"][0];
        assert_eq!(
            (&file["verdict"], &file["coverage"]["touched"]),
            (&"identical".into(), &4.into())
        );
    }
    assert!(
        !site.read("out/t.xml").contains("ElementType")
            && site.read("out/t.xml").ends_with(&format!("{queries}</R>"))
    );
}

#[test]
fn an_updategram_is_checked_against_its_schema() {
    let gram =
        "<R xmlns:u='urn:schemas-microsoft-com:xml-updategram'><u:sync mapping-schema='s.xdr'>
        <u:before/><u:after><Café u:id='1' n='1' m='2'/><Bar/></u:after></u:sync></R>";
    let report = Site::new()
        .with("s.xdr", schema())
        .with("u.xml", gram)
        .report("convert . --out out", 1);
    let messages: Vec<_> = findings(&report)
        .iter()
        .map(|finding| finding["message"].as_str().unwrap())
        .collect();
    assert_eq!(
        messages,
        [
            "the schema's Café has no @m",
            "the schema has no top-level element Bar"
        ]
    );
}

#[test]
fn schemas_inside_data_stand_alone() {
    let xmldata = |name: &str| {
        format!(
            "<Schema name='{name}' xmlns='urn:schemas-microsoft-com:xml-data'><ElementType name='row' content='empty' model='closed'>\
         <AttributeType name='a'/><attribute type='a'/></ElementType></Schema><row xmlns='x-schema:#{name}' a='1'/>"
        )
    };
    let rowset = "<xml xmlns:s='uuid:BDC6E3F0-6DA3-11d1-A2A3-00AA00C14882' xmlns:rs='urn:schemas-microsoft-com:rowset'>\
        <s:Schema id='Rows'><s:ElementType name='row' content='eltOnly'><s:AttributeType name='a' rs:number='1'/>\
        <s:extends type='rs:rowbase'/></s:ElementType></s:Schema><rs:data/></xml>";
    let site = Site::new()
        .with("in/out.xml", xmldata("S1") + &xmldata("S2"))
        .with("in/saved.xml", rowset);
    let report = site.report("convert in --out out", 0);
    assert!(
        report["files"]
            .as_array()
            .unwrap()
            .iter()
            .all(|file| file["kind"] == "data" && file["verdict"].is_null())
    );
    assert_eq!(
        files(&site.path("out")),
        ["out.2.xsd", "out.xsd", "saved.xsd"]
    );
    let saved = site.read("out/saved.xsd");
    assert!(
        saved.contains("targetNamespace=\"#Rows\"")
            && saved.contains("<xsd:attribute name=\"a\"")
            && !saved.contains("sql:")
    );
    site.run("verify in out").exits(0);
}

#[test]
fn a_query_by_flag_goes_to_the_schemas_with_its_first_element() {
    let site = Site::new()
        .with("in/a.xdr", schema())
        .with("in/b.xdr", schema().replace("'Café'", "'Bar'"));
    let report = site.report("convert in --out out --query /Bar[@n=$p] --param p=1", 0);
    let origins = [0, 1].map(|file| report["files"][file]["queries"][0]["origin"].clone());
    assert_eq!(origins, ["probe", "user"]);
    assert_eq!(
        rules(&site.report("convert in --out out --query /Pub --query '/Bar['", 1)),
        ["query-refused"; 2]
    );
}

#[test]
fn nothing_of_the_users_is_overwritten() {
    let site = Site::new()
        .with("in/s.xdr", schema())
        .with("in/t.xml", template("s.xdr", "/Café"))
        .with("out/s.xsd", "mine");
    assert_eq!(
        rules(&site.report("convert in --out out", 1)),
        ["output-exists"]
    );
    site.run("convert in --out out --force --dry-run").exits(0);
    assert_eq!(site.read("out/s.xsd"), "mine");
    site.run("convert in --out out --force").exits(0);
    site.run("convert in --out out").exits(0);

    assert_eq!(
        rules(&site.report("convert in --out in --force", 1)),
        ["output-collision"]
    );
    site.run("verify in out --report in/t.xml").exits(2);
    assert_eq!(site.read("in/t.xml"), template("s.xdr", "/Café"));
}

#[test]
fn two_inputs_cannot_share_an_output_in_any_letter_case() {
    let site = Site::new()
        .with("in/s.xdr", schema())
        .with("in/S.xml", schema());
    assert_eq!(
        rules(&site.report("convert in --out out", 1)),
        ["output-collision"; 2]
    );
    assert!(!site.path("out").exists());
}

#[test]
fn an_output_folder_inside_the_input_is_not_read() {
    let site = Site::new()
        .with("s.xdr", schema())
        .with("t.xml", template("s.xdr", "/Café"));
    for command in ["convert . --out out", "convert . --out out", "verify . out"] {
        site.run(command).exits(0);
        assert_eq!(files(&site.path("out")), ["s.xsd", "t.xml"]);
    }
}

#[test]
fn a_wrong_command_exits_2() {
    let site = Site::new()
        .with("s.xdr", schema())
        .with("empty/readme.txt", "");
    for command in [
        "convert nowhere --out out",
        "convert empty --out out",
        "convert s.xdr --out s.xdr",
        "convert s.xdr --out out --max-depth 51",
        "convert s.xdr --out out --queries nowhere",
        "verify s.xdr empty",
        "sql nowhere /T",
        "explain no-such-rule",
        "covert",
        "nowhere.xdr -y",
    ] {
        assert!(site.run(command).exits(2).stdout.is_empty(), "{command}");
    }
}

#[test]
fn cvtschemas_command_line() {
    let dead = schema().replace("dt:type='i4'", "sql:field='x'");
    let site = Site::new()
        .with("old/a.abc", &dead)
        .with("old/b.XML", schema())
        .with("b.xsd", "mine");
    assert_eq!(site.run("old/a.abc").exits(0).stderr, "");
    assert!(
        site.run("-w old/a.abc")
            .exits(0)
            .stderr
            .contains("dead-annotation")
            && site.path("a.abc.xsd").exists()
    );
    assert!(site.run("old/b.XML").exits(1).stderr.contains("-y"));
    assert_eq!(site.read("b.xsd"), "mine");
    site.run("old/b.XML -Y").exits(0);
    assert!(site.read("b.xsd").contains("Cafés") && site.run("-?").exits(0).stdout.contains("-w"));
}

#[test]
fn a_new_template_must_ask_what_the_old_one_did() {
    let header = "<sql:header><sql:param name='p'>1</sql:param><sql:param name='pp'>2</sql:param></sql:header><sql:x";
    let old = template("s.xdr", "/Café[@n=$p]").replacen("<sql:x", header, 1);
    let site = Site::new()
        .with("old/s.xdr", schema())
        .with("old/t.xml", &old);
    site.run("convert old --out new").exits(0);
    let new = site.read("new/t.xml");
    let said = |from: &str, to: &str, code: i32| -> Vec<String> {
        site.write("new/t.xml", new.replace(from, to));
        let report = site.report("verify old new", code);
        let messages = findings(&report)
            .into_iter()
            .map(|finding| &finding["message"]);
        messages
            .map(|message| message.as_str().unwrap().into())
            .collect()
    };
    assert!(said("é -->", "a new comment -->", 0).is_empty());
    assert_eq!(
        said(">1<", ">3<", 1),
        [
            r#"the new template has a different parameter: p = "3", where the old one has p = "1""#,
            r#"the new template sends the query /Café[@n=$p] with $p="3", not /Café[@n=$p] with $p="1""#
        ]
    );
    assert!(
        said("name='p'", "name='q'", 1)
            .concat()
            .contains("the new template sends the query /Café[@n=$p], not")
    );
    assert!(
        said("@n=", "@n!=", 1)[0].starts_with("the new template sends the query /Café[@n!=$p]")
    );
    assert!(said(">2<", ">3<", 0)[0].ends_with(r#"pp = "3", where the old one has pp = "2""#));
}

#[test]
fn an_inline_xsd_must_be_marked_as_a_mapping() {
    let inline = schema().replace("<Schema ", "<Schema sql:id='s' sql:is-mapping-schema='1' ");
    let site = Site::new().with(
        "old/t.xml",
        template("#s", "/Café").replace("</R>", &format!("{inline}</R>")),
    );
    site.run("convert old --out new").exits(0);
    site.write(
        "new/t.xml",
        site.read("new/t.xml")
            .replace("template:is-mapping", "sql:is-mapping"),
    );
    assert_eq!(
        rules(&site.report("verify old new", 1)),
        ["missing-attribute", "dead-annotation"]
    );
}

#[test]
fn a_path_written_with_character_references_still_leads_to_the_xsd() {
    for path in ["s&#46;xml", "s.&#120;ml", "s.xm&#108;", "&#115;.xml"] {
        let site = Site::new()
            .with("old/s.xml", schema())
            .with("old/t.xml", template(path, "/Café"));
        site.run("convert old --out new").exits(0);
        site.run("verify old new").exits(0);
    }
}

#[test]
fn an_xdr_that_a_template_only_outputs_stays_as_it_is() {
    let text = template("s.xdr", "/Café").replace("</R>", &format!("{}</R>", schema()));
    let site = Site::new()
        .with("old/s.xdr", schema())
        .with("old/t.xml", &text);
    assert_eq!(
        rules(&site.report("convert old --out new", 0)),
        ["file-skipped"]
    );
    assert_eq!(site.read("new/t.xml"), text.replace("s.xdr", "s.xsd"));
    site.run("verify old new").exits(0);
}

#[test]
fn an_updategram_may_name_its_schema_under_its_own_prefix() {
    let gram = "<R xmlns:u='urn:schemas-microsoft-com:xml-updategram'><u:sync u:mapping-schema='s.xdr'/></R>";
    let site = Site::new()
        .with("old/s.xdr", schema())
        .with("old/u.xml", gram);
    site.run("convert old --out new").exits(0);
    assert_eq!(site.read("new/u.xml"), gram.replace("s.xdr", "s.xsd"));
}

#[test]
fn an_output_that_would_replace_an_xsd_of_the_site_is_reported() {
    let site = Site::new()
        .with("in/s.xdr", schema())
        .with("in/S.xsd", xsd(""));
    assert_eq!(
        rules(&site.report("convert in --out out", 0)),
        ["output-collision"]
    );
    site.write("in/S.xsd", site.read("out/s.xsd"));
    assert!(rules(&site.report("convert in --out out", 0)).is_empty());
    assert_eq!(
        rules(&site.with("in/s.xml", schema()).report("audit in", 1)),
        ["output-collision"; 2]
    );
}

#[test]
fn damaged_files_of_the_kinds_that_convert_are_not_passed_over() {
    for (text, cause) in [
        (
            "<xml xmlns:rs='urn:schemas-microsoft-com:rowset'><rs:data>",
            "<rs:data> is never closed",
        ),
        ("<R><sql:query>SELECT 1</sql:query></R>", "sql"),
    ] {
        let report = Site::new()
            .with("in/a.xml", text)
            .report("convert in --out out", 1);
        assert_eq!(rules(&report), ["ill-formed-xml"]);
        assert!(
            findings(&report)[0]["message"]
                .as_str()
                .unwrap()
                .contains(cause),
            "{report}"
        );
    }
    let site = Site::new().with(
        "in/saved.xml",
        format!("XML_F52E2B61\n-----\n{}<Café n='1'/>", schema()),
    );
    site.run("convert in --out out").exits(0);
    assert_eq!(files(&site.path("out")), ["saved.xsd"]);
}

#[test]
fn an_xdr_left_in_the_new_folder_does_not_hide_a_missing_xsd() {
    let site = Site::new()
        .with("old/a.xdr", schema())
        .with("old/b.xdr", schema())
        .with("new/b.xdr", schema());
    site.run("convert old/a.xdr --out new").exits(0);
    assert_eq!(
        rules(&site.report("verify old new", 0)),
        ["missing-counterpart"]
    );
}

#[test]
fn a_catalog_that_has_none_of_the_tables_is_noted() {
    let site = Site::new()
        .with("s.xdr", schema())
        .with("db.sql", "CREATE TABLE Other (n int)");
    assert_eq!(
        rules(&site.report("convert s.xdr --out out --catalog db.sql", 0)),
        ["missing-table"]
    );
}
