//! How the mCRL2 toolset reads a label: as a multi-action, such as `put(1, d2)|get(true)`.

/// Reserved in specifications or in formulas.
const KEYWORDS: &str = "Bag Bool FBag FSet Int List Nat Pos Real Set act allow block comm condeq condsm cons \
    delay delta dist div end eqinf eqn eqninf exists false forall form glob hide in inf init lambda map mod mu \
    nil nu pbes pres proc rename sort struct sum sup tau true val var whr yaled";

/// The actions of a multi-action, in order and without spaces. Labels with the same ones are one label there.
/// `None` if its `.aut` reader rejects the label.
pub fn actions(label: &str) -> Option<Vec<String>> {
    let mut actions = Vec::new();
    let mut current = String::new();
    let mut depth = 0usize;
    for letter in label.chars().filter(|letter| !letter.is_whitespace()) {
        match letter {
            '"' => return None,
            '|' if depth == 0 => {
                actions.push(std::mem::take(&mut current));
                continue;
            }
            '(' => depth += 1,
            ')' => depth = depth.checked_sub(1)?,
            _ => {}
        }
        current.push(letter);
    }
    actions.push(current);
    actions.sort_unstable();
    (depth == 0 && !actions[0].is_empty()).then_some(actions)
}

/// Whether the label, put in a formula as it is, means that multi-action. Of data it knows names, numbers,
/// applications and lists, and says no to the rest.
pub fn fits_a_formula(label: &str) -> bool {
    /// What came last.
    #[derive(Clone, Copy, PartialEq)]
    enum After {
        Separator,
        OpenList,
        Name,
        Value,
    }
    let mut after = After::Separator;
    let mut closers = Vec::new();
    for token in tokens(label) {
        let wants_term = matches!(after, After::Separator | After::OpenList);
        let in_data = !closers.is_empty();
        after = match token {
            "|" if !wants_term && !in_data => After::Separator,
            "," if !wants_term && in_data => After::Separator,
            "(" if after == After::Name => {
                closers.push(")");
                After::Separator
            }
            "[" if wants_term && in_data => {
                closers.push("]");
                After::OpenList
            }
            ")" | "]" if after != After::Separator && closers.pop() == Some(token) => After::Value,
            _ if wants_term && is_name(token) => After::Name,
            _ if wants_term && in_data && (is_number(token) || matches!(token, "true" | "false")) => {
                After::Value
            }
            _ => return false,
        };
    }
    closers.is_empty() && after != After::Separator
}

/// Words, and each other character that is no space.
fn tokens(label: &str) -> impl Iterator<Item = &str> {
    let is_in_word = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '\'' | '-');
    let mut rest = label;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(' ');
        let word = rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len());
        let token;
        (token, rest) = rest.split_at(word.max(rest.chars().next()?.len_utf8()));
        Some(token)
    })
}

fn is_name(word: &str) -> bool {
    word.starts_with(|letter: char| letter.is_ascii_alphabetic() || letter == '_')
        && !word.contains('-')
        && !KEYWORDS.split(' ').any(|keyword| keyword == word)
}

fn is_number(word: &str) -> bool {
    let digits = word.strip_prefix('-').unwrap_or(word);
    digits == "0"
        || (digits.starts_with(|digit| matches!(digit, '1'..='9'))
            && digits.bytes().all(|byte| byte.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_multi_actions_fit_a_formula() {
        for label in ["a", "a_1'", "put(1, d2)|get(true)", "f(g(-3), [], [0, x])", "a | b"] {
            assert!(fits_a_formula(label), "{label}");
        }
        for label in [
            "", "0", "+", "a-b", "mu", "true", "tau", "a.b", "a*", "!a", "a b", "a|", "a()", "a(1",
            "a(1)(2)", "a(1]", "a(01)", "a(mu)", "a,b", "a(b|c)", "[a]", "é",
        ] {
            assert!(!fits_a_formula(label), "{label}");
        }
    }

    #[test]
    fn order_and_spaces_do_not_count() {
        assert_eq!(actions("b(x|y) | a"), Some(vec!["a".into(), "b(x|y)".into()]));
        for label in ["", ")", "(", "|", "a|", "say \"x\""] {
            assert_eq!(actions(label), None, "{label}");
        }
    }
}
