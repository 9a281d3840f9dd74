//! `CREATE XML SCHEMA COLLECTION`, and what it refuses or narrows.

use std::path::PathBuf;

use tempfile::TempDir;
use xdr2xsd::{CollectionName, Options, Refusal, Translation};

use super::{restriction, words, write, xsd};

/// The first file is the schema.
fn script(files: &[(&str, &str)]) -> Result<Translation, Refusal> {
    let folder = TempDir::new().unwrap();
    let paths: Vec<_> = files
        .iter()
        .map(|(name, text)| write(&folder, name, text))
        .collect();
    xdr2xsd::collection(&paths[0], &"Forms".parse().unwrap(), &Options::default())
}

fn of(body: &str) -> Result<Translation, Refusal> {
    script(&[("a.xsd", &xsd("", body)), ("b.xsd", &xsd("", ""))])
}

fn element(content: &str) -> String {
    format!("<xs:element name='e'><xs:complexType>{content}</xs:complexType></xs:element>")
}

fn union(members: &str) -> String {
    format!("<xs:simpleType name='U'><xs:union memberTypes='{members}'/></xs:simpleType>")
}

fn list(item: &str) -> String {
    format!("<xs:simpleType name='L'><xs:list itemType='{item}'/></xs:simpleType>")
}

fn extension(content: &str, base: &str) -> String {
    format!(
        "<xs:complexType name='T'><xs:{content}><xs:extension base='{base}'/></xs:{content}></xs:complexType>"
    )
}

