//! Judges the user's own queries, and traces each changed one to its causes.

use rustc_hash::FxHashMap;

use super::causes::{Cause, effects};
use super::wording::HARMLESS;
use crate::diagnostics::{Finding, Level, Verdict, rules};
use crate::query::conversions::Coercion;
use crate::query::xpath::Query;
use crate::verify::compare::{Difference, Gained, Pairs, Retyping};
use crate::verify::example::Effect;
use crate::verify::translate::Translations;
use crate::view::{Node, View};

/// How a query reads a node.
#[derive(Clone, Copy, PartialEq)]
enum Access {
    Visited,
    Returned,
    Compared(Coercion),
}

/// The differences of each node of either view.
pub struct Tracer<'a>(FxHashMap<*const Node, Vec<Effect<'a>>>);

impl<'a> Tracer<'a> {
    pub fn new(pairs: &Pairs<'a>, causes: &[Cause<'a>]) -> Self {
        let mut by_node: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for effect in effects(causes) {
            let mut pair = effect.sighting.pair;
            if spoils_parent(&effect.sighting.difference) {
                pair = pairs.parent(pair).unwrap_or(pair);
            }
            for node in pair.present().map(std::ptr::from_ref) {
                by_node.entry(node).or_default().push(effect);
            }
        }
        Self(by_node)
    }

    /// The causes that change a query, the worst first, each once.
    pub fn trace(&self, translations: &Translations) -> Vec<Effect<'a>> {
        let mut effects = Vec::new();
        if let Verdict::Identical | Verdict::Refused = translations.verdict {
            return effects;
        }
        for plan in &translations.plans {
            let visited = plan.touched.iter().map(|node| (*node, Access::Visited));
            let returned = plan.returned.iter().map(|node| (*node, Access::Returned));
            let compared = plan.compared.iter();
            let compared = compared.map(|(node, how)| (*node, Access::Compared(*how)));
            for (node, access) in visited.chain(returned).chain(compared) {
                for effect in self.0.get(&std::ptr::from_ref(node)).into_iter().flatten() {
                    if reaches(&effect.sighting.difference, access, translations) {
                        effects.push(*effect);
                    }
                }
            }
        }
        effects.sort_by_key(|effect| effect.cause);
        effects.dedup_by_key(|effect| effect.cause);
        effects
    }
}

/// Whether a new node makes queries fail that never visit it.
fn spoils_parent(difference: &Difference) -> bool {
    matches!(
        difference,
        Difference::Gained(Gained::Duplicate | Gained::ChildOfColumn)
    )
}

fn reaches(difference: &Difference, access: Access, translations: &Translations) -> bool {
    use Difference::*;
    let is_of_its_kind = match difference.verdict() {
        Verdict::Added => translations.verdict == Verdict::Added,
        Verdict::Retyped | Verdict::Different => translations.verdict != Verdict::Added,
        _ => false,
    };
    match difference {
        _ if !is_of_its_kind => false,
        _ if spoils_parent(difference) => !translations.are_answered(),
        Comparison { with, .. } => with.iter().any(|how| access == Access::Compared(*how)),
        Output { .. } => access != Access::Visited,
        Cdata(_) | Url(_) | UrlSpelling(_) | Overflow(_) | ChildOrder { .. } => {
            access == Access::Returned
        }
        _ => true,
    }
}

/// Whether statements that are alike in normal form can still part. That form believes a
/// `sql:datatype`, which the catalog may have shown to be untrue.
pub fn overrules_normal_form(effects: &[Effect], translations: &Translations) -> bool {
    let is_by_datatype = |effect: &Effect| match effect.sighting.difference {
        Difference::Comparison { .. } => true,
        Difference::Output { retyping, .. } => matches!(retyping, Retyping::Sql(_)),
        _ => false,
    };
    translations.verdict == Verdict::Equivalent && effects.iter().any(is_by_datatype)
}

pub fn finding(query: &Query, translations: &Translations, old: &View) -> Option<Finding> {
    let text = &query.text;
    let span = query.span.as_ref().unwrap_or(&old.span);
    let mut finding = match (translations.verdict, &translations.refusals) {
        (Verdict::Refused, [Some(refused), _]) => query.refusal(refused),
        (Verdict::Added, [Some(refused), _]) => {
            let cause = &refused.message;
            let message =
                format!("{text} works only under the new schema; under the old one, {cause}");
            let finding = rules::VIEW_ADDED.at(span, message, HARMLESS);
            finding.case("query-answered").about([text])
        }
        (Verdict::Different, [_, Some(refused)]) => {
            let message = format!("{text} fails under the new schema: {}", refused.message);
            let finding = rules::QUERY_DIFFERENT.at(span, message, &refused.help);
            finding.case("now-refused").about([text])
        }
        (Verdict::Different, _) => {
            let message = format!("{text} can return different results under the new schema");
            let help = "undo the change that affects it; if that is only a new type, leave the node untyped, or pass --catalog";
            let finding = rules::QUERY_DIFFERENT.at(span, message, help);
            finding.case("other-result").about([text])
        }
        _ => return None,
    };
    finding.xpath = Some(text.clone());
    if query.guessed && finding.is_error() {
        finding.level = match translations.verdict {
            Verdict::Different => Level::Warning,
            _ => Level::Note,
        };
        finding.help +=
            ". The query was pieced together from code, so check that it is really sent like this";
    }
    Some(finding)
}
