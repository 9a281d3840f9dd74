//! From XML to rows: bulk load, updategrams and DiffGrams.
