//! The parts of a valid mapping schema that have no effect, or depend on one of our assumptions.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::mapped::Mapped;
use super::model::*;
use crate::database::Relation;
use crate::diagnostics::{Finding, Level, rules};
use crate::input::source::Span;
use crate::schema::check::end_of_join;
use crate::types::XsdType;
use crate::view::{ContentId, Kind, View};

/// The remarks about the declarations that make up `view`.
pub fn remarks(schema: &Schema, view: &View) -> Vec<Finding> {
    // What appears inside an xml column, or in a type that nothing uses, is not part of the
    // mapping.
    let in_view: FxHashSet<_> = view.places().map(|place| place.node.span.key()).collect();
    let declarations = schema.declarations();
    let mut findings = Vec::new();
    let mut first_untyped = None;
    for declared in &declarations {
        findings.extend(bare_notation(declared));
        if !in_view.contains(&declared.span.key()) {
            continue;
        }
        let node = Mapped::new(schema, declared);
        if node.is_constant() {
            dead_annotations(&node, &mut findings);
            continue;
        }
        findings.extend(overridden(&node));
        dead_annotations(&node, &mut findings);
        if !node.is_column() {
            findings.extend(implied_table(&node));
            continue;
        }
        findings.extend(prefix_on_other_type(&node));
        // An element with no type is `anyType`, which maps a column.
        if declared.kind == Kind::Element && schema.stated_type(declared).is_none() {
            if node.mapping.names_table() && node.mapping.field.is_none() {
                findings.push(untyped_table(declared));
            } else {
                first_untyped = first_untyped.or(Some(*declared));
            }
        }
    }
    findings.extend(first_untyped.map(untyped_element));
    needless_depths(view, &mut findings);
    findings.extend(schema.undocumented.iter().map(undocumented));
    unused(schema, &declarations, &mut findings);
    findings
}

/// Notes where it makes a difference that a reference takes precedence over its declaration.
fn overridden(node: &Mapped) -> Option<Finding> {
    let Mapped { own, global, .. } = node;
    if !own.is_reference || global.mapping.over(&own.mapping) == *node.mapping {
        return None;
    }
    let name = &own.name.local;
    let message = format!(
        "the reference to {name} and its declaration are annotated differently; the reference is assumed to take precedence"
    );
    let finding = rules::ASSUMPTION.at(&own.span, message, "annotate only one of the two");
    Some(finding.case("overridden").about([name]))
}

fn dead_annotations(node: &Mapped, findings: &mut Vec<Finding>) {
    let mapping = &node.mapping;
    let name = &node.own.name.local;
    let mut report = |case, message: String, help: &str| {
        let finding = rules::DEAD_ANNOTATION.at(&node.own.span, message, help);
        findings.push(finding.case(case).about([name]));
    };
    if node.is_constant() {
        let says_rows = mapping.names_table()
            || mapping.key_fields.is_some()
            || mapping.limit_field.is_some()
            || mapping.overflow_field.is_some();
        let says_column = mapping.field.is_some() || mapping.use_cdata == Some(true);
        if says_rows || says_column || describes_column(mapping) {
            let message = format!("{name} is constant, so its other annotations have no effect");
            report("constant", message, "move them to the elements inside it");
        }
        return;
    }
    if mapping.limit_value.is_some() && mapping.limit_field.is_none() {
        let label = node.label();
        let message = format!("sql:limit-value on {label} has no effect without sql:limit-field");
        let help = "remove it; or add sql:limit-field if rows should be filtered, which changes what queries return";
        report("xsd-limit", message, help);
    }
    if describes_column(mapping) && !node.is_column() {
        let message = format!(
            "{name} maps no column, so its prefix, encode, datatype, identity or guid has no effect"
        );
        let help = "move the annotation to the node that maps the column";
        report("no-column", message, help);
    }
}

fn prefix_on_other_type(node: &Mapped) -> Option<Finding> {
    if node.mapping.prefix.is_none() || node.builtin().typing().takes_prefix() {
        return None;
    }
    let label = node.label();
    let message = format!(
        "{label} has sql:prefix but is not an ID, IDREF or IDREFS; its values are assumed to get the prefix, though \
         XDR would ignore it"
    );
    let help =
        "give it type=\"xsd:ID\" or xsd:IDREF if the prefix is wanted, or else remove sql:prefix";
    let finding = risky_assumption(&node.own.span, message, help);
    Some(finding.case("xsd-prefix").about([label]))
}

fn implied_table(node: &Mapped) -> Option<Finding> {
    let name = &node.own.name.local;
    let table = &node.schema.relationships_of(&node.mapping).pop()?.child;
    let is_implied = node.mapping.relation.is_none() && *table != Relation::from_xml_name(name);
    is_implied.then(|| end_of_join(&node.own.span, name, table))
}

