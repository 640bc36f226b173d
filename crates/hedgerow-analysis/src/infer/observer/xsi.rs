//! What `xsi:type` and `xsi:nil` mean when the target is XSD. A document can use them so that no
//! schema accepts it, and is then refused.

use std::ops::Range;

use hedgerow_grammar::Scope;
use hedgerow_values::{Builtin, Datatype};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{
    Attribute, Code, Context, Diagnostic, Flow, Halt, StartTag, Text, XSI_NAMESPACE, chars,
};

use super::{Pass, Want};
use crate::infer::profile::{Marks, ProfileId};
use crate::infer::vocabulary::NameId;
use crate::infer::xsd::XSD_NAMESPACE;

/// What an element has said that its own content is.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    Nil,
    Value(Builtin),
}

impl Pass<'_> {
    #[inline(never)]
    pub(super) fn enter_with_xsi(
        &mut self,
        declared: ProfileId,
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Flow {
        let find = |name: NameId| tag.attributes().find(|it| it.symbol() == name.0);
        let mut site = declared;
        self.demand = None;
        if let Some(attribute) = find(NameId::XSI_TYPE) {
            let name = self.type_name(attribute, context)?;
            site = self.observer.tables.variant(declared, name);
        }
        let is_ordinary =
            |it: &Attribute<'_>| !it.is_declaration() && NameId(it.symbol()) > NameId::LAST_XSI;
        if let Some(Demand::Value(builtin)) = self.demand
            && let Some(attribute) = tag.attributes().find(is_ordinary)
        {
            let fault = format!("an element of type `{}` has an attribute", builtin.name());
            return self.refuse(&fault, attribute.name_range(), context);
        }
        if let Some(attribute) = find(NameId::XSI_NIL) {
            self.observer.tables.site(declared).census.marks |= Marks::NILLABLE;
            match chars::trim(attribute.value()) {
                "false" | "0" => {}
                "true" | "1" => {
                    self.observer.tables.site(site).census.nil += 1;
                    self.demand = Some(Demand::Nil);
                }
                _ => return self.refuse("xsi:nil is not a boolean", attribute.range(), context),
            }
        }
        self.enter(site);
        if self.demand.is_some() {
            self.frame.wants = Want::Check;
        }
        Ok(())
    }

    /// The name in an `xsi:type`. That of a built-in simple type is a demand as well.
    fn type_name(
        &mut self,
        attribute: Attribute<'_>,
        context: &Context<'_>,
    ) -> Result<NameId, Halt> {
        let written = chars::trim(attribute.value());
        let resolve = |(prefix, local): (&'_ str, _)| {
            let namespace = context
                .namespace(prefix)
                .or(prefix.is_empty().then_some(""))?;
            let builtin = Builtin::from_name(local).filter(|_| namespace == XSD_NAMESPACE);
            let exists = namespace != XSD_NAMESPACE || builtin.is_some() || local == "anyType";
            self.demand = builtin.map(Demand::Value);
            exists.then(|| self.observer.vocabulary.intern(namespace, prefix, local))
        };
        chars::split_qname(written)
            .and_then(resolve)
            .ok_or_else(|| {
                let fault = format!("xsi:type {} cannot be the name of a type", quoted(written));
                self.refusal(&fault, attribute.value_range(), context)
            })
    }

    #[cold]
    pub(super) fn check_declarable(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        let is_reserved = |it: &Attribute<'_>| {
            NameId(it.symbol()) > NameId::LAST_XSI && it.name().namespace == XSI_NAMESPACE
        };
        tag.attributes().find(is_reserved).map_or(Ok(()), |it| {
            let fault = format!(
                "attribute {} cannot be declared",
                quoted(it.name().qualified)
            );
            self.refuse(&fault, it.name_range(), context)
        })
    }

    #[inline(never)]
    pub(super) fn keep_for_check(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        match self.demand {
            _ if text.content.is_empty() => {}
            Some(Demand::Value(Builtin::String)) => {}
            Some(Demand::Value(_)) if self.text.len() > self.limits.token_size => {
                let error = self.limits.token_exceeded("a typed value");
                return (self.report)(error.at(context.location(text.range.clone())))
                    .and(Err(Halt));
            }
            Some(Demand::Value(_)) => self.text.push_str(text.content),
            _ => return self.refuse_content(text.range.clone(), context),
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn check_value(&mut self, end: Range<usize>, context: &Context<'_>) -> Flow {
        match self.demand {
            Some(Demand::Value(builtin))
                if !Datatype::builtin(builtin).accepts(&self.text, &Scope(context)) =>
            {
                let (value, name) = (quoted(&self.text), builtin.name());
                let fault = format!("{value} is not of its xsi:type, `{name}`");
                self.refuse(&fault, end, context)
            }
            _ => Ok(()),
        }
    }

    #[cold]
    pub(super) fn refuse_content(&mut self, range: Range<usize>, context: &Context<'_>) -> Flow {
        let fault = match self.demand {
            Some(Demand::Value(it)) => format!("an element of type `{}` has a child", it.name()),
            _ => "an element that is nil has content".to_owned(),
        };
        self.refuse(&fault, range, context)
    }

    fn refuse(&mut self, fault: &str, range: Range<usize>, context: &Context<'_>) -> Flow {
        Err(self.refusal(fault, range, context))
    }

    #[cold]
    fn refusal(&mut self, fault: &str, range: Range<usize>, context: &Context<'_>) -> Halt {
        let message = format!("no XSD schema accepts this document: {fault}");
        let error = Diagnostic::error(Code::Unsupported, message)
            .with_help("RELAX NG and DTDs give `xsi:` attributes no meaning");
        // Reading stops either way.
        let _ = (self.report)(error.at(context.location(range)));
        Halt
    }
}
