//! Reads the schema that a file is written through.

use std::path::Path;

use super::{Shredding, Stop};
use crate::diagnostics::{Level, rules};
use crate::input::paths;
use crate::input::xml::Document;
use crate::jobs::sql::read_mapping;
use crate::schema::{Mapping, is_schema};
use crate::site::template::Reference;

impl Shredding<'_> {
    /// The schema that a request names: a file beside it, or one inside its template.
    pub(super) fn named_schema(
        &mut self,
        reference: &Reference,
        document: &Document,
    ) -> Result<Mapping, Stop> {
        let written = reference.written.as_str();
        if reference.inline().is_some() {
            let mut schemas = document.top().descendants().filter(|node| is_schema(*node));
            if let Some(root) = schemas.find(|root| reference.names(*root)) {
                return Mapping::read(root, self.options, &mut self.findings).ok_or(None);
            }
        } else {
            let path = paths::beside(self.file, written).unwrap_or_else(|| written.into());
            // A path on a share is not followed automatically: opening it would log on to that
            // server.
            let is_local = !written.starts_with(r"\\") && !written.starts_with("//");
            if is_local && let Some(path) = paths::find(&path).filter(|path| path.is_file()) {
                return self.schema_file(&path);
            }
        }
        let message = format!("the schema {written} is not here");
        let finding =
            rules::UNRESOLVED_SCHEMA.at(&reference.span, message, "name it with --schema");
        Err(Some(Box::new(finding.about([written]).case("shred"))))
    }

    pub(super) fn schema_file(&mut self, path: &Path) -> Result<Mapping, Stop> {
        let mut findings = Vec::new();
        let mapping = read_mapping(path, self.options, &mut findings);
        if mapping.is_some() {
            // There is a view to write through, so what is wrong elsewhere in the schema is a
            // warning about it.
            findings.retain(|finding| finding.level >= Level::Warning);
            for finding in &mut findings {
                finding.level = Level::Warning;
            }
        }
        self.findings.append(&mut findings);
        mapping.ok_or(None)
    }
}
