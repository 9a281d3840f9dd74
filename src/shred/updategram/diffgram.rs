//! A DiffGram's rows as the edits of an updategram.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::image_row::{ImageRow, Source};
use super::pair::Edit;
use super::read::{Image, Updategram, UpdategramNode};
use super::{Mapper, Refused, id_twice, refuse};
use crate::diagnostics::rules;
use crate::input::limits;
use crate::shred::row::{Origin, Sent};

/// The rows of `diffgr:before` that no row of the data has claimed yet, by id.
type Originals<'a> = FxHashMap<&'a str, &'a UpdategramNode>;

pub fn edits<'a>(
    diffgram: &'a Updategram,
    mapper: &mut Mapper<'a>,
) -> Result<Vec<Edit<'a>>, Refused> {
    let image = |image| diffgram.rows.iter().filter(move |row| row.image == image);
    let mut originals = Originals::default();
    for row in image(Image::Before) {
        if let Some(id) = &row.steering.id
            && originals.insert(id, row).is_some()
        {
            return Err(id_twice(row, id));
        }
    }
    let mut changes = Vec::new();
    for element in image(Image::After) {
        for row in mapper.rows(element, None)? {
            changes.push(edit(row, &mut originals, mapper)?);
        }
    }

    let is_deleted = |row: &&UpdategramNode| {
        row.steering
            .id
            .as_deref()
            .is_none_or(|id| originals.contains_key(id))
    };
    let mut deleted = Vec::new();
    for element in image(Image::Before).filter(is_deleted) {
        deleted.extend(mapper.rows(element, None)?);
    }
    // A row goes before the one that its `diffgr:parentID` names.
    deleted.sort_by_cached_key(|row| Reverse(depth(row.written, &originals)));
    let mut edits = Vec::new();
    for row in deleted {
        edits.push(Edit::new(Some(row), None)?);
    }
    edits.append(&mut changes);
    Ok(edits)
}

fn edit<'a>(
    mut row: ImageRow<'a>,
    originals: &mut Originals<'a>,
    mapper: &mut Mapper<'a>,
) -> Result<Edit<'a>, Refused> {
    let written = row.written;
    // A nested row that has no marks of its own goes with its parent.
    let is_marked = |child: &ImageRow| {
        let steering = &child.written.steering;
        child.source == Source::Element && (steering.id.is_some() || steering.has_changes.is_some())
    };
    let marked: Vec<_> = row
        .children
        .extract_if(.., |child| is_marked(child))
        .collect();
    let original = written
        .steering
        .id
        .as_deref()
        .and_then(|id| originals.remove(id));
    let before = match (written.steering.has_changes.as_deref(), original) {
        (Some("inserted"), None) => None,
        (Some("modified"), Some(original)) if original.name == written.name => {
            let before = mapper.rows(original, row.step)?.pop();
            if let Some(before) = &before {
                remark_on_missing_columns(before, &row, mapper);
            }
            before
        }
        (Some("modified"), _) => {
            let message = format!(
                "{written} is marked as modified, but diffgr:before has no {written} with its id"
            );
            let help = "add the row as it was, with the same diffgr:id";
            return Err(refuse(written, "no-original", message, help));
        }
        (Some("inserted"), Some(_)) => {
            let message =
                format!("{written} is marked as inserted, but diffgr:before has a row with its id");
            let help = "mark it as modified, or give it an id of its own";
            return Err(refuse(written, "inserted-exists", message, help));
        }
        (None | Some("descent"), original) => {
            if original.is_some_and(|original| !has_same_values(original, written)) {
                let message = format!(
                    "{written} differs from its row in diffgr:before, but is not marked as modified, so the change is not written"
                );
                let help = "add diffgr:hasChanges=\"modified\"";
                let finding = rules::UNMATCHED_DATA.at(&written.span, message, help);
                mapper
                    .binder
                    .remarks
                    .push(finding.about([written]).case("unmarked-change"));
            }
            Some(unchanged(&mut row))
        }
        (Some(other), _) => {
            let message =
                format!("{written} has diffgr:hasChanges=\"{other}\", which means nothing");
            return Err(refuse(
                written,
                "unknown-change",
                message,
                "write inserted or modified",
            ));
        }
    };
    let mut edit = Edit::new(before, Some(row))?;
    for child in marked {
        edit.children.push(self::edit(child, originals, mapper)?);
    }
    Ok(edit)
}

/// Whether two elements give the same columns. Nested rows have ids, and are compared by
/// themselves.
fn has_same_values(a: &UpdategramNode, b: &UpdategramNode) -> bool {
    fn columns(node: &UpdategramNode) -> Vec<&UpdategramNode> {
        let children = node.children.iter();
        let mut columns: Vec<_> = children
            .filter(|child| child.steering.id.is_none())
            .collect();
        columns.sort_by_key(|column| (column.kind, &column.name));
        columns
    }
    let is_same =
        |(a, b): (&&UpdategramNode, &&UpdategramNode)| a.name == b.name && has_same_values(a, b);
    let [own, other] = [a, b].map(columns);
    a.text == b.text && own.len() == other.len() && own.iter().zip(&other).all(is_same)
}

/// A DataSet leaves out a column that has become NULL, but an update keeps what it is not given.
fn remark_on_missing_columns(before: &ImageRow, after: &ImageRow, mapper: &mut Mapper) {
    let written = after.written;
    for (column, value) in before.values.sent() {
        let is_given = after.values.origin(column) == Some(Origin::Data);
        if is_given || value == Sent::Null || before.values.origin(column) != Some(Origin::Data) {
            continue;
        }
        let column = mapper.tables()[before.table][column].name.to_string();
        let message =
            format!("{written} no longer gives {column}, so that column keeps its old value");
        let help =
            "to make it NULL, send a nillable element with xsi:nil=\"true\", or use an updategram";
        let finding = rules::UNMATCHED_DATA.at(&written.span, message, help);
        mapper
            .binder
            .remarks
            .push(finding.about([column]).case("column-left-out"));
    }
}

/// The before image of a row that only gives its keys to the marked rows in it.
fn unchanged<'a>(row: &mut ImageRow<'a>) -> ImageRow<'a> {
    row.children.clear();
    row.clone()
}

/// How many deleted rows a row is below.
fn depth(row: &UpdategramNode, deleted: &Originals) -> usize {
    let ancestry = std::iter::successors(Some(row), |row| {
        deleted.get(row.steering.parent_id.as_deref()?).copied()
    });
    ancestry.take(limits::XML_DEPTH).count()
}
