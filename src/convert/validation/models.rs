//! Decides how the content model of a type is written: as it is, or rewritten.

use rustc_hash::FxHashSet;

use super::content::{ANY_NUMBER, Expression, Rewritten, Symbol, Term};
use super::particles::{ContentModel, wildcard};
use super::{Converter, Departure, admits_extras, content, namespaces_of};
use crate::convert::OWN_UNIT;
use crate::convert::elements::set_occurs;
use crate::convert::writer::Element;
use crate::input::limits;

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

impl<'a> Converter<'a> {
    /// The particle of a type, if it can have children, as a list.
    pub(in crate::convert) fn validating_particle(&mut self, owner: usize) -> Element {
        let declared = &self.schema.element_types[owner];
        let mut model = ContentModel::new(owner);
        let written = model.expression(&declared.children);
        let open = admits_extras(declared);
        if open {
            self.depart(Departure::InsideForeign, &declared.name, &declared.span);
        }
        let mut list = Element::list();
        let has_repeats = written.alphabet().len() < written.leaves().len();
        let types = &self.schema.element_types;
        let uses = declared.children.elements();
        if !declared.foreign_elements.is_empty() {
            list.push(self.with_foreign_elements(owner));
        } else if uses.iter().any(|used| types[used.target].chapter) {
            // A wildcard would take the child rows too, and leave them unchecked. ADO writes
            // nothing else there.
            self.write_model(&mut list, &model, &written, content::closed(&written));
        } else if written.parts().is_empty() {
            if open {
                list.push(self.any_element(ANY_NUMBER));
            }
        } else if self.settings.is_mapping && has_repeats {
            list.push(self.sequence_with_repeats(owner));
            self.depart_from_open_model(owner);
        } else {
            let rewritten = if open {
                self.open_model(&mut model, &written)
            } else {
                content::closed(&written)
            };
            self.write_model(&mut list, &model, &written, rewritten);
        }
        list
    }

    /// A model that names elements of a namespace with no schema. Their places in it are not known.
    fn with_foreign_elements(&mut self, owner: usize) -> Element {
        let declared = &self.schema.element_types[owner];
        self.depart(Departure::ForeignListed, &declared.name, &declared.span);
        self.depart_from_open_model(owner);
        let mut choice = Element::new("xsd:choice");
        set_occurs(&mut choice, ANY_NUMBER);
        let mut listed = FxHashSet::default();
        for used in declared.children.elements() {
            if listed.insert(used.target) {
                self.local_element(&mut choice, owner, used, content::ONCE);
            }
        }
        choice.holding(wildcard(&namespaces_of(&declared.foreign_elements), "lax"))
    }

    fn depart_from_open_model(&mut self, owner: usize) {
        let declared = &self.schema.element_types[owner];
        if admits_extras(declared) {
            self.depart(Departure::DeclaredExtra, &declared.name, &declared.span);
            self.depart(Departure::ForeignExtra, &declared.name, &declared.span);
        }
    }

    /// Whether a wildcard for foreign elements would compete with an element of the model.
    fn lists_linked(&self, model: &Expression) -> bool {
        let types = &self.schema.element_types;
        let is_linked =
            |symbol| matches!(symbol, Symbol::Element(at) if types[at].unit != OWN_UNIT);
        model.leaves().into_iter().any(is_linked)
    }

    /// The schema's elements that are not `listed`, up to one more than may be named.
    fn unlisted(&self, listed: &FxHashSet<Symbol>) -> Vec<usize> {
        let types = self.schema.own_types();
        let global = (0..types.len()).filter(|at| !types[*at].chapter);
        let others = global.filter(|at| !listed.contains(&Symbol::Element(*at)));
        others.take(limits::NAMED_EXTRAS + 1).collect()
    }

    /// XSD 1.0 has no wildcard for "any element but these". So the others are named while they are
    /// few, and a stretch that takes anything at all may become one wildcard.
    fn open_model(&mut self, model: &mut ContentModel<'a>, written: &Expression) -> Rewritten {
        let is_mapping = self.settings.is_mapping;
        let mut rewritten = content::open(written, true);
        let replaced = rewritten.replaced.as_ref().unwrap_or(written);
        let listed: FxHashSet<_> = replaced.leaves().into_iter().collect();
        let others = self.unlisted(&listed);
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
            self.depart_from_open_model(model.owner);
            return self.with_foreign_tail(written);
        }
        if is_ambiguous {
            self.depart_from_open_model(model.owner);
            return content::open(written, false);
        }
        if can_name {
            model.others = others;
        } else if has_other {
            let declared = &self.schema.element_types[model.owner];
            self.depart(Departure::DeclaredExtra, &declared.name, &declared.span);
        }
        rewritten
    }

    /// A model as it is written, followed by foreign elements where that is unambiguous.
    fn with_foreign_tail(&self, written: &Expression) -> Rewritten {
        let mut items = written.clone().into_items();
        if !self.lists_linked(written) {
            items.push(Expression::from(Symbol::Other).widened(ANY_NUMBER));
        }
        Rewritten {
            model: Term::Sequence(items).into(),
            replaced: None,
            exact: true,
        }
    }

    fn write_model(
        &mut self,
        list: &mut Element,
        model: &ContentModel<'a>,
        written: &Expression,
        rewritten: Rewritten,
    ) {
        let types = &self.schema.element_types;
        let declared = &types[model.owner];
        let mut new = rewritten.model;
        if !rewritten.exact {
            self.depart(Departure::OrderUnchecked, &declared.name, &declared.span);
        }
        if hides_an_element(&new, written) {
            let name = self.listed_group(model, written);
            list.push_remark(&format!(
                "The XDR's model is open. To allow only what it lists, refer to {name} instead."
            ));
            // The declarations, and their notes, went into that group.
            let mut bare = ContentModel::new(model.owner);
            bare.others.clone_from(&model.others);
            new.visit(&mut |part| part.origin = None);
            return list.push(self.outermost_particle(&bare, new));
        }
        if !rewritten.exact || rewritten.replaced.is_some_and(|part| !is_evident(&part)) {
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
        list.push(self.outermost_particle(model, new));
    }

    /// Keeps the model as it is listed in a named group, and returns the name.
    fn listed_group(&mut self, model: &ContentModel<'a>, written: &Expression) -> String {
        let owner = &self.schema.element_types[model.owner].name;
        let name = format!("{}{owner}Content", self.type_prefix);
        let mut listed = content::closed(written).model;
        // The particle of a named group must occur once.
        if listed.occurs != content::ONCE {
            listed = Term::Sequence(vec![listed]).into();
        }
        let particle = self.outermost_particle(model, listed);
        let group = Element::new("xsd:group")
            .with("name", &name)
            .holding(particle);
        self.validation.listed_groups.insert(model.owner, group);
        name
    }
}
