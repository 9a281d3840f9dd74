//! Generates small sites from a seed: schemas that include or link to others, templates and
//! callers.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::common::{Site, xdr, xsd};

/// A site that works. Each schema loads only schemas that come after it.
#[derive(Clone, Debug)]
pub struct Folder {
    pub schemas: Vec<Schema>,
    pub users: Vec<User>,
    /// The last number that went into a name.
    serial: usize,
}

#[derive(Clone, Debug)]
pub struct Schema {
    /// It ends in `.xdr` or `.xsd`.
    pub name: String,
    /// The positions of the schemas that it includes. XDR links to what its elements refer to.
    pub includes: Vec<usize>,
    pub elements: Vec<Element>,
}

#[derive(Clone, Debug)]
pub struct Element {
    pub name: String,
    pub table: String,
    pub columns: Vec<Column>,
    /// Elements that are declared inside it. Only XSD has these.
    pub nested: Vec<Element>,
    /// The names of the top-level elements that it holds.
    pub references: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub field: String,
    pub default: Option<String>,
}

/// A template or a caller.
#[derive(Clone, Debug)]
pub struct User {
    pub kind: UserKind,
    /// A position in [`Folder::schemas`].
    pub schema: usize,
    /// The element that its query starts at.
    pub element: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UserKind {
    Template,
    Page,
    Loader,
}

impl Schema {
    pub fn is_xdr(&self) -> bool {
        self.name.ends_with(".xdr")
    }
}

impl Folder {
    /// Two or three XSD mappings, two libraries that they share, and an XDR that links to another.
    pub fn generate(random: &mut Rng) -> Self {
        let mut folder = Self {
            schemas: Vec::new(),
            users: Vec::new(),
            serial: 0,
        };
        let mappings = random.usize(2..=3);
        for at in 0..mappings {
            let includes = [vec![], vec![0], vec![0], vec![1], vec![0, 1]];
            let includes = includes[random.usize(..includes.len())].iter();
            let includes = includes.map(|library| mappings + library).collect();
            folder.add_schema(format!("map{at}.xsd"), includes, random);
        }
        let includes = Vec::from_iter(random.bool().then_some(mappings + 1));
        folder.add_schema("common.xsd".into(), includes, random);
        folder.add_schema("base.xsd".into(), Vec::new(), random);
        folder.add_schema("legacy.xdr".into(), Vec::new(), random);
        folder.add_schema("codes.xdr".into(), Vec::new(), random);

        for at in 0..mappings + 1 {
            for included in folder.schemas[at].includes.clone() {
                if random.bool() {
                    folder.refer(at, included);
                }
            }
        }
        folder.refer(mappings + 2, mappings + 3);
        for schema in (0..mappings).chain([mappings + 2]) {
            for kind in [UserKind::Template, UserKind::Page, UserKind::Loader] {
                if random.bool() {
                    let element = folder.schemas[schema].elements[0].name.clone();
                    folder.users.push(User {
                        kind,
                        schema,
                        element,
                    });
                }
            }
        }
        folder
    }

    fn add_schema(&mut self, name: String, includes: Vec<usize>, random: &mut Rng) {
        let mut elements = Vec::new();
        for _ in 0..random.usize(2..=3) {
            let mut element = self.element(random);
            if name.ends_with(".xsd") && random.bool() {
                element.nested.push(self.element(random));
            }
            elements.push(element);
        }
        self.schemas.push(Schema {
            name,
            includes,
            elements,
        });
    }

    fn refer(&mut self, from: usize, to: usize) {
        let name = self.schemas[to].elements[0].name.clone();
        self.schemas[from].elements[0].references.push(name);
    }

    /// A name that nothing else in the folder has.
    pub fn fresh(&mut self, stem: &str) -> String {
        self.serial += 1;
        format!("{stem}{}", self.serial)
    }

    fn element(&mut self, random: &mut Rng) -> Element {
        let mut columns = Vec::new();
        for _ in 0..random.usize(1..=2) {
            columns.push(Column {
                name: self.fresh("a"),
                field: self.fresh("Column"),
                default: random.bool().then(|| "0".into()),
            });
        }
        Element {
            name: self.fresh("Row"),
            table: self.fresh("Table"),
            columns,
            nested: Vec::new(),
            references: Vec::new(),
        }
    }

