//! What every file of a run shares, and how a schema in one of them is read.

mod in_memory;
mod linked;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use in_memory::{Converted, standalone};
use linked::LinkedSchemas;
use rustc_hash::FxHashSet;

use crate::diagnostics::{FileKind, FileReport, Finding, rules};
use crate::input::source::Source;
use crate::input::xml::{Document, Node, ns};
use crate::input::{paths, source};
use crate::options::{Options, Profile};
use crate::query::xpath::Query;
use crate::schema::xsd::Compiler;
use crate::schema::{Entries, LinkedFiles, Mapping, Model, Reading, xdr};
use crate::site::flag_queries::{FlagQueries, first_element};
use crate::site::outputs::Outputs;
use crate::site::template::Usage;
use crate::site::{Site, SiteFile};
use crate::verify::DataFiles;

pub struct Run<'a> {
    pub site: &'a Site,
    pub flags: &'a FlagQueries,
    pub options: &'a Options,
    pub data: &'a DataFiles,
    /// For the XSD on disk.
    compiler: Compiler,
    /// The files on disk that schemas link to, include or import.
    on_disk: LinkedFiles,
    /// Whether a query or a load may start at any element of those files, and not only at the ones
    /// that are asked for.
    starts_anywhere: bool,
    /// The XSD that have only their own entry points, since the files that they load are compared
    /// by themselves.
    apart: Option<&'a FxHashSet<PathBuf>>,
    /// The files that code bulk-loads through by way of one of those.
    bulk_loaded: Option<&'a FxHashSet<PathBuf>>,
    /// Those that code sends updategrams or DiffGrams through in that way.
    updated: Option<&'a FxHashSet<PathBuf>>,
    pub(super) linked: LinkedSchemas<'a>,
}

/// One schema element of a file, read.
pub struct Subject<'d> {
    pub root: Node<'d>,
    /// Its view is empty unless `is_mapping`.
    pub mapping: Mapping,
    pub usage: Cow<'d, Usage>,
    /// Those of `usage`, and those given by flag that apply to it.
    pub queries: Vec<Query>,
    /// The profile that it is converted under. Never `Auto`.
    pub profile: Profile,
    /// Whether it maps a database, so that there is SQL to compare.
    pub is_mapping: bool,
}

impl<'a> Run<'a> {
    /// The run, with bulk-load data to shred under each pair of schemas.
    pub fn with_data(self, data: &'a DataFiles) -> Self {
        Self { data, ..self }
    }

    /// A run in which any XSD is taken to lie beside its XDR.
    pub fn new(site: &'a Site, flags: &'a FlagQueries, options: &'a Options) -> Self {
        Self {
            site,
            flags,
            options,
            data: DataFiles::NONE,
            compiler: Compiler::default(),
            on_disk: LinkedFiles::default(),
            // A query by flag needs a prefix to name a linked element.
            starts_anywhere: !options.data.is_empty() || !options.namespaces.is_empty(),
            apart: None,
            bulk_loaded: None,
            updated: None,
            linked: LinkedSchemas::new(site, None, options),
        }
    }

    /// The same run, with each XSD where `outputs` has it.
    pub fn writing(self, outputs: &'a Outputs) -> Self {
        Self {
            linked: LinkedSchemas::new(self.site, Some(outputs), self.options),
            ..self
        }
    }

    /// The same run, in which the XSD at `paths` leave the elements of the files that they load to
    /// those files.
    pub fn apart_from_libraries(
        self,
        paths: &'a FxHashSet<PathBuf>,
        bulk_loaded: &'a FxHashSet<PathBuf>,
        updated: &'a FxHashSet<PathBuf>,
    ) -> Self {
        Self {
            apart: Some(paths),
            bulk_loaded: Some(bulk_loaded),
            updated: Some(updated),
            ..self
        }
    }

    /// Whether code writes through a schema that leaves this file's elements to it.
    pub(super) fn is_written_by_includer(&self, path: &Path) -> bool {
        let mut written = [self.bulk_loaded, self.updated].into_iter().flatten();
        written.any(|paths| paths.contains(path))
    }

    /// The same run for a request about one schema, which may start at any element that the schema
    /// links to.
    pub fn for_one_schema(self) -> Self {
        Self {
            starts_anywhere: true,
            ..self
        }
    }

