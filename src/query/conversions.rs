//! SQLXML's two tables of conversions: one for output, one for predicates.

use std::cmp::Ordering;

use smol_str::SmolStr;

use crate::database::values::{CastType, ServerError, SqlValue};
use crate::types::{SqlBase, SqlType, Typing};
use crate::view::Value;

/// What a predicate reads a node as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Coercion {
    Text,
    Number,
    /// Whichever the types of two node-sets call for, when `<` or `>` orders them.
    Paired,
}

/// One thing that is done to a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    To(CastType),
    /// The first ten characters.
    DatePart,
    /// What follows the `T`.
    TimePart,
    Prefix(SmolStr),
    /// A bit as `true` or `false`.
    BitAsText,
    /// A bit as the integer 1 or 0.
    BitAsNumber,
}

impl Operation {
    /// What the server makes of one value.
    pub fn apply(&self, value: &SqlValue) -> Result<SqlValue, ServerError> {
        let is_set = || Ok(value.compare(&SqlValue::Integer(1))? == Some(Ordering::Equal));
        match self {
            Self::To(target) => value.convert(*target),
            Self::DatePart => Ok(value.date_part()),
            Self::TimePart => Ok(value.time_part()),
            Self::Prefix(prefix) => Ok(SqlValue::Text(prefix.to_string()).followed_by(value)),
            Self::BitAsText => is_set().map(|is_set| SqlValue::Text(is_set.to_string())),
            Self::BitAsNumber => is_set().map(|is_set| SqlValue::Integer(is_set.into())),
        }
    }
}

/// What is done to a column's value, in order. `sql` prints it, and `apply` carries it out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Conversion(Vec<Operation>);

impl Conversion {
    /// Whether the column is used as it is.
    pub fn is_none(&self) -> bool {
        self.0.is_empty()
    }

    pub fn operations(&self) -> &[Operation] {
        &self.0
    }

    fn then(mut self, operation: Operation) -> Self {
        self.0.push(operation);
        self
    }

    pub fn apply(&self, value: &SqlValue) -> Result<SqlValue, ServerError> {
        let mut operations = self.0.iter();
        operations.try_fold(value.clone(), |value, operation| operation.apply(&value))
    }
}

/// Why a node cannot be read as a string or a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoValue {
    List,
    Markup,
    Prefixed,
}

/// A node's column, with what is known of its type.
#[derive(Clone)]
pub struct TypedColumn<'a> {
    pub value: &'a Value,
    pub sql_type: Option<SqlType>,
    /// Also leave out the conversions that SQLXML makes although they cannot change the value.
    pub normal: bool,
}

