//! The `verify` job.

mod open_steps;
mod schemas;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashSet;

use super::Ticker;
use super::run::Run;
use super::server_test::ServerTest;
use crate::diagnostics::{Error, FileKind, FileReport, Finding, Job, Level, Report, State, rules};
use crate::input::paths;
use crate::options::Options;
use crate::schema::Memo;
use crate::site::assemble::assemble;
use crate::site::changes::{Changes, Move, Target};
use crate::site::counterparts::Counterparts;
use crate::site::flag_queries::FlagQueries;
use crate::site::{Site, SiteFile};
use crate::verify::{DataFiles, digest_of_findings};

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
    if options.brief && options.write_server_test.is_some() {
        // The test runs the probes of warnings.
        let mut detailed = options.clone();
        detailed.brief = false;
        return verify(old, new, &detailed);
    }
    let server_test = ServerTest::open([old, new], options)?;
    let old_site = Site::survey(&[old], Some(new), options)?;
    let new_site = Site::survey(&[new], Some(old), options)?;
    let folders = old.is_dir();
    if folders != new.is_dir() {
        let cause = "compare a file with a file, or a folder with a folder";
        return Err(Error::path(new, cause));
    }
    let reported = to_report(&old_site, folders);
    let mut items = reported.iter().map(|at| &old_site.files[*at]);
    if !items.any(|item| is_judged(item) || !item.is_sound()) {
        return Err(Error::path(old, "there is no schema or template here"));
    }
    if !folders && new_site.files.is_empty() {
        return Err(Error::path(new, "--exclude leaves this file out"));
    }

    let flags = FlagQueries::new(options, !folders)?;
    let data = DataFiles::new(options)?;
    let is_one_folder = folders && old.canonicalize().ok() == new.canonicalize().ok();
    let counterparts = Counterparts::new(&old_site, &new_site, new, is_one_folder);
    let test = server_test.as_ref();
    let run = |site, named| Run::new(site, &flags, &data, options).with_server_test(test, named);
    let job = Verification {
        old: run(&old_site, old),
        new: run(&new_site, new),
        old_libraries: old_site.libraries_of(|at| counterparts.of(at).is_some()),
        new_libraries: new_site.libraries_of(|_| true),
        counterparts,
        covered: new_site.files.iter().map(|_| false.into()).collect(),
        moves: Memo::default(),
    };
    let mut files = job.all_files(reported, to_report(&new_site, folders));
    drop(job);
    files.extend(flags.leftovers());
    files.extend(data.leftovers());
    let tested = server_test.map(|test| test.finish(&mut files));
    let tested = tested.transpose()?.unwrap_or_default();

    let mut report = assemble(Job::Verify, &[&old_site, &new_site], files, options);
    (report.server_test_folder, report.server_test) = tested;
    report.data_files = data.compared();
    Ok(report)
}

/// A file that a named one links to is compared as part of that.
fn to_report(site: &Site, folders: bool) -> Vec<usize> {
    let is_reported = |at: &usize| {
        let item = &site.files[*at];
        let is_relevant = item.is_comparable() || !item.recognised.findings.is_empty();
        item.named || (folders && is_relevant)
    };
    (0..site.files.len()).filter(is_reported).collect()
}

struct Verification<'a> {
    old: Run<'a>,
    new: Run<'a>,
    counterparts: Counterparts,
    /// For each file of a side, whether it is judged only as a part of the schemas that load it.
    old_libraries: Vec<bool>,
    new_libraries: Vec<bool>,
    /// For each new file, whether the report of an old file stands for it.
    covered: Vec<AtomicBool>,
    /// For each old and new target of a use that are not paired in any case, what the move does.
    moves: Memo<[Target; 2], Arc<Move>>,
}

impl<'a> Verification<'a> {
    fn all_files(&self, old: Vec<usize>, mut new: Vec<usize>) -> Vec<FileReport> {
        for &at in &old {
            // A schema or a template is new if the old file of that name was neither.
            if let Some(to) = self.counterparts.of(at)
                && (is_judged(&self.old.site.files[at]) || !self.new.site.files[to].is_comparable())
            {
                self.cover(to);
            }
        }
        let is_new = |at: usize| !self.covered[at].load(Ordering::Relaxed);
        new.retain(|at| is_new(*at));
        let ticker = Ticker::new(self.old.options, old.len() + new.len());
        let mut reports = ticker.each(old, |at| self.old_file(at));
        self.old.report_libraries(&mut reports);
        self.repeat_open_steps(&mut reports);
        self.changes().compare_callers(&mut reports);
        let mut files = Vec::from_iter(reports.into_values());

        // Comparing has covered more of them.
        let added = ticker.each(new, |at| is_new(at).then(|| self.new_file(at)));
        let added = added.into_values().flatten();
        files.extend(added.filter(|report| !report.findings.is_empty()));
        files.extend(self.changes().missing_schemas());
        files
    }

