//! A site around a mapping: linked files, templates, URL-encoded nodes, a type that two tables
//! share, and a catalog.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use xdr2xsd::Catalog;

use crate::database::{COLUMNS, TABLES};
use crate::mapping::{Declaration, Family, Kind, Mapping, Member, NAMESPACE, Value};
use crate::xdr::{self, FILES};
use crate::{Trial, one_in, pick};

/// The one column whose type differs from table to table, with those types.
const VARIED: (&str, [&str; 3]) = ("Weight", ["money", "float", "money"]);

pub struct Site {
    pub folder: PathBuf,
    /// For each entry point, its file and the query for all of it.
    pub entries: Vec<(&'static str, String)>,
    pub catalog: Catalog,
    /// One that may lack tables.
    pub partial_catalog: Option<Catalog>,
}

impl Site {
    pub fn write(trial: &Trial, random: &mut Rng) -> Self {
        let folder = trial.folder.path().join("site");
        fs::create_dir(&folder).unwrap();
        let is_linked = random.bool();
        if !is_linked {
            write_templates(&folder, &trial.mapping, random);
        }

        let mut mapping = trial.mapping.clone();
        encode_urls(&mut mapping, random);
        let mut homes = vec![0; mapping.declarations.len()];
        if is_linked {
            homes.fill_with(|| random.usize(..FILES.len()));
        }
        for (file, name) in FILES
            .iter()
            .enumerate()
            .filter(|(file, _)| homes.contains(file))
        {
            let text = xdr::print_file(&mapping, &homes, file, random);
            fs::write(folder.join(name), text).unwrap();
        }
        let shared = xdr::print(&sharing_a_wrapper(random), random);
        fs::write(folder.join("shared.xdr"), shared).unwrap();

        let query = |entry: &Member| format!("/{}{}", mapping.prefix(), mapping.of(entry).name);
        let entries = mapping.entries.iter();
        let listed: &[usize] = pick(random, &[&[], &[0], &[1, 2], &[0, 1, 2]]);
        Self {
            folder,
            entries: entries
                .map(|entry| (FILES[homes[entry.to]], query(entry)))
                .collect(),
            catalog: catalog(&[0, 1, 2]),
            partial_catalog: (!listed.is_empty()).then(|| catalog(listed)),
        }
    }
}

/// Makes a URL of some of the attributes that appear beside a key.
fn encode_urls(mapping: &mut Mapping, random: &mut Rng) {
    for owner in mapping.declarations.clone() {
        for member in owner
            .members
            .iter()
            .filter(|member| member.route.is_empty())
        {
            let declared = &mut mapping.declarations[member.to];
            if let Some(value) = &mut declared.value
                && declared.kind == Kind::Attribute
                && value.family == Family::Untyped
                && !owner.keys.is_empty()
            {
                value.url = one_in(random, 2);
            }
        }
    }
}

/// A template for the schema beside it, and one that holds a copy of the schema.
fn write_templates(folder: &Path, mapping: &Mapping, random: &mut Rng) {
    let inline = xdr::print(mapping, random).replacen(
        "<Schema",
        "<Schema sql:is-mapping-schema='1' sql:id='S'",
        1,
    );
    for (name, schema, reference) in [("outer.xml", "", FILES[0]), ("inner.xml", &inline, "#S")] {
        let mut queries = String::new();
        for entry in &mapping.entries {
            let path = format!("/{}{}", mapping.prefix(), mapping.of(entry).name);
            let predicate = lookup(mapping, entry, random);
            queries += &format!(
                "<sql:xpath-query mapping-schema='{reference}'>{path}{predicate}</sql:xpath-query>\n"
            );
        }
        let namespaces =
            format!("xmlns:sql='urn:schemas-microsoft-com:xml-sql' xmlns:tns='{NAMESPACE}'");
        let text = format!("<ROOT {namespaces}>\n{schema}{queries}</ROOT>\n");
        fs::write(folder.join(name), text).unwrap();
    }
}

/// A predicate that compares an attribute with a string, as pages do. Nothing if the entry has no
/// such attribute.
fn lookup(mapping: &Mapping, entry: &Member, random: &mut Rng) -> String {
    let mut attributes: Vec<_> = mapping
        .of(entry)
        .members
        .iter()
        .map(|member| mapping.of(member))
        .collect();
    attributes.retain(|declared| {
        let is_list = declared
            .value
            .as_ref()
            .is_some_and(|value| value.family == Family::List);
        declared.kind == Kind::Attribute && !is_list
    });
    match random.choice(attributes) {
        Some(attribute) => format!("[@{}{} = '1']", mapping.prefix(), attribute.name),
        None => String::new(),
    }
}

/// Two tables whose elements hold one wrapper.
fn sharing_a_wrapper(random: &mut Rng) -> Mapping {
    let member = |to| Member {
        to,
        ..Member::default()
    };
    let declare = |name: &str, table, members| Declaration {
        name: name.into(),
        table,
        members,
        ..Declaration::default()
    };
    let mut weight = declare(VARIED.0, None, Vec::new());
    weight.kind = Kind::Attribute;
    weight.value = Some(Value {
        column: VARIED.0,
        family: pick(random, &[Family::Untyped, Family::Money, Family::Number]),
        prefix: "",
        cdata: false,
        datatype: false,
        url: false,
    });
    let first = random.usize(..TABLES.len());
    let second = (first + 1) % TABLES.len();
    Mapping {
        declarations: vec![
            weight,
            declare("Scales", None, vec![member(0)]),
            declare("First", Some(first), vec![member(1)]),
            declare("Second", Some(second), vec![member(1)]),
        ],
        entries: vec![member(2), member(3)],
        ..Mapping::default()
    }
}

fn catalog(tables: &[usize]) -> Catalog {
    let mut script = String::new();
    for &table in tables {
        script += &format!("CREATE TABLE [{}] (", TABLES[table]);
        for (name, holds) in COLUMNS {
            script += &format!("[{name}] {}, ", holds.sql_type());
        }
        script += &format!("{} {}, PRIMARY KEY (Id))\n", VARIED.0, VARIED.1[table]);
    }
    Catalog::parse(Path::new("database.sql"), script.into_bytes()).unwrap()
}
