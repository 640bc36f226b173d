//! Tells a file's compression and encoding from its first bytes, and decodes it to UTF-8.

use std::io::{self, Cursor, Read};

use encoding_rs::{DecoderResult, Encoding};
use flate2::read::MultiGzDecoder;

use crate::phrase::quoted;
use crate::{Code, Diagnostic, Result};

/// How far to look for the end of an XML declaration.
const LONGEST_DECLARATION: usize = 1 << 16;

/// Bytes read, beyond those asked for, that may wait for the rest of their character.
const LONGEST_CHARACTER: usize = 4;

/// A stream of bytes, read as text.
pub(crate) struct Decoder<'a> {
    input: Box<dyn Read + 'a>,
    scheme: Scheme,
    /// The encoding's name, and whether the file gave it.
    label: (String, bool),
    raw: Vec<u8>,
    /// The bytes of `raw` that are read and not yet decoded.
    pending: std::ops::Range<usize>,
    decoded: String,
}

enum Scheme {
    Utf8,
    Utf32 {
        big_endian: bool,
    },
    /// The upper half of a one-byte encoding that `encoding_rs` would read as its Windows superset.
    Table(Vec<Option<char>>),
    Other(encoding_rs::Decoder),
}

/// What follows a piece of decoded text.
pub(crate) enum Next {
    More,
    End,
    Fault(Box<Diagnostic>),
}

impl<'a> Decoder<'a> {
    /// Reads the head of `input`. Later reads ask for `size` bytes at a time.
    pub(crate) fn new(mut input: Box<dyn Read + 'a>, size: usize) -> Result<Self> {
        let mut head = read_head(&mut input)?;
        if head.starts_with(&[0x1F, 0x8B]) {
            input = Box::new(MultiGzDecoder::new(Cursor::new(head).chain(input)));
            head = read_head(&mut input)?;
        }
        let (scheme, label, mark_length) = sniff(&head)?;
        head.drain(..mark_length);
        Ok(Self {
            input: Box::new(Cursor::new(head).chain(input)),
            scheme,
            label,
            raw: vec![0; size.max(1) + LONGEST_CHARACTER],
            pending: 0..0,
            decoded: String::new(),
        })
    }

    /// Decodes one read's worth. The text may be empty even when there is more.
    pub(crate) fn next(&mut self) -> (&str, Next) {
        let kept = self.pending.len();
        self.raw.copy_within(self.pending.clone(), 0);
        let room = kept..kept + self.raw.len() - LONGEST_CHARACTER;
        let count = match read_some(&mut self.input, &mut self.raw[room]) {
            Ok(count) => count,
            Err(fault) => return ("", Next::Fault(fault)),
        };
        let (raw, last) = (&self.raw[..kept + count], count == 0);
        self.decoded.clear();
        let (text, used, broken) = decode(&mut self.scheme, raw, last, &mut self.decoded);
        self.pending = used..raw.len();
        let next = if broken || (last && used < raw.len()) {
            Next::Fault(undecodable(&self.label).into())
        } else if last {
            Next::End
        } else {
            Next::More
        };
        (text, next)
    }
}

/// The text of `raw`, the bytes used for it, and whether what follows is wrong and not just cut.
fn decode<'t>(
    scheme: &mut Scheme,
    raw: &'t [u8],
    last: bool,
    decoded: &'t mut String,
) -> (&'t str, usize, bool) {
    match scheme {
        Scheme::Utf8 => match simdutf8::compat::from_utf8(raw) {
            Ok(text) => (text, raw.len(), false),
            Err(error) => {
                let text = simdutf8::basic::from_utf8(&raw[..error.valid_up_to()]);
                (
                    text.unwrap_or_default(),
                    error.valid_up_to(),
                    error.error_len().is_some(),
                )
            }
        },
        Scheme::Utf32 { big_endian } => {
            let read = if *big_endian {
                u32::from_be_bytes
            } else {
                u32::from_le_bytes
            };
            let units = raw.as_chunks().0;
            decoded.extend(units.iter().map_while(|&unit| char::from_u32(read(unit))));
            let count = decoded.chars().count();
            (decoded, count * 4, count < units.len())
        }
        Scheme::Table(upper) => {
            decoded.extend(raw.iter().map_while(|&byte| match byte.checked_sub(0x80) {
                Some(index) => upper[usize::from(index)],
                None => Some(char::from(byte)),
            }));
            let count = decoded.chars().count();
            (decoded, count, count < raw.len())
        }
        Scheme::Other(decoder) => {
            let room = decoder.max_utf8_buffer_length_without_replacement(raw.len());
            decoded.reserve(room.unwrap_or_default());
            let (result, used) = decoder.decode_to_string_without_replacement(raw, decoded, last);
            (decoded, used, result != DecoderResult::InputEmpty)
        }
    }
}

