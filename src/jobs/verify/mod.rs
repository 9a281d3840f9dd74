//! The `verify` job.

mod counterparts;
mod libraries;
mod moved;
mod others;
mod schemas;
mod templates;

use std::path::Path;

use counterparts::Counterparts;
use moved::Moves;
use rustc_hash::FxHashSet;

use super::run::Run;
use super::{Ticker, assemble};
use crate::diagnostics::{Error, FileKind, FileReport, Finding, Job, Level, Report, rules};
use crate::input::paths;
use crate::options::Options;
use crate::site::flag_queries::FlagQueries;
use crate::site::{Site, SiteFile};
use crate::verify::DataFiles;

/// Compares two schemas, or the schemas and templates of two folders. Either side may be XDR or
/// XSD.
///
/// ```
/// use xdr2xsd::{Options, Verdict};
///
/// let mut options = Options::default();
/// options.queries.push("/Order[@Total > 100]".into());
/// let old = "samples/schemas/orders.xdr";
/// let new = "golden/site/schemas/orders.xsd";
/// let report = xdr2xsd::verify(old.as_ref(), new.as_ref(), &options)?;
/// assert_eq!(report.files[0].verdict, Some(Verdict::Identical));
/// # Ok::<(), xdr2xsd::Error>(())
/// ```
pub fn verify(old: &Path, new: &Path, options: &Options) -> Result<Report, Error> {
    let old_site = Site::survey(&[old], Some(new), options)?;
    let new_site = Site::survey(&[new], Some(old), options)?;
    let folders = old.is_dir();
    if folders != new.is_dir() {
        let cause = "compare a file with a file, or a folder with a folder";
        return Err(Error::path(new, cause));
    }
    let reported = to_report(&old_site, folders);
    let is_of_interest = |item: &SiteFile| item.named || is_comparable(item) || !item.is_sound();
    if !reported
        .iter()
        .any(|at| is_of_interest(&old_site.files[*at]))
    {
        return Err(Error::path(old, "there is no schema or template here"));
    }
    if !folders && new_site.files.is_empty() {
        return Err(Error::path(new, "--exclude leaves this file out"));
    }

    let flags = FlagQueries::new(options, !folders)?;
    let data = DataFiles::new(options)?;
    let counterparts = Counterparts::new(&old_site, &new_site, new);
    let mut apart = FxHashSet::default();
    if folders {
        apart = libraries::compared_apart(&old_site, &new_site, &counterparts, options);
    }
    let sites = [&old_site, &new_site];
    let bulk_loaded = libraries::used_through(sites, &apart, |usage| usage.bulk_loaded);
    let updated = libraries::used_through(sites, &apart, |usage| usage.sends_updategrams);
    let run = |site| {
        Run::new(site, &flags, options)
            .with_data(&data)
            .apart_from_libraries(&apart, &bulk_loaded, &updated)
    };
    let job = Verification {
        old: run(&old_site),
        new: run(&new_site),
        counterparts,
        moves: Moves::default(),
    };
    let mut matched = FxHashSet::default();
    for at in &reported {
        matched.extend(job.counterparts.all_of(*at));
    }
    let mut added = to_report(&new_site, folders);
    added.retain(|at| !matched.contains(at));

    let ticker = Ticker::new(options, reported.len() + added.len());
    let compared = ticker.each(reported, |at| job.old_file(at));
    let added = ticker.each(added, |at| job.new_file(at));
    let mut files: Vec<_> = compared.into_iter().map(|(_, file)| file).collect();
    let added = added.into_iter().map(|(_, file)| file);
    files.extend(added.filter(|file| !file.findings.is_empty()));
    job.compare_others(&mut files);
    drop(job);
    files.extend(flags.leftovers());
    files.extend(data.leftovers());

    let mut report = assemble(Job::Verify, &old_site, files, options);
    assemble::add_new_site(&mut report, &new_site);
    Ok(report)
}

/// A file that a named one links to is compared as part of that.
fn to_report(site: &Site, folders: bool) -> Vec<usize> {
    let mut positions = Vec::new();
    for (at, item) in site.files.iter().enumerate() {
        let is_telling = is_comparable(item) || !item.recognised.findings.is_empty();
        if item.named || (folders && is_telling) {
            positions.push(at);
        }
    }
    positions
}

/// What keeps linked schemas from being converted does not keep them from being compared.
fn concerns_converting(finding: &Finding) -> bool {
    finding.rule == rules::UNRESOLVED_SCHEMA.id
        && ["link-outside", "link-spelt-twice"].contains(&finding.identity.case)
}

fn is_comparable(item: &SiteFile) -> bool {
    item.is_template() || item.is_schema() || item.kind() == FileKind::Data
}

struct Verification<'a> {
    old: Run<'a>,
    new: Run<'a>,
    counterparts: Counterparts<'a>,
    moves: Moves,
}

