//! What the converter writes for a schema, and what it says about it.

use crate::common::{Site, findings, rules, xdr};

fn table(members: &str) -> String {
    xdr(&format!(
        "<ElementType name='T' sql:relation='T'>{members}</ElementType>"
    ))
}

fn attribute(on_type: &str, on_reference: &str) -> String {
    table(&format!(
        "<AttributeType name='c' {on_type}/><attribute type='c' {on_reference}/>"
    ))
}

/// The XSD of a schema that converts, and the rules of its findings.
#[track_caller]
fn converted(schema: &str, flags: &str) -> (String, Vec<String>) {
    let site = Site::new().with("s.xdr", schema).with(
        "db.sql",
        "CREATE TABLE T (c smallmoney) CREATE TABLE U (c bit)",
    );
    let report = site.report(&format!("convert s.xdr --out out {flags}"), 0);
    (
        site.read("out/s.xsd"),
        rules(&report).into_iter().map(String::from).collect(),
    )
}

#[track_caller]
fn assert_attribute(schema: &str, flags: &str, expected: &str, expected_rules: &[&str]) {
    let (xsd, found) = converted(schema, flags);
    assert!(
        xsd.contains(&format!("<xsd:attribute name=\"c\"{expected}/>")),
        "{xsd}"
    );
    assert_eq!(found, expected_rules);
}

