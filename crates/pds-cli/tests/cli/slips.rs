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
