//! Simple types, built in or derived: what they are made of, reading a text as one, and casting to
//! one.

use rustc_hash::FxHashSet;

use super::atom;
use super::atom::{Atom, UNTYPED, canonical};
use super::facets::Patterns;
use super::print::quoted;
use crate::input::xml::ns;
use crate::schema::xsd::Schema;
use crate::schema::xsd::model::{Attribute, Type, TypeBody};
use crate::types::{Value, WhiteSpace, XsdType};

/// The simple types of one schema. A value that fails gives a cause that can follow a colon.
pub struct SimpleTypes<'s> {
    pub schema: &'s Schema,
    pub(super) patterns: Patterns<'s>,
}

/// What the text of a node of some type holds.
pub enum Variety {
    Atomic,
    List(Type),
    Union(Vec<Type>),
    /// Elements, or nothing.
    Complex,
}

impl<'s> SimpleTypes<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        Self {
            schema,
            patterns: Patterns::default(),
        }
    }

    pub fn variety(&self, of: Type) -> Variety {
        let decided = self
            .schema
            .ancestry(of)
            .find_map(|ancestor| match ancestor {
                Type::Builtin(XsdType::AnyType) => Some(Variety::Complex),
                Type::Builtin(builtin) => Some(
                    builtin
                        .list_item()
                        .map(Type::Builtin)
                        .map_or(Variety::Atomic, Variety::List),
                ),
                Type::Defined(id) => match &self.schema.types[id.0].body {
                    TypeBody::List { item } => Some(Variety::List(self.schema.resolve(item))),
                    TypeBody::Union { members } => Some(Variety::Union(
                        members
                            .iter()
                            .map(|member| self.schema.resolve(member))
                            .collect(),
                    )),
                    TypeBody::Complex(complex) if !complex.simple_content => Some(Variety::Complex),
                    TypeBody::Complex(_) | TypeBody::Restriction { .. } => None,
                },
            });
        decided.unwrap_or(Variety::Complex)
    }

    /// The atomic and list types that a type may turn out to be, in the order in which they are
    /// tried.
    fn alternatives(&self, of: Type) -> Vec<Type> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![of];
        while let Some(next) = pending.pop() {
            match self.variety(next) {
                _ if !seen.insert(next) => {}
                Variety::Union(members) => pending.extend(members.into_iter().rev()),
                Variety::Atomic | Variety::List(_) => found.push(next),
                Variety::Complex => {}
            }
        }
        found
    }

    fn atomic_alternatives(&self, of: Type) -> impl Iterator<Item = Type> {
        self.alternatives(of)
            .into_iter()
            .filter(|member| matches!(self.variety(*member), Variety::Atomic))
    }

    /// Whether nothing says what the values of this type are. SQL Server then assumes a list.
    pub fn is_typeless(&self, of: Type) -> bool {
        self.schema.builtin(of) == XsdType::AnySimpleType
            && matches!(self.variety(of), Variety::Atomic)
    }

    /// An attribute's type. Those of the `xml:` namespace are built in, and hold text.
    pub fn attribute_type(&self, attribute: &Attribute) -> Type {
        match attribute.name.namespace.as_str() {
            ns::XML => Type::Builtin(XsdType::String),
            _ => self.schema.attribute_type(attribute),
        }
    }

    /// Whether a node of this type may hold several values.
    pub fn may_be_list(&self, of: Type) -> bool {
        self.alternatives(of)
            .into_iter()
            .any(|member| matches!(self.variety(member), Variety::List(_)))
    }

    /// The types of the values that a node of this type may hold.
    pub fn atom_types(&self, of: Type) -> Vec<Type> {
        let items = |member| {
            if let Variety::List(item) = self.variety(member) {
                item
            } else {
                member
            }
        };
        let atomic = self
            .alternatives(of)
            .into_iter()
            .flat_map(|member| self.atomic_alternatives(items(member)));
        atomic
            .map(|member| self.without_attributes(member))
            .collect()
    }

    /// The simple type behind a complex type with simple content.
    fn without_attributes(&self, of: Type) -> Type {
        self.schema
            .ancestry(of)
            .find(|ancestor| self.schema.complex(*ancestor).is_none())
            .unwrap_or(UNTYPED)
    }

    pub fn white_space(&self, of: Type) -> WhiteSpace {
        let mut facets = self
            .schema
            .ancestry(of)
            .flat_map(|ancestor| self.schema.facets(ancestor));
        match facets
            .find(|facet| facet.name == "whiteSpace")
            .map(|facet| facet.value.trim())
        {
            Some("collapse") => WhiteSpace::Collapse,
            Some("replace") => WhiteSpace::Replace,
            _ => self.schema.builtin(of).white_space(),
        }
    }

    /// The values of a node with this text, and their canonical text. SQL Server refuses a value
    /// that it could not read back from that.
    pub(super) fn store(&self, of: Type, text: &str) -> Result<(Vec<Atom>, String), String> {
        let atoms = self.read(of, text)?;
        let words: Vec<_> = atoms.iter().map(|atom| self.text(atom)).collect();
        let stored = words.join(" ");
        if stored != text
            && let Err(cause) = self.read(of, &stored)
        {
            return Err(format!(
                "it is stored as {}, and then {cause}",
                quoted(&stored)
            ));
        }
        Ok((atoms, stored))
    }

    /// The values that validation finds in a text.
    fn read(&self, of: Type, text: &str) -> Result<Vec<Atom>, String> {
        let collapsed = || WhiteSpace::Collapse.apply(text);
        let atoms = match self.variety(of) {
            Variety::Atomic => return Ok(vec![self.read_atom(of, text)?]),
            Variety::Complex => return Err("its type holds no text".into()),
            Variety::List(item) => {
                let members: Vec<_> = self.atomic_alternatives(item).collect();
                let read = |word| first_fit(&members, |member| self.read_atom(member, word));
                let atoms = collapsed()
                    .split_terminator(' ')
                    .map(read)
                    .collect::<Result<Vec<_>, _>>()?;
                if atoms.is_empty() && self.schema.builtin(of).list_item().is_some() {
                    return Err("the list must have an item".into());
                }
                atoms
            }
            Variety::Union(_) => {
                first_fit(&self.alternatives(of), |member| self.read(member, text))?
            }
        };
        self.check_facets(of, &collapsed(), None)?;
        Ok(atoms)
    }

    fn read_atom(&self, of: Type, text: &str) -> Result<Atom, String> {
        let builtin = self.schema.builtin(of);
        let text = self.white_space(of).apply(text);
        let value = builtin.read(&text).ok_or_else(|| not_a(builtin))?;
        self.check_facets(of, &text, Some(&value))?;
        Ok(Atom {
            of: self.without_attributes(of),
            value: atom::stored(value, builtin, &text)?,
        })
    }

    pub(super) fn text(&self, atom: &Atom) -> String {
        canonical(&atom.value, self.schema.builtin(atom.of))
    }

    /// Casts a value to an atomic type.
    pub(super) fn cast(&self, atom: &Atom, target: Type) -> Result<Atom, String> {
        let from = self.schema.builtin(atom.of);
        let to = self.schema.builtin(target);
        if !from.casts_to(to) {
            return Err(format!("no xs:{} casts to xs:{}", from.name(), to.name()));
        }
        if matches!(atom.value, Value::Text(_)) || to.is_a(XsdType::String) || to.is_untyped() {
            return self.read_atom(target, &self.text(atom));
        }
        let value = atom::convert(&atom.value, to).ok_or_else(|| not_a(to))?;
        let text = canonical(&value, to);
        let value = atom::stored(value, to, &text)?;
        self.check_facets(target, &canonical(&value, to), Some(&value))?;
        Ok(Atom { of: target, value })
    }
}

fn first_fit<T>(members: &[Type], read: impl Fn(Type) -> Result<T, String>) -> Result<T, String> {
    match members {
        [only] => read(*only),
        _ => members
            .iter()
            .find_map(|member| read(*member).ok())
            .ok_or("no member of the union takes it".into()),
    }
}

fn not_a(builtin: XsdType) -> String {
    match builtin.integer_range() {
        Some((least, greatest)) if least > i128::MIN && greatest < i128::MAX => {
            format!(
                "an xs:{} is a whole number from {least} to {greatest}",
                builtin.name()
            )
        }
        _ => format!("it is not a valid xs:{}", builtin.name()),
    }
}
