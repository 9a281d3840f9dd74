//! What `shred` makes of bulk-load data, updategrams and DiffGrams.

use crate::common::{Run, Site, xdr, xsd};
use serde_json::Value as Json;

pub const UPDG: &str = "xmlns:u='urn:schemas-microsoft-com:xml-updategram'";
const JOINS: &str = "<xsd:annotation><xsd:appinfo>
  <sql:relationship name='sown' parent='Beds' parent-key='id' child='Plants' child-key='bed'/>
  <sql:relationship name='owned' parent='Beds' parent-key='owner' child='Owners' child-key='id' inverse='true'/>
  <sql:relationship name='tagged' parent='Beds' parent-key='id' child='Tags' child-key='bed'/>
  <sql:relationship name='uses' parent='Beds' parent-key='id' child='Uses' child-key='bed'/>
  <sql:relationship name='tool' parent='Uses' parent-key='tool' child='Tools' child-key='id' inverse='true'/>
</xsd:appinfo></xsd:annotation>";

/// A garden bed, with the attributes and annotations given.
pub fn beds(attributes: &str, annotations: &str) -> String {
    let row = |name: &str, joins: &str| {
        format!(
            "<xsd:element name='{name}' sql:relation='{name}s' sql:relationship='{joins}' sql:key-fields='id'><xsd:complexType>
               <xsd:attribute name='id'/><xsd:attribute name='name'/></xsd:complexType></xsd:element>"
        )
    };
    xsd(&format!(
        "{JOINS}<xsd:element name='Bed' sql:relation='Beds' sql:key-fields='id' {annotations}><xsd:complexType><xsd:sequence>
           <xsd:element name='Id' type='xsd:int' sql:field='id'/>
           <xsd:element name='Note' type='xsd:string' nillable='true'/>
           <xsd:element name='Plan' type='xsd:string' sql:datatype='xml'/>
           {}{}{}</xsd:sequence><xsd:attribute name='id'/>{attributes}</xsd:complexType></xsd:element>",
        row("Plant", "sown"),
        row("Owner", "owned"),
        row("Tool", "uses tool"),
    ))
}

pub fn run(schema: &str, input: impl AsRef<[u8]>, flags: &str) -> Run {
    let site = Site::new().with("s.xsd", schema).with("in.xml", input);
    site.write("tables.sql", "CREATE TABLE Beds (id int IDENTITY, owner int); CREATE TABLE Owners (id int IDENTITY, name text)");
    site.run(&format!("shred in.xml --schema s.xsd {flags}"))
}

/// Each operation in short: `insert Beds id=1`, with `where` and `as` for its match and capture.
pub fn brief(run: Run) -> Vec<String> {
    let cells = |row: &Json| -> String {
        let mut cells: Vec<_> = row.as_object().into_iter().flatten().collect();
        cells.sort_by_key(|(column, _)| *column);
        let text = |value: &Json| value.as_str().map_or(value.to_string(), str::to_owned);
        cells
            .iter()
            .map(|(column, value)| format!(" {column}={}", text(value)))
            .collect()
    };
    let line = |line: &str| {
        let operation: Json = serde_json::from_str(line).unwrap();
        let [action, table] = ["op", "table"].map(|field| operation[field].as_str().unwrap());
        let mut text = format!("{action} {table}{}", cells(&operation["values"]));
        if action != "insert" {
            text += &format!(" where{}", cells(&operation["match"]));
        }
        if let Some(name) = operation["captures"].as_str() {
            text += &format!(" as {name}");
        }
        text
    };
    run.exits(0).stdout.lines().map(line).collect()
}

#[track_caller]
pub fn written(schema: &str, input: &str) -> Vec<String> {
    brief(run(schema, input, "--format jsonl"))
}

pub fn sync(before: &str, after: &str) -> String {
    format!(
        "<r {UPDG}><u:sync u:nullvalue='NONE'><u:before>{before}</u:before><u:after>{after}</u:after></u:sync></r>"
    )
}

#[test]
fn a_child_takes_the_key_that_its_parent_has_so_far() {
    let input = "<Bed><Plant id='7'/><Id>1</Id><Plant id='8'/></Bed>";
    assert_eq!(
        written(&beds("", ""), input),
        [
            "insert Beds id=1",
            "insert Plants id=7",
            "insert Plants bed=1 id=8"
        ]
    );
}

