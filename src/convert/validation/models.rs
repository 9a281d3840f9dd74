//! Writes content models.

use rustc_hash::{FxHashMap, FxHashSet};

use super::content::{ANY_NUMBER, Expression, ONCE, Rewritten, Symbol, Term};
use super::{Converter, Departure, admits_extras, content};
use crate::convert::elements::set_occurs;
use crate::convert::writer::Element;
use crate::input::limits;
use crate::schema::xdr::model::{ElementUse, Group, Notes, Occurs, Order, Particle};

const ANY_ELEMENT: &str = "anyElement";

/// What the origin of an expression refers to.
#[derive(Clone, Copy)]
enum Declaration<'a> {
    Element(&'a ElementUse),
    Group(&'a Notes),
}

/// One ElementType's model on its way to the XSD.
struct Model<'a> {
    owner: usize,
    declarations: Vec<Declaration<'a>>,
    /// The declared elements that [`Symbol::Other`] is spelt out as, beside the wildcard for foreign ones.
    others: Vec<usize>,
}

/// A group as an expression. Under `order="many"`, the occurrence of the group's members makes no difference.
fn expression<'a>(group: &'a Group, declarations: &mut Vec<Declaration<'a>>) -> Expression {
    let many = group.order == Order::Many;
    let part = |particle: &'a Particle| match particle {
        Particle::Group(inner) => expression(inner, declarations),
        Particle::Element(used) => {
            declarations.push(Declaration::Element(used));
            let (term, origin) = (
                Term::Symbol(Symbol::Element(used.target)),
                Some(declarations.len() - 1),
            );
            Expression {
                term,
                occurs: if many { ONCE } else { used.occurs },
                origin,
            }
        }
    };
    let parts: Vec<_> = group.particles.iter().map(part).collect();
    let term = if group.order == Order::Sequence || parts.is_empty() {
        Term::Sequence(parts)
    } else {
        Term::Choice(parts)
    };
    declarations.push(Declaration::Group(&group.notes));
    Expression {
        term,
        occurs: if many { ANY_NUMBER } else { group.occurs },
        origin: Some(declarations.len() - 1),
    }
}

impl<'a> Model<'a> {
    /// Gives each rewritten element the declaration that it stands for. Returns the notes that are left over.
    fn rebind(&self, model: &mut Expression) -> Vec<&'a Notes> {
        let mut bound = vec![false; self.declarations.len()];
        model.visit(&mut |part| part.origin.iter().for_each(|origin| bound[*origin] = true));
        let mut free: FxHashMap<Symbol, Vec<usize>> = FxHashMap::default();
        for (at, declaration) in self.declarations.iter().enumerate().rev() {
            if let (Declaration::Element(used), false) = (declaration, bound[at]) {
                free.entry(Symbol::Element(used.target))
                    .or_default()
                    .push(at);
            }
        }
        model.visit(&mut |part| {
            if let (Term::Symbol(symbol), None) = (&part.term, part.origin) {
                part.origin = free
                    .get_mut(symbol)
                    .and_then(Vec::pop)
                    .inspect(|origin| bound[*origin] = true);
            }
        });
        let notes = |(declaration, _): (&Declaration<'a>, _)| match *declaration {
            Declaration::Element(used) => &used.notes,
            Declaration::Group(notes) => notes,
        };
        self.declarations
            .iter()
            .zip(bound)
            .filter(|(_, bound)| !bound)
            .map(notes)
            .collect()
    }
}

fn wildcard(namespace: &str, process: &str) -> Element {
    Element::new("xsd:any")
        .with("namespace", namespace)
        .with("processContents", process)
}

fn elements(model: &Expression) -> Vec<Symbol> {
    model
        .leaves()
        .into_iter()
        .filter(|symbol| matches!(symbol, Symbol::Element(_)))
        .collect()
}

