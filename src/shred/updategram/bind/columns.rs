//! The values that an image gives the columns of one row: its own, the schema's defaults, and the
//! server's.

use super::{Binder, check_crossable};
use crate::diagnostics::rules;
use crate::shred::conversion::Writer;
use crate::shred::field::{Field, second_value};
use crate::shred::plan::{ChildActions, NodeAction, generates_guid};
use crate::shred::row::{Origin, Row, Sent};
use crate::shred::updategram::image_row::{ImageRow, Source};
use crate::shred::updategram::read::{Image, UpdategramNode};
use crate::shred::updategram::values::{Meaning, no_argument};
use crate::shred::updategram::{Refused, Unbound, refuse};
use crate::view::Kind;

impl<'a> Binder<'a> {
    pub(super) fn own_value(
        &mut self,
        written: &UpdategramNode,
        step: &NodeAction,
        is_xml: bool,
        values: &mut Row,
    ) -> Result<(), Refused> {
        let Some(field) = &step.field else {
            return Ok(());
        };
        if values.origin(field.column) == Some(Origin::Data) {
            return Err(Box::new(second_value(step.node, written.span.locate())));
        }
        if is_xml && written.image == Image::Before {
            let message = format!("{written} maps an xml column, by which no row can be found");
            return Err(refuse(
                written,
                "xml-in-before",
                message,
                "leave it out of the before image",
            ));
        }
        let markup = if is_xml {
            written.content()
        } else {
            String::new()
        };
        if written.steering.is_nil && !step.node.writes.nillable {
            let message = format!(
                "{written} is not nillable in the schema, so its xsi:nil writes an empty value, not NULL"
            );
            let help = "use updg:nullvalue, or declare the element nillable in an XSD";
            let finding = rules::UNMATCHED_DATA.at(&written.span, message, help);
            self.remarks
                .push(finding.about([written]).case("not-nillable"));
        }
        let meaning = match self.names.meaning(&written.text) {
            _ if written.steering.is_nil && step.node.writes.nillable => Meaning::Ready(Sent::Null),
            Meaning::Text(text) if is_xml && text == written.text => Meaning::Text(&markup),
            // Only a whole value stands for NULL or a parameter.
            _ if is_xml && written.has_elements() => Meaning::Text(&markup),
            meaning => meaning,
        };
        self.store(written, field, meaning, Origin::Data, values)
    }

    pub(super) fn defaults(
        &self,
        element: &'a UpdategramNode,
        members: &'a ChildActions<'a>,
        values: &mut Row,
        rows: &mut Vec<ImageRow<'a>>,
    ) -> Result<(), Refused> {
        for step in members.defaults.iter().map(|at| &members.steps[*at]) {
            let name = &step.node.name;
            let is_it = |child: &UpdategramNode| {
                child.kind == Kind::Attribute
                    && child.name == name.local
                    && child.namespace == name.namespace
            };
            let Some(field) = &step.field else { continue };
            let default = step.default.as_deref().unwrap_or_default();
            if element.members().any(is_it) {
                continue;
            }
            match step.opens {
                Some(table) => {
                    check_crossable(element, step)?;
                    self.attribute_rows(element, step, table, default, Source::Default, rows)?;
                }
                None => self.store(
                    element,
                    field,
                    Meaning::Text(default),
                    Origin::Default,
                    values,
                )?,
            }
        }
        Ok(())
    }

    pub(super) fn store(
        &self,
        written: &UpdategramNode,
        field: &Field,
        meaning: Meaning,
        origin: Origin,
        values: &mut Row,
    ) -> Result<(), Refused> {
        let mut scratch = String::new();
        let value = match meaning {
            Meaning::Ready(value) => value,
            Meaning::Text(text) => field
                .convert(text, Writer::Updategram, &mut scratch)
                .map_err(|cause| field.refusal(text, &cause, written.span.locate()))?,
            Meaning::Unbound(name) if self.unbound == Unbound::Refused => {
                return Err(no_argument(written, name));
            }
            Meaning::Unbound(name) => {
                scratch = field.describe_parameter(name);
                Sent::Text(&scratch)
            }
        };
        values.set(field.column, value, origin);
        Ok(())
    }
}

/// Notes a column whose value the server gives on an insert, whether or not the image names it.
pub(super) fn note_generated(member: &NodeAction, owner: &NodeAction, row: &mut ImageRow) {
    let is_on_row = member.opens.is_none() || std::ptr::eq(member, owner);
    let Some(field) = &member.field else { return };
    if !is_on_row {
        return;
    }
    let writes = &member.node.writes;
    if writes.identity.as_deref() == Some("ignore") {
        row.ignored_identity = Some(field.column);
    }
    if generates_guid(member.node) && !row.generated_guids.contains(&field.column) {
        row.generated_guids.push(field.column);
    }
}