#[test]
fn a_row_comes_before_those_that_refer_to_it() {
    let input = "<all><Plant id='7'/><Bed id='1'><Tool id='3'/><Owner id='2'/></Bed></all>";
    let expected = [
        "insert Owners id=2",
        "insert Beds id=1 owner=2",
        "insert Plants id=7",
        "insert Tools id=3",
        "insert Uses bed=1 tool=3",
    ];
    assert_eq!(written(&beds("", ""), input), expected);
}

#[test]
fn new_identities_reach_the_rows_that_refer_to_them() {
    let input = "<Bed id='40'><Plant id='7'/><Owner id='50' name='Ash'/></Bed>";
    let flags = "--new-identities --catalog tables.sql";
    assert_eq!(
        brief(run(
            &beds("", ""),
            input,
            &format!("{flags} --format jsonl")
        )),
        [
            "insert Owners name=Ash as 2",
            r#"insert Beds owner={"identity":"2"} as 1"#,
            r#"insert Plants bed={"identity":"1"} id=7"#
        ]
    );
    let kept = run(&beds("", ""), input, "--catalog tables.sql")
        .exits(0)
        .stdout;
    assert!(
        kept.contains("SET IDENTITY_INSERT Beds ON;\nINSERT INTO Beds"),
        "{kept}"
    );
    assert!(!kept.contains("IDENTITY_INSERT Plants"));
}

#[test]
fn types_convert_only_binary_guids_and_dates() {
    for (declared, given, sent) in [
        ("type='xsd:hexBinary'", "c0de", "0xC0DE"),
        ("type='xsd:base64Binary'", "DEAD BEEF", "0x0C4003044105"),
        ("sql:datatype='varbinary(8)'", "DEADBEEF", "DEADBEEF"),
        ("sql:datatype='uniqueidentifier'", "{0E98}", "0E98"),
        (
            "type='xsd:dateTime' sql:datatype='datetime'",
            "2024-03-09 14:30:00.12345+02:00",
            "2024-03-09T14:30:00.123",
        ),
        (
            "type='xsd:dateTime' sql:datatype='datetimeoffset'",
            "2024-03-09T14:30:00.12345Z",
            "2024-03-09T14:30:00.12345Z",
        ),
        (
            "type='xsd:time' sql:datatype='datetime'",
            "14:30",
            "14:30:00",
        ),
        ("type='xsd:dateTime'", "9 March", "9 March"),
        ("type='xsd:decimal'", "1.234567", "1.234567"),
        ("type='xsd:boolean'", "true", "true"),
        ("type='xsd:ID' sql:prefix='b-'", "b-4", "4"),
        ("default='x'", "", ""),
        ("", "a&#10;b\tc &lt;&amp;", "a\nb c <&"),
    ] {
        let schema = beds(&format!("<xsd:attribute name='v' {declared}/>"), "");
        assert_eq!(
            written(&schema, &format!("<Bed v='{given}'/>")),
            [format!("insert Beds v={sent}")],
            "{declared}"
        );
    }
}

#[test]
fn text_is_kept_but_for_pieces_of_white_space() {
    for (content, sent) in [
        (" a &amp; &lt; ", " a & < "),
        ("<![CDATA[<NY>]]> ", "<NY>"),
        ("&#32;", " "),
        ("<![CDATA[ ]]>", " "),
        ("a\r\nb<!-- c -->d", "a\nbd"),
    ] {
        let input = format!("<Bed><Note>{content}</Note></Bed>");
        for input in [sync("", &input), input] {
            let expected = format!("insert Beds Note={sent}");
            assert_eq!(written(&beds("", ""), &input), [expected]);
        }
    }
    let preserved =
        "<Bed xml:space='preserve'> <Note> </Note> <Id xml:space='default'>1<!---->  </Id></Bed>";
    for input in [&sync("", preserved), preserved] {
        let loaded = run(&beds("", ""), input, "--format jsonl");
        assert_eq!(loaded.stderr, "");
        assert_eq!(brief(loaded), ["insert Beds Note=  id=1"]);
    }
}

#[test]
fn the_unconsumed_attributes_of_an_inner_element_overflow_in_one_tag() {
    let schema = beds("", "sql:overflow-field='rest'");
    let bed = "<Bed><Note a='1' b='2'>n</Note></Bed>";
    for input in [bed.to_owned(), sync("", bed)] {
        let operations = written(&schema, &input);
        assert_eq!(operations[0].matches("<Note").count(), 1, "{operations:?}");
        assert!(operations[0].contains(" a='1' b='2'/>"), "{operations:?}");
    }
}