#[test]
fn each_limit_of_the_server_is_one_error_that_names_its_place() {
    let constraint = |kind| {
        format!(
            "<xs:element name='e'><xs:{kind} name='k'><xs:selector xpath='.'/></xs:{kind}></xs:element>"
        )
    };
    let unmixed = "<xs:complexType name='M' mixed='true'/>".to_owned()
        + &element("<xs:simpleContent><xs:restriction base='M'/></xs:simpleContent>");
    for (body, expected) in [
        (
            "<xs:include schemaLocation='b.xsd'/>".into(),
            "the schema has an xsd:include",
        ),
        (
            "<xs:redefine schemaLocation='b.xsd'/>".into(),
            "the schema has an xsd:redefine",
        ),
        (constraint("key"), "the element e has an xsd:key,"),
        (constraint("keyref"), "the element e has an xsd:keyref"),
        (constraint("unique"), "the element e has an xsd:unique"),
        (
            restriction("K", "xs:ID", "") + "<xs:element name='e' type='K'/>",
            "e is an element of the type xsd:ID,",
        ),
        (
            element("<xs:simpleContent><xs:extension base='xs:IDREF'/></xs:simpleContent>"),
            "the type xsd:IDREF,",
        ),
        (
            "<xs:element name='e' type='xs:IDREFS'/>".into(),
            "xsd:NMTOKENS",
        ),
        (
            element("<xs:attribute name='a' type='xs:NOTATION'/>"),
            "the attribute a of e uses xsd:NOTATION",
        ),
        (
            restriction("Q", "xs:QName", ""),
            "the type Q restricts xsd:QName",
        ),
        (
            union("xs:int xs:date") + &restriction("R", "U", ""),
            "the type R restricts a union",
        ),
        (union("xs:int xs:QName"), "xsd:QName as a member"),
        (
            element("<xs:choice><xs:annotation/></xs:choice>"),
            "nothing to choose",
        ),
        (element("<xs:anyAttribute namespace=''/>"), "##local"),
        (unmixed, "restricts mixed content"),
        (
            restriction("F", "xs:float", "enumeration=NaN"),
            "has the value NaN",
        ),
        (
            list("xs:float") + "<xs:element name='e' type='L' default='1 NaN'/>",
            "has the value 1 NaN",
        ),
        (
            union("xs:date xs:float") + "<xs:element name='e' type='U' default='NaN'/>",
            "has the value NaN",
        ),
        (
            restriction("D", "xs:duration", "maxInclusive=P10000D"),
            "has the value P10000D",
        ),
        (
            "<xs:element name='h' type='xs:float'/>
             <xs:element name='e' substitutionGroup='h' default='NaN'/>"
                .into(),
            "the element e has the value NaN",
        ),
        (
            "<xs:attribute name='a' type='xs:double' default='NaN'/>".into(),
            "has the value NaN",
        ),
        (
            restriction(
                "C",
                "xs:string",
                "pattern=[a-z] enumeration=a enumeration=B",
            ),
            "value B against its own pattern",
        ),
        (
            restriction("Z", "xs:int", "pattern=[0-9]{3} enumeration=007"),
            "stored as 7",
        ),
        (
            element("<xs:sequence maxOccurs='2147483648'/>"),
            "maxOccurs beyond 32 bits",
        ),
        (
            restriction("L", "xs:string", "maxLength=99999999999999999999"),
            "maxLength beyond 32 bits",
        ),
        (
            "<xs:element name='e' block='extension extension'/>".into(),
            "repeats extension in block",
        ),
        (
            "<xs:complexType name='T' final='restriction restriction'/>".into(),
            "repeats restriction in final",
        ),
        (
            format!("<xs:element name='{}'/>", "n".repeat(1_001)),
            "more than 1000 characters",
        ),
        ("<xs:element name='\u{20000}'/>".into(), "surrogate pair"),
        (
            "<xs:notation name='gif' system='viewer'/>".into(),
            "has an xsd:notation",
        ),
        (
            restriction("D", "xs:decimal", "totalDigits=39"),
            "allows 39 digits",
        ),
        (
            restriction("D", "xs:decimal", "fractionDigits=11"),
            "11 digits after",
        ),
        (
            restriction("D", "xs:decimal", "totalDigits=38")
                + &restriction("E", "D", "fractionDigits=2"),
            "E allows 36 digits before",
        ),
        (
            restriction("Y", "xs:dateTime", "minInclusive=-0001-01-01T00:00:00"),
            "has the value -0001",
        ),
        (
            "<xs:attribute name='a' type='xs:float' fixed='1e39'/>".into(),
            "has the value 1e39",
        ),
        (
            list("xs:QName") + &union("L xs:date"),
            "xsd:QName as a member",
        ),
        (
            "<xs:attribute name='q' type='xs:QName'/>".to_owned()
                + &element("<xs:attribute ref='q' fixed='x'/>"),
            "QName with a fixed value",
        ),
        (
            restriction("K", "xs:ID", "") + &list("K"),
            "is a list of xsd:ID",
        ),
        (
            extension("simpleContent", "xs:IDREF"),
            "T extends xsd:IDREF",
        ),
        (
            extension("complexContent", "xs:anyType"),
            "T extends xsd:anyType",
        ),
        (
            element("<xs:attribute name='a' use='prohibited'/>"),
            "prohibits the attribute a",
        ),
    ] {
        let refusal = of(&body).expect_err(&body);
        let errors = refusal.to_string();
        assert!(
            errors.lines().count() == 1 && errors.contains(expected),
            "{body}\n{errors}"
        );
        assert!(words(&refusal.findings).contains("collection-refused"));
    }
}

#[test]
fn what_stops_just_short_of_a_limit_passes_in_silence() {
    for body in [
        element("<xs:attribute name='a' type='xs:ID'/>"),
        element("<xs:choice minOccurs='0'/>"),
        element("<xs:attribute ref='xml:lang'/>").replace(
            "<xs:element",
            "<xs:import namespace='http://www.w3.org/XML/1998/namespace'/><xs:element",
        ),
        list("xs:IDREF"),
        restriction("D", "xs:decimal", "totalDigits=38"),
        restriction("D", "xs:decimal", "totalDigits=38 fractionDigits=10"),
        restriction("Y", "xs:gYear", "minInclusive=-0500"),
        element("<xs:sequence maxOccurs='2147483647'><xs:any namespace='##local'/></xs:sequence>"),
        restriction("S", "xs:string", "pattern=N.N enumeration=NaN"),
        union("xs:float xs:string") + "<xs:element name='e' type='U' default='NaN'/>",
        restriction("D", "xs:decimal", "totalDigits=28 fractionDigits=10")
            + "<xs:element name='e' type='D'/>",
        restriction(
            "D",
            "xs:decimal",
            "minInclusive=0 maxExclusive=9 fractionDigits=4",
        ) + "<xs:element name='e' type='D'/>",
        format!("<xs:element name='{}' type='xs:long'/>", "é".repeat(1_000)),
        "<xs:annotation><xs:appinfo><xs:key/></xs:appinfo></xs:annotation>".into(),
    ] {
        assert_eq!(words(&of(&body).expect(&body).findings), "", "{body}");
    }
}

