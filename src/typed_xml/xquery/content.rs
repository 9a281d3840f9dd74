//! What an element of a type may hold: which children, how many of each, and which attributes.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::atom::ANY_TYPE;
use super::facets::Patterns;
use super::repetition::Repetition;
use super::static_type::Count;
use crate::input::limits;
use crate::input::xml::Name;
use crate::schema::xsd::Schema;
use crate::schema::xsd::model::{
    AttributeItem, Declaration, Particle, ProcessContents, Term, Type, Wildcard,
};

/// What `xs:anyType` admits, as children and as attributes.
static ANYTHING: Wildcard = Wildcard {
    namespaces: Vec::new(),
    is_negated: true,
    process: ProcessContents::Lax,
};

/// The types of one schema. Each content model and pattern is worked out when it is first needed.
pub struct Types<'s> {
    pub schema: &'s Schema,
    pub(super) patterns: Patterns<'s>,
    models: RefCell<FxHashMap<Type, Rc<Model<'s>>>>,
    groups: RefCell<FxHashMap<&'s Name, Children<'s>>>,
    /// The elements that may appear in place of each global one.
    substitutes: FxHashMap<&'s Name, Vec<&'s Declaration>>,
    /// The named complex types that derive from each type.
    derived: FxHashMap<Type, Vec<Type>>,
}

#[derive(Default)]
pub struct Model<'s> {
    pub children: Children<'s>,
    pub mixed: bool,
    pub attributes: Vec<&'s Declaration>,
    pub attribute_wildcards: Vec<&'s Wildcard>,
}

/// Child elements by name, without their order.
#[derive(Clone, Default)]
pub struct Children<'s> {
    pub declared: BTreeMap<&'s Name, (&'s Declaration, Count)>,
    pub wildcards: Vec<&'s Wildcard>,
    pub repetition: Repetition<'s>,
}

impl<'s> Children<'s> {
    fn sequence(parts: impl Iterator<Item = Self>) -> Self {
        let all = parts.reduce(|all, next| all.merge(next, Count::plus, Repetition::then));
        all.unwrap_or_default()
    }

    fn choice(parts: Vec<Self>) -> Self {
        let branches = parts.len();
        let names = parts.iter().flat_map(|part| part.declared.keys().copied());
        let branches_with = names.counts();
        let either = |any: Self, next| any.merge(next, Count::either, Repetition::or);
        let mut merged = parts.into_iter().reduce(either).unwrap_or_default();
        for (name, (_, count)) in &mut merged.declared {
            if branches_with[name] < branches {
                count.min = 0;
            }
        }
        merged
    }

    fn merge(
        mut self,
        other: Self,
        combine: fn(Count, Count) -> Count,
        join: fn(Repetition<'s>, Repetition<'s>) -> Repetition<'s>,
    ) -> Self {
        self.repetition = join(self.repetition, other.repetition);
        for wildcard in other.wildcards {
            if !self.wildcards.contains(&wildcard) {
                self.wildcards.push(wildcard);
            }
        }
        for (name, (element, count)) in other.declared {
            let known = self.declared.entry(name);
            let known = known.and_modify(|(_, total)| *total = combine(*total, count));
            known.or_insert((element, count));
        }
        self
    }
}

