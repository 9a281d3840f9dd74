//! Traces findings about an XSD that exists only in memory back to the XDR that it was converted from.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::diagnostics::Finding;
use crate::input::xml::Node;

/// A declaration: the ElementType that it stands in, if any, and its own name.
type Key<'a> = (Option<&'a str>, &'a str);

/// Moves each finding from its line of `xsd` to the matching declaration of `xdr`, and names types as `xdr` does.
pub fn retrace(findings: Vec<Finding>, xsd: Node, xdr: Node) -> Vec<Finding> {
    if findings.is_empty() {
        return findings;
    }
    let by_line: BTreeMap<_, _> = xsd
        .descendants()
        .map(|node| (node.span().locate().line, node))
        .collect();
    let elements = xsd.descendants().filter(|node| node.local() == "element");
    let element_of: FxHashMap<_, _> = elements
        .filter_map(|node| Some((node.value("type")?, node.value("name")?)))
        .collect();
    let declarations = declarations(xdr);
    let trace = |mut finding: Finding| {
        let node = by_line.range(..=finding.location.line).next_back();
        let mut names = Vec::new();
        for raw in node.into_iter().flat_map(|(_, node)| node.raw.ancestors()) {
            let Some(name) = raw.attribute("name") else {
                continue;
            };
            let element = element_of
                .get(name)
                .filter(|_| raw.tag_name().name() == "complexType");
            if let Some(element) = element {
                finding.message =
                    finding
                        .message
                        .replacen(&format!(" {name} "), &format!(" {element} "), 1);
            }
            names.push(element.copied().unwrap_or(name));
        }
        let found = names.first().and_then(|name| {
            [names.get(1).copied(), None]
                .into_iter()
                .find_map(|owner| declarations.get(&(owner, *name)))
        });
        Finding {
            location: found.unwrap_or(&xdr).span().locate(),
            ..finding
        }
    };
    findings.into_iter().map(trace).collect()
}

fn declarations(xdr: Node<'_>) -> FxHashMap<Key<'_>, Node<'_>> {
    let mut found = FxHashMap::default();
    for top in xdr.elements() {
        let Some(owner) = top.value("name") else {
            continue;
        };
        found.entry((None, owner)).or_insert(top);
        found.extend(
            top.elements()
                .filter_map(|local| Some(((Some(owner), local.value("name")?), local))),
        );
    }
    found
}
