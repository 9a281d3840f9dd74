//! Puts a schema together from its own file and the declarations that it reaches in linked ones.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{Notes, Particle, Schema, Unit};
use super::reader::{Declarations, Reader, References, Referent};
use super::top_level::File;
use crate::diagnostics::{Finding, rules};
use crate::input::limits;
use crate::input::xml::Node;
use crate::schema::files::{Files, Library, Link, Parts, Unloaded};
use crate::schema::sharing::Entries;
use crate::view::Kind;

/// What the schemas that link to a file have read of it.
#[derive(Default)]
pub struct Shared {
    exports: OnceLock<Arc<Declarations>>,
    file: OnceLock<File>,
}

/// Reads a `Schema` element, reporting every fault in it. `None` if one is an error. `repair` drops
/// the references that do not resolve.
pub fn read(
    root: Node,
    parts: &Parts,
    entries: Entries,
    repair: bool,
    findings: &mut Vec<Finding>,
) -> Option<Schema> {
    let own = Reader::new(root, repair, parts.files).file(root, parts.known_as.as_deref());
    let first = findings.len();
    findings.extend(own.findings);
    // The reader of each file reports the other broken links, at the references that need them.
    let mut broken = parts.broken.iter();
    let deepest = broken.find(|(_, cause)| matches!(cause, Unloaded::TooDeep));
    findings.extend(deepest.map(|(link, _)| too_deep(link)));

    let mut assembly = Assembly {
        schema: own.schema,
        parts,
        references: vec![&own.references],
        linked: Vec::new(),
        copies: FxHashMap::default(),
    };
    assembly.add_units(repair, findings);
    if findings[first..].iter().any(Finding::is_error) {
        return None;
    }
    assembly.list_imports();
    assembly.add_entries(entries, repair);
    Some(assembly.finish())
}

pub fn exports<'a>(library: &'a Library, repair: bool, files: &Files) -> &'a Arc<Declarations> {
    let root = library.root.node();
    let read = || Arc::new(Reader::new(root, repair, files).exports(root));
    library.xdr.exports.get_or_init(read)
}

struct Assembly<'a> {
    schema: Schema,
    parts: &'a Parts<'a>,
    /// Those of each unit.
    references: Vec<&'a References>,
    /// The file of each unit but the first.
    linked: Vec<&'a Schema>,
    /// For a type of a unit, by its position in its file, the position of the copy in `schema`.
    copies: FxHashMap<(Kind, usize, usize), usize>,
}

impl Assembly<'_> {
    /// Makes a unit of each part, and reports its errors. Its own report has its warnings and its
    /// own XSD has its notes.
    fn add_units(&mut self, repair: bool, findings: &mut Vec<Finding>) {
        for part in &self.parts.all {
            let file = part.library.xdr.file.get_or_init(|| {
                let root = part.library.root.node();
                let mut file = Reader::new(root, repair, self.parts.files).file(root, None);
                file.findings.retain(Finding::is_error);
                file.schema.units[0].notes = Notes::default();
                file
            });
            findings.extend_from_slice(&file.findings);
            self.schema.annotated |= file.schema.annotated;
            self.schema.declares_sql |= file.schema.annotated;
            self.schema.units.push(Unit {
                namespace: part.namespace.clone(),
                linked: true,
                ..file.schema.units[0].clone()
            });
            self.references.push(&file.references);
            self.linked.push(&file.schema);
        }
    }

    /// The unit that one of the links of `unit` leads to.
    fn linked_unit(&self, unit: usize, link: usize) -> usize {
        let link = &self.references[unit].links[link];
        let position = self.parts.position(link.file, &link.uri);
        position.expect("a link that the reader could open has been followed")
    }

    fn list_imports(&mut self) {
        let mut listed = FxHashSet::default();
        for (at, link) in self.references[0].links.iter().enumerate() {
            let unit = self.linked_unit(0, at);
            if unit != 0 && listed.insert(unit) {
                let import = (unit, link.prefix.clone());
                self.schema.units[0].imports.push(import);
            }
        }
    }

    fn add_entries(&mut self, entries: Entries, repair: bool) {
        for (unit, part) in (1..).zip(&self.parts.all) {
            let known = &exports(&part.library, repair, self.parts.files).elements;
            let mut positions: Vec<_> = match entries {
                Entries::OwnAnd(names) => names.iter().filter_map(|it| known.get(*it)).collect(),
                Entries::All => known.values().collect(),
            };
            positions.sort_unstable();
            positions.dedup();
            for position in positions {
                let copy = self.copy(Kind::Element, unit, *position);
                self.schema.linked_entries.push(copy);
            }
        }
    }

    /// Points every reference at its declaration, copying those of other files as they are reached.
    fn finish(mut self) -> Schema {
        let mut next = 0;
        while let Some(owner) = self.schema.element_types.get_mut(next) {
            let unit = owner.unit;
            let mut particles = std::mem::take(&mut owner.children.particles);
            let mut attributes = std::mem::take(&mut owner.attributes);
            self.resolve_particles(unit, &mut particles);
            for used in &mut attributes {
                self.resolve(Kind::Attribute, unit, &mut used.target);
            }
            let owner = &mut self.schema.element_types[next];
            owner.children.particles = particles;
            owner.attributes = attributes;
            next += 1;
        }
        self.schema
    }

    fn resolve_particles(&mut self, unit: usize, particles: &mut [Particle]) {
        for particle in particles {
            match particle {
                Particle::Element(used) => self.resolve(Kind::Element, unit, &mut used.target),
                Particle::Group(group) => self.resolve_particles(unit, &mut group.particles),
            }
        }
    }

    /// Turns one of the targets of `unit` into a position in the schema.
    fn resolve(&mut self, kind: Kind, unit: usize, target: &mut usize) {
        let Referent { link, position } = self.references[unit].targets[*target];
        *target = match link.map_or(unit, |link| self.linked_unit(unit, link)) {
            0 => position,
            linked => self.copy(kind, linked, position),
        };
    }

    /// The position in the schema of an ElementType or AttributeType of a linked unit.
    fn copy(&mut self, kind: Kind, unit: usize, position: usize) -> usize {
        let file = self.linked[unit - 1];
        let copy = || match kind {
            Kind::Element => {
                let mut copy = file.element_types[position].clone();
                copy.unit = unit;
                self.schema.element_types.push(copy);
                self.schema.element_types.len() - 1
            }
            Kind::Attribute => {
                let mut copy = file.attribute_types[position].clone();
                copy.unit = unit;
                self.schema.attribute_types.push(copy);
                self.schema.attribute_types.len() - 1
            }
        };
        let key = (kind, unit, position);
        *self.copies.entry(key).or_insert_with(copy)
    }
}

fn too_deep(Link { written, span, .. }: &Link) -> Finding {
    let limit = limits::INCLUDE_DEPTH;
    let message =
        format!("{written} cannot be resolved: schemas are linked more than {limit} deep");
    let finding = rules::UNRESOLVED_SCHEMA.at(span, message, "merge some of the files");
    finding.case("link-depth").about([written])
}
