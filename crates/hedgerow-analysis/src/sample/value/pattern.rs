//! Proposes strings that match a pattern, in its plainest characters.

use hedgerow_values::regex::{Class, Node, NodeId, Regex};
use hedgerow_xml::chars;
use rustc_hash::FxHashMap;

use super::atom::LONGEST;
use crate::sample::dice::Dice;

/// The nodes that one string may go through.
const STEPS: u64 = 4 * LONGEST;

/// How many characters are kept of a class that has none in ASCII.
const FOREIGN_CHARACTERS: usize = 16;

/// For each pattern, by its source, the characters that stand for each of its nodes.
#[derive(Default)]
pub(super) struct Alphabets(FxHashMap<String, Vec<Vec<char>>>);

impl Alphabets {
    pub(super) fn propose(&mut self, regex: &Regex, dice: &mut Dice) -> Option<String> {
        let nodes = regex.tree().nodes();
        if !self.0.contains_key(regex.source()) {
            let alphabet = |node: &Node| match node {
                Node::Class(class) => plainest(class),
                _ => Vec::new(),
            };
            let alphabets = nodes.iter().map(alphabet).collect();
            self.0.insert(regex.source().to_owned(), alphabets);
        }
        let alphabets = &self.0[regex.source()];
        // Lengths are not known here, so some strings are short and some are long.
        let slack = [1, 3, 3, 8, 20][dice.index(5)];
        let (mut text, mut pending) = (String::new(), vec![regex.tree().root()]);
        for _ in 0..STEPS {
            let Some(NodeId(index)) = pending.pop() else {
                return Some(text).filter(|it| !it.is_empty());
            };
            match nodes[index] {
                Node::Class(_) => text.push(*dice.pick(&alphabets[index])?),
                Node::Sequence(ref parts) => pending.extend(parts.iter().rev()),
                Node::Choice(ref branches) => pending.push(*dice.pick(branches)?),
                Node::Repeat { body, min, max } => {
                    let slack = match nodes[body.0] {
                        Node::Class(_) if alphabets[body.0] == [' '] => 0,
                        Node::Class(_) if max.is_none() && alphabets[body.0].len() <= 10 => {
                            slack.min(3)
                        }
                        Node::Class(_) => slack,
                        _ => slack.min(2),
                    };
                    let most = max.unwrap_or(u64::MAX).min(min.saturating_add(slack));
                    let rounds = dice.between(min, most);
                    if rounds.saturating_add(pending.len() as u64) > STEPS {
                        return None;
                    }
                    pending.extend((0..rounds).map(|_| body));
                }
            }
        }
        None
    }
}

/// The members of a class of the first kind that it has: small letters and digits, capitals and
/// digits, the rest of ASCII, or others.
fn plainest(class: &Class) -> Vec<char> {
    let ranges = class.ranges();
    let all = || ranges.iter().flat_map(|&(first, last)| first..=last);
    let mut ascii: Vec<_> = all().take_while(char::is_ascii).collect();
    ascii.retain(|it| !it.is_ascii_control());
    if ascii.iter().any(char::is_ascii_alphanumeric) {
        let has_small = ascii.iter().any(char::is_ascii_lowercase);
        ascii.retain(|it| it.is_ascii_alphanumeric() && !(has_small && it.is_ascii_uppercase()));
    }
    if !ascii.is_empty() {
        return ascii;
    }
    let others = all().filter(|&it| chars::is_char(it) && !it.is_control());
    others.take(FOREIGN_CHARACTERS).collect()
}
