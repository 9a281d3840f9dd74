//! A DiffGram's rows as the edits of an updategram.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::image_row::ImageRow;
use super::read::{Image, Updategram, UpdategramNode};
use super::{Mapper, Refused};
use crate::input::limits;
use crate::shred::row::{Origin, Sent};

/// The rows of `diffgr:before` that no row of the data has claimed yet, by id.
type Originals<'a> = FxHashMap<&'a str, &'a UpdategramNode>;

pub fn edits<'a>(
    diffgram: &'a Updategram,
    mapper: &mut Mapper<'a>,
) -> Result<Vec<ImageRow<'a>>, Refused> {
    let image = |image| diffgram.rows.iter().filter(move |row| row.image == image);
    let mut originals = Originals::default();
    for row in image(Image::Before) {
        if let Some(id) = &row.steering.id
            && originals.insert(id, row).is_some()
        {
            return Err(row.id_twice(id));
        }
    }
    let mut changes = Vec::new();
    for element in image(Image::After) {
        for row in mapper.rows(element, None)? {
            changes.push(edit(row, &mut originals, mapper)?);
        }
    }

    let mut deleted = Vec::new();
    for element in image(Image::Before) {
        let id = element.steering.id.as_deref();
        if id.is_none_or(|id| originals.contains_key(id)) {
            deleted.extend(mapper.rows(element, None)?);
        }
    }
    // A row goes before the one that its `diffgr:parentID` names.
    deleted.sort_by_cached_key(|row| Reverse(depth(row.written, &originals)));
    let deletes = deleted.into_iter().map(ImageRow::deleted);
    Ok(deletes.chain(changes).collect())
}

fn edit<'a>(
    mut row: ImageRow<'a>,
    originals: &mut Originals<'a>,
    mapper: &mut Mapper<'a>,
) -> Result<ImageRow<'a>, Refused> {
    let written = row.written;
    // A nested row that has no marks of its own goes with its parent.
    let is_marked = |child: &mut ImageRow| {
        let steering = &child.written.steering;
        child.is_element() && (steering.id.is_some() || steering.has_changes.is_some())
    };
    let marked: Vec<_> = row.children.extract_if(.., is_marked).collect();
    let id = written.steering.id.as_deref();
    let original = id.and_then(|id| originals.remove(id));
    match (written.steering.has_changes.as_deref(), original) {
        (Some("inserted"), None) => {}
        (Some("modified"), Some(original)) if original.name == written.name => {
            if let Some(before) = mapper.rows(original, row.step)?.pop() {
                remark_on_missing_columns(&before, &row, mapper);
                row.update(before)?;
            }
        }
        (Some("modified"), _) => {
            let message = format!(
                "{written} is marked as modified, but diffgr:before has no {written} with its id"
            );
            let help = "add the row as it was, with the same diffgr:id";
            return Err(written.refusal("no-original", message, help));
        }
        (Some("inserted"), Some(_)) => {
            let message =
                format!("{written} is marked as inserted, but diffgr:before has a row with its id");
            let help = "mark it as modified, or give it an id of its own";
            return Err(written.refusal("inserted-exists", message, help));
        }
        (None | Some("descent"), original) => {
            if original.is_some_and(|original| !has_same_values(original, written)) {
                let message = format!(
                    "{written} differs from its row in diffgr:before, but is not marked as modified, so the change is not written"
                );
                let help = "add diffgr:hasChanges=\"modified\"";
                let finding = written.unmatched("unmarked-change", message, help);
                mapper.remarks.push(finding.about([written]));
            }
            // The row only gives its keys to the marked rows in it.
            row.children.clear();
            row.update(row.clone())?;
        }
        (Some(mark), _) => {
            let message =
                format!("{written} has diffgr:hasChanges=\"{mark}\", which means nothing");
            return Err(written.refusal("unknown-change", message, "write inserted or modified"));
        }
    }
    for child in marked {
        row.children.push(edit(child, originals, mapper)?);
    }
    Ok(row)
}

/// Whether two elements give the same columns. Nested rows have ids, and are compared by
/// themselves.
fn has_same_values(a: &UpdategramNode, b: &UpdategramNode) -> bool {
    fn columns(node: &UpdategramNode) -> Vec<&UpdategramNode> {
        let mut columns = Vec::from_iter(&node.children);
        columns.retain(|child| child.steering.id.is_none());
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
        let finding = written.unmatched("column-left-out", message, help);
        mapper.remarks.push(finding.about([column]));
    }
}

/// How many deleted rows a row is below.
fn depth(row: &UpdategramNode, deleted: &Originals) -> usize {
    let ancestry = std::iter::successors(Some(row), |row| {
        deleted.get(row.steering.parent_id.as_deref()?).copied()
    });
    ancestry.take(limits::XML_DEPTH).count()
}
