//! Decimal numbers of any length, for reading, comparing and printing.

use std::cmp::Ordering;
use std::fmt;

use smol_str::SmolStr;

/// An exact number, without leading or trailing zeros. Zero is not negative.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    negative: bool,
    whole: SmolStr,
    fraction: SmolStr,
}

impl Decimal {
    fn new(negative: bool, whole: &str, fraction: &str) -> Self {
        let whole = whole.trim_start_matches('0');
        let fraction = fraction.trim_end_matches('0');
        Self {
            negative: negative && whole.len() + fraction.len() > 0,
            whole: whole.into(),
            fraction: fraction.into(),
        }
    }

    /// Reads at least one digit, with an optional sign and an optional point.
    pub fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let is_number = is_digits(whole) && is_digits(fraction) && whole.len() + fraction.len() > 0;
        is_number.then(|| Self::new(text.starts_with('-'), whole, fraction))
    }

    /// `units` divided by ten to the power of `places`.
    pub fn from_units(units: i64, places: usize) -> Self {
        let digits = format!("{:0places$}", units.unsigned_abs());
        let (whole, fraction) = digits.split_at(digits.len() - places);
        Self::new(units < 0, whole, fraction)
    }

    /// By way of text, which rounds once, where a division would round twice.
    pub fn to_float(&self) -> f64 {
        self.to_string().parse().unwrap_or_default()
    }

    /// The number of digits before the point, and after it.
    pub fn digits(&self) -> (usize, usize) {
        (self.whole.len(), self.fraction.len())
    }

    /// Drops the digits past `places` after the point.
    pub fn truncated(&self, places: usize) -> Self {
        let kept = self.fraction.get(..places).unwrap_or(&self.fraction);
        Self::new(self.negative, &self.whole, kept)
    }

    /// Keeps `places` digits after the point, rounding a half away from zero.
    pub fn rounded(&self, places: usize) -> Self {
        if self.fraction.as_bytes().get(places) < Some(&b'5') {
            return self.truncated(places);
        }
        let digits = format!("0{}{}", self.whole, &self.fraction[..places]);
        let carried = digits.trim_end_matches('9');
        let (kept, last) = carried.split_at(carried.len() - 1);
        let raised = char::from(last.as_bytes()[0] + 1);
        let sum = format!("{kept}{raised}{}", "0".repeat(digits.len() - carried.len()));
        let (whole, fraction) = sum.split_at(sum.len() - places);
        Self::new(self.negative, whole, fraction)
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let size = (self.whole.len(), &self.whole, &self.fraction);
        let by_size = size.cmp(&(other.whole.len(), &other.whole, &other.fraction));
        match (self.negative, other.negative) {
            (false, false) => by_size,
            (true, true) => by_size.reverse(),
            _ => other.negative.cmp(&self.negative),
        }
    }
}

/// XQuery's canonical form, with no point in a whole number. A precision, as in `{:.4}`, fills the
/// fraction with zeros.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.negative { "-" } else { "" };
        write!(f, "{sign}{:0>1}", self.whole.as_str())?;
        match f.precision().unwrap_or(0) {
            0 if self.fraction.is_empty() => Ok(()),
            places => write!(f, ".{:0<places$}", self.fraction.as_str()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_order_and_print_as_numbers_do() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..1_000 {
            let numbers = [(); 2].map(|()| f64::from(random.i32(-1_000..1_000)) / 8.0);
            let [a, b] = numbers.map(|number| Decimal::parse(&format!("{number:+012.5}")).unwrap());
            assert_eq!(Some(a.compare(&b)), numbers[0].partial_cmp(&numbers[1]));
            assert_eq!(a.to_string(), numbers[0].to_string());
            let tenths = (numbers[0] * 10.0).round() / 10.0;
            assert_eq!(Some(a.rounded(1)), Decimal::parse(&tenths.to_string()));
        }
    }
}
