//! `verify` of two folders passes only if nothing that changes a result went unseen.

use crate::common::{Site, findings, rules, twice, xdr, xsd};

const NAMESPACES: &str = "xmlns:sql='urn:schemas-microsoft-com:xml-sql' xmlns:updg='urn:schemas-microsoft-com:xml-updategram'";

fn schema(table: &str) -> String {
    xdr(&format!(
        "<ElementType name='Seed' sql:relation='{table}'><AttributeType name='n'/><attribute type='n'/></ElementType>"
    ))
}

/// An old folder with two schemas and a template, and the new folder that converting it gives.
fn converted(template: &str) -> Site {
    let site = Site::new()
        .with("old/live.xdr", schema("Seeds"))
        .with("old/past.xdr", schema("OldSeeds"))
        .with(
            "old/t.xml",
            format!("<R {NAMESPACES} sql:mapping-schema='live.xdr'>{template}</R>"),
        );
    site.run("convert old --out new").exits(0);
    site
}

/// The findings above a note, each as its level and rule.
fn told(site: &Site, command: &str) -> Vec<String> {
    let run = site.run(&format!("{command} --format json"));
    let report = serde_json::from_str(&run.stdout).unwrap();
    let mut told = Vec::new();
    for finding in findings(&report) {
        let [level, rule] = ["level", "rule"].map(|field| finding[field].as_str().unwrap());
        if level != "note" {
            told.push(format!("{level} {rule}"));
        }
    }
    told
}

#[test]
fn every_edit_of_a_template_that_can_change_a_result_fails() {
    let site = converted(&format!(
        "<?page one?><sql:header><sql:param name='kind'>pea</sql:param><sql:param name='idle'>1</sql:param></sql:header>
         <sql:xpath-query>/Seed</sql:xpath-query>
         <Past><sql:xpath-query mapping-schema='past.xdr'>/Seed</sql:xpath-query></Past><End/>
         <sql:query>SELECT 'a  b' AS [x  y] -- it's\n FROM T WHERE k = @kind FOR XML RAW</sql:query>
         <updg:sync><updg:before/><updg:after><Seed n='1'/></updg:after></updg:sync>
         <updg:sync mapping-schema='past.xdr'><updg:after><Seed n='2'/></updg:after></updg:sync>
         <Out xmlns='urn:a'>{}</Out>",
        schema("Shown")
    ));
    let new = site.read("new/t.xml");
    const CHANGED: &[&str] = &["error template-changed"];
    const MOVED: &[&str] = &["error unresolved-schema"];
    for (from, to, expected) in [
        ("query mapping-schema='past.xsd'", "query", MOVED),
        ("sync mapping-schema='past.xsd'", "sync", MOVED),
        (
            "<updg:sync>",
            "<updg:sync mapping-schema='past.xsd'>",
            MOVED,
        ),
        (
            "query mapping-schema='past.xsd'",
            "query mapping-schema='past.xdr'",
            MOVED,
        ),
        ("FOR XML RAW", "FOR XML AUTO", CHANGED),
        ("'a  b'", "'a b'", CHANGED),
        ("[x  y]", "[x y]", CHANGED),
        ("it's\n FROM T", "it's FROM T\n", CHANGED),
        (">pea<", ">bean<", CHANGED),
        ("n='1'", "n='3'", CHANGED),
        (
            "<updg:before/>",
            "<updg:before><Seed n='1'/></updg:before>",
            CHANGED,
        ),
        ("urn:a", "urn:b", CHANGED),
        ("Shown", "Hidden", CHANGED),
        ("page one", "page two", CHANGED),
        ("</Past><End/>", "<End/></Past>", &[CHANGED[0]; 2]),
        ("<R ", "<R sql:xsl='a.xsl' ", CHANGED),
        (
            "<End/>",
            "<End/><sql:xpath-query>/Seed[@n]</sql:xpath-query>",
            &["error query-different"],
        ),
        ("idle'>1", "idle'>2", &["warning template-changed"]),
        (
            "query mapping-schema='past.xsd'",
            r"query mapping-schema='E:\new\past.xsd'",
            &["warning template-changed"],
        ),
        ("-- it's\n FROM T", "\r\n\tFROM  T", &[]),
        ("<End/>", "\n<!-- done --> <End></End>", &[]),
        (
            "<sql:xpath-query>",
            r"<sql:xpath-query mapping-schema='.\LIVE.XSD'>",
            &[],
        ),
    ] {
        assert!(new.contains(from), "{from}");
        site.write("new/t.xml", new.replacen(from, to, 1));
        assert_eq!(told(&site, "verify old new"), expected, "{to}");
    }
    site.write("new/t.xml", site.read("new/live.xsd"));
    assert_eq!(told(&site, "verify old new"), ["error missing-counterpart"]);
}

