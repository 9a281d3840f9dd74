//! The `verify` job.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::run::{Run, Subject, numbered};
use super::{Ticker, finish};
use crate::diagnostics::{
    Error, FileKind, FileReport, Finding, Job, Level, Report, Verdict, rules,
};
use crate::input::paths;
use crate::input::paths::xsd_path;
use crate::input::xml::Document;
use crate::options::Options;
use crate::schema::Model;
use crate::site::flag_queries::FlagQueries;
use crate::site::template::inline_id;
use crate::site::{Site, SiteFile, template};

/// Compares two schemas, or the schemas and templates of two folders. Either side may be XDR or XSD.
///
/// ```
/// use xdr2xsd::{Options, Verdict};
///
/// let mut options = Options::default();
/// options.queries.push("/Order[@Total > 100]".into());
/// let (old, new) = ("samples/schemas/orders.xdr", "golden/site/schemas/orders.xsd");
/// let report = xdr2xsd::verify(old.as_ref(), new.as_ref(), &options)?;
/// assert_eq!(report.files[0].verdict, Some(Verdict::Identical));
/// # Ok::<(), xdr2xsd::Error>(())
/// ```
pub fn verify(old: &Path, new: &Path, options: &Options) -> Result<Report, Error> {
    let (before, after) = (
        Site::survey(&[old], Some(new), options)?,
        Site::survey(&[new], Some(old), options)?,
    );
    let folders = old.is_dir();
    if folders != new.is_dir() {
        return Err(Error::path(
            new,
            "compare a file with a file, or a folder with a folder",
        ));
    }
    let flags = FlagQueries::new(options, !folders)?;
    let [old_run, new_run] = [&before, &after].map(|site| Run::new(site, &flags, options));
    let by_name: FxHashMap<_, _> = after
        .files
        .iter()
        .enumerate()
        .map(|(at, item)| (paths::fold(&item.relative), at))
        .collect();
    let converting = before.files.iter().any(|item| item.kind() == FileKind::Xdr);
    let has_xsd = |item: &SiteFile| by_name.contains_key(&paths::fold(&xsd_path(&item.relative)));
    let converted = folders
        && before
            .files
            .iter()
            .any(|item| item.kind() == FileKind::Xdr && has_xsd(item));
    let job = Verification {
        old: old_run,
        new: new_run,
        by_name,
        converting,
        converted,
    };

    let reported: Vec<_> = (0..before.files.len())
        .filter(|at| is_reported(&before.files[*at], folders))
        .collect();
    if reported.is_empty() {
        return Err(Error::path(old, "there is no schema or template here"));
    }
    let matched: FxHashSet<_> = reported
        .iter()
        .filter_map(|at| job.counterpart(*at))
        .collect();
    let mut files: Vec<_> = Ticker::new(options, reported.len())
        .each(reported, |at| job.file(at))
        .into_iter()
        .map(|(_, file)| file)
        .collect();
    for at in (0..after.files.len())
        .filter(|at| folders && !matched.contains(at) && after.files[*at].kind() == FileKind::Xsd)
    {
        let mut file = after.report(at);
        let (message, help) = (
            "only the new folder has this schema, so it was compared with nothing",
            "check it with `xdr2xsd audit`",
        );
        file.findings
            .push(rules::FILE_SKIPPED.in_file(&after.files[at].path, message, help));
        files.push(file);
    }
    files.extend(flags.leftovers());
    Ok(finish(Job::Verify, files, options))
}

fn is_comparable(item: &SiteFile) -> bool {
    item.is_template() || matches!(item.kind(), FileKind::Xdr | FileKind::Xsd | FileKind::Data)
}

fn is_reported(item: &SiteFile, folders: bool) -> bool {
    item.named || (folders && (is_comparable(item) || !item.recognised.findings.is_empty()))
}

fn other_changes(old: &SiteFile, new: &SiteFile) -> Option<Finding> {
    let [old, new] = [old, new].map(|item| {
        Document::parse_fragment(
            item.recognised
                .source
                .as_ref()
                .filter(|_| item.is_template())?,
        )
        .ok()
    });
    template::changed_markup(&old?, &new?)
}

struct Verification<'a> {
    old: Run<'a>,
    new: Run<'a>,
    /// The new files by their folded relative paths.
    by_name: FxHashMap<String, usize>,
    /// Whether the old side has XDR. If so, its XSD files need no counterpart, since `convert` does not copy them.
    converting: bool,
    /// Whether some of that XDR has an XSD on the new side.
    converted: bool,
}

