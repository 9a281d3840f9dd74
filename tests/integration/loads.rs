//! What `shred` prints stores what the file says, or says why not.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::common::{Run, Site, xsd};
use crate::shred::{UPDG, beds, brief, run, sync, written};

const NIL: &str = "xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:nil='true'";
const NUMBERED: &str = "CREATE TABLE Beds (id int IDENTITY PRIMARY KEY, soil varchar(9));
    CREATE TABLE Plants (id int, name varchar(9), bed int REFERENCES Beds)";

fn with_catalog(catalog: &str, schema: &str, input: &str, flags: &str) -> Run {
    let site = Site::new().with("s.xsd", schema).with("in.xml", input);
    site.write("db.sql", catalog);
    site.run(&format!(
        "shred in.xml --schema s.xsd --catalog db.sql {flags}"
    ))
}

/// A bed whose plants may give its key themselves.
fn keyed_plants(annotation: &str) -> String {
    beds("", "")
        .replace(
            "<xsd:attribute name='name'/>",
            "<xsd:attribute name='name'/><xsd:attribute name='bed'/>",
        )
        .replace("type='xsd:int'", &format!("type='xsd:int' {annotation}"))
}

fn diffgram(data: &str, before: &str) -> String {
    format!(
        "<d:diffgram xmlns:d='urn:schemas-microsoft-com:xml-diffgram-v1'><Set>{data}</Set><d:before>{before}</d:before></d:diffgram>"
    )
}

#[track_caller]
fn warns(run: Run, words: &str) {
    let warnings = run.exits(0).stderr;
    assert!(
        warnings.contains("warning") && warnings.contains(words),
        "{warnings}"
    );
}

