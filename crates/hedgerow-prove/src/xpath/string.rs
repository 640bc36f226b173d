//! What is asked of a node's string-value, or of its name.
//!
//! An element's string-value is exact while it comes from at most one text node, or is a typed
//! value. Otherwise it is a string that is chosen freely, within what its pieces allow.

use hedgerow_analysis::seek::{Kind, Test};
use hedgerow_automata::{Direction, Formula};
use hedgerow_query::xpath::{Axis, Expr, ExprKind, Function, Type, Value};
use hedgerow_values::NoContext;
use hedgerow_xml::{XML_NAMESPACE, chars, with_stack};

use super::Translator;
use crate::logic::{Effort, Excerpt};
use crate::strings::{Quality, factors};

impl Translator<'_> {
    /// `contains()`, `starts-with()` or `lang()`, for a constant.
    pub(super) fn search(&mut self, function: Function, operands: &[Expr]) -> Option<Formula> {
        let wanted = operands.last()?;
        let text = Value::string(&self.constant(wanted)?, self.blank);
        match function {
            Function::Contains => self.string(operands.first(), Quality::Contains(text), wanted),
            Function::StartsWith => {
                self.string(operands.first(), Quality::StartsWith(text), wanted)
            }
            _ => self.language(text),
        }
    }

    /// A string, or else the context's string-value, has a quality.
    pub(super) fn string(
        &mut self,
        text: Option<&Expr>,
        quality: Quality,
        source: &Expr,
    ) -> Option<Formula> {
        let (mut text, mut is_normalized) = (text, false);
        while let Some(ExprKind::Call(
            function @ (Function::String | Function::NormalizeSpace),
            inner,
        )) = text.map(|it| &it.kind)
        {
            is_normalized |= *function == Function::NormalizeSpace;
            text = inner.first();
        }
        let if_none = quality.set(is_normalized)?.contains("", &NoContext);
        let (nodes, holds) = match text.map(|it| (&it.kind, it.result())) {
            None | Some((_, Type::Nodes)) => (
                text,
                self.has(quality, is_normalized, text.unwrap_or(source))?,
            ),
            Some((ExprKind::Call(function, nodes), _)) if !is_normalized => {
                (nodes.first(), self.is_called(*function, &quality, source)?)
            }
            Some(_) => return None,
        };
        let Some(nodes) = nodes else {
            return Some(holds);
        };
        (!nodes.uses_focus()).then_some(())?;
        let first = with_stack(|| self.first(nodes));
        // The first node decides, so there is none where the answer is the other one.
        let other = if if_none {
            self.logic.not(holds)
        } else {
            holds
        };
        let other = self.logic.reach(first, other);
        Some(if if_none {
            self.logic.not(other)
        } else {
            other
        })
    }

    /// The node's string-value has a quality.
    pub(super) fn has(
        &mut self,
        quality: Quality,
        is_normalized: bool,
        source: &Expr,
    ) -> Option<Formula> {
        match &quality {
            Quality::Equal(text) if text.is_empty() => {
                let is_filled = self.has(Quality::AtLeast(1), is_normalized, source)?;
                return Some(self.logic.not(is_filled));
            }
            _ if quality.set(is_normalized)?.contains("", &NoContext) => {
                return Some(Formula::TRUE);
            }
            _ => {}
        }
        let own = self.logic.passes(quality.test(is_normalized)?);
        let inside = self.inside(&quality, is_normalized, own, source)?;
        let logic = &mut *self.logic;
        let [is_element, is_document, is_whole] =
            [Kind::Element, Kind::Document, Kind::Whole].map(|it| logic.is(it));
        let down = logic.down();
        let whole = logic.ending(down, is_whole);
        let [is_cut, as_whole] = [Formula::TRUE, own].map(|it| logic.reach(whole, it));
        let of_element = logic.either(is_cut, as_whole, inside);
        let of_element = logic.all([is_element, of_element]);
        let of_root = logic.reach(down, of_element);
        let of_document = logic.all([is_document, of_root]);
        Some(logic.any([own, of_element, of_document]))
    }

    /// The text nodes below this one have a quality together, which `own` says of one alone, and
    /// the empty string does not have.
    fn inside(
        &mut self,
        quality: &Quality,
        is_normalized: bool,
        own: Formula,
        source: &Expr,
    ) -> Option<Formula> {
        let source = self.excerpt(source);
        let logic = &mut *self.logic;
        let chosen = Test::Chosen(quality.set(is_normalized)?);
        let mut counts = logic.is(Kind::Text);
        if logic.effort == Effort::Flat && *quality != Quality::AtLeast(1) {
            let (down, is_child) = (logic.down(), logic.is_child());
            let children = [logic.except(is_child, counts), logic.all([counts, own])];
            let [has_markup, one] = children.map(|it| logic.reach(down, it));
            let any = logic.between([Formula::FALSE, Formula::TRUE], Some(chosen), &source);
            return Some(logic.either(has_markup, any, one));
        }
        if is_normalized || matches!(quality, Quality::Number(..)) {
            let has_word = logic.passes(Quality::AtLeast(1).test(true)?);
            counts = logic.all([counts, has_word]);
        }
        let below = logic.axis(Axis::Descendant);
        let texts = logic.ending(below, counts);
        let one = logic.reach(texts, own);
        let many = logic.total(&[Formula::TRUE, counts, Formula::FALSE], true)[2];
        let bounds = match quality {
            Quality::AtLeast(1) => return Some(one),
            Quality::AtLeast(2) => [Formula::TRUE; 2],
            Quality::AtLeast(_) | Quality::Contains(_) => [one, Formula::TRUE],
            Quality::Equal(text) if text.chars().count() == 1 => [Formula::FALSE; 2],
            Quality::Equal(text) if !is_normalized => {
                let fits = logic.passes(factors(text)?);
                [Formula::FALSE, logic.reach_only(texts, fits)]
            }
            _ => [Formula::FALSE, Formula::TRUE],
        };
        let together = logic.between(bounds, Some(chosen), &source);
        Some(logic.either(many, together, one))
    }

    /// What `name()`, `local-name()` or `namespace-uri()` says of the node is some string.
    fn is_called(
        &mut self,
        function: Function,
        quality: &Quality,
        source: &Expr,
    ) -> Option<Formula> {
        let Quality::Equal(name) = quality else {
            return None;
        };
        let source = self.excerpt(source);
        let logic = &mut *self.logic;
        let has_namespace = [Kind::Element, Kind::Attribute].map(|it| logic.is(it));
        let (is_element, has_namespace) = (has_namespace[0], logic.any(has_namespace));
        let in_none = logic.passes(Test::Namespace("".into()));
        let in_some = logic.except(has_namespace, in_none);
        match (function, chars::split_qname(name)) {
            (Function::NamespaceUri, _) if name.is_empty() => Some(logic.not(in_some)),
            (Function::NamespaceUri, _) => {
                Some(logic.passes(Test::Namespace(name.as_str().into())))
            }
            (Function::Name | Function::LocalName, _) if name.is_empty() => {
                let kinds = [Kind::Document, Kind::Text, Kind::Comment].map(|it| logic.is(it));
                let named = [has_namespace, logic.is(Kind::Instruction)];
                let named = logic.any(named);
                // In between are the namespace nodes, of which the default one has no name.
                let bounds = [logic.any(kinds), logic.not(named)];
                Some(logic.between(bounds, None, &source))
            }
            (Function::LocalName, Some(("", _))) => {
                Some(logic.passes(Test::Local(name.as_str().into())))
            }
            (Function::Name, Some((prefix, local))) => {
                let bounds = match prefix {
                    "" => {
                        let is_bare = logic.not(in_some);
                        [is_bare, logic.any([is_bare, is_element])]
                    }
                    "xml" => [logic.passes(Test::Namespace(XML_NAMESPACE.into())); 2],
                    _ => [Formula::FALSE, in_some],
                };
                let both = [
                    logic.passes(Test::Local(local.into())),
                    self.has_prefix(prefix, bounds, &source),
                ];
                Some(self.logic.all(both))
            }
            (Function::Name | Function::LocalName, _) => Some(Formula::FALSE),
            _ => None,
        }
    }

    fn has_prefix(&mut self, prefix: &str, bounds: [Formula; 2], source: &Excerpt) -> Formula {
        let known = self.memory.prefixes.entry(prefix.to_owned());
        *known.or_insert_with(|| self.logic.between(bounds, None, source))
    }

    fn language(&mut self, language: String) -> Option<Formula> {
        let logic = &mut *self.logic;
        let is_wanted = logic.passes(Quality::Language(language).test(false)?);
        let (down, is_language) = (
            logic.down(),
            logic.is_named(Kind::Attribute, XML_NAMESPACE, "lang"),
        );
        let attribute = logic.ending(down, is_language);
        let declares = logic.reach(attribute, Formula::TRUE);
        let up = logic.to(Direction::Parent);
        let legs = [logic.seek(up, declares), attribute];
        let nearest = logic.along(legs);
        Some(logic.reach(nearest, is_wanted))
    }
}
