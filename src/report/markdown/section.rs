//! The parts of a comment.

/// A part of the comment.
#[derive(Default)]
pub struct Section {
    pub text: String,
    /// How many of its rows or findings did not fit.
    pub left_out: usize,
}

pub fn headed(title: &str, body: &str) -> String {
    if body.is_empty() {
        return String::new();
    }
    format!("\n### {title}\n{body}")
}

pub fn folded(title: &str, body: &str) -> String {
    if body.is_empty() {
        return String::new();
    }
    format!("\n<details><summary>{title}</summary>\n{body}\n</details>\n")
}
