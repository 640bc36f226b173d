//! Encodings and compression.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use hedgerow_xml::Code;

use crate::transcript::read;

pub(crate) fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    [0xFEFF]
        .into_iter()
        .chain(text.encode_utf16())
        .flat_map(bytes)
        .collect()
}

fn declared(encoding: &str, content: &[u8]) -> Vec<u8> {
    let head = format!("<?xml version='1.0' encoding='{encoding}'?>\n<a>");
    [head.as_bytes(), content, b"</a>"].concat()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn unicode_is_told_from_the_first_bytes() {
    let text = "<?xml version='1.0'?><a>é😀</a>";
    let documents = [
        format!("\u{FEFF}{text}").into_bytes(),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(text, u16::to_be_bytes).split_off(2),
        text.chars()
            .flat_map(|character| u32::from(character).to_le_bytes())
            .collect(),
    ];
    for document in documents {
        assert_eq!(read(document).ok(), "<a>é😀</>");
    }
}

#[test]
fn other_encodings_are_declared() {
    let cases: [(_, &[u8], _); 5] = [
        ("ISO-8859-1", b"\x80\xE9", "\u{80}é"),
        ("windows-1252", b"\x80\xE9", "€é"),
        ("iso-8859-15", b"\xA4", "€"),
        ("KOI8-R", b"\xC4\xC1", "да"),
        ("Shift_JIS", b"\x93\xFA", "日"),
    ];
    for (encoding, content, text) in cases {
        assert_eq!(
            read(declared(encoding, content)).ok(),
            format!("<a>{text}</>")
        );
    }
}

#[test]
fn wrong_bytes_are_placed() {
    assert_eq!(
        read(b"<a>\ncaf\xE9</a>").fault(),
        "2:4 the bytes here are not UTF-8"
    );
    assert_eq!(
        read(b"<a/>\xE2\x82").fault(),
        "1:5 the bytes here are not UTF-8"
    );
    assert_eq!(
        read(declared("US-ASCII", b"\xE9")).fault(),
        "2:4 the bytes here are not US-ASCII"
    );
}

#[test]
fn a_wrong_or_unknown_label_is_named() {
    let mislabelled = utf16(
        "<?xml version='1.0' encoding='UTF-8'?><a/>",
        u16::to_le_bytes,
    );
    let expected = "1:1 the file declares the encoding `UTF-8`, but is in UTF-16";
    assert_eq!(read(mislabelled).fault(), expected);
    assert_eq!(read(declared("UTF-16", b"")).code(), Some(Code::Encoding));
    assert_eq!(
        read(declared("x-none", b"")).fault(),
        "1:1 the encoding `x-none` is not supported"
    );
}

#[test]
fn gzip_is_read_as_it_is() {
    assert_eq!(read(gzip(&declared("ISO-8859-1", b"\xE9"))).ok(), "<a>é</>");
    assert_eq!(
        read([gzip(b"<a>x"), gzip(b"y</a>")].concat()).ok(),
        "<a>xy</>"
    );
    let whole = gzip(format!("<a>{}</a>", "text ".repeat(1000)).as_bytes());
    assert_eq!(
        read(&whole[..whole.len() - 4]).code(),
        Some(Code::Unreadable)
    );
}
