//! The user's bulk-load data, streamed once through both schemas.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::outcome::{self, EXAMPLE_BYTES};
use super::{SEE_CAUSE, Sides};
use crate::diagnostics::{
    ComparedData, Error, FileKind, FileReport, Finding, Level, display_path, rules,
};
use crate::input::source::describe;
use crate::options::Options;
use crate::shred::{self, Data, Event, Load, LoadSettings, Reader, Unplaced, Updategram};
use crate::view::View;

/// The files of [`Options::data`].
pub struct DataFiles(Vec<DataFile>);

#[derive(Default)]
pub struct DataFile {
    path: PathBuf,
    /// Read once, so that a folder's other schemas need not stream the file.
    survey: OnceLock<Result<Survey, Box<Finding>>>,
    /// Whether some schema has made a row of it.
    is_taken: AtomicBool,
    /// The most records that a schema has made of it.
    records: AtomicU64,
}

struct Survey {
    /// The local names of its elements outside updategrams. `None` if they are too many to keep.
    names: Option<FxHashSet<SmolStr>>,
    has_request: bool,
    encoding_guess: Option<Finding>,
}

const NAMES_KEPT: usize = 50_000;

/// The records that write different rows.
struct Differing {
    count: u64,
    /// The number of the last.
    last: u64,
    /// Where the first starts, and its length if it is compared whole and fits in an example.
    start: u64,
    length: Option<u64>,
    how: String,
}

impl DataFiles {
    pub const NONE: &Self = &Self(Vec::new());

    pub fn new(options: &Options) -> Result<Self, Error> {
        let mut files = Vec::new();
        for path in &options.data {
            match path.metadata() {
                Err(cause) => return Err(Error::path(path, describe(&cause))),
                Ok(metadata) if metadata.is_dir() => {
                    return Err(Error::path(path, "this is a folder; name a file of data"));
                }
                Ok(_) => files.push(DataFile {
                    path: path.clone(),
                    ..DataFile::default()
                }),
            }
        }
        Ok(Self(files))
    }

    /// Whether some file has an element that the view maps to a table.
    pub fn applies_to(&self, view: &View) -> bool {
        !self.for_views(&[view]).is_empty()
    }

    /// The files that apply to any of the views.
    pub fn paths_for(&self, views: &[&View]) -> Vec<&Path> {
        let files = self.for_views(views).into_iter();
        files.map(|file| file.path.as_path()).collect()
    }

    pub(super) fn for_views(&self, views: &[&View]) -> Vec<&DataFile> {
        let applies = |file: &&DataFile| views.iter().any(|view| file.applies_to(view));
        self.0.iter().filter(applies).collect()
    }

    /// The files that were loaded under both schemas.
    pub fn compared(&self) -> Vec<ComparedData> {
        let files = self.0.iter();
        let taken = files.filter(|file| file.is_taken.load(Ordering::Relaxed));
        let described = taken.map(|file| ComparedData {
            path: display_path(&file.path),
            records: file.records.load(Ordering::Relaxed) as usize,
        });
        described.collect()
    }

    /// Reports for the files that could not be read, or that no schema took.
    pub fn leftovers(&self) -> Vec<FileReport> {
        let mut reports = Vec::new();
        for file in &self.0 {
            let mut report = FileReport::of_flag(&file.path, FileKind::Data);
            match file.survey() {
                Err(finding) => report.findings.push(Finding::clone(finding)),
                Ok(survey) => {
                    report.findings.extend(survey.encoding_guess.clone());
                    if !file.is_taken.load(Ordering::Relaxed) {
                        report.findings.push(file.untaken(survey));
                    }
                }
            }
            if !report.findings.is_empty() {
                reports.push(report);
            }
        }
        reports
    }
}

impl DataFile {
    fn survey(&self) -> &Result<Survey, Box<Finding>> {
        self.survey.get_or_init(|| {
            let data = Data::File(&self.path);
            let mut reader = Reader::new(data.open()?);
            let mut names = FxHashSet::default();
            let mut has_request = false;
            let read = reader.any_outer_tag(|tag| {
                if Updategram::is_named(tag.namespace, tag.local) {
                    has_request = true;
                } else if names.len() <= NAMES_KEPT && !names.contains(tag.local) {
                    names.insert(SmolStr::from(tag.local));
                }
                false
            });
            read.map_err(|unplaced| data.place(unplaced))?;
            Ok(Survey {
                names: (names.len() <= NAMES_KEPT).then_some(names),
                has_request,
                encoding_guess: data.encoding_warning(reader.stream()),
            })
        })
    }

