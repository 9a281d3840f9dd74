//! Writes the schemas, checks, loads and scripts of a test.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::check::Check;
use super::findings::without_load;
use super::folder::Folder;
use super::manifest::{Entry, Input, PairEntry, digest};
use super::pair::{Pair, file_name};
use super::schemas::{TestedSchema, common_ancestor};
use super::system;
use super::templates;
use crate::diagnostics::{Error, ServerTestFolder};
use crate::input::paths;
use crate::options::Options;

const RUN_SCRIPT: &str = include_str!("scripts/run.vbs");
const LOAD_SCRIPT: &str = include_str!("scripts/load.vbs");
/// The procedures that end both scripts.
const SHARED_SCRIPT: &str = include_str!("scripts/shared.vbs");
/// The line of the load script that stands for the loader's properties.
const SETTINGS_LINE: &str = "  ' SETTINGS\n";

pub fn write(
    mut folder: Folder,
    pairs: Vec<Pair>,
    options: &Options,
) -> Result<ServerTestFolder, Error> {
    folder.clear()?;
    let mut writer = Writer {
        folder,
        options,
        checks: 0,
        of_libraries: FxHashSet::default(),
        loads: Vec::new(),
    };
    let old_top = common_folder(pairs.iter().map(|pair| &pair.old));
    let new_top = common_folder(pairs.iter().map(|pair| &pair.new));
    let mut entries = Vec::new();
    for mut pair in pairs {
        let queries = writer.without_repeats(std::mem::take(&mut pair.checks));
        writer.write_schema("old", &old_top, &mut pair.old)?;
        writer.write_schema("new", &new_top, &mut pair.new)?;
        let mut checks = Vec::new();
        for check in queries {
            checks.push(writer.write_query(&pair, check)?);
        }
        for (position, path) in options.data.iter().enumerate() {
            let is_repeat = options.data[..position].contains(path);
            if pair.data.contains(path) && !is_repeat && without_load(&pair).is_none() {
                checks.push(writer.write_load(&pair, position)?);
            }
        }
        entries.push(PairEntry {
            old: pair.old.name,
            new: pair.new.name,
            inputs: pair.inputs,
            checks,
        });
    }
    system::write(&mut writer.folder)?;
    writer.folder.write("run.vbs", script(RUN_SCRIPT))?;
    if !writer.loads.is_empty() {
        writer.write_load_script()?;
    }
    writer.folder.finish(entries)?;
    Ok(ServerTestFolder {
        path: paths::display(&writer.folder.path),
        checks: writer.checks,
        loads: writer.loads.len(),
    })
}

struct Writer<'a> {
    folder: Folder,
    options: &'a Options,
    checks: usize,
    /// The entry points of shared libraries that have a check: their files, query and SELECT.
    of_libraries: FxHashSet<(Vec<PathBuf>, String, Option<String>)>,
    /// The lines of `loads/list.txt`, each with the position of its data among the options.
    loads: Vec<(usize, String)>,
}

