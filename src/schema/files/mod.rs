//! The one table of the files that a run has loaded. Whoever needs a file's text, its tree or what
//! it links to gets that here.

mod links;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

pub use links::{Link, LinkKind, Part, Parts};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::sharing::lock;
use super::{is_schema, xdr, xsd};
use crate::diagnostics::Finding;
use crate::input::source::{Source, Unreadable};
use crate::input::xml::{OwnedNode, XmlFile};
use crate::input::{limits, paths};

/// A text of this size is held whatever the budget.
const SMALL_BYTES: usize = 4096;
/// About how many times larger than its text a tree is.
const TREE_TO_TEXT: usize = 7;

#[derive(Default)]
pub struct Files {
    table: Mutex<Table>,
    /// Whether it has only the texts that it was given, and never looks at the disk.
    is_in_memory: bool,
    held_bytes: AtomicUsize,
}

#[derive(Default)]
struct Table {
    rows: Vec<Arc<LoadedFile>>,
    /// By each path that has led to the file.
    ids: FxHashMap<PathBuf, FileId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(usize);

pub struct LoadedFile {
    pub id: FileId,
    pub path: PathBuf,
    held: Mutex<Held>,
    /// Whether some schema links to it. Only then does its tree outlive its own turn.
    is_linked: AtomicBool,
    library: OnceLock<Loaded>,
}

#[derive(Default)]
struct Held {
    text: Option<Arc<Source>>,
    tree: Option<Arc<XmlFile>>,
}

/// A schema file that others load, with what each reader has made of it. All of that follows from
/// the files alone, so it makes no difference who asks first.
pub struct Library {
    pub file: FileId,
    pub root: OwnedNode,
    pub(super) links: Arc<[Link]>,
    /// The target namespace that it declares.
    namespace: Option<SmolStr>,
    pub(super) xdr: xdr::Shared,
    pub(super) xsd: xsd::Shared,
}

type Loaded = Result<Arc<Library>, Unloaded>;

/// Why a link gives no schema.
#[derive(Clone)]
pub enum Unloaded {
    Unreadable(String),
    IllFormed(Box<Finding>),
    /// It is not a schema, or it is in the other dialect.
    NoSchema,
    TooDeep,
}

impl Files {
    /// A table of files that are not on the disk, or not yet.
    pub fn in_memory() -> Self {
        Self {
            is_in_memory: true,
            ..Self::default()
        }
    }

    /// Makes a text the content of the file at its path.
    pub fn insert(&self, source: Arc<Source>) {
        let file = self.file(&source.path);
        lock(&file.held).text = Some(source);
    }

    /// The file that is spelled exactly this way.
    pub fn file(&self, path: &Path) -> Arc<LoadedFile> {
        let mut table = lock(&self.table);
        let next = FileId(table.rows.len());
        let id = *table.ids.entry(paths::key(path)).or_insert(next);
        if id == next {
            table.rows.push(Arc::new(LoadedFile {
                id,
                path: path.to_owned(),
                held: Mutex::default(),
                is_linked: AtomicBool::new(false),
                library: OnceLock::new(),
            }));
        }
        Arc::clone(&table.rows[id.0])
    }

    pub fn get(&self, id: FileId) -> Arc<LoadedFile> {
        Arc::clone(&lock(&self.table).rows[id.0])
    }

    fn known(&self, path: &Path) -> Option<FileId> {
        lock(&self.table).ids.get(&paths::key(path)).copied()
    }

    /// The file that a link's path leads to, in any letter case.
    pub(super) fn resolve(&self, path: &Path) -> FileId {
        let file = match self.known(path) {
            Some(id) => self.get(id),
            None if self.is_in_memory => self.file(path),
            None => {
                let file = self.file(paths::find(path).as_deref().unwrap_or(path));
                lock(&self.table).ids.insert(paths::key(path), file.id);
                file
            }
        };
        file.is_linked.store(true, Ordering::Relaxed);
        file.id
    }

    /// Holds what a first look at a file has read, as far as the budget allows.
    pub fn hold(&self, file: &LoadedFile, text: Arc<Source>, tree: Option<Arc<XmlFile>>) {
        let size = text.text.len();
        let mut held = lock(&file.held);
        if size < SMALL_BYTES || self.has_room_for(size) {
            held.text = Some(text);
        }
        if tree.is_some() && self.has_room_for(size * TREE_TO_TEXT) {
            held.tree = tree;
        }
    }

    fn has_room_for(&self, bytes: usize) -> bool {
        let add = |held: usize| Some(held + bytes).filter(|sum| *sum <= limits::HELD_BYTES);
        let order = Ordering::Relaxed;
        self.held_bytes.fetch_update(order, order, add).is_ok()
    }

    /// A file as a schema for others to load.
    fn library(&self, id: FileId) -> Loaded {
        let file = self.get(id);
        let load = || {
            if self.is_in_memory && lock(&file.held).text.is_none() {
                let cause = "the linked schema could not be converted";
                return Err(Unloaded::Unreadable(cause.into()));
            }
            let unreadable = |cause: Unreadable| Unloaded::Unreadable(cause.to_string());
            let xml = file.parse().map_err(unreadable)?;
            let xml = xml.map_err(Unloaded::IllFormed)?;
            let root = xml.document().top().elements().find(|it| is_schema(*it));
            let root = root.ok_or(Unloaded::NoSchema)?;
            Ok(Arc::new(Library {
                file: id,
                links: self.links(root).into(),
                namespace: links::declared_namespace(root).map(SmolStr::from),
                root: xml.keep(root),
                xdr: xdr::Shared::default(),
                xsd: xsd::Shared::default(),
            }))
        };
        file.library.get_or_init(load).clone()
    }
}

impl LoadedFile {
    pub fn text(&self) -> Result<Arc<Source>, Unreadable> {
        lock(&self.held).text(&self.path)
    }

    /// The file's tree. Unless a schema links to the file, the table lets go of it.
    pub fn open(&self) -> Result<Arc<XmlFile>, Box<Finding>> {
        let unreadable = |cause| Finding::unreadable(&self.path, &cause);
        self.parse().map_err(unreadable)?
    }

    /// The file's tree, leaving the table as it is.
    pub fn peek(&self) -> Option<Arc<XmlFile>> {
        let held = lock(&self.held);
        let parse = || XmlFile::parse(held.text(&self.path).ok()?).ok();
        held.tree.clone().or_else(parse)
    }

    fn parse(&self) -> Result<Result<Arc<XmlFile>, Box<Finding>>, Unreadable> {
        let mut held = lock(&self.held);
        let tree = match held.tree.take() {
            Some(tree) => Ok(tree),
            None => XmlFile::parse(held.text(&self.path)?),
        };
        if self.is_linked.load(Ordering::Relaxed) {
            held.tree = tree.as_ref().ok().cloned();
        }
        Ok(tree)
    }
}

impl Held {
    fn text(&self, path: &Path) -> Result<Arc<Source>, Unreadable> {
        match (&self.tree, &self.text) {
            (Some(tree), _) => Ok(Arc::clone(tree.document().source)),
            (None, Some(text)) => Ok(Arc::clone(text)),
            (None, None) => Source::read(path),
        }
    }
}

impl Library {
    pub fn source(&self) -> &Arc<Source> {
        self.root.node().document.source
    }
}
