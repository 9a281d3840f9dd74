//! A view made ready for writing: names are indexed, and tables and columns are numbers.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conversion::{WriteConversion, Writer};
use super::data::is_same_name;
use super::field::{Field, default_of};
use super::order;
use super::row::Sent;
use super::table::{ColumnId, Reference, TableId, Tables};
use crate::database::Relation;
use crate::database::catalog::Catalog;
use crate::diagnostics::{Finding, Level, Location};
use crate::input::xml::Name;
use crate::view::{Content, Fault, Kind, Node, Rows, View};

pub struct Plan<'v> {
    pub tables: Tables,
    /// The elements that may appear outside every record.
    pub starts: ChildActions<'v>,
    /// Those of an element that has none.
    no_members: ChildActions<'v>,
    /// By the view's contents.
    contents: Vec<ChildActions<'v>>,
}

/// What one element or attribute does when the data has it.
pub struct NodeAction<'v> {
    pub node: &'v Node,
    /// The node's kind, namespace and local name.
    name: (Kind, &'v str, &'v str),
    /// The table in which it opens a record. Without one, its columns are in the record around it.
    pub opens: Option<TableId>,
    /// The relationships that lead there from the record around it.
    pub links: Vec<Link>,
    pub field: Option<Field<'v>>,
    pub limit: Option<(ColumnId, Sent<'v>)>,
    pub overflow: Option<ColumnId>,
    /// See [`order::is_reference`].
    pub is_reference: bool,
    /// Why data that has this node is refused.
    pub fault: Option<&'v Fault>,
}

/// A relationship.
pub struct Link {
    pub parent: TableId,
    pub child: TableId,
    /// Each column of the parent, with the child's that equals it.
    pub keys: Vec<(ColumnId, ColumnId)>,
    /// Whether it is the parent that refers to the child.
    pub inverse: bool,
}

impl Link {
    /// Each column that refers to the other table, with the column there.
    pub fn references(&self) -> impl Iterator<Item = Reference> {
        self.keys.iter().map(|&(parent_key, child_key)| {
            let [parent, child] = [(self.parent, parent_key), (self.child, child_key)];
            if self.inverse {
                (parent, child)
            } else {
                (child, parent)
            }
        })
    }
}

/// The attributes and child elements of an element.
#[derive(Default)]
pub struct ChildActions<'v> {
    pub steps: Vec<NodeAction<'v>>,
    /// The positions of the attributes that have a default, each with that text.
    defaults: Vec<(usize, Cow<'v, str>)>,
    by_name: FxHashMap<&'v str, Vec<usize>>,
    unmapped: FxHashSet<(Kind, &'v str, &'v str)>,
}

/// Up to this many, looking at each is quicker than hashing a name.
const FEW_MEMBERS: usize = 4;

impl<'v> ChildActions<'v> {
    fn new(nodes: &[&'v Node], scope: Option<&Relation>, tables: &mut Tables) -> Self {
        let mut members = Self::default();
        for (at, node) in nodes.iter().enumerate() {
            if node.kind == Kind::Attribute {
                let default = default_of(node);
                members.defaults.extend(default.map(|text| (at, text)));
            }
            let positions = members.by_name.entry(&node.name.local).or_default();
            positions.push(at);
            members.steps.push(NodeAction::new(node, scope, tables));
        }
        members
    }

    /// Of several with one name, the first.
    #[inline]
    pub fn find(&self, kind: Kind, namespace: &str, local: &str) -> Option<&NodeAction<'v>> {
        if self.steps.len() > FEW_MEMBERS {
            let mut steps = self.with_local_name(local);
            return steps.find(|step| step.is_named(kind, namespace, local));
        }
        let mut steps = self.steps.iter();
        steps.find(|step| step.is_named(kind, namespace, local))
    }

    /// The namespace of the first member with this local name.
    pub fn namespace_of(&self, kind: Kind, local: &str) -> Option<&str> {
        let mut nodes = self.with_local_name(local).map(|step| step.node);
        Some(&nodes.find(|node| node.kind == kind)?.name.namespace)
    }

    /// The attributes that have a default, each with that text.
    #[inline]
    pub fn defaults(&self) -> impl Iterator<Item = (&NodeAction<'v>, &str)> {
        let defaults = self.defaults.iter();
        defaults.map(|(at, text)| (&self.steps[*at], &**text))
    }

    /// Whether the schema declares the node, and says that it maps nothing.
    pub fn leaves_unmapped(&self, kind: Kind, namespace: &str, local: &str) -> bool {
        self.unmapped.contains(&(kind, namespace, local))
    }

    fn with_local_name(&self, local: &str) -> impl Iterator<Item = &NodeAction<'v>> {
        let positions = self.by_name.get(local).map_or(&[][..], Vec::as_slice);
        positions.iter().map(|at| &self.steps[*at])
    }
}

/// The nodes that data is mapped by. It leaves an abstract element unconsumed.
pub fn members_of(content: &Content) -> impl Iterator<Item = &Node> + Clone {
    content.nodes.iter().filter(|node| !node.writes.is_abstract)
}

/// The elements at which mapping may start: those at which a query may, and then nested ones that
/// map a table.
pub fn starts(view: &View) -> Vec<&Node> {
    let nested = view.contents.iter().flat_map(members_of);
    let rows =
        nested.filter(|node| node.kind == Kind::Element && matches!(node.rows, Rows::Table { .. }));
    let mut names = FxHashSet::default();
    view.entries
        .iter()
        .filter(|entry| !entry.writes.is_abstract)
        .chain(rows)
        .filter(|node| names.insert(&node.name))
        .collect()
}