#[test]
fn a_file_that_only_the_new_folder_has_is_reported_and_must_load() {
    let template = |path: &str| {
        format!(
            "<R {NAMESPACES}><sql:xpath-query mapping-schema='{path}'>/Seed</sql:xpath-query></R>"
        )
    };
    for (name, content, expected, exit) in [
        (
            "more.xsd",
            xsd("<xsd:element name='a' type='xsd:string'/>"),
            "file-skipped",
            0,
        ),
        ("more.xdr", schema("More"), "file-skipped", 0),
        ("more.xml", template("live.xsd"), "file-skipped", 0),
        ("more.xml", template("gone.xsd"), "unresolved-schema", 1),
        (
            "more.xsd",
            xsd("<xsd:element name='a'>"),
            "ill-formed-xml",
            1,
        ),
        ("more.xsd", "<schema".into(), "ill-formed-xml", 1),
        (
            "more.xsd",
            xsd("<xsd:element name='a' type='b'/>"),
            "dangling-reference",
            1,
        ),
        ("more.xsd", String::new(), "not-a-schema", 0),
    ] {
        let site = converted("");
        site.write(&format!("new/{name}"), &content);
        assert!(
            rules(&site.report("verify old new", exit)).contains(&expected),
            "{content}"
        );
    }
}

#[test]
fn an_xdr_that_stays_beside_its_xsd_must_not_change_either() {
    let site = converted("").with("new/live.xdr", schema("Seeds"));
    assert!(rules(&site.report("verify old new", 0)).is_empty());
    site.write("new/live.xdr", schema("Bulbs"));
    assert!(rules(&site.report("verify old new", 1)).contains(&"view-different"));
}

#[cfg(target_os = "linux")]
#[test]
fn two_new_files_that_windows_takes_for_one_fail() {
    let site = converted("");
    site.write("new/LIVE.xsd", site.read("new/past.xsd"));
    assert_eq!(told(&site, "verify old new"), ["error output-collision"]);
}

#[test]
fn an_accepted_error_in_a_template_hides_no_later_edit() {
    let site = converted("<sql:query>SELECT 1</sql:query>");
    for side in ["old/t.xml", "new/t.xml"] {
        let broken = "<sql:xpath-query mapping-schema='gone.xdr'>/Seed</sql:xpath-query></R>";
        site.write(side, site.read(side).replace("</R>", broken));
    }
    site.run("verify old new --write-baseline b.json").exits(0);
    site.run("verify old new --baseline b.json").exits(0);
    site.write(
        "new/t.xml",
        site.read("new/t.xml").replace("SELECT 1", "SELECT 2"),
    );
    assert_eq!(
        told(&site, "verify old new --baseline b.json"),
        ["error template-changed"]
    );
}

#[test]
fn one_edit_of_a_template_hides_no_other() {
    let site = converted(
        "<sql:header><sql:param name='p'>1</sql:param></sql:header>
         <sql:xpath-query>/Seed</sql:xpath-query><sql:query>SELECT @p</sql:query>",
    );
    let new = site
        .read("new/t.xml")
        .replace("<sql:header>", "<sql:header><sql:param name='idle'/>")
        .replace(">1<", ">2<")
        .replace("/Seed", "/Seed[@n]")
        .replace("SELECT", "SELECT 1,");
    site.write("new/t.xml", new);
    let mut found = told(&site, "verify old new");
    found.sort();
    let changed = "error template-changed";
    assert_eq!(
        found,
        [
            "error query-different",
            changed,
            changed,
            "warning template-changed"
        ]
    );
}

