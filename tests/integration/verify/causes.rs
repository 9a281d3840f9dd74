//! One edit is one finding, at the line that was edited, and two edits are two.

use super::*;

/// Two entry points that share a relationship and a simple type, each declared on a line of its
/// own.
const SHARED: &str = "<xsd:annotation><xsd:appinfo>
    <sql:relationship name='R' parent='Hives' parent-key='No' child='Frames' child-key='HiveNo'/>
    </xsd:appinfo></xsd:annotation>
    <xsd:simpleType name='Mass'><xsd:restriction base='xsd:double'/></xsd:simpleType>
    <xsd:element name='Hive' sql:relation='Hives'><xsd:complexType>
      <xsd:attribute name='Full' type='Mass'/>
      <xsd:attribute name='Wax' sql:relation='Frames' sql:relationship='R'/>
    </xsd:complexType></xsd:element>
    <xsd:element name='Skep' sql:relation='Hives'><xsd:complexType>
      <xsd:attribute name='Empty' type='Mass'/>
      <xsd:attribute name='Cells' sql:relation='Frames' sql:relationship='R'/>
    </xsd:complexType></xsd:element>";

#[test]
fn an_edit_to_what_nodes_share_is_one_finding_at_that_line() {
    for (from, to, others) in [
        ("'HiveNo'", "'Slot'", "Skep/@Cells"),
        ("parent='Hives'", "parent='Yards'", "Skep/@Cells"),
        ("xsd:double", "xsd:decimal", "Skep/@Empty"),
    ] {
        let new = xsd(&edit(SHARED, &[(from, to)]));
        let report = compare(&xsd(SHARED), &new);
        let finding = only(&report);
        assert!(
            finding
                .message
                .ends_with(&format!("The same applies to {others}")),
            "{}",
            finding.message
        );
        let line = finding.related.as_ref().unwrap().line;
        assert!(
            new.lines().nth(line - 1).unwrap().contains(to),
            "{to}: line {line}"
        );
    }
}

#[test]
fn annotations_in_the_wrong_namespace_are_one_finding() {
    let new = xsd(SHARED).replace("com:mapping-schema", "com:xml-sql");
    let report = compare(&xsd(SHARED), &new);
    let errors: Vec<_> = report
        .findings
        .iter()
        .filter(|finding| finding.level == Level::Error)
        .collect();
    assert_eq!(errors.len(), 1, "{errors:?}");
    assert!(
        errors[0]
            .message
            .starts_with("SQLXML ignores every annotation of the new schema")
    );
}

