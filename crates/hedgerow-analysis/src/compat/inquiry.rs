//! One comparison, from the search to its findings.

use std::sync::Arc;

use hedgerow_automata::{Budget, Search, Site};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Limits, Span};

use super::breach::{self, Cause};
use super::owner::Owners;
use super::product::{Fault, Label, Pair, Product, Reads, State};
use super::replay::{self, Attempt, Replay};
use super::sides::{Doubt, Sides};
use super::wording::{Occasion, Sentence, Writer};
use super::{Direction, Evidence, Finding, Kind};
use crate::model::{Model, Technicality};
use crate::witness::{Document, NodeId};

/// How many documents are tried for one break before it is left undecided.
const ATTEMPTS: usize = 6;

/// A finding, and the size of its witness: the smaller, the sooner a document meets the break.
pub(super) type Ranked = (u64, Finding);

pub(super) struct Inquiry {
    pub(super) sides: Sides,
    pub(super) search: Search<Product>,
    pub(super) owners: Owners,
    pub(super) direction: Direction,
}

/// What came of trying to show a break.
struct Showing {
    site: Site,
    size: u64,
    replay: Option<Box<Replay>>,
    evidence: Result<Evidence, Doubt>,
}

impl Inquiry {
    /// Explores all the subject's documents but those that need an ignored technicality.
    pub(super) fn new(
        sides: Sides,
        ignored: &[Technicality],
        direction: Direction,
        limits: &Limits,
    ) -> Self {
        let steps = limits.search_steps;
        let mut model = Model::new(
            Arc::clone(&sides.joint),
            sides.subject.types.end,
            ignored,
            steps / 4,
        );
        let mut subject = [model.roots(&sides.subject, sides.root)];
        model.trim(&mut subject);
        let rival = model.roots(&sides.rival, sides.root);
        let roots = Pair::new(subject[0], [rival].as_slice().into());
        let product = Product::new(model, sides.rival.types.clone());
        let mut search = Search::new(
            product,
            Budget {
                steps,
                steps_per_goal: steps / 8,
            },
        );
        let top = search.explore(State::Document {
            roots,
            root: sides.root,
        });
        let owners = Owners::new(search.contexts(top));
        Self {
            sides,
            search,
            owners,
            direction,
        }
    }

    pub(super) fn model(&mut self) -> &mut Model {
        &mut self.search.machine.model
    }

    /// A finding for each break of the structure or of a value.
    pub(super) fn breaks(&mut self) -> Vec<Ranked> {
        let breaches = breach::collect(&mut self.search, &self.owners);
        // Looking for witnesses extends the search, so all that is asked of it comes first.
        let owners_of = |sites: &Vec<Site>| -> Vec<_> {
            let mut goals = rustc_hash::FxHashSet::default();
            let own = sites
                .iter()
                .filter(|&&site| goals.insert(self.search.goal_of(site)));
            own.flat_map(|&site| self.owners.of(site, &self.search).to_vec())
                .collect()
        };
        let owners: Vec<_> = breaches.values().map(owners_of).collect();
        let mut findings = Vec::new();
        for ((cause, sites), mut owners) in breaches.iter().zip(owners) {
            let is_open = matches!(
                cause,
                Cause::Budget
                    | Cause::Value {
                        is_undecided: true,
                        ..
                    }
            );
            let showing = match is_open {
                true => Some(Showing {
                    site: sites[0],
                    size: 0,
                    replay: None,
                    evidence: Ok(Evidence::Undecided),
                }),
                false => self.show(sites, Sides::confirm),
            };
            let Some(Showing {
                site,
                size,
                replay,
                evidence,
            }) = showing
            else {
                continue;
            };
            let owner = self.owners.nearest(site, &self.search);
            let beside = replay.as_ref().and_then(|it| it.technicality);
            let technicality = self.owners.technicality(site, &self.search).or(beside);
            if owners.iter().any(|it| !it.is_technical) && technicality.is_none() {
                owners.retain(|it| !it.is_technical);
            }
            owners.splice(..0, owner.clone());
            let occasion = Occasion {
                cause,
                site,
                owner,
                sites,
                owners,
                replay: replay.as_deref(),
            };
            let writer = Writer {
                grammar: Arc::clone(&self.sides.joint),
                search: &mut self.search,
                sides: &self.sides,
                direction: self.direction,
                listed: Vec::new(),
            };
            let mut sentence = writer.sentence(&occasion);
            sentence.kind = technicality
                .filter(|_| *cause != Cause::Budget)
                .map_or(sentence.kind, Kind::from);
            findings.push((size, self.finding(sentence, site, evidence)));
        }
        findings
    }

