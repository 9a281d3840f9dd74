//! Small tables, rich in NULLs, orphans and repeated values. All have the same columns, so any can
//! join any.

use fastrand::Rng;

use super::{one_in, pick};

/// A plain name, a reserved word, and a name with a blank.
pub const TABLES: [&str; 3] = ["Farm", "Order", "Crop Lot"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holds {
    Integers,
    Reals,
    /// Text that can be read as a number.
    Digits,
    Words,
    Moments,
}

/// `Id` is a key, and so is `Zone` with `Plot`. `Ref` points at the one, `RefZone` with `RefPlot`
/// at the other.
pub const COLUMNS: [(&str, Holds); 12] = [
    ("Id", Holds::Integers),
    ("Zone", Holds::Integers),
    ("Plot", Holds::Words),
    ("Ref", Holds::Integers),
    ("RefZone", Holds::Integers),
    ("RefPlot", Holds::Words),
    ("Qty", Holds::Integers),
    ("Unit Price", Holds::Reals),
    ("Code", Holds::Digits),
    ("Group", Holds::Words),
    ("Label", Holds::Words),
    ("Seen", Holds::Moments),
];

/// These sort alike by code point and by SQL Server's collation.
pub const WORDS: [&str; 6] = ["a", "b", "ab", "o'k", "z<é&>", ""];
pub const MOMENTS: [&str; 3] = [
    "2001-03-04T05:06:07",
    "2001-03-04T23:00:00",
    "1999-12-31T05:06:07",
];

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum Cell {
    Null,
    Integer(i64),
    Real(f64),
    Text(String),
}

pub struct Row(pub Vec<Cell>);

pub struct Database {
    pub tables: [Vec<Row>; 3],
}

pub fn holds(column: &str) -> Holds {
    COLUMNS[position(column)].1
}

fn position(column: &str) -> usize {
    COLUMNS
        .iter()
        .position(|(name, _)| *name == column)
        .unwrap()
}

pub fn money(number: f64) -> f64 {
    (number * 1e4).round() / 1e4
}

/// A float under style 126: sixteen digits, and an exponent of three.
pub fn float_text(number: f64) -> String {
    let text = format!("{:.15e}", number + 0.0);
    let (digits, exponent) = text.split_once('e').unwrap();
    match exponent.strip_prefix('-') {
        Some(size) => format!("{digits}e-{size:0>3}"),
        None => format!("{digits}e+{exponent:0>3}"),
    }
}

/// Money under style 126.
pub fn money_text(number: f64) -> String {
    format!("{:.4}", money(number) + 0.0)
}

impl Holds {
    pub fn sql_type(self) -> &'static str {
        match self {
            Self::Integers => "int",
            Self::Reals => "float",
            Self::Digits => "varchar(8)",
            Self::Words => "nvarchar(40)",
            Self::Moments => "datetime",
        }
    }
}

impl Cell {
    /// `CONVERT(nvarchar(4000), cell, 126)`.
    pub fn converted_text(&self) -> Option<String> {
        match self {
            Self::Real(number) => Some(float_text(*number)),
            _ => self.text(),
        }
    }

    /// As a query returns it.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Null => None,
            Self::Integer(number) => Some(number.to_string()),
            // Adding zero takes the sign off -0.
            Self::Real(number) => Some((number + 0.0).to_string()),
            Self::Text(text) => Some(text.clone()),
        }
    }
}

impl Row {
    pub fn get(&self, column: &str) -> &Cell {
        &self.0[position(column)]
    }

    fn random(random: &mut Rng, at: usize, id: i64) -> Self {
        let text = |text: &str| Cell::Text(text.into());
        let mut cells = vec![
            Cell::Integer(id),
            Cell::Integer(at as i64 % 2),
            text(WORDS[at / 2]),
        ];
        let nullable = [
            Cell::Integer(pick(random, &[1, 1, 2, 2, 3, 10, 77])),
            Cell::Integer(random.i64(0..2)),
            text(pick(random, &["a", "a", "b", "ab"])),
            Cell::Integer(pick(random, &[0, 1, 2, 10, -3])),
            Cell::Real(pick(random, &[0.0, 1.5, 2.0, 1.23456, 10.00004])),
            text(pick(random, &["1", "2", "02", "10"])),
            text(pick(random, &["a", "o'k"])),
            text(pick(random, &WORDS)),
            text(pick(random, &MOMENTS)),
        ];
        for cell in nullable {
            let is_null = one_in(random, 6);
            cells.push(if is_null { Cell::Null } else { cell });
        }
        Self(cells)
    }
}

impl Database {
    pub fn random(random: &mut Rng) -> Self {
        let table = |_| {
            let mut ids = [1, 2, 3, 10, 11];
            random.shuffle(&mut ids);
            let mut rows: Vec<_> = (0..random.usize(4..=5))
                .map(|at| Row::random(random, at, ids[at]))
                .collect();
            random.shuffle(&mut rows);
            rows
        };
        Self {
            tables: std::array::from_fn(table),
        }
    }
}
