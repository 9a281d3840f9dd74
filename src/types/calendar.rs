//! The one calendar: dates and times as XSD, bulk load and SQL Server read them.

use std::fmt;

use chrono::{Datelike, NaiveDate};
use smol_str::SmolStr;

use super::XsdType;

/// A value of `dateTime`, or of one of the seven types that keep only some of its parts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Moment {
    pub year: Option<i32>,
    month: Option<u8>,
    day: Option<u8>,
    pub clock: Option<Clock>,
    /// Minutes east of UTC.
    pub zone: Option<i16>,
}

/// A time of day.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clock {
    /// Since midnight.
    pub seconds: u32,
    /// The digits after the point.
    pub fraction: SmolStr,
}

/// Whose spelling of ISO 8601 a text is in. Each takes all that the one before it takes.
#[derive(Clone, Copy, PartialEq)]
pub enum DateForm {
    Xsd,
    /// Also a blank for `T`, and a time without seconds.
    BulkLoad,
    /// Also `20240309`, fields of one digit, and a blank before the zone.
    Server,
}

const DAY_SECONDS: u32 = 86_400;
/// The calendar repeats after 400 years, which have this many days.
const CYCLE_DAYS: i64 = 146_097;

/// Whether a type has a year, a month, a day and a time of day.
fn parts(of: XsdType) -> Option<[bool; 4]> {
    Some(match of {
        XsdType::DateTime => [true, true, true, true],
        XsdType::Date => [true, true, true, false],
        XsdType::Time => [false, false, false, true],
        XsdType::GYearMonth => [true, true, false, false],
        XsdType::GYear => [true, false, false, false],
        XsdType::GMonthDay => [false, true, true, false],
        XsdType::GDay => [false, false, true, false],
        XsdType::GMonth => [false, true, false, false],
        _ => return None,
    })
}

/// The part of a literal that is still to be read.
struct Rest<'a>(&'a str);

impl<'a> Rest<'a> {
    fn skip(&mut self, mark: &str) -> bool {
        let after = self.0.strip_prefix(mark);
        self.0 = after.unwrap_or(self.0);
        after.is_some()
    }

    fn digits(&mut self) -> &'a str {
        let length = self.0.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.0.split_at(length);
        self.0 = rest;
        digits
    }

    /// A mark and then two digits.
    fn field(&mut self, mark: &str, form: DateForm) -> Option<u8> {
        if !self.skip(mark) {
            return None;
        }
        match self.digits().as_bytes() {
            [tens, ones] => Some((tens - b'0') * 10 + (ones - b'0')),
            [ones] if form == DateForm::Server => Some(ones - b'0'),
            _ => None,
        }
    }

    fn year(&mut self) -> Option<i32> {
        let sign = if self.skip("-") { -1 } else { 1 };
        let digits = self.digits();
        let is_padded = digits.len() == 4 || digits.len() > 4 && !digits.starts_with('0');
        let year: i32 = digits.parse().ok()?;
        is_padded.then_some(sign * year)
    }

    fn clock(&mut self, mark: &str, form: DateForm) -> Option<Clock> {
        let hour = self.field(mark, form)?;
        let minute = self.field(":", form)?;
        let mut second = 0;
        let mut fraction = "";
        if form == DateForm::Xsd || self.0.starts_with(':') {
            second = self.field(":", form)?;
            if self.skip(".") {
                fraction = Some(self.digits()).filter(|digits| !digits.is_empty())?;
            }
        }
        (minute < 60 && second < 60).then(|| Clock {
            seconds: (u32::from(hour) * 60 + u32::from(minute)) * 60 + u32::from(second),
            fraction: fraction.into(),
        })
    }

    fn zone(&mut self, form: DateForm) -> Option<i16> {
        if form == DateForm::Server {
            self.skip(" ");
        }
        if self.skip("Z") {
            return Some(0);
        }
        let is_west = self.0.starts_with('-');
        let hour = self.field(if is_west { "-" } else { "+" }, form)?;
        let minute = self.field(":", form)?;
        let minutes = i16::from(hour) * 60 + i16::from(minute);
        (minute < 60 && minutes <= 14 * 60).then_some(if is_west { -minutes } else { minutes })
    }
}

