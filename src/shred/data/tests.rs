//! Holds the streaming reader to roxmltree.

use std::fmt::Write;

use fastrand::Rng;

use super::{Event, Reader, Unplaced};

const PROLOGS: [&str; 5] = [
    "",
    "<?xml version='1.0' encoding='UTF-8'?>\r\n",
    "<!-- c --><?style a?>",
    "<!DOCTYPE a>\n",
    "<?xml version='1.0'?><!DOCTYPE a [<!-- > --><!ENTITY e '>'>]>",
];
const NAMES: [&str; 5] = ["a", "b-1", "p:a", "q:é", "日"];
const ATTRIBUTES: [&str; 8] = [
    " a='1'",
    " b = \"&lt;&#10;'>\"",
    "\r\n p:a='x\r\ny\tz'",
    " q:a='é\u{FFFD}'",
    " xmlns='urn:d'",
    " xmlns:p='urn:o'",
    " xml:space='preserve'",
    " xml:lang=''",
];
const TEXTS: [&str; 9] = [
    "t",
    " ",
    "\r\n",
    "a\rb",
    "&amp;&#x1F600;",
    "]] >",
    "<![CDATA[<&]]]>",
    "<!-- - -->",
    "<?go on?>",
];
const DAMAGE: [&str; 26] = [
    "",
    "<",
    ">",
    "/",
    "'",
    "\"",
    "&",
    ";",
    ":",
    " ",
    "=",
    "-",
    "?",
    "1",
    "\u{1}",
    "\u{C}",
    "\u{FFFE}",
    "]]>",
    "&#0;",
    "</a>",
    " a='2'",
    " xmlns:p='urn:p'",
    " xmlns:xml='urn:p'",
    " xmlns:r='http://www.w3.org/2000/xmlns/'",
    "<!DOCTYPE a>",
    "<?xml version='1.0'?>",
];

fn element(random: &mut Rng, depth: usize, xml: &mut String) {
    let name = random.choice(NAMES).unwrap();
    _ = write!(xml, "<{name}");
    if depth == 0 {
        xml.push_str(" xmlns:p='urn:p' xmlns:q='urn:q'");
    }
    for attribute in ATTRIBUTES {
        if random.u8(..5) == 0 && (depth > 0 || !attribute.contains("xmlns:p")) {
            xml.push_str(attribute);
        }
    }
    if random.u8(..4) == 0 {
        return xml.push_str("/>");
    }
    xml.push('>');
    for _ in 0..random.u8(..4) {
        match random.choice(TEXTS).unwrap() {
            _ if depth < 3 && random.bool() => element(random, depth + 1, xml),
            text => xml.push_str(text),
        }
    }
    _ = write!(xml, "</{name} >");
}

fn document(random: &mut Rng) -> String {
    let mut xml = random.choice(PROLOGS).unwrap().to_owned();
    element(random, 0, &mut xml);
    xml
}

/// The names, values and text of a document. `None` if it is refused, or has several roots.
fn streamed(xml: &str) -> Option<String> {
    let mut outline = String::new();
    let mut depth = 0;
    let read = Reader::of_text(xml).each_event::<Option<Unplaced>>(|event| {
        match event {
            Event::Start(_) if depth == 0 && !outline.is_empty() => return Err(None),
            Event::Start(tag) => {
                depth += 1;
                _ = write!(outline, "({} {}", tag.namespace, tag.local);
                for given in tag.attributes() {
                    let namespace = given.namespace;
                    _ = write!(outline, "[{namespace} {}={}]", given.local, given.value);
                }
            }
            Event::End(..) => {
                depth -= 1;
                outline.push(')');
            }
            Event::Text(text) | Event::Blank(text) if depth > 0 => outline.push_str(text),
            _ => {}
        }
        Ok(())
    });
    read.is_ok().then_some(outline)
}

fn parsed(xml: &str) -> Option<String> {
    fn add(node: roxmltree::Node, outline: &mut String) {
        if node.is_text() {
            outline.push_str(node.text().unwrap_or_default());
        } else if node.is_element() {
            let namespace = node.tag_name().namespace().unwrap_or_default();
            _ = write!(outline, "({namespace} {}", node.tag_name().name());
            for given in node.attributes() {
                let namespace = given.namespace().unwrap_or_default();
                _ = write!(outline, "[{namespace} {}={}]", given.name(), given.value());
            }
            for child in node.children() {
                add(child, outline);
            }
            outline.push(')');
        }
    }
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let tree = roxmltree::Document::parse_with_options(xml, options).ok()?;
    let mut outline = String::new();
    add(tree.root_element(), &mut outline);
    Some(outline)
}

#[test]
fn a_well_formed_document_reads_as_roxmltree_reads_it() {
    let mut random = Rng::with_seed(1);
    for _ in 0..2_000 {
        let xml = document(&mut random);
        assert_eq!(streamed(&xml), Some(parsed(&xml).expect(&xml)), "{xml}");
    }
}

#[test]
fn a_damaged_document_is_refused_if_roxmltree_refuses_it() {
    let mut random = Rng::with_seed(2);
    let mut refused = 0;
    // roxmltree lets these through: a bad name of a processing instruction, a name that starts with
    // a colon, and a forbidden character in a DTD.
    let overlooked = r"<\?[a-z0-9-]*[^a-z0-9 -]|[ <]:|[\x01\x0C\u{FFFE}]";
    let overlooked = regex::Regex::new(overlooked).unwrap();
    for _ in 0..10_000 {
        let mut xml = document(&mut random);
        let (at, old) = random
            .choice(xml.char_indices().collect::<Vec<_>>())
            .unwrap();
        let end = if random.bool() {
            at + old.len_utf8()
        } else {
            at
        };
        xml.replace_range(at..end, random.choice(DAMAGE).unwrap());
        match (streamed(&xml), parsed(&xml)) {
            (None, None) => refused += 1,
            (None, Some(_)) => assert!(overlooked.is_match(&xml), "{xml}"),
            (ours, theirs) => assert_eq!(ours, theirs, "{xml}"),
        }
    }
    assert!((5_000..9_500).contains(&refused), "{refused}");
}
