//! Makes one finding of each cause.

use itertools::Itertools;

use super::causes::{Cause, CauseKind, NodeChange};
use super::wording::{Wording, list};
use super::{places, words};
use crate::diagnostics::{Finding, Identity, Level, State};
use crate::options::Options;
use crate::types::{TypeChange, change};
use crate::verify::compare::{Difference, Lost, Pair, Pairs};
use crate::verify::state::States;

pub fn finding(pairs: &Pairs, cause: &Cause, states: &States, options: &Options) -> Finding {
    let sighting = cause.changes[0].first();
    let rule = sighting.difference.rule();
    let words = |change: &NodeChange| words::words(pairs, change.first(), change.mismatch.as_ref());
    let mut wordings: Vec<_> = cause.changes.iter().map(words).collect();
    if cause.kind == CauseKind::Renamed {
        // Accepting the old data under a new name must not accept other data under that name.
        wordings[1].case = "output-renamed";
    }
    let (message, help) = summary(pairs, cause.kind, &wordings, options);
    let related = match (cause.kind, &pairs.new.ignored_annotations) {
        (CauseKind::IgnoredAnnotations, Some((_, first_use))) => first_use,
        (CauseKind::Renamed, _) => places::in_new(pairs, cause.changes[1].first()),
        _ => places::in_new(pairs, sighting),
    };
    // A node that only the new schema has is reported at its parent.
    let pair = sighting.pair;
    let in_old = pairs.ancestry(pair).find_map(|pair| pair.old);
    let span = in_old.map_or(&pairs.old.span, |node| &node.span);
    let mut finding = rule.at(span, message, help).related_to(related);

    let is_named = || pair.node().names_table();
    finding.level = match (cause.kind, &sighting.difference) {
        (CauseKind::HarmlessRetypings | CauseKind::UnconfirmedDatatypes, _) => Level::Note,
        // A table that the schema names outright more likely exists, and is missing from the
        // catalog.
        (_, Difference::Lost(Lost::EntryWithoutTable(_))) if is_named() => Level::Warning,
        _ => finding.level,
    };
    if options.typed_xml {
        finding.message.extend(in_xquery(pair));
    }
    finding.assumes_unequal_quoted_number = wordings.iter().all(|wording| wording.is_assumed);

    for (wording, change) in wordings.into_iter().zip(&cause.changes) {
        finding.covered.push(Identity {
            names: wording.names,
            case: wording.case,
            state: state(change, states),
        });
    }
    finding.identity = finding.covered[0].clone();
    if finding.covered.len() == 1 {
        finding.covered.clear();
        finding = finding.about(&cause.digest);
    }
    finding
}

fn state(change: &NodeChange, states: &States) -> State {
    match change.first().difference {
        Difference::MaxDepth { .. }
        | Difference::RecursiveType { .. }
        | Difference::RecursionAnswered => states.of_depths,
        _ => change.sightings.iter().map(|it| states.of(it.pair)).sum(),
    }
}

/// The message and the help for all the changes that one cause brings about.
fn summary(
    pairs: &Pairs,
    kind: CauseKind,
    wordings: &[Wording],
    options: &Options,
) -> (String, String) {
    let subjects = wordings.iter().map(|wording| wording.names[0].as_str());
    let nodes: Vec<_> = subjects.unique().collect();
    let Wording { message, help, .. } = &wordings[0];
    match (kind, &pairs.new.ignored_annotations) {
        (CauseKind::IgnoredAnnotations, Some((uri, _))) => (
            format!(
                "SQLXML ignores every annotation of the new schema, because they are in the namespace {uri}. This changes {}. For example, {message}",
                list(&nodes)
            ),
            "bind the annotations' prefix to urn:schemas-microsoft-com:mapping-schema in XSD, or to urn:schemas-microsoft-com:xml-sql in XDR".into(),
        ),
        (CauseKind::Renamed, _) => (
            format!("{} is now output under a different name, as {}", wordings[0].names[0], wordings[1].names[0]),
            "queries and programs that look for the old name will miss it; if this is not intended, restore the name".into(),
        ),
        (CauseKind::HarmlessRetypings, _) => {
            let verb = if nodes.len() == 1 { "has" } else { "have" };
            let evidence = match options.catalog {
                Some(_) => "your queries",
                None => "your queries or --catalog",
            };
            (
                format!("{} now {verb} a type, but no ordinary query is affected", list(&nodes)),
                format!("only an unusual comparison is affected, such as one of a date column with a number; pass {evidence} to check"),
            )
        }
        (CauseKind::UnconfirmedDatatypes, _) if nodes.len() > 1 => (
            format!("{} are compared as before only if their sql:datatype is correct, which only the new schema states", list(&nodes)),
            help.clone(),
        ),
        _ if nodes.len() > 1 => (format!("{message}. The same applies to {}", list(&nodes[1..])), help.clone()),
        _ => (message.clone(), help.clone()),
    }
}

/// What XQuery over a typed xml column makes of a node's change of type.
fn in_xquery(pair: &Pair) -> Option<&'static str> {
    let [old, new] = pair.values().map(|value| value?.xsd_type);
    if old == new {
        return None;
    }
    Some(match change(old?, new?) {
        TypeChange::Promotes => " (in XQuery the old type promotes to the new)",
        TypeChange::Casts => " (in XQuery the old type casts to the new, but does not promote)",
        TypeChange::Neither => " (in XQuery the old type neither promotes nor casts to the new)",
    })
}
