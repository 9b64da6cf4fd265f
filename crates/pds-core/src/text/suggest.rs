//! Finds the names that a user means, by a pattern or despite a slip.

/// A longer name gets no suggestion, since comparing names takes quadratic time.
const LONGEST_COMPARED: usize = 100;

/// A name that begins with `wanted` or holds it comes first, since people shorten names more often than they mistype
/// them. So `IPv4` suggests `IPv4address`, although `URI` is fewer edits away.
pub fn nearest<'a>(wanted: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = wanted.to_lowercase();
    let comparable = names.map(|name| (name, without_generics(name).to_lowercase()));
    let comparable = comparable.filter(|(_, plain)| plain.len().max(wanted.len()) <= LONGEST_COMPARED);
    let best = comparable.min_by_key(|(_, plain)| {
        let edits = strsim::osa_distance(plain, &wanted);
        let ends_a_path = plain.strip_suffix(&wanted).is_some_and(|path| path.ends_with("::"));
        (!ends_a_path, edits > 1, !plain.starts_with(&wanted), !plain.contains(&wanted), edits)
    });
    best.map(|(name, _)| name)
}

/// `Mutex<T>::lock` is `Mutex::lock`.
fn without_generics(name: &str) -> String {
    let mut plain = String::new();
    let mut depth = 0usize;
    for letter in name.chars() {
        match letter {
            '<' if depth > 0 || (plain.ends_with(char::is_alphanumeric) && !plain.ends_with("operator")) => {
                depth += 1
            }
            '>' if depth > 0 => depth -= 1,
            _ if depth == 0 => plain.push(letter),
            _ => {}
        }
    }
    plain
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
