//! Derivation by restriction, with the rules of XSD Part 2, §4.3 for a correct one.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::builtin::Builtin;
use crate::check::Fault;
use crate::context::{Context, NoContext};
use crate::datatype::{Datatype, Variety};
use crate::error::{FacetError, Severity, ValueError};
use crate::facet::{Bound, Facet, FacetSet, Facets};
use crate::lexical::Decimal;
use crate::phrase::{self, Quoted};
use crate::regex::{self, Names, Regex};
use crate::value::Enumeration;
use crate::whitespace::WhiteSpace;

/// One step of derivation by restriction, built facet by facet.
///
/// A facet that [`add`](Self::add) refuses is left out, so the caller can report it and go on.
#[derive(Clone, Debug)]
pub struct Restriction {
    base: Datatype,
    /// The base's facets, overridden by the single-valued ones of this step.
    facets: Facets,
    given: FacetSet,
    patterns: Vec<Regex>,
    enumeration: Enumeration,
    is_lenient: bool,
    options: regex::Options,
    warnings: Vec<FacetError>,
}

impl Datatype {
    /// Restricts it in one step, unless the facets are at fault. Their values can have no prefixes.
    pub fn restricted(
        &self,
        facets: impl IntoIterator<Item = (Facet, impl AsRef<str>)>,
    ) -> Option<Self> {
        let mut restriction = Restriction::of(self);
        for (facet, text) in facets {
            restriction
                .add(facet, text.as_ref(), false, &NoContext)
                .ok()?;
        }
        restriction.finish().ok()
    }
}

impl Restriction {
    /// The default of [`max_nesting`](Self::max_nesting).
    pub const DEFAULT_MAX_NESTING: usize = 200;
    /// The default of [`max_pattern_steps`](Self::max_pattern_steps).
    pub const DEFAULT_MAX_PATTERN_STEPS: usize = 2000;

    /// Starts a restriction of `base`.
    pub fn of(base: &Datatype) -> Self {
        Self {
            base: base.clone(),
            facets: base.facets().clone(),
            given: FacetSet::default(),
            patterns: Vec::new(),
            enumeration: Enumeration::default(),
            is_lenient: false,
            options: regex::Options {
                names: Names::SecondEdition,
                surrogate_blocks: false,
                max_nesting: Self::DEFAULT_MAX_NESTING,
                max_steps: Self::DEFAULT_MAX_PATTERN_STEPS,
            },
            warnings: Vec::new(),
        }
    }

    /// Accepts faults that leave no doubt about what is meant, and keeps them as
    /// [warnings](Self::take_warnings).
    #[must_use]
    pub fn lenient(mut self) -> Self {
        self.is_lenient = true;
        self
    }

    /// Limits how deep counts may nest in a pattern, and how many restricted unions and lists a
    /// restricted union may be made of.
    #[must_use]
    pub fn max_nesting(mut self, limit: usize) -> Self {
        self.options.max_nesting = limit;
        self
    }

    /// Limits the steps that matching a pattern may take for each character, on average, beyond
    /// those that the size of the pattern calls for. Only ambiguous counts need any.
    #[must_use]
    pub fn max_pattern_steps(mut self, limit: usize) -> Self {
        self.options.max_steps = limit;
        self
    }

    /// Has `\i` and `\c` match the name characters of XML 1.0, fifth edition, and of XML 1.1, in
    /// place of the fewer ones that XSD 1.0 cites.
    #[must_use]
    pub fn fifth_edition_names(mut self) -> Self {
        self.options.names = Names::FifthEdition;
        self
    }

    /// Lets `\p` name the three blocks of surrogates, which match nothing, as schemas written for
    /// the first edition of XSD may.
    #[must_use]
    pub fn surrogate_blocks(mut self) -> Self {
        self.options.surrogate_blocks = true;
        self
    }

    /// The faults that were forgiven since the last call.
    pub fn take_warnings(&mut self) -> Vec<FacetError> {
        std::mem::take(&mut self.warnings)
    }

