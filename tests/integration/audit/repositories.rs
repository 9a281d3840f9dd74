//! A whole repository raises no false alarm, and what could not be checked is named.

use super::{LOADER, alarms, raised, seed, seed_xsd, template};
use crate::common::{Site, findings, rules, xsd};

const UNKNOWN_LOADER: &str = "Set b = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkLoad.4.0\")\r\n\
    b.Execute WScript.Arguments(0), WScript.Arguments(1)";

fn phases(site: &Site, command: &str, exit: i32) -> Vec<String> {
    let report = site.report(command, exit);
    let steps = report["plan"].as_array().unwrap().iter();
    steps
        .map(|step| step["phase"].as_str().unwrap().into())
        .collect()
}

#[test]
fn sql_is_read_alike_in_a_script_and_in_a_template() {
    let xmldata = &["for-xml-xmldata"][..];
    let join = &["old-outer-join"][..];
    for (sql, expected) in [
        ("SELECT '--' AS a FROM T FOR XML AUTO, XMLDATA", xmldata),
        ("SELECT [it's] FROM T FOR XML RAW /* a */, XMLDATA", xmldata),
        ("SELECT a FROM T /* FOR XML AUTO, XMLDATA */", &[]),
        ("SELECT a FROM T /* /* */ FOR XML AUTO, XMLDATA */", &[]),
        ("SELECT 'FOR XML AUTO, XMLDATA' FROM T", &[]),
        ("SELECT 1 FROM a, b WHERE n = ' and a *= b'", &[]),
        ("SELECT 1 FROM a, b -- WHERE a.x *= b.x", &[]),
        ("SELECT '/*' FROM a, b WHERE n < 1 AND a.x *= b.x", join),
        ("SELECT \"it's\" FROM a, b WHERE -- 'x\n a.x =* b.x", join),
        ("EXEC('SELECT 1 FROM a, b' + ' WHERE a.x *= b.x')", join),
        ("EXEC('SELECT 1 FROM a, b -- WHERE a.x *= b.x')", &[]),
    ] {
        let query = |text: &str| template(&format!("<sql:query>{text}</sql:query>"));
        let escaped = sql.replace('<', "&lt;").replace('\'', "&apos;");
        for (name, text) in [
            ("a.sql", sql.to_owned()),
            ("a.xml", query(&format!("<!-- it's -->{escaped}"))),
            ("a.xml", query(&format!("<![CDATA[{sql}]]>"))),
        ] {
            let report = Site::new().with(name, &text).report("audit .", 0);
            assert_eq!(rules(&report), expected, "{text}");
            for finding in findings(&report) {
                let line = text.lines().last().unwrap();
                let column = finding["column"].as_u64().unwrap() as usize;
                assert!(line[column - 1..].starts_with(['X', '*', '=']), "{text}");
            }
        }
    }
}

#[test]
fn a_script_of_any_size_is_checked() {
    let filler = "INSERT T VALUES ('where it''s kept')\r\nGO\r\n".repeat(110_000);
    let script = format!("{filler}SELECT 1 FROM a, b WHERE a.x *= b.x");
    let report = Site::new().with("db.sql", script).report("audit .", 0);
    assert_eq!(rules(&report), ["old-outer-join"]);
    assert_eq!(findings(&report)[0]["line"], 220_001);
}

#[test]
fn listing_a_schema_beside_the_library_makes_it_no_mapping() {
    let plain = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='a' type='A'/>
        <xs:complexType name='A'><xs:sequence><xs:element name='b' type='A' minOccurs='0'/></xs:sequence>
        </xs:complexType></xs:schema>";
    for (name, text) in [
        (
            "a.vbproj",
            "<Project><COMReference Include='SQLXMLBULKLOADLib'/><None Include='s.xsd'/></Project>",
        ),
        ("a.cs", "SqlXml v = r.GetSqlXml(0); Check(v, \"s.xsd\");"),
    ] {
        let site = Site::new().with("s.xsd", plain).with(name, text);
        assert_eq!(
            rules(&site.report("audit .", 0)),
            ["file-skipped"],
            "{name}"
        );
    }
}

