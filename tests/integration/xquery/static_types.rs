//! What a schema alone says of a query.

use super::{Bench, xsd};

const SHOP: &str = "
    <xs:group name='Parties'><xs:choice>
      <xs:sequence><xs:element name='from' type='xs:string'/><xs:element name='to' type='xs:string'/></xs:sequence>
      <xs:sequence><xs:element name='to' type='xs:string'/><xs:element name='cc' type='xs:string'/></xs:sequence>
    </xs:choice></xs:group>
    <xs:element name='note' type='xs:string'/>
    <xs:element name='alert' substitutionGroup='note'/>
    <xs:element name='order'><xs:complexType>
      <xs:sequence>
        <xs:group ref='Parties'/>
        <xs:element name='line' maxOccurs='9'><xs:complexType><xs:simpleContent><xs:extension base='xs:short'>
          <xs:attribute name='sku' type='xs:token' use='required'/>
        </xs:extension></xs:simpleContent></xs:complexType></xs:element>
        <xs:element name='paid' type='xs:date' nillable='true'/>
        <xs:element ref='note' minOccurs='0'/>
      </xs:sequence>
      <xs:attribute name='id' type='xs:int' use='required'/>
      <xs:attribute name='tags' type='xs:IDREFS'/>
      <xs:attribute name='raw'/>
    </xs:complexType></xs:element>";

#[test]
fn paths_follow_the_schema() {
    Bench::typed(SHOP).check(
        "/order => element(order)*
         /order[1]/paid => element(paid, xs:date?)?
         /order[1]/@id => attribute(id, xs:int)? ~~ xquery-lenient
         data(/order[1]/to) => xs:string?
         data(/order[1]/line) => xs:short*
         data(/order/line[1]) => xs:short*
         data((//@sku)[1]) => xs:token?
         data(/order[1]/line[1]/../@id) => xs:int?
         data(/order[1]/@tags) => xs:IDREF*
         data(/order[1]/@raw) => xdt:untypedAtomic*
         xs:string(data(/order[1]/@raw)[1]) => xs:string?
         data(/order[1]/alert) => xs:string?
         data(/order[1]/*[1]) => (xs:string | xs:short | xs:date)?",
    );
}

#[test]
fn expressions_combine_types_and_numbers() {
    Bench::typed(SHOP).check(
        "() => empty()
         (1, 'a') => (xs:integer | xs:string)+
         1 instance of item() => xs:boolean
         xs:double(/order[1]/@id) => xs:double?
         max((/order/line, /order/@id)) => xs:int?
         if (/order) then 1.5 else () => xs:decimal?
         for $o in /order return xs:string($o/to) => xs:string*",
    );
}

#[test]
fn a_cast_needs_at_most_one_value_whatever_the_document_holds() {
    let content = Bench::typed(SHOP).holding("<note>5</note>");
    content.check(
        "/note cast as xs:int? !! pick one: (/note)[1]
         /note[1] cast as xs:int? => 5
         xs:string(/order[1]/line) !! this is xs:short*",
    );
    content.single_root().check("/note cast as xs:int? => 5");
    Bench::untyped().check("xs:int(/a[1]/b) !! this is xdt:untypedAtomic*\n xs:int(/a[1]/@b) =>");
}

#[test]
fn what_can_never_work_is_a_static_error() {
    Bench::typed(SHOP).check(
        "/order/lines !! did you mean line?
         /order/id !! did you mean @id?
         /order/@id/x !! attribute(id, xs:int) never has x
         data(/order[1]) !! order has complex content
         xs:string((//@raw)[1]) !! declared with no type
         data(/order/@id)/x !! needs a node
         xs:int(/order[1]/paid) !! xs:date does not cast to xs:int
         if (data(/order[1]/@id)) then 1 else 2 !! not xs:int?
         /note/text() => text()* ~~ use data()",
    );
}

#[test]
fn only_simple_content_has_a_value() {
    Bench::typed(
        "<xs:element name='any'/><xs:element name='bare' type='xs:anySimpleType'/>
         <xs:element name='prose'><xs:complexType mixed='true'><xs:attribute ref='xml:lang'/></xs:complexType></xs:element>",
    )
    .check(
        "data(/any) !! any has no type
         max(/any/x) !! x has no type
         /any/text() => text()* ~~ of no type
         xs:string(/prose[1]) !! prose has complex content
         xs:string(/bare[1]) !! declared with no type
         xs:string(/prose[1]/@xml:lang) => xs:string?",
    );
}

#[test]
fn a_wildcard_admits_by_its_namespaces_and_its_processing() {
    let open = |wildcard: &str| {
        Bench::typed(&format!(
            "<xs:element name='n' type='xs:int'/><xs:attribute name='a' type='xs:date'/>
             <xs:element name='r'><xs:complexType><xs:sequence><xs:any {wildcard}/></xs:sequence>
               <xs:attribute name='own' type='xs:byte'/><xs:anyAttribute {wildcard}/>
             </xs:complexType></xs:element>"
        ))
    };
    let declared = "data(/r/n) => xs:int*
        data(/descendant::n) => xs:int*
        data(/r/n/../@own) => xs:byte*
        data(/r[1]/@a) => xs:date?";
    open("").check(&format!(
        "{declared}\n/r/x !! never has x\n/r/@x !! never has @x"
    ));
    open("processContents='lax'")
        .check("data(/r/n) => xs:int*\ndata(/r/x) !! x has no type\ndata(/r[1]/@a) => xs:date?");
    open("processContents='skip'")
        .check("data(/r/n) => xdt:untypedAtomic*\ndata(/r[1]/@own) => xs:byte?");
    open("namespace='##other' processContents='lax'").check("/r/n !! never has n");
}

#[test]
fn a_missing_namespace_is_pointed_out() {
    let schema = xsd(
        "targetNamespace='urn:shop' elementFormDefault='qualified'",
        "<xs:element name='n' type='xs:int'/>",
    );
    Bench::with_schema(&schema).check(
        "/n !! declare namespace p=\"urn:shop\"
         declare namespace s='urn:shop'; /n !! did you mean s:n?
         declare namespace s='urn:shop'; /s:n => element(s:n, xs:int)*
         declare default element namespace 'urn:shop'; /n => element(n, xs:int)*
         /*:n[1] => element({urn:shop}n, xs:int)?",
    );
}

#[test]
fn groups_and_unions_that_double_at_each_level_cost_no_more_than_their_text() {
    let level = |n: usize| {
        let next = n + 1;
        format!(
            "<xs:group name='g{n}'><xs:choice><xs:group ref='g{next}'/><xs:group ref='g{next}'/></xs:choice></xs:group>
             <xs:simpleType name='u{n}'><xs:union memberTypes='u{next} u{next}'/></xs:simpleType>"
        )
    };
    let ends = "<xs:group name='g60'><xs:sequence><xs:element name='b' type='u0'/></xs:sequence></xs:group>
        <xs:simpleType name='u60'><xs:restriction base='xs:int'/></xs:simpleType>
        <xs:element name='a'><xs:complexType><xs:group ref='g0'/></xs:complexType></xs:element>";
    let bench = Bench::typed(&((0..60).map(level).collect::<String>() + ends));
    bench.check("data(/a[1]/b) => u60?");
    bench
        .holding("<a><b>x</b></a>")
        .check("/a !! limit-exceeded");
}
