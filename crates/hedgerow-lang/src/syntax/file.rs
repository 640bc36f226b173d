//! A whole file, which is a list of declarations in any order.

use std::sync::Arc;

use hedgerow_grammar::draft::Documentation;
use hedgerow_xml::{Code, Diagnostic, Limits, Result, Source, Span};

use super::{Cursor, Function, Name, Transducer, Type, TypeKind};

/// The declarations of a file, each kind in its order.
#[derive(Debug, Default)]
pub struct File {
    /// The `##` comments before all that is not a type's definition.
    pub documentation: Documentation,
    /// `namespace p = "…"` and `default namespace = "…"`
    pub namespaces: Vec<Namespace>,
    /// `import "…" as O`
    pub imports: Vec<Import>,
    /// `type T = …`
    pub types: Vec<TypeDefinition>,
    /// `schema …`
    pub schema: Option<Type>,
    /// `fun f(…): T = …`
    pub functions: Vec<Function>,
    /// `transducer t: T -> U { … }`
    pub transducers: Vec<Transducer>,
}

/// The declaration of a namespace.
#[derive(Debug)]
pub struct Namespace {
    /// Whether elements without a prefix are in it.
    pub is_default: bool,
    /// Only the default namespace may have none.
    pub prefix: Option<Name>,
    /// The namespace, which is empty for no namespace.
    pub uri: String,
    /// The whole declaration.
    pub span: Span,
}

/// The declaration that gives another file a name.
#[derive(Debug)]
pub struct Import {
    /// A path or a URL.
    pub target: String,
    /// Where that is written.
    pub span: Span,
    /// What stands before the dot in references to it.
    pub alias: Name,
}

/// The declaration that gives a type a name.
#[derive(Debug)]
pub struct TypeDefinition {
    /// Its name.
    pub name: Name,
    /// What it stands for.
    pub body: Type,
    /// The `##` comments before it.
    pub documentation: Documentation,
}

impl File {
    /// Reads a file, up to its first mistake.
    pub fn parse(source: &Arc<Source>, limits: &Limits) -> Result<Self> {
        let mut cursor = Cursor::new(source, limits);
        let mut file = Self::default();
        while !cursor.is_at_end() {
            file.declaration(&mut cursor)?;
            cursor.eat(";");
        }
        Ok(file)
    }

    fn declaration(&mut self, cursor: &mut Cursor) -> Result<()> {
        match cursor.word() {
            "type" => self.types.push(cursor.type_definition()?),
            "fun" => self.functions.push(cursor.function().map_err(in_program)?),
            "transducer" => self
                .transducers
                .push(cursor.transducer().map_err(in_program)?),
            "default" | "namespace" => {
                self.documentation.extend(cursor.documentation());
                self.namespaces.push(cursor.namespace()?);
            }
            "import" => {
                self.documentation.extend(cursor.documentation());
                self.imports.push(cursor.import()?);
            }
            "schema" => {
                self.documentation.extend(cursor.documentation());
                self.schema = Some(cursor.schema(self.schema.as_ref())?);
            }
            _ => return Err(cursor.no_declaration().into()),
        }
        Ok(())
    }
}

fn in_program(mut error: Box<Diagnostic>) -> Box<Diagnostic> {
    if error.code == Code::Schema {
        error.code = Code::Program;
    }
    error
}

impl Cursor<'_> {
    fn namespace(&mut self) -> Result<Namespace> {
        let start = self.mark();
        let is_default = self.eat_keyword("default");
        self.expect_keyword("namespace")?;
        let prefix = match is_default && self.sees("=") {
            true => None,
            false => Some(self.any_name("a prefix")?),
        };
        self.expect("=")?;
        let (uri, _) = self.string()?;
        if let Some(prefix) = &prefix {
            self.declare_prefix(&prefix.text);
        }
        Ok(Namespace {
            is_default,
            prefix,
            uri,
            span: self.since(start),
        })
    }

    fn import(&mut self) -> Result<Import> {
        self.expect_keyword("import")?;
        let (target, span) = self.string()?;
        if !self.eat_keyword("as") {
            let help = "an import needs a name, as in: import \"orders.xsd\" as O";
            return Err(self.expected("`as`").with_help(help).into());
        }
        let alias = self.name("a name for the import")?;
        if alias.text.contains('.') {
            let message = "the name of an import cannot have a dot";
            return Err(alias.span.error(message).into());
        }
        Ok(Import {
            target,
            span,
            alias,
        })
    }

    fn type_definition(&mut self) -> Result<TypeDefinition> {
        let documentation = self.documentation();
        self.expect_keyword("type")?;
        if let word @ ("Any" | "Nothing" | "String") = self.word() {
            let message = format!("`{word}` is built in, and cannot be defined");
            return Err(self.here().error(message).into());
        }
        let name = self.name("a name for the type")?;
        self.expect("=")?;
        Ok(TypeDefinition {
            name,
            body: self.declared_type()?,
            documentation,
        })
    }

    fn schema(&mut self, earlier: Option<&Type>) -> Result<Type> {
        let keyword = self.expect_keyword("schema")?;
        if let Some(earlier) = earlier {
            let error = keyword.error("a file has only one `schema` declaration");
            let error = error.with_related("the first is here", earlier.span.location());
            return Err(error
                .with_help("several roots are a choice: schema A | B")
                .into());
        }
        self.declared_type()
    }

    fn declared_type(&mut self) -> Result<Type> {
        let whole = self.whole_type()?;
        if let Some(binder) = whole
            .descendants()
            .find(|it| matches!(it.kind, TypeKind::Binder(..)))
        {
            return Err(binder
                .span
                .error("only a pattern can bind a variable")
                .into());
        }
        Ok(whole)
    }

    fn no_declaration(&self) -> Diagnostic {
        let help = "a declaration starts with `type`, `schema`, `import`, `namespace`, `fun` or `transducer`";
        let error = self.expected("a declaration").with_help(help);
        match self.sees_name() || self.sees("@") {
            true => {
                error.with_help("if this is part of the type before it, an operator is missing")
            }
            false => error,
        }
    }
}
