//! Turns a content model into an expression, and an expression into XSD's particles.

use rustc_hash::FxHashMap;

use super::Converter;
use super::content::{ANY_NUMBER, Expression, ONCE, Symbol, Term};
use crate::convert::elements::set_occurs;
use crate::convert::writer::Element;
use crate::schema::xdr::model::{ElementUse, Group, Notes, Occurs, Order, Particle};

/// What the origin of an expression refers to.
#[derive(Clone, Copy)]
enum Declaration<'a> {
    Element(&'a ElementUse),
    Group(&'a Notes),
}

/// One ElementType's model on its way to the XSD.
pub struct ContentModel<'a> {
    pub owner: usize,
    declarations: Vec<Declaration<'a>>,
    /// The declared elements that [`Symbol::Other`] is spelled out as, beside the wildcard for
    /// foreign ones.
    pub others: Vec<usize>,
}

impl<'a> ContentModel<'a> {
    pub fn new(owner: usize) -> Self {
        Self {
            owner,
            declarations: Vec::new(),
            others: Vec::new(),
        }
    }

    /// A group as an expression. Under `order="many"`, the occurrence of the group's members makes
    /// no difference.
    pub fn expression(&mut self, group: &'a Group) -> Expression {
        let many = group.order == Order::Many;
        let mut parts = Vec::new();
        for particle in &group.particles {
            parts.push(match particle {
                Particle::Group(inner) => self.expression(inner),
                Particle::Element(used) => Expression {
                    term: Term::Symbol(Symbol::Element(used.target)),
                    occurs: if many { ONCE } else { used.occurs },
                    origin: Some(self.declare(Declaration::Element(used))),
                },
            });
        }
        let term = if group.order == Order::Sequence || parts.is_empty() {
            Term::Sequence(parts)
        } else {
            Term::Choice(parts)
        };
        Expression {
            term,
            occurs: if many { ANY_NUMBER } else { group.occurs },
            origin: Some(self.declare(Declaration::Group(&group.notes))),
        }
    }

    fn declare(&mut self, declaration: Declaration<'a>) -> usize {
        self.declarations.push(declaration);
        self.declarations.len() - 1
    }

    fn origin(&self, part: &Expression) -> Option<Declaration<'a>> {
        part.origin.map(|origin| self.declarations[origin])
    }

    /// Gives each rewritten element the declaration that it stands for. Returns the notes that are
    /// left over.
    fn rebind(&self, model: &mut Expression) -> Vec<&'a Notes> {
        let mut bound = vec![false; self.declarations.len()];
        model.visit(&mut |part| {
            if let Some(origin) = part.origin {
                bound[origin] = true;
            }
        });
        let mut free: FxHashMap<Symbol, Vec<usize>> = FxHashMap::default();
        for (at, declaration) in self.declarations.iter().enumerate().rev() {
            if let Declaration::Element(used) = declaration
                && !bound[at]
            {
                free.entry(Symbol::Element(used.target))
                    .or_default()
                    .push(at);
            }
        }
        model.visit(&mut |part| {
            if let (Term::Symbol(symbol), None) = (&part.term, part.origin)
                && let Some(origin) = free.get_mut(symbol).and_then(Vec::pop)
            {
                part.origin = Some(origin);
                bound[origin] = true;
            }
        });
        let mut left_over = Vec::new();
        for (declaration, bound) in self.declarations.iter().zip(bound) {
            match *declaration {
                _ if bound => {}
                Declaration::Element(used) => left_over.push(&used.notes),
                Declaration::Group(notes) => left_over.push(notes),
            }
        }
        left_over
    }
}

pub fn wildcard(namespace: &str, process: &str) -> Element {
    Element::new("xsd:any")
        .with("namespace", namespace)
        .with("processContents", process)
}

impl<'a> Converter<'a> {
    /// The sequence or choice that a type or a named group holds.
    pub(super) fn outermost_particle(
        &mut self,
        model: &ContentModel<'a>,
        mut new: Expression,
    ) -> Element {
        if new.parts().is_empty() {
            new = Term::Sequence(vec![new]).into();
        }
        let left_over = model.rebind(&mut new);
        self.group(model, &new, left_over)
    }

    fn group(
        &mut self,
        model: &ContentModel<'a>,
        group: &Expression,
        mut notes: Vec<&'a Notes>,
    ) -> Element {
        if let Some(Declaration::Group(own)) = model.origin(group) {
            notes.push(own);
        }
        let is_choice = matches!(group.term, Term::Choice(_));
        let mut element = Element::new(if is_choice {
            "xsd:choice"
        } else {
            "xsd:sequence"
        });
        set_occurs(&mut element, group.occurs);
        self.annotate(&mut element, &notes);
        notes.retain(|notes| self.claim_comments(notes));
        element.push_comments(notes.iter().flat_map(|notes| &notes.comments));
        for part in group.parts() {
            match (&part.term, model.origin(part)) {
                (_, Some(Declaration::Element(used))) => {
                    self.local_element(&mut element, model.owner, used, part.occurs);
                }
                (Term::Symbol(Symbol::Element(target)), _) => {
                    element.push(self.reference(*target, part.occurs));
                }
                (Term::Symbol(Symbol::Any), _) => element.push(self.any_element(part.occurs)),
                (Term::Symbol(Symbol::Other), _) if is_choice && part.occurs == ONCE => {
                    element.adopt(self.other_elements(model, ONCE));
                }
                (Term::Symbol(Symbol::Other), _) => {
                    element.push(self.other_elements(model, part.occurs))
                }
                _ => element.push(self.group(model, part, Vec::new())),
            }
        }
        element.push_comments(notes.iter().flat_map(|notes| &notes.closing_comments));
        element
    }

    /// The choice for [`Symbol::Other`].
    fn other_elements(&mut self, model: &ContentModel, occurs: Occurs) -> Element {
        let mut choice = Element::new("xsd:choice");
        set_occurs(&mut choice, occurs);
        for other in &model.others {
            choice.push(self.reference(*other, ONCE));
        }
        self.foreign_wildcards(&mut choice);
        choice
    }

    /// XDR checks a foreign element only if its namespace has a schema.
    fn foreign_wildcards(&self, choice: &mut Element) {
        choice.push(wildcard("##other", "lax"));
        if !self.unit.namespace.is_empty() {
            choice.push(wildcard("##local", "lax"));
        }
    }

    fn any_element_name(&self) -> String {
        format!("{}anyElement", self.type_prefix)
    }

    /// A reference to the group for [`Symbol::Any`].
    pub(super) fn any_element(&mut self, occurs: Occurs) -> Element {
        self.validation.needs_any_element = true;
        let mut reference = Element::new("xsd:group").with("ref", self.any_element_name());
        set_occurs(&mut reference, occurs);
        reference
    }

    /// The definition of that group, if it is needed, as a list.
    pub(super) fn any_element_group(&self) -> Element {
        let mut list = Element::list();
        if self.validation.needs_any_element {
            let mut choice = Element::new("xsd:choice");
            choice.push(wildcard("##targetNamespace", "strict"));
            self.foreign_wildcards(&mut choice);
            list.push_remark(
                "What an open XDR model admits: any declared element, and any foreign one.",
            );
            let group = Element::new("xsd:group").with("name", self.any_element_name());
            list.push(group.holding(choice));
        }
        list
    }
}
