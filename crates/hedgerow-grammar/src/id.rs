//! The numbers by which the parts of a grammar and its automaton refer to each other.

macro_rules! ids {
    ($($(#[$doc:meta])* $visibility:vis $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub(crate) u32);

        impl $name {
            /// The one at this place in its table.
            $visibility const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// Its place in its table.
            #[inline]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// A term. Equal terms have equal numbers.
    pub TermId,
    /// A type: what an element may have as attributes and content.
    pub TypeId,
    /// An identity constraint.
    pub ConstraintId,
    /// A list of the types that `xsi:type` may choose.
    pub VariantsId,
    /// A place in the paths of identity constraints.
    pub(crate) JunctionId,
    /// An element declaration.
    pub ElementId,
    /// An attribute declaration.
    pub AttributeId,
    /// A set of values.
    pub ValuesId,
    /// A class of names that the grammar does not tell apart.
    pub Symbol,
    /// A state of the automaton.
    pub(crate) StateId,
    /// A set of types.
    pub(crate) TypesId,
}

impl TermId {
    /// Matches no attributes and no content.
    pub const EMPTY: Self = Self(0);
    /// Never matches.
    pub const NOTHING: Self = Self(1);
    /// Matches any text, or none.
    pub const TEXT: Self = Self(2);
}

impl TypeId {
    /// Stands in for the type of the document itself, which has no entry in a grammar.
    pub(crate) const DOCUMENT: Self = Self(u32::MAX);
}
