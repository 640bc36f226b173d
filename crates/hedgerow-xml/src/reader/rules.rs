//! What a DTD does to a document as it is read: defaults, normalisation, and the constraints that
//! a validator cannot see in the events.

use std::ops::Range;

use super::content::{Scanner, Step, Stop};
use super::event::{AttributeData, Form};
use super::names::NameId;
use super::{Handler, Mode};
use crate::dtd::{Content, Dtd};
use crate::expansion::Budget;
use crate::malformed::Malformed;
use crate::phrase::{nearest, quoted};
use crate::{Code, Diagnostic, Severity, Span, expansion};

/// How many undeclared entities get a suggestion, and are reported at their first use alone.
const REMEMBERED_ENTITIES: usize = 500;

/// The attribute lists of the element types that have been met.
#[derive(Default)]
pub(super) struct Rules {
    /// For each list in the DTD, once it is needed, its attributes that have a default to apply.
    defaults: Vec<Option<Box<[usize]>>>,
}

impl Rules {
    /// In place of a list's number, for an element type that needs nothing done.
    const NONE: u32 = u32::MAX;

    #[cold]
    fn find(&mut self, dtd: &Dtd, element: &str, mode: Mode) -> u32 {
        let Some((index, _, list)) = dtd.attributes.get_full(element) else {
            return Self::NONE;
        };
        let applies =
            |name: &str| mode != Mode::Entities || name.split(':').next() == Some("xmlns");
        self.defaults.resize(dtd.attributes.len(), None);
        self.defaults[index].get_or_insert_with(|| {
            let defaulted = |(name, it): (&str, _)| applies(name) && Option::is_some(&it);
            let all = list
                .iter()
                .map(|(name, it)| (&**name, it.default.value()))
                .enumerate();
            all.filter(|&(_, attribute)| defaulted(attribute))
                .map(|(index, _)| index)
                .collect()
        });
        index as u32
    }
}

