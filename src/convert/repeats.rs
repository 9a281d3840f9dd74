//! Writes a content model that lists one type more than once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Converter;
use super::elements::set_occurs;
use super::validation::Departure;
use super::writer::Element;
use crate::diagnostics::rules;
use crate::schema::xdr::model::{Annotations, ElementType, ElementUse, Occurs};

impl<'a> Converter<'a> {
    /// A model that lists one type twice is ambiguous as it stands, and XSD refuses that. Repeats that map alike are
    /// written once, in a repeating sequence. If they map differently all stay, and only the last may be absent.
    pub(super) fn sequence_with_repeats(
        &mut self,
        owner: usize,
        uses: &[&'a ElementUse],
    ) -> Element {
        let (mut distinct, mut by_type) =
            (Vec::new(), FxHashMap::<usize, Vec<&Annotations>>::default());
        for used in uses {
            let known = by_type.entry(used.target).or_default();
            if !known
                .iter()
                .rev()
                .take(64)
                .any(|known| **known == used.mapping)
            {
                known.push(&used.mapping);
                distinct.push(*used);
            }
        }
        let (mut sequence, any_number) = (
            Element::new("xsd:sequence"),
            Occurs {
                optional: true,
                repeated: true,
            },
        );
        let repeating = distinct.len() == by_type.len();
        let ElementType { name, span, .. } = &self.schema.element_types[owner];
        self.depart(Departure::RepeatsLoosened, name, span);
        if repeating {
            set_occurs(&mut sequence, any_number);
        } else {
            self.depart(Departure::RepeatsRequired, name, span);
            self.share_types(name, &distinct);
        }
        for used in distinct {
            let last = by_type[&used.target]
                .last()
                .is_some_and(|last| std::ptr::eq(*last, &used.mapping));
            self.local_element(
                &mut sequence,
                owner,
                used,
                Occurs {
                    optional: last,
                    repeated: last && !repeating,
                },
            );
        }
        sequence
    }

    /// XSD gives the elements of one name in a content model one type.
    fn share_types(&mut self, owner: &str, uses: &[&ElementUse]) {
        let (types, columns) = (&self.schema.element_types, self.settings.columns);
        let is_column = |used: &ElementUse| {
            types[used.target].is_column(&used.mapping.over(&types[used.target].mapping))
        };
        let typed_by = |used: &ElementUse| {
            let (mapping, key) = (
                used.mapping.over(&types[used.target].mapping),
                used.span.key(),
            );
            let spared = (
                mapping.url_encode,
                mapping.map_field,
                columns.keep_untyped.contains_key(&key),
            );
            (mapping.datatype, columns.types.get(&key), spared)
        };
        let (mut firsts, mut contested) = (FxHashMap::default(), FxHashSet::default());
        for used in uses {
            let (declared, first) = (
                &types[used.target],
                *firsts.entry(used.target).or_insert(used),
            );
            if is_column(first) != is_column(used)
                && declared.children.particles.is_empty()
                && declared.unit == 0
            {
                let message = format!(
                    "{owner} lists {} both as a column and not as one, which XSD cannot say",
                    declared.name
                );
                let help = "give both references a sql:field, or declare an ElementType for each";
                self.findings.push(
                    rules::INVALID_CONTENT_MODEL
                        .at(&used.span, message, help)
                        .related_to(&first.span),
                );
            } else if typed_by(first) != typed_by(used) {
                contested.insert(used.target);
            }
        }
        self.namesakes.extend(
            uses.iter()
                .filter(|used| contested.contains(&used.target))
                .map(|used| used.span.key()),
        );
    }
}
