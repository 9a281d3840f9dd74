//! The declarations that a collection accepts, but stores less precisely or cannot cast.

use itertools::Itertools;

use super::subject;
use crate::diagnostics::counts::number;
use crate::diagnostics::{Finding, rules};
use crate::input::xml::Node;
use crate::schema::xsd::model::Type;
use crate::typed_xml::xquery::{DECIMAL_DIGITS, Types};
use crate::types::{Decimal, XsdType};

/// The warnings about an element or attribute of the type `of`.
pub fn of_declaration(node: Node, of: Type, types: &Types) -> Vec<Finding> {
    let mut findings = Vec::from_iter(uncastable(node, of, types));
    let mut held = types.atom_types(of);
    held.retain(|of| !fits_decimal(*of, types));
    let builtins = held.into_iter().map(|of| types.schema.builtin(of));
    for builtin in builtins.sorted_unstable().dedup() {
        let (whole, places) = DECIMAL_DIGITS;
        let kept = match builtin {
            XsdType::Decimal => format!("{whole} digits before the point and {places} after it"),
            XsdType::DateTime | XsdType::Time => "seconds to 100 ns".into(),
            XsdType::Duration => "seconds to 1 ms".into(),
            _ => continue,
        };
        let subject = subject(node);
        let name = builtin.name();
        let message = format!("{subject} is an xsd:{name}, of which a collection keeps {kept}");
        let help = "if your data is finer than that, declare it xsd:string";
        findings.push(rules::COLLECTION_NARROWED.at(&node.span(), message, help));
    }
    findings
}

fn uncastable(node: Node, of: Type, types: &Types) -> Option<Finding> {
    const ONE_ITEM: &str = "in queries, cast one item at a time: data(...)[1] cast as xs:string?";
    const AS_TEXT: &str = "if queries must cast it, declare it xsd:string";
    let (what, help) = match types.schema.builtin(of) {
        list if list.list_item().is_some() => (format!("a list (xsd:{})", list.name()), ONE_ITEM),
        _ if types.may_be_list(of) => ("a list".into(), ONE_ITEM),
        XsdType::QName => ("an xsd:QName".into(), AS_TEXT),
        _ => return None,
    };
    let message = format!("{} is {what}, which XQuery cannot cast", subject(node));
    Some(rules::UNCASTABLE_NODE.at(&node.span(), message, help))
}

/// One warning for all the attributes that have no type.
pub fn typeless(attributes: &[Node]) -> Option<Finding> {
    let (first, others) = attributes.split_first()?;
    let who = match others.len() {
        0 => format!("{} has", subject(*first)),
        more => format!("{} and {} more have", subject(*first), number(more)),
    };
    let message = format!(
        "{who} no type; SQL Server treats such an attribute as a list, which XQuery cannot cast \
         (according to one report, from 2006)"
    );
    let help =
        "add type=\"xsd:string\" (dt:type=\"string\" in XDR), or cast data(...)[1] in queries";
    let finding = rules::UNCASTABLE_NODE.at(&first.span(), message, help);
    Some(finding.case("no-type"))
}

/// Whether facets keep every value within numeric(38, 10).
fn fits_decimal(of: Type, types: &Types) -> bool {
    let within = |names: &[&str], most: usize, size: fn(&str) -> Option<usize>| {
        let facets = types.restrictions(of).flatten();
        facets
            .filter(|facet| names.contains(&facet.name.as_str()))
            .any(|facet| size(facet.value.trim()).is_some_and(|size| size <= most))
    };
    let stated = |text: &str| text.parse().ok();
    let whole_digits = |text: &str| Some(Decimal::parse(text)?.digits().0);
    let (whole, places) = DECIMAL_DIGITS;
    let bounded = within(&["minInclusive", "minExclusive"], whole, whole_digits)
        && within(&["maxInclusive", "maxExclusive"], whole, whole_digits);
    within(&["fractionDigits", "totalDigits"], places, stated)
        && (bounded || within(&["totalDigits"], whole, stated))
}
