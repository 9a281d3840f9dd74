//! Each rule's page is true: its `before` gives the finding, and its `after` does not.
//!
//! A block is `LANG before FILE` or `LANG after FILE`. The after files are laid over the before
//! files, and an empty one is deleted. In a `bytes` block, `\xNN` is a byte. A schema may leave out
//! its root element. A page that reads a server test in `test` has it written first, and `STAMP`
//! stands for the stamp of its first check.

use std::fs;

use crate::common::{Site, assert_golden, files, project, rules, xdr, xsd};
use xdr2xsd::Rule;

fn bytes(escaped: &str) -> Vec<u8> {
    let mut parts = escaped.split("\\x");
    let mut bytes = parts.next().unwrap().as_bytes().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at(2);
        bytes.push(u8::from_str_radix(digits, 16).unwrap());
        bytes.extend(rest.bytes());
    }
    bytes
}

fn content(language: &str, text: &str) -> Vec<u8> {
    if language == "bytes" {
        bytes(text)
    } else if text.starts_with("<ElementType") || text.starts_with("<AttributeType") {
        xdr(text).into()
    } else if text.starts_with("<xsd:") && !text.starts_with("<xsd:schema") {
        xsd(text).into()
    } else {
        text.into()
    }
}

/// Writes the files of one side, and returns how many there were.
fn lay_out(site: &Site, page: &str, side: &str) -> usize {
    let mut written = 0;
    let mut in_server_test = Vec::new();
    for block in page.split("```").skip(1).step_by(2) {
        let (info, text) = block.split_once('\n').unwrap();
        let Some((language, name)) = info.split_once(&format!(" {side} ")) else {
            continue;
        };
        if text.is_empty() {
            fs::remove_file(site.path(name)).unwrap();
        } else if name.starts_with("test/") {
            in_server_test.push((name, language, text));
        } else {
            site.write(name, content(language, text));
        }
        written += 1;
    }
    if page.contains("--server-test test`") {
        _ = fs::remove_dir_all(site.path("test"));
        site.run(&command(page).replace("--server-test", "--write-server-test"));
        let manifest: serde_json::Value =
            serde_json::from_str(&site.read("test/server-test.json")).unwrap();
        let stamp = manifest["pairs"][0]["checks"][0]["stamp"].as_str().unwrap();
        for (name, language, text) in in_server_test {
            site.write(name, content(language, &text.replace("STAMP", stamp)));
        }
    }
    written
}

/// The command that a page names, or else an audit. A report is asked for as JSON, which leaves no
/// finding out.
fn command(page: &str) -> String {
    let named = page.split_once("Run: `xdr2xsd ");
    let command = named.map_or("audit .", |(_, rest)| rest.split('`').next().unwrap());
    if ["audit ", "convert ", "verify "]
        .iter()
        .any(|job| command.starts_with(job))
    {
        format!("{command} --format json")
    } else {
        command.into()
    }
}

#[test]
fn each_before_gives_the_finding_and_each_after_passes_without_it() {
    let mut untrue = Vec::new();
    for rule in Rule::all() {
        let page = rule.explanation();
        let site = Site::new();
        for (side, expected) in [("before", true), ("after", false)] {
            assert!(lay_out(&site, page, side) > 0, "{} has no {side}", rule.id);
            let run = site.run(&command(page));
            let is_raised = match serde_json::from_str::<serde_json::Value>(&run.stdout) {
                Ok(report) if report["files"].is_array() => rules(&report).contains(&rule.id),
                _ => run.stderr.contains(&format!("[{}]", rule.id)),
            };
            if is_raised != expected || (!expected && run.code != 0) {
                untrue.push(format!("{} {side}:\n{}{}", rule.id, run.stdout, run.stderr));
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
        "# Rules\n\nEach finding names its rule. `xdr2xsd explain RULE`, or the link here, says why it matters and what to do.\n\
         `--allow` and `--deny` take these names. The example schemas leave out their root element.\n\n\
         | Rule | Level | Finds |\n|---|---|---|\n{}",
        rows.collect::<String>()
    );
    assert_golden("docs/rules.md", expected);
}
