//! Puts two schemas side by side under one alphabet, and writes and confirms their witnesses.
//!
//! The *subject* is the schema whose documents are asked about, and the *rival* the one that may
//! reject them. All names are the subject's.

mod confirm;
mod mapping;
#[cfg(test)]
pub(super) mod tests;
mod vocabulary;

use std::sync::Arc;

use hedgerow_grammar::{Builder, Dialect, ExpandedName, Grammar, Imported, Renaming, Symbol};
use hedgerow_xml::{Diagnostic, Limits, Result};

pub(crate) use self::confirm::Doubt;
use self::mapping::Mapping;
use self::vocabulary::Vocabulary;
use crate::witness::{DtdNames, Judge, Prefixes, Style};

/// Two schemas in one grammar.
pub(crate) struct Sides {
    /// The subject's types and then the rival's. Its roots are the subject's.
    pub(crate) joint: Arc<Grammar>,
    pub(crate) subject: Imported,
    pub(crate) rival: Imported,
    /// The name that the root must have.
    pub(crate) root: Option<Symbol>,
    /// The namespaces that were found to have moved: the subject's, and the rival's.
    pub(crate) moved: Vec<(String, String)>,
    /// What was assumed.
    pub(crate) notes: Vec<Diagnostic>,
    pub(crate) subject_checks_ids: bool,
    pub(crate) rival_checks_ids: bool,
    style: Style,
    subject_judge: Judge,
    /// The rival as it is written, but for the namespaces that the user has mapped.
    rival_judge: Judge,
    /// The rival as it is in `joint`, if that is another.
    mapped_judge: Option<Judge>,
}

impl Sides {
    /// Each of `namespaces` is one of the subject's, and the rival's that it is to be taken for.
    /// One that is paired with itself is never found to have moved.
    pub(crate) fn new(
        subject: &Arc<Grammar>,
        rival: &Arc<Grammar>,
        root: Option<&str>,
        namespaces: &[(String, String)],
        limits: &Limits,
    ) -> Result<Self> {
        let mut sides = Side::pair(subject, rival);
        let is_mapped = namespaces.iter().any(|(from, to)| from != to);
        let is_literal = !is_mapped && sides.iter().all(|side| side.dtd.is_some());
        let mut notes = Vec::new();
        if !is_literal {
            for side in &mut sides {
                notes.extend(side.read_with_namespaces()?);
            }
        }
        let [subject, rival] = sides;
        let root = root
            .map(|name| subject.root_beside(&rival, name))
            .transpose()?;

        let ours = Vocabulary::new(&subject.view, root.as_ref());
        let theirs = Vocabulary::new(&rival.view, None);
        let given = Mapping::new(namespaces, &ours)?;
        notes.extend(given.idle_pairs(&theirs));
        let moved = ours.moves_to(&theirs, namespaces);
        let pairs = [namespaces, &moved].concat();
        let mapping = Mapping::new(&pairs, &ours)?;

        let mut builder = Builder::new(subject.view.dialect());
        let subject_part = builder.import(&subject.view, &());
        let rival_part = builder.import(&rival.view, &mapping);
        let joint = Arc::new(builder.finish(subject_part.start));

        let judge = |grammar, root: Option<&ExpandedName>| Judge::new(grammar, root, limits);
        let as_written = |side: &Side<'_>| {
            let root = root.as_ref().map(|name| side.written(name));
            judge(Arc::clone(side.grammar), root.as_ref())
        };
        let as_mapped = |mapping| judge(renamed(&rival.view, mapping), root.as_ref());
        let is_changed = !moved.is_empty() || !Arc::ptr_eq(&rival.view, rival.grammar);
        let borrowed = rival.view.prefixes.iter().map(|(prefix, namespace)| {
            let pair = pairs.iter().find(|it| it.1 == *namespace);
            (prefix.clone(), pair.map_or(namespace, |it| &it.0).clone())
        });
        let prefixes = [subject.view.prefixes.clone(), borrowed.collect()].concat();
        Ok(Self {
            subject: subject_part,
            rival: rival_part,
            root: root.as_ref().map(|name| joint.alphabet.symbol_of(name)),
            notes,
            subject_checks_ids: subject.grammar.checks_ids,
            rival_checks_ids: rival.grammar.checks_ids,
            subject_judge: as_written(&subject),
            rival_judge: if is_mapped {
                as_mapped(&given)
            } else {
                as_written(&rival)
            },
            mapped_judge: is_changed.then(|| as_mapped(&mapping)),
            style: Style {
                prefixes: Prefixes::new(&prefixes, &joint, &ours.home()),
                home: ours.home(),
                subject: subject.dtd,
                rival: rival.dtd,
                is_literal,
            },
            moved,
            joint,
        })
    }

    /// A name as messages and paths show it: local, or with the prefix that witnesses use.
    pub(crate) fn spell(&self, name: &ExpandedName, is_attribute: bool) -> String {
        self.style.spell(name, is_attribute)
    }
}

/// Two schemas with their names expanded, and none of them mapped.
pub(crate) struct Namespaced {
    pub(crate) grammars: [Arc<Grammar>; 2],
    /// The name that the root must have, which either of them declares.
    pub(crate) root: Option<ExpandedName>,
    pub(crate) notes: Vec<Diagnostic>,
}

