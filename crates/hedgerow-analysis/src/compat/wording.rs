//! Puts a break into one plain sentence, and finds its place in both schemas.

use std::sync::Arc;

use hedgerow_automata::{Search, Site};
use hedgerow_grammar::{
    Count, ElementId, ExpandedName, Grammar, Parts, Symbol, Term, TermId, TypeId, sorted,
};
use hedgerow_values::ValueSet;
use hedgerow_xml::phrase::{self, quoted};
use hedgerow_xml::{Span, XSI_NAMESPACE, chars};

use super::breach::{Cause, has_place, needs};
use super::owner::Owner;
use super::product::{Fault, Product, Reads, State};
use super::replay::Replay;
use super::sides::Sides;
use super::{Direction, Kind};
use crate::witness::Child;

/// How many names a sentence spells out before it counts the rest.
const LONGEST_LIST: usize = 4;

/// The namespace of the types that XSD has built in, which have no place in any schema.
const BUILT_IN: &str = "http://www.w3.org/2001/XMLSchema";

/// A break, with all that is known about where it is met.
pub(super) struct Occasion<'a> {
    pub(super) cause: &'a Cause,
    /// The move that the witness takes, and the element that it is made in.
    pub(super) site: Site,
    pub(super) owner: Option<Owner>,
    /// All the moves that show it, and all the elements that they are made in.
    pub(super) sites: &'a [Site],
    pub(super) owners: Vec<Owner>,
    pub(super) replay: Option<&'a Replay>,
}

pub(super) struct Sentence {
    pub(super) kind: Kind,
    pub(super) message: String,
    /// All the names that it is about, in full.
    pub(super) names: Vec<String>,
    pub(super) subject: Option<Span>,
    pub(super) rival: Option<Span>,
}

pub(super) struct Writer<'a> {
    pub(super) search: &'a mut Search<Product>,
    pub(super) sides: &'a Sides,
    pub(super) grammar: Arc<Grammar>,
    pub(super) direction: Direction,
    /// The names that the sentence has listed so far, none left out.
    pub(super) listed: Vec<String>,
}

