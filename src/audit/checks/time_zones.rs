//! Times with a zone offset, for which a `datetime` column has no room.

use rustc_hash::FxHashSet;

use super::write_types::is_date_or_time;
use crate::audit::Audit;
use crate::audit::subject::note_unless;
use crate::diagnostics::{Finding, rules};
use crate::types::SqlBase;
use crate::view::{Place, Value};

const HELP: &str = "use a datetimeoffset column, or remove the offset, which is then not stored";

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let mut reported = FxHashSet::default();
    let mut parameters = FxHashSet::default();
    for sent in &audit.sent {
        let node = sent.place.node;
        let Some(value) = &node.value else { continue };
        let text = sent.data.text.trim();
        if text.starts_with('$') {
            parameters.insert(node.span.key());
        }
        if has_offset(text) && refuses_offsets(audit, sent.place, value) {
            reported.insert(node.span.key());
            let message = format!(
                "this updategram fails: a datetime column cannot store the offset in {node} = {text}"
            );
            let finding = rules::TIME_ZONE_OFFSET.at(&sent.data.span, message, HELP);
            findings.push(finding.about([node.to_string(), text.into()]).case("value"));
        }
    }

    for (place, value) in audit.columns() {
        let node = place.node;
        let type_name = value.type_name.as_deref().unwrap_or_default();
        let admits_offset = type_name.ends_with(".tz");
        if !admits_offset
            || reported.contains(&node.span.key())
            || !refuses_offsets(audit, place, value)
        {
            continue;
        }
        let message =
            format!("{node} allows a time zone offset, which a datetime column cannot store");
        let help = format!("{HELP}; if no offset is ever sent, remove .tz from the type");
        let finding = rules::TIME_ZONE_OFFSET
            .at(&node.span, message, help)
            .may_fail();
        // Bulk load converts such a time. Only an updategram fails, and its values are not known
        // here.
        let is_sent_unseen = audit.uses.updated_by_code || parameters.contains(&node.span.key());
        findings.push(note_unless(
            is_sent_unseen,
            finding.about([node]).case("type"),
        ));
    }
}

/// A date or time whose column is not known is taken for a `datetime`, the only type that SQLXML
/// knows for it.
fn refuses_offsets(audit: &Audit, place: Place, value: &Value) -> bool {
    match audit
        .catalog_type(place, &value.column)
        .or(value.sql_type.clone())
    {
        Some(known) => matches!(known.base, SqlBase::DateTime | SqlBase::SmallDateTime),
        None => is_date_or_time(value),
    }
}

/// Whether a date or time ends in `+hh:mm` or `-hh:mm`. SQL Server takes a `Z`.
fn has_offset(text: &str) -> bool {
    match text.as_bytes() {
        [.., before, b'+' | b'-', h1, h2, b':', m1, m2] => {
            let is_after_time = before.is_ascii_digit() || *before == b' ';
            is_after_time && [h1, h2, m1, m2].iter().all(|digit| digit.is_ascii_digit())
        }
        _ => false,
    }
}