    /// Parses a file, correcting its kind: output of `FOR XML ... XMLDATA` starts as a schema does.
    pub fn parse<'s>(
        &self,
        source: &'s Arc<Source>,
        report: &mut FileReport,
    ) -> Option<Document<'s>> {
        let document = match Document::parse_fragment(source) {
            Ok(document) => document,
            Err(finding) => {
                report.findings.push(*finding);
                return None;
            }
        };
        if report.kind == FileKind::Xdr && document.top().elements().nth(1).is_some() {
            report.kind = FileKind::Data;
        }
        Some(document)
    }

    /// Reads one schema element of a file as it stands, whatever links to it. `None` if errors
    /// leave it without a view.
    pub fn read<'d>(
        &self,
        item: &'d SiteFile,
        root: Node<'d>,
        report: &mut FileReport,
    ) -> Option<Subject<'d>> {
        let subject = self.read_counterpart(item, root, None, report)?;
        for updategram in &subject.usage.updategrams {
            updategram.check(&subject.mapping, &mut report.findings);
        }
        Some(subject)
    }

    /// Reads the schema element that is to be compared with `old`. What an updategram lacks here
    /// alone is a difference, so updategrams are not checked again.
    pub fn read_counterpart<'d>(
        &self,
        item: &'d SiteFile,
        root: Node<'d>,
        old: Option<&Subject>,
        report: &mut FileReport,
    ) -> Option<Subject<'d>> {
        let mut usage = Cow::Borrowed(&item.usage);
        for reference in item.references() {
            if reference.names(root) {
                usage.to_mut().extend(&reference.usage);
            }
        }
        if self
            .bulk_loaded
            .is_some_and(|paths| paths.contains(&item.path))
        {
            usage.to_mut().bulk_loaded = true;
        }
        if self.updated.is_some_and(|paths| paths.contains(&item.path)) {
            usage.to_mut().sends_updategrams = true;
        }
        let starts = starting_names(&usage);
        let entries = self.entries(root, old, &starts);
        let mut model = self.model(item, root, entries, report)?;
        let queries = self.flags.with(&usage.queries, &model);
        let mut is_used =
            !queries.is_empty() || usage.is_written() || item.serves_mapping || item.is_template();
        if !is_used && !self.options.data.is_empty() {
            // Only its view can tell whether a schema without annotations maps the data.
            let trial = Mapping::lower(model, self.options, &mut report.findings)?;
            is_used = self.data.applies_to(&trial.view);
            model = trial.model;
        }
        self.subject(root, model, usage, queries, is_used, &mut report.findings)
    }

    /// The elements of other files that are entry points of a schema. Taking all would make each of
    /// the schemas that share a library as costly as the library.
    pub(super) fn entries<'e>(
        &self,
        root: Node,
        old: Option<&'e Subject>,
        starts: &'e [&'e str],
    ) -> Entries<'e> {
        let is_apart = self
            .apart
            .is_some_and(|paths| paths.contains(&root.document.source.path));
        match old {
            _ if self.starts_anywhere => Entries::All,
            _ if is_apart => Entries::OwnAnd(starts),
            // Data can start at an element that only the new schema's libraries have, in place of a
            // nested one too.
            Some(old) if old.usage.is_written() && has_all_entries(old) => Entries::All,
            Some(old) if old.is_mapping => Entries::Like(&old.mapping.view, starts),
            Some(old) if xdr::is_schema(old.root) && !declares_mapping(root) => {
                Entries::OwnAnd(starts)
            }
            None if xdr::is_schema(root) => Entries::OwnAnd(starts),
            _ => Entries::All,
        }
    }

    fn model(
        &self,
        item: &SiteFile,
        root: Node,
        entries: Entries,
        report: &mut FileReport,
    ) -> Option<Model> {
        let findings = &mut report.findings;
        let namespace = match report.kind {
            FileKind::Data => namespace_in_data(root, findings),
            _ => None,
        };
        let reading = Reading {
            namespace: namespace.as_deref(),
            load: &source::from_disk,
            linked: &self.on_disk,
            entries,
        };
        let Some(mut model) = Model::read_with(root, reading, self.options, findings) else {
            self.excuse_part(item, findings);
            return None;
        };
        match &mut model {
            // A declaration that only another schema refers to is not unused.
            Model::Xdr(schema) => schema.units[0].linked |= item.namespace.is_some(),
            Model::Xsd(_) => self.compiler.check(root, reading.load, findings),
        }
        Some(model)
    }

    /// Decides whether a schema is a mapping. `is_used` says that SQLXML is known to be given it.
    pub(super) fn subject<'d>(
        &self,
        root: Node<'d>,
        model: Model,
        usage: Cow<'d, Usage>,
        queries: Vec<Query>,
        is_used: bool,
        findings: &mut Vec<Finding>,
    ) -> Option<Subject<'d>> {
        let declares_sql = match &model {
            Model::Xdr(schema) => schema.declares_sql,
            Model::Xsd(_) => declares_mapping(root),
        };
        let is_annotated = matches!(&model, Model::Xdr(schema) if schema.annotated);
        let profile = match self.options.profile {
            Profile::Auto if declares_sql || is_used => Profile::Sqlxml,
            Profile::Auto => Profile::Validation,
            chosen => chosen,
        };
        let subject = Subject {
            root,
            mapping: Mapping::plain(model),
            usage,
            queries,
            profile,
            is_mapping: false,
        };
        if profile == Profile::Sqlxml || is_annotated || is_used {
            self.as_mapping(subject, findings)
        } else {
            Some(subject)
        }
    }

    /// Takes a schema for a mapping, whether or not it looks like one.
    pub fn as_mapping<'d>(
        &self,
        subject: Subject<'d>,
        findings: &mut Vec<Finding>,
    ) -> Option<Subject<'d>> {
        if subject.is_mapping {
            return Some(subject);
        }
        Some(Subject {
            mapping: Mapping::lower(subject.mapping.model, self.options, findings)?,
            is_mapping: true,
            ..subject
        })
    }

    /// An included XSD may use what its includer declares. That file's report has the references
    /// that truly dangle.
    fn excuse_part(&self, item: &SiteFile, findings: &mut Vec<Finding>) {
        let dangles = |finding: &Finding| finding.rule == rules::DANGLING_REFERENCE.id;
        if !findings.iter().any(dangles) {
            return;
        }
        let Some(whole) = self.site.includer(item) else {
            return;
        };
        findings.retain(|finding| !dangles(finding));
        let whole = paths::display(&whole.relative);
        let message = format!("this file is checked only as part of {whole}");
        let finding = rules::FILE_SKIPPED.in_file(&item.path, message, "nothing to do");
        findings.push(finding.about([whole]).case("included"));
    }
}

