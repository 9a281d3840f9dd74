//! What a request holds that has no effect, most often because it is misspelled.

use super::Updategram;
use crate::diagnostics::{Finding, Level, rules};
use crate::input::source::Span;
use crate::input::xml::{Node, ns};

/// Findings for the children of a request that are not images, and for the first attribute that
/// steers nothing.
pub fn strays(request: Node) -> Vec<Finding> {
    let mut findings = Vec::new();
    let is_diffgram = request.namespace() == ns::DIFFGRAM;
    for part in request.elements() {
        let help = match (part.namespace(), part.local()) {
            (ns::UPDATEGRAM, "before" | "after") | (ns::DIFFGRAM, "before" | "errors") => continue,
            (ns::DIFFGRAM, _) => "write diffgr:before, in that letter case",
            _ if is_diffgram && is_row(part) => {
                "put the rows inside one element that stands for the DataSet"
            }
            _ if is_diffgram => continue,
            _ => {
                "put rows in updg:before or updg:after, with the prefix of sync and in that letter case"
            }
        };
        let name = part.local();
        let message = format!("{name} is not a before or after image, so nothing in it is written");
        let mut finding = stray(&part.span(), name, message, help);
        // Without one of its images, an update would become a delete or an insert.
        let is_image = matches!(name.to_lowercase().as_str(), "before" | "after");
        if (is_image || is_row(part)) && request.elements().nth(1).is_some() {
            finding.level = Level::Error;
        }
        findings.push(finding);
    }
    let mut attributes = request.descendants().flat_map(Node::attributes);
    let misspelled = attributes.find_map(|attribute| {
        let known = match attribute.namespace() {
            ns::UPDATEGRAM => "id, at-identity, guid, returnid, nullvalue, mapping-schema",
            ns::DIFFGRAM => "id, hasChanges, hasErrors, Error, parentID, parentId",
            _ => return None,
        };
        let name = attribute.local();
        if known.split(", ").any(|own| own == name) {
            return None;
        }
        let message = format!("@{name} means nothing in its namespace, so it has no effect");
        let help = format!("write one of {known}, in that letter case");
        Some(stray(&attribute.span(), name, message, &help))
    });
    findings.extend(misspelled);
    findings
}

/// Warnings for the commands of a file that are outside its requests.
pub fn strays_beside_requests(top: Node) -> impl Iterator<Item = Finding> {
    let commands = top.descendants().filter(|node| {
        let is_command = match (node.namespace(), node.local()) {
            (ns::UPDATEGRAM, "sync" | "header" | "param") | (ns::DIFFGRAM, "diffgram") => false,
            (ns::UPDATEGRAM | ns::DIFFGRAM, _) | (ns::XML_SQL, "query") => true,
            _ => false,
        };
        is_command && !Updategram::holds(*node)
    });
    commands.map(|node| {
        let name = node.local();
        let message = format!("{name} is outside every sync and diffgram, so it is not run");
        let help = "check its spelling and letter case; run a sql:query yourself";
        stray(&node.span(), name, message, help)
    })
}

fn is_row(element: Node) -> bool {
    let mut attributes = element.attributes();
    attributes.any(|it| it.namespace() == ns::DIFFGRAM && matches!(it.local(), "id" | "hasChanges"))
}

fn stray(span: &Span, name: &str, message: String, help: &str) -> Finding {
    let finding = rules::UNMATCHED_DATA.at(span, message, help);
    finding.about([name]).case("stray-in-request")
}
