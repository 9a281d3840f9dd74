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

pub fn fold(statement: &Statement, rows: &[UniversalRow]) -> Result<Output, ServerError> {
    let mut open = Vec::new();
    let mut top_level = Vec::new();
    let mut is_determined = true;
    for tied in rows.chunk_by(|left, right| left.sort_order(right).is_eq()) {
        let is_tied = tied.iter().any(|row| row.values != tied[0].values);
        for UniversalRow { select, values, .. } in tied {
            let headings = select.cells.iter().map(|(at, _)| &statement.columns[*at]);
            let is_list_item = headings.clone().any(|it| it.is(Directive::IdRefs));
            let tag = select.tag.number;
            let owner = is_list_item.then_some(tag).or(select.parent);
            close_inside(owner, &mut open, &mut top_level);
            if open.is_empty() && owner.is_some() {
                let message = format!("a row of {} comes before its parent", select.label);
                let number = if is_list_item { 6826 } else { 6833 };
                return Err(ServerError::new(number, message));
            }
            is_determined &= open.last().is_none_or(|parent| !parent.is_tied);
            if !is_list_item {
                open.push(Open {
                    tag,
                    element: Element::new(&select.tag.element),
                    is_tied,
                });
            }
            if let Some(innermost) = open.last_mut() {
                for (heading, value) in headings.zip(values) {
                    add_cell(&mut innermost.element, heading, value)?;
                }
            }
        }
    }
    close_inside(None, &mut open, &mut top_level);
    Ok(Output::new(top_level, is_determined))
}

/// Closes elements until the one with this tag is the innermost.
fn close_inside(tag: Option<usize>, open: &mut Vec<Open>, top_level: &mut Vec<Content>) {
    while let Some(inner) = open.pop_if(|it| Some(it.tag) != tag) {
        let siblings = match open.last_mut() {
            Some(parent) => &mut parent.element.content,
            None => &mut *top_level,
        };
        siblings.push(Content::Element(inner.element));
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
