//! Modules use one another only in the order that `docs/contributing/architecture.md` gives.

use std::fs;

use crate::common::{files, project};

/// The paths that follow `crate::`, with one level of braces unfolded.
fn paths_used(code: &str) -> Vec<&str> {
    let mut paths = Vec::new();
    for rest in code.split("crate::").skip(1) {
        let statement = rest.split(';').next().unwrap();
        match statement.strip_prefix('{') {
            Some(list) => paths.extend(list.split(',').map(str::trim)),
            None => paths.push(statement),
        }
    }
    paths
}

fn first_name(path: &str) -> &str {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    path.split(|c| !is_in_name(c)).next().unwrap()
}

/// Each file of the library, with its code but not its comments or tests.
fn library() -> Vec<(String, String)> {
    let mut library = Vec::new();
    for file in files(&project("src")) {
        let is_test = file.ends_with("tests.rs") || file.contains("/tests/");
        let is_outside = ["lib", "main", "cli"].contains(&first_name(&file));
        if !file.ends_with(".rs") || is_test || is_outside {
            continue;
        }
        let text = fs::read_to_string(project("src").join(&file)).unwrap();
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let code = product
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        library.push((file, code.collect()));
    }
    library
}

#[test]
fn no_folder_uses_one_above_it() {
    let page = fs::read_to_string(project("docs/contributing/architecture.md")).unwrap();
    let rows = page
        .lines()
        .filter_map(|row| row.strip_prefix("| `")?.split_once("` |"));
    let order: Vec<_> = rows.map(|(name, _)| name).collect();
    let row_of = |folder: &str| order.iter().position(|known| *known == folder);
    let mut breaches = Vec::new();
    for (file, code) in library() {
        let own = row_of(first_name(&file))
            .unwrap_or_else(|| panic!("the architecture page has no place for {file}"));
        for used in paths_used(&code).into_iter().map(first_name) {
            if row_of(used).is_some_and(|other| other < own) {
                breaches.push(format!("{file} uses {used}"));
            }
        }
    }
    assert_eq!(breaches, Vec::<String>::new());
}

#[test]
fn neither_dialect_uses_the_rules_of_the_other() {
    let mut checked = 0;
    for (file, code) in library() {
        for (own, other) in [("schema/xsd/", "xdr"), ("schema/xdr/", "xsd")] {
            if file.starts_with(own) {
                assert!(!code.contains(&format!("{other}::")), "{file} uses {other}");
                checked += 1;
            }
        }
    }
    assert!(checked > 10);
}
