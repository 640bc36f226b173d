//! Attribute lists, with the nearest type that a DTD has for each set of values.

use hedgerow_values::{Builtin, Datatype, NoContext, SetKind, ValueSet, Variety, WhiteSpace};
use hedgerow_xml::{chars, with_stack};
use indexmap::IndexSet;

use super::Writer;
use super::layout::literal;
use crate::write::model::term::{Label, Term};
use crate::write::plan::{Loss, Member, Use};

impl Writer<'_> {
    pub(super) fn attributes(&mut self, members: &[Member]) -> Vec<String> {
        let mut lines = Vec::new();
        for member in members {
            match *member {
                Member::Use(used) => lines.push(self.attribute(used)),
                Member::Group(id) => {
                    if !self.lists.contains_key(&id) {
                        let (definition, members) =
                            (&self.plan.source.draft[id], self.plan.groups[&id].clone());
                        let mut documentation = definition.documentation.clone();
                        documentation.extend(self.documentation(&members));
                        let own = with_stack(|| self.attributes(&members));
                        let suffix =
                            if definition.lineage.is_some() || self.plan.mixtures.contains(&id) {
                                ".attributes"
                            } else {
                                ""
                            };
                        let list = self.list(
                            &format!("{}{suffix}", definition.name.local),
                            &documentation,
                            own,
                        );
                        self.lists.insert(id, list);
                    }
                    lines.extend_from_slice(&self.lists[&id]);
                }
            }
        }
        lines
    }

    /// A list cannot hold comments, so what is said of its attributes goes before it.
    pub(super) fn documentation(&mut self, members: &[Member]) -> Vec<String> {
        let paragraph = |member: &Member| match member {
            Member::Use(used) if !used.documentation.is_empty() => {
                let name = self.namespaces.attribute(self.plan.name(used.name));
                Some(format!("{name}: {}", used.documentation.join("\n")))
            }
            _ => None,
        };
        members.iter().filter_map(paragraph).collect()
    }

    fn attribute(&mut self, used: Use) -> String {
        let (name, values) = (
            self.plan.name(used.name).clone(),
            self.plan.values(used.value),
        );
        let (mut ty, mut is_exact) = nearest_type(&values);
        if self.plan.is_notation(&used) {
            ty.insert_str(0, "NOTATION ");
        }
        let default = used.default.filter(|it| values.contains(it, &NoContext));
        let presence = match (default, values.constants()) {
            _ if used.is_required => "#REQUIRED".to_owned(),
            (Some(_), Some((datatype, [(value, _)]))) if has_one_spelling(datatype) => {
                (ty, is_exact) = ("CDATA".to_owned(), true);
                format!("#FIXED {}", literal(value.text()))
            }
            (Some(text), Some((_, [_]))) if self.plan.source.draft.is_verbatim => {
                is_exact = true;
                format!("#FIXED {}", literal(text))
            }
            (Some(text), _) if ty == "CDATA" => literal(text),
            (Some(text), _) => literal(&WhiteSpace::Collapse.normalize(text)),
            (None, _) => "#IMPLIED".to_owned(),
        };
        if !is_exact && self.reported.insert((used.name, used.value)) {
            self.plan
                .report(Loss::AttributeValue, &name.local, self.plan.span_of(&used));
        }
        if let Term::Labelled(Label::Definition(definition), _) = self.plan.terms()[used.value]
            && !presence.starts_with("#FIXED")
        {
            ty = self.reference(used.value, definition, |_| ty);
        }
        format!("{} {ty} {presence}", self.namespaces.attribute(&name))
    }
}

/// Whether each value has only one spelling.
fn has_one_spelling(datatype: &Datatype) -> bool {
    datatype.variety() == Variety::Atomic(Builtin::String)
        && datatype.facets().white_space == WhiteSpace::Preserve
}

