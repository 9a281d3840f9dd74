//! Validates a document with the xsd-schema crate, one event at a time, and words its errors.
//!
//! The crate knows neither SQL Server's limits nor the schema's patterns, so the caller reads each
//! value too, before it asks for the verdict.

use itertools::Itertools;
use xsd_schema::SchemaSet;
use xsd_schema::namespace::context::NamespaceContextSnapshot;
use xsd_schema::validation::{ContentProcessing, ErrorOnlySink, SchemaValidity, ValidationRuntime};

use super::Checked;
use super::content::Model;
use crate::diagnostics::counts::some_of;
use crate::diagnostics::{nearest, rules};
use crate::input::source::Span;
use crate::input::xml::{Name, Node, ns};
use crate::schema::xsd::model::Declaration;
use crate::schema::xsd::{Schema, tidied};

pub struct Validator<'v> {
    pub schema: &'v Schema,
    pub set: &'v SchemaSet,
    pub run: ValidationRuntime<'v, ErrorOnlySink<'v>>,
}

pub fn invalid<T>(span: &Span, message: impl Into<String>, help: impl Into<String>) -> Checked<T> {
    Err(rules::INVALID_DOCUMENT.at(span, message, help).into())
}

impl<'v> Validator<'v> {
    /// Starts an element, and returns its declaration. `outer` is the model of its parent.
    pub fn open(
        &mut self,
        node: Node,
        name: &Name,
        outer: Option<&Model<'v>>,
    ) -> Checked<Option<&'v Declaration>> {
        let names = &self.set.name_table;
        let mut prefixes = NamespaceContextSnapshot::default();
        for bound in node.raw.namespaces() {
            let uri = names.add(bound.uri());
            match bound.name() {
                _ if bound.uri().is_empty() => {}
                Some(prefix) => prefixes.bindings.push((names.add(prefix), uri)),
                None => prefixes.default_ns = Some(uri),
            }
        }
        let [of, nil] = ["type", "nil"].map(|local| node.raw.attribute((ns::XSI, local)));
        let Name { local, namespace } = name;
        let found = self
            .run
            .validate_element(local, namespace, of, nil, &prefixes);
        let namespace = (!namespace.is_empty()).then(|| names.add(namespace));
        let is_global = found.element_decl == self.set.lookup_element(namespace, names.add(local));
        let siblings = outer.map(|model| &model.children.declared);
        let declaration = match siblings {
            Some(siblings) if !is_global => siblings.get(name).map(|(element, _)| *element),
            _ => self.schema.elements.get(name),
        };
        let undeclared = || format!("the schema declares no global element {name}");
        let message = match self.broken_rule() {
            Some("cvc-elt.1") => undeclared(),
            Some("cvc-complex-type.2.4") => format!("the schema allows no element {name} here"),
            Some(_) => return self.verdict(&node.span()).map(|()| None),
            None if !self.is_validating() => return Ok(None),
            // XSD would accept an undeclared root that has an xsi:type.
            None if outer.is_none() && declaration.is_none() => undeclared(),
            None => return Ok(declaration),
        };
        let known = match siblings {
            Some(siblings) => siblings.keys().copied().collect_vec(),
            None => self.schema.elements.names().collect(),
        };
        invalid(&node.span(), message, hint(name, &known))
    }

    /// Whether the open element is validated, which one that a wildcard skips is not.
    pub fn is_validating(&self) -> bool {
        !matches!(self.run.content_processing(), ContentProcessing::Skip)
    }

    /// Returns the declaration of an attribute. `declared` are those of its element.
    pub fn attribute(
        &mut self,
        name: &Name,
        text: &str,
        span: &Span,
        declared: &[&'v Declaration],
    ) -> Checked<Option<&'v Declaration>> {
        let Name { local, namespace } = name;
        let found = self.run.validate_attribute(local, namespace, text);
        if let Some("cvc-complex-type.3.2.1" | "cvc-complex-type.3.2.2" | "cvc-assess-attr.1.2") =
            self.broken_rule()
        {
            let message = format!("the schema allows no attribute {name} here");
            let known = declared.iter().map(|known| &known.name).collect_vec();
            return invalid(span, message, hint(name, &known));
        }
        let own = declared.iter().copied().find(|known| known.name == *name);
        Ok(match found.validity {
            SchemaValidity::NotKnown => own,
            _ => own.or(self.schema.attributes.get(name)),
        })
    }

    pub fn end_attributes(&mut self, node: Node) -> Checked<()> {
        self.run.validate_end_of_attributes_novalue();
        self.verdict(&node.span())
    }

    pub fn text(&mut self, node: Node) -> Checked<()> {
        match node.raw.text().unwrap_or_default() {
            blanks if blanks.trim_ascii().is_empty() => self.run.validate_whitespace(blanks),
            text => self.run.validate_text(text),
        }
        self.verdict(&node.extent())
    }

    pub fn close(&mut self, node: Node) -> Checked<()> {
        let expected = self.run.get_expected_elements();
        self.run.validate_end_element_novalue();
        if self.broken_rule() != Some("cvc-complex-type.2.4") || expected.is_empty() {
            return self.verdict(&node.span());
        }
        let names = expected.iter().map(|next| next.local_name);
        let names = names.map(|id| self.set.name_table.resolve_ref(id));
        let next = some_of(&names.collect_vec(), 5, str::to_owned);
        let message = format!("{} lacks a required child element", node.local());
        let help = format!("the schema expects one of these next: {next}");
        invalid(&node.span(), message, help)
    }

    /// Checks what needs the whole document, such as the targets of its IDREFs.
    pub fn finish(&mut self, document: &Span) -> Checked<()> {
        let error = self.run.end_validation().err();
        self.run.sink.errors.extend(error);
        self.verdict(document)
    }

    /// The name in the XSD standard of the rule that has been broken.
    fn broken_rule(&self) -> Option<&'static str> {
        Some(self.run.sink.errors.first()?.constraint)
    }

    /// The first error so far, in the crate's words.
    pub fn verdict(&self, span: &Span) -> Checked<()> {
        let help = "correct the document, or the schema";
        match self.run.sink.errors.first() {
            Some(error) => invalid(span, tidied(&error.message), help),
            None => Ok(()),
        }
    }
}

fn hint(name: &Name, known: &[&Name]) -> String {
    match nearest(&name.local, known.iter().map(|name| name.local.as_str())) {
        _ if known.contains(&name) => {
            "check the order and number of its siblings, and any xsd:choice".into()
        }
        Some(near) if near == name.local => format!("the schema has {near} in another namespace"),
        Some(near) => format!("did you mean {near}?"),
        None => "remove it, or declare it in the schema".into(),
    }
}
