//! Parts of a draft that can never match: dead branches, and empty sets of values.
//!
//! Each is reported where it is written, and not where it is used. A definition that is nothing but
//! `notAllowed`, or an abstract element, is a hook for other schemas to fill, and so is no fault.

use std::sync::Arc;

use hedgerow_grammar::draft::{Lineage, Pattern};
use hedgerow_values::compare::Comparer;
use hedgerow_values::{Builtin, Datatype, NoContext, SetKind, ValueSet, Variety};
use hedgerow_xml::phrase::{all_of, quoted};
use hedgerow_xml::{Code, Diagnostic, Span, with_stack};
use indexmap::IndexMap;

use super::outline::operands;
use super::{Rules, Subject, wording};
use crate::sample::Splicer;

pub(super) fn warnings(subject: &Subject<'_>, steps: u64) -> Vec<Diagnostic> {
    // A DTD can write neither.
    if subject.rules == Rules::Dtd {
        return Vec::new();
    }
    let mut inspector = Inspector {
        subject,
        comparer: Comparer::new(steps),
        splicer: Splicer::new(steps),
        excluded: IndexMap::new(),
        warnings: Vec::new(),
    };
    let top = subject.source.span(0..0);
    let start = Owner {
        title: "the start".to_owned(),
        span: &top,
        lineage: None,
    };
    inspector.visit(&subject.draft.start, &start);
    for definition in &subject.draft.definitions {
        let owner = Owner {
            title: quoted(&definition.name.local),
            span: definition.span.as_ref().unwrap_or(&top),
            lineage: definition.lineage.as_ref(),
        };
        inspector.visit(&definition.pattern, &owner);
    }
    let mut seen = rustc_hash::FxHashSet::default();
    let excluded = inspector
        .excluded
        .into_values()
        .filter_map(Excluded::warning);
    let warnings = inspector.warnings.into_iter().chain(excluded);
    warnings.filter(|it| seen.insert(it.to_string())).collect()
}

/// The innermost element, attribute or definition around a pattern.
struct Owner<'a> {
    title: String,
    span: &'a Span,
    lineage: Option<&'a Lineage>,
}

/// Enumerated values that no string has, and the first owner of their list.
struct Excluded {
    texts: Vec<Box<str>>,
    title: String,
    span: Span,
}

impl Excluded {
    fn warning(self) -> Option<Diagnostic> {
        let texts: Vec<_> = self.texts.iter().map(|text| quoted(text)).collect();
        let message = format!(
            "{} lists {}, which its other facets exclude",
            self.title,
            all_of(&texts)
        );
        (!texts.is_empty()).then(|| wording::warning(Code::DeadBranch, message, &self.span))
    }
}

struct Inspector<'a> {
    subject: &'a Subject<'a>,
    comparer: Comparer,
    splicer: Splicer,
    /// By the address of an enumeration, which restrictions share.
    excluded: IndexMap<usize, Excluded>,
    warnings: Vec<Diagnostic>,
}

