//! Which casts are allowed, what they do to values, and what is promoted without one.

use super::{Bench, restriction};

/// A schema of derived types, and a value whose attributes are untyped.
fn derived(attributes: &str) -> Bench {
    let types = [
        restriction("Floor", "xs:int", "minInclusive=-2 maxExclusive=40"),
        restriction("Upper", "Floor", "minExclusive=0"),
        restriction("Zip", "xs:int", "pattern=[0-9]{5}"),
        restriction(
            "Code",
            "xs:string",
            "whiteSpace=collapse pattern=[A-Z]+ pattern=[0-9]+ minLength=2 maxLength=3",
        ),
        restriction("Size", "xs:decimal", "enumeration=0.50 enumeration=2"),
        restriction("Price", "xs:decimal", "totalDigits=4 fractionDigits=2"),
        restriction("Finite", "xs:float", "maxExclusive=INF"),
        restriction("Positive", "xs:float", "minExclusive=0"),
        restriction("Recent", "xs:dateTime", "minInclusive=2004-03-01T00:00:00Z"),
        restriction("Pair", "xs:hexBinary", "length=2"),
        restriction("Greek", "xs:string", r"pattern=\p{IsGreek}"),
    ];
    let others = "<xs:simpleType name='Floors'><xs:list itemType='Floor'/></xs:simpleType>
        <xs:simpleType name='Either'><xs:union memberTypes='Floor xs:date'/></xs:simpleType><xs:element name='v'/>";
    Bench::typed(&(types.concat() + others)).holding(&format!("<v {attributes}/>"))
}

#[test]
fn primitives_cast_by_the_table() {
    let rows = [
        ("float", "1", "float double decimal boolean"),
        ("double", "1", "float double decimal boolean"),
        ("decimal", "1", "float double decimal boolean"),
        ("boolean", "1", "float double decimal boolean"),
        ("duration", "P1D", "duration"),
        (
            "dateTime",
            "2004-05-06T07:08:09",
            "dateTime time date gYearMonth gYear gMonthDay gDay gMonth",
        ),
        (
            "date",
            "2004-05-06",
            "dateTime date gYearMonth gYear gMonthDay gDay gMonth",
        ),
        ("time", "07:08:09", "time"),
        ("gYearMonth", "2004-05", "gYearMonth"),
        ("gYear", "2004", "gYear"),
        ("gMonthDay", "--05-06", "gMonthDay"),
        ("gDay", "---06", "gDay"),
        ("gMonth", "--05", "gMonth"),
        ("hexBinary", "FF", "hexBinary base64Binary"),
        ("base64Binary", "/w==", "hexBinary base64Binary"),
        ("anyURI", "urn:a", "anyURI"),
    ];
    let bench = Bench::untyped();
    for (from, text, allowed) in rows {
        for (to, ..) in rows {
            let outcome = if allowed.split(' ').any(|name| name == to) {
                "=> true"
            } else {
                "!! does not cast"
            };
            bench.check(&format!(
                "xs:{to}(xs:{from}('{text}')) instance of xs:{to} {outcome}"
            ));
        }
        for plain in ["xs:string", "xdt:untypedAtomic"] {
            bench.check(&format!(
                "xs:{from}({plain}(xs:{from}('{text}'))) instance of xs:{from} => true"
            ));
        }
    }
}

#[test]
fn derived_types_cast_as_their_primitives_do() {
    derived("").check(
        "xs:short(7.9) instance of xs:short => true
         xs:string(xs:language('fr')) instance of xs:language => false
         xs:unsignedByte(9) cast as xs:boolean? => true
         xs:long(42) cast as xs:NMTOKEN? => 42
         Upper('12') cast as xs:normalizedString? => 12
         Code(Floor(12)) instance of Code => true
         Floor(3) cast as Recent? !! Floor does not cast to Recent",
    );
}