#[test]
fn a_copy_of_the_whole_site_must_keep_its_xsd_and_stylesheets() {
    let sheet = "<x:stylesheet xmlns:x='http://www.w3.org/1999/XSL/Transform'><a href='/s/live.xdr/Seed'/></x:stylesheet>";
    let site = converted("")
        .with("old/own.xsd", xsd(""))
        .with("old/page.xsl", sheet);
    site.run("convert old --out new --code").exits(0);
    assert!(site.read("new/page.xsl").contains("live.xsd"));
    assert!(told(&site, "verify old new").is_empty());

    site.write("new/past.xdr", site.read("old/past.xdr"));
    site.write(
        "new/page.xsl",
        site.read("new/page.xsl").replace("<a ", "<b "),
    );
    assert_eq!(
        told(&site, "verify old new"),
        ["warning file-skipped", "warning template-changed"]
    );
}

#[test]
fn a_schema_that_links_out_of_its_folder_is_compared() {
    let main = xdr(
        "<ElementType name='All' sql:is-constant='1' xmlns:s='x-schema:../live.xdr'><element type='s:Seed'/></ElementType>",
    );
    let site = Site::new()
        .with("old/live.xdr", schema("Seeds"))
        .with("old/sub/all.xdr", main);
    site.run("convert old --out new").exits(0);
    let report = site.report("verify old/sub/all.xdr new/sub/all.xsd", 0);
    assert_eq!(report["files"][0]["verdict"], "identical");
}

#[test]
fn a_comparison_of_nothing_says_so() {
    let plain = "<Schema xmlns='urn:schemas-microsoft-com:xml-data'>
        <ElementType name='Seed'><AttributeType name='n'/><attribute type='n'/></ElementType></Schema>";
    let site = Site::new().with("s.xdr", plain);
    site.run("convert s.xdr --out .").exits(0);
    assert_eq!(told(&site, "verify s.xdr s.xsd"), ["warning file-skipped"]);
    // The open model became an xsd:any, which matters once the XSD is a mapping.
    assert_eq!(
        told(&site, "verify s.xdr s.xsd --query /Seed"),
        ["warning assumption"]
    );
}

#[test]
fn each_schema_of_a_data_file_needs_its_xsd() {
    let output = "<Schema name='S' xmlns='urn:schemas-microsoft-com:xml-data'><ElementType name='row'/></Schema><row/>";
    let site = Site::new().with("old/rows.xml", output.repeat(2));
    site.run("convert old --out new").exits(0);
    assert!(told(&site, "verify old new").is_empty());
    std::fs::remove_file(site.path("new/rows.2.xsd")).unwrap();
    assert_eq!(told(&site, "verify old new"), ["error missing-counterpart"]);
}

#[test]
fn what_a_conversion_leaves_aside_is_reported() {
    let site = Site::new()
        .with("in/a.xdr", schema("Seeds"))
        .with("in/maps/b.xdr", schema("Seeds"));
    assert_eq!(
        told(&site, "convert in --out in/maps --dry-run"),
        ["warning file-skipped"]
    );
    site.write("in/c.xpath", "/Seed");
    assert_eq!(
        rules(&site.report("convert in --out out", 0)),
        ["file-skipped"]
    );
    assert!(rules(&site.report("convert in --out out --queries in/c.xpath", 0)).is_empty());
    site.write("in/d.xsd", xsd("<xsd:element name='a'>"));
    assert_eq!(
        told(&site, "convert in --out out"),
        ["error ill-formed-xml"]
    );
}

#[test]
fn a_fault_is_reported_once_against_the_file_that_has_it() {
    let whole = xsd("<xsd:include schemaLocation='part.xsd'/>");
    let site = Site::new()
        .with("a.xsd", &whole)
        .with("b.xsd", &whole)
        .with("part.xsd", xsd("<xsd:element name='a'>"));
    let report = site.report("audit .", 1);
    assert_eq!(rules(&report), ["ill-formed-xml"]);
    assert_eq!(report["files"][2]["findings"][0]["path"], "part.xsd");
    assert_eq!(report["files"][0]["readiness"], "blocked");
}