    /// Adds a facet whose value is `text`. The patterns of one step are alternatives.
    pub fn add(
        &mut self,
        facet: Facet,
        text: &str,
        fixed: bool,
        context: &dyn Context,
    ) -> Result<(), FacetError> {
        self.check_place(facet)?;
        let trimmed = WhiteSpace::Collapse.trim(text);
        match facet {
            Facet::Pattern => self.add_pattern(text)?,
            Facet::Enumeration => {
                let value = self.base.value(text, context);
                self.enumeration
                    .insert(value.map_err(|error| bad_value(facet, text, error))?, text);
            }
            Facet::WhiteSpace => self.add_white_space(trimmed)?,
            _ if facet.rival().is_some() => self.add_bound(facet, trimmed, context)?,
            _ => self.add_count(facet, trimmed)?,
        }
        self.given.insert(facet);
        if fixed {
            self.facets.fixed.insert(facet);
        }
        Ok(())
    }

    /// Checks the facets against each other, and gives the restricted type.
    pub fn finish(mut self) -> Result<Datatype, FacetError> {
        self.check_counts()?;
        self.check_range()?;
        if !self.patterns.is_empty() {
            self.facets.patterns.push(self.patterns.into());
        }
        if self.given.contains(Facet::Enumeration) {
            self.facets.enumeration = Some(Arc::new(self.enumeration));
        }
        Ok(Datatype::new(
            self.base.0.shape.clone(),
            self.base.nearest_builtin(),
            self.facets,
        ))
    }

    /// Whether the facet can be given here at all, whatever its value.
    fn check_place(&self, facet: Facet) -> Result<(), FacetError> {
        let refuse = |message: String| Err(FacetError::new(facet, message));
        if !applies(facet, self.base.variety()) {
            let base = match self.base.variety() {
                Variety::Atomic(_) => format!("the type `{}`", self.base.nearest_builtin().name()),
                Variety::List(_) => "a list".into(),
                Variety::Union(_) => "a union".into(),
            };
            let mut allowed = Facet::ALL.to_vec();
            allowed.retain(|&facet| applies(facet, self.base.variety()));
            let help = format!("it can have {}", phrase::alternatives(allowed.iter()));
            let error = FacetError::new(facet, format!("{facet} does not apply to {base}"));
            return Err(error.with_help((!allowed.is_empty()).then_some(help)));
        }
        if self.given.contains(facet) && !matches!(facet, Facet::Pattern | Facet::Enumeration) {
            return refuse(format!("{facet} is given twice"));
        }
        if let Some(rival) = facet.rival().filter(|&rival| self.given.contains(rival)) {
            return refuse(format!("{facet} and {rival} cannot both be given"));
        }
        if self.base.0.nesting > self.options.max_nesting {
            let message = format!(
                "more than {} unions are nested in this type",
                self.options.max_nesting
            );
            return Err(FacetError::new(facet, message).with_severity(Severity::Limit));
        }
        Ok(())
    }

    fn add_pattern(&mut self, source: &str) -> Result<(), FacetError> {
        let describe = |error: regex::SyntaxError| {
            let message = format!("in the pattern {}, {error}", Quoted(source));
            FacetError::new(Facet::Pattern, message)
                .with_help(error.help)
                .with_severity(error.severity)
        };
        let (pattern, slip) = Regex::parse(source, self.options).map_err(describe)?;
        if let Some(slip) = slip {
            self.forgive(describe(slip))?;
        }
        self.patterns.push(pattern);
        Ok(())
    }

    fn forgive(&mut self, error: FacetError) -> Result<(), FacetError> {
        let error = error.with_severity(Severity::Forgivable);
        if !self.is_lenient {
            return Err(error);
        }
        self.warnings.push(error);
        Ok(())
    }

