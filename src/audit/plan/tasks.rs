//! What to do about each rule, and when. A test holds every rule to having its place here.

use super::Phase::{self, After, Blocks, Breaks, Optional};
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
    (Breaks, "Replace the URLs of IIS virtual directories with pages of your own", &[&IIS_VIRTUAL_DIRECTORY]),
    (Breaks, "Ask for SQLXML 4.0 and MSXML 6.0 in code", &[&VERSIONED_PROGID]),
    (Breaks, "Rewrite the *= and =* joins as LEFT JOIN and RIGHT JOIN", &[&OLD_OUTER_JOIN]),
    (Breaks, "Write limits on real and float columns in scientific notation", &[&LIMIT_NOTATION]),
    (Breaks, "Make the updategrams and their schemas agree", &[&IMPLIED_FOREIGN_KEY, &UPDATEGRAM_UNKNOWN_NODE, &WRITE_REFUSED]),
    (Breaks, "Give each table that updategrams write an element of its own", &[&WRITE_THROUGH_CHAIN]),
    (Breaks, "Mark the relationships that run against a foreign key as inverse", &[&MISSING_INVERSE]),
    (Breaks, "Take the zone offsets out of times that go into datetime columns", &[&TIME_ZONE_OFFSET]),
    (Breaks, "State the types that dates, GUIDs and binary data need to be written", &[&WRITE_NEEDS_TYPE, &BINARY_WITHOUT_DATATYPE]),
    (Breaks, "Write through a schema that has no URL encoding", &[&WRITE_URL_ENCODED]),
    (Breaks, "Correct the names of tables and columns that the database lacks", &[&MISSING_TABLE, &MISSING_COLUMN]),
    (Breaks, "Correct the relationships that do not join an element to its parent", &[&JOIN_MISMATCH, &MISSING_JOIN, &NO_TABLE]),
    (Breaks, "Remove the annotations that SQLXML does not allow together", &[&ANNOTATION_CONFLICT]),
    (Breaks, "Correct the types that SQLXML cannot use", &[&UNKNOWN_DATATYPE, &INCONVERTIBLE_TYPE]),
    (Breaks, "Stop comparing and sorting by text, ntext, image and xml columns", &[&LARGE_OBJECT_KEY]),
    (Breaks, "Give recursive elements a sql:max-depth", &[&UNBOUNDED_RECURSION]),
    (Breaks, "Correct the queries that are refused, or the schemas that refuse them", &[&QUERY_REFUSED]),

    (Blocks, "Mend the files that cannot be read as XML", &[&UNREADABLE_FILE, &ILL_FORMED_XML, &NOT_A_SCHEMA, &LIMIT_EXCEEDED]),
    (Blocks, "Declare or remove what the schemas refer to and lack", &[&DANGLING_REFERENCE]),
    (Blocks, "Correct the declarations that the schema language does not allow", &[
        &DUPLICATE_DEFINITION, &MISSING_ATTRIBUTE, &INVALID_VALUE, &MISPLACED_ELEMENT, &INVALID_RELATIONSHIP,
        &INVALID_CONTENT_MODEL, &CIRCULAR_DEFINITION, &INVALID_XSD,
    ]),
    (Blocks, "Move the attributes of constant elements to elements that map a table", &[&CONSTANT_WITH_ATTRIBUTES]),
    (Blocks, "See that each path leads to a schema that converts", &[&UNRESOLVED_SCHEMA, &MISSING_COUNTERPART]),
    (Blocks, "Find the schemas that this code names, or remove the code", &[&MISSING_SCHEMA]),
    (Blocks, "Settle the differences between the XDR and its XSD", &[&VIEW_DIFFERENT, &QUERY_DIFFERENT]),
    (Blocks, "Make room for the files that could not be written", &[&OUTPUT_EXISTS, &OUTPUT_COLLISION, &WRITE_FAILED]),
    (Blocks, "Convert with --base, so that the output can be copied over the site", &[&LAYOUT_CHANGED]),
    (Blocks, "Change what an XML schema collection refuses", &[&COLLECTION_REFUSED]),

    (After, "Name the XSD in code and configuration", &[&XDR_REFERENCE]),
    (After, "Set SQLXML Version in ADO code, which cannot use an XSD without it", &[&SQLXML_VERSION]),
    (After, "Point the documents that name an x-schema: at its XSD", &[&X_SCHEMA_DOCUMENT]),
    (After, "Test the bulk loads and updategrams that may write other rows", &[&WRITE_BEHAVIOUR, &DEFAULT_CHANGED, &UNMATCHED_DATA]),
    (After, "Check queries from elsewhere on the nodes that gain a type", &[&VIEW_RETYPED, &INDEX_RISK]),
    (After, "Deploy the second XSD of each schema that others link to", &[&LINKED_NAMESPACE]),
    (After, "Confirm with --catalog the column types that the XSD states", &[&DATATYPE_UNCONFIRMED]),
    (After, "Validate your documents against the XSD, which is stricter", &[&VALIDATION_STRICTER]),

    (Optional, "Correct the queries that select other rows than they seem to", &[&EXISTENCE_TEST, &NUMBER_AS_TEXT]),
    (Optional, "Put parents and their keys first for bulk load", &[&KEY_AFTER_CHILD, &TABLE_ORDER]),
    (Optional, "Add sql:key-fields, so that children stay under their own parents", &[&MISSING_KEY_FIELDS]),
    (Optional, "Find out how deep the recursive data goes, for convert --max-depth", &[&RECURSIVE_XDR]),
    (Optional, "Bring the types in the schemas in line with their columns", &[&WRONG_DATATYPE, &NARROW_TYPE]),
    (Optional, "Add sql:datatype, so that queries can use an index", &[&KEY_CONVERSION]),
    (Optional, "Replace FOR XML ... XMLDATA, which is deprecated", &[&FOR_XML_XMLDATA]),
    (Optional, "Check the parts of the schemas that are ignored or left out", &[
        &NEAR_MISS_NAMESPACE, &DEAD_ANNOTATION, &UNSUPPORTED_CONSTRUCT, &REFERENCE_DROPPED, &UNUSED_DECLARATION,
    ]),
    (Optional, "Check that the files were read as you meant them", &[&LENIENT_READING, &ENCODING_GUESSED]),
    (Optional, "Test on your server the points that Microsoft's pages leave open", &[&ASSUMPTION]),
    (Optional, "Check whether anything relies on checks that the XSD cannot make", &[&SECOND_ID, &FACET_DROPPED, &VALIDATION_LOOSER]),
    (Optional, "Review the templates that differ", &[&TEMPLATE_CHANGED]),
    (Optional, "Check the values that a typed xml column treats otherwise", &[&COLLECTION_NARROWED, &CANONICAL_PATTERN, &UNCASTABLE_NODE]),
    (Optional, "Correct the XQuery, or its document", &[&XQUERY_REFUSED, &XQUERY_LENIENT, &CAST_FAILED, &INVALID_DOCUMENT]),
    (Optional, "Move text, ntext and image columns to the (max) types", &[&DEPRECATED_COLUMN_TYPE]),
    (Optional, "Make the paths to schemas relative, so that the site can move", &[&ABSOLUTE_SCHEMA_PATH]),
    (Optional, "Look over what was not checked", &[&FILE_SKIPPED, &COLUMNS_UNKNOWN]),
    (Optional, "Review what converting decides for you", DONE_BY_CONVERT),
];

