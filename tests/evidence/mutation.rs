//! One edit to a mapping: if the view changes, `verify` says so and shows it; if `verify` passes
//! it, no query can detect the edit.

use std::collections::BTreeMap;
use std::path::Path;

use fastrand::Rng;
use xdr2xsd::{FileReport, Level, Verdict};

use super::database::{COLUMNS, TABLES, holds};
use super::execution::assert_answer;
use super::mapping::*;
use super::query::Generator;
use super::sqlite::Server;
use super::view::View;
use super::{Trial, findings, pick, translate, verify};

/// An edit to a member or to its declaration. `None` if it does not apply there.
pub type Edit = fn(&mut Member, &mut Declaration, &mut Rng) -> Option<()>;

/// Sets a place, unless it has that value already.
fn change<T: PartialEq>(place: &mut T, value: T) -> Option<()> {
    require(*place != value)?;
    *place = value;
    Some(())
}

fn require(applies: bool) -> Option<()> {
    applies.then_some(())
}

pub const EDITS: [(&str, Edit); 16] = [
    ("column", |_, declared, random| {
        let value = declared.value.as_mut()?;
        let (column, kind) = pick(random, &COLUMNS);
        require(holds(value.column) == kind)?;
        change(&mut value.column, column)
    }),
    ("type", |_, declared, random| {
        let value = declared.value.as_mut()?;
        require(value.family != Family::List && !value.cdata)?;
        value.prefix = "";
        change(&mut value.family, Value::family_for(value.column, random))
    }),
    ("prefix", |_, declared, random| {
        let value = declared.value.as_mut()?;
        require(matches!(value.family, Family::Token | Family::List))?;
        change(&mut value.prefix, pick(random, &["", "K-"]))
    }),
    ("cdata", |_, declared, _| {
        let value = declared.value.as_mut()?;
        require(value.family == Family::Text && declared.kind == Kind::Element)?;
        value.cdata = !value.cdata;
        Some(())
    }),
    ("table", |_, declared, random| {
        change(declared.table.as_mut()?, random.usize(..TABLES.len()))
    }),
    ("keys", |_, declared, random| {
        require(!declared.keys.is_empty())?;
        change(&mut declared.keys, pick(random, &KEYS))
    }),
    ("overflow", |_, declared, random| {
        require(declared.table.is_some() && declared.value.is_none())?;
        let column = pick(random, &[None, Some("Label"), Some("Group")]);
        change(&mut declared.overflow, column)
    }),
    ("join", |member, _, random| {
        change(member.route.last_mut()?, pick(random, &LINKS))
    }),
    ("chain", |member, _, random| match member.route[..] {
        [] => None,
        [only] => change(&mut member.route, vec![only, only]),
        _ => change(&mut member.via, random.usize(..TABLES.len())),
    }),
    ("limit", |member, declared, random| {
        let limit = random.bool().then(|| pick(random, &LIMITS));
        require(declared.kind != Kind::Constant)?;
        change(&mut member.limit, limit)
    }),
    ("hide", |member, _, _| change(&mut member.hidden, true)),
    ("depth", |member, _, random| {
        change(member.max_depth.as_mut()?, random.u8(1..=3))
    }),
    ("name", |_, declared, _| {
        change(&mut declared.name, "Renamed".into())
    }),
    ("lost node", |_, declared, random| {
        require(declared.members.len() > 1)?;
        declared
            .members
            .remove(random.usize(1..declared.members.len()));
        Some(())
    }),
    ("order", |_, declared, _| {
        require(declared.members.len() > 1)?;
        declared.members.reverse();
        Some(())
    }),
    (HARMLESS, |_, declared, _| {
        let value = declared.value.as_mut()?;
        value.datatype = !value.datatype;
        Some(())
    }),
];
const HARMLESS: &str = "true sql:datatype";

/// The mapping with an edit at some place where it applies.
pub fn mutant(mapping: &Mapping, edit: Edit, random: &mut Rng) -> Option<Mapping> {
    let mut places = Vec::new();
    for (owner, declared) in mapping.declarations.iter().enumerate() {
        places.extend(declared.members.iter().map(|member| (owner, member)));
    }
    random.shuffle(&mut places);
    // Hidden members are few, and an edit to one is the easiest to miss.
    if random.bool() {
        places.sort_by_key(|(_, member)| !member.hidden);
    }
    for (owner, original) in places {
        let mut member = original.clone();
        let mut declared = mapping.of(original).clone();
        if edit(&mut member, &mut declared, random).is_none() {
            continue;
        }
        let mut edited = mapping.clone();
        edited.declarations[original.to] = declared;
        // A recursive element is its own owner, so the edit may have moved the member.
        for old in &mut edited.declarations[owner].members {
            if old.to == original.to {
                *old = member.clone();
            }
        }
        return Some(edited);
    }
    None
}

