//! The case and the names that identify a difference in writing, however it is worded. Baselines
//! store them.

use smol_str::SmolStr;

use super::difference::Aspect;
use super::nodes::is_datatype_changed;
use crate::database::Ident;
use crate::diagnostics::Identity;
use crate::verify::compare::{Pair, Pairs};
use crate::view::{Kind, Node};

pub fn of(pairs: &Pairs, pair: &Pair, aspect: Aspect) -> Identity {
    let nodes = pair.nodes();
    let values = nodes.map(|node| node?.value.as_ref());
    let aspect = match (aspect, values) {
        (Aspect::Conversion(..), [Some(old), Some(new)]) if is_datatype_changed(old, new) => {
            Aspect::Datatype
        }
        (aspect, _) => aspect,
    };
    let case = match aspect {
        Aspect::Mapping(_) => "mapping",
        Aspect::Added => "added",
        Aspect::Undeclared(..) => "undeclared",
        Aspect::Reference => "reference",
        Aspect::KeyFields => "key-fields",
        Aspect::Conversion(..) if aspect.is_of_dialects() => "needs-datatype",
        Aspect::Conversion(..) => "conversion",
        Aspect::DatatypeGained { .. } => "datatype-gained",
        Aspect::Datatype => "datatype",
        Aspect::Prefix => "prefix",
        Aspect::Default | Aspect::DefaultAtMidnight | Aspect::UnsureDefault => "default",
        Aspect::Nillable => "nillable",
        Aspect::Identity => "identity",
        Aspect::Guid => "guid",
        Aspect::Inverse => "inverse",
    };
    let mut names = vec![pairs.label(pair)];
    names.extend(nodes.into_iter().filter_map(|node| setting(aspect, node?)));
    if let Aspect::Undeclared(kind, name) = aspect {
        names.push(format!("{}{}", mark(kind), name.local));
    }
    Identity {
        names,
        case,
        ..Identity::default()
    }
}

/// What one schema says on the point, in quotes.
pub fn setting(aspect: Aspect, node: &Node) -> Option<String> {
    let writes = &node.writes;
    let text: SmolStr = match aspect {
        Aspect::Default | Aspect::DefaultAtMidnight => writes.default.clone()?,
        Aspect::UnsureDefault => writes.default.clone().or(writes.fixed.clone())?,
        Aspect::Identity => writes.identity.clone()?,
        Aspect::Guid => writes.guid.clone()?,
        Aspect::Datatype => node.value.as_ref()?.datatype.clone()?,
        Aspect::Conversion(..) => node.value.as_ref()?.type_name.clone()?,
        Aspect::Prefix if !writes.prefix.is_empty() => writes.prefix.clone(),
        Aspect::KeyFields if !node.keys.is_empty() => Ident::join(&node.keys, " ").into(),
        _ => return None,
    };
    Some(format!("\"{text}\""))
}

pub fn mark(kind: Kind) -> &'static str {
    if kind == Kind::Attribute { "@" } else { "" }
}
