//! Rules of templates, links and callers.

rules! {
    UNRESOLVED_SCHEMA = "unresolved-schema", Error;
    ABSOLUTE_SCHEMA_PATH = "absolute-schema-path", Note;
    LINKED_NAMESPACE = "linked-namespace", Warning;
    TEMPLATE_CHANGED = "template-changed", Error;
    UPDATEGRAM_UNKNOWN_NODE = "updategram-unknown-node", Error;
}