impl Namespaced {
    pub(crate) fn new([left, right]: [&Arc<Grammar>; 2], root: Option<&str>) -> Result<Self> {
        let mut sides = Side::pair(left, right);
        let mut notes = Vec::new();
        for side in &mut sides {
            notes.extend(side.read_with_namespaces()?);
        }
        notes.dedup_by(|one, other| one.message == other.message);
        let find = |name| {
            sides[0]
                .root(name)
                .or_else(|error| sides[1].root(name).map_err(|_| error))
        };
        Ok(Self {
            root: root.map(find).transpose()?,
            grammars: sides.map(|side| side.view),
            notes,
        })
    }
}

/// One schema with its names expanded, and the means to write and to judge its documents.
pub(crate) struct Expanded {
    pub(crate) view: Arc<Grammar>,
    /// The name that the root must have.
    pub(crate) root: Option<ExpandedName>,
    /// What was assumed.
    pub(crate) note: Option<Diagnostic>,
    pub(crate) style: Style,
    pub(crate) judge: Judge,
}

impl Expanded {
    /// Documents get the `wished` prefixes, where the schema has none of its own.
    pub(crate) fn new(
        grammar: &Arc<Grammar>,
        root: Option<&str>,
        wished: &[(String, String)],
        limits: &Limits,
    ) -> Result<Self> {
        let mut side = Side::new(grammar, wished);
        let note = side.read_with_namespaces()?;
        let root = root.map(|name| side.root(name)).transpose()?;
        let home = Vocabulary::new(&side.view, root.as_ref()).home();
        let prefixes = [&side.view.prefixes, wished, &grammar.other_prefixes].concat();
        let written = root.as_ref().map(|name| side.written(name));
        Ok(Self {
            judge: Judge::new(Arc::clone(grammar), written.as_ref(), limits),
            style: Style {
                prefixes: Prefixes::new(&prefixes, &side.view, &home),
                home,
                subject: side.dtd,
                rival: None,
                is_literal: false,
            },
            view: side.view,
            root,
            note,
        })
    }
}

/// One of the two schemas.
struct Side<'a> {
    grammar: &'a Arc<Grammar>,
    /// The grammar as it is compared.
    view: Arc<Grammar>,
    dtd: Option<DtdNames>,
}

impl<'a> Side<'a> {
    fn pair(left: &'a Arc<Grammar>, right: &'a Arc<Grammar>) -> [Self; 2] {
        [
            Self::new(left, &right.prefixes),
            Self::new(right, &left.prefixes),
        ]
    }

    /// A prefix that a DTD lets documents bind as they like is looked up in `borrowed`.
    fn new(grammar: &'a Arc<Grammar>, borrowed: &[(String, String)]) -> Self {
        let is_dtd = grammar.dialect() == Dialect::Dtd;
        Self {
            grammar,
            view: Arc::clone(grammar),
            dtd: is_dtd.then(|| DtdNames::new(grammar, borrowed)),
        }
    }

    /// Expands the names of a DTD, and says what that assumes.
    fn read_with_namespaces(&mut self) -> Result<Option<Diagnostic>> {
        let Some(dtd) = &self.dtd else {
            return Ok(None);
        };
        let note = dtd.assumptions(self.grammar)?;
        let mut builder = Builder::new(Dialect::Namespaces);
        let start = builder.import(self.grammar, dtd).start;
        let mut view = builder.finish(start).with_prefixes(dtd.prefixes());
        let mut roots = view.terms.alternatives(&start).to_vec();
        roots.retain(|&root| {
            view.listed_names([&view.terms[root]])
                .all(|it| dtd.can_be_root(it))
        });
        view.start = view.terms.choice(&roots);
        self.view = Arc::new(view);
        Ok(note)
    }

    /// The DTD's names, if those of the view differ from them.
    fn expansion(&self) -> Option<&DtdNames> {
        self.dtd
            .as_ref()
            .filter(|_| self.view.dialect() == Dialect::Namespaces)
    }

    /// The grammar's name for an element of the view.
    fn written(&self, name: &ExpandedName) -> ExpandedName {
        let qualified = self.expansion().and_then(|dtd| dtd.qualified(name, false));
        qualified.map_or_else(|| name.clone(), |it| ExpandedName::new("", it))
    }

    /// As [`Self::root`], but the name may have the namespace that the element has in `other`.
    fn root_beside(&self, other: &Self, name: &str) -> Result<ExpandedName> {
        self.root(name).or_else(|error| {
            let moved = other.root(name).and_then(|it| self.root(&it.local));
            moved.map_err(|_| error)
        })
    }

    /// The element of the view that a user means.
    fn root(&self, name: &str) -> Result<ExpandedName> {
        let meant = match &self.dtd {
            Some(dtd) => dtd.meant(name).map(str::to_owned),
            None => name.split_once(':').and_then(|(prefix, local)| {
                let (_, namespace) = self.grammar.prefixes.iter().find(|it| it.0 == prefix)?;
                Some(format!("{{{namespace}}}{local}"))
            }),
        };
        let symbol = self.grammar.root(meant.as_deref().unwrap_or(name))?.0;
        let found = self.grammar.alphabet.name(symbol).cloned();
        let found = found.unwrap_or_else(|| ExpandedName::new("", name));
        Ok(match self.expansion() {
            Some(dtd) => dtd.expanded(&found.local),
            None => found,
        })
    }
}

fn renamed(grammar: &Grammar, renaming: &impl Renaming) -> Arc<Grammar> {
    let mut builder = Builder::new(grammar.dialect());
    let start = builder.import(grammar, renaming).start;
    Arc::new(builder.finish(start))
}
