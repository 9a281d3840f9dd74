//! What every file of a run shares, and how a schema in one of them is read.

mod compare;
mod libraries;

use std::borrow::Cow;
use std::path::Path;

use libraries::Libraries;

use super::server_test::ServerTest;
use crate::diagnostics::{FileKind, FileReport, Finding, Level, rules};
use crate::input::source::Span;
use crate::input::xml::{Node, OwnedNode, ns};
use crate::options::{Options, Profile};
use crate::query::sql;
use crate::query::xpath::Query;
use crate::schema::{Entries, Mapping, Model, Parts, xdr, xsd};
use crate::server_test::TestedSchema;
use crate::site::changes::Target;
use crate::site::flag_queries::FlagQueries;
use crate::site::template::{Usage, inline_id};
use crate::site::{Site, SiteFile};
use crate::verify::DataFiles;

pub struct Run<'a> {
    pub site: &'a Site,
    pub flags: &'a FlagQueries,
    pub options: &'a Options,
    pub data: &'a DataFiles,
    /// Is given each pair of mappings that is compared. The path is what this side of the run
    /// names.
    server_test: Option<(&'a ServerTest<'a>, &'a Path)>,
    libraries: Libraries,
}

/// One schema element of a file, read.
pub struct Subject<'a> {
    /// Its view is empty unless `is_mapping`.
    pub mapping: Mapping,
    pub usage: Cow<'a, Usage>,
    /// Those of `usage`, and those given by flag that apply to it.
    pub queries: Vec<Query>,
    /// The profile that it is converted under. Never `Auto`.
    pub profile: Profile,
    /// Whether it maps a database, so that there is SQL to compare.
    pub is_mapping: bool,
    /// The whole element.
    pub extent: Span,
    /// The id by which a template names it.
    pub id: Option<String>,
    /// Set if the run has a server test.
    tested: Option<TestedSchema>,
    /// Set while the view lacks entry points of the files that the schema loads.
    abridged: Option<(OwnedNode, Parts<'a>)>,
    options: &'a Options,
}

/// A schema element, and what is known of it before it is read.
pub struct Unread<'a> {
    pub root: OwnedNode,
    pub parts: Parts<'a>,
    pub usage: Cow<'a, Usage>,
    /// Whether SQLXML is known to be given it, even if `usage` shows nothing.
    pub is_used: bool,
    /// Whether it is not known to compile, if it is XSD.
    pub needs_compiling: bool,
}

impl<'a> Run<'a> {
    pub fn new(
        site: &'a Site,
        flags: &'a FlagQueries,
        data: &'a DataFiles,
        options: &'a Options,
    ) -> Self {
        Self {
            site,
            flags,
            options,
            data,
            server_test: None,
            libraries: Libraries::default(),
        }
    }

    pub fn with_server_test(mut self, test: Option<&'a ServerTest<'a>>, named: &'a Path) -> Self {
        self.server_test = test.zip(Some(named));
        self
    }

    /// The schemas of the file that `report` is about. `None` if it is no XML.
    pub fn schemas(&self, item: &SiteFile, report: &mut FileReport) -> Option<Vec<OwnedNode>> {
        let xml = item.open(&mut report.findings)?;
        report.kind = item.kind_with(xml.document());
        Some(item.schemas(&xml))
    }