    fn cover(&self, new: usize) {
        self.covered[new].store(true, Ordering::Relaxed);
    }

    fn changes(&self) -> Changes<'_> {
        Changes {
            old: self.old.site,
            new: self.new.site,
            counterparts: &self.counterparts,
            effect_of_move: Box::new(|from, to| self.effect_of_move(from, to)),
        }
    }

    fn old_file(&self, at: usize) -> FileReport {
        let old = &self.old.site.files[at];
        let mut report = self.old.site.report(at);
        if !is_judged(old) {
            return report;
        }
        let Some(counterpart) = self.counterparts.of(at) else {
            if !self.old_libraries[at] {
                let finding = self.without_counterpart(old);
                report.findings.push(finding.case("only-old"));
            }
            return report;
        };
        let new = &self.new.site.files[counterpart];
        report.output = Some(paths::display(&new.path));
        if self.old_libraries[at] {
            report.findings.extend_from_slice(&new.recognised.findings);
            self.check_alone(counterpart, &mut report);
            return report;
        }
        self.compare_files(old, new, &mut report);
        if self.counterparts.is_renamed(at) {
            let is_written = old.usage.is_written() || new.usage.is_written();
            let digest = digest_of_findings(&report.findings, is_written, &FxHashSet::default());
            report.digest_if_renamed = Some(digest);
            report.findings.push(renamed(old, new));
        } else if new.kind() == FileKind::Xdr && self.counterparts.is_unconverted(at) {
            report.findings.push(left_as_xdr(old));
        }
        if let Some(kept) = self.counterparts.kept_beside_xsd(at) {
            self.cover(kept);
            let kept = &self.new.site.files[kept];
            // Whatever has not moved to the XSD yet goes on using this one.
            let is_used = kept.usage.is_read() || kept.usage.is_written();
            if (is_used && kept.path != old.path) || !has_same_text(old, kept) {
                self.compare_files(old, kept, &mut report);
            }
        }
        report
    }

    fn without_counterpart(&self, old: &SiteFile) -> Finding {
        let message = "the new folder has no counterpart of this file";
        let help = "convert it; if it is retired, remove it from the old folder or pass --exclude";
        if old.kind() != FileKind::Xsd || !self.counterparts.may_lack_xsd {
            return rules::MISSING_COUNTERPART.in_file(&old.path, message, help);
        }
        if !self.counterparts.new_is_whole_site {
            let help = "nothing to do if it stays on the server as it is";
            return rules::FILE_SKIPPED.in_file(&old.path, message, help);
        }
        let help = "copy it into the new folder; if it is retired, remove it from the old one";
        let mut finding = rules::FILE_SKIPPED.in_file(&old.path, message, help);
        if let Some(library) = self.edited_library(old) {
            let library = paths::display(&library.relative);
            finding.message += &format!(", so the edit to {library} was not checked with it");
        } else if self.counterparts.some_are_converted {
            // Only a folder with converted schemas may be the output of `convert`.
            return finding.at_level(Level::Warning);
        }
        finding.at_level(Level::Error)
    }

    /// A file that an old schema loads, and that has another text in the new folder.
    fn edited_library(&self, old: &SiteFile) -> Option<&SiteFile> {
        let files = &self.old.site.files;
        let is_edited = |at: &usize| {
            let new = self.counterparts.of(*at).map(|at| &self.new.site.files[at]);
            new.is_some_and(|new| !has_same_text(&files[*at], new))
        };
        let loaded = self.old.site.reached(old.loads.clone());
        Some(&files[loaded.into_iter().filter(is_edited).min()?])
    }

    fn compare_files(&self, old: &'a SiteFile, new: &'a SiteFile, report: &mut FileReport) {
        let mut faults = new.recognised.findings.clone();
        if new.is_template() && old.is_template() {
            // Its paths are judged against the old template's: an XSD that was not converted is
            // only in the old folder.
            faults.retain(|finding| finding.rule != rules::UNRESOLVED_SCHEMA.id);
        }
        for item in [old, new] {
            if item.is_sound() && !item.is_comparable() {
                let help = "name an XDR or XSD file";
                let finding =
                    rules::NOT_A_SCHEMA.in_file(&item.path, "the file is not a schema", help);
                faults.push(finding.case("no-schema"));
            }
        }
        report.findings.append(&mut faults);
        // An error that leaves both readable must not stop the comparison: a baseline may accept
        // it.
        if is_readable(old) && is_readable(new) {
            self.changes().compare_templates(old, new, report);
            self.compare_schemas(old, new, report);
        }
        // Of several inline schemas, any one may have been left uncompared.
        let is_compared = if new.is_template() {
            new.recognised.inline_ids.is_empty() && is_readable(old)
        } else {
            report.writes.is_some()
        };
        if !is_compared {
            self.tie_errors_to_text(new, &mut report.findings);
        }
    }

    /// Nothing checks an edit to a schema that an error kept from being compared. So a baseline
    /// accepts that error only while the text of the file, and of those that it loads, is
    /// unchanged.
    fn tie_errors_to_text(&self, new: &SiteFile, findings: &mut [Finding]) {
        if self.new.options.brief || !findings.iter().any(Finding::is_error) {
            return;
        }
        let site = self.new.site;
        let loaded = site.reached(new.loads.clone()).into_iter();
        let files = loaded.map(|at| &site.files[at]).chain([new]);
        let sources = files.filter_map(|file| file.source(&mut Vec::new()));
        let state = sources.map(|source| State::of(source.text.lines())).sum();
        for finding in findings {
            if finding.is_error() && finding.state() == State::default() {
                finding.add_state(state);
            }
        }
    }

    /// The report of a file that only the new folder has. It can be compared with nothing, but it
    /// must work.
    fn new_file(&self, at: usize) -> FileReport {
        let site = self.new.site;
        let new = &site.files[at];
        let mut report = site.report(at);
        if !new.is_comparable() || !new.is_sound() {
            return report;
        }
        if let Some(twin) = site.twin(at) {
            report.findings.push(case_twins(new, &site.files[twin]));
        }
        self.check_alone(at, &mut report);
        // A caller may supply the root element of a template.
        let xml = new.is_template().then(|| new.peek()).flatten();
        if let Some(xml) = xml.filter(|xml| !xml.document().has_several_roots()) {
            report.findings.extend(xml.document().flaw());
        }
        if new.loader_count == 0 && !self.counterparts.successors.contains(&at) {
            report.findings.push(only_new(new));
        }
        report
    }
}

