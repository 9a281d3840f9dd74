//! Writes the schemas, checks, loads and scripts of a test.

use std::path::{Path, PathBuf};

use super::folder::Folder;
use super::manifest::{CheckEntry, LoadEntry, PairEntry, digest, file_stem, root_name};
use super::pair::{Pair, Resolved, file_name, resolve};
use super::schemas::{Bundle, Form, TestedSchema, widen};
use super::templates::{self, SchemaReference};
use crate::diagnostics::Error;
use crate::input::paths;
use crate::options::Options;
use crate::query::xpath::Query;

const RUN_SCRIPT: &str = include_str!("scripts/run.vbs");
const LOAD_SCRIPT: &str = include_str!("scripts/load.vbs");
/// The procedures that end both scripts.
const SHARED_SCRIPT: &str = include_str!("scripts/shared.vbs");
/// The line of the load script that stands for the loader's properties.
const SETTINGS_LINE: &str = "  ' SETTINGS\n";

/// The number of the check on a system view, and the stamp of its two templates.
pub const SYSTEM_CHECK: (usize, &str) = (0, "number");

/// Returns how many checks and how many loads the test has.
pub fn write(
    mut folder: Folder,
    pairs: Vec<Pair>,
    options: &Options,
) -> Result<(usize, usize), Error> {
    let pairs = resolve(pairs, options)?;
    folder.clear()?;
    let mut writer = Writer {
        folder,
        options,
        checks: 0,
        loads: Vec::new(),
    };
    if let Err(error) = writer.write_all(pairs) {
        writer.folder.discard();
        return Err(error);
    }
    Ok((writer.checks, writer.loads.len()))
}

struct Writer<'a> {
    folder: Folder,
    options: &'a Options,
    checks: usize,
    /// The lines of `loads/list.txt`, each with the position of its data among the options.
    loads: Vec<(usize, String)>,
}

