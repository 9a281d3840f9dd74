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
fn blanks_in_a_nil_element_are_not_content() {
    Bench::typed(BOX)
        .holding(&format!("<weight {XSI} xsi:nil='1'>\n</weight>"))
        .check("data(/weight) =>");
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
        ("<box><weight/></box>", "required attribute 'id' is missing"),
        ("<box id='300'><weight/></box>", "id cannot be \"300\""),
        ("<box id='1' opne='1'><weight/></box>", "did you mean open?"),
        ("<box id='1'/>", "one of these next: weight"),
        (
            "<box id='1'><weight/><weight/><weight/></box>",
            "order and number",
        ),
        ("<box id='1'><wieght/></box>", "did you mean weight?"),
        (
            "<box id='1'><extra/><weight/></box>",
            "no element extra here",
        ),
        ("<box id='1'>hello<weight/></box>", "text was found"),
        ("<weight><box/></weight>", "no element box here"),
        ("<box XSI id='1' xsi:nil='true'/>", "not nillable"),
        (
            "<weight XSI xsi:nil='true'>1</weight>",
            "nilled but has non-empty content",
        ),
        (
            "<weight XSI xsi:type='Heavy'/>",
            "'Heavy' specified in xsi:type",
        ),
        ("<weight XSI xsi:nil='maybe'/>", "maybe"),
        (
            "<other XSI xmlns:xs='http://www.w3.org/2001/XMLSchema' xsi:type='xs:string'/>",
            "no global element other",
        ),
        ("<weight>", "ill-formed-xml"),
    ] {
        Bench::typed(BOX)
            .holding(&document.replace("XSI", XSI))
            .check(&format!("1 !! {cause}"));
    }
}

#[test]
fn choices_wildcards_fixed_values_and_ids_are_validated() {
    let schema = |process: &str| {
        format!(
            "<xs:element name='n' type='xs:int'/><xs:attribute name='g' type='xs:int'/>
             <xs:element name='r'><xs:complexType>
               <xs:sequence>
                 <xs:choice><xs:element name='n' type='xs:string'/><xs:element name='b' fixed='x'/></xs:choice>
                 <xs:any namespace='##local' processContents='{process}' minOccurs='0'/>
               </xs:sequence>
               <xs:attribute name='id' type='xs:ID'/><xs:attribute name='to' type='xs:IDREF'/>
               <xs:anyAttribute processContents='{process}'/>
             </xs:complexType></xs:element>"
        )
    };
    for (process, document, outcome) in [
        (
            "strict",
            "<r g='01'><n>01</n><n>01</n></r>",
            "=> <r g=\"1\"><n>01</n><n>1</n></r>",
        ),
        (
            "skip",
            "<r g='01'><b/><n>x</n></r>",
            "=> <r g=\"01\"><b/><n>x</n></r>",
        ),
        (
            "lax",
            "<r><b/><z><n>01</n></z></r>",
            "=> <r><b/><z><n>1</n></z></r>",
        ),
        ("lax", "<r><b/><z><n>x</n></z></r>", "!! n cannot be \"x\""),
        (
            "lax",
            "<r><b/><z xmlns='urn:z'/></r>",
            "!! no element {urn:z}z here",
        ),
        ("strict", "<r><n/><b/></r>", "!! no global element b"),
        ("strict", "<r z='1'><b/></r>", "!! no attribute z here"),
        ("strict", "<r/>", "!! lacks a required child"),
        ("strict", "<r><b>y</b></r>", "!! fixed value"),
        (
            "strict",
            "<r id='a'><b/></r><r id='a'><b/></r>",
            "!! duplicate ID",
        ),
        ("strict", "<r to='a'><b/></r>", "!! does not match any ID"),
        (
            "strict",
            "<r to='a'><b/></r><r id='a'><b/></r>",
            "=> <r to=\"a\"><b/></r><r id=\"a\"><b/></r>",
        ),
        ("strict", "", "=>"),
    ] {
        Bench::typed(&schema(process))
            .holding(document)
            .check(&format!("/ {outcome}"));
    }
}

#[test]
fn a_documents_values_are_matched_by_xsds_own_patterns() {
    let schema = restriction("T", "xs:string", r"pattern=\i\c*|[0-9-[5]]$")
        + "<xs:element name='t' type='T'/>";
    for (text, outcome) in [
        ("é1", "=> é1"),
        ("4$", "=> 4$"),
        ("5$", "!! pattern"),
        ("a b", "!! pattern"),
    ] {
        Bench::typed(&schema)
            .holding(&format!("<t>{text}</t>"))
            .check(&format!("data(/t) {outcome}"));
    }
}

#[test]
fn simple_content_keeps_to_a_simple_type_that_is_defined_in_place() {
    let schema = "
        <xs:complexType name='Text'><xs:simpleContent><xs:extension base='xs:string'/></xs:simpleContent></xs:complexType>
        <xs:element name='e'><xs:complexType><xs:simpleContent><xs:restriction base='Text'>
          <xs:simpleType><xs:restriction base='xs:string'>
            <xs:whiteSpace value='collapse'/><xs:pattern value='[a-z]'/>
          </xs:restriction></xs:simpleType>
        </xs:restriction></xs:simpleContent></xs:complexType></xs:element>";
    let holding = |document| Bench::typed(schema).holding(document);
    holding("<e> a </e>").check("/ => <e>a</e>");
    holding("<e>9</e>").check("/ !! breaks the pattern [a-z]");

    // Its whiteSpace is nearer than that of the base.
    let on_spaced = schema.replace("extension base='xs:string'", "extension base='Spaced'")
        + &restriction("Spaced", "xs:string", "whiteSpace=replace");
    let bench = Bench::typed(&on_spaced).holding("<e> a </e>");
    bench.check("/ => <e>a</e>");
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
