//! Finds the first node at which two results differ.
//!
//! The children of two elements are read side by side until a pair has different digests. The files
//! are then opened again at that pair, one level further down.

use std::collections::hash_map::Entry;
use std::path::Path;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::digest::{Digested, next_node};
use super::reader::{Reader, Tag, Token};
use super::{NoAnswer, Unordered, excerpt};
use crate::input::xml::Name;

/// How many unmatched rows are kept at first. Any one of them is enough to show a difference.
const ROWS_KEPT: usize = 20_000;
/// How many characters of a value are shown.
const VALUE_CHARS: usize = 80;

pub struct Difference {
    /// Such as `/Order[2]/Line[1]/@Price`.
    pub path: String,
    /// What each result has there, in words.
    pub values: [String; 2],
    /// Whether the results hold the same rows, and differ only in their order.
    pub is_of_order: bool,
}

impl Difference {
    /// `first` and `second` say where the two results come from.
    pub fn describe(&self, first: &str, second: &str) -> String {
        let Self { path, values, .. } = self;
        let mut text = format!("{path} is {} {first} and {} {second}", values[0], values[1]);
        if self.is_of_order {
            text += ". Only the order of the rows differs; check that sql:key-fields is unique";
        }
        text
    }
}

/// The first difference of two results whose digests differ.
pub fn first(files: [&Path; 2], unordered: &Unordered) -> Difference {
    // If the rows come in different orders, those that were kept may all find a match.
    let attempt = |rows_kept| descend(files, unordered, rows_kept).ok().flatten();
    let found = attempt(ROWS_KEPT).or_else(|| attempt(usize::MAX));
    // Only a file that changes while it is read leaves nothing to find.
    found.unwrap_or_else(|| Difference {
        path: "/".into(),
        values: ["one result".into(), "another".into()],
        is_of_order: false,
    })
}

fn descend(
    files: [&Path; 2],
    unordered: &Unordered,
    rows_kept: usize,
) -> Result<Option<Difference>, NoAnswer> {
    let mut path = String::new();
    let mut positions = [Some(0); 2];
    loop {
        let mut first = Siblings::open(files[0], unordered)?;
        let mut second = Siblings::open(files[1], unordered)?;
        let tokens = [first.enter(positions[0])?, second.enter(positions[1])?];
        let parent = match &tokens {
            [Token::Start(a), Token::Start(b)] if a == b => &a.name.local,
            _ => return Ok(Some(describe(path, &tokens))),
        };
        first.advance()?;
        second.advance()?;
        let children = differing_children(parent, [first, second], rows_kept)?;
        let Some(shown) = children.iter().flatten().next() else {
            return Ok(None);
        };
        path += &format!("/{}[{}]", shown.name, shown.index);
        positions = children.map(|child| Some(child?.position));
    }
}

/// The children of one element, one at a time.
struct Siblings<'a> {
    reader: Reader<'a>,
    current: Option<Digested>,
    counts: FxHashMap<SmolStr, u64>,
}

impl<'a> Siblings<'a> {
    fn open(file: &Path, unordered: &'a Unordered) -> Result<Self, NoAnswer> {
        Ok(Self {
            reader: Reader::open(file, unordered)?,
            current: None,
            counts: FxHashMap::default(),
        })
    }

    /// Reads on to the token at a position. With none, the node is missing.
    fn enter(&mut self, position: Option<u64>) -> Result<Token, NoAnswer> {
        let Some(position) = position else {
            return Ok(Token::End);
        };
        while self.reader.position < position {
            self.reader.read()?;
        }
        self.reader.read()
    }

    /// Returns the child that was current.
    fn advance(&mut self) -> Result<Option<Digested>, NoAnswer> {
        let mut next = next_node(&mut self.reader)?;
        if let Some(node) = &mut next {
            let count = self.counts.entry(node.name.clone()).or_default();
            *count += 1;
            node.index = *count;
        }
        Ok(std::mem::replace(&mut self.current, next))
    }

    fn take_named(&mut self, name: &str) -> Result<Option<Digested>, NoAnswer> {
        match &self.current {
            Some(child) if child.name == name => self.advance(),
            _ => Ok(None),
        }
    }
}

