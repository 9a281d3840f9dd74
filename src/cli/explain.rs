//! The `explain` command.

use xdr2xsd::Rule;

use super::{Failure, Outcome, output};

pub fn run(id: Option<&str>) -> Result<Outcome, Failure> {
    let text = match id {
        Some(id) => page(Rule::named(id)?),
        None => {
            let width = Rule::all().map(|rule| rule.id.len()).max().unwrap_or(0);
            Rule::all()
                .map(|rule| format!("{:width$}  {:7}  {}\n", rule.id, rule.level, rule.summary()))
                .collect()
        }
    };
    output::result(&text).map(|()| Outcome::Passed)
}

/// A rule's page, with each fenced file of its example indented under its name.
fn page(rule: &Rule) -> String {
    let mut text = format!("{} ({})\n\n{}\n\n", rule.id, rule.level, rule.summary());
    for (at, part) in rule.explanation().split("```").enumerate() {
        match part.split_once('\n').filter(|_| at % 2 == 1) {
            Some((info, file)) => {
                let name = info.rsplit(' ').next().unwrap_or_default();
                text += &format!(
                    "  {name}{}",
                    if file.is_empty() { " is deleted" } else { ":" }
                );
                text.extend(file.lines().map(|line| format!("\n    {line}")));
            }
            None => text += part,
        }
    }
    text + "\n"
}
