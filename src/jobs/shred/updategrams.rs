//! Prints the updategrams and DiffGrams of a file, each as one transaction.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Shredding, Stop};
use crate::diagnostics::{Finding, Level, rules};
use crate::input::xml::{Document, Node, ns};
use crate::schema::Mapping;
use crate::shred::{Plan, Remarks, Unbound, Updategram, print, strays, strays_beside_requests};
use crate::site::template::Reference;

/// A request, with the position of its schema, or `None` for default mapping.
type Request<'d> = (Node<'d>, Option<usize>);

impl Shredding<'_> {
    /// Prints nothing unless every request is accepted. `given` overrides the schemas that they
    /// name.
    pub(super) fn updategrams(
        &mut self,
        document: &Document,
        given: Option<Mapping>,
    ) -> Result<u64, Stop> {
        let mut mappings = Vec::from_iter(given);
        let requests = self.requests(document, &mut mappings)?;
        let catalog = self.options.catalog.as_ref();
        let views = mappings.iter().map(|mapping| &mapping.view);
        let plans: Vec<_> = views.map(|view| Plan::new(view, catalog)).collect();

        let mut transactions = Vec::new();
        let mut remarks = Remarks::default();
        remarks.extend(strays_beside_requests(document.top()));
        let mut parameters = BTreeSet::new();
        for &(node, position) in &requests {
            remarks.extend(strays(node));
            if self.schema.is_none() {
                remarks.extend(nesting(node));
            }
            let request = Updategram::read(node)?;
            parameters.extend(request.parameters().map(str::to_owned));
            let plan = position.map(|at| &plans[at]);
            match request.transaction(plan, self.options, Unbound::Refused) {
                Ok(mut transaction) => {
                    self.check_name(print::misread_in(&transaction))?;
                    remarks.append(std::mem::take(&mut transaction.remarks));
                    transactions.push(transaction);
                }
                Err(refusal) => remarks.push(refusal.at_level(Level::Error)),
            }
        }
        self.check_arguments(&parameters.iter().map(String::as_str).collect());
        self.findings.extend(remarks.into_findings());
        if self.findings.iter().any(Finding::is_error) {
            return Err(None);
        }

        let operations = transactions.iter().flat_map(|it| it.operations()).count();
        if operations == 0 {
            self.findings.push(nothing_written(requests[0].0));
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

    /// Adds to `mappings` the schemas that the requests name.
    fn requests<'d>(
        &mut self,
        document: &'d Document,
        mappings: &mut Vec<Mapping>,
    ) -> Result<Vec<Request<'d>>, Stop> {
        let mut requests = Vec::new();
        let mut positions = FxHashMap::default();
        let nodes = document.top().descendants();
        for request in nodes.filter(|node| Updategram::is_request(*node)) {
            let reference = Reference::on(request).or_else(|| Reference::on(document.root()?));
            let position = match reference {
                _ if self.schema.is_some() => Some(0),
                Some(reference) => {
                    let written = reference.written.clone();
                    let position = *positions.entry(written).or_insert(mappings.len());
                    if position == mappings.len() {
                        mappings.push(self.named_schema(&reference, document)?);
                    }
                    Some(position)
                }
                None => None,
            };
            requests.push((request, position));
        }
        Ok(requests)
    }
}

/// Without a schema, a request deep in a file cannot be distinguished from the content of a record.
fn nesting(request: Node) -> Option<Finding> {
    let ancestors = request.raw.ancestors().skip(1);
    let mut outer = ancestors.filter(|node| node.is_element());
    let parent = outer.next()?.tag_name().name();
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
