//! Finds which file a path in code means: a schema, a template, or another file of that name.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::mention::NamedFile;
use super::names::KnownNames;
use super::role::Role;
use crate::input::paths;
use crate::site::index::TailIndex;
use crate::site::{Site, SiteFile};

pub struct Resolver<'s> {
    site: &'s Site,
    pub names: KnownNames,
    templates: TailIndex,
    /// The files that are not schemas, though a schema has their name.
    namesakes: TailIndex,
    /// The names of the files that `--exclude` left out, in lower case.
    excluded: FxHashSet<String>,
}

pub fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().to_lowercase()
}

impl<'s> Resolver<'s> {
    pub fn new(site: &'s Site, excluded: &[impl AsRef<Path>]) -> Self {
        let mut templates = TailIndex::default();
        let mut namesakes = TailIndex::default();
        for (at, item) in site.files.iter().enumerate() {
            if item.is_template() {
                templates.insert(&item.path, at);
            }
            if !item.is_schema() && site.schema_tails().longest(&file_name(&item.path)).1 > 0 {
                namesakes.insert(&item.path, at);
            }
        }
        let is_wanted = |item: &&SiteFile| item.is_schema() || item.is_template();
        let wanted = site.files.iter().filter(is_wanted);
        Self {
            site,
            names: KnownNames::new(wanted.map(|item| file_name(&item.path))),
            templates,
            namesakes,
            excluded: excluded.iter().map(|it| file_name(it.as_ref())).collect(),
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

    /// `None` if the path is not a schema's.
    pub fn schema(&self, caller: &Path, written: &str, role: Role) -> Option<NamedFile> {
        let name = paths::segments(written).next_back()?;
        let is_xdr = paths::has_extension(name.as_ref(), &["xdr"]);
        // Data, templates and schemas of both dialects are all commonly named `.xml`.
        let could_be_data = !is_xdr && !paths::has_extension(name.as_ref(), &["xsd"]);
        let is_given_as_schema = role >= Role::Validation;
        if role == Role::Data || (role == Role::CalledData && could_be_data) {
            return None;
        }
        let beside = self.beside(caller, written);
        if let Some(at) = beside
            && self.site.files[at].is_schema()
        {
            return Some(NamedFile::Schemas(vec![at]));
        }
        let (schemas, shared) = self.site.schema_tails().longest(written);
        if schemas.is_empty() {
            let is_schema = is_xdr || role.is_for_sqlxml();
            return (is_schema && beside.is_none()).then(|| self.absent(caller, written, name));
        }
        if could_be_data && !is_given_as_schema {
            let folders = paths::segments(written).rev().skip(1);
            let has_folder = folders.take(1).any(|folder| folder != "..");
            let is_elsewhere = has_folder && shared == 1;
            let (_, rival) = self.namesakes.longest(written);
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
        if let [only] = schemas {
            return vec![*only];
        }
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

    fn absent(&self, caller: &Path, written: &str, name: &str) -> NamedFile {
        let is_excluded = |name: &str| self.excluded.contains(&name.to_lowercase());
        let is_outside = is_excluded(name)
            || paths::segments(written).any(is_excluded)
            || written.contains("://")
            || paths::beside(caller, written).is_some_and(|path| path.is_file());
        if is_outside {
            NamedFile::Outside
        } else {
            NamedFile::Missing
        }
    }
}
