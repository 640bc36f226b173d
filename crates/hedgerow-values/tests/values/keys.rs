//! Keys are equal exactly when values are.

use hedgerow_values::Datatype;

use crate::{Scope, builtin};

/// Each row spells one value in several ways, and no two rows spell the same.
#[rustfmt::skip]
const VALUES: &[&[(&str, &str)]] = &[
    &[("string", "1"), ("token", " 1 "), ("NMTOKEN", "1"), ("anySimpleType", "1")],
    &[("string", " 1 ")],
    &[("string", "")],
    &[("anyURI", "1")],
    &[("NMTOKENS", "1")],
    &[("NMTOKENS", "a b"), ("IDREFS", " a  b")],
    &[("NMTOKENS", "ab")],
    &[("boolean", "1"), ("boolean", "true")],
    &[("decimal", "1.0"), ("int", "+01"), ("unsignedByte", "1")],
    &[("decimal", "-0.0"), ("integer", "0")],
    &[("decimal", "10")],
    &[("decimal", ".1")],
    &[("decimal", "-1")],
    &[("float", "1"), ("float", "10e-1"), ("float", "1.00000001")],
    &[("double", "1")],
    &[("double", "1.00000001")],
    &[("double", "0"), ("double", "-0")],
    &[("double", "NaN")],
    &[("double", "INF"), ("double", "1e999")],
    &[("duration", "P1Y"), ("duration", "P12M")],
    &[("duration", "P365D")],
    &[("duration", "P1D"), ("duration", "PT24H"), ("duration", "PT86400.0S")],
    &[("duration", "-P1D")],
    &[("duration", "PT0S"), ("duration", "-P0Y")],
    &[("dateTime", "2024-03-01T00:00:00Z"), ("dateTime", "2024-02-29T24:00:00-00:00"), ("dateTime", "2024-02-29T19:00:00.0-05:00")],
    &[("dateTime", "2024-03-01T00:00:00")],
    &[("dateTime", "2024-03-01T00:00:00.1")],
    &[("dateTime", "0001-01-01T00:00:00"), ("dateTime", "-0001-12-31T24:00:00")],
    &[("date", "2024-03-01")],
    &[("date", "2024-03-01+13:00"), ("date", "2024-02-29-11:00")],
    &[("gYearMonth", "2024-03")],
    &[("time", "00:00:00"), ("time", "24:00:00")],
    &[("time", "13:00:00+01:00"), ("time", "12:00:00Z")],
    &[("hexBinary", "4a"), ("hexBinary", "4A")],
    &[("base64Binary", "Sg=="), ("base64Binary", "S g = =")],
    &[("QName", "a:x"), ("QName", "also:x")],
    &[("QName", "b:x")],
    &[("QName", "x")],
    &[("NOTATION", "x")],
];

fn key(datatype: &Datatype, text: &str) -> Vec<u8> {
    let mut key = Vec::new();
    assert!(datatype.write_key(text, &Scope, &mut key), "{text}");
    assert_eq!(datatype.value(text, &Scope).unwrap().key(), key);
    key
}

#[test]
fn one_key_begins_another_only_if_the_values_are_equal() {
    let rows = VALUES.iter().enumerate();
    let keys: Vec<_> = rows
        .flat_map(|(row, ways)| {
            ways.iter()
                .map(move |way| (row, way, key(&builtin(way.0), way.1)))
        })
        .collect();
    for (row, way, key) in &keys {
        for (other_row, other_way, other) in &keys {
            assert_eq!(
                key.starts_with(other),
                row == other_row,
                "{way:?} and {other_way:?}"
            );
        }
    }
}

#[test]
fn members_that_fail_leave_nothing_in_the_key() {
    let union = Datatype::union(vec![
        Datatype::list(&builtin("int")).unwrap(),
        builtin("token"),
    ]);
    assert_eq!(key(&union, "1 2 x"), key(&builtin("string"), "1 2 x"));
    let mut out = vec![7];
    assert!(!builtin("IDREFS").write_key("a 1", &Scope, &mut out));
    assert_eq!(out, [7]);
}