/// Cases of a rule that call for something else than its row says, unless they are notes.
#[rustfmt::skip]
static CASES: &[(&Rule, &str, Phase, &str)] = &[
    (&SQLXML_VERSION, "xsd", Breaks, "Set SQLXML Version in the ADO code that uses an XSD"),
    (&CONSTANT_WITH_ATTRIBUTES, "in-xsd", Breaks, "Take the mapped attributes off constant elements"),
    (&UNRESOLVED_SCHEMA, "missing", Breaks, "Correct the templates that name a schema that does not exist"),
    (&MISSING_SCHEMA, "replaced", Breaks, "Name the XSD in the code whose XDR is gone"),
    (&OUTPUT_COLLISION, "site-has-xsd", After, "Check the XSD files of the site that the output would replace"),
    (&OUTPUT_COLLISION, "site-xsd-differs", Blocks, "Rename the schemas whose output would replace an XSD that maps other data"),
    (&FILE_SKIPPED, "written-to-validate", After, "Convert without --profile validation the schemas that SQLXML uses"),
    (&UNRESOLVED_SCHEMA, "unconverted", Blocks, "Then convert these templates, which wait for the schemas above"),
    (&ASSUMPTION, "same-row", Optional, "Mark the wrapper elements sql:is-constant, or give them a table"),
    (&ASSUMPTION, "untyped-table", Optional, "Give a type to the elements that map a table"),
    (&ASSUMPTION, "wildcard", Optional, "Take xsd:any out of the mapping schemas"),
    (&ASSUMPTION, "xsd-prefix", Optional, "Test sql:prefix on the nodes that are no ids"),
];

