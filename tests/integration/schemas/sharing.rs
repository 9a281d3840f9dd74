//! Schemas that link to, include or import others.

use crate::common::{Site, findings, rules, xdr, xsd};

fn xdr_type(name: &str, members: &str) -> String {
    format!(
        "<ElementType name='{name}' sql:relation='{name}' sql:key-fields='k'>\
         <AttributeType name='k'/><attribute type='k'/>{members}</ElementType>"
    )
}

/// A reference from the type `parent` to the type `child` of `file`.
fn linked(parent: &str, file: &str, child: &str) -> String {
    format!(
        "<element type='p:{child}' xmlns:p='x-schema:{file}'>\
         <sql:relationship key-relation='{parent}' key='k' foreign-relation='{child}' foreign-key='up'/></element>"
    )
}

fn xsd_row(name: &str, content: &str) -> String {
    format!(
        "<xsd:element name='{name}' sql:key-fields='k'>\
         <xsd:complexType>{content}<xsd:attribute name='k'/></xsd:complexType></xsd:element>"
    )
}

#[test]
fn a_link_back_to_the_first_file_leads_to_its_namespaced_twin() {
    let first = xdr_type("A", &linked("A", "b.xdr", "B")) + &xdr_type("Leaf", "");
    let second = xdr_type("B", &linked("B", "a.xdr", "Leaf"));
    let site = Site::new()
        .with("a.xdr", xdr(&first))
        .with("b.xdr", xdr(&second));
    let bindings = "--namespace a=x-schema:a.xdr --namespace b=x-schema:b.xdr";
    for query in ["/A/b:B/a:Leaf", "/Leaf", "/b:B"] {
        site.run(&format!("sql a.xdr {query} {bindings}")).exits(0);
    }
    site.run(&format!("sql a.xdr /A/b:B/Leaf {bindings}"))
        .exits(1);
}

#[test]
fn files_that_all_link_to_each_other_are_not_deeply_nested() {
    let site = Site::new();
    let count = 40;
    for own in 0..count {
        let name = format!("P{own}");
        let mut members = String::new();
        for other in (0..count).filter(|other| *other != own) {
            members += &linked(&name, &format!("{other}.xdr"), &format!("L{other}"));
        }
        let body = xdr_type(&name, &members) + &xdr_type(&format!("L{own}"), "");
        site.write(&format!("{own}.xdr"), xdr(&body));
    }
    let sql = site.run("sql 0.xdr /P0").exits(0).stdout;
    assert!(sql.contains("L39"), "{sql}");
}

#[test]
fn a_long_chain_of_links_is_refused() {
    let site = Site::new();
    for at in 0..40 {
        let link = linked("T", &format!("{}.xdr", at + 1), "T");
        site.write(&format!("{at}.xdr"), xdr(&xdr_type("T", &link)));
    }
    site.write("40.xdr", xdr(&xdr_type("T", "")));
    let refusal = site.run("sql 0.xdr /T").exits(1).stderr;
    assert!(refusal.contains("more than 32 deep"), "{refusal}");
    site.run("sql 20.xdr /T").exits(0);
}

#[test]
fn an_error_in_a_part_of_a_linked_file_that_is_not_reached_still_counts() {
    let library = xdr_type("B", "") + &xdr_type("Other", "<element type='Gone'/>");
    let site = Site::new().with("b.xdr", xdr(&library));
    site.write("a.xdr", xdr(&xdr_type("A", &linked("A", "b.xdr", "B"))));
    site.run("convert a.xdr --out out").exits(1);
    assert!(!site.path("out/a.xsd").exists());
}

/// `s.xdr`, and an `s.xsd` that only includes `part.xsd`.
fn split_schema(part: &str) -> Site {
    let site = Site::new().with("s.xdr", xdr(&xdr_type("A", "")));
    site.write("s.xsd", xsd("<xsd:include schemaLocation='part.xsd'/>"));
    site.with("part.xsd", xsd(part))
}

#[test]
fn an_entry_point_may_move_to_an_included_file() {
    let report = split_schema(&xsd_row("A", "")).report("verify s.xdr s.xsd", 0);
    assert_eq!(report["files"][0]["verdict"], "identical");
    let changed = xsd_row("A", "<xsd:attribute name='more'/>");
    split_schema(&changed).run("verify s.xdr s.xsd").exits(1);
}

#[test]
fn a_dangling_reference_in_an_included_file_counts_though_nothing_reaches_it() {
    let part = xsd_row("A", "") + "<xsd:element name='Other' type='Gone'/>";
    let report = split_schema(&part).report("verify s.xdr s.xsd", 1);
    assert!(rules(&report).contains(&"dangling-reference"));
}

#[test]
fn a_name_in_two_included_files_is_declared_twice() {
    let site = split_schema(&(xsd_row("A", "") + &xsd_row("Twice", "")));
    let includes =
        "<xsd:include schemaLocation='part.xsd'/><xsd:include schemaLocation='more.xsd'/>";
    site.write("s.xsd", xsd(includes));
    site.write("more.xsd", xsd(&xsd_row("Twice", "")));
    let report = site.report("verify s.xdr s.xsd", 1);
    assert_eq!(
        findings(&report)[0]["message"],
        "the element Twice is declared twice"
    );
}

#[test]
fn a_change_in_an_included_file_is_a_change_of_the_schema_that_includes_it() {
    let site = Site::new();
    for (folder, extra) in [("old", ""), ("new", "<xsd:attribute name='more'/>")] {
        let own = format!(
            "<xsd:include schemaLocation='part.xsd'/>{}",
            xsd_row("A", "")
        );
        site.write(&format!("{folder}/s.xsd"), xsd(&own));
        site.write(&format!("{folder}/part.xsd"), xsd(&xsd_row("B", extra)));
    }
    site.run("verify old/s.xsd new/s.xsd").exits(1);
}

#[test]
fn every_kind_of_declaration_is_taken_from_an_included_file() {
    let part = "<xsd:annotation><xsd:appinfo>\
        <sql:relationship name='R' parent='A' parent-key='k' child='B' child-key='up'/></xsd:appinfo></xsd:annotation>\
        <xsd:complexType name='Spare'/>\
        <xsd:element name='A' type='Derived' sql:key-fields='k'/>\
        <xsd:complexType name='Derived'><xsd:complexContent><xsd:extension base='Base'>\
        <xsd:attributeGroup ref='Keys'/></xsd:extension></xsd:complexContent></xsd:complexType>\
        <xsd:complexType name='Base'><xsd:group ref='Children'/></xsd:complexType>\
        <xsd:group name='Children'><xsd:sequence>\
        <xsd:element name='B' sql:relation='B' sql:relationship='R' sql:key-fields='k'>\
        <xsd:complexType><xsd:attribute ref='k'/></xsd:complexType></xsd:element></xsd:sequence></xsd:group>\
        <xsd:attributeGroup name='Keys'><xsd:attribute ref='k'/></xsd:attributeGroup>\
        <xsd:attribute name='k'/>";
    let site = split_schema(part);
    let whole = site.run("sql part.xsd /A").exits(0).stdout;
    assert_eq!(site.run("sql s.xsd /A").exits(0).stdout, whole);
    let report = site.report("verify part.xsd s.xsd", 0);
    assert_eq!(report["files"][0]["verdict"], "identical");
}
