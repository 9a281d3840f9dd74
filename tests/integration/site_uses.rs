//! A folder's verdict is that of its uses, also where a file is part of another or has moved.

use crate::common::{Site, findings, twice, xdr, xsd};

const TYPE: &str = "<xsd:complexType name='T'><xsd:attribute name='id'/></xsd:complexType>";
const TYPED: &str = "<xsd:element name='Lot' type='T'/>";
const INCLUDE: &str = "<xsd:include schemaLocation='lib.xsd'/>";
const SQL: &str = "xmlns:q='urn:schemas-microsoft-com:xml-sql'";

fn element(name: &str, table: &str) -> String {
    format!(
        "\n<xsd:element name='{name}' sql:relation='{table}'><xsd:complexType><xsd:attribute name='id'/></xsd:complexType></xsd:element>"
    )
}

fn loader(schemas: &[&str]) -> String {
    let mut script = "Set load = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkLoad.4.0\")\n".to_owned();
    for (number, schema) in schemas.iter().enumerate() {
        script += &format!("load.Execute \"{schema}\", \"{number}.dat\"\n");
    }
    script
}

fn template(schema: &str, inside: &str) -> String {
    format!("<R {SQL}>{inside}<q:xpath-query mapping-schema='{schema}'>/Lot</q:xpath-query></R>")
}

/// Two schemas that map `Lot` to different tables.
fn rivals() -> Site {
    twice(&[
        ("a.xsd", xsd(&element("Lot", "Lots"))),
        ("b.xsd", xsd(&element("Lot", "Sales"))),
    ])
}

fn remove(site: &Site, name: &str) {
    std::fs::remove_file(site.path(name)).unwrap();
}

/// The rules of the errors of a run that must fail.
fn errors(site: &Site, command: &str) -> Vec<String> {
    let report = site.report(command, 1);
    let errors = findings(&report).into_iter();
    let errors = errors.filter(|finding| finding["level"] == "error");
    errors
        .map(|it| it["rule"].as_str().unwrap().into())
        .collect()
}

#[test]
fn a_schema_that_stood_alone_must_not_come_to_need_its_includer() {
    let includer = xsd(&format!("{INCLUDE}{TYPE}"));
    for users in [
        vec![],
        vec![("map.xsd", xsd(INCLUDE)), ("lib.xpath", "/Lot".into())],
        vec![("map.xsd", xsd(INCLUDE)), ("a.vbs", loader(&["lib.xsd"]))],
    ] {
        let site = twice(&users).with("old/lib.xsd", xsd(&format!("{TYPE}{TYPED}")));
        site.write("new/lib.xsd", xsd(TYPED));
        site.write("new/map.xsd", &includer);
        assert_eq!(errors(&site, "verify old new"), ["dangling-reference"]);
    }
}

#[test]
fn a_part_may_be_listed_but_not_loaded_through() {
    let site = twice(&[
        ("map.xsd", xsd(&format!("{INCLUDE}{TYPE}"))),
        ("lib.xsd", xsd(TYPED)),
        ("deploy.bat", "copy \"lib.xsd\" server".into()),
        ("a.vbs", loader(&["map.xsd"])),
    ]);
    site.run("verify old new").exits(0);
    site.write("new/a.vbs", loader(&["lib.xsd"]));
    assert!(errors(&site, "verify old new").contains(&"template-changed".into()));
    assert_eq!(errors(&site, "audit new"), ["dangling-reference"]);
}

#[test]
fn an_xsd_may_be_left_out_only_of_converted_output_with_its_libraries_unedited() {
    let site = twice(&[("lib.xsd", xsd(TYPE))])
        .with("old/map.xsd", xsd(&format!("{INCLUDE}{TYPED}")))
        .with("old/s.xdr", xdr("<ElementType name='A' sql:relation='A'/>"));
    site.write("new/s.xdr", site.read("old/s.xdr"));
    assert_eq!(errors(&site, "verify old new"), ["file-skipped"]);
    site.run("convert old --out new").exits(0);
    site.run("verify old new").exits(0);
    site.write("new/lib.xsd", xsd(&TYPE.replace("'id'", "'no'")));
    assert_eq!(errors(&site, "verify old new"), ["file-skipped"]);
}