    /// A finding for each namespace that has moved, and that some document uses.
    pub(super) fn moves(&mut self) -> Vec<Ranked> {
        let grammar = Arc::clone(&self.sides.joint);
        let mut findings = Vec::new();
        for (ours, theirs) in self.sides.moved.clone() {
            let is_in = |site: &Site| {
                let name = self.search[site.taken]
                    .label
                    .reads
                    .symbol()
                    .and_then(|it| grammar.alphabet.name(it));
                name.is_some_and(|name| *name.namespace == *ours)
            };
            let mut sites: Vec<_> = self.search.sites().filter(is_in).collect();
            sites.retain(|&site| {
                self.owners
                    .contexts
                    .cost(self.search.goal_of(site))
                    .is_some()
            });
            sites.sort_by_cached_key(|&site| {
                let is_root = matches!(self.search.state_of(site), State::Document { .. });
                (!is_root, self.owners.weight(site, &self.search), site)
            });
            let confirm = |sides: &mut Sides, document: &_, _| sides.confirm_move(document);
            let Some(Showing { site, evidence, .. }) = self.show(&sites, confirm) else {
                continue;
            };
            let (old, new) = self.direction.old_and_new(&ours, &theirs);
            let spell = |it: &str| {
                if it.is_empty() {
                    "no namespace".to_owned()
                } else {
                    format!("`{}`", it.escape_debug())
                }
            };
            let (subject, rival) = match self.search[site.taken].label.reads {
                Reads::Child { leaf, rival, .. } => (
                    Some(grammar[leaf].span.clone()),
                    Some(grammar[rival].span.clone()),
                ),
                _ => (None, None),
            };
            let message = format!(
                "the namespace has moved from {} to {}; the rest is compared under that mapping",
                spell(old),
                spell(new)
            );
            let sentence = Sentence {
                kind: Kind::Namespace,
                message,
                names: vec![quoted(old), quoted(new)],
                subject,
                rival,
            };
            findings.push((0, self.finding(sentence, site, evidence)));
        }
        findings
    }

    /// Tries these moves in turn for a document that is confirmed. There is nothing to show if no
    /// whole document takes any of them.
    fn show(
        &mut self,
        sites: &[Site],
        confirm: impl Fn(&mut Sides, &Document, NodeId) -> Result<Evidence, Doubt>,
    ) -> Option<Showing> {
        let (mut doubted, mut attempts) = (None, 0);
        for &site in sites {
            let (size, replay, evidence) =
                match replay::through(site, &mut self.search, &self.owners.contexts) {
                    Attempt::DeadEnd => continue,
                    Attempt::TooLarge(weight) => (weight.size, None, Ok(Evidence::TooLarge)),
                    Attempt::Written(mut replay, weight) => {
                        self.search
                            .machine
                            .model
                            .repair(&mut replay.document, self.sides.subject_checks_ids);
                        let evidence = confirm(&mut self.sides, &replay.document, replay.focus());
                        (weight.size, Some(replay), evidence)
                    }
                };
            let showing = Showing {
                site,
                size,
                replay,
                evidence,
            };
            if showing.evidence.is_ok() {
                return Some(showing);
            }
            doubted.get_or_insert(showing);
            attempts += 1;
            if attempts == ATTEMPTS {
                break;
            }
        }
        doubted
    }

    fn finding(
        &self,
        sentence: Sentence,
        site: Site,
        evidence: Result<Evidence, Doubt>,
    ) -> Finding {
        let Sentence {
            kind,
            mut message,
            names,
            subject,
            rival,
        } = sentence;
        let evidence = evidence.unwrap_or_else(|doubt| {
            let obstacle = match doubt {
                Doubt::SubjectRejects(error) => {
                    format!("no valid document was found to show it: {}", error.message)
                }
                Doubt::RivalAccepts => {
                    "the document that should show it is valid under both".into()
                }
            };
            message = format!("it seems that {message}, but {obstacle}");
            Evidence::Undecided
        });
        if evidence == Evidence::TooLarge {
            message += "; the smallest document that shows it is over 10 MB";
        }
        let (old, new) = self.direction.old_and_new(
            subject.as_ref().map(Span::location),
            rival.as_ref().map(Span::location),
        );
        Finding {
            kind,
            path: self.path(site),
            message,
            old,
            new,
            evidence,
            fingerprint: names.join(" ").replace('`', ""),
        }
    }

    /// The names on the cheapest way to a move.
    fn path(&self, site: Site) -> String {
        let model = &self.search.machine.model;
        let steps = self.owners.spine(site, &self.search).filter_map(|site| {
            let Label { reads, fault, .. } = &self.search[site.taken].label;
            let name = model.name(reads.symbol()?, |_| false);
            Some(match reads {
                Reads::Variant { .. } => return None,
                _ if matches!(fault.as_deref(), Some(Fault::Closed)) => return None,
                Reads::Attribute { .. } => format!("/@{}", self.sides.spell(&name, true)),
                _ => format!("/{}", self.sides.spell(&name, false)),
            })
        });
        let steps: Vec<_> = steps.collect();
        steps.into_iter().rev().collect()
    }
}
