//! The class of a grammar (§3.3; Schwentick, *Automata for XML*, §5.3), and one-pass typing (§5.5).
//!
//! Two declarations *compete* if they share a name and their types do not accept the same trees.
//! Each class allows that in more places than the one below it, so each question is asked only of
//! the content models that failed the last.

use std::sync::Arc;

use hedgerow_grammar::{ElementId, Grammar, TermId, TypeId};
use hedgerow_xml::Span;
use hedgerow_xml::phrase::quoted;
use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::Answer;
use super::live::{Live, elements_in};
use super::walk::{Question, Walker, overlapping};
use super::{Subject, wording};
use crate::compat::Inclusion;
use crate::model::Model;

/// Whether it is local, single-type and restrained-competition, and can be typed in one pass.
pub(super) fn classify(subject: &Subject<'_>, model: &mut Model, live: &Live) -> [Answer; 4] {
    let mut classifier = Classifier {
        grammar: subject.grammar,
        steps: subject.steps,
        inclusion: None,
        verdicts: FxHashMap::default(),
    };
    let local = match classifier.competition(&live.elements) {
        Competition::None => Answer::new(true, "each name has one type"),
        Competition::Undecided => Answer::undecided("whether the types of one name are alike"),
        Competition::Between(pair) => classifier.two_types(model, pair, None),
    };
    let mut single_type = Answer::new(true, "each name has one type in each content model");
    let mut suspects = Vec::new();
    let types = live
        .types
        .iter()
        .map(|&(ty, id)| (model.content(ty), Some((ty, id))));
    let contents = [(live.start, None)].into_iter().chain(types);
    let mut seen = FxHashSet::default();
    for (content, parent) in contents.filter(|it| local.holds != Some(true) && seen.insert(it.0)) {
        let elements = elements_in(subject.grammar, &model.rewriter.terms, content);
        match (classifier.competition(&elements), single_type.holds) {
            (Competition::None, _) => continue,
            (_, Some(false)) => {}
            (Competition::Undecided, _) => {
                single_type =
                    Answer::undecided("whether the types of one name in one model are alike");
            }
            (Competition::Between(pair), _) => {
                single_type = classifier.two_types(model, pair, Some(parent));
            }
        }
        suspects.push((content, parent));
    }
    // In a deterministic model, a name and those before it leave just one declaration.
    suspects.retain(|_| !subject.is_deterministic());
    let restrained = classifier.walk(model, Question::TwoTypes, &suspects);
    suspects.retain(|_| restrained.holds != Some(true));
    let one_pass = classifier.walk(model, Question::TwoTypesForTag, &suspects);
    [local, single_type, restrained, one_pass]
}

/// The type that has a content model, and an element that has that type. The document has none.
type Parent = Option<(TypeId, ElementId)>;

enum Competition {
    None,
    Undecided,
    Between([ElementId; 2]),
}

struct Classifier<'a> {
    grammar: &'a Arc<Grammar>,
    steps: u64,
    /// It is made when first needed, which for most DTDs is never.
    inclusion: Option<Inclusion>,
    verdicts: FxHashMap<[TypeId; 2], Option<bool>>,
}

