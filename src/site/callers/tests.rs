use super::read::Searched;
use super::resolve::Resolver;
use super::tie::Tied;
use super::{Caller, Form, Mention, NamedFile};
use crate::input::source::Source;
use crate::options::Options;
use crate::site::Site;

fn samples() -> Site {
    Site::survey(&["samples/schemas"], None, &Options::default()).unwrap()
}

fn scan(resolver: &Resolver, name: &str, text: &str) -> Option<(Caller, Tied)> {
    let file = Searched::new(Source::from_text(name, text), true);
    super::scan(&file, resolver)
}

fn mentions(name: &str, text: &str) -> Vec<Mention> {
    let site = samples();
    let options = Options::default();
    let resolver = Resolver::new(&site, &["old/retired.xdr".into()], &options);
    scan(&resolver, name, text).map_or(Vec::new(), |(caller, _)| caller.mentions)
}

#[test]
fn renaming_changes_only_the_extension() {
    for (name, text, extension) in [
        ("a.cs", r#"Load("..\\é\\ORDERS.XDR");"#, "XDR"),
        ("a.cs", r#"Load("orders" + /* old */ ".xdr");"#, "xdr"),
        ("a.htm", "<a href=/s/growers.xml/Grower>", "xml"),
        ("a.vbs", "' see orders.xdr.", "xdr"),
    ] {
        let [mention] = &mentions(name, text)[..] else {
            panic!("{text}");
        };
        let (range, replacement) = mention.renaming().unwrap();
        assert_eq!((&text[range], &*replacement), (extension, "xsd"), "{text}");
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
    use Form::{Path, Url};
    use NamedFile::{Missing, Outside, Unknown};
    for (text, target, form) in [
        (r#"Load("maps/invoices.xdr");"#, Missing, Path),
        (r#"cmd.SchemaPath = "invoices.xml";"#, Missing, Path),
        (r#"Load("retired.xdr");"#, Outside, Path),
        (r#"Load("http://example.com/a.xdr");"#, Outside, Url),
        (r#"Load($"{name}.xdr");"#, Unknown, Path),
    ] {
        let found = mentions("a.cs", text).into_iter();
        let found: Vec<_> = found.map(|it| (it.target, it.form)).collect();
        assert_eq!(found, [(target, form)], "{text}");
    }
    let lookalikes = r#"Load("invoices.xml"); db.Execute(@"import C:\feed\a.xml"); Server.Execute("a.xml"); Find("*.xdr"); name.EndsWith(".xdr"); this.xdr = 1;"#;
    assert!(mentions("a.cs", lookalikes).is_empty());
}

#[test]
fn any_jumble_of_code_is_read_to_its_end() {
    let parts: Vec<_> = "\"|'|\"\"|\\|@|$|`|{|}|(|)|[|]|<|>|<%|%>|<!--|-->|<script>|</script>|<![CDATA[|/*|//|&|+|=|,|.|:|;|_|\n| |é|€|%20|%|&lt;|\u{1}|\
        orders|.xdr|growers.xml|/Order|[@No=|x-schema:|cmd.CommandText=|cmd.SchemaPath=|.Execute |.Append(|Chr(|q|q=q&|\
        <sql:xpath-query mapping-schema=|Path.Combine(|sp_OAMethod | As |new "
        .split('|')
        .collect();
    let site = samples();
    let options = Options::default();
    let resolver = Resolver::new(&site, &[], &options);
    let mut random = fastrand::Rng::with_seed(1);
    let mut places = 0;
    for _ in 0..1_000 {
        let text: String = (0..random.usize(1..60))
            .map(|_| parts[random.usize(..parts.len())])
            .collect();
        for name in ["a.vbs", "a.cs", "a.sql", "a.ps1", "a.asp", "a.bat"] {
            let Some((caller, tied)) = scan(&resolver, name, &text) else {
                continue;
            };
            let of_queries = tied.queries.iter().flat_map(|(_, query)| &query.span);
            for span in caller.mentions.iter().map(|it| &it.span).chain(of_queries) {
                assert!(text.get(span.range()).is_some(), "{name}: {text:?}");
                places += 1;
            }
            for (range, _) in caller.mentions.iter().filter_map(Mention::renaming) {
                let replaced = text[range].to_lowercase();
                assert!(matches!(&*replaced, "xdr" | "xml" | ""), "{name}: {text:?}");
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
