//! Whether a script must fix the order of day and month.
//!
//! Under a British or German login, `datetime` reads 2024-03-09 as 3 September. Setting the order
//! prevents that, but also decides what 02/09/24 means, so it is set only where it is needed.

use crate::shred::field::holds_dates;
use crate::types::SqlBase;

/// The order of `us_english`. It reads a date that starts with its year as ISO 8601 does.
const SET_ORDER: &str = "SET DATEFORMAT mdy;\n";

#[derive(Default)]
pub struct DateOrder {
    is_needed: bool,
    is_set: bool,
    /// The first value that has its year last.
    year_last: Option<String>,
}

impl DateOrder {
    /// Notes a text that is sent to a column of this type.
    #[inline]
    pub fn note(&mut self, text: &str, column: Option<SqlBase>) {
        if text.len() < "1/2/03".len() || !matches!(text.as_bytes()[0], b'0'..=b'9' | b' ') {
            return;
        }
        let follows_order = |base| matches!(base, SqlBase::DateTime | SqlBase::SmallDateTime);
        match shape(text.trim_start_matches(' ')) {
            Some([4, 1..=2, 1..=2]) => self.is_needed |= column.is_none_or(follows_order),
            Some([1..=2, 1..=2, 2 | 4]) if column.is_none_or(holds_dates) => {
                self.year_last.get_or_insert_with(|| text.into());
            }
            _ => {}
        }
    }

    /// The statement to print before the values noted so far. It is given only once.
    pub fn setting(&mut self) -> &'static str {
        let is_due = self.is_needed && !self.is_set;
        self.is_set = self.is_needed;
        if is_due { SET_ORDER } else { "" }
    }

    /// A value whose meaning the setting may change.
    pub fn affected(&self) -> Option<&str> {
        self.year_last.as_deref().filter(|_| self.is_needed)
    }
}

/// The lengths of the three numbers of a date. `None` for other text, and for a date with `T` and a
/// time, which every language reads alike.
fn shape(text: &str) -> Option<[usize; 3]> {
    let mut lengths = [0; 3];
    let mut field = 0;
    for byte in text.bytes() {
        match byte {
            b'0'..=b'9' => lengths[field] += 1,
            b'-' | b'/' | b'.' if field < 2 => field += 1,
            b' ' => break,
            _ => return None,
        }
    }
    Some(lengths)
}
