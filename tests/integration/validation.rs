//! The `validation` profile, through the library. `.ci/validation/run` has real validators judge
//! its output.

use std::fs;

use xdr2xsd::{Level, Options, Profile, Report, Verdict};

/// Converts schemas, given as names and contents, and gives the first one's XSD without its layout.
fn convert(files: &[(&str, &str)], profile: Profile) -> (String, Report) {
    let input = tempfile::tempdir().unwrap();
    let out = tempfile::tempdir().unwrap();
    for (name, body) in files {
        let mut schema = crate::common::xdr(body);
        if !body.contains("sql:") {
            schema = schema.replace(" xmlns:sql=\"urn:schemas-microsoft-com:xml-sql\"", "");
        }
        fs::write(input.path().join(format!("{name}.xdr")), schema).unwrap();
    }
    let mut options = Options::default();
    options.profile = profile;
    let report = xdr2xsd::convert(&[input.path()], out.path(), &options).unwrap();
    assert_passes(&report);
    // Verifying compiles each XSD.
    let verified = xdr2xsd::verify(input.path(), out.path(), &options).unwrap();
    assert_passes(&verified);
    let xsd = fs::read_to_string(out.path().join(format!("{}.xsd", files[0].0))).unwrap();
    let unindented: String = xsd.lines().map(str::trim).collect();
    (unindented.replace("xsd:", "").replace('"', "'"), report)
}

#[track_caller]
fn assert_passes(report: &Report) {
    let error = report.findings().find(|found| found.level == Level::Error);
    assert!(error.is_none(), "{error:#?}");
}

/// The XSD of one schema, and its findings about validation as `stricter: message`.
fn validation(body: &str) -> (String, Vec<String>) {
    let (xsd, report) = convert(&[("s", body)], Profile::Validation);
    (xsd, departures(&report))
}

fn departures(report: &Report) -> Vec<String> {
    let mut departures = Vec::new();
    for found in report.findings() {
        if let Some(direction) = found.rule.strip_prefix("validation-") {
            departures.push(format!("{direction}: {}", found.message));
        }
    }
    departures
}

fn empty_types(names: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    names
        .into_iter()
        .map(|name| format!("<ElementType name='{name}' content='empty'/>"))
        .collect()
}

#[track_caller]
fn assert_holds(xsd: &str, parts: &[&str]) {
    for part in parts {
        assert!(xsd.contains(part), "{part} is not in {xsd}");
    }
}

#[track_caller]
fn assert_departures(found: &[String], starts: &[&str]) {
    let listed = starts
        .iter()
        .all(|start| found.iter().any(|found| found.starts_with(start)));
    assert!(listed && found.len() == starts.len(), "{found:#?}");
}

#[test]
fn a_closed_schema_converts_exactly_and_gains_no_annotation() {
    let (xsd, found) = validation(
        "<ElementType name='r' order='one' model='closed'><element type='r' maxOccurs='*'/><element type='n'/>
         </ElementType><ElementType name='n' dt:type='number' dt:maxLength='3'/>",
    );
    assert_holds(
        &xsd,
        &[
            "<choice><element ref='r' maxOccurs='unbounded'/><element ref='n'/></choice>",
            "<element name='n' type='nValue'/>",
            r"<restriction base='dt.number'><pattern value='\s*[\s\S]{0,3}\s*'/>",
        ],
    );
    assert!(!xsd.contains("sql"), "{xsd}");
    assert_departures(&found, &[]);
}

#[test]
fn rewriting_loses_no_note() {
    for (model, padding) in [("closed", 0), ("open", 0), ("open", 20)] {
        let (xsd, _) = validation(&format!(
            "{}<ElementType name='r' model='{model}' order='many' content='eltOnly'>
               <!--one--><element type='a--b' my:two='2' xmlns:my='urn:example'/>
               <!--three--><group order='seq'><description>four</description>
                 <element type='a--b'><description>five</description></element><!--six--></group>
             </ElementType>",
            empty_types(
                (0..padding)
                    .map(|at| format!("p{at}"))
                    .chain(["a--b".into()])
            )
        ));
        for note in [
            "<!--one-->",
            "my:two='2'",
            "<!--three-->",
            ">four<",
            ">five<",
            "<!--six-->",
        ] {
            assert_eq!(xsd.matches(note).count(), 1, "{note} in {xsd}");
        }
        roxmltree::Document::parse(&xsd).unwrap();
    }
}

