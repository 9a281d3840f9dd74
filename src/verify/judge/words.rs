//! Says what a difference does to the data, and what to do. Changes of type are in `type_words`.

use super::type_words;
use super::wording::Wording;
use crate::database::Ident;
use crate::verify::compare::{Change, Difference, Gained, Lost, Pair, Pairs, Sighting, Source};
use crate::verify::example::Mismatch;
use crate::view::{Join, Limit};

/// How many of the elements that have moved are named.
const MOVED_SHOWN: usize = 12;

/// What a message is about: `Order/@Price`, or just `Order` where it holds for the element
/// wherever it is used.
pub fn subject(pairs: &Pairs, sighting: &Sighting) -> String {
    use Difference::*;
    let pair = &pairs.all[sighting.pair];
    match sighting.difference {
        Source(_) if pair.node().content.is_none() => pairs.label(pair),
        Source(_) | Keys(_) | Overflow(_) | ChildOrder { .. } | RecursiveType { .. } => {
            pair.node().to_string()
        }
        MadeConstant | NoLongerConstant { .. } | UrlSpelling(_) => pair.node().to_string(),
        _ => pairs.label(pair),
    }
}

pub fn words(pairs: &Pairs, sighting: &Sighting, mismatch: Option<&Mismatch>) -> Wording {
    let pair = &pairs.all[sighting.pair];
    let node = &subject(pairs, sighting);
    let say = |case, predicate: &str| Wording::new(case, node, format!("{node} {predicate}"));
    let parent = pairs
        .parent(pair)
        .map(|parent| parent.node().to_string())
        .unwrap_or_default();
    match &sighting.difference {
        Difference::Spelling => say("spelling", "is spelled differently"),
        Difference::Namespace(uris) => namespace(node, *uris),
        Difference::Lost(how) => lost(node, pair, *how),
        Difference::Gained(how) => gained(node, pair, &parent, *how),
        Difference::Hidden => say("hidden", "is now hidden, so it is no longer output").undo("remove its sql:hide"),
        Difference::FaultHidden => say("hidden", &format!("is now hidden, so queries for {parent} no longer fail")),
        Difference::Unhidden => say("unhidden", "is now output, because it is no longer hidden").undo("give it sql:hide=\"1\""),
        Difference::CountsForParent(counts) => {
            let (case, state) = if *counts { ("counts-for-parent", "no longer") } else { ("no-longer-counts", "now") };
            say(case, &format!("is {state} hidden, so the predicate [{parent}] can match different rows"))
                .undo(format!("restore its sql:hide: a predicate finds {parent} only if it finds a child that is not hidden"))
        }
        Difference::Fault(_) | Difference::FaultFixed => fault(node, pair),
        Difference::MadeConstant => {
            say("made-constant", "is now constant, so queries with a predicate on it fail").undo("remove its sql:is-constant")
        }
        Difference::NoLongerConstant { may_be_missing: false } => {
            say("takes-predicates", "is no longer constant, so queries can have a predicate on it")
        }
        Difference::NoLongerConstant { .. } => {
            let effect = format!("is no longer constant, so the predicate [{node}] misses rows in which it is empty");
            say("may-be-missing", &effect).undo("give it sql:is-constant=\"1\"")
        }
        Difference::Source(sources) => source(node, *sources),
        Difference::Join(join) => joins(node, join.map(std::slice::from_ref)),
        Difference::JoinChain(chain) => joins(node, *chain),
        Difference::Limit(_) => limit(node, Change::new(pair.old, pair.new).map(|node| node?.limit.as_deref())),
        Difference::Keys(columns) => keys(node, columns),
        Difference::Overflow(columns) => {
            let cases = ["overflow-gained", "overflow-lost", "overflow"];
            let mut wording = Wording::changed(cases, node, "the overflow column", *columns);
            wording.message += ", which changes the stored XML that is output with it";
            wording.undo("restore its sql:overflow-field")
        }
        Difference::ChildOrder { moved, .. } => {
            let names: Vec<_> = moved.iter().map(|name| name.local.as_str()).collect();
            let mut shown = names[..names.len().min(MOVED_SHOWN)].join(", ");
            if names.len() > MOVED_SHOWN {
                shown += ", ...";
            }
            let message = format!("the child elements of {node} are output in another order: now {shown}");
            Wording::new("child-order", node, message).naming(names).undo("declare them in the old order")
        }
        Difference::Column(columns) => column(node, *columns),
        Difference::Cdata(true) => say("cdata-gained", "is now wrapped in CDATA").undo("remove its sql:use-cdata"),
        Difference::Cdata(false) => say("cdata-lost", "is no longer wrapped in CDATA").undo("give it sql:use-cdata=\"1\""),
        Difference::Url(true) => say("url-gained", "is now output as a URL instead of its value").undo("remove its URL encoding"),
        Difference::Url(false) => say("url-lost", "is now output as its value instead of a URL").undo("restore its URL encoding"),
        Difference::UrlSpelling(Change { old, new }) => say("url-spelling", &format!("now has URLs with {new}, not {old}"))
            .naming([new, old])
            .undo("spell the table and its columns as the old schema does, with the keys in the same order"),
        Difference::Output { typing, prefix, retyping } => type_words::output(node, pair, *typing, *prefix, *retyping),
        Difference::Comparison { with, retyping, .. } => type_words::comparison(node, pair, *with, *retyping, mismatch),
        Difference::TypeName(names) => type_words::type_name(node, *names),
        Difference::IndexUnused(with) => type_words::index(node, pair, *with),
        Difference::RestsOnDatatype { datatype, in_output } => type_words::datatype(node, pair, datatype, *in_output),
        Difference::MaxDepth { depth, was_refused } => max_depth(node, *depth, *was_refused),
        Difference::RecursiveType { .. } => say("recursive-type", "now has a different type, so its recursion ends at a different level")
            .undo("share the types as the old schema does: sql:max-depth counts the levels of one type"),
        Difference::RecursionAnswered => {
            let message = format!("queries that reach the recursion at {node} now work");
            Wording::new("recursion-answered", node, message)
        }
    }
}

