//! What can go wrong in mirroring the inputs into the output folder.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::file::SiteFile;
use super::find::{Entry, walk};
use super::parallel::parallel;
use super::recognise::recognise;
use crate::diagnostics::{Error, FileKind, Level, rules};
use crate::input::paths;
use crate::options::Options;
use crate::schema::Files;

/// The XDR schemas in an output folder that is among the inputs. That folder is not read, and no
/// run wrote them.
pub fn hidden_schemas(
    out: &Path,
    inputs: &[Entry],
    options: &Options,
) -> Result<Vec<Entry>, Error> {
    let listed: FxHashSet<_> = inputs.iter().map(|it| paths::fold(&it.path)).collect();
    let files = Files::default();
    let inside = walk(&[out], None, None, &options.exclude)?;
    let hidden = parallel(inside.entries, |mut entry| {
        if entry.obstacle.is_some()
            || listed.contains(&paths::fold(&entry.path))
            || recognise(&files.file(&entry.path), false, &files, options).kind != FileKind::Xdr
        {
            return None;
        }
        let message = "this XDR schema is inside the output folder, so it was not converted";
        let help = "give --out a folder outside the input folders";
        let finding = rules::FILE_SKIPPED.in_file(&entry.path, message, help);
        entry.obstacle = Some(finding.at_level(Level::Warning).case("inside-output"));
        Some(entry)
    });
    Ok(hidden.into_iter().flatten().collect())
}

/// Warns of each file that will have moved, as seen from a file that it names.
pub fn check_moves(files: &mut [SiteFile], here: &Path) {
    for at in 0..files.len() {
        let user = &files[at];
        if !user.is_template() && user.kind() != FileKind::Xdr {
            continue;
        }
        let mut used = user.uses.iter().map(|used| &files[*used]);
        let moved = used.find(|used| {
            let before = paths::relative(&here.join(&user.path), &here.join(&used.path));
            let after = paths::relative(&user.relative, &used.relative);
            !before.eq_ignore_ascii_case(&after)
        });
        let Some(used) = moved else { continue };
        let name = paths::display(&used.relative);
        let message = format!(
            "this file and its schema {name} come from different folders, and the output does not keep those folders separate"
        );
        let help = "to be able to copy the output over the site, pass --base with a folder that holds both";
        let finding = rules::LAYOUT_CHANGED.in_file(&user.path, message, help);
        files[at].recognised.findings.push(finding.about([name]));
    }
}
