//! Folds the universal table into XML, by the rules of `FOR XML EXPLICIT`.

use super::output::{Content, Element, Output};
use super::universal::UniversalRow;
use crate::database::values::{ServerError, SqlValue};
use crate::input::xml::Escape;
use crate::query::sql::tree::{Directive, Heading, Statement};

/// An element whose end tag is still to come.
struct Open {
    tag: usize,
    element: Element,
    /// It ties in ORDER BY with an element that differs from it, so either could get the children
    /// of both.
    is_tied: bool,
}

#[derive(Default)]
struct Folder {
    open: Vec<Open>,
    /// The top-level elements that have ended.
    closed: Vec<Content>,
    has_tied_parent: bool,
}

pub fn fold(statement: &Statement, rows: &[UniversalRow]) -> Result<Output, ServerError> {
    let mut folder = Folder::default();
    for tied in rows.chunk_by(|left, right| left.sort_order(right).is_eq()) {
        let differ = tied.iter().any(|row| row.values != tied[0].values);
        for row in tied {
            folder.add(row, &statement.columns, differ)?;
        }
    }
    folder.close_inside(None);
    Ok(Output::new(folder.closed, !folder.has_tied_parent))
}

impl Folder {
    fn add(
        &mut self,
        row: &UniversalRow,
        headings: &[Heading],
        is_tied: bool,
    ) -> Result<(), ServerError> {
        let select = row.select;
        let own_headings = select.cells.iter().map(|(column, _)| &headings[*column]);
        let is_list_item = own_headings.clone().any(|it| it.is(Directive::IdRefs));
        let tag = select.tag.number;
        let owner = is_list_item.then_some(tag).or(select.parent);
        self.close_inside(owner);
        if self.open.is_empty() && owner.is_some() {
            let message = format!("a row of {} comes before its parent", select.label);
            let number = if is_list_item { 6826 } else { 6833 };
            return Err(ServerError::new(number, message));
        }
        self.has_tied_parent |= self.open.last().is_some_and(|open| open.is_tied);
        if !is_list_item {
            self.open.push(Open {
                tag,
                element: Element::new(&select.tag.element),
                is_tied,
            });
        }
        if let Some(open) = self.open.last_mut() {
            for (heading, value) in own_headings.zip(&row.values) {
                add_cell(&mut open.element, heading, value)?;
            }
        }
        Ok(())
    }

    /// Closes elements until the one with this tag is the innermost.
    fn close_inside(&mut self, tag: Option<usize>) {
        while let Some(inner) = self.open.pop_if(|open| Some(open.tag) != tag) {
            let siblings = match self.open.last_mut() {
                Some(parent) => &mut parent.element.content,
                None => &mut self.closed,
            };
            siblings.push(Content::Element(inner.element));
        }
    }
}

fn add_cell(element: &mut Element, heading: &Heading, value: &SqlValue) -> Result<(), ServerError> {
    // CDATA takes text, so there it is the server that spells a number.
    let text = match heading.directive {
        Some(Directive::Cdata) => value.spelled(),
        _ => value.printed(),
    };
    let Some(text) = text else { return Ok(()) };
    let name = &heading.name;
    match heading.directive {
        None => element.add_attribute(name, &text),
        Some(Directive::Hide) => {}
        Some(Directive::IdRefs) => element.add_item(name, &text),
        Some(Directive::XmlText) => add_overflow(element, &text)?,
        Some(Directive::Xml) => element.add_markup(name, &text),
        Some(Directive::Element) => element.add_markup(name, &Escape::ServerText.apply(&text)),
        Some(Directive::Cdata) => {
            let sections = text.replace("]]>", "]]]><![CDATA[]>");
            element.add_markup(name, &format!("<![CDATA[{sections}]]>"));
        }
    }
    Ok(())
}

/// The stored root loses its name. Its attributes yield to the row's own, and its content is copied
/// as written.
fn add_overflow(element: &mut Element, text: &str) -> Result<(), ServerError> {
    let document = roxmltree::Document::parse(text).map_err(|_| {
        let message = format!("the overflow '{text}' is not one well-formed element");
        ServerError::new(6834, message)
    })?;
    let root = document.root_element();
    for namespace in root.namespaces() {
        if let Some(prefix) = namespace.name() {
            element.add_unless_present(&format!("xmlns:{prefix}"), namespace.uri());
        }
    }
    for attribute in root.attributes() {
        element.add_unless_present(&text[attribute.range_qname()], attribute.value());
    }
    if let (Some(first), Some(end_tag)) = (root.first_child(), text[root.range()].rfind("</")) {
        element.add_markup("", &text[first.range().start..root.range().start + end_tag]);
    }
    Ok(())
}
