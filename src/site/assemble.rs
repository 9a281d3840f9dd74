//! Puts the reports of a run's files together, so that each finding is reported once, against the
//! file to edit.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::Hash;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::{
    FileKind, FileReport, Finding, Job, Level, Location, Readiness, Report, rules,
};
use crate::input::paths;
use crate::options::Options;
use crate::site::Site;

/// Reports by the positions of their files in the site.
pub type Reports = BTreeMap<usize, FileReport>;

/// The report of a run: files by path, and each file's findings by place. In a comparison, the
/// old site comes first.
pub fn assemble(
    job: Job,
    sites: &[&Site],
    mut files: Vec<FileReport>,
    options: &Options,
) -> Report {
    if let Some(catalog) = &options.catalog
        && !catalog.findings().is_empty()
    {
        let mut file = FileReport::of_flag(catalog.path(), FileKind::Catalog);
        file.findings = catalog.findings().to_vec();
        files.push(file);
    }
    drop_wrong_guesses(&mut files, sites[0]);
    let blocked = refile(&mut files, sites[0]);
    drop_repeats(&mut files);
    for (at, file) in files.iter_mut().enumerate() {
        sort_findings(file);
        match &mut file.readiness {
            Some(readiness) if blocked.contains(&at) => *readiness = Readiness::Blocked,
            Some(readiness) => *readiness = Readiness::of(&file.findings),
            None => {}
        }
    }
    files.sort_by(|a, b| a.path.cmp(&b.path));
    let mut report = Report::new(job, files);
    report.catalog_given = options.catalog.is_some();
    report.idle_exclusions.clone_from(&options.exclude);
    for site in sites {
        let name = |at: &usize| paths::display(&site.files[*at].path);
        report.unsearched.extend(site.unsearched.iter().map(name));
        if !options.brief {
            let links = site.files.iter().flat_map(|item| &item.recognised.links);
            report.links.extend(site.loaded.ends(links));
        }
        let is_idle = |pattern: &String| site.idle_exclusions.contains(pattern);
        report.idle_exclusions.retain(is_idle);
    }
    report
}

/// A query in code may be tried on several schemas. If one of them answers it, the others were the
/// wrong guess, and their refusals mean nothing.
fn drop_wrong_guesses(files: &mut [FileReport], site: &Site) {
    let is_refusal = |it: &Finding| it.rule == rules::QUERY_REFUSED.id && it.level == Level::Note;
    if !files.iter().flat_map(|file| &file.findings).any(is_refusal) {
        return;
    }
    let mut answered = FxHashSet::default();
    for file in files.iter() {
        // Only a schema that was read can have answered.
        if file.verdict.is_none() && file.readiness.is_none_or(|it| it == Readiness::Blocked) {
            continue;
        }
        let Some(at) = site.find(Path::new(&file.path)) else {
            continue;
        };
        let findings = file.findings.iter();
        let refusals = findings.filter(|it| it.rule == rules::QUERY_REFUSED.id);
        let refused: FxHashSet<_> = refusals.filter_map(|it| it.xpath.as_ref()).collect();
        for query in &site.files[at].usage.queries {
            if let Some(span) = &query.span
                && query.guessed
                && !refused.contains(&query.text)
            {
                answered.insert((span.locate().path, query.text.clone()));
            }
        }
    }
    for file in files {
        let is_answered = |it: &Finding| {
            let query = it.xpath.clone().unwrap_or_default();
            answered.contains(&(it.location.path.clone(), query))
        };
        let is_wrong = |it: &mut Finding| is_refusal(it) && is_answered(it);
        let wrong = file.findings.extract_if(.., is_wrong);
        let wrong: FxHashSet<_> = wrong.filter_map(|it| it.xpath).collect();
        file.queries.retain(|query| !wrong.contains(&query.xpath));
    }
}