fn undecodable((name, declared): &(String, bool)) -> Diagnostic {
    let error = Diagnostic::error(Code::Encoding, format!("the bytes here are not {name}"));
    error.with_help(if *declared {
        "the file is damaged, or is not in the encoding that it declares"
    } else {
        "save the file as UTF-8; XML and DTDs may instead declare their encoding, as in \
         <?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>"
    })
}

fn packed(how: &str) -> Box<Diagnostic> {
    Diagnostic::error(
        Code::Encoding,
        format!("the file is {how}, and is not text"),
    )
    .with_help("unpack it first: only gzip is read as it is")
    .into()
}

fn read_some(input: &mut dyn Read, buffer: &mut [u8]) -> Result<usize> {
    loop {
        match input.read(buffer) {
            Ok(count) => return Ok(count),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => {
                let message = format!("reading failed: {error}");
                return Err(Diagnostic::error(Code::Unreadable, message).into());
            }
        }
    }
}

/// Reads at least as far as the first `>`, so that any XML declaration is whole.
fn read_head(input: &mut dyn Read) -> Result<Vec<u8>> {
    let (mut head, mut piece) = (Vec::new(), [0; 128]);
    let mut closed = false;
    while head.len() < 4 || !closed && head.len() < LONGEST_DECLARATION {
        let count = read_some(input, &mut piece)?;
        if count == 0 {
            break;
        }
        closed |= piece[..count].contains(&b'>') || head.starts_with(&[0x1F, 0x8B]);
        head.extend_from_slice(&piece[..count]);
    }
    Ok(head)
}

/// The encoding, its label, and the length of the byte-order mark (XML 1.0, appendix F).
fn sniff(head: &[u8]) -> Result<(Scheme, (String, bool), usize)> {
    let utf16 =
        |encoding: &'static Encoding| Scheme::Other(encoding.new_decoder_without_bom_handling());
    let (scheme, name, mark_length) = match head {
        [0, 0, 0xFE, 0xFF, ..] => (Scheme::Utf32 { big_endian: true }, "UTF-32", 4),
        [0xFF, 0xFE, 0, 0, ..] => (Scheme::Utf32 { big_endian: false }, "UTF-32", 4),
        [0, 0, 0, b'<', ..] => (Scheme::Utf32 { big_endian: true }, "UTF-32", 0),
        [b'<', 0, 0, 0, ..] => (Scheme::Utf32 { big_endian: false }, "UTF-32", 0),
        [0xFE, 0xFF, ..] => (utf16(encoding_rs::UTF_16BE), "UTF-16", 2),
        [0xFF, 0xFE, ..] => (utf16(encoding_rs::UTF_16LE), "UTF-16", 2),
        [0, b'<', 0, b'?', ..] => (utf16(encoding_rs::UTF_16BE), "UTF-16", 0),
        [b'<', 0, b'?', 0, ..] => (utf16(encoding_rs::UTF_16LE), "UTF-16", 0),
        [0xEF, 0xBB, 0xBF, ..] => (Scheme::Utf8, "UTF-8", 3),
        [b'P', b'K', 3, 4, ..] => return Err(packed("a ZIP archive")),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => return Err(packed("compressed with bzip2")),
        [0xFD, b'7', b'z', b'X', ..] => return Err(packed("compressed with xz")),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => return Err(packed("compressed with zstd")),
        [0x4C, 0x6F, 0xA7, 0x94, ..] => return Err(unsupported("EBCDIC")),
        _ => {
            return match declared_label(head) {
                Some(label) => Ok((scheme_named(&label)?, (label, true), 0)),
                None => Ok((Scheme::Utf8, ("UTF-8".to_owned(), false), 0)),
            };
        }
    };
    match declared_label(&head[mark_length..]) {
        Some(label) if unicode_form(&label) != Some(name) => Err(mislabelled(&label, name)),
        _ => Ok((scheme, (name.to_owned(), true), mark_length)),
    }
}

