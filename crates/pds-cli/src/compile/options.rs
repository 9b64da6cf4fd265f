//! Which options of a build are passed on to clang.
//!
//! Only those are kept that change what the source means. The build may be gcc's, whose other options clang would refuse. And
//! a stranger's `compile_commands.json` must not load a plug-in or write a file, so this is a list of what is allowed.

/// Each of these has a value, which may follow at once or as the next word. It is passed on in the second spelling, joined to
/// its value.
const WITH_A_VALUE: [(&str, &str); 14] = [
    ("-D", "-D"),
    ("-U", "-U"),
    ("-I", "-I"),
    ("-isystem", "-isystem"),
    ("-iquote", "-iquote"),
    ("-idirafter", "-idirafter"),
    ("-isysroot", "-isysroot"),
    ("-include", "-include"),
    ("-imacros", "-imacros"),
    ("--sysroot=", "--sysroot="),
    ("--sysroot", "--sysroot="),
    ("--target=", "--target="),
    ("-target", "--target="),
    ("-std=", "-std="),
];
const WHOLE: [&str; 22] = [
    "-ansi",
    "-pthread",
    "-nostdinc",
    "-nostdinc++",
    "-m32",
    "-m64",
    "-fsigned-char",
    "-funsigned-char",
    "-fexceptions",
    "-fno-exceptions",
    "-frtti",
    "-fno-rtti",
    "-ffreestanding",
    "-fms-extensions",
    "-fshort-enums",
    "-fshort-wchar",
    "-fgnu89-inline",
    "-fblocks",
    "-stdlib=libc++",
    "-mpopcnt",
    "-maes",
    "-mpclmul",
];
/// These turn on instructions for which headers have their own code.
const BEGINNINGS: [&str; 6] = ["-march=", "-msse", "-mssse", "-mavx", "-mbmi", "-mfma"];
/// The word after one of these is its value, although it may look like an option.
const HIDING_THE_NEXT: [&str; 8] =
    ["-o", "-MF", "-MT", "-MQ", "-Xclang", "-Xpreprocessor", "-Xlinker", "-mllvm"];

/// The options that are kept, and the words that are dropped.
pub fn kept_options(words: &[String]) -> (Vec<String>, Vec<&str>) {
    let (mut kept, mut dropped) = (Vec::new(), Vec::new());
    let mut words = words.iter().map(String::as_str);
    while let Some(word) = words.next() {
        let with_value =
            WITH_A_VALUE.iter().find_map(|(start, spelling)| Some((word.strip_prefix(start)?, spelling)));
        if let Some((value, spelling)) = with_value {
            // A value that starts with a dash would make another option of it, as in `-include-pch`.
            match if value.is_empty() { words.next() } else { Some(value) } {
                Some(value) if !value.is_empty() && !value.starts_with('-') => {
                    kept.push(format!("{spelling}{value}"))
                }
                _ => dropped.push(word),
            }
        } else if WHOLE.contains(&word) || BEGINNINGS.iter().any(|start| word.starts_with(start)) {
            kept.push(word.to_owned());
        } else if word == "-x" {
            kept.extend(
                words
                    .next()
                    .filter(|language| ["c", "c++"].contains(language))
                    .map(|language| format!("-x{language}")),
            );
        } else {
            dropped.push(word);
            dropped.extend(HIDING_THE_NEXT.contains(&word).then(|| words.next()).flatten());
        }
    }
    (kept, dropped)
}
