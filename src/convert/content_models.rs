//! Writes content models with nothing but sequences, since SQLXML is not known to read
//! `xsd:choice`.

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::notes::group_notes;
use super::validation::Departure;
use super::writer::Element;
use super::{Converter, OWN_UNIT};
use crate::diagnostics::rules;
use crate::schema::xdr::model::{ANY_NUMBER, ElementUse, Group, Occurs, Order, Particle};

/// How often a member of a group may occur once the group is a sequence.
fn in_sequence(occurs: Occurs, order: Order) -> Occurs {
    Occurs {
        optional: occurs.optional || order != Order::Sequence,
        repeated: occurs.repeated && order != Order::Many,
    }
}

/// Whether a content model lists one type twice.
pub fn has_repeats(uses: &[&ElementUse]) -> bool {
    let mut types = uses.iter().map(|used| used.target);
    !types.all_unique_with_hasher(FxBuildHasher)
}

impl<'a> Converter<'a> {
    /// The particle of a type, if it has children.
    pub(super) fn sqlxml_particle(&mut self, owner: usize) -> Option<Element> {
        let children = &self.schema.element_types[owner].children;
        let uses = children.elements();
        if has_repeats(&uses) {
            return Some(self.sequence_with_repeats(owner));
        }
        (!uses.is_empty()).then(|| self.sequence(owner, children))
    }

    fn sequence(&mut self, owner: usize, group: &Group) -> Element {
        let occurs = match group.order {
            Order::Many => ANY_NUMBER,
            Order::Sequence | Order::One => group.occurs,
        };
        let mut sequence = Element::new("xsd:sequence").occurring(occurs);
        self.annotate(&mut sequence, &[&group.notes]);
        for particle in &group.particles {
            match particle {
                Particle::Element(used) => {
                    let occurs = in_sequence(used.occurs, group.order);
                    self.local_element(&mut sequence, owner, used, occurs);
                }
                Particle::Group(inner) => {
                    let occurs = in_sequence(inner.occurs, group.order);
                    let mut nested = self.sequence(owner, inner).occurring(occurs);
                    if self.claim_comments(&inner.notes) {
                        sequence.push_comments(&inner.notes.comments);
                        nested.push_comments(&inner.notes.closing_comments);
                    }
                    sequence.push(nested);
                }
            }
        }
        sequence
    }

    /// A model that lists one type twice is ambiguous as it is, and XSD refuses that. Repeats
    /// that map alike are written once, in a repeating sequence. If they map differently all stay,
    /// and only the last may be absent.
    pub(super) fn sequence_with_repeats(&mut self, owner: usize) -> Element {
        let declared = &self.schema.element_types[owner];
        // The groups and the uses that are left out leave their notes to the sequence.
        let mut inherited = Vec::new();
        group_notes(&declared.children, &mut inherited);
        let mut kept = Vec::new();
        let mut seen = FxHashSet::default();
        let mut last_of_type = FxHashMap::default();
        for used in declared.children.elements() {
            if seen.insert((used.target, &used.mapping)) {
                last_of_type.insert(used.target, kept.len());
                kept.push(used);
            } else {
                inherited.push(&used.notes);
            }
        }

        let mut sequence = Element::new("xsd:sequence");
        let all_map_alike = kept.len() == last_of_type.len();
        self.depart(Departure::REPEATS_LOOSENED, &declared.name, &declared.span);
        if all_map_alike {
            sequence = sequence.occurring(ANY_NUMBER);
        } else {
            self.depart(Departure::REPEATS_REQUIRED, &declared.name, &declared.span);
            self.share_types(&declared.name, &kept);
        }
        self.annotate(&mut sequence, &inherited);
        for notes in inherited {
            self.comments(&mut sequence, notes);
        }
        for (position, used) in kept.into_iter().enumerate() {
            let is_last = last_of_type[&used.target] == position;
            let occurs = Occurs {
                optional: is_last,
                repeated: is_last && !all_map_alike,
            };
            self.local_element(&mut sequence, owner, used, occurs);
        }
        sequence
    }

    /// XSD gives the elements of one name in a content model one type.
    fn share_types(&mut self, owner: &str, uses: &[&ElementUse]) {
        let mut firsts = FxHashMap::default();
        let mut at_odds = FxHashSet::default();
        for used in uses {
            let declared = &self.schema.element_types[used.target];
            let first = *firsts.entry(used.target).or_insert(*used);
            let is_column =
                |used: &ElementUse| declared.is_column(&used.mapping.over(&declared.mapping));
            let may_be_simple = declared.children.particles.is_empty() && declared.unit == OWN_UNIT;
            if may_be_simple && is_column(first) != is_column(used) {
                let name = declared.name.as_str();
                let message = format!(
                    "{owner} lists {name} twice, but only one of the two maps a column, which XSD cannot express"
                );
                let help = "give both references a sql:field, or declare an ElementType for each";
                let finding = rules::INVALID_CONTENT_MODEL.at(&used.span, message, help);
                let finding = finding.about([owner, name]).case("column-and-row");
                self.findings.push(finding.related_to(&first.span));
            } else if self.grounds_of_type(first) != self.grounds_of_type(used) {
                at_odds.insert(used.target);
            }
        }
        for used in uses {
            if at_odds.contains(&used.target) {
                self.sharing_a_type.insert(used.span.key());
            }
        }
    }

    /// All that the choice of a type for one use of an ElementType rests on.
    fn grounds_of_type(&self, used: &ElementUse) -> impl PartialEq + use<'a> {
        let declared = &self.schema.element_types[used.target];
        let mapping = used.mapping.over(&declared.mapping);
        let stated = (mapping.datatype, mapping.url_encode, mapping.map_field);
        let facts = self.settings.columns.get(used.span.key());
        let facts = facts.map(|facts| (&facts.listed, facts.is_key, facts.changed_query.is_some()));
        (stated, facts)
    }
}
