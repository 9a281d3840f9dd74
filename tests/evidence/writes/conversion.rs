//! A conversion for a site that writes never changes what is written.

use std::fs;

use fastrand::Rng;
use xdr2xsd::{Catalog, Options, TypePolicy};

use super::schema::Element;
use super::{documents, operations};
use crate::{findings, seeds};

const LOADER: &str = "Set loader = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkLoad.4.0\")\nloader.Execute \"s.xdr\", feed\n";

#[test]
fn a_conversion_for_a_site_that_writes_keeps_its_operations() {
    for seed in seeds(15) {
        let random = &mut Rng::with_seed(seed);
        let folder = tempfile::tempdir().unwrap();
        let site = folder.path().join("site");
        fs::create_dir(&site).unwrap();
        let mut root = Element::random("E", random);
        with_typed_binary_elements(&mut root);
        let old = site.join("s.xdr");
        fs::write(&old, root.xdr()).unwrap();
        fs::write(site.join("load.vbs"), LOADER).unwrap();
        let documents = documents::write(&root, random, &site, "s.xdr");
        let before: Vec<_> = documents
            .iter()
            .map(|file| operations(file, &old))
            .collect();
        assert!(before[0].is_some() && before[1].is_some(), "seed {seed}");

        for policy in [TypePolicy::Natural, TypePolicy::Preserve, TypePolicy::Infer] {
            let mut options = Options::default();
            options.types = policy;
            if random.bool() {
                options.catalog =
                    Some(Catalog::parse("tables.sql".as_ref(), root.catalog().into()).unwrap());
            }
            let out = folder.path().join(format!("{policy:?}"));
            let report = xdr2xsd::convert(&[&site], &out, &options).unwrap();
            let all: String = report.files.iter().map(findings).collect();
            let context = format!("seed {seed}, {policy:?}:{all}\n{}", root.xdr());
            assert!(!report.has_errors(), "{context}");
            for (file, before) in documents.iter().zip(&before) {
                assert_eq!(operations(file, &out.join("s.xsd")), *before, "{context}");
            }
        }
    }
}

/// An element in XSD needs a type, and as a string a binary column would be read otherwise.
fn with_typed_binary_elements(element: &mut Element) {
    for column in element
        .columns
        .iter_mut()
        .filter(|column| !column.is_attribute)
    {
        if matches!(column.holds.sql_type, "varbinary(8)" | "timestamp") {
            column.xml_type.get_or_insert(column.holds.xml_types[0]);
        }
    }
    for child in &mut element.children {
        with_typed_binary_elements(child);
    }
}