#[test]
fn an_edit_elsewhere_in_a_caller_hides_no_change_of_schema() {
    for (old, new, end, expected) in [
        (["a.xsd", "a.xsd"], ["a.xsd", "b.xsd"], "WScript.Quit", 1),
        (["a.xsd", "b.xsd"], ["b.xsd", "b.xsd"], "WScript.Quit", 1),
        (["a.xsd", "b.xsd"], ["b.xsd", "a.xsd"], "", 2),
    ] {
        let site = rivals().with("old/a.vbs", loader(&old));
        site.write("new/a.vbs", format!("Dim load\n{}{end}", loader(&new)));
        assert_eq!(errors(&site, "verify old new").len(), expected, "{new:?}");
    }
    let site = rivals().with("old/a.vbs", loader(&["a.xsd", "b.xsd"]));
    let reordered =
        loader(&[]) + "load.Execute \"b.xsd\", \"1.dat\"\nload.Execute \"a.xsd\", \"0.dat\"\n";
    site.with("new/a.vbs", reordered)
        .run("verify old new")
        .exits(0);
}

/// The level and rule of each warning and error.
fn alarms(site: &Site, exit: i32) -> Vec<String> {
    let report = site.report("verify old new", exit);
    let alarms = findings(&report)
        .into_iter()
        .filter(|it| it["level"] != "note");
    alarms
        .map(|it| format!("{} {}", it["level"], it["rule"]).replace('"', ""))
        .collect()
}

#[test]
fn a_path_that_changes_folder_must_still_lead_to_the_schema() {
    for (path, exit, expected) in [
        (r".\S\a.xsd", 0, vec![]),
        ("q/a.xsd", 1, vec!["error missing-schema"]),
        ("a.xsd", 0, vec!["warning template-changed"]),
        (r"D:\maps\a.xsd", 0, vec!["warning template-changed"]),
    ] {
        let site = twice(&[("s/a.xsd", xsd(&element("Lot", "Lots")))])
            .with("old/a.vbs", loader(&["s/a.xsd"]))
            .with("new/a.vbs", loader(&[path]));
        assert_eq!(alarms(&site, exit), expected, "{path}");
    }
}

#[test]
fn a_caller_must_not_come_to_name_a_file_that_is_not_a_schema() {
    let site = rivals()
        .with("new/c.xsd", "<notes/>")
        .with("new/a.vbs", loader(&["c.xsd"]));
    assert_eq!(errors(&site, "verify old new"), ["missing-schema"]);
    site.write("old/a.vbs", loader(&["a.xsd"]));
    assert_eq!(errors(&site, "verify old new"), ["missing-schema"]);
    site.write("old/a.vbs", loader(&["c.xsd"]));
    site.write("old/c.xsd", "<notes/>");
    site.run("verify old new").exits(0);
}

#[test]
fn a_swap_among_many_edits_is_found_or_said_to_be_uncertain() {
    let edited = |schemas: &[&str]| loader(schemas).replace('\n', "\nWScript.Echo Now\n");
    let site = rivals().with("old/a.vbs", loader(&["a.xsd", "b.xsd"]));
    site.write("new/a.vbs", edited(&["b.xsd", "a.xsd"]));
    assert_eq!(alarms(&site, 1), ["error template-changed"; 2]);
    let warning = ["warning template-changed"];
    for (script, expected) in [
        (edited(&["a.xsd", "b.xsd"]), &[][..]),
        (edited(&["a.xsd", "b.xsd", "a.xsd"]), &[]),
        (edited(&["a.xsd", "b.xsd"]).replace(".dat", ".txt"), &[]),
        (
            edited(&["b.xsd", "a.xsd"]).replace(".dat", ".txt"),
            &warning,
        ),
        (edited(&["b.xsd", "a.xsd", "b.xsd"]), &warning),
    ] {
        site.write("new/a.vbs", &script);
        assert_eq!(alarms(&site, 0), expected, "{script}");
    }
}

