//! The SQL, when it is run, gives what the query selects from the view.

use std::path::Path;

use crate::explicit::{Element, sort_rows, xml};
use crate::mapping::{Dialect, Mapping};
use crate::query::Generator;
use crate::sqlite::Server;
use crate::view::View;
use crate::{Trial, translate};

const QUERIES: usize = 10;

/// Asserts that a query returns these elements: in this order, if keys settle it.
pub fn assert_answer(
    server: &Server,
    schema: &Path,
    xpath: &str,
    mut expected: Vec<Element>,
    keyed: bool,
) {
    let mut actual = server.answer(schema, xpath);
    if !keyed {
        sort_rows(&mut expected);
        sort_rows(&mut actual);
    }
    let sql = || translate(schema, xpath).unwrap();
    assert!(
        actual == expected,
        "{xpath}\nexpected {}\n     got {}\n{}",
        xml(&expected),
        xml(&actual),
        sql()
    );
}

fn run(trials: impl Iterator<Item = Trial>, dialects: &[Dialect]) {
    let mut asked = 0;
    let mut filled = 0;
    let mut filtered = 0;
    for trial in trials {
        let mapping = &trial.mapping;
        let random = &mut trial.random.clone();
        let view = View::new(mapping, &trial.database);
        let server = Server::new(&trial.database);
        let schemas: Vec<_> = dialects
            .iter()
            .map(|dialect| trial.write("view", mapping, *dialect, random))
            .collect();
        for _ in 0..QUERIES {
            let (mut query, xpath) = Generator { mapping, random }.query();
            let expected = view.answer(&query);
            for schema in &schemas {
                assert_answer(&server, schema, &xpath, expected.clone(), mapping.keyed);
            }
            for step in &mut query.steps {
                step.predicates.clear();
            }
            asked += 1;
            if !expected.is_empty() {
                filled += 1;
                filtered += usize::from(expected.len() < view.answer(&query).len());
            }
        }
    }
    println!(
        "{asked} queries: {filled} returned rows, and in {filtered} of those a predicate removed some"
    );
    assert!(
        filled * 5 > asked * 2 && filtered * 10 > asked,
        "too few queries test anything"
    );
}

#[test]
fn generated_queries_under_both_dialects() {
    run(
        Trial::all(40, |random| Mapping::random(random, Dialect::Xdr, false)),
        &[Dialect::Xdr, Dialect::Xsd],
    );
}

#[test]
fn generated_queries_with_recursion_hidden_nodes_and_free_limits() {
    run(
        Trial::all(60, |random| Mapping::random(random, Dialect::Xsd, true)),
        &[Dialect::Xsd],
    );
}

const STAFF: &str = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:sql="urn:schemas-microsoft-com:mapping-schema">
  <xs:annotation><xs:appinfo>
    <sql:relationship name="Leads" parent="Staff" parent-key="No" child="Staff" child-key="Boss"/>
    <sql:relationship name="Works" parent="Staff" parent-key="No" child="Shifts" child-key="Who"/>
  </xs:appinfo></xs:annotation>
  <xs:element name="Staff" type="Person" sql:key-fields="No" sql:limit-field="Boss"/>
  <xs:complexType name="Person">
    <xs:sequence>
      <xs:element name="Aide" type="Person" sql:relationship="Leads" sql:key-fields="No" sql:max-depth="2"/>
    </xs:sequence>
    <xs:attribute name="No" type="xs:int"/>
    <xs:attribute name="Pay" type="xs:decimal" sql:hide="1"/>
  </xs:complexType>
  <xs:element name="Card" sql:relation="Staff" sql:key-fields="No" sql:limit-field="Boss" sql:limit-value="1">
    <xs:complexType>
      <xs:sequence><xs:element name="Note" type="xs:string" sql:use-cdata="1"/></xs:sequence>
      <xs:attribute name="Days" type="xs:IDREFS" sql:relationship="Works" sql:field="Day" sql:prefix="d"/>
      <xs:attribute name="Photo" sql:encode="url"/>
      <xs:attribute name="Paid" sql:field="No" sql:limit-field="Pay" sql:limit-value="5"/>
    </xs:complexType>
  </xs:element>
</xs:schema>"#;

/// The answers are worked out by hand, so they also check the folding that the generated tests rely
/// on.
#[test]
fn written_queries() {
    let server = Server::from_script(
        "CREATE TABLE Staff ([No] INTEGER, Boss INTEGER, Pay REAL, Note TEXT, Photo TEXT);
         INSERT INTO Staff VALUES (10, 1, 2.00004, NULL, NULL), (1, NULL, 9, NULL, NULL), (2, 1, NULL, 'a<b', 'x'),
           (3, 2, 5, NULL, NULL), (4, 3, 7, NULL, NULL), (5, 99, 7, NULL, NULL), (6, NULL, NULL, NULL, NULL);
         CREATE TABLE Shifts (Who INTEGER, Day INTEGER);
         INSERT INTO Shifts VALUES (2, 1), (2, NULL), (2, 5), (NULL, 3), (99, 4);",
    );
    let folder = tempfile::tempdir().unwrap();
    let schema = folder.path().join("staff.xsd");
    std::fs::write(&schema, STAFF).unwrap();
    let first = "<Staff No='1'><Aide No='2'><Aide No='3'/></Aide><Aide No='10'/></Staff>";
    let card = "<Card Days='d1 d5' Photo='dbobject/Staff[@No=\"2\"]/@Photo'><Note><![CDATA[a<b]]></Note></Card>";
    for (xpath, expected) in [
        ("/Staff", &*format!("{first}<Staff No='6'/>")),
        ("/Staff/Aide/..", first),
        ("/Staff/Aide/Aide/Aide", ""),
        ("/Staff[Aide/Aide/Aide]", ""),
        ("/Staff/Aide[@Pay = 2]", "<Aide No='10'/>"),
        ("/Staff[@Pay != 9]", ""),
        ("/Staff[not(@Pay = 9)]", "<Staff No='6'/>"),
        ("/Staff/Aide[@No < '2']", "<Aide No='10'/>"),
        ("/Staff/Aide/Aide[@Pay < ../../@Pay]", "<Aide No='3'/>"),
        (
            "/Staff[@No = 9 - (5 - 2) and 8 div (4 div 2) = 4]",
            "<Staff No='6'/>",
        ),
        ("/Staff/Aide[@No = '2']", ""),
        ("/Staff/Aide[@Pay = '2.0000']", "<Aide No='10'/>"),
        ("/Card[not(@Paid)]", &format!("{card}<Card/>")),
        ("/Card", &format!("{card}<Card/>")),
        ("/Card[@Days = false()]", "<Card/>"),
    ] {
        assert_eq!(xml(&server.answer(&schema, xpath)), expected, "{xpath}");
    }
}
