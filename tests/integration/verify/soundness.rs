//! Changes that a comparison of nodes alone would pass, and what a verdict rests on.

use super::*;

const DUE: &str = "<xsd:attribute name='Due' type='xsd:date'/>";
const STATED: &str = "<xsd:attribute name='Due' type='xsd:date' sql:datatype='date'/>";

#[test]
fn output_that_rests_on_a_new_datatype_is_a_warning() {
    let report = compare(&table(DUE), &table(STATED));
    let expected = "datatype-unconfirmed: T/@Due is output as before only if its column Due is of type date, which \
        only the new schema's sql:datatype says";
    assert_says(&report, Verdict::Equivalent, &[expected]);
    assert_eq!(only(&report).level, Level::Warning);
}

#[test]
fn predicates_that_rest_on_new_datatypes_are_one_note() {
    let old = table("<xsd:attribute name='a'/><xsd:attribute name='b'/>");
    let report = compare(&old, &old.replace("'/>", "' sql:datatype='varchar(9)'/>"));
    let expected = "datatype-unconfirmed: T/@a and T/@b are compared as before only if their sql:datatype is correct, \
        which only the new schema states";
    assert_says(&report, Verdict::Equivalent, &[expected]);
    assert_eq!(only(&report).level, Level::Note);
}

#[test]
fn the_catalog_wins_over_a_datatype() {
    let confirmed = compare_on("CREATE TABLE T (Due date)", &table(DUE), &table(STATED));
    assert_says(&confirmed, Verdict::Identical, &[]);
    for [old, new] in [[DUE, STATED], [STATED, DUE]] {
        let refuted = compare_on("CREATE TABLE T (Due datetime)", &table(old), &table(new));
        assert_eq!(refuted.verdict, Some(Verdict::Different));
    }
}

#[test]
fn an_untrue_datatype_is_not_believed_for_a_users_query_either() {
    let old = table("<xsd:attribute name='a' type='xsd:string'/>");
    let new = table("<xsd:attribute name='a' type='xsd:string' sql:datatype='int'/>");
    let mut options = Options::default();
    options.catalog =
        Some(Catalog::parse("db.sql".as_ref(), "CREATE TABLE T (a real)".into()).unwrap());
    options.queries = vec!["/T[@a = 0.2]".into()];
    // Both schemas convert through text, so what the datatype says changes nothing.
    assert_eq!(
        verify_in(&Site::new(), &old, &new, &options).verdict,
        Some(Verdict::Equivalent)
    );

    let old = table("<xsd:attribute name='a'/>");
    let report = verify_in(&Site::new(), &old, &new, &options);
    assert_eq!(report.queries[0].verdict, Verdict::Different);
}

const PHOTO: &str = "<xsd:annotation><xsd:appinfo>
      <sql:relationship name='R' parent='Hive' parent-key='Yard No' child='Shots' child-key='Y N'/>
    </xsd:appinfo></xsd:annotation>
    <xsd:element name='Hive' sql:relation='Hive' sql:key-fields='Yard No'><xsd:complexType>
      <xsd:attribute name='Plan' sql:encode='url'/>
      <xsd:attribute name='Shot' sql:relation='Shots' sql:relationship='R' sql:encode='url'/>
    </xsd:complexType></xsd:element>";

#[test]
fn a_url_is_compared_as_text_wherever_it_stands() {
    let columns: String = (0..20)
        .map(|at| format!("<xsd:attribute name='c{at}'/>"))
        .collect();
    let element = |at| {
        format!(
            "<xsd:element name='U{at}'><xsd:complexType>{columns}</xsd:complexType></xsd:element>"
        )
    };
    let padding: String = (0..110).map(element).collect();
    let reordered = [
        ("parent-key='Yard No'", "parent-key='No Yard'"),
        ("'Y N'", "'N Y'"),
    ];
    for (edits, expected) in [
        (
            &reordered[..],
            "@Shot now has URLs with dbobject/Shots[@N and @Y]/@Shot, not",
        ),
        (
            &[("relation='Hive'", "relation='dbo.Hive'")],
            "Hive now has URLs with dbobject/dbo.Hive[",
        ),
        (
            &[("fields='Yard No'", "fields='Yard NO'")],
            "Hive now has URLs with dbobject/Hive[@Yard and @NO]",
        ),
        (
            &[("name='Plan'", "name='Plan' sql:field='PLAN'")],
            "@Plan now has URLs with /@PLAN, not /@Plan",
        ),
    ] {
        let [old, new] = [PHOTO, &edit(PHOTO, edits)].map(|body| xsd(&format!("{padding}{body}")));
        let report = compare(&old, &new);
        assert_eq!(report.verdict, Some(Verdict::Different), "{edits:?}");
        let finding = serde_json::to_value(only(&report)).unwrap();
        assert!(only(&report).message.starts_with(expected), "{finding}");
        assert!(
            finding["example"]["new"]["xml"]
                .as_str()
                .unwrap()
                .contains("dbobject/"),
            "{finding}"
        );
    }
}

