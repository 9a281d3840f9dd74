//! How each dialect is read: what is forbidden, what has no effect, what is assumed, and files that
//! share others.

mod forbidden;
mod remarks;
mod sharing;

use crate::common::{xdr, xsd};

/// An XSD whose element `T` maps the table `T`, with `content` in its complex type.
fn xsd_table(content: &str) -> String {
    xsd(&format!(
        "<xsd:element name='T' sql:relation='T' sql:key-fields='k'>\
         <xsd:complexType>{content}<xsd:attribute name='k'/></xsd:complexType></xsd:element>"
    ))
}

/// The same, with child elements.
fn xsd_parent(children: &str) -> String {
    xsd_table(&format!("<xsd:sequence>{children}</xsd:sequence>"))
}

/// An XDR whose type `T` maps the table `T` and has `members`, followed by `other_types`.
fn xdr_table(members: &str, other_types: &str) -> String {
    xdr(&format!(
        "<ElementType name='T' sql:relation='T' sql:key-fields='k'>\
         <AttributeType name='k'/><attribute type='k'/>{members}</ElementType>{other_types}"
    ))
}
