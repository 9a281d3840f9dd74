//! Annotations without effect, and assumptions. Following the advice makes each finding go away.

use super::{xdr_table, xsd_parent, xsd_table};
use crate::common::{Site, findings, xdr, xsd};

const OF_READING: [&str; 4] = [
    "assumption",
    "dead-annotation",
    "unused-declaration",
    "missing-join",
];

/// What an audit says of how a schema is read, each as `level[rule] message: help`.
fn remarks(schema: &str) -> Vec<String> {
    let site = Site::new().with("s.xml", schema);
    let run = site.run("audit s.xml --format json");
    let report = serde_json::from_str(&run.stdout).expect(&run.stderr);
    let mut remarks = Vec::new();
    for finding in findings(&report) {
        let field = |name: &str| finding[name].as_str().unwrap();
        if OF_READING.contains(&field("rule")) {
            let [level, rule, message, help] = ["level", "rule", "message", "help"].map(field);
            remarks.push(format!("{level}[{rule}] {message}: {help}"));
        }
    }
    remarks
}

/// `schema` gets one remark, which has all the `words`. With `from` replaced by `to` it gets none.
#[track_caller]
fn assert_remark(schema: &str, words: &[&str], from: &str, to: &str) {
    let before = remarks(schema);
    assert_eq!(before.len(), 1, "{before:#?}");
    for word in words {
        assert!(before[0].contains(word), "{word} is not in: {}", before[0]);
    }
    assert!(schema.contains(from));
    assert_eq!(remarks(&schema.replace(from, to)), [""; 0]);
}

const COLUMN: &str = "<xsd:element name='c' type='xsd:string'/>";

fn xsd_element(start: &str, content: &str) -> String {
    format!("<xsd:element {start}><xsd:complexType>{content}</xsd:complexType></xsd:element>")
}

#[test]
fn a_prefix_that_only_bulk_load_uses_can_be_overridden_too() {
    let members =
        "<AttributeType name='a' sql:id-prefix='A-'/><attribute type='a' sql:id-prefix='B-'/>";
    let is_noted = |members: &str| {
        let remarks = remarks(&xdr_table(members, ""));
        remarks.iter().any(|it| it.contains("take precedence"))
    };
    assert!(is_noted(members));
    assert!(!is_noted(&members.replace("B-", "A-")));
}

#[test]
fn a_wrapper_needs_is_constant_in_both_dialects() {
    let words = ["warning[assumption] W ", "W sql:is-constant"];
    let wrapper = xsd_element(
        "name='W'",
        &format!("<xsd:sequence>{COLUMN}</xsd:sequence>"),
    );
    let in_xsd = xsd_parent(&wrapper);
    let in_xdr = xdr_table(
        "<element type='W'/>",
        "<ElementType name='W'><element type='c'/></ElementType><ElementType name='c' content='textOnly'/>",
    );
    for schema in [in_xsd, in_xdr] {
        assert_remark(&schema, &words, "name='W'", "name='W' sql:is-constant='1'");
    }
}

#[test]
fn an_element_with_columns_of_the_row_around_it_should_name_that_table() {
    let schema = xsd_parent(&xsd_element("name='W'", "<xsd:attribute name='a'/>"));
    let words = ["warning[assumption] W ", "sql:relation=\"T\""];
    assert_remark(&schema, &words, "name='W'", "name='W' sql:relation='T'");
}

#[test]
fn a_root_needs_is_constant() {
    for annotation in ["sql:relation='Pots'", ""] {
        let row = xsd_element(
            &format!("name='Pot' {annotation}"),
            "<xsd:attribute name='a'/>",
        );
        let root = xsd_element(
            "name='Shelf'",
            &format!("<xsd:sequence>{row}</xsd:sequence>"),
        );
        let words = ["Shelf", "only a wrapper", "sql:is-constant"];
        assert_remark(
            &xsd(&root),
            &words,
            "name='Shelf'",
            "name='Shelf' sql:is-constant='1'",
        );
    }
}

