//! Suggestions for misspelled names.

/// The help for a name that is not known: the nearest known one, if any is near.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Enough for any real schema, and it keeps many misses in a huge one from taking quadratic
    // time.
    const CANDIDATES: usize = 1_000;
    let name = name.to_lowercase();
    let allowed = name.len().div_ceil(3).min(8);
    let close = known
        .into_iter()
        .filter(|other| other.len() < 256 && other.len().abs_diff(name.len()) <= allowed);
    let scored = close
        .take(CANDIDATES)
        .map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other));
    scored
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, other)| other)
}
