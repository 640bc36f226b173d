//! The moves just after an element's name: with its own type, or with each that `xsi:type` chooses.

use hedgerow_automata::{Action, Move};
use hedgerow_grammar::{ExpandedName, Input, Parts, Symbol, Term, TermId, TypeId, sorted};
use hedgerow_values::{Builtin, Context, SetKind, ValueSet};
use hedgerow_xml::XSI_NAMESPACE;

use super::label::{Fault, Label, Reads};
use super::{Product, Rivals, Survivors, are_dead, places};
use crate::model::{Technicality, VARIANT_SIZE};

impl Product {
    pub(super) fn element_moves(&mut self, subject: TypeId, rivals: &[TypeId]) -> Vec<Move<Self>> {
        let all: Survivors = (0..rivals.len() as u32).collect();
        let content = self.model.content(subject);
        let contents: Rivals = rivals.iter().map(|&ty| self.grammar[ty].content).collect();
        if let Some(moves) = self.against_anything(content, &contents, &all) {
            return moves;
        }
        let mut moves = Vec::new();
        if content != TermId::NOTHING {
            moves.push(match are_dead(&contents) {
                true => self.fill(content, Fault::MissingVariant, all.clone()),
                false => Label::SILENT.last_call(0, content, contents, 1),
            });
        }
        let technicality = self
            .model
            .has_own_content(subject)
            .then_some(Technicality::XsiType);
        let is_undeclared = |&ty: &TypeId| {
            self.grammar[ty].content == TermId::NOTHING && self.grammar[ty].name().is_none()
        };
        let is_newly_declared = is_undeclared(&subject) && !rivals.iter().all(is_undeclared);
        let mut is_shown = false;
        for (symbol, ty) in self.model.variants(subject).collect::<Vec<_>>() {
            let content = self.model.content(ty);
            let contents: Rivals = rivals
                .iter()
                .map(|&rival| self.chosen(rival, symbol))
                .collect();
            let is_filled = are_dead(&contents);
            // An element that nobody declares may have any type, and one will do to show that it is
            // declared now.
            if is_filled && is_newly_declared && std::mem::replace(&mut is_shown, true) {
                continue;
            }
            let label = Label::new(Reads::Variant {
                symbol,
                ty,
                is_filled,
            })
            .needing(technicality);
            moves.push(if is_filled {
                let size = self.model.size(content).saturating_add(VARIANT_SIZE);
                label
                    .with_fault(Some(Fault::NotAllowed))
                    .costing(size, Action::Exit(all.clone()))
            } else {
                label.last_call(VARIANT_SIZE, content, contents, 1)
            });
        }
        moves
    }

    /// What a rival's type has left to match after an `xsi:type` that names `variant`.
    fn chosen(&mut self, rival: TypeId, variant: Symbol) -> TermId {
        let grammar = self.grammar.clone();
        if grammar[rival].traits.variants.is_some() {
            return grammar
                .variant(rival, variant)
                .map_or(TermId::NOTHING, |ty| grammar[ty].content);
        }
        // To any other language it is an attribute like the rest.
        let (content, symbol) = (
            grammar[rival].content,
            grammar.alphabet.symbol(XSI_NAMESPACE, "type"),
        );
        let (_, leaves) = self.derive(&[content], Input::Attribute(symbol, None));
        let sets = leaves.iter().filter_map(|leaf| grammar.values_of(leaf));
        let name = grammar.alphabet.name(variant);
        let passed = sorted(
            sets.filter(|&id| name.is_some_and(|name| has_each_spelling(&grammar[id], name))),
        );
        self.derivative(content, Input::Attribute(symbol, Some(&passed)))
    }

    /// Where the subject allows anything and the rivals plainly do not, that is one break, and not
    /// one for each thing that they ask for.
    fn against_anything(
        &mut self,
        subject: TermId,
        rivals: &[TermId],
        all: &Survivors,
    ) -> Option<Vec<Move<Self>>> {
        let symbol = self.grammar.alphabet.rest_of("");
        let unknown = Input::Attribute(symbol, None);
        let terms = self.terms();
        if !(terms.is_nullable(subject)
            && terms.has(subject, Parts::TEXT)
            && self.footprint(subject).has_child(symbol, &self.grammar))
        {
            return None;
        }
        let (rest, leaves) = self.derive(&[subject], unknown);
        let (&[Term::Attribute(leaf)], true) = (&*leaves, self.terms().is_nullable(rest[0])) else {
            return None;
        };
        if !are_dead(&self.derive(rivals, unknown).0) {
            return None;
        }
        let fault = Some(Fault::Closed);
        let empty = places(rivals, |rival| self.terms().is_nullable(rival));
        let stray = Label::new(Reads::Attribute {
            leaf,
            symbol,
            sample: None,
        })
        .with_fault(fault);
        let mut moves = vec![stray.costing(1, Action::Exit(all.clone()))];
        moves.extend((!empty.is_empty()).then(|| Label::SILENT.costing(0, Action::Exit(empty))));
        Some(moves)
    }
}

/// Whether a set has a name however it is written, with any prefix and any whitespace.
fn has_each_spelling(set: &ValueSet, name: &ExpandedName) -> bool {
    struct Binding<'a>(&'a str);

    impl Context for Binding<'_> {
        fn namespace(&self, _: &str) -> Option<&str> {
            Some(self.0).filter(|namespace| !namespace.is_empty())
        }

        fn is_unparsed_entity(&self, _: &str) -> bool {
            false
        }
    }

    match set.kind() {
        _ if set.is_any() => true,
        SetKind::Union(members) => members.iter().any(|member| has_each_spelling(member, name)),
        SetKind::Datatype(datatype) | SetKind::Constants(datatype, _) => {
            *datatype == hedgerow_values::Datatype::builtin(Builtin::QName)
                && set.contains(&name.local, &Binding(&name.namespace))
        }
        _ => false,
    }
}