pub fn recursive_mapping(random: &mut Rng) -> Mapping {
    loop {
        let mapping = Mapping::random(random, Dialect::Xsd, true);
        if mapping.recursive {
            return mapping;
        }
    }
}

/// Each difference that can do harm has both places, and a probe that the two schemas translate
/// differently.
///
/// What no query outputs cannot be shown: a wrapper that both refuse as an entry point, because its
/// joins start at another table than that of its name, and the inner level of a recursion that ends
/// at the first.
fn assert_shown(report: &FileReport, mapping: &Mapping, old: &Path, new: &Path) {
    let is_refused = |wrapper: &Declaration| {
        [old, new].iter().all(|schema| {
            translate(schema, &format!("/{}{}", mapping.prefix(), wrapper.name)).is_err()
        })
    };
    for finding in report
        .findings
        .iter()
        .filter(|finding| finding.rule.starts_with("view-") && finding.level > Level::Note)
    {
        assert!(
            finding.related.is_some(),
            "only one place for: {}",
            finding.message
        );
        assert!(
            !finding.message.ends_with("translates to other SQL"),
            "no cause for: {}",
            finding.message
        );
        let Some(xpath) = &finding.xpath else {
            let is_named = |name: &str| finding.message.split([' ', '/']).any(|word| word == name);
            let mut wrappers = mapping
                .declarations
                .iter()
                .filter(|d| d.table.is_none() && d.value.is_none());
            let stunted = mapping.recursive
                && mapping
                    .entries
                    .iter()
                    .any(|entry| entry.max_depth == Some(1));
            assert!(
                stunted || wrappers.any(|d| is_named(&d.name) && is_refused(d)),
                "no probe: {}",
                finding.message
            );
            continue;
        };
        assert_ne!(
            translate(old, xpath).ok(),
            translate(new, xpath).ok(),
            "{xpath} hides: {}",
            finding.message
        );
        assert!(
            report
                .queries
                .iter()
                .any(|probe| probe.xpath == *xpath && !probe.diff.is_empty()),
            "{xpath}"
        );
    }
}

/// Returns how often each edit changed the view.
fn run(trials: impl Iterator<Item = Trial>, dialect: Dialect) -> BTreeMap<&'static str, usize> {
    let mut caught = BTreeMap::new();
    let mut edits = 0;
    let mut passed = 0;
    for trial in trials {
        let mapping = &trial.mapping;
        let random = &mut trial.random.clone();
        let view = View::new(mapping, &trial.database);
        let server = Server::new(&trial.database);
        let old = trial.write("old", mapping, dialect, random);
        let whole = view.whole();
        let readable = view.readable();
        for (name, edit) in EDITS {
            let Some(edited) = mutant(mapping, edit, random) else {
                continue;
            };
            let new = trial.write(name, &edited, Dialect::Xsd, random);
            let report = verify(&old, &new);
            let verdict = report.verdict.unwrap();
            assert_shown(&report, mapping, &old, &new);
            let edited_view = View::new(&edited, &trial.database);
            if edited_view.whole() != whole {
                assert_eq!(verdict, Verdict::Different, "{name}{}", findings(&report));
                assert!(
                    report.queries.iter().any(|probe| probe.verdict == verdict),
                    "{name}{}",
                    findings(&report)
                );
                *caught.entry(name).or_default() += 1;
            }
            assert!(
                name != HARMLESS || verdict <= Verdict::Equivalent,
                "{}",
                findings(&report)
            );
            edits += 1;
            if verdict <= Verdict::Equivalent {
                passed += 1;
                assert!(
                    edited_view.readable() == readable,
                    "{name} changes what predicates read"
                );
                for _ in 0..3 {
                    let (query, xpath) = Generator { mapping, random }.query();
                    assert_answer(&server, &new, &xpath, view.answer(&query), mapping.keyed);
                    assert!(
                        verdict != Verdict::Identical
                            || translate(&old, &xpath) == translate(&new, &xpath),
                        "{xpath}"
                    );
                }
            }
        }
    }
    println!(
        "{edits} edits: {} changed the view, {passed} passed",
        caught.values().sum::<usize>()
    );
    caught
}

fn assert_all_caught(caught: &BTreeMap<&str, usize>, but: &[&str]) {
    let missing: Vec<_> = EDITS
        .iter()
        .map(|(name, _)| *name)
        .filter(|name| !caught.contains_key(name))
        .collect();
    assert_eq!(missing, but, "the edits that were harmful in no trial");
}

#[test]
fn edits_to_the_xsd_of_an_xdr_schema() {
    let caught = run(
        Trial::all(20, |random| Mapping::random(random, Dialect::Xdr, false)),
        Dialect::Xdr,
    );
    assert_all_caught(&caught, &["depth", HARMLESS]);
}

#[test]
fn edits_to_a_recursive_xsd() {
    assert_all_caught(
        &run(Trial::all(20, recursive_mapping), Dialect::Xsd),
        &[HARMLESS],
    );
}
