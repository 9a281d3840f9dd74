//! Connects the files of a run: links, includes, the schemas of templates, and query files.

use rustc_hash::FxHashSet;

use super::{Site, SiteFile};
use crate::diagnostics::{FileKind, Finding, rules};
use crate::input::paths;
use crate::input::source::Source;
use crate::options::Options;
use crate::query::xpath::Query;
use crate::schema::xdr;
use crate::site::find::Entry;
use crate::site::template::Reference;

impl Site {
    /// Gives each linked schema its namespace. One that lies beside or below a named file joins the run.
    pub(super) fn follow_links(&mut self, at: usize, options: &Options) {
        for uri in std::mem::take(&mut self.files[at].recognised.links) {
            let (user, location) = (&self.files[at], &uri[xdr::LINK_SCHEME.len()..]);
            // The reader reports a link that leads nowhere.
            let Some(path) = paths::beside(&user.path, location)
                .and_then(|path| paths::find(&path))
                .filter(|path| path.is_file())
            else {
                continue;
            };
            let relative = paths::normalize(
                &user
                    .relative
                    .with_file_name(paths::relative(&user.path, &path)),
            );
            let known = self.find(&path);
            if known.is_none() && relative.starts_with("..") {
                let message = format!(
                    "the linked schema {location} is outside the folders of this run, so it gets no XSD to import"
                );
                let finding = rules::UNRESOLVED_SCHEMA.in_file(
                    &user.path,
                    message,
                    "name a folder that holds both schemas",
                );
                self.files[at].recognised.findings.push(finding);
                continue;
            }
            let target = known.unwrap_or_else(|| {
                self.positions.insert(paths::fold(&path), self.files.len());
                self.files.push(SiteFile::new(
                    Entry {
                        path,
                        relative,
                        named: false,
                        obstacle: None,
                    },
                    options,
                ));
                self.files.len() - 1
            });
            self.connect(at, target);
            let first = self.files[target]
                .namespace
                .get_or_insert_with(|| uri.clone())
                .clone();
            if first != uri {
                let message = format!(
                    "{uri} is linked elsewhere as {first}, and an XSD can have only one namespace"
                );
                let finding = rules::UNRESOLVED_SCHEMA.in_file(
                    &self.files[at].path,
                    message,
                    "spell the link alike everywhere",
                );
                self.files[at].recognised.findings.push(finding);
            }
        }
    }

    pub(super) fn follow_includes(&mut self, at: usize) {
        for path in std::mem::take(&mut self.files[at].recognised.includes) {
            if let Some(included) = self.find(&path) {
                self.connect(at, included);
            }
        }
    }

    /// An XSD that includes this one and is not included by it, if no template uses this one on its own.
    pub fn includer(&self, item: &SiteFile) -> Option<&SiteFile> {
        let below = self.reached(item.uses.clone());
        let alone = item
            .used_by
            .iter()
            .any(|user| self.files[*user].is_template());
        let outer = item
            .used_by
            .iter()
            .filter(|user| !alone && !below.contains(user));
        outer
            .map(|user| &self.files[*user])
            .find(|user| user.kind() == FileKind::Xsd)
    }

    pub(super) fn resolve_references(&mut self, at: usize) {
        let mut findings = Vec::new();
        let item = &self.files[at];
        let targets: Vec<_> = item
            .references()
            .iter()
            .map(|reference| self.resolve(item, reference, &mut findings))
            .collect();
        for (position, target) in targets
            .iter()
            .enumerate()
            .filter_map(|(position, target)| Some((position, (*target)?)))
        {
            let usage = self.files[at].references()[position].usage.clone();
            self.files[target].usage.extend(&usage);
            self.connect(at, target);
        }
        self.files[at].targets = targets;
        self.files[at].recognised.findings.append(&mut findings);
    }

