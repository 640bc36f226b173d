//! What becomes of comments, divisions and foreign markup.

use hedgerow::Language;
use hedgerow::convert::Verdict;

use crate::{convert, load};

/// It is laid out as a result is.
const ANNOTATED: &str = r#"# The licence

namespace s = "http://purl.oclc.org/dsdl/schematron"
namespace x = "urn:x"

s:ns [ prefix = "x" uri = "urn:x" ]

start = r

# A section

[ x:role = "main" ]
div {
  # A comment
  ## Documentation
  r =
    [ s:rule [ context = "r" s:assert [ test = "@a < 1" "Needs " x:b [ "a" ] "." ] ] ]
    element r {
      attribute a { [ x:k = "1" ] "u" | "v" >> x:after [ ] }?,
      # Before b
      b*
      # At the end
    }

  div {
    b = element b { xsd:int }
  }
}

# The last word
"#;

#[track_caller]
fn written(source: &str, language: Language) -> String {
    let report = convert(&load(source), language);
    assert_eq!(report.verdict(), Verdict::Equivalent);
    report.written().text().to_owned()
}

#[track_caller]
fn assert_in_order(text: &str, pieces: &[&str]) {
    let mut rest = text;
    for piece in pieces {
        let found = rest.split_once(piece);
        rest = found.unwrap_or_else(|| panic!("{piece}\n{text}")).1;
    }
}

#[test]
fn all_survive_both_syntaxes() {
    assert_eq!(written(ANNOTATED, Language::RelaxNgCompact), ANNOTATED);
    let xml = written(ANNOTATED, Language::RelaxNg);
    assert_in_order(
        &xml,
        &[
            "<!-- The licence -->\n<grammar",
            r#"<div x:role="main">"#,
            r#"<s:assert test="@a &lt; 1">Needs <x:b>a</x:b>.</s:assert>"#,
            "<value>v</value>",
            "<x:after/>",
        ],
    );
    assert_eq!(written(&xml, Language::RelaxNg), xml);
    assert_eq!(written(&xml, Language::RelaxNgCompact), ANNOTATED);
}

#[test]
fn what_has_no_place_of_its_own_moves_to_the_nearest() {
    let source = "namespace x = 'urn:x'
        start = element r {
          a, # Trailing
          attribute n { xsd:int { [ x:unit = 'm' ] minInclusive = '1' } }
        }
        a = element a { empty }
        # Combined
        a |= element b { empty }";
    assert_in_order(
        &written(source, Language::RelaxNg),
        &[
            "<!-- Trailing -->",
            r#"<ref name="a"/>"#,
            r#"<data type="int" x:unit="m">"#,
            "<!-- Combined -->",
            r#"<element name="b">"#,
        ],
    );
}

#[test]
fn a_comment_stays_a_comment() {
    let xml = written("# a --> b ---\nelement r { empty }", Language::RelaxNg);
    assert_in_order(&xml, &["<!-- a - -> b - - - -->"]);
    let source = "<element xmlns='http://relaxng.org/ns/structure/1.0' name='r'>\
                  <!--# a \\x{A} text,\n} --><empty/></element>";
    assert_in_order(
        &written(source, Language::RelaxNgCompact),
        &[r"# # a \x{5C}x{A} text,", "# }", "empty"],
    );
}

#[test]
fn in_another_language_comments_are_documentation() {
    let xml = written(ANNOTATED, Language::RelaxNg);
    for source in [ANNOTATED, &xml] {
        let report = convert(&load(source), Language::Xsd);
        let pieces = [
            "The licence",
            "name=\"r\"",
            "A comment",
            "Documentation",
            "Before b",
        ];
        assert_in_order(report.written().text(), &pieces);
        assert!(!report.written().text().contains("A section"));
    }
}

#[test]
fn a_comment_above_the_declarations_is_about_the_schema() {
    let source = "# Stock\ndefault namespace = 'urn:s'\nstart = element r { empty }";
    let pieces = ["# Stock", "default namespace", "start"];
    assert_in_order(&written(source, Language::RelaxNgCompact), &pieces);
    assert_in_order(&written(source, Language::Xsd), &["Stock", "<xs:element"]);
}

#[test]
fn a_comment_in_xsd_documents_what_it_stands_by() {
    let source = "<!-- The licence -->
        <schema xmlns='http://www.w3.org/2001/XMLSchema'>
          <!-- The history -->

          <!-- == The root == -->
          <element name='r'><complexType><sequence>
            <!-- <element name='old'/> -->
            <element name='a' type='int'/> <!-- Trailing -->
            <!-- A heading -->

            <element name='b'><simpleType><restriction base='token'>
              <enumeration value='u'/>
              <enumeration value='v'/> <!-- The last -->
            </restriction></simpleType></element>
          </sequence></complexType></element>
        </schema>
        <!-- The end -->";
    let text = written(source, Language::RelaxNgCompact);
    assert_in_order(
        &text,
        &[
            "The licence",
            "The history",
            "start",
            "## The root\n",
            "element r",
            "## Trailing",
            "element a",
            "\"u\"",
            "## The last",
            "\"v\"",
        ],
    );
    for absent in ["old", "heading", "The end"] {
        assert!(!text.contains(absent), "{text}");
    }
}
