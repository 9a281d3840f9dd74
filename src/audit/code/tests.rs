use super::*;
use crate::diagnostics::Level;
use crate::options::Options;

fn findings_in(name: &str, code: &str) -> Vec<Finding> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), code).unwrap();
    let site = Site::survey(&[folder.path()], None, &Options::default()).unwrap();
    let checked = check_callers(&site).into_iter();
    checked.flat_map(|(_, findings)| findings).collect()
}

fn findings(code: &str) -> Vec<Finding> {
    findings_in("a.bat", code)
}

#[track_caller]
fn assert_each_gives(rule: &str, samples: &[&str]) {
    for code in samples {
        let rules: Vec<_> = findings(code).iter().map(|found| found.rule).collect();
        assert_eq!(rules, [rule], "{code}");
    }
}

#[test]
fn old_versions() {
    let samples = [
        "new ActiveXObject('Msxml2.DOMDocument.4.0')",
        "Provider=SQLXMLOLEDB.3.0;",
        "Dim d As New MSXML2.DOMDocument40",
        "new SQLXMLBULKLOADLib.SQLXMLBulkLoad3Class()",
    ];
    assert_each_gives("versioned-progid", &samples);
    for code in samples {
        let found = &findings(code)[0];
        let advised = found.help.split([' ', ';', ',']).nth(1).unwrap();
        assert!(findings(advised).is_empty(), "{advised}");
    }
    assert_eq!(findings("MSXML2.XMLHTTP.3.0")[0].level, Level::Note);
    let fallbacks = findings("['Msxml2.XMLHTTP.6.0', 'Msxml2.XMLHTTP.4.0']");
    assert_eq!(fallbacks[0].level, Level::Note);
}

#[test]
fn virtual_directories() {
    let samples = [
        "'http://web/shop?template=<R/>'",
        "src='http://web/shop/template/list.xml?id=1'",
        "http://web/shop?sql=SELECT+1",
        "'http://web/shop?template=' + text",
        "http://web.example.com?sql=SELECT+1",
        "http://web/shop/schema/a.xml/Order[@No=1]",
        "http://web/shop/maps/a.xdr/Order[@No=1]",
        "<a href=/shop/template/list.xml>",
        r#"Write "<a href=""../template/list.xml"">""#,
        r#"url = root & "?sql=" & query"#,
        r#"x.open("GET", "/shop/template/list.xml", false)"#,
        "load('/shop/templates/list.xml?id=' + id)",
        "<img src=\"/shop/dbobject/Seed[@ID='1']/@Photo\">",
        "<a href='/shop?root=r&amp;sql=SELECT+1'>",
        "<img src=\"dbobject/Seed[@ID='1']/@Photo\">",
        "<input name=\"template\" value='<R xmlns:sql=\"urn:schemas-microsoft-com:xml-sql\"/>'>",
        "get('/shop/schema/a.xml/' + path)",
    ];
    assert_each_gives("iis-virtual-directory", &samples);
    let count = |code| findings_in("a.vbs", code).len();
    let joined = r#"u = "http://" & host & "/shop/template/" & name & ".xml""#;
    assert_eq!(count(joined), 1);
    assert_eq!(count("u = \"/shop?sql=\" & q\nShow u\nLog u & \"\""), 1);
    let local = r#"f = Server.MapPath("/template/" & name & ".xml")"#;
    assert_eq!(count(local), 0);
}

#[test]
fn a_url_is_shown_without_its_secrets() {
    let found = findings("http://sa:hush@web/shop?sql=SELECT+'x'&pwd=hush");
    assert!(found[0].message.starts_with("web/shop?sql=... needs"));
}

#[test]
fn deprecated_sql() {
    let help = |code| findings(code).remove(0).help;
    let calls = help("WHERE (RTRIM(a.x) *= ISNULL(b.x, 0))");
    assert_eq!(calls, "write LEFT JOIN ... ON RTRIM(a.x) = ISNULL(b.x, 0)");
    let names = "WHERE a.y = 1 AND (a.[é x] =* [b c].x)";
    assert_eq!(help(names), "write RIGHT JOIN ... ON a.[é x] = [b c].x");
    assert_each_gives("old-outer-join", &["FROM a, b WHERE a.x*=b.x", names]);
}

#[test]
fn deprecated_sql_is_found_however_the_code_builds_it() {
    let continued = "q = \"for xml auto, \" & _\r\n \"ELEMENTS, XmlData\"";
    let with_variable = "q = \"SELECT 1 FROM a WHERE \" & column & \" *= b.x\"";
    let here_string = "$q = @\"\nSELECT 1 FROM a, b WHERE a.x *= b.x\n\"@";
    let handler = "<a onclick=\"run('SELECT 1 FROM a, b WHERE a.x *= b.x')\"></a>";
    for (name, code) in [
        ("a.vbs", continued),
        ("a.vbs", "q = \" WHERE \" & vbCrLf & _\r\n \"a.x *= b.x\""),
        ("a.vbs", with_variable),
        ("a.cs", "q = \"WHERE\\r\\n\" + \" x *= y\";"),
        ("a.ps1", here_string),
        ("a.htm", handler),
    ] {
        assert_eq!(findings_in(name, code).len(), 1, "{code}");
    }
}

#[test]
fn lookalikes_are_left_alone() {
    for code in [
        "MSXML2.DOMDocument60 http://web/page?template=blue",
        "MSXML2.DOMDocument.6.0 SQLXMLOLEDB.4.0 MSXML2.IXMLDOMNode",
        "SELECT XmlData FROM T FOR XML AUTO SELECT XmlData FROM U",
        "FOR XML RAW, XMLSCHEMA; x.XmlDataSource",
        "http://www.w3.org/2001/XMLSchema https://web/feed.xml",
        "http://tempuri.org/Shop.xsd/v2",
        "https://example.com/a/b/blob/main/templates/list.xml?raw=1",
        r#"Server.MapPath("/template/" & name & ".xml")"#,
        "Dim sql: sql=query; <input name=\"template\">",
        "href='report.asp?sql=1'",
        "url = '/skin?template=' + name",
        "Server.MapPath(\"/template/list.xml\") C:/site/template/list.xml",
        "total *= rate; a[href*=shop] {} /*====*/",
        "UPDATE T SET Price *= Rate WHERE x = 1 AND @y *= z",
    ] {
        assert!(findings(code).is_empty(), "{code}");
    }
}

#[test]
fn no_text_makes_a_check_panic() {
    let pieces = [
        "é",
        "*=",
        "=*",
        "where ",
        "[",
        "]",
        "http://",
        "/",
        "?sql=",
        ".xml",
        "@",
        "=",
        "msxml2.",
        "4.0",
        ".",
        "for xml auto ",
        "xmldata",
        ";",
        " ",
        "?template=",
        "\u{2003}",
        "//",
        "\"",
        "'",
        "\" & q & \"",
        "\nq = \"",
    ];
    let mut random = fastrand::Rng::with_seed(7);
    let mut found = 0;
    for _ in 0..300 {
        let code: String = (0..60)
            .map(|_| pieces[random.usize(..pieces.len())])
            .collect();
        let name = ["a.bat", "a.vbs", "a.cs", "a.sql"][random.usize(..4)];
        found += findings_in(name, &code).len();
    }
    assert!(found > 20, "{found}");
}

#[test]
fn a_url_that_is_cut_inside_a_predicate_says_so() {
    let found = findings("<a href=\"/shop/schema/a.xdr/Order[@No='3']\">");
    assert!(found[0].message.contains("/Order[@No=...] needs"));
}
