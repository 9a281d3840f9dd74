//! The texts that .NET's XDR validator accepts for each `dt:type`, in XSD's terms.

use super::departures::Departure::{self, Narrower, Wider};
use crate::types::{Decimal, XdrType as Xdr, XsdType as Xsd};

/// A built-in type, perhaps restricted.
#[derive(Clone, Copy)]
pub struct Member {
    pub base: Xsd,
    pub facets: &'static [(&'static str, &'static str)],
    /// Whether a trimmed value of `base` passes the facets. A default that does not would keep the
    /// XSD from compiling.
    fits: fn(&str) -> bool,
}

const fn whole(base: Xsd) -> Member {
    Member {
        base,
        facets: &[],
        fits: |_| true,
    }
}

const DATE: Member = Member {
    base: Xsd::Date,
    facets: &[("pattern", r"\d{4}-.*")],
    fits: has_short_year,
};
const DATE_TIME: Member = Member {
    base: Xsd::DateTime,
    facets: &[("pattern", r"\d{4}-.*T([01]\d|2[0-3]).*")],
    fits: |text| has_short_year(text) && !text.contains("T24"),
};
const TIME: Member = Member {
    base: Xsd::Time,
    facets: &[("pattern", r"([01]\d|2[0-3]).*")],
    fits: |text| !text.starts_with("24"),
};
/// The pattern bars NaN, which passes any bound in .NET's XSD validator.
const FINITE: &[(&str, &str)] = &[
    ("minExclusive", "-INF"),
    ("maxExclusive", "INF"),
    ("pattern", "[^N]+"),
];
const DOUBLE: Member = Member {
    base: Xsd::Double,
    facets: FINITE,
    fits: |text| text.parse().is_ok_and(f64::is_finite),
};
const FLOAT: Member = Member {
    base: Xsd::Float,
    facets: FINITE,
    fits: |text| text.parse().is_ok_and(f32::is_finite),
};
/// The range of .NET's `decimal`.
const DECIMAL: Member = Member {
    base: Xsd::Decimal,
    facets: &[
        ("minInclusive", "-79228162514264337593543950335"),
        ("maxInclusive", "79228162514264337593543950335"),
    ],
    fits: |text| digits(text).0 <= 28,
};
const FIXED: Member = Member {
    base: Xsd::Decimal,
    facets: &[("totalDigits", "18"), ("fractionDigits", "4")],
    fits: |text| matches!(digits(text), (before, after @ ..=4) if before + after <= 18),
};
const CHAR: Member = Member {
    base: Xsd::Token,
    facets: &[("length", "1")],
    fits: |text| text.encode_utf16().count() == 1,
};
const UUID: Member = Member {
    base: Xsd::Token,
    facets: &[
        (
            "pattern",
            r"[0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}",
        ),
        (
            "pattern",
            r"\{[0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}\}",
        ),
        (
            "pattern",
            r"\([0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}\)",
        ),
        ("pattern", r"[0-9A-Fa-f]{32}"),
    ],
    fits: is_uuid,
};
const SPACED_HEX: Member = Member {
    base: Xsd::Token,
    facets: &[("pattern", r"([0-9A-Fa-f] ?[0-9A-Fa-f] ?)+")],
    fits: |text| Xsd::HexBinary.accepts(&text.replace(' ', "")),
};
/// XSD wants the spare bits before the padding to be zero.
const SPARE_BITS: Member = Member {
    base: Xsd::Token,
    facets: &[(
        "pattern",
        r"(([A-Za-z0-9+/] ?){4})*([A-Za-z0-9+/] ?){2}[A-Za-z0-9+/=] ?=",
    )],
    fits: |_| false,
};
const LOOSE_URI: Member = Member {
    base: Xsd::Token,
    facets: &[("pattern", "#?([^#]#?)*")],
    fits: |text| !text.contains("##"),
};

fn has_short_year(text: &str) -> bool {
    text.find('-') == Some(4)
}

/// The digits that count, before and after the point.
fn digits(text: &str) -> (usize, usize) {
    Decimal::parse(text).unwrap_or_default().digits()
}

fn is_uuid(text: &str) -> bool {
    let inside = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    let bare = inside(('{', '}')).or(inside(('(', ')'))).unwrap_or(text);
    let shaped = bare.split('-').map(str::len).eq([8, 4, 4, 4, 12])
        || (text.len() == 32 && !text.contains(['-', '{', '(']));
    shaped && bare.chars().all(|c| c == '-' || c.is_ascii_hexdigit())
}