#[test]
fn narrowed_and_uncastable_nodes_are_warned_of() {
    let typed = |name: &str| element(&format!("<xs:attribute name='a' type='{name}'/>"));
    for (body, expected) in [
        (
            typed("xs:decimal"),
            "collection-narrowed: the attribute a of e is an xsd:decimal",
        ),
        (typed("xs:time"), "100 ns"),
        (union("xs:int xs:dateTime") + &typed("U"), "100 ns"),
        (typed("xs:duration"), "1 ms"),
        (
            typed("xs:IDREFS"),
            "uncastable-node: the attribute a of e is a list (xsd:IDREFS)",
        ),
        (typed("xs:NMTOKENS"), "xsd:NMTOKENS"),
        (typed("xs:ENTITIES"), "xsd:ENTITIES"),
        (typed("xs:QName"), "is an xsd:QName"),
        (
            restriction("B", "xs:boolean", "pattern=0|1"),
            "canonical-pattern: the type B",
        ),
    ] {
        let warnings = words(&of(&body).unwrap().findings);
        assert!(
            warnings.lines().count() == 1 && warnings.contains(expected),
            "{body}\n{warnings}"
        );
    }
}

#[test]
fn a_count_must_not_be_ambiguous() {
    let occurs = |mark: &str| match mark {
        "" => "",
        "?" => "minOccurs='0'",
        "*" => "minOccurs='0' maxOccurs='unbounded'",
        "1-3" => "maxOccurs='3'",
        _ => "minOccurs='3' maxOccurs='3'",
    };
    for (group, children, count, is_refused) in [
        ("sequence", "a1-3", "*", true),
        ("sequence", "a*", "3", true),
        ("sequence", "a? b?", "1-3", true),
        ("sequence", "a? b*", "1-3", true),
        ("choice", "a b1-3", "*", true),
        ("sequence", "a? b?", "*", false),
        ("sequence", "a*", "*", false),
        ("sequence", "a?", "1-3", false),
        ("sequence", "a b*", "1-3", false),
        ("sequence", "a3", "1-3", false),
        ("choice", "a? b?", "1-3", false),
    ] {
        let child =
            |word: &str| format!("<xs:element name='{}' {}/>", &word[..1], occurs(&word[1..]));
        let parts: String = children.split(' ').map(child).collect();
        let body = format!("<xs:group name='g'><xs:{group}>{parts}</xs:{group}></xs:group>")
            + &element(&format!("<xs:group ref='g' {}/>", occurs(count)));
        let errors = of(&body).err().map(|refusal| refusal.to_string());
        let is_counted = errors.map(|errors| errors.contains("counted in two ways"));
        assert_eq!(is_counted, is_refused.then_some(true), "{body}");
    }
}

#[test]
fn attributes_with_no_type_are_reported_once() {
    let attributes = "<xs:attribute name='a'/><xs:attribute name='b' type='xs:anySimpleType'/>
        <xs:attribute name='c' type='xs:string'/><xs:attribute ref='g'/>";
    let body = element(attributes) + "<xs:attribute name='g'/>";
    let warnings = words(&of(&body).unwrap().findings);
    assert_eq!(warnings.lines().count(), 1, "{warnings}");
    assert!(warnings.starts_with("uncastable-node: the attribute a of e and 2 more have no type"));
    assert!(warnings.contains("2006") && warnings.contains("xsd:string"));
}

#[test]
fn the_servers_own_namespaces_are_reserved() {
    let schema = xsd("targetNamespace='urn:schemas-microsoft-com:xml-sql'", "");
    let errors = script(&[("a.xsd", &schema)]).unwrap_err().to_string();
    assert!(errors.contains("SQL Server's own namespaces"), "{errors}");
}

