//! The limits that the parser does not hold by itself. A breach is an offset and a cause.

use rustc_hash::FxHashMap;

use super::outside_quotes;
use crate::input::limits::{ENTITY_BYTES, ENTITY_DEPTH, XML_ATTRIBUTES, XML_DEPTH};

type Breach = (usize, String);

/// Below this size, no number of attributes can make the parser slow.
const SMALL: usize = 16 << 10;

pub fn before_parsing(text: &str) -> Result<(), Breach> {
    if text.len() > SMALL {
        attributes(text)?;
    }
    memchr::memmem::find(text.as_bytes(), b"<!ENTITY").map_or(Ok(()), |first| entities(text, first))
}

pub fn after_parsing(tree: &roxmltree::Document) -> Result<(), Breach> {
    // Ids count up in document order, so a parent's depth is known before its children's.
    let mut depths: Vec<usize> = Vec::new();
    for node in tree.descendants() {
        let parent = node.parent().map(|parent| parent.id().get_usize());
        let depth = parent.map_or(0, |parent| depths[parent] + 1);
        if depth > XML_DEPTH {
            let cause = format!("elements are nested more than {XML_DEPTH} deep");
            return Err((node.range().start, cause));
        }
        depths.push(depth);
    }
    Ok(())
}

/// The parser compares each attribute of an element with every other.
fn attributes(text: &str) -> Result<(), Breach> {
    let mut tags = memchr::memchr_iter(b'<', text.as_bytes()).peekable();
    while let Some(start) = tags.next() {
        let tag = &text[start..tags.peek().copied().unwrap_or(text.len())];
        if tag.len() < XML_ATTRIBUTES || tag[1..].starts_with(['!', '?']) {
            continue;
        }
        let unquoted = outside_quotes(tag).take_while(|(_, byte)| *byte != b'>');
        let values = unquoted.filter(|(_, byte)| matches!(byte, b'"' | b'\''));
        if values.count() > XML_ATTRIBUTES {
            let cause = format!("an element has more than {XML_ATTRIBUTES} attributes");
            return Err((start, cause));
        }
    }
    Ok(())
}

/// Bounds what entity references expand to, without expanding them.
fn entities(text: &str, first: usize) -> Result<(), Breach> {
    let starts = text.match_indices("<!ENTITY");
    let rests = starts.map(|(at, keyword)| &text[at + keyword.len()..]);
    let declarations: Vec<_> = rests.filter_map(declaration).collect();
    if declarations.len() > XML_ATTRIBUTES {
        let cause = format!("the document declares more than {XML_ATTRIBUTES} entities");
        return Err((first, cause));
    }
    let expansion = |text: &str, sizes: &FxHashMap<&str, u64>| {
        let references = text.split('&').skip(1);
        let known = references.filter_map(|rest| sizes.get(rest.split_once(';')?.0));
        known.copied().fold(0, u64::saturating_add)
    };
    let mut sizes = FxHashMap::default();
    for _ in 0..=ENTITY_DEPTH {
        for (name, value) in &declarations {
            let size = expansion(value, &sizes).saturating_add(value.len() as u64 + 1);
            let known = sizes.entry(*name).or_default();
            *known = size.max(*known);
        }
    }
    if expansion(text, &sizes) > ENTITY_BYTES {
        let cause = format!("entities expand to more than {} MiB", ENTITY_BYTES >> 20);
        return Err((first, cause));
    }
    Ok(())
}

/// The name and value that follow `<!ENTITY`.
fn declaration(rest: &str) -> Option<(&str, &str)> {
    let (head, tail) = rest.split_at(rest.find(['"', '\'', '<'])?);
    let (quote @ ("\"" | "'"), value) = tail.split_at(1) else {
        return None;
    };
    let name = head.split_whitespace().find(|word| *word != "%")?;
    Some((name, value.split(quote).next()?))
}
