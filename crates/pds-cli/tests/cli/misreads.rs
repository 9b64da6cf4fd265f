//! Ordinary ways to type a grammar, a pattern or a document. Each is read as it is meant, or gets a word about it.

use crate::Folder;

/// The exit code of a comparison with a pattern, and the warnings or the error in its JSON.
fn compared(name: &str, text: &str, options: &str) -> (i32, String) {
    let folder = Folder::new();
    folder.write(name, text);
    let ran = folder.pds(&format!("equiv {name} {options} --json"));
    let said =
        ["warnings", "error"].map(|field| ran.json().get(field).map(ToString::to_string).unwrap_or_default());
    (ran.code, said.concat())
}

#[test]
fn typed_grammars() {
    for text in [
        "S -> aS | 𝜖",
        "S -> a S | EPSILON",
        r"S -> aS | \varepsilon",
        "T_a -> aT_a | ε",
        "S ⟹ aS | ε",
        "% start B\nA -> b\nB -> aB | ε",
    ] {
        assert_eq!(compared("g.txt", text, "--regex 'a*'"), (0, String::new()), "{text}");
    }
    for (text, cause) in [
        ("S -> aS/b", "parted by"),
        ("S -> aS | b.", "end of the rule"),
        ("Run -> aRun | ε", "`Run` has a rule"),
        ("S -> λS | a", "the letter"),
        ("<s> ::= a [<s>]", "operators only"),
    ] {
        let (code, said) = compared("g.txt", text, "--regex 'a*'");
        assert!(code == 1 && said.contains(cause), "{text}: {said}");
    }
    assert_eq!(compared("g.txt", "E -> a/E | a", "--regex '(a/)*a'"), (0, String::new()));
}

#[test]
fn a_row_shows_the_warning_of_its_file() {
    let folder = Folder::new();
    folder.write("slash.txt", "S -> aS / ε");
    folder.write("bar.txt", "S -> aS | ε");
    let out = folder.pds("equiv slash.txt bar.txt --regex 'a*'").out;
    assert_eq!(Vec::from_iter(out.lines().map(|row| row.contains("warning: `/`"))), [true, false], "{out}");
}

#[test]
fn patterns_that_engines_read_in_different_ways() {
    for (pattern, cause) in [("(?x:[a ]*)", "a space"), ("a{0, 9}", "braces"), ("a(?R)?", "recursion")] {
        let (_, said) = compared("g.txt", "S -> aS | ε", &format!("--regex '{pattern}'"));
        assert!(said.contains(cause), "{pattern}: {said}");
    }
}

#[test]
fn documents() {
    let (first, options) = ("# Title\n\n```abnf\nr = %x61\n```\n\n", "--rule r --regex '[ab]'");
    for rest in [
        "1. Then:\n\n   ```abnf\n   r =/ %x62\n   ```\n",
        "> ~~~ abnf\n> r =/ %x62\n> ~~~\n\n<!--\n```abnf\nr =/ %x63\n```\n-->\n",
        "~~~\nr =/ %x62\n~~~\n{: .language-abnf}\n",
    ] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = format!("{first}{rest}").replace('\n', line_end);
            assert_eq!(compared("d.md", &text, options), (0, String::new()), "{text}");
        }
    }
    for (rest, cause) in [("```abnf\nr =/ %x62\n", "never closed"), ("```abnf\n  / %x62\n```\n", "line 8")] {
        let (code, said) = compared("d.md", &format!("{first}{rest}"), options);
        assert!(code != 0 && said.contains(cause), "{rest}: {said}");
    }
    let xml =
        "<rfc>\n<sourcecode type='abnf'><iref item='r'/>\n<x:ref>r</x:ref> = %x61-62\n</sourcecode></rfc>";
    assert_eq!(compared("d.xml", xml, options), (0, String::new()));
    let restated = "Request for Comments: 1\n\n   r = %x61\n\n   In full:\n   r = %x61-62\n";
    assert!(compared("d.txt", restated, options).1.contains("line 6"));
}
