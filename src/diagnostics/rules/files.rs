//! Rules of finding, reading and writing files.

rules! {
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
}
