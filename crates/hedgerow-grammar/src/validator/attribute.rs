//! Attributes that are not expected, are missing, or have a wrong value.

use hedgerow_xml::phrase::{self, quoted};
use hedgerow_xml::{Attribute, Code, Context, Diagnostic, Flow, StartTag, XSI_NAMESPACE, chars};
use rustc_hash::FxHashSet;

use super::Validator;
use super::spelling::{Bearer, wrong_namespace};
use super::value::{Scope, invalid_value};
use crate::automaton::{Tests, Token};
use crate::derivative::Input;
use crate::id::{StateId, Symbol, ValuesId};
use crate::lack::{Lack, Needs};
use crate::name::sorted;
use crate::term::{Parts, Term};
use crate::{ExpandedName, TermId};

/// The most attributes of a tag that are tried as the reason why another is not allowed.
const MOST_RIVALS: usize = 64;

impl Validator<'_> {
    #[cold]
    pub(super) fn invalid_attribute(
        &mut self,
        attribute: &Attribute<'_>,
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Flow {
        let token = Token::Attribute(Symbol(attribute.symbol()));
        let (name, element) = (
            quoted(attribute.name().qualified),
            quoted(tag.name().qualified),
        );
        let owner = format!("attribute {name} on {element}");
        let mut error = invalid_value(
            attribute.value(),
            &owner,
            &self.allowed_values(token),
            context,
        );
        let (next, matched) = self
            .run
            .automaton
            .states
            .after(self.run.state, token.input(None));
        if let [leaf] = &*matched
            && let Some((_, span)) = self.grammar.declaration(leaf)
        {
            error = error.with_related("declared here", span.location());
        }
        self.run.state = next;
        (self.report)(error.at(context.location(attribute.value_range())))
    }

    /// Reports the attributes that no step was possible for. All the others have been read.
    #[cold]
    pub(super) fn unexpected_attributes(
        &mut self,
        strays: &[Attribute<'_>],
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Flow {
        let given: FxHashSet<_> = tag.attributes().map(|it| Symbol(it.symbol())).collect();
        for (index, stray) in strays.iter().enumerate() {
            if let Some(ids) = &mut self.ids {
                ids.presume(stray.value());
            }
            let is_last = index + 1 == strays.len();
            if let Some(error) = self.stray_attribute(stray, &given, is_last, tag, context) {
                (self.report)(error.at(context.location(stray.name_range())))?;
            }
        }
        Ok(())
    }

    /// The error for one attribute that is not expected, unless it is excused.
    fn stray_attribute(
        &mut self,
        stray: &Attribute<'_>,
        given: &FxHashSet<Symbol>,
        is_last: bool,
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Option<Diagnostic> {
        let (grammar, states) = (self.grammar, &self.run.automaton.states);
        let (namespace, local) = self.key(stray.name());
        let open = sorted(states.leaves(states.rests(self.run.state), Parts::ATTRIBUTES));
        let is_free = |name: &&ExpandedName| !given.contains(&grammar.alphabet.symbol_of(name));
        let listed = || grammar.listed_names(&open).filter(is_free);

        if let Some(meant) = listed().find(|it| *it.local == *local) {
            self.read_as(meant);
            if self
                .excuses
                .meant(Bearer::Attribute, namespace)
                .any(|it| *it == *meant.namespace)
            {
                return None;
            }
            if !namespace.is_empty() && !meant.namespace.is_empty() {
                self.excuses
                    .alias(0, Bearer::Attribute, namespace, &meant.namespace);
            }
            return Some(wrong_namespace(Bearer::Attribute, stray.name(), meant));
        }

        let (name, element) = (quoted(stray.name().qualified), quoted(tag.name().qualified));
        let verdict = if self.is_dtd {
            "is not declared for"
        } else {
            "is not allowed on"
        };
        let error = |reason: String| {
            let message = format!("attribute {name} {verdict} {element}{reason}");
            Some(Diagnostic::error(Code::UnexpectedAttribute, message))
        };
        if (namespace, local) == (XSI_NAMESPACE, "nil") && grammar.xsi_type.is_some() {
            if matches!(chars::trim(stray.value()), "true" | "1") {
                self.run.state = self.run.automaton.states.excused(self.run.state);
            }
            return error(", which is not nillable".to_owned());
        }
        if let Some(rival) = self.rival(stray, tag, context) {
            return error(format!(" together with {rival}"));
        }
        let near = phrase::nearest(local, listed().map(|it| &*it.local));
        if let Some(meant) = near.and_then(|near| listed().find(|it| *it.local == *near)) {
            self.read_as(meant);
            let meant = self.spelling.name(meant, Bearer::Attribute, context);
            return error(format!("; did you mean {meant}?"));
        }
        if is_last && self.run.closed() == StateId::DEAD {
            // It may stand in the place of the attribute that is missing.
            let lack = self.supply_attributes();
            return error(format!(
                ", which needs {}",
                self.lacking(Bearer::Attribute, &lack, context)
            ));
        }
        let is_free = |leaf: &&Term| {
            let single = grammar
                .declaration(leaf)
                .and_then(|(names, _)| names.single);
            // XSD allows these everywhere, and nobody is looking for them.
            let is_xsi = grammar
                .listed_names([*leaf])
                .any(|it| *it.namespace == *XSI_NAMESPACE);
            !is_xsi && single.is_none_or(|symbol| !given.contains(&symbol))
        };
        let free: Vec<_> = open.iter().filter(is_free).cloned().collect();
        match &*self.spelling.leaves(&free, grammar, context) {
            [] if given.len() == 1 => error(", which takes no attributes".to_owned()),
            [] => error(", which takes no more attributes".to_owned()),
            names => error(format!("; expected {}", phrase::one_of(names))),
        }
    }

    /// Goes on as if the tag had this attribute, with a right value.
    fn read_as(&mut self, name: &ExpandedName) {
        let token = Token::Attribute(self.grammar.alphabet.symbol_of(name));
        self.run.state = self.run.probe(token).next;
    }

    /// The other attribute that rules this one out, if the element could have had it.
    fn rival(
        &mut self,
        stray: &Attribute<'_>,
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Option<String> {
        let initial = self.run.initial()?;
        let (grammar, states) = (self.grammar, &mut self.run.automaton.states);
        let wanted = Input::Attribute(Symbol(stray.symbol()), None);
        if states.matched(initial, wanted).is_empty() {
            return None;
        }
        let mut others = tag.attributes().filter(|it| it.symbol() != stray.symbol());
        let rival = others.by_ref().take(MOST_RIVALS).find(|other| {
            let symbol = Symbol(other.symbol());
            let declared = states.matched(initial, Input::Attribute(symbol, None));
            let sets = sorted(declared.iter().filter_map(|leaf| grammar.values_of(leaf)));
            let passes = |&id: &ValuesId| grammar[id].contains(other.value(), &Scope(context));
            let passed: Tests = sets.into_iter().filter(passes).collect();
            let (after, _) = states.after(initial, Input::Attribute(symbol, Some(&passed)));
            after != StateId::DEAD && states.matched(after, wanted).is_empty()
        });
        Some(rival.map_or("its other attributes".to_owned(), |rival| {
            quoted(&format!("{}=\"{}\"", rival.name().qualified, rival.value()))
        }))
    }

    #[cold]
    pub(super) fn missing_attributes(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        let lack = self.supply_attributes();
        let place = format!("on {}", quoted(tag.name().qualified));
        let error = self.missing(Bearer::Attribute, &lack, &place, context);
        (self.report)(error.at(context.location(tag.name_range())))
    }

    /// Goes on as if the tag had all the attributes that it needs, and returns what it lacked.
    fn supply_attributes(&mut self) -> Lack {
        let states = &mut self.run.automaton.states;
        let mut needs = Needs::new(self.grammar, &states.rewriter.terms, Parts::ATTRIBUTES);
        let lack = needs.before_end(states.rests(self.run.state));
        self.run.state = states.replace(self.run.state, Parts::ATTRIBUTES, TermId::EMPTY);
        lack
    }
}
