//! A grammar made ready for questions about its documents: without its dead ends, and with the size
//! of the smallest match of every term.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;
use std::sync::Arc;

use hedgerow_grammar::{
    ExpandedName, Grammar, Imported, Letter, Names, Parts, Rewriter, Symbol, Term, TermId, TypeId,
    ValuesId, sorted,
};
use hedgerow_values::compare::Comparer;
use hedgerow_values::{Builtin, SetKind, ValueSet};
use hedgerow_xml::{Limits, XSI_NAMESPACE};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::footprint::Footprint;

/// The size of what has no match.
const IMPOSSIBLE: u64 = u64::MAX;

/// The greatest size of what has one.
const HUGE: u64 = IMPOSSIBLE - 1;

/// The size of an `xsi:type`. A document is easier to read without one.
pub(crate) const VARIANT_SIZE: u64 = 4;

/// The namespace that stands for all those that no schema mentions.
pub(crate) const FOREIGN: &str = "urn:example:other";

/// The namespace of the types that XSD has built in.
pub(crate) const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";

/// What few documents have, though their schema allows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Technicality {
    /// An `xsi:type` on an element whose type is not abstract.
    XsiType,
    /// An attribute in the `xsi` namespace, other than the `xsi:nil` of a nillable element.
    XsiAttribute,
    /// An element that a lax wildcard lets pass because it is not declared.
    LaxWildcard,
    /// A value with whitespace that collapsing would remove.
    Whitespace,
}

/// A grammar, seen without the documents that need certain technicalities.
///
/// Every term that it gives out, and every derivative of one, is `NOTHING` or has a match.
pub(crate) struct Model {
    pub(crate) grammar: Arc<Grammar>,
    pub(crate) rewriter: Rewriter,
    pub(crate) comparer: Comparer,
    ignored: Vec<Technicality>,
    /// The strings that content may be if it is to count as none.
    pub(crate) no_text: ValueSet,
    /// Leaves that are taken to have no match.
    barred: FxHashSet<TermId>,
    /// What some leaves add to their own size.
    bulk: FxHashMap<TermId, u64>,
    /// By type.
    contents: Vec<TermId>,
    /// By type, the size of its smallest attributes and content, as itself or as a variant.
    type_sizes: Vec<u64>,
    /// By term, as far as they have been asked for.
    sizes: Vec<u64>,
    pub(crate) footprints: FxHashMap<TermId, Rc<Footprint>>,
}

impl Model {
    /// Only the types below `subjects` are given a content. Any others are only compared with.
    pub(crate) fn new(
        grammar: Arc<Grammar>,
        subjects: usize,
        ignored: &[Technicality],
        steps: u64,
    ) -> Self {
        let mut model = Self {
            rewriter: Rewriter::new(&grammar),
            comparer: Comparer::new(steps),
            ignored: ignored.to_vec(),
            no_text: ValueSet::blank(),
            barred: FxHashSet::default(),
            bulk: FxHashMap::default(),
            contents: Vec::new(),
            type_sizes: vec![IMPOSSIBLE; subjects],
            sizes: Vec::new(),
            footprints: FxHashMap::default(),
            grammar,
        };
        model.bar(FxHashSet::default());
        model
    }

    /// All the types of a grammar as a program sees them: whitespace that stands alone is text.
    pub(crate) fn of_values(grammar: Arc<Grammar>, limits: &Limits) -> Self {
        let types = grammar.types.len();
        Self {
            no_text: ValueSet::empty_string(),
            ..Self::new(grammar, types, &[], limits.search_steps / 4)
        }
    }

    /// From now on, takes these leaves of the grammar to be larger by so much.
    pub(crate) fn weigh(&mut self, bulk: FxHashMap<TermId, u64>) {
        if bulk != self.bulk {
            self.bulk = bulk;
            self.bar(self.barred.clone());
        }
    }