#[test]
fn markup_keeps_its_namespaces_in_an_xml_or_overflow_column() {
    let schema = beds("", "sql:overflow-field='rest'");
    let bed =
        "<Bed xmlns:g='urn:g' g:size='2'><Plan>a<g:b c='&lt;'>d</g:b></Plan><g:Odd>e</g:Odd></Bed>";
    for input in [bed.to_owned(), sync("", bed)] {
        let line = run(&schema, input, "--format jsonl").exits(0).stdout;
        let values = &serde_json::from_str::<Json>(&line).unwrap()["values"];
        let plan = format!("<r>{}</r>", values["Plan"].as_str().unwrap());
        let plan = roxmltree::Document::parse(&plan).unwrap();
        let inner = plan
            .descendants()
            .find(|node| node.has_tag_name(("urn:g", "b")))
            .unwrap();
        assert_eq!((inner.attribute("c"), inner.text()), (Some("<"), Some("d")));
        let rest = roxmltree::Document::parse(values["rest"].as_str().unwrap()).unwrap();
        assert_eq!(rest.root_element().attribute(("urn:g", "size")), Some("2"));
        assert!(
            rest.root_element()
                .first_child()
                .unwrap()
                .has_tag_name(("urn:g", "Odd"))
        );
    }
}

#[test]
fn what_matches_nothing_is_counted() {
    let schema = beds("<xsd:attribute name='known' sql:mapped='false'/>", "");
    let input =
        "<all>\n<bed/>\n<Bed known='1' odd='2'>lost<Weed><Plant/></Weed><Weed/></Bed></all>";
    let told = run(&schema, input, "").exits(0).stderr;
    assert!(
        told.contains(
            "3 elements match nothing in the schema and are not loaded: Weed (2), bed (1)"
        ),
        "{told}"
    );
    assert!(
        told.contains("in.xml:2:1") && told.contains(": @odd (1)\n") && told.contains("in Bed (1)"),
        "{told}"
    );
}

#[test]
fn bad_data_gets_its_line_and_cause() {
    let schema = beds("<xsd:attribute name='v' type='xsd:hexBinary'/>", "");
    let deep = "<a>".repeat(1_001);
    for (line, place, cause) in [
        ("<Bed v='C0D'/>", "2:6", "needs hexadecimal"),
        ("<Bed id='1'><Id>2</Id></Bed>", "2:13", "second value"),
        ("<Bed></Plant>", "2:6", "</Plant> comes where </Bed> should"),
        ("<Bed id='1' id='2'/>", "2:13", "given twice"),
        ("<Bed id=1/>", "2:6", "not in quotes"),
        ("<Bed id='é<'/>", "2:11", "holds <"),
        ("<Bed id='1'v='2'/>", "2:12", "blank"),
        ("<g:Bed/>", "2:2", "prefix g"),
        ("<Bed>R&D </Bed>", "2:7", "starts no reference"),
        ("<Bed>&nbsp;</Bed>", "2:6", "&nbsp;"),
        ("<Bed>&#0;</Bed>", "2:6", "no character"),
        ("<Bed>\u{1}</Bed>", "2:6", "control character"),
        ("<Bed>1 < 2</Bed>", "2:9", "no XML name"),
        ("<Bed>", "2:6", "ends before"),
        ("id,name", "2:1", "outside every element"),
        (&deep, "2:3001", "nested more than 1000"),
    ] {
        let refused = run(&schema, format!("<Bed/>\r\n{line}"), "").exits(1);
        assert!(
            refused.stderr.contains(cause) && refused.stderr.contains(&format!("in.xml:{place}")),
            "{line}: {}",
            refused.stderr
        );
        assert_eq!(refused.stdout, "");
    }
}

#[test]
fn data_is_read_in_the_encodings_of_schemas() {
    let utf16: Vec<u8> = "\u{FEFF}<Bed id='é'/>"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let declared = b"<?xml version='1.0' encoding='ISO-8859-1'?><Bed id='\xE9'/>";
    for bytes in [
        &utf16[..],
        declared,
        b"<Bed id='\xE9'/>",
        "\u{FEFF}<Bed id='é'/>".as_bytes(),
    ] {
        assert_eq!(
            brief(run(&beds("", ""), bytes, "--format jsonl")),
            ["insert Beds id=é"]
        );
    }
}

