//! Rules of converting.

rules! {
    RECURSION_BOUNDED = "recursion-bounded", Note;
    LEFT_UNTYPED = "left-untyped", Note;
    DATATYPE_ASSUMED = "datatype-assumed", Note;
    SECOND_ID = "second-id", Warning;
    DEFAULT_CHANGED = "default-changed", Warning;
    FACET_DROPPED = "facet-dropped", Note;
    CONSTANT_WITH_ATTRIBUTES = "constant-with-attributes", Warning;
    VALIDATION_STRICTER = "validation-stricter", Warning;
    VALIDATION_LOOSER = "validation-looser", Note;
}
