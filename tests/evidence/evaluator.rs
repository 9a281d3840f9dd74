//! The evaluator behind examples gives what SQLite gives for the printed statement.

use crate::Trial;
use crate::database::{COLUMNS, Cell, Row, TABLES};
use crate::explicit::{parse, sort_rows, xml};
use crate::mapping::{Dialect, Mapping};
use crate::query::Generator;
use crate::sqlite::Server;

#[test]
fn the_evaluator_agrees_with_sqlite() {
    let columns = COLUMNS.map(|(name, holds)| (name, holds.sql_type()));
    let mut asked = 0;
    let mut filled = 0;
    for trial in Trial::all(30, |random| Mapping::random(random, Dialect::Xsd, true)) {
        let mapping = &trial.mapping;
        let random = &mut trial.random.clone();
        let schema = trial.write("view", mapping, Dialect::Xsd, random);
        let server = Server::new(&trial.database);
        let texts = |row: &Row| row.0.iter().map(Cell::text).collect();
        let rows = trial
            .database
            .tables
            .iter()
            .map(|rows| rows.iter().map(texts).collect());
        let tables: Vec<_> = TABLES.into_iter().zip(rows).collect();
        for _ in 0..10 {
            let (_, xpath) = Generator { mapping, random }.query();
            let ours = xdr2xsd::evaluate(&schema, &xpath, &columns, &tables).expect(&xpath);
            asked += 1;
            match (ours, server.try_answer(&schema, &xpath)) {
                (Ok(output), Ok(mut expected)) => {
                    let mut actual = parse(&output);
                    if !mapping.keyed {
                        sort_rows(&mut expected);
                        sort_rows(&mut actual);
                    }
                    assert_eq!(xml(&actual), xml(&expected), "{xpath}");
                    filled += usize::from(!actual.is_empty());
                }
                // The generated overflow is not XML.
                (Err(error), Err(_)) if error.contains("6834") => {}
                (ours, theirs) => panic!("{xpath}: {ours:?}, but SQLite gives {theirs:?}"),
            }
        }
    }
    println!("{asked} queries: {filled} returned rows");
    assert!(filled * 10 > asked * 3, "too few queries test anything");
}
