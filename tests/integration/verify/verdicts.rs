//! An example of each verdict.

use super::*;

#[test]
fn identical() {
    let report = edited(&[], &["/Hive[@Weight > 2]/Frame"]);
    assert_says(&report, Verdict::Identical, &[]);
    assert!(
        report
            .queries
            .iter()
            .all(|query| query.verdict == Verdict::Identical && query.diff.is_empty())
    );
}

#[test]
fn equivalent() {
    let keeper = r#"<xsd:attribute name="Keeper"/>"#;
    let no = r#"<xsd:attribute name="No" type="xsd:int"/>"#;
    for edits in [
        &[(r#"sql:relation="Hives""#, r#"sql:relation="dbo.[HIVES]""#)][..],
        &[(keeper, ""), (no, &format!("{keeper}{no}"))],
        &[(r#"key-fields="No""#, r#"key-fields="no""#)],
    ] {
        let report = edited(edits, &["/Hive[@Keeper = 'x']"]);
        assert_says(&report, Verdict::Equivalent, &[]);
        assert!(report.queries[0].diff.contains("\n+"), "{edits:?}");
    }
}

#[test]
fn refused() {
    let expected = [
        "query-refused: the query asks for @Wieght, but Hive has no @Wieght in this schema [/Hive[@Wieght]]",
    ];
    let report = edited(&[], &["/Hive[@Wieght]"]);
    assert_says(&report, Verdict::Refused, &expected);
    assert_eq!(
        (report.findings[0].level, &*report.findings[0].help),
        (Level::Error, "did you mean @Weight?")
    );
}

#[test]
fn added() {
    let entry = format!(r#"{FRAME_TYPE}<xsd:element name="Spare" type="FrameType"/>"#);
    let report = edited(&[(FRAME_TYPE, &entry)], &[]);
    assert_says(
        &report,
        Verdict::Added,
        &["view-added: queries can now start at /Spare [/Spare]"],
    );
    assert_eq!(report.findings[0].level, Level::Note);
}

#[test]
fn retyped_until_a_query_makes_the_comparison() {
    let typed = [(r#"name="Keeper""#, r#"name="Keeper" type="xsd:string""#)];
    let report = edited(&typed, &["/Hive[@Keeper = 'x']"]);
    assert_eq!(report.verdict, Some(Verdict::Retyped));
    let finding = only(&report);
    assert_eq!((finding.rule, finding.level), ("view-retyped", Level::Note));
    assert_eq!(
        edited(&typed, &["/Hive[@Keeper = 7]"]).verdict,
        Some(Verdict::Different)
    );
}

#[test]
fn different_with_both_places_and_one_changed_line() {
    let report = edited(&[("xsd:double", "xsd:decimal")], &[]);
    let finding = only(&report);
    assert_eq!(
        (report.verdict, finding.level),
        (Some(Verdict::Different), Level::Error)
    );
    assert!(
        finding
            .message
            .starts_with("Hive/@Weight is now rounded to 4 places"),
        "{}",
        finding.message
    );
    let old = &finding.location;
    let new = finding.related.as_ref().unwrap();
    assert!(old.path.ends_with("old.xml") && new.path.ends_with("new.xsd"));
    assert_eq!([old.line, new.line], [8, 9]);

    let probe = report
        .queries
        .iter()
        .find(|query| Some(&query.xpath) == finding.xpath.as_ref())
        .unwrap();
    let changed: Vec<_> = probe
        .diff
        .lines()
        .filter(|line| line.starts_with(['-', '+']))
        .collect();
    assert_eq!(probe.origin, Origin::Probe);
    assert_eq!(
        changed,
        [
            "-     , t1.Weight AS [Hive!1!Weight]",
            "+     , CONVERT(money, t1.Weight) AS [Hive!1!Weight]"
        ]
    );
}