    /// From now on, sees the grammar without these of its leaves, and with all the others.
    pub(crate) fn bar(&mut self, leaves: FxHashSet<TermId>) {
        let subjects = &self.grammar.types[..self.type_sizes.len()];
        self.barred = leaves;
        self.contents = subjects.iter().map(|ty| ty.content).collect();
        self.type_sizes.fill(IMPOSSIBLE);
        self.sizes = vec![IMPOSSIBLE; self.grammar.terms.len()];
        self.measure();
        let mut contents = std::mem::take(&mut self.contents);
        self.trim(&mut contents);
        self.contents = contents;
    }

    pub(crate) fn ignores(&self, technicality: Technicality) -> bool {
        self.ignored.contains(&technicality)
    }

    /// The attributes and content of a type, when there is no `xsi:type`.
    pub(crate) fn content(&self, ty: TypeId) -> TermId {
        self.contents[ty.index()]
    }

    /// The types that `xsi:type` can choose in place of this one.
    pub(crate) fn variants(&self, ty: TypeId) -> impl Iterator<Item = (Symbol, TypeId)> {
        let is_allowed = !(self.ignores(Technicality::XsiType) && self.has_own_content(ty));
        let variants = self.grammar.variants_of(ty).iter().copied();
        variants.filter(move |&(_, variant)| is_allowed && self.content(variant) != TermId::NOTHING)
    }

    /// Whether an element of this type can do without an `xsi:type`.
    pub(crate) fn has_own_content(&self, ty: TypeId) -> bool {
        self.grammar[ty].content != TermId::NOTHING
    }

    /// The declared roots or, if none of them has the name that is asked for, the elements that do.
    pub(crate) fn declared_roots(&mut self, name: Option<Symbol>) -> Vec<TermId> {
        let leaves = self.grammar.declared_roots(name);
        match name {
            Some(name) if leaves.is_empty() => {
                let elements = self.grammar.elements_named(name).map(Term::Element);
                elements.map(|it| self.rewriter.terms.intern(it)).collect()
            }
            _ => leaves,
        }
    }

    /// One side's roots or, if none of them has the name that is asked for, its elements that do.
    pub(crate) fn roots(&mut self, side: &Imported, root: Option<Symbol>) -> TermId {
        let Some(root) = root else { return side.start };
        let (grammar, terms): (&Grammar, _) = (&self.grammar, &mut self.rewriter.terms);
        let is_named = |&id: &TermId| {
            grammar.is_named(&terms[id], root) && !grammar.is_strict_wildcard(&terms[id])
        };
        let mut named: Vec<_> = terms
            .alternatives(&side.start)
            .iter()
            .copied()
            .filter(is_named)
            .collect();
        if named.is_empty() {
            let own = grammar
                .elements_named(root)
                .filter(|&id| side.types.contains(&grammar[id].ty.index()));
            named.extend(own.map(|id| terms.intern(Term::Element(id))));
        }
        terms.choice(&named)
    }

    /// The names of the variants that a schema's author means documents to use: all those of an abstract
    /// type, and those derived from a type that is not built in.
    pub(crate) fn intended_variants(&self, ty: TypeId) -> impl Iterator<Item = Symbol> {
        let own = self.grammar[ty].name();
        let is_derivable = own.is_some_and(|name| *name.namespace != *XSD_NAMESPACE);
        let is_intended = move |&&(name, variant): &&(Symbol, TypeId)| {
            let is_other = is_derivable && self.grammar.alphabet.name(name) != own;
            (is_other || !self.has_own_content(ty)) && self.content(variant) != TermId::NOTHING
        };
        let variants = self.grammar.variants_of(ty).iter();
        variants.filter(is_intended).map(|&(name, _)| name)
    }

    /// The technicality that using this declaration is, whatever name it is used with.
    pub(crate) fn technicality(&self, leaf: &Term) -> Option<Technicality> {
        let grammar = &*self.grammar;
        match *leaf {
            Term::Element(_) if grammar.is_strict_wildcard(leaf) => Some(Technicality::XsiType),
            Term::Element(id) => {
                let is_lax = !grammar[id].names.set.is_finite()
                    && grammar[grammar[id].ty].traits.variants.is_some();
                is_lax.then_some(Technicality::LaxWildcard)
            }
            Term::Attribute(id) => {
                let name = grammar[id].names.set.single()?;
                (*name.namespace == *XSI_NAMESPACE && *name.local != *"nil")
                    .then_some(Technicality::XsiAttribute)
            }
            _ => None,
        }
    }

