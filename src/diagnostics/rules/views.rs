//! Rules of comparing two views and the queries under them.

rules! {
    VIEW_DIFFERENT = "view-different", Error;
    VIEW_RETYPED = "view-retyped", Warning;
    VIEW_ADDED = "view-added", Note;
    TYPE_CHANGED = "type-changed", Note;
    QUERY_DIFFERENT = "query-different", Error;
    QUERY_REFUSED = "query-refused", Error;
    INDEX_RISK = "index-risk", Warning;
    DATATYPE_UNCONFIRMED = "datatype-unconfirmed", Warning;
}