    /// Reads one schema element of a file, and checks the updategrams that name it. `None` if
    /// errors leave it without a view.
    pub fn read(
        &self,
        item: &'a SiteFile,
        root: OwnedNode,
        findings: &mut Vec<Finding>,
    ) -> Option<Subject<'a>> {
        let Some(subject) = self.read_beside(item, root, &Usage::default(), findings) else {
            self.site.excuse_part(item, findings);
            return None;
        };
        subject.check_updategrams(findings);
        Some(subject)
    }

    /// Checks that a schema works, where there is nothing to compare it with.
    pub fn check(&self, item: &'a SiteFile, root: OwnedNode, findings: &mut Vec<Finding>) {
        let subject = self.read(item, root, findings);
        let Some(subject) = subject.and_then(|read| read.unabridged(findings)) else {
            return;
        };
        if subject.is_mapping {
            findings.extend(subject.mapping.remarks_beyond(&[]));
            findings.extend(subject.mapping.unknown_datatypes_beyond(None));
        }
        subject.check_queries(findings);
    }

    /// Reads the first schema of a file, or the one with the id, with all of its entry points.
    pub fn read_whole(&self, target: &Target, report: &mut FileReport) -> Option<Subject<'a>> {
        let subject = self.read_target(target, report)?;
        subject.unabridged(&mut report.findings)
    }

    /// Reads that schema for a comparison that sees only the entry points of other files that its
    /// own uses start at. No verdict may rest on such a comparison.
    pub fn read_as_used(&self, target: &Target, report: &mut FileReport) -> Option<Subject<'a>> {
        let mut subject = self.read_target(target, report)?;
        subject.abridged = None;
        subject.tested = None;
        Some(subject)
    }

    /// Reads that schema, leaving out the entry points of other files that nothing is seen to use.
    pub fn read_target(&self, (at, id): &Target, report: &mut FileReport) -> Option<Subject<'a>> {
        let item = &self.site.files[*at];
        let id = id.as_deref();
        let mut roots = self.schemas(item, report)?.into_iter();
        let findings = &mut report.findings;
        let Some(root) = roots.find(|root| id.is_none() || inline_id(root.node()) == id) else {
            let message = "this template holds no schema";
            let help = "name the schema that it uses";
            let finding = rules::NOT_A_SCHEMA.in_file(&item.path, message, help);
            findings.push(finding.case("no-inline-schema"));
            return None;
        };
        self.read_beside(item, root, &Usage::default(), findings)
    }

    /// Reads a schema element that is to be compared with one that has the usage `other`.
    pub fn read_beside(
        &self,
        item: &'a SiteFile,
        root: OwnedNode,
        other: &Usage,
        findings: &mut Vec<Finding>,
    ) -> Option<Subject<'a>> {
        let node = root.node();
        let namespace = match item.kind_with(node.document) {
            FileKind::Data => namespace_in_data(node, findings),
            _ => None,
        };
        let unread = Unread {
            parts: self.site.loaded.parts(node, namespace.as_deref()),
            usage: item.usage_of(node),
            is_used: item.serves_mapping || item.is_template(),
            needs_compiling: true,
            root,
        };
        let mut subject = self.subject(unread, other, findings)?;
        if let Model::Xdr(schema) = &mut subject.mapping.model {
            // A declaration that only another schema refers to is not unused.
            schema.units[0].linked |= item.namespace.is_some();
        }
        Some(subject)
    }

    /// Reads a schema, with the entry points of other files that its usage or `other` may start at.
    pub fn subject(
        &self,
        unread: Unread<'a>,
        other: &Usage,
        findings: &mut Vec<Finding>,
    ) -> Option<Subject<'a>> {
        let node = unread.root.node();
        let parts = unread.parts;
        let usage = unread.usage;
        // Data can start anywhere.
        let is_abridged = !parts.all.is_empty() && self.options.data.is_empty();
        let mut names = Vec::new();
        let mut entries = Entries::All;
        if is_abridged {
            names.extend(self.flags.all().flat_map(Query::names));
            names.extend(usage.names().chain(other.names()));
            entries = Entries::OwnAnd(&names);
        }
        let mut model = Model::read(node, &parts, entries, self.options, findings)?;
        if let Model::Xsd(schema) = &model
            && unread.needs_compiling
        {
            xsd::check_patterns(schema, findings);
            xsd::compile(node, &parts, findings);
        }
        let queries = self.flags.with(&usage.queries, &model);
        let mut is_used = unread.is_used || !queries.is_empty() || usage.is_written();
        if !is_used && !self.options.data.is_empty() {
            // Only its view can tell whether a schema without annotations maps the data.
            let trial = Mapping::lower(model, self.options, findings)?;
            is_used = self.data.applies_to(&trial.view);
            model = trial.model;
        }
        let (profile, is_mapping) = self.classify(node, &model, is_used);
        let tested = |(_, named)| TestedSchema::new(node, &parts, &self.site.loaded, named);
        let mut subject = Subject {
            mapping: Mapping::plain(model),
            usage,
            queries,
            profile,
            is_mapping: false,
            extent: node.extent(),
            id: inline_id(node).map(String::from),
            tested: self.server_test.map(tested),
            // Without links, the tree is freed here, before the view is built.
            abridged: is_abridged.then_some((unread.root, parts)),
            options: self.options,
        };
        if is_mapping {
            subject = subject.into_mapping(findings)?;
        }

        // An updategram can also start at a nested element, which may be in any part.
        let view = &subject.mapping.view;
        let updategrams = subject.usage.updategrams.iter().chain(&other.updategrams);
        let mut rows = updategrams.flat_map(|updategram| &updategram.rows);
        if rows.any(|row| view.entries_named(&row.name).is_empty()) {
            return subject.unabridged(findings);
        }
        Some(subject)
    }

    /// The one decision of a schema's profile, and of whether it is a mapping.
    fn classify(&self, root: Node, model: &Model, is_used: bool) -> (Profile, bool) {
        let declares_sql = match model {
            Model::Xdr(schema) => schema.declares_sql,
            Model::Xsd(_) => root.raw.namespaces().any(|it| it.uri() == ns::MAPPING),
        };
        let must_map = is_used || model.is_annotated();
        let profile = match self.options.profile {
            Profile::Auto if declares_sql || must_map => Profile::Sqlxml,
            Profile::Auto => Profile::Validation,
            chosen => chosen,
        };
        (profile, must_map || profile == Profile::Sqlxml)
    }
}