#[test]
fn a_wrapper_that_only_the_new_schema_leaves_unmarked_is_reported_there() {
    let content = format!("<xsd:sequence>{COLUMN}</xsd:sequence>");
    let marked = xsd_parent(&xsd_element("name='W' sql:is-constant='1'", &content));
    let unmarked = xsd_parent(&xsd_element("name='W'", &content));
    let site = Site::new().with("marked.xsd", marked);
    site.write("a.xsd", &unmarked);
    site.write("b.xsd", &unmarked);
    for (old, expected) in [("marked.xsd", "b.xsd"), ("a.xsd", "a.xsd")] {
        let run = site.run(&format!("verify {old} b.xsd --format json"));
        let report = serde_json::from_str(&run.stdout).unwrap();
        let mut told = findings(&report);
        told.retain(|finding| finding["rule"] == "assumption");
        assert_eq!(told.len(), 1, "{told:#?}");
        assert_eq!(told[0]["path"], expected);
    }
}

#[test]
fn each_dialect_has_its_own_rule_for_a_prefix_on_text() {
    let in_xsd = xsd_table("<xsd:attribute name='a' type='xsd:string' sql:prefix='E-'/>");
    let words = ["warning[assumption] @a has sql:prefix"];
    assert_remark(&in_xsd, &words, "xsd:string", "xsd:ID");
    let in_xdr = xdr_table(
        "<AttributeType name='a' dt:type='string' sql:id-prefix='E-'/><attribute type='a'/>",
        "",
    );
    assert_remark(&in_xdr, &["warning[dead-annotation]"], "'string'", "'id'");

    let site = Site::new().with("s.xdr", in_xdr).with("s.xsd", in_xsd);
    assert!(!site.run("sql s.xdr /T").exits(0).stdout.contains("N'E-'"));
    assert!(site.run("sql s.xsd /T").exits(0).stdout.contains("N'E-'"));
    site.run("verify s.xdr s.xsd").exits(1);
}

const INLINE: &str = "<xsd:annotation><xsd:appinfo>\
    <sql:relationship parent='T' parent-key='k' child='U' child-key='t'/></xsd:appinfo></xsd:annotation>";

#[test]
fn an_untyped_xsd_element_is_a_note_or_a_warning_if_it_names_a_table() {
    let column = xsd_parent("<xsd:element name='c'/><xsd:element name='d' />");
    let typed = column.replace("name='d' ", "name='d' type='xsd:string'");
    assert_eq!(remarks(&column).len(), 1);
    let words = ["note[assumption]", "xsd:anyType"];
    assert_remark(&typed, &words, "name='c'", "name='c' type='xsd:string'");

    let row = xsd_parent(&format!(
        "<xsd:element name='U' sql:relation='U'>{INLINE}</xsd:element>"
    ));
    let with_type = "</xsd:annotation><xsd:complexType><xsd:attribute name='a'/></xsd:complexType>";
    let words = ["warning[assumption] U names a table but has no type"];
    assert_remark(&row, &words, "</xsd:annotation>", with_type);
}

#[test]
fn an_xdr_column_known_only_by_its_type_is_a_note() {
    let schema = xdr_table(
        "<element type='c'/>",
        "<ElementType name='c' dt:type='int'/>",
    );
    let words = ["note[assumption]", "c is the first"];
    assert_remark(&schema, &words, "dt:type", "content='textOnly' dt:type");
    assert_remark(&schema, &words, "type='c'", "type='c' sql:field='c'");
}

#[test]
fn xsd_gets_the_notes_that_xdr_gets() {
    let unnamed = xsd_parent(&format!(
        "<xsd:element name='Row'>{INLINE}<xsd:complexType><xsd:attribute name='a'/></xsd:complexType></xsd:element>"
    ));
    let words = ["note[assumption]", "where its relationship ends"];
    assert_remark(
        &unnamed,
        &words,
        "name='Row'",
        "name='Row' sql:relation='U'",
    );

    let parent = xsd_element(
        "name='T'",
        "<xsd:sequence><xsd:element ref='c' sql:field='x'/></xsd:sequence>",
    );
    let overridden = xsd(&format!(
        "{parent}<xsd:element name='c' type='xsd:string' sql:field='y'/>"
    ));
    assert_remark(
        &overridden,
        &["the reference is assumed to take precedence"],
        " sql:field='y'",
        "",
    );

    let choice = xsd_table(&format!("<xsd:choice>{COLUMN}</xsd:choice>"));
    assert_remark(
        &choice,
        &["note[assumption]", "choice"],
        "choice",
        "sequence",
    );

    let named = INLINE.replace("parent=", "name='Spare' parent=");
    let spare = xsd_table("").replacen("<xsd:element", &format!("{named}<xsd:element"), 1);
    assert_remark(&spare, &["note[unused-declaration]", "Spare"], &named, "");
}

