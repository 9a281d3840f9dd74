//! The elements of a bulk load that map nothing: wrappers, overflow, the content of `xml` columns,
//! and what is dropped.

use std::fmt::Write;

use super::{Frame, Load};
use crate::diagnostics::rules;
use crate::input::xml::{Escape, ns};
use crate::shred::data::{Event, Tag, Unplaced};
use crate::shred::plan::ChildActions;
use crate::view::Kind;

/// An element that is not mapped, with all that it holds.
#[derive(Clone, Copy)]
pub(super) struct Passing {
    depth: usize,
    copy_to: Destination,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Destination {
    Nowhere,
    Overflow,
    XmlColumn,
}

impl<'p> Load<'p> {
    /// An updategram or DiffGram that is misspelled, or appears among records, would be mistaken
    /// for data, and the rows that it deletes would be inserted.
    pub(super) fn check_wrapper(&self, tag: &Tag) -> Result<(), Unplaced> {
        let is_any = |name: &str, names: [&str; 2]| {
            let local = name.rsplit(':').next().unwrap_or(name);
            names.iter().any(|own| local.eq_ignore_ascii_case(own))
        };
        let is_image = is_any(tag.local(), ["before", "after"])
            && self
                .wrappers
                .last()
                .is_some_and(|outer| is_any(outer, ["sync", "diffgram"]));
        if !is_image && !matches!(tag.namespace(), ns::UPDATEGRAM | ns::DIFFGRAM) {
            return Ok(());
        }
        let name = tag.written_name();
        let message = format!(
            "{name} belongs to an updategram or DiffGram, but the file is read as bulk-load data, so its rows would all be inserted"
        );
        let help = format!(
            "keep it in a file of its own, and check its spelling and letter case: sync is in the namespace {}, and diffgram in {}",
            ns::UPDATEGRAM,
            ns::DIFFGRAM
        );
        Err(Unplaced::new(tag.offset, |place| {
            let finding = rules::WRITE_REFUSED.finding(place, message, help);
            finding.about([name]).case("misspelt-request")
        }))
    }

    pub(super) fn unknown(&mut self, tag: &Tag, siblings: &ChildActions, frame: Frame<'p>) {
        let namespace = tag.namespace();
        let in_record = frame.row.is_some();
        let is_ignored = if in_record {
            siblings.leaves_unmapped(Kind::Element, namespace, tag.local())
        } else {
            // An inline schema.
            namespace == ns::XSD || ns::is_xdr(namespace)
        };
        if !is_ignored && self.overflows.is_empty() {
            let mut wanted = siblings.namespace_of(Kind::Element, tag.local());
            if !in_record {
                wanted = wanted.or(self.plan.starts.namespace_of(Kind::Element, tag.local()));
            }
            self.unmatched
                .elements
                .explain(tag.local(), namespace, wanted);
        }
        if !self.overflows.is_empty() {
            self.pass_over(tag, Destination::Overflow);
        } else if is_ignored {
            self.pass_over(tag, Destination::Nowhere);
        } else if in_record {
            self.unmatched.elements.add(tag.written_name(), tag.offset);
            self.pass_over(tag, Destination::Nowhere);
        } else {
            self.wrappers.push(tag.written_name().into());
            self.frames.push(frame);
        }
    }

    pub(super) fn pass_over(&mut self, tag: &Tag, copy_to: Destination) {
        self.passing = Some(Passing { depth: 1, copy_to });
        if let Some(markup) = self.markup(copy_to) {
            tag.copy_alone(markup);
        }
    }

    pub(super) fn pass(&mut self, Passing { depth, copy_to }: Passing, event: Event) {
        if let Some(markup) = self.markup(copy_to) {
            copy(event, markup);
        }
        let depth = match event {
            Event::Start(_) => depth + 1,
            Event::End(..) => depth - 1,
            _ => depth,
        };
        self.passing = (depth > 0).then_some(Passing { depth, copy_to });
    }

    fn markup(&mut self, target: Destination) -> Option<&mut String> {
        match target {
            Destination::Nowhere => None,
            Destination::Overflow => Some(&mut self.overflows.last_mut()?.content),
            Destination::XmlColumn => Some(&mut self.text),
        }
    }
}

pub(super) fn copy(event: Event, markup: &mut String) {
    match event {
        Event::Start(tag) => tag.copy(markup),
        Event::End(name, _) => _ = write!(markup, "</{name}>"),
        Event::Text(text) | Event::Blank(text) => markup.push_str(&Escape::Text.apply(text)),
        Event::Aside(written) => markup.push_str(written),
    }
}
