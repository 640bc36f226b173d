//! Sets of strings as `data`, `value` and `list`.
//!
//! RELAX NG has no intersection, but an exception may have exceptions: `a - (string - b)` is one.
//! Only a list cannot take part in that.

use std::sync::Arc;

use hedgerow_grammar::{Count, ExpandedName};
use hedgerow_values::regex::Regex;
use hedgerow_values::{
    Builtin, Datatype, Facet, NoContext, SetKind, TokenKind, TokenPattern, Value, ValueSet,
    Variety, WhiteSpace,
};
use hedgerow_xml::{Span, with_stack};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::expression::{NameEscapes, portable};
use super::tree::{Id, Kind, Literal, MOST_COPIES, Operator, Target, Tree};

/// Groups of patterns. A string must match one of each.
type Patterns = [Arc<[Regex]>];

pub(super) fn translate(tree: &mut Tree, values: &ValueSet, span: Option<&Span>) -> Id {
    let mut writer = Writer {
        tree,
        span,
        sets: FxHashMap::default(),
        tokens: FxHashMap::default(),
    };
    match values.kind() {
        SetKind::Any => Id::TEXT,
        SetKind::Blank => Id::EMPTY,
        SetKind::Datatype(it) if it.variety() == Variety::Atomic(Builtin::AnySimpleType) => {
            Id::TEXT
        }
        _ => writer.set(values, Place::Whole),
    }
}

/// Where a set stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    /// Where a list may.
    Whole,
    /// Where no list may.
    Inner,
    /// Under an odd number of exceptions, where to allow more is to reject more.
    Excluded,
}

impl Place {
    fn excepted(self) -> Self {
        match self {
            Self::Whole | Self::Inner => Self::Excluded,
            Self::Excluded => Self::Inner,
        }
    }

    fn twice_excepted(self) -> Self {
        self.excepted().excepted()
    }
}

struct Writer<'a> {
    tree: &'a mut Tree,
    span: Option<&'a Span>,
    sets: FxHashMap<(ValueSet, Place), Id>,
    tokens: FxHashMap<TokenPattern, Id>,
}

