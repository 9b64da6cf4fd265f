//! Indices into flat tables. Names are interned once, and only these travel.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The id at this index of its table.
            ///
            /// # Panics
            /// If the index needs more than 32 bits.
            #[inline]
            pub const fn new(index: usize) -> Self {
                assert!(index <= u32::MAX as usize, "an id has 32 bits");
                Self(index as u32)
            }

            /// The index in its table.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A control state of an automaton, or a state of a finite system.
    StateId
}
id! {
    /// A stack symbol.
    SymbolId
}
id! {
    /// A visible action.
    ActionId
}
id! {
    /// A head, that is a state and a top symbol, that has at least one rule.
    HeadId
}
id! {
    /// A named rule of a grammar.
    RuleId
}
id! {
    /// A part of the right side of a grammar's rule.
    NodeId
}
