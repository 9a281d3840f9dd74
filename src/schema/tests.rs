//! What the readers put in the model and the view that no query shows.

use std::sync::Arc;

use super::*;
use crate::input::source::Source;
use crate::input::xml::Document;
use crate::view::{Aspect, Kind};

fn xdr_text(body: &str) -> String {
    let (xdr, dt, sql) = (ns::XDR, ns::DATATYPES, ns::XML_SQL);
    let namespaces = format!("xmlns='{xdr}' xmlns:dt='{dt}' xmlns:sql='{sql}'");
    format!("<Schema {namespaces} xmlns:l='x-schema:library'>{body}</Schema>")
}

fn xsd_text(namespace: &str, body: &str) -> String {
    let namespaces = format!("xmlns='{}' xmlns:sql='{}'", ns::XSD, ns::MAPPING);
    format!("<schema {namespaces} xmlns:l='urn:l' targetNamespace='{namespace}'>{body}</schema>")
}

fn mapping_with(text: &str, files: &Files, entries: Entries) -> Mapping {
    let source = Source::from_text("schema", text);
    let document = Document::parse(&source).unwrap();
    let options = Options::default();
    let mut findings = Vec::new();
    let root = document.root().unwrap();
    let parts = files.parts(root, None);
    let model = Model::read(root, &parts, entries, &options, &mut findings);
    let model = model.unwrap_or_else(|| panic!("{findings:#?}"));
    Mapping::lower(model, &options, &mut findings).unwrap()
}

fn mapping(text: &str) -> Mapping {
    mapping_with(text, &Files::in_memory(), Entries::All)
}

/// Each of 50 schemas uses one type of a library of 50, and holds none of its other types.
fn assert_library_is_shared(library: &str, user: impl Fn(usize) -> String) {
    let files = Files::in_memory();
    files.insert(Source::from_text("library", library));
    let mut first = None;
    for at in 0..50 {
        let mapping = mapping_with(&user(at), &files, Entries::OwnAnd(&[]));
        let types = match &mapping.model {
            Model::Xdr(schema) => schema.element_types.len(),
            Model::Xsd(schema) => schema.types.len(),
        };
        assert_eq!(types, 2);
        let [entry] = &mapping.view.entries[..] else {
            panic!("{:?}", mapping.view.entries);
        };
        let row = &mapping.view.children(entry)[0];
        let column = &mapping.view.children(row)[0];
        assert_eq!(column.name.local, format!("c{at}"));
        let first = first.get_or_insert(Arc::clone(&column.span.source));
        assert!(Arc::ptr_eq(&column.span.source, first));
    }
    for (entries, count) in [(Entries::OwnAnd(&["T7", "Unknown"]), 2), (Entries::All, 51)] {
        let view = mapping_with(&user(0), &files, entries).view;
        assert_eq!(view.entries.len(), count);
    }
}

#[test]
fn an_xdr_library_is_loaded_once_and_copied_only_where_it_is_reached() {
    let declare = |at| {
        format!(
            "<ElementType name='T{at}'><AttributeType name='c{at}'/><attribute type='c{at}'/></ElementType>"
        )
    };
    let library: String = (0..50).map(declare).collect();
    assert_library_is_shared(&xdr_text(&library), |at| {
        xdr_text(&format!(
            "<ElementType name='Root' sql:is-constant='1'><element type='l:T{at}'/></ElementType>"
        ))
    });
}

#[test]
fn an_xsd_library_is_loaded_once_and_copied_only_where_it_is_reached() {
    let declare = |at| {
        format!(
            "<element name='T{at}'><complexType><attribute name='c{at}'/></complexType></element>"
        )
    };
    let library: String = (0..50).map(declare).collect();
    assert_library_is_shared(&xsd_text("urn:l", &library), |at| {
        let body = format!(
            "<import namespace='urn:l' schemaLocation='library'/><element name='Root' sql:is-constant='1'>\
             <complexType><sequence><element ref='l:T{at}'/></sequence></complexType></element>"
        );
        xsd_text("urn:user", &body)
    });
}