#[test]
fn lists_qnames_notations_and_ordered_durations_never_cast() {
    derived("").check(
        "xs:IDREFS('a') !! list type
         'a' cast as xs:ENTITIES? !! list type
         xs:NMTOKENS('a') !! list type
         Floors('1') !! list type
         Either('1') !! a union
         xs:QName('a') !! casts nothing to xs:QName
         'a' cast as xs:NOTATION? !! has no xs:NOTATION
         xdt:yearMonthDuration('P1Y') !! use xs:duration
         'P1D' cast as xdt:dayTimeDuration? !! use xs:duration
         xdt:anyAtomicType(1) !! casts nothing to
         xs:anyType(1) !! an atomic type is needed",
    );
    Bench::typed(
        "<xs:element name='tags' type='xs:NMTOKENS'/><xs:element name='q' type='xs:QName'/>",
    )
    .holding("<tags> red  7 </tags><q>a</q>")
    .check(
        "/tags[1] cast as xs:string? !! data(/tags[1])[1]
             data(/tags[1])[2] cast as xs:int? => 7
             xs:string(/q[1]) !! xs:QName does not cast",
    );
}

#[test]
fn text_is_validated_by_the_target() {
    derived("").check(
        "xs:double(' 2.5 ') => 2.5
         xs:token('  a &#9; b ') => a b
         xs:normalizedString('a&#10;b') => a b
         Code(' AB ') => AB
         Code('123') => 123
         Code('A1') !! breaks the pattern
         Code('A') !! minLength 2
         Code('ABCD') !! maxLength 3
         Size('0.5') => 0.5
         Size('1') !! enumeration
         Price('12.345') !! totalDigits 4
         Price('1.345') !! fractionDigits 2
         Upper('40') !! maxExclusive 40
         Upper('0') !! minExclusive 0
         Recent('2004-02-29T23:30:00-01:00') => 2004-02-29T23:30:00-01:00
         Recent('2004-03-01T00:30:00+01:00') !! minInclusive
         Pair('0aff') => 0AFF
         Pair('0a') !! length 2
         xs:hexBinary('xyz') !! not a valid xs:hexBinary
         xs:base64Binary('abc') !! not a valid xs:base64Binary
         Greek('a') => a ~~ cannot be checked",
    );
}

#[test]
fn a_cast_to_text_gives_the_canonical_form() {
    derived("").check(
        "xs:string(Zip('00501')) => 501
         xs:string(+01.50) => 1.5
         xs:string(xs:boolean('1')) => true
         xs:string(999999.5e0) => 999999.5
         xs:string(25e5) => 2.5E6
         xs:string(1e-6) => 0.000001
         xs:string(xs:float(1e-6)) => 0.000001
         xs:string(-9e-7) => -9.0E-7
         xs:string(xs:float(0)) => 0.0E0
         xs:string(xs:double('-INF')) => -INF
         xs:string(xs:base64Binary('3q 0=')) => 3q0=
         xs:string(xs:hexBinary(xs:base64Binary('3q0='))) => DEAD
         xs:string(xs:dateTime('2003-12-31T24:00:00+00:00')) => 2004-01-01T00:00:00Z
         xs:dateTime(xs:date('2004-05-06-05:30')) => 2004-05-06T00:00:00-05:30
         xs:gMonthDay(xs:dateTime('2004-05-06T07:08:09.50')) => --05-06
         xs:time(xs:dateTime('2004-05-06T07:08:09.50')) => 07:08:09.5
         xs:duration('P14MT36H90.250S') => P1Y2M1DT12H1M30.25S
         xs:duration('-P0D') => PT0S",
    );
}

#[test]
fn numbers_cast_by_value() {
    derived("").check(
        "xs:integer(-2.9) => -2
         xs:int(1.5e3) => 1500
         xs:decimal(xs:float('0.1')) => 0.1
         xs:double(xs:float('0.1')) => 0.100000001490116
         xs:float(16777217) => 1.677722E7
         xs:boolean(0.0) => false
         xs:byte(xs:boolean('true')) => 1
         Zip(501) => ~~ breaks the pattern",
    );
}

