//! The limits that the parser does not hold by itself. A breach is an offset and a cause.

use rustc_hash::FxHashMap;

use crate::input::limits;

type Breach = (usize, String);

/// Below this size, no number of attributes can make the parser slow.
const SMALL: usize = 16 << 10;

pub fn before_parsing(text: &str) -> Result<(), Breach> {
    if text.len() > SMALL {
        attributes(text.as_bytes())?;
    }
    memchr::memmem::find(text.as_bytes(), b"<!ENTITY").map_or(Ok(()), |first| entities(text, first))
}

pub fn after_parsing(tree: &roxmltree::Document) -> Result<(), Breach> {
    // Ids count up in document order, so a parent's depth is known before its children's.
    let mut depths: Vec<usize> = Vec::new();
    for node in tree.descendants() {
        let depth = node
            .parent()
            .map_or(0, |parent| depths[parent.id().get_usize()] + 1);
        if depth > limits::XML_DEPTH {
            return Err((
                node.range().start,
                format!("elements are nested more than {} deep", limits::XML_DEPTH),
            ));
        }
        depths.push(depth);
    }
    Ok(())
}

/// The parser compares each attribute of an element with every other.
fn attributes(bytes: &[u8]) -> Result<(), Breach> {
    let mut tags = memchr::memchr_iter(b'<', bytes).peekable();
    while let Some(start) = tags.next() {
        let tag = &bytes[start..tags.peek().copied().unwrap_or(bytes.len())];
        if tag.len() < limits::XML_ATTRIBUTES || matches!(tag[1], b'!' | b'?') {
            continue;
        }
        let mut quote = None;
        let mut count = 0;
        for &byte in tag {
            match (quote, byte) {
                (None, b'>') => break,
                (None, b'"' | b'\'') => {
                    quote = Some(byte);
                    count += 1;
                }
                (Some(open), _) if open == byte => quote = None,
                _ => {}
            }
        }
        if count > limits::XML_ATTRIBUTES {
            return Err((
                start,
                format!(
                    "an element has more than {} attributes",
                    limits::XML_ATTRIBUTES
                ),
            ));
        }
    }
    Ok(())
}

/// Bounds what entity references expand to, without expanding them.
fn entities(text: &str, first: usize) -> Result<(), Breach> {
    let declarations: Vec<(&str, &str)> = text
        .split("<!ENTITY")
        .skip(1)
        .filter_map(declaration)
        .collect();
    if declarations.len() > limits::XML_ATTRIBUTES {
        return Err((
            first,
            format!(
                "the document declares more than {} entities",
                limits::XML_ATTRIBUTES
            ),
        ));
    }
    let expansion = |text: &str, sizes: &FxHashMap<&str, u64>| {
        let names = text
            .split('&')
            .skip(1)
            .filter_map(|rest| Some(rest.split_once(';')?.0));
        names
            .filter_map(|name| sizes.get(name))
            .fold(0, |sum: u64, size| sum.saturating_add(*size))
    };
    let mut sizes = FxHashMap::default();
    for _ in 0..=limits::ENTITY_DEPTH {
        for (name, value) in &declarations {
            let size = expansion(value, &sizes).saturating_add(value.len() as u64 + 1);
            sizes
                .entry(*name)
                .and_modify(|known| *known = size.max(*known))
                .or_insert(size);
        }
    }
    if expansion(text, &sizes) > limits::ENTITY_BYTES {
        return Err((
            first,
            format!(
                "entities expand to more than {} MiB",
                limits::ENTITY_BYTES >> 20
            ),
        ));
    }
    Ok(())
}

/// The name and value that follow `<!ENTITY`.
fn declaration(rest: &str) -> Option<(&str, &str)> {
    let (head, tail) = rest.split_at(rest.find(['"', '\''])?);
    let (quote, value) = tail.split_at(1);
    Some((
        head.split_whitespace().find(|word| *word != "%")?,
        value.split(quote).next()?,
    ))
}