    /// Takes out of these terms of the grammar the leaves that have no match.
    pub(crate) fn trim(&mut self, terms: &mut [TermId]) {
        let sizes = &self.sizes;
        self.rewriter
            .substitute(terms, Parts::CONTENT | Parts::ATTRIBUTES, |terms, term| {
                let is_leaf =
                    matches!(term, Term::Value(_) | Term::Attribute(_) | Term::Element(_));
                (is_leaf && sizes[terms.intern(term.clone()).index()] == IMPOSSIBLE)
                    .then_some(TermId::NOTHING)
            });
    }

    /// What one attribute, value or element adds to a document's size, without what is inside it.
    pub(crate) fn own_size(&self, leaf: &Term) -> u64 {
        let grammar = &*self.grammar;
        let is_wild = grammar
            .declaration(leaf)
            .is_some_and(|(names, _)| !names.set.is_finite());
        // A reference needs an ID somewhere else, and a witness has no DOCTYPE to declare an entity.
        let needs = grammar
            .values_of(leaf)
            .map_or(0, |id| match grammar[id].kind() {
                SetKind::Datatype(datatype) => match datatype.nearest_builtin() {
                    Builtin::Entity | Builtin::Entities => 1_000,
                    Builtin::IdRef | Builtin::IdRefs => 20,
                    _ => 0,
                },
                _ => 0,
            });
        1 + u64::from(matches!(leaf, Term::Element(_))) + u64::from(is_wild) + needs
    }

    /// The size of a term's smallest match.
    pub(crate) fn size(&mut self, term: TermId) -> u64 {
        for id in (self.sizes.len()..=term.index()).map(TermId::new) {
            self.sizes.push(self.by_operands(id));
        }
        self.sizes[term.index()]
    }

    /// The size of a type's smallest attributes and content, as itself or as a variant.
    pub(crate) fn type_size(&self, ty: TypeId) -> u64 {
        self.type_sizes[ty.index()]
    }

    pub(crate) fn has_match(&mut self, term: TermId) -> bool {
        self.size(term) != IMPOSSIBLE
    }

    fn by_operands(&self, term: TermId) -> u64 {
        let terms = &self.rewriter.terms;
        let sizes = terms
            .operands(term)
            .into_iter()
            .map(|operand| self.sizes[operand.index()]);
        match terms[term] {
            _ if terms.is_nullable(term) => 0,
            Term::Sequence(..) | Term::Shuffle(..) => sizes.fold(0, sum),
            Term::Repeat(_, count) => match sizes.min() {
                Some(IMPOSSIBLE) | None => IMPOSSIBLE,
                Some(size) => size.saturating_mul(count.min).min(HUGE),
            },
            _ => sizes.min().unwrap_or(IMPOSSIBLE),
        }
    }

