//! Written examples of what `verify` says, and of the SQL that it compares.

mod baselines;
mod causes;
mod constructs;
mod examples;
mod findings;
mod predicates;
mod recursion;
mod soundness;
mod verdicts;

use crate::common::{Site, xdr, xsd};
use xdr2xsd::{Catalog, FileReport, Finding, Level, Options, Origin, Verdict};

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
    let mut text = text.to_owned();
    for (from, to) in edits {
        assert_eq!(text.matches(from).count(), 1, "{from}");
        text = text.replace(from, to);
    }
    text
}

fn verify_in(site: &Site, old: &str, new: &str, options: &Options) -> FileReport {
    let old = site.write("old.xml", old);
    let new = site.write("new.xsd", new);
    xdr2xsd::verify(&old, &new, options)
        .unwrap()
        .files
        .remove(0)
}

fn compare_in(site: Site, old: &str, new: &str, queries: &[&str]) -> FileReport {
    let mut options = Options::default();
    options.queries = queries.iter().map(|query| query.to_string()).collect();
    verify_in(&site, old, new, &options)
}

fn compare(old: &str, new: &str) -> FileReport {
    compare_in(Site::new(), old, new, &[])
}

/// Compares two schemas for the database that `script` creates.
fn compare_on(script: &str, old: &str, new: &str) -> FileReport {
    let mut options = Options::default();
    options.catalog = Some(Catalog::parse("db.sql".as_ref(), script.into()).unwrap());
    verify_in(&Site::new(), old, new, &options)
}

/// [`OLD`] against an edited [`NEW`].
fn edited(edits: &[(&str, &str)], queries: &[&str]) -> FileReport {
    compare_in(Site::new(), &xdr(OLD), &xsd(&edit(NEW, edits)), queries)
}

/// An XSD that maps the table `T` with these attributes.
fn table(attributes: &str) -> String {
    xsd(&format!(
        "<xsd:element name='T'><xsd:complexType>{attributes}</xsd:complexType></xsd:element>"
    ))
}

/// The findings about queries: not those about writes, nor the remarks on either schema by itself.
fn told(report: &FileReport) -> Vec<&Finding> {
    let is_of_queries = |finding: &&Finding| {
        !matches!(
            finding.rule,
            "assumption" | "dead-annotation" | "write-behaviour"
        )
    };
    report.findings.iter().filter(is_of_queries).collect()
}

#[track_caller]
fn only(report: &FileReport) -> &Finding {
    match told(report)[..] {
        [finding] => finding,
        _ => panic!("{:#?}", report.findings),
    }
}

/// The verdict, and each finding about queries as `rule: message [probe]`.
#[track_caller]
fn assert_says(report: &FileReport, verdict: Verdict, expected: &[&str]) {
    let said = |finding: &Finding| match &finding.xpath {
        Some(xpath) => format!("{}: {} [{xpath}]", finding.rule, finding.message),
        None => format!("{}: {}", finding.rule, finding.message),
    };
    assert_eq!(
        told(report).into_iter().map(said).collect::<Vec<_>>(),
        expected
    );
    assert_eq!(report.verdict, Some(verdict));
}
