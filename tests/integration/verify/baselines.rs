//! A baseline accepts a state, not a place.

use fastrand::Rng;
use xdr2xsd::{Baseline, Format, Options, Report};

use crate::common::{Site, findings, xdr, xsd};
use crate::folders::Folder;

const LOADER: &str =
    "Set l = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkLoad.4.0\")\nl.Execute \"s.xsd\", feed\n";

const SHOP: &str = "
<xsd:complexType name='Address'><xsd:attribute name='town'/></xsd:complexType>
<xsd:complexType name='Moved'><xsd:attribute name='town' sql:field='City'/></xsd:complexType>
<xsd:element name='Order' sql:relation='Orders' sql:key-fields='no'><xsd:complexType>
  <xsd:sequence>
    <xsd:element name='BillTo' type='Address' sql:relation='Orders'/>
    <xsd:element name='ShipTo' type='Address' sql:relation='Orders'/>
    <xsd:element name='Memo' type='xsd:string'/>
  </xsd:sequence>
  <xsd:attribute name='no'/>
  <xsd:attribute name='grade' default='B'/>
</xsd:complexType></xsd:element><!--end-->";

/// A text of the schema, and what replaces it.
type Edit = (&'static str, &'static str);

fn replace(site: &Site, file: &str, (from, to): Edit) {
    let text = site.read(file);
    assert!(text.contains(from), "{from}");
    site.write(file, text.replace(from, to));
}

fn shop(others: &[(&str, &str)]) -> Site {
    let site = Site::new();
    for folder in ["old", "new"] {
        site.write(&format!("{folder}/s.xsd"), xsd(SHOP));
        for (name, text) in others {
            site.write(&format!("{folder}/{name}"), text);
        }
    }
    site
}

fn accept(site: &Site) {
    site.run("verify old new --write-baseline b.json").exits(0);
    site.run("verify old new --baseline b.json").exits(0);
}

/// The exit code with a baseline that accepts the first edit, after the second.
fn after(others: &[(&str, &str)], accepted: Edit, later: Edit) -> i32 {
    let site = shop(others);
    replace(&site, "new/s.xsd", accepted);
    accept(&site);
    replace(&site, "new/s.xsd", later);
    site.run("verify old new --baseline b.json").code
}

const RENAMED_TABLE: Edit = ("'Orders'", "'Sales'");
const OTHER_DEFAULT: Edit = ("default='B'", "default='C'");
const NEW_ENTRY: Edit = (
    "<!--end-->",
    "<xsd:element name='Quote'><xsd:complexType><xsd:attribute name='sum'/></xsd:complexType></xsd:element>",
);

#[test]
fn no_edit_hides_behind_an_accepted_one() {
    let loader = [("load.vbs", LOADER)];
    for (accepted, later) in [
        // Below the accepted node.
        (RENAMED_TABLE, OTHER_DEFAULT),
        // On it.
        (
            ("name='grade'", "name='grade' sql:field='Class'"),
            OTHER_DEFAULT,
        ),
        (("name='grade'", "name='class'"), OTHER_DEFAULT),
        // Another path to it.
        (
            ("'BillTo' type='Address'", "'BillTo' type='Moved'"),
            ("'ShipTo' type='Address'", "'ShipTo' type='Moved'"),
        ),
        // Its position.
        (
            (
                "<xsd:element name='Memo' type='xsd:string'/>",
                "<xsd:element name='Memo' type='xsd:string'/><xsd:element name='Tag' type='xsd:string'/>",
            ),
            (
                "name='Memo' type='xsd:string'/><xsd:element name='Tag'",
                "name='Tag' type='xsd:string'/><xsd:element name='Memo'",
            ),
        ),
        // Inside what only the new schema has.
        (NEW_ENTRY, ("name='sum'", "name='sum' sql:field='Total'")),
    ] {
        assert_eq!(after(&loader, accepted, later), 1, "{later:?}");
    }
}