#[test]
fn an_xsd_annotation_without_effect_is_reported() {
    let in_sequence = format!("<xsd:sequence>{COLUMN}</xsd:sequence>");
    let nested = |start: &str| xsd_parent(&xsd_element(start, &in_sequence));
    let cases = [
        (
            xsd_table("<xsd:attribute name='a' DEAD/>"),
            "sql:key-fields='a'",
        ),
        (
            xsd_table("<xsd:attribute name='a' DEAD/>"),
            "sql:overflow-field='o'",
        ),
        (
            xsd_table("<xsd:attribute name='a' DEAD/>"),
            "sql:is-constant='1'",
        ),
        (
            xsd_table("<xsd:attribute name='a' DEAD/>"),
            "sql:limit-value='1'",
        ),
        (
            xsd_table(&format!("<xsd:sequence DEAD>{COLUMN}</xsd:sequence>")),
            "sql:relation='U'",
        ),
        (
            xsd_table(
                "<xsd:attribute name='a'><xsd:simpleType DEAD><xsd:restriction base='xsd:int'/></xsd:simpleType></xsd:attribute>",
            ),
            "sql:datatype='int'",
        ),
        (
            nested("name='W' sql:is-constant='1' DEAD"),
            "sql:limit-field='f'",
        ),
        (
            nested("name='W' sql:relation='T' DEAD"),
            "sql:identity='ignore'",
        ),
        (
            nested("name='W' sql:relation='T' DEAD"),
            "sql:inverse='true'",
        ),
        (
            nested("name='W' sql:relation='T' DEAD"),
            "sql:max-depth='3'",
        ),
        (xsd_table("DEAD"), INLINE),
    ];
    for (schema, annotation) in cases {
        let schema = schema.replace("DEAD", annotation);
        assert_remark(&schema, &["[dead-annotation]"], annotation, "");
    }
}

#[test]
fn a_type_of_an_unknown_namespace_stops_only_a_mapping() {
    let body = "<ElementType name='Call' xmlns:ui='urn:example:forms'><element type='ui:widget'/></ElementType>";
    let plain = format!("<Schema xmlns='urn:schemas-microsoft-com:xml-data'>{body}</Schema>");
    let site = Site::new()
        .with("plain.xdr", plain)
        .with("mapping.xdr", xdr(body));
    let report = site.report("convert plain.xdr --out out", 0);
    let mut dropped = findings(&report);
    dropped.retain(|finding| finding["rule"] == "reference-dropped");
    assert!(
        dropped[0]["message"]
            .as_str()
            .unwrap()
            .contains("ui:widget")
    );
    assert!(site.path("out/plain.xsd").exists());
    site.run("convert mapping.xdr --out out").exits(1);
}

#[test]
fn an_xdr_entry_point_that_maps_no_column_has_no_use_for_cdata() {
    let schema = xdr_table("", "").replace("name='T'", "name='T' sql:use-cdata='1'");
    let words = ["warning[dead-annotation] T maps no column"];
    assert_remark(&schema, &words, " sql:use-cdata='1'", "");
}

#[test]
fn a_reference_that_overrides_the_relationship_of_its_declaration_is_noted() {
    let join = |name| {
        format!("<sql:relationship name='{name}' parent-key='k' child='U' child-key='{name}'/>")
    };
    let schema = xsd(&format!(
        "<xsd:annotation><xsd:appinfo>{}{}</xsd:appinfo></xsd:annotation>{}{}",
        join("a"),
        join("b"),
        xsd_element(
            "name='T' sql:relation='T' sql:key-fields='k'",
            "<xsd:sequence><xsd:element ref='U' sql:relationship='b'/></xsd:sequence>"
        ),
        xsd_element(
            "name='U' sql:relation='U' sql:relationship='a'",
            "<xsd:attribute name='c'/>"
        ),
    ));
    let is_noted = |schema: &str| remarks(schema).concat().contains("take precedence");
    assert!(is_noted(&schema));
    assert!(!is_noted(&schema.replace("ship='b'", "ship='a'")));
}

#[test]
fn a_length_limit_on_a_reference_is_reported_as_left_out() {
    let members = "<AttributeType name='a'/><attribute type='a' dt:maxLength='5'/>";
    let site = Site::new().with("s.xdr", xdr_table(members, ""));
    let run = site.run("convert s.xdr --out new --verbose");
    assert!(
        run.stdout
            .contains("the length limit on the reference to a is left out")
    );
}
