//! The samples give exactly the files in `golden/`. `SNAPSHOTS=overwrite` rewrites those; read the
//! diff afterwards.

use std::fs;

use crate::common::{Site, assert_golden, files, project};

/// Each is translated under a sample's XDR and under its XSD, and must give the same statement.
const QUERIES: [(&str, &str, &str); 7] = [
    ("orders", "orders.xdr", "/Order"),
    (
        "orders-arithmetic",
        "orders.xdr",
        "/Order[@Placed >= '2004-03-01']/Line[-@Packets * (@Grams + 1) < 10 div 4]",
    ),
    (
        "orders-booleans",
        "orders.xdr",
        "/Order[(@Total > 9) = not(Line) or string(@No = 1) != \"it's\"]/Line/..",
    ),
    ("growers", "growers.xml", "/Grower[@ID = 'G-12']"),
    (
        "growers-paths",
        "growers.xml",
        "/Grower[number(@Organic) = 1 and not(Range/Seed[@Name = ../../@Town])]/Name",
    ),
    ("growers-constant", "growers.xml", "/Range"),
    (
        "catalogue-url",
        "catalogue.xdr",
        "/tns:Family[@tns:Name = 'Herbs']/tns:Seed",
    ),
];

/// Compares a folder of the site with the file of the same name in `golden/`.
fn check(site: &Site, folder: &str) {
    let written = files(&site.path(folder));
    for file in &written {
        let path = format!("{folder}/{file}");
        assert_golden(
            &format!("golden/{path}"),
            fs::read(site.path(&path)).unwrap(),
        );
    }
    assert_eq!(written, files(&project("golden").join(folder)));
}

#[test]
fn the_converted_site() {
    let site = Site::copying(&["samples"]);
    site.run("convert samples --out site").exits(0);
    site.run("verify samples site").exits(0);
    check(&site, "site");
}

#[test]
fn statements() {
    let site = Site::copying(&["samples"]);
    site.run("convert samples/schemas --out xsd").exits(0);
    let sql = |schema: &str, xpath: &str| {
        site.run(&format!(
            "sql {schema} {}",
            shlex::try_quote(xpath).unwrap()
        ))
        .exits(0)
        .stdout
    };
    for (name, schema, xpath) in QUERIES {
        let statement = sql(&format!("samples/schemas/{schema}"), xpath);
        assert_eq!(
            statement,
            sql(
                &format!("xsd/{}", xdr2xsd::xsd_name(schema.as_ref()).display()),
                xpath
            )
        );
        site.write(&format!("sql/{name}.sql"), statement);
    }
    site.run("convert samples/schemas/catalogue.xdr --out shallow --max-depth 2")
        .exits(0);
    site.write(
        "sql/catalogue-recursion.sql",
        sql("shallow/catalogue.xsd", "/tns:Family"),
    );
    check(&site, "sql");
}

#[test]
fn scripts() {
    let site = Site::copying(&["samples"]);
    let requests = [
        (
            "harvests",
            "samples/load/harvests.xml --schema samples/load/harvests.xdr",
        ),
        (
            "mark-sent",
            "samples/templates/mark-sent.xml --param Depot=NTH --param No=7",
        ),
    ];
    for (name, request) in requests {
        for format in ["sql", "jsonl"] {
            let run = site
                .run(&format!("shred {request} --format {format}"))
                .exits(0);
            site.write(&format!("shred/{name}.{format}"), run.stdout);
        }
    }
    check(&site, "shred");
}

#[test]
fn reports() {
    let site = Site::copying(&["samples", "golden/edited"]);
    let runs = [
        (
            "convert",
            "samples --out xsd --report reports/convert.json",
            0,
        ),
        ("audit", "samples --catalog samples/db/tables.sql", 0),
        (
            "verify",
            "samples/schemas/orders.xdr golden/edited/orders.xsd --report reports/verify.md --report reports/verify-verbose.txt",
            1,
        ),
    ];
    for (job, arguments, code) in runs {
        let text = site.run(&format!("{job} {arguments}")).exits(code).stdout;
        if job == "convert" {
            let rows = text.lines().map(|line| line.len().div_ceil(100).max(1));
            assert!(rows.sum::<usize>() <= 30, "{text}");
        }
        site.write(&format!("reports/{job}.txt"), text);
    }
    check(&site, "reports");
}
