//! The schemas that others link to by `x-schema:`, each converted once.
//!
//! XDR puts a schema's elements in the link's namespace only when they are reached through the
//! link, but an XSD has one namespace for all uses. So a linked mapping gets two files:
//! `orders.xsd` for its own queries, and its *linked copy* `orders.linked.xsd` for other schemas to
//! import. A plain schema, or one with `sql:target-namespace`, needs only one.

use std::path::PathBuf;

use super::XsdMaker;
use crate::convert::{self, Columns, Settings};
use crate::diagnostics::{FileKind, FileReport, Finding, rules};
use crate::input::paths::{self, xsd_path};
use crate::input::source::Source;
use crate::options::{Profile, TypePolicy};
use crate::schema::xdr::model::Unit;
use crate::schema::{Entries, Link, LinkKind, Model, xdr};
use crate::site::rewrite::standalone;
use crate::site::{SiteFile, parallel};

const COPY_HEADING: &str =
    "<!-- For other schemas to import. Queries use the XSD beside it; edit the two together. -->\n";

/// The XSD that others load in place of a linked schema.
#[derive(Clone, Default)]
pub struct LinkedSchema {
    pub path: PathBuf,
    /// Whether it is a linked copy, beside the schema's own XSD.
    pub is_copy: bool,
    /// `None` for a schema with errors, which are reported when its own turn comes.
    profile: Option<Profile>,
    is_mapping: bool,
    /// `None` after an error, as are `bytes`.
    pub(super) xsd: Option<String>,
    pub bytes: Option<Vec<u8>>,
    pub findings: Vec<Finding>,
}

impl XsdMaker<'_> {
    pub(super) fn convert_linked(&mut self) {
        let files = &self.run.site.files;
        let is_linked =
            |at: &usize| files[*at].namespace.is_some() && files[*at].kind() == FileKind::Xdr;
        let positions = (0..files.len()).filter(is_linked).collect();
        // Each XSD names the files of the others, so those are settled first.
        let planned = parallel(positions, |at| (at, self.plan(at)));
        self.linked.extend(planned.clone());
        let converted = parallel(planned, |(at, mut linked)| {
            self.make(&files[at], &mut linked);
            (at, linked)
        });
        self.linked.extend(converted);
    }

    /// How a linked schema is converted, and to what file.
    fn plan(&self, at: usize) -> LinkedSchema {
        let item = &self.run.site.files[at];
        let mut linked = LinkedSchema {
            path: self.own_path(at),
            ..LinkedSchema::default()
        };
        let mut ignored = FileReport::unnamed(FileKind::Xdr);
        if let Some(subject) = self.run.read_target(&(at, None), &mut ignored)
            && let Model::Xdr(schema) = &subject.mapping.model
            && self.link_errors(item).is_empty()
        {
            linked.profile = Some(subject.profile);
            linked.is_mapping = subject.is_mapping;
            linked.is_copy = subject.is_mapping && !schema.units[0].qualifies_attributes;
        }
        if linked.is_copy {
            linked.path.set_extension("linked.xsd");
        }
        linked
    }

    /// Gives `linked` its XSD. The schemas that link to it bring tables, queries and loads of their
    /// own, so that gains no type and no `sql:datatype`.
    fn make(&self, item: &SiteFile, linked: &mut LinkedSchema) -> Option<()> {
        let profile = linked.profile?;
        let findings = &mut linked.findings;
        let options = self.run.options;
        // The schema's own turn reports what reading finds, unless the namespace brings out an
        // error.
        let mut found = Vec::new();
        let xml = item.open(&mut found)?;
        let root = xml.document().root()?;
        let parts = self.run.site.loaded.parts(root, item.namespace.as_deref());
        let own = Entries::OwnAnd(&[]);
        let Some(schema) = xdr::read(root, &parts, own, options.repair, &mut found) else {
            findings.append(&mut found);
            return None;
        };
        let settings = Settings {
            profile,
            is_mapping: linked.is_mapping,
            types: TypePolicy::Preserve,
            max_depth: options.max_depth,
            columns: &Columns::default(),
            keeps_writes: true,
            writers: &[],
            inline: false,
            linked: true,
            locate: &|unit: &Unit| self.location(item, unit),
        };
        let mut xsd = convert::to_xsd(&schema, &settings, findings)?;
        if linked.is_copy {
            xsd.insert_str(0, COPY_HEADING);
        }
        let bytes = standalone(&xsd, &root.span().source);
        let unreadable = |cause| findings.push(Finding::unreadable(&linked.path, &cause));
        let source = Source::decode(&linked.path, bytes.clone());
        self.made.insert(source.map_err(unreadable).ok()?);
        linked.xsd = Some(xsd);
        linked.bytes = Some(bytes);
        Some(())
    }

    pub(super) fn linked_schema(&self, item: &SiteFile) -> Option<&LinkedSchema> {
        item.namespace.as_ref()?;
        self.linked.get(&self.run.site.find(&item.path)?)
    }

    /// An error for each link of a file that cannot become an import.
    pub(super) fn link_errors(&self, user: &SiteFile) -> Vec<Finding> {
        let links = user.recognised.links.iter();
        let links = links.filter(|link| link.kind == LinkKind::XSchema);
        links.filter_map(|it| self.link_error(user, it)).collect()
    }

    fn link_error(&self, user: &SiteFile, link: &Link) -> Option<Finding> {
        let site = self.run.site;
        let path = &site.loaded.get(link.file).path;
        let Some(target) = site.find(path) else {
            let location = paths::relative(&user.path, path);
            let message = format!(
                "the linked schema {location} is outside the folders of this run, so it gets no XSD to import"
            );
            let help = "name a folder that holds both schemas";
            let finding = rules::UNRESOLVED_SCHEMA.in_file(&user.path, message, help);
            let finding = finding.about([location]).case("link-outside");
            // The reader reports a file that is missing.
            return path.exists().then_some(finding);
        };
        let uri = link.written.as_str();
        let first = site.files[target].namespace.as_deref();
        let first = first.filter(|first| *first != uri)?;
        let message =
            format!("{uri} is linked elsewhere as {first}, and an XSD can have only one namespace");
        let help = "spell the link the same way everywhere";
        let finding = rules::UNRESOLVED_SCHEMA.in_file(&user.path, message, help);
        Some(finding.about([uri, first]).case("link-spelt-twice"))
    }

    /// The path to write in the XSD of `user`, to load that of the schema which it links to.
    pub(super) fn location(&self, user: &SiteFile, linked: &Unit) -> String {
        let site = self.run.site;
        let path = &linked.span.source.path;
        let target = site.find(path).and_then(|at| self.linked.get(&at));
        match (site.find(&user.path), target) {
            (Some(user), Some(target)) => paths::relative(&self.own_path(user), &target.path),
            _ => paths::relative(&user.path, &xsd_path(path)),
        }
    }

    fn own_path(&self, at: usize) -> PathBuf {
        let output = self.outputs.and_then(|outputs| outputs.paths[at].clone());
        output.unwrap_or_else(|| xsd_path(&self.run.site.files[at].path))
    }
}
