//! Baselines that earlier releases wrote still accept their findings, and no others.
//!
//! For each job, `stored/baselines` holds what version 0.1.0 wrote (`-1.json`), the rule and place
//! of each finding that it had then (`-places.txt`), and the first baselines of versions 2 and 3
//! (`-2.json`, `-3.json`). Users have such files, so never edit them.

use std::collections::BTreeSet;

use crate::common::{Site, files, findings, project, xdr, xsd};

const AUDIT: (&str, &str) = ("audit", "audit site --catalog db.sql");
const CONVERT: (&str, &str) = (
    "convert",
    "convert site --catalog db.sql --out xsd --dry-run",
);
const VERIFY: (&str, &str) = ("verify", "verify old new");

fn stored_site() -> Site {
    let site = Site::new();
    let stored = project("tests/integration/reports/stored");
    for file in files(&stored) {
        site.write(&file, std::fs::read(stored.join(&file)).unwrap());
    }
    site
}

/// The rule and place of each finding that the baseline leaves.
fn left(site: &Site, (name, command): (&str, &str), version: u8) -> BTreeSet<String> {
    let run = site.run(&format!(
        "{command} --baseline baselines/{name}-{version}.json --format json"
    ));
    let report = serde_json::from_str(&run.stdout).expect(&run.stderr);
    let mut left = BTreeSet::new();
    for finding in findings(&report) {
        let [rule, path] = ["rule", "path"].map(|field| finding[field].as_str().unwrap());
        left.insert(format!("{rule} {path}:{}", finding["line"]));
    }
    left
}

#[test]
fn what_was_accepted_stays_accepted_however_it_is_worded_or_filed() {
    let site = stored_site();
    for job @ (name, _) in [AUDIT, CONVERT, VERIFY] {
        let places = site.read(&format!("baselines/{name}-places.txt"));
        for version in [1, 2, 3] {
            let left = left(&site, job, version);
            let back: Vec<_> = places.lines().filter(|at| left.contains(*at)).collect();
            assert!(back.is_empty(), "{name}-{version}.json: {back:#?}");
        }
    }
}

/// Each edit makes another finding of a rule where the baseline has one, so that an entry is free
/// for it to take.
#[test]
fn another_finding_in_the_place_of_an_accepted_one_is_new() {
    const XSD: &str = "new/hives.xsd";
    const DIFFERENT: &str = "view-different";
    #[rustfmt::skip]
    let edits = [
        (VERIFY, XSD, r#"sql:field="Field""#, r#"sql:field="Meadow""#, DIFFERENT),
        (VERIFY, XSD, r#""Seen VisitID""#, r#""Seen""#, DIFFERENT),
        (VERIFY, XSD, r#""Seen" type="xsd:date""#, r#""Seen" type="xsd:time""#, DIFFERENT),
        (VERIFY, XSD, r#"sql:prefix="R-""#, "", DIFFERENT),
        (VERIFY, XSD, "spring", "autumn", DIFFERENT),
        (VERIFY, XSD, "TenantID", "LodgerID", DIFFERENT),
        (VERIFY, XSD, r#"name="Gained""#, r#"name="Gain""#, DIFFERENT),
        (VERIFY, XSD, r#"name="Gained""#, r#"name="Lost" sql:field="Gone""#, DIFFERENT),
        (VERIFY, XSD, "xsd:short", "xsd:long", "view-retyped"),
        (VERIFY, XSD, r#""Keeper" type="xsd:string""#, r#""Keeper" type="xsd:token""#, "view-retyped"),
        (VERIFY, XSD, "golden", "grey", "write-behaviour"),
        (VERIFY, "old/hives.xpath", "'10'", "'11'", "query-different"),
        (VERIFY, "new/yards.xml", "Active = 1", "Active = 0", "template-changed"),
        (AUDIT, "site/web/load.vbs", "BulkLoad.3.0", "BulkLoad.2.0", "versioned-progid"),
        (AUDIT, "site/web/load.vbs", "apiary/bees", "apiary/bee", "iis-virtual-directory"),
        (AUDIT, "site/web/load.vbs", "hives.xdr", "keepers.xdr", "xdr-reference"),
        (AUDIT, "site/templates/active.xml", "true()", "false()", "existence-test"),
        (AUDIT, "site/templates/retire.xml", "Colour", "Color", "updategram-unknown-node"),
        (AUDIT, "site/schemas/keepers.xdr", r#"relation="Hives""#, r#"relation="Keepers""#, "missing-join"),
    ];
    let site = stored_site();
    for (job, version) in [1, 2, 3]
        .into_iter()
        .flat_map(|it| [(AUDIT, it), (VERIFY, it)])
    {
        let before = left(&site, job, version);
        for (_, file, from, to, rule) in edits.into_iter().filter(|edit| edit.0 == job) {
            let text = site.read(file);
            assert!(text.contains(from), "{from}");
            site.write(file, text.replace(from, to));
            let after = left(&site, job, version);
            site.write(file, text);

            let mut new = after.difference(&before);
            assert!(
                new.any(|finding| finding.starts_with(rule)),
                "version {version} accepts {to}"
            );
        }
    }
}

/// Version 1 quoted the system's own words for the cause.
#[test]
fn a_missing_library_stays_accepted_in_plainer_words() {
    let link =
        "<ElementType name='A' xmlns:b='x-schema:lost.xdr'><element type='b:B'/></ElementType>";
    let site = Site::new()
        .with("site/a.xdr", xdr(link))
        .with(
            "site/b.xsd",
            xsd("<xsd:include schemaLocation='lost.xsd'/>"),
        )
        .with("b.json", include_str!("stored/baselines/missing-1.json"));
    site.run("audit site").exits(1);
    site.run("audit site --baseline b.json").exits(0);
}

#[test]
fn an_entry_counts_only_with_its_own_fingerprint() {
    let site = stored_site();
    let before = left(&site, VERIFY, 1);
    let baseline = site.read("baselines/verify-1.json");
    site.write(
        "baselines/verify-1.json",
        baseline.replace("'spring'", "'autumn'"),
    );
    site.write(
        "new/hives.xsd",
        site.read("new/hives.xsd").replace("spring", "autumn"),
    );
    let after = left(&site, VERIFY, 1);
    let mut new = after.difference(&before);
    assert!(new.any(|finding| finding.starts_with("view-different")));
}