impl<'a> Converter<'a> {
    /// The particle of a type, if it can have children, as the child of a stand-in element.
    pub(in crate::convert) fn validating_particle(&mut self, owner: usize) -> Element {
        let declared = &self.schema.element_types[owner];
        let (mut model, mut parent) = (
            Model {
                owner,
                declarations: Vec::new(),
                others: Vec::new(),
            },
            Element::new("particle"),
        );
        let written = expression(&declared.children, &mut model.declarations);
        let open = admits_extras(declared);
        if open {
            self.depart(Departure::InsideForeign, &declared.name, &declared.span);
        }
        if written.parts().is_empty() {
            if open {
                parent.push(self.any_element(ANY_NUMBER));
            }
        } else if self.settings.mapping && written.alphabet().len() < written.leaves().len() {
            parent.push(self.sequence_with_repeats(owner, &declared.children.elements()));
            self.depart_from_open_model(owner);
        } else {
            let rewritten = if open {
                self.open_model(&mut model, &written)
            } else {
                content::closed(&written)
            };
            self.write_model(&mut parent, &model, &written, rewritten);
        }
        parent
    }

    fn depart_from_open_model(&mut self, owner: usize) {
        let declared = &self.schema.element_types[owner];
        for departure in [Departure::DeclaredExtra, Departure::ForeignExtra]
            .iter()
            .filter(|_| admits_extras(declared))
        {
            self.depart(*departure, &declared.name, &declared.span);
        }
    }

    /// Whether a wildcard for foreign elements would compete with an element of the model.
    fn lists_linked(&self, model: &Expression) -> bool {
        let linked = |symbol: &Symbol| matches!(symbol, Symbol::Element(at) if self.schema.element_types[*at].unit != 0);
        model.leaves().iter().any(linked)
    }

    /// XSD 1.0 has no wildcard for "any element but these". So the others are named while they are few, and a stretch
    /// that takes anything at all may become one wildcard.
    fn open_model(&mut self, model: &mut Model<'a>, written: &Expression) -> Rewritten {
        let (types, owner) = (&self.schema.element_types, model.owner);
        let mut rewritten = content::open(written, true);
        let replaced = rewritten
            .replaced
            .clone()
            .unwrap_or_else(|| written.clone());
        let listed: FxHashSet<_> = replaced.leaves().into_iter().collect();
        let own = (0..types.len()).take_while(|at| types[*at].unit == 0);
        let others = own.filter(|at| !listed.contains(&Symbol::Element(*at)));
        let others: Vec<_> = others.take(limits::NAMED_EXTRAS + 1).collect();
        let competes = self.lists_linked(&replaced);
        let can_name =
            others.is_empty() || (others.len() <= limits::NAMED_EXTRAS && !self.settings.mapping);

        let mut collapsed = rewritten.model.clone();
        collapsed.collapse(listed.len());
        let hides = FxHashSet::from_iter(elements(&collapsed)).len() < written.alphabet().len();
        if !hides || ((competes || !can_name) && !self.settings.mapping) {
            rewritten.model = collapsed;
        }
        let has_other = rewritten.model.leaves().contains(&Symbol::Other);
        if self.settings.mapping
            && (elements(&rewritten.model) != written.leaves() || (has_other && competes))
        {
            // The view would change, so the model stays as it is.
            self.depart_from_open_model(owner);
            let tail = (!self.lists_linked(written))
                .then(|| Expression::from(Symbol::Other).widened(ANY_NUMBER));
            let model = Term::Sequence(
                written
                    .clone()
                    .into_items()
                    .into_iter()
                    .chain(tail)
                    .collect(),
            )
            .into();
            return Rewritten {
                model,
                replaced: None,
                exact: true,
            };
        } else if has_other && competes {
            self.depart_from_open_model(owner);
            return content::open(written, false);
        } else if can_name {
            model.others = others;
        } else if has_other {
            self.depart(
                Departure::DeclaredExtra,
                &types[owner].name,
                &types[owner].span,
            );
        }
        rewritten
    }

