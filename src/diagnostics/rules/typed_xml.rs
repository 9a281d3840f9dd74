//! Rules of XML schema collections and XQuery.

rules! {
    // Schemas
    COLLECTION_REFUSED = "collection-refused", Error;
    COLLECTION_NARROWED = "collection-narrowed", Warning;
    CANONICAL_PATTERN = "canonical-pattern", Warning;
    UNCASTABLE_NODE = "uncastable-node", Warning;

    // Queries
    XQUERY_REFUSED = "xquery-refused", Error;
    XQUERY_LENIENT = "xquery-lenient", Warning;
    CAST_FAILED = "cast-failed", Warning;
    INVALID_DOCUMENT = "invalid-document", Error;
}
