//! XSD's rules of mapping: from the model to a view.

use std::iter::zip;

use smol_str::SmolStr;

use super::forbidden;
use super::mapped::Mapped;
use super::model::*;
use crate::database::{Ident, Relation};
use crate::diagnostics::Finding;
use crate::input::source::Span;
use crate::types::{SqlType, XsdType};
use crate::view::{
    Aspect, Builder, Dialect, Join, Kind, Limit, Members, Node, Rows, TypeKey, Value, View, Writes,
};

pub fn lower(schema: &Schema) -> Result<View, Box<Finding>> {
    let mut builder = Builder::default();
    let mut entries = Vec::new();
    for global in schema.elements.values().take(schema.entry_count) {
        let mapped = Mapped::new(schema, global);
        if mapped.is_entry() {
            entries.push(node(&mapped, &mut builder, None));
        }
    }
    let span = schema.span.clone();
    builder.finish(Dialect::Xsd, entries, span, |builder, key, scope| {
        members(schema, builder, key, scope)
    })
}

/// The members of the type with this key. A type has a second key, past those of all types, for its
/// use on an `xml` column. There it has only attributes.
fn members(
    schema: &Schema,
    builder: &mut Builder,
    key: TypeKey,
    scope: Option<&Relation>,
) -> Members {
    let holds_markup = key.0 >= schema.types.len();
    let of = Type::Defined(TypeId(key.0 % schema.types.len()));
    let mut declarations = schema.attributes_of(of);
    if !holds_markup {
        declarations.extend(schema.child_elements(of));
    }
    let mut members = Members::default();
    members.nodes.reserve(declarations.len());
    for member in declarations {
        let mapped = Mapped::new(schema, member);
        if mapped.is_unmapped() {
            members.unmapped.push((member.kind, member.name.clone()));
        } else {
            members.nodes.push(node(&mapped, builder, scope));
        }
    }
    members
}

fn node(mapped: &Mapped, builder: &mut Builder, scope: Option<&Relation>) -> Node {
    let Mapped { schema, own, .. } = mapped;
    let mut node = Node::new(own.name.clone(), own.kind, Rows::Constant, own.span.clone());
    node.hidden = mapped.mapping.hide == Some(true);
    node.fault = forbidden::fault(mapped).map(Box::new);
    let mut writes = Writes::default();
    if !mapped.is_constant() {
        let relationships = schema.relationships_of(&mapped.mapping);
        map_data(&mut node, mapped, &relationships, scope);
        writes = writes_of(mapped, &relationships[..node.rows.joins().len()]);
    }
    writes.nillable = mapped.global.nillable;
    writes.is_abstract = mapped.global.is_abstract;
    node.writes = writes.into();
    if let (Kind::Element, Type::Defined(id)) = (own.kind, mapped.of)
        && mapped.complex().is_some()
    {
        let mut key = TypeKey(id.0);
        if mapped.holds_markup() {
            key.0 += schema.types.len();
        }
        let table = node.rows.table(scope);
        node.content = Some(builder.content(key, table, &schema.types[id.0].span));
    }
    node
}

/// Gives a node that is not constant its rows and its column.
fn map_data(node: &mut Node, mapped: &Mapped, chain: &[&Relationship], scope: Option<&Relation>) {
    let mapping = &*mapped.mapping;
    if mapped.is_column() {
        node.value = Some(value(mapped));
    } else {
        node.rows_implied = !mapping.names_table();
    }
    node.rows = if node.rows_implied && scope.is_none() {
        Rows::Table {
            relation: Relation::from_xml_name(&node.name.local),
            joins: Vec::new(),
        }
    } else {
        rows(mapping, chain, scope)
    };
    if let Some(column) = &mapping.limit_field {
        let limit = Limit::new(column.clone(), mapping.limit_value.clone());
        node.limit = Some(Box::new(limit));
    }
    if node.rows != Rows::Enclosing {
        node.keys = mapping.key_fields.clone().unwrap_or_default();
    }
    node.overflow.clone_from(&mapping.overflow_field);
    node.max_depth = mapping.max_depth;
    node.stated_elsewhere = stated_elsewhere(mapped, chain);
}

