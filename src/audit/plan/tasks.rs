//! What to do about each rule, and when. A test checks that every rule has its place here.

use super::step::Phase::{self, After, Blocks, Breaks, Optional};
use crate::diagnostics::rules::*;
use crate::diagnostics::{FileKind, Finding, Level, Rule, Urgency};

/// A kind of step. Tasks sort in the order in which they are due.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Task {
    pub phase: Phase,
    rank: usize,
    pub title: &'static str,
}

/// A phase, a title, and the rules whose findings call for it.
type Row = (Phase, &'static str, &'static [&'static Rule]);

/// The most urgent first: what works today and will stop, then what fails already.
#[rustfmt::skip]
pub static ROWS: &[Row] = &[
    (Breaks, "Replace the URLs of IIS virtual directories", &[&IIS_VIRTUAL_DIRECTORY]),
    (Breaks, "Update the ProgIDs of SQLXML to 4.0", &[&VERSIONED_PROGID]),
    (Breaks, "Rewrite *= and =* joins as LEFT JOIN and RIGHT JOIN", &[&OLD_OUTER_JOIN]),
    (Breaks, "Write limits on real and float columns in scientific notation", &[&LIMIT_NOTATION]),
    (Breaks, "Make the updategrams match their schemas", &[&IMPLIED_FOREIGN_KEY, &UPDATEGRAM_UNKNOWN_NODE, &WRITE_REFUSED]),
    (Breaks, "Give each table that updategrams write its own element", &[&WRITE_THROUGH_CHAIN]),
    (Breaks, "Remove time zone offsets from values for datetime columns", &[&TIME_ZONE_OFFSET]),
    (Breaks, "Add the types that SQLXML needs to write GUIDs", &[&WRITE_NEEDS_TYPE]),
    (Breaks, "Give a value to each NOT NULL column in bulk loads", &[&UNFILLED_COLUMN]),
    (Breaks, "Fix the names of tables and columns that do not exist", &[&MISSING_TABLE, &MISSING_COLUMN]),
    (Breaks, "Fix the relationships between elements and their parents", &[&JOIN_MISMATCH, &MISSING_JOIN, &NO_TABLE]),
    (Breaks, "Remove the annotations that cannot be combined", &[&ANNOTATION_CONFLICT]),
    (Breaks, "Fix the types that SQLXML cannot use", &[&UNKNOWN_DATATYPE, &INCONVERTIBLE_TYPE]),
    (Breaks, "Stop comparing or sorting text, ntext, image and xml columns", &[&LARGE_OBJECT_KEY]),
    (Breaks, "Add sql:max-depth to recursive elements", &[&UNBOUNDED_RECURSION]),
    (Breaks, "Fix the queries that SQLXML refuses, or their schemas", &[&QUERY_REFUSED]),

    (Blocks, "Fix the files that cannot be read as XML", &[&UNREADABLE_FILE, &ILL_FORMED_XML, &NOT_A_SCHEMA, &LIMIT_EXCEEDED]),
    (Blocks, "Fix the references to names that are not declared", &[&DANGLING_REFERENCE]),
    (Blocks, "Fix the invalid declarations", &[
        &DUPLICATE_DEFINITION, &MISSING_ATTRIBUTE, &INVALID_VALUE, &MISPLACED_ELEMENT, &INVALID_RELATIONSHIP,
        &INVALID_CONTENT_MODEL, &CIRCULAR_DEFINITION, &INVALID_XSD,
    ]),
    (Blocks, "Move attributes from constant elements to mapped ones", &[&CONSTANT_WITH_ATTRIBUTES]),
    (Blocks, "Make each path lead to a schema that converts", &[&UNRESOLVED_SCHEMA, &MISSING_COUNTERPART]),
    (Blocks, "Find the schemas that this code names, or remove the code", &[&MISSING_SCHEMA]),
    (Blocks, "Resolve the differences between the XDR and its XSD", &[&VIEW_DIFFERENT, &QUERY_DIFFERENT, &SERVER_DIFFERENT]),
    (Blocks, "Write and run the server test again", &[&SERVER_TEST_OUTDATED]),
    (Blocks, "Make room for the files that could not be written", &[&OUTPUT_EXISTS, &OUTPUT_COLLISION, &WRITE_FAILED]),
    (Blocks, "Convert with --base, so that the output has the site's layout", &[&LAYOUT_CHANGED]),
    (Blocks, "Change what an XML schema collection refuses", &[&COLLECTION_REFUSED]),

    (After, "Change the schema names in code and configuration", &[&XDR_REFERENCE]),
    (After, "Set SQLXML Version in ADO code", &[&SQLXML_VERSION]),
    (After, "Replace the x-schema: namespaces in documents", &[&X_SCHEMA_DOCUMENT]),
    (After, "Test the loads and updategrams that may write different rows", &[&WRITE_BEHAVIOUR, &DEFAULT_CHANGED, &UNMATCHED_DATA, &SCRIPT_DIFFERS]),
    (After, "Check your other queries on values that gain a type", &[&VIEW_RETYPED, &INDEX_RISK]),
    (After, "Deploy the second XSD of each schema that others link to", &[&LINKED_NAMESPACE]),
    (After, "Confirm the XSD's column types with --catalog", &[&DATATYPE_UNCONFIRMED]),
    (After, "Validate your documents against the XSD, which is stricter", &[&VALIDATION_STRICTER]),

    (Optional, "Fix the queries that may select the wrong rows", &[&EXISTENCE_TEST, &NUMBER_AS_TEXT]),
    (Optional, "Put parents and their keys first for bulk load", &[&KEY_AFTER_CHILD, &TABLE_ORDER]),
    (Optional, "Mark relationships to lookup tables as inverse", &[&MISSING_INVERSE]),
    (Optional, "Test the writing of binary and URL-encoded columns", &[&BINARY_WITHOUT_DATATYPE, &WRITE_URL_ENCODED]),
    (Optional, "Add sql:key-fields, to keep children under the right parent", &[&MISSING_KEY_FIELDS]),
    (Optional, "Find out how deep the recursive data goes, for --max-depth", &[&RECURSIVE_XDR]),
    (Optional, "Make the types in the schemas match their columns", &[&WRONG_DATATYPE, &NARROW_TYPE]),
    (Optional, "Add sql:datatype, so that queries can use an index", &[&KEY_CONVERSION]),
    (Optional, "Replace FOR XML ... XMLDATA", &[&FOR_XML_XMLDATA]),
    (Optional, "Check the parts of the schemas that are ignored or left out", &[
        &NEAR_MISS_NAMESPACE, &DEAD_ANNOTATION, &UNSUPPORTED_CONSTRUCT, &REFERENCE_DROPPED, &UNUSED_DECLARATION,
    ]),
    (Optional, "Check that these files were read correctly", &[&LENIENT_READING, &ENCODING_GUESSED]),
    (Optional, "Test what Microsoft's documentation leaves open", &[&ASSUMPTION]),
    (Optional, "Check whether you rely on validation that the XSD cannot do", &[&SECOND_ID, &FACET_DROPPED, &VALIDATION_LOOSER]),
    (Optional, "Review the results of the server test", &[&SERVER_NOT_SHOWN, &MODEL_WRONG]),
    (Optional, "Review the templates that differ", &[&TEMPLATE_CHANGED]),
    (Optional, "Check the values that a typed xml column treats differently", &[&COLLECTION_NARROWED, &CANONICAL_PATTERN, &UNCASTABLE_NODE]),
    (Optional, "Fix the XQuery, or its document", &[&XQUERY_REFUSED, &XQUERY_LENIENT, &CAST_FAILED, &INVALID_DOCUMENT]),
    (Optional, "Move text, ntext and image columns to the (max) types", &[&DEPRECATED_COLUMN_TYPE]),
    (Optional, "Make the paths to schemas relative, so that the site can move", &[&ABSOLUTE_SCHEMA_PATH]),
    (Optional, "Review what was not checked", &[&FILE_SKIPPED, &COLUMNS_UNKNOWN]),
    (Optional, "Review what converting decides for you", DONE_BY_CONVERT),
];

/// Cases of a rule that call for a different step than its row.
#[rustfmt::skip]
static CASES: &[(&Rule, &str, Phase, &str)] = &[
    (&SQLXML_VERSION, "xsd", Breaks, "Set SQLXML Version in the ADO code that uses an XSD"),
    (&CONSTANT_WITH_ATTRIBUTES, "in-xsd", Breaks, "Remove the mapped attributes from constant elements"),
    (&UNRESOLVED_SCHEMA, "missing", Breaks, "Fix the templates whose schema does not exist"),
    (&MISSING_SCHEMA, "replaced", Breaks, "Name the XSD in the code whose XDR is gone"),
    (&MISSING_SCHEMA, "unknown", Optional, "Find out which schemas this code uses"),
    (&OUTPUT_COLLISION, "site-has-xsd", After, "Check the site's XSD files that the output would replace"),
    (&OUTPUT_COLLISION, "site-xsd-differs", Blocks, "Rename the schemas whose output would replace a different XSD"),
    (&FILE_SKIPPED, "written-to-validate", After, "Convert the schemas for SQLXML without --profile validation"),
    (&UNRESOLVED_SCHEMA, "unconverted", Blocks, "Then convert the templates that use those schemas"),
    (&ASSUMPTION, "same-row", Optional, "Mark wrapper elements sql:is-constant, or give them a table"),
    (&ASSUMPTION, "untyped-table", Optional, "Give a type to the elements that map a table"),
    (&ASSUMPTION, "wildcard", Optional, "Test the queries on schemas that have xsd:any"),
    (&ASSUMPTION, "xsd-prefix", Optional, "Test sql:prefix on values that are not ids"),
];

/// What to do instead about a note, or about something that only may fail.
#[rustfmt::skip]
static IF_UNCERTAIN: &[(&str, &[&Rule])] = &[
    ("Check whether these URLs go to a SQLXML virtual directory", &[&IIS_VIRTUAL_DIRECTORY]),
    ("Move from old versions of MSXML to 6.0", &[&VERSIONED_PROGID]),
    ("Check by hand the queries that code builds", &[&QUERY_REFUSED]),
    ("Check by hand the queries whose schema is not known", &[&UNRESOLVED_SCHEMA]),
    ("Test any bulk loads and updategrams that use these schemas", &[
        &WRITE_THROUGH_CHAIN, &MISSING_INVERSE, &TIME_ZONE_OFFSET, &WRITE_NEEDS_TYPE, &BINARY_WITHOUT_DATATYPE,
        &WRITE_URL_ENCODED, &KEY_AFTER_CHILD, &TABLE_ORDER, &WRITE_BEHAVIOUR,
    ]),
];

/// Notes of these rules say what `convert` does by itself, which leaves nothing to do.
static DONE_BY_CONVERT: &[&Rule] = &[
    &RECURSION_BOUNDED,
    &LEFT_UNTYPED,
    &DATATYPE_ASSUMED,
    &VIEW_ADDED,
    &TYPE_CHANGED,
];

impl Task {
    /// Takes in every finding in a file that looks like a copy.
    pub const LEAVE_OUT_COPIES: Self = Self::last(Optional, "Delete or exclude the unused copies");

    const fn last(phase: Phase, title: &'static str) -> Self {
        Self {
            phase,
            rank: usize::MAX,
            title,
        }
    }

    /// What to do about a finding in a file of some kind. `None` if `convert` takes care of it.
    pub fn of(finding: &Finding, kind: FileKind) -> Option<Self> {
        let is_among = |rules: &[&Rule]| rules.iter().any(|rule| rule.id == finding.rule);
        let is_note = finding.level == Level::Note;
        let is_done = finding.urgency == Urgency::FixedByConvert
            || is_among(DONE_BY_CONVERT)
            || is_among(&[&VIEW_RETYPED, &DATATYPE_UNCONFIRMED]);
        if is_note && is_done {
            return None;
        }
        let mut task = Self::usual(finding);
        if is_note || finding.urgency == Urgency::MayFail {
            let instead = IF_UNCERTAIN.iter().find(|(_, rules)| is_among(rules));
            task.phase = Optional;
            return Some(instead.map_or(task, |(title, _)| Self::last(Optional, title)));
        }
        // A collection is not SQLXML's concern.
        let blocks_sqlxml = task.phase == Blocks && !is_among(&[&COLLECTION_REFUSED]);
        if finding.is_error() && is_among(&[&WRITE_BEHAVIOUR]) {
            // Rows that are known to differ fail the conversion.
            task.phase = Blocks;
        } else if finding.is_error() && kind == FileKind::Xsd && blocks_sqlxml {
            // An XSD that cannot be read fails as it is.
            task.phase = Breaks;
        }
        Some(task)
    }

    fn usual(finding: &Finding) -> Self {
        for (rule, case, phase, title) in CASES {
            if rule.id == finding.rule && *case == finding.identity.case {
                return Self::last(*phase, title);
            }
        }
        for (rank, &(phase, title, rules)) in ROWS.iter().enumerate() {
            if rules.iter().any(|rule| rule.id == finding.rule) {
                return Self { phase, rank, title };
            }
        }
        // A finding is never lost because it has no row.
        let phase = if finding.is_error() { Blocks } else { Optional };
        let title = Rule::find(finding.rule).map_or(finding.rule, Rule::summary);
        Self::last(phase, title)
    }
}
