//! Streams bulk-load data to the output.

use std::collections::BTreeSet;
use std::io;

use super::Shredding;
use crate::diagnostics::rules;
use crate::options::LoadProperty;
use crate::shred::print::{self, LoadPrinter};
use crate::shred::{Data, Load, Plan, Reader, Unplaced};

/// Why a load ends early.
enum Stop {
    Data(Unplaced),
    Output(io::Error),
}

impl From<Unplaced> for Stop {
    fn from(refusal: Unplaced) -> Self {
        Self::Data(refusal)
    }
}

impl Shredding<'_> {
    pub(super) fn load(&mut self) -> Option<u64> {
        let data = Data::File(self.file);
        let mut reader = Reader::new(self.check(data.open())?);
        let Some(schema) = self.schema else {
            let message =
                "this is no updategram or DiffGram, and a bulk load needs a mapping schema";
            return self.refuse("no-schema", message, "name it with --schema");
        };
        let new_identities = !self.options.loads_with(LoadProperty::KeepIdentity);
        if new_identities && self.options.catalog.is_none() {
            let message = "new identities need a catalog, which says what columns are identities";
            return self.refuse("no-catalog", message, "pass a CREATE script with --catalog");
        }
        let mapping = self.schema_file(schema)?;
        let plan = Plan::new(&mapping.view, self.options.catalog.as_ref());
        if new_identities && plan.tables.iter().all(|table| table.identity.is_none()) {
            let message = "the catalog shows no identity column in this schema's tables, so there is none to renumber";
            return self.refuse(
                "no-identity",
                message,
                "pass a CREATE script that has them, or keep the data's values",
            );
        }
        self.check_name(plan.tables.iter().find_map(print::misread_name))?;
        self.check_arguments(&BTreeSet::new());
        let mut load = Load::new(&plan, new_identities);
        let mut printer = LoadPrinter::new(&plan, self.syntax, new_identities);
        match self.stream(&mut reader, &mut load, &mut printer) {
            Ok(()) => {}
            Err(Stop::Output(cause)) => return self.cannot_print(&cause),
            Err(Stop::Data(refusal)) => {
                self.findings.push(data.place(refusal));
                // The refusal is the news, even if this fails too.
                _ = printer.abandon(self.out);
                return None;
            }
        }
        self.findings.extend(data.encoding_doubt(reader.stream()));
        self.findings.extend(load.unmatched.findings(data));
        Some(printer.operations)
    }

    fn stream(
        &mut self,
        reader: &mut Reader,
        load: &mut Load,
        printer: &mut LoadPrinter,
    ) -> Result<(), Stop> {
        let listener = self.options.progress.as_ref();
        let progress = |done: u64, total: u64| {
            if let Some(listener) = listener {
                listener.0((done >> 10) as usize, (total >> 10) as usize);
            }
        };
        reader.each_event(progress, |event| {
            if load.take(event)? {
                printer.add(&load.record, self.out).map_err(Stop::Output)?;
            }
            Ok::<(), Stop>(())
        })?;
        printer.finish(self.out).map_err(Stop::Output)
    }

    fn refuse(&mut self, case: &'static str, message: &str, help: &str) -> Option<u64> {
        let finding = rules::WRITE_REFUSED.in_file(self.file, message, help);
        self.findings.push(finding.case(case));
        None
    }
}
