//! Schemas that link to one another by `x-schema:`.

use crate::common::{Site, files, findings, rules, xdr};

/// A type that maps the table of its name, and holds the elements `children` by their keys.
fn table(name: &str, children: &[&str]) -> String {
    let mut members = String::new();
    for child in children {
        let table = child.rsplit(':').next().unwrap();
        members += &format!(
            "<element type='{child}'><sql:relationship key-relation='{name}' key='id' \
             foreign-relation='{table}' foreign-key='{name}'/></element>"
        );
    }
    format!(
        "<ElementType name='{name}' sql:relation='{name}' sql:key-fields='id'>\
         <AttributeType name='id'/><attribute type='id'/>{members}</ElementType>"
    )
}

/// A schema with more attributes on its root.
fn schema(attributes: &str, body: &str) -> String {
    xdr(body).replacen("<Schema", &format!("<Schema {attributes}"), 1)
}

fn towns_and_cafes() -> Site {
    let towns = schema(
        "xmlns:c='x-schema:lib/cafe.xdr'",
        &table("Town", &["c:Cafe"]),
    );
    Site::new()
        .with("in/towns.xdr", towns)
        .with("in/lib/cafe.xdr", xdr(&table("Cafe", &[])))
}

#[test]
fn a_linked_mapping_still_answers_its_own_queries() {
    let site = towns_and_cafes();
    let report = site.report("convert in/towns.xdr --out out", 0);
    for file in report["files"].as_array().unwrap() {
        assert_eq!(file["verdict"], "identical");
    }
    assert!(rules(&report).contains(&"linked-namespace"));
    let written = files(&site.path("out"));
    assert_eq!(
        written,
        ["lib/cafe.linked.xsd", "lib/cafe.xsd", "towns.xsd"]
    );
    assert!(site.read("out/towns.xsd").contains(
        r#"<xsd:import namespace="x-schema:lib/cafe.xdr" schemaLocation="lib/cafe.linked.xsd"/>"#
    ));
    for (name, query) in [("lib/cafe", "/Cafe"), ("towns", "/Town")] {
        let old = site.run(&format!("sql in/{name}.xdr {query}")).exits(0);
        let new = site.run(&format!("sql out/{name}.xsd {query}")).exits(0);
        assert_eq!(old.stdout, new.stdout);
    }
    site.run("verify in out").exits(0);
}

#[test]
fn a_linked_mapping_that_moved_into_the_namespace_of_its_link_is_different() {
    let site = towns_and_cafes();
    site.run("convert in --out out").exits(0);
    site.write("out/lib/cafe.xsd", site.read("out/lib/cafe.linked.xsd"));
    let report = site.report("verify in out", 1);
    assert_eq!(report["files"][0]["verdict"], "different");
}

#[test]
fn an_edit_to_the_linked_copy_is_a_difference_of_the_schema_that_imports_it() {
    let site = towns_and_cafes();
    site.run("convert in --out out").exits(0);
    let copy = site.read("out/lib/cafe.linked.xsd");
    let edited = copy.replace("name=\"id\"", "name=\"id\" sql:field=\"code\"");
    site.write("out/lib/cafe.linked.xsd", edited);
    site.run("verify in/towns.xdr out/towns.xsd").exits(1);
    site.run("verify in out").exits(1);
}

#[test]
fn schemas_may_link_to_each_other() {
    let towns = table("Town", &["c:Cafe"]) + &table("Street", &[]);
    let site = Site::new()
        .with(
            "in/towns.xdr",
            schema("xmlns:c='x-schema:cafe.xdr'", &towns),
        )
        .with(
            "in/cafe.xdr",
            schema(
                "xmlns:t='x-schema:towns.xdr'",
                &table("Cafe", &["t:Street"]),
            ),
        );
    site.run("convert in --out out").exits(0);
    site.run("verify in out").exits(0);
}

