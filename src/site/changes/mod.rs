//! How the templates and callers of a new site differ from those of the old.

mod callers;
mod templates;

use std::sync::Arc;

use super::Site;
use super::counterparts::Counterparts;
use crate::diagnostics::{Finding, Level, Rule, State, rules};
use crate::input::paths;
use crate::input::source::Span;

pub struct Changes<'a> {
    pub old: &'a Site,
    pub new: &'a Site,
    pub counterparts: &'a Counterparts,
    /// Compares the schema that a use went to with another that it goes to now.
    pub effect_of_move: Box<dyn Fn(Target, Target) -> Arc<Move> + 'a>,
}

/// A schema that a template or a caller names: its file, and its id if it is inline.
pub type Target = (usize, Option<String>);

/// What it does to a use that it now goes to another schema.
pub enum Move {
    /// The site reads and writes as before. These are the warnings.
    Harmless(Vec<Finding>),
    /// These keep a baseline that accepts the move from accepting later edits to the schema.
    Harmful {
        digest: String,
        /// The digest in version 2 baselines. They have none if either schema is inline.
        former_digest: Option<String>,
        state: State,
    },
}

impl Move {
    /// The warnings of a harmless move, or else `error`, tied to what differs.
    fn findings(&self, mut error: Finding) -> Vec<Finding> {
        match self {
            Self::Harmless(warnings) => warnings.clone(),
            Self::Harmful {
                digest,
                former_digest,
                state,
            } => {
                let names = error.identity.names.iter().chain(former_digest);
                error.former_identity = Some((error.identity.case, names.cloned().collect()));
                vec![error.about([digest]).in_state(*state)]
            }
        }
    }
}

/// The path of a schema in an old template or caller, and the path in its place in the new one.
#[derive(Clone, Copy)]
struct Paths<'a> {
    old: &'a str,
    new: &'a str,
    spans: [&'a Span; 2],
}

impl Paths<'_> {
    fn finding(self, rule: &Rule, message: String, help: &str) -> Finding {
        let [was, is] = self.spans;
        let finding = rule.at(was, message, help).related_to(is);
        finding.about([self.new, self.old])
    }

    fn have_same_folder(self) -> bool {
        let folders = |written| folded(written).into_iter().rev().skip(1);
        folders(self.old).eq(folders(self.new))
    }

    /// The warning for a new `file` whose path cannot be followed from its start.
    fn in_another_folder(self, file: &str) -> Finding {
        let Self { old, new, .. } = self;
        let message = format!("{file} looks for its schema in another folder: {new}, not {old}");
        let help = "check that the schema will be there on the server";
        let finding = self.finding(&rules::TEMPLATE_CHANGED, message, help);
        finding.at_level(Level::Warning)
    }
}

impl Changes<'_> {
    /// The finding for a template or a caller that still names the old `schema`.
    fn still_names(&self, schema: usize, Paths { old, spans, .. }: Paths) -> Option<Finding> {
        let [was, is] = spans;
        let xsd = paths::display(&self.new.files[self.counterparts.of(schema)?].relative);
        let message = format!("the new folder's copy still names {old}, and not {xsd}");
        let help = "name the XSD; `convert --code` writes such a copy";
        let mut finding = rules::XDR_REFERENCE.at(was, message, help).related_to(is);
        if self.counterparts.is_renamed(schema) {
            finding.help = "the new folder has no schema of the old name; write the new one".into();
            finding.level = Level::Error;
        }
        Some(finding.about([old]).case("not-renamed"))
    }
}

/// The names in a written path, as Windows compares them.
fn folded(written: &str) -> Vec<String> {
    paths::segments(written).map(str::to_lowercase).collect()
}
