//! Code that names schemas and sends queries: what is found in it, and what is not mistaken for
//! that.

use crate::common::{Site, findings, xdr};
use serde_json::Value;

fn schema(element: &str) -> String {
    xdr(&format!(
        "<ElementType name='{element}' sql:relation='{element}s'>
           <AttributeType name='Kind'/><attribute type='Kind'/>
           <AttributeType name='Days'/><attribute type='Days'/>
         </ElementType>"
    ))
}

/// A site with the schemas `maps/seeds.xdr` and `maps/Root Crops.xml`, and one more file.
fn site(name: &str, content: impl AsRef<[u8]>) -> Site {
    Site::new()
        .with("in/maps/seeds.xdr", schema("Seed"))
        .with("in/maps/Root Crops.xml", schema("Root"))
        .with(&format!("in/{name}"), content)
}

fn convert(site: &Site) -> Value {
    site.report("convert in --out out --dry-run", 0)
}

fn file<'r>(report: &'r Value, name: &str) -> &'r Value {
    let mut files = report["files"].as_array().unwrap().iter();
    let found = files.find(|file| file["path"].as_str().unwrap().ends_with(name));
    found.unwrap_or_else(|| panic!("no {name} in {report:#}"))
}

fn queries_from_code(report: &Value, schema: &str) -> Vec<String> {
    let queries = file(report, schema)["queries"].as_array().unwrap().iter();
    let from_code = queries.filter(|query| query["origin"] == "code");
    from_code
        .map(|query| query["xpath"].as_str().unwrap().into())
        .collect()
}

/// The names of the schemas that some file uses.
fn used(report: &Value) -> Vec<&str> {
    let files = report["files"].as_array().unwrap().iter();
    let used =
        files.filter(|file| file["kind"] == "xdr" && file["used_by"] != Value::Array(vec![]));
    used.map(|file| file["path"].as_str().unwrap().trim_start_matches("in/"))
        .collect()
}

