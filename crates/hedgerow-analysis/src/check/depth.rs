//! Whether a schema is recursive, and how deep its documents can be if it is not.

use hedgerow_grammar::{ElementId, sorted};
use hedgerow_xml::phrase::quoted;

use super::answer::Answer;
use super::live::{Live, element};
use super::wording;
use crate::model::Model;

/// The answer, with a cycle or a longest path of elements, and the length of that path.
pub(super) fn measure(model: &Model, live: &Live) -> (Answer, Option<u64>) {
    let (grammar, graph) = (&*model.grammar, &live.graph);
    let declared = |node| element(grammar, &model.rewriter.terms, node);
    let spell = |id: ElementId| wording::spell_set(&grammar[id].names.set, &grammar.prefixes);
    let names = |nodes: Vec<usize>| -> Vec<_> {
        nodes.into_iter().filter_map(declared).map(spell).collect()
    };
    let components = graph.components();
    let cyclic = sorted(
        components
            .iter()
            .filter(|it| graph.is_cyclic(it))
            .flatten()
            .copied(),
    );
    let reached = graph.spread([live.start.index()], &mut vec![false; graph.0.len()]);
    let recursive = reached
        .into_iter()
        .filter(|node| cyclic.binary_search(node).is_ok());
    let recursive = recursive.filter_map(|node| Some((node, declared(node)?)));
    if let Some((node, id)) = recursive.min_by_key(|&(_, id)| !grammar[id].names.set.is_finite()) {
        let cycle = names(graph.cycle(node, |_| true).unwrap_or_default());
        let subject = wording::title("element", &grammar[id].names.set, &grammar.prefixes);
        let reason = format!("{subject} can nest without end: {}", wording::path(&cycle));
        let answer = Answer::new(true, reason).at(Some(&grammar[id].span));
        return (answer.shown_by(Some(cycle)), None);
    }
    // For each node, the most elements on a path from it, and the next node on that path.
    let mut best = vec![(0, None); graph.0.len()];
    for &node in components.iter().rev().flatten() {
        let next = graph.0[node].iter().rev().max_by_key(|&&to| best[to].0);
        let next = next.copied().filter(|&to| best[to].0 > 0);
        let own = u64::from(declared(node).is_some());
        best[node] = (own + next.map_or(0, |to| best[to].0), next);
    }
    let start = live.start.index();
    let path = names(std::iter::successors(Some(start), |&node| best[node].1).collect());
    let reason = match &*path {
        [] => "there is no document with a declared root".to_owned(),
        [only] => format!("the greatest depth is 1: {}", quoted(only)),
        _ => format!(
            "the greatest depth is {}: {}",
            path.len(),
            wording::path(&path)
        ),
    };
    let answer = Answer::new(false, reason).shown_by(Some(path));
    (answer, Some(best[start].0))
}
