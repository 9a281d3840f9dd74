//! Names the relationships, which XDR leaves without names.

use rustc_hash::FxHashMap;

use super::namer::{Namer, name_part};
use super::writer::Element;
use crate::database::Ident;
use crate::view::Join;

/// The named relationships, one for each distinct join, in the order of first use.
#[derive(Default)]
pub struct Relationships {
    /// Their declarations, as a list.
    pub declarations: Element,
    /// By the text of the join. Two spellings of one join are kept apart, since a `dbobject` URL
    /// shows its spelling.
    names: FxHashMap<String, String>,
    /// The first join of each pair of tables, by the name that it got.
    firsts: FxHashMap<String, Join>,
    namer: Namer,
}

impl Relationships {
    /// A new name starts with `prefix`.
    pub fn name(&mut self, join: &Join, prefix: &str) -> String {
        let text = join.to_string();
        if let Some(known) = self.names.get(&text) {
            return known.clone();
        }
        let wanted = self.descriptive_name(join, prefix);
        let name = self.namer.claim(wanted);
        let declaration = Element::new("sql:relationship")
            .with("name", &name)
            .with("parent", join.parent.to_string())
            .with("parent-key", Ident::join(&join.parent_key, " "))
            .with("child", join.child.to_string())
            .with("child-key", Ident::join(&join.child_key, " "));
        self.declarations.push(declaration);
        self.names.insert(text, name.clone());
        name
    }

    /// `Customers_Orders`, or `Customers_Orders_by_BillTo` if the tables are joined in more than
    /// one way.
    fn descriptive_name(&mut self, join: &Join, prefix: &str) -> String {
        let parent = name_part(join.parent.name.as_str());
        let child = name_part(join.child.name.as_str());
        let tables = format!("{prefix}{parent}_{child}");
        let entry = self.firsts.entry(tables.clone());
        let first = entry.or_insert_with(|| join.clone());
        if first == join {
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
}