#[test]
fn a_large_load_is_cut_into_guarded_batches_and_rolled_back_if_its_end_is_bad() {
    let name = "x".repeat(900);
    let records: String = (0..6_000)
        .map(|id| format!("<Bed id='{id}'><Plant name='{name}'/></Bed>"))
        .collect();
    let script = run(&beds("", ""), &records, "").exits(0).stdout;
    let statements = script.split("INSERT INTO ").skip(1);
    let rows: Vec<_> = statements
        .map(|statement| statement.matches("\n    (").count())
        .collect();
    assert_eq!(
        (rows.iter().sum::<usize>(), rows.iter().max()),
        (12_000, Some(&1_000))
    );
    let batches: Vec<_> = script.trim_end_matches("GO\n").split("\nGO\n").collect();
    assert!(batches.len() > 10 && batches.iter().all(|batch| batch.len() < 1 << 20));
    assert!(
        batches[1..]
            .iter()
            .all(|batch| batch.starts_with("IF @@ERROR <> 0"))
    );
    assert_eq!(script.matches("COMMIT").count(), 1);

    // A bed may refer to an owner who comes later, so nothing is printed until the data ends.
    let records = records + "<Bed>";
    assert_eq!(run(&beds("", ""), &records, "").exits(1).stdout, "");
    let without_inverse = beds("", "").replace("inverse='true'", "");
    let cut = run(&without_inverse, records, "").exits(1).stdout;
    assert!(cut.contains("INSERT") && !cut.contains("COMMIT") && cut.contains("\nROLLBACK;\n"));
}

#[test]
fn rows_pair_by_id_or_key_and_only_what_changes_is_set() {
    let schema = beds("<xsd:attribute name='soil' default='loam'/>", "");
    let before =
        "<Bed id='1'><Plant id='7' name='dill'/><Plant id='8'/><Plant u:id='p' id='9'/></Bed>";
    let after = "<Bed id='1'><Plant u:id='p' id='10'/><Plant id='6'/><Plant id='7' name='NONE'/></Bed><Bed id='2'/>";
    let expected = [
        "delete Plants where bed=1 id=8",
        "update Plants id=10 where bed=1 id=9",
        "insert Plants bed=1 id=6",
        "update Plants name=null where bed=1 id=7 name=dill",
        "insert Beds id=2 soil=loam",
    ];
    assert_eq!(written(&schema, &sync(before, after)), expected);
}

#[test]
fn deletes_run_in_the_reverse_order_of_inserts() {
    let bed = "<Bed id='1'><Plant id='7'/><Owner id='2'/></Bed>";
    let schema = beds("", "");
    assert_eq!(
        written(&schema, &sync("", bed)),
        [
            "insert Owners id=2",
            "insert Beds id=1 owner=2",
            "insert Plants bed=1 id=7"
        ]
    );
    assert_eq!(
        written(&schema, &sync(bed, "")),
        [
            "delete Plants where bed=1 id=7",
            "delete Beds where id=1",
            "delete Owners where id=2"
        ]
    );
}

#[test]
fn a_list_is_a_set_of_rows_to_an_updategram_and_nothing_to_a_load() {
    let list = "<xsd:attribute name='tags' type='xsd:NMTOKENS' sql:prefix='t-' sql:relation='Tags' sql:field='tag' sql:relationship='tagged'/>";
    let schema = beds(list, "");
    let edit = sync(
        "<Bed id='1' tags='t-a t-b'/>",
        "<Bed id='1' tags='t-b t-c t-c'/>",
    );
    assert_eq!(
        written(&schema, &edit),
        ["delete Tags where bed=1 tag=a", "insert Tags bed=1 tag=c"]
    );
    assert_eq!(
        written(&schema, "<Bed id='1' tags='t-a'/>"),
        ["insert Beds id=1"]
    );
}

