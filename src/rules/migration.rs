//! Rules of reading, converting and verifying.

rules! {
    // Files
    UNREADABLE_FILE = "unreadable-file", Error;
    ILL_FORMED_XML = "ill-formed-xml", Error;
    NOT_A_SCHEMA = "not-a-schema", Error;
    LIMIT_EXCEEDED = "limit-exceeded", Error;
    ENCODING_GUESSED = "encoding-guessed", Note;
    NEAR_MISS_NAMESPACE = "near-miss-namespace", Warning;
    FILE_SKIPPED = "file-skipped", Note;
    OUTPUT_EXISTS = "output-exists", Error;
    OUTPUT_COLLISION = "output-collision", Error;
    WRITE_FAILED = "write-failed", Error;
    MISSING_COUNTERPART = "missing-counterpart", Error;

    // Schemas
    DUPLICATE_DEFINITION = "duplicate-definition", Error;
    DANGLING_REFERENCE = "dangling-reference", Error;
    REFERENCE_DROPPED = "reference-dropped", Warning;
    MISSING_ATTRIBUTE = "missing-attribute", Error;
    INVALID_VALUE = "invalid-value", Error;
    MISPLACED_ELEMENT = "misplaced-element", Error;
    INVALID_RELATIONSHIP = "invalid-relationship", Error;
    INVALID_CONTENT_MODEL = "invalid-content-model", Error;
    CIRCULAR_DEFINITION = "circular-definition", Error;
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

    // Conversion
    RECURSION_BOUNDED = "recursion-bounded", Note;
    LEFT_UNTYPED = "left-untyped", Note;
    DATATYPE_ASSUMED = "datatype-assumed", Note;
    SECOND_ID = "second-id", Warning;
    DEFAULT_CHANGED = "default-changed", Warning;
    FACET_DROPPED = "facet-dropped", Note;
    CONSTANT_WITH_ATTRIBUTES = "constant-with-attributes", Warning;
    VALIDATION_STRICTER = "validation-stricter", Warning;
    VALIDATION_LOOSER = "validation-looser", Note;

    // Verification
    VIEW_DIFFERENT = "view-different", Error;
    VIEW_RETYPED = "view-retyped", Warning;
    VIEW_ADDED = "view-added", Note;
    TYPE_CHANGED = "type-changed", Note;
    QUERY_DIFFERENT = "query-different", Error;
    QUERY_REFUSED = "query-refused", Error;
    INDEX_RISK = "index-risk", Warning;
    WRITE_BEHAVIOUR = "write-behaviour", Warning;

    // Templates and links
    UNRESOLVED_SCHEMA = "unresolved-schema", Error;
    ABSOLUTE_SCHEMA_PATH = "absolute-schema-path", Note;
    LINKED_NAMESPACE = "linked-namespace", Warning;
    TEMPLATE_CHANGED = "template-changed", Warning;
    UPDATEGRAM_UNKNOWN_NODE = "updategram-unknown-node", Error;
}
