//! Past a limit, input is refused with a message. Below it, nothing overflows. Failures leave no
//! half-written file.

use std::process::Stdio;

use crate::common::{Site, files, rules, xdr, xsd};

fn join(from: usize, key: &str) -> String {
    format!(
        "<sql:relationship key-relation='T{from}' key='id' foreign-relation='T{}' foreign-key='{key}'/>",
        from + 1
    )
}

/// Levels of types, each holding every type of the next level.
fn ladder(levels: usize, names: &[&str]) -> String {
    let level = |at: usize| {
        let child = |name: &&str| {
            format!(
                "<element type='{name}{}'>{}</element>",
                at + 1,
                join(at, name)
            )
        };
        let below: String = if at < levels {
            names.iter().map(child).collect()
        } else {
            String::new()
        };
        let types = names.iter().map(|name| {
            format!("<ElementType name='{name}{at}' sql:relation='T{at}'><attribute type='id'/>{below}</ElementType>")
        });
        types.collect::<String>()
    };
    xdr(&format!(
        "<AttributeType name='id'/>{}",
        (0..=levels).map(level).collect::<String>()
    ))
}

#[test]
fn a_long_chain_and_a_huge_number_of_paths_convert_and_verify() {
    for (schema, refusal) in [
        (ladder(5_000, &["A"]), "500 levels"),
        (ladder(40, &["A", "B"]), "4096 columns"),
    ] {
        let site = Site::new().with("s.xdr", schema);
        assert_eq!(
            site.report("convert s.xdr --out out", 0)["files"][0]["verdict"],
            "identical"
        );
        assert!(site.run("sql s.xdr /A0").exits(1).stderr.contains(refusal));
    }
}

#[test]
fn a_plain_schema_whose_types_all_reach_each_other_is_not_mapped() {
    let ring: String = (0..1_500)
        .map(|at| {
            format!(
                "<ElementType name='E{at}' model='closed'><element type='E{}'/></ElementType>",
                (at + 1) % 1_500
            )
        })
        .collect();
    let site = Site::new().with(
        "in/s.xdr",
        format!("<Schema xmlns='urn:schemas-microsoft-com:xml-data'>{ring}</Schema>"),
    );
    for command in ["convert in --out out", "verify in out"] {
        assert!(site.report(command, 0)["files"][0]["verdict"].is_null());
    }
}

#[test]
fn a_difference_at_the_bottom_of_many_paths_is_found_once() {
    let schema = ladder(40, &["A", "B"]);
    let edited = schema.replace(
        "'A40' sql:relation='T40'><attribute type='id'",
        "'A40' sql:relation='T40'><attribute type='id' sql:field='x'",
    );
    let site = Site::new().with("old.xdr", schema).with("new.xdr", edited);
    assert_eq!(
        rules(&site.report("verify old.xdr new.xdr", 1)),
        ["view-different", "write-behaviour"]
    );
}

#[test]
fn nesting_just_below_the_limits_does_not_overflow() {
    let groups = format!(
        "<ElementType name='T'>{}<element type='c'/>{}</ElementType>",
        "<group>".repeat(150),
        "</group>".repeat(150)
    );
    let query = format!("/T[{}c = 1{}]", "not(".repeat(95), ")".repeat(95));
    let site = Site::new()
        .with(
            "in/s.xdr",
            xdr(&(groups + "<ElementType name='c' dt:type='i4'/>")),
        )
        .with("in/s.xpath", query);
    site.run("convert in --out out").exits(0);
    // One file is worked on by the main thread, whose stack is smallest on Windows.
    site.run("convert in/s.xdr --out one --profile validation")
        .exits(0);
    // That many repeating groups are past what the compiler of XSD can check.
    let verified = site.report("verify in/s.xdr out/s.xsd", 1);
    assert!(rules(&verified).contains(&"limit-exceeded"));
    assert_eq!(verified["files"][0]["verdict"], "identical");
    site.run("audit in/s.xdr --typed-xml").exits(0);
    let sum = format!("{}1{}", "(".repeat(95), ")".repeat(95));
    site.run(&format!("xquery {sum}")).exits(0);
}