#[test]
fn the_literal_holds_the_root_element_alone() {
    let schema = xsd("", "\r\n<!-- C:\\\r\nGO\r\n-->");
    let file = format!("<?xml version='1.0' encoding='utf-8'?>\r\n<!-- <!ENTITY -->{schema}\r\n");
    let expected = "CREATE XML SCHEMA COLLECTION Forms AS N'\n\
        <xs:schema xmlns:xs=''http://www.w3.org/2001/XMLSchema'' >\n<!-- C:&#92;\n&#71;O\n--></xs:schema>\n';\n";
    assert_eq!(script(&[("a.xsd", &file)]).unwrap().text, expected);

    let with_entity = format!(
        "<!DOCTYPE xs:schema [<!ENTITY n 'e'>]>{}",
        xsd("", "<xs:element name='&n;'/>")
    );
    assert!(
        script(&[("a.xsd", &with_entity)])
            .unwrap_err()
            .to_string()
            .contains("declares entities")
    );
}

#[test]
fn imported_files_come_first_once_each_and_are_checked() {
    let importing = |own: &str, other: &str, body: &str| {
        let import = format!("<xs:import namespace='urn:{other}' schemaLocation='{other}.xsd'/>");
        xsd(
            &format!("targetNamespace='urn:{own}'"),
            &(import.repeat(2) + body),
        )
    };
    let with = |body| {
        script(&[
            ("a.xsd", &importing("a", "b", "")),
            ("b.xsd", &importing("b", "a", body)),
        ])
    };
    let text = with("").unwrap().text;
    let order: Vec<_> = text
        .split("targetNamespace=''")
        .skip(1)
        .map(|rest| &rest[..5])
        .collect();
    assert_eq!(order, ["urn:b", "urn:a"]);

    let finding = with(&restriction("Q", "xs:QName", ""))
        .unwrap_err()
        .findings
        .remove(0);
    assert!(
        finding.location.path.ends_with("b.xsd") && finding.message.contains("restricts xsd:QName")
    );
}

#[test]
fn several_schemas_may_import_each_other_by_namespace_alone() {
    let folder = TempDir::new().unwrap();
    let schema = |file: &str, own: &str, import: &str, body: &str| {
        let attributes = format!("targetNamespace='urn:{own}' xmlns:a='urn:a' xmlns:b='urn:b'");
        write(
            &folder,
            file,
            &xsd(&attributes, &format!("<xs:import {import}/>{body}")),
        )
    };
    let a_body = restriction("A", "xs:int", "")
        + "<xs:attribute name='x'/><xs:element name='a' type='b:B'/>";
    let a = schema("a.xsd", "a", "namespace='urn:b'", &a_body);
    let b_body = restriction("B", "a:A", "") + "<xs:attribute name='y'/>";
    let b = schema(
        "b.xsd",
        "b",
        "namespace='urn:a' schemaLocation='a.xsd'",
        &b_body,
    );
    let more = schema(
        "more.xsd",
        "b",
        "namespace='urn:a'",
        "<xs:element name='m' type='b:B'/>",
    );
    let bad = schema(
        "bad.xsd",
        "b",
        "namespace='urn:a'",
        "<xs:element name='m' type='a:A' default='x'/>",
    );
    let plain = write(&folder, "plain.xdr", &xdr("", "<ElementType name='P'/>"));
    let collection = |paths: &[&PathBuf]| {
        xdr2xsd::collection_of(paths, &"c".parse().unwrap(), &Options::default())
    };

    for paths in [[&a, &b, &more, &plain, &a], [&plain, &more, &b, &b, &plain]] {
        let script = collection(&paths).unwrap();
        assert_eq!(script.text.matches(":schema>").count(), 4);
        assert_eq!(
            words(&script.findings)
                .matches("and 1 more have no type")
                .count(),
            1
        );
    }
    let refusal = collection(&[&a, &b, &bad]).unwrap_err();
    let error = refusal.findings.last().unwrap();
    assert!(error.rule == "invalid-xsd" && error.location.path.ends_with("bad.xsd"));
    assert!(words(&collection(&[&a]).unwrap_err().findings).contains("the import of urn:b"));
    assert!(words(&collection(&[]).unwrap_err().findings).contains("not-a-schema"));
}

