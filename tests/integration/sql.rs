//! What `sql` reports about a statement. One that SQL Server would reject is written differently,
//! or comes with a warning.

use crate::common::{Run, Site, xsd};

/// The statement for a query on `Bed`, which may hold rows of `Plant`, with these tables for a
/// catalog.
fn sql(annotations: &str, content: &str, tables: &str, xpath: &str) -> Run {
    let schema = xsd(&format!(
        r#"<xsd:annotation><xsd:appinfo>
             <sql:relationship name="Grows" parent="Bed" parent-key="No" child="Plant" child-key="Bed"/>
           </xsd:appinfo></xsd:annotation>
           <xsd:element name="Bed" {annotations}><xsd:complexType>{content}</xsd:complexType></xsd:element>"#
    ));
    let site = Site::new().with("beds.xsd", schema).with("db.sql", tables);
    site.run(&format!("sql beds.xsd \"{xpath}\" --catalog db.sql"))
        .exits(0)
}

/// With the column `Bed.A` of a type.
fn sql_on(column: &str, annotations: &str, content: &str, xpath: &str) -> Run {
    let tables = format!(
        "CREATE TABLE Bed (No int, A {column}) CREATE TABLE Plant (Bed int, Id int, A {column})"
    );
    sql(annotations, content, &tables, xpath)
}

const ATTRIBUTE: &str = r#"<xsd:attribute name="A"/>"#;
const CDATA: &str =
    r#"<xsd:sequence><xsd:element name="A" type="xsd:string" sql:use-cdata="1"/></xsd:sequence>"#;
const LIST: &str =
    r#"<xsd:attribute name="Id" type="xsd:IDREFS" sql:relation="Plant" sql:relationship="Grows"/>"#;
const LOOKUP: &str = r#"<xsd:attribute name="A" sql:relation="Plant" sql:relationship="Grows"/>"#;

#[test]
fn what_the_server_rejects_is_reported_with_its_error_number() {
    let key = r#"sql:key-fields="A""#;
    let limit = r#"sql:limit-field="A" sql:limit-value="x""#;
    let overflow = r#"sql:overflow-field="A""#;
    // Each with a type that fails, and one that does not.
    for (bad, good, annotations, content, xpath, error) in [
        ("ntext", "nvarchar(max)", key, ATTRIBUTE, "/Bed", 306),
        ("xml", "int", key, ATTRIBUTE, "/Bed", 305),
        ("text", "varchar(9)", limit, ATTRIBUTE, "/Bed", 402),
        ("date", "datetime", "", ATTRIBUTE, "/Bed[@A > 1]", 529),
        (
            "varbinary(9)",
            "ntext",
            "",
            ATTRIBUTE,
            "/Bed[@A = 'x']",
            9809,
        ),
        ("image", "varbinary(max)", "", LOOKUP, "/Bed", 279),
        (
            "xml",
            "ntext",
            r#"sql:key-fields="No""#,
            CDATA,
            "/Bed",
            6843,
        ),
        ("int", "xml", overflow, "", "/Bed", 6828),
    ] {
        let told = sql_on(bad, annotations, content, xpath).stderr;
        assert!(told.contains("warning[query-refused]"), "{bad}: {told}");
        assert!(told.contains(&format!("error {error})")), "{bad}: {told}");
        let told = sql_on(good, annotations, content, xpath).stderr;
        assert!(!told.contains("query-refused"), "{good}: {told}");
    }
    assert!(
        sql_on("ntext", overflow, LIST, "/Bed")
            .stderr
            .contains("error 6839)")
    );
}