#[test]
fn a_large_open_schema_keeps_its_listed_models_and_reports_once() {
    let one = |at| {
        format!(
            "<ElementType name='e{at}' content='eltOnly'><element type='e0' minOccurs='0'/></ElementType>"
        )
    };
    let (xsd, found) = validation(&(0..100).map(one).collect::<String>());
    assert_holds(
        &xsd,
        &["<group name='e7Content'><sequence><element ref='e0' minOccurs='0'/></sequence></group>"],
    );
    assert_eq!(xsd.matches("<element ref=").count(), 100);
    assert_departures(
        &found,
        &["looser: e0, e1, e2, e3, e4 and 95 more: inside a foreign element"],
    );
}

#[test]
fn each_difference_has_its_finding() {
    let attribute = |facets: &str| {
        format!(
            "<ElementType name='r' model='closed'><AttributeType name='x' {facets}/><attribute type='x'/></ElementType>"
        )
    };
    let choice = "<group order='one'><element type='a'/><element type='b'/></group>";
    let unruly = format!(
        "{}<ElementType name='r' model='closed' order='seq'><group maxOccurs='*' minOccurs='0'>{choice}</group>
         <element type='a'/>{choice}</ElementType>",
        empty_types(["a", "b"])
    );
    let pairs = format!(
        "{}<ElementType name='r' order='seq'><group minOccurs='0'><element type='p0'/><element type='p1'/></group>
         </ElementType>",
        empty_types((0..20).map(|at| format!("p{at}")))
    );
    let two_ids = "<AttributeType name='i' dt:type='id'/><AttributeType name='j' dt:type='id'/>
        <ElementType name='r' model='closed'><attribute type='i'/><attribute type='j'/></ElementType>";
    for (body, expected) in [
        (
            attribute("required='yes' default='1'"),
            &["stricter: @x: XDR accepts an empty value"][..],
        ),
        (
            attribute("dt:type='bin.hex' dt:maxLength='8000'"),
            &["looser: @x: XDR limits the characters"],
        ),
        (
            attribute("dt:type='r8' dt:maxLength='3' default='1'"),
            &["looser: @x: XDR limits the characters"],
        ),
        (
            attribute("dt:type='nmtokens' dt:maxLength='9'"),
            &["looser: @x: the XSD counts a run of blanks"],
        ),
        (
            attribute("dt:type='uri'"),
            &["looser: @x: the XSD accepts a URI"],
        ),
        (
            two_ids.into(),
            &[
                "looser: @j: XSD allows one ID",
                "stricter: @j: XSD allows one ID",
            ],
        ),
        (
            unruly,
            &["looser: r: the content model has no unambiguous form"],
        ),
        (
            pairs,
            &[
                "stricter: r: the open model allows any declared",
                "looser: r: inside a foreign",
            ],
        ),
    ] {
        assert_departures(&validation(&body).1, expected);
    }
}

#[test]
fn a_link_becomes_an_import_that_no_wildcard_competes_with() {
    let note = "<ElementType name='r' order='seq' xmlns:a='x-schema:address.xdr'>
        <group minOccurs='0'><element type='a:town'/><element type='a:town'/></group></ElementType>";
    let (xsd, report) = convert(
        &[("note", note), ("address", &empty_types(["town"]))],
        Profile::Validation,
    );
    assert_holds(
        &xsd,
        &[
            "<import namespace='x-schema:address.xdr' schemaLocation='address.xsd'/>",
            "ref='a:town'",
        ],
    );
    assert!(!xsd.contains("<any "), "{xsd}");
    assert!(
        departures(&report)
            .iter()
            .any(|found| found.starts_with("stricter: r: the open model allows foreign"))
    );
}

#[test]
fn the_child_rows_of_a_hierarchical_rowset_have_their_type() {
    let rowset = "<xml xmlns:s='uuid:BDC6E3F0-6DA3-11d1-A2A3-00AA00C14882' xmlns:rs='urn:schemas-microsoft-com:rowset'>
        <s:Schema id='Rows'><s:ElementType name='row' content='eltOnly'><s:AttributeType name='Bed'/>
          <s:ElementType name='Plants' content='eltOnly'><s:AttributeType name='Kind'/></s:ElementType>
        </s:ElementType></s:Schema><rs:data/></xml>";
    let site = crate::common::Site::new().with("in/beds.xml", rowset);
    site.run("convert in --out out").exits(0);
    site.run("verify in out").exits(0);
    let xsd = site.read("out/beds.xsd").replace('"', "'");
    let local = "<xsd:element name='Plants' type='PlantsType' form='unqualified' minOccurs='0' maxOccurs='unbounded'/>";
    assert_holds(&xsd, &[local]);
    assert_eq!(xsd.matches("name='Plants'").count(), 1, "{xsd}");
}