#[test]
fn generated_values_are_captured_passed_on_and_returned() {
    let after = "<u:after u:returnid='b g'><Bed u:at-identity='b' u:guid='g'><Note>g</Note><Plant name='b'/></Bed></u:after>";
    let input = format!("<u:sync {UPDG}>{after}</u:sync>");
    let expected = [
        r#"insert Beds Note={"guid":"g"} as b"#,
        r#"insert Plants bed={"identity":"b"} name={"identity":"b"}"#,
    ];
    assert_eq!(written(&beds("", ""), &input), expected);
    let script = run(&beds("", ""), &input, "").exits(0).stdout;
    assert!(
        script.contains("SET @identity1 = SCOPE_IDENTITY();")
            && script.contains("SELECT @identity1 AS b, @guid1 AS g"),
        "{script}"
    );

    let ignoring = beds("", "").replace("type='xsd:int'", "type='xsd:int' sql:identity='ignore'");
    let expected = [
        "insert Beds as beds #1",
        r#"insert Plants bed={"identity":"beds #1"}"#,
    ];
    assert_eq!(
        written(&ignoring, &sync("", "<Bed><Id>5</Id><Plant/></Bed>")),
        expected
    );
}

#[test]
fn an_updategram_needs_no_schema_and_takes_parameters() {
    let header = "<u:header nullvalue='none'><u:param name='Id'/><u:param name='Soil'>loam</u:param></u:header>";
    let images = "<u:before><Plot.Beds id='$Id'/></u:before><u:after><Plot.Beds soil='$Soil' cost='$5'/></u:after>";
    let site = Site::new().with(
        "u.xml",
        format!("<r {UPDG}>{header}<u:sync>{images}</u:sync></r>"),
    );
    assert_eq!(
        brief(site.run("shred u.xml --format jsonl --param Id=1")),
        ["update Plot.Beds cost=$5 soil=loam where id=1"]
    );
    let script = site.run("shred u.xml --param Id=none").exits(0).stdout;
    assert!(
        script.contains("WHERE id IS NULL;\n    IF @@ROWCOUNT <> 1 RAISERROR"),
        "{script}"
    );
    assert!(
        site.run("shred u.xml")
            .exits(1)
            .stderr
            .contains("--param Id=")
    );
}

#[test]
fn an_updategram_finds_the_schema_that_it_names() {
    let schema = xdr(
        "<ElementType name='Bed' sql:relation='Beds'><AttributeType name='id'/><attribute type='id'/></ElementType>",
    );
    let inline = schema.replacen(
        "<Schema ",
        "<Schema id='here' sql:is-mapping-schema='1' ",
        1,
    );
    let request = |name: &str| {
        format!("<u:sync mapping-schema='{name}'><u:after><Bed id='1'/></u:after></u:sync>")
    };
    let site = Site::new().with("Maps/beds.xdr", schema);
    site.write(
        "t/u.xml",
        format!(
            "<r {UPDG}>{inline}{}{}</r>",
            request(r"..\maps\BEDS.xdr"),
            request("#here")
        ),
    );
    assert_eq!(
        brief(site.run("shred t/u.xml --format jsonl")),
        ["insert Beds id=1"; 2]
    );
    site.write("t/u.xml", format!("<r {UPDG}>{}</r>", request("gone.xdr")));
    assert!(
        site.run("shred t/u.xml")
            .exits(1)
            .stderr
            .contains("gone.xdr is not here")
    );
}

#[test]
fn what_sqlxml_refuses_in_an_updategram_prints_nothing() {
    for (before, after, cause) in [
        ("", "<Bed Id='1'/>", "Bed has no @Id"),
        ("", "<Bed xmlns='urn:g'/>", "out of its namespace"),
        ("", "<Bed><Tool/></Bed>", "chain of relationships"),
        ("<Bed/><Bed/>", "<Bed/>", "updg:id"),
        ("<Bed><Plan/></Bed>", "", "xml column"),
    ] {
        let refused = run(&beds("", ""), sync(before, after), "").exits(1);
        assert!(
            refused.stderr.contains(cause) && refused.stdout.is_empty(),
            "{}",
            refused.stderr
        );
    }
}

#[test]
fn a_diffgram_deletes_children_first_and_writes_only_marked_rows() {
    let diffgram = |data: &str, before: &str| {
        format!(
            "<d:diffgram xmlns:d='urn:schemas-microsoft-com:xml-diffgram-v1'><Set>{data}</Set><d:before>{before}</d:before></d:diffgram>"
        )
    };
    let data = "<Bed d:id='b1' id='1'><Note>same</Note><Plant d:id='p1' d:hasChanges='inserted' id='7'/>\
                <Plant d:id='p2' d:hasChanges='modified' id='8' name='new'/></Bed>";
    let before =
        "<Bed d:id='b2' id='2'/><Plant d:id='p3' id='9'/><Plant d:id='p2' id='8' name='old'/>";
    let expected = [
        "delete Plants where id=9",
        "delete Beds where id=2",
        "insert Plants bed=1 id=7",
        "update Plants name=new where bed=1 id=8 name=old",
    ];
    assert_eq!(written(&beds("", ""), &diffgram(data, before)), expected);
    assert!(
        run(&beds("", ""), diffgram(data, ""), "")
            .exits(1)
            .stderr
            .contains("marked as modified")
    );
}

