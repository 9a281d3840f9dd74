//! The commands about typed XML.

use std::path::PathBuf;

use clap::Args;
use xdr2xsd::{CollectionName, Refusal, XmlColumn};

use super::flags::ReadingFlags;
use super::{Outcome, output, paths};

#[derive(Args)]
pub struct Xquery {
    /// The expression, such as "data(/Order[1]/@Total) instance of xs:decimal?"
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    /// The XSD or XDR that types the column; without --document, the static type is printed
    #[arg(long, value_name = "XSD", value_parser = paths::parser())]
    schema: Option<PathBuf>,
    /// A value of the column, which may have several roots
    #[arg(long, value_name = "XML", value_parser = paths::parser())]
    document: Option<PathBuf>,
    /// The column is xml(DOCUMENT ...), so it holds one top-level element
    #[arg(long, requires = "schema")]
    single_root: bool,
    #[command(flatten)]
    reading: ReadingFlags,
}

#[derive(Args)]
pub struct Collection {
    /// XDR or XSD schemas, which may import each other by namespace alone
    #[arg(value_name = "SCHEMA", required = true, value_parser = paths::parser())]
    schemas: Vec<PathBuf>,
    /// The collection's name, such as dbo.Orders
    #[arg(long, value_parser = name)]
    name: CollectionName,
    #[command(flatten)]
    reading: ReadingFlags,
}

fn name(text: &str) -> Result<CollectionName, String> {
    let advice = |refusal: Refusal| refusal.findings.into_iter().map(|it| it.help).collect();
    text.parse().map_err(advice)
}

impl Xquery {
    pub fn run(self) -> Outcome {
        for path in self.schema.iter().chain(&self.document) {
            paths::existing(path)?;
        }
        let mut column = XmlColumn::default();
        column.schema = self.schema;
        column.document = self.document;
        column.single_root = self.single_root;
        let mut answer = xdr2xsd::xquery(&self.expression, &column, &self.reading.options()?);
        if let Ok(translation) = &mut answer {
            translation.text.push('\n');
        }
        output::translation(answer)
    }
}

impl Collection {
    pub fn run(self) -> Outcome {
        let schemas = paths::files(&self.schemas)?;
        let options = self.reading.options()?;
        output::translation(xdr2xsd::collection_of(&schemas, &self.name, &options))
    }
}
