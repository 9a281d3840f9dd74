//! The commands.

use clap::Parser;

use super::{schemas, shred, typed_xml};

const AFTER_HELP: &str = "\
In place of cvtschema.exe:
  xdr2xsd FILE [-y] [-w] [-?]  Write FILE's XSD to the current folder

Exit codes:
  0  no errors
  1  an error was found, such as a changed result or a refused query
  2  the command line, or a file that a flag names, is unusable";

/// Converts SQLXML mapping schemas from annotated XDR to annotated XSD, and shows whether the same
/// data is read and written.
#[derive(Parser)]
#[command(name = "xdr2xsd", bin_name = "xdr2xsd", version, after_help = AFTER_HELP, arg_required_else_help = true)]
pub enum Command {
    /// Convert files or folders, then verify what was written
    Convert(schemas::Convert),
    /// Compare two schemas or two folders, XDR or XSD
    Verify(schemas::Verify),
    /// List what an upgrade will break, and what to do first
    Audit(schemas::Audit),
    /// Print the T-SQL for an XPath query, under an XDR or XSD schema
    Sql(schemas::Sql),
    /// Print what a bulk load, an updategram or a DiffGram writes
    Shred(shred::Shred),
    /// Check an XQuery expression by SQL Server's type rules, and print its result or static type
    Xquery(typed_xml::Xquery),
    /// Print CREATE XML SCHEMA COLLECTION for some schemas, or what the server would refuse
    Collection(typed_xml::Collection),
    /// Explain a rule or a verdict, or list them all
    Explain {
        /// A rule's name, as shown in a finding, or a verdict such as retyped
        rule: Option<String>,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