#[test]
fn t_sql_in_a_command_is_no_xpath() {
    for sql in [
        "SELECT [No] FROM Seed",
        "update [dbo].[Seed] SET a = 1",
        "select /* all */ a FROM Seed",
        "dbo.[usp_Seed]",
    ] {
        let code = format!("c.CommandType = SqlXmlCommandType.XPath; d.CommandText = \"{sql}\";");
        let report = Site::new().with("a.cs", code).report("audit .", 0);
        assert!(findings(&report).is_empty(), "{sql}");
    }
}

#[test]
fn code_whose_schema_is_not_found_is_named() {
    let setting = "var c = new SqlXmlCommand(s); c.SchemaPath = Settings.Map;";
    for (name, code, level) in [
        ("load.vbs", UNKNOWN_LOADER, "warning"),
        ("a.cs", setting, "warning"),
        (
            "a.cs",
            &format!("{setting} c.SchemaPath = \"s.xsd\";"),
            "note",
        ),
        (
            "a.cs",
            "c = new SqlXmlCommand(s); c.SchemaPath = name + \".xsd\";",
            "warning",
        ),
        (
            "a.vbs",
            "t = \"<sql:xpath-query xmlns:sql='urn:schemas-microsoft-com:xml-sql' mapping-schema='\" & map & \"'>\"",
            "warning",
        ),
    ] {
        let site = Site::new().with("s.xsd", seed_xsd("")).with(name, code);
        let found = raised(&site.report("audit .", 0), "missing-schema");
        assert_eq!(found, [format!("{level} {name}")], "{code}");
        let text = site.run("audit .").stdout;
        let sentence = format!("Not fully checked, because a schema was not found: {name}.");
        assert!(text.contains(&sentence), "{text}");
    }
    let given_one = Site::new()
        .with("s.xsd", seed_xsd(""))
        .with("load.vbs", UNKNOWN_LOADER)
        .with("run.bat", "cscript load.vbs s.xsd data.xml");
    assert!(findings(&given_one.report("audit .", 0)).is_empty());
}

#[test]
fn a_load_of_an_unknown_schema_is_named_beside_a_known_one() {
    let known = "Set b = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkLoad.4.0\")\n\
        b.Execute \"s.xsd\", data\n";
    let second = "Set c = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkLoad\")\nc.Execute map, data";
    for (rest, is_named) in [
        ("b.Execute WScript.Arguments(0), data", true),
        ("b.Execute folder & name & \".xsd\", data", true),
        (second, true),
        ("b.Execute folder & \"\\s.xsd\", other", false),
        ("connection.Execute statement, affected", false),
        ("Load \"s.xsd\"\nSub Load(map)\nb.Execute map, data", false),
    ] {
        let site = Site::new()
            .with("s.xsd", seed_xsd(""))
            .with("load.vbs", format!("{known}{rest}"));
        let found = raised(&site.report("audit .", 0), "missing-schema");
        assert_eq!(found == ["warning load.vbs"], is_named, "{rest}");
        let text = site.run("audit .").stdout;
        let is_qualified = text.contains("Some code was not checked.");
        assert_eq!(is_qualified, is_named, "{text}");
    }
}

