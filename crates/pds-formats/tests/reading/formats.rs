//! Readers and writers: what is written reads back, and nothing makes a reader panic.

use std::collections::BTreeSet;

use pds_core::{Budget, InputError, Lts, LtsBuilder, Problem};
use pds_formats::{
    Document, Format, Picture, ReadOptions, WriteError, write_aut, write_jff, write_json, write_pds,
    write_ron,
};
use pds_testkit::{Rng, awkward_name, brute, damage, for_seeds};

const AUT: &str = "des (0,3,2)\n(0,\"f(a, \"é\")\",1)\n(1,b,0)\n(1,b,1)\n";

type Writer = fn(&Lts, &mut Vec<u8>) -> Result<(), WriteError>;
const WRITERS: [(Format, Writer); 5] = [
    (Format::Aut, |lts, out| write_aut(lts, out)),
    (Format::Json, |lts, out| write_json(lts, out)),
    (Format::Ron, |lts, out| write_ron(lts, out)),
    (Format::Pds, |lts, out| write_pds(lts, out)),
    (Format::Jflap, |lts, out| write_jff(lts, out)),
];

fn read(bytes: impl AsRef<[u8]>) -> Result<Document, InputError> {
    ReadOptions::default().read(bytes.as_ref(), &Budget::default())
}

fn text(document: Document) -> String {
    document.into_system(&Budget::default()).unwrap().automaton().to_string()
}

fn random_lts(rng: &mut Rng, name: impl Fn(&mut Rng) -> String, with_finals: bool) -> Lts {
    let (mut builder, states) = (LtsBuilder::default(), rng.u32(1..7));
    let steps: BTreeSet<_> =
        (0..rng.usize(..12)).map(|_| (rng.u32(..states), name(rng), rng.u32(..states))).collect();
    for (from, name, to) in steps {
        let action = builder.action(&name);
        builder.transition(from, action, to);
    }
    (0..states).filter(|_| with_finals && rng.bool()).for_each(|state| builder.accept(state));
    builder.build(rng.u32(..states))
}

#[test]
fn what_each_writer_writes_is_recognised_and_reads_back() {
    for (format, write) in WRITERS {
        for_seeds(400, |rng| {
            let name = |rng: &mut Rng| {
                if format == Format::Jflap {
                    (awkward_name(rng) + "a").chars().take(1).collect()
                } else {
                    awkward_name(rng)
                }
            };
            let (lts, mut bytes) = (random_lts(rng, name, format != Format::Aut), Vec::new());
            if let Err(error) = write(&lts, &mut bytes) {
                return assert!(
                    matches!(&error, WriteError::Unspellable(name) if name.contains(char::is_control)),
                    "{error}"
                );
            }
            let document = read(&bytes).unwrap();
            assert_eq!(document.format(), format);
            let system = document.into_system(&Budget::default()).unwrap();
            assert!(brute::bisimilar(&brute::explicit(system.automaton(), 100).unwrap(), &lts));
            assert_eq!(system.automaton().finals().len(), lts.finals().len());
        });
    }
}

#[test]
fn every_encoding_and_line_end_gives_the_same_system() {
    let jff = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<structure><type>fa</type>\n<state id=\"0\"><initial/></state>\n<transition><from>0</from><to>0</to><read>é</read></transition></structure>";
    for clean in [AUT, "// café\ninit p Z\np Z -é-> p\n", jff] {
        for saved in [
            clean.to_owned(),
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            format!("\n {}\u{1a}", clean.trim()),
        ] {
            let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
                format!("{mark}{saved}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
            };
            let encodings = [
                format!("\u{feff}{saved}").into_bytes(),
                saved.chars().map(|letter| letter as u8).collect(),
                utf16("\u{feff}", u16::to_le_bytes),
                utf16("\u{feff}", u16::to_be_bytes),
                utf16("", u16::to_le_bytes),
                utf16("", u16::to_be_bytes),
            ];
            encodings.iter().for_each(|bytes| {
                assert_eq!(text(read(bytes).unwrap()), text(read(clean).unwrap()), "{saved:?}")
            });
        }
    }
}

#[test]
fn mixed_encodings_are_refused_and_not_misread() {
    let error = read(["init p Z\np Z -ε-> q\n// caf".as_bytes(), b"\xe9"].concat()).unwrap_err();
    assert_eq!(
        (error.diagnostics()[0].problem(), error.diagnostics()[0].excerpts()[0].line()),
        (Problem::Encoding, 3)
    );
}

