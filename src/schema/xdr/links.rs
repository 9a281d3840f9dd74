//! Puts a schema together from its own file and the declarations that it reaches in linked ones.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::file::{Exports, File, Referent};
use super::model::{Group, Notes, Particle, Schema, Unit};
use super::reader::Reader;
use super::syntax::is_schema;
use crate::diagnostics::{Finding, rules};
use crate::input::limits;
use crate::input::xml::Node;
use crate::schema::files::{Files, Library, Link, Parts, Unloaded};
use crate::schema::sharing::Entries;

/// What the schemas that link to a file have read of it.
#[derive(Default)]
pub struct Shared {
    exports: OnceLock<Arc<Exports>>,
    file: OnceLock<Arc<File>>,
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
    let mut own = read_file(root, parts.known_as.as_deref(), parts.files, repair);
    let first = findings.len();
    findings.append(&mut own.findings);
    // The reader of each file reports the other broken links, at the references that need them.
    let mut broken = parts.broken.iter();
    let deepest = broken.find(|(_, cause)| matches!(cause, Unloaded::TooDeep));
    findings.extend(deepest.map(|(link, _)| too_deep(link)));

    let mut assembly = Assembly::new(own, parts);
    assembly.add_units(repair, findings);
    if findings[first..].iter().any(Finding::is_error) {
        return None;
    }
    assembly.list_imports();
    assembly.add_entries(entries, repair);
    Some(assembly.finish())
}

fn read_file(root: Node, known_as: Option<&str>, files: &Files, repair: bool) -> File {
    let open = |path: &Path| {
        let library = files.library(files.resolve(path))?;
        if !is_schema(library.root.node()) {
            return Err(Unloaded::NoSchema);
        }
        Ok((library.file, Arc::clone(exports(&library, repair))))
    };
    Reader::new(root, repair, &open).file(root, known_as)
}

fn exports(library: &Library, repair: bool) -> &Arc<Exports> {
    library.xdr.exports.get_or_init(|| {
        let root = library.root.node();
        let unused = |_: &Path| Err(Unloaded::NoSchema);
        Arc::new(Reader::new(root, repair, &unused).exports(root))
    })
}

struct Assembly<'a> {
    schema: Schema,
    parts: &'a Parts<'a>,
    /// One for each unit.
    files: Vec<Arc<File>>,
    /// For a unit and a position in its file, the position of the copy in `schema`.
    elements: FxHashMap<(usize, usize), usize>,
    attributes: FxHashMap<(usize, usize), usize>,
}

impl<'a> Assembly<'a> {
    fn new(mut own: File, parts: &'a Parts) -> Self {
        let unit = Unit {
            notes: std::mem::take(&mut own.unit.notes),
            ..bare(&own.unit)
        };
        let schema = Schema {
            units: vec![unit],
            element_types: std::mem::take(&mut own.element_types),
            linked_entries: Vec::new(),
            attribute_types: std::mem::take(&mut own.attribute_types),
            declares_sql: own.declares_sql,
            annotated: own.annotated,
            misspelled_annotations: own.misspelled_annotations.take(),
        };
        Self {
            schema,
            parts,
            files: vec![Arc::new(own)],
            elements: FxHashMap::default(),
            attributes: FxHashMap::default(),
        }
    }

    /// Makes a unit of each part, and reports its errors. Its own report has its warnings.
    fn add_units(&mut self, repair: bool, findings: &mut Vec<Finding>) {
        for part in &self.parts.all {
            let file = part.library.xdr.file.get_or_init(|| {
                let mut file = read_file(part.library.root.node(), None, self.parts.files, repair);
                file.findings.retain(Finding::is_error);
                Arc::new(file)
            });
            findings.extend_from_slice(&file.findings);
            self.schema.annotated |= file.annotated;
            self.schema.declares_sql |= file.annotated;
            self.schema.units.push(Unit {
                namespace: part.namespace.clone(),
                linked: true,
                ..bare(&file.unit)
            });
            self.files.push(Arc::clone(file));
        }
    }

    /// The unit that one of the links of `unit` leads to.
    fn linked_unit(&self, unit: usize, link: usize) -> usize {
        let link = &self.files[unit].links[link];
        let position = self.parts.position(link.file, &link.uri);
        position.expect("a link that the reader could open has been followed")
    }

    fn list_imports(&mut self) {
        let mut listed = FxHashSet::default();
        for (at, link) in self.files[0].links.iter().enumerate() {
            let unit = self.linked_unit(0, at);
            if unit != 0 && listed.insert(unit) {
                let import = (unit, link.prefix.clone());
                self.schema.units[0].imports.push(import);
            }
        }
    }

    fn add_entries(&mut self, entries: Entries, repair: bool) {
        for (unit, part) in (1..).zip(&self.parts.all) {
            let known = &exports(&part.library, repair).elements;
            let mut positions: Vec<_> = match entries {
                Entries::OwnAnd(names) => {
                    let named = names.iter().filter_map(|name| known.get(*name));
                    named.copied().collect()
                }
                Entries::All => known.values().copied().collect(),
            };
            positions.sort_unstable();
            positions.dedup();
            for position in positions {
                let copy = self.element_type(unit, position);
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
                let (unit, position) = self.locate(unit, used.target);
                used.target = self.attribute_type(unit, position);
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
                Particle::Element(used) => {
                    let (unit, position) = self.locate(unit, used.target);
                    used.target = self.element_type(unit, position);
                }
                Particle::Group(Group { particles, .. }) => self.resolve_particles(unit, particles),
            }
        }
    }

    /// The unit, and the position in its file, of one of the targets of `unit`.
    fn locate(&self, unit: usize, target: usize) -> (usize, usize) {
        let Referent { link, position } = self.files[unit].targets[target];
        let unit = link.map_or(unit, |link| self.linked_unit(unit, link));
        (unit, position)
    }

    /// The position in the schema of an ElementType of one unit.
    fn element_type(&mut self, unit: usize, position: usize) -> usize {
        if unit == 0 {
            return position;
        }
        *self.elements.entry((unit, position)).or_insert_with(|| {
            let mut copy = self.files[unit].element_types[position].clone();
            copy.unit = unit;
            self.schema.element_types.push(copy);
            self.schema.element_types.len() - 1
        })
    }

    /// The position in the schema of an AttributeType of one unit.
    fn attribute_type(&mut self, unit: usize, position: usize) -> usize {
        if unit == 0 {
            return position;
        }
        *self.attributes.entry((unit, position)).or_insert_with(|| {
            let mut copy = self.files[unit].attribute_types[position].clone();
            copy.unit = unit;
            self.schema.attribute_types.push(copy);
            self.schema.attribute_types.len() - 1
        })
    }
}

/// A unit without its notes and imports.
fn bare(unit: &Unit) -> Unit {
    Unit {
        name: unit.name.clone(),
        id: unit.id.clone(),
        namespace: unit.namespace.clone(),
        qualifies_attributes: unit.qualifies_attributes,
        linked: unit.linked,
        path: unit.path.clone(),
        imports: Vec::new(),
        notes: Notes::default(),
        span: unit.span.clone(),
    }
}

fn too_deep(link: &Link) -> Finding {
    let message = format!(
        "{} cannot be resolved: schemas are linked more than {} deep",
        link.written,
        limits::INCLUDE_DEPTH
    );
    let finding = rules::UNRESOLVED_SCHEMA.at(&link.span, message, "merge some of the files");
    finding.case("link-depth").about([&link.written])
}
