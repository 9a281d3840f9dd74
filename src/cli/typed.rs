//! The commands about typed XML.

use std::path::PathBuf;

use clap::Args;
use xdr2xsd::{CollectionName, Refusal, XmlColumn};

use super::args::Reading;
use super::{Failure, Outcome, existing, output};

#[derive(Args)]
pub struct Xquery {
    /// The expression, such as "data(/Order[1]/@Total) instance of xs:decimal?"
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    /// The XSD or XDR that types the column; without --document, the static type is printed
    #[arg(long, value_name = "XSD")]
    schema: Option<PathBuf>,
    /// A value of the column, which may have several roots
    #[arg(long, value_name = "XML")]
    document: Option<PathBuf>,
    /// The column is xml(DOCUMENT ...), so it holds one top-level element
    #[arg(long, requires = "schema")]
    single_root: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
pub struct Collection {
    /// An XDR or XSD schema
    schema: PathBuf,
    /// The collection's name, such as dbo.Orders
    #[arg(long, value_parser = name)]
    name: CollectionName,
    #[command(flatten)]
    reading: Reading,
}

fn name(text: &str) -> Result<CollectionName, String> {
    text.parse().map_err(|refusal: Refusal| {
        refusal
            .findings
            .into_iter()
            .map(|finding| finding.help)
            .collect()
    })
}

impl Xquery {
    pub fn run(self) -> Result<Outcome, Failure> {
        self.schema
            .iter()
            .chain(&self.document)
            .try_for_each(|path| existing(path).map(drop))?;
        let mut column = XmlColumn::default();
        (column.schema, column.document, column.single_root) =
            (self.schema, self.document, self.single_root);
        let mut answer = xdr2xsd::xquery(&self.expression, &column, &self.reading.options()?);
        if let Ok(translation) = &mut answer {
            translation.text.push('\n');
        }
        output::translation(answer)
    }
}

impl Collection {
    pub fn run(self) -> Result<Outcome, Failure> {
        output::translation(xdr2xsd::collection(
            existing(&self.schema)?,
            &self.name,
            &self.reading.options()?,
        ))
    }
}
