//! Each way in which XSD can state a mapping is read.

use super::*;

/// Each way of writing must verify, and must stop verifying when `Cells` maps another column.
#[track_caller]
fn assert_read(site: impl Fn(&dyn Fn(&str) -> String) -> Site, old: &str, new: &str) {
    let report = compare_in(site(&|text| text.into()), old, new, &[]);
    assert_eq!(
        report.verdict,
        Some(Verdict::Identical),
        "{new}\n{:?}",
        report.findings
    );
    let spoil = |text: &str| text.replace("'Cells' ", "'Cells' sql:field='Combs' ");
    let report = compare_in(site(&spoil), old, &spoil(new), &[]);
    let errors: Vec<_> = report
        .findings
        .iter()
        .filter(|finding| finding.level == Level::Error)
        .collect();
    assert!(
        matches!(errors[..], [only] if only.message.contains("maps the column Combs")),
        "{new}\n{errors:?}"
    );
}

const CELLS: &str = "<xsd:attribute name='Cells' type='xsd:int'/>";

fn frame_type(body: &str) -> String {
    format!("<xsd:complexType name='FrameType'>{body}</xsd:complexType>")
}

fn in_namespace(schema: &str, uri: &str) -> String {
    let forms = "elementFormDefault='qualified' attributeFormDefault='qualified'";
    schema.replacen(
        "<xsd:schema",
        &format!("<xsd:schema xmlns='{uri}' targetNamespace='{uri}' {forms}"),
        1,
    )
}

fn qualified_xdr() -> String {
    xdr(OLD).replacen("<Schema", "<Schema sql:target-namespace='urn:bees'", 1)
}

#[test]
fn types_and_groups() {
    let derived = |how: &str, own: &str, base: &str| {
        frame_type(&format!(
            "<xsd:complexContent><xsd:{how} base='Base'>{own}</xsd:{how}></xsd:complexContent>"
        )) + &format!("<xsd:complexType name='Base'>{base}</xsd:complexType>")
    };
    let more = "<xsd:all><xsd:element name='Wax' type='xsd:int' minOccurs='0'/></xsd:all><xsd:attribute name='Age'/>";
    for declarations in [
        derived("extension", "", CELLS),
        derived("extension", CELLS, ""),
        derived(
            "extension",
            "<xsd:attribute name=\"Cells\" use='prohibited'/>",
            CELLS,
        ),
        derived(
            "restriction",
            "<xsd:attribute name='Age' use='prohibited'/>",
            &format!("{more}{CELLS}"),
        ),
        derived(
            "restriction",
            CELLS,
            "<xsd:attribute name='Cells' type='xsd:decimal'/>",
        ),
        frame_type("<xsd:attribute ref='Cells'/>") + CELLS,
        frame_type("<xsd:attributeGroup ref='G'/>")
            + &format!("<xsd:attributeGroup name='G'>{CELLS}</xsd:attributeGroup>"),
        frame_type("<xsd:attribute name='Cells' type='Count'/>")
            + "<xsd:simpleType name='Count'><xsd:restriction base='xsd:int'/></xsd:simpleType>",
        frame_type(
            "<xsd:attribute name='Cells' >
               <xsd:simpleType><xsd:restriction base='xsd:short'/></xsd:simpleType>
             </xsd:attribute>",
        ),
    ] {
        assert_read(
            |_| Site::new(),
            &xdr(OLD),
            &xsd(&edit(NEW, &[(FRAME_TYPE, &declarations)])),
        );
    }
}

#[test]
fn particles_and_relationships() {
    let reference = r#"<xsd:element ref="Frame" sql:relationship="Holds"/>"#;
    let sequence = &format!("<xsd:sequence>{reference}</xsd:sequence>");
    let local = |joins: &str, body: &str| {
        format!(
            "<xsd:all><xsd:element name='Frame' type='FrameType' {joins}>{body}</xsd:element></xsd:all>"
        )
    };
    let no_parent = "<xsd:annotation><xsd:appinfo>
          <sql:relationship parent-key='No' child='Frames' child-key='HiveNo'/>
        </xsd:appinfo></xsd:annotation>";
    let group = format!("<xsd:group name='G'><xsd:choice>{reference}</xsd:choice></xsd:group>");
    for particle in [
        format!("<xsd:choice maxOccurs='unbounded'>{sequence}</xsd:choice>"),
        format!("<xsd:sequence>{sequence}{reference}</xsd:sequence>"),
        "<xsd:group ref='G'/>".into(),
        local("sql:relationship='Holds'", ""),
        local("sql:relation='Frames'", no_parent),
    ] {
        let new = edit(
            NEW,
            &[
                (sequence, &particle),
                (FRAME_TYPE, &(frame_type(CELLS) + &group)),
            ],
        );
        assert_read(|_| Site::new(), &xdr(OLD), &xsd(&new));
    }
}

