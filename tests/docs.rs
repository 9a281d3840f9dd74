//! The manual is true: its commands run and print what it shows, and its links lead somewhere.
//!
//! In a `console` block, `...` on a line stands for any lines. `UPDATE_GOLDEN=1` rewrites output that has no `...`.

mod common;

use std::fs;

use common::{Site, files, project, updating};

fn pages() -> Vec<String> {
    let docs = files(&project("docs"))
        .into_iter()
        .filter(|file| file.ends_with(".md"))
        .map(|file| format!("docs/{file}"));
    docs.chain(["README.md".into()]).collect()
}

fn read(page: &str) -> String {
    fs::read_to_string(project(page))
        .unwrap()
        .replace("\r\n", "\n")
}

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        ["...", rest @ ..] => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        [line, rest @ ..] => {
            actual
                .first()
                .is_some_and(|first| first.trim_end() == line.trim_end())
                && matches(rest, &actual[1..])
        }
    }
}

/// Runs the commands of a block, and returns the block as it should read.
fn replay(site: &Site, page: &str, block: &str) -> String {
    let mut replayed = String::new();
    for transcript in format!("\n{block}").split("\n$ ").skip(1) {
        let (command, shown) = transcript.split_once('\n').unwrap_or((transcript, ""));
        let run = site.run(
            command
                .strip_prefix("xdr2xsd ")
                .unwrap_or_else(|| panic!("{page}: cannot run {command}")),
        );
        let actual = run.stderr + &run.stdout;
        let true_to_life = matches(
            &shown.trim_end().lines().collect::<Vec<_>>(),
            &actual.trim_end().lines().collect::<Vec<_>>(),
        );
        assert!(
            true_to_life || (updating() && !shown.lines().any(|line| line == "...")),
            "{page}: {command} prints\n{actual}"
        );
        replayed += &format!(
            "$ {command}\n{}",
            if true_to_life { shown } else { &actual }
        );
        replayed += if replayed.ends_with('\n') { "" } else { "\n" };
    }
    replayed
}

#[test]
fn commands_print_what_is_shown() {
    let mut blocks = 0;
    for page in pages() {
        let (text, site) = (read(&page), Site::copying(&["samples", "golden/edited"]));
        let mut parts = text.split("```console\n");
        let mut rewritten = parts.next().unwrap().to_owned();
        for part in parts {
            let (block, rest) = part.split_once("\n```").unwrap();
            rewritten += &format!("```console\n{}```{rest}", replay(&site, &page, block));
            blocks += 1;
        }
        if updating() && rewritten != text {
            fs::write(project(&page), rewritten).unwrap();
        }
    }
    assert!(blocks > 3);
}

#[test]
fn links_lead_somewhere_and_the_readme_lists_every_page() {
    for page in pages() {
        let text = read(&page);
        let targets = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(
                project(&page).with_file_name(target).exists(),
                "{page} links to {target}"
            );
        }
        assert!(
            page == "README.md" || read("README.md").contains(&format!("({page})")),
            "the README does not list {page}"
        );
    }
}

/// Each row of the table quotes the samples on the left, and what they convert to on the right.
#[test]
fn the_annotation_table_shows_real_conversions() {
    let site = Site::copying(&["samples"]);
    site.run("convert samples --out xsd").exits(0);
    let all = |folder: &str| -> String {
        let texts = files(&site.path(folder))
            .into_iter()
            .map(|file| fs::read(site.path(folder).join(file)).unwrap());
        texts
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
            .collect()
    };
    let (old, new, page) = (all("samples"), all("xsd"), read("docs/annotations.md"));
    let rows: Vec<Vec<_>> = page
        .lines()
        .filter(|line| line.starts_with("| `"))
        .map(|row| row.split('|').collect())
        .collect();
    assert!(rows.len() > 15);
    for row in rows {
        for (cell, text) in [(row[1], &old), (row[3], &new)] {
            cell.split('`')
                .skip(1)
                .step_by(2)
                .for_each(|quoted| assert!(text.contains(quoted), "nothing holds {quoted}"));
        }
    }
}
