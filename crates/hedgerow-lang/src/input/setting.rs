//! What the input type says of an element before its content has been read.

use hedgerow_analysis::explorer::Explorer;
use hedgerow_grammar::{Grammar, Input, Parts, Term, TermId, TypeId, sorted};
use hedgerow_values::{Builtin, Datatype, SetKind, ValueSet, Variety};
use hedgerow_xml::{XSI_NAMESPACE, with_stack};
use rustc_hash::FxHashMap;

use super::whitespace::Whitespace;
use crate::heap::{Heap, NameId};
use crate::pattern::Matcher;

/// The types that an element may have, as far as the names before it and above it tell.
pub(super) struct Setting {
    /// What each allows inside it.
    pub(super) insides: Vec<TermId>,
    pub(super) whitespace: Whitespace,
    /// Whether one comes from XSD.
    is_xsd: bool,
    /// Whether its text is sure to be qualified names.
    pub(super) has_names: bool,
    /// Its content, if a child's name may leave the child's type open.
    pub(super) contested: Option<TermId>,
}

/// What becomes of an attribute.
#[derive(Clone, Copy)]
pub(super) enum Treatment {
    Kept,
    Dropped,
    Respelt,
    /// It is an `xsi:type`, which is kept only if the type has it.
    Chooses,
}

pub(super) struct Settings<'a> {
    pub(super) matcher: &'a mut Matcher,
    /// The types that have come from XSD, sorted.
    xsd_types: &'a [TypeId],
    /// The first is that of the document.
    pub(super) all: Vec<Setting>,
    places: FxHashMap<(Vec<TermId>, bool), usize>,
    children: FxHashMap<(usize, NameId), usize>,
    steps: FxHashMap<(TermId, NameId), (usize, TermId)>,
    treatments: FxHashMap<(usize, NameId), Treatment>,
}

impl<'a> Settings<'a> {
    pub(super) fn new(document: TermId, xsd_types: &'a [TypeId], matcher: &'a mut Matcher) -> Self {
        let mut settings = Self {
            matcher,
            xsd_types,
            all: Vec::new(),
            places: FxHashMap::default(),
            children: FxHashMap::default(),
            steps: FxHashMap::default(),
            treatments: FxHashMap::default(),
        };
        settings.setting(vec![document], false);
        settings
    }

    fn setting(&mut self, insides: Vec<TermId>, is_xsd: bool) -> usize {
        if let Some(&known) = self.places.get(&(insides.clone(), is_xsd)) {
            return known;
        }
        let explorer = &mut self.matcher.explorer;
        let has_text = insides
            .iter()
            .any(|&it| explorer.terms().has(it, Parts::TEXT));
        let leaves = insides
            .iter()
            .flat_map(|&it| explorer.leaves(it, Parts::VALUES));
        let has_names = are_names(leaves, explorer.grammar()) && !has_text;
        let whitespace = Whitespace::of(&insides, explorer);
        let contested = contested(&insides, explorer);
        self.places
            .insert((insides.clone(), is_xsd), self.all.len());
        self.all.push(Setting {
            insides,
            whitespace,
            is_xsd,
            has_names,
            contested,
        });
        self.all.len() - 1
    }

    /// The elements or the attributes of this name that some type of a setting has.
    pub(super) fn declarations(
        &mut self,
        setting: usize,
        name: NameId,
        parts: Parts,
        heap: &Heap,
    ) -> Vec<Term> {
        let symbol = self.matcher.symbol(name, heap);
        let (explorer, insides) = (&self.matcher.explorer, &self.all[setting].insides);
        let leaves = insides.iter().flat_map(|&it| explorer.leaves(it, parts));
        sorted(
            leaves
                .filter(|it| explorer.grammar().is_named(it, symbol))
                .cloned(),
        )
    }

    /// The setting of a child, by its name alone.
    pub(super) fn child(&mut self, parent: usize, name: NameId, heap: &Heap) -> usize {
        if let Some(&known) = self.children.get(&(parent, name)) {
            return known;
        }
        let leaves = self.declarations(parent, name, Parts::ELEMENTS, heap);
        let setting = self.setting_of(&leaves);
        *self.children.entry((parent, name)).or_insert(setting)
    }

