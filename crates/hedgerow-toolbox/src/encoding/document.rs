//! Which binary trees are documents: one root, attributes first and in order, and no two texts
//! side by side.

use hedgerow_automata::ranked::{Branches, Ranked, Rule, Signature, State, TopDown};
use hedgerow_automata::{Spent, Steps};

use super::Letter;

/// Those trees of an automaton that are documents.
pub(crate) fn documents(automaton: &Ranked, steps: &mut Steps) -> Result<Ranked, Spent> {
    let signature = automaton.signature();
    let letters = signature.symbols().map(|it| Letter::of(signature.name(it)));
    let letters: Vec<_> = letters.collect();
    let is_attribute = |it: &Rule| matches!(letters[it.symbol.0 as usize], Letter::Attribute(..));
    let has_attributes = |state| automaton.rules_to(state).iter().any(is_attribute);
    let documents = Documents {
        has_attributes: automaton.states().map(has_attributes).collect(),
        automaton,
        letters,
    };
    Ranked::unfold(documents, steps)
}

/// What may come next in a list.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase<'a> {
    Root,
    End,
    /// Attributes whose names are after this one, and then content.
    Attributes(&'a str),
    Content,
    AfterText,
}

struct Documents<'a> {
    automaton: &'a Ranked,
    /// By symbol.
    letters: Vec<Letter<'a>>,
    /// By state.
    has_attributes: Vec<bool>,
}

impl<'a> Documents<'a> {
    /// The key for a state in a phase, which is the same for phases that it cannot tell apart.
    fn key(&self, state: State, phase: Phase<'a>) -> (State, Phase<'a>) {
        match phase {
            Phase::Attributes(_) if !self.has_attributes[state.index()] => (state, Phase::Content),
            _ => (state, phase),
        }
    }
}

impl<'a> TopDown for Documents<'a> {
    type Key = (State, Phase<'a>);

    fn signature(&self) -> &Signature {
        self.automaton.signature()
    }

    fn roots(&mut self, _: &mut Steps) -> Result<Vec<Self::Key>, Spent> {
        let finals = self.automaton.finals().iter();
        Ok(finals.map(|&it| (it, Phase::Root)).collect())
    }

    fn branches(
        &mut self,
        &(state, phase): &Self::Key,
        steps: &mut Steps,
    ) -> Result<Branches<Self::Key>, Spent> {
        let rules = self.automaton.rules_to(state);
        steps.spend(rules.len())?;
        let branches = rules.iter().filter_map(|rule| {
            let letter = self.letters[rule.symbol.0 as usize];
            let phases = match (letter, phase) {
                (Letter::End, Phase::Root) => return None,
                (Letter::End, _) => return Some((rule.symbol, Vec::new())),
                (_, Phase::End) => return None,
                (Letter::Element(_), Phase::Root) => [Phase::Attributes(""), Phase::End],
                (Letter::Element(_), _) => [Phase::Attributes(""), Phase::Content],
                (Letter::Text, Phase::Attributes(_) | Phase::Content) => {
                    [Phase::End, Phase::AfterText]
                }
                (Letter::Attribute(..), Phase::Attributes(last)) => match letter.ordered() {
                    Some(name) if name <= last => return None,
                    name => [Phase::End, Phase::Attributes(name.unwrap_or(last))],
                },
                _ => return None,
            };
            let children = rule.children.iter().zip(phases);
            Some((
                rule.symbol,
                children.map(|(&it, phase)| self.key(it, phase)).collect(),
            ))
        });
        Ok(branches.collect())
    }

    fn name(&self, &(state, _): &Self::Key) -> Option<String> {
        Some(self.automaton.name(state).into())
    }
}
