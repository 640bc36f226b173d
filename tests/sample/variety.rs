//! What varies from one document to the next.

use std::collections::HashSet;

use super::{root, varied};

#[test]
fn each_of_these_turns_up() {
    let sequence = |inside: &str| root(&format!("<xs:sequence>{inside}</xs:sequence>"), "");
    let derived = "<xs:element name='r' type='T'/><xs:complexType name='T'/>
        <xs:complexType name='U'><xs:complexContent><xs:extension base='T'>
        <xs:attribute name='a'/></xs:extension></xs:complexContent></xs:complexType>";
    let counted = "<xs:element name='a' minOccurs='2' maxOccurs='7'><xs:complexType/></xs:element>";
    let [fewest, most] = [2, 7].map(|it| format!("<r>{}</r>", "<a/>".repeat(it)));
    let cases: [(&str, &[&str]); 11] = [
        (
            "element r { 'red' | 'green' | 'blue' }",
            &[">red<", ">green<", ">blue<"],
        ),
        (
            "element r { xsd:int { minInclusive = '-40' maxExclusive = '900' } }",
            &[">-40<", ">899<"],
        ),
        (
            "element r { xsd:decimal { totalDigits = '3' fractionDigits = '1' } }",
            &["99", "."],
        ),
        (
            "element r { xsd:date { minInclusive = '1850-03-04' maxInclusive = '1852-01-01' } }",
            &["1850-03-04", "1851-"],
        ),
        (
            "element r { xsd:string { pattern = '(x|y)[0-9]{2}' } }",
            &[">x", ">y"],
        ),
        ("element r { xsd:QName }", &[">ext:"]),
        (
            "element r { element a { empty } & element b { empty } }",
            &["<a/><b/>", "<b/><a/>"],
        ),
        (
            "element r { mixed { element a { empty } } }",
            &[" <a/>", "<a/> "],
        ),
        (&sequence(counted), &[&fewest, &most]),
        (
            &sequence("<xs:element name='a' type='xs:int' nillable='true'/>"),
            &["xsi:nil=\"true\"", "<a>"],
        ),
        (derived, &["xsi:type=\"U\"", "<r/>"]),
    ];
    for (text, expected) in cases {
        let all: String = varied(text, 80, 0)
            .0
            .concat()
            .lines()
            .map(str::trim)
            .collect();
        for words in expected {
            assert!(all.contains(words), "no {words} for {text} in {all}");
        }
    }
}

#[test]
fn each_built_in_type_has_many_values() {
    let types = "string token language Name NCName NMTOKENS ID anyURI decimal float double integer \
        negativeInteger unsignedByte duration dateTime date time gYear gYearMonth gMonth gMonthDay \
        gDay hexBinary base64Binary";
    for ty in types.split(' ') {
        let (texts, _) = varied(
            &format!("element r {{ attribute a {{ xsd:{ty} }} }}"),
            12,
            0,
        );
        assert!(HashSet::<String>::from_iter(texts).len() >= 5, "{ty}");
    }
}

#[test]
fn nothing_is_used_that_a_schema_merely_tolerates() {
    let inside = "<xs:sequence><xs:element name='s' type='xs:string' maxOccurs='9'/>
        <xs:any namespace='##other' minOccurs='0'/><xs:element name='t'/></xs:sequence>";
    let all = varied(&root(inside, ""), 60, 0).0.concat();
    assert!(!all.contains("xsi:"), "{all}");
}

#[test]
fn huge_counts_and_doubling_groups_stay_small() {
    let group = |it: usize| format!("g{it} = g{0}, g{0}\n", it + 1);
    let doubling = (0..40).map(group).collect::<String>()
        + "g40 = element a { empty }?\nstart = element r { g0 }";
    let huge = "<xs:sequence maxOccurs='999999999'>
        <xs:element name='a' type='xs:int' minOccurs='0' maxOccurs='999999999'/></xs:sequence>";
    for text in [doubling, root(huge, "")] {
        let (texts, coverage) = varied(&text, 5, 0);
        assert!(coverage.is_complete() && texts.iter().all(|it| it.len() < 20_000));
    }
}

#[test]
fn dates_and_floats_fit_a_pattern_and_a_range_together() {
    for (datatype, pattern, least, most) in [
        ("date", r"\d{4}-02-29", "2097-01-01", "2105-01-01"),
        ("time", r"\d\d:15:00", "18:00:00", "20:00:00"),
        (
            "dateTime",
            r".*\.\d{3}\+01:00",
            "2030-01-01T00:00:00Z",
            "2031-01-01T00:00:00Z",
        ),
        ("double", r"\d\.\d{2}E[+\-]\d{2}", "100", "200"),
    ] {
        let value = format!(
            "xsd:{datatype} {{ pattern = '{pattern}' minInclusive = '{least}' maxInclusive = '{most}' }}"
        );
        let text = format!("element r {{ attribute a {{ {value} }}, {value} }}");
        assert!(varied(&text, 3, 0).1.is_complete(), "{text}");
        let schema = crate::schema(&text);
        let (smallest, _) = crate::documents(&schema, hedgerow::sample::Sampler::new(&schema));
        assert_eq!(smallest[0].contains("2104-02-29"), datatype == "date");
    }
}