#[test]
fn blanks_around_a_value_count_and_indentation_does_not() {
    let site = converted(
        "<sql:header><sql:param name='p'>pea</sql:param></sql:header><Title>Seeds</Title>
         <sql:xpath-query>/Seed[@n = $p]</sql:xpath-query>",
    );
    let new = site.read("new/t.xml");
    for value in ["pea", "Seeds"] {
        let from = format!(">{value}<");
        site.write("new/t.xml", new.replace(&from, &format!("> {value}<")));
        assert_eq!(told(&site, "verify old new"), ["error template-changed"]);
        site.write("new/t.xml", new.replace(&from, &format!(">\n  {value}\n<")));
        assert!(told(&site, "verify old new").is_empty());
    }
}

#[test]
fn an_inline_schema_that_is_new_must_load_and_have_its_own_id() {
    let inline = |id: &str, usage: &str| {
        let body = format!(
            "<xsd:element name='Seed'><xsd:complexType><xsd:attribute name='n' {usage}/></xsd:complexType></xsd:element>"
        );
        let mark = format!(
            "<xsd:schema id='{id}' xmlns:t='urn:schemas-microsoft-com:xml-sql' t:is-mapping-schema='1'"
        );
        xsd(&body).replace("<xsd:schema", &mark)
    };
    let template = |more: &str| {
        let first = inline("a", "");
        format!(
            "<R {NAMESPACES}>{first}{more}<sql:xpath-query mapping-schema='#a'>/Seed</sql:xpath-query></R>"
        )
    };
    let site = Site::new().with("old/t.xml", template(""));
    for (more, expected) in [
        (inline("b", ""), &[][..]),
        (inline("a", ""), &["error duplicate-definition"]),
        (
            inline("b", "use='required' default='1'"),
            &["error invalid-xsd"],
        ),
    ] {
        site.write("new/t.xml", template(&more));
        assert_eq!(told(&site, "verify old new"), expected, "{more}");
    }
}

#[test]
fn accepting_a_new_or_renamed_node_accepts_no_later_edit_to_it() {
    let old = xsd(
        "<xsd:element name='Seed' sql:relation='Seeds'><xsd:complexType><xsd:sequence><xsd:sequence/>
           <xsd:element name='Tray' sql:relation='Trays'>
             <xsd:annotation><xsd:appinfo><sql:relationship parent-key='n' child='Trays' child-key='Seed'/></xsd:appinfo></xsd:annotation>
             <xsd:complexType><xsd:attribute name='size'/></xsd:complexType>
           </xsd:element>
         </xsd:sequence><xsd:attribute name='n'/></xsd:complexType></xsd:element>",
    );
    let added = "<xsd:attribute name='n'/><xsd:attribute name='cost'/>";
    let nested = "<xsd:sequence><xsd:element name='Box' sql:is-constant='1'><xsd:complexType><xsd:sequence>
        <xsd:element name='cost' type='xsd:string'/></xsd:sequence></xsd:complexType></xsd:element></xsd:sequence>";
    for (accepted, later) in [
        (
            ("<xsd:attribute name='n'/>", added),
            ("'cost'", "'cost' sql:field='Margin'"),
        ),
        (
            ("<xsd:attribute name='n'/>", added),
            ("'cost'", "'cost' type='xsd:decimal'"),
        ),
        (
            ("<xsd:sequence/>", nested),
            ("'cost'", "'cost' sql:field='Margin'"),
        ),
        (
            ("name='n'", "name='m' sql:field='n'"),
            ("field='n'", "field='Margin'"),
        ),
        (
            ("name='Tray'", "name='Pot'"),
            ("name='size'", "name='size' sql:field='Margin'"),
        ),
        (
            ("name='n'", "name='m' sql:field='n'"),
            ("sql:field='n'", ""),
        ),
    ] {
        let new = old.replace(accepted.0, accepted.1);
        let site = Site::new().with("old/s.xsd", &old).with("new/s.xsd", &new);
        site.run("verify old new --write-baseline b.json").exits(0);
        site.run("verify old new --baseline b.json").exits(0);
        site.write("new/s.xsd", new.replace(later.0, later.1));
        let found = told(&site, "verify old new --baseline b.json");
        assert!(
            found.contains(&"error view-different".into()),
            "{accepted:?} {later:?}"
        );
    }
}

