//! XDR's rules of mapping: from the model to a view.

use smol_str::SmolStr;

use super::model::*;
use crate::database::{Ident, Relation};
use crate::diagnostics::Finding;
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::types::{SqlType, Typing, XdrType};
use crate::view::{
    Aspect, Builder, Dialect, Kind, Members, Node, Rows, TypeKey, Value, View, Writes,
};

pub fn lower(schema: &Schema) -> Result<View, Box<Finding>> {
    let mut builder = Builder::default();
    let mut entries = Vec::new();
    for target in schema.entries() {
        let declared = &schema.element_types[target];
        let own = &declared.mapping;
        let entry = element(schema, &mut builder, target, own, &declared.span, None);
        entries.push(entry);
    }
    let span = schema.units[0].span.clone();
    builder.finish(Dialect::Xdr, entries, span, |builder, key, scope| {
        members(schema, builder, &schema.element_types[key.0], scope)
    })
}

fn members(
    schema: &Schema,
    builder: &mut Builder,
    owner: &ElementType,
    scope: Option<&Relation>,
) -> Members {
    let elements = owner.children.elements();
    let mut nodes = Vec::with_capacity(owner.attributes.len() + elements.len());
    let mut unmapped = Vec::new();
    for used in &owner.attributes {
        let name = schema.attribute_name(owner, used);
        if used.mapping.map_field == Some(false) {
            unmapped.push((Kind::Attribute, name));
        } else {
            nodes.push(attribute(name, used, scope));
        }
    }
    for used in elements {
        let declared = &schema.element_types[used.target];
        let mapping = used.mapping.over(&declared.mapping);
        if mapping.map_field == Some(false) {
            unmapped.push((Kind::Element, schema.element_name(declared)));
            continue;
        }
        let mut node = element(schema, builder, used.target, &mapping, &used.span, scope);
        node.stated_elsewhere = used.stated_elsewhere.clone();
        let inherited = used.mapping.inherited_from(&declared.mapping);
        for aspect in inherited.chain(declared.datatype.base.and(Some(Aspect::Type))) {
            node.stated_elsewhere.reserve_exact(1);
            node.stated_elsewhere.push((aspect, declared.span.clone()));
        }
        nodes.push(node);
    }
    Members { nodes, unmapped }
}

fn element(
    schema: &Schema,
    builder: &mut Builder,
    target: usize,
    mapping: &Annotations,
    span: &Span,
    scope: Option<&Relation>,
) -> Node {
    let declared = &schema.element_types[target];
    let name = schema.element_name(declared);
    let mut node = Node::new(name, Kind::Element, Rows::Constant, span.clone());
    if !mapping.constant {
        node.rows = rows(mapping, scope);
        if declared.is_column(mapping) {
            map_column(&mut node, declared.datatype.base, mapping, None);
        } else {
            node.rows_implied = mapping.relation.is_none() && mapping.joins.is_empty();
        }
        if node.rows_implied && scope.is_none() {
            node.rows = Rows::Table {
                relation: Relation::from_xml_name(&declared.name),
                joins: Vec::new(),
            };
        }
        node.limit = mapping.limit.clone().map(Box::new);
        node.overflow.clone_from(&mapping.overflow_field);
        if node.rows != Rows::Enclosing {
            node.keys = mapping.key_fields.clone().unwrap_or_default();
        }
    }
    if declared.has_members() {
        let table = node.rows.table(scope);
        node.content = Some(builder.content(TypeKey(target), table, &declared.span));
    }
    node
}

fn attribute(name: Name, used: &AttributeUse, scope: Option<&Relation>) -> Node {
    let mapping = &used.mapping;
    let rows = rows(mapping, scope);
    let mut node = Node::new(name, Kind::Attribute, rows, used.span.clone());
    map_column(&mut node, used.datatype.base, mapping, used.default.clone());
    node.limit = mapping.limit.clone().map(Box::new);
    node.stated_elsewhere = used.stated_elsewhere.clone();
    node
}

/// A node's table is `sql:relation`, or else where its relationships end.
fn rows(mapping: &Annotations, scope: Option<&Relation>) -> Rows {
    let end = mapping.joins.last().map(|last| &last.child);
    let Some(relation) = mapping.relation.as_ref().or(end) else {
        return Rows::Enclosing;
    };
    let joins = match scope {
        // With no table around it, as under a constant entry point, a relationship has nothing to
        // join.
        None => Vec::new(),
        Some(scope) if relation == scope && mapping.joins.is_empty() => return Rows::Enclosing,
        Some(_) => mapping.joins.clone(),
    };
    Rows::Table {
        relation: relation.clone(),
        joins,
    }
}

fn map_column(
    node: &mut Node,
    base: Option<XdrType>,
    mapping: &Annotations,
    default: Option<SmolStr>,
) {
    let typing = base.map_or(Typing::Raw, XdrType::typing);
    let column = match &mapping.field {
        Some(field) => field.clone(),
        None => Ident::from_xml_name(&node.name.local),
    };
    let prefix = match &mapping.id_prefix {
        Some(prefix) if typing.takes_prefix() => prefix.clone(),
        _ => Default::default(),
    };
    node.value = Some(Value {
        column,
        typing,
        type_name: base.map(|base| base.name().into()),
        xsd_type: base.map(XdrType::xsd),
        datatype: mapping.datatype.clone(),
        sql_type: mapping.datatype.as_deref().and_then(SqlType::parse),
        prefix,
        cdata: mapping.use_cdata == Some(true),
        url: mapping.url_encode == Some(true),
    });
    let ignored = mapping.ignored_prefix.as_ref();
    let written_prefix = mapping.id_prefix.as_ref().or(ignored);
    let writes = Writes {
        default,
        prefix: written_prefix.cloned().unwrap_or_default(),
        ..Writes::default()
    };
    node.writes = writes.into();
}
