//! Connects the files of a run: links, includes, the schemas of templates, and query files.

use std::hash::Hash;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{Site, SiteFile};
use crate::diagnostics::{FileKind, Finding, rules};
use crate::input::paths;
use crate::input::source::Source;
use crate::options::Options;
use crate::query::xpath::Query;
use crate::schema::{Link, LinkKind};
use crate::site::find::Entry;
use crate::site::template::Reference;

/// The file that a template's reference names, and what is wrong with the reference.
type Resolved = (Option<usize>, Option<Finding>);

impl Site {
    /// Connects a file to those that its schemas load.
    pub(super) fn follow_links(&mut self, at: usize, options: &Options) {
        for link in self.files[at].recognised.links.clone() {
            let Some(target) = self.linked_file(at, &link, options) else {
                continue;
            };
            if at != target && !self.connections.contains(&(at, target)) {
                self.connect(at, target);
                self.files[at].loads.push(target);
                self.files[target].loader_count += 1;
            }
            if link.kind == LinkKind::XSchema {
                let namespace = &mut self.files[target].namespace;
                namespace.get_or_insert_with(|| link.written.into());
            }
        }
    }

    /// The file of the run that a link leads to. XDR that is beside or below a named file joins
    /// the run. The reader reports a link that leads nowhere, and a conversion one that leads out
    /// of the run.
    fn linked_file(&mut self, at: usize, link: &Link, options: &Options) -> Option<usize> {
        let path = self.loaded.get(link.file).path.clone();
        if let Some(known) = self.find(&path) {
            return Some(known);
        }
        let user = &self.files[at];
        let from_user = paths::relative(&user.path, &path);
        let relative = paths::normalize(&user.relative.with_file_name(from_user));
        if link.kind != LinkKind::XSchema || relative.starts_with("..") || !path.is_file() {
            return None;
        }
        let entry = Entry {
            path,
            relative,
            named: false,
            obstacle: None,
        };
        Some(self.add(entry, options))
    }

    /// For each file, whether it is only a library, and one of the schemas that `counts` loads it,
    /// directly or not. Whatever is true of it then shows in that schema.
    pub fn libraries_of(&self, counts: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut pending = Vec::new();
        for (at, item) in self.files.iter().enumerate() {
            if !item.is_only_library() && counts(at) {
                pending.extend(&item.loads);
            }
        }
        let reached = self.reached(pending);
        let is_library = |at: usize| reached.contains(&at) && self.files[at].is_only_library();
        (0..self.files.len()).map(is_library).collect()
    }

    /// An included XSD that is not used by itself may refer to what its includer declares. That
    /// file's report has the references that truly dangle.
    pub fn excuse_part(&self, item: &SiteFile, findings: &mut Vec<Finding>) {
        let dangles = |finding: &Finding| finding.rule == rules::DANGLING_REFERENCE.id;
        if item.usage.is_certain() || !findings.iter().any(dangles) {
            return;
        }
        let below = self.reached(item.uses.clone());
        let outer = item.used_by.iter().filter(|at| !below.contains(at));
        let mut users = outer.map(|at| &self.files[*at]);
        if let Some(whole) = users.find(|user| user.kind() == FileKind::Xsd) {
            findings.retain(|finding| !dangles(finding));
            let whole = paths::display(&whole.relative);
            let message = format!("this file is checked only as part of {whole}");
            let finding = rules::FILE_SKIPPED.in_file(&item.path, message, "nothing to do");
            findings.push(finding.about([whole]).case("included"));
        }
    }

    pub(super) fn resolve_references(&mut self, at: usize) {
        let Some(mut template) = self.files[at].recognised.template.take() else {
            return;
        };
        for reference in &mut template.references {
            let (target, finding) = self.resolve(&self.files[at], reference);
            self.files[at].recognised.findings.extend(finding);
            reference.target = target;
            if let Some(target) = target {
                self.files[target].usage.extend(&reference.usage);
                self.connect(at, target);
            }
        }
        self.files[at].recognised.template = Some(template);
    }

    fn resolve(&self, template: &SiteFile, reference: &Reference) -> Resolved {
        let written = reference.written.as_str();
        if let Some(id) = reference.inline() {
            let is_missing = !template.recognised.inline_ids.contains(&id.into());
            let help = format!("give an inline schema the id {id}");
            let error = || unresolved(reference, "is not in this template", &help);
            return (None, is_missing.then(|| error().case("no-inline-schema")));
        }
        let Some(path) = paths::beside(&template.path, written) else {
            return self.resolve_absolute(reference);
        };
        let finding = match self.find(&path) {
            Some(at) if self.files[at].is_schema() => return (Some(at), None),
            Some(_) => {
                let help = "name an XDR or XSD file";
                unresolved(reference, "is not a readable schema", help).case("not-readable")
            }
            None if exists_unlisted(template, written, &path) => {
                let help = "name a folder that holds the template and its schema";
                unresolved(reference, "is outside the paths of this run", help).case("outside")
            }
            None => {
                let help = match self.by_tail(written).first() {
                    Some(at) => {
                        let near = paths::relative(&template.path, &self.files[*at].path);
                        format!("did you mean {near}?")
                    }
                    None => "paths are relative to the template's folder".into(),
                };
                unresolved(reference, "does not exist", &help).case("missing")
            }
        };
        (None, Some(finding))
    }

