//! Whether one particle is a valid restriction of another (Structures §3.9.6).
//!
//! The rules compare the two forms, case by case, and not the languages. Members are matched
//! greedily, which loses nothing when the base is unambiguous. Two groups are compared once.

use std::ptr;
use std::rc::Rc;

use hedgerow_grammar::Count;
use hedgerow_xml::{Code, Limits, Span, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Schema;
use super::declarations::lost_fixed;
use super::misfit::{Cause, Misfit};
use super::outline::{Body, BodyId, Outline, Outlines, Shape, TooWide, product};
use crate::report::Report;
use crate::xsd::component::{Compositor, ElementId, GroupId, Methods, Particle, Term};
use crate::xsd::wildcard::Wildcard;

/// The members that a merged group may have, for each level that a schema may nest.
const MEMBERS_PER_LEVEL: usize = 200;

type Fit<'a> = Result<(), Misfit<'a>>;

pub(super) struct Restrictions<'a> {
    schema: &'a Schema<'a>,
    outlines: Outlines<'a>,
    widest: usize,
    compared: FxHashMap<(BodyId, BodyId), Fit<'a>>,
    admitted: FxHashMap<(BodyId, *const Wildcard), Fit<'a>>,
}

impl<'a> Restrictions<'a> {
    pub(super) fn new(schema: &'a Schema<'a>, limits: &Limits) -> Self {
        let widest = limits.schema_depth.saturating_mul(MEMBERS_PER_LEVEL);
        Self {
            schema,
            outlines: Outlines::new(schema, widest),
            widest,
            compared: FxHashMap::default(),
            admitted: FxHashMap::default(),
        }
    }

    pub(super) fn check_particles(
        &mut self,
        derived: &'a Particle,
        base: &'a Particle,
        subject: impl Fn() -> String,
        report: &mut Report,
    ) {
        if let (Term::Group(own), Term::Group(original)) = (&derived.term, &base.term)
            && (own, derived.count) == (original, base.count)
        {
            return;
        }
        let outlines = [derived, base].map(|it| self.outlines.particle(it));
        self.check(outlines, [&derived.span, &base.span], subject, report);
    }

    pub(super) fn check_groups(
        &mut self,
        derived: GroupId,
        base: GroupId,
        subject: impl Fn() -> String,
        report: &mut Report,
    ) {
        let span = |id: GroupId| &self.schema.components[id].span;
        let outlines = [derived, base].map(|id| self.outlines.group(id, Count::ONCE, span(id)));
        self.check(outlines, [derived, base].map(span), subject, report);
    }

    fn check(
        &mut self,
        outlines: [Result<Option<Outline<'a>>, TooWide>; 2],
        [span, base_span]: [&'a Span; 2],
        subject: impl Fn() -> String,
        report: &mut Report,
    ) {
        let [Ok(derived), Ok(base)] = outlines else {
            let mut error = span.error(format!(
                "this restriction cannot be checked: its groups expand past the limit of {} particles",
                self.widest
            ));
            error.code = Code::Limit;
            return report.forgivable(error.with_help("raise it with --max-schema-depth"));
        };
        let fit = match (derived, base) {
            (Some(derived), Some(base)) => self.restricts(derived, base),
            (Some(derived), None) => Err(Misfit::unmatched(derived, base_span)),
            (None, base) => self.may_be_left_out(base.as_slice(), span),
        };
        if let Err(misfit) = fit {
            report.forgivable(misfit.explain(&subject(), self.schema));
        }
    }

    fn restricts(&mut self, derived: Outline<'a>, base: Outline<'a>) -> Fit<'a> {
        use Compositor::{All, Choice, Sequence};
        let misfit = |cause| Misfit::new(cause, derived, base);
        let within = |count: Count, cause: fn(Count, Count) -> Cause<'a>| {
            let fits = base.count.min <= count.min && count.max <= base.count.max;
            fits.then_some(()).ok_or(misfit(cause(count, base.count)))
        };
        match (derived.shape, base.shape) {
            (Shape::Element(own), Shape::Element(original)) => {
                self.compare_elements(own, original).map_err(misfit)?;
                within(derived.count, Cause::Count)
            }
            (_, Shape::Wildcard(wildcard)) => {
                self.admits(derived, base, wildcard)?;
                within(self.outlines.children(derived), Cause::Children)
            }
            (Shape::Element(_), Shape::Group(compositor, body)) => {
                let allowed = Rc::clone(&self.outlines[body]);
                with_stack(|| match compositor {
                    Choice => self
                        .each_in(&[derived], &allowed, base, Order::Any)
                        .map(drop),
                    Sequence | All => self.in_step(&[derived], derived.span, &allowed, base),
                })
                .map_err(|it| it.in_group(base.count))?;
                within(Count::ONCE, Cause::Rounds)
            }
            (Shape::Group(own, members), Shape::Group(original, allowed))
                if own == original || own == Sequence =>
            {
                self.compare_groups((derived, own, members), (base, original, allowed))?;
                if own == original || original == All {
                    return within(derived.count, Cause::Count);
                }
                let length = self.outlines[members].members.len() as u64;
                within(
                    product(
                        derived.count,
                        Count {
                            min: length,
                            max: length,
                        },
                    ),
                    Cause::Choices,
                )
            }
            _ => Err(misfit(Cause::Kind(base.shape))),
        }
    }

