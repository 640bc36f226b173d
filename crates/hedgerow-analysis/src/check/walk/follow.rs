//! Which places of a content model can be wanted for the same child.
//!
//! Two places can be just if both can come first, or both can follow one place (Glushkov). The sets
//! of those are built from the inside out, as by Brüggemann-Klein, "Regular expressions into finite
//! automata" (1993). The cost is the number of places times the depth of the groups.

use hedgerow_grammar::{Grammar, Parts, Symbol, Term, TermId, Terms};
use hedgerow_xml::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The element leaves that can come next to another of their name. A count is taken for a star, which
/// can only add some. There is no answer for a term with a shuffle, or a leaf of several names.
pub(super) fn competing(
    grammar: &Grammar,
    terms: &Terms,
    term: TermId,
) -> Option<FxHashSet<TermId>> {
    let mut finder = Finder {
        grammar,
        terms,
        competing: FxHashSet::default(),
    };
    finder.ends(term)?;
    Some(finder.competing)
}

/// The leaves at the two ends of a term. Of those that are known to compete, one stands for all that
/// have its name.
#[derive(Default)]
struct Ends {
    /// Those that can match its first child.
    first: FxHashMap<Symbol, TermId>,
    /// Those that can take one more child once it has been matched.
    more: FxHashMap<Symbol, SmallVec<[TermId; 2]>>,
}

struct Finder<'a> {
    grammar: &'a Grammar,
    terms: &'a Terms,
    competing: FxHashSet<TermId>,
}

impl Finder<'_> {
    fn ends(&mut self, term: TermId) -> Option<Ends> {
        let (terms, mut ends) = (self.terms, Ends::default());
        with_stack(|| {
            match terms[term] {
                _ if !terms.has(term, Parts::ELEMENTS) => {}
                _ if terms.has(term, Parts::SHUFFLES) => return None,
                Term::Element(id) => ends.first.extend([(self.grammar[id].names.single?, term)]),
                Term::Sequence(..) | Term::Shuffle(..) => return self.sequence(term),
                Term::Repeat(body, count) => {
                    ends = self.ends(body)?;
                    if count.max > 1 {
                        let first = ends.first.clone();
                        self.follow(&mut ends, &first);
                    }
                }
                _ => {
                    for member in terms.operands(term) {
                        let member = self.ends(member)?;
                        self.begin(&mut ends, &member.first);
                        ends.add_more(member);
                    }
                }
            }
            Some(ends)
        })
    }

    /// Goes through a nest of sequences from left to right, however it leans.
    fn sequence(&mut self, term: TermId) -> Option<Ends> {
        let (mut ends, mut is_nullable, mut pending) = (Ends::default(), true, vec![term]);
        while let Some(id) = pending.pop() {
            if let Term::Sequence(left, right) | Term::Shuffle(left, right) = self.terms[id]
                && self.terms.has(id, Parts::ELEMENTS)
            {
                pending.extend([right, left]);
                continue;
            }
            let member = self.ends(id)?;
            if is_nullable {
                self.begin(&mut ends, &member.first);
            }
            self.follow(&mut ends, &member.first);
            if !self.terms.is_nullable(id) {
                (is_nullable, ends.more) = (false, FxHashMap::default());
            }
            ends.add_more(member);
        }
        Some(ends)
    }

    /// Lets these leaves come first as well.
    fn begin(&mut self, ends: &mut Ends, leaves: &FxHashMap<Symbol, TermId>) {
        for (&name, &leaf) in leaves {
            let rival = ends.first.insert(name, leaf);
            self.competing
                .extend(rival.into_iter().flat_map(|it| [it, leaf]));
        }
    }

    /// Lets these leaves follow every match.
    fn follow(&mut self, ends: &mut Ends, leaves: &FxHashMap<Symbol, TermId>) {
        for (&name, &leaf) in leaves {
            let others = ends.more.insert(name, [leaf].as_slice().into());
            let rivals = others.into_iter().flatten().filter(|&it| it != leaf);
            self.competing.extend(rivals.flat_map(|it| [it, leaf]));
        }
    }
}

impl Ends {
    /// Leaves that follow different matches do not compete with each other.
    fn add_more(&mut self, other: Self) {
        for (name, leaves) in other.more {
            self.more.entry(name).or_default().extend(leaves);
        }
    }
}
