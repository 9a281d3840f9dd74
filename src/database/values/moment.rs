//! Values of the date and time types.

use super::error::ServerError;
use crate::types::{Clock, DateForm, Moment, SqlBase};

/// Time is counted in ticks of 100 ns.
const SECOND: i64 = 10_000_000;
const MINUTE: i64 = 60 * SECOND;
const DAY: i64 = 24 * 60 * MINUTE;
/// The day numbers of 1900-01-01, 1753-01-01, 2079-06-06 and 9999-12-31.
const EPOCH: i64 = 693_596;
const FIRST_DATETIME: i64 = 639_906;
const LAST_SMALLDATETIME: i64 = EPOCH + 65_535;
const LAST_DAY: i64 = 3_652_059;
/// The places of a second that a tick has.
const TICK_PLACES: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SqlMoment {
    pub(super) base: SqlBase,
    /// Since 1900-01-01, in local time.
    ticks: i64,
    /// The places of a second that its type keeps.
    pub(super) scale: usize,
    /// Minutes east of UTC, in a datetimeoffset.
    offset: Option<i16>,
}

fn rounded(ticks: i64, unit: i64) -> i64 {
    (ticks + unit / 2) / unit * unit
}

/// A datetime counts in 300ths of a second, and shows them as milliseconds.
fn datetime_step(ticks: i64) -> i64 {
    let steps = (ticks * 300 + SECOND / 2) / SECOND;
    rounded(steps * SECOND / 300, SECOND / 1_000)
}

fn is_old_type(base: SqlBase) -> bool {
    matches!(base, SqlBase::DateTime | SqlBase::SmallDateTime)
}

impl SqlMoment {
    /// Reads the ISO forms, which mean the same in every language. The server knows others too.
    pub fn parse(text: &str, base: SqlBase, scale: Option<usize>) -> Result<Self, ServerError> {
        let unreadable = || ServerError::unreadable(241, text, base.name());
        let out_of_range = || match is_old_type(base) {
            true => ServerError::out_of_range(242, text, base.name()),
            false => unreadable(),
        };
        let literal = match text.trim_matches(' ') {
            "" => Moment::default(),
            text => Moment::scan(text, DateForm::Server).ok_or_else(unreadable)?,
        };
        let Clock { seconds, fraction } = literal.clock.clone().unwrap_or_default();
        let has_offset = literal.zone.is_some() && !text.trim_end().ends_with('Z');
        let most_places = if is_old_type(base) { 3 } else { 9 };
        // Unlike XSD, the server has no 24:00.
        let whole_seconds = i64::from(seconds) * SECOND;
        if whole_seconds >= DAY || fraction.len() > most_places || has_offset && is_old_type(base) {
            return Err(unreadable());
        }
        let days = match literal.year {
            Some(_) => literal.day_number().ok_or_else(out_of_range)?,
            None => EPOCH,
        };
        if !(1..=LAST_DAY).contains(&days) {
            return Err(out_of_range());
        }

        let scale = match base {
            SqlBase::DateTime => 3,
            _ => scale.unwrap_or(TICK_PLACES).min(TICK_PLACES),
        };
        let nanoseconds: i64 = format!("{fraction:0<9}").parse().unwrap_or_default();
        let clock = whole_seconds + (nanoseconds + 50) / 100;
        let clock = match base {
            SqlBase::Date => 0,
            SqlBase::DateTime => datetime_step(clock),
            SqlBase::SmallDateTime => rounded(datetime_step(clock), MINUTE),
            _ => rounded(clock, 10_i64.pow((TICK_PLACES - scale) as u32)),
        };
        let ticks = match base {
            SqlBase::Time => clock % DAY,
            _ => (days - EPOCH) * DAY + clock,
        };
        let range = match base {
            SqlBase::DateTime => FIRST_DATETIME..=LAST_DAY,
            SqlBase::SmallDateTime => EPOCH..=LAST_SMALLDATETIME,
            _ => 1..=LAST_DAY,
        };
        if !range.contains(&(EPOCH + ticks.div_euclid(DAY))) {
            return Err(out_of_range());
        }
        let offset = (base == SqlBase::DateTimeOffset).then_some(literal.zone.unwrap_or(0));
        Ok(Self {
            base,
            ticks,
            scale,
            offset,
        })
    }

    /// What orders moments.
    pub(super) fn instant(&self) -> i64 {
        self.ticks - i64::from(self.offset.unwrap_or(0)) * MINUTE
    }

    /// Only datetime and smalldatetime convert to numbers.
    pub(super) fn as_days(&self) -> Option<f64> {
        is_old_type(self.base).then_some(self.ticks as f64 / DAY as f64)
    }

    /// As style 126, but with `Z` for an offset of zero.
    pub(super) fn iso(&self) -> String {
        let mut moment = match self.base {
            SqlBase::Time => Moment::default(),
            _ => Moment::of_day(EPOCH + self.ticks.div_euclid(DAY)).unwrap_or_default(),
        };
        let clock = self.ticks.rem_euclid(DAY);
        let places = if clock % SECOND == 0 { 0 } else { self.scale };
        moment.clock = (self.base != SqlBase::Date).then(|| Clock {
            seconds: (clock / SECOND) as u32,
            fraction: format!("{:07}", clock % SECOND)[..places].into(),
        });
        moment.zone = self.offset;
        moment.to_string()
    }
}