impl<'s> Types<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        let mut substitutes = FxHashMap::<_, Vec<_>>::default();
        let head =
            |member: &&'s Declaration| schema.elements.get(member.substitution_group.as_ref()?);
        for member in schema.elements.values() {
            for head in std::iter::successors(head(&member), head).take(limits::DERIVATION_DEPTH) {
                substitutes.entry(&head.name).or_default().push(member);
            }
        }
        let mut derived = FxHashMap::<_, Vec<_>>::default();
        let named = schema.named_types.values().map(|id| Type::Defined(*id));
        for of in named.filter(|of| schema.complex(*of).is_some()) {
            for base in schema.ancestry(of).skip(1).filter(|base| *base != ANY_TYPE) {
                derived.entry(base).or_default().push(of);
            }
        }
        Self {
            schema,
            patterns: RefCell::default(),
            models: RefCell::default(),
            groups: RefCell::default(),
            substitutes,
            derived,
        }
    }

    /// A type, and those that `xsi:type` could put in its place to give it other children or
    /// attributes.
    pub fn variants(&self, of: Type) -> impl Iterator<Item = Type> {
        std::iter::once(of).chain(self.derived.get(&of).into_iter().flatten().copied())
    }

    pub fn model(&self, of: Type) -> Rc<Model<'s>> {
        let mut models = self.models.borrow_mut();
        Rc::clone(models.entry(of).or_insert_with(|| self.build(of).into()))
    }

    fn build(&self, of: Type) -> Model<'s> {
        let schema = self.schema;
        let particles = schema.particles(of).into_iter();
        let mut model = Model {
            children: Children::sequence(particles.map(|particle| self.outermost(particle))),
            attributes: schema.attributes_of(of),
            ..Model::default()
        };
        let mut pending = Vec::new();
        let extends = |of: &Type| schema.complex(*of).is_some_and(|it| it.extends);
        for ancestor in schema.ancestry(of).take_while_inclusive(extends) {
            if let Some(complex) = schema.complex(ancestor) {
                model.mixed |= complex.mixed;
                pending.push(&complex.attributes);
            } else if ancestor == ANY_TYPE {
                model.mixed = true;
                model.children.wildcards.push(&ANYTHING);
                model.attribute_wildcards.push(&ANYTHING);
            }
        }
        let mut seen = FxHashSet::default();
        while let Some(list) = pending.pop() {
            model.attribute_wildcards.extend(list.wildcard.as_deref());
            pending.extend(list.items.iter().filter_map(|item| match item {
                AttributeItem::Group(name) if seen.insert(name) => {
                    schema.attribute_groups.get(name)
                }
                _ => None,
            }));
        }
        model
    }

    /// Works out the groups that a particle names before the particle, so that their depths do not
    /// multiply.
    fn outermost(&self, particle: &'s Particle) -> Children<'s> {
        for term in particle.leaves() {
            if let Term::Group(name) = term
                && !self.groups.borrow().contains_key(name)
            {
                let group = self.schema.groups.get(name);
                let children = group.map(|group| self.outermost(group)).unwrap_or_default();
                self.groups.borrow_mut().insert(name, children);
            }
        }
        self.children(particle)
    }

    fn children(&self, particle: &'s Particle) -> Children<'s> {
        let each = |parts: &'s [Particle]| parts.iter().map(|part| self.children(part));
        let mut children = match &particle.term {
            _ if particle.max == Some(0) => Children::default(),
            Term::Element(element) => self.element(element),
            Term::Sequence(parts) => Children::sequence(each(parts)),
            Term::Choice(parts) => Children::choice(each(parts).collect()),
            Term::Group(name) => self.groups.borrow().get(name).cloned().unwrap_or_default(),
            Term::Any(wildcard) => Children {
                declared: BTreeMap::new(),
                wildcards: vec![wildcard],
                repetition: Repetition::ELEMENT,
            },
        };
        let repeats = Count::new(particle.min, particle.max.unwrap_or(u64::MAX));
        for (_, count) in children.declared.values_mut() {
            *count = count.times(repeats);
        }
        children.repetition = children.repetition.occurring(particle);
        children
    }

    /// An element, or any that may appear in its place.
    fn element(&self, element: &'s Declaration) -> Children<'s> {
        let mut all = vec![self.schema.global_of(element)];
        if element.is_reference {
            all.extend(self.substitutes.get(&element.name).into_iter().flatten());
        }
        let count = Count::new((all.len() == 1).into(), 1);
        let entry = |element: &'s Declaration| (&element.name, (element, count));
        Children {
            declared: all.into_iter().map(entry).collect(),
            wildcards: Vec::new(),
            repetition: Repetition::ELEMENT,
        }
    }
}
