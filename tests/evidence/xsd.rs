//! Prints a mapping as annotated XSD, choosing at random among the ways in which XSD can say one
//! thing.

use fastrand::Rng;

use super::mapping::{Declaration, Family, Kind, Mapping, Member, NAMESPACE};
use super::style::{self, Style, attribute};
use super::{one_in, pick};

fn types(family: Family) -> &'static [&'static str] {
    match family {
        Family::Untyped => &["anySimpleType"],
        Family::Text => &["string", "anyURI", "dateTime"],
        Family::Number => &["int", "integer", "long", "unsignedByte", "float", "double"],
        Family::Money => &["decimal"],
        Family::Boolean => &["boolean"],
        Family::Date => &["date"],
        Family::Time => &["time"],
        Family::Token => &["IDREF", "NMTOKEN"],
        Family::List => &["IDREFS", "NMTOKENS"],
    }
}

pub fn print(mapping: &Mapping, random: &mut Rng) -> String {
    let mut printer = Printer {
        mapping,
        style: Style::new(random),
        globals: Vec::new(),
        relationships: Vec::new(),
    };
    // XDR lets a query start at a wrapper too, so each is a global element here.
    for at in mapping
        .in_use()
        .filter(|at| mapping.declarations[*at].value.is_none())
    {
        let entry = mapping.entries.iter().find(|entry| entry.to == at).cloned();
        let entry = entry.unwrap_or(Member {
            to: at,
            ..Member::default()
        });
        let name = &mapping.declarations[at].name;
        let head = printer.own(&entry) + &printer.placing(&entry);
        let definition = printer.complex_type(at, Some(format!("{name}Type")));
        printer.globals.push(format!(
            "<xs:element name=\"{name}\" type=\"{name}Type\"{head}/>\n{definition}"
        ));
    }
    printer.style.random.shuffle(&mut printer.globals);
    let namespace = format!(
        " xmlns=\"{NAMESPACE}\" targetNamespace=\"{NAMESPACE}\" elementFormDefault=\"qualified\" \
         attributeFormDefault=\"qualified\""
    );
    format!(
        "<xs:schema xmlns:xs=\"http://www.w3.org/2001/XMLSchema\" \
         xmlns:sql=\"urn:schemas-microsoft-com:mapping-schema\"{}>\n{}{}</xs:schema>\n",
        if mapping.qualified { &namespace } else { "" },
        appinfo(printer.relationships.concat()),
        printer.globals.concat()
    )
}

fn appinfo(body: String) -> String {
    if body.is_empty() {
        body
    } else {
        format!("<xs:annotation><xs:appinfo>\n{body}</xs:appinfo></xs:annotation>\n")
    }
}

struct Printer<'a> {
    mapping: &'a Mapping,
    style: Style<'a>,
    globals: Vec<String>,
    relationships: Vec<String>,
}

