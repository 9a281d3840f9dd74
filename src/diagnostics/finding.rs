//! A finding: what is wrong, where, and the way out.

use std::fmt;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::{Example, Level, Location, Rule};

/// One thing to report about one place in a file.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The id of the [`Rule`] behind it.
    pub rule: &'static str,
    /// How much it matters in this run.
    pub level: Level,
    /// The cause, in words.
    pub message: String,
    /// The way out.
    pub help: String,
    /// Where it is.
    #[serde(flatten)]
    pub location: Location,
    /// The matching place in the other schema, or the earlier declaration.
    pub related: Option<Location>,
    /// The XPath of the query that shows it.
    pub xpath: Option<String>,
    /// Data that shows it.
    pub(crate) example: Option<Box<Example>>,
    /// For a difference of two views, the user's queries that it changes.
    #[serde(skip)]
    pub(crate) affected_queries: Vec<String>,
    #[serde(skip)]
    pub(crate) urgency: Urgency,
    /// Whether it holds only if a typed integer equals no quoted string, which a server test can
    /// disprove.
    #[serde(skip)]
    pub(crate) assumes_unequal_quoted_number: bool,
    /// For a difference in writing, whether updategrams are unaffected.
    #[serde(skip)]
    pub(crate) only_in_bulk_load: bool,
    #[serde(skip)]
    pub(crate) identity: Identity,
    /// The findings that this one stands for, if it reports several at once. A baseline accepts it
    /// only if it accepts them all.
    #[serde(skip)]
    pub(crate) covered: Vec<Identity>,
    /// Its message in version 1 baselines, where that cannot be made from its identity.
    #[serde(skip)]
    pub(crate) former_message: Option<String>,
    /// Its case and names in older baselines, where those may be different.
    #[serde(skip)]
    pub(crate) former_identity: Option<(&'static str, Vec<String>)>,
}

/// Where a finding belongs in a plan. Unlike its level, `--deny` does not change this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Urgency {
    /// In the phase of its rule.
    OfRule,
    /// Among the optional steps, because it is not known to fail.
    MayFail,
    /// In no step, because `convert` fixes it.
    FixedByConvert,
}

/// What distinguishes a finding from the others of its rule in its file, however it is worded.
/// Baselines store it, so none of it may be our own words, a line number or a folder. A finding
/// with neither names nor a case is identified by its message.
///
/// Version 1 baselines hold only messages. A message of theirs that is reworded needs a row in
/// `report/policy/version-1-wordings.txt`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Identity {
    /// The user's names and values that the finding is about, such as `Line/@Grams` and
    /// `xsd:decimal`.
    pub names: Vec<String>,
    /// Which of its rule's cases it is, as a code that is never shown and never changes.
    pub case: &'static str,
    /// All else that a baseline accepts along with the finding.
    pub state: State,
}

/// A digest of what a finding stands for but does not name, such as the content of an element that
/// was not compared. A sum of states does not depend on their order. The default stands for
/// nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct State(u64);

impl Identity {
    /// For a difference, the path of its node or the text of its query.
    pub fn subject(&self) -> Option<&str> {
        self.names.first().map(String::as_str)
    }
}

impl State {
    /// Baselines store the result, so this recipe never changes.
    pub fn of(facts: impl IntoIterator<Item = impl fmt::Display>) -> Self {
        let mut hash = Sha256::new();
        for fact in facts {
            hash.update(format!("{fact}\0"));
        }
        let mut first_bytes = [0; 8];
        first_bytes.copy_from_slice(&hash.finalize()[..8]);
        Self(u64::from_be_bytes(first_bytes))
    }
}

impl std::ops::AddAssign for State {
    fn add_assign(&mut self, other: Self) {
        self.0 = self.0.wrapping_add(other.0);
    }
}

impl std::iter::Sum for State {
    fn sum<I: Iterator<Item = Self>>(states: I) -> Self {
        Self(states.fold(0, |sum, state| sum.wrapping_add(state.0)))
    }
}

/// Prints nothing for the default.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            0 => Ok(()),
            digest => write!(f, "{digest:016x}"),
        }
    }
}

impl Rule {
    /// A finding of this rule about a file as a whole.
    pub(crate) fn in_file(
        &self,
        path: &Path,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Finding {
        self.finding(Location::of_file(path), message.into(), help.into())
    }

    pub(crate) fn finding(&self, location: Location, message: String, help: String) -> Finding {
        Finding {
            rule: self.id,
            level: self.level,
            message,
            help,
            location,
            related: None,
            xpath: None,
            example: None,
            affected_queries: Vec::new(),
            urgency: Urgency::OfRule,
            assumes_unequal_quoted_number: false,
            only_in_bulk_load: false,
            identity: Identity::default(),
            covered: Vec::new(),
            former_message: None,
            former_identity: None,
        }
    }
}

impl Finding {
    /// Adds to the names of its [`Identity`].
    pub(crate) fn about(mut self, names: impl IntoIterator<Item = impl ToString>) -> Self {
        let names = names.into_iter().map(|name| name.to_string());
        self.identity.names.extend(names);
        self
    }

    /// Sets the case of its [`Identity`].
    pub(crate) fn case(mut self, case: &'static str) -> Self {
        self.identity.case = case;
        self
    }

    /// The finding with `state` added to that of each of its identities.
    pub(crate) fn in_state(mut self, state: State) -> Self {
        self.add_state(state);
        self
    }

    pub(crate) fn add_state(&mut self, state: State) {
        for identity in self.covered.iter_mut().chain([&mut self.identity]) {
            identity.state += state;
        }
    }

    /// Takes on the state of a finding that it stands in for, such as a duplicate that is dropped.
    pub(crate) fn absorb(&mut self, duplicate: &Self) {
        let pairs = self.covered.iter().zip(&duplicate.covered);
        let alike = pairs.take_while(|(a, b)| a.case == b.case && a.names == b.names);
        if self.covered.is_empty() || alike.count() < duplicate.identities().len() {
            return self.add_state(duplicate.state());
        }
        // Their states stay separate, so that fixing one leaves the others accepted.
        for (own, other) in self.covered.iter_mut().zip(&duplicate.covered) {
            own.state += other.state;
        }
    }

    /// The sum of the states of its identities.
    pub(crate) fn state(&self) -> State {
        self.identities().iter().map(|own| own.state).sum()
    }

    /// The identities of the findings that it stands for, or else its own. Never empty.
    pub(crate) fn identities(&self) -> &[Identity] {
        if self.covered.is_empty() {
            std::slice::from_ref(&self.identity)
        } else {
            &self.covered
        }
    }

    /// The finding at another level than its rule's.
    pub(crate) fn at_level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// The finding, for something that may fail but is not known to.
    pub(crate) fn may_fail(mut self) -> Self {
        self.urgency = Urgency::MayFail;
        self
    }

    pub(crate) fn is_error(&self) -> bool {
        self.level == Level::Error
    }
}
