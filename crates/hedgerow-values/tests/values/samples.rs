//! The strings that are drawn from a set.

use std::collections::HashSet;

use hedgerow_values::Builtin;
use hedgerow_values::compare::Comparer;

use crate::set;

fn comparer() -> Comparer {
    Comparer::new(200_000)
}

fn texts(definitions: &[&str], count: usize) -> Vec<String> {
    let sets: Vec<_> = definitions.iter().copied().map(set).collect();
    let samples = comparer().common(&sets, count).into_iter();
    samples.map(|sample| sample.text).collect()
}

#[test]
fn the_first_samples_are_the_plainest() {
    assert_eq!(texts(&["ID"], 3), ["a", "b", "c"]);
    assert_eq!(texts(&["int"], 3), ["1", "2", "3"]);
    assert_eq!(texts(&["date"], 2), ["2020-01-01", "2020-01-02"]);
    assert_eq!(texts(&["token / pattern=[A-Z]{2}\\d"], 1), ["AA1"]);
    assert_eq!(
        texts(&["string / enumeration=; enumeration=z"], 2),
        ["z", ""]
    );
    assert_eq!(texts(&["NMTOKEN", "negativeInteger"], 2), ["-1", "-2"]);
}

#[test]
fn a_finite_set_gives_all_its_values() {
    assert_eq!(texts(&["boolean"], 9).len(), 2);
    assert_eq!(texts(&["byte"], 999).len(), 256);
    assert_eq!(texts(&["token / pattern=cat|dog|emu"], 9).len(), 3);
    assert_eq!(texts(&["int", "boolean"], 9), ["1", "0"]);
    assert_eq!(texts(&["int", "date"], 9).len(), 0);
}

#[test]
fn every_builtin_has_different_values() {
    for builtin in Builtin::ALL {
        let count = match builtin {
            Builtin::Boolean => 2,
            Builtin::Byte | Builtin::UnsignedByte | Builtin::GDay | Builtin::GMonth => 30,
            _ => 500,
        };
        let set = set(builtin.name());
        let mut keys = HashSet::new();
        for sample in comparer().samples(&set, count) {
            let mut key = Vec::new();
            assert!(sample.is_tidy && set.write_key(&sample.text, &sample, &mut key));
            keys.insert(key);
        }
        assert_eq!(keys.len(), count, "{builtin:?}");
    }
}

#[test]
fn narrow_sets_give_many_values() {
    for (definition, count) in [
        ("token / pattern=[A-Z]{3}", 300),
        ("token / pattern=[a-c]+; maxLength=9", 300),
        ("token / pattern=[а-я]{2,5}", 300),
        (
            "token / pattern=[A-Z]{6}[A-Z2-9][A-NP-Z0-9]([A-Z0-9]{3})?",
            300,
        ),
        (
            "token / pattern=[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}",
            300,
        ),
        ("token / pattern=ID-[0-9]{2}-ends-in-a-long-suffix", 100),
        ("token / pattern=[01]{8}", 256),
        ("string / length=200", 300),
        ("int / minInclusive=1999; maxInclusive=2300", 302),
        ("decimal / totalDigits=3; fractionDigits=1", 300),
        (
            "decimal / minExclusive=0; maxExclusive=1; fractionDigits=2",
            99,
        ),
        ("double / minExclusive=0; maxExclusive=0.001", 300),
        (
            "date / minInclusive=2024-02-28; maxInclusive=2024-12-31",
            308,
        ),
        (
            "dateTime / pattern=.*Z; maxExclusive=2000-01-01T00:00:00Z",
            300,
        ),
        ("duration / minInclusive=PT1S; maxInclusive=PT1H", 300),
        ("hexBinary / length=1", 256),
        ("base64Binary / length=20", 300),
        ("list of boolean", 100),
    ] {
        assert_eq!(texts(&[definition], count).len(), count, "{definition}");
    }
}

#[test]
fn emptiness() {
    for (definition, is_empty, has_nothing_tidy) in [
        ("int", false, false),
        ("string / length=0", false, false),
        ("string / pattern= a", false, true),
        ("token / pattern= a", true, true),
        ("int / minExclusive=1; maxExclusive=2", true, true),
        ("string / pattern=(ab)*; length=999999999", true, true),
        ("date / pattern=.*-02-30", true, true),
        ("float / minExclusive=1; maxExclusive=1.0000001", true, true),
        ("byte but short", true, true),
    ] {
        let answers = [false, true].map(|tidy| comparer().is_empty(&set(definition), tidy));
        assert_eq!(answers, [is_empty, has_nothing_tidy], "{definition}");
    }
}
