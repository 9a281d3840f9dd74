//! Pairs the rows of a before image with those of its after image.

use rustc_hash::FxHashMap;

use super::Refused;
use super::image_row::ImageRow;
use crate::shred::plan::NodeAction;
use crate::shred::row::{Action, Origin};
use crate::shred::table::TableId;

impl ImageRow<'_> {
    /// Makes it an update of `before`, and pairs the rows nested in the two.
    pub fn update(&mut self, before: Self) -> Result<(), Refused> {
        self.action = Action::Update;
        self.before = before.values;
        // Only an insert uses defaults and limit values, or numbers a row.
        self.values.remove_all(Origin::Default);
        self.values.remove_all(Origin::Limit);
        if let Some(column) = self.ignored_identity {
            self.values.remove(column);
        }
        let mut nested = std::mem::take(&mut self.children);
        // The row of an attribute's default stands at the element that lacks the attribute.
        nested.retain(|row| row.step.is_none_or(|it| it.node.kind == row.written.kind));
        self.children = pair(before.children, nested)?;
        Ok(())
    }

    pub fn deleted(mut self) -> Self {
        self.action = Action::Delete;
        self.before = std::mem::take(&mut self.values);
        self.children = self.children.into_iter().map(Self::deleted).collect();
        self
    }
}

/// The edits of two lists of siblings: the deletes, and then the rest in the order of `after`.
pub fn pair<'a>(
    before: Vec<ImageRow<'a>>,
    mut after: Vec<ImageRow<'a>>,
) -> Result<Vec<ImageRow<'a>>, Refused> {
    let partners = partners(&before, &after)?;
    let mut unpaired: Vec<_> = before.into_iter().map(Some).collect();
    for (row, partner) in after.iter_mut().zip(partners) {
        if let Some(before) = partner.and_then(|at| unpaired[at].take()) {
            row.update(before)?;
        }
    }
    let deletes = unpaired.into_iter().flatten().map(ImageRow::deleted);
    Ok(deletes.chain(after).collect())
}

/// Rows may pair only if they come from the same node of the schema, or name the same table, and
/// have the same id.
fn group<'a>(row: &ImageRow<'a>) -> (Option<*const NodeAction<'a>>, TableId, Option<&'a str>) {
    (row.step.map(std::ptr::from_ref), row.table, row.id())
}

/// For each row of `after`, the position of its partner in `before`.
fn partners(before: &[ImageRow], after: &[ImageRow]) -> Result<Vec<Option<usize>>, Refused> {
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