impl<H: Handler> Scanner<'_, H> {
    /// Normalises the tag's values and adds defaults. Tells whether any of those has a prefix.
    #[inline(always)]
    pub(super) fn apply_rules(&mut self, element: NameId, name: Range<usize>) -> Step<bool> {
        let state = &mut *self.state;
        let entry = &mut state.names[element];
        let find = || state.rules.find(&state.dtd, &entry.text, state.mode);
        let list = *entry.rules.get_or_insert_with(find) as usize;
        let Some(Some(defaults)) = state.rules.defaults.get(list) else {
            entry.is_plain = true;
            return Ok(false);
        };
        let has_defaults = !defaults.is_empty();
        entry.is_plain = !has_defaults;
        if state.mode != Mode::Entities && state.attributes.iter().any(|it| it.form != Form::Solid)
        {
            self.collapse_values(list)?;
        }
        if has_defaults {
            self.add_defaults(list, name)
        } else {
            Ok(false)
        }
    }

    #[inline(never)]
    fn collapse_values(&mut self, list: usize) -> Step<()> {
        for index in 0..self.state.attributes.len() {
            let state = &mut *self.state;
            let attribute = &mut state.attributes[index];
            let value = attribute.value(self.text, &state.rewritten);
            if attribute.form == Form::Solid || !expansion::has_loose_spaces(value) {
                continue;
            }
            let name = &state.names[attribute.name].text;
            let declaration = state.dtd.attributes[list].get(name);
            let Some(declaration) = declaration.filter(|it| it.kind.is_tokenized()) else {
                continue;
            };
            let start = state.rewritten.len();
            match attribute.form {
                Form::Rewritten => state
                    .rewritten
                    .extend_from_within(attribute.rewritten.clone()),
                _ => state
                    .rewritten
                    .push_str(&self.text[attribute.literal.clone()]),
            }
            expansion::collapse(&mut state.rewritten, start);
            (attribute.form, attribute.rewritten) = (Form::Rewritten, start..state.rewritten.len());
            if self.checks_standalone && declaration.external {
                let what = format!("the spaces in attribute {} are normalised", quoted(name));
                let (range, span) = (attribute.range(), declaration.span.clone());
                self.not_standalone(&what, range, &span)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn add_defaults(&mut self, list: usize, range: Range<usize>) -> Step<bool> {
        let state = &mut *self.state;
        let (written, before) = (state.attributes.len(), state.rewritten.len());
        let (mut involves_namespaces, mut cost, mut external) = (false, 0, Vec::new());
        for &index in state.rules.defaults[list].iter().flatten() {
            let Some((name, declaration)) = state.dtd.attributes[list].get_index(index) else {
                continue;
            };
            let id = state
                .names
                .find(name, 0, name.len())
                .map_err(|it| it.at(range.clone()))?;
            if written > 0 && state.names[id].stamp == state.tags {
                continue;
            }
            let start = state.rewritten.len();
            state
                .rewritten
                .push_str(declaration.default.value().map_or("", |value| &value.text));
            state.attributes.push(AttributeData {
                name: id,
                symbol: 0,
                at: range.start,
                literal: range.clone(),
                rewritten: start..state.rewritten.len(),
                form: Form::Defaulted,
                is_declaration: false,
            });
            involves_namespaces |= state.names[id].involves_namespaces;
            cost += name.len();
            if self.checks_standalone && declaration.external {
                let what = format!("attribute {} is given a default", quoted(name));
                external.push((what, declaration.span.clone()));
            }
        }
        cost += state.rewritten.len() - before;
        self.spend(range.clone(), cost as u64)?;
        for (what, declaration) in external {
            self.not_standalone(&what, range.clone(), &declaration)?;
        }
        Ok(involves_namespaces)
    }

    #[cold]
    pub(super) fn check_standalone_whitespace(&mut self, range: Range<usize>) -> Step<()> {
        let state = &*self.state;
        let Some(open) = state.open.last() else {
            return Ok(());
        };
        let name = &state.names[open.name].text;
        match state.dtd.elements.get(name) {
            Some(it) if it.external && matches!(it.content, Content::Children(_)) => {
                let what = format!(
                    "the whitespace in element {} is made ignorable",
                    quoted(name)
                );
                self.not_standalone(&what, range, &it.span.clone())
            }
            _ => Ok(()),
        }
    }

    fn not_standalone(&mut self, what: &str, range: Range<usize>, declaration: &Span) -> Step<()> {
        let message = format!("the document is standalone, but {what} by an external declaration");
        if self.state.reported.insert(message.clone()) {
            let error = Diagnostic::error(Code::Standalone, message)
                .at(self.inputs.location(range))
                .with_related("declared here", declaration.location())
                .with_help("remove standalone=\"yes\" from the XML declaration");
            self.handler.report(error)?;
        }
        Ok(())
    }

    /// An undeclared entity breaks well-formedness only where no unread declaration could have
    /// declared it (§4.1). Elsewhere it breaks validity, and the reference is passed over.
    #[cold]
    pub(super) fn undeclared_entity(&mut self, name: String, range: Range<usize>) -> Step<()> {
        let dtd = &self.state.dtd;
        if self.state.standalone || !dtd.is_open_ended {
            return Err(Malformed::UndeclaredEntity(name).at(range).into());
        } else if dtd.unread.is_some() {
            return Err(self.unresolved(Malformed::UndeclaredEntity(name), range));
        }
        let reported = &mut self.state.reported;
        if reported.contains(&name) {
            return self.spend(range, Budget::REFERENCE);
        }
        let message = format!("entity {} is not declared", quoted(&name));
        let mut error = Diagnostic::error(Code::UndeclaredEntity, message);
        if reported.len() < REMEMBERED_ENTITIES {
            let near = nearest(&name, dtd.entities.keys().map(|name| &**name));
            error
                .help
                .extend(near.map(|name| format!("did you mean {}?", quoted(name))));
            reported.insert(name);
        } else {
            self.spend(
                range.clone(),
                Budget::REPEATED_FAULT * u64::from(self.inputs.is_internal()),
            )?;
        }
        if self.state.mode == Mode::WellFormed {
            error.severity = Severity::Warning;
        }
        Ok(self.handler.report(error.at(self.inputs.location(range)))?)
    }

    /// The error for an entity or a prefix that is unknown, unless an unread DTD may declare it.
    #[cold]
    pub(super) fn unresolved(&self, fault: Malformed, range: Range<usize>) -> Stop {
        match &self.state.dtd.unread {
            Some(unread) if !matches!(fault, Malformed::ReservedNamespace) => {
                let label = format!("the DTD is needed, because {fault}");
                unread
                    .clone()
                    .with_related(label, self.inputs.location(range))
                    .into()
            }
            _ => fault.at(range).into(),
        }
    }
}