#[test]
fn an_entry_point_on_a_table_that_the_catalog_lacks_is_no_loss() {
    let old = xsd(&format!(
        "{NEW}<xsd:element name='Spare' type='FrameType'/>"
    ));
    let known = "CREATE TABLE Hives (Keeper text) CREATE TABLE Frames (Cells int)";
    let level = |old: &str| {
        let report = compare_on(known, old, &xsd(NEW));
        assert_says(&report, Verdict::Identical, &[]);
        let mut findings = report.findings.iter();
        findings
            .find(|finding| finding.message.contains("the catalog has no table"))
            .unwrap()
            .level
    };
    assert_eq!(level(&old), Level::Note);
    assert_eq!(
        level(&old.replace("'Spare'", "'Spare' sql:relation='Spares'")),
        Level::Warning
    );

    let report = compare_on(
        &format!("{known} CREATE TABLE Spare (Cells int)"),
        &old,
        &xsd(NEW),
    );
    assert_eq!(report.verdict, Some(Verdict::Different));
}

#[test]
fn an_entry_point_that_answers_nothing_is_no_loss_however_wide() {
    let element = |at| format!("<xsd:element name='E{at}' type='HiveType'/>");
    let elements: String = (0..600).map(element).collect();
    let wide = format!(
        "<xsd:element name='Wide'><xsd:complexType><xsd:sequence>{elements}</xsd:sequence></xsd:complexType></xsd:element>"
    );
    assert_eq!(
        compare(&xsd(&format!("{NEW}{wide}")), &xsd(NEW)).verdict,
        Some(Verdict::Identical)
    );
}

const BOX: &str = "<xsd:element name='Box'><xsd:complexType><xsd:sequence>
      <xsd:element name='Size' sql:hide='1'><xsd:complexType><xsd:attribute name='Width'/></xsd:complexType></xsd:element>
    </xsd:sequence><xsd:attribute name='No'/></xsd:complexType></xsd:element>";

#[test]
fn what_decides_whether_a_hidden_element_exists_is_compared() {
    let width = "<xsd:attribute name='Width'/>";
    let with = |more: &str| {
        xsd(&edit(
            BOX,
            &[(
                width,
                &format!("{width}<xsd:attribute name='Depth' {more}/>"),
            )],
        ))
    };
    let expected = "view-different: Size/@Depth is new, so the predicate [Size] can match different rows [/Box[Size]]";
    assert_says(
        &compare(&xsd(BOX), &with("")),
        Verdict::Different,
        &[expected],
    );
    let expected = "view-different: Size/@Depth is now hidden, so the predicate [Size] can match different rows [/Box[Size]]";
    assert_says(
        &compare(&with(""), &with("sql:hide='1'")),
        Verdict::Different,
        &[expected],
    );
    assert_eq!(
        compare(&xsd(BOX), &with("sql:hide='1'")).verdict,
        Some(Verdict::Added)
    );
}

#[test]
fn a_wrapper_that_was_constant_can_now_be_missing() {
    let constant = "<xsd:element name='Rack' sql:is-constant='1'><xsd:complexType><xsd:sequence>
          <xsd:element ref='Frame' sql:relationship='Holds'/>
        </xsd:sequence></xsd:complexType></xsd:element>";
    let old = edit(
        NEW,
        &[(
            r#"<xsd:element ref="Frame" sql:relationship="Holds"/>"#,
            constant,
        )],
    );
    let report = compare(
        &xsd(&old),
        &xsd(&edit(&old, &[(" sql:is-constant='1'", "")])),
    );
    let expected = "view-different: Rack is no longer constant, so the predicate [Rack] misses rows in which it is \
        empty [/Hive[Rack]]";
    assert_says(&report, Verdict::Different, &[expected]);
}

