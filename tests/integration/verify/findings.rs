//! What is said of a difference, where, and how often.

use super::*;

#[test]
fn each_cause_is_put_in_words() {
    let keeper = r#"name="Keeper""#;
    let holds = r#"sql:relationship="Holds""#;
    let with = |from: &str, more: &str| format!("{from} {more}");
    for (from, to, expected) in [
        (
            keeper,
            with(keeper, "sql:field='Owner'"),
            "Hive/@Keeper now maps the column Owner, not the column Keeper",
        ),
        (
            keeper,
            with(keeper, "sql:mapped='false'"),
            "Hive/@Keeper is no longer output",
        ),
        (
            keeper,
            with(keeper, "sql:hide='true'"),
            "Hive/@Keeper is now hidden, so it is no longer output",
        ),
        (
            keeper,
            with(keeper, "sql:encode='url'"),
            "Hive/@Keeper is now output as a URL instead of its value",
        ),
        (
            keeper,
            with(keeper, "/><xsd:attribute name='Queen'"),
            "Hive/@Queen is new in the output",
        ),
        (
            holds,
            with(holds, "sql:limit-field='Sold'"),
            "Hive/Frame is now limited to rows where Sold IS NULL",
        ),
        (
            holds,
            with(holds, "sql:key-fields='Slot'"),
            "the rows of Frame are now sorted by Slot",
        ),
        (
            holds,
            with(holds, "sql:overflow-field='Rest'"),
            "Frame now has the overflow column Rest, which changes the stored XML that is output with it",
        ),
        (
            r#"key-fields="No""#,
            r#"key-fields="No" sql:limit-field="Kind" sql:limit-value="top-bar""#.into(),
            "/Hive is now limited to rows where Kind = 'top-bar'",
        ),
        (
            r#"child-key="HiveNo""#,
            r#"child-key="Slot""#.into(),
            "Hive/Frame now gets different rows: it is joined by Hives(No) -> Frames(Slot), not by Hives(No) -> Frames(HiveNo)",
        ),
        (
            r#"parent="Hives""#,
            r#"parent="Skeps""#.into(),
            "queries that reach Hive/Frame now fail: the relationship of Frame starts at Skeps, but Hive \
             around it maps Hives",
        ),
    ] {
        let expected = format!("view-different: {expected} [/Hive");
        let report = edited(&[(from, &to)], &[]);
        let probe = &only(&report).xpath.as_ref().unwrap()["/Hive".len()..];
        assert_says(
            &report,
            Verdict::Different,
            &[&format!("{expected}{probe}]")],
        );
    }
}

#[test]
fn an_element_that_gains_text_is_reported() {
    let old = table(
        "<xsd:sequence><xsd:element name='Wax'><xsd:complexType mixed='true'/></xsd:element></xsd:sequence>",
    );
    let report = compare(
        &old,
        &edit(&old, &[("name='Wax'", "name='Wax' sql:field='Grams'")]),
    );
    assert!(
        only(&report)
            .message
            .starts_with("T/Wax now maps the column Grams")
    );
}

#[test]
fn a_table_that_becomes_constant_is_reported() {
    let old = "<xsd:element name='Yard' sql:relation='Yards'><xsd:complexType><xsd:sequence>
          <xsd:element name='Sign' sql:is-constant='1'><xsd:complexType/></xsd:element>
        </xsd:sequence></xsd:complexType></xsd:element>";
    let new = edit(old, &[("sql:relation='Yards'", "sql:is-constant='1'")]);
    let expected =
        "view-different: Yard is now constant, and no longer maps the table Yards [/Yard]";
    assert_says(
        &compare(&xsd(old), &xsd(&new)),
        Verdict::Different,
        &[expected],
    );
}