/// An XSD on which every query fails, and through which a bulk load works.
fn endless() -> String {
    xsd("<xsd:annotation><xsd:appinfo>
          <sql:relationship name='R' parent='Seed' parent-key='a' child='Seed' child-key='b'/>
        </xsd:appinfo></xsd:annotation>
        <xsd:element name='Seed' type='T' sql:key-fields='a'/><xsd:complexType name='T'><xsd:sequence>
          <xsd:element name='Seed' type='T' minOccurs='0' sql:key-fields='a' sql:relationship='R'/>
        </xsd:sequence><xsd:attribute name='a'/></xsd:complexType>")
}

#[test]
fn a_command_counts_as_a_query_even_if_its_text_is_not_known() {
    let page = "c = new SqlXmlCommand(s); c.SchemaPath = \"s.xsd\"; c.CommandText = request.Query;";
    for loader in [LOADER, UNKNOWN_LOADER] {
        let site = Site::new()
            .with("s.xsd", endless())
            .with("load.vbs", loader)
            .with("page.cs", page);
        let found = raised(&site.report("audit .", 1), "unbounded-recursion");
        assert_eq!(found, ["error s.xsd"], "{loader}");
    }
}

#[test]
fn a_loader_of_an_unknown_schema_hides_no_failure() {
    let tables = "CREATE TABLE Seed (a int, b int, Stock int NOT NULL)";
    let site = Site::new()
        .with("s.xsd", endless())
        .with("db.sql", tables)
        .with("load.vbs", UNKNOWN_LOADER);
    let report = site.report("audit . --catalog db.sql", 0);
    for rule in ["unbounded-recursion", "unfilled-column"] {
        assert!(alarms(&report).contains(&rule), "{rule}");
    }
    assert!(!phases(&site, "audit . --catalog db.sql", 0).contains(&"breaks".into()));
}

#[test]
fn what_a_document_says_about_old_code_is_no_alarm() {
    let text = "We used SQLXMLOLEDB.3.0 and WHERE a.x *= b.x";
    let page = format!("<html><body><p>See <code>{text}</code>, or {text}</p>");
    let site = Site::new()
        .with("s.xsd", seed_xsd(""))
        .with("CHANGELOG", text)
        .with("guide.rst", text)
        .with("guide.html", &page);
    assert_eq!(alarms(&site.report("audit .", 0)), [""; 0]);
    let code = "<% c.Provider = \"SQLXMLOLEDB.3.0\" %>";
    site.write("page.asp", format!("{page}{code}"));
    assert_eq!(alarms(&site.report("audit .", 0)), ["versioned-progid"]);
}

#[test]
fn a_clean_run_takes_six_lines_whatever_it_has_to_count() {
    let query = template("<sql:xpath-query mapping-schema='s.xdr'>/Seed</sql:xpath-query>");
    let unrelated = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'/>";
    let site = Site::new()
        .with("in/s.xdr", seed(""))
        .with("in/unused.xdr", seed("").replace("Seed", "Pod"))
        .with("in/query.xml", query)
        .with("in/other.xsd", unrelated)
        .with("in/logo.gif", [1; 100]);
    let mut convert = "convert in --out out".to_owned();
    for day in ["monday", "tuesday", "wednesday", "thursday"] {
        site.write(&format!("{day}.xml"), "<Seed a='1'/>");
        convert += &format!(" --data {day}.xml");
    }
    for (command, counted) in [
        ("audit in", "No audited template or code uses 1 XDR schema."),
        (&convert, "4 data files (4 records)"),
    ] {
        let text = site.run(command).exits(0).stdout;
        let height: usize = text.lines().map(|line| line.len().div_ceil(100)).sum();
        assert!(height <= 6 && text.contains(counted), "{text}");
    }
}

#[test]
fn what_production_loads_use_is_no_alarm() {
    let schema = xsd("<xsd:element name='Seed'><xsd:complexType><xsd:sequence>
          <xsd:element name='Sown' type='xsd:dateTime'/><xsd:any namespace='##other' minOccurs='0'/>
        </xsd:sequence></xsd:complexType></xsd:element>");
    let site = Site::new().with("s.xsd", schema).with("load.vbs", LOADER);
    let report = site.report("audit .", 0);
    assert_eq!(alarms(&report), [""; 0]);
    assert!(report.to_string().contains("drops the time zone"));
    site.write("load.vbs", UNKNOWN_LOADER);
    assert_eq!(alarms(&site.report("audit .", 0)), ["missing-schema"]);
    site.write("load.vbs", LOADER);
    site.write("s.xpath", "/Seed");
    assert_eq!(alarms(&site.report("audit .", 0)), ["assumption"]);
}

#[test]
fn what_only_may_fail_does_not_break_the_upgrade_even_if_denied() {
    let site = Site::new()
        .with("s.xsd", seed_xsd("type='xsd:base64Binary'"))
        .with("load.vbs", LOADER)
        .with("a.js", "new ActiveXObject('Msxml2.DOMDocument.4.0');");
    assert_eq!(phases(&site, "audit .", 0), ["optional"; 2]);
    assert_eq!(phases(&site, "audit . --deny warnings", 1), ["optional"; 2]);
}

#[test]
fn a_column_that_no_load_can_fill_breaks_a_schema_that_is_loaded() {
    let site = Site::new()
        .with("s.xsd", seed_xsd(""))
        .with("db.sql", "CREATE TABLE Seed (a int, Stock int NOT NULL)");
    assert!(phases(&site, "audit . --catalog db.sql", 0).is_empty());
    site.write("load.vbs", LOADER);
    assert_eq!(phases(&site, "audit . --catalog db.sql", 0), ["breaks"]);
}

#[test]
fn the_answer_counts_every_schema_that_is_blocked() {
    let site = Site::new()
        .with("db.sql", "CREATE TABLE Seed (b int)")
        .with("s.xdr", seed(""));
    let text = site.run("audit . --catalog db.sql").exits(1).stdout;
    assert!(text.contains("1 XDR schema must be fixed"), "{text}");
    site.write("t.xsd", seed_xsd("type='Missing' sql:field='a'"));
    let text = site.run("audit .").exits(1).stdout;
    assert!(text.contains("1 XDR schema can be converted"), "{text}");
    assert!(text.contains("Other schemas have errors: t.xsd."), "{text}");
}

#[test]
fn a_broken_xsd_fails_only_if_sqlxml_may_see_it() {
    let plain = |body: &str| {
        format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{body}</xs:schema>")
    };
    let broken = "<xs:element name='Seed' type='Missing'/>";
    let site = || Site::new().with("s.xsd", plain(broken));
    let text = site().run("audit .").exits(0).stdout;
    assert!(text.contains("Not audited: 1 unrelated XSD."), "{text}");
    site().run("audit s.xsd").exits(1);
    site().run("audit . --typed-xml").exits(1);

    let loads_mapping = format!("<xs:include schemaLocation='m.xsd'/>{broken}");
    let misspelled = plain(broken).replacen(
        '>',
        " xmlns:s='urn:schemas-microsoft-com:maping-schema'>",
        1,
    );
    for site in [
        site().with("load.vbs", LOADER),
        site().with("s.xpath", "/Seed"),
        site().with("m.xsd", xsd("<xsd:include schemaLocation='s.xsd'/>")),
        site()
            .with("m.xsd", xsd(""))
            .with("s.xsd", plain(&loads_mapping)),
        site().with("s.xsd", misspelled),
        site().with("s.xsd", plain("<xs:element")),
    ] {
        site.run("audit .").exits(1);
    }
}

#[test]
fn a_guessed_query_is_refused_only_if_no_schema_answers_it() {
    let code =
        "c.SchemaPath = \"a.xdr\"; c.SchemaPath = Settings.Map; c.CommandText = \"/Seed[@b]\";";
    let site = Site::new().with("in/a.xdr", seed("")).with("in/p.cs", code);
    let commands = ["audit in", "convert in --out out --dry-run", "verify in in"];
    for command in commands {
        let found = raised(&site.report(command, 0), "query-refused");
        assert_eq!(found, ["note in/p.cs"], "{command}");
    }
    site.write("in/b.xdr", seed("").replace("'a'", "'b'"));
    for command in commands {
        let report = site.report(command, 0);
        assert!(raised(&report, "query-refused").is_empty(), "{command}");
    }
}

#[test]
fn verify_repeats_the_steps_that_are_still_open() {
    let page = "cmd.Properties(\"Mapping Schema\") = \"s.xdr\"";
    let site = Site::new()
        .with("in/s.xdr", seed(""))
        .with("in/a.vbs", page);
    let open = || {
        let report = site.report("verify in out", 0);
        let mut open = alarms(&report);
        open.sort_unstable();
        open.join(" ")
    };
    site.run("convert in --out out").exits(0);
    assert_eq!(open(), "sqlxml-version xdr-reference");
    site.run("convert in --out out --code").exits(0);
    assert_eq!(open(), "sqlxml-version");
    let version = "c.Properties(\"SQLXML Version\") = \"SQLXML.4.0\"";
    site.write("out/db.vbs", version);
    assert_eq!(open(), "");
}

#[test]
fn convert_warns_of_a_column_that_the_catalog_lacks() {
    let site = Site::new().with("s.xdr", seed(""));
    for (tables, expected) in [
        ("Seed (a char(1))", &[][..]),
        ("Seed (b int)", &["missing-column"]),
        ("Other (b int)", &[]),
    ] {
        site.write("db.sql", format!("CREATE TABLE {tables}"));
        let report = site.report("convert s.xdr --out out --dry-run --catalog db.sql", 0);
        assert_eq!(alarms(&report), expected, "{tables}");
    }
}
