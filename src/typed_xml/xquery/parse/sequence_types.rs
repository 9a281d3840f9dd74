//! The types after `cast as` and `instance of`, and the forms of them that SQL Server refuses.

use super::Parser;
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::schema::xsd::model::Type;
use crate::typed_xml::xquery::ast::{ItemTest, NodeKind, NodeTest, SequenceType};
use crate::typed_xml::xquery::atom::UNTYPED;
use crate::typed_xml::xquery::content::Count;
use crate::typed_xml::xquery::names::TypeName;
use crate::typed_xml::xquery::{Checked, Variety, refuse};

fn node_kind(word: &str) -> Option<NodeKind> {
    NodeKind::ALL.into_iter().find(|kind| kind.word() == word)
}

/// Whether this word before a bracket tests a node, rather than calls a function.
pub fn is_kind_test(word: &str) -> bool {
    node_kind(word).is_some() || matches!(word, "node" | "schema-element" | "schema-attribute")
}

impl Parser<'_, '_> {
    fn type_name(&mut self) -> Checked<(Name, Span)> {
        let start = self.scanner.at;
        let written = self.scanner.name(false, "a type")?;
        let span = self.scanner.since(start);
        Ok((self.expand(written, &span)?, span))
    }

    fn find_type(&self, name: &Name, span: &Span) -> Checked<TypeName> {
        self.names
            .find_type(name)
            .map_err(|(message, help)| refuse(span, message, help))
    }

    /// A type that a single value can have.
    fn atomic_type(&self, name: &Name, span: &Span) -> Checked<TypeName> {
        let found = self.find_type(name, span)?;
        let (what, help) = match found {
            TypeName::AnyAtomic | TypeName::UntypedAtomic => return Ok(found),
            TypeName::Schema(of) if of != UNTYPED && self.simple.schema.complex(of).is_none() => {
                match self.simple.variety(of) {
                    Variety::Atomic => return Ok(found),
                    Variety::List(_) => (
                        "a list type",
                        "name the type of its items, and take them one at a time",
                    ),
                    Variety::Union(_) => ("a union", "name one of its members"),
                    Variety::Complex => {
                        ("a type of nodes", "test an element with element(*, TYPE?)")
                    }
                }
            }
            _ => (
                "a type of nodes",
                "test a node with element(*, TYPE?) or attribute(*, TYPE)",
            ),
        };
        Err(refuse(
            span,
            format!(
                "{} is {what}, and an atomic type is needed",
                self.names.name(name)
            ),
            help,
        ))
    }

    pub(super) fn cast_target(&self, name: &Name, span: &Span) -> Checked<Type> {
        match self.atomic_type(name, span)? {
            TypeName::UntypedAtomic => Ok(UNTYPED),
            TypeName::Schema(of) if self.simple.schema.builtin(of).is_castable() => Ok(of),
            _ => Err(refuse(
                span,
                format!("SQL Server casts nothing to {}", self.names.name(name)),
                "use xs:string",
            )),
        }
    }

    /// What follows `cast`.
    pub(super) fn cast_as(&mut self) -> Checked<Type> {
        self.scanner.expect("as")?;
        let (name, span) = self.type_name()?;
        let target = self.cast_target(&name, &span)?;
        self.question_mark(
            &span,
            "a cast may give nothing, so SQL Server wants ? after its type",
        )
        .map(|()| target)
    }

    fn question_mark(&mut self, type_name: &Span, message: &str) -> Checked<()> {
        let help = || format!("write {}?", &type_name.source.text[type_name.range()]);
        if self.scanner.mark("?") {
            Ok(())
        } else {
            Err(refuse(type_name, message, help()))
        }
    }

    pub(super) fn sequence_type(&mut self) -> Checked<SequenceType> {
        let word = self.scanner.peek_name(false);
        let item = if !self.scanner.past_name().sees("(") {
            let (name, span) = self.type_name()?;
            ItemTest::Atom(self.atomic_type(&name, &span)?)
        } else if matches!(word, "empty" | "item") {
            [word, "(", ")"]
                .into_iter()
                .try_for_each(|token| self.scanner.expect(token))?;
            ItemTest::Any
        } else {
            ItemTest::Node(self.kind_test()?)
        };
        if matches!(item, ItemTest::Any) && word == "empty" {
            return Ok(SequenceType {
                item,
                count: Count::NONE,
            });
        }
        let indicators = [
            ("?", Count::OPTIONAL),
            ("*", Count::ANY),
            ("+", Count::SOME),
        ];
        let indicator = indicators
            .into_iter()
            .find(|(mark, _)| self.scanner.mark(mark));
        Ok(SequenceType {
            item,
            count: indicator.map_or(Count::ONE, |(_, count)| count),
        })
    }

    pub(super) fn kind_test(&mut self) -> Checked<NodeTest> {
        let start = self.scanner.at;
        let word = self.scanner.name(false, "a type")?;
        let span = self.scanner.since(start);
        let kind = node_kind(word);
        if kind.is_none() && word != "node" {
            let help = match word {
                "schema-element" => "write element(NAME, TYPE?)",
                "schema-attribute" => "write attribute(NAME, TYPE)",
                "empty-sequence" => "write empty()",
                _ => "name an atomic type, item(), empty(), or a kind of node such as element()",
            };
            return Err(refuse(
                &span,
                format!("SQL Server has no sequence type {word}()"),
                help,
            ));
        }
        self.scanner.expect("(")?;
        let test = match kind {
            _ if self.scanner.sees(")") => NodeTest {
                kind,
                ..NodeTest::default()
            },
            Some(kind @ (NodeKind::Element | NodeKind::Attribute)) => self.name_and_type(kind)?,
            _ => {
                let message = format!("SQL Server takes nothing between the brackets of {word}()");
                return Err(refuse(&span, message, format!("write {word}()")));
            }
        };
        self.scanner.expect(")").map(|()| test)
    }

    fn name_and_type(&mut self, kind: NodeKind) -> Checked<NodeTest> {
        let mut test = self.name_test(kind, "a name or *")?;
        if self.scanner.mark(",") {
            let (name, span) = self.type_name()?;
            test.of = Some(self.find_type(&name, &span)?);
            if kind == NodeKind::Element {
                self.question_mark(
                    &span,
                    "SQL Server wants ? after the type in an element test",
                )?;
            }
        }
        Ok(test)
    }
}
