//! The `explain` command.

use xdr2xsd::Rule;

use super::{Failure, Outcome, output};

/// The verdicts, from best to worst, each with what it means for the user.
const VERDICTS: [(&str, &str); 6] = [
    (
        "identical",
        "Both schemas send the same SQL, so the same XML comes back. For a file, this holds for
every XPath query, not only for those that were found or given. There is nothing to do.",
    ),
    (
        "equivalent",
        "The SQL differs, but only in ways that cannot change a result: the order of attributes,
aliases, brackets, the letter case of names, or a conversion that sql:datatype or the catalog
shows to be unnecessary. There is nothing to do, if that datatype or catalog is correct.",
    ),
    (
        "added",
        "Queries that worked before return the same XML. The new schema also answers queries that
reach a recursive element or start at a new element. There is nothing to do, unless the
people who send queries should not see that data.",
    ),
    (
        "retyped",
        "A node that had no type now has one. The XML that comes back for it is the same, but a
query that compares it can select different rows: once @ID is a number, [@ID='7'] can stop
matching. Check the queries that compare the node, or convert with --types preserve.
If the type changes one of your known queries, the verdict is `different` instead.",
    ),
    (
        "refused",
        "Both schemas refuse the query, so it does not work today either. The finding says where
and why. Fix the query, or the problem in the schema that causes it. This fails the run.",
    ),
    (
        "different",
        "A query can return different XML, or a document that your site loads can write different
rows. Each finding shows a cause, with an example. Fix the new schema; if the change is
intended, accept it with --write-baseline. This fails the run.",
    ),
];

/// Terms in reports that SQLXML's own documentation does not use in this sense.
const TERMS: [(&str, &str); 5] = [
    (
        "baseline",
        "A file of findings that you have accepted. --write-baseline FILE makes one, and a run with
--baseline FILE reports only what is new.",
    ),
    (
        "caller",
        "A script, program, page or settings file that names a schema. Callers are found in the folders
that you name, and their queries are verified. `convert --code` writes copies that name the XSD.",
    ),
    (
        "catalog",
        "A file that lists the tables and columns of your database: a script from Generate Scripts in
SSMS, or an export of INFORMATION_SCHEMA.COLUMNS. Give it with --catalog FILE.",
    ),
    (
        "probe",
        "A short XPath query that xdr2xsd makes up to show a difference between two schemas. Paste it
into `xdr2xsd sql` to see its T-SQL, or send it to a test server under each schema.",
    ),
    (
        "view",
        "The XML that a mapping schema makes of your tables: its elements and attributes, with the table,
column and join behind each. It is not a SQL Server view. `verify` compares two of them.",
    ),
];

pub fn run(name: Option<&str>) -> Outcome {
    let text = match name {
        Some(name) => explanation(without_level(&name.to_lowercase()))?,
        None => list(),
    };
    output::result(&text)
}

/// Reports print a rule as `warning[view-retyped]:`, and people paste that.
fn without_level(name: &str) -> &str {
    let rule = name.split_once('[').map_or(name, |(_, rule)| rule);
    rule.trim_end_matches([']', ':'])
}

fn list() -> String {
    let width = Rule::all().map(|rule| rule.id.len()).max().unwrap_or(0);
    let mut text = String::new();
    for rule in Rule::all() {
        text += &format!("{:width$}  {:7}  {}\n", rule.id, rule.level, rule.summary());
    }
    text += &format!("\nThe verdicts are explained too: {}.\n", verdicts());
    let terms = TERMS.map(|(term, _)| term).join(", ");
    text + &format!("So are these terms: {terms}.\n")
}

fn explanation(name: &str) -> Result<String, Failure> {
    if let Some((verdict, meaning)) = VERDICTS.iter().find(|(verdict, _)| *verdict == name) {
        return Ok(format!("{verdict} (a verdict)\n\n{meaning}\n"));
    }
    if let Some((term, meaning)) = TERMS.iter().find(|(term, _)| *term == name) {
        return Ok(format!("{term}\n\n{meaning}\n"));
    }
    match Rule::named(name) {
        Ok(rule) => Ok(page(rule)),
        Err(unknown) => Err(format!("{unknown}\nThe verdicts are {}.", verdicts()).into()),
    }
}

fn verdicts() -> String {
    VERDICTS.map(|(verdict, _)| verdict).join(", ")
}

/// A rule's page, with each fenced file of its example indented under its name.
fn page(rule: &Rule) -> String {
    let mut text = format!("{} ({})\n\n{}\n\n", rule.id, rule.level, rule.summary());
    for (at, part) in rule.explanation().split("```").enumerate() {
        let is_fenced = at % 2 == 1;
        match part.split_once('\n') {
            Some((info, file)) if is_fenced => {
                let name = info.rsplit(' ').next().unwrap_or_default();
                let state = if file.is_empty() { " is deleted" } else { ":" };
                text += &format!("  {name}{state}");
                for line in file.lines() {
                    text += &format!("\n    {line}");
                }
            }
            _ => text += part,
        }
    }
    text + "\n"
}
