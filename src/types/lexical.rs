//! Which texts are values of a built-in XSD type, by XML Schema 1.0 part 2.

use std::borrow::Cow;
use std::net::Ipv6Addr;

use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;

use super::{Decimal, Duration, Moment, XsdType, hex};
use crate::input::xml::{is_name_char, is_name_start, is_ncname};

/// A point in the value space of a primitive type.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Text(String),
    Boolean(bool),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
    Duration(Duration),
    Moment(Moment),
    Hex(Vec<u8>),
    Base64(Vec<u8>),
}

/// What a type does to blanks before it reads a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhiteSpace {
    Preserve,
    Replace,
    Collapse,
}

impl WhiteSpace {
    pub fn apply(self, text: &str) -> Cow<'_, str> {
        const BLANKS: [char; 4] = [' ', '\t', '\n', '\r'];
        match self {
            _ if self == Self::Preserve || !text.contains(BLANKS) => text.into(),
            Self::Replace => text.replace(BLANKS, " ").into(),
            _ => text
                .split(BLANKS)
                .filter(|word| !word.is_empty())
                .join(" ")
                .into(),
        }
    }
}

impl XsdType {
    /// Whether the text may be this type's `default`. An entity or a notation never may: it needs a
    /// DTD.
    pub fn accepts(self, text: &str) -> bool {
        !matches!(self, Self::Entity | Self::Entities | Self::Notation) && self.read(text).is_some()
    }

    pub fn white_space(self) -> WhiteSpace {
        match self {
            Self::AnyType | Self::AnySimpleType | Self::String => WhiteSpace::Preserve,
            Self::NormalizedString => WhiteSpace::Replace,
            _ => WhiteSpace::Collapse,
        }
    }

    /// The value that a text stands for. A list is given as one text.
    pub fn read(self, text: &str) -> Option<Value> {
        let text = &*self.white_space().apply(text);
        Some(match self.primitive() {
            Self::Boolean => Value::Boolean(match text {
                "true" | "1" => true,
                "false" | "0" => false,
                _ => return None,
            }),
            Self::Decimal => Value::Decimal(self.is_in_range(text).then(|| Decimal::parse(text))??),
            Self::Float => Value::Float(is_floating(text).then(|| text.parse().ok())??),
            Self::Double => Value::Double(is_floating(text).then(|| text.parse().ok())??),
            Self::Duration => Value::Duration(Duration::parse(text)?),
            Self::HexBinary => Value::Hex(hex::decode(text)?),
            Self::Base64Binary => {
                Value::Base64(BASE64_STANDARD.decode(text.replace(' ', "")).ok()?)
            }
            calendar if Moment::is_type(calendar) => Value::Moment(Moment::parse(calendar, text)?),
            _ => self.is_spelled(text).then(|| Value::Text(text.into()))?,
        })
    }

    /// Whether a number has no point and is within the range, if this is an integer type.
    fn is_in_range(self, text: &str) -> bool {
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let number = text.parse().unwrap_or(sign * i128::MAX);
        let fits = |(least, greatest)| !text.contains('.') && (least..=greatest).contains(&number);
        self.integer_range().is_none_or(fits)
    }

    fn is_spelled(self, text: &str) -> bool {
        let is_token = || !text.is_empty() && text.chars().all(|c| c == ':' || is_name_char(c));
        match self {
            Self::Language => text.split('-').enumerate().all(|(at, part)| {
                let allowed =
                    |byte: u8| byte.is_ascii_alphabetic() || at > 0 && byte.is_ascii_digit();
                (1..=8).contains(&part.len()) && part.bytes().all(allowed)
            }),
            Self::NmToken => is_token(),
            Self::Name => is_token() && text.starts_with(|c| c == ':' || is_name_start(c)),
            Self::QName | Self::Notation => text.splitn(2, ':').all(is_ncname),
            Self::AnyUri => is_uri(text),
            _ if self.is_a(Self::NcName) => is_ncname(text),
            _ => self
                .list_item()
                .is_none_or(|item| text.split(' ').all(|word| item.is_spelled(word))),
        }
    }
}

/// Rust also reads `inf`, `infinity` and `+NaN`, which XSD does not.
fn is_floating(text: &str) -> bool {
    matches!(text, "INF" | "-INF" | "NaN")
        || text.bytes().all(|byte| b"0123456789+-.eE".contains(&byte))
}

