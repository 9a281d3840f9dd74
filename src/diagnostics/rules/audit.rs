//! Rules that only `audit` checks.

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
    BINARY_WITHOUT_DATATYPE = "binary-without-datatype", Warning;
    DEPRECATED_COLUMN_TYPE = "deprecated-column-type", Warning;
    LARGE_OBJECT_KEY = "large-object-key", Error;
    KEY_CONVERSION = "key-conversion", Warning;

    // Bulk load and updategrams. A warning is only a note where nothing shows that the schema is written through.
    KEY_AFTER_CHILD = "key-after-child", Warning;
    TABLE_ORDER = "table-order", Warning;
    WRITE_THROUGH_CHAIN = "write-through-chain", Warning;
    IMPLIED_FOREIGN_KEY = "implied-foreign-key", Warning;
    WRITE_URL_ENCODED = "write-url-encoded", Warning;
    WRITE_NEEDS_TYPE = "write-needs-type", Warning;
    TIME_ZONE_OFFSET = "time-zone-offset", Warning;

    // Queries
    EXISTENCE_TEST = "existence-test", Warning;
    NUMBER_AS_TEXT = "number-as-text", Warning;

    // Code
    XDR_REFERENCE = "xdr-reference", Warning;
    VERSIONED_PROGID = "versioned-progid", Warning;
    IIS_VIRTUAL_DIRECTORY = "iis-virtual-directory", Warning;
    FOR_XML_XMLDATA = "for-xml-xmldata", Warning;
}
