//! What a value may need to know about the place where it stands.

/// The surroundings of a value, which give meaning to `QName`, `NOTATION` and `ENTITY`.
pub trait Context {
    /// The namespace bound to `prefix`, where `""` asks for the default namespace.
    ///
    /// `None` means that the prefix is unbound or, for `""`, that there is no default namespace.
    fn namespace(&self, prefix: &str) -> Option<&str>;

    /// Whether the document declares an unparsed entity of this name.
    fn is_unparsed_entity(&self, name: &str) -> bool;
}

/// A context that binds only `xml:` and takes every name for an unparsed entity.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoContext;

impl Context for NoContext {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        (prefix == "xml").then_some("http://www.w3.org/XML/1998/namespace")
    }

    fn is_unparsed_entity(&self, _name: &str) -> bool {
        true
    }
}