fn namespace(node: &str, uris: Change<&str>) -> Wording {
    let Change { old, new } = uris;
    let (case, place) = match (old, new) {
        ("", _) => ("namespace-gained", format!("{new}, not in no namespace")),
        (_, "") => ("namespace-lost", format!("no namespace, not in {old}")),
        _ => ("namespace", format!("{new}, not in {old}")),
    };
    Wording::new(case, node, format!("{node} is now in {place}"))
        .naming([new, old].into_iter().filter(|uri| !uri.is_empty()))
        .help("queries and programs that look for the old name will miss it; check targetNamespace, elementFormDefault, attributeFormDefault and form")
}

/// The wording for a node that one view lacks, which may have the same name as a node in another
/// namespace.
fn one_sided(case: &'static str, node: &str, pair: &Pair, before: &str, after: &str) -> Wording {
    let uri = pair.node().name.namespace.as_str();
    if uri.is_empty() {
        return Wording::new(case, node, format!("{before}{node}{after}"));
    }
    Wording::new(case, node, format!("{before}{node} (in {uri}){after}")).naming([uri])
}

fn lost(node: &str, pair: &Pair, how: Lost) -> Wording {
    let say = |case, before, after| one_sided(case, node, pair, before, after);
    let restore = "declare it again, without sql:mapped=\"false\"";
    match how {
        Lost::Entry => say("entry-lost", "queries can no longer start at ", "")
            .undo(format!("declare {} as a global element", pair.node())),
        Lost::EntryWithoutTable(table) => {
            let reason = format!(
                ", but the catalog has no table {table}, so they probably failed before too"
            );
            one_sided(
                "entry-without-table",
                node,
                pair,
                "queries can no longer start at ",
                &reason,
            )
            .naming([table])
            .help(format!(
                "if {table} does exist, add it to the catalog and verify again"
            ))
        }
        Lost::FromOutput => say("output-lost", "", " is no longer output").undo(restore),
        Lost::FromPredicates => {
            say("predicate-lost", "predicates can no longer use ", "").undo(restore)
        }
        Lost::Fault => say("fault-gone", "", ", which made queries fail, is gone"),
    }
}

fn gained(node: &str, pair: &Pair, parent: &str, how: Gained) -> Wording {
    let say = |case, before, after| one_sided(case, node, pair, before, after);
    let remove = "remove it, or give it sql:mapped=\"false\"";
    match how {
        Gained::Entry => say("entry-gained", "queries can now start at ", ""),
        Gained::InOutput => say("output-gained", "", " is new in the output").undo(remove),
        Gained::InPredicates => say("predicate-gained", "predicates can now use ", ""),
        Gained::Namesake => say(
            "namesake",
            "",
            " is now mapped twice, so queries cannot name it",
        )
        .help("give one of the two another name"),
        Gained::ChildOfColumn => {
            let child = pair.node();
            let message =
                format!("{parent} now has the child {child}, so it has no value to compare");
            Wording::new("child-of-column", parent, message)
                .naming([child])
                .undo(format!("remove {child}"))
        }
        Gained::CountsForParent => {
            let effect = format!(" is new, so the predicate [{parent}] can match different rows");
            one_sided("gained-for-parent", node, pair, "", &effect).undo("give it sql:hide=\"1\"")
        }
    }
}

fn fault(node: &str, pair: &Pair) -> Wording {
    match pair.nodes().map(|node| node?.fault.as_deref()) {
        [_, Some(fault)] => {
            let message = format!("queries that reach {node} now fail: {}", fault.message);
            Wording::new("fault", node, message)
                .naming(&fault.names)
                .help(&fault.help)
        }
        [old, None] => {
            let cause = old.map_or("", |fault| &fault.message);
            Wording::new(
                "fault-mended",
                node,
                format!("queries can now reach {node}; before, {cause}"),
            )
        }
    }
}

