//! What the HTML report shows of a change.

use crate::common::{Site, xsd};

/// The article of each change between two schemas of one element.
fn changes(old: &str, new: &str) -> Vec<String> {
    let schema = |members: &str| {
        xsd(&format!(
            "<xsd:element name='Seed' sql:relation='Seeds'><xsd:complexType>\n{members}\n</xsd:complexType></xsd:element>"
        ))
    };
    let site = Site::new()
        .with("old.xsd", schema(old))
        .with("new.xsd", schema(new));
    let page = site.run("verify old.xsd new.xsd --format html").stdout;
    let articles = page.split("<article").skip(1);
    let articles = articles.filter_map(|rest| rest.split_once("</article>"));
    articles.map(|(article, _)| article.to_owned()).collect()
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let (_, rest) = text.split_once(start).expect(start);
    rest.split_once(end).expect(end).0
}

#[test]
fn an_excerpt_reaches_the_attribute_that_changed() {
    let long = format!(" id='{}' ", "n".repeat(150));
    for gap in [long.as_str(), "\r\n   use='optional'\r\n   "] {
        let tag = |column| format!("<xsd:attribute name='Price'{gap}sql:field='{column}'/>");
        let change = &changes(&tag("List"), &tag("Net"))[0];
        let sources = between(change, "class=\"sources", "</div></div>");
        assert!(sources.contains("sql:field='List'"), "{sources}");
        assert!(sources.contains("sql:field='Net'"), "{sources}");
        assert!(between(change, "<h3>", "</h3>").contains("new.xsd"));
    }
}

#[test]
fn a_card_marks_only_its_own_change() {
    let changes = changes(
        "<xsd:attribute name='Grams' type='xsd:double' sql:field='Mass'/>",
        "<xsd:attribute name='Grams' type='xsd:decimal' sql:field='Load'/>",
    );
    let cards = changes.iter().filter(|change| change.contains("<svg"));
    let mut marks: Vec<_> = cards
        .map(|change| between(change, "<svg", "</svg>"))
        .map(|card| ["column Mass", "type xsd:double"].map(|mark| card.contains(mark)))
        .collect();
    marks.sort_unstable();
    assert_eq!(marks, [[false, true], [true, false]]);
}

#[test]
fn a_line_end_in_data_is_a_line_break() {
    let limited = |value| {
        format!(
            "<xsd:sequence><xsd:element name='Note' type='xsd:string' sql:relation='Notes' sql:limit-field='Kind' sql:limit-value='{value}'>\
             <xsd:annotation><xsd:appinfo><sql:relationship parent='Seeds' parent-key='Id' child='Notes' child-key='Seed'/></xsd:appinfo></xsd:annotation>\
             </xsd:element></xsd:sequence>"
        )
    };
    let change = &changes(&limited("dry&#13;&#10;cold"), &limited("wet&#13;&#10;cold"))[0];
    let rows = between(change, "class=\"rows\"", "</div>");
    assert!(
        rows.contains(r#"<span class="eol">\r\n</span><br>cold"#),
        "{rows}"
    );
    assert!(!change.contains(['␍', '␊']), "{change}");
}

#[test]
fn the_list_of_errors_accounts_for_the_changed_queries() {
    let site = Site::copying(&["samples/schemas"]).with("new/orders.xsd", xsd(""));
    let command = "verify samples/schemas new --format html";
    let page = site.run(command).exits(1).stdout;
    let list = between(&page, "<ol class=\"headlines\">", "</ol>");
    assert!(list.contains("of your queries"), "{list}");
}
