//! Rules of bulk load, updategrams and DiffGrams.

rules! {
    WRITE_BEHAVIOUR = "write-behaviour", Warning;
    WRITE_REFUSED = "write-refused", Error;
    UNMATCHED_DATA = "unmatched-data", Warning;
    SCRIPT_DIFFERS = "script-differs", Warning;
}