impl Classifier<'_> {
    /// Whether two types accept the same trees, unless that is undecided.
    fn are_alike(&mut self, mut types: [TypeId; 2]) -> Option<bool> {
        types.sort_unstable();
        let [one, other] = types;
        if one == other {
            return Some(true);
        }
        *self.verdicts.entry(types).or_insert_with(|| {
            let inclusion = self
                .inclusion
                .get_or_insert_with(|| Inclusion::new(self.grammar, self.steps));
            let forth = inclusion.holds(one, other);
            let back = forth
                .is_none_or(|it| it)
                .then(|| inclusion.holds(other, one))
                .flatten();
            if [forth, back].contains(&Some(false)) {
                Some(false)
            } else {
                forth.and(back)
            }
        })
    }

    fn competition(&mut self, elements: &[ElementId]) -> Competition {
        let grammar = &**self.grammar;
        // Being alike is transitive, so it is enough to hold each against the first of its name.
        let mut seen = foldhash::HashSet::default();
        let firsts = elements
            .iter()
            .filter(|&&id| seen.insert(&grammar[id].names.set));
        let firsts: Vec<_> = firsts.copied().collect();
        let mut competition = Competition::None;
        for pair in overlapping(grammar, &firsts, elements) {
            match self.are_alike(pair.map(|id| grammar[id].ty)) {
                Some(true) => {}
                Some(false) => return Competition::Between(pair),
                None => competition = Competition::Undecided,
            }
        }
        competition
    }

    /// The answer that two declarations compete: anywhere, or under one parent.
    fn two_types(&self, model: &Model, pair: [ElementId; 2], parent: Option<Parent>) -> Answer {
        let name = model.name(model.common_letter(pair), |_| false);
        let name = quoted(&wording::spell(&name, &self.grammar.prefixes));
        let scope = parent.map_or(String::new(), |it| format!("in {}, ", self.title(it)));
        let reason = format!("{scope}{name} has two types{}", self.type_names(pair));
        self.refusal(reason, parent.flatten(), Some(pair))
    }

    fn walk(
        &mut self,
        model: &mut Model,
        question: Question,
        suspects: &[(TermId, Parent)],
    ) -> Answer {
        let (clue, agreement) = match question {
            Question::TwoTypes => (
                "name",
                "a child's name and its earlier siblings decide its type",
            ),
            _ => ("start tag", "each element's type is known at its start tag"),
        };
        let steps = self.steps;
        let mut are_alike = |types| self.are_alike(types);
        let mut walker = Walker::new(model, &mut are_alike, steps);
        let mut suspects = suspects.iter();
        let found = suspects.find_map(|&(it, parent)| Some((walker.find(question, it)?, parent)));
        let Some((conflict, parent)) = found else {
            return match walker.is_complete() {
                true => Answer::new(true, agreement),
                false => Answer::undecided(&format!("whether {agreement}")),
            };
        };
        drop(walker);
        let pair = conflict.parting.map(|it| it.leaves);
        let reason = format!(
            "in {}, the {clue} of {} leaves two types{}",
            self.title(parent),
            wording::last_child(conflict.children.as_deref().unwrap_or_default()),
            pair.map(|it| self.type_names(it)).unwrap_or_default(),
        );
        self.refusal(reason, parent, pair)
            .shown_by(conflict.children)
    }

    fn refusal(&self, reason: String, parent: Parent, pair: Option<[ElementId; 2]>) -> Answer {
        let answer = Answer::new(false, reason).at(parent.map(|(ty, _)| self.grammar[ty].span()));
        let Some(pair) = pair else { return answer };
        let spans: [&Span; 2] = pair.map(|id| &self.grammar[id].span);
        answer.between(["one type", "the other"].map(String::from), spans)
    }

    /// ", `A` and `B`", if those tell the types apart.
    fn type_names(&self, pair: [ElementId; 2]) -> String {
        let name = |id: ElementId| match self.grammar[self.grammar[id].ty].name() {
            _ if !self.grammar[id].names.set.is_finite() => "that of a wildcard".to_owned(),
            Some(name) => quoted(&wording::spell(name, &self.grammar.prefixes)),
            None => "an anonymous one".to_owned(),
        };
        match pair.map(name) {
            [one, other] if one != other => format!(", {one} and {other}"),
            _ => String::new(),
        }
    }

    fn title(&self, parent: Parent) -> String {
        let grammar = &**self.grammar;
        let Some((ty, id)) = parent else {
            return "the document".to_owned();
        };
        match grammar[ty].name().filter(|_| grammar[id].ty != ty) {
            Some(name) => format!("type {}", quoted(&name.local)),
            None => wording::title("element", &grammar[id].names.set, &grammar.prefixes),
        }
    }
}