#[test]
fn damaged_input_is_refused_or_shredded_but_never_panics() {
    let bed = "<Bed xmlns:g='urn:g' id='1' g:x='é&amp;'><Plan><g:a/>b<?c d?></Plan><Plant id='2'>e</Plant><Owner/><![CDATA[f]]></Bed>";
    let site = Site::new().with("s.xsd", beds("", "sql:overflow-field='rest'"));
    let schema = site.path("s.xsd");
    let pieces = [
        "<", ">", "/", "'", "\"", "&", ";", ":", " ", "=", "xmlns", "<Bed>", "</Bed>", "é", "<!--",
        "",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut taken = 0;
    for round in 0..300 {
        let mut text = if round % 2 == 0 {
            bed.to_owned()
        } else {
            sync("", bed)
        };
        let (at, old) = random
            .choice(text.char_indices().collect::<Vec<_>>())
            .unwrap();
        text.replace_range(at..at + old.len_utf8(), random.choice(pieces).unwrap());
        let input = site.write("in.xml", &text);
        let result = xdr2xsd::shred(
            &input,
            Some(&schema),
            Default::default(),
            &Default::default(),
            &mut std::io::sink(),
        );
        taken += usize::from(result.is_ok());
    }
    assert!((30..270).contains(&taken), "{taken}");
}

#[test]
fn namespaces_and_references_survive_in_a_long_load() {
    let schema = beds("", "sql:overflow-field='rest'");
    let record = |id: usize| match id % 3 {
        0 => format!("<Bed id='{id}&amp;' xmlns:g='urn:{id}'><g:a/></Bed>"),
        1 => format!("<Bed id='{id}'><g:a/></Bed>"),
        _ => format!("<Bed xmlns='urn:other' id='{id}'/>"),
    };
    let records: String = (0..6_000).map(record).collect();
    let expected = (0..6_000).filter(|id| id % 3 < 2).map(|id| {
        let (mark, uri) = if id % 3 == 0 { ("&", id.to_string()) } else { ("", "all".into()) };
        format!("insert Beds id={id}{mark} rest=<Bed xmlns:g=\"urn:{uri}\"><g:a xmlns:g=\"urn:{uri}\"></g:a></Bed>")
    });
    let loaded = written(&schema, &format!("<all xmlns:g='urn:all'>{records}</all>"));
    assert!(loaded.into_iter().eq(expected));
}

#[test]
fn a_row_that_gets_no_key_from_its_parent_is_reported() {
    let schema = beds("", "");
    let late =
        "<r>\n<Bed><Plant/><Tool/><Id>1</Id></Bed><Bed id='2'><Plant/><Owner/></Bed><Plant/></r>";
    let told = run(&schema, late, "").exits(0).stderr;
    assert!(
        told.contains("2 rows get no key from their parents"),
        "{told}"
    );
    assert!(
        told.contains("Plant (1), Tool (1)") && told.contains("in.xml:2:6"),
        "{told}"
    );
    let numbered = run(&schema, late, "--catalog tables.sql --new-identities");
    assert!(!numbered.exits(0).stderr.contains("no key"));
}

#[test]
fn a_misspelled_request_is_not_loaded_as_data() {
    for input in [
        format!("<u:Sync {UPDG}><u:before><Bed id='1'/></u:before></u:Sync>"),
        "<u:sync xmlns:u='urn:updategram'><u:before><Bed id='1'/></u:before></u:sync>".into(),
        "<sync><before><Bed id='1'/></before></sync>".into(),
    ] {
        let refused = run(&beds("", ""), &input, "").exits(1);
        assert!(refused.stderr.contains("would all be inserted"), "{input}");
        assert_eq!(refused.stdout, "");
    }
    let wrapped = written(&beds("", ""), "<year><before><Bed id='1'/></before></year>");
    assert_eq!(wrapped, ["insert Beds id=1"]);
}

#[test]
fn a_misspelled_part_of_a_request_is_reported() {
    for (part, warning) in [
        (
            "<u:After><Bed id='1'/></u:After>",
            "After is not a before or after image",
        ),
        (
            "<after><Bed id='1'/></after>",
            "after is not a before or after image",
        ),
        (
            "<u:after><Bed u:at-Identity='x'/></u:after>",
            "@at-Identity means nothing",
        ),
    ] {
        let input = format!("<u:sync {UPDG}>{part}</u:sync>");
        let told = run(&beds("", ""), input, "").exits(0).stderr;
        assert!(told.contains(warning), "{told}");
    }
}

#[test]
fn a_name_that_sqlcmd_would_act_on_gets_no_script() {
    for row in [
        "<Beds a_x000A_GO_x000A_b='1'/>",
        "<_x0024__x0028_x_x0029_ a='1'/>",
    ] {
        let site = Site::new().with("in.xml", sync("", row));
        let refused = site.run("shred in.xml").exits(1);
        assert!(refused.stderr.contains("no safe script"), "{row}");
        assert_eq!(refused.stdout, "");
        site.run("shred in.xml --format jsonl").exits(0);
    }
    let schema = beds("<xsd:attribute name='x' sql:field='[$(x)]'/>", "");
    assert_eq!(run(&schema, "<Bed x='1'/>", "").exits(1).stdout, "");
}

#[test]
fn a_row_is_found_by_an_image_without_comparing_images() {
    let schema = beds(
        "<xsd:attribute name='photo' type='xsd:hexBinary' sql:datatype='image'/>",
        "",
    );
    let script = run(&schema, sync("<Bed photo='C0DE'/>", ""), "")
        .exits(0)
        .stdout;
    assert!(
        script.contains("WHERE CONVERT(varbinary(max), photo) = 0xC0DE;"),
        "{script}"
    );
}

#[test]
fn a_converted_date_must_exist() {
    let schema = beds(
        "<xsd:attribute name='dug' type='xsd:dateTime' sql:datatype='datetime'/>",
        "",
    );
    for (date, code) in [
        ("2024-02-29T23:59:59", 0),
        ("2000-02-29", 0),
        ("1900-02-29", 1),
        ("2024-31-01", 1),
        ("2024-04-31", 1),
        ("2024-04-30T25:00:00", 1),
        ("2024-04-30T10:60:00", 1),
    ] {
        run(&schema, format!("<Bed dug='{date}'/>"), "").exits(code);
    }
}

#[test]
fn an_argument_for_no_parameter_is_reported() {
    let header = "<u:header><u:param name='Number'>1</u:param></u:header><u:sync";
    let input = sync("", "<Bed id='$Number'/>").replace("<u:sync", header);
    let schema = beds("", "");
    assert_eq!(run(&schema, &input, "--param Number=2").exits(0).stderr, "");
    let misspelled = run(&schema, &input, "--param Numbr=2").exits(0).stderr;
    assert!(
        misspelled.contains("--param Numbr has no effect"),
        "{misspelled}"
    );
    assert!(misspelled.contains("did you mean Number?"), "{misspelled}");
    let load = run(&schema, "<Bed id='1'/>", "--param Number=2").exits(0);
    assert!(load.stderr.contains("--param Number has no effect"));
}

#[test]
fn an_updategram_writes_xml_lang_if_it_is_mapped_and_else_says_so() {
    let import = "<xsd:import namespace='http://www.w3.org/XML/1998/namespace'/><xsd:annotation>";
    let mapped = beds(
        "<xsd:attribute ref='xml:lang' sql:field='tongue' default='en'/>",
        "",
    );
    let mapped = mapped.replacen("<xsd:annotation>", import, 1);
    let bed = "<Bed id='1' xml:lang='de' xml:space='preserve'/>";
    let insert = sync("", bed);
    assert_eq!(written(&mapped, bed), ["insert Beds id=1 tongue=de"]);
    assert_eq!(written(&mapped, &insert), ["insert Beds id=1 tongue=de"]);
    assert_eq!(
        written(&mapped, &sync(bed, "<Bed id='1' xml:lang='fr'/>")),
        ["update Beds tongue=fr where id=1 tongue=de"]
    );

    let without_schema = Site::new().with("in.xml", &insert).run("shred in.xml");
    for unmapped in [run(&beds("", ""), &insert, ""), without_schema] {
        let warnings = unmapped.exits(0).stderr;
        assert!(warnings.contains("@xml:lang maps no column"), "{warnings}");
        assert!(!warnings.contains("@xml:space"), "{warnings}");
    }
}
