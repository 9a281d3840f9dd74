//! The schemas that others link to by `x-schema:`, each converted once.
//!
//! XDR puts a schema's elements in the link's namespace only when they are reached through the
//! link, but an XSD has one namespace for all uses. So a linked mapping gets two files:
//! `orders.xsd` for its own queries, and its *linked copy* `orders.linked.xsd` for other schemas to
//! import. A plain schema, or one with `sql:target-namespace`, needs only one.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::convert::{self, Columns, Settings};
use crate::diagnostics::{FileKind, Finding, rules};
use crate::input::paths::{self, xsd_path};
use crate::input::source::Source;
use crate::jobs::run::Run;
use crate::options::{Profile, TypePolicy};
use crate::schema::xdr::model::Unit;
use crate::schema::{Entries, Files, LinkKind, Model, xdr};
use crate::site::outputs::Outputs;
use crate::site::rewrite::standalone;
use crate::site::{SiteFile, parallel};

const COPY_HEADING: &str =
    "<!-- For other schemas to import. Queries use the XSD beside it; edit the two together. -->\n";

pub struct LinkedSchemas<'a> {
    run: &'a Run<'a>,
    outputs: Option<&'a Outputs<'a>>,
    /// By position in the site.
    pub all: FxHashMap<usize, LinkedSchema>,
    /// The XSD that others load, whether or not it is written.
    pub(super) made: Files,
}

/// The XSD that others load in place of a linked schema.
#[derive(Default)]
pub struct LinkedSchema {
    pub path: PathBuf,
    /// Whether it is a linked copy, beside the schema's own XSD.
    pub is_copy: bool,
    /// `None` after an error, as are `bytes`.
    pub(super) xsd: Option<String>,
    pub bytes: Option<Vec<u8>>,
    pub findings: Vec<Finding>,
}

/// How a linked schema is converted.
#[derive(Clone, Copy)]
struct Treatment {
    profile: Profile,
    is_mapping: bool,
    needs_copy: bool,
}

impl<'a> LinkedSchemas<'a> {
    pub(super) fn convert(run: &'a Run<'a>, outputs: Option<&'a Outputs>) -> Self {
        let mut linked = Self {
            run,
            outputs,
            all: FxHashMap::default(),
            made: Files::in_memory(),
        };
        let files = &run.site.files;
        let is_linked =
            |at: &usize| files[*at].namespace.is_some() && files[*at].kind() == FileKind::Xdr;
        let positions = (0..files.len()).filter(is_linked).collect();
        // Each XSD names the files of the others, so those are settled first.
        let treatments = parallel(positions, |at| (at, linked.treatment(&files[at])));
        for (at, treatment) in &treatments {
            let mut schema = LinkedSchema {
                path: linked.own_path(*at),
                is_copy: treatment.is_some_and(|treatment| treatment.needs_copy),
                ..LinkedSchema::default()
            };
            if schema.is_copy {
                schema.path.set_extension("linked.xsd");
            }
            linked.all.insert(*at, schema);
        }
        let converted = parallel(treatments, |(at, treatment)| {
            Some((at, linked.make(at, treatment?)?))
        });
        linked.all.extend(converted.into_iter().flatten());
        linked
    }

    /// `None` for a schema with errors, which are reported when its own turn comes.
    fn treatment(&self, item: &'a SiteFile) -> Option<Treatment> {
        let unheard = &mut Vec::new();
        let root = item.schemas(&item.open(unheard)?).into_iter().next()?;
        let subject = self.run.read(item, root, unheard)?;
        let Model::Xdr(schema) = &subject.mapping.model else {
            return None;
        };
        self.link_errors(item).is_empty().then_some(Treatment {
            profile: subject.profile,
            is_mapping: subject.is_mapping,
            needs_copy: subject.is_mapping && !schema.units[0].qualifies_attributes,
        })
    }

    fn make(&self, at: usize, treatment: Treatment) -> Option<LinkedSchema> {
        let item = &self.run.site.files[at];
        let path = self.all[&at].path.clone();
        let mut findings = Vec::new();
        let mut xsd = self.xsd_for_links(item, treatment, &mut findings);
        let mut bytes = None;
        if let Some(xsd) = &mut xsd {
            if treatment.needs_copy {
                xsd.insert_str(0, COPY_HEADING);
            }
            let encoded = standalone(xsd, &*item.source(&mut findings)?);
            self.made
                .insert(Source::decode(&path, encoded.clone()).ok()?);
            bytes = Some(encoded);
        }
        Some(LinkedSchema {
            path,
            is_copy: treatment.needs_copy,
            xsd,
            bytes,
            findings,
        })
    }

    /// The schemas that link to this one bring tables, queries and loads of their own, so its XSD
    /// gains no type and no `sql:datatype`.
    fn xsd_for_links(
        &self,
        item: &SiteFile,
        treatment: Treatment,
        findings: &mut Vec<Finding>,
    ) -> Option<String> {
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
            profile: treatment.profile,
            is_mapping: treatment.is_mapping,
            types: TypePolicy::Preserve,
            max_depth: options.max_depth,
            columns: &Columns::default(),
            keeps_writes: true,
            writers: &[],
            inline: false,
            linked: true,
            locate: &|linked: &Unit| self.location(item, linked),
        };
        convert::to_xsd(&schema, &settings, findings)
    }

    pub(super) fn of(&self, item: &SiteFile) -> Option<&LinkedSchema> {
        item.namespace.as_ref()?;
        self.all.get(&self.run.site.find(&item.path)?)
    }

    /// An error for each link of a file that cannot become an import.
    pub(super) fn link_errors(&self, user: &SiteFile) -> Vec<Finding> {
        let site = self.run.site;
        let links = user.recognised.links.iter();
        let mut errors = Vec::new();
        for link in links.filter(|link| link.kind == LinkKind::XSchema) {
            let path = &site.loaded.get(link.file).path;
            let uri = link.written.as_str();
            let Some(target) = site.find(path) else {
                // The reader reports a file that is missing.
                if !path.exists() {
                    continue;
                }
                let location = paths::relative(&user.path, path);
                let message = format!(
                    "the linked schema {location} is outside the folders of this run, so it gets no XSD to import"
                );
                let help = "name a folder that holds both schemas";
                let finding = rules::UNRESOLVED_SCHEMA.in_file(&user.path, message, help);
                errors.push(finding.about([location]).case("link-outside"));
                continue;
            };
            if let Some(first) = site.files[target]
                .namespace
                .as_deref()
                .filter(|it| *it != uri)
            {
                let message = format!(
                    "{uri} is linked elsewhere as {first}, and an XSD can have only one namespace"
                );
                let help = "spell the link the same way everywhere";
                let finding = rules::UNRESOLVED_SCHEMA.in_file(&user.path, message, help);
                errors.push(finding.about([uri, first]).case("link-spelt-twice"));
            }
        }
        errors
    }

    /// The path to write in the XSD of `user`, to load that of the schema which it links to.
    pub(super) fn location(&self, user: &SiteFile, linked: &Unit) -> String {
        let target = self
            .run
            .site
            .find(&linked.path)
            .and_then(|at| self.all.get(&at));
        match (self.run.site.find(&user.path), target) {
            (Some(user), Some(target)) => paths::relative(&self.own_path(user), &target.path),
            _ => paths::relative(&user.path, &xsd_path(&linked.path)),
        }
    }

    fn own_path(&self, at: usize) -> PathBuf {
        let output = self.outputs.and_then(|outputs| outputs.paths[at].clone());
        output.unwrap_or_else(|| xsd_path(&self.run.site.files[at].path))
    }
}
