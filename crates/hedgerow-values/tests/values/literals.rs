//! The lexical space of each built-in type.

use hedgerow_values::{Builtin, Datatype, DtdType};

use crate::{Scope, assert_literals, builtin};

#[rustfmt::skip]
const LITERALS: &[(&str, &str, &str)] = &[
    ("boolean", "true|false|1|0| true\n", "|True|yes|01|t rue"),
    ("decimal", "0|-0|+1.50|.5|5.|007|123456789012345678901234567890.1", "|.|-|1e3|1,5|1 2|--1|٣"),
    ("float", "1|-1.5E-3|.5e+2|5.e2|INF|-INF|NaN|1e999", "|+INF|inf|nan|-NaN|1e|e1|1e1.0|1f|0x1"),
    ("double", "1e308|-0|4.9E-324", "Infinity|1d|1_0"),
    ("duration", "P1Y|-P1Y2M3DT4H5M6.7S|PT0S|P400D|PT.5S", "|P|PT|P1YT|P1S|P1M1Y|P-1Y|+P1Y|P1.5Y|PT1.S|P1W"),
    ("dateTime", "2024-02-29T23:59:59.999Z|2024-12-31T24:00:00|-0044-03-15T12:00:00+14:00|12345-01-01T00:00:00",
        "2024-01-01|2024-01-01T10:00|2024-01-01 10:00:00|2024-01-01T24:00:01|2024-01-01T10:00:60|2024-01-01T10:00:00."),
    ("time", "00:00:00|24:00:00.0|12:30:00.5-05:30", "1:00:00|25:00:00|12:60:00|12:00:00+14:01|12:00:00+0100|12:00:00z"),
    ("date", "2000-02-29|0001-01-01|2024-04-30Z|-0001-02-29",
        "1900-02-29|2023-02-29|2024-04-31|2024-13-01|2024-00-10|2024-01-00|0000-01-01|02024-01-01|+2024-01-01|24-01-01"),
    ("gYearMonth", "2024-12|2024-12-05:00", "2024|2024-13|2024-12-01"),
    ("gYear", "2024|-0001|2024-05:00", "24|0000|2024-12"),
    ("gMonthDay", "--02-29|--12-31Z", "--02-30|--04-31|02-28"),
    ("gDay", "---01|---31+01:00", "---00|---32|--01"),
    ("gMonth", "--01|--12Z", "--13|--01--|01"),
    ("hexBinary", "|0aFF", "0|0g|0a ff"),
    ("base64Binary", "|QQ==|QUI=|QUJD|QU\nJD Q Q= =|+/+/", "Q|QQ|QQ=|QR==|QUJ=|Q===|====|QQ==QUJD|QU-_"),
    ("anyURI", "|a b|é|http://example.org/a%20b#c|urn:x:y|../a:b|#", "%|a%2|a%zz|a#b#c|:a|1a:b|http:"),
    ("QName", "x|a:x| b:é ", "|c:x|:x|a:|a:b:c|1x"),
    ("NOTATION", "x|a:x", "c:x"),
    ("language", "en|pt-BR|x-12345678", "|en_US|en-|1a|abcdefghi"),
    ("NMTOKEN", "1|-a:b.| é ", "|a b|a/b"),
    ("NMTOKENS", "a| 1\t2 ", "| |a,b"),
    ("Name", "a:b|:|_1|\u{10000}", "|1a|-a|\u{B7}a|a b"),
    ("NCName", "a-1.b|é\u{B7}", "a:b|.a|a×b"),
    ("ID", "a| a ", "1|a:b"),
    ("IDREF", "a", "a b"),
    ("IDREFS", "a|a b", "|a 1"),
    ("ENTITY", "logo", "other|"),
    ("ENTITIES", "logo logo", "logo other|"),
    ("integer", "0|+1|-007|123456789012345678901234567890", "|1.|1.0|1e1|+"),
    ("nonPositiveInteger", "0|+0|-1", "1"),
    ("negativeInteger", "-1", "0|-0"),
    ("long", "-9223372036854775808|9223372036854775807", "-9223372036854775809|9223372036854775808"),
    ("int", "-2147483648|02147483647", "-2147483649|2147483648"),
    ("short", "-32768|32767", "-32769|32768"),
    ("byte", "-128|127", "-129|128"),
    ("nonNegativeInteger", "0|-0|+1", "-1"),
    ("unsignedLong", "0|18446744073709551615", "-1|18446744073709551616"),
    ("unsignedInt", "4294967295", "4294967296"),
    ("unsignedShort", "65535", "65536"),
    ("unsignedByte", "255|+1", "256"),
    ("positiveInteger", "1", "0"),
];

#[test]
fn every_builtin_has_its_lexical_space() {
    for kind in Builtin::ALL {
        let datatype = Datatype::builtin(kind);
        match LITERALS.iter().find(|(name, ..)| *name == kind.name()) {
            Some((_, valid, invalid)) => assert_literals(&datatype, valid, invalid),
            None => assert!(datatype.is_any(), "{kind:?} has no row"),
        }
    }
}

#[test]
fn whitespace_is_kept_replaced_or_collapsed() {
    for (name, normalized) in [
        ("string", " a\t\nb "),
        ("normalizedString", " a  b "),
        ("token", "a b"),
    ] {
        assert_eq!(
            builtin(name).value(" a\t\nb ", &Scope).unwrap().text(),
            normalized
        );
    }
}

#[test]
fn dtd_types_collapse_only_spaces() {
    for (kind, valid, invalid) in [
        (DtdType::Id, " a ", "\ta|1|a:b"),
        (DtdType::IdRef, "a", "a\n|a b"),
        (DtdType::IdRefs, " a  b", "a\tb|"),
        (DtdType::Entity, "logo", "other"),
        (DtdType::Entities, "logo logo", "logo\nlogo"),
        (DtdType::NmToken, "1:a", "a b|"),
        (DtdType::NmTokens, "1 2", "1\r2| "),
    ] {
        assert_literals(&Datatype::dtd(kind), valid, invalid);
    }
}

#[test]
fn huge_years_and_durations_are_a_limit() {
    let nines = "9".repeat(28);
    let zeros = "0".repeat(40);
    assert!(builtin("gYear").value(&format!("-{nines}"), &Scope).is_ok());
    assert!(
        builtin("duration")
            .value(&format!("P{nines}Y{zeros}{nines}D"), &Scope)
            .is_ok()
    );
    for (name, text, is_limit) in [
        ("gYear", format!("9{nines}"), true),
        ("duration", format!("PT9{nines}S"), true),
        ("date", format!("9{nines}"), false),
    ] {
        assert_eq!(
            builtin(name).value(&text, &Scope).unwrap_err().is_limit(),
            is_limit
        );
    }
}
