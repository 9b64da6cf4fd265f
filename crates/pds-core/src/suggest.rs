//! Finds the names that a user means, by a pattern or despite a slip.

/// A longer name gets no suggestion, since comparing names takes quadratic time.
const LONGEST_COMPARED: usize = 100;

/// A name that begins with `wanted` or holds it comes first, since people shorten names more often than they mistype
/// them. So `IPv4` suggests `IPv4address`, although `URI` is fewer edits away.
#[doc(hidden)]
pub fn nearest<'a>(wanted: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = wanted.to_lowercase();
    let comparable = names.filter(|name| name.len().max(wanted.len()) <= LONGEST_COMPARED);
    comparable.min_by_key(|name| {
        let name = name.to_lowercase();
        let edits = strsim::osa_distance(&name, &wanted);
        (edits > 1, !name.starts_with(&wanted), !name.contains(&wanted), edits)
    })
}

/// Whether a name fits a pattern, in which `*` stands for any text.
pub fn matches_pattern(pattern: &str, name: &str) -> bool {
    let Some((start, others)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = others.rsplit_once('*').unwrap_or(("", others));
    let rest = name.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
    rest.is_some_and(|rest| {
        middle.split('*').try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)).is_some()
    })
}