/// Reads a part if the type has it. The outer `None` is a failure.
fn part<T>(present: bool, read: impl FnOnce() -> Option<T>) -> Option<Option<T>> {
    Some(if present { Some(read()?) } else { None })
}

impl Moment {
    pub fn is_type(of: XsdType) -> bool {
        parts(of).is_some()
    }

    /// Reads a literal of an XSD type, to its canonical value.
    pub(super) fn parse(of: XsdType, text: &str) -> Option<Self> {
        let moment = Self::scan_parts(parts(of)?, text, DateForm::Xsd)?;
        Some(moment.checked()?.truncated(usize::MAX))
    }

    /// Reads a date, a time or both. See [`Self::checked`] for whether it exists.
    pub fn scan(text: &str, form: DateForm) -> Option<Self> {
        let mut rest = Rest(text);
        let first = rest.digits();
        if form == DateForm::Server && first.len() == 8 {
            let (year, month, day) = (&first[..4], &first[4..6], &first[6..]);
            return Self::scan(&format!("{year}-{month}-{day}{}", rest.0), form);
        }
        let date = !rest.0.starts_with(':');
        let clock = !date || text.bytes().any(|byte| matches!(byte, b'T' | b' '));
        Self::scan_parts([date, date, date, clock], text, form)
    }

    fn scan_parts(parts: [bool; 4], text: &str, form: DateForm) -> Option<Self> {
        let [year, month, day, clock] = parts;
        let mut rest = Rest(text);
        let mut moment = Self {
            year: part(year, || rest.year())?,
            month: part(month, || rest.field(if year { "-" } else { "--" }, form))?,
            day: part(day, || rest.field(if month { "-" } else { "---" }, form))?,
            ..Self::default()
        };
        if clock {
            let is_separated = !day || (form != DateForm::Xsd && rest.skip(" "));
            moment.clock = Some(rest.clock(if is_separated { "" } else { "T" }, form)?);
        } else if month && !year && !day {
            // The first edition of XSD wrote --05--, and validators still take it.
            rest.skip("--");
        }
        moment.zone = part(!rest.0.is_empty(), || rest.zone(form))?;
        rest.0.is_empty().then_some(moment)
    }

    /// `None` unless the calendar and the clock have it. `24:00:00` becomes the next midnight.
    pub fn checked(mut self) -> Option<Self> {
        // Most days are in every month, and need no arithmetic.
        let is_plain = matches!(self.month, Some(1..=12)) && matches!(self.day, Some(1..=28));
        if self.year == Some(0) || (!is_plain && self.day_number().is_none()) {
            return None;
        }
        let Some(clock) = self.clock.take_if(|clock| clock.seconds >= DAY_SECONDS) else {
            return Some(self);
        };
        if clock.seconds > DAY_SECONDS || clock.fraction.bytes().any(|digit| digit != b'0') {
            return None;
        }
        if self.day.is_some() {
            let next = Self::of_day(self.day_number()? + 1)?;
            // There is no year 0.
            self.year = next.year.map(|year| if year == 0 { 1 } else { year });
            self.month = next.month;
            self.day = next.day;
        }
        self.clock = Some(Clock::default());
        Some(self)
    }

    /// Its day, counted from 0001-01-01 as day 1. A missing part is taken from 2000-01-01.
    pub fn day_number(&self) -> Option<i64> {
        // chrono has fewer years than XSD, so it is asked about one cycle only.
        let year = self.year.unwrap_or(2000);
        let month = self.month.unwrap_or(1).into();
        let day = self.day.unwrap_or(1).into();
        let date = NaiveDate::from_ymd_opt(year.rem_euclid(400), month, day)?;
        Some(i64::from(year.div_euclid(400)) * CYCLE_DAYS + i64::from(date.num_days_from_ce()))
    }

    /// The date that has a [`Self::day_number`].
    pub fn of_day(number: i64) -> Option<Self> {
        let date = NaiveDate::from_num_days_from_ce_opt(number.rem_euclid(CYCLE_DAYS) as i32)?;
        let year = number.div_euclid(CYCLE_DAYS) * 400 + i64::from(date.year());
        Some(Self {
            year: Some(year.try_into().ok()?),
            month: Some(date.month() as u8),
            day: Some(date.day() as u8),
            ..Self::default()
        })
    }

