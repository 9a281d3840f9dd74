//! Folds the universal table into XML, by the rules of `FOR XML EXPLICIT`.

use super::output::{Event, Output, StartTag};
use super::universal::UniversalRow;
use crate::database::values::ServerError;
use crate::input::xml::Escape;
use crate::query::sql::tree::{Directive, Heading, Statement};

/// An element whose end tag is still to come.
struct Open {
    tag: usize,
    /// The position of its start among the events.
    start: usize,
    /// It ties in ORDER BY with an element that differs from it, so either could get the children
    /// of both.
    is_tied: bool,
}

struct Folder<'s> {
    headings: &'s [Heading],
    events: Vec<Event>,
    open: Vec<Open>,
    is_determined: bool,
}

pub fn fold(statement: &Statement, rows: &[UniversalRow]) -> Result<Output, ServerError> {
    let mut folder = Folder {
        headings: &statement.columns,
        events: Vec::new(),
        open: Vec::new(),
        is_determined: true,
    };
    for tied in rows.chunk_by(|left, right| left.sort_order(right).is_eq()) {
        let differ = tied.iter().any(|row| row.values != tied[0].values);
        for row in tied {
            folder.add(row, differ)?;
        }
    }
    folder.close_inside(None);
    Ok(Output::new(&folder.events, folder.is_determined))
}

impl Folder<'_> {
    fn add(&mut self, row: &UniversalRow, is_tied: bool) -> Result<(), ServerError> {
        let select = row.select;
        let headings = self.headings;
        let is_list_item = select.is_list(headings);
        let owner = if is_list_item {
            Some(select.tag)
        } else {
            select.parent
        };
        self.close_inside(owner);
        match self.open.last() {
            Some(open) if open.is_tied => self.is_determined = false,
            None if owner.is_some() => {
                let message = format!("a row of {} comes before its parent", select.label);
                let number = if is_list_item { 6826 } else { 6833 };
                return Err(ServerError::new(number, message));
            }
            _ => {}
        }
        if !is_list_item {
            self.open.push(Open {
                tag: select.tag,
                start: self.events.len(),
                is_tied,
            });
            self.events
                .push(Event::Start(StartTag::new(&select.element)));
        }
        for ((column, _), value) in select.cells.iter().zip(&row.values) {
            let heading = &headings[*column];
            // CDATA takes text, so there it is the server that spells a number.
            let text = match heading.directive {
                Some(Directive::Cdata) => value.spelled(),
                _ => value.printed(),
            };
            if let Some(text) = text {
                self.cell(heading, text)?;
            }
        }
        Ok(())
    }

    /// Closes elements until the one with this tag is the innermost.
    fn close_inside(&mut self, tag: Option<usize>) {
        while self.open.pop_if(|open| Some(open.tag) != tag).is_some() {
            self.events.push(Event::End);
        }
    }

    fn start_tag(&mut self) -> Option<&mut StartTag> {
        match &mut self.events[self.open.last()?.start] {
            Event::Start(tag) => Some(tag),
            _ => None,
        }
    }

    fn cell(&mut self, heading: &Heading, text: String) -> Result<(), ServerError> {
        let markup = match heading.directive {
            Some(Directive::Hide) => return Ok(()),
            Some(Directive::XmlText) => return self.overflow(&text),
            None | Some(Directive::IdRefs) if !heading.name.is_empty() => {
                match (self.start_tag(), heading.directive) {
                    (Some(tag), None) => tag.add(&heading.name, &text),
                    (Some(tag), Some(_)) => tag.add_item(&heading.name, &text),
                    (None, _) => {}
                }
                return Ok(());
            }
            Some(Directive::Xml) => text,
            Some(Directive::Cdata) => {
                format!("<![CDATA[{}]]>", text.replace("]]>", "]]]><![CDATA[]>"))
            }
            _ => Escape::ServerText.apply(&text).into(),
        };
        if heading.name.is_empty() {
            self.events.push(Event::Markup(markup));
        } else {
            let start = Event::Start(StartTag::new(&heading.name));
            self.events
                .extend([start, Event::Markup(markup), Event::End]);
        }
        Ok(())
    }

    /// The stored root loses its name. Its attributes yield to the row's own, and its content is
    /// copied as written.
    fn overflow(&mut self, text: &str) -> Result<(), ServerError> {
        let document = roxmltree::Document::parse(text).map_err(|_| {
            let message = format!("the overflow '{text}' is not one well-formed element");
            ServerError::new(6834, message)
        })?;
        let root = document.root_element();
        if let Some(tag) = self.start_tag() {
            for namespace in root.namespaces() {
                if let Some(prefix) = namespace.name() {
                    tag.add_unless_present(&format!("xmlns:{prefix}"), namespace.uri());
                }
            }
            for attribute in root.attributes() {
                tag.add_unless_present(&text[attribute.range_qname()], attribute.value());
            }
        }
        let element = &text[root.range()];
        if let (Some(first), Some(end_tag)) = (root.first_child(), element.rfind("</")) {
            let content = &text[first.range().start..root.range().start + end_tag];
            self.events.push(Event::Markup(content.into()));
        }
        Ok(())
    }
}