#[test]
fn a_column_with_no_value_is_left_out_unless_an_option_says_otherwise() {
    let schema = xsd("<xsd:element name='R'><xsd:complexType><xsd:sequence>
        <xsd:element name='text' type='xsd:string'/><xsd:element name='day' type='xsd:string'/>
        <xsd:element name='nil' type='xsd:string'/></xsd:sequence>
        <xsd:attribute name='a'/><xsd:attribute name='n' default='5'/></xsd:complexType></xsd:element>");
    let catalog = "CREATE TABLE R (text ntext, day date, nil ntext, a ntext, n int, other int)";
    let input = format!("<R a='' n=' '><text> </text><day/><nil {NIL}/></R>");
    for (option, expected) in [
        ("ForceTableLock", "insert R a="),
        ("Transaction", "insert R a= text="),
        (
            "KeepNulls",
            "insert R a= day=null n=null nil=null text=null",
        ),
    ] {
        let flags = format!("--format jsonl --load-option {option}");
        let loaded = with_catalog(catalog, &schema, &input, &flags);
        assert_eq!(loaded.stderr, "");
        assert_eq!(brief(loaded), [expected]);
    }
}

#[test]
fn a_row_without_a_value_that_the_catalog_requires_is_refused() {
    let catalog = "CREATE TABLE Beds (id int NOT NULL, Note char(1) NOT NULL DEFAULT 'x');
        CREATE TABLE Plants (bed int, height int NOT NULL)";
    let load = |input, flags| with_catalog(catalog, &beds("", ""), input, flags);
    load("<Bed id='1'/>", "").exits(0);
    for (input, flags, cause) in [
        ("<Bed><Id/></Bed>", "", "no value for Beds.id"),
        (
            "<Bed id='1'><Plant/></Bed>",
            "",
            "nothing in the schema maps",
        ),
        (
            "<Bed id='1'/>",
            "--load-option KeepNulls",
            "without KeepNulls",
        ),
    ] {
        let refused = load(input, flags).exits(1);
        assert!(refused.stderr.contains(cause), "{}", refused.stderr);
        assert_eq!(refused.stdout, "");
    }
}

#[test]
fn an_option_that_the_script_does_not_follow_gets_a_warning() {
    let schema = beds("", "");
    warns(
        run(&schema, "<Bed/>", "--load-option SGDropTables"),
        "old rows stay",
    );
    warns(
        run(&schema, sync("", "<Bed/>"), "--load-option KeepNulls"),
        "no effect",
    );
    let undone = "--load-option SchemaGen --load-option schemagen=false";
    assert_eq!(run(&schema, "<Bed/>", undone).exits(0).stderr, "");
}

#[test]
fn a_key_follows_its_renumbered_parent_or_gets_a_warning() {
    let input = "<Bed id='7'><Plant id='1' bed='7'/></Bed><Plant id='2' bed='7'/>";
    let flags = "--load-option KeepIdentity=false --format jsonl";
    let loaded = with_catalog(NUMBERED, &keyed_plants(""), input, flags);
    assert!(
        loaded.stderr.contains("1 key keeps its number"),
        "{}",
        loaded.stderr
    );
    let expected = [
        "insert Beds as 1",
        r#"insert Plants bed={"identity":"1"} id=1"#,
        "insert Plants bed=7 id=2",
    ];
    assert_eq!(brief(loaded), expected);
}

#[test]
fn the_placeholder_key_of_a_diffgram_is_never_stored() {
    let new = "d:hasChanges='inserted'";
    let input = diffgram(&format!("<Bed {new} id='-1'/><Plant {new} bed='-1'/>"), "");
    let refused = with_catalog(NUMBERED, &keyed_plants(""), &input, "").exits(1);
    assert!(refused.stderr.contains("placeholder") && refused.stdout.is_empty());
    let ignoring = keyed_plants("sql:identity='ignore'");
    assert_eq!(
        brief(with_catalog(NUMBERED, &ignoring, &input, "--format jsonl")),
        [
            "insert Beds as beds #1",
            r#"insert Plants bed={"identity":"beds #1"}"#
        ]
    );
}

#[test]
fn a_file_that_writes_nothing_gets_the_cause() {
    let unmarked = diffgram("<Bed d:id='1' id='2'/>", "<Bed d:id='1' id='1'/>");
    let cleared = diffgram(
        "<Bed d:id='1' d:hasChanges='modified' id='1'/>",
        "<Bed d:id='1' id='1'><Note>x</Note></Bed>",
    );
    for (input, cause) in [
        (
            "<Bed xmlns='urn:g'/>",
            "Bed in the namespace urn:g, but the schema has it in no namespace",
        ),
        ("<all><BED/></all>", "has BED, but the schema has Bed"),
        ("<Invoices/>", "no element that the schema maps"),
        (
            &diffgram("<Bed d:id='1' id='1'/>", ""),
            "no row has diffgr:hasChanges",
        ),
        (&unmarked, "not marked as modified"),
        (&cleared, "no longer gives Note"),
        (&sync("<Bed id='1'/>", "<Bed id='1'/>"), "no row is added"),
    ] {
        warns(run(&beds("", ""), input, ""), cause);
    }
}

#[test]
fn an_updategram_inside_a_record_or_a_column_is_data() {
    let schema = beds("", "");
    let bed = format!(
        "<Bed id='1'><Plan>{}</Plan></Bed>",
        sync("<Bed id='9'/>", "")
    );
    for input in [&bed, &sync("", &bed)] {
        let operations = written(&schema, input);
        assert!(operations.len() == 1 && operations[0].starts_with("insert Beds Plan=<r"));
    }
    run(&schema, sync("<Bed id='9'/>", "") + "<Bed id='1'/>", "").exits(1);
    let template = sync("<Bed id='9'/>", "")
        .replace("<r ", "<Bed ")
        .replace("</r>", "</Bed>");
    assert_eq!(written(&schema, &template), ["delete Beds where id=9"]);
    let site = Site::new().with("in.xml", &bed).with("s.xsd", &schema);
    warns(site.run("shred in.xml"), "is inside r");
    site.run("verify s.xsd s.xsd --data in.xml").exits(0);
}

#[test]
fn a_cut_character_is_refused_at_its_byte_and_a_guess_is_a_warning() {
    let rows = "<Bed><Note>Größe</Note></Bed>\n<Bed><Note>caf#</Note></Bed>";
    for text in [rows.to_owned(), sync("", rows)] {
        let cut = text
            .bytes()
            .map(|byte| if byte == b'#' { 0xC3 } else { byte });
        let refused = run(&beds("", ""), Vec::from_iter(cut), "").exits(1);
        assert!(refused.stderr.contains("in.xml:2:15"), "{}", refused.stderr);
    }
    warns(run(&beds("", ""), b"<Bed id='\xE9'/>", ""), "windows-1252");
}

#[test]
fn the_order_of_day_and_month_is_set_only_for_dates_that_need_it() {
    let load = |dates: &[&str]| {
        let rows: String = dates
            .iter()
            .map(|date| format!("<Bed id='{date}'/>"))
            .collect();
        run(&beds("", ""), rows, "").exits(0)
    };
    let local = load(&["02/09/24", "2024-09-02T10:00:00"]);
    assert!(!local.stdout.contains("DATEFORMAT") && local.stderr.is_empty());
    let iso = load(&["2024-09-02"]);
    assert!(iso.stdout.contains("SET DATEFORMAT mdy;") && iso.stderr.is_empty());
    assert!(
        load(&[" 2024-09-02 "])
            .stdout
            .contains("SET DATEFORMAT mdy;")
    );
    warns(load(&["2024-09-02", "02/09/24"]), "month first");
}

#[test]
fn identity_insert_is_turned_off_even_after_an_error() {
    let script = with_catalog(NUMBERED, &beds("", ""), "<Bed id='1'/>", "").stdout;
    assert!(
        script.ends_with("COMMIT;\nGO\nSET IDENTITY_INSERT Beds OFF;\nGO\n"),
        "{script}"
    );
}

#[test]
fn a_large_file_is_printed_parents_first() {
    let name = "x".repeat(900);
    let plants = format!("<Plant name='{name}'/>").repeat(6_000);
    let in_root = format!("<Bed id='1'>{plants}<Owner id='2'/><Note>last</Note></Bed>");
    let loaded = written(&beds("", ""), &in_root);
    assert_eq!(
        loaded[..2],
        ["insert Owners id=2", "insert Beds Note=last id=1 owner=2"]
    );
    assert_eq!(
        loaded[2..],
        vec![format!("insert Plants bed=1 name={name}"); 6_000]
    );

    let flat = xsd("<xsd:element name='Plant' sql:relation='Plants'><xsd:complexType><xsd:attribute name='name'/></xsd:complexType></xsd:element>
        <xsd:element name='Bed' sql:relation='Beds'><xsd:complexType><xsd:attribute name='id'/></xsd:complexType></xsd:element>");
    let by_catalog = with_catalog(
        NUMBERED,
        &flat,
        &(plants + "<Bed id='1'/>"),
        "--format jsonl",
    );
    assert_eq!(brief(by_catalog)[0], "insert Beds id=1");
}

#[test]
fn a_long_record_of_one_table_is_printed_from_the_top_down() {
    let schema = xsd("<xsd:annotation><xsd:appinfo><sql:relationship name='up' parent='P' parent-key='id' child='P' child-key='up'/></xsd:appinfo></xsd:annotation>
        <xsd:element name='P' type='part'/><xsd:complexType name='part'><xsd:sequence>
        <xsd:element name='P' type='part' sql:relation='P' sql:relationship='up' sql:max-depth='3'/></xsd:sequence>
        <xsd:attribute name='id'/></xsd:complexType>");
    let leaves = format!("<P id='3'/>{}", " ".repeat(1_000)).repeat(600);
    let loaded = written(&schema, &format!("<P id='1'><P id='2'>{leaves}</P></P>"));
    assert_eq!(loaded[..2], ["insert P id=1", "insert P id=2 up=1"]);
    assert_eq!(loaded[2..], ["insert P id=3 up=2"; 600]);
}

#[test]
fn piped_data_is_read_like_a_file() {
    let site = Site::new().with("s.xsd", beds("", ""));
    let mut child = Command::new(env!("CARGO_BIN_EXE_xdr2xsd"))
        .args(["shred", "-", "--schema"])
        .arg(site.path("s.xsd"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let data = b"<Bed id='7'/>\n<Bed odd='1'/>";
    child.stdin.take().unwrap().write_all(data).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("(N'7')"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("<stdin>:2:6"));
}

#[test]
fn a_comparison_loads_data_as_shred_does() {
    let site = Site::new()
        .with(
            "old.xsd",
            beds("<xsd:attribute name='soil' default='loam'/>", ""),
        )
        .with("new.xsd", beds("<xsd:attribute name='soil'/>", ""))
        .with(
            "db.sql",
            "CREATE TABLE Beds (id int NOT NULL, soil varchar(9))",
        );
    let plants = format!("<Plant/>{}", " ".repeat(1_000)).repeat(600);
    site.write(
        "in.xml",
        format!("<Bed id='1'>{plants}</Bed><Bed id='2' soil='clay'/>"),
    );
    let compared = site.run(
        "verify old.xsd new.xsd --data in.xml --catalog db.sql --load-option KeepNulls --verbose",
    );
    let report = compared.exits(1).stdout;
    assert!(report.contains("1 of 2 records of in.xml"), "{report}");
    // The example gives the column without which both schemas would refuse it.
    assert!(
        report.contains("<Bed id=\"1\"/>") && report.contains("NULL"),
        "{report}"
    );
}

#[test]
fn a_request_too_large_to_hold_is_refused() {
    let input = sync("", &"<b/>".repeat(1_000_001));
    let input = input.replace("<u:sync", "<u:sync mapping-schema='s.xsd'");
    let site = Site::new()
        .with("in.xml", input)
        .with("s.xsd", beds("", ""));
    let refused = site.run("shred in.xml").exits(1);
    assert!(refused.stderr.contains("split it into several"));
    let audited = site.run("audit .").exits(1);
    assert!(audited.stdout.contains("split it into several"));
}

#[test]
fn both_ways_to_ask_for_new_identities_need_a_catalog() {
    for flag in ["--new-identities", "--load-option KeepIdentity=false"] {
        let refused = run(&beds("", ""), "<Bed/>", flag).exits(2);
        assert!(refused.stderr.contains("need --catalog"), "{flag}");
    }
}

/// Beds, plants in them and leaves on those. A leaf has the key of its plant's bed.
fn leafy_plants(annotation: &str) -> String {
    let join = "<sql:relationship name='grown' parent='Plants' parent-key='bed' child='Leaves' child-key='bed'/></xsd:appinfo>";
    let leaf =
        "<xsd:sequence><xsd:element name='Leaf' sql:relation='Leaves' sql:relationship='grown'>
        <xsd:complexType><xsd:attribute name='bed'/></xsd:complexType></xsd:element></xsd:sequence>
        <xsd:attribute name='id'/><xsd:attribute name='name'/>";
    keyed_plants(annotation)
        .replace("</xsd:appinfo>", join)
        .replacen(
            "<xsd:attribute name='id'/><xsd:attribute name='name'/>",
            leaf,
            1,
        )
}

#[test]
fn a_new_identity_reaches_every_level_that_repeats_the_old_number() {
    let input = "<Bed id='7'><Plant bed='7'><Leaf/><Leaf bed='7'/></Plant></Bed><Leaf bed='7'/>";
    let flags = "--new-identities --format jsonl";
    let loaded = with_catalog(NUMBERED, &leafy_plants(""), input, flags);
    assert!(
        loaded.stderr.contains("Leaves.bed (1)"),
        "{}",
        loaded.stderr
    );
    let leaf = r#"insert Leaves bed={"identity":"1"}"#;
    assert_eq!(brief(loaded)[2..], [leaf, leaf, "insert Leaves bed=7"]);
}

#[test]
fn the_rows_of_a_diffgram_may_come_in_any_order() {
    let new = "d:hasChanges='inserted'";
    let input = format!("<Plant {new} bed='-1'><Leaf {new}/></Plant><Bed {new} id='-1'/>");
    let schema = leafy_plants("sql:identity='ignore'");
    assert_eq!(
        written(&schema, &diffgram(&input, "")),
        [
            "insert Beds as beds #1",
            r#"insert Plants bed={"identity":"beds #1"}"#,
            r#"insert Leaves bed={"identity":"beds #1"}"#,
        ]
    );

    let unmapped = diffgram(
        &format!("<Plants {new} bed='2'/><Beds {new} soil='clay'/>"),
        "<Beds id='1'/><Plants bed='1'/>",
    );
    let site = Site::new()
        .with("in.xml", unmapped)
        .with("db.sql", NUMBERED);
    assert_eq!(
        brief(site.run("shred in.xml --catalog db.sql --format jsonl")),
        [
            "delete Plants where bed=1",
            "delete Beds where id=1",
            "insert Beds soil=clay",
            "insert Plants bed=2"
        ]
    );
}

#[test]
fn a_placeholder_for_a_later_row_of_the_same_table_is_refused() {
    let catalog = "CREATE TABLE Beds (id int IDENTITY PRIMARY KEY, up int REFERENCES Beds)";
    let schema = beds("<xsd:attribute name='up'/>", "")
        .replace("type='xsd:int'", "type='xsd:int' sql:identity='ignore'");
    let upper = "<Bed d:hasChanges='inserted' id='-1'/>";
    let lower = "<Bed d:hasChanges='inserted' id='-2' up='-1'/>";
    let shred = |rows: String| with_catalog(catalog, &schema, &diffgram(&rows, ""), "");
    let script = shred(format!("{upper}{lower}")).exits(0).stdout;
    assert!(script.contains("(up) VALUES (@identity1)"), "{script}");
    let refused = shred(format!("{lower}{upper}")).exits(1);
    assert!(refused.stderr.contains("not inserted yet"));
}

#[test]
fn an_update_that_loses_an_image_is_not_run_as_a_delete_or_an_insert() {
    let update = sync("<Bed id='1'/>", "<Bed id='1'><Note>x</Note></Bed>");
    let modified = diffgram(
        "<Bed d:id='b' d:hasChanges='modified' id='2'/>",
        "<Bed d:id='b' id='1'/>",
    );
    for input in [
        update.replace("u:after", "u:After"),
        update.replace("u:before", "before"),
        modified.replace("<Set>", "").replace("</Set>", ""),
    ] {
        assert_eq!(
            run(&beds("", ""), &input, "").exits(1).stdout,
            "",
            "{input}"
        );
    }
}

#[test]
fn a_record_that_cannot_be_streamed_does_not_become_the_updategram_in_it() {
    let delete = sync("<Bed id='9'/>", "");
    for prolog in [
        "\n<?xml version='1.0'?>",
        "<!DOCTYPE all [<!ENTITY e '1'>]>",
    ] {
        let id = if prolog.contains("ENTITY") {
            "&e;"
        } else {
            "1"
        };
        let data = format!("{prolog}<all><Bed id='{id}'><Plan>{delete}</Plan></Bed></all>");
        assert_eq!(run(&beds("", ""), data, "").exits(1).stdout, "");
        let request = format!("{prolog}{}", sync("", &format!("<Bed id='{id}'/>")));
        assert_eq!(written(&beds("", ""), &request), ["insert Beds id=1"]);
    }
}

#[test]
fn a_header_also_serves_requests_that_lie_deeper() {
    let header = "<u:header><u:param name='Id'>4</u:param></u:header>";
    let input = format!("<all {UPDG}>{header}{}</all>", sync("", "<Bed id='$Id'/>"));
    assert_eq!(written(&beds("", ""), &input), ["insert Beds id=4"]);
}

#[test]
fn a_load_leaves_out_the_columns_that_the_server_computes() {
    let catalog = "CREATE TABLE Beds (id int, area AS id * 2, stamp rowversion)";
    let schema = beds(
        "<xsd:attribute name='area'/><xsd:attribute name='stamp'/>",
        "",
    );
    let input = "<Bed id='1' area='2' stamp='00'/><Bed id='2'/>";
    let loaded = with_catalog(catalog, &schema, input, "--load-option KeepNulls");
    assert!(!loaded.stdout.contains("area") && !loaded.stdout.contains("stamp"));
    warns(loaded, "Beds.area (1), Beds.stamp (1)");
}

#[test]
fn an_updategram_that_sends_an_empty_number_gets_a_warning() {
    let input = sync("", "<Bed id='1'><Plant id='' name=''/></Bed>");
    let loaded = with_catalog(NUMBERED, &beds("", ""), &input, "");
    assert!(!loaded.stderr.contains("Plants.name"));
    warns(loaded, "Plants.id is sent an empty string");
}

#[test]
fn markup_is_never_lost_or_left_without_its_prefix() {
    let schema = beds("<xsd:attribute name='rest'/>", "sql:overflow-field='rest'");
    let both = "<Bed rest='given'><Odd/></Bed>";
    for input in [both, &sync("", both)] {
        assert!(
            run(&schema, input, "")
                .exits(1)
                .stderr
                .contains("second value")
        );
    }
    let inner = sync("", "<Bed><Plant xmlns:g='urn:g' g:size='2'/></Bed>");
    let bed = written(&schema, &inner).remove(0);
    roxmltree::Document::parse(bed.strip_prefix("insert Beds rest=").unwrap()).unwrap();
    let plan = sync("", "<Bed><Plan><a/></Plan></Bed>").replace("NONE", "");
    assert!(written(&schema, &plan)[0].starts_with("insert Beds Plan=<a"));
}

#[test]
fn no_example_is_a_load_that_both_schemas_refuse() {
    let soil = |default| {
        beds(
            &format!("<xsd:attribute name='soil' default='{default}'/>"),
            "",
        )
    };
    let site = Site::new()
        .with("old.xsd", soil("loam"))
        .with("new.xsd", soil("clay"))
        .with(
            "db.sql",
            "CREATE TABLE Beds (soil text, unmapped int NOT NULL)",
        );
    let report = site.run("verify old.xsd new.xsd --catalog db.sql --format json");
    let report: serde_json::Value = serde_json::from_str(&report.stdout).unwrap();
    let all = crate::common::findings(&report).into_iter();
    let of_writes = all.filter(|finding| finding["rule"] == "write-behaviour");
    let inputs: Vec<_> = of_writes
        .filter_map(|it| it["example"]["input"].as_str())
        .collect();
    assert_eq!(inputs.len(), 1, "{report}");
    site.write("in.xml", inputs[0]);
    site.run("shred in.xml --schema old.xsd --catalog db.sql")
        .exits(0);
}

#[test]
fn a_command_beside_the_requests_gets_a_warning() {
    for command in [
        "<q:query xmlns:q='urn:schemas-microsoft-com:xml-sql'>DELETE Plants</q:query>",
        "<u:after/>",
    ] {
        let input = sync("", "<Bed/>").replace("</r>", &format!("{command}</r>"));
        warns(run(&beds("", ""), input, ""), "so it is not run");
    }
}

#[test]
fn a_diffgram_deletes_a_replaced_row_once_nothing_refers_to_it() {
    let input = diffgram(
        "<Bed d:id='b' d:hasChanges='modified' id='1'><Owner id='3'/></Bed>",
        "<Bed d:id='b' id='1'><Owner id='2'/></Bed>",
    );
    let expected = [
        "insert Owners id=3",
        "update Beds owner=3 where id=1",
        "delete Owners where id=2",
    ];
    assert_eq!(written(&beds("", ""), &input), expected);
}