/// Whether a schema that is not apart was read with every entry point. An XDR takes few from the
/// files that it links to.
fn has_all_entries(subject: &Subject) -> bool {
    match &subject.mapping.model {
        Model::Xdr(schema) => schema.units.len() == 1,
        Model::Xsd(_) => true,
    }
}

fn declares_mapping(xsd: Node) -> bool {
    xsd.raw.namespaces().any(|bound| bound.uri() == ns::MAPPING)
}

/// The local names of the elements at which a schema's queries and updategrams start.
fn starting_names(usage: &Usage) -> Vec<&str> {
    let queries = usage.queries.iter();
    let mut names: Vec<_> = queries
        .filter_map(|query| first_element(&query.text))
        .collect();
    for updategram in &usage.updategrams {
        names.extend(updategram.rows.iter().map(|row| row.name.as_str()));
    }
    names
}

/// The namespace of the rows that follow a schema, if an XSD can have it.
fn namespace_in_data(schema: Node, findings: &mut Vec<Finding>) -> Option<String> {
    let Some(name) = schema.value("name") else {
        return schema.value("id").map(|id| format!("#{id}"));
    };
    let uri = format!("{}#{name}", xdr::LINK_SCHEME);
    let message = format!("the XSD has no target namespace: the rows' {uri} is not a legal URI");
    let help = "remove that xmlns from the rows before validating them";
    let finding = rules::ASSUMPTION.at(&schema.span(), message, help);
    findings.push(finding.about([uri]).case("rows-namespace"));
    None
}

/// The path of the XSD for a file's schema at `position`. Data may hold several: `a.xsd`, `a.2.xsd`
/// and so on.
pub fn numbered(first: &Path, position: usize) -> PathBuf {
    if position == 0 {
        first.to_owned()
    } else {
        first.with_extension(format!("{}.xsd", position + 1))
    }
}
