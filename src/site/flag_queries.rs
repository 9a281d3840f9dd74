//! The queries that were given by flag, and which schemas they apply to.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::diagnostics::{Diff, Error, FileKind, FileReport, Finding, QueryReport, Verdict};
use crate::input::source::Source;
use crate::options::Options;
use crate::query::xpath;
use crate::query::xpath::{Query, Refused};
use crate::schema::Model;

pub struct FlagQueries {
    /// Each with the name of its first element, and whether a schema has taken it.
    queries: Vec<(Query, Option<String>, AtomicBool)>,
    /// With one schema in the run, every query is meant for it.
    for_all: bool,
    notes: Vec<Finding>,
}

impl FlagQueries {
    pub fn new(options: &Options, for_all: bool) -> Result<Self, Error> {
        let mut queries: Vec<_> = options
            .queries
            .iter()
            .map(|text| Query::user(text, None, options))
            .collect();
        let mut notes = Vec::new();
        for path in &options.query_files {
            let source = Source::read(path).map_err(|cause| Error::path(path, cause))?;
            notes.extend(Finding::encoding_doubt(&source));
            queries.extend(Query::list(&source, options));
        }
        let first = |query: &Query| {
            Some(
                xpath::parse(&query.text)
                    .ok()?
                    .steps
                    .first()?
                    .name?
                    .local
                    .to_owned(),
            )
        };
        let queries = queries
            .into_iter()
            .map(|query| (first(&query), query))
            .map(|(first, query)| (query, first, AtomicBool::new(false)));
        Ok(Self {
            queries: queries.collect(),
            for_all,
            notes,
        })
    }

    /// `own`, and the queries that start at an element of the schema.
    pub fn with(&self, own: &[Query], schema: &Model) -> Vec<Query> {
        let has = |name: &String| schema.has_top_level(name);
        let mut queries = own.to_vec();
        for (query, _, taken) in self
            .queries
            .iter()
            .filter(|(_, first, _)| self.for_all || first.as_ref().is_some_and(has))
        {
            taken.store(true, Ordering::Relaxed);
            // `--queries` may name the very file that is found unasked.
            if !own
                .iter()
                .any(|known| known.text == query.text && known.origin == query.origin)
            {
                queries.push(query.clone());
            }
        }
        queries
    }

    /// Reports for the queries that no schema took: silence would pass for a check.
    pub fn leftovers(self) -> Vec<FileReport> {
        let mut files: Vec<FileReport> = Vec::new();
        let mut file_of = |finding: Finding| {
            let at = files
                .iter()
                .position(|file| file.path == finding.location.path)
                .unwrap_or_else(|| {
                    files.push(FileReport::of_flag(
                        Path::new(&finding.location.path),
                        FileKind::Queries,
                    ));
                    files.len() - 1
                });
            files[at].findings.push(finding);
            at
        };
        let mut refused = Vec::new();
        for (query, first, _) in self
            .queries
            .iter()
            .filter(|(_, _, taken)| !self.for_all && !taken.load(Ordering::Relaxed))
        {
            let cause = xpath::parse(&query.text).err().unwrap_or_else(|| {
                let message = format!(
                    "no schema of this run has the top-level element {}",
                    first.as_deref().unwrap_or("that this query needs")
                );
                Refused::new(
                    &(0..query.text.len()),
                    message,
                    "check the name, or add the schema to the run",
                )
            });
            let (xpath, namespaces) = (query.text.clone(), query.used_namespaces());
            refused.push((
                file_of(query.refusal(&cause)),
                QueryReport::new(
                    xpath,
                    query.origin,
                    Verdict::Refused,
                    Diff::default(),
                    namespaces,
                ),
            ));
        }
        self.notes.into_iter().for_each(|note| _ = file_of(note));
        for (at, query) in refused {
            files[at].verdict = Some(Verdict::Refused);
            files[at].queries.push(query);
        }
        files
    }
}