#[test]
fn a_new_name_is_one_finding() {
    let report = edited(
        &[(r#"name="Keeper""#, "name='Owner' sql:field='Keeper'")],
        &[],
    );
    let expected =
        "view-different: Hive/@Keeper is now output under a different name, as Hive/@Owner [/Hive]";
    assert_says(&report, Verdict::Different, &[expected]);
    assert_eq!(
        told(&edited(&[(r#"name="Keeper""#, "name='Owner'")], &[])).len(),
        2
    );
}

#[test]
fn a_retyping_that_loses_a_row_is_a_warning_that_names_its_assumption() {
    let report = compare(
        &table("<xsd:attribute name='ID'/>"),
        &table("<xsd:attribute name='ID' type='xsd:int'/>"),
    );
    let expected = "view-retyped: [@ID = '7'] will stop matching a row in which T/@ID is 7: it was untyped and is \
        now xsd:int [/T[@ID = '7']]";
    assert_says(&report, Verdict::Retyped, &[expected]);
    let finding = only(&report);
    assert_eq!(finding.level, Level::Warning);
    assert!(finding.help.contains("write [@ID = 7]") && finding.help.contains("assumption"));
}

#[test]
fn retypings_that_no_ordinary_query_notices_are_one_note() {
    let old = table("<xsd:attribute name='a'/><xsd:attribute name='b'/><xsd:attribute name='c'/>");
    let new = old.replace("'/>", "' type='xsd:string'/>");
    let report = compare(&old, &new);
    let expected =
        "view-retyped: T/@a, T/@b and T/@c now have a type, but no ordinary query is affected";
    assert_says(&report, Verdict::Retyped, &[expected]);
    assert_eq!(only(&report).level, Level::Note);

    // A real of 0.2 is not the float 0.2, but its text is.
    let report = compare_on(
        "CREATE TABLE T (a real, b varchar(9), c datetime)",
        &old,
        &new,
    );
    let levels: Vec<_> = told(&report)
        .iter()
        .map(|finding| (finding.level, finding.xpath.as_deref()))
        .collect();
    assert_eq!(
        levels,
        [(Level::Warning, Some("/T[@a = 0.2]")), (Level::Note, None)]
    );
}

#[test]
fn a_changed_query_is_listed_under_its_cause_and_no_other() {
    let new = edit(
        NEW,
        &[("xsd:double", "xsd:decimal"), ("\"HiveNo\"", "'Slot'")],
    );
    let site = Site::new()
        .with("old.xdr", xdr(OLD))
        .with("new.xsd", xsd(&new));
    let run = site
        .run("verify old.xdr new.xsd --query '/Hive[@No=1]/Frame' --query /Frame")
        .exits(1);
    let place = |text: &str| {
        run.stdout
            .find(text)
            .unwrap_or_else(|| panic!("{text}\n{}", run.stdout))
    };
    assert!(place("is now rounded") < place("now gets different rows"));
    assert!(
        place("now gets different rows") < place("/Hive[@No=1]/Frame"),
        "{}",
        run.stdout
    );
}

#[test]
fn a_baseline_that_accepts_one_change_to_a_node_accepts_no_other() {
    let weight = r#"name="Weight" type="xsd:double""#;
    let changes = [
        "name='Weight' type='xsd:double' sql:field='Mass'",
        "name='Weight' type='xsd:double' sql:field='Load'",
        "name='Weight' type='xsd:decimal' sql:field='Mass'",
        "name='Weight' type='xsd:boolean'",
        "name='Weight' type='xsd:string'",
        "name='Weight' type='xsd:double' sql:hide='1'",
        "name='Weight' type='xsd:double' sql:mapped='0'",
    ];
    let site = Site::new().with("old.xdr", xdr(OLD));
    let verify = |change: &str, flag: &str| {
        site.write("new.xsd", xsd(&edit(NEW, &[(weight, change)])));
        site.run(&format!("verify old.xdr new.xsd {flag} accepted.json"))
            .code
    };
    for (position, accepted) in changes.iter().enumerate() {
        assert_eq!(verify(accepted, "--write-baseline"), 0);
        assert_eq!(verify(accepted, "--baseline"), 0, "{accepted}");
        for other in &changes[position + 1..] {
            assert_eq!(verify(other, "--baseline"), 1, "{accepted} accepts {other}");
        }
    }
}

#[test]
fn a_query_in_code_fails_the_run_unless_it_is_only_guessed_at() {
    let run = |xpath: &str| {
        let script = format!(
            "cmd.Properties(\"Mapping Schema\") = \"s.xdr\"\r\ncmd.CommandText = {xpath}\r\n"
        );
        let site = Site::new()
            .with("old/s.xdr", xdr(OLD))
            .with("old/page.asp", script)
            .with(
                "new/s.xsd",
                xsd(&edit(
                    NEW,
                    &[(r#"name="Keeper""#, "name='Keeper' type='xsd:int'")],
                )),
            );
        site.run("verify old new --format json")
    };
    run("\"/Hive[@Keeper='7']\"").exits(1);
    let guessed = run("\"/Hive[@Keeper='\" & who & \"']\"").exits(0);
    assert!(
        guessed.stdout.contains("query-different"),
        "{}",
        guessed.stdout
    );
}
