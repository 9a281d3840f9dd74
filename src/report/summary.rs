//! A run in a few numbers and sentences. None of them may claim more than was compared.

use super::items::is_unused;
use super::reads::Reads;
use super::status::{Status, Tone};
use super::tally::Tally;
use super::words::{count, number, printable, shorten, some_of};
use crate::diagnostics::{Coverage, FileReport, Job, Level, Report, Verdict, WriteVerdict, rules};

const MODEL: &str =
    "Results come from a model built on Microsoft's documentation, not from SQLXML itself.";
const COVERS_READS: &str = "The comparison covers every XPath query.";
const COVERS_BOTH: &str =
    "The comparison covers every XPath query, and what bulk load, updategrams and DiffGrams write.";
const RECORDED: &str =
    "The errors are now in the baseline, so the exit code is 0. That does not mend them.";
const PATTERNS_SHOWN: usize = 5;
const PATTERN_CHARS: usize = 100;

pub struct Summary<'a> {
    report: &'a Report,
    pub statuses: Tally<Status>,
    pub levels: Tally<Level>,
    /// The user's queries, from flags, query files, templates and code.
    pub queries: Tally<Verdict>,
    pub probes: Tally<Verdict>,
    pub writes: Tally<WriteVerdict>,
    reads: Tally<Reads>,
    pub coverage: Coverage,
}

impl<'a> Summary<'a> {
    pub fn of(report: &'a Report) -> Self {
        let files = || report.files.iter();
        let queries = || files().flat_map(|file| &file.queries);
        let users_queries = queries().filter(|query| !query.is_probe());
        let probes = queries().filter(|query| query.is_probe());
        let mut coverage = Coverage::default();
        for part in files().filter_map(|file| file.coverage) {
            coverage.compared += part.compared;
            coverage.touched += part.touched;
        }
        Self {
            report,
            statuses: files().map(|file| Status::of(file, report.job)).collect(),
            levels: report.findings().map(|finding| finding.level).collect(),
            queries: users_queries.map(|query| query.verdict).collect(),
            probes: probes.map(|query| query.verdict).collect(),
            writes: files().filter_map(|file| file.writes).collect(),
            reads: files().filter_map(Reads::of).collect(),
            coverage,
        }
    }

    fn passed(&self) -> bool {
        self.levels.of(Level::Error) == 0
    }

    /// Whether the run has errors, but was made to write them to a baseline.
    fn is_recorded(&self) -> bool {
        !self.passed() && self.report.baseline_written
    }

