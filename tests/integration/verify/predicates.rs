//! The SQL of predicates, and what is refused.

use super::*;

const TYPED: &str = r#"<ElementType name="Jar" sql:key-fields="Raw">
  <AttributeType name="Raw"/><attribute type="Raw"/>
  <AttributeType name="Name" dt:type="string" sql:datatype="nvarchar(9)"/><attribute type="Name"/>
  <AttributeType name="Tag" dt:type="id" sql:id-prefix="J-"/><attribute type="Tag"/>
  <AttributeType name="Cost" dt:type="fixed.14.4"/><attribute type="Cost"/>
  <AttributeType name="Full" dt:type="boolean"/><attribute type="Full" sql:field="IsFull"/>
  <AttributeType name="Made" dt:type="date"/><attribute type="Made"/>
  <AttributeType name="Uses" dt:type="nmtokens"/><attribute type="Uses"/>
  <element type="Lid"/>
</ElementType>
<ElementType name="Lid" sql:is-constant="1"/>"#;

fn sql(xpath: &str) -> Result<String, String> {
    let site = Site::new();
    let mut options = Options::default();
    options.params.insert("who".into(), "O'Hara".into());
    let translated = xdr2xsd::sql(&site.write("jar.xdr", xdr(TYPED)), xpath, &options);
    translated
        .map(|sql| sql.text)
        .map_err(|mut refusal| refusal.findings.remove(0).message)
}

#[test]
fn conversions_are_the_documented_ones() {
    for (predicate, expected) in [
        (
            "@Tag = 'J-4'",
            "N'J-' + CONVERT(nvarchar(4000), t1.Tag, 126) = N'J-4'",
        ),
        (
            "@Cost * @Raw > 12",
            "CONVERT(float(53), CONVERT(money, t1.Cost)) * CONVERT(float(53), t1.Raw) > CONVERT(float(53), 12)",
        ),
        ("@Raw = 'x'", "CONVERT(nvarchar(4000), t1.Raw, 126) = N'x'"),
        ("@Name = $who", "t1.Name = N'O''Hara'"),
        (
            "@Made >= '2020-05'",
            "LEFT(CONVERT(nvarchar(4000), t1.Made, 126), 10) >= N'2020-05'",
        ),
        ("@Full = true()", "t1.IsFull IS NOT NULL"),
        ("@Full = false()", "t1.IsFull IS NULL"),
        (
            "number(@Full) = true()",
            "CASE WHEN CONVERT(bit, t1.IsFull) = 1 THEN 1 ELSE 0 END != 0",
        ),
        (
            "@Full div -@Full = 1",
            "CONVERT(float(53), CASE WHEN CONVERT(bit, t1.IsFull) = 1 THEN 1 ELSE 0 END) / \
             (-CONVERT(float(53), CASE WHEN CONVERT(bit, t1.IsFull) = 1 THEN 1 ELSE 0 END)) = CONVERT(float(53), 1)",
        ),
        (
            "@Cost = @Name",
            "CONVERT(nvarchar(4000), CONVERT(money, t1.Cost), 126) = t1.Name",
        ),
        (
            "@Cost < @Raw",
            "CONVERT(float(53), CONVERT(money, t1.Cost)) < CONVERT(float(53), t1.Raw)",
        ),
        ("boolean(string(@Name))", "LEN(t1.Name) > 0"),
        (
            "not(@Name = 'x')",
            "NOT (t1.Name IS NOT NULL AND t1.Name = N'x')",
        ),
    ] {
        let sql = sql(&format!("/Jar[{predicate}]")).unwrap();
        let conditions = sql
            .lines()
            .filter_map(|line| line.strip_prefix("WHERE ").or(line.strip_prefix("  AND ")));
        assert_eq!(
            conditions.into_iter().next_back(),
            Some(expected),
            "{predicate}"
        );
    }
}

#[test]
fn what_sqlxml_refuses_is_refused_with_its_cause() {
    for (xpath, cause) in [
        ("/Jar[2]", "SQLXML does not support selecting by position"),
        (
            "/Jar[@Tag = 4]",
            "@Tag has a prefix, so it cannot be a number",
        ),
        (
            "/Jar[@Uses = 'tea']",
            "@Uses is a list, and has no single value",
        ),
        (
            "/Jar[. = 'x']",
            "Jar is not a single column, so it has no value",
        ),
        (
            "/Jar/Lid[../@Raw]",
            "Lid is constant, and SQLXML allows no predicate on a constant element",
        ),
        (
            "/Jar[../@Raw]",
            "this step leads above the top-level element",
        ),
        ("/Jar/Lid/parent::Pot", "this step leads to Jar, not to Pot"),
        ("/Jar/@Raw", "a query returns elements, not attributes"),
        ("/jar", "the schema has no top-level element jar"),
        ("/p:Jar", "the prefix p is not bound"),
        ("/Jar[@Raw = $what]", "$what has no value"),
        ("/Jar[@Raw mod 2 = 0]", "SQLXML does not support mod"),
    ] {
        assert_eq!(sql(xpath), Err(cause.into()), "{xpath}");
    }
}

#[test]
fn a_request_about_one_schema_ignores_exclusions() {
    let mut options = xdr2xsd::Options::default();
    options.exclude.push("*.xdr".into());
    let schema = crate::common::project("samples/schemas/orders.xdr");
    assert!(xdr2xsd::sql(&schema, "/Order", &options).is_ok());
}
