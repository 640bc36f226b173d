//! A ranked automaton to text. All is declared, so that Timbuk reads it as well as libvata.

use std::borrow::Cow;

use hedgerow_automata::ranked::{Ranked, Rule, Signature, State, Symbol};

use super::{HEADINGS, name, with_arity};
use crate::automaton::distinct;
use crate::cursor::spelt;

pub(crate) fn write(title: &str, automaton: &Ranked) -> String {
    let signature = automaton.signature();
    let names = distinct(automaton.states().map(|it| automaton.name(it)));
    let names: Vec<_> = names.iter().map(|it| state(it)).collect();
    let mut text = String::from("Ops");
    for it in signature.symbols() {
        text.extend([
            " ",
            &symbol(signature, it),
            ":",
            &signature.arity(it).to_string(),
        ]);
    }
    text.extend(["\n\nAutomaton ", &state(title), "\nStates"]);
    text.extend(names.iter().flat_map(|it| [" ", it]));
    text += "\nFinal States";
    text.extend((automaton.finals().iter()).flat_map(|it| [" ", &names[it.index()]]));
    text += "\nTransitions\n";
    let (leaves, others) = (automaton.rules().iter()).partition(|it| it.children.is_empty());
    for rule in <[Vec<_>; 2]>::into_iter([leaves, others]).flatten() {
        push_rule(&mut text, signature, rule, |it| &names[it.index()]);
        text.push('\n');
    }
    text
}

/// One rule, for a message.
pub(crate) fn rule(automaton: &Ranked, rule: &Rule) -> String {
    let mut text = String::new();
    push_rule(&mut text, automaton.signature(), rule, |it| {
        automaton.name(it)
    });
    text
}

fn push_rule<'a>(
    text: &mut String,
    signature: &Signature,
    rule: &Rule,
    name: impl Fn(State) -> &'a str,
) {
    *text += &symbol(signature, rule.symbol);
    for (place, &child) in rule.children.iter().enumerate() {
        text.extend([if place == 0 { "(" } else { "," }, name(child)]);
    }
    let close = if rule.children.is_empty() { "" } else { ")" };
    text.extend([close, " -> ", name(rule.target)]);
}

/// Whether a word is read as one name, whatever follows it.
fn is_plain(word: &str) -> bool {
    let count = |brackets: [char; 2]| word.matches(brackets).count();
    name(word) == word.len()
        && count(['[', '{']) == count([']', '}'])
        && !word.starts_with([':', ';'])
}

fn symbol(signature: &Signature, symbol: Symbol) -> Cow<'_, str> {
    let word = signature.name(symbol);
    spelt(word, is_plain(word))
}

fn state(word: &str) -> Cow<'_, str> {
    let is_special = HEADINGS.contains(&word)
        || word.starts_with(['#', '%', '/', '*'])
        || word.ends_with([':', ';'])
        || with_arity(word).1.is_some();
    spelt(word, is_plain(word) && !is_special)
}
