//! Rules of bulk load, updategrams and DiffGrams.

rules! {
    WRITE_BEHAVIOUR = "write-behaviour", Warning;
}
