//! A grammar as an automaton over the encoding (§4.2). A state is a derivative of a content model.

use std::collections::BTreeMap;
use std::rc::Rc;

use hedgerow_automata::ranked::{Branches, Ranked, Signature, Symbol, TopDown};
use hedgerow_automata::{Spent, Steps};
use hedgerow_grammar::{self as grammar, ElementId, Grammar, Input, Names, Parts, Rewriter, Root};
use hedgerow_grammar::{Term, TermId, Terms, sorted};
use hedgerow_values::{NoContext, ValueSet};
use hedgerow_xml::chars;
use rustc_hash::FxHashMap;

use super::culprits::Culprits;
use super::{Detail, END, Letter, OTHER, TEXT, alphabet, documents, element, rest_of};
use crate::subject::join;
use crate::{Automaton, Kind, Work};

impl Automaton {
    /// The documents of a grammar that has no variants, whatever their values are. Errors have
    /// their places in the `original`, which it was rewritten from or is.
    pub fn of_grammar(
        grammar: &Grammar,
        original: &Grammar,
        root: Option<Root>,
        detail: Detail,
        work: &mut Work,
    ) -> crate::Result<Self> {
        let mut signature = alphabet(detail);
        let elements = letters(
            grammar,
            grammar.elements.iter().map(|it| &it.names),
            "",
            &mut signature,
        );
        let attributes = match detail {
            Detail::Whole => letters(
                grammar,
                grammar.attributes.iter().map(|it| &it.names),
                "@",
                &mut signature,
            ),
            Detail::Elements => BTreeMap::new(),
        };
        let mut export = Export {
            rewriter: Rewriter::new(grammar),
            grammar,
            root,
            detail,
            signature,
            elements,
            attributes,
            types: Vec::new(),
            contents: FxHashMap::default(),
            cuts: FxHashMap::default(),
            culprits: Culprits::Latest(Vec::new()),
        };
        if export.erase_values() && detail == Detail::Whole {
            work.note("the automaton has no datatypes, IDs or keys, so it allows any value");
        }
        let Ok(automaton) = Ranked::unfold(&mut export, &mut work.steps) else {
            return Err(export.culprits.error(grammar, original, work).into());
        };
        let steps = &mut work.steps;
        let automaton = automaton.merged(steps)?;
        let automaton = documents(&automaton, steps)?.merged(steps)?.numbered();
        Ok(Self::new("schema", Kind::Ranked(automaton)))
    }
}

/// Adds a symbol for each class of names that some declarations tell apart.
fn letters<'a>(
    grammar: &Grammar,
    declared: impl Iterator<Item = &'a Names>,
    sign: &str,
    signature: &mut Signature,
) -> BTreeMap<grammar::Symbol, Symbol> {
    let mentioned = declared.flat_map(Names::mentioned).copied();
    let add = |letter| {
        let name = match grammar.alphabet.letter(letter) {
            grammar::Letter::Name(name) => element(&join(&name.namespace, &name.local)),
            grammar::Letter::RestOf(namespace) => rest_of(namespace),
            grammar::Letter::Rest => OTHER.into(),
        };
        (letter, signature.add(&format!("{sign}{name}"), 2))
    };
    mentioned.chain([grammar::Symbol::REST]).map(add).collect()
}

/// The symbols of the names of a declaration.
fn matching(
    grammar: &Grammar,
    names: &Names,
    letters: &BTreeMap<grammar::Symbol, Symbol>,
) -> Vec<(grammar::Symbol, Symbol)> {
    let all = match names.single {
        Some(single) => letters.range(single..=single),
        None => letters.range(..),
    };
    let all = all.map(|(&letter, &symbol)| (letter, symbol));
    all.filter(|it| grammar.alphabet.contains(names, it.0))
        .collect()
}

struct Export<'a> {
    grammar: &'a Grammar,
    root: Option<Root>,
    detail: Detail,
    rewriter: Rewriter,
    signature: Signature,
    elements: BTreeMap<grammar::Symbol, Symbol>,
    attributes: BTreeMap<grammar::Symbol, Symbol>,
    /// The content of each type, with no more detail than the encoding has.
    types: Vec<TermId>,
    contents: FxHashMap<TermId, Rc<Branches<Option<TermId>>>>,
    /// What is left of a term after an attribute, and if it has no such attribute.
    cuts: FxHashMap<(TermId, grammar::Symbol), [TermId; 2]>,
    culprits: Culprits,
}

