//! What each column is likely to hold, and values for it that look real.

use rustc_hash::FxHashMap;

use crate::database::catalog::Catalog;
use crate::database::values::SqlValue;
use crate::database::{Ident, Relation};
use crate::types::{SqlBase, SqlType, Typing, XsdType};
use crate::view::{Node, Value, View};

const INTEGERS: [usize; 12] = [7, 12, 25, 31, 48, 53, 66, 74, 89, 95, 103, 118];
const WORDS: [&str; 8] = [
    "Alder", "Birch", "Cedar", "Hazel", "Larch", "Maple", "Rowan", "Willow",
];
const PLACES: [&str; 8] = [
    "Leeds", "Lyon", "Porto", "Graz", "Turin", "Ghent", "Cork", "Malmo",
];
/// How the name of a column that holds places ends.
const PLACE_NAMES: [&str; 5] = ["city", "town", "region", "site", "address"];

/// A kind of value. Of two columns that are joined, the later kind fits both more often.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Holds {
    Text,
    Markup,
    Binary,
    Guid,
    Moment,
    Float,
    Decimal,
    Integer,
    Bit,
}

/// A value to try in a column.
#[derive(Clone, Copy, PartialEq)]
pub struct Sample {
    pub holds: Holds,
    pub text: &'static str,
}

/// Why a column is taken to hold a kind of value. Later reasons are better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    None,
    Key,
    Name,
    TextType,
    XmlType,
    /// It is compared with a limit, or parsed as overflow.
    Use,
    SqlType,
    /// The search is trying this kind.
    Trial,
}

/// A guess at what a column holds. The greater of two is the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Guess {
    pub reason: Reason,
    pub holds: Holds,
}

impl Guess {
    pub fn new(reason: Reason, holds: Holds) -> Self {
        Self { reason, holds }
    }
}

pub struct ColumnFacts {
    pub sql_type: Option<SqlType>,
    pub guess: Guess,
}

impl ColumnFacts {
    /// The values to try in the column, the likeliest first. To show a conversion, other kinds are
    /// tried too where they may fit.
    pub fn samples(&self, is_conversion: bool) -> Vec<Sample> {
        use Holds::*;
        let mut kinds = vec![self.guess.holds];
        let base = self.sql_type.as_ref().map(|known| known.base);
        if is_conversion && base.is_none_or(SqlBase::is_character) {
            let others = [Integer, Decimal, Moment, Text, Float].into_iter();
            kinds.extend(others.filter(|holds| *holds != self.guess.holds));
        }
        // The plainest values of each kind come before the odd ones of any.
        let mut plain = Vec::new();
        let mut odd = Vec::new();
        for holds in kinds {
            let mut samples = holds.telling().iter().map(|text| Sample { holds, text });
            plain.extend(samples.next());
            if holds == Decimal {
                // Rounding changes both of these, and a predicate may let only one through.
                let text = "12.345678";
                plain.extend(samples.next().into_iter().chain([Sample { holds, text }]));
            }
            odd.extend(samples);
        }
        [plain, odd].concat()
    }
}

/// What the catalog and the two views say of their columns.
pub struct Columns<'a> {
    catalog: Option<&'a Catalog>,
    guesses: FxHashMap<(&'a Relation, &'a Ident), Guess>,
    /// By `sql:datatype`, the old view's first.
    stated: FxHashMap<(&'a Relation, &'a Ident), &'a SqlType>,
}

