//! The types after `cast as` and `instance of`, and the forms of them that SQL Server refuses.

use super::Parser;
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::schema::xsd::model::Type;
use crate::typed_xml::xquery::ast::{ItemTest, NODE_KINDS, NodeKind, NodeTest};
use crate::typed_xml::xquery::atom::UNTYPED;
use crate::typed_xml::xquery::names::TypeName;
use crate::typed_xml::xquery::static_type::Count;
use crate::typed_xml::xquery::{Checked, Variety, refuse, written};

fn node_kind(word: &str) -> Option<NodeKind> {
    let (_, kind) = NODE_KINDS.iter().find(|(known, _)| *known == word)?;
    Some(*kind)
}

/// Whether this word before a bracket tests a node, rather than calls a function.
pub fn is_kind_test(word: &str) -> bool {
    node_kind(word).is_some() || matches!(word, "node" | "schema-element" | "schema-attribute")
}

impl Parser<'_, '_> {
    fn type_name(&mut self) -> Checked<(Name, Span)> {
        let (written, span) = self.scanner.name("a type")?;
        Ok((self.names.expand(written, &span)?, span))
    }

    /// A type that a single value can have.
    fn atomic_type(&self, name: &Name, span: &Span) -> Checked<TypeName> {
        let found = self.names.find_type(name, span)?;
        let variety = match found {
            TypeName::AnyAtomic | TypeName::UntypedAtomic => Some(Variety::Atomic),
            TypeName::Untyped | TypeName::Schema(UNTYPED) => None,
            TypeName::Schema(of) if self.types.schema.complex(of).is_some() => None,
            TypeName::Schema(of) => Some(self.types.variety(of)),
        };
        let one_at_a_time = "name the type of its items, and take them one at a time";
        let test_a_node = "test a node with element(*, TYPE?) or attribute(*, TYPE)";
        let (what, help) = match variety {
            Some(Variety::Atomic) => return Ok(found),
            Some(Variety::List(_)) => ("a list type", one_at_a_time),
            Some(Variety::Union(_)) => ("a union", "name one of its members"),
            Some(Variety::Complex) => ("a type of nodes", "test an element with element(*, TYPE?)"),
            None => ("a type of nodes", test_a_node),
        };
        let name = self.names.name(name);
        let message = format!("{name} is {what}, and an atomic type is needed");
        refuse(span, message, help)
    }

    pub(super) fn cast_target(&self, name: &Name, span: &Span) -> Checked<Type> {
        match self.atomic_type(name, span)? {
            TypeName::UntypedAtomic => Ok(UNTYPED),
            TypeName::Schema(of) if self.types.schema.builtin(of).is_castable() => Ok(of),
            _ => {
                let message = format!("SQL Server casts nothing to {}", self.names.name(name));
                refuse(span, message, "use xs:string")
            }
        }
    }

    /// What follows `cast`.
    pub(super) fn cast_as(&mut self) -> Checked<Type> {
        self.scanner.expect("as")?;
        let (name, span) = self.type_name()?;
        let target = self.cast_target(&name, &span)?;
        let message = "a cast may give nothing, so SQL Server wants ? after its type";
        self.question_mark(&span, message).map(|()| target)
    }

    fn question_mark(&mut self, type_name: &Span, message: &str) -> Checked<()> {
        if self.scanner.take("?") {
            return Ok(());
        }
        refuse(type_name, message, format!("write {}?", written(type_name)))
    }

    pub(super) fn sequence_type(&mut self) -> Checked<(ItemTest, Count)> {
        let test = match self.scanner.peek_call() {
            None => {
                let (name, span) = self.type_name()?;
                ItemTest::Atom(self.atomic_type(&name, &span)?)
            }
            Some(word @ ("empty" | "item")) => {
                for token in [word, "(", ")"] {
                    self.scanner.expect(token)?;
                }
                if word == "empty" {
                    return Ok((ItemTest::Any, Count::NONE));
                }
                ItemTest::Any
            }
            Some(_) => ItemTest::Node(self.kind_test(false)?),
        };
        let counts = [
            ("?", Count::OPTIONAL),
            ("*", Count::ANY),
            ("+", Count::SOME),
        ];
        let count = counts.iter().find(|(mark, _)| self.scanner.take(mark));
        Ok((test, count.map_or(Count::ONE, |(_, count)| *count)))
    }

    /// Only a step may name the target of a processing instruction.
    pub(super) fn kind_test(&mut self, is_step: bool) -> Checked<NodeTest> {
        let (word, span) = self.scanner.name("a type")?;
        let mut test = NodeTest {
            kind: node_kind(word),
            ..NodeTest::default()
        };
        if test.kind.is_none() && word != "node" {
            let message = format!("SQL Server has no sequence type {word}()");
            let help = match word {
                "schema-element" => "write element(NAME, TYPE?)",
                "schema-attribute" => "write attribute(NAME, TYPE)",
                "empty-sequence" => "write empty()",
                _ => "name an atomic type, item(), empty(), or a kind of node such as element()",
            };
            return refuse(&span, message, help);
        }
        self.scanner.expect("(")?;
        match test.kind {
            _ if self.scanner.sees(")") => {}
            Some(kind @ (NodeKind::Element | NodeKind::Attribute)) => {
                test = self.name_and_type(kind)?;
            }
            Some(NodeKind::Instruction) if is_step && self.scanner.sees_string() => {
                test.local = Some(self.scanner.string()?.trim().into());
            }
            _ => {
                let message = format!("SQL Server takes nothing between the brackets of {word}()");
                return refuse(&span, message, format!("write {word}()"));
            }
        }
        self.scanner.expect(")").map(|()| test)
    }

    fn name_and_type(&mut self, kind: NodeKind) -> Checked<NodeTest> {
        let mut test = self.name_test(kind, "a name or *")?;
        if self.scanner.take(",") {
            let (name, span) = self.type_name()?;
            test.of = Some(self.names.find_type(&name, &span)?);
            if kind == NodeKind::Element {
                let message = "SQL Server wants ? after the type in an element test";
                self.question_mark(&span, message)?;
            }
        }
        Ok(test)
    }
}
