//! Simple types, built in or derived: what they are made of, reading a text as one, and casting to
//! one. A value that fails gives a cause that can follow a colon.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::atom::{ANY_TYPE, Atom, STRING, UNTYPED, canonical};
use super::print::quoted;
use super::{Types, atom};
use crate::input::xml::ns;
use crate::schema::xsd::model::{Declaration, Type, TypeBody};
use crate::types::{Value, WhiteSpace, XsdType};
use crate::view::Kind;

/// What the text of a node of some type holds.
#[derive(PartialEq)]
pub enum Variety {
    Atomic,
    List(Type),
    Union(Vec<Type>),
    /// Elements, or nothing.
    Complex,
}

impl Types<'_> {
    pub fn variety(&self, of: Type) -> Variety {
        let resolve = |type_ref| self.schema.resolve(type_ref);
        match of {
            ANY_TYPE => Variety::Complex,
            Type::Builtin(builtin) => match builtin.list_item() {
                Some(item) => Variety::List(Type::Builtin(item)),
                None => Variety::Atomic,
            },
            Type::Defined(id) => match &self.schema.types[id.0].body {
                TypeBody::List { item } => Variety::List(resolve(item)),
                TypeBody::Union { members } => {
                    Variety::Union(members.iter().map(resolve).collect())
                }
                TypeBody::Complex(complex) if !complex.simple_content => Variety::Complex,
                _ => self.variety(self.schema.base(of).unwrap_or(ANY_TYPE)),
            },
        }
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

    fn atomic_alternatives(&self, of: Type) -> Vec<Type> {
        let mut members = self.alternatives(of);
        members.retain(|member| self.variety(*member) == Variety::Atomic);
        members
    }

    /// Whether nothing says what the values of this type are. SQL Server then assumes a list.
    pub fn is_typeless(&self, of: Type) -> bool {
        self.schema.builtin(of) == XsdType::AnySimpleType && self.variety(of) == Variety::Atomic
    }

    /// The type of an element or attribute. The `xml:` attributes are built in, and hold text.
    pub fn type_of(&self, declared: &Declaration) -> Type {
        match (declared.kind, declared.name.namespace.as_str()) {
            (Kind::Attribute, ns::XML) => STRING,
            _ => self.schema.type_of(declared),
        }
    }

    /// Whether a node of this type may hold several values.
    pub fn may_be_list(&self, of: Type) -> bool {
        let is_list = |member| self.variety(member) != Variety::Atomic;
        self.alternatives(of).into_iter().any(is_list)
    }

    /// The types of the values that a node of this type may hold.
    pub fn atom_types(&self, of: Type) -> Vec<Type> {
        let items = |member| match self.variety(member) {
            Variety::List(item) => self.atomic_alternatives(item),
            _ => vec![self.without_attributes(member)],
        };
        self.alternatives(of).into_iter().flat_map(items).collect()
    }

    /// The simple type behind a complex type with simple content.
    fn without_attributes(&self, of: Type) -> Type {
        let is_simple = |ancestor: &Type| self.schema.complex(*ancestor).is_none();
        self.schema.ancestry(of).find(is_simple).unwrap_or(UNTYPED)
    }

    /// The values of a node with this text, and their canonical text. SQL Server refuses a value
    /// that it could not read back from that.
    pub(super) fn store(&self, of: Type, text: &str) -> Result<(Vec<Atom>, String), String> {
        let atoms = self.read(of, text)?;
        let stored = atoms.iter().map(|atom| canonical(&atom.value)).join(" ");
        if stored != text {
            let explain = |cause| format!("it is stored as {}, and then {cause}", quoted(&stored));
            self.read(of, &stored).map_err(explain)?;
        }
        Ok((atoms, stored))
    }

    /// The values that validation finds in a text.
    fn read(&self, of: Type, text: &str) -> Result<Vec<Atom>, String> {
        let collapsed = WhiteSpace::Collapse.apply(text);
        let atoms = match self.variety(of) {
            Variety::Atomic => return Ok(vec![self.read_atom(of, text)?]),
            Variety::Complex => return Err("its type holds no text".into()),
            _ if collapsed.is_empty() && self.schema.builtin(of).list_item().is_some() => {
                return Err("the list must have an item".into());
            }
            Variety::List(item) => {
                let members = self.atomic_alternatives(item);
                let read = |word| first_fit(&members, |member| self.read_atom(member, word));
                collapsed.split_terminator(' ').map(read).try_collect()?
            }
            Variety::Union(_) => {
                first_fit(&self.alternatives(of), |member| self.read(member, text))?
            }
        };
        self.check_facets(of, &collapsed, None)?;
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

    /// Casts a value to an atomic type.
    pub(super) fn cast(&self, atom: &Atom, target: Type) -> Result<Atom, String> {
        let from = self.schema.builtin(atom.of);
        let to = self.schema.builtin(target);
        if !from.casts_to(to) {
            return Err(format!("no xs:{} casts to xs:{}", from.name(), to.name()));
        }
        if matches!(atom.value, Value::Text(_)) || to.is_a(XsdType::String) || to.is_untyped() {
            return self.read_atom(target, &canonical(&atom.value));
        }
        let value = atom::convert(&atom.value, to).ok_or_else(|| not_a(to))?;
        let text = canonical(&value);
        let value = atom::stored(value, to, &text)?;
        self.check_facets(target, &canonical(&value), Some(&value))?;
        Ok(Atom { of: target, value })
    }
}

fn first_fit<T>(members: &[Type], read: impl Fn(Type) -> Result<T, String>) -> Result<T, String> {
    if let [only] = members {
        return read(*only);
    }
    let value = members.iter().find_map(|member| read(*member).ok());
    value.ok_or("no member of the union takes it".into())
}

fn not_a(builtin: XsdType) -> String {
    let name = builtin.name();
    match builtin.integer_range() {
        Some((least, greatest)) if least > i128::MIN && greatest < i128::MAX => {
            format!("an xs:{name} is a whole number from {least} to {greatest}")
        }
        _ => format!("it is not a valid xs:{name}"),
    }
}
