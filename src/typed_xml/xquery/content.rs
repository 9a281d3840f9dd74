//! What an element of a type may hold: which children, how many of each, and which attributes.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::repetition::Repetition;
use crate::input::limits;
use crate::input::xml::Name;
use crate::schema::xsd::Schema;
use crate::schema::xsd::model::{
    Attribute, AttributeItem, ComplexType, Element, Particle, ProcessContents, Term, Type, Wildcard,
};
use crate::types::XsdType;

/// What `xs:anyType` admits, as children and as attributes.
static ANYTHING: Wildcard = Wildcard {
    namespaces: Vec::new(),
    is_negated: true,
    process: ProcessContents::Lax,
};

/// How many there may be of something. `u64::MAX` is unbounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    pub min: u64,
    pub max: u64,
}

impl Count {
    pub const NONE: Self = Self { min: 0, max: 0 };
    pub const ONE: Self = Self { min: 1, max: 1 };
    pub const OPTIONAL: Self = Self { min: 0, max: 1 };
    pub const ANY: Self = Self {
        min: 0,
        max: u64::MAX,
    };
    pub const SOME: Self = Self {
        min: 1,
        max: u64::MAX,
    };

    pub fn plus(self, other: Self) -> Self {
        Self {
            min: self.min.saturating_add(other.min),
            max: self.max.saturating_add(other.max),
        }
    }

    pub fn times(self, other: Self) -> Self {
        Self {
            min: self.min.saturating_mul(other.min),
            max: self.max.saturating_mul(other.max),
        }
    }

    pub fn either(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub fn is_many(self) -> bool {
        self.max > 1
    }

    pub fn allows(self, count: usize) -> bool {
        (self.min..=self.max).contains(&(count as u64))
    }
}

/// Child elements by name, without their order.
#[derive(Clone, Default)]
pub struct Children<'s> {
    pub declared: BTreeMap<&'s Name, (&'s Element, Count)>,
    pub wildcards: Vec<&'s Wildcard>,
    pub repetition: Repetition<'s>,
}

impl<'s> Children<'s> {
    fn one(element: &'s Element) -> Self {
        Self {
            declared: [(&element.name, (element, Count::ONE))].into(),
            wildcards: Vec::new(),
            repetition: Repetition::ELEMENT,
        }
    }

    fn any(wildcard: &'s Wildcard) -> Self {
        Self {
            declared: BTreeMap::new(),
            wildcards: vec![wildcard],
            repetition: Repetition::ELEMENT,
        }
    }

    fn sequence(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::merge(parts, Count::plus, Repetition::then)
    }

    fn choice(parts: Vec<Self>) -> Self {
        let mut branches_with = FxHashMap::<&Name, usize>::default();
        let branches = parts.len();
        for name in parts.iter().flat_map(|part| part.declared.keys()) {
            *branches_with.entry(name).or_default() += 1;
        }
        let mut merged = Self::merge(parts, Count::either, Repetition::or);
        for (_, (_, count)) in merged
            .declared
            .iter_mut()
            .filter(|(name, _)| branches_with[*name] < branches)
        {
            count.min = 0;
        }
        merged
    }

    fn merge(
        parts: impl IntoIterator<Item = Self>,
        combine: fn(Count, Count) -> Count,
        join: fn(Repetition<'s>, Repetition<'s>) -> Repetition<'s>,
    ) -> Self {
        let mut parts = parts.into_iter();
        let mut merged = parts.next().unwrap_or_default();
        for part in parts {
            merged.repetition = join(merged.repetition, part.repetition);
            for wildcard in part.wildcards {
                if !merged.wildcards.contains(&wildcard) {
                    merged.wildcards.push(wildcard);
                }
            }
            for (name, child) in part.declared {
                merged
                    .declared
                    .entry(name)
                    .and_modify(|known| known.1 = combine(known.1, child.1))
                    .or_insert(child);
            }
        }
        merged
    }
}

pub struct Model<'s> {
    pub children: Children<'s>,
    pub mixed: bool,
    pub attributes: Vec<&'s Attribute>,
    pub attribute_wildcards: Vec<&'s Wildcard>,
}

/// The models of one schema's types, each worked out when it is first needed.
pub struct Models<'s> {
    schema: &'s Schema,
    types: RefCell<FxHashMap<Type, Rc<Model<'s>>>>,
    groups: RefCell<FxHashMap<&'s Name, Children<'s>>>,
    substitutes: FxHashMap<&'s Name, Vec<&'s Element>>,
    derived: FxHashMap<Type, Vec<Type>>,
}

