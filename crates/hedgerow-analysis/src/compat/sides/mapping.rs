//! Gives the rival's names the namespaces that they have in the subject.

use hedgerow_grammar::{ExpandedName, NameSet, Renaming, sorted};
use hedgerow_values::compare::Sample;
use hedgerow_values::{Datatype, SetKind, Value, ValueSet, Variety};
use hedgerow_xml::phrase::quoted_path;
use hedgerow_xml::{Code, Diagnostic, Result, Severity, with_stack};

use super::vocabulary::Vocabulary;
use crate::witness::split;

/// Namespaces of the subject, each taken for one of the rival's.
pub(super) struct Mapping<'a> {
    pairs: Vec<(&'a str, &'a str)>,
    subject: &'a Vocabulary<'a>,
}

impl<'a> Mapping<'a> {
    /// Fails if a namespace is taken for two.
    pub(super) fn new(pairs: &'a [(String, String)], subject: &'a Vocabulary<'a>) -> Result<Self> {
        let mut pairs = sorted(pairs.iter().map(|(from, to)| (&**from, &**to)));
        if let Some([(from, first), (_, second)]) = pairs.windows(2).find(|it| it[0].0 == it[1].0) {
            let [from, first, second] = [from, first, second].map(|it| describe(it));
            let message = format!("{from} cannot be taken for both {first} and {second}");
            return Err(Diagnostic::error(Code::NoSchema, message).into());
        }
        pairs.retain(|(from, to)| from != to);
        Ok(Self { pairs, subject })
    }

    /// A warning for each namespace that its schema does not have, which is likely a slip.
    pub(super) fn idle_pairs(&self, rival: &Vocabulary<'_>) -> Vec<Diagnostic> {
        let ends = self.pairs.iter().flat_map(|&(from, to)| {
            [
                (from, self.subject.mentions(from)),
                (to, rival.mentions(to)),
            ]
        });
        let warn = |(namespace, _)| {
            let message = format!(
                "{} is mapped, but its schema has no names there",
                describe(namespace)
            );
            Diagnostic::error(Code::NoSchema, message).with_severity(Severity::Warning)
        };
        ends.filter(|(_, is_known)| !is_known).map(warn).collect()
    }

    /// The subject's names for a set of the rival's.
    fn apply(&self, names: &NameSet, is_attribute: bool) -> NameSet {
        // An attribute without a prefix is in no namespace, wherever its element goes.
        let pairs = || {
            self.pairs
                .iter()
                .filter(|it| !is_attribute || !(it.0.is_empty() || it.1.is_empty()))
        };
        if pairs().next().is_none() {
            return names.clone();
        }
        let has_gone = |namespace: &str| pairs().any(|it| it.0 == namespace);
        let is_new = |namespace: &str| {
            pairs().any(|it| it.1 == namespace) && !self.subject.mentions(namespace)
        };
        // Local elements stay in no namespace.
        let stays =
            |namespace: &str| namespace.is_empty() || !(has_gone(namespace) || is_new(namespace));
        let ours = |name: &ExpandedName| {
            let mut homes: Vec<_> = pairs()
                .filter(|it| *it.1 == *name.namespace)
                .map(|it| it.0)
                .collect();
            homes.extend(stays(&name.namespace).then_some(&*name.namespace));
            if homes.iter().any(|it| self.subject.has(it, &name.local)) {
                homes.retain(|it| self.subject.has(it, &name.local));
            } else {
                homes.truncate(1);
            }
            let names = homes
                .into_iter()
                .map(|it| ExpandedName::new(it, name.local.clone()));
            names.collect::<Vec<_>>()
        };
        let covers = |namespace: &str| {
            let partner = pairs().find(|it| it.0 == namespace);
            match (partner, stays(namespace)) {
                (Some(it), stays) => names.covers(it.1) || (stays && names.covers(namespace)),
                (None, true) => names.covers(namespace),
                // To the subject, the new namespace is as foreign as any.
                (None, false) => names.covers_others(),
            }
        };
        let (added, removed): (Vec<_>, Vec<_>) =
            names.names().iter().partition(|it| names.contains(it));
        let [added, removed] =
            [added, removed].map(|it| it.into_iter().flat_map(ours).collect::<NameSet>());
        if names.is_finite() {
            return added;
        }
        let mut whole = if names.covers_others() {
            NameSet::any()
        } else {
            NameSet::default()
        };
        let mentioned = names.namespaces().iter().map(|it| &**it);
        for namespace in mentioned.chain(pairs().flat_map(|it| [it.0, it.1])) {
            let combine = if covers(namespace) {
                NameSet::union
            } else {
                NameSet::difference
            };
            whole = combine(&whole, &NameSet::namespace(namespace));
        }
        whole.difference(&removed).union(&added)
    }

    /// The subject's form of a set, if it lists QNames that have moved.
    fn moved_values(&self, set: &ValueSet) -> Option<ValueSet> {
        match set.kind() {
            SetKind::Constants(datatype, constants) => self.moved_constants(datatype, constants),
            SetKind::Union(members) => self.moved_members(members.iter().cloned()),
            SetKind::Datatype(datatype) => match (datatype.variety(), datatype.facets()) {
                (Variety::Atomic(primitive), facets) if facets.patterns.is_empty() => {
                    let constants = facets.enumeration.as_ref()?.values();
                    self.moved_constants(&Datatype::builtin(primitive), constants)
                }
                (Variety::Union(members), facets)
                    if facets.patterns.is_empty() && facets.enumeration.is_none() =>
                {
                    self.moved_members(members.iter().cloned().map(ValueSet::of))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn moved_members(&self, members: impl Iterator<Item = ValueSet>) -> Option<ValueSet> {
        let members: Vec<_> = members
            .map(|it| (with_stack(|| self.moved_values(&it)), it))
            .collect();
        let has_moved = members.iter().any(|(moved, _)| moved.is_some());
        has_moved
            .then(|| ValueSet::union(members.into_iter().map(|(moved, it)| moved.unwrap_or(it))))
    }

    fn moved_constants(
        &self,
        datatype: &Datatype,
        constants: &[(Value, Box<str>)],
    ) -> Option<ValueSet> {
        let mut members = Vec::new();
        let mut has_moved = false;
        for (value, _) in constants {
            let (namespace, local) = value.expanded_name()?;
            let theirs = NameSet::from(ExpandedName::new(namespace, local));
            let ours = self.apply(&theirs, false);
            has_moved |= ours != theirs;
            for name in ours.names() {
                let prefix = if name.namespace.is_empty() {
                    ""
                } else {
                    split(value.text()).0
                };
                let text = if prefix.is_empty() {
                    local
                } else {
                    value.text()
                };
                let context = Sample {
                    bindings: vec![(prefix.to_owned(), name.namespace.to_string())],
                    ..Sample::default()
                };
                members.push(ValueSet::constant(datatype.clone(), text, &context).ok()?);
            }
        }
        has_moved.then(|| ValueSet::union(members))
    }
}

impl Renaming for Mapping<'_> {
    fn element(&self, names: &NameSet) -> NameSet {
        self.apply(names, false)
    }

    fn attribute(&self, names: &NameSet) -> Option<NameSet> {
        Some(self.apply(names, true))
    }

    fn values(&self, values: &ValueSet) -> ValueSet {
        let moved = (!self.pairs.is_empty()).then(|| self.moved_values(values));
        moved.flatten().unwrap_or_else(|| values.clone())
    }
}

fn describe(namespace: &str) -> String {
    match namespace {
        "" => "the empty namespace".to_owned(),
        _ => quoted_path(namespace),
    }
}
