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

#[test]
fn an_output_that_cannot_be_meant_is_refused() {
    let folder = Folder::new();
    for (command, advice) in [
        ("check fixtures/flush.pds --picture x.png", "SVG"),
        ("quotient fixtures/flush.pds --format aut -o new/", "folder"),
        ("regular fixtures/grammars/address.abnf --pattern javascript", "--pattern=javascript"),
    ] {
        let ran = folder.pds(command);
        assert!(ran.code == 2 && ran.err.contains(advice), "{}", ran.err);
    }
    assert_eq!(folder.path(".").read_dir().unwrap().count(), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_replaced_file_keeps_its_access_control_list() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    let folder = Folder::new();
    folder.write("out.aut", "old\n");
    // Version 2, and the entries for the owner, for user 1234, for the group, for the mask and for all others.
    let entries =
        [(1u16, 6u16, u32::MAX), (2, 6, 1234), (4, 0, u32::MAX), (16, 6, u32::MAX), (32, 0, u32::MAX)];
    let entries = entries.map(|(tag, rights, who)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &who.to_le_bytes()].concat()
    });
    for (name, value) in [
        ("system.posix_acl_access", [vec![2, 0, 0, 0], entries.concat()].concat()),
        ("user.note", b"kept".to_vec()),
    ] {
        // Some file systems have no such attributes.
        if setxattr(folder.path("out.aut"), name, &value, XattrFlags::empty()).is_ok() {
            assert_eq!(folder.pds("quotient fixtures/flush.pds -o out.aut").code, 0);
            let mut found = [0; 64];
            let length = getxattr(folder.path("out.aut"), name, &mut found).unwrap();
            assert_eq!(found[..length], value);
        }
    }
}

#[test]
fn a_misspelt_function_gets_one_warning_wherever_the_program_stands() {
    let folder = Folder::new();
    folder.write("misspelt.aut", "des (0,1,1)\n(0,\"lokc\",0)\n");
    for files in [
        "fixtures/programs/walk.ll misspelt.aut",
        "misspelt.aut fixtures/programs/walk.ll",
        "fixtures/programs/walk.ll fixtures/programs/locks.aut misspelt.aut",
        "misspelt.aut fixtures/programs/locks.aut fixtures/programs/walk.ll",
    ] {
        let ran = folder.pds(&format!("equiv {files}"));
        assert_eq!(ran.err.matches("the program has no function `lokc`").count(), 1, "{files}");
    }
}