impl Writer<'_> {
    fn set(&mut self, set: &ValueSet, place: Place) -> Id {
        if let Some(&known) = self.sets.get(&(set.clone(), place)) {
            return known;
        }
        let id = with_stack(|| match set.kind() {
            SetKind::Any => self.any_string(),
            SetKind::Nothing => Id::NOT_ALLOWED,
            SetKind::EmptyString => self.text(Builtin::String, ""),
            SetKind::Blank => self.text(Builtin::Token, ""),
            SetKind::Datatype(datatype) => self.datatype(datatype, &[], place),
            SetKind::Constants(datatype, values) => self.constants(datatype, values, &[], place),
            SetKind::Union(members) => {
                let members: Vec<_> = members.iter().map(|it| self.set(it, place)).collect();
                self.tree.choice(members)
            }
            SetKind::Except(base, excluded) => self.except(base, excluded, place),
            SetKind::Tokens(pattern) => self.list(place, |writer| writer.tokens(pattern)),
        });
        self.sets.insert((set.clone(), place), id);
        id
    }

    fn except(&mut self, base: &ValueSet, excluded: &ValueSet, place: Place) -> Id {
        if let (Some((ours, values)), Some((theirs, _))) = (base.constants(), excluded.constants())
            && ours == theirs
            && values.iter().all(|it| it.0.expanded_name().is_none())
        {
            let mut kept = values.to_vec();
            kept.retain(|(_, text)| !excluded.contains(text, &NoContext));
            return self.constants(ours, &kept, &[], place);
        }
        let (base, excluded) = (self.set(base, place), self.set(excluded, place.excepted()));
        let members = self.tree.members(base, Operator::Choice);
        let members: Vec<_> = members.iter().map(|&it| self.minus(it, excluded)).collect();
        self.tree.choice(members)
    }

    fn minus(&mut self, base: Id, excluded: Id) -> Id {
        match self.tree[base].kind.clone() {
            _ if excluded == Id::NOT_ALLOWED => base,
            kind @ Kind::Data(..) => {
                let all = self
                    .tree
                    .choice([&self.tree[base].children[..], &[excluded]].concat());
                self.tree.add(kind, [all])
            }
            Kind::List if self.tree.target == Target::RelaxNg => {
                self.widen("RELAX NG cannot make an exception to a list");
                base
            }
            Kind::Value(..) | Kind::List => {
                let others = self.complement(base);
                let all = self.tree.choice([others, excluded]);
                self.complement(all)
            }
            _ => base,
        }
    }

    fn complement(&mut self, id: Id) -> Id {
        self.tree.add(Kind::Data(Builtin::String, Vec::new()), [id])
    }

    fn any_string(&mut self) -> Id {
        self.tree.add(Kind::Data(Builtin::String, Vec::new()), [])
    }

    fn text(&mut self, datatype: Builtin, text: &str) -> Id {
        let literal = Literal::Text(text.to_owned());
        self.tree.add(Kind::Value(datatype, literal), [])
    }

    fn widen(&mut self, message: impl std::fmt::Display) {
        self.tree.widen(message, self.span);
    }

    /// `outer` are the patterns of the unions that it is a member of.
    fn datatype(&mut self, datatype: &Datatype, outer: &Patterns, place: Place) -> Id {
        let facets = datatype.facets();
        if let Some(enumeration) = &facets.enumeration {
            return self.constants(datatype, enumeration.values(), outer, place);
        }
        let patterns = [&facets.patterns[..], outer].concat();
        let is_builtin = datatype.nearest_builtin() != Builtin::AnySimpleType;
        match datatype.variety() {
            Variety::Union(members) => with_stack(|| {
                let write = |member| self.datatype(member, &patterns, place);
                let members: Vec<_> = members.iter().map(write).collect();
                self.tree.choice(members)
            }),
            Variety::List(item) if !is_builtin => self.items(datatype, item, &patterns, place),
            _ => self.data(named(datatype), parameters(datatype), &patterns),
        }
    }

    fn data(&mut self, base: Builtin, mut facets: Vec<(Facet, String)>, patterns: &Patterns) -> Id {
        let mut ancestors = std::iter::successors(Some(base), |it| it.base());
        let is_name = ancestors.any(|it| matches!(it, Builtin::Name | Builtin::NmToken));
        let write = |pattern: &Regex| {
            let names = match pattern.has_fifth_edition_names() {
                false => NameEscapes::Kept,
                true if is_name => NameEscapes::InName,
                true => NameEscapes::Spelled,
            };
            portable(pattern.source(), names)
        };
        // Patterns come last, since Jing reads each bound by the parameters before it.
        for group in patterns {
            let sources: Vec<_> = group.iter().map(write).collect();
            facets.push((Facet::Pattern, sources.join("|")));
        }
        self.tree.add(Kind::Data(base, facets), [])
    }

    /// A list of XSD.
    fn items(&mut self, list: &Datatype, item: &Datatype, patterns: &Patterns, place: Place) -> Id {
        let (min, max) = list.facets().lengths();
        let count = Count { min, max };
        if item.is_any() && count == Count::ZERO_OR_MORE {
            return self.data(Builtin::Token, Vec::new(), patterns);
        }
        if *item == Datatype::builtin(Builtin::NmToken) && count.min > 0 {
            return self.data(Builtin::NmTokens, parameters(list), patterns);
        }
        if !patterns.is_empty() && self.tree.target == Target::Hedge {
            let spellings = self.data(Builtin::Token, Vec::new(), patterns);
            let lists = self.items(list, item, &[], place);
            let others = self.complement(lists);
            return self.minus(spellings, others);
        }
        self.list(place, |writer| {
            if !patterns.is_empty() {
                writer.widen("RELAX NG cannot hold a whole list to a pattern");
            }
            if !writer.tree.can_say(count) {
                writer.widen(format!(
                    "the length of a list is dropped: RELAX NG has no counts, \
                     and at most {MOST_COPIES} copies are written out"
                ));
            }
            let item = writer.datatype(item, &[], Place::Inner);
            writer.tree.repeat(item, count)
        })
    }

    fn list(&mut self, place: Place, content: impl FnOnce(&mut Self) -> Id) -> Id {
        if place == Place::Whole || self.tree.target == Target::Hedge {
            let content = content(self);
            return self.tree.add(Kind::List, [content]);
        }
        self.widen("RELAX NG cannot have a list in an exception or in another list");
        match place {
            Place::Excluded => Id::NOT_ALLOWED,
            _ => self.any_string(),
        }
    }

    fn tokens(&mut self, pattern: &TokenPattern) -> Id {
        if let Some(&known) = self.tokens.get(pattern) {
            return known;
        }
        let id = with_stack(|| match pattern.kind() {
            TokenKind::Empty => Id::EMPTY,
            TokenKind::Nothing => Id::NOT_ALLOWED,
            TokenKind::Token(set) => self.set(set, Place::Inner),
            TokenKind::Sequence(first, second) => {
                let members = [self.tokens(first), self.tokens(second)];
                self.tree.group(members)
            }
            TokenKind::Choice(first, second) => match [self.tokens(first), self.tokens(second)] {
                [Id::EMPTY, other] | [other, Id::EMPTY] => self.tree.repeat(other, Count::OPTIONAL),
                members => self.tree.choice(members),
            },
            TokenKind::OneOrMore(body) => {
                let body = self.tokens(body);
                self.tree.repeat(body, Count::ONE_OR_MORE)
            }
        });
        self.tokens.insert(pattern.clone(), id);
        id
    }

    /// The literals of `datatype` that have one of these values.
    fn constants(
        &mut self,
        datatype: &Datatype,
        values: &[(Value, Box<str>)],
        outer: &Patterns,
        place: Place,
    ) -> Id {
        let patterns = [&datatype.facets().patterns[..], outer].concat();
        let is_match = |text: &str| {
            let mut groups = patterns.iter();
            groups.all(|group| group.iter().any(|it| it.is_match(text)))
        };
        // A string has one spelling, which matches or does not. A number has many.
        let is_spelled_once = patterns.is_empty() || is_textual(datatype);
        let mut kept = IndexSet::new();
        for (value, _) in values {
            let is_lost = is_spelled_once
                && value.expanded_name().is_none()
                && !(datatype.accepts(value.text(), &NoContext) && is_match(value.text()));
            if !is_lost {
                kept.insert(value);
            }
        }
        let inner = if is_spelled_once {
            place
        } else {
            place.twice_excepted()
        };
        let members: Vec<_> = kept
            .iter()
            .map(|it| self.constant(datatype, it, inner))
            .collect();
        let choice = self.tree.choice(members);
        if is_spelled_once {
            return choice;
        }
        let spellings = self.data(Builtin::Token, Vec::new(), &patterns);
        let others = self.complement(choice);
        self.minus(spellings, others)
    }

    fn constant(&mut self, datatype: &Datatype, value: &Value, place: Place) -> Id {
        let text = value.text();
        match (datatype.variety(), value.expanded_name()) {
            (_, Some((namespace, local))) => {
                let name = Literal::Name(ExpandedName::new(namespace, local));
                self.tree.add(Kind::Value(Builtin::QName, name), [])
            }
            (Variety::Union(members), _) => with_stack(|| {
                let has_it = |it: &&Datatype| it.value(text, &NoContext).as_ref() == Ok(value);
                let members = members.iter().filter(has_it);
                // A later member may have spellings that the first lacks, unless both are strings.
                let mut seen = IndexSet::new();
                let members = members.filter(|it| seen.insert(named(it).primitive()));
                let members: Vec<_> = members.map(|it| self.constant(it, value, place)).collect();
                self.tree.choice(members)
            }),
            (Variety::List(item), _) if !is_textual(item) || item.has_roles() => {
                self.list(place, |writer| {
                    let tokens = text.split(' ').filter(|token| !token.is_empty());
                    let write = |token| match item.value(token, &NoContext) {
                        Ok(value) => writer.constant(item, &value, Place::Inner),
                        Err(_) => writer.datatype(item, &[], Place::Inner),
                    };
                    let tokens: Vec<_> = tokens.map(write).collect();
                    writer.tree.group(tokens)
                })
            }
            (Variety::List(_), _) => self.text(Builtin::Token, text),
            (Variety::Atomic(_), _) => match named(datatype) {
                Builtin::NmToken | Builtin::Name | Builtin::NcName | Builtin::Language => {
                    self.text(Builtin::Token, text)
                }
                builtin => self.text(builtin, text),
            },
        }
    }
}

