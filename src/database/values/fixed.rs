//! Exact numbers with a fixed count of places after the point.

use std::cmp::Ordering;
use std::fmt;

use crate::types::Digits;

/// The most digits that a decimal has.
pub const MOST_DIGITS: u8 = 38;

/// `units` divided by ten to the power of `scale`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fixed {
    pub(super) units: i128,
    pub(super) scale: u8,
}

/// Why text gives no [`Fixed`].
#[derive(Clone, Copy, Debug)]
pub(super) enum Unfit {
    NoNumber,
    TooLarge,
}

impl Fixed {
    pub(super) fn new(units: i128, scale: u8) -> Self {
        let scale = scale.min(MOST_DIGITS);
        Self { units, scale }
    }

    /// Reads digits with an optional sign and point, rounding half away from zero at `scale`
    /// places.
    pub(super) fn parse(text: &str, scale: u8) -> Result<Self, Unfit> {
        let scale = scale.min(MOST_DIGITS);
        let Digits {
            is_negative,
            whole,
            fraction,
        } = Digits::scan(text).ok_or(Unfit::NoNumber)?;
        let places = usize::from(scale);
        let kept = format!("0{whole}{fraction:0<places$.places$}");
        let mut units: i128 = kept.parse().map_err(|_| Unfit::TooLarge)?;
        let first_dropped = fraction.as_bytes().get(places);
        if first_dropped.is_some_and(|digit| *digit >= b'5') {
            units = units.checked_add(1).ok_or(Unfit::TooLarge)?;
        }
        if is_negative {
            units = -units;
        }
        Ok(Self { units, scale })
    }

    pub(super) fn fits(self, precision: u8) -> bool {
        self.units.unsigned_abs() < 10_u128.pow(precision.min(MOST_DIGITS).into())
    }

    /// By way of text, which rounds once, where a division would round twice.
    pub(super) fn to_float(self) -> f64 {
        self.to_string().parse().unwrap_or_default()
    }

    pub(super) fn compare(self, other: Self) -> Ordering {
        self.parts().cmp(&other.parts())
    }

    /// The whole number below it, and the rest at the greatest scale.
    fn parts(self) -> (i128, i128) {
        let one = 10_i128.pow(self.scale.into());
        let widening = 10_i128.pow((MOST_DIGITS - self.scale).into());
        let rest = self.units.rem_euclid(one) * widening;
        (self.units.div_euclid(one), rest)
    }

    /// Without the zeros that end its fraction.
    pub(super) fn shortest(mut self) -> Self {
        while self.scale > 0 && self.units % 10 == 0 {
            self.units /= 10;
            self.scale -= 1;
        }
        self
    }
}

/// Prints all of the scale.
impl fmt::Display for Fixed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.units < 0 { "-" } else { "" };
        let size = self.units.unsigned_abs();
        let one = 10_u128.pow(self.scale.into());
        write!(f, "{sign}{}", size / one)?;
        match usize::from(self.scale) {
            0 => Ok(()),
            places => write!(f, ".{:0places$}", size % one),
        }
    }
}