#[test]
fn a_conversion_that_is_new_on_a_predicate_column_is_a_risk_to_its_index() {
    let report = edited(&[(r#" sql:datatype="nvarchar(30)""#, "")], &[]);
    let expected = [
        "index-risk: a predicate on Hive/@Site can no longer use an index on Site, because it now reads \
         CONVERT(nvarchar(4000), Site, 126) [/Hive[@Site = 'x']]",
    ];
    assert_says(&report, Verdict::Equivalent, &expected);
}

#[test]
fn a_list_that_becomes_one_token_is_reported() {
    let list = xsd(&edit(
        NEW,
        &[(
            r#"name="Keeper""#,
            "name='Keeper' type='xsd:IDREFS' sql:prefix='k' sql:relationship='Holds'",
        )],
    ));
    let report = compare(&list, &list.replace("IDREFS", "IDREF"));
    assert!(
        only(&report)
            .message
            .starts_with("Hive/@Keeper is no longer output as a list: it was xsd:IDREFS")
    );
}

#[test]
fn what_alters_only_writes_is_a_warning() {
    for (from, to) in [
        ("\"home\"", "'away'"),
        ("name=\"No\"", "name='No' sql:identity='ignore'"),
        ("name=\"Keeper\"", "name='Keeper' sql:guid='generate'"),
        ("name=\"Holds\"", "name='Holds' inverse='true'"),
    ] {
        let report = edited(&[(from, to)], &[]);
        assert_says(&report, Verdict::Identical, &[]);
        let is_warning = |finding: &Finding| {
            finding.rule == "write-behaviour" && finding.level == Level::Warning
        };
        assert!(report.findings.iter().any(is_warning), "{to}");
    }
}

/// Each level has two elements of the next level's type, so 2^30 paths reach the last.
#[test]
fn a_difference_is_reported_once_however_many_paths_reach_it() {
    let level = |at: usize| {
        let pair = ["L", "R"]
            .map(|name| format!("<xsd:element name='{name}' type='T{}'/>", at + 1))
            .concat();
        format!(
            "<xsd:complexType name='T{at}'><xsd:sequence>{pair}</xsd:sequence></xsd:complexType>"
        )
    };
    let last = "<xsd:complexType name='T30'><xsd:attribute name='a'/></xsd:complexType>";
    let old = format!(
        "<xsd:element name='Top' type='T0'/>{}{last}",
        (0..30).map(level).collect::<String>()
    );
    let report = compare(
        &xsd(&old),
        &xsd(&edit(&old, &[("name='a'", "name='a' sql:field='b'")])),
    );
    let probe = format!("/Top{}", "/L".repeat(30));
    let expected =
        format!("view-different: L/@a now maps the column b, not the column a [{probe}]");
    assert_says(&report, Verdict::Different, &[&expected]);
    assert_eq!(report.coverage.unwrap().compared, 62);
}

#[test]
fn namesakes_that_are_declared_apart_are_reported_apart() {
    let entry = |name: &str| {
        format!(
            "<xsd:element name='{name}'><xsd:complexType><xsd:sequence>
               <xsd:element name='Address'><xsd:complexType><xsd:attribute name='Zip'/></xsd:complexType></xsd:element>
             </xsd:sequence></xsd:complexType></xsd:element>"
        )
    };
    let old = entry("Buyer") + &entry("Seller");
    let report = compare(
        &xsd(&old),
        &xsd(&old.replace("'Zip'", "'Zip' sql:hide='1'")),
    );
    let said = |entry| {
        format!(
            "view-different: Address/@Zip is now hidden, so it is no longer output [/{entry}/Address]"
        )
    };
    assert_says(
        &report,
        Verdict::Different,
        &[&said("Buyer"), &said("Seller")],
    );
}

#[test]
fn a_probe_reaches_a_wrapper_through_its_parent() {
    let old = "<xsd:element name='Size' type='S'/>
        <xsd:complexType name='S'><xsd:attribute name='Width'/></xsd:complexType>
        <xsd:element name='Box'><xsd:complexType>
          <xsd:sequence><xsd:element ref='Size'/></xsd:sequence>
        </xsd:complexType></xsd:element>";
    let report = compare(
        &xsd(old),
        &xsd(&edit(old, &[("'Width'", "'Width' sql:hide='1'")])),
    );
    assert_says(
        &report,
        Verdict::Different,
        &["view-different: Size/@Width is now hidden, so it is no longer output [/Box/Size]"],
    );
}

#[test]
fn showing_a_hidden_node_that_has_a_fault_breaks_its_parent() {
    let broken = edit(NEW, &[(r#" sql:relationship="Holds""#, " sql:hide='1'")]);
    let hidden = xsd(&broken);
    let shown = xsd(&edit(&broken, &[(" sql:hide='1'", "")]));
    let report = compare(&hidden, &shown);
    assert!(report.findings.iter().any(
        |finding| finding.message == "Hive/Frame is now output, because it is no longer hidden"
    ));
    assert_eq!(report.verdict, Some(Verdict::Different));
    assert_eq!(compare(&shown, &hidden).verdict, Some(Verdict::Added));
}

#[test]
fn an_entry_point_at_which_no_query_was_answered_is_no_loss() {
    let wrapper = "<xsd:element name='Super' type='HiveType'/>";
    let report = compare(&xsd(&format!("{NEW}{wrapper}")), &xsd(NEW));
    assert_eq!(report.verdict, Some(Verdict::Identical));
    let sound = wrapper.replace("type=", "sql:relation='Hives' type=");
    let lost = ["view-different: queries can no longer start at /Super [/Super]"];
    assert_says(
        &compare(&xsd(&format!("{NEW}{sound}")), &xsd(NEW)),
        Verdict::Different,
        &lost,
    );
}

#[test]
fn a_new_hidden_node_is_a_gain_unless_it_spoils_a_name_or_a_value() {
    let schema = |inside: &str, beside: &str| {
        xsd(&format!(
            "<xsd:element name='Jar'><xsd:complexType><xsd:sequence>
               <xsd:element name='Note' type='Text' sql:field='Note'/>{beside}
             </xsd:sequence></xsd:complexType></xsd:element>
             <xsd:complexType name='Text' mixed='true'><xsd:sequence>{inside}</xsd:sequence></xsd:complexType>"
        ))
    };
    let hidden = |name: &str| format!("<xsd:element name='{name}' type='xsd:int' sql:hide='1'/>");
    let old = schema("", "");
    let gain = ["view-added: predicates can now use Jar/Rank [/Jar[Rank]]"];
    assert_says(
        &compare(&old, &schema("", &hidden("Rank"))),
        Verdict::Added,
        &gain,
    );
    let twice =
        ["view-different: Jar/Note is now mapped twice, so queries cannot name it [/Jar[Note]]"];
    assert_says(
        &compare(
            &old,
            &schema(
                "",
                "<xsd:element name='Note' type='Text' sql:field='Memo' sql:hide='1'/>",
            ),
        ),
        Verdict::Different,
        &twice,
    );
    let child = [
        "view-different: Note now has the child Rank, so it has no value to compare [/Jar[Note = 'x']]",
    ];
    assert_says(
        &compare(&old, &schema(&hidden("Rank"), "")),
        Verdict::Different,
        &child,
    );
}

#[test]
fn a_hidden_table_under_a_constant_is_shown_by_stepping_back_up() {
    let old = "<xsd:element name='Yard' sql:is-constant='1'><xsd:complexType><xsd:sequence>
          <xsd:element name='Hive' sql:hide='1'><xsd:complexType><xsd:attribute name='No'/></xsd:complexType></xsd:element>
        </xsd:sequence></xsd:complexType></xsd:element>";
    let report = compare(
        &xsd(old),
        &xsd(&edit(old, &[("'No'", "'No' sql:field='Id'")])),
    );
    let said = "view-different: Hive/@No now maps the column Id, not the column No [/Yard/Hive[@No = '7']/..]";
    assert_says(&report, Verdict::Different, &[said]);
    let report = compare(
        &xsd(old),
        &xsd(&edit(old, &[("sql:hide='1'", "sql:mapped='0'")])),
    );
    assert_says(
        &report,
        Verdict::Different,
        &["view-different: predicates can no longer use Yard/Hive [/Yard/Hive/..]"],
    );
}

#[test]
fn two_nodes_may_give_one_column_two_types() {
    let old = "<xsd:element name='T'><xsd:complexType>
          <xsd:attribute name='a' type='xsd:decimal' sql:field='c'/>
          <xsd:attribute name='b' type='xsd:boolean' sql:field='c'/>
        </xsd:complexType></xsd:element>";
    let typed = [
        ("'a'", "'a' sql:datatype='money'"),
        ("'b'", "'b' sql:datatype='bit'"),
    ];
    let report = compare(&xsd(old), &xsd(&edit(old, &typed)));
    let rules: Vec<_> = told(&report).iter().map(|finding| finding.rule).collect();
    assert_eq!(rules, ["datatype-unconfirmed"; 2]);
    assert_eq!(report.verdict, Some(Verdict::Equivalent));
}

#[test]
fn coverage_counts_the_nodes_compared_and_those_that_queries_read() {
    let counts = |queries| {
        edited(&[], queries)
            .coverage
            .map(|coverage| (coverage.compared, coverage.touched))
    };
    // Two entry points, four attributes and an element in Hive, and an attribute in Frame.
    assert_eq!(counts(&[]), Some((8, 0)));
    assert_eq!(counts(&["/Frame"]), Some((8, 2)));
    assert_eq!(counts(&["/Hive[@No = 1]/Frame"]), Some((8, 4)));
    assert_eq!(counts(&["/Hive", "/Frame"]), Some((8, 8)));
}
