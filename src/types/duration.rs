//! Durations: their literals and canonical form.

use std::fmt;
use std::sync::LazyLock;

use regex::Regex;

/// A value of `duration`, to the millisecond, which is what SQL Server keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Duration {
    months: i64,
    milliseconds: i64,
}

const DAY: i64 = 24 * HOUR;
const HOUR: i64 = 60 * MINUTE;
const MINUTE: i64 = 60_000;

/// The groups are the years, months, days, hours, minutes and seconds.
static LITERAL: LazyLock<Regex> = LazyLock::new(|| {
    let calendar = "(?:([0-9]+)Y)?(?:([0-9]+)M)?(?:([0-9]+)D)?";
    let clock = "(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9]*[.]?[0-9]+)S)?";
    Regex::new(&format!("^-?P{calendar}(?:T{clock})?$")).expect("the pattern is valid")
});

impl Duration {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let parts = LITERAL.captures(text)?;
        let part = |group| parts.get(group).map_or("0", |part| part.as_str());
        let count = |group| part(group).parse::<i32>().ok().map(i64::from);
        let (whole, fraction) = part(6).split_once('.').unwrap_or((part(6), ""));
        // These two are in milliseconds.
        let of_seconds: i64 = format!("{whole}{fraction:0<3.3}").parse().ok()?;
        let of_others = count(3)? * DAY + count(4)? * HOUR + count(5)? * MINUTE;
        let sign = if text.starts_with('-') { -1 } else { 1 };
        (!text.ends_with(['P', 'T'])).then_some(Self {
            months: sign * (count(1)? * 12 + count(2)?),
            milliseconds: sign * of_others.checked_add(of_seconds)?,
        })
    }

    /// A key that orders durations, with a month of average length.
    pub fn length(self) -> i128 {
        i128::from(self.months) * 2_629_746_000 + i128::from(self.milliseconds)
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spell = |count: i64, unit: &str| match count {
            0 => String::new(),
            _ => format!("{count}{unit}"),
        };
        let months = self.months.abs();
        let rest = self.milliseconds.abs();
        let calendar = spell(months / 12, "Y") + &spell(months % 12, "M") + &spell(rest / DAY, "D");
        let mut clock = spell(rest % DAY / HOUR, "H") + &spell(rest % HOUR / MINUTE, "M");
        if rest % MINUTE > 0 || self.length() == 0 {
            clock += &format!("{}S", (rest % MINUTE) as f64 / 1000.0);
        }
        let sign = if self.length() < 0 { "-" } else { "" };
        let mark = if clock.is_empty() { "" } else { "T" };
        write!(f, "{sign}P{calendar}{mark}{clock}")
    }
}