impl<'s> Models<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        let mut substitutes = FxHashMap::<_, Vec<_>>::default();
        let mut derived = FxHashMap::<_, Vec<_>>::default();
        let head = |member: &&'s Element| schema.elements.get(member.substitution_group.as_ref()?);
        for member in schema.elements.values() {
            for head in std::iter::successors(head(&member), head).take(limits::DERIVATION_DEPTH) {
                substitutes.entry(&head.name).or_default().push(member);
            }
        }
        for of in schema
            .named_types
            .values()
            .map(|id| Type::Defined(*id))
            .filter(|of| schema.complex(*of).is_some())
        {
            let ancestors = schema
                .ancestry(of)
                .skip(1)
                .filter(|base| *base != Type::Builtin(XsdType::AnyType));
            for base in ancestors {
                derived.entry(base).or_default().push(of);
            }
        }
        Self {
            schema,
            types: RefCell::default(),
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

    pub fn of(&self, of: Type) -> Rc<Model<'s>> {
        Rc::clone(
            self.types
                .borrow_mut()
                .entry(of)
                .or_insert_with(|| Rc::new(self.build(of))),
        )
    }

    fn build(&self, of: Type) -> Model<'s> {
        let schema = self.schema;
        let extends = |of: &Type| schema.complex(*of).is_some_and(ComplexType::extends);
        let inherited = schema.ancestry(of).take_while(extends).count();
        let lineage: Vec<Type> = schema.ancestry(of).take(inherited + 1).collect();
        let open = lineage.contains(&Type::Builtin(XsdType::AnyType));
        let complex = || {
            lineage
                .iter()
                .filter_map(|ancestor| schema.complex(*ancestor))
        };

        let mut children = Children::sequence(
            schema
                .particles(of)
                .into_iter()
                .map(|particle| self.outermost(particle)),
        );
        let mut attribute_wildcards = Vec::new();
        if open {
            children.wildcards.push(&ANYTHING);
            attribute_wildcards.push(&ANYTHING);
        }
        let mut seen = FxHashSet::default();
        let mut pending: Vec<_> = complex().map(|complex| &complex.attributes).collect();
        while let Some(attributes) = pending.pop() {
            attribute_wildcards.extend(attributes.wildcard.as_deref());
            pending.extend(attributes.items.iter().filter_map(|item| match item {
                AttributeItem::Group(name, _) if seen.insert(name) => {
                    schema.attribute_groups.get(name)
                }
                _ => None,
            }));
        }
        let mixed = open || complex().any(|complex| complex.mixed);
        Model {
            children,
            mixed,
            attributes: schema.attributes_of(of),
            attribute_wildcards,
        }
    }

    /// Works out the groups that a particle names before the particle, so that their depths do not
    /// multiply.
    fn outermost(&self, particle: &'s Particle) -> Children<'s> {
        let mut pending = vec![particle];
        while let Some(next) = pending.pop() {
            match &next.term {
                Term::Sequence(parts) | Term::Choice(parts) | Term::All(parts) => {
                    pending.extend(parts)
                }
                Term::Group(name) if !self.groups.borrow().contains_key(name) => {
                    let children = self
                        .schema
                        .groups
                        .get(name)
                        .map(|group| self.outermost(group));
                    self.groups
                        .borrow_mut()
                        .insert(name, children.unwrap_or_default());
                }
                _ => {}
            }
        }
        self.children(particle)
    }

    fn children(&self, particle: &'s Particle) -> Children<'s> {
        let mut children = match &particle.term {
            _ if particle.max == Some(0) => Children::default(),
            Term::Element(element) => {
                let substitutes = if element.is_reference {
                    self.substitutes.get(&element.name)
                } else {
                    None
                };
                let all = substitutes
                    .into_iter()
                    .flatten()
                    .copied()
                    .chain([self.schema.element_declaration(element)]);
                Children::choice(all.map(Children::one).collect())
            }
            Term::Sequence(parts) | Term::All(parts) => {
                Children::sequence(parts.iter().map(|part| self.children(part)))
            }
            Term::Choice(parts) => {
                Children::choice(parts.iter().map(|part| self.children(part)).collect())
            }
            Term::Group(name) => self.groups.borrow().get(name).cloned().unwrap_or_default(),
            Term::Any(wildcard) => Children::any(wildcard),
        };
        let repeats = Count {
            min: particle.min,
            max: particle.max.unwrap_or(u64::MAX),
        };
        for (_, count) in children.declared.values_mut() {
            *count = count.times(repeats);
        }
        children.repetition = children.repetition.occurring(particle);
        children
    }
}
