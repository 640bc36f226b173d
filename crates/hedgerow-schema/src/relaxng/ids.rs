//! Whether IDs can be checked: section 4 of *RELAX NG DTD Compatibility*.
//!
//! They can if, as in a DTD, the names of an element and its attribute alone decide whether a value
//! is an ID, a reference to one, or neither.

use foldhash::fast::RandomState;
use hedgerow_grammar::ExpandedName;
use hedgerow_values::Builtin;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic, Severity, Span};
use indexmap::IndexMap;

use super::letters::{Letter, Letters, Set};
use super::pattern::{Kind, PatternId, Schema, Table};

const ID_TYPES: [Option<Builtin>; 4] = [
    None,
    Some(Builtin::Id),
    Some(Builtin::IdRef),
    Some(Builtin::IdRefs),
];

/// The warning for the first reason why IDs cannot be checked.
pub(super) fn conflict<'s>(
    schema: &'s Schema<'_>,
    letters: &mut Letters<'s>,
) -> Option<Diagnostic> {
    schema
        .iter()
        .find_map(|(_, pattern)| id_type(&pattern.kind))?;
    misplaced(schema).or_else(|| {
        let attributes = ID_TYPES.map(|wanted| {
            let is_wanted = |kind: &Kind<'_>| match kind {
                Kind::Attribute { content, .. } => id_type(&schema[*content].kind) == wanted,
                _ => false,
            };
            letters.collect(schema, is_wanted, |_, _, _| {})
        });
        Rivals {
            schema,
            letters,
            attributes,
        }
        .conflict()
    })
}

fn id_type(kind: &Kind<'_>) -> Option<Builtin> {
    match kind {
        Kind::Data { base, .. } => Some(*base).filter(|&base| ID_TYPES.contains(&Some(base))),
        _ => None,
    }
}

/// Looks for an ID type that is not the whole value of an attribute with one name.
fn misplaced(schema: &Schema<'_>) -> Option<Diagnostic> {
    schema.iter().find_map(|(_, parent)| {
        let problem = match &parent.kind {
            Kind::Attribute { names, .. } if names.single().is_some() => return None,
            Kind::Attribute { .. } => "the type of an attribute with more than one name",
            _ => "used other than as the whole value of an attribute",
        };
        let mut children = parent
            .kind
            .operands()
            .iter()
            .copied()
            .chain(parent.kind.content());
        let (child, found) = children.find_map(|id| Some((id, id_type(&schema[id].kind)?)))?;
        let warning = warning(
            schema[child].span,
            &format!("`{}` is {problem}", found.name()),
        );
        Some(warning.with_related("it is used here", parent.span.location()))
    })
}

/// Compares the attributes of element declarations that share a name.
struct Rivals<'a, 's, 't> {
    schema: &'s Schema<'t>,
    letters: &'a mut Letters<'s>,
    /// For each of [`ID_TYPES`], the names of the attributes of that type in each pattern.
    attributes: [Table<Set>; 4],
}

impl Rivals<'_, '_, '_> {
    fn conflict(&mut self) -> Option<Diagnostic> {
        // The contents of the elements, by name.
        let mut named = IndexMap::<&ExpandedName, Vec<PatternId>, RandomState>::default();
        let mut wildcards = Vec::new();
        for (_, pattern) in self.schema.iter() {
            let Kind::Element { names, content, .. } = &pattern.kind else {
                continue;
            };
            if !names.is_finite()
                && let Some(attribute) = self.typed_attribute(*content)
            {
                let problem = "an element with a wildcard name has an ID or IDREF attribute";
                let place = self.schema[attribute].span.location();
                return Some(warning(pattern.span, problem).with_related("it is here", place));
            }
            if names.is_finite() {
                names
                    .names()
                    .iter()
                    .for_each(|it| named.entry(it).or_default().push(*content));
            } else {
                wildcards.push((names, *content));
            }
        }
        let all_wildcards: Vec<_> = wildcards.iter().map(|&(_, content)| content).collect();
        let [plain_in_wildcards, ..] = self.attributes_of(&all_wildcards);
        named.into_iter().find_map(|(name, mut contents)| {
            let [_, typed @ ..] = self.attributes_of(&contents);
            let meets = |plain| {
                typed
                    .iter()
                    .any(|&it| self.letters.common(it, plain).is_some())
            };
            if meets(plain_in_wildcards) {
                let mut rivals = wildcards.iter().filter(|(names, _)| names.contains(name));
                let rival = rivals.find(|&&(_, content)| meets(self.attributes[0][content]));
                contents.extend(rival.map(|&(_, content)| content));
            }
            self.compare(name, &contents)
        })
    }

    /// For each of [`ID_TYPES`], the names of the attributes of that type in any of `contents`.
    fn attributes_of(&mut self, contents: &[PatternId]) -> [Set; 4] {
        self.attributes.each_ref().map(|sets| {
            contents
                .iter()
                .fold(Set::EMPTY, |all, &id| self.letters.union(all, sets[id]))
        })
    }

    /// Some attribute in `content` that has an ID type.
    fn typed_attribute(&self, content: PatternId) -> Option<PatternId> {
        let sets = self.attributes[1..]
            .iter()
            .find(|sets| sets[content] != Set::EMPTY)?;
        self.schema
            .trail(content, |id| sets[id] != Set::EMPTY)
            .last()
    }

    fn compare(&mut self, element: &ExpandedName, contents: &[PatternId]) -> Option<Diagnostic> {
        let all = self.attributes_of(contents);
        let mut pairs = (1..all.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
        let (one, other, letter) = pairs.find_map(|(one, other)| {
            Some((one, other, self.letters.common(all[one], all[other])?))
        })?;
        let noun = |index: usize| match ID_TYPES[index] {
            Some(id_type) => format!("an `{}`", id_type.name()),
            None => "a plain value".to_owned(),
        };
        let problem = format!(
            "attribute {} of {} is both {} and {}",
            self.letters.describe(letter).unwrap_or_default(),
            quoted(&element.to_string()),
            noun(one),
            noun(other),
        );
        let rival = self.declaration(other, contents, letter)?.location();
        let warning = warning(self.declaration(one, contents, letter)?, &problem);
        Some(warning.with_related(format!("it is {} here", noun(other)), rival))
    }

    fn declaration(&self, id_type: usize, contents: &[PatternId], letter: Letter) -> Option<&Span> {
        let sets = &self.attributes[id_type];
        let content = contents
            .iter()
            .find(|&&id| self.letters.contains(sets[id], letter))?;
        Some(
            self.schema[self
                .letters
                .declaration(self.schema, sets, *content, letter)]
            .span,
        )
    }
}

fn warning(span: &Span, problem: &str) -> Diagnostic {
    Diagnostic::error(
        Code::IdsUnchecked,
        format!("IDs are not checked, because {problem}"),
    )
    .with_severity(Severity::Warning)
    .at(span.location())
}
