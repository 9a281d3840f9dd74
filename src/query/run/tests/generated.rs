//! On generated mappings, rows and queries, the evaluator gives what SQLite gives for the printed
//! statement.
//!
//! The evaluator is private, so this test stands here and borrows its generator from
//! `tests/evidence`.
#![allow(dead_code, reason = "the evidence tests use more of these modules")]

#[path = "../../../../tests/evidence/database.rs"]
mod database;
#[path = "../../../../tests/evidence/explicit.rs"]
mod explicit;
#[path = "../../../../tests/evidence/generator.rs"]
mod generator;
#[path = "../../../../tests/evidence/mapping.rs"]
mod mapping;
#[path = "../../../../tests/evidence/query.rs"]
mod query;
#[path = "../../../../tests/evidence/sqlite.rs"]
mod sqlite;
#[path = "../../../../tests/evidence/style.rs"]
mod style;
#[path = "../../../../tests/evidence/xsd.rs"]
mod xsd;

use std::path::Path;

use database::{COLUMNS, TABLES};
use explicit::{parse, sort_rows, xml};
use fastrand::Rng;
use mapping::{Dialect, Mapping};

use super::{answer, view_of};
use crate::database::values::SqlValue;
use crate::database::{Ident, Relation};
use crate::query::run::{Database, Failure};
use crate::types::SqlType;

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn one_in(random: &mut Rng, times: u32) -> bool {
    random.u32(..times) == 0
}

fn translate(schema: &Path, xpath: &str) -> Result<String, String> {
    crate::sql(schema, xpath, &Default::default())
        .map(|sql| sql.text)
        .map_err(|refusal| refusal.to_string())
}

/// The generated rows, with the types of their columns.
fn stored(generated: &database::Database) -> Database {
    let mut database = Database::default();
    for (name, rows) in TABLES.iter().zip(&generated.tables) {
        let table = database.table(&Relation::new(None, Ident::new(*name)));
        for (name, holds) in COLUMNS {
            let of = SqlType::parse(holds.sql_type()).unwrap();
            table.types.push((Ident::new(name), of));
        }
        for row in rows {
            let mut values = Vec::new();
            for ((name, of), cell) in table.types.iter().zip(&row.0) {
                if let Some(text) = cell.text() {
                    values.push((name.clone(), SqlValue::parse(&text, of).unwrap()));
                }
            }
            table.rows.push(values);
        }
    }
    database
}

#[test]
fn the_evaluator_agrees_with_sqlite() {
    let seeds = std::env::var("EVALUATOR_SEEDS").map_or(30, |count| count.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let schema = folder.path().join("view.xsd");
    let mut filled = 0;
    for seed in 0..seeds {
        let random = &mut Rng::with_seed(seed);
        let mapping = &Mapping::random(random, Dialect::Xsd, true);
        let generated = database::Database::random(random);
        let text = xsd::print(mapping, random);
        std::fs::write(&schema, &text).unwrap();
        let view = view_of(&text);
        let database = stored(&generated);
        let server = sqlite::Server::new(&generated);
        for _ in 0..10 {
            let (_, xpath) = query::Generator { mapping, random }.query();
            let context = format!("seed {seed}: {xpath}\n{text}");
            match (
                answer(&view, &xpath, &database),
                server.try_answer(&schema, &xpath),
            ) {
                (Ok(output), Ok(mut expected)) => {
                    let mut actual = parse(&output.xml);
                    if !mapping.keyed {
                        sort_rows(&mut expected);
                        sort_rows(&mut actual);
                    }
                    assert_eq!(xml(&actual), xml(&expected), "{context}");
                    filled += u64::from(!actual.is_empty());
                }
                // The generated overflow is no XML.
                (Err(Failure::Server(error)), Err(_)) if error.number == Some(6834) => {}
                (ours, theirs) => panic!("{ours:?}, but SQLite gives {theirs:?}\n{context}"),
            }
        }
    }
    println!("{} queries: {filled} returned rows", seeds * 10);
    assert!(filled > seeds * 3, "too few queries test anything");
}
