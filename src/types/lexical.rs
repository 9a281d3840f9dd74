//! Which texts are values of a built-in XSD type.
