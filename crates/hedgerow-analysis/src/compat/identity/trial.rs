//! Builds a document in which what stopped the proof of a constraint breaks it.

use std::sync::Arc;

use hedgerow_grammar::{Constraint, ConstraintKind, TypeId};
use hedgerow_values::ValueSet;
use hedgerow_values::compare::Sample;
use hedgerow_xml::Code;
use hedgerow_xml::phrase::quoted;

use super::graph::{Graph, Typing, trail};
use super::proof::{Flaw, Obstacle, Selected};
use super::rule::Rule;
use super::{Checker, Shown};
use crate::witness::{Document, NodeId, Slot, Wish, everywhere, sample};

/// How many partners and values are tried for a witness.
const TRIES: usize = 4;

/// How many levels a second element shares with the first: any number, and then few.
const DEPTHS: [usize; 4] = [usize::MAX, 0, 1, 2];

/// A constraint of the rival's, and an element of a document that it is in force on.
pub(super) struct Trial<'a> {
    pub(super) graph: &'a Graph,
    pub(super) scope: Typing,
    pub(super) goal: &'a Constraint,
    /// The element of the scope.
    pub(super) home: NodeId,
}

/// A document, and a tuple in it that is to get the value of a selected element.
type Partnered = (Document, Vec<Slot>);

