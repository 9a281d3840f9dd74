//! XSD's rules of mapping: from the model to a view.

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
        let mapped = Mapped::element(schema, global);
        if mapped.is_entry(global) {
            entries.push(element(&mapped, global, &mut builder, None));
        }
    }
    let span = schema.span.clone();
    let mut view = builder.finish(Dialect::Xsd, entries, span, |builder, key, scope| {
        members(schema, builder, key, scope)
    })?;
    if !schema.annotated {
        view.ignored_annotations = schema.misspelled_annotations.clone();
    }
    Ok(view)
}

/// A type has a second key, past those of all types, for its use on an `xml` column. There it has
/// only attributes.
fn type_key(schema: &Schema, id: TypeId, holds_markup: bool) -> TypeKey {
    if holds_markup {
        TypeKey(schema.types.len() + id.0)
    } else {
        TypeKey(id.0)
    }
}

fn members(
    schema: &Schema,
    builder: &mut Builder,
    key: TypeKey,
    scope: Option<&Relation>,
) -> Members {
    let holds_markup = key.0 >= schema.types.len();
    let of = Type::Defined(TypeId(key.0 % schema.types.len()));
    let mut members = Members::default();
    let attributes = schema.attributes_of(of);
    members.nodes.reserve(attributes.len());
    for attribute in attributes {
        let mapped = Mapped::attribute(schema, attribute);
        if mapped.is_unmapped() {
            members
                .unmapped
                .push((Kind::Attribute, attribute.name.clone()));
        } else {
            members.nodes.push(node(&mapped, scope));
        }
    }
    if holds_markup {
        return members;
    }
    for child in schema.child_elements(of) {
        let mapped = Mapped::element(schema, child);
        if mapped.is_unmapped() {
            members.unmapped.push((Kind::Element, child.name.clone()));
        } else {
            members.nodes.push(element(&mapped, child, builder, scope));
        }
    }
    members
}

fn element(
    mapped: &Mapped,
    element: &Element,
    builder: &mut Builder,
    scope: Option<&Relation>,
) -> Node {
    let schema = mapped.schema;
    let mut node = node(mapped, scope);
    let declaration = schema.element_declaration(element);
    let writes = Writes {
        nillable: declaration.nillable,
        is_abstract: declaration.is_abstract,
        ..Writes::clone(&node.writes)
    };
    node.writes = writes.into();
    if let Type::Defined(id) = mapped.of
        && mapped.complex().is_some()
    {
        let key = type_key(schema, id, mapped.holds_markup());
        let table = node.rows.table(scope);
        node.content = Some(builder.content(key, table, &schema.types[id.0].span));
    }
    node
}

/// An element or attribute, without what is inside it.
fn node(mapped: &Mapped, scope: Option<&Relation>) -> Node {
    let mapping = &*mapped.mapping;
    let mut node = Node::new(
        mapped.name.clone(),
        mapped.kind,
        Rows::Constant,
        mapped.span.clone(),
    );
    node.hidden = mapping.hide == Some(true);
    node.fault = forbidden::fault(mapped).map(Box::new);
    if mapped.is_constant() {
        return node;
    }
    let relationships = mapped.schema.relationships_of(mapping);
    if mapped.is_column() {
        node.value = Some(value(mapped));
    } else {
        node.rows_implied = !mapping.names_table();
    }
    node.rows = if node.rows_implied && scope.is_none() {
        Rows::Table {
            relation: Relation::from_xml_name(&mapped.name.local),
            joins: Vec::new(),
        }
    } else {
        rows(mapping, &relationships, scope)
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
    node.stated_elsewhere = stated_elsewhere(mapped, &relationships);

    let joined = &relationships[..node.rows.joins().len()];
    let writes = Writes {
        default: mapped.default.filter(|_| !mapped.is_fixed).cloned(),
        fixed: mapped.default.filter(|_| mapped.is_fixed).cloned(),
        identity: mapping.identity.clone(),
        guid: mapping.guid.clone(),
        prefix: mapping.prefix.clone().unwrap_or_default(),
        inverse_joins: joined.iter().map(|it| it.inverse).collect(),
        ..Writes::default()
    };
    node.writes = writes.into();
    node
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
        None => Ident::from_xml_name(&mapped.name.local),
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
    let Some((global, span)) = mapped.global else {
        return stated;
    };
    stated.push((Aspect::Type, span.clone()));
    for ((aspect, near), (_, far)) in aspects(mapped.own).into_iter().zip(aspects(global)) {
        if far && !near {
            stated.push((aspect, span.clone()));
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

impl Schema {
    /// Whether some element or attribute of this name has `sql:mapped="false"`.
    pub fn leaves_unmapped(&self, name: &str) -> bool {
        let is_off =
            |own: &str, mapping: &Annotations| own == name && mapping.mapped == Some(false);
        let mut elements = self.all_elements().into_iter();
        let mut attributes = self.all_attributes().into_iter();
        elements.any(|element| is_off(&element.name.local, &element.mapping))
            || attributes.any(|attribute| is_off(&attribute.name.local, &attribute.mapping))
    }
}
