//! Puts a schema together from its own file and the declarations that it reaches in linked ones.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::file::{Exports, File, Link, Referent};
use super::model::{Group, Notes, Particle, Schema, Unit};
use super::reader::{Reader, Unopened};
use super::syntax::is_schema;
use crate::diagnostics::{Finding, rules};
use crate::input::source::{Loader, Source};
use crate::input::xml::{Document, Node};
use crate::input::{limits, paths};
use crate::schema::sharing::{Cache, Entries};

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// Drop references that do not resolve.
    pub repair: bool,
    /// The namespace by which other schemas, or the data around it, know this one.
    pub namespace: Option<&'a str>,
    pub load: Loader<'a>,
    pub files: &'a Files,
    pub entries: Entries<'a>,
}

/// The linked files of a run, by folded path.
#[derive(Default)]
pub struct Files {
    exports: Cache<SmolStr, Result<Arc<Exports>, Unopened>>,
    read: Cache<SmolStr, Option<Arc<File>>>,
}

/// Reads a `Schema` element, reporting every fault in it. `None` if one is an error.
pub fn read(root: Node, settings: Settings, findings: &mut Vec<Finding>) -> Option<Schema> {
    let mut own = settings.read_file(root, settings.namespace);
    let first = findings.len();
    findings.append(&mut own.findings);
    let mut assembly = Assembly::new(own);
    assembly.follow_links(settings, findings);
    if findings[first..].iter().any(Finding::is_error) {
        return None;
    }
    assembly.add_entries(settings.entries);
    Some(assembly.finish())
}

impl Settings<'_> {
    fn read_file(self, root: Node, known_as: Option<&str>) -> File {
        let open = |path: &Path, key: &SmolStr| self.files.exports.get(key, || self.exports(path));
        Reader::new(root, self.repair, &open).file(root, known_as)
    }

    fn exports(self, path: &Path) -> Result<Arc<Exports>, Unopened> {
        let source = (self.load)(path).map_err(|cause| Unopened::Unreadable(cause.to_string()))?;
        let unused = |_: &Path, _: &SmolStr| Err(Unopened::NoSchema);
        with_root(&source, |root| {
            Arc::new(Reader::new(root, self.repair, &unused).exports(root))
        })
    }

    /// The linked file's own report has its warnings. Only what stops its users is kept.
    fn linked_file(self, link: &Link) -> Option<Arc<File>> {
        self.files.read.get(&link.key, || {
            let mut file =
                with_root(&link.exports.source, |root| self.read_file(root, None)).ok()?;
            file.findings.retain(Finding::is_error);
            Some(Arc::new(file))
        })
    }
}

fn with_root<T>(source: &Arc<Source>, work: impl FnOnce(Node) -> T) -> Result<T, Unopened> {
    let document =
        Document::parse(source).map_err(|finding| Unopened::Unreadable(finding.message))?;
    match document.root() {
        Some(root) if is_schema(root) => Ok(work(root)),
        _ => Err(Unopened::NoSchema),
    }
}

/// A file in the role of one unit.
struct Part {
    file: Arc<File>,
    /// `None` for the schema's own file.
    exports: Option<Arc<Exports>>,
    /// The unit that each of the file's links leads to.
    linked_units: Vec<usize>,
    depth: usize,
}

struct Assembly {
    schema: Schema,
    /// One for each unit.
    parts: Vec<Part>,
    /// For a unit and a position in its file, the position of the copy in `schema`.
    elements: FxHashMap<(usize, usize), usize>,
    attributes: FxHashMap<(usize, usize), usize>,
}

