//! What the readers of grammars take, and how they refuse the rest. Their languages are tested in `pds`.

use std::path::Path;

use pds_core::{Budget, Exhausted, InputError};
use pds_formats::{Document, Format, ReadOptions};
use pds_testkit::{damage, for_seeds};

const ABNF: &str = "; a list\n  list = item *(\",\" item)\n  item = 2*3DIGIT\n       / %s\"Ok\" [<x>]\n  Item =/ 1#%x41-5A\n";
const GBNF: &str = "# sums\nroot ::= n (\n\"+\" n)*\nn ::= | [0-9]{1,2} |\n  \"\\u00e9\" [^a-z\\n] .\n";
const YACC: &str = "%{ /* %% */ %}\n%token <a<b>> N \"n\"\n%left '+'\n%%\ne: N { f(\"}\"); } | e[l] '+' e %prec '+'\nl: %empty | l \"n\" ;\n%%\n}";

fn read(format: Format, text: &str) -> Result<Document, InputError> {
    ReadOptions::default().with_format(format).read(text.as_bytes(), &Budget::default())
}

#[test]
fn each_is_recognised_by_content_with_any_line_ends() {
    for (text, format, names) in [
        (ABNF, Format::Abnf, ["list", "item"]),
        (GBNF, Format::Gbnf, ["root", "n"]),
        (YACC, Format::Yacc, ["e", "l"]),
    ] {
        for line_end in ["\r\n", "\r"] {
            let document = ReadOptions::default()
                .read(text.replace('\n', line_end).as_bytes(), &Budget::default())
                .unwrap();
            assert_eq!((document.format(), document.warnings()), (format, &[][..]));
            let grammar = document.grammar().unwrap();
            assert_eq!(grammar, read(format, text).unwrap().grammar().unwrap());
            assert_eq!(Vec::from_iter(grammar.rules().iter().map(|&rule| grammar.name(rule))), names);
        }
    }
}

#[test]
fn a_system_with_the_extension_of_a_grammar_is_still_read() {
    let document =
        ReadOptions::default().for_path(Path::new("x.y")).read(&b"init p Z"[..], &Budget::default());
    assert_eq!(document.unwrap().format(), Format::Pds);
}

#[test]
fn each_mistake_has_its_line() {
    type Mistakes = &'static [(usize, &'static str)];
    let cases: [(Format, &str, Mistakes); 9] = [
        (
            Format::Abnf,
            "a = (b\nc = d | e\nf = 3*2g\nh =\n",
            &[(1, "never closed"), (2, "`/`"), (3, "at least 3"), (4, "rule ends")],
        ),
        (
            Format::Abnf,
            "a = b\nSome words between rules\nc = %x110000\nd = %d1F\n",
            &[(2, "a new rule"), (3, "last code point"), (4, "base 10")],
        ),
        (
            Format::Abnf,
            "a = 99999999999999999999b\nc = [d)\ne = \"f\n",
            &[(1, "2^64"), (2, "`]`"), (3, "`\"`")],
        ),
        (
            Format::Gbnf,
            "a ::= *\nb ::= [z-a]\nc ::= \"\\q\"\nd ::= (e\nf ::= g)",
            &[(1, "repeated"), (2, "range"), (3, "after"), (4, "never closed"), (5, "no bracket")],
        ),
        (
            Format::Gbnf,
            "a ::= <think>\nb ::= #x20 | c\nd ::= [#x41-#x5A]\ne ::= f\nstray words",
            &[(1, "tokens"), (2, "W3C"), (3, "W3C"), (5, "`::=`")],
        ),
        (Format::Yacc, "%token A\n", &[(1, "`%%`")]),
        (Format::Yacc, "%start b\n%%\na: A;", &[(1, "no rule")]),
        (
            Format::Yacc,
            "%%\na: A ! B;\nb: 'c\nc: %locations;\nd: {",
            &[(2, "a symbol"), (3, "quote"), (4, "directive"), (5, "code")],
        ),
        (Format::Yacc, "%%\na: B; C\n", &[(2, "`:`")]),
    ];
    for (format, text, expected) in cases {
        let error = read(format, text).unwrap_err();
        assert_eq!(error.diagnostics().len(), expected.len(), "{error}");
        for (found, (line, mention)) in error.diagnostics().iter().zip(expected) {
            assert!(found.excerpts()[0].line() == *line && found.message().contains(mention), "{found}");
        }
    }
}

#[test]
fn a_second_definition_gets_a_warning() {
    for (format, text) in [(Format::Abnf, "a = b\nA = c"), (Format::Gbnf, "a ::= b\na ::= c")] {
        assert!(read(format, text).unwrap().warnings()[0].message().contains("defined again"));
    }
}

#[test]
fn deep_brackets_need_no_call_stack_and_pay_into_the_budget() {
    let inside = format!("{}b{}", "(c ".repeat(100_000), ")".repeat(100_000));
    for text in [format!("a = {inside}"), format!("a ::= {inside}")] {
        let read = |budget| ReadOptions::default().read(text.as_bytes(), &budget);
        assert_eq!(read(Budget::default()).unwrap().grammar().unwrap().rules().len(), 1);
        assert!(matches!(
            read(Budget::default().with_work(1 << 20)),
            Err(InputError::Exhausted(Exhausted::Work))
        ));
    }
}

#[test]
fn a_damaged_file_is_read_or_has_a_diagnostic() {
    for_seeds(3000, |rng| {
        let (format, text) =
            [(Format::Abnf, ABNF), (Format::Gbnf, GBNF), (Format::Yacc, YACC)][rng.usize(..3)];
        match ReadOptions::default()
            .with_format(format)
            .read(&damage(rng, text.as_bytes())[..], &Budget::default())
        {
            Ok(document) => assert!(!document.grammar().unwrap().rules().is_empty()),
            Err(error) => assert!(!error.diagnostics().is_empty()),
        }
    });
}