impl Export<'_> {
    /// Makes [`Self::types`], and says whether any value was held to a datatype.
    fn erase_values(&mut self) -> bool {
        let (grammar, is_whole, mut is_typed) = (self.grammar, self.detail == Detail::Whole, false);
        self.types = grammar.types.iter().map(|it| it.content).collect();
        let parts = Parts::TEXT | Parts::VALUES | Parts::ATTRIBUTES;
        self.rewriter
            .substitute(&mut self.types, parts, |terms: &mut Terms, term| {
                let values = grammar.values_of(term).map(|it| &grammar[it]);
                is_typed |= values.is_some_and(|it| !it.is_any() || it.has_roles());
                match (term, values) {
                    (_, Some(values)) if values.is_nothing() => Some(TermId::NOTHING),
                    (Term::Text | Term::Value(_) | Term::Attribute(_), _) if !is_whole => {
                        Some(TermId::EMPTY)
                    }
                    (Term::Value(_), Some(values)) if is_blank(values) => Some(TermId::EMPTY),
                    (Term::Value(_), Some(values))
                        if ["", " "].iter().any(|it| values.contains(it, &NoContext)) =>
                    {
                        let value = terms.intern(term.clone());
                        Some(terms.either(TermId::EMPTY, value))
                    }
                    _ => None,
                }
            });
        is_typed
    }

    fn derivative(&mut self, mut term: TermId, input: Input<'_>) -> TermId {
        self.rewriter.derive(self.grammar, [&mut term], input);
        term
    }

    /// A term that no longer allows the attributes that `is_barred`.
    fn without(&mut self, mut term: TermId, mut is_barred: impl FnMut(&Names) -> bool) -> TermId {
        self.rewriter
            .substitute([&mut term], Parts::ATTRIBUTES, |_, leaf| match *leaf {
                Term::Attribute(id) => {
                    is_barred(&self.grammar[id].names).then_some(TermId::NOTHING)
                }
                _ => None,
            });
        term
    }

    fn element(&self, id: ElementId, rest: TermId) -> Branches<Option<TermId>> {
        let declaration = &self.grammar[id];
        let children = vec![Some(self.types[declaration.ty.index()]), Some(rest)];
        let symbols = matching(self.grammar, &declaration.names, &self.elements);
        symbols.iter().map(|it| (it.1, children.clone())).collect()
    }

    fn root_elements(&self) -> Branches<Option<TermId>> {
        let (grammar, name) = (self.grammar, self.root.map(|it| it.0));
        let declared = grammar.declared_roots(name).into_iter();
        let mut roots = Vec::from_iter(declared.filter_map(|it| match grammar.terms[it] {
            Term::Element(id) => Some(id),
            _ => None,
        }));
        if let Some(name) = name.filter(|_| roots.is_empty()) {
            roots.extend(grammar.elements_named(name));
        }
        let branches = roots.iter().flat_map(|&it| self.element(it, TermId::EMPTY));
        let is_wanted =
            |it: &(Symbol, _)| name.is_none_or(|name| self.elements.get(&name) == Some(&it.0));
        branches.filter(is_wanted).collect()
    }

    /// Gives up at once on an interleaving of so many single children that their subsets are too many.
    fn check_interleaving(&mut self, term: TermId, steps: &Steps) -> Result<(), Spent> {
        let (terms, mut pending, mut members) = (&self.rewriter.terms, vec![term], Vec::new());
        while let Some(part) = pending.pop() {
            match (&terms[part], terms.alternatives(&part)) {
                (&Term::Shuffle(left, right), _) => pending.extend([left, right]),
                (_, &[only] | &[TermId::EMPTY, only]) => match terms[only] {
                    Term::Element(id) => members.push(id),
                    Term::Shuffle(..) => pending.push(only),
                    _ => {}
                },
                _ => {}
            }
        }
        let count = members.len();
        // A subset has half of the members on average.
        let least = 2_u64
            .saturating_pow(count as u32)
            .saturating_mul((count / 2 * Steps::KEPT + interleaving_cost(count / 2)) as u64);
        if count < 8 || least <= steps.0 {
            return Ok(());
        }
        self.culprits = Culprits::Interleaved(members);
        Err(Spent)
    }

    /// The rules of a term that has no attributes.
    fn content(
        &mut self,
        term: TermId,
        steps: &mut Steps,
    ) -> Result<Branches<Option<TermId>>, Spent> {
        if let Some(known) = self.contents.get(&term) {
            return Ok(known.to_vec());
        }
        let mut branches = Vec::new();
        if self.rewriter.terms.is_nullable(term) {
            branches.extend(self.signature.find(END, 0).map(|it| (it, Vec::new())));
        }
        if let Some(text) = self.signature.find(TEXT, 2) {
            branches.extend(leaf(text, self.derivative(term, Input::Text(None))));
        }
        self.check_interleaving(term, steps)?;
        let (known, mut whole) = (self.rewriter.terms.len(), term);
        let firsts = sorted(
            self.rewriter
                .derive(self.grammar, [&mut whole], Input::AnyChild),
        );
        let children = Vec::from_iter(firsts.iter().filter_map(|it| match *it {
            Term::Element(id) => Some(id),
            _ => None,
        }));
        if !children.is_empty() {
            self.culprits = Culprits::Latest(children.clone());
        }
        if self.rewriter.terms.has(term, Parts::SHUFFLES) {
            steps.spend(interleaving_cost(firsts.len()))?;
        }
        for id in children {
            let rest = self.derivative(term, Input::Declared(id));
            // Each alternative of the term may have led to each of the rest.
            let [before, after] =
                [term, rest].map(|it| self.rewriter.terms.alternatives(&it).len());
            steps.spend(before.saturating_mul(after))?;
            branches.extend(self.element(id, rest));
        }
        steps.spend(Steps::KEPT * (self.rewriter.terms.len() - known))?;
        self.contents.insert(term, branches.clone().into());
        Ok(branches)
    }

    /// The rules for the attributes that a term can have next. To take one is to give up those
    /// before it, so forty optional attributes are forty states.
    fn attributes(
        &mut self,
        term: TermId,
        steps: &mut Steps,
    ) -> Result<Branches<Option<TermId>>, Spent> {
        let (grammar, mut letters, all) = (
            self.grammar,
            Vec::new(),
            std::mem::take(&mut self.attributes),
        );
        self.without(term, |names| {
            letters.extend(matching(grammar, names, &all));
            false
        });
        self.attributes = all;
        let name = |it: &(_, Symbol)| {
            Letter::of(self.signature.name(it.1))
                .ordered()
                .map(str::to_owned)
        };
        let letters = sorted(letters.into_iter().map(|it| (name(&it), it)));
        let (count, mut rest, mut branches) = (letters.len(), term, Vec::new());
        for (name, (letter, symbol)) in letters {
            if !self.cuts.contains_key(&(rest, letter)) {
                steps.spend(Steps::KEPT + count)?;
                let both = [self.derivative(rest, Input::Attribute(letter, None)), rest];
                let is_past = |it: &Names| name.is_some() && it.single == Some(letter);
                let cut = both.map(|it| self.without(it, is_past));
                self.cuts.insert((rest, letter), cut);
            }
            let [taken, skipped] = self.cuts[&(rest, letter)];
            branches.extend(leaf(symbol, taken));
            rest = skipped;
        }
        Ok(branches)
    }
}