#[test]
fn a_type_of_a_namespace_without_a_schema_becomes_a_wildcard() {
    let (xsd, found) = validation(
        "<ElementType name='a' content='empty'/>
         <ElementType name='r' model='closed' order='seq' xmlns:o='urn:other'>
           <element type='o:first'/><element type='a'/><attribute type='o:mark'/></ElementType>",
    );
    assert_holds(
        &xsd,
        &[
            "<element ref='a'/><any namespace='urn:other' processContents='lax'/>",
            "<anyAttribute namespace='urn:other'",
        ],
    );
    assert_departures(&found, &["looser: r: it refers to types of a namespace"]);
}

#[test]
fn a_mapping_verifies_as_under_sqlxml() {
    let body = "<ElementType name='Seed' sql:relation='Seeds' content='eltOnly'>
          <element type='Name'/><group order='one' minOccurs='0'><element type='Sown'/><element type='Days'/></group>
        </ElementType>
        <ElementType name='Name' dt:type='string'/><ElementType name='Days' dt:type='i2'/>
        <ElementType name='Sown' dt:type='dateTime' sql:field='SownOn'/>";
    let (xsd, report) = convert(&[("s", body)], Profile::Validation);
    let (_, under_sqlxml) = convert(&[("s", body)], Profile::Sqlxml);
    assert_eq!(report.files[0].verdict, Some(Verdict::Identical));
    assert_eq!(under_sqlxml.files[0].verdict, Some(Verdict::Identical));
    assert_holds(
        &xsd,
        &["<choice minOccurs='0'><element name='Sown' type='dateTime' sql:field='SownOn'/>"],
    );
    assert!(
        departures(&report)
            .iter()
            .any(|found| found.starts_with("stricter: Sown: XDR accepts a date without"))
    );
    assert_departures(&departures(&under_sqlxml), &[]);
}

fn pick<'a>(random: &mut fastrand::Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn random_particles(random: &mut fastrand::Rng, depth: usize) -> String {
    let mut particles = String::new();
    for _ in 0..random.usize(1..4) {
        let occurs = pick(
            random,
            &[
                "",
                "minOccurs='0'",
                "maxOccurs='*'",
                "minOccurs='0' maxOccurs='*'",
            ],
        );
        if depth > 0 && random.u8(..3) == 0 {
            let order = pick(random, &["seq", "one"]);
            let inner = random_particles(random, depth - 1);
            particles += &format!("<group order='{order}' {occurs}>{inner}</group>");
        } else {
            let name = pick(random, &["a", "b", "c", "r"]);
            particles += &format!("<element type='{name}' {occurs}/>");
        }
    }
    particles
}

fn random_attribute(random: &mut fastrand::Rng, name: &str) -> String {
    let types = "string int ui1 r4 fixed.14.4 boolean date dateTime time uuid uri char bin.hex bin.base64 id nmtokens";
    let datatype = match random.u8(..8) {
        0 => String::new(),
        1 => "dt:type='enumeration' dt:values='1 ab'".into(),
        _ => format!(
            "dt:type='{}'",
            random.choice(Vec::from_iter(types.split(' '))).unwrap()
        ),
    };
    let length = pick(random, &["", "", "dt:maxLength='2'", "dt:minLength='2'"]);
    let required = pick(random, &["", "required='yes'"]);
    let default = pick(
        random,
        &[
            "",
            "1",
            " 1 ",
            "-1",
            "ab",
            "AB12",
            "1 ab",
            "2001-02-03",
            "04:05:06",
            "😀",
        ],
    );
    format!(
        "<AttributeType name='{name}' {datatype} {length} {required} default='{default}'/><attribute type='{name}'/>"
    )
}

/// `convert` has each XSD compiled.
#[test]
fn random_models_and_defaults_give_an_xsd_that_compiles() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut schemas = Vec::new();
    for number in 0..60 {
        let model = pick(&mut random, &["open", "closed"]);
        let order = pick(&mut random, &["seq", "one"]);
        let particles = random_particles(&mut random, 2);
        let attributes = ["w", "x", "y", "z"]
            .map(|name| random_attribute(&mut random, name))
            .concat();
        let body = format!(
            "{}<ElementType name='r' model='{model}' order='{order}' content='eltOnly'>{particles}{attributes}</ElementType>",
            empty_types(["a", "b", "c"])
        );
        schemas.push((format!("s{number}"), body));
    }
    let files: Vec<_> = schemas
        .iter()
        .map(|(name, body)| (name.as_str(), body.as_str()))
        .collect();
    for profile in [Profile::Validation, Profile::Sqlxml] {
        convert(&files, profile);
    }
}
