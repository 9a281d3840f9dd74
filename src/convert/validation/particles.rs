//! Turns a content model into an expression, and an expression into XSD's particles.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::content::{Expression, Symbol, Term};
use super::{Converter, wildcard};
use crate::convert::writer::Element;
use crate::schema::xdr::model::{
    ANY_NUMBER, ElementUse, Group, Notes, ONCE, Occurs, Order, Particle,
};

/// What the origin of an expression refers to.
#[derive(Clone, Copy)]
pub enum Declaration<'a> {
    Element(&'a ElementUse),
    Group(&'a Notes),
}

/// One ElementType's model on its way to the XSD.
#[derive(Default)]
pub struct ContentModel<'a> {
    pub owner: usize,
    pub declarations: Vec<Declaration<'a>>,
    /// The declared elements that [`Symbol::Other`] is spelled out as, beside the wildcard for
    /// foreign ones.
    pub others: Vec<usize>,
}

impl<'a> ContentModel<'a> {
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
        let mut unbound: BTreeSet<_> = (0..self.declarations.len()).collect();
        model.visit(&mut |part| {
            if let Some(origin) = part.origin {
                unbound.remove(&origin);
            }
        });
        let mut free: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for &at in unbound.iter().rev() {
            if let Declaration::Element(used) = self.declarations[at] {
                free.entry(used.target).or_default().push(at);
            }
        }
        model.visit(&mut |part| {
            if let (Term::Symbol(Symbol::Element(target)), None) = (&part.term, part.origin)
                && let Some(origin) = free.get_mut(target).and_then(Vec::pop)
            {
                part.origin = Some(origin);
                unbound.remove(&origin);
            }
        });
        let notes = |at: usize| match self.declarations[at] {
            Declaration::Element(used) => &used.notes,
            Declaration::Group(notes) => notes,
        };
        unbound.into_iter().map(notes).collect()
    }
}

impl Converter<'_> {
    /// The sequence or choice that a type or a named group holds.
    pub(super) fn particle(&mut self, model: &ContentModel, mut new: Expression) -> Element {
        if new.parts().is_empty() {
            new = Term::Sequence(vec![new]).into();
        }
        let left_over = model.rebind(&mut new);
        self.group(model, &new, &left_over)
    }

    /// The group takes the `extra` notes as well as its own.
    fn group(&mut self, model: &ContentModel, group: &Expression, extra: &[&Notes]) -> Element {
        let mut notes = extra.to_vec();
        if let Some(Declaration::Group(own)) = model.origin(group) {
            notes.push(own);
        }
        let tag = match group.term {
            Term::Choice(_) => "xsd:choice",
            _ => "xsd:sequence",
        };
        let mut element = Element::new(tag).occurring(group.occurs);
        self.annotate(&mut element, &notes);
        notes.retain(|notes| self.claim_comments(notes));
        element.push_comments(notes.iter().flat_map(|notes| &notes.comments));
        for part in group.parts() {
            match (&part.term, model.origin(part)) {
                (_, Some(Declaration::Element(used))) => {
                    self.local_element(&mut element, model.owner, used, part.occurs);
                }
                (Term::Symbol(Symbol::Element(target)), _) => {
                    element.push(self.reference(*target).occurring(part.occurs));
                }
                (Term::Symbol(Symbol::Any), _) => element.push(self.any_element(part.occurs)),
                (Term::Symbol(Symbol::Other), _) => {
                    let choice = self.other_elements(&model.others);
                    if tag == "xsd:choice" && part.occurs == ONCE {
                        element.adopt(choice);
                    } else {
                        element.push(choice.occurring(part.occurs));
                    }
                }
                _ => element.push(self.group(model, part, &[])),
            }
        }
        element.push_comments(notes.iter().flat_map(|notes| &notes.closing_comments));
        element
    }

    /// A choice of the declared `others` and of any foreign element.
    fn other_elements(&mut self, others: &[usize]) -> Element {
        let mut choice = Element::new("xsd:choice");
        for other in others {
            choice.push(self.reference(*other));
        }
        choice.push(wildcard("xsd:any", "##other"));
        if !self.unit.namespace.is_empty() {
            choice.push(wildcard("xsd:any", "##local"));
        }
        choice
    }

    /// A reference to the group for [`Symbol::Any`].
    pub(super) fn any_element(&mut self, occurs: Occurs) -> Element {
        let name = self.top_level_name("any", "Element");
        let name = self.validation.any_element.insert(name);
        Element::new("xsd:group")
            .with("ref", name)
            .occurring(occurs)
    }

    /// The definition of that group, if it is needed, as a list.
    pub(super) fn any_element_group(&mut self) -> Element {
        let mut list = Element::list();
        if let Some(name) = self.validation.any_element.take() {
            let remark =
                "What an open XDR model admits: any declared element, and any foreign one.";
            list.push_remark(remark);
            let declared =
                wildcard("xsd:any", "##targetNamespace").with("processContents", "strict");
            let mut choice = Element::new("xsd:choice").holding(declared);
            choice.adopt(self.other_elements(&[]));
            list.push(Element::new("xsd:group").with("name", name).holding(choice));
        }
        list
    }
}