/// Rules whose notes say something else than their warnings and errors.
#[rustfmt::skip]
static NOTES: &[(&Rule, &str)] = &[
    (&IIS_VIRTUAL_DIRECTORY, "Check whether these URLs go to a virtual directory of SQLXML"),
    (&VERSIONED_PROGID, "Move from the older versions of MSXML to 6.0"),
    (&QUERY_REFUSED, "Check by hand the queries that code puts together"),
    (&UNRESOLVED_SCHEMA, "Verify by hand the queries whose schema is not known"),
];

/// Notes of these rules tell what `convert` does unasked, which leaves nothing to do.
static DONE_BY_CONVERT: &[&Rule] = &[
    &RECURSION_BOUNDED,
    &LEFT_UNTYPED,
    &DATATYPE_ASSUMED,
    &VIEW_ADDED,
    &TYPE_CHANGED,
];

/// These are only notes where nothing shows that they do harm, and then share one step.
static HAZARDS_OF_WRITING: &[&Rule] = &[
    &WRITE_THROUGH_CHAIN,
    &MISSING_INVERSE,
    &TIME_ZONE_OFFSET,
    &WRITE_NEEDS_TYPE,
    &BINARY_WITHOUT_DATATYPE,
    &WRITE_URL_ENCODED,
    &KEY_AFTER_CHILD,
    &TABLE_ORDER,
    &WRITE_BEHAVIOUR,
];

impl Task {
    /// Takes in every finding in a file that looks like a copy.
    pub const LEAVE_OUT_COPIES: Self = Self::last(
        Optional,
        "Delete or exclude the files that look like copies and that nothing uses",
    );
    /// Takes in every finding in an XDR schema whose XSD is deployed.
    pub const REMOVE_REPLACED: Self = Self::last(
        Optional,
        "Remove the XDR that an XSD has replaced, once you need no way back",
    );
    const TEST_WRITES: Self = Self::last(
        Optional,
        "If you bulk load or send updategrams through these schemas, test them",
    );

    const fn last(phase: Phase, title: &'static str) -> Self {
        Self {
            phase,
            rank: usize::MAX,
            title,
        }
    }

    /// What to do about a finding in a file of some kind. `None` if `convert` sees to it.
    pub fn of(finding: &Finding, kind: FileKind) -> Option<Self> {
        let is_among = |rules: &[&Rule]| rules.iter().any(|rule| rule.id == finding.rule);
        let is_note = finding.level == Level::Note;
        if is_note {
            let is_harmless_type = is_among(&[&VIEW_RETYPED, &DATATYPE_UNCONFIRMED]);
            let is_fixed = finding.urgency == Urgency::FixedByConvert;
            if is_fixed || is_harmless_type || is_among(DONE_BY_CONVERT) {
                return None;
            }
            if is_among(HAZARDS_OF_WRITING) {
                return Some(Self::TEST_WRITES);
            }
            if let Some((_, title)) = NOTES.iter().find(|(rule, _)| rule.id == finding.rule) {
                return Some(Self::last(Optional, title));
            }
        }
        for (rule, case, phase, title) in CASES {
            if !is_note && rule.id == finding.rule && *case == finding.identity.case {
                return Some(Self::last(*phase, title));
            }
        }
        let Some(rank) = ROWS.iter().position(|(_, _, rules)| is_among(rules)) else {
            return Some(Self::unlisted(finding));
        };
        let (phase, title, _) = ROWS[rank];
        let stops_xsd =
            kind == FileKind::Xsd && finding.is_error() && !is_among(&[&COLLECTION_REFUSED]);
        let phase = match phase {
            _ if is_note || finding.urgency == Urgency::MayFail => Optional,
            // Rows that are known to come out otherwise fail the conversion.
            After if finding.is_error() && is_among(&[&WRITE_BEHAVIOUR]) => Blocks,
            // An XSD waits for no conversion: if it cannot be read, it fails as it is.
            Blocks if stops_xsd => Breaks,
            usual => usual,
        };
        Some(Self { phase, rank, title })
    }

    /// A finding is never lost for want of a row.
    fn unlisted(finding: &Finding) -> Self {
        let phase = if finding.is_error() { Blocks } else { Optional };
        let title = Rule::find(finding.rule).map_or(finding.rule, Rule::summary);
        Self::last(phase, title)
    }
}
