use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::*;
use crate::types::{SqlBase, SqlType};

fn stored(of: &str, text: &str) -> Result<SqlValue, ServerError> {
    SqlValue::parse(text, &SqlType::parse(of).unwrap())
}

/// The server's spelling of a result, or the number of its error.
fn outcome(result: Result<SqlValue, ServerError>) -> String {
    match result {
        Ok(value) => value.spelled().unwrap(),
        Err(error) => format!("error {}", error.number.unwrap()),
    }
}

fn assert_conversions(target: CastType, cases: &[(&str, &str, &str)]) {
    for (of, text, expected) in cases {
        let result = stored(of, text).unwrap().convert(target);
        assert_eq!(outcome(result), *expected, "{of} {text}");
    }
}

#[test]
fn a_column_rounds_pads_or_refuses_what_is_stored() {
    for (of, text, expected) in [
        ("tinyint", "256", "error 244"),
        ("int", " -17 ", "-17"),
        ("int", "", "0"),
        ("int", "2.0", "error 245"),
        ("int", "2147483648", "error 248"),
        ("decimal(5,2)", "-3.145", "-3.15"),
        ("decimal(5,2)", "999.995", "error 8115"),
        ("decimal", "7.5", "8"),
        ("money", "-0.00004", "0.0000"),
        ("money", "-922337203685477.58075", "-922337203685477.5808"),
        ("money", "922337203685477.58075", "error 8115"),
        ("smallmoney", "214749", "error 8115"),
        ("real", "1e39", "error 8115"),
        ("char(4)", "oak", "oak "),
        ("varchar(3)", "oak   ", "oak"),
        ("nvarchar(3)", "oaks", "error 8152"),
        ("binary(3)", "0xff", "/wAA"),
        ("varbinary", "0xf", "error 8114"),
        ("smalldatetime", "19980630 08:15:30", "1998-06-30T08:16:00"),
        ("smalldatetime", "2079-06-06", "2079-06-06T00:00:00"),
        ("smalldatetime", "2079-06-07", "error 242"),
        ("date", "1700-01-01T08:15:00", "1700-01-01"),
        ("date", "9999-12-31", "9999-12-31"),
        ("date", "10000-01-01", "error 241"),
        ("time(2)", "08:15:00.126", "08:15:00.13"),
        (
            "datetimeoffset(3)",
            "1998-06-30 08:15:00.5 -03:30",
            "1998-06-30T08:15:00.500-03:30",
        ),
        ("uniqueidentifier", "0a1b", "error 8169"),
    ] {
        assert_eq!(outcome(stored(of, text)), expected, "{of} {text}");
    }
}

#[test]
fn a_datetime_has_a_coarse_clock_and_a_short_range() {
    for (text, expected) in [
        ("19980630 23:59:59.999", "1998-07-01T00:00:00"),
        ("1998-06-30T08:15:00.995", "1998-06-30T08:15:00.997"),
        ("1998-06-30 08:15:00.991", "1998-06-30T08:15:00.990"),
        ("1998-06-30T08:15:00+01:00", "error 241"),
        ("1999-02-29", "error 242"),
        ("1752-12-31", "error 242"),
        ("1753-01-01", "1753-01-01T00:00:00"),
        ("08:15", "1900-01-01T08:15:00"),
    ] {
        assert_eq!(outcome(stored("datetime", text)), expected, "{text}");
    }
}

#[test]
fn style_126_spells_each_type_in_its_own_way() {
    let guid = "0a1b2c3d-0000-4e5f-8a9b-0123456789ab";
    let long = "x".repeat(4_001);
    let cases = [
        ("bit", "true", "1"),
        ("decimal(7,3)", ".5", "0.500"),
        ("money", "-12.5", "-12.5000"),
        ("float", "7", "7.000000000000000e+000"),
        ("float", "-0.025", "-2.500000000000000e-002"),
        ("float", "-0", "0.000000000000000e+000"),
        ("real", "0.2", "2.0000000e-001"),
        ("float(24)", "1250", "1.2500000e+003"),
        ("uniqueidentifier", guid, &guid.to_uppercase()),
        ("ntext", &long, &long[1..]),
        ("varbinary", "0x01", "error 9809"),
    ];
    assert_conversions(CastType::Text, &cases);
}