fn writes_of(mapped: &Mapped, joined: &[&Relationship]) -> Writes {
    let mapping = &mapped.mapping;
    let mut writes = Writes {
        identity: mapping.identity.clone(),
        guid: (mapping.generates_guid == Some(true)).then(|| "generate".into()),
        prefix: mapping.prefix.clone().unwrap_or_default(),
        inverse_joins: joined.iter().map(|it| it.inverse).collect(),
        ..Writes::default()
    };
    match mapped.with_default() {
        declared if declared.is_fixed => writes.fixed = declared.default.clone(),
        declared => writes.default = declared.default.clone(),
    }
    writes
}

/// A node's table is `sql:relation`, or else where its relationships end.
fn rows(mapping: &Annotations, relationships: &[&Relationship], scope: Option<&Relation>) -> Rows {
    let end = relationships.last().map(|last| &last.child);
    match mapping.relation.as_ref().or(end) {
        None => Rows::Enclosing,
        Some(relation) if relationships.is_empty() && Some(relation) == scope => Rows::Enclosing,
        Some(relation) => Rows::Table {
            relation: relation.clone(),
            joins: scope.map_or(Vec::new(), |scope| joins(relationships, scope)),
        },
    }
}

/// A relationship without `parent` starts where the one before it ends, or at the enclosing table.
fn joins(relationships: &[&Relationship], scope: &Relation) -> Vec<Join> {
    let mut joins = Vec::with_capacity(relationships.len());
    let mut start = scope;
    for relationship in relationships {
        joins.push(Join {
            parent: relationship.parent.as_ref().unwrap_or(start).clone(),
            parent_key: relationship.parent_key.clone(),
            child: relationship.child.clone(),
            child_key: relationship.child_key.clone(),
        });
        start = &relationship.child;
    }
    joins
}

fn value(mapped: &Mapped) -> Value {
    let mapping = &mapped.mapping;
    let builtin = mapped.builtin();
    let xsd_type = (builtin != XsdType::AnySimpleType).then_some(builtin);
    let column = match &mapping.field {
        Some(field) => field.clone(),
        None => Ident::from_xml_name(&mapped.own.name.local),
    };
    Value {
        column,
        typing: builtin.typing(),
        type_name: xsd_type.map(|builtin| SmolStr::from_iter(["xsd:", builtin.name()])),
        xsd_type,
        datatype: mapping.datatype.clone(),
        sql_type: mapping.datatype.as_deref().and_then(SqlType::parse),
        // XDR's page says that a prefix on a type other than an id is ignored. XSD's page does not.
        prefix: mapping.prefix.clone().unwrap_or_default(),
        cdata: mapping.use_cdata == Some(true),
        url: mapping.url == Some(true),
    }
}

fn stated_elsewhere(mapped: &Mapped, relationships: &[&Relationship]) -> Vec<(Aspect, Span)> {
    let mut stated = Vec::new();
    for (hop, relationship) in relationships.iter().enumerate() {
        stated.push((Aspect::Join(hop), relationship.span.clone()));
    }
    if let Type::Defined(id) = mapped.of
        && mapped.is_column()
    {
        stated.push((Aspect::Type, mapped.schema.types[id.0].span.clone()));
    }
    let Mapped { own, global, .. } = mapped;
    if own.is_reference {
        stated.push((Aspect::Type, global.span.clone()));
        for ((aspect, near), (_, far)) in zip(aspects(&own.mapping), aspects(&global.mapping)) {
            if far && !near {
                stated.push((aspect, global.span.clone()));
            }
        }
    }
    stated
}

/// Whether the annotations state each aspect.
fn aspects(mapping: &Annotations) -> [(Aspect, bool); 7] {
    [
        (Aspect::Relation, mapping.relation.is_some()),
        (Aspect::Field, mapping.field.is_some()),
        (Aspect::Limit, mapping.limit_field.is_some()),
        (Aspect::Keys, mapping.key_fields.is_some()),
        (Aspect::Overflow, mapping.overflow_field.is_some()),
        (Aspect::MaxDepth, mapping.max_depth.is_some()),
        (Aspect::Datatype, mapping.datatype.is_some()),
    ]
}