#[test]
fn the_type_policies() {
    let money = attribute("sql:datatype='decimal(19, 4)'", "");
    let r8 = attribute("dt:type='r8'", "");
    assert_attribute(
        &money,
        "",
        r#" type="xsd:double" sql:datatype="decimal(19, 4)""#,
        &["view-retyped"],
    );
    assert_attribute(
        &money,
        "--types preserve",
        r#" sql:datatype="decimal(19, 4)""#,
        &[],
    );
    assert_attribute(&r8, "", r#" type="xsd:double""#, &[]);
    assert_attribute(
        &r8,
        "--types infer",
        r#" type="xsd:double" sql:datatype="float""#,
        &["datatype-assumed", "datatype-unconfirmed"],
    );
    assert_attribute(
        &r8,
        "--types infer --catalog db.sql",
        r#" type="xsd:double" sql:datatype="smallmoney""#,
        &[],
    );
    assert_attribute(&attribute("", ""), "", "", &[]);
}

#[test]
fn nothing_is_inferred_for_a_column_that_is_mapped_with_two_types() {
    let types = "<AttributeType name='b' dt:type='string'/><AttributeType name='c' dt:type='i4'/>";
    let schema = table(&format!(
        "{types}<attribute type='b' sql:field='c'/><attribute type='c'/>"
    ));
    assert_attribute(&schema, "--types infer", r#" type="xsd:int""#, &[]);
}

#[test]
fn an_unannotated_child_is_an_assumption_only_inside_a_table() {
    for (parent, expected) in [
        ("sql:is-constant='1'", &[][..]),
        ("sql:relation='P'", &["assumption"]),
    ] {
        let child =
            "<ElementType name='T'><AttributeType name='c'/><attribute type='c'/></ElementType>";
        assert_attribute(
            &xdr(&format!(
                "<ElementType name='P' {parent}><element type='T'/></ElementType>{child}"
            )),
            "",
            "",
            expected,
        );
    }
}

#[test]
fn a_natural_type_never_changes_output() {
    for sql in [
        "bit",
        "smallmoney",
        "date",
        "time",
        "datetime2",
        "xml",
        "varchar(max)",
        "timestamp",
        "geography",
    ] {
        let (_, found) = converted(
            &attribute(&format!("sql:datatype='{sql}'"), ""),
            "--query /T",
        );
        assert!(
            found
                .iter()
                .all(|rule| ["view-retyped", "assumption", "write-behaviour"]
                    .contains(&rule.as_str())),
            "{sql}: {found:?}"
        );
    }
}

#[test]
fn a_type_that_would_change_a_query_or_reject_a_default_is_not_given() {
    let int = attribute("sql:datatype='int'", "");
    assert_attribute(
        &int,
        "--query '/T[@c = 7]'",
        r#" type="xsd:int" sql:datatype="int""#,
        &["view-retyped"],
    );
    for flags in [
        "--query \"/T[@c = '7']\"",
        "--query \"/T[@c = '7']\" --no-verify",
        "--query '/T[@c < @c]'",
    ] {
        assert_attribute(&int, flags, r#" sql:datatype="int""#, &["left-untyped"]);
    }
    let defaulted = attribute("sql:datatype='int' default='n/a'", "");
    assert_attribute(
        &defaulted,
        "",
        r#" default="n/a" sql:datatype="int""#,
        &["left-untyped"],
    );
}

#[test]
fn a_node_over_columns_of_two_types_stays_untyped() {
    let join = "<sql:relationship key-relation='T' key='c' foreign-relation='U' foreign-key='c'/>";
    let schema = table(&format!(
        "<AttributeType name='c'/><attribute type='c'/><element type='T' sql:relation='U'>{join}</element>"
    ));
    let (xsd, found) = converted(&schema, "--catalog db.sql");
    assert!(
        xsd.contains("<xsd:attribute name=\"c\"/>") && found.contains(&"left-untyped".into()),
        "{xsd}"
    );
}

#[test]
fn a_type_that_is_known_for_one_table_is_not_written_for_another() {
    let holder = |table: &str| {
        format!(
            "<ElementType name='{table}' sql:relation='{table}'><element type='Part'/></ElementType>"
        )
    };
    let part =
        "<ElementType name='Part'><AttributeType name='c'/><attribute type='c'/></ElementType>";
    let attribute = |holders: String| converted(&xdr(&(holders + part)), "--catalog db.sql").0;
    assert!(attribute(holder("T")).contains(r#"sql:datatype="smallmoney""#));
    assert!(attribute(holder("T") + &holder("Unlisted")).contains(r#"<xsd:attribute name="c"/>"#));
}

#[test]
fn a_numeric_key_stays_untyped() {
    let join = "<sql:relationship key-relation='T' key='linked' foreign-relation='U' foreign-key='foreign'/>";
    let declare = |names: &[&str]| -> String {
        let one = |name| format!("<AttributeType name='{name}'/><attribute type='{name}'/>");
        names.iter().map(one).collect()
    };
    let schema = xdr(&format!(
        "<ElementType name='T' sql:key-fields='named code'>{}<element type='U'>{join}</element></ElementType>
         <ElementType name='U' sql:relation='U'>{}</ElementType>",
        declare(&["named", "code", "linked", "amount"]),
        declare(&["foreign", "primary"]),
    ));
    let catalog = "CREATE TABLE T (named int, code char(2), linked bigint, amount int)
                   CREATE TABLE U ([foreign] int, [primary] decimal(9) PRIMARY KEY)";
    let site = Site::new().with("s.xdr", schema).with("db.sql", catalog);
    site.run("convert s.xdr --out out --catalog db.sql")
        .exits(0);
    let xsd = site.read("out/s.xsd");
    for key in ["named", "linked", "foreign", "primary"] {
        assert!(
            xsd.contains(&format!(r#"name="{key}" sql:datatype="#)),
            "{xsd}"
        );
    }
    assert!(xsd.contains(r#"name="code" type="xsd:string""#), "{xsd}");
    assert!(xsd.contains(r#"name="amount" type="xsd:int""#), "{xsd}");
}

#[test]
fn no_description_or_comment_is_lost() {
    let body = "@<AttributeType name='Unused'>#</AttributeType>
        @<AttributeType name='Global'>#@</AttributeType>
        @<ElementType name='Idle' dt:type='int'>#@<AttributeType name='a'>#</AttributeType>
          @<attribute type='a'>#</attribute></ElementType>
        @<ElementType name='Name' dt:type='string'>#@</ElementType>
        @<ElementType name='Twice' sql:relation='T'>#
          @<group order='one'>#@<element type='Name'>#</element>@</group>
          @<element type='Name'>#@</element>@</ElementType>
        @<ElementType name='Once' sql:relation='T'>#
          @<AttributeType name='Spare'>#</AttributeType>@<attribute type='Global'>#</attribute>
          @<group>#@<group>#@<element type='Name'>#</element>@</group></group>@</ElementType>@";
    let mut schema = String::new();
    let mut count = 0;
    for character in format!("@{}@", xdr(&format!("#{body}"))).chars() {
        match character {
            '@' => schema += &format!("<!-- note {count}. -->"),
            '#' => {
                schema += &format!(
                    "<description>See <a xmlns='' href='note {count}.'>this</a></description>"
                )
            }
            _ => {
                schema.push(character);
                continue;
            }
        }
        count += 1;
    }
    for flags in ["", "--profile validation"] {
        let (xsd, _) = converted(&schema, flags);
        for note in (0..count).map(|number| format!("note {number}.")) {
            assert!(xsd.contains(&note), "{note} of {schema} is not in {xsd}");
        }
    }
}

#[test]
fn a_url_keeps_the_spelling_of_its_table() {
    let child = |name: &str, table: &str| {
        format!(
            "<element type='{name}'><sql:relationship key-relation='T' key='k' foreign-relation='{table}' foreign-key='k'/></element>"
        )
    };
    let declare = |name: &str| {
        format!(
            "<ElementType name='{name}' sql:relation='Pics' sql:key-fields='id'>
           <AttributeType name='c' sql:url-encode='1'/><attribute type='c'/></ElementType>"
        )
    };
    let children = child("Front", "dbo.Pics") + &child("Back", "PICS");
    let types = declare("Front") + &declare("Back");
    let schema = table(&children).replace("</Schema>", &format!("{types}</Schema>"));
    let (xsd, _) = converted(&schema, "");
    assert!(
        xsd.contains(r#"child="dbo.Pics""#) && xsd.contains(r#"child="PICS""#),
        "{xsd}"
    );
}

#[test]
fn sql_shows_the_warnings_about_its_schema() {
    let site = Site::new().with("s.xdr", attribute("sql:id-prefix='P'", ""));
    let run = site.run("sql s.xdr /T").exits(0);
    assert!(run.stderr.contains("dead-annotation"), "{}", run.stderr);

    let faulty = "<ElementType name='U' sql:relation='U'><AttributeType name='c'/><attribute type='c' sql:relation='V'/></ElementType>";
    site.write(
        "s.xdr",
        attribute("", "").replace("</Schema>", &format!("{faulty}</Schema>")),
    );
    let run = site.run("sql s.xdr /T").exits(0);
    assert!(run.stderr.contains("missing-join"), "{}", run.stderr);
}

#[test]
fn annotations_that_xdr_ignores_do_not_come_to_life() {
    for (on_type, on_reference) in [
        ("sql:field='other'", ""),
        ("sql:relation='U'", ""),
        ("", "sql:limit-field='kind' sql:limit-value='1'"),
        ("", "sql:hide='1'"),
    ] {
        assert_attribute(
            &attribute(on_type, on_reference),
            "",
            "",
            &["dead-annotation"],
        );
    }
    // Queries ignore this prefix, but bulk load may have stripped it.
    let prefixed = attribute("sql:id-prefix='P'", "");
    assert_attribute(&prefixed, "", "", &["dead-annotation", "write-behaviour"]);
    let misspelled = attribute("dt:type='date'", "").replace("com:datatypes", "com:xml:datatypes");
    assert_attribute(&misspelled, "", "", &["near-miss-namespace"]);
    let other_dialect = attribute(
        "",
        "xmlns:m='urn:schemas-microsoft-com:mapping-schema' m:field='x'",
    );
    assert_attribute(&other_dialect, "", "", &["near-miss-namespace"]);
}

#[test]
fn defaults_are_kept_where_xsd_allows_them() {
    let required = attribute("default='a'", "required='yes'");
    assert_attribute(&required, "", r#" default="a""#, &[]);
    let (for_validators, _) = converted(&required, "--profile validation");
    assert!(
        for_validators.contains(r#"name="c" fixed="a""#),
        "{for_validators}"
    );
    assert_attribute(&attribute("default=''", ""), "", r#" default="""#, &[]);
    assert_attribute(
        &attribute("default='a'", "default='b&#9;c'"),
        "",
        r#" default="b&#9;c""#,
        &[],
    );
    let prefixed = attribute(
        "dt:type='idref' sql:id-prefix='P' default='a' required='yes'",
        "",
    );
    assert_attribute(
        &prefixed,
        "",
        r#" type="xsd:IDREF" default="a" sql:prefix="P""#,
        &[],
    );
    let wrong = attribute("dt:type='i1' default='300'", "");
    assert_attribute(
        &wrong,
        "",
        r#" type="xsd:byte""#,
        &["default-changed", "write-behaviour"],
    );
}

#[test]
fn a_second_id_becomes_a_token_with_the_same_sql() {
    let ids = "<AttributeType name='b' dt:type='id'/><AttributeType name='c' dt:type='id' sql:id-prefix='P'/>";
    let schema = table(&format!("{ids}<attribute type='b'/><attribute type='c'/>"));
    assert_attribute(
        &schema,
        "",
        r#" type="xsd:NMTOKEN" sql:prefix="P""#,
        &["second-id", "type-changed"],
    );
}

#[test]
fn a_bare_type_with_a_field_becomes_a_simple_element() {
    let schema = xdr(
        "<ElementType name='City'/><ElementType name='T'><element type='City' sql:field='Town'/></ElementType>",
    );
    let (xsd, found) = converted(&schema, "");
    assert!(
        xsd.contains(
            r#"<xsd:element name="City" type="xsd:string" minOccurs="0" sql:field="Town"/>"#
        ),
        "{xsd}"
    );
    assert!(
        xsd.contains(r#"<xsd:element name="T" type="TType" sql:relation="T"/>"#),
        "{xsd}"
    );
    assert_eq!(found, ["view-retyped"]);
}

#[test]
fn all_faults_of_a_file_are_reported_in_one_run() {
    let schema = xdr("<ElementType name='A' sql:relation=''>
        <element type='Nothing'/>
        <element type='A'><sql:relationship key-relation='A' key='a b' foreign-relation='A' foreign-key='c'/></element>
        <ElementType name='Inner'/>
        <AttributeType name='c' dt:type='integer'/>
        <attribute/>
        </ElementType><ElementType name='A'/>");
    let site = Site::new().with("s.xdr", schema);
    let report = site.report("convert s.xdr --out out", 1);
    let found: Vec<_> = findings(&report)
        .iter()
        .map(|f| (f["line"].as_u64().unwrap(), f["rule"].as_str().unwrap()))
        .collect();
    let expected = [
        (2, "invalid-value"),
        (3, "dangling-reference"),
        (4, "invalid-relationship"),
        (5, "misplaced-element"),
        (6, "invalid-value"),
        (7, "missing-attribute"),
        (8, "duplicate-definition"),
    ];
    assert_eq!(found, expected);
    assert!(!site.path("out").exists());
}

#[test]
fn repair_drops_what_does_not_resolve() {
    let schema = table(
        "<AttributeType name='c'/><attribute type='c'/><attribute type='d'/><element type='E'/>",
    );
    assert_attribute(
        &schema,
        "--repair",
        "",
        &["reference-dropped", "reference-dropped"],
    );
}

#[test]
fn a_faulty_join_is_carried_over_and_refuses_only_its_queries() {
    let join =
        "<sql:relationship key-relation='Other' key='k' foreign-relation='U' foreign-key='k'/>";
    let members = format!(
        "<element type='N'/><AttributeType name='c'/><attribute type='c' sql:relation='U'>{join}</attribute>"
    );
    let site = Site::new().with(
        "s.xdr",
        table(&members).replace(
            "</Schema>",
            "<ElementType name='N' dt:type='i4' content='textOnly'/></Schema>",
        ),
    );
    assert_eq!(
        rules(&site.report("convert s.xdr --out out", 0)),
        ["join-mismatch"]
    );
    for schema in ["s.xdr", "out/s.xsd"] {
        site.run(&format!("sql {schema} /T/N")).exits(0);
        assert!(
            site.run(&format!("sql {schema} /T"))
                .exits(1)
                .stderr
                .contains("starts at Other")
        );
    }
}

#[test]
fn elements_of_one_name_in_a_type_get_one_type() {
    let listing = |content: &str, second: &str| {
        Site::new().with("s.xdr", xdr(&format!(
            "<ElementType name='Seed'><element type='Size' sql:field='a' sql:datatype='int'/><element type='Size' {second}/>
             </ElementType><ElementType name='Size' {content}/>"
        )))
    };
    let types = |second: &str| {
        let site = listing("content='textOnly'", second);
        site.run("convert s.xdr --out out").exits(0);
        ["int", "string"].map(|name| {
            site.read("out/s.xsd")
                .matches(&format!("type=\"xsd:{name}\""))
                .count()
        })
    };
    assert_eq!(types("sql:field='b' sql:datatype='int'"), [2, 0]);
    assert_eq!(types("sql:field='b' sql:datatype='money'"), [0, 2]);

    let site = listing("", "");
    assert!(rules(&site.report("convert s.xdr --out out", 1)).contains(&"invalid-content-model"));
    assert!(!site.path("out/s.xsd").exists());
}

#[test]
fn notes_on_a_datatype_are_kept() {
    let datatype = "<datatype dt:type='i4' xmlns:o='urn:o' o:unit='g'><!-- net --></datatype>";
    let (xsd, _) = converted(
        &table(&format!(
            "<AttributeType name='c'>{datatype}</AttributeType><attribute type='c'/>"
        )),
        "",
    );
    assert!(
        xsd.contains("o:unit=\"g\"") && xsd.contains("<!-- net -->"),
        "{xsd}"
    );
}

#[test]
fn an_attribute_named_xmlns_is_never_declared() {
    let schema = table("<AttributeType name='xmlns'/><attribute type='xmlns'/>");
    assert_eq!(
        rules(
            &Site::new()
                .with("s.xdr", &schema)
                .report("convert s.xdr --out out", 1)
        ),
        ["invalid-value"]
    );
    let (xsd, found) = converted(
        &schema.replace(" sql:relation='T'", ""),
        "--profile validation",
    );
    assert!(
        !xsd.contains("name=\"xmlns\"") && found.contains(&"lenient-reading".into()),
        "{xsd}"
    );
}

#[test]
fn an_element_listed_twice_alike_is_an_assumption() {
    let schema = table("<element type='c'/><element type='c'/>").replace(
        "</Schema>",
        "<ElementType name='c' dt:type='i4' content='textOnly'/></Schema>",
    );
    assert_eq!(converted(&schema, "").1, ["assumption"]);
}

#[test]
fn a_command_that_can_write_nothing_is_wrong() {
    let site = Site::new()
        .with("s.xdr", xdr("<ElementType name='Lot'/>"))
        .with("taken", "");
    site.run("convert s.xdr --out s.xsd --exclude *.xdr")
        .exits(2);
    site.run("convert s.xdr --out taken/new").exits(2);
    site.run("convert s.xdr --out taken/s.xsd").exits(2);
}

#[test]
fn an_inline_schema_keeps_its_id_and_gains_none() {
    let query = "<sql:xpath-query mapping-schema='#x'>/A</sql:xpath-query>";
    let other = "<sql:query>SELECT 1 FOR XML RAW</sql:query>";
    for (attributes, request) in [
        ("id='x'", query),
        ("id='x' name='y'", query),
        ("name='y'", other),
    ] {
        let template = format!(
            "<r xmlns:sql='urn:schemas-microsoft-com:xml-sql'>\
             <Schema xmlns='urn:schemas-microsoft-com:xml-data' sql:is-mapping-schema='1' {attributes}>\
             <ElementType name='A' sql:relation='A'><AttributeType name='i'/><attribute type='i'/>\
             </ElementType></Schema>{request}</r>"
        );
        let site = Site::new().with("old/t.xml", template);
        site.run("convert old --out new").exits(0);
        site.run("verify old new").exits(0);
    }
}

#[test]
fn an_inline_id_that_xsd_forbids_fails_convert_as_it_fails_verify() {
    let template = "<r xmlns:sql='urn:schemas-microsoft-com:xml-sql'>\
         <Schema xmlns='urn:schemas-microsoft-com:xml-data' sql:is-mapping-schema='1' sql:id='1a'>\
         <ElementType name='A' sql:relation='A'><AttributeType name='i'/><attribute type='i'/>\
         </ElementType></Schema><sql:xpath-query mapping-schema='#1a'>/A</sql:xpath-query></r>";
    let site = Site::new().with("old/t.xml", template);
    for command in ["convert old --out new", "verify old new"] {
        let run = site.run(command).exits(1);
        assert!(run.stdout.contains("error[invalid-xsd]"), "{}", run.stdout);
    }
}

#[test]
fn a_changed_template_is_not_counted_as_an_inline_schema() {
    let template = |table: &str| {
        format!(
            "<r xmlns:sql='urn:schemas-microsoft-com:xml-sql'>\
             <sql:query>SELECT a FROM {table} FOR XML RAW</sql:query></r>"
        )
    };
    let site = Site::new()
        .with("old/t.xml", template("Seeds"))
        .with("new/t.xml", template("Growers"));
    let run = site.run("verify old new").exits(1);
    assert!(!run.stdout.contains("inline schema"), "{}", run.stdout);
}
