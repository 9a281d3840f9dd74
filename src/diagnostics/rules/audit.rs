//! Rules that `audit` checks. `convert` and `verify` report a few of them too.

rules! {
    // The view
    MISSING_KEY_FIELDS = "missing-key-fields", Warning;
    RECURSIVE_XDR = "recursive-xdr", Warning;
    UNBOUNDED_RECURSION = "unbounded-recursion", Error;

    // The database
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

    // Bulk load and updategrams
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

    // Queries
    EXISTENCE_TEST = "existence-test", Warning;
    NUMBER_AS_TEXT = "number-as-text", Warning;

    // Code
    XDR_REFERENCE = "xdr-reference", Warning;
    MISSING_SCHEMA = "missing-schema", Warning;
    X_SCHEMA_DOCUMENT = "x-schema-document", Warning;
    SQLXML_VERSION = "sqlxml-version", Warning;
    VERSIONED_PROGID = "versioned-progid", Warning;
    IIS_VIRTUAL_DIRECTORY = "iis-virtual-directory", Warning;
    OLD_OUTER_JOIN = "old-outer-join", Warning;
    FOR_XML_XMLDATA = "for-xml-xmldata", Warning;
}
