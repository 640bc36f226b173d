//! Nothing depends on where a read ends: not events, places, excerpts or errors.

use crate::encodings::utf16;
use crate::faults;
use crate::transcript::Setup;

const RICH: &str = "<?xml version='1.0'?>\r\n<!-- first --><?xml-model href='a'?>\r
<!DOCTYPE r [<!ENTITY e \"<i k='&f;'>é</i>\"><!ENTITY f '&#65;'><!ENTITY % p '<!ELEMENT r (i|(a,b)+)*>'>
%p;<!ATTLIST b d CDATA 'x' t NMTOKENS #IMPLIED><!NOTATION n PUBLIC 'n'>]>
<r xmlns='u' xmlns:p='v'><a>one</a><a>two ]] &amp; 😀</a>\r\n<a><![CDATA[<]]]></a><a>&e;</a>
<b t=' x  y' p:q=\"&f;&#9;\"/><?go on?><p:a-name-of-more-than-sixteen>&#x20AC;</p:a-name-of-more-than-sixteen >
<!-- in --><a></a></r>\r<!-- last -->";

#[track_caller]
fn check(document: &[u8], sizes: impl IntoIterator<Item = usize>) {
    let mut setup = Setup {
        places: true,
        ..Setup::default()
    };
    let expected = setup.read(document);
    for size in sizes {
        setup.buffer_size = Some(size);
        let text = String::from_utf8_lossy(&document[..document.len().min(1000)]);
        assert!(
            setup.read(document) == expected,
            "with a buffer of {size}: {text}"
        );
    }
}

/// The window runs ahead of the reader by a margin, so only text that has more after it is cut.
fn padded(document: &str) -> Vec<u8> {
    format!("{document}{}", " ".repeat(150)).into_bytes()
}

#[test]
fn every_buffer_size_gives_the_same_events() {
    Setup::default().read(RICH).ok();
    for document in [padded(RICH), utf16(RICH, u16::to_le_bytes)] {
        check(&document, 1..=document.len());
    }
}

#[test]
fn every_buffer_size_gives_the_same_error() {
    for (document, _) in faults::cases() {
        let document = padded(document);
        check(&document, 1..=document.len());
    }
}

#[test]
fn damaged_documents_end_alike() {
    let whole = padded(RICH);
    for at in 0..RICH.len() {
        check(&whole[..at], [1, 7]);
        for filler in ["", "<", "&", "'", "]", "%", ">", "é", "\0"] {
            check(
                &[&whole[..at], filler.as_bytes(), &whole[at + 1..]].concat(),
                [1],
            );
        }
    }
}

#[test]
fn long_text_is_cut_in_the_same_places() {
    for (open, close) in [("", ""), ("<![CDATA[", "]]>")] {
        for length in (32 << 10) - 3..(32 << 10) + 3 {
            for tail in ["", "€", "]]", "]]>"] {
                let text = "x".repeat(length) + tail;
                check(
                    &padded(&format!("<a>{open}{text}{close}</a>")),
                    [61, 4096, 32_771],
                );
            }
        }
    }
    let text = "€]".repeat(50_000);
    let transcript = Setup::default().read(format!("<a>{text}<![CDATA[{text}]]></a>"));
    assert!(transcript.ok() == format!("<a>{text}{text}</>"));
    assert!(
        transcript
            .pieces
            .iter()
            .all(|&(length, _)| length <= 32 << 10)
    );
}
