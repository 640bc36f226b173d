//! Start tags, their attributes, and the namespaces that they declare.

use std::ops::Range;

use super::content::{Open, Scanner, Step, Stop};
use super::event::{AttributeData, Form};
use super::names::{NameId, Role};
use super::{Context, Handler, StartTag};
use crate::expansion::{Exhausted, Failure};
use crate::malformed::Malformed;
use crate::phrase::quoted;
use crate::{chars, scan};

const START_TAG: &str = "a start tag";

/// The work that a tag's attributes call for, beyond the usual.
#[derive(Default)]
struct Needs {
    rewriting: bool,
    namespaces: bool,
}

impl<H: Handler> Scanner<'_, H> {
    /// Most start tags are a short name that has been seen before, and nothing else.
    #[inline(always)]
    pub(super) fn start_tag(&mut self, start: usize, block: [u8; 16]) -> Step {
        let state = &mut *self.state;
        if let Some((name, length)) = state.names.recall(block)
            && block.get(length) == Some(&b'>')
            && state.names[name].is_plain
            && let Some(symbol) = state.names.known_symbol(name, Role::Element)
            && state.open.len() < self.deepest
        {
            let (at, scope) = (start + 1, state.names.scope());
            state.open.push(Open { name, at, scope });
            let names = &state.names;
            let tag = StartTag {
                name,
                symbol,
                at,
                attributes: &[],
                names,
                text: "",
                rewritten: "",
            };
            self.handler.start(
                &tag,
                &Context {
                    inputs: self.inputs,
                    state,
                },
            )?;
            return Ok(at + length + 1);
        }
        self.any_start_tag(start)
    }

    #[inline(never)]
    pub(super) fn any_start_tag(&mut self, start: usize) -> Step {
        if self.state.names.is_full() {
            self.state
                .names
                .shrink(self.state.open.iter_mut().map(|open| &mut open.name));
        }
        let (bytes, at) = (self.text.as_bytes(), start + 1);
        let (name, name_end) =
            self.name(at, |_, at| Malformed::BareLessThan.at(at - 1..at).into())?;
        self.state.attributes.clear();
        let mut needs = Needs::default();
        let (end, is_empty) = match bytes[name_end] {
            b'>' => (name_end + 1, false),
            _ => self.attributes(name_end, &mut needs)?,
        };
        self.check_size(START_TAG, start..end)?;

        // The tag is whole, and may now have effects.
        if self.state.open.len() >= self.deepest {
            let error = self.inputs.options.limits.depth_exceeded();
            return Err(error.at(self.inputs.location(at..name_end)).into());
        }
        self.state.rewritten.clear();
        if needs.rewriting {
            self.rewrite_values()?;
        }
        needs.namespaces |= self.apply_rules(name, at..name_end)?;
        let scope = self.state.names.scope();
        if needs.namespaces {
            self.declare_namespaces()?;
        }
        let state = &mut *self.state;
        let symbol = match state.names.symbol(name, Role::Element, self.handler) {
            Ok(symbol) => symbol,
            Err(fault) => return Err(self.unresolved(fault, at..name_end)),
        };
        for attribute in &mut state.attributes {
            match state
                .names
                .symbol(attribute.name, Role::Attribute, self.handler)
            {
                Ok(symbol) => attribute.symbol = symbol,
                Err(fault) => {
                    let range = attribute.range();
                    return Err(self.unresolved(fault, range));
                }
            }
        }
        if needs.namespaces && state.attributes.len() > 1 {
            self.check_expanded_names()?;
        }
        self.state.open.push(Open { name, at, scope });
        let state = &*self.state;
        let tag = StartTag {
            name,
            symbol,
            at,
            attributes: &state.attributes,
            names: &state.names,
            text: self.text,
            rewritten: &state.rewritten,
        };
        self.handler.start(
            &tag,
            &Context {
                inputs: self.inputs,
                state,
            },
        )?;
        if is_empty {
            self.close(start..end, scope)
        } else {
            Ok(end)
        }
    }

    /// The name at `at`, and the index after it, which is in the text.
    #[inline(always)]
    fn name(&mut self, at: usize, absent: fn(&str, usize) -> Stop) -> Step<(NameId, usize)> {
        if let Some(&block) = self.text.as_bytes()[at..].first_chunk()
            && let Some((name, length)) = self.state.names.recall(block)
        {
            return Ok((name, at + length));
        }
        self.any_name(at, absent)
    }

    #[inline(never)]
    fn any_name(&mut self, at: usize, absent: fn(&str, usize) -> Stop) -> Step<(NameId, usize)> {
        let end = scan::name(self.text.as_bytes(), at);
        if end >= self.text.len() {
            return Err(Stop::Cut(START_TAG));
        }
        match self.state.names.find(self.text, at, end) {
            Ok(name) => Ok((name, end)),
            Err(_) if !self.text[at..].starts_with(chars::is_name_char) => {
                Err(absent(self.text, at))
            }
            Err(fault) => Err(fault.at(at..end).into()),
        }
    }

    /// The first byte from `at` on that is not whitespace, and its index.
    #[inline(always)]
    fn after_space(&self, at: usize) -> Step<(u8, usize)> {
        let at = scan::space(self.text.as_bytes(), at);
        Ok((
            *self.text.as_bytes().get(at).ok_or(Stop::Cut(START_TAG))?,
            at,
        ))
    }

    #[cold]
    pub(super) fn expected(&self, what: &'static str, at: usize) -> Stop {
        Malformed::expected(what, self.text, at).into()
    }

    /// Reads from after the name to the end of the tag, and tells whether that is `/>`.
    #[inline(always)]
    fn attributes(&mut self, mut end: usize, needs: &mut Needs) -> Step<(usize, bool)> {
        self.state.tags += 1;
        loop {
            end = match self.after_space(end)? {
                (b'>', at) => return Ok((at + 1, false)),
                (b'/', at) => {
                    return match self.text.as_bytes().get(at + 1) {
                        Some(b'>') => Ok((at + 2, true)),
                        Some(_) => Err(self.expected("`>` after `/`", at + 1)),
                        None => Err(Stop::Cut(START_TAG)),
                    };
                }
                (_, at) if at == end => return Err(self.expected("a space, `>` or `/>`", at)),
                (_, at) => self.attribute(at, needs)?,
            };
        }
    }

    #[inline(always)]
    fn attribute(&mut self, at: usize, needs: &mut Needs) -> Step {
        let absent =
            |text: &str, at| Malformed::expected("an attribute, `>` or `/>`", text, at).into();
        let (name, name_end) = self.name(at, absent)?;
        let bytes = self.text.as_bytes();
        let (quote, start) = match bytes.get(name_end..name_end + 2) {
            Some(&[b'=', quote @ (b'"' | b'\'')]) => (quote, name_end + 2),
            _ => self.opening_quote(name_end)?,
        };
        let (mut end, spaced) = scan::value(bytes, start, quote);
        let mut form = if spaced { Form::Spaced } else { Form::Solid };
        if bytes.get(end) != Some(&quote) {
            end = self.closing_quote(end, quote)?;
            (form, needs.rewriting) = (Form::Rewritten, true);
        }
        let entry = &mut self.state.names[name];
        if std::mem::replace(&mut entry.stamp, self.state.tags) == self.state.tags {
            let fault = Malformed::DuplicateAttribute(entry.text.to_string());
            return Err(fault.at(at..name_end).into());
        }
        needs.namespaces |= entry.involves_namespaces;
        self.state.attributes.push(AttributeData {
            name,
            symbol: 0,
            at,
            literal: start..end,
            rewritten: 0..0,
            form,
            is_declaration: false,
        });
        Ok(end + 1)
    }

    /// The quote after a name and `=`, and the index after it.
    #[inline(never)]
    fn opening_quote(&self, at: usize) -> Step<(u8, usize)> {
        match self.after_space(at)? {
            (b'=', at) => match self.after_space(at + 1)? {
                (quote @ (b'"' | b'\''), at) => Ok((quote, at + 1)),
                (_, at) => Err(self.expected("a value in quotes", at)),
            },
            (_, at) => Err(self.expected("`=` and a value after the attribute's name", at)),
        }
    }

    #[inline(never)]
    fn closing_quote(&self, at: usize, quote: u8) -> Step {
        let bytes = self.text.as_bytes();
        let end = at + memchr::memchr2(quote, b'<', &bytes[at..]).ok_or(Stop::Cut(START_TAG))?;
        if bytes[end] == quote {
            Ok(end)
        } else {
            Err(Malformed::LessThanInValue.at(end..end + 1).into())
        }
    }

    /// Replaces the references, tabs and line ends in the tag's values.
    #[inline(never)]
    fn rewrite_values(&mut self) -> Step<()> {
        self.spend(self.state.at..self.state.at + 1, 0)?;
        let state = &mut *self.state;
        let mut budget = self.inputs.budget.get();
        for attribute in state
            .attributes
            .iter_mut()
            .filter(|it| it.form == Form::Rewritten)
        {
            let (range, out) = (attribute.literal.clone(), &mut state.rewritten);
            let (literal, start) = ((&self.text[..range.end], range.start), out.len());
            match state
                .expander
                .expand(literal, &state.dtd, state.standalone, &mut budget, out)
            {
                Ok(()) => attribute.rewritten = start..out.len(),
                Err(Failure::Fault(fault)) => return Err(fault.into()),
                Err(Failure::Exhausted) => return Err(self.inputs.exhausted(range).into()),
            }
        }
        self.inputs.budget.set(budget);
        for (name, range) in std::mem::take(&mut state.expander.undeclared) {
            self.undeclared_entity(name, range)?;
        }
        Ok(())
    }

    pub(super) fn spend(&self, range: Range<usize>, bytes: u64) -> Step<()> {
        self.inputs
            .spend(range.start, bytes)
            .map_err(|Exhausted| self.inputs.exhausted(range).into())
    }

    #[inline(never)]
    fn declare_namespaces(&mut self) -> Step<()> {
        let state = &mut *self.state;
        for attribute in &mut state.attributes {
            if state.names.is_declaration(attribute.name) {
                attribute.is_declaration = true;
                let uri = attribute.value(self.text, &state.rewritten);
                state
                    .names
                    .declare(attribute.name, uri)
                    .map_err(|it| it.at(attribute.range()))?;
            }
        }
        Ok(())
    }

    /// Checks that no two prefixes make the same name.
    #[inline(never)]
    fn check_expanded_names(&mut self) -> Step<()> {
        let state = &mut *self.state;
        let (names, identities) = (&state.names, &mut state.identities);
        identities.clear();
        for (index, attribute) in state.attributes.iter().enumerate() {
            if names[attribute.name].involves_namespaces && !attribute.is_declaration {
                identities.push((names.identity(attribute.name, Role::Attribute), index));
            }
        }
        identities.sort_unstable();
        let twins = identities.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        let Some(pair) = twins.min_by_key(|pair| pair[1].1) else {
            return Ok(());
        };
        let [first, second] = [0, 1].map(|side| &state.attributes[pair[side].1]);
        let help = format!("{} has the same namespace", quoted(&names[first.name].text));
        let error = Malformed::DuplicateAttribute(names[second.name].text.to_string()).diagnostic();
        Err(error
            .with_help(help)
            .at(self.inputs.location(second.range()))
            .into())
    }
}
