//! Dates, times and durations: their literals and canonical forms.

use std::fmt;

use super::{Decimal, XsdType};

/// A value of `dateTime`, or of one of the seven types that keep only some of its parts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Moment {
    pub year: Option<i32>,
    month: Option<u8>,
    day: Option<u8>,
    clock: Option<Clock>,
    /// Minutes east of UTC.
    zone: Option<i16>,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Clock {
    hour: u8,
    minute: u8,
    second: Decimal,
}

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
        self.0
            .strip_prefix(mark)
            .map(|after| self.0 = after)
            .is_some()
    }

    fn take(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let length = self.0.find(|c| !wanted(c)).unwrap_or(self.0.len());
        let (taken, rest) = self.0.split_at(length);
        self.0 = rest;
        taken
    }

    /// A mark and then two digits.
    fn field(&mut self, mark: &str, range: std::ops::RangeInclusive<u8>) -> Option<u8> {
        let digits = self.skip(mark).then(|| self.take(|c| c.is_ascii_digit()))?;
        digits
            .parse()
            .ok()
            .filter(|number| digits.len() == 2 && range.contains(number))
    }

    fn year(&mut self) -> Option<i32> {
        let sign = if self.skip("-") { -1 } else { 1 };
        let digits = self.take(|c| c.is_ascii_digit());
        let padded = digits.len() == 4 || digits.len() > 4 && !digits.starts_with('0');
        digits
            .parse()
            .ok()
            .filter(|year| padded && *year != 0)
            .map(|year: i32| sign * year)
    }

    fn clock(&mut self, mark: &str) -> Option<Clock> {
        let hour = self.field(mark, 0..=24)?;
        let minute = self.field(":", 0..=59)?;
        let whole = self.field(":", 0..=59)?;
        let fraction = if self.skip(".") {
            self.take(|c| c.is_ascii_digit())
        } else {
            "0"
        };
        if fraction.is_empty() {
            return None;
        }
        let second = Decimal::parse(&format!("{whole}.{fraction}"))?;
        (hour < 24 || minute == 0 && second.is_zero()).then_some(Clock {
            hour,
            minute,
            second,
        })
    }

    fn zone(&mut self) -> Option<i16> {
        if self.skip("Z") {
            return Some(0);
        }
        let (mark, sign) = if self.0.starts_with('-') {
            ("-", -1)
        } else {
            ("+", 1)
        };
        let minutes =
            i16::from(self.field(mark, 0..=14)?) * 60 + i16::from(self.field(":", 0..=59)?);
        (minutes <= 14 * 60).then_some(sign * minutes)
    }
}

/// Reads a part if the type has it. The outer `None` is a failure.
fn part<T>(present: bool, read: impl FnOnce() -> Option<T>) -> Option<Option<T>> {
    if present {
        read().map(Some)
    } else {
        Some(None)
    }
}

impl Moment {
    pub fn is_type(of: XsdType) -> bool {
        parts(of).is_some()
    }

    pub(super) fn parse(of: XsdType, text: &str) -> Option<Self> {
        let ([year, month, day, clock], mut rest) = (parts(of)?, Rest(text));
        let mut moment = Self {
            year: part(year, || rest.year())?,
            month: part(month, || rest.field(if year { "-" } else { "--" }, 1..=12))?,
            day: part(day, || rest.field(if month { "-" } else { "---" }, 1..=31))?,
            clock: part(clock, || rest.clock(if day { "T" } else { "" }))?,
            zone: None,
        };
        if of == XsdType::GMonth {
            // The first edition of XSD wrote --05--, and validators still take it.
            rest.skip("--");
        }
        moment.zone = part(!rest.0.is_empty(), || rest.zone())?;
        if !rest.0.is_empty() || moment.day > Some(moment.days_in_month()) {
            return None;
        }
        if moment.clock.as_ref().is_some_and(|clock| clock.hour == 24) {
            moment.start_next_day()?;
        }
        Some(moment)
    }