    fn applies_to(&self, view: &View) -> bool {
        let Ok(survey) = self.survey() else {
            return false;
        };
        let given = survey.names.as_ref();
        shred::record_names(view).any(|name| given.is_none_or(|all| all.contains(&name.local)))
    }

    fn untaken(&self, survey: &Survey) -> Finding {
        if survey.has_request {
            let message = "this is an updategram or a DiffGram, not bulk-load data";
            let help = "put it in the folder of its schema, where it is found automatically";
            let finding = rules::WRITE_REFUSED.in_file(&self.path, message, help);
            return finding.case("not-data");
        }
        let message =
            "no schema that was compared makes a row of this data, so nothing was checked with it";
        let help = "check the names and namespaces of its elements with `xdr2xsd shred`";
        let finding = rules::UNMATCHED_DATA.in_file(&self.path, message, help);
        finding.at_level(Level::Error).case("no-schema")
    }

    pub(super) fn compare(&self, sides: &Sides) -> Vec<Finding> {
        let data = Data::File(&self.path);
        let mut reader = match data.open() {
            Ok(stream) => Reader::new(stream),
            Err(finding) => return vec![*finding],
        };
        let settings = LoadSettings {
            // Both loads fill the same column, even if only one schema states its type.
            believes_datatype: false,
            ..LoadSettings::of(sides.options)
        };
        let mut loads = sides.plans().map(|plan| Load::new(plan, settings));
        let mut differing = None;
        let mut is_refused_by_new = false;
        let read = reader.each_event::<Unplaced>(|event| {
            let by_old = loads[0].take(event)?;
            let by_new = loads[1].take(event);
            is_refused_by_new = by_new.is_err();
            compare_rows(event, &loads, [by_old, by_new?], &mut differing);
            Ok(())
        });
        let records = loads[0].records.max(loads[1].records);
        if records == 0 && read.is_ok() {
            return Vec::new();
        }
        self.is_taken.store(true, Ordering::Relaxed);
        self.records.fetch_max(records, Ordering::Relaxed);

        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let difference = |offset, message, case| {
            let place = data.locate(offset);
            let finding = rules::WRITE_BEHAVIOUR.finding(place, message, SEE_CAUSE.into());
            finding.at_level(Level::Error).about([&name]).case(case)
        };
        let mut findings = Vec::new();
        if let Some(rows @ Differing { count, start, .. }) = differing {
            let verb = if count == 1 { "writes" } else { "write" };
            let message = format!(
                "{count} of {records} records of {name} {verb} different rows under the new schema"
            );
            let mut finding = difference(start, message, "data");
            let input = rows.length.and_then(|length| data.excerpt(start, length));
            finding.example = input.and_then(|input| outcome::example(&input, None, sides));
            if finding.example.is_none() {
                finding.message += &format!("; here {}", rows.how);
            }
            findings.push(finding);
        }
        match read {
            Ok(()) => {
                let remarks = loads[0].warnings(data).into_iter();
                findings.extend(remarks.map(|finding| finding.at_level(Level::Note)));
            }
            Err(new) if is_refused_by_new => {
                let message = format!("the new schema refuses {name}: {}", new.message());
                findings.push(difference(new.offset, message, "data-refused"));
            }
            Err(old) => {
                let mut finding = data.place(old);
                finding.message += "; the data was compared only up to here";
                findings.push(finding);
            }
        }
        findings
    }
}

/// Compares the rows that an event has completed in each load.
fn compare_rows(
    event: Event,
    [old, new]: &[Load; 2],
    [old_has_rows, new_has_rows]: [bool; 2],
    differing: &mut Option<Differing>,
) {
    let is_same = match (old_has_rows, new_has_rows) {
        (true, true) => outcome::is_same_record(&old.record, &new.record),
        _ => old_has_rows == new_has_rows,
    };
    if is_same {
        return;
    }
    let first = differing.get_or_insert_with(|| {
        let before = old_has_rows.then(|| outcome::operations(&old.record));
        let after = new_has_rows.then(|| outcome::operations(&new.record));
        let how =
            outcome::first_difference(&before.unwrap_or_default(), &after.unwrap_or_default());
        let start = if old_has_rows { old } else { new }.record_offset;
        Differing {
            count: 0,
            last: 0,
            start,
            length: match event {
                Event::End(_, end) if end - start <= EXAMPLE_BYTES as u64 => Some(end - start),
                _ => None,
            },
            how: how.unwrap_or("the same rows refer to each other differently".into()),
        }
    });
    // A long record may differ in several of its parts.
    let record = old.records.max(new.records);
    first.count += u64::from(record > first.last);
    first.last = record;
}
