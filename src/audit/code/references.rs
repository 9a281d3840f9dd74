//! The names of schemas in code and in documents.

use crate::diagnostics::{FileKind, Finding, rules};
use crate::input::paths;
use crate::site::Site;
use crate::site::callers::{Caller, Form, Mention, NamedFile};

/// The finding for a mention of an XDR schema, or of one that is not there.
pub fn check(site: &Site, mention: &Mention) -> Option<Finding> {
    let written = mention.written.as_str();
    let name = paths::segments(written).next_back().unwrap_or(written);
    let xsd = paths::xsd_name(name);
    let at = &mention.span;
    if mention.form == Form::Namespace {
        let message = format!("x-schema:{name} can only refer to an XDR schema");
        let help = format!("remove the namespace, and name {xsd} in xsi:noNamespaceSchemaLocation");
        return Some(rules::X_SCHEMA_DOCUMENT.at(at, message, help).about([name]));
    }
    let message = format!("{name} becomes {xsd}");
    let is_xdr = |at: &usize| site.files[*at].kind() == FileKind::Xdr;
    let finding = match &mention.target {
        NamedFile::Schemas(schemas) if schemas.iter().any(is_xdr) => {
            let help = "change the name when you deploy; `convert --code` writes an edited copy";
            rules::XDR_REFERENCE.at(at, message, help)
        }
        NamedFile::Outside if paths::has_extension(name.as_ref(), &["xdr"]) => {
            let help = "that file is not part of this run; convert it too, then change the name";
            rules::XDR_REFERENCE.at(at, message, help)
        }
        NamedFile::Schemas(_) | NamedFile::Outside | NamedFile::Other => return None,
        NamedFile::Unknown => {
            let message = "this code builds the name of an XDR schema";
            let help = "change .xdr to .xsd once every schema that it can name is converted";
            return Some(rules::XDR_REFERENCE.at(at, message, help).case("computed"));
        }
        NamedFile::Missing if site.has_xsd_named(&xsd) => {
            let message = format!("the schema {name} was not found, but {xsd} was");
            let help = format!("write {xsd}, or add the folder that holds {name} to the run");
            rules::MISSING_SCHEMA.at(at, message, help).case("replaced")
        }
        NamedFile::Missing => {
            let message = format!("the schema {name} was not found");
            let help = "add its folder to the run; if the file is gone, this code fails today";
            rules::MISSING_SCHEMA.at(at, message, help)
        }
    };
    Some(finding.about([name]))
}

/// The finding for code that gives SQLXML a schema which cannot be found. It is a note for a
/// command that may get one of the schemas which the code names.
pub fn unchecked(caller: &Caller) -> Option<Finding> {
    let unknown = caller.unknown_schema.as_ref()?;
    let span = caller.source.span(unknown.place.clone());
    let message = "the audit cannot tell which schema this code gives to SQLXML";
    let help = "audit the script or settings file that names the schema too, or check it by hand";
    let finding = rules::MISSING_SCHEMA.at(&span, message, help);
    let names_none = caller.live_mentions().all(|it| it.schemas().is_empty());
    let does_harm = unknown.is_load || names_none;
    Some(finding.case("unknown").note_unless(does_harm))
}
