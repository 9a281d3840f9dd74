//! Names the relationships, which XDR leaves without names.

use rustc_hash::FxHashMap;

use super::namer::{Namer, name_part};
use super::writer::Element;
use crate::database::Ident;
use crate::view::Join;

/// The named relationships, one for each distinct join, in the order of first use.
#[derive(Default)]
pub struct Relationships<'a> {
    named: Vec<(String, &'a Join)>,
    /// By the text of the join. Two spellings of one join are kept apart, since a `dbobject` URL
    /// shows its spelling.
    positions: FxHashMap<String, usize>,
    /// The first join of each pair of tables, by the name that it got.
    firsts: FxHashMap<String, &'a Join>,
    namer: Namer,
    /// What each name starts with.
    prefix: String,
}

impl<'a> Relationships<'a> {
    pub fn new(prefix: String) -> Self {
        Self {
            prefix,
            ..Self::default()
        }
    }

    pub fn name(&mut self, join: &'a Join) -> String {
        let text = join.to_string();
        if let Some(known) = self.positions.get(&text) {
            return self.named[*known].0.clone();
        }
        let wanted = self.telling_name(join);
        let name = self.namer.claim(wanted);
        self.positions.insert(text, self.named.len());
        self.named.push((name.clone(), join));
        name
    }

    /// `Customers_Orders`, or `Customers_Orders_by_BillTo` if the tables are joined in more than
    /// one way.
    fn telling_name(&mut self, join: &'a Join) -> String {
        let parent = name_part(join.parent.name.as_str());
        let child = name_part(join.child.name.as_str());
        let tables = format!("{}{parent}_{child}", self.prefix);
        let Some(first) = self.firsts.get(&tables) else {
            self.firsts.insert(tables.clone(), join);
            return tables;
        };
        if *first == join {
            return tables;
        }
        let key = if first.child_key == join.child_key {
            &join.parent_key
        } else {
            &join.child_key
        };
        let columns: Vec<_> = key.iter().map(|name| name_part(name.as_str())).collect();
        format!("{tables}_by_{}", columns.join("_"))
    }

    pub fn appinfo(&self) -> Element {
        let mut appinfo = Element::new("xsd:appinfo");
        for (name, join) in &self.named {
            let relationship = Element::new("sql:relationship")
                .with("name", name)
                .with("parent", join.parent.to_string())
                .with("parent-key", Ident::join(&join.parent_key, " "))
                .with("child", join.child.to_string())
                .with("child-key", Ident::join(&join.child_key, " "));
            appinfo.push(relationship);
        }
        appinfo
    }
}