    /// The parts that another type keeps. A date becomes a `dateTime` at midnight.
    pub fn as_type(&self, of: XsdType) -> Option<Self> {
        let [year, month, day, clock] = parts(of)?;
        Some(Self {
            year: part(year, || self.year)?,
            month: part(month, || self.month)?,
            day: part(day, || self.day)?,
            clock: clock.then(|| self.clock.clone().unwrap_or_default()),
            zone: self.zone,
        })
    }

    /// Drops the digits of the seconds past `places` after the point, and then trailing zeros.
    pub fn truncated(mut self, places: usize) -> Self {
        if let Some(Clock { fraction, .. }) = &mut self.clock {
            let kept = fraction.get(..places).unwrap_or(fraction);
            *fraction = kept.trim_end_matches('0').into();
        }
        self
    }

    /// A key that orders values of one XSD type. One with no zone counts as UTC.
    pub fn instant(&self) -> (i64, SmolStr) {
        let Clock { seconds, fraction } = self.clock.clone().unwrap_or_default();
        let midnight = self.day_number().unwrap_or_default() * i64::from(DAY_SECONDS);
        let zone = i64::from(self.zone.unwrap_or(0)) * 60;
        (midnight + i64::from(seconds) - zone, fraction)
    }

    /// Appends the ISO form. A load does this for every date, so it does without `format!`.
    pub fn push_to(&self, text: &mut String) {
        if let Some(year) = self.year {
            if year < 0 {
                text.push('-');
            }
            match year.unsigned_abs() {
                long @ 10_000.. => text.push_str(&(long / 100).to_string()),
                short => push_field("", short / 100, text),
            }
            push_field("", year.unsigned_abs() % 100, text);
        }
        if let Some(month) = self.month {
            let mark = if self.year.is_some() { "-" } else { "--" };
            push_field(mark, month.into(), text);
        }
        if let Some(day) = self.day {
            let mark = if self.month.is_some() { "-" } else { "---" };
            push_field(mark, day.into(), text);
        }
        if let Some(Clock { seconds, fraction }) = &self.clock {
            let mark = if self.day.is_some() { "T" } else { "" };
            push_field(mark, seconds / 3_600, text);
            push_field(":", seconds / 60 % 60, text);
            push_field(":", seconds % 60, text);
            if !fraction.is_empty() {
                text.extend([".", fraction]);
            }
        }
        match self.zone {
            None => {}
            Some(0) => text.push('Z'),
            Some(zone) => {
                let minutes = u32::from(zone.unsigned_abs());
                push_field(if zone < 0 { "-" } else { "+" }, minutes / 60, text);
                push_field(":", minutes % 60, text);
            }
        }
    }
}

/// Appends a mark and two digits.
fn push_field(mark: &str, number: u32, text: &mut String) {
    text.push_str(mark);
    text.push(char::from(b'0' + (number / 10 % 10) as u8));
    text.push(char::from(b'0' + (number % 10) as u8));
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.push_to(&mut text);
        f.write_str(&text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_reader_agrees_on_what_is_a_date() {
        for (text, expected) in [
            ("2024-02-29T23:59:59.5+14:00", "2024-02-29T23:59:59.5+14:00"),
            ("2023-12-31T24:00:00", "2024-01-01T00:00:00"),
            ("-0001-12-31T24:00:00Z", "0001-01-01T00:00:00Z"),
            ("-0044-03-15T12:00:00", "-0044-03-15T12:00:00"),
            ("987654-02-28T24:00:00", "987654-03-01T00:00:00"),
            ("1900-02-29T00:00:00", "none"),
            ("0000-01-01T00:00:00", "none"),
            ("2024-09-02T24:00:59", "none"),
            ("2024-09-02T10:00:00.", "none"),
            ("2024-09-02T10:00:00+14:01", "none"),
        ] {
            for form in [DateForm::Xsd, DateForm::BulkLoad, DateForm::Server] {
                let moment = Moment::scan(text, form).and_then(Moment::checked);
                let read = moment.map_or("none".into(), |moment| moment.to_string());
                assert_eq!(read, expected);
            }
        }
    }

    #[test]
    fn a_day_number_gives_its_date_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1_000 {
            let number = random.i64(-400_000_000..400_000_000);
            assert_eq!(Moment::of_day(number).unwrap().day_number(), Some(number));
        }
    }
}
