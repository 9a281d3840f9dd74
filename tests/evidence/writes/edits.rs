//! An edit that changes what some document writes is always caught, and its example is true.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use fastrand::Rng;
use xdr2xsd::{FileReport, WriteVerdict};

use super::schema::{Column, Element, HOLDS};
use super::{documents, operations};
use crate::{findings, pick, seeds, verify};

type Edit = fn(&mut Element, &mut Rng);

fn column<'a>(element: &'a mut Element, random: &mut Rng) -> &'a mut Column {
    let at = random.usize(1..element.columns.len());
    &mut element.columns[at]
}

const EDITS: [(&str, Edit); 17] = [
    ("table", |element, _| element.table.push('x')),
    ("foreign key", |element, _| element.foreign_key = "other"),
    ("inverse", |element, _| element.is_inverse = true),
    ("limit", |element, random| {
        element.limit = pick(random, &[None, Some("b")])
    }),
    ("overflow", |element, _| element.has_overflow ^= true),
    ("key-fields", |element, _| element.has_key_fields ^= true),
    ("lost child", |element, _| drop(element.children.pop())),
    ("new default", |element, _| {
        element.columns.push(Column {
            default: Some("1"),
            ..Column::new("added", &HOLDS[0])
        });
    }),
    ("identity", |element, _| {
        element.columns[0].extra = "sql:identity=\"ignore\""
    }),
    ("guid", |element, random| {
        column(element, random).extra = "sql:guid=\"generate\""
    }),
    ("nillable", |element, _| {
        for column in element
            .columns
            .iter_mut()
            .filter(|column| !column.is_attribute)
        {
            column.extra = "nillable=\"true\"";
        }
    }),
    ("field", |element, random| {
        column(element, random).field.push('x')
    }),
    ("mapped", |element, random| {
        column(element, random).is_mapped ^= true
    }),
    ("datatype", |element, random| {
        column(element, random).has_datatype ^= true
    }),
    ("prefix", |element, _| element.columns[0].prefix = "3"),
    ("type", |element, random| {
        let column = column(element, random);
        column.prefix = "";
        column.xml_type = random.bool().then(|| pick(random, column.holds.xml_types));
    }),
    ("default", |element, random| {
        let column = column(element, random);
        column.default = random.bool().then(|| pick(random, column.holds.values));
    }),
];

/// Each example gives, when it is shredded from a file, just the operations that it shows, and
/// those differ.
fn assert_examples_are_true(report: &FileReport, schemas: [&Path; 2], folder: &Path) -> usize {
    let mut checked = 0;
    for finding in &report.findings {
        let example = &serde_json::to_value(finding).unwrap()["example"];
        let Some(input) = example["input"].as_str() else {
            continue;
        };
        let path = folder.join("example.xml");
        fs::write(&path, input).unwrap();
        let real = schemas.map(|schema| operations(&path, schema));
        let shown = ["old", "new"].map(|side| example[side]["operations"].as_array().cloned());
        assert_eq!(real, shown, "{input}");
        assert_ne!(real[0], real[1], "{input}");
        checked += 1;
    }
    checked
}

#[test]
fn an_edit_that_changes_the_operations_is_caught_and_shown() {
    let mut effective = BTreeSet::new();
    for seed in seeds(20) {
        let random = &mut Rng::with_seed(seed);
        let folder = tempfile::tempdir().unwrap();
        let root = Element::random("E", random);
        let documents = documents::write(&root, random, folder.path(), "old.xsd");
        let old = folder.path().join("old.xsd");
        let new = folder.path().join("new.xsd");
        fs::write(&old, root.xsd()).unwrap();
        let before: Vec<_> = documents
            .iter()
            .map(|file| operations(file, &old))
            .collect();
        assert!(before[0].is_some() && before[1].is_some(), "seed {seed}");
        assert_eq!(verify(&old, &old).writes, Some(WriteVerdict::Same));

        for (name, edit) in EDITS {
            let mut edited = root.clone();
            let mut element = &mut edited;
            while !element.children.is_empty() && random.bool() {
                let at = random.usize(..element.children.len());
                element = &mut element.children[at];
            }
            edit(element, random);
            fs::write(&new, edited.xsd()).unwrap();
            let after = documents.iter().map(|file| operations(file, &new));
            if after.eq(before.iter().cloned()) {
                continue;
            }
            effective.insert(name);
            let report = verify(&old, &new);
            let context = format!(
                "seed {seed}, {name}:{}\n{}\n{}",
                findings(&report),
                root.xsd(),
                edited.xsd()
            );
            assert_eq!(report.writes, Some(WriteVerdict::Different), "{context}");
            let examples = assert_examples_are_true(&report, [&old, &new], folder.path());
            assert!(examples > 0, "{context}");
        }
    }
    if seeds(20).count() >= 20 {
        assert_eq!(
            effective.len(),
            EDITS.len(),
            "only these changed anything: {effective:?}"
        );
    }
}
