//! Values of the date and time types.

use std::fmt;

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
pub(super) const TICK_PLACES: u8 = 7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SqlMoment {
    base: SqlBase,
    /// Since 1900-01-01, in local time.
    ticks: i64,
    /// The places of a second that its type keeps.
    scale: u8,
    /// Minutes east of UTC.
    offset: i64,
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
    pub(super) fn parse(text: &str, base: SqlBase, scale: u8) -> Result<Self, ServerError> {
        let unreadable = || ServerError::unreadable(241, text, base.name());
        let out_of_range = || {
            if is_old_type(base) {
                ServerError::out_of_range(242, text, base.name())
            } else {
                unreadable()
            }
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
            _ => scale.min(TICK_PLACES),
        };
        let nanoseconds: i64 = format!("{fraction:0<9}").parse().unwrap_or_default();
        let clock = whole_seconds + (nanoseconds + 50) / 100;
        let clock = match base {
            SqlBase::Date => 0,
            SqlBase::DateTime => datetime_step(clock),
            SqlBase::SmallDateTime => rounded(datetime_step(clock), MINUTE),
            _ => rounded(clock, 10_i64.pow((TICK_PLACES - scale).into())),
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
        let offset = match base {
            SqlBase::DateTimeOffset => literal.zone.unwrap_or(0).into(),
            _ => 0,
        };
        Ok(Self {
            base,
            ticks,
            scale,
            offset,
        })
    }

    /// Reads text as a value of this one's type.
    pub(super) fn parse_alike(&self, text: &str) -> Result<Self, ServerError> {
        Self::parse(text, self.base, self.scale)
    }

    pub(super) fn base(&self) -> SqlBase {
        self.base
    }

    /// What orders moments.
    pub(super) fn instant(&self) -> i64 {
        self.ticks - self.offset * MINUTE
    }

    /// Only datetime and smalldatetime convert to numbers.
    pub(super) fn as_days(&self) -> Option<f64> {
        is_old_type(self.base).then_some(self.ticks as f64 / DAY as f64)
    }
}

/// Style 126.
impl fmt::Display for SqlMoment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.base != SqlBase::Time {
            let date = Moment::of_day(EPOCH + self.ticks.div_euclid(DAY));
            date.unwrap_or_default().fmt(f)?;
            if self.base == SqlBase::Date {
                return Ok(());
            }
            f.write_str("T")?;
        }
        let clock = self.ticks.rem_euclid(DAY);
        let minutes = clock / MINUTE;
        let second = clock % MINUTE / SECOND;
        write!(f, "{:02}:{:02}:{second:02}", minutes / 60, minutes % 60)?;
        if clock % SECOND != 0 {
            let fraction = format!("{:07}", clock % SECOND);
            write!(f, ".{}", &fraction[..self.scale.into()])?;
        }
        if self.base == SqlBase::DateTimeOffset {
            let sign = if self.offset < 0 { '-' } else { '+' };
            let size = self.offset.abs();
            write!(f, "{sign}{:02}:{:02}", size / 60, size % 60)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bounds_are_the_documented_days() {
        let days = [EPOCH, FIRST_DATETIME, LAST_SMALLDATETIME, LAST_DAY];
        assert_eq!(
            days.map(|day| Moment::of_day(day).unwrap().to_string()),
            ["1900-01-01", "1753-01-01", "2079-06-06", "9999-12-31"]
        );
    }
}
