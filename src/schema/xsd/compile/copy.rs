//! A schema document reduced to what a compiler judges: no comments, no annotations of others, no
//! documentation.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::input::source::Span;
use crate::input::xml::{Attribute, Escape, Name, Node, is_ncname, ns};
use crate::schema::files::{FileId, Link};
use crate::types::XsdType;

/// The attributes whose values name other components.
const REFERRING: [&str; 7] = [
    "type",
    "ref",
    "base",
    "itemType",
    "memberTypes",
    "substitutionGroup",
    "refer",
];

/// One `xsd:schema` element.
pub struct SchemaCopy {
    pub root: Tag,
    /// The positions of the root's children that another one needs if it mentions a local name:
    /// those that declare the name, and those that can be substituted for it.
    pub needed_for: FxHashMap<SmolStr, Vec<usize>>,
    /// The positions of its includes and imports.
    pub links: Vec<usize>,
    /// The positions of those that name a file.
    pub file_links: Vec<usize>,
    /// Whether some element can be substituted for another.
    pub substitutes: bool,
    /// For each child of the root, the local names in it that another document must declare.
    pub outward: Vec<Vec<SmolStr>>,
}

/// An element of a schema document.
pub struct Tag {
    /// The local name if it is XSD's, or else nothing.
    pub kind: SmolStr,
    /// The value of `name`, or the local part of `ref`.
    pub name: Option<SmolStr>,
    /// The local names of the components that its own attributes refer to.
    pub mentions: Vec<SmolStr>,
    pub is_reference: bool,
    pub is_optional: bool,
    pub repeats: bool,
    /// Whether it declares an attribute in a way that cannot be wrong in itself.
    pub is_plain_attribute: bool,
    /// The file that it includes or imports.
    pub link: Option<FileId>,
    /// The name as it is printed, with its prefix.
    pub written: String,
    /// Its namespace declarations and attributes but `schemaLocation`, as they are printed.
    pub attributes: String,
    /// Any text that appears in it. XSD allows none.
    pub text: String,
    pub children: Vec<Tag>,
    pub span: Span,
}

impl SchemaCopy {
    /// `named_files` are the schema's links.
    pub fn of(schema: Node, named_files: &[Link]) -> Self {
        let mut root = Tag::of(schema, None);
        let mut needed_for: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut links = Vec::new();
        let mut file_links = Vec::new();
        let mut substitutes = false;
        for (at, (tag, node)) in root.children.iter_mut().zip(schema.elements()).enumerate() {
            let head = node.value("substitutionGroup").map(local_part);
            substitutes |= head.is_some();
            for name in tag.declared().cloned().chain(head) {
                needed_for.entry(name).or_default().push(at);
            }
            if !tag.is(&["include", "import"]) {
                continue;
            }
            links.push(at);
            let location = node.attribute("", "schemaLocation");
            if let Some(link) = named_files.get(file_links.len())
                && location.is_some_and(|location| location.span().key() == link.span.key())
            {
                tag.link = Some(link.file);
                file_links.push(at);
            }
        }
        let own = schema.value("targetNamespace").unwrap_or_default();
        let is_inside = |name: Name| {
            let is_built_in = name.namespace == ns::XSD || name.namespace == ns::XML;
            is_built_in || (name.namespace == own && needed_for.contains_key(&name.local))
        };
        let mut outward = Vec::new();
        for component in schema.elements() {
            let mut names = Vec::new();
            let nodes = component.descendants().chain([component]);
            for node in nodes.filter(|node| node.namespace() == ns::XSD) {
                let is_outward = |name: &&str| !node.expand(name).is_some_and(is_inside);
                names.extend(mentions(node).filter(is_outward).map(local_part));
            }
            outward.push(names);
        }
        Self {
            outward,
            root,
            needed_for,
            links,
            file_links,
            substitutes,
        }
    }
}

impl Tag {
    fn of(node: Node, parent: Option<Node>) -> Self {
        let kind = if node.namespace() == ns::XSD {
            node.local()
        } else {
            ""
        };
        let bound = |name| node.value(name).map_or("1", str::trim);
        let mut tag = Self {
            kind: kind.into(),
            name: node.value("name").or(node.value("ref")).map(local_part),
            mentions: mentions(node).map(local_part).collect(),
            is_reference: node.value("ref").is_some(),
            is_optional: bound("minOccurs") == "0",
            repeats: !matches!(bound("maxOccurs"), "0" | "1"),
            is_plain_attribute: kind == "attribute" && is_plain_attribute(node),
            link: None,
            written: node.prefixed_name(),
            attributes: declarations(node, parent) + &attributes(node),
            text: String::new(),
            children: Vec::new(),
            span: node.span(),
        };
        if !matches!(kind, "" | "appinfo" | "documentation") {
            let texts = node.children().filter(|child| child.raw.is_text());
            let text: String = texts.filter_map(|text| text.raw.text()).collect();
            tag.text = text.trim_ascii().replace('\u{A0}', "(no-break space)");
            let children = node.elements().map(|child| Self::of(child, Some(node)));
            tag.children = children.collect();
        }
        tag
    }

