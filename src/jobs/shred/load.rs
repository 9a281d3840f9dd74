//! Streams bulk-load data to the output.

use std::collections::BTreeSet;

use super::{Shredding, Stop};
use crate::diagnostics::{Finding, rules};
use crate::shred::print::{self, LoadPrinter};
use crate::shred::{Load, LoadSettings, Plan, Reader, Unplaced};
use crate::view::View;

impl Shredding<'_> {
    pub(super) fn load(&mut self, view: Option<&View>) -> Result<u64, Stop> {
        let data = self.data;
        let mut reader = Reader::new(data.open()?);
        reader.progress = self.options.progress.as_ref().map(|listener| &*listener.0);
        let settings = LoadSettings::of(self.options);
        let plan = self.plan(view, settings.new_identities)?;
        self.check_arguments(&BTreeSet::new());
        self.check_load_options();
        let mut load = Load::new(&plan, settings);
        let mut printer = LoadPrinter::new(&plan, self.format, settings.new_identities);
        let mut printed = Ok(());
        let read = reader.each_event::<Option<Unplaced>>(|event| {
            if load.take(event)? {
                printed = printer.add(&load.record, self.out);
            }
            if printed.is_ok() { Ok(()) } else { Err(None) }
        });
        if let Err(Some(refusal)) = read {
            // If this fails too, only the refusal is reported.
            _ = printer.abandon(self.out);
            return Err(Some(Box::new(data.place(refusal))));
        }
        let printed = printed.and_then(|()| printer.finish(self.out));
        printed.map_err(|cause| self.cannot_print(cause))?;
        self.findings.extend(data.encoding_warning(reader.stream()));
        self.findings.extend(load.warnings(data));
        self.check_dates(&printer.sql.dates);
        Ok(printer.operations)
    }

    fn plan<'v>(&self, view: Option<&'v View>, renumbers: bool) -> Result<Plan<'v>, Box<Finding>> {
        let refuse = |case, message: &str, help: &str| {
            let finding = rules::WRITE_REFUSED.in_file(self.file, message, help);
            Err(Box::new(finding.case(case)))
        };
        let Some(view) = view else {
            let message =
                "this is not an updategram or DiffGram, and a bulk load needs a mapping schema";
            return refuse("no-schema", message, "name it with --schema");
        };
        if renumbers && self.options.catalog.is_none() {
            let message = "new identities need a catalog, which says what columns are identities";
            return refuse("no-catalog", message, "pass a CREATE script with --catalog");
        }
        let plan = Plan::new(view, self.options.catalog.as_ref());
        let tables = &plan.tables.list;
        if renumbers && tables.iter().all(|table| table.identity.is_none()) {
            let message = "the catalog shows no identity column in this schema's tables, so there is none to renumber";
            let help = "pass a CREATE script that has them, or keep the data's values";
            return refuse("no-identity", message, help);
        }
        self.check_name(tables.iter().find_map(print::misread_name))?;
        Ok(plan)
    }

    fn check_load_options(&mut self) {
        let options = self.options;
        for option in &options.load_options {
            if options.loads_with(option.property) == option.is_on
                && let Some(departure) = option.departure()
            {
                let message = format!("the script does not follow {option}: {departure}");
                let help = "if that matters, load the file with SQLXML itself";
                self.warn_of_script("load-option", message, help);
            }
        }
    }
}
