//! Pairs the rows of a before image with those of its after image.

use rustc_hash::FxHashMap;

use super::image_row::{ImageRow, Source};
use super::{Refused, id_twice, refuse};
use crate::shred::row::{Origin, Sent};

/// What becomes of one row. With no `before` it is inserted, with no `after` deleted, and with both
/// updated.
pub struct Edit<'a> {
    pub before: Option<Box<ImageRow<'a>>>,
    pub after: Option<Box<ImageRow<'a>>>,
    pub children: Vec<Edit<'a>>,
}

impl<'a> Edit<'a> {
    /// Pairs the rows nested in the two as well.
    pub fn new(
        mut before: Option<ImageRow<'a>>,
        mut after: Option<ImageRow<'a>>,
    ) -> Result<Self, Refused> {
        let take_children = |row: &mut ImageRow<'a>| std::mem::take(&mut row.children);
        let nested_before = before.as_mut().map(take_children).unwrap_or_default();
        let mut nested_after = after.as_mut().map(take_children).unwrap_or_default();
        if before.is_some()
            && let Some(after) = &mut after
        {
            // Only an insert uses defaults.
            after.values.remove_all(Origin::Default);
            nested_after.retain(|child| child.source != Source::Default);
        }
        Ok(Self {
            before: before.map(Box::new),
            after: after.map(Box::new),
            children: pair(nested_before, nested_after)?,
        })
    }

    /// The row after the edit, or else before it.
    pub fn row(&self) -> &ImageRow<'a> {
        self.after
            .as_ref()
            .or(self.before.as_ref())
            .expect("an edit has a row")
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
        let partner = partner.and_then(|at| unpaired[at].take());
        edits.push(Edit::new(partner, Some(row))?);
    }
    let mut deletes = Vec::new();
    for row in unpaired.into_iter().flatten() {
        deletes.push(Edit::new(Some(row), None)?);
    }
    deletes.append(&mut edits);
    Ok(deletes)
}

/// Rows may pair only if they come from the same node of the schema, or name the same table, and
/// have the same id.
#[derive(PartialEq, Eq, Hash)]
struct Group<'r> {
    /// The address of the step, which distinguishes it from others. `None` under default mapping.
    step: Option<usize>,
    table: usize,
    id: Option<&'r str>,
}

fn group<'r>(row: &'r ImageRow) -> Group<'r> {
    let id = if row.source == Source::Element {
        row.written.steering.id.as_deref()
    } else {
        None
    };
    Group {
        step: row.step.map(|step| std::ptr::from_ref(step).addr()),
        table: row.table.0,
        id,
    }
}

/// The positions of a group's rows in the before and in the after image.
#[derive(Default)]
struct Candidates {
    earlier: Vec<usize>,
    later: Vec<usize>,
}

/// `None` unless the row gives its whole key.
fn key<'r>(row: &'r ImageRow) -> Option<Vec<Sent<'r>>> {
    if row.key.is_empty() {
        return None;
    }
    row.key
        .iter()
        .map(|column| row.values.get(*column))
        .collect()
}

/// For each row of `after`, the position of its partner in `before`.
fn partners(before: &[ImageRow], after: &[ImageRow]) -> Result<Vec<Option<usize>>, Refused> {
    let mut partners = vec![None; after.len()];
    let mut positions: FxHashMap<Group, usize> = FxHashMap::default();
    let mut groups: Vec<Candidates> = Vec::new();
    for (at, row) in before.iter().enumerate() {
        let position = *positions.entry(group(row)).or_insert(groups.len());
        if position == groups.len() {
            groups.push(Candidates::default());
        }
        groups[position].earlier.push(at);
    }
    for (at, row) in after.iter().enumerate() {
        if let Some(&position) = positions.get(&group(row)) {
            groups[position].later.push(at);
        }
    }

    for Candidates { earlier, later } in groups {
        let Some(&first) = later.first() else {
            continue;
        };
        let written = after[first].written;
        let id = group(&after[first]).id;
        let earlier_keys: Option<FxHashMap<_, _>> = earlier
            .iter()
            .map(|at| Some((key(&before[*at])?, *at)))
            .collect();
        let later_keys: Option<Vec<_>> = later.iter().map(|at| key(&after[*at])).collect();
        match (id, earlier_keys, later_keys) {
            (None, Some(mut earlier_keys), Some(later_keys)) => {
                for (at, key) in later.iter().zip(later_keys) {
                    partners[*at] = earlier_keys.remove(&key);
                }
            }
            _ if earlier.len() == 1 && later.len() == 1 => partners[first] = Some(earlier[0]),
            (Some(id), ..) => return Err(id_twice(written, id)),
            (None, ..) => {
                let message = format!(
                    "nothing says which {written} of the before image becomes which of the after image"
                );
                let help =
                    "give each pair an updg:id, or give every one the values of its sql:key-fields";
                return Err(refuse(written, "cannot-pair", message, help));
            }
        }
    }
    Ok(partners)
}
