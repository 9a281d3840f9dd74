//! Modules use one another only in the order that `docs/architecture.md` gives.

mod common;

use std::fs;

use common::{files, project};

/// The first name of each path that follows `crate::`, also inside braces.
fn modules_used(code: &str) -> Vec<&str> {
    let first_name =
        |path: &'_ str| path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap().len();
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.map(|path| &path.trim_start()[..first_name(path)]).collect()
}

#[test]
fn no_module_reaches_back() {
    let page = fs::read_to_string(project("docs/architecture.md")).unwrap();
    let order: Vec<_> =
        page.lines().filter_map(|row| row.strip_prefix("| `")?.split_once("` |")).map(|(name, _)| name).collect();
    let rank = |module: &str| order.iter().position(|known| *known == module);
    let mut breaches = Vec::new();
    for file in files(&project("src")).into_iter().filter(|file| file.ends_with(".rs") && !file.ends_with("tests.rs")) {
        let module = file.split(['/', '.']).next().unwrap();
        if ["lib", "main", "cli", "fuzzing"].contains(&module) {
            continue;
        }
        let own = rank(module).unwrap_or_else(|| panic!("the architecture page does not list {module}"));
        let text = fs::read_to_string(project("src").join(&file)).unwrap();
        let product = text.split("#[cfg(test)]\nmod tests").next().unwrap();
        let code: String = product.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        let forbidden = |used: &&str| rank(used).is_some_and(|other| other > own) || (module, *used) == ("xsd", "xdr");
        breaches.extend(modules_used(&code).into_iter().filter(forbidden).map(|used| format!("{file} uses {used}")));
    }
    assert_eq!(breaches, Vec::<String>::new());
}
