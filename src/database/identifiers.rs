//! Names of tables and columns. They compare as under SQL Server's default collation, with `dbo`
//! implied.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::LazyLock;

use itertools::Itertools;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

/// T-SQL's reserved words.
const RESERVED: &str = "ADD ALL ALTER AND ANY AS ASC AUTHORIZATION BACKUP BEGIN BETWEEN BREAK BROWSE BULK BY CASCADE \
    CASE CHECK CHECKPOINT CLOSE CLUSTERED COALESCE COLLATE COLUMN COMMIT COMPUTE CONSTRAINT CONTAINS CONTAINSTABLE \
    CONTINUE CONVERT CREATE CROSS CURRENT CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER CURSOR DATABASE \
    DBCC DEALLOCATE DECLARE DEFAULT DELETE DENY DESC DISK DISTINCT DISTRIBUTED DOUBLE DROP DUMP ELSE END ERRLVL ESCAPE \
    EXCEPT EXEC EXECUTE EXISTS EXIT EXTERNAL FETCH FILE FILLFACTOR FOR FOREIGN FREETEXT FREETEXTTABLE FROM FULL \
    FUNCTION GOTO GRANT GROUP HAVING HOLDLOCK IDENTITY IDENTITYCOL IDENTITY_INSERT IF IN INDEX INNER INSERT INTERSECT \
    INTO IS JOIN KEY KILL LEFT LIKE LINENO LOAD MERGE NATIONAL NOCHECK NONCLUSTERED NOT NULL NULLIF OF OFF OFFSETS ON \
    OPEN OPENDATASOURCE OPENQUERY OPENROWSET OPENXML OPTION OR ORDER OUTER OVER PERCENT PIVOT PLAN PRECISION PRIMARY \
    PRINT PROC PROCEDURE PUBLIC RAISERROR READ READTEXT RECONFIGURE REFERENCES REPLICATION RESTORE RESTRICT RETURN \
    REVERT REVOKE RIGHT ROLLBACK ROWCOUNT ROWGUIDCOL RULE SAVE SCHEMA SECURITYAUDIT SELECT SEMANTICKEYPHRASETABLE \
    SEMANTICSIMILARITYDETAILSTABLE SEMANTICSIMILARITYTABLE SESSION_USER SET SETUSER SHUTDOWN SOME STATISTICS \
    SYSTEM_USER TABLE TABLESAMPLE TEXTSIZE THEN TO TOP TRAN TRANSACTION TRIGGER TRUNCATE TRY_CONVERT TSEQUAL UNION \
    UNIQUE UNPIVOT UPDATE UPDATETEXT USE USER VALUES VARYING VIEW WAITFOR WHEN WHERE WHILE WITH WITHIN WRITETEXT";

fn is_reserved(word: &str) -> bool {
    static WORDS: LazyLock<FxHashSet<&[u8]>> =
        LazyLock::new(|| RESERVED.split(' ').map(str::as_bytes).collect());
    let mut buffer = [0; 32];
    buffer.get_mut(..word.len()).is_some_and(|upper| {
        upper.copy_from_slice(word.as_bytes());
        upper.make_ascii_uppercase();
        WORDS.contains(&*upper)
    })
}

/// One SQL identifier, held without brackets. It prints with them where T-SQL needs them.
#[derive(Clone, Debug, Default, Eq)]
pub struct Ident(SmolStr);

impl Ident {
    /// The identifier with exactly this text.
    pub fn new(text: impl Into<SmolStr>) -> Self {
        Self(text.into())
    }

    /// Reads one bare or bracketed column name. A qualified name is refused.
    pub fn parse(text: &str) -> Option<Self> {
        let (ident, rest) = take_ident(text.trim(), |c| c == '.')?;
        (rest.is_empty() && !ident.0.is_empty()).then_some(ident)
    }