impl Subject<'_> {
    /// Takes a schema for a mapping, whether or not it looks like one.
    pub fn into_mapping(mut self, findings: &mut Vec<Finding>) -> Option<Self> {
        if !self.is_mapping {
            self.mapping = Mapping::lower(self.mapping.model, self.options, findings)?;
            self.is_mapping = true;
        }
        Some(self)
    }

    /// The schema with every entry point of every file that it loads.
    pub fn unabridged(mut self, findings: &mut Vec<Finding>) -> Option<Self> {
        let Some((root, parts)) = self.abridged.take() else {
            return Some(self);
        };
        // It repeats what the first reading found, which counts again only if this one fails.
        let mut found = Vec::new();
        let read = Model::read(root.node(), &parts, Entries::All, self.options, &mut found);
        let Some(mut model) = read else {
            findings.append(&mut found);
            return None;
        };
        if let (Model::Xdr(whole), Model::Xdr(first)) = (&mut model, &self.mapping.model) {
            whole.units[0].linked = first.units[0].linked;
        }
        self.mapping = if self.is_mapping {
            Mapping::lower(model, self.options, findings)?
        } else {
            Mapping::plain(model)
        };
        Some(self)
    }

    /// What is worth reporting about a mapping. A comparison reports it too.
    pub fn remarks(&self) -> Vec<Finding> {
        if self.is_mapping {
            self.mapping.remarks()
        } else {
            Vec::new()
        }
    }

    /// A finding for each query that it refuses.
    pub fn check_queries(&self, findings: &mut Vec<Finding>) {
        for query in &self.queries {
            if let Err(refused) = sql::plan(&self.mapping.view, query).statement {
                let mut finding = query.refusal(&refused);
                if query.guessed {
                    finding.level = Level::Note;
                }
                findings.push(finding);
            }
        }
    }

    pub fn check_updategrams(&self, findings: &mut Vec<Finding>) {
        for updategram in &self.usage.updategrams {
            updategram.check(&self.mapping, findings);
        }
    }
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
