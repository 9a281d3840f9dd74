//! A mapping in no dialect.

use fastrand::Rng;

use super::database::{COLUMNS, Holds, holds};
use super::{one_in, pick};

pub const NAMESPACE: &str = "urn:evidence";
pub const KEYS: [&[&str]; 3] = [&["Id"], &["Zone", "Plot"], &["Plot", "Zone"]];
pub const LIMITS: [Limit; 4] = [
    ("Group", Some("a")),
    ("Group", Some("o'k")),
    ("Zone", Some("1")),
    ("Qty", None),
];
pub const LINKS: [Link; 4] = [
    Link {
        from: &["Id"],
        to: &["Ref"],
        to_one: false,
    },
    Link {
        from: &["Zone", "Plot"],
        to: &["RefZone", "RefPlot"],
        to_one: false,
    },
    Link {
        from: &["Ref"],
        to: &["Id"],
        to_one: true,
    },
    Link {
        from: &["RefZone", "RefPlot"],
        to: &["Zone", "Plot"],
        to_one: true,
    },
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Xdr,
    Xsd,
}

#[derive(Clone, Debug, Default)]
pub struct Mapping {
    pub declarations: Vec<Declaration>,
    /// Where queries start.
    pub entries: Vec<Member>,
    /// Whether all names are in [`NAMESPACE`].
    pub qualified: bool,
    pub recursive: bool,
    /// Whether every element with a table has keys, so that the order of all rows is settled.
    pub keyed: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Declaration {
    pub name: String,
    pub kind: Kind,
    /// Without one, it appears on the row around it.
    pub table: Option<usize>,
    pub value: Option<Value>,
    pub keys: &'static [&'static str],
    pub overflow: Option<&'static str>,
    pub members: Vec<Member>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    Attribute,
    #[default]
    Element,
    Constant,
}

/// A use of a declaration. One with a table and no value may have several.
#[derive(Clone, Debug, Default)]
pub struct Member {
    pub to: usize,
    /// The joins from the row around it. Two of them pass through the table `via`.
    pub route: Vec<Link>,
    pub via: usize,
    pub limit: Option<Limit>,
    pub hidden: bool,
    pub max_depth: Option<u8>,
}

/// A column and its value. No value means NULL.
pub type Limit = (&'static str, Option<&'static str>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub from: &'static [&'static str],
    pub to: &'static [&'static str],
    pub to_one: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub column: &'static str,
    pub family: Family,
    pub prefix: &'static str,
    pub cdata: bool,
    /// Whether the schema states the column's true SQL type.
    pub datatype: bool,
    /// Whether a URL is output in place of the value. Only a generated site has such nodes.
    pub url: bool,
}

/// Types that SQLXML converts alike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Untyped,
    Text,
    Number,
    Money,
    Boolean,
    Date,
    Time,
    Token,
    List,
}

impl Value {
    pub fn random(random: &mut Rng) -> Self {
        let column = pick(random, &COLUMNS).0;
        let family = Self::family_for(column, random);
        let prefix = if family == Family::Token {
            pick(random, &["", "k-"])
        } else {
            ""
        };
        Self {
            column,
            family,
            prefix,
            cdata: false,
            datatype: one_in(random, 3),
            url: false,
        }
    }

    /// A type that the column's values can be converted to.
    pub fn family_for(column: &str, random: &mut Rng) -> Family {
        use Family::*;
        let fitting: &[_] = match holds(column) {
            Holds::Integers => &[Untyped, Text, Number, Money, Boolean, Token],
            Holds::Reals => &[Untyped, Number, Money, Money],
            Holds::Digits => &[Untyped, Text, Number, Token],
            Holds::Words => &[Untyped, Text],
            Holds::Moments => &[Untyped, Text, Date, Time],
        };
        pick(random, fitting)
    }

    pub fn can_be_number(&self) -> bool {
        !matches!(holds(self.column), Holds::Words | Holds::Moments) && self.prefix.is_empty()
    }
}

impl Mapping {
    pub fn of(&self, member: &Member) -> &Declaration {
        &self.declarations[member.to]
    }

    fn owner(&self, at: usize) -> Option<usize> {
        self.declarations
            .iter()
            .position(|owner| owner.members.iter().any(|member| member.to == at))
    }

    /// The declarations that an entry leads to.
    pub fn in_use(&self) -> impl Iterator<Item = usize> {
        let is_entry = |at: usize| self.entries.iter().any(|entry| entry.to == at);
        (0..self.declarations.len())
            .filter(move |at| std::iter::successors(Some(*at), |at| self.owner(*at)).any(is_entry))
    }

    /// The table that a declaration's columns are in.
    pub fn scope(&self, at: usize) -> Option<usize> {
        self.declarations[at]
            .table
            .or_else(|| self.scope(self.owner(at)?))
    }

    /// Each join of a member of `owner`, between its two tables.
    pub fn joins(&self, owner: usize, member: &Member) -> Vec<(usize, Link, usize)> {
        let Some((first, rest)) = member.route.split_first() else {
            return Vec::new();
        };
        let parent = self.scope(owner).unwrap();
        let child = self.of(member).table.unwrap();
        match rest.last() {
            None => vec![(parent, *first, child)],
            Some(last) => vec![(parent, *first, member.via), (member.via, *last, child)],
        }
    }

    pub fn prefix(&self) -> &'static str {
        if self.qualified { "tns:" } else { "" }
    }
}

/// How many more levels each recursive declaration may have. The outermost `max-depth` sets the
/// count.
#[derive(Clone, Default)]
pub struct Depths(std::collections::BTreeMap<usize, u8>);

impl Depths {
    /// The counts inside a member, or `None` if it is one level too many.
    pub fn enter(&self, member: &Member) -> Option<Self> {
        let mut inner = self.clone();
        if let Some(left) = self.0.get(&member.to).copied().or(member.max_depth) {
            inner.0.insert(member.to, left.checked_sub(1)?);
        }
        Some(inner)
    }
}

/// The XML name that maps to a table or column by default.
pub fn default_name(sql_name: &str) -> String {
    sql_name.replace(' ', "_x0020_")
}
