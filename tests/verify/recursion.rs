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
    let expected = ["view-different: Bee/Child now has sql:max-depth 3, not 2 [/Bee]"];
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
    let expected =
        ["view-different: Bee/Child now has sql:max-depth 3, not 2 [/Bee[Child/Child/Child]]"];
    assert_says(
        &compare(&xsd(&old), &xsd(&edit(&old, &[DEEPER]))),
        Verdict::Different,
        &expected,
    );
}

#[test]
fn a_first_depth_is_a_gain_and_its_loss_is_not() {
    let (bounded, endless) = (xsd(TREE), xsd(&edit(TREE, &[(" sql:max-depth='2'", "")])));
    let gained = ["view-added: Bee/Child now has sql:max-depth 2 [/Bee]"];
    assert_says(&compare(&endless, &bounded), Verdict::Added, &gained);
    let lost = ["view-different: Bee/Child no longer has sql:max-depth 2 [/Bee]"];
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
    let expected =
        ["view-different: Child now has another type, so its recursion ends elsewhere [/Bee]"];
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
