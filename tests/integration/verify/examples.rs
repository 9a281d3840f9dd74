//! The rows and the XML that show a difference.

use serde_json::{Value, json};

use super::*;

fn example(finding: &Finding) -> Value {
    serde_json::to_value(finding).unwrap()["example"].take()
}

fn results(example: &Value) -> [&str; 2] {
    ["old", "new"].map(|side| {
        example[side]["xml"]
            .as_str()
            .unwrap_or_else(|| panic!("{example}"))
    })
}

#[test]
fn an_example_has_only_the_cells_that_it_needs() {
    let report = edited(&[("xsd:double", "xsd:decimal")], &[]);
    let expected = json!({
        "xpath": "/Hive",
        "rows": {"Hives": {"columns": ["Weight"], "rows": [[0.123456]]}},
        "old": {"xml": "<Hive Weight=\"0.123456\"/>"},
        "new": {"xml": "<Hive Weight=\"0.1235\"/>"},
    });
    assert_eq!(example(only(&report)), expected);
}

#[test]
fn each_of_several_edits_has_an_example_of_itself_alone() {
    let edits = [
        ("xsd:double", "xsd:decimal"),
        (r#"name="Keeper""#, "name='Keeper' sql:field='Owner'"),
        (r#"name="Site""#, "name='Site' sql:hide='1'"),
        ("\"HiveNo\"", "'Slot'"),
    ];
    let report = edited(&edits, &[]);
    let examples: Vec<_> = told(&report).into_iter().map(example).collect();
    let expected = [
        ["<Hive Weight=\"0.123456\"/>", "<Hive Weight=\"0.1235\"/>"],
        ["<Hive Keeper=\"Alder\"/>", "<Hive Keeper=\"Birch\"/>"],
        ["<Hive Site=\"Leeds\"/>", "<Hive/>"],
        ["<Frame Cells=\"12\"/>", ""],
    ];
    assert_eq!(examples.iter().map(results).collect::<Vec<_>>(), expected);
}

#[test]
fn a_change_below_another_is_shown_on_rows_that_meet_both_schemas() {
    let body = "<xsd:sequence><xsd:element name='Tag' type='xsd:string' sql:relation='Tags' sql:relationship='R'/></xsd:sequence>";
    let join = "<xsd:annotation><xsd:appinfo>
          <sql:relationship name='R' parent='T' parent-key='No' child='Tags' child-key='Owner'/>
        </xsd:appinfo></xsd:annotation><xsd:element name='T'>";
    let old = table(body).replace("<xsd:element name='T'>", join);
    let new = edit(
        &old,
        &[
            ("'Owner'", "'Holder'"),
            ("name='Tag'", "name='Tag' sql:use-cdata='1'"),
        ],
    );
    let report = compare(&old, &new);
    let examples: Vec<_> = told(&report).into_iter().map(example).collect();
    assert_eq!(results(&examples[1]), ["<Tag>Alder</Tag>", ""]);
    assert_eq!(
        results(&examples[0]),
        ["<Tag>Alder</Tag>", "<Tag><![CDATA[Alder]]></Tag>"]
    );
}

#[test]
fn values_fit_the_catalog() {
    let old = table("<xsd:attribute name='a'/>");
    let new = table("<xsd:attribute name='a' sql:field='b'/>");
    for (sql_type, expected) in [
        ("char(1)", json!(["A", "B"])),
        ("tinyint", json!([7, 12])),
        ("bit", json!([1, 0])),
        ("decimal(2,2)", json!([0.1, 0.2])),
        ("date", json!(["2024-03-15", "2024-03-16"])),
    ] {
        let report = compare_on(
            &format!("CREATE TABLE T (a {sql_type}, b {sql_type})"),
            &old,
            &new,
        );
        assert_eq!(
            example(only(&report))["rows"]["T"]["rows"][0],
            expected,
            "{sql_type}"
        );
    }
}

#[test]
fn every_type_of_column_gets_an_example() {
    let old = table("<xsd:attribute name='a'/>");
    let new = table("<xsd:attribute name='a' sql:hide='1'/>");
    let types = "bigint binary(1) datetime datetime2 datetimeoffset float image money nchar(2) ntext real \
        smalldatetime smallmoney sql_variant sysname time timestamp uniqueidentifier varbinary(max) varchar(3)";
    for sql_type in types.split(' ') {
        let report = compare_on(&format!("CREATE TABLE T (a {sql_type})"), &old, &new);
        let example = example(only(&report));
        assert!(results(&example)[0].starts_with("<T a="), "{sql_type}");
    }
}

#[test]
fn a_number_stays_a_number_where_arithmetic_rules_out_small_ones() {
    let report = edited(
        &[("xsd:double", "xsd:decimal")],
        &["/Hive[@Weight * 2 > 10]"],
    );
    let mut findings = report.findings.iter();
    let finding = findings.find(|finding| finding.rule == "query-different");
    assert_eq!(
        results(&example(finding.unwrap())),
        ["<Hive Weight=\"12.345678\"/>", "<Hive Weight=\"12.3457\"/>"]
    );
}

#[test]
fn a_changed_query_has_rows_that_its_own_predicate_selects() {
    let report = edited(
        &[("xsd:double", "xsd:decimal")],
        &["/Hive[@No > 40 and @Keeper = 'Ann']"],
    );
    let mut findings = report.findings.iter();
    let example = example(
        findings
            .find(|finding| finding.rule == "query-different")
            .unwrap(),
    );
    assert_eq!(
        results(&example)[0],
        "<Hive No=\"41\" Weight=\"0.123456\" Keeper=\"Ann\"/>"
    );
}

#[test]
fn a_deep_recursion_is_shown_by_a_row_that_is_its_own_parent() {
    let tree = |depth: u8| {
        xsd(&format!(
            "<xsd:annotation><xsd:appinfo>
               <sql:relationship name='R' parent='Bee' parent-key='No' child='Bee' child-key='Mother'/>
             </xsd:appinfo></xsd:annotation>
             <xsd:element name='Bee' type='T' sql:max-depth='{depth}'/>
             <xsd:complexType name='T'>
               <xsd:sequence><xsd:element name='Bee' type='T' sql:relationship='R'/></xsd:sequence>
             </xsd:complexType>"
        ))
    };
    let example = example(only(&compare(&tree(20), &tree(19))));
    assert_eq!(example["rows"]["Bee"]["rows"], json!([[7, 7]]));
    assert_eq!(
        results(&example).map(|xml| xml.matches("<Bee").count()),
        [20, 19]
    );
}

#[test]
fn a_side_that_refuses_the_query_says_why() {
    let spare = xsd(&format!(
        "{NEW}<xsd:element name='Spare' type='FrameType'/>"
    ));
    let example = example(only(&compare(&spare, &xsd(NEW))));
    assert_eq!(example["old"]["xml"], "<Spare Cells=\"7\"/>");
    assert_eq!(
        example["new"]["error"],
        "the schema has no top-level element Spare"
    );
}

#[test]
fn an_edit_to_a_key_column_is_not_taken_for_the_example_of_another() {
    let edits = [
        (
            r#"name="No" type="xsd:int""#,
            "name='No' type='xsd:int' sql:field='Serial'",
        ),
        (r#"key-fields="No""#, "key-fields='Keeper'"),
    ];
    let report = edited(&edits, &[]);
    let order = example(told(&report)[0]);
    let is_ascending = results(&order).map(|xml| xml.find("Keeper=\"25") < xml.find("Keeper=\"31"));
    assert_ne!(is_ascending[0], is_ascending[1], "{order}");
}
