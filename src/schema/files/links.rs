//! The links of a schema, and the one walk that follows them.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::{FileId, Files, Library, Loaded, Unloaded};
use crate::input::source::{Source, Span};
use crate::input::xml::{Node, ns};
use crate::input::{limits, paths};
use crate::schema::sharing::lock;
use crate::schema::{xdr, xsd};

/// A place where a schema names another file by a relative path.
#[derive(Clone)]
pub struct Link {
    pub file: FileId,
    pub kind: LinkKind,
    /// A `schemaLocation`, or an `x-schema:` namespace.
    pub written: SmolStr,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LinkKind {
    Include,
    Import,
    XSchema,
}

/// A file that a schema loads, directly or not. A file that is loaded into two namespaces is two
/// parts.
pub struct Part {
    pub library: Arc<Library>,
    pub namespace: SmolStr,
    /// The position of the document that first led to it, and that of the link there.
    pub first_link: (usize, usize),
}

/// All that one schema loads. Among its documents, the schema itself has the position 0, and its
/// parts follow.
pub struct Parts<'f> {
    pub(in crate::schema) files: &'f Files,
    /// The namespace that the schema takes if it declares none.
    pub(in crate::schema) known_as: Option<SmolStr>,
    /// The schema's file, if the schema is all of it.
    pub(in crate::schema) own_file: Option<FileId>,
    pub(in crate::schema) own_links: Arc<[Link]>,
    /// Breadth first.
    pub all: Vec<Part>,
    /// The links that give no schema.
    pub(in crate::schema) broken: Vec<(Link, Unloaded)>,
    positions: FxHashMap<Offer, usize>,
}

/// A file, and a namespace that a link has offered it or that it has taken.
#[derive(PartialEq, Eq)]
struct Offer(FileId, SmolStr);

/// Few files have a second namespace, and a walk looks up every link of every part.
impl Hash for Offer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl Files {
    /// The links of a schema element, in the order of its text.
    pub fn links(&self, schema: Node) -> Vec<Link> {
        if xdr::is_schema(schema) {
            return self.xdr_links(schema);
        }
        let links = schema.elements().filter_map(|child| self.xsd_link(child));
        links.collect()
    }

    fn xsd_link(&self, node: Node) -> Option<Link> {
        let kind = match node.local() {
            "include" => LinkKind::Include,
            "import" => LinkKind::Import,
            _ => return None,
        };
        // The attributes of the xml: namespace are built in.
        if node.namespace() != ns::XSD || node.value("namespace") == Some(ns::XML) {
            return None;
        }
        let location = node.attribute("", "schemaLocation")?;
        let path = xsd::located(&node.document.source.path, location.value())?;
        Some(Link {
            file: self.resolve(&path),
            kind,
            written: location.value().trim().into(),
            span: location.span(),
        })
    }

    /// The `x-schema:` namespaces of the types that a schema refers to, once each.
    fn xdr_links(&self, schema: Node) -> Vec<Link> {
        let mut links = Vec::new();
        let mut seen = FxHashSet::default();
        for node in schema.descendants() {
            if matches!(node.local(), "element" | "attribute")
                && let Some(reference) = node.attribute("", "type")
                && let Some((prefix, _)) = reference.value().trim().split_once(':')
                && let Some(uri) = node.raw.lookup_namespace_uri(Some(prefix))
                && let Some(location) = uri.strip_prefix(xdr::LINK_SCHEME)
                && !location.contains('#')
                && seen.insert(uri)
                && let Some(path) = paths::beside(&schema.document.source.path, location)
            {
                links.push(Link {
                    file: self.resolve(&path),
                    kind: LinkKind::XSchema,
                    written: uri.into(),
                    span: reference.span(),
                });
            }
        }
        links
    }