#[test]
fn a_pattern_must_be_in_xsds_syntax() {
    let refusal = of(&restriction("P", "xs:string", "pattern=a+?")).unwrap_err();
    assert!(words(&refusal.findings).contains("the pattern a+? is not valid"));
    assert!(of(&restriction("P", "xs:string", r"pattern=$\p{IsGreek}")).is_ok());
}

#[test]
fn a_name_stays_a_name() {
    let printed = |text: &str| {
        text.parse::<CollectionName>()
            .ok()
            .map(|name| name.to_string())
    };
    assert_eq!(
        printed("x AS N''; DROP TABLE t --").unwrap(),
        "[x AS N''; DROP TABLE t --]"
    );
    assert_eq!(printed("[dbo].Order").unwrap(), "dbo.[Order]");
    for text in [
        "",
        "db.dbo.Forms",
        "[open",
        "a\nGO",
        "$(x)",
        &"n".repeat(129),
    ] {
        assert_eq!(printed(text), None, "{text}");
    }
}

fn xdr(attributes: &str, body: &str) -> String {
    let namespaces =
        "xmlns='urn:schemas-microsoft-com:xml-data' xmlns:dt='urn:schemas-microsoft-com:datatypes'";
    format!("<Schema {namespaces} {attributes}>{body}</Schema>")
}

#[test]
fn an_xdr_is_judged_by_the_xsd_that_it_converts_to() {
    let mapping = "xmlns:sql='urn:schemas-microsoft-com:xml-sql'";
    let typed = |name: &str| {
        script(&[(
            "a.xdr",
            &xdr(
                mapping,
                &format!(
                    "<ElementType name='Key' dt:type='{name}'/><ElementType name='Lock'><element type='Key'/></ElementType>"
                ),
            ),
        )])
    };
    assert!(typed("i2").unwrap().text.contains("xsd:short"));

    let refusal = typed("idref").unwrap_err();
    let finding = refusal
        .findings
        .iter()
        .find(|finding| finding.rule == "collection-refused")
        .unwrap();
    assert!(
        finding.location.path.starts_with("<XSD of ")
            && finding.message.starts_with("the element Key")
    );
}

#[test]
fn linked_xdr_schemas_are_converted_first() {
    let folder = TempDir::new().unwrap();
    let kit = "<ElementType name='Kit' content='eltOnly' model='closed'><element type='p:Cost'/></ElementType>";
    let kit = write(
        &folder,
        "kit.xdr",
        &xdr("xmlns:p='x-schema:parts.xml'", kit),
    );
    write(
        &folder,
        "parts.xml",
        &xdr(
            "",
            "<ElementType name='Cost' content='textOnly' dt:type='int'/>",
        ),
    );
    let name = "Kits".parse().unwrap();
    let options = Options::default();
    let out = folder.path().join("out");
    assert!(
        xdr2xsd::collection(&kit, &name, &options)
            .unwrap_err()
            .to_string()
            .contains("run xdr2xsd convert")
    );

    xdr2xsd::convert(&[kit], &out, &options).unwrap();
    let text = xdr2xsd::collection(&out.join("kit.xsd"), &name, &options)
        .unwrap()
        .text;
    assert!(text.find("name=\"Cost\"").unwrap() < text.find("name=\"Kit\"").unwrap());
}

#[test]
fn a_template_without_a_schema_is_refused_with_a_reason() {
    let template =
        "<r xmlns:sql='urn:schemas-microsoft-com:xml-sql'><sql:query>SELECT 1</sql:query></r>";
    assert!(words(&script(&[("t.xml", template)]).unwrap_err().findings).contains("not-a-schema"));
}

#[test]
fn an_xsd_that_does_not_compile_gives_no_statement() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.xsd");
    let schema = "<x:schema xmlns:x='http://www.w3.org/2001/XMLSchema'><x:element name='a' type='x:short' default='x'/></x:schema>";
    std::fs::write(&path, schema).unwrap();
    let refusal =
        xdr2xsd::collection(&path, &"c".parse().unwrap(), &Default::default()).unwrap_err();
    assert_eq!(refusal.findings[0].rule, "invalid-xsd");
}
