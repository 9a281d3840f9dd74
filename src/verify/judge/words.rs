//! Says what a difference does to the data, and what to do. Changes of type are in `type_words`.

use itertools::Itertools;

use super::type_words;
use super::wording::{Wording, has, text};
use crate::database::Ident;
use crate::verify::compare::{Change, Difference, Gained, Lost, Pair, Pairs, Sighting, Source};
use crate::verify::example::Mismatch;
use crate::view::Join;

/// How many of the elements that have moved are named.
const MOVED_SHOWN: usize = 12;

/// What a message is about: `Order/@Price`, or just `Order` where it holds for the element
/// wherever it is used.
pub fn subject(pairs: &Pairs, sighting: &Sighting) -> String {
    use Difference::*;
    let pair = sighting.pair;
    match sighting.difference {
        Source(_) if pair.node().content.is_none() => pairs.label(pair),
        Source(_) | Keys(_) | Overflow(_) | ChildOrder { .. } | RecursiveType { .. } => {
            pair.node().to_string()
        }
        MadeConstant | NoLongerConstant | MayBeMissing | UrlSpelling(_) => pair.node().to_string(),
        _ => pairs.label(pair),
    }
}

pub fn words(pairs: &Pairs, sighting: &Sighting, mismatch: Option<&Mismatch>) -> Wording {
    let pair = sighting.pair;
    let node = &subject(pairs, sighting);
    let say = |case, effect: &str| Wording::saying(case, node, effect);
    let parent = text(pairs.parent(pair).map(Pair::node));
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
        Difference::NoLongerConstant => {
            say("takes-predicates", "is no longer constant, so queries can have a predicate on it")
        }
        Difference::MayBeMissing => {
            let effect = format!("is no longer constant, so the predicate [{node}] misses rows in which it is empty");
            say("may-be-missing", &effect).undo("give it sql:is-constant=\"1\"")
        }
        Difference::Source(sources) => source(node, pair, *sources),
        Difference::Joins(chains) => joins(node, *chains),
        Difference::Limit(_) => limit(node, pair),
        Difference::Keys(columns) => keys(node, columns),
        Difference::Overflow(columns) => {
            let [old, new] = &columns.map(text);
            let change = has("the overflow column", [old, new]);
            say("overflow", &format!("{change}, which changes the stored XML that is output with it"))
                .changing([old, new], ["overflow-gained", "overflow-lost"])
                .undo("restore its sql:overflow-field")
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
        Difference::UrlSpelling([old, new]) => say("url-spelling", &format!("now has URLs with {new}, not {old}"))
            .naming([new, old])
            .undo("spell the table and its columns as the old schema does, with the keys in the same order"),
        Difference::Output { typing, prefix, retyping } => type_words::output(node, pair, *typing, *prefix, *retyping),
        Difference::Comparison { with, retyping, .. } => type_words::comparison(node, pair, with[0], *retyping, mismatch),
        Difference::TypeName(names) => type_words::type_name(node, *names),
        Difference::IndexUnused(with) => type_words::index(node, pair, with[0]),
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
    let message = match uris {
        ["", new] => format!("{node} is now in {new}, not in no namespace"),
        [old, ""] => format!("{node} is now in no namespace, not in {old}"),
        [old, new] => format!("{node} is now in {new}, not in {old}"),
    };
    Wording::new("namespace", node, message)
        .changing(uris, ["namespace-gained", "namespace-lost"])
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
    let say = |case, before, after: &str| one_sided(case, node, pair, before, after);
    let no_start = "queries can no longer start at ";
    let restore = "declare it again, without sql:mapped=\"false\"";
    match how {
        Lost::Entry => say("entry-lost", no_start, "")
            .undo(format!("declare {} as a global element", pair.node())),
        Lost::EntryWithoutTable(table) => {
            let reason = format!(
                ", but the catalog has no table {table}, so they probably failed before too"
            );
            let help = format!("if {table} does exist, add it to the catalog and verify again");
            let wording = say("entry-without-table", no_start, &reason);
            wording.naming([table]).help(help)
        }
        Lost::FromOutput => say("output-lost", "", " is no longer output").undo(restore),
        Lost::FromPredicates => {
            say("predicate-lost", "predicates can no longer use ", "").undo(restore)
        }
        Lost::Fault => say("fault-gone", "", ", which made queries fail, is gone"),
    }
}

fn gained(node: &str, pair: &Pair, parent: &str, how: Gained) -> Wording {
    let say = |case, before, after: &str| one_sided(case, node, pair, before, after);
    let remove = "remove it, or give it sql:mapped=\"false\"";
    match how {
        Gained::Entry => say("entry-gained", "queries can now start at ", ""),
        Gained::InOutput => say("output-gained", "", " is new in the output").undo(remove),
        Gained::InPredicates => say("predicate-gained", "predicates can now use ", ""),
        Gained::Duplicate => {
            let effect = " is now mapped twice, so queries cannot name it";
            say("namesake", "", effect).help("give one of the two another name")
        }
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
            say("gained-for-parent", "", &effect).undo("give it sql:hide=\"1\"")
        }
    }
}