#[test]
fn a_change_to_an_included_element_is_seen_though_its_includer_does_not_use_it() {
    let element = |name: &str, more: &str| {
        format!(
            "<xsd:element name='{name}' {more}><xsd:complexType><xsd:attribute name='n'/></xsd:complexType></xsd:element>"
        )
    };
    let include = "<xsd:include schemaLocation='library.xsd'/>";
    let shape = "<xsd:complexType name='Shape'><xsd:attribute name='n'/></xsd:complexType>";
    let main = format!("{include}{shape}{}", element("Seed", ""));
    let dependent = "<xsd:element name='Sack' type='Shape'/>".to_owned();
    let cases = [
        // The library is edited, is no longer included, or takes an edited type from its includer.
        (
            element("Sack", ""),
            main.clone(),
            element("Sack", "sql:relation='Bags'"),
        ),
        (
            element("Sack", ""),
            main.replace(include, ""),
            element("Sack", ""),
        ),
        (
            dependent.clone(),
            main.replacen("name='n'", "name='n' sql:field='m'", 1),
            dependent,
        ),
    ];
    for (old_library, new_main, new_library) in cases {
        let site = Site::new()
            .with("old/main.xsd", xsd(&main))
            .with("old/library.xsd", xsd(&old_library))
            .with("new/main.xsd", xsd(&new_main))
            .with("new/library.xsd", xsd(&new_library));
        let report = site.report("verify old new", 1);
        let told = rules(&report)
            .into_iter()
            .filter(|rule| *rule == "view-different");
        assert_eq!(told.count(), 1, "{report:#}");
    }
}

fn edit(site: &Site, name: &str, from: &str, to: &str) {
    let text = site.read(name);
    assert!(text.contains(from), "{name} lacks {from}");
    site.write(name, text.replace(from, to));
}

fn loader(schemas: &[&str]) -> String {
    let mut script = "Set load = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkLoad.4.0\")\n".to_owned();
    for (number, schema) in schemas.iter().enumerate() {
        script += &format!("load.Execute \"{schema}\", \"{number}.dat\"\n");
    }
    script
}

#[test]
fn a_caller_that_is_pointed_at_another_schema_fails_if_that_one_differs() {
    let site = converted("").with("old/load.vbs", loader(&["live.xdr", "past.xdr"]));
    site.write("new/load.vbs", loader(&["past.xsd", "live.xsd"]));
    assert_eq!(told(&site, "verify old new"), ["error template-changed"; 2]);

    site.write("old/load.vbs", loader(&["live.xdr"]));
    site.write("new/load.vbs", loader(&["past.xsd"]) + "WScript.Quit");
    assert_eq!(told(&site, "verify old new"), ["error template-changed"]);

    site.write("new/copy.xsd", site.read("new/live.xsd"));
    site.write("new/load.vbs", loader(&["copy.xsd"]));
    assert!(told(&site, "verify old new").is_empty());
}

#[test]
fn a_caller_whose_query_was_edited_is_reported() {
    let page = "cmd.ActiveConnection = \"Provider=SQLXMLOLEDB.4.0\"\n\
        cmd.Properties(\"Mapping Schema\") = \"live.xdr\"\ncmd.CommandText = \"/Seed[@n='1']\"\n";
    let site = converted("").with("old/page.asp", page);
    site.write("new/page.asp", page.replace(".xdr", ".xsd") + "cmd.Execute");
    assert!(told(&site, "verify old new").is_empty());
    edit(&site, "new/page.asp", "'1'", "'2'");
    assert_eq!(told(&site, "verify old new"), ["warning template-changed"]);
}

#[test]
fn an_updategram_that_only_the_new_folder_has_is_shredded_under_both() {
    let site = converted("");
    edit(&site, "new/past.xsd", "name=\"n\"", "name='n' default='0'");
    site.run("verify old new").exits(0);
    let sync = "<updg:sync mapping-schema='past.xsd'><updg:after><Seed/></updg:after></updg:sync>";
    site.write("new/add.xml", format!("<R {NAMESPACES}>{sync}</R>"));
    assert!(told(&site, "verify old new").contains(&"error write-behaviour".into()));
}