    fn add_white_space(&mut self, text: &str) -> Result<(), FacetError> {
        let facet = Facet::WhiteSpace;
        let Some(rule) = WhiteSpace::from_name(text) else {
            let error = ValueError::new("is not one of `preserve`, `replace` or `collapse`");
            return Err(bad_value(facet, text, error));
        };
        let inherited = self.facets.white_space;
        if rule != inherited && self.facets.is_fixed(facet) {
            return Err(changes_fixed(facet, inherited.name()));
        }
        if rule < inherited {
            let message = format!(
                "whiteSpace `{text}` is weaker than the base type's `{}`",
                inherited.name()
            );
            return Err(FacetError::new(facet, message));
        }
        self.facets.white_space = rule;
        Ok(())
    }

    fn add_count(&mut self, facet: Facet, text: &str) -> Result<(), FacetError> {
        let (least, kind) = match facet {
            Facet::TotalDigits => (1, Builtin::PositiveInteger),
            _ => (0, Builtin::NonNegativeInteger),
        };
        let count = Decimal::parse_integer(text)
            .ok()
            .and_then(Decimal::to_count);
        let Some(count) = count.filter(|&count| count >= least) else {
            return Err(bad_value(
                facet,
                text,
                ValueError::new(format!("is not {}", kind.phrase())),
            ));
        };
        if let Some(inherited) = self
            .facets
            .count(facet)
            .filter(|&inherited| inherited != count)
        {
            let relation = match facet {
                _ if self.facets.is_fixed(facet) => return Err(changes_fixed(facet, inherited)),
                Facet::Length => Some("differs from"),
                Facet::MinLength => (count < inherited).then_some("is less than"),
                _ => (count > inherited).then_some("is greater than"),
            };
            if let Some(relation) = relation {
                let message =
                    format!("{facet} {count} {relation} the base type's {facet} {inherited}");
                return Err(FacetError::new(facet, message));
            }
        }
        let is_redundant = |length| match facet {
            Facet::MinLength => count <= length,
            Facet::MaxLength => count >= length,
            _ => false,
        };
        let inherited = self.base.facets();
        if inherited.length.is_some_and(is_redundant) && inherited.count(facet) != Some(count) {
            self.forgive(beside_length(facet))?;
        }
        *match facet {
            Facet::Length => &mut self.facets.length,
            Facet::MinLength => &mut self.facets.min_length,
            Facet::MaxLength => &mut self.facets.max_length,
            Facet::TotalDigits => &mut self.facets.total_digits,
            _ => &mut self.facets.fraction_digits,
        } = Some(count);
        Ok(())
    }

    /// A bound must be a value of the base type, or else repeat the base type's bound.
    fn add_bound(
        &mut self,
        facet: Facet,
        text: &str,
        context: &dyn Context,
    ) -> Result<(), FacetError> {
        let refuse = |fault| bad_value(facet, text, self.base.explain(fault, text, context));
        let primitive = self.base.nearest_builtin().primitive();
        let bound = Bound::parse(facet, primitive, text).map_err(|flaw| refuse(flaw.into()))?;
        let inherited = self.facets.bound(facet);
        let repeats = inherited.is_some_and(|old| bound.compare(old) == Some(Ordering::Equal));
        if let Some(old) = inherited.filter(|_| !repeats && self.facets.is_fixed(facet)) {
            return Err(changes_fixed(facet, old.text()));
        }
        // Patterns constrain the spelling, and a bound is about the value.
        let unspelled = Facets {
            patterns: Vec::new(),
            ..self.base.facets().clone()
        };
        let values = Datatype::new(
            self.base.0.shape.clone(),
            self.base.nearest_builtin(),
            unspelled,
        );
        match values.0.fault(text, context) {
            Some(Fault::Facet(_)) if repeats => {}
            Some(fault) => return Err(refuse(fault)),
            None => {}
        }
        // The new bound implies its rival, which is kept only to be held to its fixed value.
        let fixed = self.facets.fixed;
        self.facets.bounds.retain(|old| {
            old.facet() != facet
                && (Some(old.facet()) != facet.rival() || fixed.contains(old.facet()))
        });
        self.facets.bounds.insert(0, bound);
        Ok(())
    }

