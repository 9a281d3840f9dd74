//! An updategram or a DiffGram as it is written, before any schema is applied.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use smol_str::SmolStr;

use super::markup::Markup;
use super::{Refused, too_large};
use crate::input::limits;
use crate::input::source::Span;
use crate::input::xml::{Attribute, Node, ns};
use crate::shred::data::{Event, Reader, Tag, Unplaced, text_of_content};
use crate::view::Kind;

/// One `updg:sync` or `diffgr:diffgram`: one transaction.
#[derive(Clone)]
pub struct Updategram {
    /// The outermost elements of its before and after images.
    pub rows: Vec<UpdategramNode>,
    pub is_diffgram: bool,
    /// Its start tag.
    pub span: Span,
    /// The value that stands for NULL.
    pub(super) null_value: Option<SmolStr>,
    /// The parameters that its header declares, each with its default.
    pub parameters: BTreeMap<String, Option<String>>,
    /// The value of a parameter that stands for NULL.
    pub(super) null_argument: Option<SmolStr>,
    /// The names in `updg:returnid`.
    pub(super) returns: Vec<SmolStr>,
    pub markup: Markup,
}

/// The rows as they are, or as they are to be. A DiffGram's data block is its after image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Image {
    Before,
    After,
}

#[derive(Clone)]
pub struct UpdategramNode {
    /// The local name.
    pub name: SmolStr,
    pub namespace: SmolStr,
    pub kind: Kind,
    pub image: Image,
    /// An attribute's value, or an element's own text as a load would take it.
    pub text: SmolStr,
    /// Its attributes and child elements, less those that steer the update.
    pub children: Vec<UpdategramNode>,
    /// `xml:lang` and its like. XML allows them anywhere, so a schema may map them but need not.
    pub(super) xml_attributes: Vec<UpdategramNode>,
    pub span: Span,
    /// Which pair of `before` and `after` it is in.
    pub(super) block: usize,
    pub(super) steering: Arc<Steering>,
    /// `None` for an attribute.
    pub(super) markup: Option<Box<Markup>>,
}

/// The attributes that say what to do with an element.
#[derive(Default, PartialEq)]
pub(super) struct Steering {
    /// `updg:id` or `diffgr:id`.
    pub id: Option<SmolStr>,
    pub at_identity: Option<SmolStr>,
    pub guid: Option<SmolStr>,
    pub has_changes: Option<SmolStr>,
    pub parent_id: Option<SmolStr>,
    pub is_nil: bool,
}

/// Shared, since most nodes have none and a request may have millions of nodes.
static NO_STEERING: LazyLock<Arc<Steering>> = LazyLock::new(Arc::default);

const MSDATA: &str = "urn:schemas-microsoft-com:xml-msdata";
const STEERING: [&str; 5] = [ns::UPDATEGRAM, ns::DIFFGRAM, ns::XML_SQL, ns::XSI, MSDATA];

impl Updategram {
    /// A request inside another is only the content of a column.
    pub fn is_request(node: Node) -> bool {
        Self::is_named(node.namespace(), node.local()) && !Self::holds(node)
    }

    /// Whether an element is inside some request.
    pub fn holds(node: Node) -> bool {
        let mut ancestors = node.ancestors();
        ancestors.any(|outer| Self::is_named(outer.namespace(), outer.local()))
    }

    /// Whether an element of this name starts a request.
    pub fn is_named(namespace: &str, local: &str) -> bool {
        matches!(
            (namespace, local),
            (ns::UPDATEGRAM, "sync") | (ns::DIFFGRAM, "diffgram")
        )
    }

    pub fn read(request: Node) -> Result<Self, Refused> {
        check_size(request)?;
        let is_diffgram = request.namespace() == ns::DIFFGRAM;
        let mut rows = Vec::new();
        let mut returns = Vec::new();
        let mut block = 0;
        let mut previous = None;
        for part in request.elements() {
            let image = match (part.namespace(), part.local()) {
                (ns::UPDATEGRAM | ns::DIFFGRAM, "before") => Image::Before,
                (ns::UPDATEGRAM, "after") => Image::After,
                (namespace, _) if is_diffgram && !STEERING.contains(&namespace) => Image::After,
                _ => continue,
            };
            // A `before` pairs only with the `after` that directly follows it.
            if (previous, image) != (Some(Image::Before), Image::After) {
                block += 1;
            }
            previous = Some(image);
            let names = either(part, "returnid").unwrap_or_default();
            returns.extend(names.split_ascii_whitespace().map(SmolStr::from));
            let markup = Markup::of(part, None);
            for row in part.elements() {
                rows.push(UpdategramNode::read(row, image, block, &markup));
            }
        }
        let header = header_before(request);
        Ok(Self {
            rows,
            is_diffgram,
            span: request.span(),
            null_value: null_value(request),
            parameters: header.map(parameters).unwrap_or_default(),
            null_argument: header.and_then(null_value),
            returns,
            markup: Markup::of(request, None),
        })
    }
}

impl Reader<'_> {
    /// Whether a start tag that is not inside a request `is_wanted`. Stops at the first that is.
    pub fn any_outer_tag(
        &mut self,
        mut is_wanted: impl FnMut(&Tag) -> bool,
    ) -> Result<bool, Unplaced> {
        let mut request_depth = None;
        let read = self.each_event(|event| {
            if let Event::Start(tag) = event
                && request_depth.is_none_or(|depth| tag.depth <= depth)
            {
                let is_request = Updategram::is_named(tag.namespace, tag.local);
                request_depth = is_request.then_some(tag.depth);
                if is_wanted(tag) {
                    return Err(None);
                }
            }
            Ok(())
        });
        match read {
            Err(Some(refusal)) => Err(refusal),
            _ => Ok(read.is_err()),
        }
    }
}

