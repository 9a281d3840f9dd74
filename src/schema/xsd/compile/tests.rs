use super::*;
use crate::input::limits;
use crate::input::source::Source;
use crate::input::xml::{Document, ns};

fn schema(attributes: &str, body: &str) -> String {
    let xsd = ns::XSD;
    format!("<x:schema xmlns:x='{xsd}' {attributes}>\n{body}</x:schema>")
}

fn with_model(model: &str) -> String {
    let body = format!("<x:element name='T'><x:complexType>{model}</x:complexType></x:element>");
    schema("", &body)
}

fn library(attributes: &str, body: &str) -> Files {
    let files = Files::in_memory();
    files.insert(Source::from_text("l.xsd", schema(attributes, body)));
    files
}

/// The fault of the first schema in `text`.
fn fault_with(files: &Files, text: &str) -> Option<Finding> {
    let source = Source::from_text("main.xsd", text);
    let document = Document::parse(&source).unwrap();
    let mut nodes = document.top().descendants();
    let root = nodes.find(|node| node.is(ns::XSD, "schema")).unwrap();
    let mut findings = Vec::new();
    compile(root, &files.parts(root, None), &mut findings);
    findings.pop()
}

fn fault(text: &str) -> Option<Finding> {
    fault_with(&Files::in_memory(), text)
}

/// Each schema gets the verdict of the compiler on its whole text, and both verdicts are common.
fn assert_verdicts_are_kept(schemas: impl Iterator<Item = String>, fewest: usize) {
    let mut verdicts = [0, 0];
    for text in schemas {
        let builder = xsd_schema::SchemaSetBuilder::new().add_source(&text, "s.xsd");
        let compiles = builder.and_then(|builder| builder.compile()).is_ok();
        assert_eq!(fault(&text).is_none(), compiles, "{text}");
        verdicts[usize::from(compiles)] += 1;
    }
    assert!(verdicts.iter().all(|count| *count > fewest), "{verdicts:?}");
}