/// The names of the starts that make a row.
pub fn record_names(view: &View) -> impl Iterator<Item = &Name> {
    let starts = starts(view).into_iter();
    let records = starts.filter(|node| node.rows != Rows::Constant);
    records.map(|node| &node.name)
}

impl<'v> Plan<'v> {
    pub fn new(view: &'v View, catalog: Option<&Catalog>) -> Self {
        let mut tables = Tables::new(catalog);
        for (table, _) in order::named_tables(view) {
            tables.table(table);
        }

        let mut contents = Vec::with_capacity(view.contents.len());
        for content in &view.contents {
            let nodes: Vec<_> = members_of(content).collect();
            let mut members = ChildActions::new(&nodes, content.scope.as_ref(), &mut tables);
            for (kind, Name { namespace, local }) in &content.unmapped {
                members.unmapped.insert((*kind, namespace, local));
            }
            contents.push(members);
        }
        let starts = ChildActions::new(&starts(view), None, &mut tables);

        let steps = contents.iter().flat_map(|members| &members.steps);
        let links: Vec<_> = steps.flat_map(|step| &step.links).collect();
        order::rank_tables(&links, &mut tables);
        Self {
            tables,
            starts,
            no_members: ChildActions::default(),
            contents,
        }
    }

    /// The members of an element, or with none the starts.
    #[inline]
    pub fn members(&self, parent: Option<&NodeAction>) -> &ChildActions<'v> {
        match parent.map(|parent| parent.node.content) {
            Some(Some(content)) => &self.contents[content.0],
            Some(None) => &self.no_members,
            None => &self.starts,
        }
    }
}

impl<'v> NodeAction<'v> {
    fn new(node: &'v Node, scope: Option<&Relation>, tables: &mut Tables) -> Self {
        let mut step = Self {
            node,
            name: (node.kind, &node.name.namespace, &node.name.local),
            opens: None,
            links: Vec::new(),
            field: None,
            limit: None,
            overflow: None,
            is_reference: order::is_reference(node),
            fault: fault(node, scope),
        };
        let Some(table) = node.rows.table(scope) else {
            return step;
        };
        let table = tables.table(table);
        if matches!(node.rows, Rows::Table { .. }) {
            step.opens = Some(table);
        }
        if scope.is_some() && step.fault.is_none() {
            step.links = links(node, tables);
        }
        if let Some(value) = &node.value {
            let id = tables.column(table, &value.column);
            let column = tables.column_mut(table, id);
            column.sql_type = column
                .sql_type
                .or(value.sql_type.as_ref().map(|known| known.base));
            column.is_identity |= node.writes.identity.is_some();
            column.keeps_identity |= node.writes.identity.as_deref() == Some("useValue");
            column.is_loaded |= !step.is_reference;
            step.field = Some(Field::new(node, value, id));
        }
        if let Some(limit) = &node.limit {
            let value = limit.value.as_deref().map_or(Sent::Null, Sent::Text);
            step.limit = Some((tables.column(table, &limit.column), value));
        }
        if let Some(column) = &node.overflow {
            step.overflow = Some(tables.column(table, column));
        }
        step
    }

    #[inline]
    pub fn is_named(&self, kind: Kind, namespace: &str, local: &str) -> bool {
        let (own_kind, own_namespace, own_local) = self.name;
        own_kind == kind && is_same_name(own_local, local) && is_same_name(own_namespace, namespace)
    }

    /// Whether its content is copied to an `xml` column, as it is by every writer.
    #[inline]
    pub fn takes_markup(&self) -> bool {
        let is_xml = |field: &Field| field.conversion(Writer::BulkLoad) == WriteConversion::Xml;
        self.field.as_ref().is_some_and(is_xml)
    }

    /// The error for data that has this node, where the schema has a `fault`.
    pub fn refusal(&self, fault: &Fault, place: Location) -> Finding {
        let Fault { message, help, .. } = fault;
        let finding = fault.rule.finding(place, message.clone(), help.clone());
        let finding = finding.about([self.node]).case("in-data");
        finding.related_to(&self.node.span).at_level(Level::Error)
    }
}

/// Why data that has the node is refused. A nested element that appears outermost crosses none of
/// its relationships.
pub fn fault<'v>(node: &'v Node, scope: Option<&Relation>) -> Option<&'v Fault> {
    if scope.is_none() && !node.rows.joins().is_empty() {
        return None;
    }
    node.fault.as_deref()
}

/// Whether the relationship at `position` among the node's is `inverse`.
pub fn is_inverse(node: &Node, position: usize) -> bool {
    node.writes.inverse_joins.get(position) == Some(&true)
}

/// Whether the node has `sql:guid="generate"`.
pub fn generates_guid(node: &Node) -> bool {
    node.writes.guid.as_deref() == Some("generate")
}

fn links(node: &Node, tables: &mut Tables) -> Vec<Link> {
    let mut links = Vec::new();
    for (position, join) in node.rows.joins().iter().enumerate() {
        let parent = tables.table(&join.parent);
        let child = tables.table(&join.child);
        let numbered = |(from, to)| (tables.column(parent, from), tables.column(child, to));
        let link = Link {
            parent,
            child,
            keys: join.pairs().map(numbered).collect(),
            inverse: is_inverse(node, position),
        };
        for ((table, key), _) in link.references() {
            tables.column_mut(table, key).is_loaded |= !order::is_reference(node);
        }
        links.push(link);
    }
    links
}
