//! Rules of compiling an XSD.

rules! {
    INVALID_XSD = "invalid-xsd", Error;
}
