//! All that a schema says of a node or a type, as short texts that are the same in either dialect.
//!
//! Baselines store digests of these facts. Every struct is destructured in full, so a new field
//! does not compile until it has a fact or a reason to have none. It must have no fact at its
//! default value, or stored baselines would stop matching.

use super::{Content, Fault, Join, Kind, Limit, Node, Rows, Value, Writes};
use crate::database::Ident;
use crate::input::xml::Name;

/// A topic, and what is said on it.
pub type Fact = (&'static str, String);

#[derive(Default)]
struct Facts(Vec<Fact>);

impl Facts {
    fn add(&mut self, topic: &'static str, said: impl IntoIterator<Item = impl ToString>) {
        let said = said.into_iter().map(|text| (topic, text.to_string()));
        self.0.extend(said);
    }

    fn flag(&mut self, topic: &'static str, is_set: bool) {
        self.add(topic, is_set.then_some(""));
    }

    fn text(&mut self, topic: &'static str, text: &str) {
        self.add(topic, (!text.is_empty()).then_some(text));
    }

    fn rows(&mut self, rows: &Rows) {
        match rows {
            Rows::Constant => self.flag("constant", true),
            Rows::Enclosing => {}
            Rows::Table { relation, joins } => {
                self.add("table", [relation]);
                for (hop, join) in joins.iter().enumerate() {
                    let Join {
                        parent,
                        parent_key,
                        child,
                        child_key,
                    } = join;
                    let from = Ident::join(parent_key, " ");
                    let to = Ident::join(child_key, " ");
                    self.add("join", [format!("{hop} {parent}({from}) {child}({to})")]);
                }
            }
        }
    }

    fn value(&mut self, value: &Value) {
        let Value {
            column,
            xsd_type,
            datatype,
            prefix,
            cdata,
            url,
            // These follow from the two types, the dialect and the catalog.
            typing: _,
            type_name: _,
            sql_type: _,
        } = value;
        self.add("column", [column]);
        self.add("type", xsd_type.map(|known| known.name()));
        self.add("datatype", datatype);
        self.text("prefix", prefix);
        self.flag("cdata", *cdata);
        self.flag("url", *url);
    }

    fn writes(&mut self, writes: &Writes) {
        let Writes {
            default,
            fixed,
            nillable,
            is_abstract,
            identity,
            guid,
            inverse_joins,
            prefix,
        } = writes;
        self.add("default", default);
        self.add("fixed", fixed);
        self.flag("nillable", *nillable);
        self.flag("abstract", *is_abstract);
        self.add("identity", identity);
        self.add("guid", guid);
        let hops = 0..inverse_joins.len();
        self.add("inverse", hops.filter(|hop| inverse_joins[*hop]));
        self.text("prefix in writes", prefix);
    }
}

impl Node {
    /// Its own facts, without those of its content.
    pub fn facts(&self) -> Vec<Fact> {
        let Self {
            name,
            kind,
            rows,
            limit,
            keys,
            value,
            overflow,
            hidden,
            max_depth,
            writes,
            fault,
            content: _,
            // These say how and where it was declared, which changes no data.
            rows_implied: _,
            span: _,
            stated_elsewhere: _,
        } = self;
        let mut facts = Facts::default();
        facts.add("name", [full_name(*kind, name)]);
        facts.rows(rows);
        if let Some(Limit {
            column,
            value,
            sql_type: _,
        }) = limit.as_deref()
        {
            facts.add("limit", [column]);
            facts.add("limit value", value);
        }
        facts.text("keys", &Ident::join(keys, " "));
        if let Some(value) = value {
            facts.value(value);
        }
        facts.add("overflow", overflow);
        facts.flag("hidden", *hidden);
        facts.add("depth", *max_depth);
        facts.writes(writes);
        if let Some(Fault {
            rule,
            case,
            names: _,
            message: _,
            help: _,
        }) = fault.as_deref()
        {
            facts.add("fault", [rule.id, case]);
        }
        facts.0
    }
}

impl Content {
    /// Its own facts, without those of its nodes.
    pub fn facts(&self) -> Vec<Fact> {
        let Self {
            unmapped,
            nodes,
            // These follow from the nodes that have this content, and from their children.
            type_key: _,
            scope: _,
            cycle: _,
            span: _,
        } = self;
        let mut facts = Facts::default();
        let elements = nodes.iter().filter(|node| node.kind == Kind::Element);
        let order: Vec<_> = elements.map(|node| node.name.local.as_str()).collect();
        facts.text("order", &order.join(" "));
        let unmapped = unmapped.iter().map(|(kind, name)| full_name(*kind, name));
        facts.add("unmapped", unmapped);
        facts.0
    }
}

fn full_name(kind: Kind, Name { local, namespace }: &Name) -> String {
    match kind {
        Kind::Attribute => format!("@{local} {namespace}"),
        Kind::Element => format!("{local} {namespace}"),
    }
}
