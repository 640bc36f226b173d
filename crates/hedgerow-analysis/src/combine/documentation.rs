//! Gives the declarations of a result the documentation that their authors gave them.
//!
//! Each stands for one declaration of an operand, and has its place.

use std::ops::Range;

use foldhash::HashMap;
use hedgerow_grammar::draft::{Documentation, Draft, Pattern};
use hedgerow_xml::Span;

/// What the operands say about their elements and attributes.
pub(super) struct Authors(HashMap<Place, Documentation>);

/// A file's name, and bytes of it.
type Place = (Box<str>, Range<usize>);

impl Authors {
    pub(super) fn of(drafts: &[&Draft]) -> Self {
        let (mut said, mut pending) = (HashMap::default(), Vec::new());
        for draft in drafts {
            pending.push((&draft.start, &[][..]));
            pending.extend(
                draft
                    .definitions
                    .iter()
                    .map(|it| (&it.pattern, &*it.documentation)),
            );
        }
        // Each pattern comes with the documentation of what it is the whole of.
        while let Some((pattern, outer)) = pending.pop() {
            let (span, own) = match pattern {
                Pattern::Element(element) => {
                    pending.push((&element.content, &[]));
                    (&element.span, &element.documentation)
                }
                Pattern::Attribute(attribute) => (&attribute.span, &attribute.documentation),
                Pattern::Sequence(members)
                | Pattern::Choice(members)
                | Pattern::Shuffle(members) => {
                    pending.extend(members.iter().map(|it| (it, &[][..])));
                    continue;
                }
                Pattern::Repeat(body, _) => {
                    pending.push((body, outer));
                    continue;
                }
                Pattern::Documented(remarks, body) => {
                    pending.push((body, &remarks.documentation));
                    continue;
                }
                _ => continue,
            };
            let documentation = if own.is_empty() { outer } else { own };
            if let Some(span) = span.as_ref().filter(|_| !documentation.is_empty()) {
                said.insert(place(span), documentation.to_vec());
            }
        }
        Self(said)
    }

    /// The documentation of the declaration at `span`.
    pub(super) fn on(&self, span: &Span) -> Documentation {
        self.0.get(&place(span)).cloned().unwrap_or_default()
    }
}

fn place(span: &Span) -> Place {
    ((**span.source().origin().name()).into(), span.range())
}
