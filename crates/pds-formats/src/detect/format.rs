//! The formats that can be read.

/// Declares [`Format`] from one table, so that no list of formats can leave one out.
macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident: $name:literal, $extensions:expr, $mebibytes:literal MiB;)*) => {
        /// A format that can be read.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
        }

        impl Format {
            /// All formats. Later releases may have more.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// What `--from` calls it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            fn extensions(self) -> &'static [&'static str] {
                match self {
                    $(Self::$variant => &$extensions,)*
                }
            }

            /// The most bytes of a file that is read whole.
            pub(crate) fn size_limit(self) -> u64 {
                match self {
                    $(Self::$variant => $mebibytes << 20,)*
                }
            }
        }
    };
}

formats! {
    /// The `.pds` text.
    Pds: "pds", ["pds"], 1024 MiB;
    /// Aldebaran `.aut`.
    Aut: "aut", ["aut"], 1024 MiB;
    /// JFLAP's XML.
    Jflap: "jff", ["jff"], 64 MiB;
    /// A finite system as [`write_json`](crate::write_json) writes it.
    Json: "json", [], 1024 MiB;
    /// A finite system as [`write_ron`](crate::write_ron) writes it.
    Ron: "ron", [], 1024 MiB;
    /// An automata script of Ultimate.
    Ats: "ats", ["ats"], 1024 MiB;
    /// Moped's pushdown systems, whose extension is `.pds` too.
    Moped: "moped", [], 1024 MiB;
    /// The grammars of RFCs.
    Abnf: "abnf", ["abnf"], 64 MiB;
    /// The grammars of llama.cpp.
    Gbnf: "gbnf", ["gbnf", "ebnf"], 64 MiB;
    /// The grammars of yacc and Bison.
    Yacc: "yacc", ["y", "yy"], 64 MiB;
    /// A program in LLVM's text, as `clang -S -emit-llvm` writes it.
    Llvm: "llvm", ["ll"], 1024 MiB;
    /// One regular expression, as Python, JavaScript, PCRE or Rust write it.
    Regex: "regex", ["regex"], 1 MiB;
    /// A grammar as textbooks, NLTK and plain BNF write it: `S -> aSb | ε`.
    Typed: "cfg", [], 16 MiB;
    /// ABNF inside the text of an RFC, Markdown or xml2rfc.
    Document: "document", [], 64 MiB;
}

impl Format {
    /// The format that an extension such as `pds` or `aut` stands for, in any letter case. Other files
    /// are recognised by their content.
    pub fn from_extension(extension: &str) -> Option<Self> {
        let has_it =
            |format: &Self| format.extensions().iter().any(|own| own.eq_ignore_ascii_case(extension));
        Self::ALL.iter().copied().find(has_it)
    }

    /// The usual extension of its files. A format without one is recognised by the content.
    pub fn extension(self) -> Option<&'static str> {
        self.extensions().first().copied()
    }

    /// The format with this [name](Self::name) or extension, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let named = Self::ALL.iter().copied().find(|format| format.name().eq_ignore_ascii_case(name));
        named.or_else(|| Self::from_extension(name))
    }
}
