//! Prints the updategrams and DiffGrams of a file, each as one transaction.

use rustc_hash::FxHashMap;

use super::Shredding;
use crate::input::xml::Document;
use crate::schema::Mapping;
use crate::shred::{Plan, Unbound, Updategram, print, strays};
use crate::site::template::Reference;

/// The requests of a file, and the schemas that they go through.
#[derive(Default)]
struct Requests {
    mappings: Vec<Mapping>,
    /// Each with the position of its schema, or `None` for default mapping.
    list: Vec<(Updategram, Option<usize>)>,
}

impl Shredding<'_> {
    /// Prints nothing unless every request is taken.
    pub(super) fn updategrams(&mut self, document: &Document) -> Option<u64> {
        let Requests { mappings, list } = self.requests(document)?;
        let parameters = list.iter().flat_map(|(request, _)| request.parameters());
        self.check_arguments(&parameters.collect());

        let catalog = self.options.catalog.as_ref();
        let views = mappings.iter().map(|mapping| &mapping.view);
        let plans: Vec<_> = views.map(|view| Plan::new(view, catalog)).collect();
        let mut transactions = Vec::new();
        for (request, position) in &list {
            let plan = position.map(|at| &plans[at]);
            let transaction = request.transaction(plan, self.options, Unbound::Refused);
            if let Some(mut transaction) = self.check(transaction) {
                self.findings.append(&mut transaction.remarks);
                transactions.push(transaction);
            }
        }
        if transactions.len() < list.len() {
            return None;
        }
        self.check_name(transactions.iter().find_map(print::misread_in))?;
        if let Err(cause) = print::transactions(&transactions, self.syntax, self.out) {
            return self.cannot_print(&cause);
        }
        let operations = transactions
            .iter()
            .flat_map(|transaction| transaction.operations());
        Some(operations.count() as u64)
    }

    fn requests(&mut self, document: &Document) -> Option<Requests> {
        let mut requests = Requests::default();
        let mappings = &mut requests.mappings;
        if let Some(schema) = self.schema {
            mappings.push(self.schema_file(schema)?);
        }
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
            self.findings.extend(strays(request));
            requests.list.push((Updategram::read(request), position));
        }
        Some(requests)
    }
}