impl Inspector<'_> {
    fn visit(&mut self, pattern: &Pattern, owner: &Owner<'_>) {
        let (kind, names, inside, span, lineage) = match pattern {
            Pattern::Element(it) => (
                "element",
                &it.names,
                &it.content,
                &it.span,
                it.lineage.as_ref(),
            ),
            Pattern::Attribute(it) => ("attribute", &it.names, &it.value, &it.span, None),
            Pattern::Value(values) => return self.values(values, owner),
            // Its meaning is made from declarations that are visited where they stand.
            Pattern::Wildcard(_) => return,
            _ => return with_stack(|| self.compound(pattern, owner)),
        };
        let owner = Owner {
            title: wording::title(kind, names, &self.subject.grammar.prefixes),
            span: span.as_ref().unwrap_or(owner.span),
            lineage,
        };
        let has_variants = matches!(pattern, Pattern::Element(it) if !it.variants.is_empty() || it.fixed.is_some());
        if is_nothing(inside) && !has_variants {
            let cause = self.cause();
            let message = format!("{} can never be completed: it needs {cause}", owner.title);
            self.warn(Code::DeadBranch, message, owner.span);
        }
        with_stack(|| self.visit(inside, &owner));
    }

    fn compound(&mut self, pattern: &Pattern, owner: &Owner<'_>) {
        if let Pattern::Sequence(members) | Pattern::Shuffle(members) = pattern
            && members.iter().any(is_nothing)
        {
            let (title, cause) = (&owner.title, self.cause());
            let message = format!("a group in {title} can never match: it needs {cause}");
            self.warn(Code::DeadBranch, message, owner.span);
        }
        (operands(pattern).iter()).for_each(|member| self.visit(member, owner));
    }

    fn cause(&self) -> &'static str {
        match self.subject.rules {
            Rules::RelaxNg => "`notAllowed`",
            Rules::Hedge => "`Nothing`",
            Rules::Dtd | Rules::Xsd { .. } => "a choice that has no alternatives",
        }
    }

    fn values(&mut self, values: &ValueSet, owner: &Owner<'_>) {
        if values.is_any() || matches!(values.kind(), SetKind::Constants(..)) {
            return;
        }
        let classes = self.comparer.classes(values, &[]);
        if !classes.found.is_empty() {
            return self.enumeration(values, owner);
        } else if self.inherits_emptiness(owner) {
            return;
        }
        let title = &owner.title;
        if classes.undecided.is_some() {
            if self.splicer.find(values).is_empty() {
                let question = format!("whether any value fits the datatype of {title}");
                self.warnings
                    .push(wording::doubt(&question).at(owner.span.location()));
            }
            return;
        }
        let message =
            format!("no value fits the datatype of {title}: its constraints exclude each other");
        self.warn(Code::EmptyValueSet, message, owner.span);
    }

    /// Notes the enumerated values that other facets exclude. A restriction may well drop some of
    /// those that it inherits, so a value is dead only if every type with that list excludes it.
    fn enumeration(&mut self, values: &ValueSet, owner: &Owner<'_>) {
        let SetKind::Datatype(datatype) = values.kind() else {
            return;
        };
        let (Some(list), Variety::Atomic(builtin)) =
            (&datatype.facets().enumeration, datatype.variety())
        else {
            return;
        };
        let base = Datatype::builtin(builtin);
        if matches!(builtin, Builtin::QName | Builtin::Notation) {
            return;
        }
        let excluded = self
            .excluded
            .entry(Arc::as_ptr(list).addr())
            .or_insert_with(|| Excluded {
                texts: list.values().iter().map(|it| it.1.clone()).collect(),
                title: owner.title.clone(),
                span: owner.span.clone(),
            });
        excluded.texts.retain(|text| {
            !datatype.accepts(text, &NoContext)
                && ValueSet::constant(base.clone(), text, &NoContext).is_ok_and(|spellings| {
                    let classes = self
                        .comparer
                        .classes(&spellings, std::slice::from_ref(values));
                    classes.undecided.is_none()
                        && classes.found.iter().all(|it| it.passed.is_empty())
                })
        });
    }

    /// Whether the owner restricts a simple type that has no value itself.
    fn inherits_emptiness(&mut self, owner: &Owner<'_>) -> bool {
        let base = owner.lineage.and_then(|it| it.base);
        base.is_some_and(|(id, _)| match &self.subject.draft[id].pattern {
            Pattern::Value(values) => self.comparer.is_empty(values, false),
            _ => false,
        })
    }

    fn warn(&mut self, code: Code, message: String, span: &Span) {
        self.warnings.push(wording::warning(code, message, span));
    }
}

/// Whether the pattern is `Nothing` as it stands, without a definition to give it a name.
fn is_nothing(pattern: &Pattern) -> bool {
    with_stack(|| match pattern {
        Pattern::Nothing => true,
        Pattern::Repeat(body, count) => count.min > 0 && is_nothing(body),
        Pattern::Documented(_, inner) => is_nothing(inner),
        Pattern::Choice(members) => members.iter().all(is_nothing),
        _ => false,
    })
}
