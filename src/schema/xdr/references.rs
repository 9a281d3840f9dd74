//! Resolves the names of types, within a file and through its links.

use smol_str::SmolStr;

use super::file::{Link, Names, Referent};
use super::model::AttributeType;
use super::reader::{ForeignReference, Reader};
use super::syntax::LINK_SCHEME;
use crate::diagnostics::{nearest, rules};
use crate::input::paths;
use crate::input::source::Span;
use crate::input::xml::{Attribute, Name, Node, ns};
use crate::schema::files::Unloaded;

const BIND_THE_PREFIX: &str =
    "bind the prefix to x-schema: and a relative path; nothing is fetched from a network";

impl Reader<'_> {
    /// The ElementType that an `element` names, or that a rowset's chapter declares, as a position
    /// in `targets`.
    pub(super) fn element_target(&mut self, node: Node, attribute: &str) -> Option<usize> {
        let reference = self.check.required(node, attribute)?;
        let (link, name) = self.split(node, reference)?;
        let known = match link {
            Some(link) => &self.links[link].exports.elements,
            None => &self.element_names,
        };
        if let Some(&position) = known.get(name) {
            return Some(self.add_target(Referent { link, position }));
        }
        let near = nearest(name, known.keys().map(SmolStr::as_str)).map(String::from);
        self.dangling(reference, "ElementType", near);
        None
    }

    /// The AttributeType that an `attribute` names, a local one or else a global one, as a position
    /// in `targets`.
    pub(super) fn attribute_target(&mut self, node: Node, locals: &Names) -> Option<usize> {
        let reference = self.check.required(node, "type")?;
        let (link, name) = self.split(node, reference)?;
        let globals = match link {
            Some(link) => &self.links[link].exports.attributes,
            None => &self.global_attributes,
        };
        let local = locals.get(reference.value().trim());
        if let Some(&position) = local.or_else(|| globals.get(name)) {
            return Some(self.add_target(Referent { link, position }));
        }
        let known = locals.keys().chain(globals.keys());
        let near = nearest(name, known.map(SmolStr::as_str)).map(String::from);
        self.dangling(reference, "AttributeType", near);
        None
    }

    pub(super) fn add_target(&mut self, target: Referent) -> usize {
        self.targets.push(target);
        self.targets.len() - 1
    }

    /// The AttributeType at a position in `targets`.
    pub(super) fn attribute_type_at(&self, target: usize) -> &AttributeType {
        let Referent { link, position } = self.targets[target];
        match link {
            Some(link) => &self.links[link].exports.attribute_types[position],
            None => &self.attribute_types[position],
        }
    }

    /// The link, unless it is into this schema itself, and the local name in a reference.
    fn split<'n>(
        &mut self,
        node: Node<'n>,
        reference: Attribute<'n>,
    ) -> Option<(Option<usize>, &'n str)> {
        let written = self.check.parse(reference, "the name of a type", Some)?;
        let Some((prefix, name)) = written.split_once(':') else {
            return Some((None, written));
        };
        let uri = node.raw.lookup_namespace_uri(Some(prefix));
        let uri = uri.unwrap_or_default();
        if self.is_own_namespace(uri) {
            return Some((None, name));
        }
        let Some(location) = uri.strip_prefix(LINK_SCHEME) else {
            if matches!(uri, "" | ns::XML) {
                self.unbound(written, &reference.span());
            } else {
                self.foreign_references.push(ForeignReference {
                    name: Name::new(uri, name),
                    written: written.into(),
                    span: reference.span(),
                });
            }
            return None;
        };
        match self.link(uri, prefix, location, reference.span()) {
            Ok(link) => Some((Some(link), name)),
            Err(cause) => {
                self.unresolved(written, &reference.span(), &cause, BIND_THE_PREFIX);
                None
            }
        }
    }

    fn is_own_namespace(&self, uri: &str) -> bool {
        let location = uri.strip_prefix(LINK_SCHEME);
        match location.and_then(|location| location.strip_prefix('#')) {
            Some(name) if self.name.as_deref() == Some(name) => true,
            _ => !uri.is_empty() && uri == self.namespace,
        }
    }

    /// The position in `links` of the schema at `location`, which is opened when first needed.
    fn link(
        &mut self,
        uri: &str,
        prefix: &str,
        location: &str,
        span: Span,
    ) -> Result<usize, String> {
        if let Some(known) = self.link_positions.get(uri) {
            return Ok(*known);
        }
        let path = match paths::beside(&span.source.path, location) {
            Some(path) if !location.contains('#') => path,
            _ => return Err(format!("{location} is not a relative path to a file")),
        };
        let (file, exports) = (self.open)(&path).map_err(|cause| match cause {
            Unloaded::Unreadable(cause) => format!("{location}: {cause}"),
            Unloaded::IllFormed(finding) => format!("{location}: {}", finding.message),
            Unloaded::NoSchema | Unloaded::TooDeep => format!("{location} is not an XDR schema"),
        })?;
        self.link_positions.insert(uri.into(), self.links.len());
        self.links.push(Link {
            uri: uri.into(),
            prefix: prefix.into(),
            file,
            exports,
        });
        Ok(self.links.len() - 1)
    }

    /// BizTalk's schemas name types of namespaces that only BizTalk knows, and are of use without
    /// them. A mapping is not: what the type maps would be lost.
    pub(super) fn report_foreign_references(&mut self, is_mapping: bool) {
        for reference in std::mem::take(&mut self.foreign_references) {
            let written = &reference.written;
            if is_mapping || self.repair {
                self.unbound(written, &reference.span);
                continue;
            }
            let message = format!(
                "{written} is a type of {}, which has no schema here, so its content is not described or checked",
                reference.name.namespace
            );
            let help = "if you have an XSD for that namespace, import it into the new schema and refer to the type";
            let finding = rules::REFERENCE_DROPPED.at(&reference.span, message, help);
            self.check
                .report(finding.case("foreign-type").about([written]));
        }
    }

    fn unbound(&mut self, written: &str, span: &Span) {
        let prefix = written.split(':').next().unwrap_or_default();
        let cause = format!("the prefix {prefix} is not bound to an x-schema: namespace");
        let help = match prefix {
            "xml" => "remove the reference, or pass --repair: XDR cannot declare xml: attributes",
            _ => BIND_THE_PREFIX,
        };
        self.unresolved(written, span, &cause, help);
    }

    fn unresolved(&mut self, written: &str, span: &Span, cause: &str, help: &str) {
        let rule = if self.repair {
            &rules::REFERENCE_DROPPED
        } else {
            &rules::UNRESOLVED_SCHEMA
        };
        let finding = rule.at(span, format!("{written} cannot be resolved: {cause}"), help);
        self.check.report(finding.case("link").about([written]));
    }

    fn dangling(&mut self, reference: Attribute, kind: &'static str, near: Option<String>) {
        let written = reference.value().trim();
        let message = format!("there is no {kind} {written}");
        let advice = match near {
            Some(near) => format!("declare it, or write {near} if you meant that"),
            None => "declare it".into(),
        };
        let span = reference.span();
        let finding = if self.repair {
            rules::REFERENCE_DROPPED.at(&span, message + ", so the reference was dropped", advice)
        } else {
            rules::DANGLING_REFERENCE.at(
                &span,
                message,
                advice + "; --repair drops such references",
            )
        };
        self.check.report(finding.case(kind).about([written]));
    }
}
