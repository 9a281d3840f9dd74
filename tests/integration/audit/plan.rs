//! The plan of a whole site, as the reports give it.

use serde_json::Value;

use super::{raised, seed, seed_xsd, template};
use crate::common::Site;

fn site() -> Site {
    Site::new()
        .with("good.xdr", seed("dt:type='i4'"))
        .with("bad.xdr", seed("dt:type='x'"))
        .with("Copy of bad.xdr", seed("dt:type='x'"))
        .with("app.config", "<add key='schema' value='good.xdr'/>")
        .with("z.htm", "<a href='/shop?sql=SELECT+1'>a</a>")
}

/// Each step as its phase and its files.
fn steps(report: &Value) -> Vec<String> {
    let steps = report["plan"].as_array().unwrap().iter();
    let outline = |step: &Value| format!("{} {}", step["phase"], step["paths"]).replace('"', "");
    steps.map(outline).collect()
}

#[test]
fn steps_come_in_the_order_of_a_migration() {
    let expected = [
        "breaks [z.htm]",
        "blocks [bad.xdr]",
        "after [app.config]",
        "optional [Copy of bad.xdr]",
    ];
    assert_eq!(steps(&site().report("audit .", 1)), expected);
}

#[test]
fn what_is_allowed_or_baselined_is_no_step() {
    let site = site();
    let allowed = site.report("audit . --allow invalid-value --allow xdr-reference", 0);
    assert_eq!(steps(&allowed), ["breaks [z.htm]"]);
    site.run("audit . --write-baseline known.json").exits(0);
    assert!(steps(&site.report("audit . --baseline known.json", 0)).is_empty());
}

#[test]
fn the_hinted_flag_leaves_the_copy_out() {
    let site = site();
    let text = site.run("audit .").stdout;
    let flag = "--exclude \"Copy of *\"";
    assert!(text.contains(flag), "{text}");
    assert!(
        !site
            .run(&format!("audit . {flag}"))
            .stdout
            .contains("Copy of")
    );
}

#[test]
fn a_warning_in_a_copy_joins_the_step_of_its_rule_in_a_conversion() {
    let caller = "<add key='schema' value='good.xdr'/>";
    let site = Site::new()
        .with("in/good.xdr", seed("dt:type='i4'"))
        .with("in/app.config", caller)
        .with("in/Copy of app.config", caller);
    let text = site.run("convert in --out new").exits(0).stdout;
    assert_eq!(text.matches("warning[xdr-reference]").count(), 1, "{text}");
    let (_, steps) = text.split_once("Next steps").unwrap();
    assert!(steps.contains("also at in/Copy of app.config:1"), "{text}");
}

#[test]
fn what_convert_fixes_is_no_step() {
    let site = Site::new()
        .with("db.sql", "CREATE TABLE Seed (a char(4) PRIMARY KEY)")
        .with("old/s.xdr", seed(""))
        .with("old/s.xpath", "/Seed[@a = 'x']")
        .with("new/s.xsd", seed_xsd(""))
        .with("new/s.xpath", "/Seed[@a = 'x']");
    let old = site.report("audit old --catalog db.sql", 0);
    assert_eq!(raised(&old, "key-conversion"), ["note old/s.xdr"]);
    assert!(steps(&old).is_empty());
    let new = site.report("audit new --catalog db.sql", 0);
    assert_eq!(steps(&new), ["optional [new/s.xsd]"]);
}

#[test]
fn a_hinted_path_is_one_that_exclude_takes() {
    let site = Site::new()
        .with("www/maps/a.xdr", seed(""))
        .with("www/maps/a (2).xdr", seed("dt:type='x'"));
    let text = site.run("audit www").exits(1).stdout;
    let flag = "--exclude \"www/maps/a (2).xdr\"";
    assert!(text.contains(flag), "{text}");
    site.run(&format!("audit www {flag}")).exits(0);
}

fn query(schema: &str) -> String {
    template(&format!(
        "<sql:xpath-query mapping-schema='{schema}'>Seed</sql:xpath-query>"
    ))
}

fn command(schema: &str) -> String {
    format!("var c = new SqlXmlCommand(s); c.SchemaPath = \"{schema}\";")
}

/// A site after its conversion was copied over it. Converting `a.xdr` again would warn.
fn deployed() -> Site {
    Site::new()
        .with("a.XDR", seed("sql:datatype='money'"))
        .with("a.xsd", seed_xsd(""))
        .with("t.xml", query("a.xsd"))
}

#[test]
fn xdr_that_is_replaced_is_not_to_be_converted_again() {
    // This query may be for either schema, but it does not name the XDR.
    let site = deployed().with("p.cs", "c.CommandText = \"/Seed[@a]\";");
    assert_eq!(steps(&site.report("audit .", 0)), ["optional [a.XDR]"]);
    let text = site.run("audit .").stdout;
    assert!(
        text.contains("Every XDR schema file has been replaced"),
        "{text}"
    );
    assert!(text.contains("Not audited: 1 replaced XDR."), "{text}");
    assert!(!text.contains("can be converted"), "{text}");
}

#[test]
fn xdr_that_may_be_in_use_is_not_replaced() {
    let computed = "var c = new SqlXmlCommand(s); c.SchemaPath = name + \".xdr\";";
    for site in [
        deployed().with("p.cs", command("a.xdr")),
        deployed().with("p.cs", computed),
        deployed().with("t.xml", template("")),
    ] {
        let text = site.run("audit .").stdout;
        assert!(text.contains("1 XDR schema can be converted"), "{text}");
    }
}

#[test]
fn a_deployment_that_lacks_a_schema_is_not_called_sound() {
    let site = || Site::new().with("a.xsd", seed_xsd(""));
    let no_xsd = site().with("t.xml", query("b.xsd"));
    assert_eq!(steps(&no_xsd.report("audit .", 1)), ["breaks [t.xml]"]);

    let old_name = site().with("p.cs", command("a.xdr"));
    assert_eq!(steps(&old_name.report("audit .", 0)), ["breaks [p.cs]"]);
    old_name.write("p.cs", command("a.xsd"));
    assert!(steps(&old_name.report("audit .", 0)).is_empty());

    let elsewhere = site().with("p.cs", command("b.xsd"));
    let text = elsewhere.run("audit .").stdout;
    assert!(text.contains("a schema was not found: p.cs."), "{text}");
}

#[test]
fn a_schema_that_is_audited_alone_is_not_called_unused() {
    let text = Site::new().with("a.xdr", seed("")).run("audit .").stdout;
    assert!(!text.contains("No audited"), "{text}");
}