#[test]
fn what_a_new_child_does_is_judged_for_every_element_of_its_type() {
    let schema = |child: &str| {
        xsd(&format!(
            "<xsd:element name='Jar'><xsd:complexType><xsd:sequence>
               <xsd:element name='Lid' type='Text' sql:is-constant='1'/>
               <xsd:element name='Note' type='Text' sql:field='Note'/>
             </xsd:sequence></xsd:complexType></xsd:element>
             <xsd:complexType name='Text' mixed='true'><xsd:sequence>{child}</xsd:sequence></xsd:complexType>"
        ))
    };
    let new = schema("<xsd:element name='Rank' type='xsd:int' sql:hide='1'/>");
    assert_eq!(compare(&schema(""), &new).verdict, Some(Verdict::Different));
}

fn errors(report: &FileReport) -> Vec<&str> {
    let findings = report.findings.iter();
    let errors = findings.filter(|finding| finding.level == Level::Error);
    errors.map(|finding| finding.rule).collect()
}

#[test]
fn an_empty_element_that_names_its_table_is_an_entry_point() {
    let named = |attributes| table(attributes).replace("name='T'", "name='T' sql:relation='Trays'");
    for old in [
        named(""),
        xdr("<ElementType name='T' sql:relation='Trays'/>"),
    ] {
        assert_says(&compare(&old, &named("")), Verdict::Identical, &[]);
        for new in [named(DUE), named("").replace("Trays", "Pots"), xsd("")] {
            assert_eq!(errors(&compare(&old, &new)), ["view-different"], "{new}");
        }
    }
}

#[test]
fn simple_content_converts_as_the_type_that_it_is_restricted_to() {
    let restricted = |to: &str| {
        xsd(&format!(
            "<xsd:element name='T' sql:relation='T'><xsd:complexType><xsd:sequence>
               <xsd:element name='Price' type='Narrow'/>
             </xsd:sequence></xsd:complexType></xsd:element>
             <xsd:complexType name='Wide'><xsd:simpleContent><xsd:extension base='xsd:string'/></xsd:simpleContent></xsd:complexType>
             <xsd:complexType name='Narrow'><xsd:simpleContent><xsd:restriction base='Wide'>
               <xsd:simpleType><xsd:restriction base='xsd:{to}'/></xsd:simpleType>
             </xsd:restriction></xsd:simpleContent></xsd:complexType>"
        ))
    };
    let report = compare(&restricted("string"), &restricted("NMTOKEN"));
    assert_eq!(errors(&report), ["view-different"]);
    assert!(only(&report).message.contains("is now xsd:NMTOKEN"));
}

#[test]
fn a_first_type_that_makes_predicates_fail_is_no_mere_retyping() {
    let old = table("<xsd:attribute name='a' sql:datatype='int'/>");
    let report = compare(
        &old,
        &old.replace("name='a'", "name='a' type='xsd:NMTOKENS'"),
    );
    assert_eq!(errors(&report), ["view-different"]);
}

#[test]
fn what_a_new_schema_may_not_say_is_an_error_though_the_sql_is_alike() {
    let old = table("<xsd:attribute name='a' type='xsd:string'/>");
    let old = old.replace("name='T'", "name='T' sql:relation='[Seed Trays]'");
    for (from, to, expected) in [
        (
            "name='a'",
            "name='a' sql:datatype='Label'",
            &["unknown-datatype"][..],
        ),
        ("xsd:string", "xsd:NOTATION", &["invalid-xsd"]),
        ("[Seed Trays]", "Seed Trays", &["invalid-value"]),
        ("[Seed Trays]", "[dbo].Seed Trays", &["invalid-value"]),
        ("[Seed Trays]", "dbo.\"Seed Trays\"", &[]),
    ] {
        assert_eq!(
            errors(&compare(&old, &edit(&old, &[(from, to)]))),
            expected,
            "{to}"
        );
    }
    let inherited = edit(&old, &[("name='a'", "name='a' sql:datatype='Label'")]);
    assert!(errors(&compare(&inherited, &inherited)).is_empty());
}

#[test]
fn comparisons_that_fail_under_both_types_are_no_difference() {
    let old = table("<xsd:attribute name='P' type='xsd:hexBinary' sql:field='P'/>");
    let new = old.replace("hexBinary", "string");
    let on = |column: &str| compare_on(&format!("CREATE TABLE T (P {column})"), &old, &new).verdict;
    assert_eq!(on("varbinary(8)"), Some(Verdict::Equivalent));
    assert_eq!(on("real"), Some(Verdict::Different));
}
