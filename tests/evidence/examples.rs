//! Every edit that changes a view gets an example, and SQLite agrees with both of its sides.

use std::path::Path;

use serde_json::Value;
use xdr2xsd::{Catalog, FileReport, Options};

use super::database::{COLUMNS, TABLES};
use super::explicit::{Element, parse, sort_rows, xml};
use super::mapping::{Dialect, Mapping};
use super::mutation::{EDITS, mutant, recursive_mapping};
use super::query::Generator;
use super::sqlite::Server;
use super::view::View;
use super::{Trial, findings};

const MOST_ROWS: usize = 12;

fn catalog() -> Catalog {
    let columns = COLUMNS.map(|(name, holds)| format!("[{name}] {}", holds.sql_type()));
    let tables = TABLES.map(|name| format!("CREATE TABLE [{name}] ({});", columns.join(", ")));
    Catalog::parse("db.sql".as_ref(), tables.concat().into()).unwrap()
}

/// The rule and the example of each finding that has one about a query.
fn examples(report: &FileReport) -> Vec<(&'static str, Value)> {
    let mut examples = Vec::new();
    for finding in &report.findings {
        let example = serde_json::to_value(finding).unwrap()["example"].take();
        if example.get("xpath").is_some() {
            examples.push((finding.rule, example));
        }
    }
    examples
}

/// Runs an example's query under both schemas on its rows. Returns how many rows it has.
fn replay(example: &Value, schemas: [&Path; 2]) -> usize {
    let server = Server::from_example(&example["rows"]);
    let xpath = example["xpath"].as_str().unwrap();
    let answers = schemas.map(|schema| server.try_answer(schema, xpath).ok());
    assert_ne!(
        answers[0],
        answers[1],
        "{}: no difference in {example}",
        schemas[1].display()
    );
    for (side, answer) in ["old", "new"].into_iter().zip(answers) {
        let claimed = example[side]["xml"].as_str().map(parse);
        let [claimed, answer] = [claimed, answer].map(|elements| elements.map(in_any_order));
        assert_eq!(
            claimed,
            answer,
            "{}: the {side} side of {example}",
            schemas[1].display()
        );
    }
    let tables = example["rows"].as_object().unwrap().values();
    tables
        .map(|table| table["rows"].as_array().unwrap().len())
        .sum()
}

/// Rows whose keys tie may come in any order.
fn in_any_order(mut elements: Vec<Element>) -> String {
    sort_rows(&mut elements);
    xml(&elements)
}

fn run(trials: impl Iterator<Item = Trial>, dialect: Dialect) {
    let mut changed = 0;
    let mut sizes = Vec::new();
    let mut of_queries = 0;
    for trial in trials {
        let mapping = &trial.mapping;
        let random = &mut trial.random.clone();
        let old = trial.write("old", mapping, dialect, random);
        let whole = View::new(mapping, &trial.database).whole();
        let mut options = Options::default();
        options.catalog = random.bool().then(catalog);
        options
            .queries
            .push(Generator { mapping, random }.query().1);
        for (name, edit) in EDITS {
            let Some(edited) = mutant(mapping, edit, random) else {
                continue;
            };
            let new = trial.write(name, &edited, Dialect::Xsd, random);
            let report = xdr2xsd::verify(&old, &new, &options)
                .unwrap()
                .files
                .remove(0);
            let examples = examples(&report);
            if View::new(&edited, &trial.database).whole() != whole {
                let is_shown = examples.iter().any(|(rule, _)| *rule == "view-different");
                assert!(is_shown, "no example for {name}{}", findings(&report));
                changed += 1;
            }
            for (rule, example) in examples {
                sizes.push(replay(&example, [&old, &new]));
                of_queries += usize::from(rule == "query-different");
            }
        }
    }
    let total: usize = sizes.iter().sum();
    println!(
        "{changed} edits changed the view; {} examples with {total} rows, {of_queries} of them for generated queries",
        sizes.len()
    );
    assert!(sizes.iter().all(|rows| *rows <= MOST_ROWS));
    assert!(of_queries > 0, "no generated query has an example");
}

#[test]
fn edits_to_the_xsd_of_an_xdr_schema() {
    let mapping = |random: &mut _| Mapping::random(random, Dialect::Xdr, false);
    run(Trial::all(12, mapping), Dialect::Xdr);
}

#[test]
fn edits_to_a_recursive_xsd() {
    run(Trial::all(12, recursive_mapping), Dialect::Xsd);
}
