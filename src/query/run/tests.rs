//! Results that are worked out from the rules. The evidence tests hold the evaluator to SQLite.

use super::{Database, Failure, Output, run};
use crate::database::values::SqlValue;
use crate::database::{Ident, Relation};
use crate::input::source::Source;
use crate::input::xml::Document;
use crate::options::Options;
use crate::query::sql::plan;
use crate::query::xpath::Query;
use crate::schema::Mapping;
use crate::types::SqlType;
use crate::view::View;

fn answer(view: &View, xpath: &str, database: &Database) -> Result<Output, Failure> {
    let query = Query::probe(xpath.into());
    run(&plan(view, &query).statement.unwrap(), database)
}

/// The view of one element `Bed`, which may hold rows of `Plant`.
fn beds(annotations: &str, content: &str) -> View {
    let schema = format!(
        r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"
             xmlns:sql="urn:schemas-microsoft-com:mapping-schema">
           <xs:annotation><xs:appinfo>
             <sql:relationship name="Grows" parent="Bed" parent-key="No" child="Plant" child-key="Bed"/>
           </xs:appinfo></xs:annotation>
           <xs:element name="Bed" {annotations}><xs:complexType>{content}</xs:complexType></xs:element>
           </xs:schema>"#
    );
    let source = Source::from_text("schema", schema);
    let document = Document::parse(&source).unwrap();
    let mut findings = Vec::new();
    let mapping = Mapping::read(document.root().unwrap(), &Options::default(), &mut findings);
    mapping.unwrap_or_else(|| panic!("{findings:?}")).view
}

/// Tables as `Name(Column type; ...)`, each with its rows, whose cells are separated by `|`. A dash
/// is NULL.
fn database(tables: &[(&str, &[&str])]) -> Database {
    let mut database = Database::default();
    for (definition, rows) in tables {
        let (name, columns) = definition.split_once('(').unwrap();
        let table = Relation::parse(name).unwrap();
        database.table(&table).resize(rows.len(), Vec::new());
        for (at, column) in columns.strip_suffix(')').unwrap().split("; ").enumerate() {
            let (name, of) = column.split_once(' ').unwrap();
            let of = SqlType::parse(of).unwrap();
            for (row, cells) in database.table(&table).iter_mut().zip(*rows) {
                if let Some(text) = cells.split('|').nth(at).filter(|text| *text != "-") {
                    row.push((Ident::new(name), SqlValue::parse(text, &of).unwrap()));
                }
            }
            database.types.push((table.clone(), Ident::new(name), of));
        }
    }
    database
}

/// The XML, or the number of the server's error.
fn outcome(view: &View, xpath: &str, database: &Database) -> String {
    match answer(view, xpath, database) {
        Ok(output) => output.xml,
        Err(Failure::Server(error)) => format!("error {}", error.number.unwrap()),
        Err(other) => other.to_string(),
    }
}

