//! Finds the name that a user probably meant.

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