#[test]
fn an_accepted_move_to_another_schema_hides_no_later_edit_of_it() {
    let site = converted("<sql:xpath-query>/Seed</sql:xpath-query>");
    site.write("new/copy.xsd", site.read("new/live.xsd"));
    edit(&site, "new/t.xml", "live.xsd", "copy.xsd");
    for (from, to) in [("Seeds", "Bulbs"), ("Bulbs", "Corms")] {
        site.run("verify old new --write-baseline b.json").exits(0);
        site.run("verify old new --baseline b.json").exits(0);
        edit(&site, "new/copy.xsd", from, to);
        site.run("verify old new --baseline b.json").exits(1);
    }
}

#[test]
fn an_accepted_renaming_of_a_top_level_element_hides_no_later_edit_of_it() {
    let site = converted("");
    edit(&site, "new/past.xsd", "name=\"Seed\"", "name='Pip'");
    site.run("verify old new --write-baseline b.json").exits(0);
    site.run("verify old new --baseline b.json").exits(0);
    edit(
        &site,
        "new/past.xsd",
        "name=\"n\"",
        "name='n' sql:field='m'",
    );
    site.run("verify old new --baseline b.json").exits(1);
}

#[test]
fn a_prefix_that_only_a_value_uses_must_keep_its_namespace() {
    let site = converted("<Out xmlns:p='urn:a' xmlns:idle='urn:i' kind='x p:Seed' at='10:30'/>");
    edit(&site, "new/t.xml", "urn:i", "urn:j");
    assert!(told(&site, "verify old new").is_empty());
    edit(&site, "new/t.xml", "urn:a", "urn:b");
    assert_eq!(told(&site, "verify old new"), ["error template-changed"]);
}

#[test]
fn a_new_wildcard_is_reported() {
    let site = converted("");
    let wildcard = "<xsd:sequence><xsd:any/></xsd:sequence><xsd:attribute ";
    edit(&site, "new/past.xsd", "<xsd:attribute ", wildcard);
    assert_eq!(told(&site, "verify old new"), ["warning assumption"]);
}

#[test]
fn a_new_datatype_that_turns_a_limit_or_cdata_into_text_is_reported() {
    let seed = |datatype: &str, on_seed: &str, on_size: &str| {
        xsd(&format!(
            "<xsd:element name='Seed' {on_seed}><xsd:complexType><xsd:sequence>
             <xsd:element name='Size' type='xsd:string' {on_size} {datatype}/>
             </xsd:sequence></xsd:complexType></xsd:element>"
        ))
    };
    const TOLD: &[&str] = &["warning datatype-unconfirmed"];
    for (on_seed, on_size, expected) in [
        ("sql:limit-field='Size' sql:limit-value='1'", "", TOLD),
        ("", "sql:use-cdata='1'", TOLD),
        ("sql:limit-field='Days' sql:limit-value='1'", "", &[]),
    ] {
        let site = Site::new()
            .with("a.xsd", seed("", on_seed, on_size))
            .with("b.xsd", seed("sql:datatype='real'", on_seed, on_size));
        assert_eq!(
            told(&site, "verify a.xsd b.xsd"),
            expected,
            "{on_seed}{on_size}"
        );
    }
}

#[test]
fn a_retyping_is_a_note_for_a_schema_that_is_only_loaded() {
    let site = converted("");
    edit(
        &site,
        "new/past.xsd",
        "name=\"n\"",
        "name='n' type='xsd:int'",
    );
    assert_eq!(told(&site, "verify old new"), ["warning view-retyped"]);
    site.write("old/load.vbs", loader(&["past.xdr"]));
    site.write("new/load.vbs", loader(&["past.xsd"]));
    assert!(told(&site, "verify old new").is_empty());
    site.write("old/past.xpath", "/Seed");
    assert_eq!(told(&site, "verify old new"), ["warning view-retyped"]);
}

#[test]
fn convert_fails_as_verify_does_where_its_output_replaces_an_unrelated_xsd() {
    let site = converted("");
    site.write("old/live.xsd", site.read("new/past.xsd"));
    assert_eq!(
        told(&site, "convert old --out new"),
        ["error output-collision"]
    );
    site.run("verify old new").exits(1);
}

