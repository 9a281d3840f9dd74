//! Pairs the rows of a before image with those of its after image.

use rustc_hash::FxHashMap;

use super::Refused;
use super::image_row::{ImageRow, Source};
use crate::shred::plan::NodeAction;
use crate::shred::row::{Action, Origin, Row};
use crate::shred::table::TableId;

/// What becomes of one row.
pub struct Edit<'a> {
    pub action: Action,
    /// The row as it is to be. One that is deleted has no values.
    pub row: ImageRow<'a>,
    pub before: Row,
    pub children: Vec<Edit<'a>>,
}

impl<'a> Edit<'a> {
    /// An update, or with no `before` an insert. Pairs the rows nested in the two as well.
    pub fn new(before: Option<ImageRow<'a>>, mut row: ImageRow<'a>) -> Result<Self, Refused> {
        let mut nested = std::mem::take(&mut row.children);
        let (action, before, nested_before) = match before {
            Some(before) => (Action::Update, before.values, before.children),
            None => (Action::Insert, Row::default(), Vec::new()),
        };
        // Only an insert uses defaults.
        if action == Action::Update {
            row.values.remove_all(Origin::Default);
            nested.retain(|child| child.source != Source::Default);
        }
        Ok(Self {
            action,
            row,
            before,
            children: pair(nested_before, nested)?,
        })
    }

    pub fn delete(mut row: ImageRow<'a>) -> Self {
        Self {
            action: Action::Delete,
            before: std::mem::take(&mut row.values),
            children: row.children.drain(..).map(Self::delete).collect(),
            row,
        }
    }
}

/// The edits of two lists of siblings: the deletes, and then the rest in the order of `after`.
pub fn pair<'a>(
    before: Vec<ImageRow<'a>>,
    after: Vec<ImageRow<'a>>,
) -> Result<Vec<Edit<'a>>, Refused> {
    let partners = partners(&before, &after)?;
    let mut unpaired: Vec<_> = before.into_iter().map(Some).collect();
    let mut edits = Vec::new();
    for (row, partner) in after.into_iter().zip(partners) {
        edits.push(Edit::new(partner.and_then(|at| unpaired[at].take()), row)?);
    }
    let deletes = unpaired.into_iter().flatten().map(Edit::delete);
    Ok(deletes.chain(edits).collect())
}

/// Rows may pair only if they come from the same node of the schema, or name the same table, and
/// have the same id.
fn group<'a>(row: &ImageRow<'a>) -> (Option<*const NodeAction<'a>>, TableId, Option<&'a str>) {
    (row.step.map(std::ptr::from_ref), row.table, row.id())
}

/// For each row of `after`, the position of its partner in `before`.
fn partners<'a>(
    before: &[ImageRow<'a>],
    after: &[ImageRow<'a>],
) -> Result<Vec<Option<usize>>, Refused> {
    // The positions of each group's rows in the two images.
    let mut groups: FxHashMap<_, (Vec<usize>, Vec<usize>)> = FxHashMap::default();
    for (at, row) in before.iter().enumerate() {
        groups.entry(group(row)).or_default().0.push(at);
    }
    for (at, row) in after.iter().enumerate() {
        if let Some((_, later)) = groups.get_mut(&group(row)) {
            later.push(at);
        }
    }

    let mut partners = vec![None; after.len()];
    for (earlier, later) in before.iter().filter_map(|row| groups.remove(&group(row))) {
        let Some(&first) = later.first() else {
            continue;
        };
        let written = after[first].written;
        let with_key = |at: &usize| Some((before[*at].key_values()?, *at));
        let earlier_keys: Option<FxHashMap<_, _>> = earlier.iter().map(with_key).collect();
        let later_keys: Option<Vec<_>> = later.iter().map(|at| after[*at].key_values()).collect();
        match (after[first].id(), earlier_keys, later_keys) {
            (None, Some(mut earlier_keys), Some(later_keys)) => {
                for (at, key) in later.iter().zip(later_keys) {
                    partners[*at] = earlier_keys.remove(&key);
                }
            }
            _ if earlier.len() == 1 && later.len() == 1 => partners[first] = Some(earlier[0]),
            (Some(id), ..) => return Err(written.id_twice(id)),
            (None, ..) => {
                let message = format!(
                    "nothing says which {written} of the before image becomes which of the after image"
                );
                let help =
                    "give each pair an updg:id, or give every one the values of its sql:key-fields";
                return Err(written.refusal("cannot-pair", message, help));
            }
        }
    }
    Ok(partners)
}
