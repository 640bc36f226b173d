//! What is said about a constraint that is not proved.

use hedgerow_grammar::{Constraint, ConstraintKind, Selection};
use hedgerow_xml::phrase::{self, quoted};

use super::Checker;
use super::proof::Flaw;

impl Checker<'_> {
    /// The break that a flaw has turned out to be, with the names of the selected element and of the
    /// scope. `twins` are two ways to write a value, if the witness has them.
    pub(super) fn sentence(
        &mut self,
        goal: &Constraint,
        flaw: &Flaw,
        [element, home]: [String; 2],
        twins: Option<String>,
    ) -> String {
        let key = match goal.kind {
            ConstraintKind::KeyRef(key) => {
                Some(self.inquiry.model().grammar[key].declaration.title())
            }
            ConstraintKind::Key | ConstraintKind::Unique => None,
        };
        let demand = |must: &str| {
            let must = self.tense(must, "had to");
            match &key {
                Some(key) => format!("{must} match a value of {key} within {home}"),
                None => format!("{must} be unique within {home}"),
            }
        };
        let of = |field: usize| field_of(&goal.fields[field..=field], &element);
        let said = |field, now, then| format!("{} {}", of(field), self.tense(now, then));
        let all = field_of(&goal.fields, &element);
        let words = match (flaw, twins) {
            (&Flaw::Missing(field), _) => said(field, "is now required", "was required"),
            (&Flaw::Repeated(field), _) => {
                said(field, "may now occur only once", "could occur only once")
            }
            (&Flaw::Complex(field), _) => said(
                field,
                "is a field but has no simple type, so it may no longer occur",
                "was a field but had no simple type, so it could not occur",
            ),
            (&Flaw::Nillable(field), _) => said(
                field,
                "is the field of a key but is nillable, so it may no longer occur",
                "was the field of a key but was nillable, so it could not occur",
            ),
            (Flaw::Default(field, text), _) => {
                let default = said(*field, "now defaults to", "defaulted to");
                let subject = if goal.fields.len() > 1 { &all } else { "it" };
                format!(
                    "{default} {}, and {subject} {}",
                    quoted(text),
                    demand("must")
                )
            }
            (_, Some(twins)) => {
                let verb = match key {
                    Some(_) => self.tense("are now different values", "were different values"),
                    None => self.tense("are now the same value", "were the same value"),
                };
                format!("{twins} {verb}, and {all} {}", demand("must"))
            }
            (_, None) => format!("{all} {}", demand("must now")),
        };
        format!("{words} ({})", goal.title())
    }

    /// Why a constraint is undecided.
    pub(super) fn doubt(&self, goal: &Constraint, flaw: &Flaw) -> String {
        let field = |index: usize| quoted(&goal.fields[index].text);
        let reason = match *flaw {
            Flaw::Missing(index) => format!("its field {} may be missing", field(index)),
            Flaw::Repeated(index) => format!("its field {} may select several nodes", field(index)),
            Flaw::Complex(index) | Flaw::Nillable(index) => format!(
                "its field {} may select an element that cannot be one",
                field(index)
            ),
            Flaw::Unchecked => format!(
                "no constraint of the {} schema implies it",
                self.tense("old", "new")
            ),
            Flaw::Equality(index) => format!(
                "the schemas may differ on which values of {} are equal",
                field(index)
            ),
            Flaw::Default(index, _) => format!("the default of {} differs", field(index)),
            Flaw::Keys => "it may have fewer keys to refer to".to_owned(),
            Flaw::Budget => "its paths lead to too many places".to_owned(),
        };
        format!(
            "{} is not proved to hold, as {reason}, but no document was found that it rejects",
            goal.title()
        )
    }
}

/// "`@k` of `item`", "the text of `item`" or "the combination of `@a` and `@b` of `item`".
fn field_of(fields: &[Selection], element: &str) -> String {
    let spell = |field: &Selection| match field.text.trim() {
        "." => "the text".to_owned(),
        text => quoted(text),
    };
    let names: Vec<_> = fields.iter().map(spell).collect();
    let opening = if names.len() > 1 {
        "the combination of "
    } else {
        ""
    };
    format!("{opening}{} of {element}", phrase::all_of(&names))
}