#[test]
fn numbers_convert_with_the_servers_errors() {
    let cases = [
        ("varchar", "  ", "0.000000000000000e+000"),
        ("varchar", " .5e1", "5.000000000000000e+000"),
        ("varchar", "\t", "error 8114"),
        ("varchar", "NaN", "error 8114"),
        ("varchar", "1,5", "error 8114"),
        ("real", "0.2", "2.000000029802322e-001"),
        ("datetime", "1900-01-03 06:00", "2.250000000000000e+000"),
        ("date", "1900-01-03", "error 529"),
    ];
    assert_conversions(CastType::Float, &cases);
    let cases = [
        ("decimal(9,5)", "-2.00005", "-2.0001"),
        ("float", "0.123456", "0.1235"),
        // Exactly half in binary, and a little under it.
        ("float", "0.03125", "0.0313"),
        ("float", "0.00015", "0.0001"),
        ("float", "1e15", "error 232"),
        ("bigint", "922337203685478", "error 8115"),
        ("varchar", "$2,500.5", "2500.5000"),
        ("varchar", "oak", "error 235"),
    ];
    assert_conversions(CastType::Money, &cases);
    let cases = [
        ("float", "0.4", "1"),
        ("int", "0", "0"),
        ("varchar", "FALSE", "0"),
        ("varchar", "-8", "1"),
        ("varchar", "Y", "error 245"),
    ];
    assert_conversions(CastType::Bit, &cases);
}

#[test]
fn dates_and_times_are_cut_out_of_text() {
    let text = |text: &str| SqlValue::Text(text.into());
    assert_eq!(text("30 September").date_part(), text("30 Septemb"));
    assert_eq!(text("1998-06-30T08:15:00").time_part(), text("08:15:00"));
    assert_eq!(text("after ten").time_part(), text("er ten"));
    assert_eq!(text("08:15").time_part(), text("08:15"));
    assert_eq!(text(" a  ").length(), SqlValue::Integer(2));
    assert_eq!(text("S-").followed_by(&SqlValue::Null), SqlValue::Null);
}

#[test]
fn a_query_returns_numbers_in_their_shortest_form() {
    for (of, text, expected) in [
        ("money", "6.175", "6.175"),
        ("money", "0", "0"),
        ("decimal(9,2)", "120", "120"),
        ("real", "0.2", "0.2"),
        ("float", "1e20", "1E20"),
        ("datetimeoffset", "19980630 08:15Z", "1998-06-30T08:15:00Z"),
    ] {
        assert_eq!(stored(of, text).unwrap().printed().unwrap(), expected);
    }
}

#[test]
fn text_takes_the_type_that_it_is_compared_with() {
    let cases: [(&str, &str, &str, Result<Ordering, u16>); 13] = [
        ("nvarchar", "Oak  ", "oAK", Ok(Equal)),
        ("nvarchar", "", " ", Ok(Equal)),
        ("nvarchar", " oak", "oak", Ok(Less)),
        ("nvarchar", "10", "9", Ok(Less)),
        ("nvarchar", "ash", "Birch", Ok(Less)),
        ("nvarchar", "é", "e", Ok(Greater)),
        ("nvarchar", "éa", "eb", Ok(Less)),
        ("int", "10", " 9", Ok(Greater)),
        ("int", "1", "1.0", Err(245)),
        ("decimal(4,1)", "-1.5", "-1.4", Ok(Less)),
        ("real", "0.2", "0.2", Ok(Equal)),
        ("datetime", "1998-06-30", "19980630", Ok(Equal)),
        ("datetime", "1998-06-30", "soon", Err(241)),
    ];
    for (of, text, literal, expected) in cases {
        let literal = SqlValue::Text(literal.into());
        let order = stored(of, text).unwrap().compare(&literal);
        let order = order.map(Option::unwrap).map_err(|e| e.number.unwrap());
        assert_eq!(order, expected, "{of} {text}");
    }
    assert_eq!(SqlValue::Null.compare(&SqlValue::Null), Ok(None));
    let [real, float] = [SqlValue::Real(0.2), SqlValue::Float(0.2)];
    assert_eq!(real.compare(&float), Ok(Some(Greater)));
}

#[test]
fn null_sorts_first_and_a_guid_by_its_last_group() {
    assert_eq!(SqlValue::Null.sort_order(&SqlValue::Integer(-9)), Less);
    let first_group = SqlValue::Guid(1 << 127);
    assert_eq!(first_group.sort_order(&SqlValue::Guid(1)), Less);
}

#[test]
fn any_text_is_refused_or_reads_back_from_its_spelling() {
    let numbers = ["0", "1", "12", "31", "9999", "99999999999999999999"];
    let marks = ["", "-", "+", ".", ":", "T", " ", "Z", "e", "é", "$"];
    let moments = ["2004-02-29", "23:59:59", ".9999999"];
    let pieces = [&numbers[..], &marks, &moments].concat();
    let mut random = fastrand::Rng::with_seed(3);
    let mut accepted = 0;
    let sizes = ["", "0", "3", "38,38", "999,999"];
    for (base, size, _) in itertools::iproduct!(SqlBase::ALL, sizes, 0..200) {
        let of = SqlType::new(*base, size);
        let count = random.usize(1..5);
        let text: String = (0..count)
            .map(|_| *random.choice(&pieces).unwrap())
            .collect();
        if let Ok(value) = SqlValue::parse(&text, &of) {
            accepted += 1;
            let again = SqlValue::parse(&value.printed().unwrap(), &of).unwrap();
            assert_eq!(value.compare(&again), Ok(Some(Equal)), "{of} {text}");
        }
    }
    assert!(accepted > 5_000);
}
