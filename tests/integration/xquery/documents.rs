//! Typing a document, and printing its nodes.

use super::{Bench, XSI, restriction};

const BOX: &str = "
    <xs:element name='weight' type='xs:decimal' default='1.0' nillable='true'/>
    <xs:element name='box'><xs:complexType>
      <xs:sequence>
        <xs:element ref='weight' maxOccurs='2'/>
        <xs:element name='extra' minOccurs='0'/>
      </xs:sequence>
      <xs:attribute name='id' type='xs:byte' use='required'/>
      <xs:attribute name='open' type='xs:boolean' default='0'/>
    </xs:complexType></xs:element>";

#[test]
fn a_typed_value_has_its_defaults_and_canonical_forms() {
    Bench::typed(BOX)
        .holding("<box id='+07'>\n <weight/> <weight>2.50</weight>\n</box>")
        .check(
            r#"/ => <box id="7" open="false"><weight>1</weight><weight>2.5</weight></box>
           /box/@* => id="7" open="false" ~~ xquery-lenient"#,
        );
}

#[test]
fn open_content_is_typed_where_the_schema_declares_it() {
    Bench::typed(BOX)
        .holding("<box id='1'><weight/><extra a='01'>x<weight>03</weight><b>03</b></extra></box>")
        .check(
            "data(/box/extra/*) !! box has complex content
         /box/extra/* => <weight>3</weight><b>03</b>
         data(/box/extra/weight) => 3
         data(/box/extra/@a) => 01",
        );
}

#[test]
fn a_value_that_the_column_could_not_hold_is_refused() {
    for (document, cause) in [
        ("<Box/>", "did you mean box?"),
        ("<box xmlns='urn:a'/>", "another namespace"),
        ("<box><weight/></box>", "lacks the required attribute id"),
        ("<box id='300'><weight/></box>", "id cannot be \"300\""),
        ("<box id='1' opne='1'><weight/></box>", "did you mean open?"),
        ("<box id='1'/>", "at least 1 of weight"),
        (
            "<box id='1'><weight/><weight/><weight/></box>",
            "at most 2 of weight",
        ),
        ("<box id='1'><wieght/></box>", "did you mean weight?"),
        ("<box id='1'>hello<weight/></box>", "cannot hold text"),
        ("<weight><box/></weight>", "no element box here"),
        ("<box XSI id='1' xsi:nil='true'/>", "not nillable"),
        (
            "<weight XSI xsi:nil='true'>1</weight>",
            "nil but has content",
        ),
        ("<weight XSI xsi:type='Heavy'/>", "Heavy is no type derived"),
        ("<weight>", "ill-formed-xml"),
    ] {
        Bench::typed(BOX)
            .holding(&document.replace("XSI", XSI))
            .check(&format!("1 !! {cause}"));
    }
}

#[test]
fn a_value_must_still_be_valid_in_canonical_form() {
    let types = restriction("Zip", "xs:int", "pattern=[0-9]{5}")
        + &restriction("Bit", "xs:boolean", "pattern=0|1")
        + "<xs:element name='zip' type='Zip'/><xs:element name='bit' type='Bit'/>
           <xs:element name='zips'><xs:simpleType><xs:list itemType='Zip'/></xs:simpleType></xs:element>";
    for (document, outcome) in [
        ("<zip> 10501 </zip>", "=> <zip>10501</zip>"),
        (
            "<zip>00501</zip>",
            "!! stored as \"501\", and then it breaks the pattern",
        ),
        ("<zips>10501 00501</zips>", "!! breaks the pattern"),
        ("<bit>1</bit>", "!! stored as \"true\""),
    ] {
        Bench::typed(&types)
            .holding(document)
            .check(&format!("/ {outcome}"));
    }
}

#[test]
fn only_a_content_column_holds_several_roots() {
    let bench = Bench::typed(BOX).holding("<weight>1</weight><weight>2</weight>");
    bench.check("data(/weight) => 1 2");
    bench
        .single_root()
        .check("data(/weight) !! second top-level element");
}

#[test]
fn results_are_well_formed_xml() {
    let document = "<p:a xmlns:p='urn:p' xmlns='urn:d'><b p:c='\"&#9;' xml:lang='de'>1 &lt; 2<c xmlns=''/><?go?></b></p:a>";
    Bench::untyped().holding(document).check(
        r#"/*/* => <b xmlns:p="urn:p" xmlns="urn:d" p:c="&quot;&#x09;" xml:lang="de">1 &lt; 2<c xmlns=""/><?go?></b>
           //c => <c xmlns:p="urn:p"/>
           (1, 'a&amp;') => 1 a&amp;"#,
    );
}
