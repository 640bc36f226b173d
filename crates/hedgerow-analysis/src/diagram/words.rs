//! Names, counts and sets of values, in the few characters that a box has room for.

use std::sync::Arc;

use hedgerow_grammar::draft::Draft;
use hedgerow_grammar::{Count, ExpandedName, NameSet};
use hedgerow_values::{Datatype, Facet, SetKind, ValueSet, Variety};
use hedgerow_xml::{XML_NAMESPACE, XSI_NAMESPACE};

/// More alternatives than a line could hold.
pub(super) const MOST_VALUES: usize = 24;
/// The characters that a set of values or of names may take.
const ROOM: usize = 44;

/// Writes names with the schema's prefixes.
pub(super) struct Speller<'d> {
    draft: &'d Draft,
    /// The namespace whose elements have no prefix.
    home: Arc<str>,
}

impl<'d> Speller<'d> {
    pub(super) fn new(draft: &'d Draft, home: &str) -> Self {
        Self {
            draft,
            home: home.into(),
        }
    }

    /// That of an element.
    pub(super) fn name(&self, name: &ExpandedName) -> String {
        if name.namespace == self.home {
            name.local.to_string()
        } else {
            self.qualified(&name.namespace, &name.local)
        }
    }

    pub(super) fn elements(&self, names: &NameSet) -> String {
        self.set(names, "any element", |name| self.name(name))
    }

    pub(super) fn attributes(&self, names: &NameSet) -> String {
        self.set(names, "any attribute", |name| {
            format!("@{}", self.qualified(&name.namespace, &name.local))
        })
    }

    fn qualified(&self, namespace: &str, local: &str) -> String {
        let declared = self
            .draft
            .prefixes
            .iter()
            .map(|(prefix, namespace)| (&**prefix, &**namespace));
        let mut bindings = [("xml", XML_NAMESPACE), ("xsi", XSI_NAMESPACE)]
            .into_iter()
            .chain(declared);
        match bindings.find(|it| !it.0.is_empty() && it.1 == namespace) {
            _ if namespace.is_empty() => local.to_owned(),
            Some((prefix, _)) => format!("{prefix}:{local}"),
            None => format!("{{{}}}{local}", clipped(namespace, ROOM)),
        }
    }

    fn set(&self, names: &NameSet, any: &str, spell: impl Fn(&ExpandedName) -> String) -> String {
        let listed = |is_in| {
            let listed = names
                .names()
                .iter()
                .filter(move |it| names.contains(it) == is_in);
            listed.take(MOST_VALUES).map(&spell)
        };
        let namespaces = names.namespaces().iter().map(|it| match &**it {
            "" => "no namespace".to_owned(),
            namespace => self.qualified(namespace, "*"),
        });
        let clauses: [(_, Vec<_>); 2] = if names.is_finite() {
            return alternatives(&listed(true).collect::<Vec<_>>());
        } else if names.covers_others() {
            [
                ("except", namespaces.chain(listed(false)).collect()),
                ("but with", listed(true).collect()),
            ]
        } else {
            [
                ("in", namespaces.chain(listed(true)).collect()),
                ("except", listed(false).collect()),
            ]
        };
        let clauses = clauses.iter().filter(|(_, names)| !names.is_empty());
        clauses.fold(any.to_owned(), |all, (word, names)| {
            format!("{all} {word} {}", alternatives(names))
        })
    }
}

/// Nothing for once, and otherwise as in a DTD or in UML.
pub(super) fn count(count: Count) -> String {
    match count {
        Count::ONCE => String::new(),
        Count::OPTIONAL => "?".into(),
        Count::ZERO_OR_MORE => "*".into(),
        Count::ONE_OR_MORE => "+".into(),
        Count { min, max } if min == max => min.to_string(),
        Count {
            min,
            max: Count::UNBOUNDED,
        } => format!("{min}..*"),
        Count { min, max } => format!("{min}..{max}"),
    }
}

