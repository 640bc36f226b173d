//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! Questions about what queries select in all documents, or in all the valid ones. Each is a search
//! for a document with a node that shows the answer. The queries become an observer, and what the
//! search finds is evaluated before it is believed.

mod attempt;
mod elements;
mod logic;
mod mark;
mod panel;
mod sought;
mod strings;
#[cfg(test)]
mod tests;
mod walk;
mod xpath;

use hedgerow_analysis::seek::{Answer, Seeker, Witness};
use hedgerow_query::mso::{Fault, Side};
use hedgerow_xml::Diagnostic;

use self::attempt::Attempt;
use self::logic::Effort;
pub use self::logic::Excerpt;
pub use self::mark::Mark;
pub use self::sought::{Kept, Query, Sought};

/// What came of a search.
#[derive(Debug)]
pub enum Outcome {
    /// A valid document that has such a node.
    Found(Witness, Mark),
    /// A proof that none has, with a note on each name that makes it suspiciously easy.
    None(Vec<Diagnostic>),
    /// Neither, because this part of a query is beyond what automata can say.
    Beyond(Excerpt),
    /// Neither, because this query has reached a limit.
    Stopped(usize, Fault),
    /// Neither, for this reason.
    Undecided(String),
}

/// Looks for a document with a node, or with a row of them.
pub fn find(sought: &Sought<'_>, seeker: &mut Seeker) -> Outcome {
    let mut doubt = None;
    let mut notes = Vec::new();
    for case in sought.cases() {
        match settle(&case, seeker) {
            found @ Outcome::Found(..) => return found,
            Outcome::None(own) => notes = own,
            open => doubt = doubt.or(Some(open)),
        }
    }
    doubt.unwrap_or(Outcome::None(notes))
}

/// A question that automata can ask exactly takes one search. Any other takes up to two for each
/// [`Effort`]: one for a document that may show it, which gives a proof if there is none, and one
/// for a document that is sure to.
fn settle(sought: &Sought<'_>, seeker: &mut Seeker) -> Outcome {
    let (limits, mut earlier) = (*seeker.limits(), Vec::new());
    // The spare is a witness with a technicality, which more effort may do without.
    let (mut doubt, mut spare) = (None, None);
    let sides = |effort| [Side::Upper, Side::Lower].map(|side| (effort, side));
    for plan @ (effort, side) in [Effort::Flat, Effort::Deep, Effort::Cases]
        .into_iter()
        .flat_map(sides)
    {
        let attempt = match Attempt::new(sought, side, effort, &limits) {
            Ok(attempt) if earlier.iter().any(|it| attempt.repeats(it)) => continue,
            Ok(attempt) => attempt,
            Err((query, fault)) => {
                doubt.get_or_insert(Outcome::Stopped(query, fault));
                break;
            }
        };
        let reason = match attempt.seek(seeker, |text| sought.mark(text, &limits)) {
            Answer::Found(witness, mark) => {
                let is_plain = witness.technicality.is_none() && !witness.has_markup;
                if is_plain || plan != (Effort::Flat, Side::Lower) {
                    return Outcome::Found(witness, mark);
                }
                spare = Some(Outcome::Found(witness, mark));
                None
            }
            Answer::None if side == Side::Upper => {
                return Outcome::None(seeker.strangers(&attempt.tests()));
            }
            Answer::Undecided(reason) => Some(Outcome::Undecided(reason)),
            _ => attempt.vaguest().map(Outcome::Beyond),
        };
        // What only the least effort cannot tell is not to blame.
        doubt = if plan == (Effort::Deep, Side::Upper) {
            reason
        } else {
            doubt.or(reason)
        };
        earlier.push(attempt);
    }
    spare.or(doubt).unwrap_or_else(unwritable)
}

fn unwritable() -> Outcome {
    Outcome::Undecided("the document that was found does not show it once it is written".into())
}