impl Printer<'_> {
    fn one_in(&mut self, times: u32) -> bool {
        one_in(self.style.random, times)
    }

    /// Adds a global declaration, and returns its name.
    fn global(&mut self, tag: &str, body: &str) -> String {
        let name = format!("g{}", self.globals.len());
        self.globals
            .push(format!("<xs:{tag} name=\"{name}\">\n{body}</xs:{tag}>\n"));
        name
    }

    /// The annotations that belong to the declaration.
    fn own(&mut self, member: &Member) -> String {
        let declared = self.mapping.of(member);
        let constant =
            (declared.kind == Kind::Constant).then(|| pick(self.style.random, &["1", "true"]));
        attribute("sql:is-constant", constant)
            + &self.style.relation(declared, Some(member))
            + &self.style.row(declared)
            + &self.style.field(declared)
            + &style::value(declared, "sql:prefix")
    }

    /// The annotations that belong to one use of it.
    fn placing(&mut self, member: &Member) -> String {
        self.style.limit(member)
            + &attribute("sql:hide", member.hidden.then_some(true))
            + &attribute("sql:max-depth", member.max_depth)
    }

    /// A member's relationships: the attribute that names them, or the annotation that holds them.
    fn joins(&mut self, owner: usize, member: &Member) -> (String, String) {
        let named = self.one_in(2);
        let mut names = Vec::new();
        let mut inline = String::new();
        for (parent, link, child) in self.mapping.joins(owner, member) {
            let stated = self.mapping.declarations[owner].table.is_none() || !self.one_in(3);
            let parent = attribute("parent", stated.then(|| self.style.table(parent)));
            let [from, to] = self.style.link(link);
            let child = self.style.table(child);
            let rest =
                format!("{parent} parent-key=\"{from}\" child=\"{child}\" child-key=\"{to}\"/>\n");
            if named {
                let name = format!("r{}", self.relationships.len());
                self.relationships
                    .push(format!("<sql:relationship name=\"{name}\"{rest}"));
                names.push(name);
            } else {
                inline += &format!("<sql:relationship{rest}");
            }
        }
        (
            attribute(
                "sql:relationship",
                (!names.is_empty()).then(|| names.join(" ")),
            ),
            appinfo(inline),
        )
    }

    fn simple_type(&mut self, declared: &Declaration) -> String {
        let family = declared.value.as_ref().unwrap().family;
        let mut name = format!("xs:{}", pick(self.style.random, types(family)));
        while family != Family::Untyped && self.one_in(4) {
            name = self.global("simpleType", &format!("<xs:restriction base=\"{name}\"/>"));
        }
        name
    }

    fn member(&mut self, owner: usize, member: &Member) -> String {
        let mapping = self.mapping;
        let declared = mapping.of(member);
        let name = &declared.name;
        let tag = if declared.kind == Kind::Attribute {
            "attribute"
        } else {
            "element"
        };
        let (joins, mut body) = self.joins(owner, member);
        let placing = self.placing(member);
        let bare = |entry: &Member| {
            entry.to != member.to || (entry.limit.is_none() && entry.max_depth.is_none())
        };
        if declared.value.is_none() && mapping.entries.iter().all(bare) && self.one_in(3) {
            return format!("<xs:element ref=\"{name}\"{joins}{placing}>{body}</xs:element>\n");
        }
        let type_name = match &declared.value {
            Some(value) if value.family == Family::Untyped && tag == "attribute" => None,
            Some(_) if declared.members.is_empty() => Some(self.simple_type(declared)),
            // Depth is counted by type, so a recursive element cannot have a copy of its type.
            None if mapping.recursive || self.one_in(2) => Some(format!("{name}Type")),
            _ => {
                body += &self.complex_type(member.to, None);
                None
            }
        };
        let head = attribute("type", type_name) + &self.own(member);
        format!("<xs:{tag} name=\"{name}\"{head}{joins}{placing}>{body}</xs:{tag}>\n")
    }

    fn complex_type(&mut self, at: usize, name: Option<String>) -> String {
        let mapping = self.mapping;
        let declared = &mapping.declarations[at];
        let mut attributes = Vec::new();
        let mut elements = Vec::new();
        for member in &declared.members {
            let list = if mapping.of(member).kind == Kind::Attribute {
                &mut attributes
            } else {
                &mut elements
            };
            list.push(self.member(at, member));
        }
        if self.style.loose {
            self.style.random.shuffle(&mut attributes);
        }
        let derived = |content: &str, how: &str, base: String, body: String| {
            format!("<xs:{content}><xs:{how} base=\"{base}\">\n{body}</xs:{how}></xs:{content}>\n")
        };
        let body = match self.style.random.u8(..6) {
            _ if declared.value.is_some() => derived(
                "simpleContent",
                "extension",
                self.simple_type(declared),
                attributes.concat(),
            ),
            0 => {
                let (base_elements, elements) = elements.split_at(elements.len() / 2);
                let (base_attributes, attributes) = attributes.split_at(attributes.len() / 2);
                let base = self.content(base_elements, base_attributes);
                let base = self.global("complexType", &base);
                derived(
                    "complexContent",
                    "extension",
                    base,
                    self.content(elements, attributes),
                )
            }
            1 => {
                let any =
                    "<xs:any processContents=\"lax\" minOccurs=\"0\" maxOccurs=\"unbounded\"/>";
                let base = format!(
                    "<xs:sequence>{any}</xs:sequence>{}<xs:attribute name=\"gone\"/>",
                    attributes.concat()
                );
                let prohibited = "<xs:attribute name=\"gone\" use=\"prohibited\"/>\n".into();
                let base = self.global("complexType", &base);
                derived(
                    "complexContent",
                    "restriction",
                    base,
                    self.content(&elements, &[prohibited]),
                )
            }
            _ => self.content(&elements, &attributes),
        };
        format!(
            "<xs:complexType{}>\n{body}</xs:complexType>\n",
            attribute("name", name)
        )
    }

    fn content(&mut self, elements: &[String], attributes: &[String]) -> String {
        let compositor = pick(self.style.random, &["sequence", "sequence", "choice"]);
        let mut elements = elements.concat();
        let mut attributes = attributes.concat();
        if self.one_in(8) {
            elements += "<xs:element name=\"Unmapped\" type=\"xs:string\" sql:mapped=\"false\"/>\n";
        }
        elements = format!("<xs:{compositor}>\n{elements}</xs:{compositor}>\n");
        if self.one_in(4) {
            elements = format!("<xs:group ref=\"{}\"/>\n", self.global("group", &elements));
        }
        if !attributes.contains("prohibited") && self.one_in(4) {
            attributes = format!(
                "<xs:attributeGroup ref=\"{}\"/>\n",
                self.global("attributeGroup", &attributes)
            );
        }
        elements + &attributes
    }
}
