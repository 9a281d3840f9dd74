//! Resolves the names of types, within a file and through its links.

use std::sync::Arc;

use smol_str::SmolStr;

use super::links::exports;
use super::model::AttributeType;
use super::reader::{Declarations, ForeignReference, Link, Names, Reader, Referent};
use super::syntax::LINK_SCHEME;
use crate::diagnostics::{nearest, rules};
use crate::input::paths;
use crate::input::source::Span;
use crate::input::xml::{Attribute, Node, ns};
use crate::schema::files::{LinkKind, Unloaded};

const BIND_THE_PREFIX: &str =
    "bind the prefix to x-schema: and a relative path; nothing is fetched from a network";

impl Reader<'_> {
    /// The type that a node names, as a position among the targets. An `attribute` has `locals`,
    /// which come before the global AttributeTypes. A rowset's chapter names the type that it is.
    pub(super) fn target(&mut self, node: Node, locals: Option<&Names>) -> Option<usize> {
        let is_chapter = node.local() == "ElementType";
        let reference = self
            .check
            .required(node, if is_chapter { "name" } else { "type" })?;
        let written = self.check.parse(reference, "the name of a type", Some)?;
        let (link, name) = self.split(node, reference, written)?;
        let (kind, globals) = match locals {
            Some(_) => ("AttributeType", &self.declared_in(link).global_attributes),
            None => ("ElementType", &self.declared_in(link).elements),
        };
        let local = locals.and_then(|locals| locals.get(written));
        if let Some(&position) = local.or_else(|| globals.get(name)) {
            return Some(self.add_target(link, position));
        }
        let known = locals.into_iter().chain([globals]).flat_map(Names::keys);
        let advice = match nearest(name, known.map(SmolStr::as_str)) {
            Some(near) => format!("declare it, or write {near} if you meant that"),
            None => "declare it".into(),
        };
        let message = format!("there is no {kind} {written}");
        let span = reference.span();
        let finding = if self.repair {
            rules::REFERENCE_DROPPED.at(&span, message + ", so the reference was dropped", advice)
        } else {
            let help = advice + "; --repair drops such references";
            rules::DANGLING_REFERENCE.at(&span, message, help)
        };
        self.check.report(finding.case(kind).about([written]));
        None
    }

    pub(super) fn add_target(&mut self, link: Option<usize>, position: usize) -> usize {
        self.references.targets.push(Referent { link, position });
        self.references.targets.len() - 1
    }

    /// The AttributeType at a position among the targets.
    pub(super) fn attribute_type_at(&self, target: usize) -> &AttributeType {
        let Referent { link, position } = self.references.targets[target];
        &self.declared_in(link).attribute_types[position]
    }

    fn declared_in(&self, link: Option<usize>) -> &Declarations {
        link.map_or(&self.own, |link| &self.references.links[link].declarations)
    }

    /// The link, unless it is into this schema itself, and the local name in a reference.
    fn split<'n>(
        &mut self,
        node: Node,
        reference: Attribute,
        written: &'n str,
    ) -> Option<(Option<usize>, &'n str)> {
        let Some((prefix, name)) = written.split_once(':') else {
            return Some((None, written));
        };
        let uri = node.raw.lookup_namespace_uri(Some(prefix));
        let uri = uri.unwrap_or_default();
        if self.is_own_namespace(uri) {
            return Some((None, name));
        }
        let span = reference.span();
        if uri.starts_with(LINK_SCHEME) {
            match self.link(uri, prefix, &span) {
                Ok(link) => return Some((Some(link), name)),
                Err(cause) => self.unresolved(written, &span, &cause, BIND_THE_PREFIX),
            }
        } else if matches!(uri, "" | ns::XML) {
            self.unbound(written, &span);
        } else {
            self.foreign_namespaces.insert(uri.into());
            self.foreign_references.push(ForeignReference {
                namespace: uri.into(),
                written: written.into(),
                span,
            });
        }
        None
    }

    fn is_own_namespace(&self, uri: &str) -> bool {
        let location = uri.strip_prefix(LINK_SCHEME);
        match location.and_then(|location| location.strip_prefix('#')) {
            Some(name) if self.name.as_deref() == Some(name) => true,
            _ => !uri.is_empty() && uri == self.namespace,
        }
    }

    /// The position among the links of an `x-schema:` namespace. Its file is opened when first
    /// needed.
    fn link(&mut self, uri: &str, prefix: &str, span: &Span) -> Result<usize, String> {
        if let Some(known) = self.link_positions.get(uri) {
            return Ok(*known);
        }
        let location = &uri[LINK_SCHEME.len()..];
        let path = match paths::beside(&span.source.path, location) {
            Some(path) if !location.contains('#') => path,
            _ => return Err(format!("{location} is not a relative path to a file")),
        };
        let file = self.files.resolve(&path);
        let library = self.files.linked(file, LinkKind::XSchema);
        let library = library.map_err(|cause| match cause {
            Unloaded::Unreadable(cause) => format!("{location}: {cause}"),
            Unloaded::IllFormed(finding) => format!("{location}: {}", finding.message),
            Unloaded::NoSchema | Unloaded::TooDeep => format!("{location} is not an XDR schema"),
        })?;
        let position = self.references.links.len();
        self.link_positions.insert(uri.into(), position);
        self.references.links.push(Link {
            uri: uri.into(),
            prefix: prefix.into(),
            file,
            declarations: Arc::clone(exports(&library, self.repair, self.files)),
        });
        Ok(position)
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
                reference.namespace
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
}
