//! `instance of`.

use super::{Bench, XSI};

const FLEET: &str = "
    <xs:complexType name='Vehicle'>
      <xs:sequence>
        <xs:element name='seats' type='xs:short' minOccurs='0' nillable='true'/>
        <xs:element name='plate' type='xs:token' minOccurs='0'/>
      </xs:sequence>
      <xs:attribute name='year' type='xs:int'/>
      <xs:attribute name='due'><xs:simpleType><xs:union memberTypes='xs:date xs:boolean'/></xs:simpleType></xs:attribute>
    </xs:complexType>
    <xs:complexType name='Truck'><xs:complexContent><xs:extension base='Vehicle'>
      <xs:sequence><xs:element name='load' type='xs:float'/></xs:sequence>
    </xs:extension></xs:complexContent></xs:complexType>
    <xs:element name='v' type='Vehicle'/>";

fn fleet() -> Bench {
    Bench::typed(FLEET).holding(&format!(
        "<v year='1999' due='2005-06-01'><seats>4</seats></v>
         <v {XSI} xsi:type='Truck' due='false'><seats xsi:nil='true'/><load>7.5</load></v>
         <v><plate>K 1</plate></v>"
    ))
}

#[test]
fn a_value_is_an_instance_of_its_type_and_its_ancestors() {
    fleet().check(
        "data(/v[1]/seats) instance of xs:short => true
         data(/v[1]/seats) instance of xs:decimal => true
         data(/v[1]/seats) instance of xdt:anyAtomicType => true
         data(/v[1]/seats) instance of xs:byte => false
         data(/v[1]/seats) instance of xs:double => false
         data(/v[1]/seats) instance of xdt:untypedAtomic => false
         /v[1]/seats instance of xs:short => false
         data(/v[1]/@year) instance of xs:long? => true",
    );
}

#[test]
fn a_nil_element_has_the_empty_sequence_as_its_value() {
    fleet().check(
        "data(/v[1]/seats) instance of empty() => false
         data(/v[2]/seats) instance of empty() => true
         /v[2]/seats instance of empty() => false
         data(/v[2]/seats) instance of xs:short => false
         data(/v[2]/seats) instance of xs:short? => true",
    );
}

#[test]
fn a_union_has_the_type_of_the_first_member_that_fits() {
    fleet().check(
        "for $due in data(/v/@due) return $due instance of xs:date => true false
         for $due in data(/v/@due) return $due instance of xs:boolean => false true",
    );
}

#[test]
fn both_the_type_and_the_number_must_match() {
    Bench::untyped().check(
        "'a' instance of xs:integer? => false
         () instance of item() => false
         () instance of xs:date? => true
         (1, 2) instance of xs:integer? => false ~~ at most one item
         (1, 2) instance of xs:integer+ => true ~~ at most one item
         (1, 'a') instance of xs:integer* => false ~~ at most one item
         () instance of item()+ => false ~~ at most one item",
    );
}

#[test]
fn each_node_is_of_one_kind() {
    let bench = Bench::untyped().holding("<!--top--><log level='2'> <?page 1?> ready </log>");
    let kinds = [
        ("document-node", "/log[1]/.."),
        ("comment", "/node()[1]"),
        ("element", "/node()[2]"),
        ("attribute", "/log[1]/@level"),
        ("processing-instruction", "/log[1]/node()[1]"),
        ("text", "/log[1]/node()[last()]"),
    ];
    for (kind, path) in kinds {
        for (other, _) in kinds {
            bench.check(&format!(
                "{path} instance of {other}() => {}",
                kind == other
            ));
        }
        bench.check(&format!(
            "{path} instance of node() => true
             {path} instance of item() => true
             data({path}) instance of item() => true
             data({path}) instance of node() => false"
        ));
    }
    bench.check(
        "data(/log[1]) instance of xdt:untypedAtomic => true
         data(/log[1]) instance of xs:string => false
         /log[1] instance of element(log, xdt:untyped?) => true
         /log[1] instance of element(*, xs:string?) => false
         /log[1]/@level instance of attribute(level, xdt:untypedAtomic) => true",
    );
}

#[test]
fn elements_are_tested_by_name_and_type() {
    fleet().check(
        "for $v in /v return $v/*[1] instance of element(seats) => true true false
         for $v in /v return $v/*[1] instance of element(seats, xs:int?) => true true false
         for $v in /v return $v/*[1] instance of element(*, xs:string?) => false false true
         /v[1]/seats instance of element(seats, xs:byte?) => false
         /v[1]/plate instance of element(plate)? => true
         for $v in /v return $v instance of element(*, Truck?) => false true false
         for $v in /v return $v instance of element(v, Vehicle?) => true true true
         /v[1] instance of element(*, xdt:untyped?) => false
         data(/v/load) => 7.5",
    );
}

#[test]
fn attributes_are_tested_by_name_and_type() {
    fleet().check(
        "for $a in /v/@* return $a instance of attribute(year) => true false false
         for $a in /v/@* return $a instance of attribute(year, xs:integer) => true false false
         for $a in /v/@* return $a instance of attribute(*, xs:long) => true false false
         /v[1]/@year instance of attribute(year, xs:short) => false
         FOR $a IN /v[2]/@* RETURN IF ($a instance of attribute (year)) THEN 'dated' ELSE () =>",
    );
}

#[test]
fn the_forms_that_the_server_lacks_are_refused() {
    fleet().check(
        "/v[1]/.. instance of document-node(element(v)) !! write document-node()
         /node()[1] instance of processing-instruction('page') !! write processing-instruction()
         /v[1] instance of element(v, Vehicle) !! write Vehicle?
         /v[1] instance of element(*, Vehicle) !! write Vehicle?
         /v[1] instance of schema-element(v) !! no sequence type schema-element()
         /v[1]/@year instance of schema-attribute(year) !! no sequence type schema-attribute()
         () instance of empty-sequence() !! write empty()
         /v[1] instance of Vehicle !! element(*, TYPE?)
         data(/v/@xsi:type) !! lets no query read xsi:type
         data(/v/seats/@xsi:nil) !! lets no query read xsi:nil
         /v[1] instance of attribute(xsi:nil) !! lets no query read xsi:nil",
    );
}
