//! How much each kind of difference matters.

use crate::diagnostics::{Rule, Verdict, rules};
use crate::verify::compare::{Difference, Gained, Lost};

/// What a difference makes of its file's verdict.
pub fn verdict(difference: &Difference) -> Verdict {
    use Difference as D;
    match difference {
        D::TypeName(_) | D::IndexUnused(_) | D::Lost(Lost::EntryWithoutTable(_)) => {
            Verdict::Identical
        }
        D::Spelling | D::RestsOnDatatype { .. } => Verdict::Equivalent,
        D::Gained(Gained::Entry | Gained::InPredicates)
        | D::Lost(Lost::Fault)
        | D::FaultHidden
        | D::FaultFixed
        | D::NoLongerConstant {
            may_be_missing: false,
        }
        | D::MaxDepth {
            was_refused: true, ..
        }
        | D::RecursiveType { was_refused: true }
        | D::RecursionAnswered => Verdict::Added,
        D::Comparison {
            is_retyping: true, ..
        } => Verdict::Retyped,
        _ => Verdict::Different,
    }
}

pub fn rule(difference: &Difference) -> &'static Rule {
    match (difference, verdict(difference)) {
        (Difference::TypeName(_), _) => &rules::TYPE_CHANGED,
        (Difference::IndexUnused(_), _) => &rules::INDEX_RISK,
        (Difference::RestsOnDatatype { .. }, _) => &rules::DATATYPE_UNCONFIRMED,
        (Difference::Lost(Lost::EntryWithoutTable(_)), _) => &rules::ASSUMPTION,
        (_, Verdict::Added) => &rules::VIEW_ADDED,
        (_, Verdict::Retyped) => &rules::VIEW_RETYPED,
        _ => &rules::VIEW_DIFFERENT,
    }
}
