//! XSD's rules of mapping: from the model to a view.

use smol_str::format_smolstr;

use super::model::*;
use crate::database::{Ident, Relation};
use crate::diagnostics::Finding;
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::types::{SqlType, XsdType};
use crate::view::{Builder, Dialect, Join, Kind, Limit, Node, Rows, TypeKey, Value, View, Writes};

pub fn lower(schema: &Schema) -> Result<View, Box<Finding>> {
    let mut builder = Builder::default();
    let entries = schema
        .elements
        .values()
        .filter(|element| is_entry(schema, element));
    let entries = entries
        .filter_map(|entry| element(schema, &mut builder, entry, None))
        .collect();
    builder.finish(
        Dialect::Xsd,
        entries,
        schema.span.clone(),
        |builder, key, scope| {
            let of = Type::Defined(TypeId(key.0));
            let attributes = schema
                .attributes_of(of)
                .into_iter()
                .filter_map(|member| attribute(schema, member, scope));
            let elements = schema
                .child_elements(of)
                .into_iter()
                .filter_map(|member| element(schema, builder, member, scope));
            attributes.chain(elements).collect()
        },
    )
}

/// A query may start at a global element that is constant, or that maps a table and something in it.
fn is_entry(schema: &Schema, element: &Element) -> bool {
    let (mapping, of) = (&element.mapping, schema.element_type(element));
    if is_constant(schema, mapping, of) {
        true
    } else if has_text(schema, mapping, of) {
        mapping.relation.is_some()
    } else {
        mapping.overflow_field.is_some() || has_members(schema, of)
    }
}

fn is_constant(schema: &Schema, mapping: &Annotations, of: Type) -> bool {
    mapping
        .constant
        .or_else(|| schema.complex(of)?.constant)
        .unwrap_or(false)
}

/// Simple types and simple content map to a column; any other type only if `sql:field` says so.
fn has_text(schema: &Schema, mapping: &Annotations, of: Type) -> bool {
    mapping.field.is_some()
        || schema
            .complex(of)
            .is_none_or(|complex| complex.simple_content)
}

fn has_members(schema: &Schema, of: Type) -> bool {
    !schema.attributes_of(of).is_empty() || !schema.child_elements(of).is_empty()
}

/// The annotations of a reference, completed by those of the global declaration.
fn combine(reference: &Annotations, global: &Annotations) -> Annotations {
    let (near, far) = (reference.clone(), global.clone());
    Annotations {
        relation: near.relation.or(far.relation),
        field: near.field.or(far.field),
        constant: near.constant.or(far.constant),
        mapped: near.mapped.or(far.mapped),
        hide: near.hide.or(far.hide),
        key_fields: near.key_fields.or(far.key_fields),
        limit_value: if near.limit_field.is_some() {
            near.limit_value
        } else {
            near.limit_value.or(far.limit_value)
        },
        limit_field: near.limit_field.or(far.limit_field),
        overflow_field: near.overflow_field.or(far.overflow_field),
        prefix: near.prefix.or(far.prefix),
        use_cdata: near.use_cdata.or(far.use_cdata),
        url: near.url.or(far.url),
        datatype: near.datatype.or(far.datatype),
        identity: near.identity.or(far.identity),
        guid: near.guid.or(far.guid),
        max_depth: near.max_depth.or(far.max_depth),
        relationships: if near.relationships.is_empty() {
            far.relationships
        } else {
            near.relationships
        },
    }
}

fn element(
    schema: &Schema,
    builder: &mut Builder,
    element: &Element,
    scope: Option<&Relation>,
) -> Option<Node> {
    let declaration = schema.element_declaration(element);
    let combined = element
        .is_reference
        .then(|| combine(&element.mapping, &declaration.mapping));
    let (mapping, of) = (
        combined.as_ref().unwrap_or(&element.mapping),
        schema.element_type(element),
    );
    if mapping.mapped == Some(false) {
        return None;
    }
    let mut node = if is_constant(schema, mapping, of) {
        let constant = Node::new(
            element.name.clone(),
            Kind::Element,
            Rows::Constant,
            element.span.clone(),
        );
        Node {
            hidden: mapping.hide == Some(true),
            ..constant
        }
    } else {
        let text = has_text(schema, mapping, of);
        let own_table =
            (!text && scope.is_none()).then(|| Relation::from_xml_name(&element.name.local));
        let mut node = mapped(
            schema,
            (&element.name, Kind::Element, &element.span),
            mapping,
            own_table,
            scope,
        );
        node.value = text.then(|| value(schema, &element.name, mapping, of));
        node.overflow.clone_from(&mapping.overflow_field);
        node.max_depth = mapping.max_depth;
        node.writes.default.clone_from(&declaration.default);
        if matches!(node.rows, Rows::Table { .. }) {
            node.keys = mapping.key_fields.clone().unwrap_or_default();
        }
        node
    };
    if let (Type::Defined(id), Some(_)) = (of, schema.complex(of)) {
        node.content = Some(builder.content(TypeKey(id.0), node.rows.table(scope)));
    }
    Some(node)
}