    /// Makes one edit to one schema, which may or may not change what the site reads or writes.
    /// Every schema still loads. Returns what was done.
    pub fn edit(&mut self, random: &mut Rng) -> String {
        let at = random.usize(..self.schemas.len());
        let fresh = self.fresh("Other");
        let mut added = self.element(random);
        let nested = self.schemas.iter().flat_map(|schema| &schema.elements);
        let nested = nested.flat_map(|element| &element.nested);
        let nested: Vec<_> = nested.map(|element| element.name.clone()).collect();
        let namesake = random
            .choice(nested)
            .filter(|name| self.home(name).is_none());

        let position = random.usize(..self.schemas[at].elements.len());
        let is_spare = self.is_spare(&self.schemas[at].elements[position].name);
        let schema = &mut self.schemas[at];
        let may_go = is_spare && schema.elements.len() > 1;
        let mut element = &mut schema.elements[position];
        if !element.nested.is_empty() && random.bool() {
            element = &mut element.nested[0];
        }
        let what = match random.u8(..8) {
            0 => {
                element.table = fresh;
                "another table"
            }
            1 => {
                element.columns[0].field = fresh;
                "another column"
            }
            2 => {
                element.columns[0].name = fresh;
                "a renamed attribute"
            }
            3 if may_go => {
                schema.elements.remove(position);
                "an element less"
            }
            4 => {
                schema.elements.push(added);
                "an element more"
            }
            5 | 6 if namesake.is_some() => {
                added.name = namesake.unwrap();
                schema.elements.push(added);
                "a namesake of a nested element"
            }
            _ => {
                element.columns[0].default = Some(fresh);
                "another default"
            }
        };
        format!("{what} in {}", schema.name)
    }

    /// Whether nothing refers to a top-level element, and no query starts at it.
    pub fn is_spare(&self, name: &str) -> bool {
        let mut elements = self.schemas.iter().flat_map(|schema| &schema.elements);
        !elements.any(|element| element.references.iter().any(|held| held == name))
            && self.users.iter().all(|user| user.element != name)
    }

    /// The position of the schema that declares a top-level element.
    fn home(&self, name: &str) -> Option<usize> {
        let declares = |schema: &Schema| schema.elements.iter().any(|it| it.name == name);
        self.schemas.iter().position(declares)
    }

    /// A schema and all that it includes, directly or not, nearest first.
    pub fn with_includes(&self, at: usize) -> Vec<usize> {
        let mut reached = vec![at];
        let mut next = 0;
        while let Some(&schema) = reached.get(next) {
            for included in &self.schemas[schema].includes {
                if !reached.contains(included) {
                    reached.push(*included);
                }
            }
            next += 1;
        }
        reached
    }

    /// The text of each file, by its name.
    pub fn files(&self) -> BTreeMap<String, String> {
        let mut files = BTreeMap::new();
        for (at, schema) in self.schemas.iter().enumerate() {
            let text = if schema.is_xdr() {
                self.xdr_text(at)
            } else {
                self.xsd_text(schema)
            };
            files.insert(schema.name.clone(), text);
        }
        for (at, user) in self.users.iter().enumerate() {
            let schema = &self.schemas[user.schema].name;
            let element = &user.element;
            let (name, text) = match user.kind {
                UserKind::Template => (
                    format!("list{at}.xml"),
                    format!(
                        "<List xmlns:sql='urn:schemas-microsoft-com:xml-sql'>\n\
                         <sql:xpath-query mapping-schema='{schema}'>/{element}</sql:xpath-query>\n</List>\n"
                    ),
                ),
                UserKind::Page => (
                    format!("page{at}.asp"),
                    format!(
                        "cmd.Properties(\"Mapping Schema\") = \"{schema}\"\ncmd.CommandText = \"/{element}[@id='1']\"\n"
                    ),
                ),
                UserKind::Loader => (
                    format!("load{at}.vbs"),
                    format!(
                        "Set load = CreateObject(\"SQLXMLBulkLoad.SQLXMLBulkLoad.4.0\")\nload.Execute \"{schema}\", \"rows.dat\"\n"
                    ),
                ),
            };
            files.insert(name, text);
        }
        files
    }

