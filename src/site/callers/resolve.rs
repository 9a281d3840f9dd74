//! Finds which file a path in code means: a schema, a template, or another file of that name.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::mention::{Form, Mention, NamedFile};
use super::names::KnownNames;
use super::role::{Role, ends_with};
use super::tie::Entries;
use crate::input::paths;
use crate::options::Options;
use crate::site::Site;
use crate::site::index::TailIndex;

/// What the scans of all files look up.
pub struct Resolver<'s> {
    site: &'s Site,
    pub options: &'s Options,
    pub entries: Entries<'s>,
    pub names: KnownNames,
    templates: TailIndex,
    /// The files that are not schemas, though a schema has their name.
    lookalikes: TailIndex,
    /// The names of the files that `--exclude` left out, in lower case.
    excluded: FxHashSet<String>,
}

pub fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().to_lowercase()
}

impl<'s> Resolver<'s> {
    pub fn new(site: &'s Site, excluded: &[PathBuf], options: &'s Options) -> Self {
        let mut names = FxHashSet::default();
        let mut templates = TailIndex::default();
        let mut lookalikes = TailIndex::default();
        for (at, item) in site.files.iter().enumerate() {
            let name = file_name(&item.path);
            if item.is_template() {
                templates.insert(&item.path, at);
            }
            if !item.is_schema() && !site.by_tail(&name).is_empty() {
                lookalikes.insert(&item.path, at);
            }
            if item.is_schema() || item.is_template() {
                names.insert(name);
            }
        }
        Self {
            site,
            options,
            entries: Entries::new(site),
            names: KnownNames::new(names),
            templates,
            lookalikes,
            excluded: excluded.iter().map(|it| file_name(it)).collect(),
        }
    }

    /// How many names at the end of a written path fit some schema or template.
    pub fn fit(&self, written: &str) -> usize {
        let (_, schema) = self.site.schema_tails().longest(written);
        schema.max(self.templates.longest(written).1)
    }

    fn beside(&self, caller: &Path, written: &str) -> Option<usize> {
        self.site.find(&paths::beside(caller, written)?)
    }

    pub fn template(&self, caller: &Path, written: &str) -> Option<usize> {
        match self.beside(caller, written) {
            Some(at) => self.site.files[at].is_template().then_some(at),
            None => self.templates.longest(written).0.first().copied(),
        }
    }

    /// The file that a path leads to, if it is taken for a schema's.
    pub fn schema(&self, mention: &Mention) -> Option<NamedFile> {
        let caller = &mention.span.source.path;
        let written = &mention.written;
        let role = match mention.form {
            Form::Namespace => Role::Validation,
            _ => mention.role(),
        };
        if mention.target == NamedFile::Unknown {
            let is_schema = ends_with(written, ".xdr") && role != Role::Data;
            return is_schema.then_some(NamedFile::Unknown);
        }
        let name = paths::segments(written).next_back()?;
        let is_xdr = paths::has_extension(name.as_ref(), &["xdr"]);
        // Data, templates and schemas of both dialects are all commonly named `.xml`.
        let could_be_data = !is_xdr && !paths::has_extension(name.as_ref(), &["xsd"]);
        if role == Role::Data || (role == Role::CalledData && could_be_data) {
            return None;
        }
        let beside = self.beside(caller, written);
        if let Some(at) = beside.filter(|at| self.site.files[*at].is_schema()) {
            return Some(NamedFile::Schemas(vec![at]));
        }
        let (schemas, shared) = self.site.schema_tails().longest(written);
        if schemas.is_empty() {
            let is_schema = is_xdr || role.is_for_sqlxml();
            return (is_schema && beside.is_none()).then(|| self.absent(caller, written));
        }
        if could_be_data && !mention.has_clear_role() {
            let folder = paths::segments(written).nth_back(1);
            let is_elsewhere = folder.is_some_and(|folder| folder != "..") && shared == 1;
            let (_, rival) = self.lookalikes.longest(written);
            let is_likely = match role {
                Role::CalledSchema => rival <= shared,
                _ => beside.is_none() && !is_elsewhere && rival < shared,
            };
            if !is_likely {
                return None;
            }
        }
        Some(NamedFile::Schemas(self.nearest(caller, schemas)))
    }

    /// Of schemas that fit alike, those in the smallest folder that holds the caller too: each
    /// application has its own.
    fn nearest(&self, caller: &Path, schemas: &[usize]) -> Vec<usize> {
        // Files are in the order of their paths, so those of one folder are adjacent.
        let path = |at: &usize| self.site.files[*at].path.as_os_str().as_encoded_bytes();
        for folder in caller.ancestors().skip(1) {
            let folder = folder.join("");
            let folder = folder.as_os_str().as_encoded_bytes();
            let from = &schemas[schemas.partition_point(|at| path(at) < folder)..];
            let inside = &from[..from.partition_point(|at| path(at).starts_with(folder))];
            if !inside.is_empty() {
                return inside.to_vec();
            }
        }
        schemas.to_vec()
    }

    fn absent(&self, caller: &Path, written: &str) -> NamedFile {
        let is_excluded = |name: &str| self.excluded.contains(&name.to_lowercase());
        let is_outside = paths::segments(written).any(is_excluded)
            || written.contains("://")
            || paths::beside(caller, written).is_some_and(|path| path.is_file());
        if is_outside {
            NamedFile::Outside
        } else {
            NamedFile::Missing
        }
    }
}
