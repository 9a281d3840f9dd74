//! ADO code that would hand an XSD to the engine inside SQLOLEDB, which knows only XDR (KB 323920).

use std::ops::Range;
use std::sync::OnceLock;

use super::text::Text;
use crate::diagnostics::{FileKind, Finding, rules};
use crate::site::callers::Caller;
use crate::site::{Site, SiteFile};

/// The values of `Dialect`.
const XPATH: &str = "ec2a4293-e898-11d2";
const TEMPLATE: &str = "5d531cb2-e6ed-11d2";
/// Either of these chooses an engine that reads XSD.
const CURES: [&str; 2] = ["sqlxml version", "sqlxmloledb"];
const PROVIDERS: [&str; 3] = ["sqloledb", "sqlncli", "msoledbsql"];

/// What the site as a whole shows of its connections. Most runs never ask.
#[derive(Default)]
pub struct Connections {
    has_cure: OnceLock<bool>,
    has_mapped_templates: OnceLock<bool>,
}

impl Connections {
    pub fn check(&self, site: &Site, caller: &Caller, text: &Text) -> Option<Finding> {
        let request = self.mapped_request(site, caller, text)?;
        if has_any(text, &CURES) {
            return None;
        }
        // A connection that is made elsewhere, such as in an include file, may well be right.
        if !has_any(text, &PROVIDERS) && self.has_cure(site) {
            return None;
        }
        let mut schemas = caller.mentions.iter().flat_map(|mention| mention.schemas());
        let (case, effect) = if schemas.any(|at| site.files[*at].kind() == FileKind::Xsd) {
            ("xsd", "cannot use its XSD")
        } else {
            ("xdr", "will fail once its schema is an XSD")
        };
        let message = format!("this ADO code never sets SQLXML Version, so it {effect}");
        let help = "on the open connection, set Properties(\"SQLXML Version\") = \"SQLXML.4.0\"";
        Some(
            rules::SQLXML_VERSION
                .at(&text.span(&request), message, help)
                .case(case),
        )
    }

    /// Where the code first sets up a command that goes through a mapping schema.
    fn mapped_request(&self, site: &Site, caller: &Caller, text: &Text) -> Option<Range<usize>> {
        let mut properties = text.find("mapping schema");
        let property = properties.find(|name| {
            let before = text
                .before(name.start)
                .trim_end_matches([' ', '"', '\'', '(', '[']);
            before.ends_with("properties") || before.ends_with("properties.item")
        });
        if let Some(request) = property.or_else(|| text.find(XPATH).next()) {
            return Some(request);
        }
        // A template that holds only T-SQL needs no schema.
        let request = text.find(TEMPLATE).next()?;
        let is_mapped = if text.live.contains("mapping-schema") {
            true
        } else if caller.templates.is_empty() {
            let any = || site.files.iter().any(names_schema);
            !text.live.contains("sql:query") && *self.has_mapped_templates.get_or_init(any)
        } else {
            caller
                .templates
                .iter()
                .any(|at| names_schema(&site.files[*at]))
        };
        is_mapped.then_some(request)
    }

    fn has_cure(&self, site: &Site) -> bool {
        *self.has_cure.get_or_init(|| {
            let mut callers = site.files.iter().filter_map(|file| file.caller.as_ref());
            callers.any(|caller| has_any(&Text::of_caller(caller), &CURES))
        })
    }
}

fn names_schema(template: &SiteFile) -> bool {
    !template.references().is_empty()
}

fn has_any(text: &Text, signs: &[&str]) -> bool {
    signs.iter().any(|sign| text.live.contains(sign))
}
