//! Values of the date and time types.

use std::fmt;

use super::error::ServerError;
use crate::types::SqlBase;

/// Time is counted in ticks of 100 ns.
const SECOND: i64 = 10_000_000;
const MINUTE: i64 = 60 * SECOND;
const DAY: i64 = 24 * 60 * MINUTE;
/// The places of a second that a tick has.
pub(super) const TICK_PLACES: u8 = 7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    base: SqlBase,
    /// Since 1900-01-01, in local time.
    ticks: i64,
    /// The places of a second that its type keeps.
    scale: u8,
    /// Minutes east of UTC.
    offset: i64,
}

/// A literal's parts, before a type rounds or drops any.
#[derive(Default)]
struct Literal<'t> {
    /// Year, month and day.
    date: Option<[i64; 3]>,
    seconds: i64,
    fraction: &'t str,
    offset: Option<i64>,
}

fn digits(text: &str, counts: std::ops::RangeInclusive<usize>) -> Option<i64> {
    if !counts.contains(&text.len()) || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse().ok()
}

fn read_date(text: &str) -> Option<[i64; 3]> {
    if let Some(run) = digits(text, 8..=8) {
        return Some([run / 10_000, run / 100 % 100, run % 100]);
    }
    let (year, rest) = text.split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    Some([
        digits(year, 4..=4)?,
        digits(month, 1..=2)?,
        digits(day, 1..=2)?,
    ])
}

/// The seconds of `hh:mm` or `hh:mm:ss`.
fn read_clock(text: &str) -> Option<i64> {
    let (hour, rest) = text.split_once(':')?;
    let (minute, second) = rest.split_once(':').unwrap_or((rest, "0"));
    let hour = digits(hour, 1..=2)?;
    let minute = digits(minute, 1..=2)?;
    let second = digits(second, 1..=2)?;
    (hour < 24 && minute < 60 && second < 60).then_some((hour * 60 + minute) * 60 + second)
}

impl<'t> Literal<'t> {
    fn read(text: &'t str) -> Option<Self> {
        let text = text.trim_matches(' ');
        let text = text.strip_suffix('Z').unwrap_or(text);
        let (first, rest) = text.split_once(['T', ' ']).unwrap_or((text, ""));
        let mut literal = Self {
            date: read_date(first),
            ..Self::default()
        };
        let mut clock = if literal.date.is_some() { rest } else { text };
        if clock.is_empty() {
            return Some(literal);
        }
        if let Some((before, zone)) = clock.split_once(['+', '-']) {
            let sign = if clock.contains('-') { -1 } else { 1 };
            let minutes = read_clock(zone)? / 60;
            if minutes > 14 * 60 {
                return None;
            }
            literal.offset = Some(sign * minutes);
            clock = before.trim_end();
        }
        if let Some((before, fraction)) = clock.split_once('.') {
            digits(fraction, 1..=9)?;
            literal.fraction = fraction;
            clock = before;
        }
        literal.seconds = read_clock(clock)?;
        Some(literal)
    }

    fn time_of_day(&self) -> i64 {
        let nanoseconds: i64 = format!("{:0<9}", self.fraction).parse().unwrap_or_default();
        self.seconds * SECOND + (nanoseconds + 50) / 100
    }
}

/// Days since 1900-01-01. Years are taken to start in March, so that a leap day comes last.
fn day_number([year, month, day]: [i64; 3]) -> i64 {
    const FIRST_OF_1900: i64 = 693_902;
    let year = year - i64::from(month < 3);
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * ((month + 9) % 12) + 2) / 5 + day - FIRST_OF_1900
}

fn calendar_date(days: i64) -> [i64; 3] {
    let mut year = 1901 + (days * 400).div_euclid(146_097);
    while day_number([year, 1, 1]) > days {
        year -= 1;
    }
    let mut month = 12;
    while day_number([year, month, 1]) > days {
        month -= 1;
    }
    [year, month, days - day_number([year, month, 1]) + 1]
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

impl Moment {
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
        let literal = Literal::read(text).ok_or_else(unreadable)?;
        if is_old_type(base) && (literal.offset.is_some() || literal.fraction.len() > 3) {
            return Err(unreadable());
        }
        let date = literal.date.unwrap_or([1900, 1, 1]);
        let days = day_number(date);
        if calendar_date(days) != date {
            return Err(out_of_range());
        }

        let scale = match base {
            SqlBase::DateTime => 3,
            _ => scale.min(TICK_PLACES),
        };
        let clock = literal.time_of_day();
        let clock = match base {
            SqlBase::Date => 0,
            SqlBase::DateTime => datetime_step(clock),
            SqlBase::SmallDateTime => rounded(datetime_step(clock), MINUTE),
            _ => rounded(clock, 10_i64.pow((TICK_PLACES - scale).into())),
        };
        let ticks = match base {
            SqlBase::Time => clock % DAY,
            _ => days * DAY + clock,
        };
        let (first, last) = match base {
            SqlBase::DateTime => ([1753, 1, 1], [9999, 12, 31]),
            SqlBase::SmallDateTime => ([1900, 1, 1], [2079, 6, 6]),
            _ => ([1, 1, 1], [9999, 12, 31]),
        };
        if !(day_number(first)..=day_number(last)).contains(&ticks.div_euclid(DAY)) {
            return Err(out_of_range());
        }
        let offset = match base {
            SqlBase::DateTimeOffset => literal.offset.unwrap_or(0),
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
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.base != SqlBase::Time {
            let [year, month, day] = calendar_date(self.ticks.div_euclid(DAY));
            write!(f, "{year:04}-{month:02}-{day:02}")?;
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
    fn day_numbers_follow_the_calendar() {
        let mut expected = -53_690;
        for year in 1753..2110 {
            let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
            let february = 28 + i64::from(is_leap);
            let lengths = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
            for (month, length) in (1..).zip(lengths) {
                assert_eq!(day_number([year, month, 1]), expected);
                assert_eq!(calendar_date(expected), [year, month, 1]);
                assert_eq!(calendar_date(expected + length - 1), [year, month, length]);
                expected += length;
            }
        }
    }
}
