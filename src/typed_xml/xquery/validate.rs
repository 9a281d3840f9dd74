//! Validates a document with the xsd-schema crate, one event at a time, and words its errors.
//!
//! The crate knows neither SQL Server's limits nor the schema's patterns, so the caller reads each
//! value too, before it asks for the verdict.

use xsd_schema::SchemaSet;
use xsd_schema::namespace::context::NamespaceContextSnapshot;
use xsd_schema::validation::{
    ContentProcessing, SchemaValidator, SchemaValidity, ValidationError, ValidationRuntime,
    ValidationSink, ValidationWarning,
};

use super::Checked;
use crate::diagnostics::counts::some_of;
use crate::diagnostics::{Finding, nearest, rules};
use crate::input::source::Span;
use crate::input::xml::{Attribute, Name, Node, ns};
use crate::schema::xsd::tidied;

const CORRECT: &str = "correct the document, or the schema";

pub struct Validator<'v> {
    set: &'v SchemaSet,
    run: ValidationRuntime<'v, FirstError>,
}

/// Where the declaration of an element is to be found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// In the type of its parent.
    Local,
    /// At the top of the schema, if anywhere.
    Global,
    /// Nowhere: the element is not validated.
    Skipped,
}

struct FirstError(Option<ValidationError>);

impl ValidationSink for FirstError {
    fn on_error(&mut self, error: ValidationError) {
        self.0.get_or_insert(error);
    }

    fn on_warning(&mut self, _: ValidationWarning) {}
}

pub fn invalid(span: &Span, message: impl Into<String>, help: impl Into<String>) -> Box<Finding> {
    Box::new(rules::INVALID_DOCUMENT.at(span, message, help))
}

impl<'v> Validator<'v> {
    pub fn new(prepared: &'v SchemaValidator, set: &'v SchemaSet) -> Self {
        let run = prepared.start_run(FirstError(None));
        Self { set, run }
    }

    /// Starts an element. `known` are the names that its parent may hold.
    pub fn open<'n>(
        &mut self,
        node: Node,
        known: impl Iterator<Item = &'n Name>,
    ) -> Checked<Scope> {
        let names = &self.set.name_table;
        let mut prefixes = NamespaceContextSnapshot::default();
        for bound in node
            .raw
            .namespaces()
            .filter(|bound| !bound.uri().is_empty())
        {
            let uri = names.add(bound.uri());
            match bound.name() {
                Some(prefix) => prefixes.bindings.push((names.add(prefix), uri)),
                None => prefixes.default_ns = Some(uri),
            }
        }
        let xsi = |local| node.attribute(ns::XSI, local).map(Attribute::value);
        let info = self.run.validate_element(
            node.local(),
            node.namespace(),
            xsi("type"),
            xsi("nil"),
            &prefixes,
        );
        let name = Name::new(node.namespace(), node.local());
        match self.broken_rule() {
            Some("cvc-elt.1") => return Err(undeclared(node, known)),
            Some("cvc-complex-type.2.4") => {
                let message = format!("the schema allows no element {name} here");
                return Err(invalid(&node.span(), message, hint(&name, known)));
            }
            _ => self.verdict(|| node.span())?,
        }
        let namespace = (!name.namespace.is_empty()).then(|| names.add(&name.namespace));
        let global = self.set.lookup_element(namespace, names.add(&name.local));
        Ok(match self.run.content_processing() {
            ContentProcessing::Skip => Scope::Skipped,
            _ if info.element_decl == global => Scope::Global,
            _ => Scope::Local,
        })
    }

    /// Returns whether the attribute has a declaration. `known` are those of its element.
    pub fn attribute<'n>(
        &mut self,
        attribute: Attribute,
        known: impl Iterator<Item = &'n Name>,
    ) -> Checked<bool> {
        let name = Name::new(attribute.namespace(), attribute.local());
        let info = self
            .run
            .validate_attribute(&name.local, &name.namespace, attribute.value());
        if let Some("cvc-complex-type.3.2.1" | "cvc-complex-type.3.2.2" | "cvc-assess-attr.1.2") =
            self.broken_rule()
        {
            let message = format!("the schema allows no attribute {name} here");
            return Err(invalid(&attribute.span(), message, hint(&name, known)));
        }
        Ok(info.validity != SchemaValidity::NotKnown)
    }

    pub fn end_attributes(&mut self, node: Node) -> Checked<()> {
        self.run.validate_end_of_attributes_novalue();
        self.verdict(|| node.span())
    }

    pub fn text(&mut self, node: Node) -> Checked<()> {
        match node.raw.text().unwrap_or_default() {
            blanks if blanks.trim_ascii().is_empty() => self.run.validate_whitespace(blanks),
            text => self.run.validate_text(text),
        }
        self.verdict(|| node.extent())
    }

    pub fn close(&mut self, node: Node) -> Checked<()> {
        let expected = self.run.get_expected_elements();
        self.run.validate_end_element_novalue();
        if self.broken_rule() != Some("cvc-complex-type.2.4") || expected.is_empty() {
            return self.verdict(|| node.span());
        }
        let name_table = &self.set.name_table;
        let names: Vec<_> = expected
            .iter()
            .map(|next| name_table.resolve_ref(next.local_name))
            .collect();
        let message = format!("{} lacks a required child element", node.local());
        let help = format!(
            "the schema expects one of these next: {}",
            some_of(&names, 5, str::to_owned)
        );
        Err(invalid(&node.span(), message, help))
    }

    /// Checks what needs the whole document, such as the targets of its IDREFs.
    pub fn finish(&mut self, document: &Span) -> Checked<()> {
        if let Err(error) = self.run.end_validation() {
            self.run.sink.on_error(error);
        }
        self.verdict(|| document.clone())
    }

    /// The name in the XSD standard of the rule that has been broken.
    fn broken_rule(&self) -> Option<&'static str> {
        Some(self.run.sink.0.as_ref()?.constraint)
    }

    /// The first error so far, in the crate's words.
    pub fn verdict(&self, place: impl FnOnce() -> Span) -> Checked<()> {
        match &self.run.sink.0 {
            Some(error) => Err(invalid(&place(), tidied(&error.message), CORRECT)),
            None => Ok(()),
        }
    }
}

pub fn undeclared<'n>(node: Node, known: impl Iterator<Item = &'n Name>) -> Box<Finding> {
    let name = Name::new(node.namespace(), node.local());
    let message = format!("the schema declares no global element {name}");
    invalid(&node.span(), message, hint(&name, known))
}

fn hint<'n>(name: &Name, known: impl Iterator<Item = &'n Name>) -> String {
    let known: Vec<_> = known.collect();
    match nearest(&name.local, known.iter().map(|name| name.local.as_str())) {
        _ if known.contains(&name) => {
            "check the order and number of its siblings, and any xsd:choice".into()
        }
        Some(near) if near == name.local => format!("the schema has {near} in another namespace"),
        Some(near) => format!("did you mean {near}?"),
        None => "remove it, or declare it in the schema".into(),
    }
}
