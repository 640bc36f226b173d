//! Schema locations below the root, which come too late to be followed.

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Attribute, Code, Context, Diagnostic, Flow, Severity, XSI_NAMESPACE};

use super::Validator;
use crate::Grammar;
use crate::id::Symbol;

/// The symbols of `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`, if they are XSD's.
pub(super) fn symbols(grammar: &Grammar) -> Option<[Symbol; 2]> {
    let symbol = |local| grammar.alphabet.symbol(XSI_NAMESPACE, local);
    grammar
        .xsi_type
        .map(|_| ["schemaLocation", "noNamespaceSchemaLocation"].map(symbol))
}

impl Validator<'_> {
    /// Warns, once, of a hint for a namespace that the schema has no element in.
    #[cold]
    pub(super) fn late_hint(&mut self, hint: &Attribute<'_>, context: &Context<'_>) -> Flow {
        if self.run.depth() == 1 {
            return Ok(());
        }
        let namespaces: Vec<_> = match hint.name().local {
            "schemaLocation" => hint.value().split_ascii_whitespace().step_by(2).collect(),
            _ => vec![""],
        };
        let is_unknown = |namespace: &&str| {
            let mut declared = self
                .grammar
                .elements
                .iter()
                .flat_map(|it| it.names.listed());
            !declared.any(|name| *name.namespace == **namespace)
        };
        if !namespaces.iter().any(is_unknown) {
            return Ok(());
        }
        self.hints = None;
        let message = format!(
            "{} is followed only on the root element",
            quoted(hint.name().qualified)
        );
        let warning = Diagnostic::error(Code::Unsupported, message)
            .with_severity(Severity::Warning)
            .with_help("move it there, or pass all the schemas with -s");
        (self.report)(warning.at(context.location(hint.name_range())))
    }
}
