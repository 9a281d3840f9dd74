//! Rules of reading a schema, in either dialect.

rules! {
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
}