impl Verification<'_> {
    fn counterpart(&self, at: usize) -> Option<usize> {
        let item = &self.old.site.files[at];
        let named = |path: PathBuf| self.by_name.get(&paths::fold(&path)).copied();
        match item.kind() {
            _ if item.named => self.new.site.files.iter().position(|other| other.named),
            FileKind::Xdr | FileKind::Data => {
                named(xsd_path(&item.relative)).or_else(|| named(item.relative.clone()))
            }
            _ => named(item.relative.clone()),
        }
    }

    fn file(&self, at: usize) -> FileReport {
        let (old, mut report) = (&self.old.site.files[at], self.old.site.report(at));
        let Some(other) = self.counterpart(at) else {
            let (rule, help) = match old.kind() {
                _ if !is_comparable(old) => return report,
                FileKind::Xsd if self.converting => (
                    &rules::FILE_SKIPPED,
                    "nothing to do if it stays in use as it is",
                ),
                _ => (
                    &rules::MISSING_COUNTERPART,
                    "convert it, or remove it from the old folder if it is retired",
                ),
            };
            report.findings.push(rule.in_file(
                &old.path,
                "the new folder has no counterpart of this file",
                help,
            ));
            return report;
        };
        let new = &self.new.site.files[other];
        report.output = Some(paths::display(&new.path));
        if self.converted && new.kind() == FileKind::Xdr {
            let message =
                "the new folder has no XSD for this schema, so it was compared with the XDR there";
            let finding = rules::MISSING_COUNTERPART.in_file(&old.path, message, "convert it");
            report.findings.push(Finding {
                level: Level::Warning,
                ..finding
            });
        }
        // A path in a new template is judged against the old template's, below.
        report.findings.extend(
            new.recognised
                .findings
                .iter()
                .filter(|finding| {
                    !(new.is_template() && finding.rule == rules::UNRESOLVED_SCHEMA.id)
                })
                .cloned(),
        );
        for item in [old, new]
            .into_iter()
            .filter(|item| item.is_sound() && !is_comparable(item))
        {
            report.findings.push(rules::NOT_A_SCHEMA.in_file(
                &item.path,
                "the file is no schema",
                "name an XDR or XSD file",
            ));
        }
        if !report.findings.iter().any(Finding::is_error) {
            self.references(old, new, &mut report);
            self.schemas(old, new, &mut report);
        }
        report
    }

    /// A new template must ask the same of the counterparts of the old one's schemas.
    fn references(&self, old: &SiteFile, new: &SiteFile, report: &mut FileReport) {
        let changes = template::changed_queries(old.references(), new.references());
        if !changes.is_empty() {
            report.verdict = Some(Verdict::Different);
            return report.findings.extend(changes);
        }
        report.findings.extend(other_changes(old, new));
        for ((before, target), (after, found)) in old
            .references()
            .iter()
            .zip(&old.targets)
            .zip(new.references().iter().zip(&new.targets))
        {
            let expected = target.and_then(|target| self.counterpart(target));
            if if expected.is_some() {
                expected != *found
            } else {
                before.written != after.written
            } {
                let message = format!(
                    "the new template names {}, which is not the counterpart of {}",
                    after.written, before.written
                );
                report.findings.push(
                    rules::UNRESOLVED_SCHEMA
                        .at(&before.span, message, "point it at the converted schema")
                        .related_to(&after.span),
                );
            }
        }
    }

    fn schemas(&self, old: &SiteFile, new: &SiteFile, report: &mut FileReport) -> Option<()> {
        let old_source = old.source(&mut report.findings)?;
        let old_document = self.old.parse(&old_source, report)?;
        for (position, root) in old.schemas(&old_document).into_iter().enumerate() {
            let before = self.old.read(old, root, report);
            let new = match report.kind {
                FileKind::Data if position > 0 && new.kind() == FileKind::Xsd => self
                    .new
                    .site
                    .find(&numbered(&new.path, position))
                    .map(|at| &self.new.site.files[at]),
                _ => Some(new),
            };
            let Some(new) = new else { continue };
            let new_source = new.source(&mut report.findings)?;
            let mut other = FileReport::new(String::new(), String::new(), new.kind());
            let new_document = self.new.parse(&new_source, &mut other);
            let roots = new_document
                .as_ref()
                .map(|document| new.schemas(document))
                .unwrap_or_default();
            let partner = if old.is_template() && new.is_template() {
                roots
                    .iter()
                    .find(|other| inline_id(**other) == inline_id(root))
            } else {
                roots.get(position).or(roots.first())
            };
            let after = partner.and_then(|partner| self.new.read(new, *partner, &mut other));
            if partner.is_none() && new_document.is_some() {
                other.findings.push(rules::MISSING_COUNTERPART.at(
                    &root.span(),
                    "the new file has no counterpart of this schema",
                    "keep its id",
                ));
            }
            report.findings.append(&mut other.findings);
            if let (Some(before), Some(after)) = (before, after) {
                self.compare(before, after, report);
            }
        }
        Some(())
    }

    /// Plain XDR beside its plain XSD has no SQL to compare.
    fn compare(&self, old: Subject, new: Subject, report: &mut FileReport) -> Option<()> {
        if !(old.is_mapping || new.is_mapping || matches!(old.mapping.model, Model::Xsd(_))) {
            return None;
        }
        let (mut old, new) = (
            self.old.as_mapping(old, &mut report.findings)?,
            self.new.as_mapping(new, &mut report.findings)?,
        );
        let known: FxHashSet<_> = old.queries.iter().map(|query| query.text.clone()).collect();
        old.queries.extend(
            new.queries
                .into_iter()
                .filter(|query| !known.contains(&query.text)),
        );
        report.findings.extend(
            old.mapping
                .remarks()
                .into_iter()
                .chain(new.mapping.view.repeats()),
        );
        crate::verify::compare(
            &old.mapping.view,
            &new.mapping.view,
            &old.queries,
            self.old.options.outlines,
            report,
        );
        Some(())
    }
}