#[test]
fn an_accepted_updategram_or_query_is_reported_when_it_changes_again() {
    let updategram =
        "<r xmlns:u='urn:schemas-microsoft-com:xml-updategram'><u:sync mapping-schema='s.xsd'>
        <u:after><Order no='1'/></u:after></u:sync></r>";
    assert_eq!(
        after(&[("add.xml", updategram)], OTHER_DEFAULT, ("'C'", "'D'")),
        1
    );

    let query = [("s.xpath", "/Order[@no = '7' and @grade = '1']")];
    let typed = ("name='no'", "name='no' type='xsd:int'");
    assert_eq!(after(&query, typed, ("default='B'", "type='xsd:int'")), 1);
}

#[test]
fn an_edit_elsewhere_leaves_a_difference_accepted() {
    let moved = ("name='grade'", "name='grade' sql:field='Class'");
    for later in [
        ("<xsd:sequence>", "\n<!-- Lines move. -->\n<xsd:sequence>"),
        ("'Address'", "'Place'"),
        ("name='no'", "name='no' sql:field='NO'"),
        NEW_ENTRY,
    ] {
        assert_eq!(after(&[], moved, later), 0, "{later:?}");
    }
    let two = (
        "name='no'/>\n  <xsd:attribute name='grade'",
        "name='no' sql:field='ID'/><xsd:attribute name='grade' sql:field='Class'",
    );
    assert_eq!(
        after(&[("load.vbs", LOADER)], two, (" sql:field='ID'", "")),
        0
    );
}

#[test]
fn a_default_below_a_renamed_table_is_named() {
    let site = shop(&[("load.vbs", LOADER)]);
    replace(&site, "new/s.xsd", RENAMED_TABLE);
    accept(&site);
    replace(&site, "new/s.xsd", OTHER_DEFAULT);
    let text = site.run("verify old new --baseline b.json").exits(1).stdout;
    assert!(text.contains("the default was \"B\""), "{text}");
    assert!(text.contains("the baseline accepted this"), "{text}");
}

