//! Every rule, declared once: an id and a level here, and a page in `pages/` that explains it.
//!
//! A page is Markdown. Its first line is the summary; its example is in fenced blocks marked
//! `before` and `after`.

/// Declares rules, and an `ALL` that lists them.
macro_rules! rules {
    ($($name:ident = $id:literal, $level:ident;)*) => {
        $(pub static $name: Rule =
            Rule { id: $id, level: Level::$level, page: include_str!(concat!("pages/", $id, ".md")) };)*
        static ALL: &[&Rule] = &[$(&$name),*];
    };
}

rules! {
    // Finding, reading and writing files
    UNREADABLE_FILE = "unreadable-file", Error;
    ILL_FORMED_XML = "ill-formed-xml", Error;
    NOT_A_SCHEMA = "not-a-schema", Error;
    LIMIT_EXCEEDED = "limit-exceeded", Error;
    ENCODING_GUESSED = "encoding-guessed", Note;
    NEAR_MISS_NAMESPACE = "near-miss-namespace", Warning;
    FILE_SKIPPED = "file-skipped", Note;
    OUTPUT_EXISTS = "output-exists", Error;
    OUTPUT_COLLISION = "output-collision", Error;
    LAYOUT_CHANGED = "layout-changed", Warning;
    WRITE_FAILED = "write-failed", Error;
    MISSING_COUNTERPART = "missing-counterpart", Error;

    // Reading a schema, in either dialect
    DUPLICATE_DEFINITION = "duplicate-definition", Error;
    DANGLING_REFERENCE = "dangling-reference", Error;
    REFERENCE_DROPPED = "reference-dropped", Warning;
    MISSING_ATTRIBUTE = "missing-attribute", Error;
    INVALID_VALUE = "invalid-value", Error;
    MISPLACED_ELEMENT = "misplaced-element", Error;
    INVALID_RELATIONSHIP = "invalid-relationship", Error;
    INVALID_CONTENT_MODEL = "invalid-content-model", Error;
    CIRCULAR_DEFINITION = "circular-definition", Error;
    INVALID_XSD = "invalid-xsd", Error;
    LENIENT_READING = "lenient-reading", Warning;
    DEAD_ANNOTATION = "dead-annotation", Warning;
    UNUSED_DECLARATION = "unused-declaration", Note;
    UNSUPPORTED_CONSTRUCT = "unsupported-construct", Warning;
    ASSUMPTION = "assumption", Note;

    // Faults on one edge of a view. `audit` raises them to errors.
    JOIN_MISMATCH = "join-mismatch", Warning;
    MISSING_JOIN = "missing-join", Warning;
    NO_TABLE = "no-table", Warning;
    ANNOTATION_CONFLICT = "annotation-conflict", Warning;

    // Converting
    RECURSION_BOUNDED = "recursion-bounded", Note;
    LEFT_UNTYPED = "left-untyped", Note;
    DATATYPE_ASSUMED = "datatype-assumed", Note;
    SECOND_ID = "second-id", Warning;
    DEFAULT_CHANGED = "default-changed", Warning;
    FACET_DROPPED = "facet-dropped", Note;
    CONSTANT_WITH_ATTRIBUTES = "constant-with-attributes", Warning;
    VALIDATION_STRICTER = "validation-stricter", Warning;
    VALIDATION_LOOSER = "validation-looser", Note;

    // Comparing two views and the queries under them
    VIEW_DIFFERENT = "view-different", Error;
    VIEW_RETYPED = "view-retyped", Warning;
    VIEW_ADDED = "view-added", Note;
    TYPE_CHANGED = "type-changed", Note;
    QUERY_DIFFERENT = "query-different", Error;
    QUERY_REFUSED = "query-refused", Error;
    INDEX_RISK = "index-risk", Warning;
    DATATYPE_UNCONFIRMED = "datatype-unconfirmed", Warning;

    // Bulk load, updategrams and DiffGrams
    WRITE_BEHAVIOUR = "write-behaviour", Warning;
    WRITE_REFUSED = "write-refused", Error;
    UNMATCHED_DATA = "unmatched-data", Warning;
    SCRIPT_DIFFERS = "script-differs", Warning;

    // The test that users run on their own SQLXML
    SERVER_DIFFERENT = "server-different", Error;
    SERVER_NOT_SHOWN = "server-not-shown", Warning;
    SERVER_TEST_OUTDATED = "server-test-outdated", Error;
    MODEL_WRONG = "model-wrong", Warning;

    // Templates, links and callers
    UNRESOLVED_SCHEMA = "unresolved-schema", Error;
    ABSOLUTE_SCHEMA_PATH = "absolute-schema-path", Note;
    LINKED_NAMESPACE = "linked-namespace", Warning;
    TEMPLATE_CHANGED = "template-changed", Error;
    UPDATEGRAM_UNKNOWN_NODE = "updategram-unknown-node", Error;

    // The audit of the view. `convert` and `verify` report a few of the audit's rules too.
    MISSING_KEY_FIELDS = "missing-key-fields", Warning;
    RECURSIVE_XDR = "recursive-xdr", Warning;
    UNBOUNDED_RECURSION = "unbounded-recursion", Error;

    // The audit of the database
    MISSING_TABLE = "missing-table", Error;
    MISSING_COLUMN = "missing-column", Error;
    COLUMNS_UNKNOWN = "columns-unknown", Note;
    UNKNOWN_DATATYPE = "unknown-datatype", Error;
    WRONG_DATATYPE = "wrong-datatype", Warning;
    INCONVERTIBLE_TYPE = "inconvertible-type", Error;
    NARROW_TYPE = "narrow-type", Warning;
    DEPRECATED_COLUMN_TYPE = "deprecated-column-type", Note;
    LARGE_OBJECT_KEY = "large-object-key", Error;
    KEY_CONVERSION = "key-conversion", Warning;
    LIMIT_NOTATION = "limit-notation", Warning;

    // The audit of bulk load and updategrams
    UNFILLED_COLUMN = "unfilled-column", Warning;
    KEY_AFTER_CHILD = "key-after-child", Warning;
    TABLE_ORDER = "table-order", Note;
    MISSING_INVERSE = "missing-inverse", Warning;
    WRITE_THROUGH_CHAIN = "write-through-chain", Warning;
    IMPLIED_FOREIGN_KEY = "implied-foreign-key", Error;
    WRITE_URL_ENCODED = "write-url-encoded", Warning;
    WRITE_NEEDS_TYPE = "write-needs-type", Warning;
    BINARY_WITHOUT_DATATYPE = "binary-without-datatype", Warning;
    TIME_ZONE_OFFSET = "time-zone-offset", Warning;

    // The audit of queries
    EXISTENCE_TEST = "existence-test", Warning;
    NUMBER_AS_TEXT = "number-as-text", Warning;

    // The audit of code
    XDR_REFERENCE = "xdr-reference", Warning;
    MISSING_SCHEMA = "missing-schema", Warning;
    X_SCHEMA_DOCUMENT = "x-schema-document", Warning;
    SQLXML_VERSION = "sqlxml-version", Warning;
    VERSIONED_PROGID = "versioned-progid", Warning;
    IIS_VIRTUAL_DIRECTORY = "iis-virtual-directory", Warning;
    OLD_OUTER_JOIN = "old-outer-join", Warning;
    FOR_XML_XMLDATA = "for-xml-xmldata", Warning;

    // XML schema collections
    COLLECTION_REFUSED = "collection-refused", Error;
    COLLECTION_NARROWED = "collection-narrowed", Warning;
    CANONICAL_PATTERN = "canonical-pattern", Warning;
    UNCASTABLE_NODE = "uncastable-node", Warning;

    // XQuery
    XQUERY_REFUSED = "xquery-refused", Error;
    XQUERY_LENIENT = "xquery-lenient", Warning;
    CAST_FAILED = "cast-failed", Warning;
    INVALID_DOCUMENT = "invalid-document", Error;
}

/// How much a finding matters. Only an error fails a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// Worth knowing.
    Note,
    /// Worth a review.
    Warning,
    /// Must be dealt with.
    Error,
}

/// A kind of finding.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The stable name that `--allow`, `--deny` and reports use.
    pub id: &'static str,
    /// The level of its findings unless the run says otherwise.
    pub level: Level,
    page: &'static str,
}

impl Rule {
    /// Every rule.
    pub fn all() -> impl Iterator<Item = &'static Rule> {
        ALL.iter().copied()
    }

    pub(crate) fn find(id: &str) -> Option<&'static Rule> {
        Self::all().find(|rule| rule.id == id)
    }

    /// What the rule finds, in a line.
    pub fn summary(&self) -> &'static str {
        self.page.lines().next().unwrap_or_default()
    }

    /// Why it matters and what to do, with a before and after, in Markdown.
    pub fn explanation(&self) -> &'static str {
        self.page[self.summary().len()..].trim()
    }
}