    /// The names that a top-level component declares: its own, and those of the identity
    /// constraints in it.
    pub fn declared(&self) -> impl Iterator<Item = &SmolStr> {
        let keys = self.all().filter(|it| it.is(&["key", "keyref", "unique"]));
        keys.chain([self]).filter_map(|named| named.name.as_ref())
    }

    pub fn is(&self, kinds: &[&str]) -> bool {
        kinds.contains(&self.kind.as_str())
    }

    /// This element and all below it.
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let tag = pending.pop()?;
            pending.extend(tag.children.iter().rev());
            Some(tag)
        })
    }
}

/// The names of the components that a node's attributes refer to, as they are written.
fn mentions(node: Node<'_>) -> impl Iterator<Item = &str> {
    let values = REFERRING.iter().filter_map(move |name| node.value(name));
    values.flat_map(str::split_whitespace)
}

fn is_plain_attribute(node: Node) -> bool {
    let is_plain_type = |name: Name| {
        let is_builtin = name.namespace == ns::XSD && XsdType::parse(&name.local).is_some();
        is_builtin && !["ID", "NOTATION", "anyType"].contains(&name.local.as_str())
    };
    let is_plain = |attribute: Attribute| match (attribute.namespace(), attribute.local()) {
        ("", "name") => is_ncname(attribute.value()) && attribute.value() != "xmlns",
        ("", "type") => node.expand(attribute.value()).is_some_and(is_plain_type),
        ("", "use") => matches!(attribute.value(), "optional" | "required"),
        (namespace, _) => namespace == ns::MAPPING,
    };
    !node.raw.has_children() && node.value("name").is_some() && node.attributes().all(is_plain)
}

fn local_part(name: &str) -> SmolStr {
    name.rsplit(':').next().unwrap_or_default().trim().into()
}

/// The namespace declarations that a node needs in the copy. A prefix that only values use is
/// declared where they appear, since a root may bind many and the compiler copies them for each
/// tag.
fn declarations(node: Node, parent: Option<Node>) -> String {
    let mut printed = String::new();
    let is_inherited = |parent: Node| node.raw.namespaces().eq(parent.raw.namespaces());
    let is_inherited = parent.is_some_and(is_inherited);
    let unprefixed = node.attributes().filter(|it| it.namespace().is_empty());
    let values = unprefixed.map(Attribute::value);
    let before_colons: Vec<_> = values.flat_map(|it| it.rsplit(':').skip(1)).collect();
    let is_used = |prefix: &str| before_colons.iter().any(|text| text.ends_with(prefix));
    for bound in node.raw.namespaces() {
        let is_needed = match bound.name() {
            Some(prefix) if bound.uri() != ns::XSD => {
                is_used(prefix) || bound.uri() == node.namespace()
            }
            _ => !is_inherited,
        };
        match bound.name() {
            _ if !is_needed => {}
            Some(prefix) => print(Some("xmlns"), prefix, bound.uri(), &mut printed),
            None => print(None, "xmlns", bound.uri(), &mut printed),
        }
    }
    printed
}

/// Attributes in other namespaces are allowed everywhere, so they are left out.
fn attributes(node: Node) -> String {
    let mut printed = String::new();
    for attribute in node.attributes() {
        let name = attribute.local();
        let value = match (node.local(), attribute.namespace(), name) {
            ("include" | "import", "", "schemaLocation") => continue,
            // The compiler misreads patterns, so it gets one that allows anything.
            ("pattern", "", "value") => r"[\s\S]*",
            _ => attribute.value(),
        };
        let prefix = match attribute.namespace() {
            "" => None,
            ns::XML => Some("xml"),
            ns::XSD => {
                let mut bindings = node.raw.namespaces().filter(|bound| bound.uri() == ns::XSD);
                bindings.find_map(|bound| bound.name())
            }
            _ => continue,
        };
        print(prefix, name, value, &mut printed);
    }
    printed
}

fn print(prefix: Option<&str>, name: &str, value: &str, printed: &mut String) {
    printed.push(' ');
    if let Some(prefix) = prefix {
        printed.extend([prefix, ":"]);
    }
    printed.extend([name, "=\"", &Escape::Attribute.apply(value), "\""]);
}
