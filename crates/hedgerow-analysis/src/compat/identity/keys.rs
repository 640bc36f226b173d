//! The findings about `xs:unique`, `xs:key` and `xs:keyref`: a witness for what stopped the proof.

use std::sync::Arc;

use hedgerow_grammar::{Constraint, ConstraintId, ConstraintKind, Selection, TypeId};
use hedgerow_values::ValueSet;
use hedgerow_values::compare::Sample;
use hedgerow_xml::Code;
use hedgerow_xml::phrase::{self, quoted};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::graph::{Graph, Typing, trail};
use super::proof::{Flaw, Obstacle, Prover, Selected, is_reference};
use super::{Checker, Claim, Shown};
use crate::compat::Finding;
use crate::witness::{Document, NodeId, Progress, Slot, Wish, sample};

/// How many scopes, partners and values are tried for a witness.
const TRIES: usize = 4;

/// How many obstacles in one scope a witness is sought for.
const OBSTACLES: usize = 12;

/// A constraint of the rival's, and an element of a document that it is in force on.
struct Trial<'a> {
    graph: &'a Graph,
    scope: Typing,
    goal: &'a Constraint,
    /// The element of the scope.
    home: NodeId,
}

impl Checker<'_> {
    pub(super) fn keys(&mut self) -> Vec<Finding> {
        let grammar = Arc::clone(&self.inquiry.model().grammar);
        let constraints = |ty: TypeId| &grammar[ty].traits.constraints;
        let sides = &mut self.inquiry.sides;
        let starts = [sides.subject.start, sides.rival.start];
        if (sides.rival.types.clone()).all(|ty| constraints(TypeId::new(ty)).is_empty()) {
            return Vec::new();
        }
        let model = self.inquiry.model();
        let graph = &Graph::new(model, &self.pairs, starts);
        let mut open = IndexMap::<ConstraintId, Vec<_>, FxBuildHasher>::default();
        for (&scope, _) in graph.actuals.iter().filter(|it| !it.1.is_empty()) {
            for &id in constraints(scope.rival) {
                let obstacles = Prover { model, graph }.obstacles(scope, &grammar[id].declaration);
                if !obstacles.is_empty() {
                    open.entry(id).or_default().push((scope, obstacles));
                }
            }
        }
        let finding = |(id, scopes): (ConstraintId, Vec<_>)| {
            self.judge(graph, &grammar[id].declaration, &scopes)
        };
        open.into_iter().map(finding).collect()
    }

    fn judge(
        &mut self,
        graph: &Graph,
        goal: &Constraint,
        scopes: &[(Typing, Vec<Obstacle>)],
    ) -> Finding {
        let pair = |scope| {
            graph
                .pair(scope)
                .or_else(|| graph.pair(graph.actuals[&scope][0]))
        };
        let mut best = None;
        'search: for (scope, obstacles) in scopes.iter().take(TRIES) {
            for is_emptied in [false, true] {
                let base = pair(*scope).and_then(|pair| self.base(pair, is_emptied));
                let Some((document, home)) = base else {
                    continue;
                };
                let trial = Trial {
                    graph,
                    scope: *scope,
                    goal,
                    home,
                };
                for obstacle in obstacles.iter().take(OBSTACLES) {
                    let Some((shown, message)) = self.refute(&trial, document.clone(), obstacle)
                    else {
                        continue;
                    };
                    let is_ordinary = !shown.kind.is_technical();
                    if is_ordinary || best.is_none() {
                        best = Some((*scope, shown, message));
                    }
                    if is_ordinary {
                        break 'search;
                    }
                }
            }
        }
        let (scope, shown, message) = best.unwrap_or_else(|| {
            let (scope, obstacles) = &scopes[0];
            let message = self.doubt(goal, &obstacles[0].flaw);
            (*scope, self.undecided(pair(*scope)), message)
        });
        let grammar = &self.inquiry.model().grammar;
        let given = grammar[scope.subject].traits.constraints.iter();
        let mut given = given.map(|&id| &grammar[id].declaration);
        let twin = given.find(|given| given.name == goal.name);
        let claim = Claim {
            message,
            fingerprint: format!("constraint {}", goal.name.local),
            subject: twin
                .map_or(grammar[scope.subject].span(), |it| &it.span)
                .location(),
            rival: goal.span.location(),
        };
        self.finding(shown, claim)
    }

    /// A witness for one obstacle, and its sentence.
    fn refute(
        &mut self,
        trial: &Trial<'_>,
        mut document: Document,
        obstacle: &Obstacle,
    ) -> Option<(Shown, String)> {
        let (goal, selected) = (trial.goal, obstacle.selected.as_ref()?);
        let node = self.pick(&mut document, trial.home, selected, None, usize::MAX)?;
        let [element, home] = [node, trial.home]
            .map(|it| quoted(&self.inquiry.sides.spell(&document[it].name, false)));
        let of = |field: usize| field_of(&goal.fields[field..=field], &element);
        let whole = Slot {
            node,
            attribute: None,
        };
        let model = self.inquiry.model();
        let (shown, words) = match obstacle.flaw {
            Flaw::Missing(field) => {
                let demand = self.tense("is now required", "was required");
                (
                    self.try_out(goal, document, &whole, Code::KeyField)?,
                    format!("{} {demand}", of(field)),
                )
            }
            Flaw::Repeated(field) => {
                model.complete(&mut document, node, &goal.fields[field..=field])?;
                if model
                    .slots(&document, node, &goal.fields[field].paths)
                    .len()
                    < 2
                {
                    model.add_field(&mut document, node, &goal.fields[field])?;
                }
                let demand = self.tense("may now occur only once", "could occur only once");
                (
                    self.try_out(goal, document, &whole, Code::KeyField)?,
                    format!("{} {demand}", of(field)),
                )
            }
            Flaw::Unfit(field) => {
                let paths = &goal.fields[field].paths;
                if model.slots(&document, node, paths).is_empty() {
                    model.graft(&mut document, node, Wish::at(paths))?;
                }
                let demand = self.tense(
                    "is now a field, and its type cannot be one",
                    "was a field, and its type could not be one",
                );
                (
                    self.try_out(goal, document, &whole, Code::KeyField)?,
                    format!("{} {demand}", of(field)),
                )
            }
            _ => {
                let (shown, remark) =
                    self.refute_by_values(trial, &document, node, selected, &obstacle.flaw)?;
                let demand = match goal.kind {
                    ConstraintKind::KeyRef(key) => {
                        let key = self.inquiry.model().grammar[key].declaration.title();
                        format!(
                            "{} a value of {key}",
                            self.tense("must now match", "had to match")
                        )
                    }
                    _ => self
                        .tense("must now be unique", "had to be unique")
                        .to_owned(),
                };
                let fields = field_of(&goal.fields, &element);
                (shown, format!("{fields} {demand} within {home}{remark}"))
            }
        };
        Some((shown, format!("{words} ({})", goal.title())))
    }

    /// Gives the element a tuple that is nobody's key, or one that another element has too.
    fn refute_by_values(
        &mut self,
        trial: &Trial<'_>,
        document: &Document,
        node: NodeId,
        selected: &Selected,
        flaw: &Flaw,
    ) -> Option<(Shown, String)> {
        let goal = trial.goal;
        let code = if is_reference(goal) {
            Code::DanglingReference
        } else {
            Code::DuplicateKey
        };
        let mut document = document.clone();
        let model = self.inquiry.model();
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
        if is_reference(goal) {
            let alone = (0..TRIES).find_map(|turn| {
                let mut document = document.clone();
                self.assign(&mut document, &tuple, &[], flaw, turn, 0)?;
                self.try_out(goal, document, &focus, code)
            });
            if let Some(shown) = alone {
                return Some((shown, String::new()));
            }
        }
        let spellings = if matches!(flaw, Flaw::Equality(_)) {
            SPELLINGS.len()
        } else {
            1
        };
        for (partner, fields) in self.partners(trial, selected) {
            for depth in [usize::MAX, 0, 1, 2] {
                let mut document = document.clone();
                let Some(other) = self.pick(&mut document, trial.home, &partner, Some(node), depth)
                else {
                    continue;
                };
                let Some(others) = self.inquiry.model().complete(&mut document, other, &fields)
                else {
                    break;
                };
                for (spelling, turn) in
                    (0..spellings).flat_map(|it| (0..2).map(move |turn| (it, turn)))
                {
                    let mut document = document.clone();
                    let Some(remark) =
                        self.assign(&mut document, &tuple, &others, flaw, turn, spelling)
                    else {
                        continue;
                    };
                    if let Some(shown) = self.try_out(goal, document, &focus, code) {
                        let verb = match is_reference(goal) {
                            true => self.tense("now differ", "differed"),
                            false => self.tense("are now equal", "were equal"),
                        };
                        return Some((
                            shown,
                            remark.map_or_else(String::new, |it| format!(", and {it} {verb}")),
                        ));
                    }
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
                    let plain = model.comparer.common(&sets, turn + 1).pop()?;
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

    /// The elements, with their fields, whose tuple might be made equal to that of a selected one:
    /// others that the goal selects or, for a keyref, the subject's keys.
    fn partners(
        &mut self,
        trial: &Trial<'_>,
        selected: &Selected,
    ) -> Vec<(Selected, Vec<Selection>)> {
        let grammar = Arc::clone(&self.inquiry.model().grammar);
        let (mut partners, mut constraints) = (Vec::new(), vec![trial.goal]);
        if is_reference(trial.goal) {
            let given = grammar[trial.scope.subject].traits.constraints.iter();
            constraints = given.map(|&id| &grammar[id].declaration).collect();
            constraints
                .retain(|it| !is_reference(it) && it.fields.len() == trial.goal.fields.len());
        } else {
            partners.push((selected.clone(), trial.goal.fields.clone()));
        }
        for constraint in constraints.into_iter().take(TRIES) {
            let (paths, actuals) = (
                &constraint.selector.paths,
                &trial.graph.actuals[&trial.scope],
            );
            let stops = trial
                .graph
                .walk(trial.scope, actuals, paths, &Progress::start(paths));
            let stops = stops.unwrap_or_default();
            let model = self.inquiry.model();
            let can_be_whole = |&at: &usize| {
                stops[at].progress.ends(paths).next().is_some()
                    && constraint.fields.iter().all(|field| {
                        let likeness = trial.graph.likeness(model, &stops[at], &[], &field.paths);
                        likeness.is_some_and(|it| it.adds)
                    })
            };
            for at in (0..stops.len()).filter(can_be_whole).take(TRIES) {
                let (stop, trail) = (stops[at].clone(), trail(&stops, at));
                partners.push((Selected { stop, trail }, constraint.fields.clone()));
            }
        }
        partners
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

    fn doubt(&self, goal: &Constraint, flaw: &Flaw) -> String {
        let field = |index: usize| quoted(&goal.fields[index].text);
        let reason = match *flaw {
            Flaw::Missing(index) => format!("its field {} may be missing", field(index)),
            Flaw::Repeated(index) => format!("its field {} may select several nodes", field(index)),
            Flaw::Unfit(index) => format!(
                "its field {} may select an element that cannot be one",
                field(index)
            ),
            Flaw::Unchecked => format!(
                "no constraint of the {} schema implies it",
                self.tense("old", "new")
            ),
            Flaw::Equality(index) => format!(
                "the schemas may differ on which values of {} are equal",
                field(index)
            ),
            Flaw::Default(index, _) => format!("the default of {} differs", field(index)),
            Flaw::Keys => "it may have fewer keys to refer to".to_owned(),
            Flaw::Budget => "its paths lead to too many places".to_owned(),
        };
        format!(
            "{} is not proved to hold, as {reason}, but no document was found that it rejects",
            goal.title()
        )
    }
}

/// Other ways to write a value, which some types take for the same. Whitespace is the last resort.
const SPELLINGS: [fn(&str) -> String; 8] = [
    str::to_owned,
    |text| format!("0{text}"),
    |text| format!("+{text}"),
    |text| format!("{text}.0"),
    |text| {
        let twins = [("true", "1"), ("1", "true"), ("false", "0"), ("0", "false")];
        let twin = twins.iter().find(|(one, _)| *one == text);
        twin.map_or(text, |(_, other)| other).to_owned()
    },
    str::to_lowercase,
    |text| text.replacen('P', "P0Y", 1),
    |text| format!(" {text}"),
];

/// "`@k` of `item`", "the text of `item`" or "the combination of `@a` and `@b` of `item`".
fn field_of(fields: &[Selection], element: &str) -> String {
    let spell = |field: &Selection| match field.text.trim() {
        "." => "the text".to_owned(),
        text => quoted(text),
    };
    let names: Vec<_> = fields.iter().map(spell).collect();
    let opening = if names.len() > 1 {
        "the combination of "
    } else {
        ""
    };
    format!("{opening}{} of {element}", phrase::all_of(&names))
}
