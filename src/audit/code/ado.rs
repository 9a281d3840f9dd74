//! ADO code that would hand an XSD to the engine inside SQLOLEDB, which knows only XDR (KB 323920).

use std::ops::Range;

use crate::diagnostics::{FileKind, Finding, rules};
use crate::site::callers::{Caller, TEMPLATE_DIALECT, XPATH_DIALECT};
use crate::site::{Site, SiteFile};

/// Either of these chooses an engine that reads XSD.
const XSD_ENGINES: [&str; 2] = ["sqlxml version", "sqlxmloledb"];
const PROVIDERS: [&str; 3] = ["sqloledb", "sqlncli", "msoledbsql"];

/// What the site as a whole shows about its connections.
pub struct Connections {
    chooses_xsd_engine: bool,
    has_mapped_templates: bool,
}

impl Connections {
    pub fn of<'s>(files: impl Iterator<Item = &'s SiteFile> + Clone) -> Self {
        let mut callers = files.clone().filter_map(|file| file.caller.as_ref());
        Self {
            has_mapped_templates: files.into_iter().any(names_schema),
            chooses_xsd_engine: callers.any(|caller| caller.has(&XSD_ENGINES)),
        }
    }

    pub fn check(&self, site: &Site, caller: &Caller) -> Option<Finding> {
        let request = self.mapped_request(site, caller)?;
        // A connection that is made elsewhere, such as in an include file, may well be right.
        let may_use_other = self.chooses_xsd_engine && !caller.has(&PROVIDERS);
        if may_use_other || caller.has(&XSD_ENGINES) {
            return None;
        }
        let mut schemas = caller.mentions.iter().flat_map(|mention| mention.schemas());
        let (case, effect) = if schemas.any(|at| site.files[*at].kind() == FileKind::Xsd) {
            ("xsd", "cannot use its XSD")
        } else {
            ("xdr", "will fail with an XSD")
        };
        let message = format!("this ADO code never sets SQLXML Version, so it {effect}");
        let help = "on the open connection, set Properties(\"SQLXML Version\") = \"SQLXML.4.0\"";
        let finding = rules::SQLXML_VERSION.at(&caller.source.span(request), message, help);
        Some(finding.case(case))
    }

    /// Where the code first sets up a command that goes through a mapping schema.
    fn mapped_request(&self, site: &Site, caller: &Caller) -> Option<Range<usize>> {
        let mut names = caller.find("mapping schema");
        let property = names.find(|name| caller.follows(name.start, &["properties", "item"]));
        if let Some(request) = property.or_else(|| caller.find(XPATH_DIALECT).next()) {
            return Some(request);
        }
        // A template that holds only T-SQL needs no schema.
        let request = caller.find(TEMPLATE_DIALECT).next()?;
        let runs_mapped_template = if caller.templates.is_empty() {
            self.has_mapped_templates && !caller.has(&["sql:query"])
        } else {
            let mut templates = caller.templates.iter();
            templates.any(|at| names_schema(&site.files[*at]))
        };
        (runs_mapped_template || caller.has(&["mapping-schema"])).then_some(request)
    }
}

fn names_schema(template: &SiteFile) -> bool {
    !template.references().is_empty()
}