impl Writer<'_> {
    fn write_all(&mut self, pairs: Vec<Resolved>) -> Result<(), Error> {
        let old_top = common_folder(pairs.iter().map(|resolved| &resolved.old_files));
        let new_top = common_folder(pairs.iter().map(|resolved| &resolved.new_files));
        let mut entries = Vec::new();
        for resolved in pairs {
            let pair = &resolved.pair;
            let old = self.write_schema("old", &old_top, &pair.old, &resolved.old_files)?;
            let new = self.write_schema("new", &new_top, &pair.new, &resolved.new_files)?;
            entries.push(PairEntry {
                checks: self.write_checks(&resolved, &old, &new)?,
                loads: self.write_loads(&resolved, &old, &new)?,
                old: resolved.pair.old.name,
                new: resolved.pair.new.name,
                inputs: resolved.inputs,
            });
        }
        self.write_system_check()?;
        self.folder.write("run.vbs", script(RUN_SCRIPT))?;
        if !self.loads.is_empty() {
            self.write_load_script()?;
        }
        self.folder.finish(entries)
    }

    /// Copies a schema to the folder `side`, as it lies below `top`.
    fn write_schema<'s>(
        &mut self,
        side: &str,
        top: &Path,
        schema: &'s TestedSchema,
        bundle: &Bundle,
    ) -> Result<SchemaReference<'s>, Error> {
        let name_of = |file: &Path| match file.strip_prefix(top) {
            Ok(below) if below.is_relative() => Ok(format!("{side}/{}", paths::display(below))),
            _ => Err(Error::path(
                file,
                "this schema is on another drive than the others",
            )),
        };
        for file in &bundle.files {
            self.folder.copy(file, &name_of(file)?)?;
        }
        let name = name_of(&schema.path)?;
        let mut reference = SchemaReference {
            written: name.replace('/', "\\"),
            inline: None,
        };
        match &schema.form {
            Form::File => {}
            Form::Extracted { markup } => self.folder.write(&name, markup)?,
            Form::Inline { id, markup } => {
                reference.written = format!("#{id}");
                reference.inline = Some(markup);
            }
        }
        Ok(reference)
    }

    fn write_checks(
        &mut self,
        resolved: &Resolved,
        old: &SchemaReference,
        new: &SchemaReference,
    ) -> Result<Vec<CheckEntry>, Error> {
        let mut entries = Vec::new();
        for check in &resolved.pair.checks {
            self.checks += 1;
            let number = self.checks;
            let select = check.select.as_deref();
            let stamp = stamp(
                resolved,
                [&check.question.query, select.unwrap_or_default()],
            );
            for (role, schema) in [("old", old), ("new", new)] {
                let text = templates::xpath_query(&root_name(role, &stamp), &check.query, schema);
                self.write_check(number, role, &text)?;
            }
            if let Some(select) = select {
                let text = templates::select(&root_name("model", &stamp), select);
                self.write_check(number, "model", &text)?;
            }
            entries.push(CheckEntry {
                number,
                stamp,
                question: check.question.clone(),
            });
        }
        Ok(entries)
    }

    fn write_check(&mut self, number: usize, role: &str, text: &str) -> Result<(), Error> {
        let name = format!("checks/{}.xml", file_stem(number, role));
        self.folder.write(&name, text)
    }

    /// Asks for the schema `dbo` by its number. The bare form shows that the check itself works.
    fn write_system_check(&mut self) -> Result<(), Error> {
        let (number, stamp) = SYSTEM_CHECK;
        let schema = SchemaReference {
            written: "system.xsd".into(),
            inline: None,
        };
        self.folder
            .write(&schema.written, include_str!("scripts/system.xsd"))?;
        for (role, value) in [("quoted", "'1'"), ("bare", "1")] {
            let query = Query::probe(format!("/Schema[@Id={value} and @IdWithDatatype={value}]"));
            let text = templates::xpath_query(&root_name(role, stamp), &query, &schema);
            self.write_check(number, role, &text)?;
        }
        Ok(())
    }

    fn write_loads(
        &mut self,
        resolved: &Resolved,
        old: &SchemaReference,
        new: &SchemaReference,
    ) -> Result<Vec<LoadEntry>, Error> {
        let mut entries = Vec::new();
        // The bulk loader takes a schema only as a file.
        if old.inline.is_some() || new.inline.is_some() {
            return Ok(entries);
        }
        let mut pending = resolved.pair.data.clone();
        for (position, path) in self.options.data.iter().enumerate() {
            if !pending.remove(path) {
                continue;
            }
            let number = self.loads.len() + 1;
            let data = file_name(path);
            let contents: String = resolved.inputs.data.keys().map(String::as_str).collect();
            let stamp = stamp(resolved, [&data, &contents]);
            let (text, unordered) =
                templates::tables(&root_name("tables", &stamp), &resolved.pair.tables);
            let name = format!("loads/{}.xml", file_stem(number, "tables"));
            self.folder.write(&name, text)?;
            let copy = format!("loads/data/{}/{data}", position + 1);
            self.folder.copy(path, &copy)?;
            let copy = copy.replace('/', "\\");
            let line = format!("{number:04}\t{copy}\t{}\t{}\r\n", old.written, new.written);
            self.loads.push((position, line));
            entries.push(LoadEntry {
                number,
                stamp,
                data,
                unordered,
            });
        }
        Ok(entries)
    }

    /// The user's file names go into a list, so that none of them is ever part of a script.
    fn write_load_script(&mut self) -> Result<(), Error> {
        // A later file may refer to the rows of an earlier one.
        self.loads.sort();
        let lines: String = self.loads.iter().map(|(_, line)| line.as_str()).collect();
        let list = format!("\u{FEFF}{lines}");
        let utf16: Vec<_> = list.encode_utf16().flat_map(u16::to_le_bytes).collect();
        self.folder.write("loads/list.txt", utf16)?;

        let mut settings = String::new();
        for setting in self.options.loader_settings() {
            settings += &format!("  loader.{setting}\n");
        }
        let text = LOAD_SCRIPT.replace(SETTINGS_LINE, &settings);
        self.folder.write("load.vbs", script(&text))
    }
}

fn script(own: &str) -> String {
    format!("{own}\n{SHARED_SCRIPT}").replace('\n', "\r\n")
}

fn stamp(resolved: &Resolved, subject: [&str; 2]) -> String {
    let schemas = [resolved.inputs.old.as_str(), &resolved.inputs.new];
    let mut stamp = digest([schemas, subject].concat().join("\0"));
    stamp.truncate(16);
    stamp
}

fn common_folder<'a>(mut bundles: impl Iterator<Item = &'a Bundle>) -> PathBuf {
    let first = bundles.next();
    let mut folder = first.map_or(PathBuf::new(), |first| first.top.clone());
    for bundle in bundles {
        widen(&mut folder, &bundle.top);
    }
    folder
}
