//! Writes simple types.

use foldhash::HashMap;
use hedgerow_grammar::draft::{Component, DefinitionId, Draft, Pattern};
use hedgerow_values::{Builtin, Datatype, SetKind, ValueSet, Variety};
use hedgerow_xml::with_stack;

use super::datatype::nearest_datatype;
use super::facets::steps;
use super::scribe::Scribe;
use super::tag::Tag;

pub(super) enum Simple {
    Named(String),
    /// An `xs:simpleType`.
    Anonymous(Tag),
}

impl Simple {
    fn of(derivation: Tag) -> Self {
        Self::Anonymous(Tag::new("simpleType").holding([derivation]))
    }

    fn builtin(builtin: Builtin) -> Self {
        // A draft has no notations to declare, and their names are qualified names.
        let builtin = if builtin == Builtin::Notation {
            Builtin::QName
        } else {
            builtin
        };
        Self::Named(format!("xs:{}", builtin.name()))
    }

    /// The tag with this type: as its attribute `key`, or as its child.
    pub(super) fn attach(self, tag: Tag, key: &'static str) -> Tag {
        match self {
            Self::Named(name) => tag.with(key, name),
            Self::Anonymous(own) => tag.holding([own]),
        }
    }

    pub(super) fn into_definition(self) -> Tag {
        match self {
            Self::Named(name) => {
                Tag::new("simpleType").holding([Tag::new("restriction").with("base", name)])
            }
            Self::Anonymous(tag) => tag,
        }
    }

    fn restricted(self, facets: Vec<Tag>) -> Self {
        Self::of(self.attach(Tag::new("restriction"), "base").holding(facets))
    }

    fn union(members: Vec<Self>) -> Self {
        let (mut names, mut tag) = (Vec::new(), Tag::new("union"));
        for member in members {
            match member {
                Self::Named(name) => names.push(name),
                Self::Anonymous(own) => tag.children.push(own),
            }
        }
        Self::of(tag.with_some("memberTypes", (!names.is_empty()).then(|| names.join(" "))))
    }
}

/// Whether a pattern is that of a simple type.
pub(super) fn is_value(mut pattern: &Pattern, draft: &Draft) -> bool {
    loop {
        pattern = match pattern {
            Pattern::Text | Pattern::Value(_) => return true,
            &Pattern::Reference(id) => {
                return matches!(draft[id].component, Some(Component::SimpleType));
            }
            Pattern::Documented(_, body) => body,
            Pattern::Choice(members) if !members.is_empty() => &members[0],
            _ => return false,
        };
    }
}

pub(super) fn by_datatype(draft: &Draft) -> HashMap<&Datatype, DefinitionId> {
    let mut types = HashMap::default();
    for (index, definition) in draft.definitions.iter().enumerate().rev() {
        if let (Some(Component::SimpleType), Pattern::Value(values)) =
            (&definition.component, &definition.pattern)
            && let SetKind::Datatype(datatype) = values.kind()
            && *datatype != Datatype::builtin(datatype.nearest_builtin())
        {
            types.insert(datatype, DefinitionId(index));
        }
    }
    types
}

/// The constants that a pattern is, if it is some.
fn constants(pattern: &Pattern) -> Option<(&ValueSet, &Datatype, &[String])> {
    let (pattern, documentation) = match pattern {
        Pattern::Documented(remarks, body) => (&**body, &remarks.documentation[..]),
        _ => (pattern, &[][..]),
    };
    match pattern {
        Pattern::Value(values) => Some((values, values.constants()?.0, documentation)),
        _ => None,
    }
}

impl<'a> Scribe<'a> {
    /// `base` is a type that it must be derived from.
    pub(super) fn simple_type(
        &mut self,
        pattern: &'a Pattern,
        base: Option<DefinitionId>,
    ) -> Simple {
        with_stack(|| match pattern {
            &Pattern::Reference(id) => Simple::Named(self.reference(id)),
            Pattern::Choice(members) => self.choice(members),
            _ if constants(pattern).is_some() => self.choice(std::slice::from_ref(pattern)),
            Pattern::Documented(remarks, body) => match self.simple_type(body, base) {
                Simple::Anonymous(tag) => Simple::Anonymous(tag.documented(&remarks.documentation)),
                named => named,
            },
            Pattern::Value(values) => {
                let datatype = nearest_datatype(values).0;
                let inherited = base.and_then(|it| self.datatype_of(&self.draft[it].pattern));
                match base.zip(inherited).filter(|it| restricts(&datatype, &it.1)) {
                    Some((base, inherited)) => {
                        let base = Simple::Named(self.reference(base));
                        self.restriction(&datatype, base, &inherited)
                    }
                    None => self.datatype(&datatype),
                }
            }
            _ => Simple::builtin(Builtin::AnySimpleType),
        })
    }

