//! Keeps wide content models from the compiler, whose time grows with the square of their width.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::copy::Tag;
use crate::diagnostics::{Finding, rules};
use crate::input::limits;

/// A sequence or choice of no more than this many particles is compiled as it is.
pub const NARROW: usize = 16;

/// How content models are compiled. A thinned one shows faults in the schema, but cannot validate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Thinned,
    Whole,
}

/// Which elements may be taken out of the content models of one top-level component.
///
/// An element whose name no other in the component has can make no model ambiguous. Of a run of
/// such elements, only the first, and the first that is required, affect which of the other
/// particles can follow one another.
#[derive(Default)]
pub struct Thinning<'a> {
    /// How often each element name occurs. Empty if nothing may be taken out.
    counts: FxHashMap<&'a str, usize>,
    omits_attributes: bool,
}

/// The thinning of each component. Derivation, groups and substitutes let an element clash with one
/// in another component, so none is taken out there.
pub fn thinnings<'a>(components: &[&'a Tag], width: Width) -> Vec<Thinning<'a>> {
    let tags = components.iter().flat_map(|component| component.all());
    let contents = tags.filter(|tag| tag.kind.ends_with("Content"));
    let derivations = contents.flat_map(|content| &content.children);
    let bases: FxHashSet<_> = derivations.flat_map(|tag| &tag.mentions).collect();
    let is_substitute = |tag: &&Tag| tag.attributes.contains(" substitutionGroup=");
    let substitutes = components.iter().any(is_substitute);
    let reaches_out = |tag: &Tag| match tag.kind.as_str() {
        "group" | "complexContent" => true,
        "element" => tag.is_reference && substitutes,
        _ => false,
    };
    let mut thinnings = Vec::new();
    for component in components {
        let is_base = component.name.iter().any(|name| bases.contains(name));
        let may_thin = width == Width::Thinned && !is_base;
        let is_wide = component.all().any(|tag| tag.children.len() > NARROW);
        let mut counts = FxHashMap::default();
        if may_thin && is_wide && !component.all().any(reaches_out) {
            let elements = component.all().filter(|tag| tag.kind == "element");
            for name in elements.filter_map(|element| element.name.as_deref()) {
                *counts.entry(name).or_default() += 1;
            }
        }
        thinnings.push(Thinning {
            counts,
            omits_attributes: may_thin,
        });
    }
    thinnings
}

impl Thinning<'_> {
    /// Whether the attributes of a type meet no others, and each has a name of its own. Of a run of
    /// plain ones, only the first can then be at fault, so the compiler need not see the rest.
    pub fn omits_attributes_of(&self, tag: &Tag) -> bool {
        let mut names = FxHashSet::default();
        self.omits_attributes
            && tag.kind == "complexType"
            && tag.children.iter().all(|child| match child.kind.as_str() {
                "attribute" => names.insert(&child.name),
                other => other != "attributeGroup",
            })
    }

    /// For each child of a tag, whether it stays there.
    pub fn staying(&self, parent: &Tag) -> Vec<bool> {
        if !parent.is(&["sequence", "choice"]) || parent.children.len() <= NARROW {
            return vec![true; parent.children.len()];
        }
        let mut staying = Vec::new();
        let mut has_optional = false;
        let mut has_required = false;
        for child in &parent.children {
            if !self.is_lone_element(child) {
                has_optional = false;
                has_required = false;
                staying.push(true);
            } else if child.is_optional {
                staying.push(!has_optional);
                has_optional = true;
            } else {
                staying.push(!has_required);
                has_required = true;
            }
        }
        staying
    }

    fn is_lone_element(&self, tag: &Tag) -> bool {
        let count = tag.name.as_deref().and_then(|name| self.counts.get(name));
        tag.kind == "element" && count == Some(&1)
    }
}

/// Refuses a set with a content model that is too wide even when thinned.
pub fn check(components: &[&Tag], thinnings: &[Thinning]) -> Result<(), Box<Finding>> {
    let mut widths = Widths::default();
    for component in components {
        if let Some(name) = &component.name {
            widths.named.insert((&component.kind, name), component);
        }
    }
    for (component, thinning) in components.iter().zip(thinnings) {
        let kinds = ["complexType", "group", "union"];
        let mut types = component.all().filter(|tag| tag.is(&kinds));
        let limit = limits::MODEL_PARTICLES;
        if let Some(wide) = types.find(|tag| widths.of(tag, thinning, 0) > limit) {
            let message = format!(
                "this unfolds to more than {limit} particles, too many to check that the schema compiles"
            );
            let help = "split the type; or load the schema in a validator yourself, and pass --allow limit-exceeded";
            let finding = rules::LIMIT_EXCEEDED.at(&wide.span, message, help);
            return Err(finding.case("content-model").about(&component.name).into());
        }
    }
    Ok(())
}

/// Counts the particles of content models, and the members of unions, with all that they name
/// unfolded.
#[derive(Default)]
struct Widths<'a> {
    /// The components, by kind and local name.
    named: FxHashMap<(&'a str, &'a SmolStr), &'a Tag>,
    known: FxHashMap<(&'a str, &'a SmolStr), usize>,
}

impl<'a> Widths<'a> {
    fn of(&mut self, tag: &'a Tag, thinning: &Thinning, depth: usize) -> usize {
        let mut width = match (tag.kind.as_str(), tag.mentions.first()) {
            ("element" | "any", _) => return 1,
            ("group", Some(name)) if tag.is_reference => self.of_named("group", name, depth),
            ("extension", Some(name)) => self.of_named("complexType", name, depth),
            ("restriction" | "list", Some(name)) => self.of_named("simpleType", name, depth),
            ("union", _) => {
                let members = tag.mentions.iter();
                let widths = members.map(|member| self.of_named("simpleType", member, depth));
                widths.fold(1, usize::saturating_add)
            }
            _ => 0,
        };
        for (child, stays) in tag.children.iter().zip(thinning.staying(tag)) {
            if stays {
                width = width.saturating_add(self.of(child, thinning, depth + 1));
            }
        }
        // The compiler makes two copies of a group that repeats.
        if tag.repeats {
            width.saturating_mul(2)
        } else {
            width
        }
    }

    fn of_named(&mut self, kind: &'a str, name: &'a SmolStr, depth: usize) -> usize {
        if let Some(width) = self.known.get(&(kind, name)) {
            return *width;
        }
        // Equal names in two namespaces are not told apart here, so a definition can seem to
        // contain itself.
        self.known.insert((kind, name), 0);
        let width = match self.named.get(&(kind, name)) {
            Some(_) if depth > limits::XML_DEPTH => usize::MAX,
            Some(tag) => self.of(tag, &Thinning::default(), depth + 1),
            None => 0,
        };
        self.known.insert((kind, name), width);
        width
    }
}
