//! The order of text under SQL_Latin1_General_CP1_CI_AS, the default of a US English server.

use std::cmp::Ordering;

use itertools::Itertools;

/// Letters that sort beside a plain one.
const ACCENTED: [(char, &str); 10] = [
    ('a', "áàâäãå"),
    ('c', "çćč"),
    ('e', "éèêëě"),
    ('i', "íìîï"),
    ('n', "ñń"),
    ('o', "óòôöõø"),
    ('s', "śš"),
    ('u', "úùûü"),
    ('y', "ýÿ"),
    ('z', "źž"),
];

/// Marks come before digits, and digits before letters.
fn weight(c: char) -> (u8, char) {
    if c.is_alphabetic() {
        let plain = ACCENTED.iter().find(|(_, kin)| kin.contains(c));
        (2, plain.map_or(c, |(plain, _)| *plain))
    } else {
        (u8::from(c.is_numeric()), c)
    }
}

/// Letter case and trailing blanks do not count. Accents decide only between texts that are
/// otherwise equal.
pub fn compare(left: &str, right: &str) -> Ordering {
    let left = left.to_lowercase();
    let right = right.to_lowercase();
    let length = left.chars().count().max(right.chars().count());
    let left = left.chars().pad_using(length, |_| ' ');
    let right = right.chars().pad_using(length, |_| ' ');
    let by_letters = left.clone().map(weight).cmp(right.clone().map(weight));
    by_letters.then_with(|| left.cmp(right))
}