    fn check_counts(&self) -> Result<(), FacetError> {
        use Facet::{FractionDigits, Length, MaxLength, MinLength, TotalDigits};
        let ordered = [
            (MinLength, MaxLength),
            (MinLength, Length),
            (Length, MaxLength),
            (FractionDigits, TotalDigits),
        ];
        for (lower, upper) in ordered {
            if let (Some(low), Some(high)) = (self.facets.count(lower), self.facets.count(upper))
                && low > high
            {
                let message = format!("{lower} {low} is greater than {upper} {high}");
                return Err(self.conflict(lower, upper, message));
            }
        }
        for facet in [MinLength, MaxLength] {
            let is_new = self.facets.count(facet) != self.base.facets().count(facet);
            if is_new && self.given.contains(Length) {
                return Err(beside_length(facet));
            }
        }
        Ok(())
    }

    fn check_range(&self) -> Result<(), FacetError> {
        use Facet::{MaxExclusive, MaxInclusive, MinExclusive, MinInclusive};
        let ordered = [
            (MinInclusive, MaxInclusive, true),
            (MinExclusive, MaxExclusive, true),
            (MinInclusive, MaxExclusive, false),
            (MinExclusive, MaxInclusive, false),
        ];
        for (lower, upper, may_meet) in ordered {
            let (Some(low), Some(high)) = (self.facets.bound(lower), self.facets.bound(upper))
            else {
                continue;
            };
            let relation = match low.compare(high) {
                Some(Ordering::Greater) => "is greater than",
                Some(Ordering::Equal) if !may_meet => "is not less than",
                _ => continue,
            };
            let message = format!("{lower} {} {relation} {upper} {}", low.text(), high.text());
            return Err(self.conflict(lower, upper, message));
        }
        Ok(())
    }

    /// An error that points at whichever of two facets was given in this step.
    fn conflict(&self, first: Facet, second: Facet, message: String) -> FacetError {
        FacetError::new(
            if self.given.contains(first) {
                first
            } else {
                second
            },
            message,
        )
    }
}

/// The table of applicable facets in XSD Part 2, §4.1.5.
fn applies(facet: Facet, variety: Variety<'_>) -> bool {
    use Builtin::{
        AnySimpleType, AnyUri, Base64Binary, Boolean, HexBinary, Notation, QName, String,
    };
    let has_length = matches!(
        variety,
        Variety::List(_)
            | Variety::Atomic(String | AnyUri | HexBinary | Base64Binary | QName | Notation)
    );
    match (facet, variety) {
        (_, Variety::Atomic(AnySimpleType)) => false,
        (Facet::Pattern, _) => true,
        (_, Variety::Union(_)) => facet == Facet::Enumeration,
        (_, Variety::Atomic(Boolean)) => facet == Facet::WhiteSpace,
        (Facet::Enumeration | Facet::WhiteSpace, _) => true,
        (Facet::Length | Facet::MinLength | Facet::MaxLength, _) => has_length,
        (Facet::TotalDigits | Facet::FractionDigits, _) => {
            variety == Variety::Atomic(Builtin::Decimal)
        }
        _ => !has_length,
    }
}

fn bad_value(facet: Facet, text: &str, error: ValueError) -> FacetError {
    let source = if error.facet.is_some() {
        " does not fit the base type: it"
    } else {
        ""
    };
    let severity = if error.is_limit {
        Severity::Limit
    } else {
        Severity::Incorrect
    };
    FacetError::new(
        facet,
        format!("the {facet} value {}{source} {error}", Quoted(text)),
    )
    .with_help(error.help)
    .with_severity(severity)
}

fn beside_length(facet: Facet) -> FacetError {
    let message = format!("{facet} cannot be given for a type that has a length");
    FacetError::new(facet, message)
}

fn changes_fixed(facet: Facet, value: impl std::fmt::Display) -> FacetError {
    FacetError::new(
        facet,
        format!("{facet} is fixed at {value} by the base type"),
    )
}
