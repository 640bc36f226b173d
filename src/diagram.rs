//! Draws a schema as SVG or DOT: which elements contain which, or the content model of one.
//!
//! ```
//! use hedgerow::diagram::{Drawing, View};
//! use hedgerow::{Input, Schema};
//!
//! let text = "element stock { attribute count { xsd:int }, element bin { text }+ }";
//! let schema = Schema::load(Input::bytes(text))?;
//!
//! let diagram = Drawing::new(&schema).root("stock").view(View::Content).run()?;
//! assert!(diagram.to_svg().contains(">@count</text>"));
//! assert!(diagram.to_dot().starts_with("digraph"));
//! # Ok::<(), hedgerow::Error>(())
//! ```

use hedgerow_analysis::diagram as analysis;
use hedgerow_picture::Picture;

use crate::{Diagnostic, Error, Schema, root};

/// A schema, and what to draw of it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Drawing {
    schema: Schema,
    root: Option<String>,
    depth: Option<usize>,
    view: View,
}

/// What a diagram shows of each element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// Its children, each with how often it can occur.
    #[default]
    Containment,
    /// Its attributes and its content model, in their author's order.
    Content,
}

impl Drawing {
    /// Asks for the containment of elements, from the likeliest root and as deep as stays legible.
    pub fn new(schema: &Schema) -> Self {
        Self {
            schema: schema.clone(),
            root: None,
            depth: None,
            view: View::default(),
        }
    }

    /// Sets the element to start from, which can be any in the schema. `name` is
    /// `{namespace}local`, `prefix:local` with a prefix that the schema binds, or a local name that
    /// only one namespace has.
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.root = Some(name.into());
        self
    }

    /// Asks for so many levels of children, however large that makes the diagram.
    pub fn depth(mut self, levels: usize) -> Self {
        self.depth = Some(levels);
        self
    }

    /// Sets what is shown. [`View::Content`] goes one level deep unless the depth is set.
    pub fn view(mut self, view: View) -> Self {
        self.view = view;
        self
    }

    /// Makes the diagram. The files that the schema includes are read again.
    ///
    /// # Errors
    ///
    /// If the schema has no such root, if one of its files can no longer be read, or if it is a DTD
    /// with a prefix that nothing binds.
    pub fn run(&self) -> Result<Diagram, Error> {
        let schema = &*self.schema.0;
        let root = self
            .root
            .as_ref()
            .map(|it| root::spell_out(it, &[&schema.pool]));
        let options = analysis::Options {
            view: match self.view {
                View::Containment => analysis::View::Containment,
                View::Content => analysis::View::Content,
            },
            root: root.transpose().map_err(Error::new)?,
            depth: self.depth,
            limits: schema.settings.limits,
            file: schema.sources[0].origin().name().to_string(),
        };
        let (picture, notes) =
            analysis::draw(schema.pool.grammar(), &*self.schema.draft()?, &options)
                .map_err(Error::new)?;
        Ok(Diagram {
            picture,
            graph: None,
            notes: notes.into_iter().map(Diagnostic::new).collect(),
        })
    }
}

/// A picture of a schema, an automaton or a run. How it looks may change between versions.
#[derive(Clone, Debug)]
pub struct Diagram {
    picture: Picture,
    /// What Graphviz gets in its place, if it has a use for edges that our layout has not.
    graph: Option<Picture>,
    notes: Vec<Diagnostic>,
}

impl Diagram {
    pub(crate) fn new(picture: Picture, graph: Option<Picture>) -> Self {
        Self {
            picture,
            graph,
            notes: Vec::new(),
        }
    }

    /// An SVG document that stands alone, with names as text.
    pub fn to_svg(&self) -> String {
        self.picture.to_svg()
    }

    /// A graph for Graphviz to lay out.
    pub fn to_dot(&self) -> String {
        self.graph.as_ref().unwrap_or(&self.picture).to_dot()
    }

    /// Notes on what was assumed, such as the root.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.notes
    }
}