    /// `Passed`, `Failed` or `Recorded`.
    pub fn outcome(&self) -> &'static str {
        if self.passed() {
            "Passed"
        } else if self.is_recorded() {
            "Recorded"
        } else {
            "Failed"
        }
    }

    /// Good only for a pass that needs no second look.
    pub fn tone(&self) -> Tone {
        if !self.passed() {
            return Tone::Bad;
        }
        let has_doubts = self.levels.of(Level::Warning) > 0
            || self.differing() > 0
            || self.report.stopped > 0
            || self.writes.of(WriteVerdict::Different) > 0;
        if has_doubts {
            Tone::Doubtful
        } else if self.compared() == 0 && self.report.job != Job::Audit {
            Tone::Plain
        } else {
            Tone::Good
        }
    }

    /// `1 error, 2 notes (not shown: 3 allowed, 4 in the baseline)`.
    pub fn findings(&self) -> String {
        let shown = if self.levels.total() == 0 {
            "no findings".to_owned()
        } else {
            self.levels.phrase()
        };
        let mut hidden = Vec::new();
        if self.report.allowed > 0 {
            hidden.push(format!("{} allowed", number(self.report.allowed)));
        }
        if self.report.baselined > 0 {
            hidden.push(format!("{} in the baseline", number(self.report.baselined)));
        }
        if hidden.is_empty() {
            shown
        } else {
            format!("{shown} (not shown: {})", hidden.join(", "))
        }
    }

    /// What the outcome means for someone about to merge or deploy. An audit's answer is in its
    /// plan.
    pub fn answer(&self) -> Option<String> {
        if self.is_recorded() {
            return Some(RECORDED.to_owned());
        }
        if self.report.job == Job::Audit {
            let may_mislead = self.passed() && self.levels.of(Level::Warning) > 0;
            let words = "That means only that no finding is an error: follow the plan.";
            return may_mislead.then(|| words.to_owned());
        }
        if !self.passed() {
            return Some(format!("Do not merge or deploy this yet: {}.", self.harm()));
        }
        let mut answer = self.what_passed();
        if self.report.stopped > 0 {
            let schemas = count(self.report.stopped, "schema");
            answer += &format!(
                " Errors that you have accepted keep {schemas} from being compared: no change there can fail the run."
            );
        }
        match self.levels.of(Level::Warning) {
            0 => {}
            1 => answer.push_str(" Read the warning before you deploy."),
            _ => answer.push_str(" Read the warnings before you deploy."),
        }
        Some(answer)
    }

    fn harm(&self) -> &'static str {
        let reads_differ = self.reads.of(Reads::Different) > 0;
        let writes_differ = self.writes.of(WriteVerdict::Different) > 0;
        match (reads_differ, writes_differ) {
            (true, true) => "queries can return different XML, and different rows can be written",
            (true, false) => "queries can return different XML",
            (false, true) if self.reads.of(Reads::Hidden) > 0 => "different rows can be written",
            (false, _) => "mend the errors first",
        }
    }

    fn what_passed(&self) -> String {
        let compared = self.compared();
        if compared == 0 {
            return "Nothing was compared, so this does not show that the same data is read or written.".into();
        }
        if self.differing() > 0 {
            let schemas = count(self.differing(), "schema");
            return format!(
                "That is only because the errors in {schemas} are accepted, by an allowed rule or the baseline."
            );
        }
        let reads = if self.reads.of(Reads::Retyped) > 0 {
            "the same XML is returned, except where a query compares a node that gained a type"
        } else {
            "the same XML is returned"
        };
        let writes = if self.writes.of(WriteVerdict::Different) > 0 {
            "; but bulk load or updategrams can write different rows"
        } else if self.writes.total() == 0 {
            "; what is written was not compared"
        } else if self.writes.total() < compared {
            "; what is written was not compared for all of them"
        } else if self.report.files.iter().any(has_open_writes) {
            ", and the same rows are written as far as Microsoft's pages go, apart from what the write-behaviour notes list"
        } else {
            ", and the same rows are written"
        };
        let scope = match (self.reads.of(Reads::NotCompared), compared) {
            (0, 1) => "Under the new schema,".to_owned(),
            (0, _) => "Under the new schemas,".to_owned(),
            (_, 1) => "For the 1 schema that was compared,".to_owned(),
            _ => format!("For the {} schemas that were compared,", number(compared)),
        };
        format!("{scope} {reads}{writes}.")
    }

    /// What was looked at and how it fared, a sentence each.
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = if self.report.job == Job::Audit {
            self.inventory()
        } else {
            self.comparison()
        };
        if !self.report.unsearched.is_empty() {
            let files = said_of(self.report.unsearched.len(), "file", ["was", "were"]);
            sentences.push(format!(
                "{files} not searched for callers: binary, too large or unreadable."
            ));
        }
        if !self.report.idle_exclusions.is_empty() {
            let quoted =
                |pattern: &str| format!("\"{}\"", printable(&shorten(pattern, PATTERN_CHARS)));
            let patterns = some_of(&self.report.idle_exclusions, PATTERNS_SHOWN, quoted);
            sentences.push(format!(
                "Nothing was excluded by {patterns}: check the spelling."
            ));
        }
        if self.report.job == Job::DryRun {
            sentences.push("This was a dry run: no file was written.".into());
        }
        sentences
    }

    fn inventory(&self) -> Vec<String> {
        let files = || self.report.files.iter();
        let status = |file| Status::of(file, Job::Audit);
        let schemas = files().filter(|file| file.kind.is_schema());
        let schemas: Tally<_> = schemas.map(status).collect();
        let others = files().filter(|file| !file.kind.is_schema());
        let others: Tally<_> = others.map(status).collect();

        let mut sentences = vec![format!("{}.", schemas.sentence("schema"))];
        let unused = files().filter(|file| is_unused(file)).count();
        // Of schemas that are audited alone, it goes without saying.
        if unused > 0 && others.total() > 0 {
            let schemas = said_of(unused, "schema", ["is", "are"]);
            sentences.push(format!("{schemas} used by no audited file."));
        }
        if others.total() > 0 {
            sentences.push(format!("{}.", others.sentence("other file")));
        }
        sentences
    }

    fn comparison(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        for (reads, schemas) in self.reads.worst_first() {
            if let Some(words) = reads.words() {
                sentences.push(format!("{}.", said_of(schemas, "schema", words)));
            }
        }
        let files = self.report.files.iter();
        let sound = files.filter(|file| Reads::of(file) != Some(Reads::Failed));
        let writes: Tally<_> = sound.filter_map(|file| file.writes).collect();
        for (writes, schemas) in writes.worst_first() {
            let words = match writes {
                WriteVerdict::Same => ["writes the same rows", "write the same rows"],
                WriteVerdict::Different => ["can write different rows"; 2],
            };
            sentences.push(format!("{}.", said_of(schemas, "schema", words)));
        }
        let files = self.report.files.iter();
        let open = files.filter(|file| has_open_writes(file)).count();
        if open > 0 {
            let schemas = count(open, "schema");
            sentences.push(format!(
                "The write-behaviour notes list exceptions or open points for {schemas}."
            ));
        }
        if self.queries.total() > 0 {
            sentences.push(format!("Your queries: {}.", self.queries.parts()));
        }
        if self.coverage.compared > 0 {
            let nodes = match self.coverage.compared {
                1 => "1 element".to_owned(),
                nodes => format!("{} elements and attributes", number(nodes)),
            };
            let touched = number(self.coverage.touched);
            sentences.push(match self.queries.total() {
                0 => format!("Compared {nodes}; no queries of yours were given or found."),
                _ => format!("Compared {nodes}; your queries read {touched}."),
            });
        }
        sentences
    }

    /// What the result covers, and what it rests on. An audit compares too, to judge readiness.
    pub fn caveats(&self) -> &'static [&'static str] {
        if self.report.job == Job::Audit {
            &[MODEL]
        } else if self.writes.total() > 0 {
            &[COVERS_BOTH, MODEL]
        } else if self.compared() > 0 {
            &[COVERS_READS, MODEL]
        } else {
            &[]
        }
    }

    /// The sentences, the caveats, the outcome and the answer, a line each.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = self.sentences();
        lines.extend(self.caveats().iter().map(ToString::to_string));
        lines.push(format!("{}: {}.", self.outcome(), self.findings()));
        lines.extend(self.answer());
        lines
    }

    fn compared(&self) -> usize {
        self.reads.total() - self.reads.of(Reads::NotCompared)
    }

    /// The schemas whose verdict always comes with an error.
    fn differing(&self) -> usize {
        let failing = [Reads::Hidden, Reads::Refused, Reads::Different];
        failing.map(|reads| self.reads.of(reads)).iter().sum()
    }
}

/// Whether a schema writes the same by the model, while a note names an exception or an open point.
fn has_open_writes(file: &FileReport) -> bool {
    let mut findings = file.findings.iter();
    file.writes == Some(WriteVerdict::Same)
        && findings.any(|finding| finding.rule == rules::WRITE_BEHAVIOUR.id)
}

/// `1 file is`, `2 files are`.
fn said_of(n: usize, noun: &str, [of_one, of_several]: [&str; 2]) -> String {
    let words = if n == 1 { of_one } else { of_several };
    format!("{} {words}", count(n, noun))
}
