//! XDR's rules of mapping: from the model to a view.

use super::model::*;
use crate::database::{Ident, Relation};
use crate::diagnostics::Finding;
use crate::input::source::Span;
use crate::types::{SqlType, Typing, XdrType};
use crate::view::{Builder, Dialect, Kind, Node, Rows, TypeKey, Value, View};

pub fn lower(schema: &Schema) -> Result<View, Box<Finding>> {
    let mut builder = Builder::default();
    let mut entries = Vec::new();
    for (target, declared) in schema
        .element_types
        .iter()
        .enumerate()
        .filter(|(_, declared)| declared.is_entry())
    {
        entries.extend(element(
            schema,
            &mut builder,
            target,
            &declared.mapping,
            &declared.span,
            None,
        ));
    }
    builder.finish(
        Dialect::Xdr,
        entries,
        schema.units[0].span.clone(),
        |builder, key, scope| {
            let owner = &schema.element_types[key.0];
            let attributes = owner
                .attributes
                .iter()
                .filter_map(|used| attribute(schema, owner, used, scope));
            let elements = owner.children.elements().into_iter().filter_map(|used| {
                let mapping = used
                    .mapping
                    .over(&schema.element_types[used.target].mapping);
                element(schema, builder, used.target, &mapping, &used.span, scope)
            });
            attributes.chain(elements).collect()
        },
    )
}

fn element(
    schema: &Schema,
    builder: &mut Builder,
    target: usize,
    mapping: &Annotations,
    span: &Span,
    scope: Option<&Relation>,
) -> Option<Node> {
    if mapping.map_field == Some(false) {
        return None;
    }
    let declared = &schema.element_types[target];
    let mut node = Node::new(
        schema.element_name(declared),
        Kind::Element,
        Rows::Constant,
        span.clone(),
    );
    if !mapping.constant {
        let column = declared.is_column(mapping);
        node.rows = match rows(mapping, scope) {
            Rows::Enclosing if scope.is_none() && !column => Rows::Table {
                relation: Relation::from_xml_name(&declared.name),
                joins: Vec::new(),
            },
            rows => rows,
        };
        node.limit.clone_from(&mapping.limit);
        node.overflow.clone_from(&mapping.overflow_field);
        node.value = column.then(|| value(&declared.name, declared.datatype.base, mapping));
        if node.rows != Rows::Enclosing {
            node.keys = mapping.key_fields.clone().unwrap_or_default();
        }
    }
    node.content = declared
        .has_members()
        .then(|| builder.content(TypeKey(target), node.rows.table(scope)));
    Some(node)
}

fn attribute(
    schema: &Schema,
    owner: &ElementType,
    used: &AttributeUse,
    scope: Option<&Relation>,
) -> Option<Node> {
    let mapping = &used.mapping;
    if mapping.map_field == Some(false) {
        return None;
    }
    let mut node = Node::new(
        schema.attribute_name(owner, used),
        Kind::Attribute,
        rows(mapping, scope),
        used.span.clone(),
    );
    node.limit.clone_from(&mapping.limit);
    node.value = Some(value(&node.name.local, used.datatype.base, mapping));
    node.writes.default.clone_from(&used.default);
    Some(node)
}

fn rows(mapping: &Annotations, scope: Option<&Relation>) -> Rows {
    let stated = mapping
        .relation
        .as_ref()
        .or(mapping.joins.last().map(|last| &last.child));
    match (stated, scope) {
        (None, _) => Rows::Enclosing,
        // With no table around it, as under a constant entry point, a relationship has nothing to join.
        (Some(relation), None) => Rows::Table {
            relation: relation.clone(),
            joins: Vec::new(),
        },
        (Some(relation), Some(scope)) if relation == scope && mapping.joins.is_empty() => {
            Rows::Enclosing
        }
        (Some(relation), Some(_)) => Rows::Table {
            relation: relation.clone(),
            joins: mapping.joins.clone(),
        },
    }
}

fn value(name: &str, base: Option<XdrType>, mapping: &Annotations) -> Value {
    let typing = base.map_or(Typing::Raw, XdrType::typing);
    Value {
        column: mapping
            .field
            .clone()
            .unwrap_or_else(|| Ident::from_xml_name(name)),
        typing,
        type_name: base.map(|base| base.name().into()),
        xsd_type: base.map(XdrType::xsd),
        datatype: mapping.datatype.clone(),
        sql_type: mapping.datatype.as_deref().and_then(SqlType::parse),
        prefix: mapping
            .id_prefix
            .clone()
            .filter(|_| typing.takes_prefix())
            .unwrap_or_default(),
        cdata: mapping.use_cdata == Some(true),
        url: mapping.url_encode == Some(true),
    }
}

impl Schema {
    /// Whether some element or attribute of this name has `sql:map-field="0"`.
    pub fn leaves_unmapped(&self, name: &str) -> bool {
        let off =
            |own: &str, mapping: &Annotations| own == name && mapping.map_field == Some(false);
        self.element_types.iter().any(|owner| {
            off(&owner.name, &owner.mapping)
                || owner
                    .attributes
                    .iter()
                    .any(|used| off(&self.attribute_types[used.target].name, &used.mapping))
                || owner
                    .children
                    .elements()
                    .iter()
                    .any(|used| off(&self.element_types[used.target].name, &used.mapping))
        })
    }
}
