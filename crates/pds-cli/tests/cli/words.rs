//! `accepts`, `words`, and the options of `equiv` that are about single words.

use serde_json::{Value, json};

use crate::Folder;

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn an_automaton_shows_its_run_or_how_far_a_word_fits() {
    let folder = Folder::new();
    folder.write("a.pds", "init p Z\np Z -open-> p A Z\np A -close-> p\np Z -> f Z\naccept f");
    let ran = folder.pds("accepts a.pds 'open close' 'open open' 'open shut' --json");
    let [good, bad, foreign] = &lines(&ran.out)[..] else { panic!("{}", ran.out) };
    let stacks = Vec::from_iter(good["run"].as_array().unwrap().iter().map(|step| step["stack"].clone()));
    assert_eq!(stacks, [json!(["Z"]), json!(["A", "Z"]), json!(["Z"])]);
    assert_eq!((&good["run"][2]["state"], &bad["fits"], ran.code), (&json!("f"), &json!(1), 1));
    assert_eq!((&foreign["verdict"], &foreign["word"]), (&json!("rejected"), &json!(["open", "shut"])));
}

#[test]
fn a_list_says_whether_it_is_whole() {
    let folder = Folder::new();
    folder.write("g.abnf", "few = %x61-62 / \"0\" \"1\"\nlong = 400%x61\n");
    let few = folder.pds("words g.abnf --rule few");
    assert_eq!((&*few.out, &*few.err, few.code), ("a\nb\n01\n", "g.abnf has only 3 words.\n", 0));
    let long = folder.pds("words g.abnf --rule long --json");
    assert_eq!((&long.json()["verdict"], long.code), (&json!("unknown"), 3));
    assert!(folder.pds("words g.abnf").err.contains("no start rule"));
}

#[test]
fn an_answer_up_to_a_length_says_so() {
    let folder = Folder::new();
    let question = "equiv fixtures/exercise/ben.txt fixtures/exercise/model.txt --max-length";
    assert!(folder.pds(&format!("{question} 5")).out.contains("equivalent up to length 5"));
    let json = folder.pds(&format!("{question} 5 --json")).json();
    assert_eq!((&json["max_length"], &json["method"]), (&json!(5), &json!("up-to-length")));
    assert_eq!(folder.pds(&format!("{question} 6")).code, 1);
}

#[test]
fn each_line_of_json_has_the_warnings() {
    let folder = Folder::new();
    folder.write("typo.pds", "init p A\np A -a-> p");
    folder.write("g.txt", "S -> xT | ε\nT -> Sy\n");
    for command in [
        "check typo.pds typo.pds",
        "quotient typo.pds",
        "regular g.txt --all-rules",
        "accepts g.txt x xy",
        "words g.txt",
        "equiv g.txt g.txt --all-rules",
        "refines g.txt g.txt g.txt",
        "bounds typo.pds",
    ] {
        let all = lines(&folder.pds(&format!("{command} --silent b --json")).out);
        assert!(!all.is_empty(), "{command}");
        for line in all {
            assert!(
                line["warnings"][0].as_str().unwrap().contains("no action has the label `b`"),
                "{command}: {line}"
            );
        }
    }
}
