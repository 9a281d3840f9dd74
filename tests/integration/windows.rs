//! What only Windows has: drives, shares, long paths, reserved names, locks, and cmd.exe's quotes.

use std::fs;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::process::CommandExt;
use std::path::Path;
use std::process::Command;

use crate::common::{Run, Site, files, findings, rules, xdr};

fn schema() -> String {
    xdr(
        "<ElementType name='Seed'><AttributeType name='Name'/><attribute type='Name'/></ElementType>",
    )
}

fn template(schema: &str) -> String {
    format!(
        "<r xmlns:sql='urn:schemas-microsoft-com:xml-sql'>\
         <sql:xpath-query mapping-schema='{schema}'>/Seed</sql:xpath-query></r>"
    )
}

/// Runs the binary with a command line exactly as typed, which Windows leaves to the program to
/// split.
fn typed(site: &Site, line: &str) -> Run {
    Run::of(site.command("").raw_arg(line))
}

#[test]
fn a_site_is_named_by_drive_by_share_and_by_long_form() {
    let site = Site::new()
        .with("in/schemas/s.xdr", schema())
        .with("in/t.xml", template(r"schemas\s.xdr"));
    let drive = site.path("in").display().to_string();
    let mut forms = vec![
        drive.clone(),
        drive.replace('\\', "/"),
        format!(r"\\?\{drive}"),
        drive[2..].into(),
    ];
    // The share of a whole drive is open only to administrators.
    let share = format!(r"\\localhost\{}${}", &drive[..1], &drive[2..]);
    if Path::new(&share).is_dir() {
        forms.push(share);
    }
    for (at, form) in forms.iter().enumerate() {
        typed(&site, &format!("convert \"{form}\" --out out{at}")).exits(0);
        assert_eq!(
            files(&site.path(&format!("out{at}"))),
            ["schemas/s.xsd", "t.xml"],
            "{form}"
        );
        assert_eq!(
            site.read(&format!("out{at}/t.xml")),
            template(r"schemas\s.xsd")
        );
        typed(&site, &format!("verify \"{form}\" out{at}")).exits(0);
    }
}

#[test]
fn a_template_may_name_its_schema_by_drive_or_by_share() {
    for folder in [r"D:\site", r"\\files\site"] {
        let site = Site::new()
            .with("in/schemas/s.xdr", schema())
            .with("in/t.xml", template(&format!(r"{folder}\schemas\s.xdr")));
        assert_eq!(
            rules(&site.report("convert in --out out", 0)),
            ["absolute-schema-path"]
        );
        assert_eq!(
            site.read("out/t.xml"),
            template(&format!(r"{folder}\schemas\s.xsd"))
        );
    }
}

#[test]
fn a_backslash_before_a_closing_quote_is_fixed_or_explained() {
    let site = Site::new().with("My Site/s.xdr", schema());
    typed(&site, r#"convert "My Site" --out "New Site\""#).exits(0);
    assert_eq!(files(&site.path("New Site")), ["s.xsd"]);
    let swallowed = typed(&site, r#"convert "My Site\" --out new"#).exits(2);
    assert!(swallowed.stderr.contains("closing quote"), "{swallowed:?}");
}

#[test]
fn a_path_may_be_longer_than_260_characters() {
    let deep = "a folder with quite a long name/".repeat(10);
    let site = Site::new().with(&format!("in/{deep}s.xdr"), schema());
    site.run("convert in --out out").exits(0);
    site.write(&format!("out/{deep}s.xsd"), "edited");
    site.run("convert in --out out --force").exits(0);
    assert_eq!(files(&site.path("out")), [format!("{deep}s.xsd")]);
    site.run("verify in out").exits(0);
}

#[test]
fn the_name_of_a_device_is_no_place_for_output() {
    let site = Site::new().with("s.xdr", schema());
    for line in ["convert s.xdr --out NUL", "convert CON --out out"] {
        let run = typed(&site, line).exits(2);
        assert!(run.stderr.contains("device"), "{run:?}");
    }
}

#[test]
fn letter_case_does_not_make_another_file() {
    let site = Site::new()
        .with("In/Seeds.XDR", schema())
        .with("In/t.xml", template("SEEDS.xdr"));
    site.run("convert in IN/seeds.xdr --out out").exits(0);
    assert_eq!(files(&site.path("out")), ["Seeds.xsd", "t.xml"]);
    site.run("convert IN --out in --force").exits(1);
    assert_eq!(site.read("In/t.xml"), template("SEEDS.xdr"));
    site.run("audit in --report IN/T.XML").exits(2);
    assert_eq!(site.read("In/t.xml"), template("SEEDS.xdr"));
}

/// Converts with `--force` onto `out/s.xsd`, which must survive, and returns what is said of it.
fn refusal_to_replace(site: &Site) -> String {
    let report = site.report("convert s.xdr --out out --force", 1);
    assert_eq!(rules(&report), ["write-failed"]);
    assert_eq!(files(&site.path("out")), ["s.xsd"]);
    let finding = findings(&report)[0];
    format!("{} {}", finding["message"], finding["help"])
}

#[test]
fn a_read_only_output_is_left_as_it_is() {
    let site = Site::new()
        .with("s.xdr", schema())
        .with("out/s.xsd", "kept");
    let mut permissions = fs::metadata(site.path("out/s.xsd")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(site.path("out/s.xsd"), permissions).unwrap();
    let said = refusal_to_replace(&site);
    assert!(said.contains("read-only"), "{said}");
    assert_eq!(site.read("out/s.xsd"), "kept");
}

#[test]
fn a_locked_file_is_reported_in_plain_words() {
    let site = Site::new()
        .with("s.xdr", schema())
        .with("out/s.xsd", "kept");
    let lock = |name: &str| {
        fs::File::options()
            .read(true)
            .share_mode(0)
            .open(site.path(name))
            .unwrap()
    };
    let output = lock("out/s.xsd");
    let said = refusal_to_replace(&site);
    assert!(said.contains("another program"), "{said}");
    drop(output);
    assert_eq!(site.read("out/s.xsd"), "kept");

    let _input = lock("s.xdr");
    let run = site.run("audit s.xdr").exits(1);
    assert!(run.stdout.contains("another program"), "{run:?}");
}

#[test]
fn a_batch_file_is_never_left_waiting_at_the_prompt() {
    let site = Site::new().with("s.xdr", schema()).with("s.xsd", "kept");
    let batch = |switch: &str| {
        site.write(
            "run.bat",
            format!(
                "@\"{}\" s.xdr {switch} <NUL\r\n",
                env!("CARGO_BIN_EXE_xdr2xsd")
            ),
        );
        Run::of(
            Command::new("cmd")
                .args(["/c", "run.bat"])
                .current_dir(site.path("")),
        )
    };
    assert!(batch("").stderr.contains("-y replaces it"));
    assert_eq!(site.read("s.xsd"), "kept");
    batch("/Y").exits(0);
    assert!(site.read("s.xsd").contains("xsd:schema"));
}

#[test]
fn a_query_in_single_quotes_gets_help_on_quoting() {
    let site = Site::new().with("s.xdr", schema());
    let run = typed(&site, "sql s.xdr '/Seed[@Name=1]'").exits(1);
    assert!(run.stderr.contains("double quotes"), "{run:?}");
    typed(&site, "sql s.xdr \"/Seed[@Name='Dill']\"").exits(0);
}
