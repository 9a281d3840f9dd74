//! A catalog, through the library: each kind gives a conversion the same types.

use std::path::Path;

use xdr2xsd::{Catalog, Options};

const SCHEMA: &str = r#"<Schema xmlns="urn:schemas-microsoft-com:xml-data" xmlns:sql="urn:schemas-microsoft-com:xml-sql">
  <ElementType name="Sack" sql:relation="[säcke]">
    <AttributeType name="kilos"/><AttributeType name="Grower"/><attribute type="kilos"/><attribute type="Grower"/>
  </ElementType>
</Schema>"#;
const SCRIPT: &str = "CREATE TYPE Code FROM varchar(6)\r\nGO\r\nCREATE TABLE dbo.Säcke (Kilos dec(9, 2), Grower Code)";
const GRID: &str =
    "dbo\tSäcke\tKilos\tdecimal\tNULL\t9\t2\r\ndbo\tSäcke\tGrower\tvarchar\t6\tNULL\tNULL\r\n";

#[test]
fn every_kind_and_encoding_gives_the_same_types() {
    let folder = tempfile::tempdir().unwrap();
    let xdr = folder.path().join("sack.xdr");
    let xsd = folder.path().join("sack.xsd");
    std::fs::write(&xdr, SCHEMA).unwrap();
    for text in [SCRIPT, GRID] {
        let utf16 = format!("\u{FEFF}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        let ansi = text.chars().map(|c| u8::try_from(c).unwrap()).collect();
        for bytes in [text.into(), utf16, ansi] {
            let mut options = Options::default();
            options.catalog = Some(Catalog::parse(Path::new("db.txt"), bytes).unwrap());
            options.force = true;
            assert!(
                !xdr2xsd::convert_file(&xdr, &xsd, &options)
                    .unwrap()
                    .has_errors()
            );
            let written = std::fs::read_to_string(&xsd).unwrap();
            assert!(
                written.contains(r#"name="kilos" type="xsd:double" sql:datatype="decimal(9,2)""#),
                "{written}"
            );
            assert!(
                written.contains(r#"name="Grower" type="xsd:string" sql:datatype="varchar(6)""#),
                "{written}"
            );
        }
    }
}

#[test]
fn a_file_that_is_no_catalog_is_named_with_the_cause() {
    let missing = Catalog::open(Path::new("no-such-catalog.sql"))
        .unwrap_err()
        .to_string();
    assert!(
        missing.starts_with("no-such-catalog.sql: cannot read the file"),
        "{missing}"
    );
    let workbook = Catalog::parse(Path::new("db.xlsx"), b"PK\x03\x04\x14\0\0\0".to_vec())
        .unwrap_err()
        .to_string();
    assert!(
        workbook.contains("binary data") && workbook.contains("CSV"),
        "{workbook}"
    );
}
