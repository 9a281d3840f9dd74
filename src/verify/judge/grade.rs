//! How much each kind of difference matters.

use crate::diagnostics::{Rule, Verdict, rules};
use crate::verify::compare::{Difference, Gained, Lost};

impl Difference<'_> {
    /// What it makes of its file's verdict.
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::TypeName(_) | Self::IndexUnused(_) => Verdict::Identical,
            Self::Lost(Lost::EntryWithoutTable(_)) => Verdict::Identical,
            Self::Spelling | Self::RestsOnDatatype { .. } => Verdict::Equivalent,
            Self::Gained(Gained::Entry | Gained::InPredicates)
            | Self::Lost(Lost::Fault)
            | Self::FaultHidden
            | Self::FaultFixed
            | Self::NoLongerConstant
            | Self::RecursionAnswered => Verdict::Added,
            Self::MaxDepth { was_refused, .. } if *was_refused => Verdict::Added,
            Self::RecursiveType { was_refused: true } => Verdict::Added,
            Self::Comparison { is_retyping, .. } if *is_retyping => Verdict::Retyped,
            _ => Verdict::Different,
        }
    }

    pub fn rule(&self) -> &'static Rule {
        match (self, self.verdict()) {
            (Self::TypeName(_), _) => &rules::TYPE_CHANGED,
            (Self::IndexUnused(_), _) => &rules::INDEX_RISK,
            (Self::RestsOnDatatype { .. }, _) => &rules::DATATYPE_UNCONFIRMED,
            (Self::Lost(Lost::EntryWithoutTable(_)), _) => &rules::ASSUMPTION,
            (_, Verdict::Added) => &rules::VIEW_ADDED,
            (_, Verdict::Retyped) => &rules::VIEW_RETYPED,
            _ => &rules::VIEW_DIFFERENT,
        }
    }
}