#[test]
fn a_type_converts_what_is_output() {
    for (xsd_type, column, stored, expected) in [
        ("double", "float", "0.123456", "0.123456"),
        ("decimal", "float", "0.123456", "0.1235"),
        ("boolean", "int", "7", "1"),
        ("date", "datetime", "1998-06-30T08:15:00", "1998-06-30"),
        ("time", "datetime", "1998-06-30T08:15:00.5", "08:15:00.500"),
        ("NMTOKEN", "real", "1.5", "1.5000000e+000"),
        ("string", "char(5)", "<\"\t", "&lt;&quot;&#x09;  "),
        ("base64Binary", "image", "0xC0DE", "wN4="),
    ] {
        let attribute = format!(r#"<xs:attribute name="A" type="xs:{xsd_type}"/>"#);
        let view = beds("", &attribute);
        let rows = database(&[(&format!("Bed(A {column})"), &[stored, "-"])]);
        let expected = format!(r#"<Bed A="{expected}"/><Bed/>"#);
        assert_eq!(outcome(&view, "/Bed", &rows), expected);
    }
}

#[test]
fn a_predicate_sees_the_servers_values() {
    let view = beds(
        "",
        r#"<xs:attribute name="No" type="xs:int"/><xs:attribute name="Plain" sql:field="No"/>
           <xs:attribute name="Soil"/><xs:attribute name="Dug"/>"#,
    );
    let rows = database(&[("Bed(No int; Soil char(6); Dug date)", &["7|Loam|-"])]);
    let bed = r#"<Bed No="7" Plain="7" Soil="Loam  "/>"#;
    for (predicate, expected) in [
        ("@No = 7", bed),
        ("@No = '7'", ""),
        ("@No = '7.000000000000000e+000'", bed),
        ("@Plain = '7'", bed),
        ("@No = @Plain", ""),
        ("@No <= @Plain", bed),
        ("@Soil = 'LOAM'", bed),
        ("@Dug != 'x'", ""),
        ("not(@Dug = 'x')", bed),
        ("@Soil > 1", "error 8114"),
        ("1 div (@No - 7) = 1", "error 8134"),
        ("@Dug > 1", "error 529"),
    ] {
        let xpath = format!("/Bed[{predicate}]");
        assert_eq!(outcome(&view, &xpath, &rows), expected, "{predicate}");
    }
}

#[test]
fn a_limit_on_a_real_matches_only_the_servers_spelling() {
    let rows = database(&[("Bed(Slope real)", &["0.2", "0.3"])]);
    for (value, expected) in [("0.2", ""), ("2.0000000e-001", r#"<Bed Slope="0.2"/>"#)] {
        let view = beds(
            &format!(r#"sql:limit-field="Slope" sql:limit-value="{value}""#),
            r#"<xs:attribute name="Slope" sql:datatype="real"/>"#,
        );
        assert_eq!(outcome(&view, "/Bed", &rows), expected);
    }
}

#[test]
fn content_is_folded_by_its_directive() {
    let view = beds(
        r#"sql:key-fields="No" sql:overflow-field="More""#,
        r#"<xs:sequence>
             <xs:element name="Soil" type="xs:string"/>
             <xs:element name="Plan" type="xs:anyType"/>
             <xs:element name="Note" type="xs:string" sql:use-cdata="1"/>
           </xs:sequence>
           <xs:attribute name="No"/>"#,
    );
    let table = "Bed(No int; Soil text; Plan xml; Note text; More ntext)";
    for (row, expected) in [
        ("1||-|-|-", r#"<Bed No="1"><Soil></Soil></Bed>"#),
        (
            "1|-|<a>&lt;</a>|-|-",
            r#"<Bed No="1"><Plan><a>&lt;</a></Plan></Bed>"#,
        ),
        (
            "1|-|-|a]]>b|-",
            r#"<Bed No="1"><Note><![CDATA[a]]]><![CDATA[]>b]]></Note></Bed>"#,
        ),
        (
            "1|-|-|-|<x No='2' Sun='full'>&amp;<y  /></x>",
            r#"<Bed No="1" Sun="full">&amp;<y  /></Bed>"#,
        ),
        ("1|-|-|-|weeds", "error 6834"),
    ] {
        let rows = database(&[(table, &[row])]);
        assert_eq!(outcome(&view, "/Bed", &rows), expected);
    }
}

const PLANTS: &str = r#"<xs:sequence>
    <xs:element name="Plant" sql:relationship="Grows" sql:key-fields="Name">
      <xs:complexType><xs:attribute name="Name"/></xs:complexType>
    </xs:element>
  </xs:sequence>
  <xs:attribute name="Soil"/>"#;

#[test]
fn rows_join_and_sort_under_the_collation() {
    let rows = database(&[
        (
            "Bed(No varchar; Soil varchar)",
            &["b|clay", "a |loam", "-|sand"],
        ),
        (
            "Plant(Bed varchar; Name varchar)",
            &["A|Kale", "A|beet", "-|rye", "a|-"],
        ),
    ]);
    let expected = concat!(
        r#"<Bed Soil="sand"/>"#,
        r#"<Bed Soil="loam"><Plant/><Plant Name="beet"/><Plant Name="Kale"/></Bed>"#,
        r#"<Bed Soil="clay"/>"#
    );
    let output = answer(&beds("", PLANTS), "/Bed", &rows).unwrap();
    assert_eq!(output.xml, expected);
    assert!(output.is_determined);
}

#[test]
fn in_a_predicate_a_row_needs_a_child_to_exist() {
    let rows = database(&[
        ("Bed(No int; Soil varchar)", &["1|clay", "2|loam"]),
        ("Plant(Bed int; Name varchar)", &["1|-", "2|rye"]),
    ]);
    let without = outcome(&beds("", PLANTS), "/Bed[not(Plant)]", &rows);
    assert_eq!(without, r#"<Bed Soil="clay"><Plant/></Bed>"#);
}

#[test]
fn what_a_server_may_choose_is_not_determined() {
    let rows = database(&[
        (
            "Bed(No int; Soil varchar; Zone int)",
            &["1|clay|5", "2|loam|5"],
        ),
        ("Plant(Bed int; Name varchar)", &["1|rye", "1|oat"]),
    ]);
    let tied = beds(r#"sql:key-fields="Zone""#, PLANTS);
    let output = answer(&tied, "/Bed", &rows).unwrap();
    assert!(output.xml.starts_with(r#"<Bed Soil="clay"/>"#));
    assert!(!output.is_determined);

    let looked_up = beds(
        "",
        r#"<xs:attribute name="Name" sql:relation="Plant" sql:relationship="Grows"/>"#,
    );
    assert!(!answer(&looked_up, "/Bed", &rows).unwrap().is_determined);
}

#[test]
fn a_large_object_is_no_key_even_without_rows() {
    let view = beds(r#"sql:key-fields="Soil""#, PLANTS);
    for (table, expected) in [
        ("Bed(Soil ntext)", "error 306"),
        ("Bed(No text)", "error 402"),
    ] {
        assert_eq!(outcome(&view, "/Bed", &database(&[(table, &[])])), expected);
    }
}

#[test]
fn the_order_of_attributes_does_not_count() {
    let rows = database(&[("Bed(A int; B int)", &["1|2"])]);
    let output = |first: &str, second: &str| {
        let attributes = format!("<xs:attribute {first}/><xs:attribute {second}/>");
        answer(&beds("", &attributes), "/Bed", &rows).unwrap()
    };
    let plain = output("name='A'", "name='B'");
    assert!(plain.is_same_as(&output("name='B'", "name='A'")));
    assert!(!plain.is_same_as(&output("name='A'", "name='B' sql:field='A'")));
}

#[test]
fn the_work_is_bounded() {
    let view = beds("", r#"<xs:attribute name="No"/>"#);
    let rows = database(&[("Bed(No int)", &["1"; 12])]);
    let xpath = format!("/Bed[{}1 = 0]", "/Bed/@No + ".repeat(40));
    let failure = answer(&view, &xpath, &rows).unwrap_err();
    assert_eq!(failure, Failure::TooMuchWork);
}
