//! What code does with a path.

use super::read::has;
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

impl Place {
    /// The role of a path that goes here.
    pub fn role(&self) -> Role {
        let member = self.member();
        let data_words = ["data", "output", "outfile", "export", "result", "logfile"];
        match self {
            Self::AssignedTo(name) => match member {
                "mapping schema" | "mapping-schema" => Role::Mapping,
                // A variable may have the name of SqlXmlCommand's property.
                "schemapath" if name.contains('.') && !name.starts_with("add.") => Role::Mapping,
                "errorlogfile" => Role::Data,
                _ if has(member, &["schema", "map", "xdr", "xsd"]) => Role::CalledSchema,
                _ if has(member, &data_words) => Role::CalledData,
                _ => Role::Unknown,
            },
            Self::Argument(callee, position) => match (member, position) {
                ("execute", 0) if callee != "server.execute" => Role::BulkLoad,
                ("execute", 1) => Role::Data,
                ("add", _) if has(callee, &["schema", "cache"]) => Role::Validation,
                ("create", 0) if has(callee, &["writer", "file."]) => Role::Data,
                (_, 0) if WRITERS.contains(&member) => Role::Data,
                _ => Role::Unknown,
            },
        }
    }
}

impl Role {
    /// The role that the text before a path gives it: an attribute in a string, a switch or a
    /// redirection.
    pub fn after(before: &str) -> Self {
        let before = before.trim_end_matches(['"', '\'', ' ', '\\']);
        let ends_with = |words: &[&str]| words.iter().any(|word| ends_with(before, word));
        let attribute = ["mapping-schema=", "mapping-schema ="];
        let escaped = ["mapping-schema=%22", "mapping-schema=&quot;"];
        if ends_with(&attribute) || ends_with(&escaped) {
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