    /// The children of the restriction that narrows simple content to `value`.
    pub(super) fn narrowing(
        &mut self,
        value: &'a Pattern,
        inherited: Option<&'a Pattern>,
    ) -> Vec<Tag> {
        let (own, theirs) = (
            self.datatype_of(value),
            inherited.and_then(|it| self.datatype_of(it)),
        );
        if let Some((own, theirs)) = own
            .zip(theirs)
            .filter(|(own, theirs)| restricts(own, theirs))
        {
            let mut steps = steps(&own, &theirs, self);
            if steps.len() <= 1 {
                return steps.pop().unwrap_or_default();
            }
        }
        let base = inherited.and_then(|it| match *it {
            Pattern::Reference(id) => Some(id),
            _ => None,
        });
        vec![self.simple_type(value, base).into_definition()]
    }

    fn datatype_of(&self, pattern: &Pattern) -> Option<Datatype> {
        self.values_of(pattern).map(|it| nearest_datatype(&it).0)
    }

    fn values_of(&self, pattern: &Pattern) -> Option<ValueSet> {
        let (mut pending, mut seen, mut members) =
            (vec![pattern], foldhash::HashSet::default(), Vec::new());
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pattern::Value(values) => members.push(values.clone()),
                Pattern::Documented(_, body) => pending.push(body),
                Pattern::Choice(members) => pending.extend(members.iter().rev()),
                &Pattern::Reference(id) => {
                    pending.extend(seen.insert(id).then_some(&self.draft[id].pattern))
                }
                _ => return None,
            }
        }
        Some(ValueSet::union(members))
    }

    /// A union, in which the constants of each datatype are one enumeration.
    fn choice(&mut self, members: &'a [Pattern]) -> Simple {
        let (mut types, mut enumerations) = (Vec::new(), indexmap::IndexMap::<_, Vec<_>>::new());
        for member in members {
            match constants(member) {
                Some((values, datatype, _)) if datatype.nearest_builtin() == Builtin::Boolean => {
                    types.push(self.datatype(&nearest_datatype(values).0));
                }
                Some((values, datatype, documentation)) => {
                    for (value, _) in values.constants().into_iter().flat_map(|it| it.1) {
                        let facet = self.enumeration(value).documented(documentation);
                        enumerations.entry(datatype).or_default().push(facet);
                    }
                }
                None => types.push(self.simple_type(member, None)),
            }
        }
        for (datatype, facets) in enumerations {
            types.push(self.part(datatype).restricted(facets));
        }
        match types.len() {
            1 => types.remove(0),
            _ => Simple::union(types),
        }
    }

    /// A datatype that another is made from, by name if it has one.
    fn part(&mut self, datatype: &Datatype) -> Simple {
        match self.simple_types.get(datatype) {
            Some(&id) => Simple::Named(self.reference(id)),
            None if datatype.nearest_builtin() == Builtin::AnySimpleType
                && datatype.is_any()
                && matches!(datatype.variety(), Variety::Atomic(_)) =>
            {
                Simple::builtin(Builtin::String)
            }
            None => with_stack(|| self.datatype(datatype)),
        }
    }

    fn datatype(&mut self, datatype: &Datatype) -> Simple {
        let builtin = datatype.nearest_builtin();
        let (base, inherited) = match (builtin, datatype.variety()) {
            (Builtin::AnySimpleType, Variety::List(item)) => {
                let list = self.part(item).attach(Tag::new("list"), "itemType");
                (
                    Simple::of(list),
                    Datatype::list(item).unwrap_or_else(|_| datatype.clone()),
                )
            }
            (_, Variety::Union(members)) => {
                let union = Simple::union(members.iter().map(|it| self.part(it)).collect());
                (union, Datatype::union(members.to_vec()))
            }
            _ => (Simple::builtin(builtin), Datatype::builtin(builtin)),
        };
        self.restriction(datatype, base, &inherited)
    }

    fn restriction(&mut self, datatype: &Datatype, base: Simple, inherited: &Datatype) -> Simple {
        steps(datatype, inherited, self)
            .into_iter()
            .fold(base, Simple::restricted)
    }
}

/// Whether facets alone lead from `base` to `datatype`, given that it is derived from that.
fn restricts(datatype: &Datatype, base: &Datatype) -> bool {
    match (datatype.variety(), base.variety()) {
        (Variety::Union(_), Variety::Union(_)) => true,
        (own, theirs) => own == theirs && datatype.nearest_builtin() == base.nearest_builtin(),
    }
}
