//! A step of the plan, and when it is due.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::diagnostics::{Finding, Level, rules};

/// When a step is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    /// It is known to fail on SQLXML 4.0 or a current SQL Server, whether or not you convert.
    Breaks,
    /// It must be fixed before a schema converts.
    Blocks,
    /// It must be edited once the schema is converted.
    After,
    /// It only may fail, or is otherwise worth knowing.
    Optional,
}

impl Phase {
    /// The heading over its steps in an audit.
    pub fn heading(self) -> &'static str {
        match self {
            Self::Breaks => {
                "Fails on SQLXML 4.0 or a current SQL Server, whether or not you convert"
            }
            Self::Blocks => "To fix before converting",
            Self::After => "To edit after converting",
            Self::Optional => "Worth knowing",
        }
    }
}

/// One thing to do, with every place where it applies.
#[derive(Debug)]
pub struct PlanStep<'r> {
    pub phase: Phase,
    /// The thing to do, as an instruction.
    pub title: &'static str,
    /// The worst first, then by place.
    pub findings: Vec<&'r Finding>,
    /// Whether the step is about whole files, so that their findings need not be read.
    pub is_summary: bool,
}

impl<'r> PlanStep<'r> {
    /// The ids of the rules behind it, sorted.
    pub fn rules(&self) -> Vec<&'static str> {
        distinct(self.findings.iter().map(|finding| finding.rule))
    }

    /// The files in which it applies, sorted.
    pub fn paths(&self) -> Vec<&'r str> {
        let places = self.findings.iter().map(|finding| &finding.location);
        distinct(places.map(|place| place.path.as_str()))
    }

    /// Its findings about code whose schema was not found, and so was not checked.
    pub fn unchecked(&self) -> impl Iterator<Item = &'r Finding> {
        let findings = self.findings.iter().copied();
        findings.filter(|it| it.rule == rules::MISSING_SCHEMA.id && it.identity.case != "replaced")
    }

    /// The level of its worst finding.
    pub fn level(&self) -> Level {
        self.findings.first().map_or(Level::Note, |it| it.level)
    }
}

pub fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    Vec::from_iter(BTreeSet::from_iter(names))
}