    /// Writes the files into a folder of `site`, in place of what is there.
    pub fn write(&self, site: &Site, folder: &str) {
        _ = std::fs::remove_dir_all(site.path(folder));
        for (name, text) in self.files() {
            site.write(&format!("{folder}/{name}"), text);
        }
    }

    fn xsd_text(&self, schema: &Schema) -> String {
        let mut body = String::new();
        for included in &schema.includes {
            let name = &self.schemas[*included].name;
            body += &format!("<xsd:include schemaLocation='{name}'/>\n");
        }
        for element in &schema.elements {
            body += &xsd_element(element, "");
        }
        xsd(&body)
    }

    fn xdr_text(&self, at: usize) -> String {
        let mut body = String::new();
        let mut links = BTreeSet::new();
        for element in &self.schemas[at].elements {
            let Element { name, table, .. } = element;
            body += &format!(
                "<ElementType name='{name}' sql:relation='{table}' sql:key-fields='id'>\n\
                 <AttributeType name='id'/><attribute type='id'/>\n"
            );
            for column in &element.columns {
                let Column { name, field, .. } = column;
                body += &format!(
                    "<AttributeType name='{name}'{}/><attribute type='{name}' sql:field='{field}'/>\n",
                    default_of(column)
                );
            }
            for held in &element.references {
                let home = &self.schemas[self.home(held).unwrap()];
                let child = home.elements.iter().find(|it| it.name == *held).unwrap();
                links.insert(format!("<Schema xmlns:l='x-schema:{}'", home.name));
                body += &format!(
                    "<element type='l:{held}'><sql:relationship key-relation='{table}' key='id' \
                     foreign-relation='{}' foreign-key='up'/></element>\n",
                    child.table
                );
            }
            body += "</ElementType>\n";
        }
        let root = links.pop_first().unwrap_or("<Schema".into());
        xdr(&body).replacen("<Schema", &root, 1)
    }
}

fn default_of(column: &Column) -> String {
    let default = column.default.as_ref();
    default.map_or(String::new(), |value| format!(" default='{value}'"))
}

/// The annotation that joins a child's table to its parent's.
fn xsd_join(table: &str) -> String {
    format!(
        "<xsd:annotation><xsd:appinfo><sql:relationship parent-key='id' child='{table}' child-key='up'/>\
         </xsd:appinfo></xsd:annotation>"
    )
}

fn xsd_element(element: &Element, join: &str) -> String {
    let Element { name, table, .. } = element;
    let mut text = format!(
        "<xsd:element name='{name}' sql:relation='{table}' sql:key-fields='id'>{join}\n\
         <xsd:complexType><xsd:sequence>\n"
    );
    for nested in &element.nested {
        text += &xsd_element(nested, &xsd_join(&nested.table));
    }
    for held in &element.references {
        let table = format!("{held}Of{table}");
        let join = xsd_join(&table);
        text += &format!("<xsd:element ref='{held}' sql:relation='{table}'>{join}</xsd:element>\n");
    }
    text += "</xsd:sequence>\n<xsd:attribute name='id'/>\n";
    for column in &element.columns {
        let Column { name, field, .. } = column;
        let default = default_of(column);
        text += &format!("<xsd:attribute name='{name}' sql:field='{field}'{default}/>\n");
    }
    text + "</xsd:complexType></xsd:element>\n"
}

#[test]
fn a_generated_folder_works_before_and_after_an_edit() {
    for seed in 0..4 {
        let mut random = Rng::with_seed(seed);
        let mut folder = Folder::generate(&mut random);
        let site = Site::new();
        for _ in 0..2 {
            folder.write(&site, "site");
            site.run("verify site site").exits(0);
            folder.edit(&mut random);
        }
    }
}