#[test]
fn numbers_keep_the_digits_that_the_server_keeps() {
    Bench::untyped().check(
        "1234567890123456789e0 => 1.23456789012346E18
         0.30000000000000004e0 => 0.3
         1.7976931348623157e308 => 1.79769313486232E308
         xs:float('1234.56789') => 1234.568
         999999.9999999999e0 => 1.0E6
         0.12345678905 => 0.1234567891
         0.12345678904 => 0.123456789
         -9.99999999995 => -10",
    );
}

#[test]
fn overflow_gives_infinity_where_the_type_has_it() {
    derived("").check(
        "xs:float(4e38) => INF
         xs:float(-4e38) => -INF
         Finite(4e38) => ~~ maxExclusive INF
         xs:decimal(1e28) => ~~ 28 digits
         xs:integer(xs:double('INF')) => ~~ cast-failed
         xs:unsignedByte(256) => ~~ from 0 to 255",
    );
}

#[test]
fn underflow_gives_zero_where_the_type_has_it() {
    derived("").check(
        "xs:decimal(-1e-11) => 0
         xs:float(1e-60) => 0.0E0
         xs:float(-1e-60) => -0.0E0
         Positive(1e-60) => ~~ minExclusive 0
         xs:positiveInteger(0.4) => ~~ cast-failed",
    );
}

#[test]
fn the_servers_limits_refuse_a_literal_and_empty_a_run_time_value() {
    derived("nan='NaN' bc='-0044-03-15' far='10000-01-01' word='ten' huge='1e39'").check(
        "xs:float('NaN') !! no NaN
         xs:double(/v[1]/@nan) => ~~ no NaN
         xs:date('-0044-03-15') !! years run from 1 to 9999
         xs:date(/v[1]/@bc) instance of empty() => true ~~ years run from
         xs:date(/v[1]/@far) => ~~ years run from
         xs:int(/v[1]/@word) => ~~ \"ten\" does not cast to xs:int
         xs:int(/v[1]/@absent) =>
         xs:decimal('0.123456789012') => 0.123456789
         xs:time('01:02:03.123456712') => 01:02:03.1234567
         12345678901234567890123456789 !! 28 digits
         9999999999999999999999999999.99999999995 !! 28 digits
         xs:float('-4e38') !! too large for an xs:float
         xs:double('2e308') !! too large for an xs:double
         2e308 !! too large for an xs:double
         xs:float(/v[1]/@huge) => ~~ too large
         xs:gYear('-9999') => -9999
         xs:gYearMonth('-0044-03') => -0044-03
         xs:gYear('-10000') !! years run from -9999 to 9999",
    );
}

#[test]
fn each_part_of_a_duration_but_the_years_is_limited() {
    Bench::untyped().check(
        "xs:duration('-P10000Y9999D') => -P10000Y9999D
        xs:duration('PT9999.5S') => PT2H46M39.5S
        xs:duration('P10000M') !! at most 9999
        xs:duration('P1Y10000D') !! at most 9999
        xs:duration('-PT10000H') !! at most 9999
        xs:duration('PT10000M') !! at most 9999
        xs:duration('PT10000.5S') !! at most 9999
        xs:duration(xs:string('P10000D')) => ~~ at most 9999",
    );
}

#[test]
fn only_numbers_and_untyped_values_are_promoted() {
    derived("a='10' b='9' c='many'").check(
        "max((xs:byte(3), xs:long(2))) instance of xs:long => true
         max((xs:byte(3), xs:long(2))) instance of xs:int => false
         min((Upper(3), Floor(-1))) instance of Floor => true
         min((2, 2.5)) instance of xs:integer => false
         min((2.5, xs:float(3))) instance of xs:float => true
         max((xs:float(3), 2e0, 1)) instance of xs:double => true
         max(2, 3.5) => 3.5
         max((/v/@a, /v/@b)) => 10
         min(/v/@*) => 9 ~~ \"many\" does not cast to xs:double
         max(('10', '9')) => 9
         min((xs:date('2004-01-02'), xs:date('2003-12-31'))) => 2003-12-31
         max(('a', xs:NCName('b'))) !! xs:string and xs:NCName do not compare
         max(('a', 1)) !! do not compare
         min(xs:hexBinary('00')) !! no order",
    );
}