fn renamed(old: &SiteFile, new: &SiteFile) -> Finding {
    let name = paths::display(&new.relative);
    let message = format!(
        "the new folder has no schema of this name; what used it now uses {name}, so it was compared with that"
    );
    let help = "check that nothing outside these folders still uses the old name";
    let mut finding = rules::MISSING_COUNTERPART.in_file(&old.path, message, help);
    finding.level = Level::Warning;
    finding.former_identity = Some(("only-old", Vec::new()));
    finding.about([name]).case("renamed")
}

fn left_as_xdr(old: &SiteFile) -> Finding {
    let message =
        "the new folder has no XSD for this schema, so it was compared with the XDR there";
    let finding = rules::MISSING_COUNTERPART.in_file(&old.path, message, "convert it");
    finding.at_level(Level::Warning).case("still-xdr")
}

fn case_twins(new: &SiteFile, twin: &SiteFile) -> Finding {
    let twin = paths::display(&twin.relative);
    let message =
        format!("Windows takes this file and {twin} for one, so either could be deployed");
    let help = "remove or rename one of the two";
    let finding = rules::OUTPUT_COLLISION.in_file(&new.path, message, help);
    finding.about([twin]).case("case-twins")
}

fn only_new(new: &SiteFile) -> Finding {
    let what = if new.is_template() {
        "template"
    } else {
        "schema"
    };
    let message = format!("only the new folder has this {what}, so it was compared with nothing");
    let note = rules::FILE_SKIPPED.in_file(&new.path, message, "check it with `xdr2xsd audit`");
    note.case("only-new")
}

fn is_judged(item: &SiteFile) -> bool {
    item.named || item.is_comparable()
}

fn is_readable(item: &SiteFile) -> bool {
    item.recognised.template.is_some() || (item.is_comparable() && item.is_sound())
}

fn has_same_text(old: &SiteFile, new: &SiteFile) -> bool {
    match (old.source(&mut Vec::new()), new.source(&mut Vec::new())) {
        (Some(old), Some(new)) => old.text == new.text,
        _ => false,
    }
}
