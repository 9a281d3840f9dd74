//! SQLXML's two conversion tables: one for output, one for predicates.

use super::tree::{Condition, Expr, Target};
use crate::query::xpath::Comparison;
use crate::types::{SqlBase, SqlType, Typing};
use crate::view::Value;

/// What a predicate reads a node as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coercion {
    Text,
    Number,
    /// Whichever the types of two compared node-sets call for.
    Paired,
}

/// A column with what is known of it.
#[derive(Clone)]
pub struct Column<'a> {
    pub value: &'a Value,
    pub expr: Expr<'a>,
    pub sql_type: Option<SqlType>,
    /// Also leave out the conversions that SQLXML makes although they cannot change the value.
    pub normal: bool,
}

impl<'a> Column<'a> {
    fn is(&self, test: impl Fn(SqlBase) -> bool) -> bool {
        self.sql_type.as_ref().is_some_and(|known| test(known.base))
    }

    /// Whole numbers pass through text unchanged.
    fn is_exact(&self) -> bool {
        self.normal && self.is(|base| base.is_integer() || base == SqlBase::Bit)
    }

    /// The column as `target`, unless it is that already.
    fn converted(&self, target: Target) -> Expr<'a> {
        let needless = match target {
            Target::Bit => self.is(|base| base == SqlBase::Bit),
            Target::Money => self.is(|base| matches!(base, SqlBase::Money | SqlBase::SmallMoney)),
            Target::Text => self.is(SqlBase::is_character),
            // float(24) and below is real.
            Target::Float => self.sql_type.as_ref().is_some_and(|known| {
                known.base == SqlBase::Float
                    && known.size.parse::<u8>().ok().is_none_or(|bits| bits > 24)
            }),
        };
        if needless {
            self.expr.clone()
        } else {
            self.expr.clone().to(target)
        }
    }

    /// The node's own conversion, for the types whose XPath type is string.
    fn own_text(&self) -> Expr<'a> {
        let text = self.converted(Target::Text);
        match self.value.typing {
            Typing::Date if !self.is(|base| base == SqlBase::Date) => {
                Expr::DatePart(Box::new(text))
            }
            Typing::Time if !self.is(|base| base == SqlBase::Time) => {
                Expr::TimePart(Box::new(text))
            }
            _ if !self.value.prefix.is_empty() => {
                Expr::Concat(vec![Expr::text(self.value.prefix.as_str()), text])
            }
            _ => text,
        }
    }

    fn is_true(&self) -> Condition<'a> {
        Condition::Compare(
            self.converted(Target::Bit),
            Comparison::Equal,
            Expr::Integer(1),
        )
    }

    pub fn output(&self) -> Expr<'a> {
        match self.value.typing {
            Typing::Boolean => self.converted(Target::Bit),
            Typing::Money => self.converted(Target::Money),
            Typing::Date if self.is(|base| base == SqlBase::Date) => self.expr.clone(),
            Typing::Time if self.is(|base| base == SqlBase::Time) => self.expr.clone(),
            Typing::Token | Typing::TokenList
                if self.value.prefix.is_empty() && self.is_exact() =>
            {
                self.expr.clone()
            }
            Typing::Date | Typing::Time | Typing::Token | Typing::TokenList => self.own_text(),
            Typing::Raw | Typing::Number | Typing::Text | Typing::Markup => self.expr.clone(),
        }
    }

    /// `string(node)`, or why there is none.
    pub fn text(&self) -> Result<Expr<'a>, &'static str> {
        Ok(match self.value.typing {
            Typing::TokenList => return Err("is a list, and has no single value"),
            Typing::Markup => return Err("maps an xml column, which XPath cannot look into"),
            Typing::Boolean => boolean_text(self.is_true()),
            Typing::Number => self.converted(Target::Float).to(Target::Text),
            Typing::Money => self.converted(Target::Money).to(Target::Text),
            Typing::Raw | Typing::Text | Typing::Date | Typing::Time | Typing::Token => {
                self.own_text()
            }
        })
    }

    /// `number(node)`, or why there is none.
    pub fn number(&self) -> Result<Expr<'a>, &'static str> {
        Ok(match self.value.typing {
            Typing::Token if !self.value.prefix.is_empty() => {
                return Err("has a prefix, so it cannot be a number");
            }
            Typing::Raw | Typing::Number => self.converted(Target::Float),
            Typing::Text | Typing::Token if self.is_exact() => self.converted(Target::Float),
            Typing::Boolean if self.normal && self.is(|base| base == SqlBase::Bit) => {
                self.converted(Target::Float)
            }
            Typing::Boolean => boolean_number(self.is_true()),
            Typing::Money => self.converted(Target::Money).to(Target::Float),
            _ => self.text()?.to(Target::Float),
        })
    }

    /// Whether a comparison with another node-set is one of numbers.
    pub fn is_numeric(&self) -> bool {
        matches!(self.value.typing, Typing::Number | Typing::Money)
    }
}

pub fn boolean_text(condition: Condition) -> Expr {
    Expr::case(condition, Expr::text("true"), Expr::text("false"))
}

pub fn boolean_number(condition: Condition) -> Expr {
    Expr::case(condition, Expr::Integer(1), Expr::Integer(0))
}

/// Everything that a node's type does to its column, as SQL text. Two nodes with equal conversions translate alike in
/// every query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conversions {
    pub output: String,
    /// `None` where such a comparison is refused.
    pub text: Option<String>,
    pub number: Option<String>,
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
        let column = Column {
            value,
            expr: Expr::column(None, &value.column),
            sql_type: sql_type.cloned(),
            normal,
        };
        let print = |expr: Result<Expr, _>| expr.ok().map(|expr| expr.to_string());
        Self {
            output: column.output().to_string(),
            text: print(column.text()),
            number: print(column.number()),
            numeric: column.is_numeric(),
        }
    }

    /// Whether a predicate that reads the node so would translate otherwise under `other`.
    pub fn differ(&self, other: &Self, coercion: Coercion) -> bool {
        match coercion {
            Coercion::Text => self.text != other.text,
            Coercion::Number => self.number != other.number,
            Coercion::Paired => self.numeric != other.numeric,
        }
    }
}