/// The steps for the derivatives of an interleaving. Each member's rebuilds the term around it.
fn interleaving_cost(members: usize) -> usize {
    members.saturating_mul(members * Steps::KEPT / 2)
}

/// The rule for a node that has no children, unless nothing can follow it.
fn leaf(symbol: Symbol, rest: TermId) -> Option<(Symbol, Vec<Option<TermId>>)> {
    (rest != TermId::NOTHING).then(|| (symbol, vec![Some(TermId::EMPTY), Some(rest)]))
}

/// Whether a set is seen to have only whitespace.
fn is_blank(values: &ValueSet) -> bool {
    let are_blank = |(_, all): (_, &[(_, Box<str>)])| all.iter().all(|it| chars::is_blank(&it.1));
    values.is_empty_string()
        || *values == ValueSet::blank()
        || values.constants().is_some_and(are_blank)
}

impl TopDown for &mut Export<'_> {
    /// What the rest of a list must match, or none for the root.
    type Key = Option<TermId>;

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn roots(&mut self, _: &mut Steps) -> Result<Vec<Self::Key>, Spent> {
        Ok(vec![None])
    }

    fn branches(
        &mut self,
        key: &Self::Key,
        steps: &mut Steps,
    ) -> Result<Branches<Self::Key>, Spent> {
        let Some(term) = *key else {
            return Ok(self.root_elements());
        };
        let (mut branches, content) = (self.attributes(term, steps)?, self.without(term, |_| true));
        branches.extend(self.content(content, steps)?);
        Ok(branches)
    }
}