#[test]
fn what_can_be_written_otherwise_is() {
    let beside_list =
        format!(r#"<xsd:sequence><xsd:element name="A" type="xsd:string"/></xsd:sequence>{LIST}"#);
    let limit = r#"sql:limit-field="A" sql:limit-value="2.0000000e-001""#;
    for (column, annotations, content, expected) in [
        (
            "ntext",
            "",
            CDATA,
            "CONVERT(nvarchar(4000), t1.A, 126) AS [Bed!1!key1!hide]",
        ),
        (
            "int",
            "",
            CDATA,
            "CONVERT(nvarchar(4000), t1.A, 126) AS [A!2!!cdata]",
        ),
        ("varchar(9)", "", CDATA, " t1.A AS [A!2!!cdata]"),
        ("ntext", "", &beside_list, "t1.A AS [A!2!!element]"),
        (
            "nvarchar(max)",
            "",
            &beside_list,
            "t1.A AS [Bed!1!A!element]",
        ),
        (
            "real",
            limit,
            ATTRIBUTE,
            "WHERE CONVERT(nvarchar(4000), t1.A, 126) = N'2.0000000e-001'",
        ),
        (
            "varchar(20)",
            limit,
            ATTRIBUTE,
            "WHERE t1.A = N'2.0000000e-001'",
        ),
    ] {
        let run = sql_on(column, annotations, content, "/Bed");
        assert!(run.stdout.contains(expected), "{}", run.stdout);
        assert!(!run.stderr.contains("query-refused"), "{}", run.stderr);
    }
}

#[test]
fn a_url_spells_names_as_xpath_needs_them() {
    let run = sql(
        r#"sql:relation="dbo.[Raised Beds]" sql:key-fields="[Bed No] Row""#,
        r#"<xsd:attribute name="Plan" sql:field="[Plan #]" sql:encode="url"/>"#,
        "CREATE TABLE [Raised Beds] ([Bed No] int, Row int, [Plan #] image)",
        "/Bed",
    );
    for part in [
        r#"N'dbobject/dbo.Raised_x0020_Beds[@Bed_x0020_No="'"#,
        r#"N'" and @Row="'"#,
        r#"N'"]/@Plan_x0020__x0023_'"#,
    ] {
        assert!(run.stdout.contains(part), "{}", run.stdout);
    }
}

#[test]
fn a_query_that_cmd_left_in_single_quotes_gets_help_on_quoting() {
    let site = Site::new().with(
        "beds.xsd",
        xsd(r#"<xsd:element name="Bed"><xsd:complexType/></xsd:element>"#),
    );
    let told = site.run("sql beds.xsd \"'/Bed'\"").exits(1).stderr;
    assert!(
        told.contains("cmd.exe") && told.contains("double quotes"),
        "{told}"
    );
}

#[test]
fn a_test_of_an_element_is_refused_for_a_fault_inside_it() {
    let schema = xsd(r#"<xsd:element name="Bed"><xsd:complexType><xsd:sequence>
             <xsd:element name="Soil" type="xsd:string"/>
             <xsd:element name="Edge"><xsd:complexType>
               <xsd:attribute name="Height"/>
               <xsd:attribute name="Stone" sql:relation="Stones"/>
             </xsd:complexType></xsd:element>
           </xsd:sequence></xsd:complexType></xsd:element>"#);
    let site = Site::new().with("beds.xsd", schema);
    let told = site.run("sql beds.xsd /Bed/Soil[../Edge]").exits(1).stderr;
    assert!(told.contains("test one attribute of Edge"), "{told}");
    site.run("sql beds.xsd /Bed/Soil[../Edge/@Height]").exits(0);
}

#[test]
fn sqlcmd_finds_nothing_to_act_on_without_a_warning() {
    let tables = "CREATE TABLE Bed (No int, A varchar(9))";
    let in_value = sql("", ATTRIBUTE, tables, "/Bed[@A='$(x)\nGO\n']");
    let expected = "N'$' + N'(x)' + NCHAR(10) + N'GO' + NCHAR(10)";
    assert!(in_value.stdout.contains(expected), "{}", in_value.stdout);
    assert_eq!(in_value.stderr, "");
    let in_name = sql("sql:relation='[$(x)]'", ATTRIBUTE, tables, "/Bed");
    assert!(
        in_name
            .stderr
            .contains("sqlcmd would take part of the name [$(x)]")
    );
}

#[test]
fn sql_and_audit_take_the_type_of_a_limit_from_the_same_nodes() {
    let plain = "<xsd:element name='a' type='xsd:string' sql:field='D'/>";
    let typed = "<xsd:element name='b' type='xsd:string' sql:field='D' sql:datatype='real'/>";
    let content = |nodes: &str| {
        format!("<xsd:complexType><xsd:sequence>{nodes}</xsd:sequence></xsd:complexType>")
    };
    let wrapper = format!(
        "<xsd:element name='w' sql:is-constant='1'>{}</xsd:element>",
        content(typed)
    );
    for nodes in [wrapper, format!("{plain}{typed}")] {
        let limit = "sql:limit-field='D' sql:limit-value='0.2'";
        let bed = format!(
            "<xsd:element name='Bed' {limit}>{}</xsd:element>",
            content(&nodes)
        );
        let site = Site::new().with("s.xsd", xsd(&bed));
        assert!(
            site.run("sql s.xsd /Bed")
                .stdout
                .contains("t1.D, 126) = N'0.2'")
        );
        assert!(site.run("audit s.xsd").stdout.contains("Bed gets no rows"));
    }
}
