//! The commands about mapping schemas.

use std::path::PathBuf;

use clap::Args;
use xdr2xsd::Options;

use super::flags::{
    Bindings, ConversionFlags, ProfileFlag, Queries, ReadingFlags, Reporting, Selection,
};
use super::{Outcome, output, paths, reporting};

#[derive(Args)]
pub struct Convert {
    /// Schemas, templates, or folders of them; * and ? are wildcards
    #[arg(required = true, value_name = "PATH", value_parser = paths::parser())]
    paths: Vec<PathBuf>,
    /// The folder to write to; it gets the same layout as the input. For one schema, NAME.xsd names
    /// the file
    #[arg(long, short, value_name = "DIR", value_parser = paths::parser())]
    out: PathBuf,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    conversion: ConversionFlags,
    #[command(flatten)]
    queries: Queries,
    #[command(flatten)]
    reporting: Reporting,
}

#[derive(Args)]
pub struct Verify {
    /// The old schema or folder
    #[arg(value_parser = paths::parser())]
    old: PathBuf,
    /// The new schema or folder
    #[arg(value_parser = paths::parser())]
    new: PathBuf,
    /// Also write a test to run on your own SQLXML server, into a new folder
    #[arg(long, value_name = "DIR", value_parser = paths::parser())]
    write_server_test: Option<PathBuf>,
    /// Add the results that your server recorded in that folder to the verdict
    #[arg(long, value_name = "DIR", value_parser = paths::parser())]
    #[arg(conflicts_with = "write_server_test")]
    server_test: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    profile: ProfileFlag,
    #[command(flatten)]
    queries: Queries,
    #[command(flatten)]
    reporting: Reporting,
}

#[derive(Args)]
pub struct Audit {
    /// Schemas, templates, code, or folders of them; * and ? are wildcards
    #[arg(required = true, value_name = "PATH", value_parser = paths::parser())]
    paths: Vec<PathBuf>,
    /// Also check what an XML schema collection would refuse or store with fewer digits
    #[arg(long)]
    typed_xml: bool,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    reporting: Reporting,
}

#[derive(Args)]
pub struct Sql {
    /// An XDR or XSD mapping schema
    #[arg(value_parser = paths::parser())]
    schema: PathBuf,
    /// The query, such as "/Customer[@ID='C-1']"
    xpath: String,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    bindings: Bindings,
}

impl Convert {
    pub fn run(self) -> Outcome {
        let inputs = paths::expand(&self.paths)?;
        let mut options = self.selection.options()?;
        self.conversion.apply(&mut options);
        self.queries.apply(&mut options)?;

        let out = &self.out;
        let extension = out.extension().unwrap_or_default();
        let names_file = extension.eq_ignore_ascii_case("xsd") && !out.is_dir();
        let has_one_file = matches!(&inputs[..], [only] if !only.is_dir());
        if names_file && !has_one_file {
            let out = out.display();
            return Err(format!("{out} can hold only one schema; give --out a folder").into());
        }
        let job = |options: &Options| {
            if names_file {
                xdr2xsd::convert_file(&inputs[0], out, options)
            } else {
                xdr2xsd::convert(&inputs, out, options)
            }
        };
        reporting::run(self.reporting, &self.selection, &inputs, options, job)
    }
}

impl Verify {
    pub fn run(self) -> Outcome {
        let old = paths::expand_one(&self.old)?;
        let new = paths::expand_one(&self.new)?;
        let mut options = self.selection.options()?;
        self.profile.apply(&mut options);
        self.queries.apply(&mut options)?;
        options.write_server_test = self.write_server_test;
        options.server_test = self.server_test;
        let both = [old.clone(), new.clone()];
        let job = |options: &Options| xdr2xsd::verify(&old, &new, options);
        reporting::run(self.reporting, &self.selection, &both, options, job)
    }
}

impl Audit {
    pub fn run(self) -> Outcome {
        let inputs = paths::expand(&self.paths)?;
        let mut options = self.selection.options()?;
        options.typed_xml = self.typed_xml;
        let job = |options: &Options| xdr2xsd::audit(&inputs, options);
        reporting::run(self.reporting, &self.selection, &inputs, options, job)
    }
}

impl Sql {
    pub fn run(self) -> Outcome {
        let schema = paths::one_file(&self.schema)?;
        let mut options = self.reading.options()?;
        self.bindings.apply(&mut options);
        output::translation(xdr2xsd::sql(&schema, &self.xpath, &options))
    }
}