#[test]
fn simple_content_is_a_column_with_attributes() {
    let old = "<ElementType name='Frame'><element type='Wax'/></ElementType>
        <ElementType name='Wax' content='textOnly' dt:type='date'>
          <AttributeType name='Cells' dt:type='int'/><attribute type='Cells'/>
        </ElementType>";
    let new = format!(
        "<xsd:element name='Frame'><xsd:complexType><xsd:sequence><xsd:element name='Wax'><xsd:complexType>
           <xsd:simpleContent><xsd:extension base='xsd:date'>{CELLS}</xsd:extension></xsd:simpleContent>
         </xsd:complexType></xsd:element></xsd:sequence></xsd:complexType></xsd:element>"
    );
    assert_read(|_| Site::new(), &xdr(old), &xsd(&new));
}

#[test]
fn an_include_is_followed_and_a_chameleon_takes_the_namespace() {
    let new = xsd(&format!(
        "<xsd:include schemaLocation='parts/frame.xsd'/>{}",
        edit(NEW, &[(FRAME_TYPE, "")])
    ));
    let part = xsd(&frame_type(CELLS));
    assert_read(
        |edit| Site::new().with("parts/frame.xsd", edit(&part)),
        &xdr(OLD),
        &new,
    );

    let new = in_namespace(&new, "urn:bees");
    let chameleon = part.replacen(
        "<xsd:schema",
        "<xsd:schema attributeFormDefault='qualified'",
        1,
    );
    for part in [chameleon, in_namespace(&part, "urn:bees")] {
        assert_read(
            |edit| Site::new().with("parts/frame.xsd", edit(&part)),
            &qualified_xdr(),
            &new,
        );
    }
}

#[test]
fn an_import_is_followed() {
    let own = edit(
        NEW,
        &[
            (FRAME_TYPE, ""),
            (
                r#"type="FrameType""#,
                "xmlns:p='urn:parts' type='p:FrameType'",
            ),
        ],
    );
    let new = xsd(&format!(
        "<xsd:import namespace='urn:parts' schemaLocation='frame.xsd'/>{own}"
    ));
    let part = xsd(&frame_type(CELLS)).replacen(
        "<xsd:schema",
        "<xsd:schema targetNamespace='urn:parts'",
        1,
    );
    assert_read(
        |edit| Site::new().with("frame.xsd", edit(&part)),
        &xdr(OLD),
        &new,
    );
}

#[test]
fn the_form_decides_the_namespace_of_a_local_name() {
    let new = in_namespace(&xsd(NEW), "urn:bees");
    let differences = |new: &str| {
        let findings = compare(&qualified_xdr(), new).findings.into_iter();
        let different = findings.filter(|finding| finding.rule == "view-different");
        different
            .map(|finding| format!("{} [{}]", finding.message, finding.xpath.unwrap()))
            .collect::<Vec<_>>()
    };
    assert_eq!(differences(&new), [""; 0]);
    assert_eq!(
        differences(&edit(
            &new,
            &[(r#"name="Cells""#, "name='Cells' form='unqualified'")]
        )),
        ["Frame/@Cells is now in no namespace, not in urn:bees [/tns:Frame]"]
    );
    assert_eq!(
        differences(&edit(&new, &[(" attributeFormDefault='qualified'", "")])),
        [
            "Hive/@No is now in no namespace, not in urn:bees. The same applies to Hive/@Weight, Hive/@Keeper, Hive/@Site \
          and Frame/@Cells [/tns:Hive]"
        ]
    );
}

#[test]
fn a_slip_that_a_processor_refuses_never_passes() {
    let list = "><xsd:simpleType><xsd:list itemType='xsd:int'/></xsd:simpleType></xsd:attribute>";
    for body in [
        format!("{CELLS}<xsd:sequence/>"),
        format!("{CELLS}<attribute name='a'/>"),
        CELLS.replace("/>", " field='a'/>"),
        CELLS.replace("/>", list),
    ] {
        let report = edited(&[(FRAME_TYPE, &frame_type(&body))], &[]);
        let is_refusal =
            |finding: &Finding| finding.rule == "invalid-xsd" && finding.level == Level::Error;
        assert!(report.findings.iter().any(is_refusal), "{body}");
        assert!(
            report.coverage.is_some(),
            "the views are still compared: {body}"
        );
    }
}

#[test]
fn a_key_that_repeats_a_column_sorts_alike() {
    assert_says(
        &edited(&[("key-fields=\"No\"", "key-fields=\"No No\"")], &[]),
        Verdict::Identical,
        &[],
    );
}
