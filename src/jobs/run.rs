//! Converts the schemas of one file in memory, and verifies the bytes that come out.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::convert::{Columns, Settings};
use crate::diagnostics::{FileKind, FileReport, Finding, rules};
use crate::input::paths::xsd_path;
use crate::input::source::{Source, Unreadable};
use crate::input::xml::{Document, Node, ns};
use crate::input::{paths, source};
use crate::options::{Options, Profile};
use crate::query::xpath::Query;
use crate::schema::{Mapping, Model, xdr};
use crate::site::flag_queries::FlagQueries;
use crate::site::recognise::schemas;
use crate::site::template::Usage;
use crate::site::{Site, SiteFile, template};
use crate::{convert, verify};

/// What every file of a run shares.
pub struct Run<'a> {
    pub site: &'a Site,
    pub flags: &'a FlagQueries,
    pub options: &'a Options,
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

/// An XDR schema with its XSD.
pub struct Converted<'d> {
    pub subject: Subject<'d>,
    /// With `\n` for line ends, and no XML declaration.
    pub xsd: String,
}

impl<'a> Run<'a> {
    pub fn new(site: &'a Site, flags: &'a FlagQueries, options: &'a Options) -> Self {
        Self {
            site,
            flags,
            options,
        }
    }

    /// Parses a file, correcting its kind: output of `FOR XML ... XMLDATA` starts as a schema does.
    pub fn parse<'s>(
        &self,
        source: &'s Arc<Source>,
        report: &mut FileReport,
    ) -> Option<Document<'s>> {
        let document = Document::parse_fragment(source)
            .map_err(|finding| report.findings.push(*finding))
            .ok()?;
        if report.kind == FileKind::Xdr && document.top().elements().nth(1).is_some() {
            report.kind = FileKind::Data;
        }
        Some(document)
    }

    /// Reads one schema element of a file. `None` if it has errors.
    pub fn read<'d>(
        &self,
        item: &'d SiteFile,
        root: Node<'d>,
        report: &mut FileReport,
    ) -> Option<Subject<'d>> {
        let in_data = (report.kind == FileKind::Data)
            .then(|| namespace_in_data(root, &mut report.findings))
            .flatten();
        let namespace = in_data.as_deref().or(item.namespace.as_deref());
        let Some(model) = Model::read(
            root,
            namespace,
            &source::from_disk,
            self.options,
            &mut report.findings,
        ) else {
            self.excuse_part(item, &mut report.findings);
            return None;
        };
        let mut usage = Cow::Borrowed(&item.usage);
        for reference in item.references() {
            if reference.names(root) {
                usage.to_mut().extend(&reference.usage);
            }
        }
        let queries = self.flags.with(&usage.queries, &model);
        let queried = !queries.is_empty() || item.serves_mapping || item.is_template();
        let (declares, annotated) = match &model {
            Model::Xdr(schema) => (schema.declares_sql, schema.annotated),
            Model::Xsd(_) => (
                root.raw
                    .namespaces()
                    .any(|declared| declared.uri() == ns::MAPPING),
                false,
            ),
        };
        let profile = match self.options.profile {
            Profile::Auto if declares || queried => Profile::Sqlxml,
            Profile::Auto => Profile::Validation,
            chosen => chosen,
        };
        let mapping = Mapping::plain(model);
        let subject = Subject {
            root,
            mapping,
            usage,
            queries,
            profile,
            is_mapping: false,
        };
        if profile == Profile::Sqlxml || annotated || queried {
            self.as_mapping(subject, &mut report.findings)
        } else {
            Some(subject)
        }
    }

    /// Reads the schema element that is to be compared with `old`.
    pub fn read_counterpart<'d>(
        &self,
        item: &'d SiteFile,
        root: Node<'d>,
        _old: Option<&Subject>,
        report: &mut FileReport,
    ) -> Option<Subject<'d>> {
        self.read(item, root, report)
    }

    /// An included XSD may use what its includer declares. That file's report has the references that truly dangle.
    fn excuse_part(&self, item: &SiteFile, findings: &mut Vec<Finding>) {
        let Some(whole) = self.site.includer(item) else {
            return;
        };
        if findings
            .extract_if(.., |finding| finding.rule == rules::DANGLING_REFERENCE.id)
            .count()
            > 0
        {
            let message = format!(
                "this file is checked only as part of {}",
                paths::display(&whole.relative)
            );
            findings.push(rules::FILE_SKIPPED.in_file(&item.path, message, "nothing to do"));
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
        let mapping = Mapping::lower(subject.mapping.model, self.options, findings)?;
        subject
            .usage
            .updategrams
            .iter()
            .for_each(|updategram| updategram.check(&mapping, findings));
        Some(Subject {
            mapping,
            is_mapping: true,
            ..subject
        })
    }

    /// `None` for a schema that is XSD already, or that XSD cannot express.
    pub fn convert<'d>(
        &self,
        item: &SiteFile,
        subject: Subject<'d>,
        findings: &mut Vec<Finding>,
    ) -> Option<Converted<'d>> {
        let (
            Subject {
                mapping,
                queries,
                profile,
                is_mapping,
                ..
            },
            options,
        ) = (&subject, self.options);
        let Model::Xdr(schema) = &mapping.model else {
            return None;
        };
        if *is_mapping {
            findings.extend(mapping.remarks());
        }
        let settings = Settings {
            profile: *profile,
            mapping: *is_mapping,
            types: options.types,
            max_depth: options.max_depth,
            columns: &Columns::survey(&mapping.view, queries, options),
            inline: item.is_template(),
        };
        let xsd = convert::to_xsd(schema, &settings, findings)?;
        Some(Converted { subject, xsd })
    }

    /// Converts every XDR schema in a document. `None` if one has errors.
    pub fn convert_all<'d>(
        &self,
        item: &'d SiteFile,
        document: &'d Document,
        report: &mut FileReport,
    ) -> Option<Vec<Converted<'d>>> {
        let roots = item
            .schemas(document)
            .into_iter()
            .filter(|root| xdr::is_schema(*root));
        let subjects: Vec<_> = roots.map(|root| self.read(item, root, report)).collect();
        let subjects = subjects.into_iter().collect::<Option<Vec<_>>>()?;
        subjects
            .into_iter()
            .map(|subject| self.convert(item, subject, &mut report.findings))
            .collect()
    }

    /// Reads an XSD back from emitted bytes and compares it with the XDR that it was made from.
    pub fn verify(
        &self,
        converted: &Converted,
        input: &Path,
        output: &Path,
        bytes: Vec<u8>,
        report: &mut FileReport,
    ) {
        self.read_back(
            converted,
            input,
            output,
            bytes,
            report,
            |_, model, report| self.compare_converted(converted, model, report),
        );
    }

    pub fn compare_converted(&self, converted: &Converted, xsd: Model, report: &mut FileReport) {
        let old = &converted.subject;
        if let Some(new) = old
            .is_mapping
            .then(|| Mapping::lower(xsd, self.options, &mut report.findings))
            .flatten()
        {
            verify::compare(
                &old.mapping.view,
                &new.view,
                &old.queries,
                self.options.outlines,
                report,
            );
        }
    }

    /// Reads an XSD from emitted bytes, and hands its root and its model to `then`.
    ///
    /// `input` is the file that it came from. Imports are served by converting the linked schemas beside that.
    pub fn read_back(
        &self,
        converted: &Converted,
        input: &Path,
        output: &Path,
        bytes: Vec<u8>,
        report: &mut FileReport,
        then: impl FnOnce(Node, Model, &mut FileReport),
    ) {
        let source = match Source::decode(output, bytes) {
            Ok(source) => source,
            Err(cause) => return report.findings.push(Finding::unreadable(output, &cause)),
        };
        let document = match Document::parse_fragment(&source) {
            Ok(document) => document,
            Err(finding) => return report.findings.push(*finding),
        };
        // Only a template holds several, and there each has its id.
        let (roots, id) = (
            schemas(&document),
            template::inline_id(converted.subject.root),
        );
        let mut candidates = roots.iter().filter(|root| root.namespace() == ns::XSD);
        let Some(root) = candidates
            .clone()
            .find(|root| template::inline_id(**root) == id)
            .or(candidates.next())
        else {
            return;
        };

        let load = |wanted: &Path| {
            self.linked_xsd(
                &input.with_file_name(paths::relative(output, wanted)),
                wanted,
            )
        };
        if let Some(model) = Model::read(*root, None, &load, self.options, &mut report.findings) {
            then(*root, model, report);
        }
    }

    /// The XSD of the linked schema whose output, were it written beside it, would be `beside`.
    fn linked_xsd(&self, beside: &Path, name: &Path) -> Result<Arc<Source>, Unreadable> {
        let wanted = paths::fold(beside);
        let linked = |item: &SiteFile| {
            item.namespace.is_some() && paths::fold(&xsd_path(&item.path)) == wanted
        };
        let at = self.site.files.iter().position(linked);
        let text = at.and_then(|at| self.xsd_text(at, &mut self.site.report(at)));
        Source::decode(
            name,
            text.ok_or_else(|| std::io::Error::other("the linked schema could not be converted"))?
                .into_bytes(),
        )
    }

    /// The XSD of the first schema in a file.
    pub fn xsd_text(&self, at: usize, report: &mut FileReport) -> Option<String> {
        let item = &self.site.files[at];
        let source = item.source(&mut report.findings)?;
        let document = self.parse(&source, report)?;
        Some(
            self.convert_all(item, &document, report)?
                .into_iter()
                .next()?
                .xsd,
        )
    }
}