fn fault(node: &str, pair: &Pair) -> Wording {
    match pair.nodes().map(|node| node?.fault.as_deref()) {
        [_, Some(fault)] => {
            let message = format!("queries that reach {node} now fail: {}", fault.message);
            let wording = Wording::new("fault", node, message);
            wording.naming(&fault.names).help(&fault.help)
        }
        [old, None] => {
            let cause = old.map_or("", |fault| &fault.message);
            let message = format!("queries can now reach {node}; before, {cause}");
            Wording::new("fault-mended", node, message)
        }
    }
}

fn source(node: &str, pair: &Pair, sources: Change<Source>) -> Wording {
    let [old_table, new_table] = pair.nodes().map(|node| node?.rows.table(None));
    let [old, new] = [old_table, new_table].map(|table| match table {
        Some(table) => format!("the table {table}"),
        None => "its parent's row".into(),
    });
    let case = match sources {
        [Source::Constant, _] => "constant-to-table",
        [_, Source::Constant] => "table-to-constant",
        [Source::ParentRow, _] => "row-to-table",
        [_, Source::ParentRow] => "table-to-row",
        _ => "table",
    };
    let message = match sources {
        [Source::Constant, _] => format!("{node} is no longer constant: it maps {new}"),
        [_, Source::Constant] => format!("{node} is now constant, and no longer maps {old}"),
        _ => format!("{node} now maps {new}, not {old}"),
    };
    Wording::new(case, node, message)
        .naming(new_table.into_iter().chain(old_table))
        .undo("restore its sql:relation or sql:is-constant")
}

fn joins(node: &str, [before, after]: Change<&[Join]>) -> Wording {
    let [old, new] = [before, after].map(|chain| match chain {
        [] => "nothing".into(),
        _ => chain.iter().join(", then "),
    });
    // The names alone do not tell where the new chain ends and the old begins.
    let case = match after.len().cmp(&before.len()) {
        std::cmp::Ordering::Less => "join-shorter",
        std::cmp::Ordering::Equal => "join",
        std::cmp::Ordering::Greater => "join-longer",
    };
    let message = format!("{node} now gets different rows: it is joined by {new}, not by {old}");
    Wording::new(case, node, message)
        .naming(after.iter().chain(before))
        .undo("restore the tables and keys of its sql:relationship")
}

fn limit(node: &str, pair: &Pair) -> Wording {
    let [old, new] = &pair.nodes().map(|node| node?.limit.as_ref()).map(text);
    let message = match [old.as_str(), new] {
        ["", _] => format!("{node} is now limited to rows where {new}"),
        [_, ""] => format!("{node} is no longer limited to rows where {old}"),
        _ => format!("{node} is now limited to rows where {new}, not {old}"),
    };
    Wording::new("limit", node, message)
        .changing([old, new], ["limit-gained", "limit-lost"])
        .undo("restore its sql:limit-field and sql:limit-value")
}

fn keys(node: &str, columns: &Change<Vec<Ident>>) -> Wording {
    let [old, new] = &columns.each_ref().map(|keys| Ident::join(keys, ", "));
    let message = match [old.as_str(), new] {
        ["", _] => format!("the rows of {node} are now sorted by {new}"),
        [_, ""] => format!("the rows of {node} are no longer sorted by {old}"),
        _ => format!("the rows of {node} are now sorted and grouped by {new}, not by {old}"),
    };
    Wording::new("keys", node, message)
        .changing([old, new], ["keys-gained", "keys-lost"])
        .undo("restore its sql:key-fields")
}

fn column(node: &str, columns: Change<Option<&Ident>>) -> Wording {
    let [old, new] = &columns.map(text);
    let message = match columns {
        [None, _] => format!("{node} now maps the column {new}"),
        [_, None] => format!("{node} no longer maps the column {old}"),
        _ => format!("{node} now maps the column {new}, not the column {old}"),
    };
    let remedy = match columns {
        [None, _] => "remove its sql:field, or give it a complex type".into(),
        _ => format!("give it sql:field=\"{old}\""),
    };
    Wording::new("column", node, message)
        .changing([old, new], ["column-gained", "column-lost"])
        .undo(remedy)
}

fn max_depth(node: &str, depths: Change<Option<u8>>, was_refused: bool) -> Wording {
    let [old, new] = &depths.map(text);
    let mut wording = Wording::saying("depth", node, &has("sql:max-depth", [old, new]))
        .changing([old, new], ["depth-gained", "depth-lost"]);
    if was_refused {
        wording.message += ", so queries that reach the recursion now work";
        return wording;
    }
    wording.message += ", so a different number of levels is returned";
    wording.undo("restore its sql:max-depth")
}
