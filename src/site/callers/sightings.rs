//! The places where one file names others, each with what the code does with it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::mention::Form;
use super::names::Named;
use super::resolve::Resolver;
use super::role::{Role, ends_with};
use super::strings::Use;
use super::text::{HOLE, Text, unescape_url};
use crate::input::paths;

/// A path in the text, which may or may not be a schema's.
pub struct Sighting {
    pub written: String,
    /// In the source.
    pub range: Range<usize>,
    pub form: Form,
    pub is_computed: bool,
    /// Each role that it has, from the least specific to the most.
    pub roles: Vec<Role>,
}

impl Sighting {
    pub fn role(&self) -> Role {
        self.roles.last().copied().unwrap_or(Role::Unknown)
    }
}

/// By where their names end and start in the source.
pub type Sightings = BTreeMap<(usize, usize), Sighting>;

/// The key in [`Sightings`] of a name in a string.
pub fn key(text: &Text, name: &Range<usize>) -> (usize, usize) {
    (text.source_end(name.end), text.source_start(name.start))
}

/// `is_comment` gives the offsets at which a name counts even outside a string.
pub fn sightings(
    source: &Text,
    uses: &[Use],
    is_comment: impl Fn(usize) -> bool,
    resolver: &Resolver,
) -> Sightings {
    let mut found = Sightings::new();
    for used in uses {
        let role = Role::of(&used.place);
        let string = used.text.string.trim_end();
        let mut names: Vec<_> = resolver.names.find(string).collect();
        if role == Role::Mapping && names.last().is_none_or(|last| last.name.end < string.len()) {
            // A schema may have any extension, or none.
            let whole = resolver.names.ending(string, string.len()..string.len());
            names.extend(whole.filter(|whole| whole.is_known));
        }
        for named in names {
            // What is executed may be a command that only ends in a path.
            let start = match role {
                Role::BulkLoad => start_of_path(string, &named, resolver),
                _ => named.start.min(named.wide_start),
            };
            let is_whole_value =
                named.name.end == string.len() && (start == 0 || string[..start].ends_with(HOLE));
            let role = if is_whole_value { role } else { Role::Unknown };
            add(&mut found, source, &used.text, &named, role, resolver);
        }
    }
    // What is in no string is in a comment, or in code that was misread.
    for named in resolver.names.find(&source.string) {
        let end = named.name.end;
        let is_seen = found.range((end, 0)..(end + 1, 0)).next().is_some();
        let is_path =
            named.start < named.name.start || source.string[end..].starts_with(['"', '\'']);
        if !is_seen && !named.is_computed && (is_path || is_comment(named.name.start)) {
            add(&mut found, source, source, &named, Role::Unknown, resolver);
        }
    }
    found
}

fn add(
    found: &mut Sightings,
    source: &Text,
    text: &Text,
    named: &Named,
    role: Role,
    resolver: &Resolver,
) {
    let string = &text.string;
    let end = named.name.end;
    let start = start_of_path(string, named, resolver);
    let places = text.places(named.name.clone());
    let path = &string[start..end];
    let has_query = string[end..].starts_with('/');
    let form = if ends_with(&string[..start], "x-schema:") {
        Form::Namespace
    } else if places.len() > 1 {
        Form::Joined
    } else if has_query || path.contains("://") {
        Form::Url
    } else {
        Form::Path
    };
    let mut roles = vec![role, Role::after(&string[..start])];
    if start == 0 {
        roles.push(Role::after(&source.string[..text.source_start(0)]));
    }
    if has_query && named.is_known {
        roles.push(Role::Mapping);
    }
    let is_xdr = paths::has_extension(path.as_ref(), &["xdr"]) || ends_with(path, ".xdr");
    if !named.is_known && !is_xdr && !roles.iter().any(|role| role.is_for_sqlxml()) {
        return;
    }
    let range = match &places[..] {
        [first, .., last] if first.end <= last.start => first.start..last.end,
        // The extension is written elsewhere, and may serve other names too.
        [first, _, ..] => first.clone(),
        _ => text.places(start..end).pop().unwrap_or_default(),
    };
    let is_escaped = path.contains('%') && resolver.fit(&unescape_url(path)) > resolver.fit(path);
    let mut sighting = Sighting {
        written: if is_escaped {
            unescape_url(path)
        } else {
            path.into()
        },
        range,
        form,
        is_computed: named.is_computed || (form == Form::Joined && text.varies),
        roles,
    };
    // One literal is seen again wherever its variable is used, perhaps with its folder by then.
    let key = key(text, &named.name);
    if let Some(earlier) = found.remove(&key) {
        sighting.roles.extend(earlier.roles);
    }
    sighting.roles.sort();
    sighting.roles.dedup();
    found.insert(key, sighting);
}

/// A path takes in blanks if it is a whole string that starts as a path does, or if it then fits a
/// file better.
fn start_of_path(string: &str, named: &Named, resolver: &Resolver) -> usize {
    if named.wide_start >= named.start {
        return named.start;
    }
    let wide = &string[named.wide_start..named.name.end];
    let is_whole = named.wide_start == 0 && named.name.end == string.len();
    let has_one_root = !wide.contains(" \\") && wide.rfind(':').is_none_or(|colon| colon == 1);
    let starts_as_path = has_one_root && (paths::is_absolute(wide) || wide.starts_with('.'));
    let narrow = &string[named.start..named.name.end];
    if (is_whole && starts_as_path) || resolver.fit(wide) > resolver.fit(narrow) {
        named.wide_start
    } else {
        named.start
    }
}