impl Writer<'_> {
    /// An entry point of a shared library is checked through the first schema that loads it.
    fn without_repeats(&mut self, mut checks: Vec<Check>) -> Vec<Check> {
        let mut seen = FxHashSet::default();
        checks.retain(|check| {
            let query = check.query.with_bindings();
            let key = (check.libraries.clone(), query.clone(), check.select.clone());
            seen.insert(query) && (check.libraries.is_empty() || self.of_libraries.insert(key))
        });
        checks
    }

    /// Copies a schema to the folder `side`, as it lies below `top`.
    fn write_schema(
        &mut self,
        side: &str,
        top: &Path,
        schema: &mut TestedSchema,
    ) -> Result<(), Error> {
        if schema.inline().is_some() {
            return Ok(());
        }
        let name_of = |file: &Path| match file.strip_prefix(top) {
            Ok(below) if below.is_relative() => Ok(format!("{side}/{}", paths::display(below))),
            _ => Err(Error::path(file, "the schemas are on different drives")),
        };
        for file in &schema.files {
            self.folder.copy(file, &name_of(file)?)?;
        }
        let name = name_of(&schema.path)?;
        if let Some(markup) = &schema.markup {
            self.folder.write(&name, markup)?;
        }
        schema.reference = name.replace('/', "\\");
        Ok(())
    }

    fn write_query(&mut self, pair: &Pair, check: Check) -> Result<Entry, Error> {
        self.checks += 1;
        let mut entry = check.entry;
        entry.number = self.checks;
        entry.stamp = stamp(pair, &entry, check.select.as_deref().unwrap_or_default());
        for (role, schema) in [("old", &pair.old), ("new", &pair.new)] {
            let root = entry.root(role);
            let text =
                templates::xpath_query(&root, &check.query, &schema.reference, schema.inline());
            self.folder.write_check(&entry.stem(role), &text)?;
        }
        if let Some(select) = &check.select {
            let text = templates::select(&entry.root("model"), select);
            self.folder.write_check(&entry.stem("model"), &text)?;
        }
        Ok(entry)
    }

    /// `position` is that of the data file among the options.
    fn write_load(&mut self, pair: &Pair, position: usize) -> Result<Entry, Error> {
        let path = &self.options.data[position];
        let mut entry = Entry {
            is_load: true,
            number: self.loads.len() + 1,
            subject: file_name(path),
            ..Entry::default()
        };
        entry.stamp = stamp(pair, &entry, &position.to_string());
        let (text, unordered) = templates::tables(&entry.root("tables"), &pair.tables);
        entry.unordered = unordered;
        let name = format!("loads/{}.xml", entry.stem("tables"));
        self.folder.write(&name, text)?;
        let copy = format!("loads/data/{}/{}", position + 1, entry.subject);
        self.folder.copy(path, &copy)?;
        let copy = copy.replace('/', "\\");
        let Pair { old, new, .. } = pair;
        let line = [&*entry.id(), &copy, &old.reference, &new.reference].join("\t") + "\r\n";
        self.loads.push((position, line));
        Ok(entry)
    }

    /// The user's file names go into a list, so that none of them is ever part of a script.
    fn write_load_script(&mut self) -> Result<(), Error> {
        // A later file may refer to the rows of an earlier one.
        self.loads.sort();
        let lines: String = self.loads.iter().map(|(_, line)| line.as_str()).collect();
        let list = format!("\u{FEFF}{lines}");
        let utf16: Vec<_> = list.encode_utf16().flat_map(u16::to_le_bytes).collect();
        self.folder.write("loads/list.txt", utf16)?;

        let settings = self.options.loader_settings();
        let lines: String = settings.map(|it| format!("  loader.{it}\n")).collect();
        let text = LOAD_SCRIPT.replace(SETTINGS_LINE, &lines);
        self.folder.write("load.vbs", script(&text))
    }
}

fn script(own: &str) -> String {
    format!("{own}\n{SHARED_SCRIPT}").replace('\n', "\r\n")
}

/// A digest of all that the results of a query or a load depend on.
fn stamp(pair: &Pair, entry: &Entry, detail: &str) -> String {
    let inputs = pair.inputs.iter().filter(|input| match input {
        Input::Old(_) | Input::New(_) => true,
        Input::Query(_) => false,
        Input::Data(..) => entry.is_load,
    });
    let mut facts: Vec<_> = inputs.map(Input::value).collect();
    facts.extend([entry.subject.as_str(), detail]);
    digest(facts.join("\0"))[..16].into()
}

fn common_folder<'a>(schemas: impl Iterator<Item = &'a TestedSchema>) -> PathBuf {
    let tops = schemas.map(|schema| schema.top.as_path());
    tops.reduce(common_ancestor).unwrap_or(Path::new("")).into()
}