#[test]
fn aut_lines_may_be_split_anywhere_between_reads() {
    struct Trickle<'a>(&'a [u8]);
    impl std::io::Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            (&mut self.0).take(1).read(buffer)
        }
    }
    let long = format!("des (0,2001,2)\r\n{}(0,a,2)\r\n", "( 0 , a , 1 )\r\n".repeat(2000));
    let error = ReadOptions::default().read(Trickle(long.as_bytes()), &Budget::default()).unwrap_err();
    assert_eq!(error.diagnostics()[0].excerpts()[0].line(), 2002);
}

#[test]
fn bad_aut_files_are_refused_by_name() {
    let cases = [
        ("des (0,1,2)\n(0,a,77)", "no state 77"),
        ("des (0,2,2)\n(0,a,1)\n(0,a,2)", "no state 2"),
        ("des (5,0,2)", "no state 5"),
        ("des (0,2,2)\n(0,a,1)", "cut off"),
        ("des (0,1,3)\n(0,\"a\",1 1/2 2)", "probabilistic"),
        ("des (0,1,99999999999999999999999)\n(0,a,1)", "at most"),
        ("des (0,1,2)\n(0,\"a,1)", "never closed"),
        ("des (0,1,2)\n(0,,1)", "label"),
    ];
    for (aut, mention) in cases {
        assert!(read(aut).unwrap_err().to_string().contains(mention), "{aut}");
    }
    assert!(
        read("des (0,1,2000000000)\n(0,a,1999999999)\n(0,a,0)").unwrap().warnings()[0]
            .message()
            .contains("all are read")
    );
}

#[test]
fn a_silent_choice_is_read_but_is_no_system() {
    let silently =
        |aut: &str| ReadOptions::default().with_silent("tau").read(aut.as_bytes(), &Budget::default());
    let aut = "des (0,3,2)\n(0,tau,1)\n(0,\"tau\",1)\n(1,a,0)\n";
    assert!(read(aut).unwrap().warnings()[0].help().unwrap().contains("--silent tau"));
    assert_eq!(text(silently(aut).unwrap()), "init 0 Z\n0 Z -> 1 Z\n1 Z -a-> 0 Z\n");
    let error = silently(&format!("{aut}(0,a,0)")).unwrap().into_system(&Budget::default()).unwrap_err();
    assert_eq!(error.diagnostics()[0].excerpts()[0].line(), 2);
}

#[test]
fn no_bytes_make_a_reader_panic() {
    let mut refused = 0;
    for_seeds(6000, |rng| {
        let ((format, write), mut bytes) = (WRITERS[rng.usize(..5)], Vec::new());
        write(&random_lts(rng, |rng| rng.alphabetic().to_string(), true), &mut bytes).unwrap();
        let bytes = if rng.u8(..8) == 0 {
            (0..rng.usize(..60)).map(|_| rng.u8(..)).collect()
        } else {
            damage(rng, &bytes)
        };
        let options =
            if rng.bool() { ReadOptions::default() } else { ReadOptions::default().with_format(format) };
        if let Err(error) = options
            .read(&bytes[..], &Budget::default())
            .and_then(|document| document.into_system(&Budget::default()))
        {
            assert!(!error.diagnostics().is_empty() && !error.to_string().contains('\u{1b}'));
            refused += 1;
        }
    });
    pds_testkit::assert_covered!(refused > 3000, "{refused}");
}

#[test]
fn names_stay_text_in_pictures() {
    for_seeds(300, |rng| {
        let lts = random_lts(rng, |rng| awkward_name(rng).replace(['\n', '\u{1b}'], "]]>") + "!", true);
        let (picture, mut svg, mut dot) =
            (Picture::of(&lts, |_| vec!["<\u{1b}\"".into()]), Vec::new(), Vec::new());
        picture.write_svg(&mut svg).unwrap();
        let svg = String::from_utf8(svg).unwrap();
        let parsed = roxmltree::Document::parse(&svg).unwrap();
        let shown: Vec<&str> = parsed
            .descendants()
            .filter(|node| node.has_tag_name("text"))
            .filter_map(|node| node.text())
            .collect();
        assert!(
            lts.actions().all(|action| shown.contains(&lts.action_name(action)))
                && shown.contains(&"<\\u{1b}\"")
        );
        picture.write_dot(&mut dot).unwrap();
        let quotes = |line: &str| line.replace("\\\\", "").replace("\\\"", "").matches('"').count();
        assert!(
            String::from_utf8(dot)
                .unwrap()
                .lines()
                .all(|line| quotes(line) == if line.contains("label=") { 2 } else { 0 })
        );
    });
}

#[test]
fn a_picture_too_large_to_read_is_refused() {
    let mut picture = Picture::default();
    (0..61).for_each(|_| _ = picture.node(["x"]));
    assert!(matches!(picture.write_svg(Vec::new()), Err(WriteError::TooLarge { nodes: 61, .. })));
}
