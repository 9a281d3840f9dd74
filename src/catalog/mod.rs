//! The database's tables and columns, from a script or an export.
