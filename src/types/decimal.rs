//! Decimal numbers of any length, for reading, comparing and printing.

use std::cmp::Ordering;
use std::fmt;

/// The parts of a decimal number as it is written.
pub struct Digits<'t> {
    pub is_negative: bool,
    pub whole: &'t str,
    pub fraction: &'t str,
}

impl<'t> Digits<'t> {
    /// Reads at least one digit, with an optional sign and an optional point.
    pub fn scan(text: &'t str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        if !is_digits(whole) || !is_digits(fraction) || whole.len() + fraction.len() == 0 {
            return None;
        }
        Some(Self {
            is_negative: text.starts_with('-'),
            whole,
            fraction,
        })
    }
}

/// A value of `xsd:decimal`, without leading or trailing zeros. Zero is not negative.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    negative: bool,
    whole: String,
    fraction: String,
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

    pub fn parse(text: &str) -> Option<Self> {
        let digits = Digits::scan(text)?;
        Some(Self::new(digits.is_negative, digits.whole, digits.fraction))
    }

    /// The number of digits before the point, and after it.
    pub fn digits(&self) -> (usize, usize) {
        (self.whole.len(), self.fraction.len())
    }

    /// Drops the digits past `places` after the point.
    pub fn truncated(&self, places: usize) -> Self {
        Self::new(
            self.negative,
            &self.whole,
            &self.fraction[..places.min(self.fraction.len())],
        )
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

    /// Whether the whole part is in a range whose open ends are those of `i128`.
    pub(super) fn is_within(&self, (least, greatest): (i128, i128)) -> bool {
        let size = if self.whole.is_empty() {
            0
        } else {
            self.whole.parse().unwrap_or(i128::MAX)
        };
        (least..=greatest).contains(&if self.negative { -size } else { size })
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let size = (self.whole.len(), &self.whole, &self.fraction);
        let by_size = size.cmp(&(other.whole.len(), &other.whole, &other.fraction));
        other.negative.cmp(&self.negative).then(if self.negative {
            by_size.reverse()
        } else {
            by_size
        })
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// XQuery's canonical form: no point in a whole number.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.negative { "-" } else { "" };
        let whole = if self.whole.is_empty() {
            "0"
        } else {
            &self.whole
        };
        let point = if self.fraction.is_empty() { "" } else { "." };
        write!(f, "{sign}{whole}{point}{}", self.fraction)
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
            assert_eq!(a.partial_cmp(&b), numbers[0].partial_cmp(&numbers[1]));
            assert_eq!(a.to_string(), numbers[0].to_string());
            let tenths = (numbers[0] * 10.0).round() / 10.0;
            assert_eq!(Some(a.rounded(1)), Decimal::parse(&tenths.to_string()));
        }
    }
}
