//! A generator of mappings.

use fastrand::Rng;

use super::database::TABLES;
use super::mapping::*;
use super::{one_in, pick};

impl Mapping {
    /// A mapping that a dialect can state.
    pub fn random(random: &mut Rng, dialect: Dialect, may_recurse: bool) -> Self {
        loop {
            let mapping = Self {
                qualified: one_in(random, 6),
                keyed: random.bool(),
                ..Self::default()
            };
            let loops = if may_recurse { 2 } else { 0 };
            let mut generator = Generator {
                random,
                mapping,
                xsd: dialect == Dialect::Xsd,
                loops,
                reused: Vec::new(),
            };
            generator.entries();
            let mapping = generator.mapping;
            let depths = Depths::default();
            if mapping
                .entries
                .iter()
                .all(|entry| mapping.unrolls_within(entry, &depths, &mut 70))
            {
                return mapping;
            }
        }
    }

    fn unrolls_within(&self, member: &Member, depths: &Depths, nodes: &mut usize) -> bool {
        let Some(depths) = depths.enter(member) else {
            return true;
        };
        *nodes = nodes.saturating_sub(1);
        *nodes > 0
            && self
                .of(member)
                .members
                .iter()
                .all(|inner| self.unrolls_within(inner, &depths, nodes))
    }
}

struct Generator<'a> {
    random: &'a mut Rng,
    mapping: Mapping,
    xsd: bool,
    /// How many more members may lead back to an ancestor.
    loops: usize,
    reused: Vec<usize>,
}

