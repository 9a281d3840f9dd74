//! Prints the updategrams and DiffGrams of a file, each as one transaction.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Shredding, Stop};
use crate::diagnostics::{Finding, Level, rules};
use crate::input::xml::{Node, ns};
use crate::shred::{Plan, Remarks, Unbound, Updategram, print, strays, strays_beside_requests};
use crate::site::template::Reference;
use crate::view::View;

impl Shredding<'_> {
    /// Prints nothing unless every request is accepted. There must be at least one. `given`
    /// overrides the schemas that they name.
    pub(super) fn updategrams(
        &mut self,
        requests: &[Node],
        given: Option<&View>,
    ) -> Result<u64, Stop> {
        let document = requests[0].document;
        let mut mappings = FxHashMap::default();
        for reference in requests.iter().copied().filter_map(reference_of) {
            if given.is_none() && !mappings.contains_key(&reference.written) {
                let mapping = self.named_schema(&reference, document)?;
                mappings.insert(reference.written, mapping);
            }
        }
        let catalog = self.options.catalog.as_ref();
        let given = given.map(|view| Plan::new(view, catalog));
        let mut plans = FxHashMap::default();
        for (written, mapping) in &mappings {
            plans.insert(written, Plan::new(&mapping.view, catalog));
        }

        let mut transactions = Vec::new();
        let mut remarks = Remarks::default();
        remarks.extend(strays_beside_requests(document.top()));
        let mut parameters = BTreeSet::new();
        for &node in requests {
            remarks.extend(strays(node));
            if given.is_none() {
                remarks.extend(nesting(node));
            }
            let request = Updategram::read(node)?;
            parameters.extend(request.parameters.keys().cloned());
            let named = reference_of(node).and_then(|it| plans.get(&it.written));
            let plan = given.as_ref().or(named);
            match request.transaction(plan, self.options, Unbound::Refused) {
                Ok(mut transaction) => {
                    self.check_name(print::misread_in(&transaction))?;
                    remarks.append(std::mem::take(&mut transaction.remarks));
                    transactions.push(transaction);
                }
                Err(refusal) => remarks.push(refusal.at_level(Level::Error)),
            }
        }
        self.check_arguments(&parameters);
        self.findings.extend(remarks.into_findings());
        if self.findings.iter().any(Finding::is_error) {
            return Err(None);
        }

        let operations = transactions.iter().flat_map(|it| it.operations()).count();
        if operations == 0 {
            self.findings.push(nothing_written(requests[0]));
        }
        if !self.options.load_options.is_empty() || self.options.new_identities {
            let message = "this file is an updategram or DiffGram, so the settings of a bulk load have no effect";
            let help = "leave out --load-option and --new-identities";
            self.warn_of_script("no-load", message.into(), help);
        }
        let (text, dates) = print::transactions(&transactions, self.format);
        self.check_dates(&dates);
        let printed = self.out.write_all(text.as_bytes());
        let printed = printed.and_then(|()| self.out.flush());
        printed.map_err(|cause| self.cannot_print(cause))?;
        Ok(operations as u64)
    }
}

/// `None` for default mapping.
fn reference_of(request: Node) -> Option<Reference> {
    Reference::on(request).or_else(|| Reference::on(request.document.root()?))
}

/// Without a schema, a request deep in a file cannot be distinguished from the content of a record.
fn nesting(request: Node) -> Option<Finding> {
    let mut outer = request.ancestors();
    let parent = outer.next()?.local();
    outer.next()?;
    let name = request.local();
    let message =
        format!("this {name} is inside {parent}; it is run, and the XML around it is not written");
    let help = "if the file is bulk-load data, name its schema with --schema";
    let finding = rules::ASSUMPTION.at(&request.span(), message, help);
    Some(finding.at_level(Level::Warning).case("nested-request"))
}

fn nothing_written(request: Node) -> Finding {
    let is_marked = |node: Node| node.attribute(ns::DIFFGRAM, "hasChanges").is_some();
    let is_diffgram = request.namespace() == ns::DIFFGRAM;
    let (cause, help) = if is_diffgram && !request.descendants().any(is_marked) {
        (
            "no row has diffgr:hasChanges, as when a DataSet is saved after it is filled",
            "to insert these rows, save the DataSet as plain XML and load that, or mark each row as inserted",
        )
    } else {
        (
            "no row is added, removed or given a new value",
            "check that the images differ in a value that the schema maps",
        )
    };
    let message = format!("nothing is written: {cause}");
    let finding = rules::UNMATCHED_DATA.at(&request.span(), message, help);
    finding.case("nothing")
}