    /// Follows the links of a schema element. `known_as` is the namespace that it takes if it
    /// declares none: that of a link to it, of its includer, or of the data around it.
    pub fn parts(&self, schema: Node, known_as: Option<&str>) -> Parts<'_> {
        self.follow(schema, known_as, self.links(schema))
    }

    /// The parts of an XSD and of `others`, which are loaded as if it imported them.
    pub fn parts_with(&self, schema: Node, others: &[Arc<Source>]) -> Parts<'_> {
        let mut links = self.links(schema);
        links.extend(others.iter().map(|other| Link {
            file: self.resolve(&other.path),
            kind: LinkKind::Import,
            written: paths::display(&other.path).into(),
            span: other.span(0..0),
        }));
        self.follow(schema, None, links)
    }

    fn follow(&self, schema: Node, known_as: Option<&str>, links: Vec<Link>) -> Parts<'_> {
        let mut parts = Parts {
            files: self,
            known_as: known_as.map(SmolStr::from),
            own_file: None,
            own_links: links.into(),
            all: Vec::new(),
            broken: Vec::new(),
            positions: FxHashMap::default(),
        };
        if parts.own_links.is_empty() {
            return parts;
        }
        let namespace = SmolStr::from(declared_namespace(schema).or(known_as).unwrap_or_default());
        let document = schema.document;
        if document.top().elements().all(|root| root.raw == schema.raw)
            && let Some(own) = self.known(&document.source.path)
        {
            parts.own_file = Some(own);
            parts.positions.insert(Offer(own, namespace.clone()), 0);
        }
        parts.walk(namespace);
        parts
    }

    /// The paths at both ends of these links, and of those of every library that has been loaded.
    pub fn ends<'a>(&self, links: impl Iterator<Item = &'a Link>) -> Vec<[String; 2]> {
        let rows = &lock(&self.table).rows;
        let ends = |link: &Link| {
            [&link.span.source.path, &rows[link.file.0].path].map(|it| paths::display(it))
        };
        let libraries = rows.iter().filter_map(|row| row.library.get()).flatten();
        let of_libraries = libraries.flat_map(|library| library.links.iter());
        links.map(ends).chain(of_libraries.map(ends)).collect()
    }

    /// The schema in a file, if it is in the dialect of this kind of link.
    pub(in crate::schema) fn linked(&self, file: FileId, kind: LinkKind) -> Loaded {
        let library = self.library(file)?;
        if xdr::is_schema(library.root.node()) == (kind == LinkKind::XSchema) {
            Ok(library)
        } else {
            Err(Unloaded::NoSchema)
        }
    }
}

impl Parts<'_> {
    fn walk(&mut self, own_namespace: SmolStr) {
        let mut documents = vec![(Arc::clone(&self.own_links), own_namespace, 0)];
        let mut from = 0;
        while let Some((links, namespace, depth)) = documents.get(from).cloned() {
            for (at, link) in links.iter().enumerate() {
                let offered = Offer(link.file, link.offer(&namespace));
                if self.positions.contains_key(&offered) {
                    continue;
                }
                let library = match self.files.linked(link.file, link.kind) {
                    Ok(library) => library,
                    Err(cause) => {
                        self.broken.push((link.clone(), cause));
                        continue;
                    }
                };
                let namespace = library.namespace.as_ref().unwrap_or(&offered.1).clone();
                let taken = Offer(link.file, namespace.clone());
                if let Some(&known) = self.positions.get(&taken) {
                    self.positions.insert(offered, known);
                } else if depth >= limits::INCLUDE_DEPTH {
                    self.broken.push((link.clone(), Unloaded::TooDeep));
                } else {
                    self.positions.insert(offered, documents.len());
                    self.positions.insert(taken, documents.len());
                    documents.push((Arc::clone(&library.links), namespace.clone(), depth + 1));
                    self.all.push(Part {
                        library,
                        namespace,
                        first_link: (from, at),
                    });
                }
            }
            from += 1;
        }
    }

    /// The position of the document that a file becomes when it is offered a namespace.
    pub(in crate::schema) fn position(&self, file: FileId, namespace: &SmolStr) -> Option<usize> {
        self.positions.get(&Offer(file, namespace.clone())).copied()
    }

    /// Follows the links of one of the parts, as if that were a schema by itself.
    pub fn of_part(&self, part: &Part) -> Self {
        let root = part.library.root.node();
        self.files.parts(root, Some(&part.namespace))
    }
}

impl Link {
    /// The namespace that the linked file takes if it declares none.
    fn offer(&self, includer: &SmolStr) -> SmolStr {
        match self.kind {
            LinkKind::Include => includer.clone(),
            LinkKind::Import => SmolStr::default(),
            LinkKind::XSchema => self.written.clone(),
        }
    }
}

pub(super) fn declared_namespace(schema: Node<'_>) -> Option<&str> {
    if !xdr::is_schema(schema) {
        return schema.value("targetNamespace");
    }
    let target = schema.attribute(ns::XML_SQL, "target-namespace")?;
    Some(target.value().trim()).filter(|uri| !uri.is_empty())
}