impl TypedColumn<'_> {
    pub fn base(&self) -> Option<SqlBase> {
        self.sql_type.as_ref().map(|known| known.base)
    }

    /// A prefix makes a token of any single value.
    fn typing(&self) -> Typing {
        match self.value.typing {
            typing @ (Typing::TokenList | Typing::Markup) => typing,
            _ if !self.value.prefix.is_empty() => Typing::Token,
            typing => typing,
        }
    }

    /// Whole numbers pass through text unchanged.
    fn skips_text(&self) -> bool {
        let is_whole = |base: SqlBase| base.is_integer() || base == SqlBase::Bit;
        self.normal && self.base().is_some_and(is_whole)
    }

    /// To `target`, unless the column is that already.
    fn to(&self, target: CastType) -> Conversion {
        let is_needless = self.sql_type.as_ref().is_some_and(|known| match target {
            CastType::Bit => known.base == SqlBase::Bit,
            CastType::Money => matches!(known.base, SqlBase::Money | SqlBase::SmallMoney),
            CastType::Text => known.base.is_character(),
            CastType::Float => {
                let is_real = known.size.parse::<u8>().is_ok_and(|bits| bits <= 24);
                known.base == SqlBase::Float && !is_real
            }
        });
        if is_needless {
            Conversion::default()
        } else {
            Conversion(vec![Operation::To(target)])
        }
    }

    /// The node's own conversion, for the types whose XPath type is string.
    fn own_text(&self) -> Conversion {
        let text = self.to(CastType::Text);
        let prefix = &self.value.prefix;
        match self.typing() {
            Typing::Date if self.base() != Some(SqlBase::Date) => text.then(Operation::DatePart),
            Typing::Time if self.base() != Some(SqlBase::Time) => text.then(Operation::TimePart),
            _ if !prefix.is_empty() => text.then(Operation::Prefix(prefix.clone())),
            _ => text,
        }
    }

    pub fn output(&self) -> Conversion {
        let none = Conversion::default();
        let is_plain_number = self.value.prefix.is_empty() && self.skips_text();
        match self.typing() {
            Typing::Boolean => self.to(CastType::Bit),
            Typing::Money => self.to(CastType::Money),
            Typing::Date if self.base() == Some(SqlBase::Date) => none,
            Typing::Time if self.base() == Some(SqlBase::Time) => none,
            Typing::Token | Typing::TokenList if is_plain_number => none,
            Typing::Date | Typing::Time | Typing::Token | Typing::TokenList => self.own_text(),
            Typing::Raw | Typing::Number | Typing::Text | Typing::Markup => none,
        }
    }

    /// `string(node)`.
    pub fn text(&self) -> Result<Conversion, NoValue> {
        Ok(match self.typing() {
            Typing::TokenList => return Err(NoValue::List),
            Typing::Markup => return Err(NoValue::Markup),
            Typing::Boolean => self.to(CastType::Bit).then(Operation::BitAsText),
            Typing::Number => self.to(CastType::Float).then(Operation::To(CastType::Text)),
            Typing::Money => self.to(CastType::Money).then(Operation::To(CastType::Text)),
            Typing::Raw | Typing::Text | Typing::Date | Typing::Time | Typing::Token => {
                self.own_text()
            }
        })
    }

    /// `number(node)`.
    pub fn number(&self) -> Result<Conversion, NoValue> {
        let is_plain_bit = self.normal && self.base() == Some(SqlBase::Bit);
        let has_no_text = self
            .base()
            .is_some_and(|base| CastType::Text.refusal(base).is_some());
        Ok(match self.typing() {
            Typing::Token if !self.value.prefix.is_empty() => return Err(NoValue::Prefixed),
            Typing::Raw | Typing::Number => self.to(CastType::Float),
            Typing::Text | Typing::Token if self.skips_text() => self.to(CastType::Float),
            // Binary data becomes neither text nor a number, so the statement fails either way.
            Typing::Text if self.normal && has_no_text => self.to(CastType::Float),
            Typing::Boolean if is_plain_bit => self.to(CastType::Float),
            Typing::Boolean => self.to(CastType::Bit).then(Operation::BitAsNumber),
            Typing::Money => self
                .to(CastType::Money)
                .then(Operation::To(CastType::Float)),
            _ => self.text()?.then(Operation::To(CastType::Float)),
        })
    }

    /// Whether it is ordered against another node-set as a number.
    pub fn is_numeric(&self) -> bool {
        matches!(self.typing(), Typing::Number | Typing::Money)
    }
}

/// Everything that a node's type does to its column. Two nodes of one column with equal conversions
/// translate alike in every query.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Conversions {
    pub output: Conversion,
    /// `None` where such a comparison is refused.
    pub text: Option<Conversion>,
    pub number: Option<Conversion>,
    pub numeric: bool,
}

impl Conversions {
    /// As SQLXML makes them.
    pub fn of(value: &Value) -> Self {
        Self::new(value, value.sql_type.as_ref(), false)
    }

    /// Without those that cannot change a value of a column of this type.
    pub fn normal(value: &Value, sql_type: Option<&SqlType>) -> Self {
        Self::new(value, sql_type, true)
    }

    fn new(value: &Value, sql_type: Option<&SqlType>, normal: bool) -> Self {
        let column = TypedColumn {
            value,
            sql_type: sql_type.cloned(),
            normal,
        };
        Self {
            output: column.output(),
            text: column.text().ok(),
            number: column.number().ok(),
            numeric: column.is_numeric(),
        }
    }

    /// Whether a predicate that reads the node in this way would translate differently under
    /// `other`.
    pub fn differ(&self, other: &Self, coercion: Coercion) -> bool {
        match coercion {
            Coercion::Text => self.text != other.text,
            Coercion::Number => self.number != other.number,
            Coercion::Paired => self.numeric != other.numeric,
        }
    }
}