#[test]
fn the_depth_of_an_accepted_recursion_is_part_of_its_state() {
    let staff = xdr("<ElementType name='Emp'><AttributeType name='no'/><attribute type='no'/><element type='Emp'>
        <sql:relationship key-relation='Emp' key='no' foreign-relation='Emp' foreign-key='boss'/></element></ElementType>");
    let site = Site::new().with("old/s.xdr", staff);
    site.run("convert old --out new").exits(0);
    accept(&site);
    replace(&site, "new/s.xsd", ("max-depth=\"5\"", "max-depth=\"2\""));
    site.run("verify old new --baseline b.json").exits(1);
}

#[test]
fn an_error_that_stops_a_comparison_is_accepted_only_with_the_text_that_it_leaves_unchecked() {
    let library =
        xsd("<xsd:complexType name='Part'><xsd:attribute name='size'/></xsd:complexType>");
    let broken = ("name='size'", "name='size' type='Missing'");
    for (stopped, stop, edited, edit) in [
        (
            "s.xsd",
            ("type='Address'", "type='Missing'"),
            "s.xsd",
            RENAMED_TABLE,
        ),
        ("s.xsd", ("<!--end-->", "<open>"), "s.xsd", RENAMED_TABLE),
        (
            "s.xsd",
            ("type='Address'", "type='Missing'"),
            "lib.xsd",
            ("'size'", "'mass'"),
        ),
        ("lib.xsd", broken, "s.xsd", RENAMED_TABLE),
    ] {
        let including = xsd(&format!("<xsd:include schemaLocation='lib.xsd'/>{SHOP}"));
        let site = shop(&[("lib.xsd", &library), ("s.xsd", &including)]);
        replace(&site, &format!("new/{stopped}"), stop);
        accept(&site);
        replace(&site, &format!("new/{edited}"), edit);
        let code = site.run("verify old new --baseline b.json").code;
        assert_eq!(code, 1, "{edited} after {stop:?} in {stopped}");
    }
}

#[test]
fn an_accepted_move_to_or_from_an_inline_schema_hides_no_later_edit() {
    let template = |schema: &str, name: &str| {
        format!(
            "<R xmlns:q='urn:schemas-microsoft-com:xml-sql'>{schema}<q:xpath-query mapping-schema='{name}'>/Order</q:xpath-query></R>"
        )
    };
    let inline = xsd(SHOP).replacen(
        "<xsd:schema",
        "<xsd:schema id='S' q:is-mapping-schema='1'",
        1,
    );
    let inline = template(&inline, "#S");
    for (old, new, edited) in [
        (template("", "s.xsd"), inline.clone(), "new/t.xml"),
        (inline, template("", "other.xsd"), "new/other.xsd"),
    ] {
        let site = shop(&[])
            .with("old/t.xml", old)
            .with("new/t.xml", new)
            .with("new/other.xsd", xsd(SHOP));
        replace(&site, edited, RENAMED_TABLE);
        accept(&site);
        replace(&site, edited, ("name='no'", "name='no' sql:field='ID'"));
        site.run("verify old new --baseline b.json").exits(1);
    }
}

/// Users have such files, so never edit this one.
#[test]
fn a_stored_baseline_still_has_the_states_of_whole_elements() {
    let stored = include_str!("../reports/stored/baselines/shop-3.json");
    let site = shop(&[]).with("b.json", stored);
    replace(&site, "new/s.xsd", RENAMED_TABLE);
    replace(&site, "new/s.xsd", NEW_ENTRY);
    assert!(findings(&site.report("verify old new --baseline b.json", 0)).is_empty());
}

#[test]
fn an_old_baseline_says_how_to_renew_it() {
    let site = shop(&[]);
    replace(&site, "new/s.xsd", RENAMED_TABLE);
    accept(&site);
    assert_eq!(site.run("verify old new --baseline b.json").stderr, "");
    replace(
        &site,
        "b.json",
        ("\"format_version\": 3", "\"format_version\": 2"),
    );
    let run = site.run("verify old new --baseline b.json").exits(0);
    assert!(run.stderr.contains("--write-baseline"));
}

#[test]
fn only_the_third_fingerprint_follows_the_state() {
    let site = shop(&[]);
    let fingerprints = |edit| {
        replace(&site, "new/s.xsd", edit);
        let report = site.report("verify old new", 1);
        let mut all = findings(&report).into_iter();
        let at = all.position(|finding| finding["rule"] == "view-different");
        let sarif = site.run("verify old new --format sarif").stdout;
        let sarif: serde_json::Value = serde_json::from_str(&sarif).unwrap();
        sarif["runs"][0]["results"][at.unwrap()]["partialFingerprints"].clone()
    };
    let before = fingerprints(RENAMED_TABLE);
    let later = fingerprints(OTHER_DEFAULT);
    assert_eq!(before["xdr2xsd/v2"], later["xdr2xsd/v2"]);
    assert_ne!(before["xdr2xsd/v3"], later["xdr2xsd/v3"]);
}

fn verify(site: &Site, old: &str, brief: bool) -> Report {
    let mut options = Options::default();
    options.brief = brief;
    xdr2xsd::verify(&site.path(old), &site.path("new"), &options).unwrap()
}

/// The folder after one more edit to the schema that the edit `earlier` was made in.
fn edited_again(folder: &Folder, earlier: &str, random: &mut Rng) -> (Folder, String) {
    loop {
        let mut later = folder.clone();
        let what = later.edit(random);
        if what.rsplit(' ').next() == earlier.rsplit(' ').next() {
            return (later, what);
        }
    }
}

#[test]
fn in_generated_folders_what_fails_against_the_accepted_state_fails_with_the_baseline() {
    let mut harmful = 0;
    for seed in 0..20 {
        let random = &mut Rng::with_seed(seed);
        let site = Site::new();
        let mut folder = Folder::generate(random);
        folder.write(&site, "old");
        let first = folder.edit(random);
        folder.write(&site, "accepted");
        folder.write(&site, "new");
        let report = verify(&site, "old", false);
        let baseline = Baseline::of(&report);
        let brief = verify(&site, "old", true);
        assert_eq!(brief.render(Format::Text), report.render(Format::Text));

        for _ in 0..4 {
            let (later, second) = edited_again(&folder, &first, random);
            later.write(&site, "new");
            let mut report = verify(&site, "old", false);
            // The second edit may have undone the first.
            if report.has_errors() && verify(&site, "accepted", true).has_errors() {
                harmful += 1;
                report.subtract(&baseline);
                assert!(report.has_errors(), "seed {seed}: {second} after {first}");
            }
        }
    }
    assert!(harmful > 20, "only {harmful} edits tested anything");
}