#[test]
fn code_that_moves_past_identical_lines_may_have_another_schema() {
    let script = |routines: [(&str, &str); 2]| {
        let routine = |(name, schema)| {
            format!("Sub {name}\n  cmd.SchemaPath = \"{schema}\"\n  Run{name} cmd\nEnd Sub\n")
        };
        routines.map(routine).concat()
    };
    let old = script([("First", "a.xsd"), ("Second", "b.xsd")]);
    let site = rivals().with("old/a.vbs", &old);
    let swapped = script([("Second", "a.xsd"), ("First", "b.xsd")]);
    site.write("new/a.vbs", swapped);
    assert_eq!(alarms(&site, 0), ["warning template-changed"]);
    site.write("new/a.vbs", old.replace("End Sub", "  Log Now\nEnd Sub"));
    assert!(alarms(&site, 0).is_empty());
}

#[test]
fn a_use_that_leaves_the_run_is_reported_though_another_keeps_the_schema() {
    let site = rivals().with("old/a.vbs", loader(&["a.xsd", "a.xsd"]));
    site.write("new/a.vbs", loader(&["a.xsd", "http://example.com/z.xsd"]));
    assert_eq!(alarms(&site, 0), ["warning template-changed"]);
}

#[test]
fn a_name_that_fits_several_schemas_must_still_fit_one() {
    let lots = xsd(&element("Lot", "Lots"));
    let site = twice(&[
        ("s/a.xsd", lots.clone()),
        ("t/a.xsd", lots),
        ("b.xsd", xsd(&element("Lot", "Others"))),
        ("a.vbs", loader(&["a.xsd"])),
    ]);
    assert!(alarms(&site, 0).is_empty());
    site.write("new/a.vbs", loader(&["b.xsd"]));
    assert_eq!(alarms(&site, 0), ["warning template-changed"]);
}

#[test]
fn converted_callers_raise_no_alarm_wherever_their_paths_lead() {
    let schema = xdr("<ElementType name='Lot' sql:relation='Lots'/>");
    let paths = ["s/b.xdr", r"D:\maps\a.xdr", "q/a.xdr", "b.xdr", "s/a.xdr"];
    let site = Site::new()
        .with("old/s/a.xdr", &schema)
        .with("old/s/b.xdr", &schema)
        .with("old/a.vbs", loader(&paths));
    site.run("convert old --out new --code").exits(0);
    assert_eq!(alarms(&site, 0), [""; 0]);
}

#[test]
fn a_converted_caller_may_also_name_an_xsd_that_was_not_copied() {
    let schema = xdr("<ElementType name='Lot' sql:relation='Lots'/>");
    let script = "cmd.SchemaPath = \"a.xdr\"\nShow \"b.xsd\"\nRun\nShow \"c.xsd\"\n\
        cmd.SchemaPath = \"b.xsd\"\ncmd.SchemaPath = \"a.xdr\"\n";
    let site = Site::new()
        .with("old/a.xdr", &schema)
        .with("old/b.xsd", xsd(&element("Lot", "Sales")))
        .with("old/c.xsd", xsd(&element("Lot", "Others")))
        .with("old/a.vbs", script);
    site.run("convert old --out new --code").exits(0);
    assert_eq!(alarms(&site, 0), [""; 0]);
}

#[test]
fn an_unchanged_name_may_come_to_fit_a_nearer_schema() {
    let lots = xsd(&element("Lot", "Lots"));
    let files = [
        ("s/a.xsd", lots.clone()),
        ("t/a.xsd", lots),
        ("a.vbs", loader(&["a.xsd"])),
    ];
    let site = twice(&files).with("new/a.xsd", xsd(&element("Lot", "Others")));
    let text = site.run("verify old new").stdout;
    assert!(text.contains("a.xsd may be a different schema"), "{text}");
}

