//! Each rule's page is true: its `before` gives the finding, and its `after` does not.
//!
//! A block is `LANG before FILE` or `LANG after FILE`. The after files are laid over the before files, and an empty
//! one is deleted. In a `bytes` block, `\xNN` is a byte. A schema may leave out its root element.

mod common;

use std::fs;

use common::{Site, files, project, updating, xdr, xsd};
use xdr2xsd::Rule;

fn bytes(escaped: &str) -> Vec<u8> {
    let mut parts = escaped.split("\\x");
    let first = parts.next().unwrap().bytes();
    first
        .chain(parts.flat_map(|part| {
            [u8::from_str_radix(&part[..2], 16).unwrap()]
                .into_iter()
                .chain(part[2..].bytes())
        }))
        .collect()
}

/// Writes the files of one side, and returns how many there were.
fn lay_out(site: &Site, page: &str, side: &str) -> usize {
    let blocks = page
        .split("```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap());
    let files = blocks.filter_map(|(info, text)| {
        info.split_once(&format!(" {side} "))
            .map(|(language, name)| (language, name, text))
    });
    let written = files.map(|(language, name, text)| match text {
        "" => fs::remove_file(site.path(name)).unwrap(),
        _ if language == "bytes" => drop(site.write(name, bytes(text))),
        _ if text.starts_with("<ElementType") || text.starts_with("<AttributeType") => {
            drop(site.write(name, xdr(text)))
        }
        _ if text.starts_with("<xsd:") && !text.starts_with("<xsd:schema") => {
            drop(site.write(name, xsd(text)))
        }
        _ => drop(site.write(name, text)),
    });
    written.count()
}

#[test]
fn each_before_gives_the_finding_and_each_after_passes_without_it() {
    let mut untrue = Vec::new();
    for rule in Rule::all() {
        let (page, site) = (rule.explanation(), Site::new());
        let command = page
            .split_once("Run: `xdr2xsd ")
            .map_or("audit .", |(_, rest)| rest.split('`').next().unwrap());
        for (side, expected) in [("before", true), ("after", false)] {
            assert!(lay_out(&site, page, side) > 0, "{} has no {side}", rule.id);
            let run = site.run(command);
            let printed = run.stdout + &run.stderr;
            if printed.contains(&format!("[{}]", rule.id)) != expected
                || (!expected && run.code != 0)
            {
                untrue.push(format!("{} {side}:\n{printed}", rule.id));
            }
        }
    }
    assert!(untrue.is_empty(), "{}", untrue.join("\n"));
}

#[test]
fn rules_and_pages_match_one_to_one() {
    let mut pages: Vec<_> = Rule::all().map(|rule| format!("{}.md", rule.id)).collect();
    pages.sort();
    assert_eq!(pages, files(&project("src/diagnostics/rules/pages")));
    for rule in Rule::all() {
        assert!(
            rule.id
                .split('-')
                .all(|word| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase()))
        );
        assert!(
            rule.summary().ends_with('.') && rule.explanation().find("Before:") > Some(200),
            "{}",
            rule.id
        );
        let explained = Site::new()
            .run(&format!("explain {}", rule.id))
            .exits(0)
            .stdout;
        assert!(
            explained.contains(rule.summary()) && !explained.contains("```"),
            "{explained}"
        );
    }
}

#[test]
fn the_manual_lists_every_rule() {
    let rows = Rule::all().map(|rule| {
        format!(
            "| [`{0}`](../src/diagnostics/rules/pages/{0}.md) | {1} | {2} |\n",
            rule.id,
            rule.level,
            rule.summary()
        )
    });
    let expected = format!(
        "# Rules\n\nEach finding names its rule. `xdr2xsd explain RULE`, or the link here, says why it matters and what to do, with a\n\
         before and after. `--allow` and `--deny` take these ids. A schema in an example leaves out its root element.\n\n\
         | Rule | Level | Finds |\n|---|---|---|\n{}",
        rows.collect::<String>()
    );
    if updating() {
        fs::write(project("docs/rules.md"), &expected).unwrap();
    }
    assert!(
        fs::read_to_string(project("docs/rules.md")).unwrap() == expected,
        "run UPDATE_GOLDEN=1 cargo test"
    );
}