    fn days_in_month(&self) -> u8 {
        match self.month {
            Some(2) => {
                28 + u8::from(
                    self.year
                        .is_none_or(|year| year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
                )
            }
            Some(4 | 6 | 9 | 11) => 30,
            _ => 31,
        }
    }

    fn start_next_day(&mut self) -> Option<()> {
        self.clock = Some(Clock::default());
        let last = self.days_in_month();
        if let (Some(year), Some(month), Some(day)) =
            (&mut self.year, &mut self.month, &mut self.day)
        {
            if *day < last {
                *day += 1;
            } else if *month < 12 {
                *month += 1;
                *day = 1;
            } else {
                // There is no year 0.
                *year = if *year == -1 { 1 } else { year.checked_add(1)? };
                *month = 1;
                *day = 1;
            }
        }
        Some(())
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

    /// Drops the digits of the seconds past `places` after the point.
    pub fn truncated(self, places: usize) -> Self {
        Self {
            clock: self.clock.map(|clock| Clock {
                second: clock.second.truncated(places),
                ..clock
            }),
            ..self
        }
    }

    /// A key that orders values of one type. One with no zone counts as UTC.
    pub fn instant(&self) -> (i64, Decimal) {
        // Years that start in March have their leap day last.
        let month = i64::from(self.month.unwrap_or(1));
        let year = i64::from(self.year.unwrap_or(2000)) - i64::from(month < 3);
        let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
        let days = year * 365
            + leap_days
            + (153 * ((month + 9) % 12) + 2) / 5
            + i64::from(self.day.unwrap_or(1));
        let Clock {
            hour,
            minute,
            second,
        } = self.clock.clone().unwrap_or_default();
        (
            (days * 24 + i64::from(hour)) * 60 + i64::from(minute)
                - i64::from(self.zone.unwrap_or(0)),
            second,
        )
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(year) = self.year {
            write!(
                f,
                "{}{:04}",
                if year < 0 { "-" } else { "" },
                year.unsigned_abs()
            )?;
        }
        if let Some(month) = self.month {
            write!(
                f,
                "{}{month:02}",
                if self.year.is_some() { "-" } else { "--" }
            )?;
        }
        if let Some(day) = self.day {
            write!(
                f,
                "{}{day:02}",
                if self.month.is_some() { "-" } else { "---" }
            )?;
        }
        if let Some(Clock {
            hour,
            minute,
            second,
        }) = &self.clock
        {
            let mark = if self.day.is_some() { "T" } else { "" };
            let pad = if second.digits().0 < 2 { "0" } else { "" };
            write!(f, "{mark}{hour:02}:{minute:02}:{pad}{second}")?;
        }
        match self.zone {
            None => Ok(()),
            Some(0) => f.write_str("Z"),
            Some(zone) => {
                write!(
                    f,
                    "{}{:02}:{:02}",
                    if zone < 0 { '-' } else { '+' },
                    zone.abs() / 60,
                    zone.abs() % 60
                )
            }
        }
    }
}

/// A value of `duration`, to the millisecond, which is what SQL Server keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Duration {
    months: i64,
    milliseconds: i64,
}

const DAY: i64 = 86_400_000;
const MONTH_UNITS: [(&str, i64); 2] = [("Y", 12), ("M", 1)];
const CLOCK_UNITS: [(&str, i64); 2] = [("H", 3_600_000), ("M", 60_000)];

impl Duration {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
        let (calendar, clock) = unsigned.split_once('T').unwrap_or((unsigned, ""));
        let mut calendar = Rest(calendar);
        let mut clock = Rest(clock);
        let count = |rest: &mut Rest, (unit, size): (&str, i64)| {
            let mut ahead = Rest(rest.0);
            let number = ahead.take(|c| c.is_ascii_digit()).parse::<i32>();
            match number {
                Ok(number) if ahead.skip(unit) => {
                    rest.0 = ahead.0;
                    i64::from(number) * size
                }
                _ => 0,
            }
        };
        let months: i64 = MONTH_UNITS
            .map(|unit| count(&mut calendar, unit))
            .iter()
            .sum();
        let mut milliseconds = count(&mut calendar, ("D", DAY));
        milliseconds += CLOCK_UNITS
            .map(|unit| count(&mut clock, unit))
            .iter()
            .sum::<i64>();
        if !clock.0.is_empty() {
            let whole = clock.take(|c| c.is_ascii_digit());
            let fraction = if clock.skip(".") {
                clock.take(|c| c.is_ascii_digit())
            } else {
                "0"
            };
            let seconds: i64 = format!("{whole}{fraction:0<3.3}").parse().ok()?;
            let complete = clock.skip("S") && !fraction.is_empty();
            let has_digit = unsigned
                .trim_end_matches('S')
                .ends_with(|c: char| c.is_ascii_digit());
            if !complete || !has_digit {
                return None;
            }
            milliseconds = milliseconds.checked_add(seconds)?;
        }
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let whole = calendar.0.is_empty() && clock.0.is_empty() && !text.ends_with(['P', 'T']);
        whole.then_some(Self {
            months: sign * months,
            milliseconds: sign * milliseconds,
        })
    }

    /// A key that orders durations, with a month of average length.
    pub fn length(self) -> i128 {
        i128::from(self.months) * 2_629_746_000 + i128::from(self.milliseconds)
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spell = |left: &mut i64, (unit, size): (&str, i64)| {
            let count = std::mem::replace(left, *left % size) / size;
            if count > 0 {
                format!("{count}{unit}")
            } else {
                String::new()
            }
        };
        let mut months = self.months.abs();
        let mut left = self.milliseconds.abs();
        let calendar = MONTH_UNITS.map(|unit| spell(&mut months, unit)).concat()
            + &spell(&mut left, ("D", DAY));
        let mut clock = CLOCK_UNITS.map(|unit| spell(&mut left, unit)).concat();
        if left > 0 || calendar.is_empty() && clock.is_empty() {
            clock += &format!("{}S", left as f64 / 1000.0);
        }
        let sign = if self.length() < 0 { "-" } else { "" };
        let mark = if clock.is_empty() { "" } else { "T" };
        write!(f, "{sign}P{calendar}{mark}{clock}")
    }
}
