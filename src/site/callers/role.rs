//! What code does with a path.

use super::strings::Place;

/// Of two roles of one path, the later is more specific.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Unknown,
    /// It is kept under a name that suggests data or output.
    CalledData,
    /// It is kept under a name that suggests a schema.
    CalledSchema,
    /// The file is written, or loaded as data.
    Data,
    /// It goes into a validator's set of schemas.
    Validation,
    /// The schema of a query, a template or an updategram.
    Mapping,
    /// The schema of a bulk load.
    BulkLoad,
}

const WRITERS: [&str; 12] = [
    "save",
    "saveas",
    "savetofile",
    "createtextfile",
    "createtext",
    "writealltext",
    "writeallbytes",
    "writealllines",
    "writexml",
    "openwrite",
    "streamwriter",
    "xmltextwriter",
];

impl Role {
    pub fn of(place: &Place) -> Self {
        let member = place.member();
        let speaks_of = |name: &str, words: &[&str]| words.iter().any(|word| name.contains(word));
        match place {
            Place::AssignedTo(name) => match member {
                "mapping schema" | "mapping-schema" => Self::Mapping,
                // A variable may have the name of SqlXmlCommand's property.
                "schemapath" if name.contains('.') && !name.starts_with("add.") => Self::Mapping,
                "errorlogfile" => Self::Data,
                _ if speaks_of(member, &["schema", "map", "xdr", "xsd"]) => Self::CalledSchema,
                _ if speaks_of(
                    member,
                    &["data", "output", "outfile", "export", "result", "logfile"],
                ) =>
                {
                    Self::CalledData
                }
                _ => Self::Unknown,
            },
            Place::Argument(callee, position) => match (member, position) {
                ("execute", 0) if callee != "server.execute" => Self::BulkLoad,
                ("execute", 1) => Self::Data,
                ("add", _) if speaks_of(callee, &["schema", "cache"]) => Self::Validation,
                ("create", 0) if speaks_of(callee, &["writer", "file."]) => Self::Data,
                (_, 0) if WRITERS.contains(&member) => Self::Data,
                _ => Self::Unknown,
            },
        }
    }

    /// The role that the text before a path gives it: an attribute in a string, a switch or a
    /// redirection.
    pub fn after(before: &str) -> Self {
        let before = before.trim_end_matches(['"', '\'', ' ', '\\']);
        let ends_with = |words: &[&str]| words.iter().any(|word| ends_with(before, word));
        if ends_with(&[
            "mapping-schema=",
            "mapping-schema =",
            "mapping-schema=%22",
            "mapping-schema=&quot;",
        ]) {
            Self::Mapping
        } else if ends_with(&["schema:", "schema=", "-schema", "/schema"]) {
            Self::CalledSchema
        } else if ends_with(&[" >", " >>", " -o", " queryout"]) {
            Self::Data
        } else {
            Self::Unknown
        }
    }

    pub fn is_for_sqlxml(self) -> bool {
        self >= Self::Mapping
    }
}

/// Whether a text ends in a word, in any letter case.
pub fn ends_with(text: &str, word: &str) -> bool {
    let start = text.len().saturating_sub(word.len());
    text.as_bytes()[start..].eq_ignore_ascii_case(word.as_bytes())
}