fn source(node: &str, sources: Change<Source>) -> Wording {
    let Change { old, new } = sources.map(|source| match source {
        Source::Table(table) => format!("the table {table}"),
        Source::Constant | Source::ParentRow => "its parent's row".into(),
    });
    let (case, predicate) = match (sources.old, sources.new) {
        (Source::Constant, _) => (
            "constant-to-table",
            format!("is no longer constant: it maps {new}"),
        ),
        (_, Source::Constant) => (
            "table-to-constant",
            format!("is now constant, and no longer maps {old}"),
        ),
        (Source::ParentRow, _) => ("row-to-table", format!("now maps {new}, not {old}")),
        (_, Source::ParentRow) => ("table-to-row", format!("now maps {new}, not {old}")),
        _ => ("table", format!("now maps {new}, not {old}")),
    };
    let mut wording = Wording::new(case, node, format!("{node} {predicate}"));
    for source in [sources.new, sources.old] {
        if let Source::Table(table) = source {
            wording = wording.naming([table]);
        }
    }
    wording.undo("restore its sql:relation or sql:is-constant")
}

fn joins(node: &str, chains: Change<&[Join]>) -> Wording {
    let Change { old, new } = chains.map(|chain| {
        let joins: Vec<_> = chain.iter().map(Join::to_string).collect();
        if joins.is_empty() {
            "nothing".into()
        } else {
            joins.join(", then ")
        }
    });
    // The names alone do not tell where the new chain ends and the old begins.
    let case = match chains.new.len().cmp(&chains.old.len()) {
        std::cmp::Ordering::Less => "join-shorter",
        std::cmp::Ordering::Equal => "join",
        std::cmp::Ordering::Greater => "join-longer",
    };
    Wording::new(
        case,
        node,
        format!("{node} now gets different rows: it is joined by {new}, not by {old}"),
    )
    .naming(chains.new.iter().chain(chains.old))
    .undo("restore the tables and keys of its sql:relationship")
}

fn limit(node: &str, limits: Change<Option<&Limit>>) -> Wording {
    let (case, predicate) = match (limits.old, limits.new) {
        (Some(old), Some(new)) => (
            "limit",
            format!("is now limited to rows where {new}, not {old}"),
        ),
        (Some(old), None) => (
            "limit-lost",
            format!("is no longer limited to rows where {old}"),
        ),
        (None, new) => {
            let new = new.map(Limit::to_string).unwrap_or_default();
            (
                "limit-gained",
                format!("is now limited to rows where {new}"),
            )
        }
    };
    Wording::new(case, node, format!("{node} {predicate}"))
        .naming(limits.new)
        .naming(limits.old)
        .undo("restore its sql:limit-field and sql:limit-value")
}

fn keys(node: &str, columns: &Change<Vec<Ident>>) -> Wording {
    let old = Ident::join(&columns.old, ", ");
    let new = Ident::join(&columns.new, ", ");
    let (case, order) = match (&*old, &*new) {
        ("", _) => ("keys-gained", format!("now sorted by {new}")),
        (_, "") => ("keys-lost", format!("no longer sorted by {old}")),
        _ => (
            "keys",
            format!("now sorted and grouped by {new}, not by {old}"),
        ),
    };
    Wording::new(case, node, format!("the rows of {node} are {order}"))
        .naming([new, old].into_iter().filter(|keys| !keys.is_empty()))
        .undo("restore its sql:key-fields")
}

fn column(node: &str, columns: Change<Option<&Ident>>) -> Wording {
    let (case, predicate) = match (columns.old, columns.new) {
        (Some(old), Some(new)) => (
            "column",
            format!("now maps the column {new}, not the column {old}"),
        ),
        (Some(old), None) => ("column-lost", format!("no longer maps the column {old}")),
        (None, new) => {
            let new = new.map(Ident::to_string).unwrap_or_default();
            ("column-gained", format!("now maps the column {new}"))
        }
    };
    let remedy = match columns.old {
        Some(old) => format!("give it sql:field=\"{old}\""),
        None => "remove its sql:field, or give it a complex type".into(),
    };
    Wording::new(case, node, format!("{node} {predicate}"))
        .naming(columns.new)
        .naming(columns.old)
        .undo(remedy)
}

fn max_depth(node: &str, depth: Change<Option<u8>>, was_refused: bool) -> Wording {
    let cases = ["depth-gained", "depth-lost", "depth"];
    let mut wording = Wording::changed(cases, node, "sql:max-depth", depth);
    if was_refused {
        wording.message += ", so queries that reach the recursion now work";
        return wording;
    }
    wording.message += ", so a different number of levels is returned";
    wording.undo("restore its sql:max-depth")
}