#[test]
fn a_possible_mapping_that_is_written_only_to_validate_is_reported() {
    let body = "<ElementType name='Seed' model='closed'><AttributeType name='n'/><attribute type='n'/></ElementType>";
    let site = Site::new().with("s.xdr", xdr(body));
    let found = told(&site, "convert s.xdr --out new --profile validation");
    assert_eq!(found, ["warning file-skipped"]);
}

#[test]
fn a_library_is_held_to_the_loads_of_the_schemas_that_include_it() {
    let including = |name: &str| xsd(&format!("<xsd:include schemaLocation='{name}'/>"));
    let site = Site::new();
    for (side, binary) in [("old", "hexBinary"), ("new", "base64Binary")] {
        let lot = format!(
            "<xsd:element name='Lot'><xsd:complexType><xsd:attribute name='Seal' type='xsd:{binary}'/></xsd:complexType></xsd:element>"
        );
        site.write(&format!("{side}/main.xsd"), including("middle.xsd"));
        site.write(&format!("{side}/middle.xsd"), including("library.xsd"));
        site.write(&format!("{side}/library.xsd"), xsd(&lot));
    }
    assert_eq!(told(&site, "verify old new"), ["warning write-behaviour"]);
    site.write("old/load.vbs", loader(&["main.xsd"]));
    assert_eq!(told(&site, "verify old new"), ["error write-behaviour"]);
}

const LOT: &str = "<xsd:element name='Lot'><xsd:complexType><xsd:attribute name='n'/></xsd:complexType></xsd:element>";

#[test]
fn a_library_with_no_namespace_is_compared_in_that_of_its_includer() {
    let main = xsd("<xsd:include schemaLocation='middle.xsd'/>");
    let main = main.replacen("<xsd:schema", "<xsd:schema targetNamespace='urn:seeds'", 1);
    for (name, from, to) in [
        ("new/library.xsd", "name='n'", "name='n' form='qualified'"),
        ("new/main.xsd", "xsd:include", "xsd:import"),
    ] {
        let site = twice(&[
            ("main.xsd", main.clone()),
            (
                "middle.xsd",
                xsd("<xsd:include schemaLocation='library.xsd'/>"),
            ),
            ("library.xsd", xsd(LOT)),
        ]);
        site.run("verify old new").exits(0);
        edit(&site, name, from, to);
        let found = told(&site, "verify old new");
        assert!(
            found.contains(&"error view-different".into()),
            "{to}: {found:?}"
        );
    }
}

#[test]
fn an_element_that_a_library_brings_is_one_warning() {
    let include = "<xsd:include schemaLocation='library.xsd'/>";
    let seed = LOT.replace("Lot", "Seed");
    let site = twice(&[("main.xsd", xsd(&seed)), ("library.xsd", xsd(LOT))]);
    site.write("new/main.xsd", xsd(&format!("{include}{seed}")));
    assert_eq!(told(&site, "verify old new"), ["warning write-behaviour"]);
    site.write("old/load.vbs", loader(&["main.xsd"]));
    assert_eq!(told(&site, "verify old new"), ["warning write-behaviour"]);

    let sender = "var c = new SqlXmlCommand(s); c.CommandType = SqlXmlCommandType.DiffGram; c.SchemaPath = \"main.xsd\";";
    let site = twice(&[
        ("main.xsd", xsd(include)),
        ("library.xsd", xsd(&seed)),
        ("send.cs", sender.into()),
    ]);
    site.write("new/library.xsd", xsd(&format!("{seed}{LOT}")));
    for command in ["verify old new", "verify old new --exclude library.xsd"] {
        assert_eq!(told(&site, command), ["warning write-behaviour"]);
    }
}

#[test]
fn an_attribute_of_a_complex_type_does_not_load() {
    let site = twice(&[("main.xsd", xsd(LOT))]);
    let types =
        "<xsd:complexType name='Sack'><xsd:attribute name='in' type='Sack'/></xsd:complexType>";
    site.write("new/main.xsd", xsd(&format!("{LOT}{types}")));
    assert_eq!(told(&site, "verify old new"), ["error invalid-xsd"]);
}

