//! The compiler's errors, as findings in words that a DBA can act on.

use xsd_schema::SchemaError;

use super::copy::Tag;
use crate::diagnostics::{Finding, nearest, rules};
use crate::schema::xsd::patterns::will_not_load;

const ELEMENTS: &str = "all annotation any anyAttribute appinfo attribute attributeGroup choice complexContent \
    complexType documentation element enumeration extension field fractionDigits group import include key keyref \
    length list maxExclusive maxInclusive maxLength minExclusive minInclusive minLength notation pattern restriction \
    selector sequence simpleContent simpleType totalDigits union unique whiteSpace";
const ATTRIBUTES: &str = "abstract attributeFormDefault base block default elementFormDefault final fixed form id \
    itemType maxOccurs memberTypes minOccurs mixed name namespace nillable processContents ref substitutionGroup \
    targetNamespace type use value version";
const GENERAL_HELP: &str =
    "correct it and run again, because the compiler stops at the first error";

/// `tag` is the element that the error is about.
pub fn finding(error: &SchemaError, tag: &Tag) -> Finding {
    let (constraint, message) = match error {
        SchemaError::StructuralError {
            constraint,
            message,
            ..
        } => (*constraint, message.clone()),
        SchemaError::XmlError { message, .. }
        | SchemaError::NamespaceError { message, .. }
        | SchemaError::FeatureError { message, .. }
        | SchemaError::ResolutionError { message } => ("other", message.clone()),
        SchemaError::LimitExceeded { .. } => {
            let message = "the schema is nested too deeply to check that it compiles";
            let help = "use fewer levels of groups and derived types";
            let finding = rules::LIMIT_EXCEEDED.at(&tag.span, message, help);
            return finding.case("compiler-depth");
        }
        other => ("other", other.to_string()),
    };
    let (cause, help) = explained(constraint, &message, tag)
        .unwrap_or_else(|| (tidied(&message), GENERAL_HELP.into()));
    let finding = will_not_load(&tag.span, &cause, &help).case(constraint);
    finding.about([&tag.written]).about(&tag.name)
}

/// The cause and the help for the most common errors, which the compiler explains poorly.
fn explained(constraint: &str, message: &str, tag: &Tag) -> Option<(String, String)> {
    let element = format!("<{}>", tag.written);
    let quoted = message.split('\'').nth(1).unwrap_or_default();
    match constraint {
        "s4s-elt-invalid-content" if message.starts_with("Unexpected element") => {
            let order = match quoted {
                "annotation" => "an annotation comes first in its parent, and only once",
                "attribute" | "attributeGroup" => {
                    "attributes go in a complexType, after its sequence"
                }
                _ => {
                    "move it, or remove it; in a complexType, the sequence comes before the attributes"
                }
            };
            let help = respelling(quoted, ELEMENTS).unwrap_or(order.into());
            Some((format!("<{quoted}> is not allowed here"), help))
        }
        "s4s-att-not-allowed" if message.starts_with("Attribute '") => {
            let removal = if ATTRIBUTES.split(' ').any(|known| known == quoted) {
                "remove it".into()
            } else {
                format!("remove it, or write sql:{quoted} if it is an annotation")
            };
            let help = respelling(quoted, ATTRIBUTES).unwrap_or(removal);
            let cause = format!("{element} cannot have the attribute {quoted}");
            Some((cause, help))
        }
        _ if message.starts_with("Non-whitespace text") => {
            let text: String = tag.text.chars().take(40).collect();
            let help = "remove it, or put it in xsd:annotation/xsd:documentation";
            Some((format!("{element} holds stray text: {text}"), help.into()))
        }
        "cos-nonambig" if message.contains("UPA violation") => {
            let child = if quoted.is_empty() { "a child" } else { quoted };
            let cause = format!("{child} could match two places in this content model");
            let help = "list each element once, or put a required element between the two";
            Some((cause, help.into()))
        }
        "cos-element-consistent" => {
            let cause = format!("this content model has {quoted} twice, with two types");
            Some((cause, "give both the same named type, or rename one".into()))
        }
        _ => None,
    }
}

fn respelling(name: &str, known: &str) -> Option<String> {
    let near = nearest(name, known.split(' '))?;
    // Among short words, another word is as near as a typo: `field` is not a misspelled `fixed`.
    let is_slip = near.eq_ignore_ascii_case(name) || name.len() > 5;
    (is_slip && near != name).then(|| format!("did you mean {near}? XSD is case-sensitive"))
}

/// The compiler's own sentence, less its references to the standard.
pub fn tidied(message: &str) -> String {
    let sentence = message.split(" (§").next().unwrap_or(message);
    let plain = sentence
        .replace("type '(anonymous)'", "type")
        .replace("'(anonymous)'", "this type")
        .replace("derivation restriction violation: ", "")
        .replace("is not in the value space of", "is not a valid value of");
    let mut characters = plain.chars();
    match (characters.next(), characters.clone().next()) {
        (Some(first), Some(second)) if second.is_lowercase() || second == ' ' => {
            first.to_lowercase().chain(characters).collect()
        }
        _ => plain,
    }
}