#[test]
fn an_xsd_must_be_well_formed_where_our_parser_is_lenient() {
    let plain = xsd(&element("Lot", "Lots"));
    let declared = |label: &str| format!("<?xml version='1.0' encoding='{label}'?>{plain}");
    let utf16 = |label: &str| -> Vec<u8> {
        let text = format!("\u{FEFF}{}", declared(label));
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let with = |attribute: &str| plain.replace("name='Lot'", &format!("name='Lot' {attribute}"));
    for bytes in [
        format!("<!DOCTYPE s [<!ELEMENT x junk junk>]>{plain}").into_bytes(),
        with("xmlns:xmlns='urn:a'").into_bytes(),
        with(":id='a'").into_bytes(),
        utf16("UTF-16BE"),
    ] {
        let site = rivals().with("new/a.xsd", bytes);
        assert_eq!(errors(&site, "verify old new"), ["ill-formed-xml"]);
    }
    for bytes in [
        format!("<!DOCTYPE s [<!ELEMENT x (y, z*)>]>{plain}").into_bytes(),
        utf16("UTF-16LE"),
        utf16("UTF-16"),
    ] {
        assert_eq!(alarms(&rivals().with("new/a.xsd", bytes), 0), [""; 0]);
    }
    let site = rivals().with("new/a.xsd", declared("x-cp1252"));
    assert_eq!(alarms(&site, 0), ["warning encoding-guessed"]);
}

fn renamed(table: &str) -> Site {
    Site::new()
        .with("old/a.xsd", xsd(&element("Lot", "Lots")))
        .with("old/t.xml", template("a.xsd", ""))
        .with("new/z.xsd", xsd(&element("Lot", table)))
        .with("new/t.xml", template("z.xsd", ""))
}

#[test]
fn whatever_is_left_naming_a_renamed_schema_fails() {
    for (name, text, message) in [
        ("a.vbs", loader(&["a.xsd"]), "still names a.xsd"),
        ("u.xml", template("a.xsd", ""), "does not have"),
    ] {
        let site = renamed("Lots");
        site.run("verify old new").exits(0);
        site.write(&format!("old/{name}"), &text);
        site.write(&format!("new/{name}"), &text);
        let report = site.report("verify old new", 1).to_string();
        assert!(report.contains(message), "{report}");
    }
}

#[test]
fn a_new_file_must_work_whatever_had_its_name() {
    let gram = |row: &str| {
        format!(
            "<R xmlns:u='urn:schemas-microsoft-com:xml-updategram'><u:sync mapping-schema='../a.xsd'><u:after><{row} id='1'/></u:after></u:sync></R>"
        )
    };
    let unmarked = xsd(&element("Lot", "Lots")).into_bytes();
    let unmarked = unmarked.into_iter().flat_map(|byte| [byte, 0]).collect();
    let ill_formed = format!("\n<?xml version='1.0'?>{}", template("a.xsd", ""));
    for (name, bytes, rule) in [
        ("c.xsd", xsd(TYPED).into_bytes(), "dangling-reference"),
        ("d.xsd", unmarked, "ill-formed-xml"),
        ("t.xml", ill_formed.into_bytes(), "ill-formed-xml"),
        (
            "y/add.xml",
            gram("Sack").into_bytes(),
            "updategram-unknown-node",
        ),
    ] {
        let site = rivals()
            .with("old/c.xsd", "<notes/>")
            .with("old/x/add.xml", gram("Lot"))
            .with("new/x/add.xml", gram("Lot"));
        site.run("verify old new").exits(0);
        site.write(&format!("new/{name}"), bytes);
        assert!(
            errors(&site, "verify old new").contains(&rule.into()),
            "{name}"
        );
    }
}

#[test]
fn convert_fails_an_inline_xsd_that_verify_would() {
    for (body, rule) in [(TYPED, "dangling-reference"), (TYPE, "query-refused")] {
        let marked = "<xsd:schema id='S' q:is-mapping-schema='1'";
        let inline = xsd(body).replacen("<xsd:schema", marked, 1);
        let site = Site::new().with("old/t.xml", template("#S", &inline));
        assert_eq!(errors(&site, "convert old --out new"), [rule]);
        assert!(errors(&site, "verify old new").contains(&rule.into()));
    }
}

#[test]
fn the_output_of_a_site_whose_only_xdr_is_inline_verifies() {
    let marked = "<Schema q:id='S' q:is-mapping-schema='1'";
    let inline =
        xdr("<ElementType name='Lot' sql:relation='Lots'/>").replacen("<Schema", marked, 1);
    let site = Site::new()
        .with("old/t.xml", template("#S", &inline))
        .with("old/a.xsd", xsd(TYPE));
    site.run("convert old --out new").exits(0);
    site.run("verify old new").exits(0);
    site.write("new/t.xml", site.read("old/t.xml"));
    assert_eq!(errors(&site, "verify old new"), ["missing-counterpart"]);
}

/// Two schemas that include one library, and a third that does not.
fn shared_library() -> Site {
    let library = element("Sack", "Sacks") + &element("Bin", "Bins");
    let map = |table| xsd(&format!("{INCLUDE}{}", element("Lot", table)));
    twice(&[
        ("lib.xsd", xsd(&library)),
        ("a.xsd", map("Lots")),
        ("b.xsd", map("Lots")),
        ("other.xsd", xsd(&element("Lot", "Sales"))),
        ("t.xml", template("a.xsd", "")),
        ("a.vbs", loader(&["a.xsd"])),
    ])
}

fn lose_an_element(site: &Site) {
    site.write("new/lib.xsd", xsd(&element("Sack", "Sacks")));
}

#[test]
fn an_element_that_a_library_loses_is_reported_once() {
    let site = shared_library();
    lose_an_element(&site);
    let errors = errors(&site, "verify old new");
    assert_eq!(errors, ["view-different", "write-behaviour"]);
}

/// The second release wrote these files, so never edit them.
#[test]
fn version_2_baselines_still_accept_changes_to_libraries_and_moves() {
    let lost = shared_library();
    lose_an_element(&lost);
    let gained = format!(
        "{INCLUDE}{}{}",
        element("Lot", "Sales"),
        element("Tag", "Tags")
    );
    lost.write("new/a.xsd", xsd(&gained));
    let dropped = shared_library();
    dropped.write("new/a.xsd", xsd(&element("Lot", "Sales")));
    let moved = shared_library().with("new/t.xml", template("other.xsd", ""));
    let queried = shared_library().with("new/t.xml", template("c.xsd", ""));
    for side in ["old", "new"] {
        let includer = xsd(&format!("{INCLUDE}{}", element("Lot", "Sales")));
        queried.write(&format!("{side}/c.xsd"), includer);
        queried.write(
            &format!("{side}/u.xml"),
            template("a.xsd", "").replace("/Lot", "/Bin"),
        );
    }
    for (site, name, later) in [
        (queried, "queried", "new/c.xsd"),
        (lost, "lost", "new/lib.xsd"),
        (dropped, "dropped", "new/a.xsd"),
        (moved, "moved", "new/other.xsd"),
        (renamed("Sales"), "renamed", "new/z.xsd"),
    ] {
        let stored = format!("tests/integration/reports/stored/baselines/{name}-2.json");
        site.write(
            "b.json",
            std::fs::read(crate::common::project(&stored)).unwrap(),
        );
        site.run("verify old new --baseline b.json").exits(0);
        site.write(later, site.read(later).replace("'Sa", "'Old"));
        if ["moved", "queried"].contains(&name) {
            // Only the template's finding is left to notice the edit.
            site.write(&later.replace("new/", "old/"), site.read(later));
        }
        site.run("verify old new --baseline b.json").exits(1);
    }
}

/// The second release wrote the baseline, with all four changed writes under `b.xsd`.
#[test]
fn a_version_2_baseline_accepts_the_same_changed_write_in_each_file_of_a_schema() {
    let lot = element("Lot", "Lots").replace("'id'", "'id' sql:field='Lots'");
    let holder = |name| {
        let content = format!("<xsd:sequence>{lot}</xsd:sequence>");
        format!("<xsd:complexType name='{name}'>{content}</xsd:complexType>")
    };
    let entry = |name| format!("<xsd:element name='{name}' type='{name}' sql:is-constant='1'/>");
    let entries = ["b", "c", "d", "a"].map(entry).concat();
    let includes = ["b", "c", "d"].map(|name| INCLUDE.replace("lib", name));
    let site = twice(&[
        ("a.xsd", xsd(&format!("{INCLUDE}{}{entries}", holder("a")))),
        ("lib.xsd", xsd(&includes.concat())),
        ("b.xsd", xsd(&holder("b"))),
        ("c.xsd", xsd(&holder("c"))),
        ("d.xsd", xsd(&holder("d"))),
        ("other.xsd", xsd(&lot)),
        ("e.xsd", xsd(&holder("e"))),
        (
            "user.xsd",
            xsd(&(INCLUDE.replace("lib", "e") + &entry("e"))),
        ),
    ]);
    let remap = |name: &str, from: &str, to: &str| {
        let path = format!("new/{name}.xsd");
        let [from, to] = [from, to].map(|column| format!("sql:field='{column}'"));
        site.write(&path, site.read(&path).replace(&from, &to));
    };
    for name in ["a", "b", "c", "d"] {
        remap(name, "Lots", "Sales");
    }
    let stored = include_str!("reports/stored/baselines/regrouped-2.json");
    site.write("b.json", stored);
    let command = "verify old new --baseline b.json --deny warnings";
    site.run(command).exits(0);
    // The libraries of a file that is named alone are not in the report.
    site.run("verify old/a.xsd new/a.xsd --baseline b.json --deny write-behaviour")
        .exits(0);

    // An entry that is no longer needed accepts nothing in an unrelated schema or library.
    remap("a", "Sales", "Lots");
    for name in ["other", "e"] {
        remap(name, "Lots", "Sales");
        assert!(errors(&site, command).contains(&"write-behaviour".into()));
        remap(name, "Sales", "Lots");
    }
}

/// The second release wrote these files, so never edit them.
#[test]
fn version_2_baselines_still_accept_a_new_name_and_a_move_to_or_from_an_inline_schema() {
    let marked = "<xsd:schema id='S' q:is-mapping-schema='1'";
    let inline = xsd(&element("Lot", "Sales")).replacen("<xsd:schema", marked, 1);
    let uses = [template("a.xsd", ""), template("#S", &inline)];
    let moved = |old, new| rivals().with("old/t.xml", old).with("new/t.xml", new);
    let remarked = renamed("Lots");
    let misplaced = "<xsd:complexType><xsd:sequence sql:relation='Lots'/>";
    remarked.write(
        "new/z.xsd",
        remarked
            .read("new/z.xsd")
            .replace("<xsd:complexType>", misplaced),
    );
    for (site, name) in [
        (renamed("Sales"), "renamed"),
        (remarked, "remarked"),
        (moved(&uses[0], &uses[1]), "to-inline"),
        (moved(&uses[1], &uses[0]), "from-inline"),
    ] {
        site.run("verify old new --deny warnings").exits(1);
        let stored = format!("tests/integration/reports/stored/baselines/{name}-2.json");
        site.write(
            "b.json",
            std::fs::read(crate::common::project(&stored)).unwrap(),
        );
        site.run("verify old new --baseline b.json --deny warnings")
            .exits(0);
    }
}

#[test]
fn a_version_1_baseline_still_accepts_a_template_that_names_another_schema() {
    let baseline = r#"{"kind": "xdr2xsd-baseline", "format_version": 1, "findings": [{
        "path": "t.xml", "rule": "unresolved-schema", "fingerprint": "c62a21df60a779639a275294e0d687ab",
        "message": "the new template names z.xsd, which is not the counterpart of a.xsd"}]}"#;
    let site = renamed("Sales").with("b.json", baseline);
    site.write("new/a.xsd", site.read("old/a.xsd"));
    site.run("verify old new").exits(1);
    site.run("verify old new --baseline b.json").exits(0);
    remove(&site, "new/a.xsd");
    site.run("verify old new").exits(1);
    site.run("verify old new --baseline b.json").exits(0);
}

#[test]
fn an_edit_to_an_accepted_warning_is_an_error() {
    let site = rivals();
    let retype = |name: &str| {
        let typed = format!("'id' type='xsd:{name}'");
        site.write("new/a.xsd", site.read("old/a.xsd").replace("'id'", &typed));
    };
    retype("int");
    site.run("verify old new --write-baseline b.json").exits(0);
    site.write("accepted.xsd", site.read("new/a.xsd"));
    retype("token");
    site.run("verify accepted.xsd new/a.xsd").exits(1);
    site.run("verify old new").exits(0);
    site.run("verify old new --baseline b.json").exits(1);

    // A warning about another node is only a warning.
    retype("int");
    site.write("new/b.xsd", site.read("new/a.xsd").replace("Lots", "Sales"));
    site.run("verify old new --baseline b.json").exits(0);
}