/// The encoding that an XML declaration names, if it has the form of a name. The declaration's
/// syntax is checked later, on the decoded text.
fn declared_label(head: &[u8]) -> Option<String> {
    let ascii = head
        .iter()
        .filter(|&&byte| byte != 0)
        .take_while(|&&byte| byte != b'>');
    let text: String = ascii.map(|&byte| char::from(byte)).collect();
    let body = text
        .strip_prefix("<?xml")?
        .strip_prefix(crate::chars::is_space)?;
    let value = body
        .split_once("encoding")?
        .1
        .trim_start()
        .strip_prefix('=')?
        .trim_start();
    let (label, _) = value.strip_prefix(['"', '\''])?.split_once(['"', '\''])?;
    crate::declaration::is_encoding_name(label).then(|| label.to_owned())
}

fn unicode_form(label: &str) -> Option<&'static str> {
    match label.to_ascii_uppercase().replace(['-', '_'], "").as_str() {
        "UTF8" => Some("UTF-8"),
        "UTF16" | "UTF16LE" | "UTF16BE" | "UCS2" | "ISO10646UCS2" | "UNICODE" => Some("UTF-16"),
        "UTF32" | "UTF32LE" | "UTF32BE" | "UCS4" | "ISO10646UCS4" => Some("UTF-32"),
        _ => None,
    }
}

/// The scheme for a label that was itself readable as ASCII.
fn scheme_named(label: &str) -> Result<Scheme> {
    match unicode_form(label) {
        Some("UTF-8") => return Ok(Scheme::Utf8),
        Some(_) => return Err(mislabelled(label, "UTF-8 or another 8-bit encoding")),
        None => {}
    }
    let lower = label.to_ascii_lowercase();
    if matches!(
        lower.as_str(),
        "us-ascii" | "ascii" | "ansi_x3.4-1968" | "iso646-us"
    ) {
        return Ok(Scheme::Table(vec![None; 128]));
    }
    let encoding = [
        lower.clone(),
        lower.replace('_', "-"),
        lower.replace(['-', '_'], ""),
    ]
    .iter()
    .find_map(|spelling| Encoding::for_label_no_replacement(spelling.as_bytes()))
    .ok_or_else(|| unsupported(label))?;
    if encoding
        .name()
        .strip_prefix("windows-")
        .is_none_or(|page| lower.contains(page))
    {
        return Ok(Scheme::Other(encoding.new_decoder_without_bom_handling()));
    }
    // The label names an ISO encoding, which has control characters where this Windows page has
    // punctuation.
    let upper = (0x80..=0xFF).map(|byte: u8| match byte {
        ..0xA0 => Some(char::from(byte)),
        _ => encoding
            .decode_without_bom_handling_and_without_replacement(&[byte])?
            .chars()
            .next(),
    });
    Ok(Scheme::Table(upper.collect()))
}

fn unsupported(label: &str) -> Box<Diagnostic> {
    let message = format!("the encoding {} is not supported", quoted(label));
    Diagnostic::error(Code::Unsupported, message)
        .with_help("convert the file to UTF-8")
        .into()
}

fn mislabelled(label: &str, actual: &str) -> Box<Diagnostic> {
    let message = format!(
        "the file declares the encoding {}, but is in {actual}",
        quoted(label)
    );
    let help = "correct the declaration, or save the file in the encoding that it names";
    Diagnostic::error(Code::Encoding, message)
        .with_help(help)
        .into()
}
