//! The names of schemas in code and in documents.

use crate::diagnostics::{FileKind, Finding, rules};
use crate::input::paths;
use crate::site::Site;
use crate::site::callers::{Form, Mention, NamedFile};

/// The finding for a mention of an XDR schema, or of one that is not there.
pub fn check(site: &Site, mention: &Mention) -> Option<Finding> {
    if mention.in_comment {
        return None;
    }
    let written = mention.written.as_str();
    let name = paths::segments(written).next_back().unwrap_or(written);
    let xsd = paths::xsd_name(name);
    let at = &mention.span;
    if mention.form == Form::Namespace {
        let message = format!(
            "this finds its XDR schema by x-schema:{name}, and no XSD can be found that way"
        );
        let help = format!(
            "take the namespace off, and name {xsd} in xsi:noNamespaceSchemaLocation or a schema cache"
        );
        return Some(rules::X_SCHEMA_DOCUMENT.at(at, message, help).about([name]));
    }
    let message = format!("this names the XDR schema {name}, which becomes {xsd}");
    let is_xdr = |at: &usize| site.files[*at].kind() == FileKind::Xdr;
    let help = match &mention.target {
        NamedFile::Schemas(schemas) if schemas.iter().any(is_xdr) => {
            "change the name when you deploy the XSD; `convert --code` writes such a copy of the file"
        }
        NamedFile::Outside if paths::has_extension(name.as_ref(), &["xdr"]) => {
            "that file is no part of this run: convert it too, then change the name"
        }
        NamedFile::Schemas(_) | NamedFile::Outside => return None,
        NamedFile::Unknown => {
            let message = "this puts the name of an XDR schema together";
            let help = "make it end in .xsd, once every schema that it can name is converted";
            return Some(rules::XDR_REFERENCE.at(at, message, help).case("computed"));
        }
        NamedFile::Missing if site.has_xsd_named(&xsd) => {
            let message = format!("this names the schema {name}, but only {xsd} was found");
            let help = format!("write {xsd}; if {name} is in another folder, add that to the run");
            let finding = rules::MISSING_SCHEMA.at(at, message, help);
            return Some(finding.about([name]).case("replaced"));
        }
        NamedFile::Missing => {
            let message = format!("this names the schema {name}, which was not found");
            let help = "if it is in another folder, add that to the run; if it is gone, this code fails today";
            return Some(rules::MISSING_SCHEMA.at(at, message, help).about([name]));
        }
    };
    Some(rules::XDR_REFERENCE.at(at, message, help).about([name]))
}
