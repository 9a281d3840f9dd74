//! Differences in how far a recursion is unrolled.

use super::*;

const TREE: &str = "<xsd:annotation><xsd:appinfo>
      <sql:relationship name='R' parent='Bee' parent-key='No' child='Bee' child-key='Mother'/>
    </xsd:appinfo></xsd:annotation>
    <xsd:element name='Bee' type='T'/>
    <xsd:complexType name='T'>
      <xsd:sequence><xsd:element name='Child' type='T' sql:relationship='R' sql:max-depth='2'/></xsd:sequence>
      <xsd:attribute name='No'/>
    </xsd:complexType>";
const DEEPER: (&str, &str) = ("depth='2'", "depth='3'");

#[test]
fn another_depth_is_different() {
    let expected = [
        "view-different: Bee/Child now has sql:max-depth 3, not 2, so a different number of levels is returned [/Bee]",
    ];
    assert_says(
        &compare(&xsd(TREE), &xsd(&edit(TREE, &[DEEPER]))),
        Verdict::Different,
        &expected,
    );
}

#[test]
fn a_depth_that_an_ancestor_overrules_does_not_count() {
    let old = edit(
        TREE,
        &[("name='Bee' type", "sql:max-depth='4' name='Bee' type")],
    );
    assert_says(
        &compare(&xsd(&old), &xsd(&edit(&old, &[DEEPER]))),
        Verdict::Identical,
        &[],
    );
}

#[test]
fn a_hidden_recursion_is_shown_by_a_predicate() {
    let old = edit(TREE, &[("name='Child'", "name='Child' sql:hide='1'")]);
    let expected = [
        "view-different: Bee/Child now has sql:max-depth 3, not 2, so a different number of levels is returned [/Bee[Child/Child/Child]]",
    ];
    assert_says(
        &compare(&xsd(&old), &xsd(&edit(&old, &[DEEPER]))),
        Verdict::Different,
        &expected,
    );
}

#[test]
fn a_first_depth_is_a_gain_and_its_loss_is_not() {
    let bounded = xsd(TREE);
    let endless = xsd(&edit(TREE, &[(" sql:max-depth='2'", "")]));
    let gained = [
        "view-added: Bee/Child now has sql:max-depth 2, so queries that reach the recursion now work [/Bee]",
    ];
    assert_says(&compare(&endless, &bounded), Verdict::Added, &gained);
    let lost = [
        "view-different: Bee/Child no longer has sql:max-depth 2, so a different number of levels is returned [/Bee]",
    ];
    assert_says(&compare(&bounded, &endless), Verdict::Different, &lost);
}

#[test]
fn a_copy_of_the_type_puts_the_end_one_level_down() {
    let old = edit(
        TREE,
        &[("name='Bee' type", "sql:max-depth='2' name='Bee' type")],
    );
    let copy = old[old.find("<xsd:complexType").unwrap()..].replacen("name='T'", "name='Top'", 1);
    let new = edit(&old, &[("name='Bee' type='T'", "name='Bee' type='Top'")]) + &copy;
    let report = compare(&xsd(&old), &xsd(&new));
    let expected = [
        "view-different: Child now has a different type, so its recursion ends at a different level [/Bee]",
    ];
    assert_says(&report, Verdict::Different, &expected);
}

#[test]
fn a_probe_goes_round_an_entry_point_that_ends_the_recursion_at_once() {
    let mark = "<xsd:element name='Mark' type='xsd:int'/>";
    let stunted = edit(
        TREE,
        &[("name='Bee' type", "sql:max-depth='1' name='Bee' type")],
    );
    let both = stunted + "<xsd:element name='Queen' type='T' sql:relation='Bee'/>";
    let [old, new] = [
        ("<xsd:sequence>", format!("<xsd:sequence>{mark}")),
        ("</xsd:sequence>", format!("{mark}</xsd:sequence>")),
    ]
    .map(|(from, to)| xsd(&edit(&both, &[(from, &to)])));
    let expected = [
        "view-different: the child elements of Bee are output in another order: now Child, Mark [/Queen]",
    ];
    assert_says(&compare(&old, &new), Verdict::Different, &expected);
}

#[test]
fn a_depth_may_move_from_the_parent_to_the_child() {
    let on_parent = [
        ("name='Bee' type", "sql:max-depth='3' name='Bee' type"),
        (" sql:max-depth='2'", ""),
    ];
    let report = compare(&xsd(&edit(TREE, &on_parent)), &xsd(TREE));
    assert_says(&report, Verdict::Identical, &[]);
}

/// Two children of the type give 2^50 paths down to its last level.
#[test]
fn the_verdict_on_a_depth_does_not_hang_on_how_many_paths_there_are() {
    let twin = "<xsd:element name='Twin' type='T' sql:relationship='R'/></xsd:sequence>";
    let old = edit(
        TREE,
        &[
            ("name='Bee' type", "sql:max-depth='50' name='Bee' type"),
            ("</xsd:sequence>", twin),
        ],
    );
    let overruled = edit(&old, &[DEEPER]);
    assert_says(
        &compare(&xsd(&old), &xsd(&overruled)),
        Verdict::Identical,
        &[],
    );

    let report = compare(&xsd(&old), &xsd(&edit(&old, &[("'50'", "'49'")])));
    assert_eq!(report.verdict, Some(Verdict::Different));
    assert!(
        only(&report)
            .message
            .starts_with("/Bee now has sql:max-depth 49, not 50")
    );
}

#[test]
fn each_changed_depth_of_one_type_is_a_finding() {
    let entry = |name| {
        format!("<xsd:element name='{name}' type='T' sql:relation='Bee' sql:max-depth='4'/>")
    };
    let old = format!("{TREE}{}{}", entry("Queen"), entry("Drone"));
    let report = compare(&xsd(&old), &xsd(&old.replace("'4'", "'5'")));
    let probes: Vec<_> = told(&report)
        .iter()
        .map(|finding| finding.xpath.as_deref())
        .collect();
    assert_eq!(probes, [Some("/Queen"), Some("/Drone")]);
}

/// Its entry points unfold to more columns than a statement may have.
#[test]
fn a_dense_cycle_is_compared_without_unfolding_it() {
    let child = |at| {
        format!(
            "<xsd:element name='E{at}' type='T{at}' sql:relation='Bee' sql:relationship='R' sql:max-depth='5'/>"
        )
    };
    let children: String = (0..8).map(child).collect();
    let of_type = |at| {
        format!(
            "<xsd:complexType name='T{at}'><xsd:sequence>{children}</xsd:sequence><xsd:attribute name='a{at}'/></xsd:complexType>"
        )
    };
    let types: String = (0..8).map(of_type).collect();
    let old = format!("{TREE}<xsd:element name='Swarm' type='T0' sql:relation='Bee'/>{types}");
    let report = compare(
        &xsd(&old),
        &xsd(&edit(&old, &[("'a7'", "'a7' sql:field='b'")])),
    );
    assert_eq!(report.verdict, Some(Verdict::Different));
    assert!(
        only(&report)
            .message
            .starts_with("E7/@a7 now maps the column b")
    );
}