fn untyped_table(element: &Declaration) -> Finding {
    let name = &element.name.local;
    let message = format!(
        "{name} names a table but has no type, so it is assumed to return only the column {name} of that table"
    );
    let help = "give it a complex type, or write ref= if you meant a global element; for one column, add sql:field";
    let finding = risky_assumption(&element.span, message, help);
    finding.case("untyped-table").about([name])
}

/// One note stands for all such elements of a schema.
fn untyped_element(first: &Declaration) -> Finding {
    let name = &first.name.local;
    let message = format!(
        "an element with no type is assumed to be xsd:anyType, which maps an xml column; {name} is the first"
    );
    let help = "to be sure, give each such element a type: xsd:string for text";
    let finding = rules::ASSUMPTION.at(&first.span, message, help);
    finding.case("untyped-element")
}

fn risky_assumption(span: &Span, message: String, help: &str) -> Finding {
    let finding = rules::ASSUMPTION.at(span, message, help);
    finding.at_level(Level::Warning)
}

fn describes_column(mapping: &Annotations) -> bool {
    mapping.prefix.is_some()
        || mapping.url == Some(true)
        || mapping.datatype.is_some()
        || mapping.identity.is_some()
        || mapping.generates_guid == Some(true)
}

/// Microsoft's page says that these are ignored, and they do no harm.
fn needless_depths(view: &View, findings: &mut Vec<Finding>) {
    let on_cycles = view.contents.iter().filter(|it| it.cycle.is_some());
    let recursive: FxHashSet<_> = on_cycles.map(|content| content.type_key).collect();
    let mut seen = FxHashSet::default();
    for place in view.places() {
        let node = place.node;
        let is_recursive = |id: ContentId| recursive.contains(&view[id].type_key);
        let is_needless = node.max_depth.is_some() && !node.content.is_some_and(is_recursive);
        if is_needless && seen.insert(node.span.key()) {
            let message =
                format!("{node} cannot contain itself, so its sql:max-depth has no effect");
            let help = "move it to the element that recurs, or remove it";
            let finding = rules::DEAD_ANNOTATION.at(&node.span, message, help);
            let finding = finding.case("needless-depth").about([node]);
            findings.push(finding.at_level(Level::Note));
        }
    }
}

fn undocumented((construct, span): &(SmolStr, Span)) -> Finding {
    if *construct == "any" {
        let message = "SQLXML cannot map xsd:any to a column; it is assumed to read and write nothing, but SQLXML may refuse it";
        let help =
            "remove it; sql:overflow-field keeps the elements that a schema does not declare";
        return risky_assumption(span, message.into(), help).case("wildcard");
    }
    let message = format!(
        "Microsoft does not document {construct} in a mapping schema; it is assumed to have its standard XSD meaning"
    );
    let help = "run one query through it to confirm that, or write the schema without it";
    let finding = rules::ASSUMPTION.at(span, message, help);
    match construct.as_str() {
        "include" => finding.case("links"),
        _ => finding.case("construct").about([construct]),
    }
}

/// XSD forbids this, and the compiler that checks the rest lets it pass.
fn bare_notation(declared: &Declaration) -> Option<Finding> {
    let Some(TypeRef::Builtin(XsdType::Notation)) = declared.type_ref else {
        return None;
    };
    let name = &declared.name.local;
    let message = format!("the schema will not load: {name} has the type xsd:NOTATION itself");
    let help = "write xsd:string, or restrict xsd:NOTATION to an enumeration";
    let finding = rules::INVALID_XSD.at(&declared.span, message, help);
    Some(finding.case("bare-notation").about([name]))
}

fn unused(schema: &Schema, declarations: &[&Declaration], findings: &mut Vec<Finding>) {
    let is_own = |span: &Span| span.source.path == schema.span.source.path;
    let mut report = |kind: &'static str, name: &str, span: &Span| {
        let message =
            format!("nothing in this file refers to the {kind} {name}, so it is not used here");
        let help = "add a reference if you need it, or else remove it";
        let finding = rules::UNUSED_DECLARATION.at(span, message, help);
        findings.push(finding.case(kind).about([name]));
    };

    let mut used = FxHashSet::default();
    let mut referred_to = FxHashSet::default();
    for declared in declarations {
        for relationship in &declared.mapping.relationships {
            if let RelationshipUse::Named(name) = relationship {
                used.insert(name);
            }
        }
        if declared.is_reference && declared.kind == Kind::Element {
            referred_to.insert(&declared.name);
        }
    }
    for (name, relationship) in schema.relationships.iter() {
        if !used.contains(name) && is_own(&relationship.span) {
            report("relationship", &name.local, &relationship.span);
        }
    }
    for (name, global) in schema.elements.iter() {
        // Other files import the elements of a namespace.
        let is_private = name.namespace.is_empty() && is_own(&global.span);
        if is_private && !referred_to.contains(name) && !Mapped::new(schema, global).is_entry() {
            report("element", &name.local, &global.span);
        }
    }
}
