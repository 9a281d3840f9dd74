//! Written examples of what `verify` says, and of the SQL that it compares.

#[path = "../common/mod.rs"]
mod common;
mod constructs;
mod findings;
mod predicates;
mod recursion;
mod verdicts;

use common::{Site, xdr, xsd};
use xdr2xsd::{FileReport, Level, Options, Origin, Verdict};

const OLD: &str = r#"<ElementType name="Hive" sql:relation="Hives" sql:key-fields="No">
  <AttributeType name="No" dt:type="int"/>
  <AttributeType name="Weight" dt:type="r8"/>
  <AttributeType name="Keeper"/>
  <AttributeType name="Site" dt:type="string" sql:datatype="nvarchar(30)" default="home"/>
  <attribute type="No"/>
  <attribute type="Weight"/>
  <attribute type="Keeper"/>
  <attribute type="Site"/>
  <element type="Frame">
    <sql:relationship key-relation="Hives" key="No" foreign-relation="Frames" foreign-key="HiveNo"/>
  </element>
</ElementType>
<ElementType name="Frame" sql:relation="Frames">
  <AttributeType name="Cells" dt:type="int"/>
  <attribute type="Cells"/>
</ElementType>"#;

const NEW: &str = r#"<xsd:annotation><xsd:appinfo>
  <sql:relationship name="Holds" parent="Hives" parent-key="No" child="Frames" child-key="HiveNo"/>
</xsd:appinfo></xsd:annotation>
<xsd:element name="Hive" type="HiveType" sql:relation="Hives" sql:key-fields="No"/>
<xsd:complexType name="HiveType">
  <xsd:sequence><xsd:element ref="Frame" sql:relationship="Holds"/></xsd:sequence>
  <xsd:attribute name="No" type="xsd:int"/>
  <xsd:attribute name="Weight" type="xsd:double"/>
  <xsd:attribute name="Keeper"/>
  <xsd:attribute name="Site" type="xsd:string" sql:datatype="nvarchar(30)" default="home"/>
</xsd:complexType>
<xsd:element name="Frame" type="FrameType" sql:relation="Frames"/>
<xsd:complexType name="FrameType"><xsd:attribute name="Cells" type="xsd:int"/></xsd:complexType>"#;

const FRAME_TYPE: &str = r#"<xsd:complexType name="FrameType"><xsd:attribute name="Cells" type="xsd:int"/></xsd:complexType>"#;

/// `text` with each `(from, to)` applied to the one place that it fits.
#[track_caller]
fn edit(text: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(text.into(), |text: String, (from, to)| {
        assert_eq!(text.matches(from).count(), 1, "{from}");
        text.replace(from, to)
    })
}

fn compare_in(site: Site, old: &str, new: &str, queries: &[&str]) -> FileReport {
    let mut options = Options::default();
    options.queries = queries.iter().map(|query| query.to_string()).collect();
    xdr2xsd::verify(
        &site.write("old.xml", old),
        &site.write("new.xsd", new),
        &options,
    )
    .unwrap()
    .files
    .remove(0)
}

fn compare(old: &str, new: &str) -> FileReport {
    compare_in(Site::new(), old, new, &[])
}

/// [`OLD`] against an edited [`NEW`].
fn edited(edits: &[(&str, &str)], queries: &[&str]) -> FileReport {
    compare_in(Site::new(), &xdr(OLD), &xsd(&edit(NEW, edits)), queries)
}

/// The verdict, and each finding as `rule: message [probe]`.
#[track_caller]
fn assert_says(report: &FileReport, verdict: Verdict, expected: &[&str]) {
    let said = report.findings.iter().map(|found| {
        let probe = found
            .xpath
            .as_ref()
            .map_or(String::new(), |xpath| format!(" [{xpath}]"));
        format!("{}: {}{probe}", found.rule, found.message)
    });
    assert_eq!(said.collect::<Vec<_>>(), expected);
    assert_eq!(report.verdict, Some(verdict));
}