/// The namespace of the rows that follow a schema, if an XSD can have it.
fn namespace_in_data(schema: Node, findings: &mut Vec<Finding>) -> Option<String> {
    let Some(name) = schema.value("name") else {
        return schema.value("id").map(|id| format!("#{id}"));
    };
    let message = format!(
        "the XSD has no target namespace: the rows' {}#{name} is not a legal URI",
        xdr::LINK_SCHEME
    );
    findings.push(rules::ASSUMPTION.at(
        &schema.span(),
        message,
        "remove that xmlns from the rows before validating them",
    ));
    None
}

/// The path of the XSD for a file's schema at `position`. Data may hold several: `a.xsd`, `a.2.xsd` and so on.
pub fn numbered(first: &Path, position: usize) -> PathBuf {
    if position == 0 {
        first.to_owned()
    } else {
        first.with_extension(format!("{}.xsd", position + 1))
    }
}

/// An XSD as a file, in the encoding and with the line ends of its source.
pub fn standalone(xsd: &str, source: &Source) -> Vec<u8> {
    let text = format!(
        "<?xml version=\"1.0\" encoding=\"{}\"?>\n{xsd}\n",
        source.encoding.label()
    );
    source.encoding.encode(if source.line_end() == "\n" {
        text
    } else {
        text.replace('\n', source.line_end())
    })
}
