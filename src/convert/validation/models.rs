//! Decides how the content model of a type is written: as it is, or rewritten.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::content::{Expression, Rewritten, Symbol, Term};
use super::particles::ContentModel;
use super::{Converter, Departure, admits_extras, content, wildcard};
use crate::convert::OWN_UNIT;
use crate::convert::content_models::has_repeats;
use crate::convert::writer::Element;
use crate::input::limits;
use crate::schema::xdr::model::{ANY_NUMBER, ElementType, ONCE};

/// The declared elements in a model, in the order written.
fn elements(model: &Expression) -> Vec<Symbol> {
    let mut leaves = model.leaves();
    leaves.retain(|symbol| matches!(symbol, Symbol::Element(_)));
    leaves
}

/// Whether a wildcard in `new` stands for an element that `written` names.
fn hides_an_element(new: &Expression, written: &Expression) -> bool {
    FxHashSet::from_iter(elements(new)).len() < written.alphabet().len()
}

/// Whether a reader can tell what a part was from what it became.
fn is_evident(part: &Expression) -> bool {
    let is_choice = matches!(part.term, Term::Choice(_));
    part.is_single() || (is_choice && part.parts().iter().all(Expression::is_single))
}

impl Converter<'_> {
    /// Adds to `list` the particle of a type, if it can have children.
    pub(in crate::convert) fn validating_particle(&mut self, list: &mut Element, owner: usize) {
        let declared = &self.schema.element_types[owner];
        let mut model = ContentModel {
            owner,
            ..ContentModel::default()
        };
        let written = model.expression(&declared.children);
        let open = admits_extras(declared);
        if open {
            self.depart(Departure::INSIDE_FOREIGN, &declared.name, &declared.span);
        }
        let types = &self.schema.element_types;
        let uses = declared.children.elements();
        // A wildcard would take a chapter's rows too, and leave them unchecked. ADO writes nothing
        // else there.
        let has_chapter = uses.iter().any(|used| types[used.target].chapter);
        if !declared.foreign_elements.is_empty() {
            list.push(self.with_foreign_elements(owner));
        } else if uses.is_empty() {
            list.extend(open.then(|| self.any_element(ANY_NUMBER)));
        } else if self.settings.is_mapping && !has_chapter && has_repeats(&uses) {
            list.push(self.sequence_with_repeats(owner));
            self.depart_from_open_model(declared);
        } else {
            let rewritten = if open && !has_chapter {
                self.open_model(&mut model, &written)
            } else {
                content::closed(&written)
            };
            list.adopt(self.write_model(model, &written, rewritten));
        }
    }

    /// A model that names elements of a namespace with no schema. Their places in it are not known.
    fn with_foreign_elements(&mut self, owner: usize) -> Element {
        let declared = &self.schema.element_types[owner];
        self.depart(Departure::FOREIGN_LISTED, &declared.name, &declared.span);
        self.depart_from_open_model(declared);
        let mut choice = Element::new("xsd:choice").occurring(ANY_NUMBER);
        let uses = declared.children.elements().into_iter();
        for used in uses.unique_by(|used| used.target) {
            self.local_element(&mut choice, owner, used, ONCE);
        }
        let namespaces = declared.foreign_elements.iter().join(" ");
        choice.holding(wildcard("xsd:any", &namespaces))
    }

    fn depart_from_open_model(&mut self, declared: &ElementType) {
        if admits_extras(declared) {
            self.depart(Departure::DECLARED_EXTRA, &declared.name, &declared.span);
            self.depart(Departure::FOREIGN_EXTRA, &declared.name, &declared.span);
        }
    }

    /// Whether a wildcard for foreign elements would compete with an element of the model.
    fn lists_linked(&self, model: &Expression) -> bool {
        let types = &self.schema.element_types;
        let is_linked =
            |symbol| matches!(symbol, Symbol::Element(at) if types[at].unit != OWN_UNIT);
        model.leaves().into_iter().any(is_linked)
    }

    /// XSD 1.0 has no wildcard for "any element but these". So the others are named while they are
    /// few, and a stretch that takes anything at all may become one wildcard.
    fn open_model(&mut self, model: &mut ContentModel, written: &Expression) -> Rewritten {
        let declared = &self.schema.element_types[model.owner];
        let is_mapping = self.settings.is_mapping;
        let mut rewritten = content::open(written, true);
        let replaced = rewritten.replaced.as_ref().unwrap_or(written);
        let listed: FxHashSet<_> = replaced.leaves().into_iter().collect();
        let types = self.schema.own_types();
        let global = types.iter().positions(|it| !it.chapter);
        let others = global.filter(|at| !listed.contains(&Symbol::Element(*at)));
        let others: Vec<_> = others.take(limits::NAMED_EXTRAS + 1).collect();
        let competes = self.lists_linked(replaced);
        let can_name = others.is_empty() || (others.len() <= limits::NAMED_EXTRAS && !is_mapping);

        let mut collapsed = rewritten.model.clone();
        collapsed.collapse(listed.len());
        let needs_wildcard = (competes || !can_name) && !is_mapping;
        if needs_wildcard || !hides_an_element(&collapsed, written) {
            rewritten.model = collapsed;
        }
        let has_other = rewritten.model.leaves().contains(&Symbol::Other);
        let is_ambiguous = has_other && competes;
        if is_mapping && (is_ambiguous || elements(&rewritten.model) != written.leaves()) {
            // The view would change, so the model stays as it is.
            self.depart_from_open_model(declared);
            return self.with_foreign_tail(written);
        }
        if is_ambiguous {
            self.depart_from_open_model(declared);
            return content::open(written, false);
        }
        if can_name {
            model.others = others;
        } else if has_other {
            self.depart(Departure::DECLARED_EXTRA, &declared.name, &declared.span);
        }
        rewritten
    }

    /// A model as it is written, followed by foreign elements where that is unambiguous.
    fn with_foreign_tail(&self, written: &Expression) -> Rewritten {
        let mut items = written.clone().into_items();
        if !self.lists_linked(written) {
            items.push(Expression::from(Symbol::Other).widened(ANY_NUMBER));
        }
        Rewritten::as_written(Term::Sequence(items).into())
    }

    /// The particle for a rewritten model, after a remark on what it was, as a list.
    fn write_model(
        &mut self,
        mut model: ContentModel,
        written: &Expression,
        rewritten: Rewritten,
    ) -> Element {
        let mut list = Element::list();
        let types = &self.schema.element_types;
        let declared = &types[model.owner];
        let mut new = rewritten.model;
        if !rewritten.exact {
            self.depart(Departure::ORDER_UNCHECKED, &declared.name, &declared.span);
        }
        if hides_an_element(&new, written) {
            let name = self.listed_group(&model, written);
            list.push_remark(&format!(
                "The XDR's model is open. To allow only what it lists, refer to {name} instead."
            ));
            // The declarations, and their notes, went into that group.
            model.declarations.clear();
            new.visit(&mut |part| part.origin = None);
        } else if !rewritten.exact || rewritten.replaced.is_some_and(|part| !is_evident(&part)) {
            let original = written.describe(&|symbol| match symbol {
                Symbol::Element(at) => types[at].name.to_string(),
                Symbol::Other | Symbol::Any => String::new(),
            });
            let kind = if admits_extras(declared) {
                "open"
            } else {
                "ambiguous"
            };
            list.push_remark(&format!("Rewritten from the XDR's {kind} model {original}"));
        }
        list.holding(self.particle(&model, new))
    }

    /// Keeps the model as it is listed in a named group, and returns the name.
    fn listed_group(&mut self, model: &ContentModel, written: &Expression) -> String {
        let owner = &self.schema.element_types[model.owner];
        let name = self.top_level_name(&owner.name, "Content");
        let mut listed = content::closed(written).model;
        // The particle of a named group must occur once.
        if listed.occurs != ONCE {
            listed = Term::Sequence(vec![listed]).into();
        }
        let mut group = Element::new("xsd:group").with("name", &name);
        group.push(self.particle(model, listed));
        let key = owner.span.key();
        self.definitions.insert(key, (name.clone(), group));
        name
    }
}