    /// NameAndTypeOK, but for the counts.
    fn compare_elements(&self, own: ElementId, original: ElementId) -> Result<(), Cause<'a>> {
        let schema = self.schema;
        let (derived, base) = (&schema.components[own], &schema.components[original]);
        if own == original {
            return Ok(());
        }
        if schema.name_id(own) != schema.name_id(original) {
            return Err(Cause::Name(original));
        }
        let way = schema.components.derivation(derived.ty, base.ty);
        if way.is_none_or(|it| it.methods.meets(Methods::EXTENSION)) {
            return Err(Cause::Type(derived.ty, base.ty));
        }
        let values = (derived.value.as_ref(), base.value.as_ref());
        if let Some(fixed) = lost_fixed(schema, (values.0, derived.ty), (values.1, base.ty)) {
            Err(Cause::Fixed(fixed))
        } else if derived.nillable && !base.nillable {
            Err(Cause::Nillable)
        } else if !derived.block.contains(base.block) {
            Err(Cause::Block)
        } else if !derived
            .identities
            .iter()
            .all(|it| base.identities.contains(it))
        {
            Err(Cause::Identities)
        } else {
            Ok(())
        }
    }

    /// NSCompat, NSSubset and NSRecurseCheckCardinality, but for the counts.
    fn admits(
        &mut self,
        derived: Outline<'a>,
        base: Outline<'a>,
        wildcard: &'a Wildcard,
    ) -> Fit<'a> {
        let cause = match derived.shape {
            Shape::Element(id) if !wildcard.names.contains(&self.schema.components[id].name) => {
                Cause::Namespace
            }
            Shape::Wildcard(own) if !own.is_subset(wildcard) => Cause::Namespace,
            Shape::Wildcard(own) if own.process < wildcard.process => {
                Cause::Process(wildcard.process)
            }
            Shape::Element(_) | Shape::Wildcard(_) => return Ok(()),
            Shape::Group(_, body) => {
                let key = (body, ptr::from_ref(wildcard));
                if let Some(&known) = self.admitted.get(&key) {
                    return known;
                }
                let body = Rc::clone(&self.outlines[body]);
                let mut members = body.members.iter();
                let fit =
                    with_stack(|| members.try_for_each(|&it| self.admits(it, base, wildcard)));
                self.admitted.insert(key, fit);
                return fit;
            }
        };
        Err(Misfit::new(cause, derived, base))
    }

    /// Recurse, RecurseLax, RecurseUnordered and MapAndSum, but for the counts.
    fn compare_groups(
        &mut self,
        (derived, own, members): (Outline<'a>, Compositor, BodyId),
        (base, original, allowed): (Outline<'a>, Compositor, BodyId),
    ) -> Fit<'a> {
        let key = (members, allowed);
        if members == allowed {
            return Ok(());
        }
        if let Some(&known) = self.compared.get(&key) {
            return known;
        }
        let [body, allowed] = [members, allowed].map(|id| Rc::clone(&self.outlines[id]));
        let members = &body.members;
        let fit = with_stack(|| match (own, original) {
            (Compositor::Choice, _) if !body.has_substitutes && !allowed.has_substitutes => {
                self.each_in(members, &allowed, base, Order::Same).map(drop)
            }
            (_, Compositor::Choice) => self.each_in(members, &allowed, base, Order::Any).map(drop),
            (Compositor::Sequence, Compositor::All) => {
                let taken = self.each_in(members, &allowed, base, Order::AnyOnce)?;
                let mut rest = (0..allowed.members.len()).filter(|at| !taken.contains(at));
                rest.try_for_each(|at| {
                    self.may_be_left_out(&allowed.members[at..=at], derived.span)
                })
            }
            _ => self.in_step(members, derived.span, &allowed, base),
        });
        self.compared.insert(key, fit);
        fit
    }

    /// Matches the members in order, passing over only those of the base that can be empty.
    fn in_step(
        &mut self,
        members: &[Outline<'a>],
        span: &'a Span,
        allowed: &Body<'a>,
        base: Outline<'a>,
    ) -> Fit<'a> {
        let mut rest = allowed.members.iter();
        for &member in members {
            let mut best = Misfit::unmatched(member, base.span);
            loop {
                let Some(&candidate) = rest.next() else {
                    return Err(self.or_misplaced(best, member, allowed));
                };
                match self.restricts(member, candidate) {
                    Ok(()) => break,
                    Err(misfit) => best = best.or_closer(misfit),
                }
                if let Err(missing) = self.may_be_left_out(&[candidate], member.span) {
                    let comes_later = rest.any(|&it| self.restricts(member, it).is_ok());
                    return Err(if comes_later {
                        missing
                    } else {
                        self.or_misplaced(best, member, allowed)
                    });
                }
            }
        }
        self.may_be_left_out(rest.as_slice(), span)
    }

    /// Matches each member with one of the base, and gives the numbers of those.
    fn each_in(
        &mut self,
        members: &[Outline<'a>],
        allowed: &Body<'a>,
        base: Outline<'a>,
        order: Order,
    ) -> Result<FxHashSet<usize>, Misfit<'a>> {
        let (mut taken, mut next) = (FxHashSet::default(), 0);
        'members: for &member in members {
            let mut best = Misfit::unmatched(member, base.span);
            for at in allowed.candidates(member, self.schema) {
                let is_free = match order {
                    Order::Same => at >= next,
                    Order::AnyOnce => !taken.contains(&at),
                    Order::Any => true,
                };
                if is_free {
                    let Err(misfit) = self.restricts(member, allowed.members[at]) else {
                        taken.insert(at);
                        next = at + 1;
                        continue 'members;
                    };
                    best = best.or_closer(misfit);
                }
            }
            return Err(self.or_misplaced(best, member, allowed));
        }
        Ok(taken)
    }

    /// A better reason than `misfit`, if the base has an element like `member` in another place.
    fn or_misplaced(
        &self,
        misfit: Misfit<'a>,
        member: Outline<'a>,
        allowed: &Body<'a>,
    ) -> Misfit<'a> {
        let candidates = allowed.candidates(member, self.schema).into_iter();
        candidates
            .map(|at| allowed.members[at])
            .find(|it| matches!(it.shape, Shape::Element(_)))
            .map_or(misfit, |it| {
                misfit.or_closer(Misfit::new(Cause::Order, member, it))
            })
    }

    fn may_be_left_out(&self, skipped: &[Outline<'a>], span: &'a Span) -> Fit<'a> {
        match skipped
            .iter()
            .find(|&&it| self.outlines.children(it).min > 0)
        {
            Some(&required) => Err(Misfit::missing(required, span)),
            None => Ok(()),
        }
    }
}

/// How the members of a restriction may be paired with those of its base.
#[derive(Clone, Copy)]
enum Order {
    Same,
    AnyOnce,
    Any,
}