    /// Reads names separated by blanks, of which there must be at least one.
    pub fn parse_list(text: &str) -> Option<Vec<Self>> {
        let mut rest = text.trim();
        let mut list = Vec::new();
        while !rest.is_empty() {
            let (ident, after) = take_ident(rest, |c| c == '.' || c.is_whitespace())?;
            if ident.0.is_empty() || after.starts_with(|c: char| !c.is_whitespace()) {
                return None;
            }
            list.push(ident);
            rest = after.trim_start();
        }
        (!list.is_empty()).then_some(list)
    }

    /// The column that an XML name maps to by default.
    pub fn from_xml_name(name: &str) -> Self {
        let name = unescape(name);
        Self::parse(&name).unwrap_or(Self(name))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The characters that decide equality.
    pub fn folded(&self) -> impl Iterator<Item = char> {
        self.0.chars().flat_map(char::to_lowercase)
    }

    /// Prints names with `separator` between them.
    pub fn join(list: &[Self], separator: &str) -> String {
        list.iter().join(separator)
    }
}

/// Takes a delimited identifier, or a bare one that runs to the first character that `ends` it.
fn take_ident(text: &str, ends: impl Fn(char) -> bool) -> Option<(Ident, &str)> {
    let (close, doubled) = match text.chars().next() {
        Some('[') => (b']', "]]"),
        Some('"') => (b'"', "\"\""),
        _ => {
            let (name, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
            return Some((Ident::new(name.trim()), rest));
        }
    };
    let (quoted, rest) = text.split_at(quoted_length(text.as_bytes(), 1, close)?);
    let name = quoted[1..quoted.len() - 1].replace(doubled, &doubled[1..]);
    Some((Ident::new(name), rest))
}

/// The length up to the closing character, which is escaped by doubling.
pub fn quoted_length(bytes: &[u8], open: usize, close: u8) -> Option<usize> {
    let mut at = open;
    loop {
        at += memchr::memchr(close, &bytes[at..])? + 1;
        if bytes.get(at) != Some(&close) {
            return Some(at);
        }
        at += 1;
    }
}

/// Decodes the `_xHHHH_` escapes with which FOR XML turns SQL names into XML names.
fn unescape(name: &str) -> SmolStr {
    if !name.contains("_x") {
        return name.into();
    }
    let mut plain = String::new();
    let mut rest = name;
    while let Some((before, after)) = rest.split_once("_x") {
        plain.push_str(before);
        let digits = after.bytes().take_while(u8::is_ascii_hexdigit).count();
        let closed = matches!(digits, 4 | 6 | 8) && after[digits..].starts_with('_');
        let code = u32::from_str_radix(&after[..digits], 16).ok();
        match code.and_then(char::from_u32) {
            Some(c) if closed => {
                plain.push(c);
                rest = &after[digits + 1..];
            }
            _ => {
                plain.push_str("_x");
                rest = after;
            }
        }
    }
    (plain + rest).into()
}

impl PartialEq for Ident {
    fn eq(&self, other: &Self) -> bool {
        if self.0.eq_ignore_ascii_case(&other.0) {
            return true;
        }
        let is_ascii = self.0.is_ascii() && other.0.is_ascii();
        !is_ascii && self.folded().eq(other.folded())
    }
}

impl Ord for Ident {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.folded().cmp(other.folded())
    }
}

impl PartialOrd for Ident {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Ident {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // The same as below, but much quicker.
        if self.0.is_ascii() {
            for byte in self.0.bytes() {
                char::from(byte.to_ascii_lowercase()).hash(state);
            }
            return;
        }
        for c in self.folded() {
            c.hash(state);
        }
    }
}

impl fmt::Display for Ident {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        let regular =
            self.0.bytes().all(plain) && !self.0.starts_with(|c: char| c.is_ascii_digit());
        if regular && !is_reserved(&self.0) {
            f.write_str(&self.0)
        } else {
            write!(f, "[{}]", self.0.replace(']', "]]"))
        }
    }
}