#[test]
fn a_slip_is_reported_at_its_line_with_a_way_out() {
    for (model, words) in [
        ("\n<x:sequence maxoccurs='2'/>", "did you mean maxOccurs?"),
        (
            "<x:sequence/>\n<x:annotation/>",
            "an annotation comes first",
        ),
        ("\n<x:attribute name='a' field='b'/>", "write sql:field"),
        ("\n<x:sequence>></x:sequence>", "stray text"),
        (
            "\n<x:attribute name='a' default='1' fixed='1'/>",
            "both 'default' and 'fixed'",
        ),
    ] {
        let found = fault(&with_model(model)).expect(model);
        assert_eq!(found.rule, "invalid-xsd");
        assert_eq!((found.location.line, found.location.column), (3, 1));
        let said = format!("{} {}", found.message, found.help);
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn entities_foreign_markup_and_templates_are_no_fault() {
    let inline = format!(
        "<!DOCTYPE r [<!ENTITY t 'x:int'>]><r xmlns:x='{}' xmlns:o='urn:o'><x:schema o:id='1'>\
         <x:annotation><x:appinfo><o:any/>text</x:appinfo></x:annotation>\
         <x:import namespace='{}' schemaLocation='http://www.w3.org/2001/xml.xsd'/>\
         <x:complexType name='C'><x:attribute ref='xml:lang'/></x:complexType>\
         <x:element name='a' type='&t;' default='1'/></x:schema></r>",
        ns::XSD,
        ns::XML
    );
    assert_eq!(fault(&inline).map(|found| found.message), None);
    assert!(fault(&inline.replace("default='1'", "default='one'")).is_some());
}

#[test]
fn a_library_that_has_compiled_still_binds_each_schema_that_uses_it() {
    let types = "<x:simpleType name='Small'><x:restriction base='l:Whole'/></x:simpleType>\
                 <x:simpleType name='Whole'><x:restriction base='x:int'/></x:simpleType>";
    let files = library("targetNamespace='urn:l' xmlns:l='urn:l'", types);
    for (default, compiles) in [("1", true), ("2", true), ("two", false)] {
        let body = format!(
            "<x:import namespace='urn:l' schemaLocation='l.xsd'/><x:element name='a' type='l:Small' default='{default}'/>"
        );
        let found = fault_with(&files, &schema("xmlns:l='urn:l'", &body));
        assert_eq!(found.is_none(), compiles, "{found:?}");
    }
}

#[test]
fn a_fault_in_an_unused_part_of_a_library_fails_every_schema_that_includes_it() {
    let files = library("", "<x:element name='unused' maxOccurs='2'/>");
    for _ in 0..2 {
        let found = fault_with(&files, &schema("", "<x:include schemaLocation='l.xsd'/>"));
        assert_eq!(found.unwrap().location.path, "l.xsd");
    }
}

#[test]
fn a_library_that_takes_a_type_from_its_includer_is_checked_for_each() {
    let files = library("", "<x:attribute name='a' type='Own' default='x'/>");
    for (base, compiles) in [("string", true), ("int", false)] {
        let body = format!(
            "<x:include schemaLocation='l.xsd'/><x:simpleType name='Own'><x:restriction base='x:{base}'/></x:simpleType>"
        );
        assert_eq!(fault_with(&files, &schema("", &body)).is_none(), compiles);
    }
}

#[test]
fn libraries_that_each_compile_can_clash_in_one_schema() {
    let files = Files::in_memory();
    for name in ["a", "b"] {
        let key = "<x:key name='k'><x:selector xpath='.'/><x:field xpath='@a'/></x:key>";
        let text = schema("", &format!("<x:element name='{name}'>{key}</x:element>"));
        files.insert(Source::from_text(&format!("{name}.xsd"), text));
    }
    let [a, b] = ["a", "b"].map(|name| format!("<x:include schemaLocation='{name}.xsd'/>"));
    for (body, compiles) in [(a.clone(), true), (b.clone(), true), (a + &b, false)] {
        let found = fault_with(&files, &schema("", &body));
        assert_eq!(found.is_none(), compiles, "{body}");
    }
}

#[test]
fn thinning_a_wide_model_keeps_the_compilers_verdict() {
    let mut random = fastrand::Rng::with_seed(1);
    let schemas = (0..40).map(|_| {
        let mut particles = String::new();
        for at in 0..width::NARROW + 6 {
            let name = if random.u8(..8) == 0 {
                "twin".into()
            } else {
                format!("e{at}")
            };
            let least = u8::from(random.u8(..4) == 0);
            particles += &format!("<x:element name='{name}' type='x:int' minOccurs='{least}'/>");
        }
        with_model(&format!("<x:sequence>{particles}</x:sequence>"))
    });
    assert_verdicts_are_kept(schemas, 5);
}

#[test]
fn omitting_plain_attributes_keeps_the_compilers_verdict() {
    let mut random = fastrand::Rng::with_seed(1);
    let members = [
        "<x:attribute name='a'/>",
        "<x:attribute name='b' type='x:int' use='required'/>",
        "<x:attribute name='c' type='x:ID'/>",
        "<x:attribute name='d' type='x:ID'/>",
        "<x:attribute name='e'/>",
        "<x:attribute name='xmlns'/>",
        "<x:attributeGroup ref='G'/>",
        "<x:anyAttribute/>",
    ];
    let group =
        "<x:attributeGroup name='G'><x:attribute name='e' type='x:int'/></x:attributeGroup>";
    let derived = "<x:complexType name='D'><x:complexContent><x:restriction base='B'>\
        <x:attribute name='a'/></x:restriction></x:complexContent></x:complexType>";
    let schemas = (0..120).map(|_| {
        let chosen: String = (0..3)
            .map(|_| members[random.usize(..members.len())])
            .collect();
        let derived = if random.bool() { derived } else { "" };
        let body = format!("{group}{derived}<x:complexType name='B'>{chosen}</x:complexType>");
        schema("", &body)
    });
    assert_verdicts_are_kept(schemas, 10);
}

#[test]
fn every_element_of_a_wide_model_is_checked() {
    let element = |at| format!("<x:element name='e{at}' minOccurs='0'/>");
    let elements: String = (0..=limits::MODEL_PARTICLES).map(element).collect();
    let text = with_model(&format!("<x:sequence>{elements}</x:sequence>"));
    assert!(fault(&text).is_none());
    let slip = text.replace("name='e900'", "name='e900' use='optional'");
    assert_eq!(fault(&slip).unwrap().rule, "invalid-xsd");
}

#[test]
fn repeats_and_unions_that_double_at_each_level_are_refused() {
    let nested = |levels: usize, most: &str| {
        let open = format!("<x:sequence maxOccurs='{most}'>").repeat(levels);
        let close = "</x:sequence>".repeat(levels);
        with_model(&format!("{open}<x:element name='a'/>{close}"))
    };
    for most in ["unbounded", "16"] {
        assert!(fault(&nested(7, most)).is_none());
        assert_eq!(fault(&nested(60, most)).unwrap().rule, "limit-exceeded");
    }
    let mut unions =
        "<x:simpleType name='u0'><x:restriction base='x:int'/></x:simpleType>".to_owned();
    for level in 1..=40 {
        let members = format!("<x:union memberTypes='u{0} u{0}'/>", level - 1);
        unions += &format!("<x:simpleType name='u{level}'>{members}</x:simpleType>");
    }
    assert_eq!(fault(&schema("", &unions)).unwrap().rule, "limit-exceeded");
}

#[test]
fn groups_that_unfold_to_a_huge_model_are_refused() {
    let mut groups =
        "<x:group name='g0'><x:sequence><x:element name='a'/></x:sequence></x:group>".to_owned();
    for level in 1..=40 {
        let twice = format!("<x:group ref='g{}'/>", level - 1).repeat(2);
        groups += &format!("<x:group name='g{level}'><x:sequence>{twice}</x:sequence></x:group>");
    }
    assert_eq!(fault(&schema("", &groups)).unwrap().rule, "limit-exceeded");
}