/// An attribute type that has all these values, and whether it has no others.
fn nearest_type(values: &ValueSet) -> (String, bool) {
    let mut tokens = Tokens {
        words: IndexSet::new(),
        is_exact: true,
    };
    let builtin = match values.kind() {
        SetKind::Datatype(datatype) | SetKind::Constants(datatype, _) => datatype.nearest_builtin(),
        _ => Builtin::AnySimpleType,
    };
    let name = match builtin {
        Builtin::Id | Builtin::IdRef | Builtin::IdRefs | Builtin::Entity | Builtin::Entities => {
            builtin.name()
        }
        _ if values.is_any() => return ("CDATA".to_owned(), true),
        _ if tokens.add(values) => {
            return (
                format!("({})", Vec::from_iter(tokens.words).join(" | ")),
                tokens.is_exact,
            );
        }
        _ if is_within(values, false) => "NMTOKEN",
        _ if is_within(values, true) => "NMTOKENS",
        _ => "CDATA",
    };
    let is_plain = |it: &Datatype| {
        let own = it.facets();
        own.patterns.is_empty()
            && own.enumeration.is_none()
            && own.length.or(own.max_length).is_none()
            && own.min_length == Datatype::builtin(builtin).facets().min_length
    };
    let is_exact =
        name == builtin.name() && matches!(values.kind(), SetKind::Datatype(it) if is_plain(it));
    (name.to_owned(), is_exact)
}

/// The members of an enumerated type.
struct Tokens<'v> {
    words: IndexSet<&'v str>,
    is_exact: bool,
}

impl<'v> Tokens<'v> {
    /// Returns whether these values can be listed.
    fn add(&mut self, values: &'v ValueSet) -> bool {
        match values.kind() {
            SetKind::Union(members) => members.iter().all(|it| self.add(it)),
            SetKind::Datatype(datatype) => self.add_datatype(datatype),
            SetKind::Constants(datatype, constants) => self.add_constants(datatype, constants),
            _ => false,
        }
    }

    fn add_datatype(&mut self, datatype: &'v Datatype) -> bool {
        let facets = datatype.facets();
        match (datatype.variety(), &facets.enumeration) {
            (Variety::Atomic(Builtin::Boolean), _) => {
                self.words.extend(
                    ["true", "false", "1", "0"]
                        .into_iter()
                        .filter(|it| datatype.accepts(it, &NoContext)),
                );
                !self.words.is_empty()
            }
            (Variety::Union(members), _) => {
                self.is_exact &= facets.enumeration.is_none() && facets.patterns.is_empty();
                with_stack(|| members.iter().all(|it| self.add_datatype(it)))
            }
            (_, Some(enumeration)) => {
                self.is_exact &= enumeration
                    .values()
                    .iter()
                    .all(|it| datatype.accepts(it.0.text(), &NoContext));
                self.add_constants(datatype, enumeration.values())
            }
            _ => false,
        }
    }

    fn add_constants(
        &mut self,
        datatype: &Datatype,
        constants: &'v [(hedgerow_values::Value, Box<str>)],
    ) -> bool {
        let words = constants.iter().map(|it| it.0.text());
        // A DTD takes the spaces from around a token.
        self.is_exact &= datatype.facets().white_space > WhiteSpace::Replace;
        self.words.extend(words.clone());
        datatype.variety() == Variety::Atomic(Builtin::String)
            && words
                .into_iter()
                .all(|it| !it.is_empty() && it.chars().all(chars::is_name_char))
    }
}

/// Whether its form shows that each value is one name token or, if `is_list`, one or more.
fn is_within(values: &ValueSet, is_list: bool) -> bool {
    match values.kind() {
        SetKind::Datatype(datatype) | SetKind::Constants(datatype, _)
            if has_tokens(datatype, is_list) =>
        {
            true
        }
        SetKind::Union(members) => members.iter().all(|it| is_within(it, is_list)),
        SetKind::Except(base, _) => with_stack(|| is_within(base, is_list)),
        _ => Tokens {
            words: IndexSet::new(),
            is_exact: true,
        }
        .add(values),
    }
}

fn has_tokens(datatype: &Datatype, is_list: bool) -> bool {
    let mut line = std::iter::successors(Some(datatype.nearest_builtin()), |it| it.base());
    with_stack(|| match datatype.variety() {
        Variety::Atomic(_) => line.any(|it| {
            matches!(
                it,
                Builtin::Name
                    | Builtin::NmToken
                    | Builtin::Language
                    | Builtin::QName
                    | Builtin::Boolean
            )
        }),
        Variety::List(item) => {
            is_list && !datatype.accepts("", &NoContext) && has_tokens(item, false)
        }
        Variety::Union(members) => members.iter().all(|it| has_tokens(it, is_list)),
    })
}