/// Blanks and other stray characters are escaped before a URI is parsed, so only its structure can
/// be wrong.
fn is_uri(text: &str) -> bool {
    let mut escapes = text.split('%').skip(1);
    let (address, fragment) = text.split_once('#').unwrap_or((text, ""));
    let path = address.split('?').next().unwrap_or_default();
    let (scheme, rest) = match path.split_once(':') {
        Some((scheme, rest)) if !scheme.contains('/') => (Some(scheme), rest),
        _ => (None, path),
    };
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && !scheme.contains(|c: char| !c.is_ascii_alphanumeric() && !"+-.".contains(c))
            && !matches!(&address[scheme.len()..], ":" | "://")
    };
    // Brackets belong to IPv6 hosts, queries, and URIs with no path such as `urn:a[1]`.
    let bracketless = match rest.strip_prefix("//") {
        Some(host) => past_ipv6(host).unwrap_or(host),
        _ if scheme.is_some() && !rest.starts_with('/') => "",
        _ => rest,
    };
    escapes.all(|rest| hex::leading_byte(rest).is_some())
        && text != "//"
        && !fragment.contains('#')
        && scheme.is_none_or(is_scheme)
        && !bracketless.contains(['[', ']'])
}

fn past_ipv6(host: &str) -> Option<&str> {
    let (address, after) = host.strip_prefix('[')?.split_once(']')?;
    (address.parse::<Ipv6Addr>().is_ok() && (after.is_empty() || after.starts_with([':', '/'])))
        .then_some(after)
}

#[cfg(test)]
mod tests {
    use super::XsdType;
    use super::XsdType::*;

    /// Each type with texts that it takes and texts that it does not, separated by bars.
    const CASES: &[(XsdType, &str, &str)] = &[
        (Boolean, "true| 0\n", "True|yes|-1|"),
        (Decimal, "1.|.5|+007.10|-0", ".|1e3|1,5|- 1|"),
        (Byte, "-128|+127|000001", "128|1.0|1.|"),
        (
            UnsignedLong,
            "18446744073709551615|-0",
            "18446744073709551616|-1",
        ),
        (
            PositiveInteger,
            "1|9999999999999999999999999999999999999999999",
            "0|-9999999999999999999999999999999999999999",
        ),
        (Double, "1e400|-INF|NaN|.5E-3|1.", "+INF|inf|1e|1d3|e5|"),
        (
            Date,
            "2000-02-29|-0044-03-15Z|12000-01-01+14:00",
            "1900-02-29|0000-01-01|02000-01-01|2000-1-01|2000-01-01+14:01",
        ),
        (
            DateTime,
            "1999-12-31T24:00:00|2001-01-01T00:00:59.1234-05:00",
            "2001-01-01|2001-01-01T10:00|2001-01-01T24:00:01",
        ),
        (Time, "23:59:59Z", "23:59:60|1:00:00|10:00:00.|10:00:00é"),
        (GMonthDay, "--02-29", "--02-30|--13-01"),
        (GMonth, "--05|--05--Z|--05-01:00", "--5|--05-"),
        (GDay, "---31-01:00", "---32|---00"),
        (GYear, "2001-05:00", "01|2001-05"),
        (
            Duration,
            "P1Y|-PT0.5S|P1Y2M3DT4H5M6S",
            "P|PT|P1YT|P1S|P1M1Y|P1.5D|P-1D|PT1.S",
        ),
        (HexBinary, "|0aFF", "a|0g|0a ff|+1"),
        (Base64Binary, "|QQ==|Q U J D", "QQ|QR==|Q==="),
        (Language, "en|de-CH-1901", "1en|en-|abcdefghi|"),
        (Id, "a.1| é ", "1a|a:b|a b|"),
        (NmTokens, "1a  b:c", "a,b| |"),
        (IdRefs, "a b", "a 1|"),
        // What needs a DTD is never a default.
        (Entity, "", "logo"),
        (Entities, "", "logo"),
        (Notation, "", "logo"),
        (
            AnyUri,
            r"|a b|C:\x|http://[::1]/a?b[]#c|../%20",
            "%|%zz|a#b#c|1a:b|:a|a[1]|http://|//|//[1]",
        ),
    ];

    #[test]
    fn each_type_takes_its_own_literals() {
        for (of, good, bad) in CASES {
            for text in good.split_terminator('|') {
                assert!(of.accepts(text), "{of:?} should take {text:?}");
            }
            for text in bad.split('|') {
                assert!(!of.accepts(text), "{of:?} should refuse {text:?}");
            }
        }
    }

    #[test]
    fn what_a_type_takes_its_base_takes_too() {
        let alphabet: Vec<char> = "0011259--::.TZP+eEY é".chars().collect();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let text: std::string::String = (0..random.usize(..8))
                .filter_map(|_| random.choice(&alphabet))
                .collect();
            for of in XsdType::ALL.iter().filter(|of| of.accepts(&text)) {
                let base_accepts = of.base().is_none_or(|base| base.accepts(&text));
                assert!(base_accepts, "{of:?} {text:?}");
            }
        }
    }
}
