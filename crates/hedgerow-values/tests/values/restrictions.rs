//! The rules for a correct restriction.

use hedgerow_values::{Datatype, Facet, Restriction};

use crate::{Scope, assert_literals, builtin, datatype, derive, restrict};

#[rustfmt::skip]
const INCORRECT: &[(&str, &str)] = &[
    ("int / length=1", "length does not apply to the type `int`"),
    ("string / minInclusive=a", "minInclusive does not apply to the type `string`"),
    ("float / totalDigits=1", "totalDigits does not apply to the type `float`"),
    ("boolean / enumeration=true", "enumeration does not apply to the type `boolean`"),
    ("anySimpleType / pattern=a", "pattern does not apply to the type `anySimpleType`"),
    ("IDREFS / maxInclusive=a", "maxInclusive does not apply to a list"),
    ("string / length=1; length=1", "length is given twice"),
    ("int / minInclusive=1; minExclusive=0", "minExclusive and minInclusive cannot both be given"),
    ("string / length=-1", "the length value `-1` is not a non-negative integer"),
    ("decimal / totalDigits=0", "the totalDigits value `0` is not a positive integer"),
    ("string / length=2 / length=1", "length 1 differs from the base type's length 2"),
    ("string / minLength=2 / minLength=1", "minLength 1 is less than the base type's minLength 2"),
    ("NMTOKENS / minLength=0", "minLength 0 is less than the base type's minLength 1"),
    ("string / maxLength=2 / maxLength=3", "maxLength 3 is greater than the base type's maxLength 2"),
    ("string / maxLength=2 / minLength=3", "minLength 3 is greater than maxLength 2"),
    ("string / maxLength=2 / length=3", "length 3 is greater than maxLength 2"),
    ("string / length=2 / minLength=3", "minLength 3 is greater than length 2"),
    ("string / length=2; maxLength=3", "maxLength cannot be given for a type that has a length"),
    ("string / length=2 / minLength=1", "minLength cannot be given for a type that has a length"),
    ("decimal / totalDigits=2 / totalDigits=3", "totalDigits 3 is greater than the base type's totalDigits 2"),
    ("decimal / totalDigits=2 / fractionDigits=3", "fractionDigits 3 is greater than totalDigits 2"),
    ("int / fractionDigits=1", "fractionDigits is fixed at 0 by the base type"),
    ("string / !maxLength=5 / minLength=1 / maxLength=4", "maxLength is fixed at 5 by the base type"),
    ("int / !maxInclusive=5 / maxInclusive=4", "maxInclusive is fixed at 5 by the base type"),
    ("string / !whiteSpace=replace / whiteSpace=collapse", "whiteSpace is fixed at replace by the base type"),
    ("token / whiteSpace=replace", "whiteSpace `replace` is weaker than the base type's `collapse`"),
    ("string / whiteSpace=trim", "the whiteSpace value `trim` is not one of `preserve`, `replace` or `collapse`"),
    ("int / minInclusive=2; maxInclusive=1", "minInclusive 2 is greater than maxInclusive 1"),
    ("int / minInclusive=1; maxExclusive=1", "minInclusive 1 is not less than maxExclusive 1"),
    ("int / maxInclusive=1 / minExclusive=1", "minExclusive 1 is not less than maxInclusive 1"),
    ("int / maxExclusive=5 / maxInclusive=5",
        "the maxInclusive value `5` does not fit the base type: it is not less than maxExclusive 5"),
    ("int / maxInclusive=1.5", "the maxInclusive value `1.5` is not an int"),
    ("int / enumeration=x", "the enumeration value `x` is not an int"),
    ("token / enumeration=a / enumeration=b", "the enumeration value `b` does not fit the base type: it is not `a`"),
];

#[test]
fn incorrect_restrictions_say_what_is_wrong() {
    for (definition, message) in INCORRECT {
        assert_eq!(derive(definition).unwrap_err().to_string(), *message);
    }
}

#[test]
fn restrictions_at_the_edge_are_correct() {
    for (definition, valid, invalid) in [
        ("int / maxExclusive=5 / maxExclusive=05", "4", "5"),
        ("int / maxInclusive=5 / maxExclusive=5", "4", "5"),
        ("int / !maxInclusive=5 / maxInclusive=+5", "5", "6"),
        ("int / minInclusive=5; maxInclusive=5", "5", "4|6"),
        (r"int / pattern=\d\d / maxInclusive=5", "05", "5|06"),
        ("string / minLength=1; maxLength=3 / length=2", "ab", "a"),
        ("NMTOKENS / length=2; minLength=1", "a b", "a"),
        (
            "string / minLength=1; maxLength=99999999999999999999999",
            "a",
            "",
        ),
    ] {
        assert_literals(&datatype(definition), valid, invalid);
    }
}

#[test]
fn a_union_has_only_patterns_and_enumerations() {
    let union = Datatype::union(vec![builtin("string"), builtin("token")]);
    let error = restrict(Restriction::of(&union), "length=1").unwrap_err();
    assert_eq!(error.help().unwrap(), "it can have pattern or enumeration");
}

#[test]
fn a_conflict_points_at_the_facet_of_this_step() {
    let facet = |definition| derive(definition).unwrap_err().facet();
    assert_eq!(
        facet("string / maxLength=2 / minLength=3"),
        Facet::MinLength
    );
    assert_eq!(
        facet("string / minLength=3 / maxLength=2"),
        Facet::MaxLength
    );
}

#[test]
fn a_redundant_length_limit_can_be_forgiven() {
    assert!(
        derive("string / length=2 / maxLength=3")
            .unwrap_err()
            .is_forgivable()
    );
    let mut restriction = Restriction::of(&datatype("string / length=2")).lenient();
    restriction
        .add(Facet::MaxLength, "3", false, &Scope)
        .unwrap();
    assert_eq!(restriction.take_warnings().len(), 1);
    assert_literals(&restriction.finish().unwrap(), "ab", "abc");
}
