//! The moves just after an element's name: with its own type, or with each that `xsi:type` chooses.

use hedgerow_automata::{Action, Move};
use hedgerow_grammar::{Input, Parts, Symbol, Term, TermId, TypeId, sorted};
use hedgerow_values::Value;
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
        let (mut moves, content) = self.spelled_variants(subject, rivals);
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
                .map(|&rival| self.model.chosen(rival, symbol))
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

    /// The moves for each `xsi:type` that a subject lists as the value of an attribute, and that is
    /// a variant to the rivals. Also the subject's content without those attributes.
    fn spelled_variants(&mut self, ty: TypeId, rivals: &[TypeId]) -> (Vec<Move<Self>>, TermId) {
        let (grammar, mut content) = (self.grammar.clone(), self.model.content(ty));
        let has_variants = |ty: TypeId| grammar[ty].traits.variants.is_some();
        if has_variants(ty) || !rivals.iter().all(|&rival| has_variants(rival)) {
            return (Vec::new(), content);
        }
        let attribute = grammar.alphabet.symbol(XSI_NAMESPACE, "type");
        let (_, leaves) = self
            .model
            .derive(&[content], Input::Attribute(attribute, None));
        let is_variant =
            |&name: &Symbol| rivals.iter().any(|&it| grammar.variant(it, name).is_some());
        let names = |leaf: &Term| -> Option<Vec<_>> {
            grammar.declaration(leaf)?.0.single?;
            let (_, constants) = grammar[grammar.values_of(leaf)?].constants()?;
            let name = |(value, _): &(Value, _)| {
                let (namespace, local) = value.expanded_name()?;
                Some(grammar.alphabet.symbol(namespace, local)).filter(is_variant)
            };
            constants.iter().map(name).collect()
        };
        let spelled: Vec<_> = leaves
            .iter()
            .filter_map(|it| Some((it, names(it)?)))
            .collect();
        let is_spelled = |term: &Term| spelled.iter().any(|(leaf, _)| *leaf == term);
        self.model
            .rewriter
            .substitute([&mut content], Parts::ATTRIBUTES, |_, term| {
                is_spelled(term).then_some(TermId::NOTHING)
            });
        let technicality = (content != TermId::NOTHING).then_some(Technicality::XsiType);
        let mut moves = Vec::new();
        if technicality.is_none_or(|it| !self.model.ignores(it)) {
            for symbol in sorted(spelled.iter().flat_map(|(_, names)| names).copied()) {
                let mut rest = self.model.given_type(self.model.content(ty), symbol);
                self.model
                    .rewriter
                    .substitute([&mut rest], Parts::ATTRIBUTES, |_, term| {
                        leaves.contains(term).then_some(TermId::NOTHING)
                    });
                let contents: Rivals = rivals
                    .iter()
                    .map(|&it| self.model.chosen(it, symbol))
                    .collect();
                let is_filled = false;
                let label = Label::new(Reads::Variant {
                    symbol,
                    ty,
                    is_filled,
                })
                .needing(technicality);
                if rest != TermId::NOTHING && !are_dead(&contents) {
                    moves.push(label.last_call(VARIANT_SIZE, rest, contents, 1));
                } else if rest != TermId::NOTHING {
                    // What is wrong with it is left for the attribute's own moves to say.
                    return (Vec::new(), self.model.content(ty));
                }
            }
        }
        (moves, content)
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
            && self
                .model
                .footprint(subject)
                .has_child(symbol, &self.grammar))
        {
            return None;
        }
        let (rest, leaves) = self.model.derive(&[subject], unknown);
        let (&[Term::Attribute(leaf)], true) = (&*leaves, self.terms().is_nullable(rest[0])) else {
            return None;
        };
        if !are_dead(&self.model.derive(rivals, unknown).0) {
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