    fn write_model(
        &mut self,
        parent: &mut Element,
        model: &Model<'a>,
        written: &Expression,
        rewritten: Rewritten,
    ) {
        let types = &self.schema.element_types;
        let (
            declared,
            Rewritten {
                model: mut new,
                replaced,
                exact,
            },
        ) = (&types[model.owner], rewritten);
        if !exact {
            self.depart(Departure::OrderUnchecked, &declared.name, &declared.span);
        }
        let remark = |parent: &mut Element, text: String| {
            parent.push_comments([&text.replace("--", "-\u{2010}")])
        };
        if FxHashSet::from_iter(elements(&new)).len() < written.alphabet().len() {
            let name = format!("{}Content", declared.name);
            remark(
                parent,
                format!(
                    " The XDR's model is open. To allow only what it lists, refer to {name} instead. "
                ),
            );
            let mut listed = content::closed(written).model;
            let group = self.compositor(model, &mut listed, true);
            self.validation.listed_groups.insert(
                model.owner,
                Element::new("xsd:group").with("name", name).holding(group),
            );
            // The declarations, and their notes, went into that group.
            let bare = Model {
                owner: model.owner,
                declarations: Vec::new(),
                others: model.others.clone(),
            };
            new.visit(&mut |part| part.origin = None);
            return parent.push(self.compositor(&bare, &mut new, false));
        }
        let is_single = |part: &Expression| part.parts().is_empty() && part.occurs == ONCE;
        let is_evident = |part: &Expression| {
            is_single(part)
                || (matches!(part.term, Term::Choice(_)) && part.parts().iter().all(is_single))
        };
        if !exact || replaced.is_some_and(|part| !is_evident(&part)) {
            let name = |symbol| {
                if let Symbol::Element(at) = symbol {
                    types[at].name.to_string()
                } else {
                    String::new()
                }
            };
            let kind = if admits_extras(declared) {
                "open"
            } else {
                "ambiguous"
            };
            remark(
                parent,
                format!(
                    " Rewritten from the XDR's {kind} model {} ",
                    written.describe(&name)
                ),
            );
        }
        parent.push(self.compositor(model, &mut new, false));
    }

    /// The outermost particle. That of a named group must occur `once`.
    fn compositor(&mut self, model: &Model<'a>, new: &mut Expression, once: bool) -> Element {
        if new.parts().is_empty() || (once && new.occurs != ONCE) {
            *new = Term::Sequence(vec![new.clone()]).into();
        }
        let left_over = model.rebind(new);
        self.group(model, new, left_over)
    }

    fn group(
        &mut self,
        model: &Model<'a>,
        group: &Expression,
        mut notes: Vec<&'a Notes>,
    ) -> Element {
        if let Some(Declaration::Group(own)) = group.origin.map(|origin| model.declarations[origin])
        {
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
        element.push_comments(notes.iter().flat_map(|notes| &notes.comments));
        for part in group.parts() {
            match (
                &part.term,
                part.origin.map(|origin| model.declarations[origin]),
            ) {
                (_, Some(Declaration::Element(used))) => {
                    self.local_element(&mut element, model.owner, used, part.occurs)
                }
                (Term::Symbol(Symbol::Element(target)), _) => {
                    element.push(self.reference(*target, part.occurs))
                }
                (Term::Symbol(Symbol::Any), _) => element.push(self.any_element(part.occurs)),
                (Term::Symbol(Symbol::Other), _) => {
                    let mut others = Element::new("xsd:choice");
                    set_occurs(&mut others, part.occurs);
                    model
                        .others
                        .iter()
                        .for_each(|other| others.push(self.reference(*other, ONCE)));
                    self.foreign_wildcards(&mut others);
                    if is_choice && part.occurs == ONCE {
                        element.adopt(others)
                    } else {
                        element.push(others)
                    }
                }
                _ => element.push(self.group(model, part, Vec::new())),
            }
        }
        element.push_comments(notes.iter().flat_map(|notes| &notes.closing_comments));
        element
    }

    /// XDR checks a foreign element only if its namespace has a schema.
    fn foreign_wildcards(&self, choice: &mut Element) {
        choice.push(wildcard("##other", "lax"));
        if !self.schema.units[0].namespace.is_empty() {
            choice.push(wildcard("##local", "lax"));
        }
    }

    fn any_element(&mut self, occurs: Occurs) -> Element {
        self.validation.needs_any_element = true;
        let mut reference = Element::new("xsd:group").with("ref", ANY_ELEMENT);
        set_occurs(&mut reference, occurs);
        reference
    }

    /// The definition of the group for [`Symbol::Any`], as the child of a stand-in element.
    pub(super) fn any_element_group(&self) -> Option<Element> {
        self.validation.needs_any_element.then(|| {
            let mut choice =
                Element::new("xsd:choice").holding(wildcard("##targetNamespace", "strict"));
            self.foreign_wildcards(&mut choice);
            let mut all = Element::new("definitions");
            all.push_comments([
                &" What an open XDR model admits: any declared element, and any foreign one. "
                    .to_owned(),
            ]);
            all.holding(
                Element::new("xsd:group")
                    .with("name", ANY_ELEMENT)
                    .holding(choice),
            )
        })
    }
}
