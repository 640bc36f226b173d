//! What entities may expand to, and their expansion in attribute values (XML 1.0, §3.3.3).

use std::ops::Range;

use crate::Limits;
use crate::dtd::{Dtd, Replacement};
use crate::malformed::{Fault, Malformed};
use crate::markup::{self, Reference};

/// The balance between bytes read and bytes made from them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    left: u64,
}

/// The budget is spent.
#[derive(Debug)]
pub(crate) struct Exhausted;

impl Budget {
    /// What a reference costs beside its text, so that empty entities are not free.
    pub(crate) const REFERENCE: u64 = 16;

    /// What opening a file again costs beside its text.
    pub(crate) const REOPENING: u64 = 1024;

    /// What a name or group from a parameter entity costs beside its text, since it is kept.
    pub(crate) const KEPT: u64 = 32;

    /// What finding a fault that is known already costs.
    pub(crate) const REPEATED_FAULT: u64 = 1024;

    pub(crate) fn new(limits: &Limits) -> Self {
        Self {
            left: limits.entity_expansion,
        }
    }

    pub(crate) fn earn(&mut self, bytes_read: u64) {
        self.left = self.left.saturating_add(bytes_read.saturating_mul(10));
    }

    pub(crate) fn spend(&mut self, bytes: u64) -> Result<(), Exhausted> {
        self.left = self.left.checked_sub(bytes).ok_or(Exhausted)?;
        Ok(())
    }
}

/// Why a value has no expansion.
pub(crate) enum Failure {
    Fault(Fault),
    Exhausted,
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// Normalises attribute values. It keeps its buffers from one value to the next.
#[derive(Default)]
pub(crate) struct Expander {
    /// The entities being expanded, each with the index at which the text around it resumes.
    stack: Vec<(usize, usize)>,
    is_open: Vec<bool>,
    /// The undeclared entities that were passed over, for the caller to judge.
    pub(crate) undeclared: Vec<(String, Range<usize>)>,
}

impl Expander {
    /// Appends `text[start..]` to `out`, with references replaced and whitespace made spaces. If
    /// `standalone`, entities that are declared externally are out of reach.
    pub(crate) fn expand(
        &mut self,
        (text, start): (&str, usize),
        dtd: &Dtd,
        standalone: bool,
        budget: &mut Budget,
        out: &mut String,
    ) -> Result<(), Failure> {
        self.is_open.resize(dtd.entities.len(), false);
        let mut at = start;
        // The reference in `text` that is being expanded. All faults are shown there.
        let mut outermost = 0..0;
        loop {
            let inner = self
                .stack
                .last()
                .and_then(|&(entity, _)| dtd.entities[entity].text());
            let current = inner.unwrap_or(text);
            let rest = &current.as_bytes()[at..];
            let run = rest
                .iter()
                .position(|&byte| byte < b' ' || byte == b'&' || byte == b'<');
            let stop = at + run.unwrap_or(rest.len());
            out.push_str(&current[at..stop]);
            match current.as_bytes().get(stop) {
                None => {
                    let Some((entity, resume)) = self.stack.pop() else {
                        return Ok(());
                    };
                    self.is_open[entity] = false;
                    at = resume;
                    continue;
                }
                Some(b'&') => {}
                Some(b'<') => {
                    let range = if inner.is_some() {
                        outermost
                    } else {
                        stop..stop + 1
                    };
                    return Err(Malformed::LessThanInValue.at(range).into());
                }
                Some(_) => {
                    out.push(' ');
                    at = stop + 1;
                    continue;
                }
            }
            let (reference, end) = markup::whole_reference(current, stop).map_err(|fault| {
                if inner.is_some() {
                    fault.kind.at(outermost.clone())
                } else {
                    fault
                }
            })?;
            if inner.is_none() {
                outermost = stop..end;
            }
            at = end;
            match reference {
                Reference::Character(it) | Reference::Predefined(it) => out.push(it),
                Reference::Entity(name) => match dtd.entities.get_index_of(name) {
                    Some(entity) => {
                        let length = self
                            .open(dtd, entity, standalone)
                            .map_err(|kind| kind(name.into()).at(outermost.clone()))?;
                        let cost = length as u64 + Budget::REFERENCE;
                        budget.spend(cost).map_err(|Exhausted| Failure::Exhausted)?;
                        self.stack.push((entity, end));
                        at = 0;
                    }
                    None if self
                        .undeclared
                        .last()
                        .is_some_and(|last| last.1 == outermost) => {}
                    None => self.undeclared.push((name.into(), outermost.clone())),
                },
            }
        }
    }

    /// Marks an entity as open and gives its length, if it may be in an attribute value.
    fn open(
        &mut self,
        dtd: &Dtd,
        index: usize,
        standalone: bool,
    ) -> Result<usize, fn(String) -> Malformed> {
        let entity = &dtd.entities[index];
        match &entity.replacement {
            _ if standalone && entity.external => Err(Malformed::ExternalDeclaration),
            Replacement::File(_) => Err(Malformed::ExternalEntityInValue),
            Replacement::Unparsed(_) => Err(Malformed::UnparsedEntity),
            Replacement::Text(_) if self.is_open[index] => Err(Malformed::RecursiveEntity),
            Replacement::Text(source) => {
                self.is_open[index] = true;
                Ok(source.text().len())
            }
        }
    }
}

/// Whether [`collapse`] would change the value.
pub(crate) fn has_loose_spaces(value: &str) -> bool {
    let bytes = value.as_bytes();
    bytes.first() == Some(&b' ')
        || bytes.last() == Some(&b' ')
        || bytes.windows(2).any(|pair| pair == b"  ")
}

/// Drops the spaces around `text[start..]` and leaves one between its tokens, as every attribute
/// type but `CDATA` asks. Other whitespace can only have come from a character reference, and stays.
pub(crate) fn collapse(text: &mut String, start: usize) {
    let loose = text.split_off(start);
    for token in loose.split(' ').filter(|token| !token.is_empty()) {
        if text.len() > start {
            text.push(' ');
        }
        text.push_str(token);
    }
}
