//! Streams bulk-load data to the output.

use std::collections::BTreeSet;
use std::io;

use super::Shredding;
use crate::diagnostics::rules;
use crate::shred::print::{self, LoadPrinter};
use crate::shred::{Load, LoadSettings, Plan, Reader, Unplaced};
use crate::view::View;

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
    pub(super) fn load(&mut self, view: Option<&View>) -> Option<u64> {
        let data = self.data;
        let mut reader = Reader::new(self.check(data.open())?);
        reader.progress = self.options.progress.as_ref().map(|listener| &*listener.0);
        let Some(view) = view else {
            let message =
                "this is not an updategram or DiffGram, and a bulk load needs a mapping schema";
            return self.refuse("no-schema", message, "name it with --schema");
        };
        let settings = LoadSettings::of(self.options);
        let new_identities = settings.new_identities;
        if new_identities && self.options.catalog.is_none() {
            let message = "new identities need a catalog, which says what columns are identities";
            return self.refuse("no-catalog", message, "pass a CREATE script with --catalog");
        }
        let plan = Plan::new(view, self.options.catalog.as_ref());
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
        self.check_load_options();
        let mut load = Load::new(&plan, settings);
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
        self.findings.extend(load.warnings(data));
        self.check_dates(&printer.dates);
        Some(printer.operations)
    }

    fn check_load_options(&mut self) {
        let options = self.options;
        for option in &options.load_options {
            if options.loads_with(option.property) == option.is_on
                && let Some(departure) = option.departure()
            {
                let message = format!("the script does not follow {option}: {departure}");
                self.warn_of_script(
                    "load-option",
                    message,
                    "if that matters, load the file with SQLXML itself",
                );
            }
        }
    }

    fn stream(
        &mut self,
        reader: &mut Reader,
        load: &mut Load,
        printer: &mut LoadPrinter,
    ) -> Result<(), Stop> {
        reader.each_event(|event| {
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
