//! Determinism and ambiguity of the content models as they are written (§14.1).

use std::sync::Arc;

use hedgerow_grammar::{Root, TermId, TypeId};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic};
use rustc_hash::FxHashSet;

use super::answer::Answer;
use super::live::{self, Live};
use super::outline::{Content, Marks, Outline};
use super::walk::{Conflict, Question, Walker};
use super::{Rules, Subject, rounds, wording};
use crate::model::Model;

/// A warning for each model of a DTD that is not deterministic (XML 1.0, Appendix E).
pub(super) fn warnings(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let outline = Outline::new(subject);
    let (mut model, mut alike) = (model(&outline, subject), |_| None);
    let mut walker = Walker::new(&mut model, &mut alike, subject.steps);
    let mut warnings = Vec::new();
    let mut is_complete = true;
    for content in &outline.models[1..] {
        let Marks::In(ty) = content.marks else {
            is_complete &= content.marks == Marks::Needless;
            continue;
        };
        if let Some(conflict) = walker.find(Question::TwoPlaces, outline.grammar[ty].content) {
            let (title, reason) = (&content.title, two_places(&conflict));
            let message = format!("the content model of {title} is not deterministic: {reason}");
            let help =
                "other validators may refuse it: move what the two places share out in front";
            let warning = wording::warning(Code::Nondeterministic, message, &content.span);
            warnings.push(warning.with_help(help));
        }
    }
    if !(is_complete && walker.is_complete()) {
        warnings.push(wording::doubt(
            "whether every content model is deterministic",
        ));
    }
    warnings
}

/// Whether the models in use are deterministic, weakly ambiguous and strongly ambiguous.
pub(super) fn explain(subject: &Subject<'_>, outline: &Outline<'_>) -> [Answer; 3] {
    let mut model = model(outline, subject);
    let live = Live::new(&mut model, &roots(subject, outline));
    let used: FxHashSet<TypeId> = live.types.iter().map(|it| it.0).collect();
    let is_used = |it: &&Content<'_>| match it.ty.index() {
        // With a given root, the choice among the others is not used.
        0 => matches!(subject.rules, Rules::RelaxNg | Rules::Hedge),
        _ => used.contains(&it.ty),
    };
    let contents: Vec<_> = outline.models.iter().filter(is_used).collect();
    let mut ask = |question| first_conflict(&mut model, question, &contents, &live, subject.steps);
    let rivals = |answer: Answer, conflict: Conflict| {
        let labels = ["one place", "the other"].map(String::from);
        let spans = conflict
            .parting
            .map(|it| it.leaves.map(|id| &outline.grammar[id].span));
        let answer = answer.shown_by(conflict.children);
        match spans {
            Some(spans) => answer.between(labels, spans),
            None => answer,
        }
    };
    let deterministic = match ask(Question::TwoPlaces) {
        Outcome::None => Answer::new(true, "each child's name decides its place in the model"),
        Outcome::Undecided => Answer::undecided("whether every content model is deterministic"),
        Outcome::Found(content, conflict) => {
            let reason = format!("in {}, {}", content.title, two_places(&conflict));
            rivals(Answer::new(false, reason).at(Some(&content.span)), conflict)
        }
    };
    let weak = match deterministic.holds {
        Some(true) => Outcome::None,
        _ => ask(Question::TwoMatches),
    };
    let weak = match weak {
        Outcome::None => Answer::new(false, "each child of a valid element matches one place"),
        Outcome::Undecided => Answer::undecided("whether some child can match two places"),
        Outcome::Found(content, conflict) => {
            let reason = format!("in {}, {}", content.title, two_matches(&conflict));
            rivals(Answer::new(true, reason).at(Some(&content.span)), conflict)
        }
    };
    let strong = rounds::find(subject.draft, outline, &mut model, &contents);
    let strong = strong.unwrap_or_else(|| match weak.holds {
        Some(false) => Answer::new(false, "the children of a valid element match in one way"),
        _ => weak.clone(),
    });
    [deterministic, weak, strong]
}

enum Outcome<'a> {
    None,
    Undecided,
    Found(&'a Content<'a>, Conflict),
}

fn first_conflict<'a>(
    model: &mut Model,
    question: Question,
    contents: &[&'a Content<'a>],
    live: &Live,
    steps: u64,
) -> Outcome<'a> {
    let mut marked = Vec::new();
    for &content in contents {
        let Marks::In(ty) = content.marks else {
            continue;
        };
        let mut term = model.content(ty);
        if content.ty.index() == 0 {
            term = only_roots(model, term, live);
        }
        marked.push((content, term));
    }
    let mut alike = |_| None;
    let mut walker = Walker::new(model, &mut alike, steps);
    for (content, term) in marked {
        if let Some(conflict) = walker.find(question, term) {
            return Outcome::Found(content, conflict);
        }
    }
    if walker.is_complete() && contents.iter().all(|it| it.marks != Marks::TooMany) {
        Outcome::None
    } else {
        Outcome::Undecided
    }
}

/// The marked start, without the roots that are not asked about.
fn only_roots(model: &mut Model, start: TermId, live: &Live) -> TermId {
    let (grammar, terms) = (&*model.grammar, &mut model.rewriter.terms);
    let type_of = |id: &TermId| grammar.types_of(std::slice::from_ref(&terms[*id]));
    let wanted: FxHashSet<_> = terms
        .alternatives(&live.start)
        .iter()
        .map(type_of)
        .collect();
    let mut roots = terms.alternatives(&start).to_vec();
    roots.retain(|root| wanted.contains(&type_of(root)));
    terms.choice(&roots)
}

fn model(outline: &Outline<'_>, subject: &Subject<'_>) -> Model {
    let types = outline.grammar.types.len();
    Model::new(Arc::clone(&outline.grammar), types, &[], subject.steps / 4)
}

/// The outline's roots, or those that have the given root's name.
fn roots(subject: &Subject<'_>, outline: &Outline<'_>) -> Vec<TermId> {
    let name = subject
        .root
        .and_then(|it| subject.grammar.alphabet.name(it.0));
    let root = name.map(|name| Root(outline.grammar.alphabet.symbol_of(name)));
    live::roots(&outline.grammar, root)
}

fn two_places(conflict: &Conflict) -> String {
    let child = wording::last_child(conflict.children.as_deref().unwrap_or_default());
    format!("{child} can match two places")
}

fn two_matches(conflict: &Conflict) -> String {
    let child = match conflict.children.as_deref().zip(conflict.parting.as_ref()) {
        Some(([only], _)) => format!("a sole child {}", quoted(only)),
        Some((names, it)) => format!("child {} of {}", it.index + 1, wording::list(names)),
        None => "one of many children".to_owned(),
    };
    format!("{child} matches either of two places")
}