impl Verification<'_> {
    fn old_file(&self, at: usize) -> FileReport {
        let old = &self.old.site.files[at];
        let mut report = self.old.site.report(at);
        report
            .findings
            .retain(|finding| !concerns_converting(finding));
        if !old.named && !is_comparable(old) {
            return report;
        }
        let Some(counterpart) = self.counterparts.of(at) else {
            report.findings.push(self.without_counterpart(old));
            return report;
        };
        let new = &self.new.site.files[counterpart];
        report.output = Some(paths::display(&new.path));
        if self.counterparts.some_are_converted && new.kind() == FileKind::Xdr {
            let message =
                "the new folder has no XSD for this schema, so it was compared with the XDR there";
            let finding = rules::MISSING_COUNTERPART.in_file(&old.path, message, "convert it");
            let finding = finding.at_level(Level::Warning).case("still-xdr");
            report.findings.push(finding);
        }
        self.compare_files(old, new, &mut report);
        if let Some(kept) = self.counterparts.kept_beside_xsd(at) {
            let kept = &self.new.site.files[kept];
            // Whatever has not moved to the XSD yet goes on using this one.
            if !has_same_text(old, kept) {
                self.compare_files(old, kept, &mut report);
            }
        }
        report
    }

    fn without_counterpart(&self, old: &SiteFile) -> Finding {
        let message = "the new folder has no counterpart of this file";
        // `convert` does not copy the XSD of a site.
        let finding = if old.kind() == FileKind::Xsd && self.counterparts.old_has_xdr {
            let help = "nothing to do if it stays on the server as it is";
            let finding = rules::FILE_SKIPPED.in_file(&old.path, message, help);
            if self.counterparts.new_is_whole_site {
                finding.at_level(Level::Warning)
            } else {
                finding
            }
        } else {
            let help =
                "convert it; if it is retired, remove it from the old folder or pass --exclude";
            rules::MISSING_COUNTERPART.in_file(&old.path, message, help)
        };
        finding.case("only-old")
    }

    fn compare_files(&self, old: &SiteFile, new: &SiteFile, report: &mut FileReport) {
        let mut faults = new.recognised.findings.clone();
        faults.retain(|finding| !concerns_converting(finding));
        if new.is_template() && old.is_template() {
            // Its paths are judged against the old template's: an XSD that was not converted is
            // only in the old folder.
            faults.retain(|finding| finding.rule != rules::UNRESOLVED_SCHEMA.id);
        }
        for item in [old, new] {
            if item.is_sound() && !is_comparable(item) {
                let help = "name an XDR or XSD file";
                let finding =
                    rules::NOT_A_SCHEMA.in_file(&item.path, "the file is no schema", help);
                faults.push(finding.case("no-schema"));
            }
        }
        report.findings.append(&mut faults);
        // An error that leaves both readable must not stop the comparison: a baseline may accept
        // it.
        if is_readable(old) && is_readable(new) {
            self.compare_templates(old, new, report);
            self.compare_schemas(old, new, report);
        }
    }

    /// The report of a file that only the new folder has. It can be compared with nothing, but it
    /// must load.
    fn new_file(&self, at: usize) -> FileReport {
        let site = self.new.site;
        let new = &site.files[at];
        let mut report = site.report(at);
        if !is_comparable(new) || !new.is_sound() {
            return report;
        }
        if let Some(twin) = site.twin(at) {
            let twin = paths::display(&site.files[twin].relative);
            let message =
                format!("Windows takes this file and {twin} for one, so either could be deployed");
            let finding = rules::OUTPUT_COLLISION.in_file(
                &new.path,
                message,
                "remove or rename one of the two",
            );
            report
                .findings
                .push(finding.about([twin]).case("case-twins"));
        }
        self.read_alone(new, &mut report);
        // A part of another schema was compared with that.
        if !new.used_by.iter().any(|user| site.files[*user].is_schema()) {
            let what = if new.is_template() {
                "template"
            } else {
                "schema"
            };
            let message =
                format!("only the new folder has this {what}, so it was compared with nothing");
            let note =
                rules::FILE_SKIPPED.in_file(&new.path, message, "check it with `xdr2xsd audit`");
            report.findings.push(note.case("only-new"));
        }
        report
    }
}

fn is_readable(item: &SiteFile) -> bool {
    let findings = &item.recognised.findings;
    let is_damaged = findings
        .iter()
        .any(|it| it.is_error() && !concerns_converting(it));
    item.recognised.template.is_some() || (is_comparable(item) && !is_damaged)
}

fn has_same_text(old: &SiteFile, new: &SiteFile) -> bool {
    match (old.source(&mut Vec::new()), new.source(&mut Vec::new())) {
        (Some(old), Some(new)) => old.text == new.text,
        _ => false,
    }
}