/// A request is held in memory whole, since its rows are paired.
fn check_size(request: Node) -> Result<(), Refused> {
    let inner = || request.elements().flat_map(Node::descendants);
    let elements = inner().count();
    let attributes: usize = inner().map(|it| it.raw.attributes().len()).sum();
    if elements <= limits::REQUEST_ELEMENTS && attributes <= limits::REQUEST_ATTRIBUTES {
        return Ok(());
    }
    let message = format!(
        "this request has more than {} elements or {} attributes",
        limits::REQUEST_ELEMENTS,
        limits::REQUEST_ATTRIBUTES
    );
    Err(too_large(&request.span(), message))
}

/// The pages write some attributes with the prefix of updategrams, and some without.
fn either<'a>(node: Node<'a>, local: &str) -> Option<&'a str> {
    let prefixed = node.attribute(ns::UPDATEGRAM, local);
    prefixed.map(Attribute::value).or(node.value(local))
}

fn null_value(node: Node) -> Option<SmolStr> {
    either(node, "nullvalue").map(SmolStr::from)
}

/// The header that precedes all requests in the nearest element around this one that has any.
fn header_before(request: Node) -> Option<Node> {
    request.ancestors().find_map(|outer| {
        let inner = outer.descendants();
        let mut preceding = inner.take_while(|node| !Updategram::is_request(*node));
        preceding.find(|node| node.is(ns::UPDATEGRAM, "header") || node.is(ns::XML_SQL, "header"))
    })
}

pub fn is_param(node: Node) -> bool {
    node.is(ns::XML_SQL, "param") || node.is(ns::UPDATEGRAM, "param")
}

fn parameters(header: Node) -> BTreeMap<String, Option<String>> {
    let mut parameters = BTreeMap::new();
    for parameter in header.elements().filter(|child| is_param(*child)) {
        let text = parameter.text().trim().to_owned();
        let default = (!text.is_empty()).then_some(text);
        if let Some(name) = parameter.value("name") {
            parameters.entry(name.into()).or_insert(default);
        }
    }
    parameters
}

impl UpdategramNode {
    fn read(element: Node, image: Image, block: usize, parent: &Markup) -> Self {
        let markup = Markup::of(element, Some(parent));
        let mut children =
            Vec::with_capacity(element.attributes().count() + element.elements().count());
        let mut xml_attributes = Vec::new();
        for attribute in element.attributes() {
            let list = match attribute.namespace() {
                ns::XML => &mut xml_attributes,
                namespace if STEERING.contains(&namespace) => continue,
                _ => &mut children,
            };
            list.push(Self {
                name: attribute.local().into(),
                namespace: attribute.namespace().into(),
                kind: Kind::Attribute,
                image,
                text: attribute.value().into(),
                children: Vec::new(),
                xml_attributes: Vec::new(),
                span: attribute.span(),
                block,
                steering: Arc::clone(&NO_STEERING),
                markup: None,
            });
        }
        for child in element.elements() {
            children.push(Self::read(child, image, block, &markup));
        }
        Self {
            name: element.local().into(),
            namespace: element.namespace().into(),
            kind: Kind::Element,
            image,
            text: own_text(element, &markup).into(),
            children,
            xml_attributes,
            span: element.span(),
            block,
            steering: Steering::of(element),
            markup: Some(Box::new(markup)),
        }
    }

    /// The attributes or elements that a schema can map in it.
    pub(super) fn members(&self, kind: Kind) -> impl Iterator<Item = &Self> {
        let all = self.xml_attributes.iter().chain(&self.children);
        all.filter(move |member| member.kind == kind)
    }
}

/// Pieces that are only white space are dropped, unless `xml:space` preserves them.
fn own_text(element: Node, markup: &Markup) -> String {
    let is_leaf = element.elements().next().is_none();
    let mut scope = element.raw.ancestors();
    let preserves =
        is_leaf && scope.find_map(|outer| outer.attribute((ns::XML, "space"))) == Some("preserve");
    // The tree does not show where a CDATA section or a reference to a blank was.
    let written = markup.inner();
    if is_leaf
        && written.contains(['<', '&'])
        && let Some(text) = text_of_content(written, preserves)
    {
        return text;
    }
    let texts = element.raw.children().filter(|child| child.is_text());
    let pieces = texts.filter_map(|child| child.text());
    pieces
        .filter(|piece| preserves || !piece.trim_ascii().is_empty())
        .collect()
}

/// Prints `Order` or `@Price`.
impl fmt::Display for UpdategramNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kind == Kind::Attribute {
            f.write_str("@")?;
        }
        f.write_str(&self.name)
    }
}

impl Steering {
    fn of(element: Node) -> Arc<Self> {
        let value = |namespace: &str, local: &str| {
            let attribute = element.attribute(namespace, local)?;
            Some(SmolStr::from(attribute.value().trim()))
        };
        let steering = Self {
            id: value(ns::UPDATEGRAM, "id").or_else(|| value(ns::DIFFGRAM, "id")),
            at_identity: value(ns::UPDATEGRAM, "at-identity"),
            guid: value(ns::UPDATEGRAM, "guid"),
            has_changes: value(ns::DIFFGRAM, "hasChanges"),
            // The page has one spelling in its prose and the other in its sample.
            parent_id: value(ns::DIFFGRAM, "parentID").or_else(|| value(ns::DIFFGRAM, "parentId")),
            is_nil: matches!(value(ns::XSI, "nil").as_deref(), Some("true" | "1")),
        };
        if steering == **NO_STEERING {
            return Arc::clone(&NO_STEERING);
        }
        Arc::new(steering)
    }
}
