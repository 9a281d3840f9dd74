//! Traces findings about an XSD that exists only in memory back to the XDR that it was converted
//! from.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::diagnostics::Finding;
use crate::input::xml::Node;

/// A declaration: the ElementType that it appears in, if any, and its own name.
type Key<'a> = (Option<&'a str>, &'a str);

/// Moves each finding from its line of `xsd` to the matching declaration of `xdr`, and names types
/// as `xdr` does.
pub fn retrace(mut findings: Vec<Finding>, xsd: Node, xdr: Node) -> Vec<Finding> {
    if findings.is_empty() {
        return findings;
    }
    let mut by_line = BTreeMap::new();
    let mut element_of_type = FxHashMap::default();
    for node in xsd.descendants() {
        by_line.insert(node.span().locate().line, node);
        if node.local() == "element"
            && let (Some(type_name), Some(name)) = (node.value("type"), node.value("name"))
        {
            element_of_type.insert(type_name, name);
        }
    }
    let declarations = declarations(xdr);

    for finding in &mut findings {
        // The names of the declarations around the finding, the innermost first.
        let mut names = Vec::new();
        let node = by_line.range(..=finding.location.line).next_back();
        let ancestors = node.into_iter().flat_map(|(_, node)| node.raw.ancestors());
        for (ancestor, name) in ancestors.filter_map(|it| Some((it, it.attribute("name")?))) {
            let is_type = ancestor.tag_name().name() == "complexType";
            match element_of_type.get(name) {
                Some(element) if is_type => {
                    rename(finding, name, element);
                    names.push(*element);
                }
                _ => names.push(name),
            }
        }
        let declaration = names.first().and_then(|name| {
            let local = declarations.get(&(names.get(1).copied(), *name));
            local.or(declarations.get(&(None, *name)))
        });
        finding.location = declaration.unwrap_or(&xdr).span().locate();
    }
    findings
}

fn rename(finding: &mut Finding, type_name: &str, element: &str) {
    let old = format!(" {type_name} ");
    finding.message = finding.message.replacen(&old, &format!(" {element} "), 1);
    for name in &mut finding.identity.names {
        if name == type_name {
            *name = element.to_owned();
        }
    }
}

fn declarations(xdr: Node<'_>) -> FxHashMap<Key<'_>, Node<'_>> {
    let mut found = FxHashMap::default();
    for top in xdr.elements() {
        let Some(owner) = top.value("name") else {
            continue;
        };
        found.entry((None, owner)).or_insert(top);
        for local in top.elements() {
            if let Some(name) = local.value("name") {
                found.insert((Some(owner), name), local);
            }
        }
    }
    found
}
