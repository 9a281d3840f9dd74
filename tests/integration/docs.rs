//! The manual is true: its commands run and print what it shows, and its links lead somewhere.
//!
//! In a `console` block, `...` on a line stands for any lines. `SNAPSHOTS=overwrite` rewrites
//! output that is untrue.

use std::fs;
use std::path::Path;

use crate::common::{Site, assert_golden, files, project};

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
        let text = read(&page);
        let site = Site::copying(&["samples", "golden/edited"]);
        let mut parts = text.split("```console\n");
        let mut rewritten = parts.next().unwrap().to_owned();
        for part in parts {
            let (block, rest) = part.split_once("\n```").unwrap();
            rewritten += &format!("```console\n{}```{rest}", replay(&site, &page, block));
            blocks += 1;
        }
        assert_golden(&page, rewritten);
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

fn quotes(cell: &str) -> Vec<&str> {
    cell.split('`').skip(1).step_by(2).collect()
}

/// The text of what one sample converts to, once `removed` is taken out of it.
fn converted(sample: &str, removed: &str) -> String {
    let site = Site::copying(&["samples"]);
    let path = format!("samples/{sample}");
    // Latin-1 keeps every byte, whatever the sample's encoding.
    let text: String = fs::read(site.path(&path))
        .unwrap()
        .into_iter()
        .map(char::from)
        .collect();
    let bytes: Vec<_> = text.replace(removed, "").chars().map(|c| c as u8).collect();
    site.write(&path, bytes);
    site.run("convert samples --out xsd --no-verify");
    let xsd = Path::new(sample).with_extension("xsd");
    let written =
        fs::read(site.path("xsd").join(xsd)).or_else(|_| fs::read(site.path("xsd").join(sample)));
    String::from_utf8_lossy(&written.unwrap()).into_owned()
}

/// Each row of the table quotes a sample on the left. That sample's XSD has what is on the right,
/// and owes it to the annotation on the left.
#[test]
fn the_annotation_table_shows_real_conversions() {
    let page = read("docs/annotations.md");
    let rows: Vec<_> = page
        .lines()
        .filter(|line| line.starts_with("| `"))
        .collect();
    assert!(rows.len() > 15);
    for row in rows {
        let cells: Vec<_> = row.split('|').collect();
        let xdr = quotes(cells[1])[0];
        let xsd = quotes(cells[3]);
        let holds_it = |file: &String| {
            let bytes = fs::read(project("samples").join(file)).unwrap();
            String::from_utf8_lossy(&bytes).contains(xdr)
        };
        let sample = files(&project("samples"))
            .into_iter()
            .find(holds_it)
            .expect(xdr);

        let with = converted(&sample, "");
        for quoted in &xsd {
            assert!(with.contains(quoted), "the XSD of {sample} lacks {quoted}");
        }
        let keeps_its_name = xsd[0].ends_with(xdr.trim_start_matches("sql:"));
        if !keeps_its_name {
            let without = converted(&sample, xdr);
            let count = |text: &str| text.matches(xsd[0]).count();
            assert!(
                count(&without) < count(&with),
                "{} does not come from {xdr}",
                xsd[0]
            );
        }
    }
}