    fn resolve(
        &self,
        template: &SiteFile,
        reference: &Reference,
        findings: &mut Vec<Finding>,
    ) -> Option<usize> {
        let written = reference.written.as_str();
        let mut unresolved = |cause: &str, help: String| {
            findings.push(rules::UNRESOLVED_SCHEMA.at(
                &reference.span,
                format!("the schema {written} {cause}"),
                help,
            ));
            None
        };
        if let Some(id) = written.strip_prefix('#') {
            let declared = template
                .recognised
                .inline_ids
                .iter()
                .any(|known| known == id);
            return if declared {
                None
            } else {
                unresolved(
                    "is not in this template",
                    format!("give an inline schema the id {id}"),
                )
            };
        }
        let name = |at: usize| paths::display(&self.files[at].relative);
        let Some(path) = paths::beside(&template.path, written) else {
            return match self.by_tail(written)[..] {
                [only] => {
                    let (message, help) = (
                        format!("the absolute path {written} was taken for {}", name(only)),
                        "a relative path would survive a move",
                    );
                    findings.push(rules::ABSOLUTE_SCHEMA_PATH.at(&reference.span, message, help));
                    Some(only)
                }
                [first, second, ..] => unresolved(
                    &format!("could be {} or {}", name(first), name(second)),
                    "write a relative path".into(),
                ),
                [] => unresolved(
                    "matches no schema of this run",
                    "add its folder to the run; nothing is fetched from a network".into(),
                ),
            };
        };
        match self.find(&path) {
            Some(at) if matches!(self.files[at].kind(), FileKind::Xdr | FileKind::Xsd) => Some(at),
            Some(_) => unresolved("is not a readable schema", "name an XDR or XSD file".into()),
            None if paths::find(&path).is_some() => unresolved(
                "is outside the paths of this run",
                "name a folder that holds the template and its schema".into(),
            ),
            None => {
                let help = self.by_tail(written).first().map(|at| {
                    format!(
                        "did you mean {}?",
                        paths::relative(&template.path, &self.files[*at].path)
                    )
                });
                unresolved(
                    "does not exist",
                    help.unwrap_or("paths are relative to the template's folder".into()),
                )
            }
        }
    }

    /// A linked schema is part of the view of the one that links to it, so it must be converted as a mapping too.
    pub(super) fn mark_mappings(&mut self) {
        let maps = |item: &SiteFile| {
            item.is_template()
                || item.recognised.links_from_mapping
                || !item.usage.queries.is_empty()
        };
        let used = self
            .files
            .iter()
            .filter(|item| maps(item))
            .flat_map(|item| item.uses.clone())
            .collect();
        for at in self.reached(used) {
            self.files[at].serves_mapping = true;
        }
    }

    /// Some files and all that they use, directly or not.
    fn reached(&self, mut pending: Vec<usize>) -> FxHashSet<usize> {
        let mut reached = FxHashSet::default();
        while let Some(at) = pending.pop() {
            if reached.insert(at) {
                pending.extend(&self.files[at].uses);
            }
        }
        reached
    }

    /// `NAME.xpath` holds queries for the schema `NAME` beside it.
    pub(super) fn attach_query_files(&mut self, options: &Options) {
        let any_listed = self
            .files
            .iter()
            .any(|item| item.kind() == FileKind::Queries);
        for at in 0..self.files.len() {
            let item = &self.files[at];
            if !matches!(item.kind(), FileKind::Xdr | FileKind::Xsd) || !(any_listed || item.named)
            {
                continue;
            }
            let path = item.path.with_extension("xpath");
            let listed = self.find(&path);
            let beside = || {
                [path.clone(), path.with_extension("XPATH")]
                    .into_iter()
                    .find(|path| item.named && path.is_file())
            };
            let Some(path) = listed
                .map(|list| self.files[list].path.clone())
                .or_else(beside)
            else {
                continue;
            };
            let item = &mut self.files[at];
            match Source::read(&path) {
                Ok(source) => {
                    item.recognised
                        .findings
                        .extend(Finding::encoding_doubt(&source));
                    item.usage
                        .queries
                        .splice(0..0, Query::list(&source, options));
                }
                Err(cause) => item
                    .recognised
                    .findings
                    .push(Finding::unreadable(&path, &cause)),
            }
            // A list of queries is no user of the schema: it would hide that nothing else is.
            listed
                .into_iter()
                .for_each(|list| self.files[list].uses.push(at));
        }
    }
}