fn attribute(schema: &Schema, attribute: &Attribute, scope: Option<&Relation>) -> Option<Node> {
    let declaration = schema.attribute_declaration(attribute);
    let combined = attribute
        .is_reference
        .then(|| combine(&attribute.mapping, &declaration.mapping));
    let mapping = combined.as_ref().unwrap_or(&attribute.mapping);
    if mapping.mapped == Some(false) {
        return None;
    }
    let mut node = mapped(
        schema,
        (&attribute.name, Kind::Attribute, &attribute.span),
        mapping,
        None,
        scope,
    );
    node.value = Some(Value {
        cdata: false,
        ..value(
            schema,
            &attribute.name,
            mapping,
            schema.attribute_type(attribute),
        )
    });
    node.writes.default = attribute
        .default
        .clone()
        .or_else(|| declaration.default.clone());
    Some(node)
}

/// A node with its rows. Its table is `sql:relation`, or else where its relationships end, or else `own_table`.
fn mapped(
    schema: &Schema,
    (name, kind, span): (&Name, Kind, &Span),
    mapping: &Annotations,
    own_table: Option<Relation>,
    scope: Option<&Relation>,
) -> Node {
    let relationships = mapping.relationships.iter().filter_map(|used| match used {
        RelationshipUse::Named(name) => schema.relationships.get(name),
        RelationshipUse::Inline(inline) => Some(&**inline),
    });
    let relationships: Vec<_> = relationships.collect();
    let last = relationships.last().map(|last| last.child.clone());
    let rows = match mapping.relation.clone().or(last).or(own_table) {
        None => Rows::Enclosing,
        Some(relation) if relationships.is_empty() && Some(&relation) == scope => Rows::Enclosing,
        Some(relation) => Rows::Table {
            relation,
            joins: scope.map_or(Vec::new(), |scope| joins(&relationships, scope)),
        },
    };
    Node {
        limit: mapping.limit_field.clone().map(|column| Limit {
            column,
            value: mapping.limit_value.clone(),
        }),
        hidden: mapping.hide == Some(true),
        writes: Writes {
            default: None,
            identity: mapping.identity.clone(),
            guid: mapping.guid.clone(),
            inverse: relationships
                .iter()
                .any(|relationship| relationship.inverse),
        },
        ..Node::new(name.clone(), kind, rows, span.clone())
    }
}

/// A relationship without `parent` starts where the one before it ends, or at the enclosing table.
fn joins(relationships: &[&Relationship], scope: &Relation) -> Vec<Join> {
    let starts =
        std::iter::once(scope).chain(relationships.iter().map(|relationship| &relationship.child));
    let join = |(relationship, start): (&&Relationship, &Relation)| Join {
        parent: relationship.parent.as_ref().unwrap_or(start).clone(),
        parent_key: relationship.parent_key.clone(),
        child: relationship.child.clone(),
        child_key: relationship.child_key.clone(),
    };
    relationships.iter().zip(starts).map(join).collect()
}

fn value(schema: &Schema, name: &Name, mapping: &Annotations, of: Type) -> Value {
    let builtin = match schema.builtin(of) {
        // Text beside child elements has no type.
        XsdType::AnyType if schema.complex(of).is_some() => XsdType::AnySimpleType,
        builtin => builtin,
    };
    let (typing, xsd_type) = (
        builtin.typing(),
        Some(builtin).filter(|builtin| *builtin != XsdType::AnySimpleType),
    );
    Value {
        column: mapping
            .field
            .clone()
            .unwrap_or_else(|| Ident::from_xml_name(&name.local)),
        typing,
        type_name: xsd_type.map(|builtin| format_smolstr!("xsd:{}", builtin.name())),
        xsd_type,
        datatype: mapping.datatype.clone(),
        sql_type: mapping.datatype.as_deref().and_then(SqlType::parse),
        prefix: mapping
            .prefix
            .clone()
            .filter(|_| typing.takes_prefix())
            .unwrap_or_default(),
        cdata: mapping.use_cdata == Some(true),
        url: mapping.url == Some(true),
    }
}

impl Schema {
    /// Whether some element or attribute of this name has `sql:mapped="false"`.
    pub fn leaves_unmapped(&self, name: &str) -> bool {
        let types = || (0..self.types.len()).map(|at| Type::Defined(TypeId(at)));
        let elements = types()
            .flat_map(|of| self.child_elements(of))
            .chain(self.elements.values());
        let attributes = types()
            .flat_map(|of| self.attributes_of(of))
            .chain(self.attributes.values());
        let mut all = elements
            .map(|e| (&e.name, &e.mapping))
            .chain(attributes.map(|a| (&a.name, &a.mapping)));
        all.any(|(own, mapping)| own.local == name && mapping.mapped == Some(false))
    }
}
