//! One file's fold: its findings, queries and view.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use super::layout::Layout;
use super::{badge, class, code, nodes, open_if, picture, prose, side_by_side, slug};
use crate::diagnostics::{
    FileKind, FileReport, Job, Level, Location, Outline, QueryReport, Verdict,
};
use crate::report::items;
use crate::report::items::{Group, Item, is_unused, users_queries};
use crate::report::summary::{Status, Tally};
use crate::report::words::{Label, Markup, count, number, place, some_of};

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
        let rules = groups
            .iter()
            .map(|group| group.rule)
            .collect::<Vec<_>>()
            .join(" ");
        let (status, open) = (slug(self.status), open_if(open));
        write!(
            out,
            r#"<details class="file" data-status="{status}" data-rules="{rules}"{open}><summary>"#
        )?;
        write!(
            out,
            r#"{}<code class="path">{}</code>"#,
            badge(self.status),
            Markup(&file.path)
        )?;
        writeln!(
            out,
            r#"<span class="aside">{}</span></summary><div class="body">"#,
            self.remarks().join(" &middot; ")
        )?;
        self.facts(out)?;

        if !groups.is_empty() {
            writeln!(out, "<h3>Findings</h3>")?;
        }
        groups.iter().try_for_each(|group| self.group(out, group))?;
        self.queries(out)?;
        if let Some(outline) = &file.outline {
            self.view(out, outline)?;
        }
        if !has_room(out)
            && (file.outline.is_some() || !file.findings.is_empty() || !file.queries.is_empty())
        {
            let remark =
                "To keep this page small, excerpts, diffs and views are left out from here on.";
            writeln!(
                out,
                r#"<p class="aside">{remark} Run xdr2xsd on fewer files to see them.</p>"#
            )?;
        }
        writeln!(out, "</div></details>")
    }

    fn remarks(&self) -> Vec<String> {
        let (file, audit) = (self.file, self.job == Job::Audit);
        let name = |path: &str| Markup(path.rsplit('/').next().unwrap_or(path)).to_string();
        let links = |verb: &str, paths: &[String]| {
            (audit && !paths.is_empty()).then(|| format!("{verb} {}", some_of(paths, 2, name)))
        };
        let remarks = [
            self.status
                .hidden_verdict(file)
                .map(|verdict| verdict.label().to_owned()),
            (!file.findings.is_empty()).then(|| Tally::of_file(file).phrase()),
            links("uses", &file.uses),
            links("used by", &file.used_by),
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
            Job::Verify | Job::Audit => "New schema",
        };
        let paths =
            |paths: &[String]| (!paths.is_empty()).then(|| some_of(paths, usize::MAX, code));
        let coverage = file.coverage.map(|coverage| {
            match (count(coverage.compared, "mapped node"), coverage.touched) {
                (compared, 0) => compared,
                (compared, touched) => format!(
                    "{compared}, of which your queries touch {}",
                    number(touched)
                ),
            }
        });
        let probes = file.queries.iter().filter(|query| query.is_probe());
        let probes: Tally<Verdict> = probes.map(|query| query.verdict).collect();
        let facts = [
            (output, file.output.as_deref().map(code)),
            ("Uses", paths(&file.uses)),
            ("Used by", paths(&file.used_by)),
            ("Compared", coverage),
            (
                "Translated",
                (probes.total() > 0).then(|| probes.sentence("probe")),
            ),
            (
                "Findings",
                file.findings.is_empty().then(|| "none".to_owned()),
            ),
        ];
        write!(out, "<dl>")?;
        for (name, value) in facts
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
        {
            write!(out, "<dt>{name}</dt><dd>{value}</dd>")?;
        }
        writeln!(out, "</dl>")
    }

    /// What to call the two schemas.
    fn sides(&self) -> [&'static str; 2] {
        let to_xsd = self
            .file
            .output
            .as_ref()
            .is_some_and(|path| path.to_ascii_lowercase().ends_with(".xsd"));
        match (self.job, self.file.kind) {
            (Job::Verify, FileKind::Xdr) if to_xsd => ["XDR", "XSD"],
            (Job::Verify, _) | (_, FileKind::Xsd) => ["Old", "New"],
            _ => ["XDR", "XSD"],
        }
    }

    /// Notes are folded, and so are all but the first few of any other rule.
    fn group(&self, out: &mut String, group: &Group<'_>) -> fmt::Result {
        let open = if group.level == Level::Note {
            0
        } else {
            group.items.len().min(OPEN_FINDINGS)
        };
        let (first, rest) = group.items.split_at(open);
        for (nth, item) in first.iter().enumerate() {
            self.finding(out, item, nth == 0 || group.level == Level::Error)?;
        }
        if rest.is_empty() {
            return Ok(());
        }
        let amount = count(
            rest.len(),
            &format!(
                "{}{}",
                if open > 0 { "more " } else { "" },
                group.level.label()
            ),
        );
        write!(
            out,
            r#"<details class="folded" data-rule="{}"><summary>"#,
            group.rule
        )?;
        write!(
            out,
            r#"<span class="badge {}">{amount}</span> {} "#,
            class(group.level),
            prose(group.summary())
        )?;
        writeln!(
            out,
            r#"<code class="aside">{}</code></summary>"#,
            group.rule
        )?;
        rest.iter()
            .try_for_each(|item| self.finding(out, item, false))?;
        writeln!(out, "</details>")
    }

    fn finding(&self, out: &mut String, item: &Item<'_>, open_diff: bool) -> fmt::Result {
        let (finding, level) = (item.finding, item.finding.level);
        write!(
            out,
            r#"<article class="finding {}" data-rule="{}">"#,
            class(level),
            finding.rule
        )?;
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
            self.query(
                out,
                query,
                &format!("Shown by the {}", query.origin.label()),
                open_diff,
            )?;
        }
        writeln!(out, "</article>")
    }

    fn queries(&self, out: &mut String) -> fmt::Result {
        let queries = users_queries(self.file);
        if queries.is_empty() {
            return Ok(());
        }
        writeln!(out, "<h3>Your queries</h3>")?;
        let with_finding: FxHashSet<_> = self
            .file
            .findings
            .iter()
            .filter_map(|finding| finding.xpath.as_ref())
            .collect();
        let list = |out: &mut String, queries: &[&QueryReport]| {
            queries.iter().try_for_each(|query| {
                let open =
                    query.verdict >= Verdict::Retyped && !with_finding.contains(&query.xpath);
                self.query(out, query, &badge(query.verdict), open)
            })
        };
        let (first, rest) = queries.split_at(queries.len().min(OPEN_QUERIES));
        list(out, first)?;
        if !rest.is_empty() {
            let verdicts: Tally<Verdict> = rest.iter().map(|query| query.verdict).collect();
            writeln!(
                out,
                r#"<details class="more"><summary>{}</summary>"#,
                verdicts.sentence("more query")
            )?;
            list(out, rest)?;
            writeln!(out, "</details>")?;
        }
        Ok(())
    }

    fn query(&self, out: &mut String, query: &QueryReport, lead: &str, open: bool) -> fmt::Result {
        let mut title = format!("{lead} {}", code(&query.xpath));
        if !query.namespaces.is_empty() {
            write!(
                title,
                " with {}",
                some_of(&query.namespaces, usize::MAX, code)
            )?;
        }
        if query.diff.is_empty() || !has_room(out) {
            return writeln!(out, r#"<p class="query">{title}</p>"#);
        }
        write!(
            out,
            r#"<details class="query"{}><summary>{title}</summary>"#,
            open_if(open)
        )?;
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
        let sides =
            (self.job != Job::Audit || self.file.kind != FileKind::Xsd).then(|| self.sides());
        let layout = Layout::of(outline);
        picture::write(out, &layout, sides, self.nth)?;
        nodes::write(out, &layout, sides)
    }
}

fn excerpt(out: &mut String, location: &Location) -> fmt::Result {
    write!(
        out,
        r#"<div class="source"><code class="aside">{}</code>"#,
        Markup(&place(location))
    )?;
    if let Some(excerpt) = location
        .excerpt
        .as_ref()
        .filter(|excerpt| !excerpt.text.is_empty() && has_room(out))
    {
        let (text, mark) = (&excerpt.text, excerpt.mark.clone());
        let [before, marked, after] = [
            text[..mark.start].trim_start(),
            &text[mark.clone()],
            &text[mark.end..],
        ]
        .map(Markup);
        write!(out, "<pre>{before}<mark>{marked}</mark>{after}</pre>")?;
    }
    write!(out, "</div>")
}