#[test]
fn a_load_through_an_includer_hides_no_retyping_in_its_library() {
    let site = twice(&[
        (
            "main.xsd",
            xsd("<xsd:include schemaLocation='library.xsd'/>"),
        ),
        ("library.xsd", xsd(LOT)),
    ]);
    edit(
        &site,
        "new/library.xsd",
        "name='n'",
        "name='n' type='xsd:int'",
    );
    let unloaded = told(&site, "verify old new");
    assert_eq!(unloaded.len(), 1, "{unloaded:?}");
    site.write("old/load.vbs", loader(&["main.xsd"]));
    assert_eq!(told(&site, "verify old new"), unloaded);
}

#[test]
fn a_prefix_that_only_a_text_uses_must_keep_its_namespace() {
    let site = converted("<Kind xmlns:p='urn:a'>p:Seed</Kind>");
    edit(&site, "new/t.xml", "urn:a", "urn:b");
    assert_eq!(told(&site, "verify old new"), ["error template-changed"]);
}

#[test]
fn an_element_that_becomes_abstract_is_no_longer_an_entry_point() {
    let site = twice(&[("main.xsd", xsd(LOT))]);
    edit(&site, "new/main.xsd", "'Lot'", "'Lot' abstract='true'");
    assert!(told(&site, "verify old new").contains(&"error view-different".into()));
}

#[test]
fn verify_takes_the_profile_that_convert_was_given() {
    let body = "<ElementType name='Seed'><AttributeType name='n' dt:type='number'/><attribute type='n'/></ElementType>";
    let site = Site::new().with("old/s.xdr", xdr(body));
    site.run("convert old --out new --profile validation")
        .exits(0);
    let found = told(&site, "verify old new --profile validation");
    assert_eq!(found, ["warning file-skipped"]);
    site.run("verify old new").exits(1);
}

#[test]
fn an_inline_schema_may_move_to_a_file_and_is_still_compared() {
    let inline = schema("Seeds").replace("<Schema", "<Schema sql:is-mapping-schema='1' sql:id='s'");
    let template = |schema: &str, name: &str| {
        format!(
            "<R {NAMESPACES}>{schema}<sql:xpath-query mapping-schema='{name}'>/Seed</sql:xpath-query></R>"
        )
    };
    let site = Site::new()
        .with("old/t.xml", template(&inline, "#s"))
        .with("new/t.xml", template("", "s.xdr"))
        .with("new/s.xdr", schema("Seeds"));
    assert!(told(&site, "verify old new").is_empty());
    for (from, to) in [("Seeds", "Bulbs"), ("Bulbs", "Corms")] {
        site.run("verify old new --write-baseline b.json").exits(0);
        edit(&site, "new/s.xdr", from, to);
        site.run("verify old new --baseline b.json").exits(1);
    }
}

#[test]
fn a_change_in_a_library_is_reported_once_and_fails_each_schema_that_loads_it() {
    let main = xsd("<xsd:include schemaLocation='library.xsd'/>");
    let site = twice(&[
        ("a.xsd", main.clone()),
        ("b.xsd", main),
        ("library.xsd", xsd(LOT)),
    ]);
    let changed = LOT.replace("'n'", "'n' sql:field='m'");
    // A library that gains an element is compared with each schema, and any other by itself.
    for library in [changed.clone(), changed + &LOT.replace("Lot", "Sack")] {
        site.write("new/library.xsd", xsd(&library));
        let mut errors = told(&site, "verify old new");
        errors.retain(|finding| finding.starts_with("error"));
        assert_eq!(errors, ["error view-different"]);
        let report = site.report("verify old new", 1);
        for file in &report["files"].as_array().unwrap()[..2] {
            assert_eq!(file["verdict"], "different");
        }
    }
}

#[test]
fn a_caller_that_no_longer_names_its_template_gets_a_warning() {
    let site = converted("<sql:xpath-query>/Seed</sql:xpath-query>");
    site.write("old/page.asp", "cmd.CommandFile = \"t.xml\"");
    site.write("new/page.asp", "cmd.CommandFile = \"u.xml\"");
    site.write("new/u.xml", site.read("new/t.xml"));
    assert_eq!(told(&site, "verify old new"), ["warning template-changed"]);
}