/// The first children that differ. One is `None` if the other has no counterpart.
fn differing_children(
    parent: &str,
    mut sides: [Siblings; 2],
    rows_kept: usize,
) -> Result<[Option<Digested>; 2], NoAnswer> {
    let unordered = sides[0].reader.unordered;
    loop {
        let children = sides.each_ref().map(|side| side.current.clone());
        let mut names = children.iter().flatten().map(|child| &child.name);
        if let Some(name) = names.find(|name| unordered.has_rows(parent, name)) {
            let rows = unmatched_rows(name, &mut sides, rows_kept)?;
            if rows.iter().any(Option::is_some) {
                return Ok(rows);
            }
        } else if matches!(&children, [Some(a), Some(b)] if a.digest == b.digest) {
            sides[0].advance()?;
            sides[1].advance()?;
        } else {
            return Ok(children);
        }
    }
}

/// Reads the adjacent rows with this name. Returns the first that the other side lacks, and the
/// most similar of those that only the other side has.
fn unmatched_rows(
    name: &str,
    sides: &mut [Siblings; 2],
    rows_kept: usize,
) -> Result<[Option<Digested>; 2], NoAnswer> {
    // By digest: a row, and how many more of it the first side has than the second.
    let mut surplus: FxHashMap<u128, (Digested, i64)> = FxHashMap::default();
    // Once a row has been passed over, its match must not be taken for a surplus.
    let mut is_full = false;
    loop {
        let rows = [sides[0].take_named(name)?, sides[1].take_named(name)?];
        if rows.iter().all(Option::is_none) {
            break;
        }
        for (row, step) in rows.into_iter().zip([1, -1]) {
            let Some(row) = row else { continue };
            is_full |= surplus.len() >= rows_kept;
            match surplus.entry(row.digest) {
                Entry::Occupied(known) if known.get().1 == -step => _ = known.remove(),
                Entry::Occupied(mut known) => known.get_mut().1 += step,
                Entry::Vacant(_) if is_full => {}
                Entry::Vacant(new) => _ = new.insert((row, step)),
            }
        }
    }
    let only_in = |sign: i64| {
        let rows = surplus.values();
        rows.filter_map(move |(row, count)| (count.signum() == sign).then_some(row))
    };
    let first = only_in(1).min_by_key(|row| row.index);
    let distance = |row: &Digested| {
        first.map(|it| (it.parts.distance(&row.parts), it.index.abs_diff(row.index)))
    };
    let second = only_in(-1).min_by_key(|row| (distance(row), row.index));
    Ok([first.cloned(), second.cloned()])
}

/// Words two tokens that differ, showing no value that does not.
fn describe(mut path: String, tokens: &[Token; 2]) -> Difference {
    let values = match tokens {
        [Token::Start(a), Token::Start(b)] if a.name == b.name => {
            let names = a.attributes.iter().chain(&b.attributes);
            let mut names = names.map(|(name, _)| name);
            let name = names.find(|name| value_of(a, name) != value_of(b, name));
            let name = name.unwrap_or(&a.name);
            path += &format!("/@{name}");
            quoted([value_of(a, name), value_of(b, name)])
        }
        [Token::Text(a), Token::Text(b)] => quoted([Some(a), Some(b)]),
        _ => {
            let is_surplus = tokens.iter().any(|token| matches!(token, Token::End));
            tokens.each_ref().map(|token| match token {
                Token::Start(tag) if is_surplus => excerpt(&markup(tag), 0, VALUE_CHARS),
                Token::Start(tag) => format!("<{}>", tag.name),
                Token::Text(text) => format!("{:?}", excerpt(text, 0, VALUE_CHARS)),
                Token::End => "missing".into(),
            })
        }
    };
    Difference {
        path,
        values,
        is_of_order: false,
    }
}

fn value_of<'t>(tag: &'t Tag, wanted: &Name) -> Option<&'t str> {
    let found = tag.attributes.iter().find(|(name, _)| name == wanted);
    found.map(|(_, value)| value.as_str())
}

/// Two values in quotes. Long ones are shown around the first character that differs.
fn quoted(values: [Option<&str>; 2]) -> [String; 2] {
    let [a, b] = values.map(|value| value.unwrap_or_default().chars());
    let shared = a.zip(b).take_while(|(a, b)| a == b).count();
    let start = shared.saturating_sub(VALUE_CHARS / 2);
    values.map(|value| match value {
        Some(value) => format!("{:?}", excerpt(value, start, VALUE_CHARS)),
        None => "missing".into(),
    })
}

fn markup(tag: &Tag) -> String {
    let mut markup = format!("<{}", tag.name.local);
    for (name, value) in &tag.attributes {
        markup += &format!(" {}={value:?}", name.local);
    }
    markup + ">"
}