    /// Works out the sizes of the grammar's own terms and types, smallest first (Knuth, 1977).
    fn measure(&mut self) {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        enum Part {
            Term(TermId),
            Type(TypeId),
        }
        let grammar = Arc::clone(&self.grammar);
        // For each term and type, those that are made of it, and what they add.
        let mut term_users = vec![Vec::new(); self.sizes.len()];
        let mut type_users = vec![Vec::new(); self.type_sizes.len()];
        let mut agenda = BinaryHeap::new();
        for ty in (0..self.contents.len()).map(TypeId::new) {
            term_users[self.content(ty).index()].push((Part::Type(ty), 0));
            for (_, variant) in self.variants(ty) {
                term_users[self.content(variant).index()].push((Part::Type(ty), VARIANT_SIZE));
            }
        }
        let all = Parts::CONTENT | Parts::ATTRIBUTES;
        // Where every type is a subject, any term may be asked about, even one that no type uses.
        let is_whole = self.contents.len() == grammar.types.len();
        let others = (0..grammar.terms.len())
            .filter(|_| is_whole)
            .map(TermId::new);
        let roots = self
            .contents
            .iter()
            .copied()
            .chain([grammar.start])
            .chain(others);
        for id in grammar
            .terms
            .subterms(roots, all)
            .chain([TermId::EMPTY])
            .collect::<Vec<_>>()
        {
            let term = &grammar.terms[id];
            let bulk = self.bulk.get(&id).map_or(0, |&it| it.min(HUGE));
            for operand in grammar.terms.operands(id) {
                term_users[operand.index()].push((Part::Term(id), 0));
            }
            match *term {
                _ if self.technicality(term).is_some_and(|it| self.ignores(it)) => {}
                _ if self.barred.contains(&id) => {}
                Term::Element(element) => type_users[grammar[element].ty.index()]
                    .push((Part::Term(id), sum(self.own_size(term), bulk))),
                _ if grammar.terms.is_nullable(id) => agenda.push(Reverse((0, Part::Term(id)))),
                _ if grammar
                    .values_of(term)
                    .is_some_and(|values| !self.is_empty(values)) =>
                {
                    agenda.push(Reverse((sum(self.own_size(term), bulk), Part::Term(id))));
                }
                _ => {}
            }
        }
        while let Some(Reverse((size, part))) = agenda.pop() {
            let (known, users) = match part {
                Part::Term(id) => (&mut self.sizes[id.index()], &term_users[id.index()]),
                Part::Type(id) => (&mut self.type_sizes[id.index()], &type_users[id.index()]),
            };
            if *known != IMPOSSIBLE || size == IMPOSSIBLE {
                continue;
            }
            *known = size;
            agenda.extend(users.iter().map(|&(user, added)| match user {
                Part::Term(id)
                    if matches!(
                        grammar.terms[id],
                        Term::Sequence(..) | Term::Shuffle(..) | Term::Repeat(..)
                    ) =>
                {
                    Reverse((self.by_operands(id), user))
                }
                _ => Reverse((sum(size, added), user)),
            }));
        }
        // A term that no type uses can still be what trimming, or a derivative, comes to.
        for id in (0..self.sizes.len()).map(TermId::new) {
            if self.sizes[id.index()] == IMPOSSIBLE {
                self.sizes[id.index()] = self.by_operands(id);
            }
        }
    }

    fn is_empty(&mut self, values: ValuesId) -> bool {
        let tidy_only = self.ignores(Technicality::Whitespace);
        self.comparer.is_empty(&self.grammar[values], tidy_only)
    }

    /// One symbol for each class of names that these declarations tell apart.
    pub(crate) fn letters<'a>(
        &self,
        declarations: impl IntoIterator<Item = &'a Names>,
    ) -> Vec<Symbol> {
        let alphabet = &self.grammar.alphabet;
        let mut symbols = Vec::new();
        for names in declarations {
            symbols.extend_from_slice(names.mentioned());
            if names.set.covers_others() {
                symbols.extend([alphabet.rest_of(""), Symbol::REST]);
            }
        }
        sorted(symbols)
    }

    /// A name that the symbol stands for. If it stands for many, one that is not `taken`.
    pub(crate) fn name(
        &self,
        symbol: Symbol,
        taken: impl Fn(&ExpandedName) -> bool,
    ) -> ExpandedName {
        let alphabet = &self.grammar.alphabet;
        let numbered = |stem: &str, number: u32| {
            if number == 1 {
                stem.to_owned()
            } else {
                format!("{stem}{number}")
            }
        };
        let candidate = |number| match alphabet.letter(symbol) {
            Letter::Name(name) => name.clone(),
            Letter::RestOf(namespace) => {
                ExpandedName::new(Arc::clone(namespace), numbered("other", number))
            }
            Letter::Rest => ExpandedName::new(numbered(FOREIGN, number), "other"),
        };
        let fits = |name: &ExpandedName| {
            alphabet.name(symbol).is_some() || (alphabet.symbol_of(name) == symbol && !taken(name))
        };
        (1..)
            .map(candidate)
            .find(fits)
            .unwrap_or_else(|| candidate(1))
    }
}

fn sum(left: u64, right: u64) -> u64 {
    if left == IMPOSSIBLE || right == IMPOSSIBLE {
        IMPOSSIBLE
    } else {
        left.saturating_add(right).min(HUGE)
    }
}
