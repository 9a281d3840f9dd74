//! A digest of a node and all that it holds, in memory that depends only on its depth.
//!
//! Children are hashed in order. But the digests of adjacent unordered rows are added up first,
//! which compares them as a multiset.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;
use sha2::{Digest, Sha256};
use smol_str::SmolStr;

use super::NoAnswer;
use super::reader::{Reader, Tag, Token};

/// An element or a text that has been read to its end.
#[derive(Clone, Default)]
pub struct Digested {
    /// How many tokens precede it.
    pub position: u64,
    /// The element's local name, or `text()`.
    pub name: SmolStr,
    /// Its number among the siblings of its name, from 1, if they have been counted.
    pub index: u64,
    pub digest: u128,
    pub parts: Parts,
}

/// Short hashes of an element's attributes and children, each in a slot that its name chooses.
#[derive(Clone, Copy, Default)]
pub struct Parts([u32; 16]);

impl Parts {
    fn add(&mut self, name: &str, value: impl Hash) {
        let slot = FxBuildHasher.hash_one(name) as usize % self.0.len();
        let hash = FxBuildHasher.hash_one((name, value)) as u32;
        self.0[slot] = self.0[slot].wrapping_add(hash);
    }

    /// Roughly how many attributes and children differ.
    pub fn distance(&self, other: &Self) -> usize {
        let slots = self.0.iter().zip(&other.0);
        slots.filter(|(own, other)| own != other).count()
    }
}

struct OpenElement {
    node: Digested,
    hasher: Sha256,
    /// The name of the last child.
    last: SmolStr,
    /// The digest of that child, plus those of the unordered rows before it. It is not hashed yet.
    sum: u128,
}

/// Reads the next node. `None` at the end of the element around it.
pub fn next_node(reader: &mut Reader) -> Result<Option<Digested>, NoAnswer> {
    let mut open = Vec::new();
    loop {
        let position = reader.position;
        let node = match reader.read()? {
            Token::Start(tag) => {
                open.push(OpenElement::new(tag, position));
                continue;
            }
            Token::Text(text) => Digested {
                position,
                name: SmolStr::new_static("text()"),
                digest: finish(Sha256::new_with_prefix("text").chain_update(text)),
                ..Digested::default()
            },
            Token::End => match open.pop() {
                Some(element) => element.close(),
                None => return Ok(None),
            },
        };
        let Some(parent) = open.last_mut() else {
            return Ok(Some(node));
        };
        let is_unordered = reader.unordered.has_rows(&parent.node.name, &node.name);
        parent.add(node, is_unordered);
    }
}

impl OpenElement {
    fn new(tag: Tag, position: u64) -> Self {
        let mut hasher = Sha256::new_with_prefix("element");
        hasher.update((tag.attributes.len() as u64).to_le_bytes());
        // With its length, so that no text can pass for two.
        let mut add = |text: &str| {
            hasher.update((text.len() as u64).to_le_bytes());
            hasher.update(text);
        };
        add(&tag.name.namespace);
        add(&tag.name.local);
        let mut parts = Parts::default();
        for (name, value) in &tag.attributes {
            add(&name.namespace);
            add(&name.local);
            add(value);
            parts.add(&name.local, value);
        }
        let node = Digested {
            position,
            name: tag.name.local,
            parts,
            ..Digested::default()
        };
        Self {
            node,
            hasher,
            last: SmolStr::default(),
            sum: 0,
        }
    }

    fn add(&mut self, child: Digested, is_unordered: bool) {
        self.node.parts.add(&child.name, child.digest);
        if !is_unordered || child.name != self.last {
            let complete = std::mem::take(&mut self.sum);
            self.hasher.update(complete.to_le_bytes());
        }
        self.sum = self.sum.wrapping_add(child.digest);
        self.last = child.name;
    }

    fn close(mut self) -> Digested {
        self.node.digest = finish(self.hasher.chain_update(self.sum.to_le_bytes()));
        self.node
    }
}

fn finish(hasher: Sha256) -> u128 {
    let bytes = hasher.finalize();
    u128::from_le_bytes(std::array::from_fn(|at| bytes[at]))
}