impl Assembly {
    fn new(mut own: File) -> Self {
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
            misspelt_annotations: own.misspelt_annotations.take(),
        };
        let part = Part {
            file: Arc::new(own),
            exports: None,
            linked_units: Vec::new(),
            depth: 0,
        };
        Self {
            schema,
            parts: vec![part],
            elements: FxHashMap::default(),
            attributes: FxHashMap::default(),
        }
    }

    /// Makes a unit of each file that the links lead to, breadth first, and reports the errors in
    /// those files.
    fn follow_links(&mut self, settings: Settings, findings: &mut Vec<Finding>) {
        let mut by_link: FxHashMap<(SmolStr, SmolStr), usize> = FxHashMap::default();
        let mut by_namespace: FxHashMap<(SmolStr, SmolStr), usize> = FxHashMap::default();
        let mut next = 0;
        while let Some(part) = self.parts.get(next) {
            let file = Arc::clone(&part.file);
            let depth = part.depth + 1;
            for link in &file.links {
                let spelling = (link.key.clone(), link.uri.clone());
                if let Some(&unit) = by_link.get(&spelling) {
                    self.parts[next].linked_units.push(unit);
                    continue;
                }
                let linked = match settings.linked_file(link) {
                    Some(linked) if depth <= limits::INCLUDE_DEPTH => linked,
                    _ => return findings.push(too_deep(link)),
                };
                let namespace = if linked.unit.qualifies_attributes {
                    linked.unit.namespace.clone()
                } else {
                    link.uri.clone()
                };
                let identity = (link.key.clone(), namespace.clone());
                let unit = *by_namespace.entry(identity).or_insert_with(|| {
                    if self.is_own(link, &namespace) {
                        return 0;
                    }
                    findings.extend(linked.findings.iter().cloned());
                    self.add_unit(link, linked, namespace, depth)
                });
                by_link.insert(spelling, unit);
                self.parts[next].linked_units.push(unit);
            }
            next += 1;
        }
        self.list_imports();
    }

    /// Whether a link leads back to the schema itself, in the namespace in which that is read.
    fn is_own(&self, link: &Link, namespace: &str) -> bool {
        let own = &self.schema.units[0];
        own.namespace == namespace
            && paths::fold(&own.path) == link.key
            && own.span.source.text == link.exports.source.text
    }

    fn add_unit(
        &mut self,
        link: &Link,
        file: Arc<File>,
        namespace: SmolStr,
        depth: usize,
    ) -> usize {
        self.schema.annotated |= file.annotated;
        self.schema.declares_sql |= file.annotated;
        self.schema.units.push(Unit {
            namespace,
            linked: true,
            ..bare(&file.unit)
        });
        self.parts.push(Part {
            file,
            exports: Some(Arc::clone(&link.exports)),
            linked_units: Vec::new(),
            depth,
        });
        self.parts.len() - 1
    }

    fn list_imports(&mut self) {
        let own = &self.parts[0];
        let mut listed = FxHashSet::default();
        for (link, &unit) in own.file.links.iter().zip(&own.linked_units) {
            if unit != 0 && listed.insert(unit) {
                let import = (unit, link.prefix.clone());
                self.schema.units[0].imports.push(import);
            }
        }
    }

    fn add_entries(&mut self, entries: Entries) {
        for unit in 1..self.parts.len() {
            let Some(exports) = &self.parts[unit].exports else {
                continue;
            };
            let known = &exports.elements;
            let mut positions: Vec<_> = match entries.wanted_in(&self.schema.units[unit].namespace)
            {
                Some(names) => names
                    .iter()
                    .filter_map(|name| known.get(*name))
                    .copied()
                    .collect(),
                None => known.values().copied().collect(),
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
        let part = &self.parts[unit];
        let Referent { link, position } = part.file.targets[target];
        (link.map_or(unit, |link| part.linked_units[link]), position)
    }

    /// The position in the schema of an ElementType of one unit.
    fn element_type(&mut self, unit: usize, position: usize) -> usize {
        if unit == 0 {
            return position;
        }
        *self.elements.entry((unit, position)).or_insert_with(|| {
            let mut copy = self.parts[unit].file.element_types[position].clone();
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
            let mut copy = self.parts[unit].file.attribute_types[position].clone();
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
        link.uri,
        limits::INCLUDE_DEPTH
    );
    let finding = rules::UNRESOLVED_SCHEMA.at(&link.span, message, "merge some of the files");
    finding.case("link-depth").about([&link.uri])
}