impl Checker<'_> {
    /// A witness for one obstacle, and its sentence.
    pub(super) fn refute(
        &mut self,
        trial: &Trial<'_>,
        mut document: Document,
        obstacle: &Obstacle,
    ) -> Option<(Shown, String)> {
        let (goal, flaw, selected) = (trial.goal, &obstacle.flaw, obstacle.selected.as_ref()?);
        let node = self.pick(&mut document, trial.home, selected, None, usize::MAX)?;
        let names = [node, trial.home]
            .map(|it| quoted(&self.inquiry.sides.spell(&document[it].name, false)));
        let model = self.inquiry.model();
        match *flaw {
            Flaw::Missing(_) => {}
            Flaw::Repeated(field) => {
                let field = &goal.fields[field];
                for _ in model.slots(&document, node, &field.paths).len()..2 {
                    model.add_field(&mut document, node, field)?;
                }
            }
            Flaw::Complex(field) | Flaw::Nillable(field) => {
                let paths = &goal.fields[field].paths;
                if model.slots(&document, node, paths).is_empty() {
                    model.graft(&mut document, node, Wish::at(paths))?;
                }
            }
            _ => {
                let (shown, twins) =
                    self.refute_by_values(trial, document, node, selected, flaw)?;
                return Some((shown, self.sentence(goal, flaw, names, twins)));
            }
        }
        let focus = Slot {
            node,
            attribute: None,
        };
        let shown = self.try_out(goal, document, &focus, Code::KeyField)?;
        Some((shown, self.sentence(goal, flaw, names, None)))
    }

    /// Gives the element a tuple that is nobody's key, or one that another element has too. With the
    /// witness come the two strings that the sides disagree about, if there are such.
    fn refute_by_values(
        &mut self,
        trial: &Trial<'_>,
        mut document: Document,
        node: NodeId,
        selected: &Selected,
        flaw: &Flaw,
    ) -> Option<(Shown, Option<String>)> {
        let (goal, model) = (trial.goal, self.inquiry.model());
        let mut tuple = Vec::new();
        for (index, field) in goal.fields.iter().enumerate() {
            let is_left_out = matches!(flaw, Flaw::Default(field, _) if *field == index)
                && field.paths.iter().all(|path| path.attribute.is_some());
            let slot = match is_left_out {
                true => None,
                false => model
                    .complete(&mut document, node, std::slice::from_ref(field))?
                    .pop(),
            };
            let likeness = trial
                .graph
                .likeness(model, &selected.stop, &[], &field.paths)?;
            tuple.push((slot, likeness.values.unwrap_or_else(ValueSet::any)));
        }
        let focus = match &*tuple {
            [(Some(slot), _)] => slot.clone(),
            _ => Slot {
                node,
                attribute: None,
            },
        };
        let (code, documents) = match goal.kind {
            ConstraintKind::KeyRef(_) => {
                let mut documents = self.with_keys(trial, &document, node);
                documents.insert(0, (document, Vec::new()));
                (Code::DanglingReference, documents)
            }
            _ => (
                Code::DuplicateKey,
                self.with_twins(trial, &document, node, selected),
            ),
        };
        let spellings = match flaw {
            Flaw::Equality(_) => SPELLINGS.len(),
            _ => 1,
        };
        for (document, others) in documents {
            let spellings = if others.is_empty() { 1 } else { spellings };
            for (spelling, turn) in (0..spellings).flat_map(|it| (0..2).map(move |turn| (it, turn)))
            {
                let mut document = document.clone();
                if let Some(twins) =
                    self.assign(&mut document, &tuple, &others, flaw, turn, spelling)
                    && let Some(shown) = self.try_out(goal, document, &focus, code)
                {
                    return Some((shown, twins));
                }
            }
        }
        None
    }

    /// Pins the fields of a tuple, and those of any other to the same values, but for the field that
    /// has the flaw. Returns the two strings of that, if they differ.
    fn assign(
        &mut self,
        document: &mut Document,
        tuple: &[(Option<Slot>, ValueSet)],
        others: &[Slot],
        flaw: &Flaw,
        turn: usize,
        spelling: usize,
    ) -> Option<Option<String>> {
        let model = self.inquiry.model();
        let mut remark = None;
        for (index, (slot, rival)) in tuple.iter().enumerate() {
            let other = others.get(index);
            let slots = slot.iter().chain(other);
            let mut sets: Vec<_> = slots.map(|slot| model.allowed(document, slot)).collect();
            sets.push(rival.clone());
            let (own, second) = match flaw {
                Flaw::Default(field, text) if *field == index => (sample(""), sample(text)),
                _ => {
                    // After the first turn the fields differ, in case their order matters.
                    let plain = model.comparer.common(&sets, turn * (index + 1) + 1).pop()?;
                    let mut own = plain.clone();
                    if *flaw == Flaw::Equality(index) && spelling > 0 {
                        own = Sample {
                            bindings: own.bindings,
                            ..sample(&SPELLINGS[spelling](&own.text))
                        };
                        let fits = [&sets[0], rival]
                            .iter()
                            .all(|it| it.contains(&own.text, &own));
                        if !fits || own.text == plain.text {
                            return None;
                        }
                        remark = Some(format!("{} and {}", quoted(&plain.text), quoted(&own.text)));
                    }
                    (own, plain)
                }
            };
            for (slot, sample) in [(slot.as_ref(), own), (other, second)] {
                if let Some(slot) = slot {
                    model.put(document, slot, sample, true);
                }
            }
        }
        Some(remark)
    }

    /// Other elements that the goal selects, and that can have all its fields.
    fn others(&mut self, trial: &Trial<'_>) -> Vec<Selected> {
        let (graph, paths) = (trial.graph, &trial.goal.selector.paths);
        let stops = graph.stops(trial.scope, paths).unwrap_or_default();
        let model = self.inquiry.model();
        let can_be_whole = |&at: &usize| {
            stops[at].progress.ends(paths).next().is_some()
                && trial.goal.fields.iter().all(|field| {
                    let likeness = graph.likeness(model, &stops[at], &[], &field.paths);
                    likeness.is_some_and(|it| it.adds)
                })
        };
        let selected = |at: usize| Selected {
            stop: stops[at].clone(),
            trail: trail(&stops, at),
        };
        (0..stops.len())
            .filter(can_be_whole)
            .take(TRIES)
            .map(selected)
            .collect()
    }

    /// Copies of a document, each with a second tuple that the goal selects.
    fn with_twins(
        &mut self,
        trial: &Trial<'_>,
        document: &Document,
        node: NodeId,
        selected: &Selected,
    ) -> Vec<Partnered> {
        let mut all = Vec::new();
        for partner in [selected.clone()].into_iter().chain(self.others(trial)) {
            all.extend(DEPTHS.into_iter().filter_map(|depth| {
                let mut document = document.clone();
                let other = self.pick(&mut document, trial.home, &partner, Some(node), depth)?;
                let tuple =
                    self.inquiry
                        .model()
                        .complete(&mut document, other, &trial.goal.fields)?;
                Some((document, tuple))
            }));
        }
        all
    }

    /// Copies of a document, each with a tuple of a key that the subject's keyrefs around an element
    /// refer to.
    fn with_keys(
        &mut self,
        trial: &Trial<'_>,
        document: &Document,
        node: NodeId,
    ) -> Vec<Partnered> {
        let model = self.inquiry.model();
        let grammar = Arc::clone(&model.grammar);
        let mut keys = Vec::new();
        for scope in document.ancestry(node) {
            for rule in Rule::all(&grammar, document[scope].ty) {
                let is_about = rule.fields.len() == trial.goal.fields.len()
                    && document.select(scope, &rule.selector).contains(&node);
                keys.extend(rule.key().filter(|_| is_about));
            }
        }
        let mut all = Vec::new();
        for id in keys.into_iter().take(TRIES) {
            let (key, below) = (&grammar[id].declaration, [everywhere(None)]);
            let declares = |ty: TypeId, _| grammar[ty].traits.constraints.contains(&id);
            let mut document = document.clone();
            let mut homes = document.select(NodeId(0), &below);
            homes.retain(|&it| declares(document[it].ty, document[it].ty));
            let wish = Wish {
                host: &declares,
                ..Wish::at(&below)
            };
            let home = homes.first().copied();
            let home = home.or_else(|| Some(model.graft(&mut document, trial.home, wish)?.node));
            let Some(home) = home else { continue };
            let mut add = |document: &Document, present: Option<NodeId>, wish: Wish<'_>| {
                let mut document = document.clone();
                let other =
                    present.or_else(|| Some(model.graft(&mut document, home, wish)?.node))?;
                let ty = document[other].actual_type();
                let tuple = model.complete(&mut document, other, &key.fields);
                all.extend(tuple.map(|tuple| (document, tuple)));
                Some(ty)
            };
            let anywhere = Wish::at(&key.selector.paths);
            for present in document
                .select(home, anywhere.paths)
                .into_iter()
                .take(TRIES)
            {
                add(&document, Some(present), anywhere);
            }
            for depth in DEPTHS {
                let mut tried = Vec::new();
                while tried.len() < TRIES {
                    let host = &|_, actual| !tried.contains(&actual);
                    let Some(ty) = add(
                        &document,
                        None,
                        Wish {
                            host,
                            depth,
                            ..anywhere
                        },
                    ) else {
                        break;
                    };
                    tried.push(ty);
                }
            }
        }
        all
    }

    /// Such a selected element, other than `taken`. With a `depth` that is limited it is a new one,
    /// and shares no more than so many levels with the others.
    fn pick(
        &mut self,
        document: &mut Document,
        home: NodeId,
        selected: &Selected,
        taken: Option<NodeId>,
        depth: usize,
    ) -> Option<NodeId> {
        let (paths, ty) = (
            std::slice::from_ref(&selected.trail),
            selected.stop.actual.subject,
        );
        let mut present = document.select(home, paths).into_iter();
        match present.find(|&node| Some(node) != taken && document[node].actual_type() == ty) {
            Some(node) if depth == usize::MAX => Some(node),
            _ if depth != usize::MAX && depth + 1 >= selected.trail.steps.len() => None,
            _ => {
                let wish = Wish {
                    host: &|_, actual| actual == ty,
                    depth,
                    ..Wish::at(paths)
                };
                Some(self.inquiry.model().graft(document, home, wish)?.node)
            }
        }
    }

    fn try_out(
        &mut self,
        goal: &Constraint,
        document: Document,
        focus: &Slot,
        code: Code,
    ) -> Option<Shown> {
        let title = goal.title();
        self.show(document, focus, |error| {
            error.code == code && error.message.contains(&title)
        })
    }
}

/// Other ways to write a value, which some types take for the same. Whitespace is the last resort.
const SPELLINGS: [fn(&str) -> String; 10] = [
    str::to_owned,
    |text| format!("0{text}"),
    |text| format!("+{text}"),
    |text| format!("{text}.0"),
    |text| {
        let twins = [("true", "1"), ("1", "true"), ("false", "0"), ("0", "false")];
        let twin = twins.iter().find(|(one, _)| *one == text);
        twin.map_or(text, |(_, other)| other).to_owned()
    },
    |text| format!("{text}.00000000000000000001"),
    |text| text.replace('Z', "+00:00"),
    str::to_lowercase,
    |text| text.replacen('P', "P0Y", 1),
    |text| format!(" {text}"),
];
