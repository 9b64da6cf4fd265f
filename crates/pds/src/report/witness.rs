//! Why a language is not regular, in words that a student can turn into a proof.

use pds_core::ActionId;
use pds_language::{Claim, Witness};
use serde::Serialize;

use super::words::{fold, join, with_powers};

/// How many copies of u and v an example has, and how many characters of a text are shown.
const COPIES: usize = 3;
const LONGEST_TEXT: usize = 160;

/// How words are written.
#[derive(Clone, Copy)]
pub struct Notation<'a> {
    pub names: &'a [String],
    /// As running text, and not letter by letter.
    pub is_text: bool,
}

impl<'a> Notation<'a> {
    fn names(self, word: &[ActionId]) -> Vec<&'a str> {
        word.iter().map(|letter| self.names[letter.index()].as_str()).collect()
    }

    fn word(self, word: &[&str]) -> String {
        if self.is_text && !word.is_empty() { format!("`{}`", text(word)) } else { fold(word) }
    }

    /// As [`with_powers`].
    fn powers(self, fixed: &[&[&str]], repeated: &[(&[&str], &str)]) -> String {
        if !self.is_text {
            return with_powers(fixed, repeated);
        }
        let plain = |word: &[&str]| if word.is_empty() { String::new() } else { self.word(word) };
        let powers = repeated.iter().map(|(block, exponent)| format!("{}^{exponent}", self.word(block)));
        join(fixed.iter().zip(powers.chain([String::new()])).flat_map(|(word, power)| [plain(word), power]))
    }

    /// A word with a few copies of u and as many of v.
    pub fn example(self, witness: &Witness) -> String {
        let word = self.names(&witness.word(COPIES, COPIES));
        if self.is_text { text(&word) } else { fold(&word) }
    }
}

fn text(word: &[&str]) -> String {
    let visible = |letter: char| match letter {
        ' '..='~' => letter.to_string(),
        _ => letter.escape_debug().to_string(),
    };
    let mut letters = word.iter().flat_map(|name| name.chars());
    let shown: String = letters.by_ref().take(LONGEST_TEXT).map(visible).collect();
    if letters.next().is_some() { shown + "…" } else { shown }
}

/// First an example, and then the general form.
pub fn lines(notation: Notation<'_>, witness: &Witness) -> Vec<String> {
    let as_prefix = matches!(witness.claim(), Claim::Separates { as_prefix: true, .. });
    let example = witness.example().map(|words| {
        let [first, second, ending] = words.map(|word| notation.word(&notation.names(&word)));
        let result = if as_prefix { "the beginning of a word" } else { "a word" };
        [
            format!("Take the prefixes {first} and {second}, and add the ending {ending} to each."),
            format!("Only the first becomes {result} of the language, so a DFA needs two states for them."),
        ]
    });
    example.into_iter().flatten().chain(general_form(notation, witness)).collect()
}

fn general_form(notation: Notation<'_>, witness: &Witness) -> Vec<String> {
    let [x, u, y, v, z] = witness.words().map(|word| notation.names(word));
    let pattern = |n: &str, m: &str| notation.powers(&[&x, &y, &z], &[(&u, n), (&v, m)]);
    if let Claim::Separates { gap, as_prefix, when_equal, .. } = witness.claim() {
        let (yes, no) = if as_prefix {
            ("begins a word of the language", "begins none")
        } else {
            ("is in the language", "is not")
        };
        let equal = pattern("n", "n");
        let taller = pattern("k", "n");
        let condition = if gap == 1 { "k > n".to_owned() } else { format!("k ≥ n + {gap}") };
        let (member, outsider) = if when_equal { (equal, taller) } else { (taller, equal) };
        let which =
            if gap == 1 { "different n".to_owned() } else { format!("n = 0, {gap}, {}, …", 2 * gap) };
        return vec![
            format!("In general, for all n ≥ 0 and {condition}: {member} {yes}, but {outsider} {no}."),
            format!(
                "So the prefixes {}, for {which}, have different continuations.",
                notation.powers(&[&x, &y], &[(&u, "n")])
            ),
            "A DFA would need a state for each (Myhill–Nerode).".to_owned(),
        ];
    }
    if witness.claim() == Claim::NeverEqual {
        return vec![
            format!("In general, look at the words {} of the language, with n, m ≥ 1.", pattern("n", "m")),
            "None has n = m. Yet for every p, some have n ≡ m modulo p, with n and m as large as one likes."
                .to_owned(),
            format!(
                "A DFA repeats itself on copies of {} and of {}, with some period p.",
                notation.word(&u),
                notation.word(&v)
            ),
            "So it would accept a word with n = m too.".to_owned(),
        ];
    }
    let (free, fixed, pumped) =
        if witness.claim() == Claim::SecondNeedsFirst { ("m", "n", &v) } else { ("n", "m", &u) };
    vec![
        format!("In general, look at the words {} with n, m ≥ 1.", pattern("n", "m")),
        format!(
            "The language has some with {free} as large as one likes, but once {fixed} is fixed, {free} has a limit."
        ),
        format!(
            "On a word with a large {free}, a DFA would repeat a state between copies of {}.",
            notation.word(pumped)
        ),
        format!(
            "It would then accept any number of further copies with the same {fixed}, which passes that limit."
        ),
    ]
}

#[derive(Serialize)]
pub struct WitnessFields<'a> {
    x: Vec<&'a str>,
    u: Vec<&'a str>,
    y: Vec<&'a str>,
    v: Vec<&'a str>,
    z: Vec<&'a str>,
    claim: ClaimFields,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum ClaimFields {
    Separates { gap: usize, as_prefix: bool, when_equal: bool },
    MNeedsN,
    NNeedsM,
    NeverEqual,
}

pub fn fields<'a>(notation: Notation<'a>, witness: &Witness) -> WitnessFields<'a> {
    let [x, u, y, v, z] = witness.words().map(|word| notation.names(word));
    let claim = match witness.claim() {
        Claim::Separates { gap, as_prefix, when_equal, .. } => {
            ClaimFields::Separates { gap, as_prefix, when_equal }
        }
        Claim::SecondNeedsFirst => ClaimFields::MNeedsN,
        Claim::NeverEqual => ClaimFields::NeverEqual,
        _ => ClaimFields::NNeedsM,
    };
    WitnessFields { x, u, y, v, z, claim }
}
