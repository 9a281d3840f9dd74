//! Prints a mapping as annotated XDR, with content models, type names and defaults chosen at
//! random.

use fastrand::Rng;

use super::mapping::{Declaration, Family, Kind, Mapping, Member, NAMESPACE};
use super::style::{self, Style, attribute};
use super::{one_in, pick};

/// Every `dt:type` of a family, and a value of it.
fn types(family: Family) -> Vec<(&'static str, &'static str)> {
    let groups: &[(&str, &str)] = match family {
        Family::Untyped => &[("", "x"), ("", "x"), ("bin.base64 bin.hex", "AB12")],
        Family::Text => &[
            ("string char uri enumeration notation entity entities", "x"),
            ("uuid", "333C7BC4-460F-11D0-BC04-0080C7055A83"),
            ("dateTime dateTime.tz", "2001-02-03T04:05:06"),
        ],
        Family::Number => &[
            ("int i1 i2 i4 i8 ui1 ui2 ui4 ui8", "7"),
            ("number float r4 r8", "1.5"),
        ],
        Family::Money => &[("fixed.14.4", "1.5")],
        Family::Boolean => &[("boolean", "1")],
        Family::Date => &[("date", "2001-02-03")],
        Family::Time => &[("time time.tz", "04:05:06")],
        Family::Token => &[("id idref nmtoken", "x")],
        Family::List => &[("idrefs nmtokens", "x y")],
    };
    groups
        .iter()
        .flat_map(|(names, sample)| names.split(' ').map(|name| (name, *sample)))
        .collect()
}

/// The two files that a mapping can be spread over.
pub const FILES: [&str; 2] = ["view.xdr", "library.xdr"];

pub fn print(mapping: &Mapping, random: &mut Rng) -> String {
    print_file(mapping, &vec![0; mapping.declarations.len()], 0, random)
}

/// The declarations that `homes` puts in one of the [`FILES`]. It links to the other for the rest.
pub fn print_file(mapping: &Mapping, homes: &[usize], file: usize, random: &mut Rng) -> String {
    let mut printer = Printer {
        mapping,
        homes,
        style: Style::new(random),
        globals: Vec::new(),
    };
    for at in mapping.in_use() {
        if mapping.declarations[at].kind != Kind::Attribute && homes[at] == file {
            let declaration = printer.element_type(at);
            printer.globals.push(declaration);
        }
    }
    printer.style.random.shuffle(&mut printer.globals);
    let target = attribute(
        "sql:target-namespace",
        mapping.qualified.then_some(NAMESPACE),
    );
    let is_spread = homes.iter().any(|home| *home != file);
    let other = format!("x-schema:{}", FILES[1 - file]);
    let link = attribute("xmlns:other", is_spread.then_some(other));
    format!(
        "<Schema xmlns=\"urn:schemas-microsoft-com:xml-data\" xmlns:dt=\"urn:schemas-microsoft-com:datatypes\"\n \
         xmlns:sql=\"urn:schemas-microsoft-com:xml-sql\"{target}{link}>\n{}</Schema>\n",
        printer.globals.concat()
    )
}

struct Printer<'a> {
    mapping: &'a Mapping,
    /// For each declaration, its file.
    homes: &'a [usize],
    style: Style<'a>,
    globals: Vec<String>,
}