#[test]
fn an_xsd_nested_to_the_limit_is_compiled_and_compared() {
    let levels = 65;
    let open = |at: usize| {
        format!("<xsd:element name='E{at}' sql:is-constant='1'><xsd:complexType><xsd:sequence>")
    };
    let opened: String = (0..levels).map(open).collect();
    let closed = "</xsd:sequence></xsd:complexType></xsd:element>".repeat(levels);
    let sequences = format!(
        "<xsd:element name='T'><xsd:complexType>{}<xsd:element name='c' type='xsd:int'/>{}</xsd:complexType></xsd:element>",
        "<xsd:sequence>".repeat(195),
        "</xsd:sequence>".repeat(195)
    );
    let schema = xsd(&format!(
        "{opened}<xsd:element name='c' type='xsd:int' sql:relation='T'/>{closed}{sequences}"
    ));
    let site = Site::new()
        .with("old/a.xsd", &schema)
        .with("old/b.xsd", &schema)
        .with("new/a.xsd", &schema)
        .with("new/b.xsd", schema.replace("xsd:int", "xsd:decimal"));
    site.run("verify old/a.xsd new/a.xsd").exits(0);
    site.run("verify old/b.xsd new/b.xsd --format html")
        .exits(1);
    site.run("verify old new").exits(1);
    site.run("collection old/a.xsd --name c").exits(0);
}

#[test]
fn chains_of_definitions_and_includes_are_bounded() {
    let derived: String = (0..100)
        .map(|at| {
            format!(
                "<xsd:simpleType name='t{at}'><xsd:restriction base='t{}'/></xsd:simpleType>",
                at + 1
            )
        })
        .collect();
    let site = Site::new();
    for (last, rule) in [("xsd:int", "limit-exceeded"), ("t0", "circular-definition")] {
        site.write(
            "s.xsd",
            xsd(&derived.replace("'t100'", &format!("'{last}'"))),
        );
        assert_eq!(rules(&site.report("verify s.xsd s.xsd", 1)), [rule]);
    }
    for at in 0..40 {
        let include = format!("<xsd:include schemaLocation='{}.xsd'/>", (at + 1) % 40);
        site.write(&format!("{at}.xsd"), xsd(&include));
    }
    assert_eq!(
        rules(&site.report("verify 0.xsd 0.xsd", 1)),
        ["limit-exceeded"]
    );
    site.write("3.xsd", xsd("<xsd:include schemaLocation='0.xsd'/>"));
    site.run("verify 0.xsd 0.xsd").exits(0);
}

#[test]
fn a_huge_file_is_refused_unread() {
    let site = Site::new();
    std::fs::File::create(site.path("s.xdr"))
        .unwrap()
        .set_len(65 << 20)
        .unwrap();
    assert_eq!(
        rules(&site.report("convert s.xdr --out out", 1)),
        ["limit-exceeded"]
    );
}

#[test]
fn a_failed_write_leaves_nothing_behind_and_stops_no_other() {
    let schema = ladder(0, &["A"]);
    let site = Site::new()
        .with("in/a/s.xdr", &schema)
        .with("in/b.xdr", &schema)
        .with("in/c.xdr", &schema);
    site.write("out/a", "a file where a folder is needed");
    site.write("out/b.xsd/keep", "a folder where a file is needed");
    assert_eq!(
        rules(&site.report("convert in --out out --force", 1)),
        ["write-failed"; 2]
    );
    assert_eq!(files(&site.path("out")), ["a", "b.xsd/keep", "c.xsd"]);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let site = Site::new().with("s.xdr", ladder(8, &["A", "B"]));
    let mut child = site
        .command("sql s.xdr /A0")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(unix)]
#[test]
fn links_neither_loop_nor_lead_out_of_the_output_folder() {
    use std::os::unix::fs::symlink;

    let site = Site::new()
        .with("in/sub/s.xdr", ladder(0, &["A"]))
        .with("elsewhere/keep", "")
        .with("out/keep", "");
    symlink(site.path("in"), site.path("in/loop")).unwrap();
    symlink(site.path("elsewhere"), site.path("out/sub")).unwrap();
    assert_eq!(
        rules(&site.report("convert in --out out", 1)),
        ["file-skipped", "write-failed"]
    );
    assert_eq!(files(&site.path("elsewhere")), ["keep"]);
}

#[test]
fn one_thread_and_many_give_the_same_report() {
    let site = Site::new();
    for at in 0..60 {
        let attribute = ["type='id'", "type='x'"][at % 2];
        let schema = ladder(at % 5, &["A"]).replace("type='id'", attribute);
        site.write(&format!("in/{}/{at}.xdr", at % 7), schema);
    }
    let report = |threads: &str| {
        site.command("convert in --out out --format json")
            .env("RAYON_NUM_THREADS", threads)
            .output()
            .unwrap()
            .stdout
    };
    assert!(report("1") == report("8") && files(&site.path("out")).len() == 30);
}
