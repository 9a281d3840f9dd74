//! Collects comments and processing instructions.

use super::model::Notes;
use crate::input::xml::Node;

/// The comments between a node and the element before it.
pub fn comments_before(node: Node) -> Vec<String> {
    let mut texts = comments(node.raw.prev_siblings().skip(1));
    texts.reverse();
    texts
}

/// The comments inside a node that follow its last child element.
pub fn closing_comments(node: Node) -> Vec<String> {
    let mut texts = comments(node.raw.children().rev());
    texts.reverse();
    texts
}

/// Adds what appears around a schema that is the root of its file.
pub fn add_surroundings(root: Node, notes: &mut Notes) {
    let Some(document) = root.raw.parent().filter(|parent| parent.is_root()) else {
        return;
    };
    let trailing = comments(root.raw.next_siblings().skip(1));
    notes.closing_comments.extend(trailing);
    for instruction in document.children().filter_map(|child| child.pi()) {
        notes.instructions.push(match instruction.value {
            Some(value) => format!("<?{} {value}?>", instruction.target),
            None => format!("<?{}?>", instruction.target),
        });
    }
}

/// The comments in a run of siblings, up to the first element.
fn comments<'a>(siblings: impl Iterator<Item = roxmltree::Node<'a, 'a>>) -> Vec<String> {
    let run = siblings.take_while(|sibling| !sibling.is_element());
    let texts = run.filter(|it| it.is_comment()).filter_map(|it| it.text());
    texts.map(String::from).collect()
}