impl Writer<'_> {
    pub(super) fn sentence(mut self, occasion: &Occasion<'_>) -> Sentence {
        let grammar = Arc::clone(&self.grammar);
        let (kind, message) = self.words(occasion);
        let label = &self.search[occasion.site.taken].label;
        let leaf = match label.reads {
            Reads::SmallestChild { leaf, .. } => Some(Term::Element(leaf)),
            Reads::Attribute { leaf, .. } => Some(Term::Attribute(leaf)),
            _ => None,
        };
        let (leaf, rival_leaf) = match (occasion.cause, label.fault.as_deref()) {
            (Cause::MissingChild(leaves), _) => (None, leaves.first().cloned()),
            (Cause::MissingAttribute(names), _) => (None, self.rival_attribute(occasion, names)),
            (&Cause::Rounds { body, rival, .. }, _) => (
                self.leaves(body).into_iter().next(),
                self.leaves(rival).into_iter().next(),
            ),
            (Cause::Closed(_), _) => (None, None),
            (_, Some(Fault::Value { leaves, .. })) => (leaf, leaves.first().cloned()),
            _ => (leaf, None),
        };
        let own_place = |leaf: Term| {
            let (names, span) = grammar.declaration(&leaf)?;
            names
                .listed()
                .all(|name| *name.namespace != *XSI_NAMESPACE)
                .then(|| span.clone())
        };
        let owner = occasion.owner.as_ref();
        Sentence {
            kind,
            message,
            subject: leaf
                .and_then(own_place)
                .or_else(|| owner.map(|it| self.place(it.subject, it.leaf))),
            rival: rival_leaf.and_then(own_place).or_else(|| {
                owner.and_then(|it| Some(self.place(*it.rivals.first()?, it.rival_leaf)))
            }),
            names: sorted(self.listed),
        }
    }

    /// Where a type is defined or, if it is built in, where it is used.
    fn place(&self, ty: TypeId, user: ElementId) -> Span {
        match self.grammar[ty].name() {
            Some(name) if *name.namespace == *BUILT_IN => self.grammar[user].span.clone(),
            _ => self.grammar[ty].span().clone(),
        }
    }

    fn rival_attribute(&self, occasion: &Occasion<'_>, names: &[Symbol]) -> Option<Term> {
        let terms = &self.search.machine.model.rewriter.terms;
        let contents = occasion
            .owner
            .as_ref()?
            .rivals
            .iter()
            .map(|&ty| self.grammar[ty].content);
        let mut leaves = terms
            .subterms(contents, Parts::ATTRIBUTES)
            .map(|id| &terms[id]);
        leaves
            .find(|leaf| {
                matches!(leaf, Term::Attribute(_))
                    && names.iter().any(|&it| self.grammar.is_named(leaf, it))
            })
            .cloned()
    }

    fn words(&mut self, occasion: &Occasion<'_>) -> (Kind, String) {
        match occasion.cause {
            &Cause::Child(leaf) => (Kind::ElementRemoved, self.removed_child(leaf, occasion)),
            Cause::Arrangement(_) => (Kind::ContentModel, self.arrangement(occasion)),
            Cause::MissingChild(leaves) => {
                (Kind::ElementRequired, self.missing_child(leaves, occasion))
            }
            &Cause::Rounds {
                body,
                count,
                is_excess,
                ..
            } => (
                Kind::ElementCount,
                self.rounds(body, count, is_excess, occasion),
            ),
            &Cause::Attribute(name) => (
                Kind::AttributeRemoved,
                self.removed_attribute(name, occasion),
            ),
            &Cause::Combination(name, _) => {
                let (name, owners) = (
                    self.attributes(&[name], "and"),
                    self.owners(&occasion.owners),
                );
                let condition = self
                    .condition(occasion)
                    .unwrap_or_else(|| " in every form".into());
                (
                    Kind::AttributeRemoved,
                    format!("{name} {} on {owners}{condition}", self.not_allowed(false)),
                )
            }
            Cause::MissingAttribute(names) => (
                Kind::AttributeRequired,
                self.missing_attribute(names, occasion),
            ),
            Cause::Value {
                is_attribute,
                subject,
                rival,
                ..
            } => {
                let kind = if *is_attribute {
                    Kind::AttributeValue
                } else {
                    Kind::TextValue
                };
                (kind, self.value(subject, rival, occasion))
            }
            &Cause::Text(content) => {
                let condition = self
                    .condition(occasion)
                    .filter(|_| content != TermId::NOTHING)
                    .unwrap_or_default();
                (
                    Kind::TextRemoved,
                    format!(
                        "text {} in {}{condition}",
                        self.not_allowed(false),
                        self.owners(&occasion.owners)
                    ),
                )
            }
            &Cause::TypeGone(name) => {
                let verb = self.tense(
                    "is gone, so `xsi:type` can no longer name it",
                    "is new, so `xsi:type` could not name it",
                );
                (
                    Kind::XsiType,
                    format!("the type {} {verb}", self.elements(&[name], "and")),
                )
            }
            Cause::Variant(None) => (
                Kind::XsiType,
                format!(
                    "`xsi:type` {} on {}",
                    self.not_allowed(false),
                    self.owners(&occasion.owners)
                ),
            ),
            Cause::Variant(Some(_)) => {
                let (names, owners) = (self.symbols_read(occasion), self.owners(&occasion.owners));
                let verb = self.tense("can no longer name", "could not name");
                (
                    Kind::XsiType,
                    format!(
                        "`xsi:type` on {owners} {verb} {}",
                        self.elements(&names, "or")
                    ),
                )
            }
            Cause::Declared => {
                let verb = self.tense(
                    "can no longer give any type to",
                    "could not give any type to",
                );
                let reason = self.tense("which are now declared", "which were declared");
                (
                    Kind::XsiType,
                    format!(
                        "under a wildcard, `xsi:type` {verb} {}, {reason}",
                        self.owners(&occasion.owners)
                    ),
                )
            }
            Cause::Abstract(_) => {
                let verb = self.tense(
                    "is now abstract, so an `xsi:type` is required",
                    "was abstract, so an `xsi:type` was required",
                );
                (
                    Kind::AttributeRequired,
                    format!("the type of {} {verb}", self.owners(&occasion.owners)),
                )
            }
            Cause::Closed(types) if types.is_empty() => {
                let verb = self.tense("now checks", "checked");
                let reason = self.tense(
                    "which it used to let pass undeclared",
                    "which it now lets pass undeclared",
                );
                (
                    Kind::LaxWildcard,
                    format!(
                        "a lax wildcard {verb} {}, {reason}",
                        self.owners(&occasion.owners)
                    ),
                )
            }
            Cause::Closed(_) => {
                let verb = self.tense("no longer allowed", "not allowed");
                let be = self.tense("are", "were");
                (
                    Kind::ContentModel,
                    format!(
                        "arbitrary attributes and content {be} {verb} in {}",
                        self.owners(&occasion.owners)
                    ),
                )
            }
            Cause::Budget => {
                let owners = self.owners(&occasion.owners);
                (
                    Kind::Budget,
                    format!(
                        "the content of {owners} was not compared in full; raise --max-search-steps"
                    ),
                )
            }
        }
    }

    fn removed_child(&mut self, leaf: ElementId, occasion: &Occasion<'_>) -> String {
        let (grammar, names) = (Arc::clone(&self.grammar), self.symbols_read(occasion));
        let lacks_place = |owner: &&Owner| {
            !has_place(owner, self.search, |it| {
                names.iter().all(|&name| it.has_child(name, &grammar))
            })
        };
        let owners: Vec<_> = occasion
            .owners
            .iter()
            .filter(lacks_place)
            .cloned()
            .collect();
        let is_root = occasion
            .sites
            .iter()
            .any(|&site| matches!(self.search.state_of(site), State::Document { .. }));
        let place = match (owners.is_empty(), is_root) {
            (true, _) => "as the root".to_owned(),
            (false, false) => format!("in {}", self.owners(&owners)),
            (false, true) => format!("in {}, or as the root", self.owners(&owners)),
        };
        if grammar[leaf].names.set.is_finite() {
            return format!(
                "{} {} {place}",
                self.elements(&names, "and"),
                self.not_allowed(names.len() > 1)
            );
        }
        let example = self.example(occasion, |it| {
            it.child
                .map(|child| (it.document[child].name.clone(), false))
        });
        format!(
            "elements of a wildcard{example} {} {place}",
            self.not_allowed(true)
        )
    }

    fn removed_attribute(&mut self, name: Option<Symbol>, occasion: &Occasion<'_>) -> String {
        let (grammar, names) = (Arc::clone(&self.grammar), self.symbols_read(occasion));
        let lacks_place = |owner: &&Owner| {
            !has_place(owner, self.search, |it| {
                names.iter().all(|&name| it.has_attribute(name, &grammar))
            })
        };
        let owners: Vec<_> = occasion
            .owners
            .iter()
            .filter(lacks_place)
            .cloned()
            .collect();
        let owners = self.owners(&owners);
        match name {
            Some(name) => format!(
                "{} {} on {owners}",
                self.attributes(&[name], "and"),
                self.not_allowed(false)
            ),
            None => {
                let example =
                    self.example(occasion, |it| it.attribute.clone().map(|name| (name, true)));
                format!(
                    "attributes of a wildcard{example} {} on {owners}",
                    self.not_allowed(true)
                )
            }
        }
    }

    /// ", such as `x`,".
    fn example(
        &self,
        occasion: &Occasion<'_>,
        name: impl Fn(&Replay) -> Option<(ExpandedName, bool)>,
    ) -> String {
        let spell = |(name, is_attribute)| {
            format!(", such as {},", quoted(&self.spell(&name, is_attribute)))
        };
        occasion
            .replay
            .and_then(name)
            .map(spell)
            .unwrap_or_default()
    }

    fn arrangement(&mut self, occasion: &Occasion<'_>) -> String {
        let mut names = self.symbols_read(occasion);
        let first = self.search[occasion.site.taken].label.reads.symbol();
        names.retain(|&name| Some(name) != first);
        let (name, owners) = (
            self.elements(first.as_slice(), "and"),
            self.owners(&occasion.owners),
        );
        let condition = self
            .condition(occasion)
            .unwrap_or_else(|| " as the first child".into());
        let others = match &*names {
            [] => String::new(),
            _ => format!(
                "; the places of {} are narrower too",
                self.elements(&names, "and")
            ),
        };
        format!(
            "{name} {} in {owners}{condition}{others}",
            self.not_allowed(false)
        )
    }

    fn missing_child(&mut self, leaves: &[Term], occasion: &Occasion<'_>) -> String {
        let names = self.names_of(leaves);
        let (what, owners) = (self.elements(&names, "or"), self.owners(&occasion.owners));
        let condition = match occasion
            .replay
            .and_then(|it| Some(&it.document[it.child?].name))
        {
            _ if self.is_always_needed(&names, Parts::ELEMENTS, occasion)
                && !self.is_given(&names, occasion) =>
            {
                String::new()
            }
            Some(next) => format!(" before {}", quoted(&self.spell(next, false))),
            None => self.condition(occasion).unwrap_or_default(),
        };
        let verb = self.tense("is now required", "was required");
        match &*names {
            [] => format!("some content {verb} in {owners}{condition}"),
            _ => format!("{what} {verb} in {owners}{condition}"),
        }
    }

    /// Whether the witness has one of these children somewhere else in the element.
    fn is_given(&self, names: &[Symbol], occasion: &Occasion<'_>) -> bool {
        let Some((replay, owner)) = occasion.replay.and_then(|it| Some((it, it.owner?))) else {
            return false;
        };
        replay.document[owner].children.iter().any(|child| {
            matches!(*child, Child::Element(node) if names.contains(&self.grammar.alphabet.symbol_of(&replay.document[node].name)))
        })
    }

    fn missing_attribute(&mut self, names: &[Symbol], occasion: &Occasion<'_>) -> String {
        let (what, owners) = (self.attributes(names, "or"), self.owners(&occasion.owners));
        let is_plain = self.is_always_needed(names, Parts::ATTRIBUTES, occasion);
        let condition = self
            .condition(occasion)
            .filter(|_| !is_plain)
            .unwrap_or_default();
        format!(
            "{what} of {owners} {}{condition}",
            self.tense("is now required", "was required")
        )
    }

    /// Whether the rival needs one of these whatever else the element has.
    fn is_always_needed(&self, names: &[Symbol], kind: Parts, occasion: &Occasion<'_>) -> bool {
        let Some(owner) = &occasion.owner else {
            return true;
        };
        let lack = needs(self.search, kind)
            .before_end(owner.rivals.iter().map(|&ty| self.grammar[ty].content));
        let (each, any) = (self.names_of(&lack.each), self.names_of(&lack.any));
        names.iter().any(|name| each.contains(name)) || any == names
    }

    fn rounds(
        &mut self,
        body: TermId,
        count: Count,
        is_excess: bool,
        occasion: &Occasion<'_>,
    ) -> String {
        let names = self.names_of(&self.leaves(body));
        let terms = &self.search.machine.model.rewriter.terms;
        let what = match terms[body] {
            Term::Element(_) => self.elements(&names, "and"),
            Term::Choice(_) => format!("the choice of {}", self.elements(&names, "or")),
            _ => format!("the group of {}", self.elements(&names, "and")),
        };
        let times = |count: u64| match count {
            1 => "once".to_owned(),
            2 => "twice".to_owned(),
            _ => format!("{count} times"),
        };
        let bound = match is_excess {
            true => format!(
                "{} occur at most {}",
                self.tense("may now", "could"),
                times(count.max)
            ),
            false => format!(
                "{} occur at least {}",
                self.tense("must now", "had to"),
                times(count.min)
            ),
        };
        format!("{what} {bound} in {}", self.owners(&occasion.owners))
    }

    fn value(&mut self, subject: &ValueSet, rival: &ValueSet, occasion: &Occasion<'_>) -> String {
        let (names, owners) = (self.symbols_read(occasion), self.owners(&occasion.owners));
        let what = match &*names {
            [] => owners,
            _ => format!("{} of {owners}", self.attributes(&names, "and")),
        };
        if let Some(Fault::Undecided { reason, .. }) =
            self.search[occasion.site.taken].label.fault.as_deref()
        {
            return format!("the values of {what} could not be compared: {reason}");
        }
        let comparer = &mut self.search.machine.model.comparer;
        let (lost, change) = (
            comparer.lost(subject, rival),
            comparer.change(subject, rival),
        );
        let sample = occasion.replay.and_then(|it| it.sample.as_ref());
        let example = match sample {
            _ if !lost.is_empty() => {
                let lost: Vec<_> = lost.iter().map(|it| quoted(it)).collect();
                self.listed.extend(lost.iter().cloned());
                format!(
                    "the value{} {}",
                    if lost.len() > 1 { "s" } else { "" },
                    phrase::all_of(&lost)
                )
            }
            Some(sample) if sample.length > 60 => {
                format!("a value of {} characters", sample.length)
            }
            Some(sample) if sample.text.is_empty() => "an empty value".to_owned(),
            Some(sample) if chars::is_blank(&sample.text) => "whitespace".to_owned(),
            Some(sample) => format!("a value such as {}", quoted(&sample.text)),
            None => "some value".to_owned(),
        };
        let is_narrowed = self.is_narrowed(rival, occasion);
        let condition = self
            .condition(occasion)
            .filter(|_| is_narrowed)
            .unwrap_or_default();
        let reason = change
            .filter(|_| lost.is_empty())
            .map_or(String::new(), |clause| {
                let subject = if clause.starts_with("is ") || clause.starts_with("must ") {
                    "it "
                } else {
                    ""
                };
                format!(
                    "; {}{subject}{clause}",
                    self.tense("", "in the old schema ")
                )
            });
        let place = if names.is_empty() { "in" } else { "for" };
        format!(
            "{example} {} {place} {what}{condition}{reason}",
            self.not_allowed(lost.len() > 1)
        )
    }

    /// Whether the rival would take more values here but for the rest of the element.
    fn is_narrowed(&self, rival: &ValueSet, occasion: &Occasion<'_>) -> bool {
        let (Some(owner), Some(name)) = (
            &occasion.owner,
            self.search[occasion.site.taken].label.reads.symbol(),
        ) else {
            return false;
        };
        let terms = &self.search.machine.model.rewriter.terms;
        let contents = owner.rivals.iter().map(|&ty| self.grammar[ty].content);
        let leaves = terms
            .subterms(contents, Parts::ATTRIBUTES)
            .map(|id| &terms[id])
            .filter(|leaf| self.grammar.is_named(leaf, name));
        let sets = sorted(leaves.filter_map(|leaf| self.grammar.values_of(leaf)));
        ValueSet::union(sets.into_iter().map(|id| self.grammar[id].clone())) != *rival
    }

    /// What else the witness has in the element that may bear on the break: " after `a`", or
    /// " with `@b`".
    fn condition(&mut self, occasion: &Occasion<'_>) -> Option<String> {
        let (replay, owner) = (occasion.replay?, occasion.owner.as_ref()?);
        let node = &replay.document[replay.owner?];
        if let Some(child) = node.children[..replay.earlier_children].last() {
            return Some(match *child {
                Child::Element(sibling) => format!(
                    " after {}",
                    quoted(&self.spell(&replay.document[sibling].name, false))
                ),
                Child::Text(_) => " after text".to_owned(),
            });
        }
        let content = self.search.machine.model.content(owner.subject);
        let always = self.names_of(
            &needs(self.search, Parts::ATTRIBUTES)
                .before_end([content])
                .each,
        );
        let others = node
            .attributes
            .iter()
            .filter(|(name, _)| Some(name) != replay.attribute.as_ref());
        let is_choice =
            |name: &ExpandedName| !always.contains(&self.grammar.alphabet.symbol_of(name));
        let telling = others
            .filter(|(name, value)| value.is_pinned || is_choice(name))
            .map(|(name, value)| {
                let is_constant = value
                    .values
                    .is_some_and(|id| self.grammar[id].constants().is_some());
                match value.is_pinned || is_constant {
                    true => quoted(&format!(
                        "{}=\"{}\"",
                        self.spell(name, true),
                        value.sample.text
                    )),
                    false => quoted(&self.spell(name, true)),
                }
            });
        let telling: Vec<_> = telling.collect();
        (!telling.is_empty()).then(|| format!(" with {}", list(&telling, "and")))
    }

    fn tense(&self, backward: &'static str, forward: &'static str) -> &'static str {
        match self.direction {
            Direction::Backward => backward,
            Direction::Forward => forward,
        }
    }

    fn not_allowed(&self, is_plural: bool) -> &'static str {
        match is_plural {
            true => self.tense("are no longer allowed", "were not allowed"),
            false => self.tense("is no longer allowed", "was not allowed"),
        }
    }

    /// The element declarations in a term.
    fn leaves(&self, term: TermId) -> Vec<Term> {
        let terms = &self.search.machine.model.rewriter.terms;
        let all = terms
            .subterms([term], Parts::ELEMENTS)
            .map(|id| terms[id].clone());
        all.filter(|leaf| matches!(leaf, Term::Element(_)))
            .collect()
    }

    fn names_of(&self, leaves: &[Term]) -> Vec<Symbol> {
        let declarations = leaves
            .iter()
            .filter_map(|leaf| self.grammar.declaration(leaf));
        sorted(declarations.map(|(names, _)| self.search.machine.model.some_letter(names)))
    }

    /// The names that the faulty moves write.
    fn symbols_read(&self, occasion: &Occasion<'_>) -> Vec<Symbol> {
        sorted(
            occasion
                .sites
                .iter()
                .filter_map(|site| self.search[site.taken].label.reads.symbol()),
        )
    }

    /// The witness's element first, then the rest.
    fn owners(&mut self, owners: &[Owner]) -> String {
        let mut seen = rustc_hash::FxHashSet::default();
        let names: Vec<_> = owners
            .iter()
            .map(|owner| owner.name)
            .filter(|&name| seen.insert(name))
            .collect();
        self.elements(&names, "and")
    }

    fn elements(&mut self, names: &[Symbol], conjunction: &str) -> String {
        self.names(names, false, conjunction)
    }

    fn attributes(&mut self, names: &[Symbol], conjunction: &str) -> String {
        self.names(names, true, conjunction)
    }

    fn names(&mut self, names: &[Symbol], is_attribute: bool, conjunction: &str) -> String {
        let spell = |&symbol: &Symbol| match self.grammar.alphabet.name(symbol) {
            Some(name) => quoted(&self.spell(name, is_attribute)),
            None if is_attribute => "an undeclared attribute".to_owned(),
            None => "an undeclared element".to_owned(),
        };
        let mut spelled: Vec<_> = names.iter().map(spell).collect();
        spelled.dedup();
        self.listed.extend(spelled.iter().cloned());
        list(&spelled, conjunction)
    }

    fn spell(&self, name: &ExpandedName, is_attribute: bool) -> String {
        format!(
            "{}{}",
            if is_attribute { "@" } else { "" },
            self.sides.spell(name, is_attribute)
        )
    }
}

/// "a, b and c", or "a, b, c and 9 others".
fn list(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] if items.len() <= LONGEST_LIST => {
            format!("{} {conjunction} {last}", most.join(", "))
        }
        _ => format!(
            "{} {conjunction} {} others",
            items[..LONGEST_LIST - 1].join(", "),
            items.len() + 1 - LONGEST_LIST
        ),
    }
}