impl Generator<'_> {
    fn entries(&mut self) {
        let first = self.table(&[]);
        if one_in(self.random, 3) {
            let members = [first, self.table(&[])]
                .map(|to| self.member(to, Vec::new()))
                .into();
            let to = self.declare(
                "Root",
                Declaration {
                    kind: Kind::Constant,
                    members,
                    ..Declaration::default()
                },
            );
            self.mapping.entries.push(Member {
                to,
                ..Member::default()
            });
        }
    }

    fn declare(&mut self, wanted: &str, declaration: Declaration) -> usize {
        let all = &mut self.mapping.declarations;
        let wanted = default_name(wanted);
        let free = all.iter().all(|other| other.name != wanted);
        all.push(Declaration {
            name: if free {
                wanted
            } else {
                format!("n{}", all.len())
            },
            ..declaration
        });
        all.len() - 1
    }

    fn member(&mut self, to: usize, route: Vec<Link>) -> Member {
        let takes_limit =
            self.mapping.declarations[to].kind != Kind::Constant && (self.xsd || !route.is_empty());
        let limit = (takes_limit && one_in(self.random, 6)).then(|| pick(self.random, &LIMITS));
        let hidden = self.xsd && one_in(self.random, 10);
        Member {
            to,
            route,
            via: self.random.usize(..TABLES.len()),
            limit,
            hidden,
            max_depth: None,
        }
    }

    fn route(&mut self, links: &[Link]) -> Vec<Link> {
        (0..pick(self.random, &[1, 1, 1, 2]))
            .map(|_| pick(self.random, links))
            .collect()
    }

    /// A route that reaches no row twice, so that the children of each can be told apart.
    fn distinct_route(&mut self) -> Vec<Link> {
        let mut route = self.route(&LINKS);
        route.sort_by_key(|link| !link.to_one);
        route
    }

    /// An element with a table, below the elements `above`.
    fn table(&mut self, above: &[usize]) -> usize {
        let table = self.random.usize(..TABLES.len());
        let keys = pick(self.random, &KEYS);
        let overflow = one_in(self.random, 10).then_some("Label");
        let at = self.declare(
            TABLES[table],
            Declaration {
                table: Some(table),
                keys,
                overflow,
                ..Default::default()
            },
        );
        self.fill(at, &[above, &[at]].concat());

        let members = &self.mapping.declarations[at].members;
        let joins_by_key = members
            .iter()
            .any(|m| !m.hidden && m.route.first().is_some_and(|link| !link.to_one));
        if !self.mapping.keyed && joins_by_key {
            self.mapping.declarations[at].keys = &[];
        }
        let entry = self.member(at, Vec::new());
        let max_depth = (self.xsd && one_in(self.random, 5)).then(|| self.random.u8(1..=3));
        self.mapping.entries.push(Member {
            hidden: false,
            max_depth,
            ..entry
        });
        at
    }

    fn fill(&mut self, at: usize, above: &[usize]) {
        let mut members = Vec::new();
        if self.mapping.declarations[at].kind == Kind::Element {
            members.push(self.column(Kind::Attribute, Vec::new()));
            members.extend((0..self.random.usize(..3)).map(|_| self.attribute()));
        }
        let count = if above.len() == 1 {
            self.random.usize(2..5)
        } else {
            self.random.usize(1..3)
        };
        members.extend((0..count).map(|_| self.element(above)));
        self.mapping.declarations[at].members = members;
    }

    fn attribute(&mut self) -> Member {
        let route = match self.random.u8(..6) {
            0 => self.route(&LINKS[2..]),
            1 => return self.list(),
            _ => Vec::new(),
        };
        self.column(Kind::Attribute, route)
    }

    fn list(&mut self) -> Member {
        let route = self.route(&LINKS);
        let member = self.column(Kind::Attribute, route);
        let column = pick(self.random, &["Id", "Code"]);
        let prefix = pick(self.random, &["", "r-"]);
        self.mapping.declarations[member.to].value = Some(Value {
            column,
            family: Family::List,
            prefix,
            cdata: false,
            datatype: false,
            url: false,
        });
        member
    }

    fn column(&mut self, kind: Kind, route: Vec<Link>) -> Member {
        let mut value = Value::random(self.random);
        let mut members = Vec::new();
        let table = (!route.is_empty()).then(|| self.random.usize(..TABLES.len()));
        if kind == Kind::Element {
            value.cdata = value.family == Family::Text && one_in(self.random, 2);
            if one_in(self.random, 4) {
                members.push(self.column(Kind::Attribute, Vec::new()));
            }
        }
        let keyed = kind == Kind::Element && table.is_some() && self.mapping.keyed;
        let name = value.column;
        let keys = if keyed { pick(self.random, &KEYS) } else { &[] };
        let to = self.declare(
            name,
            Declaration {
                kind,
                table,
                value: Some(value),
                keys,
                members,
                ..Default::default()
            },
        );
        self.member(to, route)
    }

    fn element(&mut self, above: &[usize]) -> Member {
        let room = above.len() < 4 && self.mapping.declarations.len() < 20;
        match self.random.u8(..12) {
            0..4 if room => {
                let to = self.table(above);
                let route = self.distinct_route();
                self.member(to, route)
            }
            4 | 5 if room => {
                let kind = pick(self.random, &[Kind::Element, Kind::Constant]);
                let to = self.declare(
                    "Part",
                    Declaration {
                        kind,
                        ..Declaration::default()
                    },
                );
                self.fill(to, &[above, &[to]].concat());
                self.member(to, Vec::new())
            }
            6 | 7 => self
                .second_use(above)
                .unwrap_or_else(|| self.column(Kind::Element, Vec::new())),
            8 => {
                let route = self.route(&LINKS);
                self.column(Kind::Element, route)
            }
            _ => self.column(Kind::Element, Vec::new()),
        }
    }

    /// Another use of an element with a table: a finished one, or an ancestor. Each gets at most
    /// one.
    fn second_use(&mut self, above: &[usize]) -> Option<Member> {
        let all = &self.mapping.declarations;
        let owner = *above.last()?;
        let to = self.random.usize(..all.len());
        let to = if self.loops > 0 && self.random.bool() {
            pick(self.random, above)
        } else {
            to
        };
        let looping = above.contains(&to);
        // What was declared after the owner may be its member already.
        let taken = to > owner || self.reused.contains(&to);
        if taken
            || all[to].table.is_none()
            || all[to].value.is_some()
            || (looping && self.loops == 0)
        {
            return None;
        }
        self.reused.push(to);
        if looping {
            self.loops -= 1;
            self.mapping.recursive = true;
        }
        let route = self.distinct_route();
        let max_depth = looping.then(|| self.random.u8(1..=3));
        Some(Member {
            max_depth,
            ..self.member(to, route)
        })
    }
}
