//! Turns parameter entities back into definitions.
//!
//! Neighbours that came from one use of an entity are replaced by a reference to a definition of
//! just those. So the meaning is kept whatever the entity's text was. If its uses come to different
//! patterns, as when an element overrides one of its attributes, each gets a definition.

use foldhash::HashMap;
use hedgerow_grammar::draft::{Definition, DefinitionId, Pattern};
use hedgerow_grammar::{Count, NameSet};
use hedgerow_values::ValueSet;
use hedgerow_xml::dtd::{Commentary, Inclusion};
use hedgerow_xml::with_stack;

use crate::drafting::prose;

/// A pattern, with the entities that it came through.
pub(super) type Piece<'d> = (Pattern, &'d [Inclusion]);

/// The definitions of a DTD, as they are made.
pub(super) struct Modules<'d> {
    commentary: &'d Commentary,
    /// Each with the position of its declaration.
    definitions: Vec<(usize, Definition)>,
    known: HashMap<(usize, Vec<Token>), DefinitionId>,
}

/// Part of a pattern in prefix order, which is how patterns are compared.
#[derive(PartialEq, Eq, Hash)]
enum Token {
    Text,
    Value(ValueSet),
    Attribute(NameSet, Option<String>),
    Reference(DefinitionId),
    Sequence(usize),
    Choice(usize),
    Repeat(Count),
}

impl<'d> Modules<'d> {
    pub(super) fn new(commentary: &'d Commentary) -> Self {
        Self {
            commentary,
            definitions: Vec::new(),
            known: HashMap::default(),
        }
    }

    pub(super) fn add(&mut self, position: usize, definition: Definition) -> DefinitionId {
        self.definitions.push((position, definition));
        DefinitionId(self.definitions.len() - 1)
    }

    pub(super) fn define(&mut self, id: DefinitionId, pattern: Pattern) {
        self.definitions[id.0].1.pattern = pattern;
    }

    /// Joins the members of something that itself came through `outer`.
    pub(super) fn join(
        &mut self,
        mut members: Vec<Piece<'_>>,
        outer: &[Inclusion],
        operator: fn(Vec<Pattern>) -> Pattern,
    ) -> Pattern {
        for (_, chain) in &mut members {
            let shared = chain
                .iter()
                .zip(outer)
                .take_while(|(own, outer)| own == outer);
            *chain = &chain[shared.count()..];
        }
        let mut joined = Vec::new();
        let mut members = members.into_iter().peekable();
        while let Some((pattern, chain)) = members.next() {
            let Some(first) = chain.first() else {
                joined.push(pattern);
                continue;
            };
            let mut run = vec![(pattern, chain)];
            run.extend(std::iter::from_fn(|| {
                members.next_if(|it| it.1.first() == Some(first))
            }));
            let body = self.join(run, &[*first], operator);
            joined.push(Pattern::Reference(self.entity(first.entity, body)));
        }
        operator(joined)
    }

    fn entity(&mut self, entity: usize, body: Pattern) -> DefinitionId {
        let mut key = (entity, Vec::new());
        spell(&body, &mut key.1);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let declared = self.commentary.parameters.get_index(entity);
        let (name, (remark, span)) = declared.expect("an entity is declared before it is used");
        let definition = Definition {
            documentation: prose(&remark.comments),
            span: Some(span.clone()),
            ..Definition::new(name, body)
        };
        let id = self.add(remark.position, definition);
        self.known.insert(key, id);
        id
    }

    /// The definitions in the order of their declarations. References in `start` follow them.
    pub(super) fn finish(self, start: &mut Pattern) -> Vec<Definition> {
        let mut definitions: Vec<_> = self.definitions.into_iter().enumerate().collect();
        definitions.sort_by_key(|(_, (position, _))| *position);
        let mut places = vec![0; definitions.len()];
        for (place, (id, _)) in definitions.iter().enumerate() {
            places[*id] = place;
        }
        let mut definitions: Vec<_> = definitions.into_iter().map(|(_, (_, it))| it).collect();
        let mut pending: Vec<_> = definitions
            .iter_mut()
            .map(|it| &mut it.pattern)
            .chain([start])
            .collect();
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pattern::Reference(id) => id.0 = places[id.0],
                Pattern::Element(element) => pending.push(&mut element.content),
                Pattern::Attribute(attribute) => {
                    pending.push(&mut attribute.value);
                    pending.extend(attribute.fixed.as_mut().map(|it| &mut it.declared));
                }
                Pattern::Sequence(members) | Pattern::Choice(members) => pending.extend(members),
                Pattern::Repeat(body, _) => pending.push(body),
                _ => {}
            }
        }
        definitions
    }
}

fn spell(pattern: &Pattern, out: &mut Vec<Token>) {
    let (token, operands) = match pattern {
        Pattern::Value(values) => (Token::Value(values.clone()), &[][..]),
        Pattern::Attribute(it) => (
            Token::Attribute(it.names.clone(), it.default.clone()),
            std::slice::from_ref(&it.value),
        ),
        Pattern::Reference(id) => (Token::Reference(*id), &[][..]),
        Pattern::Sequence(members) => (Token::Sequence(members.len()), &members[..]),
        Pattern::Choice(members) => (Token::Choice(members.len()), &members[..]),
        Pattern::Repeat(body, count) => (Token::Repeat(*count), std::slice::from_ref(&**body)),
        Pattern::Text => (Token::Text, &[][..]),
        _ => unreachable!("an entity of a DTD holds no other pattern"),
    };
    out.push(token);
    with_stack(|| operands.iter().for_each(|it| spell(it, out)));
}