/// Whether its values are strings, or lists of them.
fn is_textual(datatype: &Datatype) -> bool {
    match datatype.variety() {
        Variety::Atomic(it) => matches!(it, Builtin::String | Builtin::AnySimpleType),
        Variety::List(item) => is_textual(item),
        Variety::Union(members) => members.iter().all(is_textual),
    }
}

/// The built-in type to restrict. RELAX NG has no `whiteSpace`, so that picks among the strings.
fn named(datatype: &Datatype) -> Builtin {
    match (datatype.nearest_builtin(), datatype.facets().white_space) {
        (Builtin::AnySimpleType | Builtin::String | Builtin::NormalizedString, rule) => {
            match rule {
                WhiteSpace::Preserve => Builtin::String,
                WhiteSpace::Replace => Builtin::NormalizedString,
                WhiteSpace::Collapse | WhiteSpace::CollapseSpaces => Builtin::Token,
            }
        }
        (builtin, _) => builtin,
    }
}

/// The bounds, lengths and digits that the built-in type does not have already.
fn parameters(datatype: &Datatype) -> Vec<(Facet, String)> {
    use Facet::{FractionDigits, Length, MaxLength, MinLength, TotalDigits};
    let builtin = Datatype::builtin(datatype.nearest_builtin());
    let (own, inherited) = (datatype.facets(), builtin.facets());
    let ends = [
        [Facet::MinInclusive, Facet::MinExclusive],
        [Facet::MaxInclusive, Facet::MaxExclusive],
    ];
    let bounds = ends
        .iter()
        .filter_map(|end| own.bounds.iter().find(|it| end.contains(&it.facet())))
        .filter(|bound| !inherited.bounds.contains(bound))
        .map(|bound| (bound.facet(), bound.text().to_owned()));
    let counts = [Length, MinLength, MaxLength, TotalDigits, FractionDigits]
        .into_iter()
        .filter(|&facet| own.length.is_none() || !matches!(facet, MinLength | MaxLength))
        .filter(|&facet| own.count(facet) != inherited.count(facet))
        .filter_map(|facet| Some((facet, own.count(facet)?.to_string())));
    bounds.chain(counts).collect()
}