/// Moves findings to the files that they are in. Returns the files that an error in another schema
/// still blocks.
fn refile(files: &mut Vec<FileReport>, site: &Site) -> FxHashSet<usize> {
    let mut strays = Vec::new();
    for (at, file) in files.iter_mut().enumerate() {
        let FileReport { path, findings, .. } = file;
        let is_stray = |it: &mut Finding| it.location.path != *path && !is_difference(it);
        strays.extend(findings.extract_if(.., is_stray).map(|it| (at, it)));
    }
    let mut blocked = FxHashSet::default();
    if strays.is_empty() {
        return blocked;
    }
    let mut positions = FxHashMap::default();
    for (at, file) in files.iter().enumerate() {
        // In a comparison, a file's report also stands for its counterpart.
        let counterpart = file.output.iter();
        for path in counterpart.chain([&file.path]) {
            positions.entry(path.clone()).or_insert(at);
        }
    }
    for (finder, finding) in strays {
        let path = &finding.location.path;
        let owner = match (positions.get(path), site.find(Path::new(path))) {
            (Some(owner), _) => *owner,
            (None, Some(at)) => {
                let file = site.report(at);
                *positions.entry(file.path.clone()).or_insert_with(|| {
                    files.push(file);
                    files.len() - 1
                })
            }
            (None, None) => finder,
        };
        if finding.is_error() && files[owner].kind.is_schema() {
            blocked.insert(finder);
        }
        files[owner].findings.push(finding);
    }
    blocked
}

/// A difference in a library shows in each schema that reaches it. It is reported once: in the
/// library's own report if that has it, or else in the first schema's.
fn drop_repeats(files: &mut [FileReport]) {
    let is_elsewhere =
        |file: &FileReport| file.findings.iter().any(|it| it.location.path != file.path);
    if !files.iter().any(is_elsewhere) {
        return;
    }
    let mut alike = FxHashMap::<_, Vec<_>>::default();
    for (at, file) in files.iter().enumerate() {
        for (position, finding) in file.findings.iter().enumerate() {
            let is_at_home = finding.location.path == file.path;
            let rank = (Reverse((finding.level, is_at_home)), (at, position));
            alike.entry(sameness(finding)).or_default().push(rank);
        }
    }
    let alike: Vec<_> = alike.into_values().collect();
    let mut repeats = FxHashSet::default();
    for mut ranks in alike {
        ranks.sort();
        let (_, kept) = ranks[0];
        for &(_, (at, position)) in &ranks[1..] {
            let repeat = files[at].findings[position].clone();
            files[kept.0].findings[kept.1].absorb(&repeat);
            repeats.insert((at, position));
        }
    }
    for (at, file) in files.iter_mut().enumerate() {
        let mut positions = 0..;
        let is_repeat = |position| repeats.contains(&(at, position));
        file.findings
            .retain(|_| !positions.next().is_some_and(is_repeat));
    }
}

/// What the repeats of a finding share. An entry point that a library loses is one finding, though
/// each schema that loads it has its own wording and its own place on the new side.
fn sameness(finding: &Finding) -> impl Eq + Hash {
    let (place, rule, message) = wording_key(finding);
    let is_of_node = is_difference(finding) && rule != rules::QUERY_DIFFERENT.id;
    let identities = finding.identities().iter();
    let nodes: Vec<_> = identities.map(|it| (it.case, it.subject())).collect();
    let subject = finding.identity.subject();
    let is_entry = subject.is_some_and(|it| it.starts_with('/'));
    let related = finding.related.as_ref().map(position);
    let wording = (!is_of_node || !is_entry).then_some((message, related));
    (place, rule, nodes, wording)
}

/// A difference between two schemas is the reason for their verdict, so it stays with them wherever
/// it shows.
fn is_difference(finding: &Finding) -> bool {
    let rules = [
        &rules::QUERY_DIFFERENT,
        &rules::VIEW_DIFFERENT,
        &rules::VIEW_ADDED,
        &rules::VIEW_RETYPED,
        &rules::WRITE_BEHAVIOUR,
    ];
    finding.example.is_some() || rules.iter().any(|rule| rule.id == finding.rule)
}

/// Puts the file's own findings first, and keeps the gravest of those that say the same.
fn sort_findings(file: &mut FileReport) {
    let FileReport { path, findings, .. } = file;
    findings.sort_by(|a, b| {
        let is_elsewhere = |finding: &Finding| finding.location.path != *path;
        let by_file = is_elsewhere(a).cmp(&is_elsewhere(b));
        by_file
            .then(wording_key(a).cmp(&wording_key(b)))
            .then(b.level.cmp(&a.level))
    });
    findings.dedup_by(|repeat, kept| {
        let is_repeat = wording_key(repeat) == wording_key(kept);
        if is_repeat {
            kept.absorb(repeat);
        }
        is_repeat
    });
}

fn wording_key(finding: &Finding) -> ((&str, usize, usize), &str, &str) {
    (position(&finding.location), finding.rule, &finding.message)
}

fn position(place: &Location) -> (&str, usize, usize) {
    (&place.path, place.line, place.column)
}
