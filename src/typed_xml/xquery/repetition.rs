//! Finds a content model that leaves open which repetition an element counts toward, such as
//! `(a{1,2}){1,2}`. SQL Server accepts that only if every count is 0, 1 or unbounded.

use crate::input::source::Span;
use crate::schema::xsd::model::Particle;

/// How an element that can start a particle can follow one that can end it, within the particle.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Restart {
    #[default]
    Never,
    Uncounted,
    Counted,
}

/// What decides whether a particle can be repeated. The default is an empty sequence.
#[derive(Clone, Copy, Default)]
pub struct Repetition<'s> {
    has_elements: bool,
    is_required: bool,
    restart: Restart,
    /// The first group whose count is ambiguous.
    pub ambiguous: Option<&'s Span>,
}

impl<'s> Repetition<'s> {
    pub const ELEMENT: Self = Self {
        has_elements: true,
        is_required: true,
        restart: Restart::Never,
        ambiguous: None,
    };

    pub fn or(self, other: Self) -> Self {
        Self {
            has_elements: self.has_elements || other.has_elements,
            is_required: self.is_required && other.is_required,
            restart: self.restart.max(other.restart),
            ambiguous: self.ambiguous.or(other.ambiguous),
        }
    }

    pub fn then(self, next: Self) -> Self {
        let either = self.or(next);
        let restart = match (self.is_required, next.is_required) {
            (true, true) => Restart::Never,
            (true, false) => self.restart,
            (false, true) => next.restart,
            _ if self.has_elements && next.has_elements => either.restart.max(Restart::Uncounted),
            _ => either.restart,
        };
        Self {
            is_required: self.is_required || next.is_required,
            restart,
            ..either
        }
    }

    /// Applies a particle's `minOccurs` and `maxOccurs` to its term.
    pub fn occurring(mut self, particle: &'s Particle) -> Self {
        if self.has_elements && particle.max.is_none_or(|max| max > 1) {
            let is_counted = particle.max.is_some() || particle.min > 1;
            let restart = match is_counted {
                true => Restart::Counted,
                false => Restart::Uncounted,
            };
            if self.restart != Restart::Never && self.restart.max(restart) == Restart::Counted {
                self.ambiguous = self.ambiguous.or(Some(&particle.span));
            }
            // An exact count says when the particle is complete.
            if particle.max != Some(particle.min) || !self.is_required {
                self.restart = self.restart.max(restart);
            }
        }
        self.is_required &= particle.min > 0;
        self
    }
}