#[test]
fn xdr_has_defaults_but_nothing_fixed() {
    let view = mapping(&xdr_text(
        "<ElementType name='T'>\
         <AttributeType name='a' default='x' required='yes'/><attribute type='a'/>\
         <AttributeType name='b' default='x'/><attribute type='b' default=''/>\
         <AttributeType name='c' sql:id-prefix='C-'/><attribute type='c'/>\
         <AttributeType name='d'/><attribute type='d' sql:map-field='0'/></ElementType>",
    ))
    .view;
    let [a, b, c] = view.children(&view.entries[0]) else {
        panic!("{view:?}");
    };
    assert_eq!(a.writes.default.as_deref(), Some("x"));
    assert_eq!(a.writes.fixed, None);
    assert_eq!(b.writes.default.as_deref(), Some(""));
    assert_eq!(c.writes.prefix, "C-");
    assert_eq!(c.value.as_ref().unwrap().prefix, "");
    let (kind, name) = &view.contents[0].unmapped[0];
    assert_eq!((*kind, name.local.as_str()), (Kind::Attribute, "d"));
}

#[test]
fn xsd_keeps_fixed_apart_and_inverse_for_each_join() {
    let text = xsd_text(
        "urn:l",
        "<annotation><appinfo>\
         <sql:relationship name='Down' parent-key='k' child='Link' child-key='t'/>\
         <sql:relationship name='Up' parent-key='u' child='U' child-key='k' inverse='true'/></appinfo></annotation>\
         <element name='T'><complexType><sequence>\
         <element name='u' type='int' nillable='true' sql:relationship='Down Up'/></sequence>\
         <attribute name='a' fixed='x' sql:identity=' ignore '/></complexType></element>",
    );
    let view = mapping(&text).view;
    let [a, u] = view.children(&view.entries[0]) else {
        panic!("{view:?}");
    };
    assert_eq!(a.writes.default, None);
    assert_eq!(a.writes.fixed.as_deref(), Some("x"));
    assert_eq!(a.writes.identity.as_deref(), Some("ignore"));
    assert!(u.writes.nillable);
    assert_eq!(u.writes.inverse_joins, [false, true]);
    assert!(text[u.stated_at(Aspect::Join(1)).range()].contains("name='Up'"));
    assert!(text[u.stated_at(Aspect::Field).range()].contains("name='u'"));
}

#[test]
fn a_reference_can_turn_off_the_guid_of_its_declaration() {
    let body = "<attribute name='g' sql:guid='generate'/><element name='T'><complexType>\
        <sequence minOccurs='+1'/><attribute ref='l:g' sql:guid='useValue'/></complexType></element>";
    let view = mapping(&xsd_text("urn:l", body)).view;
    assert_eq!(view.children(&view.entries[0])[0].writes.guid, None);
}

#[test]
fn no_comment_or_description_is_lost() {
    let schema = xdr_text(
        "<ElementType name='T'><!--1--><group><!--2--><description>3</description></group>\
         <!--4--><extends/><!--5--><datatype><!--6--></datatype></ElementType>",
    );
    let text = format!("<?style sheet?><!--before-->{schema}<!--after-->");
    let Model::Xdr(schema) = mapping(&text).model else {
        panic!("the schema is XDR");
    };
    let root = &schema.units[0].notes;
    assert_eq!(root.instructions, ["<?style sheet?>"]);
    assert_eq!(root.comments, ["before"]);
    assert_eq!(root.closing_comments, ["after"]);
    let inner = &schema.element_types[0].notes;
    let mut comments = inner.closing_comments.clone();
    comments.sort();
    assert_eq!(comments, ["1", "2", "4", "5", "6"]);
    assert_eq!(inner.description_markup.len(), 1);
}