impl Printer<'_> {
    /// The type's attributes, and a default that suits it.
    fn datatype(&mut self, declared: &Declaration) -> (String, Option<&'static str>) {
        let Some(value) = &declared.value else {
            return (String::new(), None);
        };
        let mut names = types(value.family);
        // Binary types convert as no type does, but a column that has one does not count as
        // untyped.
        names.retain(|(name, _)| !(name.starts_with("bin") && value.datatype));
        let (name, sample) = pick(self.style.random, &names);
        let text = attribute("dt:type", Some(name).filter(|name| !name.is_empty()))
            + &attribute("dt:values", (name == "enumeration").then_some("x y z"));
        (
            text,
            (name != "id" && one_in(self.style.random, 6)).then_some(sample),
        )
    }

    fn element_type(&mut self, at: usize) -> String {
        let mapping = self.mapping;
        let declared = &mapping.declarations[at];
        let (mut attributes, elements): (Vec<_>, Vec<_>) = declared
            .members
            .iter()
            .partition(|member| mapping.of(member).kind == Kind::Attribute);
        if self.style.loose {
            self.style.random.shuffle(&mut attributes);
        }
        let mut head = attribute(
            "sql:is-constant",
            (declared.kind == Kind::Constant).then_some(1),
        );
        let mut body: String = attributes
            .into_iter()
            .map(|member| self.attribute(at, member))
            .collect();
        if declared.value.is_some() {
            head += &format!(" content=\"textOnly\"{}", self.datatype(declared).0);
            head += &style::value(declared, "sql:id-prefix");
        } else {
            let orders = [" order=\"seq\"", " order=\"one\"", " order=\"many\"", ""];
            let content = pick(
                self.style.random,
                &[" content=\"eltOnly\"", " content=\"eltOnly\"", ""],
            );
            head += content;
            head += if content.is_empty() {
                ""
            } else {
                pick(self.style.random, &orders)
            };
            head += pick(
                self.style.random,
                &["", " model=\"closed\"", " model=\"open\""],
            );
            head += &(self.style.relation(declared, None) + &self.style.row(declared));
            body += &self.particles(at, &elements);
        }
        format!(
            "<ElementType name=\"{}\"{head}>\n{body}</ElementType>\n",
            declared.name
        )
    }

    fn particles(&mut self, owner: usize, members: &[&Member]) -> String {
        let mut parts: Vec<_> = members
            .iter()
            .map(|member| self.element(owner, member))
            .collect();
        // A content model may name an element again.
        if !parts.is_empty() && one_in(self.style.random, 8) {
            parts.push(parts[0].clone());
        }
        while !parts.is_empty() && one_in(self.style.random, 3) {
            let start = self.style.random.usize(..parts.len());
            let end = self.style.random.usize(start..parts.len());
            let order = pick(self.style.random, &["seq", "one", "many"]);
            let occurs = if order == "many" { "" } else { self.occurs() };
            let group = format!(
                "<group order=\"{order}\"{occurs}>\n{}</group>\n",
                parts[start..=end].concat()
            );
            parts.splice(start..=end, [group]);
        }
        parts.concat()
    }

    fn occurs(&mut self) -> &'static str {
        pick(
            self.style.random,
            &[
                "",
                " minOccurs=\"0\"",
                " maxOccurs=\"*\"",
                " minOccurs=\"0\" maxOccurs=\"*\"",
            ],
        )
    }

    fn element(&mut self, owner: usize, member: &Member) -> String {
        let declared = self.mapping.of(member);
        let mut head = self.occurs().to_owned();
        if declared.value.is_some() {
            head += &(self.style.relation(declared, Some(member)) + &self.style.row(declared));
        }
        self.reference("element", head, owner, member)
    }

    fn attribute(&mut self, owner: usize, member: &Member) -> String {
        let declared = self.mapping.of(member);
        let (datatype, default) = self.datatype(declared);
        let required = attribute("required", one_in(self.style.random, 5).then_some("yes"));
        let default = attribute("default", default);
        let value = style::value(declared, "sql:id-prefix");
        let mut local = format!(
            "<AttributeType name=\"{}\"{datatype}{default}{required}{value}/>\n",
            declared.name
        );
        if one_in(self.style.random, 3) {
            self.globals.push(std::mem::take(&mut local));
        }
        let head = self.style.relation(declared, Some(member));
        local + &self.reference("attribute", head, owner, member)
    }

    fn reference(&mut self, tag: &str, head: String, owner: usize, member: &Member) -> String {
        let declared = self.mapping.of(member);
        let field = self.style.field(declared);
        let limit = self.style.limit(member);
        let mut joins = String::new();
        for (parent, link, child) in self.mapping.joins(owner, member) {
            let parent = self.style.table(parent);
            let [key, foreign] = self.style.link(link);
            let child = self.style.table(child);
            joins += &format!("\n <sql:relationship key-relation=\"{parent}\" key=\"{key}\"");
            joins += &format!(" foreign-relation=\"{child}\" foreign-key=\"{foreign}\"/>");
        }
        let is_linked =
            declared.kind != Kind::Attribute && self.homes[member.to] != self.homes[owner];
        let prefix = if is_linked { "other:" } else { "" };
        format!(
            "<{tag} type=\"{prefix}{}\"{head}{field}{limit}>{joins}</{tag}>\n",
            declared.name
        )
    }
}