    /// The setting of the next child in contested content, which moves on past it.
    pub(super) fn step(&mut self, rest: &mut TermId, name: NameId, heap: &Heap) -> usize {
        let key = (*rest, name);
        if !self.steps.contains_key(&key) {
            let input = Input::Child(self.matcher.symbol(name, heap), None);
            let leaves = self.matcher.explorer.takers(&[*rest], input);
            let step = (
                self.setting_of(&leaves),
                self.matcher.explorer.derivative(*rest, input),
            );
            self.steps.insert(key, step);
        }
        let setting;
        (setting, *rest) = self.steps[&key];
        setting
    }

    /// The setting of an element that is one of these.
    fn setting_of(&mut self, leaves: &[Term]) -> usize {
        let types = self.matcher.explorer.grammar().types_of(leaves);
        let is_xsd = types
            .iter()
            .any(|it| self.xsd_types.binary_search(it).is_ok());
        let insides = sorted(leaves.iter().map(|it| self.matcher.explorer.inside(it)));
        self.setting(insides, is_xsd)
    }

    pub(super) fn treatment(&mut self, setting: usize, name: NameId, heap: &Heap) -> Treatment {
        if let Some(&known) = self.treatments.get(&(setting, name)) {
            return known;
        }
        let leaves = self.declarations(setting, name, Parts::ATTRIBUTES, heap);
        let is_xsi = self.all[setting].is_xsd && *heap[name].namespace == *XSI_NAMESPACE;
        let treatment = match &*heap[name].local {
            "type" if is_xsi => Treatment::Chooses,
            "schemaLocation" | "noNamespaceSchemaLocation" if is_xsi => Treatment::Dropped,
            _ if are_names(&leaves, self.matcher.explorer.grammar()) => Treatment::Respelt,
            _ => Treatment::Kept,
        };
        *self.treatments.entry((setting, name)).or_insert(treatment)
    }
}

/// All the content that some types allow, unless a child's name alone tells what is inside it.
fn contested(insides: &[TermId], explorer: &mut Explorer) -> Option<TermId> {
    let leaves = insides
        .iter()
        .flat_map(|&it| explorer.leaves(it, Parts::ELEMENTS));
    let leaves = Vec::from_iter(leaves.cloned());
    let children = sorted(leaves.iter().map(|leaf| {
        let name = explorer
            .grammar()
            .declaration(leaf)
            .and_then(|it| it.0.single);
        (name, explorer.inside(leaf))
    }));
    // A wildcard has no single name, and is sorted first.
    if !(children.windows(2)).any(|pair| pair[0].0.is_none() || pair[0].0 == pair[1].0) {
        return None;
    }
    let forms = insides.iter().flat_map(|&it| explorer.forms(it).to_vec());
    let contents = Vec::from_iter(forms.map(|it| it.content));
    Some(explorer.terms_mut().choice(&contents))
}

/// Whether there are some leaves, and all their values are qualified names or lists of them.
fn are_names<'a>(leaves: impl IntoIterator<Item = &'a Term>, grammar: &Grammar) -> bool {
    let mut sets = leaves
        .into_iter()
        .filter_map(|it| grammar.values_of(it))
        .peekable();
    sets.peek().is_some() && sets.all(|it| has_only_names(&grammar[it]))
}

fn has_only_names(set: &ValueSet) -> bool {
    fn is_name(datatype: &Datatype) -> bool {
        match datatype.variety() {
            Variety::List(item) => is_name(item),
            _ => datatype.nearest_builtin() == Builtin::QName,
        }
    }
    with_stack(|| match set.kind() {
        SetKind::Datatype(datatype) | SetKind::Constants(datatype, _) => is_name(datatype),
        SetKind::Union(members) => members.iter().all(has_only_names),
        SetKind::Except(base, _) => has_only_names(base),
        _ => false,
    })
}
