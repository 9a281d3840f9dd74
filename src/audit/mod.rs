//! Rules that find what an upgrade will break.