#[test]
fn a_recursion_through_links_is_bounded_and_reported() {
    let towns = schema("xmlns:c='x-schema:cafe.xdr'", &table("Town", &["c:Cafe"]));
    let cafe = schema("xmlns:t='x-schema:towns.xdr'", &table("Cafe", &["t:Town"]));
    let site = Site::new()
        .with("in/towns.xdr", towns)
        .with("in/cafe.xdr", cafe);
    assert!(rules(&site.report("convert in --out out", 0)).contains(&"recursion-bounded"));
    site.run("sql out/towns.xsd /Town").exits(0);
}

#[test]
fn schemas_of_one_namespace_include_each_other() {
    let in_namespace =
        |link: &str, body: &str| schema(&format!("sql:target-namespace='urn:city' {link}"), body);
    let towns = in_namespace("xmlns:c='x-schema:cafe.xdr'", &table("Town", &["c:Cafe"]));
    let site = Site::new()
        .with("in/towns.xdr", towns)
        .with("in/cafe.xdr", in_namespace("", &table("Cafe", &[])));
    site.run("convert in --out out").exits(0);
    assert_eq!(files(&site.path("out")), ["cafe.xsd", "towns.xsd"]);
    let written = site.read("out/towns.xsd");
    assert!(written.contains(r#"<xsd:include schemaLocation="cafe.xsd"/>"#));
    site.run("verify in out").exits(0);

    // One namespace cannot have two global elements of one name.
    site.write(
        "in/cafe.xdr",
        in_namespace("", &(table("Cafe", &[]) + &table("Town", &[]))),
    );
    site.run("convert in --out out --force").exits(1);
}

#[test]
fn two_files_of_another_namespace_cannot_both_be_imported() {
    let links = "xmlns:c='x-schema:Cafe.xdr' xmlns:p='x-schema:Pub.xdr'";
    let site = Site::new().with(
        "in/towns.xdr",
        schema(links, &table("Town", &["c:Cafe", "p:Pub"])),
    );
    for name in ["Cafe", "Pub"] {
        let text = schema("sql:target-namespace='urn:city'", &table(name, &[]));
        site.write(&format!("in/{name}.xdr"), text);
    }
    site.run("convert in --out out").exits(1);
    assert_eq!(files(&site.path("out")), ["Cafe.xsd", "Pub.xsd"]);
}

#[test]
fn a_schema_is_not_written_if_one_that_it_links_to_is_not() {
    let site = towns_and_cafes();
    let region = schema(
        "xmlns:t='x-schema:towns.xdr'",
        &table("Region", &["t:Town"]),
    );
    site.write("in/region.xdr", region);
    site.write("in/other.xdr", xdr(&table("Other", &[])));
    let unsayable = "<ElementType name='Bad'><AttributeType name='xmlns'/><attribute type='xmlns'/></ElementType>";
    site.write("in/lib/cafe.xdr", xdr(&(table("Cafe", &[]) + unsayable)));
    let report = site.report("convert in --out out", 1);
    assert_eq!(files(&site.path("out")), ["other.xsd"]);
    let mut blocked = findings(&report);
    blocked.retain(|finding| finding["rule"] == "unresolved-schema");
    assert_eq!(blocked.len(), 2, "{blocked:#?}");

    let site = towns_and_cafes().with("out/lib/cafe.linked.xsd", "edited");
    let template = "<r xmlns:sql='urn:schemas-microsoft-com:xml-sql'>
        <sql:xpath-query mapping-schema='lib/cafe.xdr'>/Cafe</sql:xpath-query></r>";
    site.write("in/list.xml", template);
    site.run("convert in --out out").exits(1);
    assert_eq!(files(&site.path("out")), ["lib/cafe.linked.xsd"]);
}

fn linked_across_folders() -> Site {
    let towns = schema(
        "xmlns:c='x-schema:../lib/cafe.xdr'",
        &table("Town", &["c:Cafe"]),
    );
    Site::new()
        .with("maps/towns.xdr", towns)
        .with("lib/cafe.xdr", xdr(&table("Cafe", &[])))
}

#[test]
fn an_import_leads_to_where_the_linked_schema_was_written() {
    let site = linked_across_folders();
    site.run("convert maps lib --out out").exits(0);
    site.run("verify maps/towns.xdr out/towns.xsd").exits(0);
}

#[test]
fn a_link_out_of_the_run_stops_only_a_conversion() {
    let site = linked_across_folders();
    assert!(rules(&site.report("convert maps --out out", 1)).contains(&"unresolved-schema"));
    assert!(!site.path("out").exists());
    site.run("sql maps/towns.xdr /Town").exits(0);
    site.run("verify maps maps").exits(0);
}

#[test]
fn a_plain_schema_that_a_mapping_links_to_is_converted_as_a_mapping() {
    let seed = "<ElementType name='Seed' xmlns:c='x-schema:care.xdr'><element type='c:Care'/></ElementType>";
    let care = "<Schema xmlns='urn:schemas-microsoft-com:xml-data' xmlns:dt='urn:schemas-microsoft-com:datatypes'>
        <ElementType name='Care'><AttributeType name='Sown' dt:type='date'/><attribute type='Sown'/></ElementType>
        </Schema>";
    let site = Site::new()
        .with("in/main.xdr", xdr(seed))
        .with("in/care.xdr", care);
    let report = site.report("convert in --out out", 0);
    assert_eq!(report["files"][0]["verdict"], "identical");
    assert_eq!(report["files"][1]["verdict"], "identical");
}

#[test]
fn linked_schemas_may_join_the_same_tables() {
    let kid = table("Kid", &[]);
    let main = table("Parent", &["Kid", "c:Parent"]) + &kid;
    let library = table("Parent", &["Kid"]).replace("foreign-key='Parent'", "foreign-key='Other'");
    let site = Site::new()
        .with("in/main.xdr", schema("xmlns:c='x-schema:lib.xdr'", &main))
        .with("in/lib.xdr", xdr(&(library + &kid)));
    site.run("convert in --out out").exits(0);
    let copy = site.read("out/lib.linked.xsd");
    assert!(copy.contains("sql:relationship=\"lib.Parent_Kid\""));
}

#[test]
fn a_type_that_the_linking_schema_asks_about_is_not_retyped() {
    let site = towns_and_cafes();
    let cafe = "<ElementType name='Cafe'><AttributeType name='Seats' sql:datatype='int'/>
                <attribute type='Seats'/></ElementType>";
    site.write("in/lib/cafe.xdr", xdr(cafe));
    let query = "--namespace c=x-schema:lib/cafe.xdr --query \"/Town[c:Cafe/@Seats = '4']\"";
    site.run(&format!("convert in --out out {query}")).exits(0);
    assert!(!site.read("out/lib/cafe.linked.xsd").contains("xsd:int"));
}

#[test]
fn a_bare_linked_type_becomes_the_column_that_its_reference_names() {
    let cafe = "<ElementType name='Cafe' xmlns:p='x-schema:parts.xdr'><element type='p:City' sql:field='Town'/></ElementType>";
    let site = Site::new()
        .with("in/parts.xdr", xdr("<ElementType name='City'/>"))
        .with("in/cafes.xdr", xdr(cafe));
    site.run("convert in --out out").exits(0);
    site.run("verify in out").exits(0);
    let sql = site.run("sql out/cafes.xsd /Cafe").exits(0).stdout;
    assert!(sql.contains("Town"), "{sql}");
}

#[test]
fn an_edit_to_a_part_of_the_linked_copy_that_nothing_refers_to_counts() {
    let site = towns_and_cafes();
    site.write(
        "in/lib/cafe.xdr",
        xdr(&(table("Cafe", &[]) + &table("Pub", &[]))),
    );
    site.run("convert in --out out").exits(0);
    let copy = site.read("out/lib/cafe.linked.xsd");
    site.write(
        "out/lib/cafe.linked.xsd",
        copy.replace("relation=\"Pub\"", "relation=\"Inn\""),
    );
    site.run("verify in/towns.xdr out/towns.xsd").exits(1);
    site.run("verify in out").exits(1);
}

#[test]
fn a_query_by_flag_is_for_a_linked_element_only_in_the_namespace_of_the_link() {
    let site = towns_and_cafes();
    let convert = "convert in --out out --namespace c=x-schema:lib/cafe.xdr --query /Cafe";
    site.run(convert).exits(0);
}