/// The first alternatives of a set.
pub(super) fn values(set: &ValueSet) -> Vec<String> {
    match set.kind() {
        SetKind::Any => vec!["text".into()],
        SetKind::Datatype(datatype) => datatypes(datatype),
        SetKind::Constants(_, values) => values
            .iter()
            .take(MOST_VALUES)
            .map(|(_, text)| literal(text))
            .collect(),
        SetKind::Union(members) => members.iter().flat_map(values).take(MOST_VALUES).collect(),
        _ => vec![set.to_string().replace('`', "\"")],
    }
}

fn datatypes(datatype: &Datatype) -> Vec<String> {
    let (facets, builtin) = (datatype.facets(), datatype.nearest_builtin());
    if let Some(enumeration) = &facets.enumeration {
        return enumeration
            .values()
            .iter()
            .take(MOST_VALUES)
            .map(|(_, text)| literal(text))
            .collect();
    }
    let base = Datatype::builtin(builtin);
    let name = match datatype.variety() {
        Variety::List(item) if !matches!(base.variety(), Variety::List(_)) => {
            format!("list of {}", alternatives(&datatypes(item)))
        }
        Variety::Union(members) => {
            return members
                .iter()
                .flat_map(datatypes)
                .take(MOST_VALUES)
                .collect();
        }
        _ => builtin.name().to_owned(),
    };
    let mut words = Vec::new();
    let own = |facet| {
        facets
            .count(facet)
            .filter(|&it| base.facets().count(facet) != Some(it))
    };
    match (
        own(Facet::Length),
        own(Facet::MinLength),
        own(Facet::MaxLength),
    ) {
        (Some(length), ..) => words.push(format!("length {length}")),
        (None, None, None) => {}
        (None, min, max) => words.push(format!(
            "length {}..{}",
            min.unwrap_or(0),
            max.map_or("*".into(), |it| it.to_string())
        )),
    }
    let signs = [
        (Facet::MinInclusive, '≥'),
        (Facet::MinExclusive, '>'),
        (Facet::MaxInclusive, '≤'),
        (Facet::MaxExclusive, '<'),
    ];
    for (facet, sign) in signs {
        let bound = facets
            .bound(facet)
            .filter(|&it| base.facets().bound(facet) != Some(it));
        words.extend(bound.map(|it| format!("{sign}{}", it.text())));
    }
    words.extend(own(Facet::TotalDigits).map(|it| format!("≤{it} digits")));
    words.extend(own(Facet::FractionDigits).map(|it| format!("≤{it} places")));
    let patterns = facets
        .patterns
        .iter()
        .skip(base.facets().patterns.len())
        .map(|step| {
            let sources: Vec<_> = step.iter().map(|it| it.source()).collect();
            format!("/{}/", sources.join("|"))
        });
    words.extend(patterns);
    vec![if words.is_empty() {
        name
    } else {
        format!("{name} ({})", words.join(", "))
    }]
}

pub(super) fn literal(text: &str) -> String {
    format!("\"{}\"", clipped(text, ROOM - 4))
}

/// `a | b | …`, with as many as there is room for.
pub(super) fn alternatives(words: &[String]) -> String {
    let Some((first, others)) = words.split_first() else {
        return String::new();
    };
    // One name is never cut, or it could not be searched for.
    let mut line = if first.contains(' ') {
        clipped(first, 2 * ROOM)
    } else {
        first.clone()
    };
    for word in others {
        if line.chars().count() + word.chars().count() > ROOM {
            return line + " | …";
        }
        line += &format!(" | {word}");
    }
    line
}

/// The names in at most so many lines of about `width` characters, and a count of the rest.
pub(super) fn wrapped(names: &[String], width: usize, most: usize) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for (index, name) in names.iter().enumerate() {
        let (is_last, left) = (lines.len() == most, names.len() - index);
        match lines.last_mut() {
            Some(line) if line.chars().count() + name.chars().count() < width => {
                *line += &format!(", {name}")
            }
            Some(line) if is_last => {
                *line += &format!(" and {left} more");
                break;
            }
            Some(line) => {
                line.push(',');
                lines.push(name.clone());
            }
            None => lines.push(name.clone()),
        }
    }
    lines
}

/// At most so many characters, of which the last is `…` if there were more.
pub(super) fn clipped(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        None => text.to_owned(),
        Some(_) => text.chars().take(most - 1).chain(['…']).collect(),
    }
}
