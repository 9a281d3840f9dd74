use std::path::Path;

use super::read::Searched;
use super::resolve::Resolver;
use super::scan::Scan;
use super::tie::{Entries, tie};
use super::{Form, Mention, NamedFile};
use crate::input::source::Source;
use crate::options::Options;
use crate::site::Site;

fn samples() -> Site {
    Site::survey(&["samples/schemas"], None, &Options::default()).unwrap()
}

fn scan(resolver: &Resolver, name: &str, text: &str) -> Option<Scan> {
    let file = Searched::new(Source::from_text(name, text), true);
    Scan::of(&file, resolver)
}

fn mentions(name: &str, text: &str) -> Vec<Mention> {
    let site = samples();
    let resolver = Resolver::new(&site, &[Path::new("old/retired.xdr")]);
    scan(&resolver, name, text).map_or(Vec::new(), |scan| scan.caller.mentions)
}

#[test]
fn renaming_changes_only_the_extension() {
    for (name, before, after) in [
        (
            "a.cs",
            r#"Load("..\\é\\ORDERS.XDR");"#,
            r#"Load("..\\é\\ORDERS.xsd");"#,
        ),
        (
            "a.cs",
            r#"Load("orders" + /* old */ ".xdr");"#,
            r#"Load("orders" + /* old */ ".xsd");"#,
        ),
        (
            "a.htm",
            "<a href=/s/growers.xml/Grower>",
            "<a href=/s/growers.xsd/Grower>",
        ),
        ("a.vbs", "' see orders.xdr.", "' see orders.xsd."),
    ] {
        let [mention] = &mentions(name, before)[..] else {
            panic!("{before}");
        };
        let (range, replacement) = mention.renaming().unwrap();
        let mut text = before.to_owned();
        text.replace_range(range, &replacement);
        assert_eq!(text, after);
    }
}

#[test]
fn what_one_edit_cannot_rename_is_left_alone() {
    for (name, text) in [
        ("a.vbs", "Const EXT = \".xdr\"\nLoad \"orders\" & EXT"),
        ("a.vbs", "cmd.SchemaPath = \"orders.x\" & \"dr\""),
        ("a.vbs", "Load name & \".xdr\""),
        ("a.xml", "<Order xmlns='x-schema:orders.xdr'/>"),
    ] {
        let found = mentions(name, text);
        assert_eq!(found.len(), 1, "{text}");
        assert_eq!(found[0].renaming(), None, "{text}");
    }
}

#[test]
fn a_name_that_leads_to_no_schema_says_why() {
    for (text, expected) in [
        (
            r#"Load("maps/invoices.xdr");"#,
            Some((NamedFile::Missing, Form::Path)),
        ),
        (
            r#"cmd.SchemaPath = "invoices.xml";"#,
            Some((NamedFile::Missing, Form::Path)),
        ),
        (
            r#"Load("retired.xdr");"#,
            Some((NamedFile::Outside, Form::Path)),
        ),
        (
            r#"Load("http://example.com/a.xdr");"#,
            Some((NamedFile::Outside, Form::Url)),
        ),
        (
            r#"Load($"{name}.xdr");"#,
            Some((NamedFile::Unknown, Form::Path)),
        ),
        (
            r#"Load("invoices.xml"); db.Execute(@"import C:\feed\a.xml"); Server.Execute("a.xml"); Find("*.xdr"); name.EndsWith(".xdr"); this.xdr = 1;"#,
            None,
        ),
    ] {
        let found = mentions("a.cs", text).into_iter();
        let found: Vec<_> = found
            .map(|mention| (mention.target, mention.form))
            .collect();
        assert_eq!(found, Vec::from_iter(expected), "{text}");
    }
}

#[test]
fn any_jumble_of_code_is_read_to_its_end() {
    let parts: Vec<_> = "\"|'|\"\"|\\|@|$|`|{|}|(|)|[|]|<|>|<%|%>|<!--|-->|<script>|</script>|<![CDATA[|/*|//|&|+|=|,|.|:|;|_|\n| |é|€|%20|%|&lt;|\u{1}|\
        orders|.xdr|growers.xml|/Order|[@No=|x-schema:|cmd.CommandText=|cmd.SchemaPath=|.Execute |.Append(|Chr(|q|q=q&|\
        <sql:xpath-query mapping-schema=|Path.Combine(|sp_OAMethod | As |new "
        .split('|')
        .collect();
    let site = samples();
    let resolver = Resolver::new(&site, &[] as &[&Path]);
    let entries = Entries::new(&site);
    let mut random = fastrand::Rng::with_seed(1);
    let mut places = 0;
    for _ in 0..1_000 {
        let text: String = (0..random.usize(1..60))
            .map(|_| parts[random.usize(..parts.len())])
            .collect();
        for name in ["a.vbs", "a.cs", "a.sql", "a.ps1", "a.asp", "a.bat"] {
            let Some(scan) = scan(&resolver, name, &text) else {
                continue;
            };
            let tied = tie(&scan, &entries, &Options::default());
            let of_queries = tied
                .queries
                .iter()
                .filter_map(|(_, query)| query.span.as_ref());
            for span in scan
                .caller
                .mentions
                .iter()
                .map(|it| &it.span)
                .chain(of_queries)
            {
                assert!(text.get(span.range()).is_some(), "{name}: {text:?}");
                places += 1;
            }
            for (range, _) in scan.caller.mentions.iter().filter_map(Mention::renaming) {
                let replaced = text[range].to_lowercase();
                assert!(
                    ["xdr", "xml", ""].contains(&replaced.as_str()),
                    "{name}: {text:?}"
                );
            }
        }
    }
    assert!(places > 300, "{places}");
}

#[test]
fn deep_brackets_and_long_strings_are_cut_off() {
    let deep = format!("{}\"orders.xdr\"", "f(".repeat(50_000));
    let doubling = format!("s = \"orders.xdr \"\n{}", "s = s & s\n".repeat(100));
    for text in [deep, doubling] {
        assert_eq!(mentions("a.vbs", &text).len(), 1);
    }
}