#[test]
fn queries_are_picked_out_of_each_language() {
    let mut wrong = Vec::new();
    for (name, code, expected) in [
        (
            "plain.vbs",
            r#"cmd.Properties("Mapping Schema") = "maps\seeds.xdr" : cmd.CommandText = "Seed[@Kind=""bean""]""#,
            &[r#"Seed[@Kind="bean"]"#][..],
        ),
        (
            "parts.asp",
            r#"<p>It's here</p><%
            With cmd
              .CommandText = "/Seed[@Kind='" & Request("k") & _
                  "' and @Days > " & CInt(days) & "]" ' one kind
              .Properties("Mapping Schema").Value = Server.MapPath("maps/seeds.xdr")
            End With %>"#,
            &["/Seed[@Kind='1' and @Days > 1]"],
        ),
        (
            "included.asp",
            r#"cmd.Properties("Mapping Schema") = "seeds.xdr" : cmd.CommandText = "Seed[@Days='" & d & "']""#,
            &["Seed[@Days='1']"],
        ),
        (
            "Cast.cs",
            r#"cmd.SchemaPath = "seeds.xdr"; cmd.CommandText = "Seed[@Kind='" + (string)row[0] + "' and @Days=" + weeks * 7 + "]";"#,
            &["Seed[@Kind='1' and @Days=1]"],
        ),
        (
            "ado.cpp",
            r#"cmd->Properties->Item["Mapping Schema"]->Value = L"seeds.xdr"; cmd->CommandText = "Seed" "[@Days=3]";"#,
            &["Seed[@Days=3]"],
        ),
        (
            "cut.vbs",
            r#"cmd.Properties("Mapping Schema") = "seeds.xdr" : cmd.CommandText = "Seed[@Kind='" & rs!Kind & "']" : Send "Seed[@Days='", d"#,
            &["Seed[@Kind='1']", "Seed[@Days='1']"],
        ),
        (
            "form.htm",
            r#"<a href="/shop?template=%3CR%3E%3Csql:xpath-query+mapping-schema=%22seeds.xdr%22%3E/Seed[@Days=2]%3C/sql:xpath-query%3E%3C/R%3E">a</a><a href="/shop/s/seeds.xdr/Seed[@Days+and+@Kind]">b</a>"#,
            &["/Seed[@Days=2]", "/Seed[@Days and @Kind]"],
        ),
        (
            "saved.txt",
            "cmd.Properties(\"Mapping Schema\") = \"seeds.xdr\"\ncmd.CommandText = \"Seed[@Days=4]\"",
            &["Seed[@Days=4]"],
        ),
        (
            "open.sql",
            "EXEC Load 'seeds.xdr'; SELECT * FROM OPENXML(@h, '/Seed[@Days=1]')",
            &[],
        ),
        (
            "grown.bas",
            r#"Const MAP As String = "seeds.xdr"
            q = "Seed"
            q = q & "[@Kind=" & Chr(34) & kind & Chr(34) & "]"
            cmd.Properties("Mapping Schema") = App.Path & "\" & MAP
            cmd.CommandText = q"#,
            &[r#"Seed[@Kind="1"]"#],
        ),
        (
            "branches.vbs",
            r#"q = "Seed["
            If a Then q = q & "@Kind='" & k & "'" Else q = q & "@Days=" & d
            cmd.Properties("Mapping Schema") = "seeds.xdr"
            cmd.CommandText = q & "]""#,
            &["Seed[@Kind='1']", "Seed[@Days=1]"],
        ),
        (
            "filter.vb",
            r#"cmd.SchemaPath = "seeds.xdr"
            cmd.CommandText = $"Seed[@Days={days} and {filter}]""#,
            &["Seed[@Days=1 and true()]"],
        ),
        (
            "Format.cs",
            r#"cmd.SchemaPath = Path.Combine(root, "maps", "seeds.xdr"); // "Seed[@Days=9]"
            cmd.CommandText = string.Format("/Seed[@Kind=\"{0}\"]", kind);
            cmd.CommandText = $@"/Seed[@Days={row["days"]}]";"#,
            &[r#"/Seed[@Kind="1"]"#, "/Seed[@Days=1]"],
        ),
        (
            "Builder.cs",
            r#"void Run() {
                var text = new StringBuilder("/Seed");
                text.Append("[@Kind='").Append(kind).Append("']");
                var cmd = new SqlXmlCommand(c) { SchemaPath = "seeds.xdr", CommandText = text.ToString() };
                other.CommandText = All;
            }
            const string All = "/Seed[@Days]";"#,
            &["/Seed[@Kind='1']", "/Seed[@Days]"],
        ),
        (
            "page.js",
            r#"cmd.Properties('Mapping Schema') = 'maps\\seeds.xdr'
            cmd.CommandText = 'Seed[@Kind=\'' + kind + '\']'
            doc.selectNodes('/Seed[@Days=2]')"#,
            &["Seed[@Kind='1']"],
        ),
        (
            "client.htm",
            r#"<script language="VBScript">doc.load "/shop/s/seeds.xdr/Seed[@Days=" & d & "]?root=r"</script>
            <a href="http://web/shop/s/seeds.xdr/Seed%5B@Days%20&lt;%203%5D">few</a>
            <!-- <a href="http://web/shop/s/seeds.xdr/Seed[@Days=4]"> -->"#,
            &["/Seed[@Days=1]", "/Seed[@Days < 3]"],
        ),
        (
            "link.asp",
            r#"<a href="/shop/s/seeds.xdr/Seed[@Kind='<%= rs("k") %>']">kind</a>"#,
            &["/Seed[@Kind='1']"],
        ),
        (
            "Seeds.url",
            "[InternetShortcut]\r\nURL=http://web/shop/s/seeds.xdr/Seed[@Days=5]\r\n",
            &["/Seed[@Days=5]"],
        ),
        (
            "template.vbs",
            r#"t = "<R xmlns:sql='urn:schemas-microsoft-com:xml-sql'>" & vbCrLf
            t = t & "<sql:xpath-query mapping-schema='maps/seeds.xdr'>"
            t = t & "/Seed[@Days &lt; $most]</sql:xpath-query></R>"
            stream.WriteText t"#,
            &["/Seed[@Days < $most]"],
        ),
        (
            "helper.asp",
            r#"<% Show "seeds.xdr", "Seed[@Kind='pea']" : Response.Redirect "/shop/home" %>"#,
            &["Seed[@Kind='pea']"],
        ),
        (
            "Settings.cs",
            r#"cmd.SchemaPath = Settings.Default.Map; cmd.CommandText = "/Seed[@Days=6]";"#,
            &["/Seed[@Days=6]"],
        ),
        (
            "run.ps1",
            "$cmd.SchemaPath = \"$PSScriptRoot\\maps\\seeds.xdr\"\n$cmd.CommandText = \"Seed[@Kind='$kind']\" # one",
            &["Seed[@Kind='1']"],
        ),
        (
            "web.config",
            r#"<appSettings><add key="Schema" value="maps\seeds.xdr"/><add key="Query" value="/Seed[@Days&gt;7]"/></appSettings>"#,
            &["/Seed[@Days>7]"],
        ),
        (
            "sql.vbs",
            r#"cmd.Properties("Mapping Schema") = "seeds.xdr"
            cmd.CommandText = "SELECT * FROM Seed"
            ' cmd.CommandText = "Seed[@Days=8]"
            q = "/Seed[@Days=9]" : Set nodes = doc.selectNodes(q)"#,
            &[],
        ),
    ] {
        let report = convert(&site(name, code));
        let found = queries_from_code(&report, "seeds.xdr");
        if found != expected || !queries_from_code(&report, "Crops.xml").is_empty() {
            wrong.push(format!("{name}: {found:?}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_query_goes_to_the_schema_that_has_its_first_element() {
    let code = r#"void A() { a.CommandText = "/Root[@Days=1]"; a.SchemaPath = "Root Crops.xml"; }
        void B() { b.CommandText = "/Seed[@Days=2]"; b.SchemaPath = "seeds.xdr"; }"#;
    let report = convert(&site("Both.cs", code));
    assert_eq!(queries_from_code(&report, "Crops.xml"), ["/Root[@Days=1]"]);
    assert_eq!(queries_from_code(&report, "seeds.xdr"), ["/Seed[@Days=2]"]);
}

#[test]
fn only_a_query_that_is_certain_fails_a_run() {
    let setting = "cmd.Properties(\"Mapping Schema\") = \"seeds.xdr\"\n";
    for (code, exit) in [
        (
            format!("{setting}cmd.CommandText = \"Seed[@Colour='red']\""),
            1,
        ),
        (
            format!("{setting}cmd.CommandText = \"Seed[@Colour='\" & c & \"']\""),
            0,
        ),
        (format!("{setting}cmd.CommandText = \"Bulb[@Days=1]\""), 0),
        (format!("{setting}q = \"Seed[@Colour='red']\""), 0),
        ("cmd.CommandText = \"Seed[@Colour='red']\"".into(), 0),
    ] {
        let site = site("a.vbs", &code);
        for command in ["convert in --out out", "verify in out", "audit in"] {
            let report = site.report(command, exit);
            let is_refusal = |finding: &&Value| finding["rule"] == "query-refused";
            let refusals: Vec<_> = findings(&report).into_iter().filter(is_refusal).collect();
            assert!(refusals.len() >= exit as usize, "{code}");
            assert!(refusals.iter().all(|finding| finding["path"] == "in/a.vbs"));
        }
    }
}

#[test]
fn a_query_that_cannot_be_verified_is_reported() {
    for code in [
        "cmd.Properties(\"Mapping Schema\") = map\ncmd.CommandText = \"/Bulb[@Days=1]\"",
        "cmd.Properties(\"Mapping Schema\") = map\ncmd.CommandText = \"/Seed[@\" & column & \"]\"",
    ] {
        let report = convert(&site("a.vbs", code));
        let found = file(&report, "a.vbs")["findings"].as_array().unwrap();
        let note = found.iter().find(|it| it["rule"] == "unresolved-schema");
        assert_eq!(note.unwrap()["line"], 2);
    }
}

#[test]
fn a_schema_is_distinguished_from_another_file_of_its_name() {
    const SEEDS: &[&str] = &["maps/seeds.xdr"];
    const ROOTS: &[&str] = &["maps/Root Crops.xml"];
    let mut wrong = Vec::new();
    for (name, code, expected) in [
        ("a.bat", r"cscript load.vbs /schema:SEEDS.XDR", SEEDS),
        ("a.bat", r"load.exe %~dp0seeds.xdr", SEEDS),
        ("a.bat", r#"copy "maps\Root Crops.xml" \\web\maps"#, ROOTS),
        ("a.bat", r#"export.exe > "Root Crops.xml""#, &[]),
        ("a.bat", "REM load.exe seeds.xdr", &[]),
        ("a.bat", r"xdr2xsd verify maps\seeds.xdr new.xsd", &[]),
        ("a.cs", r#"Load("seeds" + ".xdr");"#, SEEDS),
        (
            "a.cs",
            r#"Load("old_" + "seeds.xdr"); Load("myseeds.xdr"); Load("seeds.xdr.tmp");"#,
            &[],
        ),
        (
            "a.vbs",
            "d = \"maps/\"\nf = d & \"seeds\" & \".xdr\"\nf = d & \"Root Crops\" & \".xml\"",
            &[ROOTS[0], SEEDS[0]],
        ),
        ("a.cs", "var text = seeds.xdr;", &[]),
        (
            "a.cs",
            r#"File.WriteAllText(@"maps\Root Crops.xml", text);"#,
            &[],
        ),
        ("a.cs", r#"Read(@"C:\exports\Root Crops.xml");"#, &[]),
        (
            "a.cs",
            r#"var f = @"C:\live\Root Crops.xml"; cmd.SchemaPath = f;"#,
            ROOTS,
        ),
        (
            "a.vbs",
            r#"bulk.Execute "seeds.xdr", "Root Crops.xml""#,
            SEEDS,
        ),
        (
            "a.sql",
            r"EXEC sp_OAMethod @o, 'Execute', NULL, N'D:\x\Root Crops.xml', 'D:\x\seeds.xdr'",
            ROOTS,
        ),
        (
            "a.htm",
            r#"<a href="/shop/schema/Root%20Crops.xml/Root">"#,
            ROOTS,
        ),
        (
            "a.ini",
            "[load]\r\nSchemaFile = D:\\My Site\\maps\\Root Crops.xml\r\n",
            ROOTS,
        ),
        (
            "a.dtsx",
            "<Task><Arguments>-s maps\\seeds.xdr</Arguments></Task>",
            SEEDS,
        ),
        ("a.xsl", "<x select=\"document('maps/seeds.xdr')\"/>", SEEDS),
        ("no extension", "load seeds.xdr", SEEDS),
        ("readme.txt", "The seeds are mapped by seeds.xdr.", &[]),
    ] {
        let report = convert(&site(name, code));
        if used(&report) != expected {
            wrong.push(format!("{code}: {:?}", used(&report)));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn of_files_with_one_name_code_means_the_nearest() {
    let data = site("feed/a.vbs", r#"doc.load "Root Crops.xml""#)
        .with("in/feed/Root Crops.xml", "<rows/>");
    assert!(used(&convert(&data)).is_empty());

    let two = site("shop/web/a.vbs", r#"bulk.Execute "seeds.xdr", feed"#)
        .with("in/shop/maps/seeds.xdr", schema("Seed"));
    assert_eq!(used(&convert(&two)), ["shop/maps/seeds.xdr"]);
}

#[test]
fn text_is_searched_in_any_encoding_and_the_rest_is_counted() {
    let code = "' Sämereien\r\nbulk.Execute \"seeds.xdr\", feed\r\n";
    let marked = format!("\u{FEFF}{code}");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    for bytes in [
        utf16(&marked, u16::to_le_bytes),
        utf16(code, u16::to_be_bytes),
        marked
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect(),
        encoding_rs::WINDOWS_1252.encode(code).0.into(),
        [b"\xEF\xBB\xBF' \xE4\r\n", code.as_bytes(), b"\0\x1A"].concat(),
    ] {
        let report = convert(&site("job.step", &bytes));
        assert_eq!(used(&report), ["maps/seeds.xdr"], "{bytes:?}");
        assert_eq!(report["summary"]["unsearched"], 0);
    }

    let binary: Vec<u8> = (0..=255).chain(code.bytes()).collect();
    let large = format!("<rows>{}{code}</rows>", "<row/>".repeat(1 << 20));
    let site = site("a.dll", binary).with("in/rows.xml", large);
    let report = convert(&site);
    assert!(used(&report).is_empty());
    assert_eq!(report["summary"]["unsearched"], 2);
}

#[test]
fn a_long_document_that_names_its_schema_is_found_by_its_start() {
    let rows = "<Seed Kind='pea'/>".repeat(10_000);
    let site = site(
        "rows.xml",
        format!("<All xmlns='x-schema:maps/seeds.xdr'>{rows}</All>"),
    );
    assert_eq!(used(&convert(&site)), ["maps/seeds.xdr"]);
}

#[test]
fn a_report_of_an_earlier_run_is_no_caller() {
    let site = site("a.vbs", r#"bulk.Execute "seeds.xdr", feed"#);
    let first = site.report("audit in", 0);
    let reports =
        ["txt", "json", "md", "html", "sarif", "xml"].map(|kind| format!("--report in/r.{kind}"));
    site.run(&format!(
        "audit in {} --write-baseline in/b.json",
        reports.join(" ")
    ))
    .exits(0);
    assert_eq!(site.report("audit in", 0), first);
}

#[test]
fn code_that_uses_sqlxml_makes_a_plain_schema_a_mapping() {
    let plain = "<Schema xmlns='urn:schemas-microsoft-com:xml-data'>
        <ElementType name='Seed'><AttributeType name='Kind'/><attribute type='Kind'/></ElementType></Schema>";
    let loader = "Set b = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkLoad.4.0\")\nb.Execute WScript.Arguments(0), feed";
    for (name, code, is_mapping) in [
        ("a.vbs", r#"bulk.Execute "s.xdr", feed"#, true),
        (
            "a.vbs",
            r#"cmd.Properties("Mapping Schema") = "s.xdr""#,
            true,
        ),
        ("a.bat", "cscript load.vbs s.xdr", true),
        (
            "a.bat",
            "cscript load.vbs other\r\ncopy s.xdr backup",
            false,
        ),
        (
            "a.vbs",
            "Set c = CreateObject(\"SQLXMLOLEDB\")\nschemas.add \"urn:s\", \"s.xdr\"",
            false,
        ),
        ("a.vbs", r#"' bulk.Execute "s.xdr", feed"#, false),
    ] {
        let site = Site::new()
            .with("in/s.xdr", plain)
            .with("in/load.vbs", loader);
        site.write(&format!("in/{name}"), code);
        let report = convert(&site);
        assert_eq!(
            !file(&report, "s.xdr")["verdict"].is_null(),
            is_mapping,
            "{code}"
        );
    }
}

#[test]
fn verify_notices_a_caller_that_was_not_renamed_or_names_another_schema() {
    let code = r#"cmd.SchemaPath = "maps/seeds.xdr";"#;
    let site = site("A.cs", code);
    site.run("convert in --out out").exits(0);
    for (name, exit, expected) in [
        ("seeds.xsd", 0, &[][..]),
        ("seeds.xdr", 0, &["xdr-reference"]),
        ("Root Crops.xsd", 1, &["template-changed"]),
    ] {
        site.write("out/A.cs", code.replace("seeds.xdr", name));
        assert_eq!(
            crate::common::rules(&site.report("verify in out", exit)),
            expected
        );
    }
}