    /// The schema whose path ends most like an absolute one.
    fn resolve_absolute(&self, reference: &Reference) -> Resolved {
        let written = reference.written.as_str();
        let name = |at: usize| paths::display(&self.files[at].relative);
        match self.by_tail(written)[..] {
            [only] => {
                let taken = name(only);
                let message = format!("the absolute path {written} is assumed to mean {taken}");
                let help = "use a relative path, which keeps working if the site moves";
                let finding = rules::ABSOLUTE_SCHEMA_PATH.at(&reference.span, message, help);
                (Some(only), Some(finding.about([written, &taken])))
            }
            [first, second, ..] => {
                let names = [name(first), name(second)];
                let cause = format!("could be {}", names.join(" or "));
                let finding = unresolved(reference, &cause, "write a relative path");
                (None, Some(finding.about(names).case("ambiguous")))
            }
            [] => {
                let help = "add its folder to the run; nothing is fetched from a network";
                let finding = unresolved(reference, "matches no schema of this run", help);
                (None, Some(finding.case("no-match")))
            }
        }
    }

    /// A linked schema is part of the view of the one that links to it, so it must be converted as
    /// a mapping too.
    pub(super) fn mark_mappings(&mut self) {
        let mut used = Vec::new();
        for item in &self.files {
            let maps = item.is_template()
                || item.recognised.links_from_mapping
                || item.usage.named_for_sqlxml
                || item.usage.is_read();
            if maps {
                used.extend(&item.uses);
            }
        }
        for at in self.reached(used) {
            self.files[at].serves_mapping = true;
        }
    }

    /// Some files and all that they use, directly or not.
    pub fn reached(&self, files: Vec<usize>) -> FxHashSet<usize> {
        reached(files, |at| Some(&self.files[*at].uses))
    }

    /// `NAME.xpath` holds queries for the schema `NAME` beside it.
    pub(super) fn attach_query_files(&mut self, options: &Options) {
        let is_list = |item: &SiteFile| item.kind() == FileKind::Queries;
        let any_listed = self.files.iter().any(is_list);
        for at in 0..self.files.len() {
            let item = &self.files[at];
            if !item.is_schema() || !(any_listed || item.named) {
                continue;
            }
            let path = match self.find(&item.path.with_extension("xpath")) {
                Some(list) => {
                    // A list of queries is not a user of the schema: it would hide that nothing
                    // else is.
                    self.files[list].uses.push(at);
                    Some(self.files[list].path.clone())
                }
                None if item.named => unlisted_query_file(item),
                None => None,
            };
            let Some(path) = path else { continue };
            let item = &mut self.files[at];
            let findings = &mut item.recognised.findings;
            match Source::read(&path) {
                Ok(source) => {
                    findings.extend(Finding::guessed_encoding(&source));
                    let queries = Query::list(&source, options);
                    item.usage.queries.splice(0..0, queries);
                }
                Err(cause) => findings.push(Finding::unreadable(&path, &cause)),
            }
        }
    }
}

/// Some files, and all that their `links` lead to, directly or not.
pub fn reached<'a, T: Clone + Eq + Hash + 'a>(
    mut pending: Vec<T>,
    links: impl Fn(&T) -> Option<&'a Vec<T>>,
) -> FxHashSet<T> {
    let mut reached = FxHashSet::default();
    while let Some(file) = pending.pop() {
        if reached.insert(file.clone()) {
            pending.extend(links(&file).into_iter().flatten().cloned());
        }
    }
    reached
}

/// Whether there is a file at the `path` that a template has `written`, though the run does not
/// list it.
fn exists_unlisted(template: &SiteFile, written: &str, path: &Path) -> bool {
    // Trying other letter cases means listing folders, which the run has done for those that were
    // named.
    let below_root =
        paths::beside(&template.relative, written).is_some_and(|path| !path.starts_with(".."));
    if below_root && !template.named {
        path.exists()
    } else {
        paths::find(path).is_some()
    }
}

/// The query file beside a schema that was named on its own.
fn unlisted_query_file(schema: &SiteFile) -> Option<PathBuf> {
    let spellings = ["xpath", "XPATH"].map(|extension| schema.path.with_extension(extension));
    spellings.into_iter().find(|path| path.is_file())
}

fn unresolved(reference: &Reference, cause: &str, help: &str) -> Finding {
    let written = &reference.written;
    let message = format!("the schema {written} {cause}");
    let finding = rules::UNRESOLVED_SCHEMA.at(&reference.span, message, help);
    finding.about([written])
}
