//! Durations: their literals and canonical form.

use std::fmt;

use super::calendar::Rest;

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
            let number = ahead.digits().parse::<i32>();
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
            let whole = clock.digits();
            let fraction = if clock.skip(".") { clock.digits() } else { "0" };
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