/// The types whose union is the XDR type, but for the empty text that every XDR type takes.
pub fn members(xdr: Xdr) -> Vec<Member> {
    match xdr {
        Xdr::Ui1 | Xdr::Ui2 | Xdr::Ui4 | Xdr::Ui8 => vec![Member {
            base: xdr.xsd(),
            facets: &[("pattern", r"\d+")],
            fits: |text| !text.contains(['+', '-']),
        }],
        Xdr::Number | Xdr::Float | Xdr::R8 | Xdr::Ieee64 => vec![DOUBLE],
        Xdr::R4 | Xdr::Ieee32 => vec![FLOAT],
        Xdr::Decimal => vec![DECIMAL],
        Xdr::Fixed => vec![FIXED],
        Xdr::Date => vec![DATE],
        Xdr::DateTime | Xdr::DateTimeTz => vec![DATE_TIME, DATE],
        Xdr::Time | Xdr::TimeTz => vec![TIME],
        Xdr::Char => vec![CHAR],
        Xdr::Uuid => vec![UUID],
        Xdr::Hex => vec![whole(Xsd::HexBinary), SPACED_HEX],
        Xdr::Base64 => vec![whole(Xsd::Base64Binary), SPARE_BITS],
        Xdr::Uri => vec![whole(Xsd::AnyUri), LOOSE_URI],
        Xdr::Notation => vec![Member {
            fits: |text| !text.contains(':'),
            ..whole(Xsd::QName)
        }],
        Xdr::Enumeration => vec![whole(Xsd::Token)],
        _ => vec![whole(xdr.xsd())],
    }
}

/// Whether a value may have blanks inside, which XSD collapses before it measures the text.
pub fn has_inner_blanks(xdr: Xdr) -> bool {
    matches!(
        xdr,
        Xdr::Hex | Xdr::Base64 | Xdr::Uri | Xdr::NmTokens | Xdr::IdRefs | Xdr::Entities
    )
}

/// Whether the text is surely a value of the type that [`members`] describes.
pub fn accepts(xdr: Xdr, text: &str) -> bool {
    let takes = |member: &Member| member.base.accepts(text) && (member.fits)(text.trim_ascii());
    members(xdr).iter().any(takes)
}

/// How the one built-in type that a mapping must use differs from the XDR type, the empty text
/// aside.
pub fn gaps(xdr: Xdr) -> &'static [Departure] {
    const INFINITE: Departure = Wider("infinite", "INF, NaN and numbers out of range");
    const YEARS: Departure = Wider("years", "years that have a sign or five digits");
    const MIDNIGHT: Departure = Wider("midnight", "the time 24:00:00");
    const SIGN: Departure = Wider("sign", "a sign on an unsigned number");
    const EXPONENT: Departure = Wider("exponent", "an exponent on a decimal");
    const DIGITS: Departure = Wider(
        "digits",
        "more than 18 digits, or more than 4 after the point",
    );
    const ANY_TEXT: Departure = Wider("any-text", "any text for a char, a uuid or a notation");
    const BARE_DATE: Departure = Narrower("bare-date", "a date without a time");
    const HEX_BLANKS: Departure = Narrower("hex-blanks", "blanks between hexadecimal digits");
    const BITS: Departure = Narrower(
        "spare-bits",
        "base64 whose spare bits are not zero, such as QR==",
    );
    const STRAY: Departure = Narrower("stray-uri", "a URI with stray characters, such as %zz");
    match xdr {
        Xdr::Ui1 | Xdr::Ui2 | Xdr::Ui4 | Xdr::Ui8 => &[SIGN],
        Xdr::Number | Xdr::Float | Xdr::R8 | Xdr::Ieee64 | Xdr::R4 | Xdr::Ieee32 => &[INFINITE],
        Xdr::Decimal => &[INFINITE, EXPONENT],
        Xdr::Fixed => &[DIGITS],
        Xdr::Date => &[YEARS],
        Xdr::DateTime | Xdr::DateTimeTz => &[BARE_DATE, YEARS, MIDNIGHT],
        Xdr::Time | Xdr::TimeTz => &[MIDNIGHT],
        Xdr::Char | Xdr::Uuid | Xdr::Notation => &[ANY_TEXT],
        Xdr::Hex => &[HEX_BLANKS],
        Xdr::Base64 => &[BITS],
        Xdr::Uri => &[STRAY, Departure::URI_STRUCTURE],
        _ => &[],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_default_is_judged_by_the_facets_too() {
        for (xdr, good, bad) in [
            (Xdr::Ui1, " 255", "+1"),
            (Xdr::R4, "1e38", "1e39"),
            (Xdr::Number, "5.", "INF"),
            (Xdr::Fixed, "-001.23450", "922337203685477.5807"),
            (Xdr::DateTime, "2001-08-13", "2001-08-13T24:00:00"),
            (Xdr::Date, "2001-08-13Z", "12001-01-01"),
            (Xdr::Char, "é", "😀"),
            (
                Xdr::Uuid,
                "{6F9619FF-8B86-D011-B42D-00C04FC964FF}",
                "{6F9619FF-8B86-D011-B42D-00C04FC964FF)",
            ),
            (Xdr::Hex, "AB CD", "ABC"),
            (Xdr::Uri, "%zz", "##"),
        ] {
            assert!(accepts(xdr, good) && !accepts(xdr, bad), "{}", xdr.name());
        }
    }
}
