//! The files of a run: what each is, and which names which.

pub mod assemble;
pub mod callers;
pub mod changes;
pub mod counterparts;
mod exclude;
mod file;
mod find;
pub mod flag_queries;
mod index;
mod layout;
mod links;
pub mod outputs;
mod parallel;
pub mod recognise;
pub mod rewrite;
pub mod template;
pub mod write;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use file::SiteFile;
use find::{Entry, Listing, walk};
use index::TailIndex;
pub use links::reached;
pub use parallel::parallel;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::{Error, FileKind, FileReport, rules};
use crate::input::paths;
use crate::options::Options;
use crate::schema::Files;

pub struct Site {
    pub files: Vec<SiteFile>,
    /// What has been read of them, and of the files outside the site that they load.
    pub loaded: Files,
    /// The files that were not searched for callers, being no text, too large or unreadable.
    pub unsearched: Vec<usize>,
    /// The patterns of `--exclude` that left nothing out.
    pub idle_exclusions: Vec<String>,
    /// The current folder. With it, an absolute and a relative path to one file meet.
    here: PathBuf,
    /// The files of each folded path. Names that differ only in case can coexist, except on
    /// Windows.
    by_path: FxHashMap<String, Vec<usize>>,
    /// The schemas. Most runs never ask for one by the end of its path.
    by_tail: OnceLock<TailIndex>,
    /// Each file that uses another, with that other.
    connections: FxHashSet<(usize, usize)>,
}

impl Site {
    /// Finds, sorts and connects the files under `roots`, leaving out the folder `except`.
    pub fn survey(
        roots: &[impl AsRef<Path>],
        except: Option<&Path>,
        options: &Options,
    ) -> Result<Self, Error> {
        let listing = walk(roots, except, None, &options.exclude)?;
        Ok(Self::of(listing, options))
    }

    /// The survey for a request about one file, which comes first. Nothing is excluded.
    pub fn of_file(path: &Path, options: &Options) -> Result<Self, Error> {
        Ok(Self::of(walk(&[path], None, None, &[])?, options))
    }

    /// The survey for a conversion into `out`, with what is wrong in mirroring the files there.
    pub fn survey_for_output(
        roots: &[impl AsRef<Path>],
        out: &Path,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut listing = walk(roots, Some(out), options.base.as_deref(), &options.exclude)?;
        if let Some(out) = listing.excepted.take() {
            let hidden = layout::hidden_schemas(&out, &listing.entries, options)?;
            listing.entries.extend(hidden);
        }
        let mut site = Self::of(listing, options);
        layout::check_moves(&mut site.files, &site.here);
        for item in &mut site.files {
            item.check_idle_xsd();
        }
        Ok(site)
    }

    fn of(listing: Listing, options: &Options) -> Self {
        // Every file has its row before any link is resolved.
        let loaded = Files::default();
        let entries = listing.entries.into_iter();
        let entries = entries.map(|entry| (loaded.file(&entry.path), entry));
        let recognise = |(file, entry)| SiteFile::new(entry, file, &loaded, options);
        let mut site = Self {
            files: parallel(entries.collect(), recognise),
            loaded,
            unsearched: Vec::new(),
            idle_exclusions: listing.exclusions.idle(&listing.excluded),
            here: std::env::current_dir().unwrap_or_default(),
            by_path: FxHashMap::default(),
            by_tail: OnceLock::new(),
            connections: FxHashSet::default(),
        };
        for at in 0..site.files.len() {
            site.index(at);
        }
        // Following a link can add a file.
        let mut at = 0;
        while at < site.files.len() {
            site.follow_links(at, options);
            site.resolve_references(at);
            at += 1;
        }
        site.attach_query_files(options);
        site.note_idle_query_files(options);
        site.find_callers(&listing.excluded, options);
        site.mark_mappings();
        site
    }

    /// A list of queries with no schema beside it would otherwise seem to have been checked.
    fn note_idle_query_files(&mut self, options: &Options) {
        let by_flag = options.query_files.iter();
        let by_flag: FxHashSet<_> = by_flag.filter_map(|path| self.find(path)).collect();
        for (at, item) in self.files.iter_mut().enumerate() {
            if item.kind() == FileKind::Queries && item.uses.is_empty() && !by_flag.contains(&at) {
                let message = "there is no schema of this name beside these queries, so they are not verified";
                let help = "give the file the same name as its schema, or pass it with --queries";
                let note = rules::FILE_SKIPPED.in_file(&item.path, message, help);
                item.recognised.findings.push(note.case("idle-queries"));
            }
        }
    }

    /// Takes in a file that was not under the named paths, and returns its position.
    fn add(&mut self, entry: Entry, options: &Options) -> usize {
        let at = self.files.len();
        let file = self.loaded.file(&entry.path);
        let item = SiteFile::new(entry, file, &self.loaded, options);
        self.files.push(item);
        self.index(at);
        at
    }

    pub fn connect(&mut self, user: usize, used: usize) {
        if user != used && self.connections.insert((user, used)) {
            self.files[user].uses.push(used);
            self.files[used].used_by.push(user);
        }
    }

    /// A report that holds what the survey found about a file.
    pub fn report(&self, at: usize) -> FileReport {
        let item = &self.files[at];
        let name = |at: &usize| paths::display(&self.files[*at].path);
        let mut report = FileReport::new(name(&at), paths::display(&item.relative), item.kind());
        report.uses = item.uses.iter().map(name).collect();
        report.used_by = item.used_by.iter().map(name).collect();
        report.findings.clone_from(&item.recognised.findings);
        report
    }
}
