//! The places where one file names others, each with what the code does with it.

use std::collections::{BTreeMap, BTreeSet};

use super::mention::{Form, Key, Mention, NamedFile};
use super::names::Named;
use super::resolve::Resolver;
use super::role::{Role, ends_with};
use super::scan::Code;
use super::text::{HOLE, Text, unescape_url};
use crate::input::paths;

type Sightings = BTreeMap<Key, Mention>;

/// The paths that may be a schema's, in the order of their keys. None is resolved yet: each leads
/// to [`NamedFile::Other`], unless its name is computed.
pub fn sightings(code: &Code) -> impl Iterator<Item = Mention> {
    let source = &code.source;
    let resolver = code.resolver;
    let mut found = Sightings::new();
    for used in &code.uses {
        let role = used.place.role();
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
            add(&mut found, code, &used.text, &named, role);
        }
    }
    // What is in no string is in a comment, or in code that was misread.
    for named in resolver.names.find(&source.string) {
        let end = named.name.end;
        let is_seen = found.range((end, 0)..(end + 1, 0)).next().is_some();
        let is_path =
            named.start < named.name.start || source.string[end..].starts_with(['"', '\'']);
        if !is_seen && !named.is_computed && (is_path || code.lexed.is_comment(named.name.start)) {
            add(&mut found, code, source, &named, Role::Unknown);
        }
    }
    found.into_values()
}

fn add(found: &mut Sightings, code: &Code, text: &Text, named: &Named, role: Role) {
    let resolver = code.resolver;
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
    let mut roles = BTreeSet::from([role, Role::after(&string[..start])]);
    if start == 0 {
        roles.insert(Role::after(&code.source.string[..text.source_start(0)]));
    }
    if has_query && named.is_known {
        roles.insert(Role::Mapping);
    }
    let is_for_sqlxml = roles.iter().any(|role| role.is_for_sqlxml());
    if !named.is_known && !ends_with(path, ".xdr") && !is_for_sqlxml {
        return;
    }
    let range = match &places[..] {
        [first, .., last] if first.end <= last.start => first.start..last.end,
        // The extension is written elsewhere, and may serve other names too.
        [first, _, ..] => first.clone(),
        _ => text.places(start..end).pop().unwrap_or_default(),
    };
    // One literal is seen again wherever its variable is used, perhaps with its folder by then.
    let key = text.key(&named.name);
    if let Some(earlier) = found.remove(&key) {
        roles.extend(earlier.roles);
    }
    let unescaped = unescape_url(path);
    let is_escaped = unescaped != path && resolver.fit(&unescaped) > resolver.fit(path);
    let is_computed = named.is_computed || (form == Form::Joined && text.varies);
    let sighting = Mention {
        written: if is_escaped { unescaped } else { path.into() },
        in_comment: code.is_prose || code.lexed.is_comment(range.start),
        span: code.file.source.span(range),
        target: if is_computed {
            NamedFile::Unknown
        } else {
            NamedFile::Other
        },
        form,
        roles,
        key,
    };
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
