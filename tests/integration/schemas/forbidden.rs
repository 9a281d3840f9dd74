//! What Microsoft's pages forbid refuses the queries that reach it, and fails a comparison.

use super::{xdr_table, xsd_parent, xsd_table};
use crate::common::{Site, rules, xsd};

/// `forbidden` is refused with a message that has `words`. `corrected` follows the advice, and
/// answers.
#[track_caller]
fn assert_forbidden(forbidden: &str, words: &str, corrected: &str) {
    let site = Site::new()
        .with("bad.xml", forbidden)
        .with("good.xml", corrected);
    let refusal = site.run("sql bad.xml /T").exits(1).stderr;
    assert!(refusal.contains(words), "{refusal}");
    assert_eq!(site.run("sql good.xml /T").exits(0).stderr, "");
    site.run("verify good.xml bad.xml").exits(1);
    site.run("audit bad.xml").exits(1);
}

#[test]
fn cdata_stands_only_on_an_element_that_maps_a_column() {
    assert_forbidden(
        &xsd_table("<xsd:attribute name='a' sql:use-cdata='1'/>"),
        "sql:use-cdata",
        &xsd_table("<xsd:attribute name='a'/>"),
    );
    let row = |annotation: &str| {
        xsd_parent(&format!(
            "<xsd:element name='E' sql:relation='T' {annotation}>\
             <xsd:complexType><xsd:attribute name='a'/></xsd:complexType></xsd:element>"
        ))
    };
    assert_forbidden(&row("sql:use-cdata='1'"), "sql:use-cdata", &row(""));
}

#[test]
fn a_fixed_value_excludes_a_prefix_and_a_url() {
    for annotated in ["type='xsd:IDREF' sql:prefix='p'", "sql:encode='url'"] {
        let with = |constraint: &str| {
            xsd_table(&format!(
                "<xsd:attribute name='a' {annotated} {constraint}='p1'/>"
            ))
        };
        assert_forbidden(&with("fixed"), "fixed value", &with("default"));
    }
}

#[test]
fn a_fixed_value_on_the_global_declaration_counts_too() {
    let with = |constraint: &str| {
        xsd(&format!(
            "<xsd:attribute name='a' type='xsd:IDREF' {constraint}='p1'/>\
             <xsd:element name='T'><xsd:complexType><xsd:attribute ref='a' sql:prefix='p'/></xsd:complexType></xsd:element>"
        ))
    };
    assert_forbidden(&with("fixed"), "fixed value", &with("default"));
}

#[test]
fn a_constant_element_has_no_mapped_attributes() {
    let with = |on_element: &str, on_attribute: &str| {
        xsd_parent(&format!(
            "<xsd:element name='W' {on_element}>\
             <xsd:complexType><xsd:attribute name='a' {on_attribute}/></xsd:complexType></xsd:element>"
        ))
    };
    let forbidden = with("sql:is-constant='1'", "");
    assert_forbidden(&forbidden, "constant", &with("sql:relation='T'", ""));
    let unmapped = with("sql:is-constant='1'", "sql:mapped='0'");
    assert_forbidden(&forbidden, "constant", &unmapped);
}

#[test]
fn an_element_with_empty_content_maps_no_column() {
    let corrected = xsd_parent("<xsd:element name='E' sql:field='c' type='xsd:string'/>");
    for content in ["", "<xsd:sequence/>", "<xsd:attribute name='a'/>"] {
        let forbidden = xsd_parent(&format!(
            "<xsd:element name='E' sql:field='c'><xsd:complexType>{content}</xsd:complexType></xsd:element>"
        ));
        assert_forbidden(&forbidden, "allows no text", &corrected);
    }
}

#[test]
fn an_id_maps_no_text_or_binary_column() {
    for column in ["text", "ntext", "image", "varbinary(8)", "timestamp"] {
        let in_xsd = |column: &str| {
            xsd_table(&format!(
                "<xsd:attribute name='a' type='xsd:IDREF' sql:datatype='{column}'/>"
            ))
        };
        assert_forbidden(&in_xsd(column), "is an id", &in_xsd("int"));
    }
    let in_xdr = xdr_table(
        "<AttributeType name='a' dt:type='id'/><attribute type='a'/>",
        "",
    );
    let site = Site::new().with("s.xdr", in_xdr);
    site.write("db.sql", "CREATE TABLE T (k int, a ntext)");
    site.run("sql s.xdr /T").exits(0);
    let refusal = site.run("sql s.xdr /T --catalog db.sql").exits(1).stderr;
    assert!(refusal.contains("is an id"), "{refusal}");
}

#[test]
fn a_restricted_type_has_no_max_depth() {
    let child = |depth: &str| {
        format!(
            "<xsd:sequence><xsd:element name='T' type='Base' minOccurs='0' sql:relation='T' sql:relationship='R' {depth}/>\
             </xsd:sequence>"
        )
    };
    let with = |derived: &str| {
        xsd(&format!(
            "<xsd:annotation><xsd:appinfo>\
             <sql:relationship name='R' parent='T' parent-key='k' child='T' child-key='up'/>\
             </xsd:appinfo></xsd:annotation>\
             <xsd:complexType name='Base'>{}<xsd:attribute name='k'/></xsd:complexType>\
             <xsd:element name='T' sql:key-fields='k'>\
             <xsd:complexType><xsd:complexContent>{derived}</xsd:complexContent></xsd:complexType></xsd:element>",
            child("sql:max-depth='2'")
        ))
    };
    let restriction = format!(
        "<xsd:restriction base='Base'>{}</xsd:restriction>",
        child("")
    );
    let extension = "<xsd:extension base='Base'/>";
    assert_forbidden(&with(&restriction), "sql:max-depth", &with(extension));
}

#[test]
fn the_content_of_an_xml_column_is_not_columns() {
    let schema = xsd_parent(
        "<xsd:element name='Notes' sql:datatype='xml'><xsd:complexType><xsd:sequence>\
         <xsd:element name='Entry'><xsd:complexType><xsd:attribute name='Author'/></xsd:complexType></xsd:element>\
         </xsd:sequence></xsd:complexType></xsd:element>",
    );
    let site = Site::new().with("s.xsd", schema);
    let run = site.run("sql s.xsd /T").exits(0);
    assert!(run.stdout.contains(".Notes"), "{}", run.stdout);
    assert!(!run.stdout.contains("Author"), "{}", run.stdout);
    assert_eq!(run.stderr, "");
    site.run("sql s.xsd /T/Notes/Entry").exits(1);
}

#[test]
fn what_is_forbidden_fails_the_run_even_under_a_new_entry_point() {
    let added = "<xsd:element name='New'><xsd:complexType><xsd:attribute name='b'/>\
                 <xsd:attribute name='a' sql:use-cdata='1'/></xsd:complexType></xsd:element></xsd:schema>";
    let site = Site::new().with("old.xdr", xdr_table("", ""));
    site.write("new.xsd", xsd_table("").replace("</xsd:schema>", added));
    let report = site.report("verify old.xdr new.xsd", 1);
    assert!(rules(&report).contains(&"annotation-conflict"));
}

#[test]
fn a_fault_that_is_a_difference_is_reported_once() {
    let site = Site::new().with("old.xsd", xsd_table("<xsd:attribute name='a'/>"));
    site.write(
        "new.xsd",
        xsd_table("<xsd:attribute name='a' sql:use-cdata='1'/>"),
    );
    let report = site.report("verify old.xsd new.xsd", 1);
    let mut of_queries = rules(&report);
    of_queries.retain(|rule| *rule != "write-behaviour");
    assert_eq!(of_queries, ["view-different"]);
}
