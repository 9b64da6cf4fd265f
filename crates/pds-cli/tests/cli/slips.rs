//! Ordinary files and command lines that must not get a confident wrong answer.

use crate::Folder;

#[test]
fn a_star_means_the_same_on_both_sides() {
    let folder = Folder::new();
    folder.write("starred.pds", "init p A\np A -num-> p B\np B -\"*\"-> p C\np C -num-> p\n");
    folder.write("twice.pds", "init p A\np A -num-> p C\np C -num-> p\n");
    for files in ["starred.pds twice.pds", "twice.pds starred.pds"] {
        assert_eq!(folder.pds(&format!("equiv {files} --silent * --certificate same.ron")).code, 0);
        assert_eq!(folder.pds(&format!("verify {files} same.ron --silent *")).code, 0);
    }
}

#[test]
fn the_start_of_a_name_suggests_the_whole() {
    let folder = Folder::new();
    folder.write("n.abnf", "URI = \"a\"\nIPv4address = \"1\"\n");
    assert!(folder.pds("regular n.abnf --rule IPv4").err.contains("`IPv4address`"));
    assert!(folder.pds("regular n.abnf --rule URL").err.contains("`URI`"));
}

#[test]
fn the_cause_of_a_misreading_is_named_on_its_line() {
    let folder = Folder::new();
    let grammar = "<structure><type>grammar</type>\n<production><left>S</left><right>aS|b</right></production></structure>";
    for (name, text, cause) in [
        ("dash.pds", "init p Z\np Z –a–> p Z\n", "en dash"),
        ("quotes.aut", "des (0,1,2)\n(0,“a”,1)\n", "curly"),
        ("quotes.abnf", "; “fine”\na = “x”\n", "curly"),
        ("quotes.y", "%token B\n%token A “a”\n%%\ns: A;", "curly"),
        ("quotes.moped", "(p <main>)\np <main> --> p <f main> “lock”\np <f> --> p <>\n", "curly"),
        ("invisible.abnf", "\na = \"x\"\u{200b} \"y\"\n", "U+200B"),
        ("hidden.abnf", "\na = \"x\u{200b}\"\n", "U+200B"),
        ("bar.jff", grammar, "`|` is a letter"),
        (
            "letter.ats",
            "FiniteAutomaton n = (alphabet = {a}, states = {s}, initialStates = {s},\ntransitions = {(s b s)});",
            "b is not in",
        ),
    ] {
        folder.write(name, text);
        let messages = folder.pds(&format!("regular {name}")).err;
        assert!(messages.contains(cause) && messages.contains(&format!("{name}:2:")), "{messages}");
    }
}

#[test]
fn a_file_with_the_wrong_extension_gets_one_message() {
    let folder = Folder::new();
    for (name, text, format) in [
        ("a.pds", "des (0,1,2)\n(0,\"a\",1)\n", "aut"),
        ("b.aut", "init p Z\np Z -a-> p\n", "pds"),
        ("c.abnf", "root ::= \"a\"\nb ::= \"b\"\n", "gbnf"),
    ] {
        folder.write(name, text);
        let messages = folder.pds(&format!("regular {name}")).err;
        assert!(
            messages.matches("error").count() == 1 && messages.contains(&format!("--from {format}")),
            "{messages}"
        );
    }
}
