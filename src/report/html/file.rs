//! One file's fold: its findings, queries and view.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use super::layout::Layout;
use super::{badge, code, nodes, open_if, picture, prose, side_by_side, slug};
use crate::outcome::{FileKind, FileReport, Job, Outline, QueryReport, Verdict};
use crate::report::items::{self, Item, is_unused, users_queries};
use crate::report::summary::{Status, Tally};
use crate::report::words::{Label, Markup, count, number, place, some_of};
use crate::rules::Level;
use crate::source::Location;

/// Past this size the page gains no more excerpts, diffs or views, so that it still opens quickly.
const DETAILED_BYTES: usize = 6 << 20;
const DRAWN_NODES: usize = 20_000;
/// Findings of one rule in one file that stand outside a fold.
const OPEN_FINDINGS: usize = 5;
const OPEN_QUERIES: usize = 20;

pub struct Section<'a> {
    pub file: &'a FileReport,
    pub status: Status,
    pub job: Job,
    /// Its place on the page, which keeps anchors apart.
    pub nth: usize,
}

fn has_room(page: &str) -> bool {
    page.len() < DETAILED_BYTES
}

impl Section<'_> {
    pub fn write(&self, out: &mut String, open: bool) -> fmt::Result {
        let file = self.file;
        let groups = items::grouped(items::of_file(file));
        let rules = groups.iter().map(|group| group.rule).collect::<Vec<_>>().join(" ");
        let (status, open) = (slug(self.status), open_if(open));
        write!(out, r#"<details class="file" data-status="{status}" data-rules="{rules}"{open}><summary>"#)?;
        write!(out, r#"{}<code class="path">{}</code>"#, badge(self.status), Markup(&file.path))?;
        writeln!(
            out,
            r#"<span class="aside">{}</span></summary><div class="body">"#,
            self.remarks().join(" &middot; ")
        )?;
        self.facts(out)?;

        if !groups.is_empty() {
            writeln!(out, "<h3>Findings</h3>")?;
        }
        for group in &groups {
            let (first, rest) = group.items.split_at(group.items.len().min(OPEN_FINDINGS));
            first.iter().try_for_each(|item| self.finding(out, item))?;
            if !rest.is_empty() {
                let (more, rule) = (count(rest.len(), "more finding"), code(group.rule));
                writeln!(
                    out,
                    r#"<details class="more" data-rule="{}"><summary>{more} of {rule}</summary>"#,
                    group.rule
                )?;
                rest.iter().try_for_each(|item| self.finding(out, item))?;
                writeln!(out, "</details>")?;
            }
        }
        self.queries(out)?;
        if let Some(outline) = &file.outline {
            self.view(out, outline)?;
        }
        if !has_room(out) && (file.outline.is_some() || !file.findings.is_empty() || !file.queries.is_empty()) {
            left_out(out, "To keep this page small, excerpts, diffs and views are left out from here on.")?;
        }
        writeln!(out, "</div></details>")
    }

    fn remarks(&self) -> Vec<String> {
        let (file, audit) = (self.file, self.job == Job::Audit);
        let counted = |verb: &str, n: usize, noun| (audit && n > 0).then(|| format!("{verb} {}", count(n, noun)));
        let remarks = [
            (!file.findings.is_empty()).then(|| Tally::of_file(file).phrase()),
            counted("uses", file.uses.len(), "schema"),
            counted("used by", file.used_by.len(), "file"),
            (audit && is_unused(file)).then(|| "unused".to_owned()),
            Some(file.kind.label().to_owned()),
        ];
        remarks.into_iter().flatten().collect()
    }

    fn facts(&self, out: &mut String) -> fmt::Result {
        let file = self.file;
        let output = match self.job {
            Job::Convert => "Output",
            Job::DryRun => "Would write",
            Job::Verify | Job::Audit => "Compared with",
        };
        let paths = |paths: &[String]| (!paths.is_empty()).then(|| some_of(paths, usize::MAX, code));
        let coverage = file.coverage.map(|coverage| {
            format!(
                "{} compared; your queries touch {}",
                count(coverage.compared, "mapped node"),
                number(coverage.touched)
            )
        });
        let probes = file.queries.iter().filter(|query| query.is_probe());
        let probes: Tally<Verdict> = probes.map(|query| query.verdict).collect();
        let facts = [
            (output, file.output.as_deref().map(code)),
            ("Uses", paths(&file.uses)),
            ("Used by", paths(&file.used_by)),
            ("Coverage", coverage),
            ("Probes", (probes.total() > 0).then(|| probes.sentence("probe"))),
            ("Findings", file.findings.is_empty().then(|| "none".to_owned())),
        ];
        write!(out, "<dl>")?;
        for (name, value) in facts.into_iter().filter_map(|(name, value)| Some((name, value?))) {
            write!(out, "<dt>{name}</dt><dd>{value}</dd>")?;
        }
        writeln!(out, "</dl>")
    }

    /// What to call the two schemas.
    fn sides(&self) -> [&'static str; 2] {
        let to_xsd = self.file.output.as_ref().is_some_and(|path| path.to_ascii_lowercase().ends_with(".xsd"));
        match (self.job, self.file.kind) {
            (Job::Verify, FileKind::Xdr) if to_xsd => ["XDR", "XSD"],
            (Job::Verify, _) | (_, FileKind::Xsd) => ["Old", "New"],
            _ => ["XDR", "XSD"],
        }
    }

    fn finding(&self, out: &mut String, item: &Item<'_>) -> fmt::Result {
        let (finding, level) = (item.finding, item.finding.level);
        write!(out, r#"<article class="finding {}" data-rule="{}">"#, super::class(level), finding.rule)?;
        write!(
            out,
            r#"<p>{} {} <code class="aside">{}</code></p>"#,
            badge(level),
            prose(&finding.message),
            finding.rule
        )?;
        for location in std::iter::once(&finding.location).chain(&finding.related) {
            excerpt(out, location)?;
        }
        if !finding.help.is_empty() {
            write!(out, "<p><b>Help:</b> {}</p>", prose(&finding.help))?;
        }
        if let Some(query) = item.query {
            self.query(out, query, &format!("Shown by the {}", query.origin.label()), level > Level::Note)?;
        }
        writeln!(out, "</article>")
    }

    fn queries(&self, out: &mut String) -> fmt::Result {
        let queries = users_queries(self.file);
        if queries.is_empty() {
            return Ok(());
        }
        writeln!(out, "<h3>Your queries</h3>")?;
        let with_finding: FxHashSet<_> =
            self.file.findings.iter().filter_map(|finding| finding.xpath.as_ref()).collect();
        let list = |out: &mut String, queries: &[&QueryReport]| {
            queries.iter().try_for_each(|query| {
                let open = query.verdict >= Verdict::Retyped && !with_finding.contains(&query.xpath);
                self.query(out, query, &badge(query.verdict), open)
            })
        };
        let (first, rest) = queries.split_at(queries.len().min(OPEN_QUERIES));
        list(out, first)?;
        if !rest.is_empty() {
            let verdicts: Tally<Verdict> = rest.iter().map(|query| query.verdict).collect();
            writeln!(out, r#"<details class="more"><summary>{}</summary>"#, verdicts.sentence("more query"))?;
            list(out, rest)?;
            writeln!(out, "</details>")?;
        }
        Ok(())
    }

    fn query(&self, out: &mut String, query: &QueryReport, lead: &str, open: bool) -> fmt::Result {
        let mut title = format!("{lead} {}", code(&query.xpath));
        if !query.namespaces.is_empty() {
            write!(title, " with {}", some_of(&query.namespaces, usize::MAX, code))?;
        }
        if query.diff.is_empty() || !has_room(out) {
            return writeln!(out, r#"<p class="query">{title}</p>"#);
        }
        write!(out, r#"<details class="query"{}><summary>{title}</summary>"#, open_if(open))?;
        side_by_side::write(out, &query.diff, self.sides())?;
        writeln!(out, "</details>")
    }

    fn view(&self, out: &mut String, outline: &Outline) -> fmt::Result {
        let size: usize = outline.groups.iter().map(Vec::len).sum();
        if size == 0 || !has_room(out) {
            return Ok(());
        }
        writeln!(out, "<h3>View</h3>")?;
        if size > DRAWN_NODES {
            return writeln!(
                out,
                r#"<p class="aside">With {}, the view is too large to draw.</p>"#,
                count(size, "node")
            );
        }
        let sides = (self.job != Job::Audit || self.file.kind != FileKind::Xsd).then(|| self.sides());
        let layout = Layout::of(outline);
        picture::write(out, &layout, sides, self.nth)?;
        nodes::write(out, &layout, sides)
    }
}

fn left_out(out: &mut String, what: &str) -> fmt::Result {
    writeln!(out, r#"<p class="aside">{what} Run xdr2xsd on this file alone to see them.</p>"#)
}

fn excerpt(out: &mut String, location: &Location) -> fmt::Result {
    write!(out, r#"<div class="source"><code class="aside">{}</code>"#, Markup(&place(location)))?;
    if let Some(excerpt) = location.excerpt.as_ref().filter(|_| has_room(out)) {
        let (text, mark) = (&excerpt.text, excerpt.mark.clone());
        let [before, marked, after] =
            [text[..mark.start].trim_start(), &text[mark.clone()], &text[mark.end..]].map(Markup);
        write!(out, "<pre>{before}<mark>{marked}</mark>{after}</pre>")?;
    }
    write!(out, "</div>")
}