impl<'a> Columns<'a> {
    pub fn new(views: [&'a View; 2], catalog: Option<&'a Catalog>) -> Self {
        let mut columns = Self {
            catalog,
            guesses: FxHashMap::default(),
            stated: FxHashMap::default(),
        };
        for place in views.into_iter().flat_map(View::places) {
            if let Some(table) = place.table() {
                columns.learn(table, place.node);
            }
        }
        columns
    }

    fn learn(&mut self, table: &'a Relation, node: &'a Node) {
        let key = Guess::new(Reason::Key, Holds::Integer);
        for column in &node.keys {
            self.suggest(table, column, key);
        }
        for join in node.rows.joins() {
            for (from, to) in join.pairs() {
                self.suggest(&join.parent, from, key);
                self.suggest(&join.child, to, key);
            }
        }
        if let Some(value) = &node.value {
            self.suggest(table, &value.column, by_xml_type(value));
            if let Some(sql_type) = &value.sql_type {
                let stated = self.stated.entry((table, &value.column));
                stated.or_insert(sql_type);
            }
        }
        if let Some(limit) = &node.limit
            && let Some(text) = &limit.value
        {
            let guess = match text.parse::<i32>() {
                Ok(_) => key,
                Err(_) => Guess::new(Reason::Use, Holds::Text),
            };
            self.suggest(table, &limit.column, guess);
        }
        if let Some(column) = &node.overflow {
            self.suggest(table, column, Guess::new(Reason::Use, Holds::Markup));
        }
    }

    fn suggest(&mut self, table: &'a Relation, column: &'a Ident, guess: Guess) {
        let best = self.guesses.entry((table, column)).or_insert(guess);
        *best = guess.max(*best);
    }

    pub fn facts(&self, table: &Relation, column: &Ident) -> ColumnFacts {
        let actual = self.catalog.and_then(|it| it.column_type(table, column));
        let sql_type = actual.or_else(|| self.stated.get(&(table, column)).copied().cloned());
        let named = by_name(column);
        let suggested = self.guesses.get(&(table, column));
        let mut guess = suggested.map_or(named, |suggested| named.max(*suggested));
        if let Some(sql_type) = &sql_type {
            let holds = by_sql_type(sql_type.base);
            // Text fits a column of characters in whichever form its nodes need.
            if holds != Holds::Text || guess.reason < Reason::XmlType {
                guess = Guess::new(Reason::SqlType, holds);
            }
        }
        ColumnFacts { sql_type, guess }
    }
}

pub fn by_sql_type(base: SqlBase) -> Holds {
    use SqlBase::*;
    match base {
        TinyInt | SmallInt | Int | BigInt => Holds::Integer,
        Bit => Holds::Bit,
        Decimal | Numeric | Money | SmallMoney => Holds::Decimal,
        Float | Real => Holds::Float,
        DateTime | SmallDateTime | Date | Time | DateTime2 | DateTimeOffset => Holds::Moment,
        UniqueIdentifier => Holds::Guid,
        Binary | VarBinary | Image | Timestamp => Holds::Binary,
        Xml => Holds::Markup,
        _ => Holds::Text,
    }
}

pub fn by_xml_type(value: &Value) -> Guess {
    let is_whole = value.xsd_type.and_then(XsdType::integer_range).is_some();
    let holds = match value.typing {
        Typing::Number if is_whole => Holds::Integer,
        Typing::Number | Typing::Money => Holds::Decimal,
        Typing::Boolean => Holds::Bit,
        Typing::Date | Typing::Time => Holds::Moment,
        Typing::Markup => Holds::Markup,
        Typing::Text if value.xsd_type == Some(XsdType::DateTime) => Holds::Moment,
        Typing::Text => return Guess::new(Reason::TextType, Holds::Text),
        _ => return Guess::new(Reason::None, Holds::Text),
    };
    Guess::new(Reason::XmlType, holds)
}

fn by_name(column: &Ident) -> Guess {
    let ends = |endings: &[&str]| ends_in(column, endings);
    let holds = if ends(&["id", "no", "number", "qty", "quantity", "count"]) {
        Holds::Integer
    } else if ends(&["price", "cost", "amount", "total", "weight", "rate"]) {
        Holds::Decimal
    } else if ends(&["date", "time"]) {
        Holds::Moment
    } else if ends(&["name", "code"]) || ends(&PLACE_NAMES) {
        Holds::Text
    } else {
        return Guess::new(Reason::None, Holds::Text);
    };
    Guess::new(Reason::Name, holds)
}

fn ends_in(column: &Ident, endings: &[&str]) -> bool {
    let name = column.as_str().to_lowercase();
    endings.iter().any(|ending| name.ends_with(ending))
}

impl Holds {
    /// The `n`th everyday value of this kind, in forms for ever narrower types.
    pub fn everyday(self, column: &Ident, n: usize) -> Vec<String> {
        let integer = INTEGERS.get(n).unwrap_or(&(120 + n)).to_string();
        let is_place = ends_in(column, &PLACE_NAMES);
        let word = if is_place { PLACES } else { WORDS }[n % WORDS.len()];
        let byte = format!("{:02X}", n % 256);
        let letter = char::from(b'A' + (n % 26) as u8).to_string();
        let digit = (n % 9 + 1).to_string();
        match self {
            Self::Text if n < WORDS.len() => {
                let code = |length: usize| word[..length].to_uppercase();
                vec![word.into(), code(4), code(3), code(2), letter]
            }
            Self::Text => vec![format!("{word} {n}"), letter],
            Self::Markup => vec![
                format!("<row Wood=\"{word}\"/>"),
                format!("<r a=\"{digit}\"/>"),
            ],
            Self::Binary => vec![format!("0xC0DE{byte}"), format!("0x{byte}")],
            Self::Guid => vec![format!("3F2504E0-4F89-41D3-9A0C-0305E82C33{byte}")],
            Self::Moment => {
                let day = format!("2024-03-{}", 15 + n % 14);
                let time = format!("09:{}:00", 30 + n % 30);
                vec![format!("{day}T{time}"), day, time]
            }
            Self::Float | Self::Decimal => vec![format!("{integer}.5"), format!("0.{digit}")],
            Self::Integer => vec![integer, digit],
            Self::Bit => vec![((n + 1) % 2).to_string()],
        }
    }

    /// Values of this kind that conversions treat in different ways, the most everyday first.
    pub fn telling(self) -> &'static [&'static str] {
        match self {
            Self::Text => &["Alder", "A", "007", "12.50", "2024-03-15T09:30:00"],
            Self::Markup => &["<row Wood=\"Alder\"/>"],
            Self::Binary => &["0xC0DE", "0xC0"],
            Self::Guid => &["3F2504E0-4F89-41D3-9A0C-0305E82C3301"],
            Self::Moment => &["2024-03-15T09:30:00", "2024-03-15", "09:30:00"],
            Self::Float => &["7", "0.2", "0.123456"],
            Self::Decimal => &["12.5", "0.123456", "0.5"],
            Self::Integer => &["7", "1"],
            Self::Bit => &["1", "0"],
        }
    }

    /// What a column holds once `text` is stored in it. If its type is not known, it is one that
    /// suits this kind.
    pub fn store(self, text: &str, sql_type: Option<&SqlType>) -> Option<SqlValue> {
        if let Some(sql_type) = sql_type {
            return SqlValue::parse(text, sql_type).ok();
        }
        let scale = text.split_once('.').map_or(0, |(_, places)| places.len());
        let suited = match self {
            Self::Text | Self::Markup => return Some(SqlValue::Text(text.into())),
            Self::Binary => "varbinary(max)",
            Self::Guid => "uniqueidentifier",
            Self::Moment => "datetime",
            Self::Float => "float",
            Self::Decimal => &format!("decimal(28,{scale})"),
            Self::Integer => "bigint",
            Self::Bit => "tinyint",
        };
        SqlValue::parse(text, &SqlType::parse(suited)?).ok()
    }
}