/// A table or view, with up to three qualifiers.
#[derive(Clone, Debug, Default, Eq)]
pub struct Relation {
    /// Server, database and schema, as far as they are given. An omitted middle one is empty.
    qualifiers: Vec<Ident>,
    pub name: Ident,
}

impl Relation {
    pub fn new(schema: Option<Ident>, name: Ident) -> Self {
        Self {
            qualifiers: schema.into_iter().collect(),
            name,
        }
    }

    /// Reads a name such as `Sales.[Order Details]`.
    pub fn parse(text: &str) -> Option<Self> {
        let mut rest = text.trim();
        let mut qualifiers = Vec::new();
        loop {
            let (name, after) = take_ident(rest, |c| c == '.')?;
            if after.is_empty() {
                let first = qualifiers.first().unwrap_or(&name);
                let is_whole = !first.0.is_empty() && !name.0.is_empty();
                return (is_whole && qualifiers.len() <= 3).then_some(Self { qualifiers, name });
            }
            qualifiers.push(name);
            rest = after.strip_prefix('.')?;
        }
    }

    /// The table that an XML name maps to by default.
    pub fn from_xml_name(name: &str) -> Self {
        let name = unescape(name);
        Self::parse(&name).unwrap_or(Self::new(None, Ident(name)))
    }

    /// The schema, unless it is `dbo` or left out.
    pub fn schema(&self) -> Option<&Ident> {
        self.qualifiers
            .last()
            .filter(|schema| !schema.0.is_empty() && !schema.0.eq_ignore_ascii_case("dbo"))
    }

    /// The server and database, as far as they are given.
    pub fn database(&self) -> &[Ident] {
        self.qualifiers.split_last().map_or(&[], |(_, outer)| outer)
    }

    /// The qualifiers as they were written, then the name.
    pub fn parts(&self) -> impl Iterator<Item = &Ident> {
        self.qualifiers.iter().chain([&self.name])
    }

    /// Whether the two are not just equal but spelled the same, brackets aside.
    pub fn spelled_like(&self, other: &Self) -> bool {
        let own = self.parts().map(Ident::as_str);
        own.eq(other.parts().map(Ident::as_str))
    }
}

impl PartialEq for Relation {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
            && self.schema() == other.schema()
            && self.database() == other.database()
    }
}

impl Hash for Relation {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.name, self.schema()).hash(state);
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.parts().format("."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn relation(text: &str) -> Relation {
        Relation::parse(text).unwrap()
    }

    #[test]
    fn every_reserved_word_is_bracketed() {
        for word in RESERVED.to_lowercase().split(' ') {
            assert_eq!(Ident::new(word).to_string(), format!("[{word}]"));
        }
    }

    #[test]
    fn brackets_appear_only_where_needed() {
        for (text, printed) in [
            ("[Sales].[Orders]", "Sales.Orders"),
            ("Order", "[Order]"),
            ("db..\"a b\"", "db..[a b]"),
            ("[a]]; DROP--]", "[a]]; DROP--]"),
            ("x]; --", "[x]]; --]"),
        ] {
            assert_eq!(relation(text).to_string(), printed);
        }
    }

    #[test]
    fn case_and_dbo_do_not_count() {
        assert_eq!(relation("dbo.[ÉTÉ]"), relation("été"));
        assert_ne!(relation("Sales.T"), relation("T"));
        assert_ne!(relation("other.dbo.T"), relation("T"));
    }

    #[test]
    fn lists_split_outside_brackets() {
        let names = Ident::parse_list(" a\t[b c] ").unwrap();
        assert_eq!(Ident::join(&names, ","), "a,[b c]");
        for text in ["", " ", "t.c", "[a", "[a]b"] {
            assert_eq!(Ident::parse_list(text), None);
        }
    }

    #[test]
    fn default_names_are_unescaped() {
        let table = Relation::from_xml_name("_x005B_Order_x0020_Details_x005D_");
        assert_eq!(table.to_string(), "[Order Details]");
        assert_eq!(Ident::from_xml_name("max_x.y").as_str(), "max_x.y");
    }
}
