//! Finds the next byte that matters, sixteen at a time.
//!
//! Runs in XML are short, so these loops are inlined into the reader: a call to `memchr` would
//! cost more than the search. All of them return the length of `bytes` if nothing stops them.

use wide::u8x16;

const WIDTH: usize = 16;

/// The sixteen bytes at `at`, with zeros past the end.
#[inline(always)]
pub(crate) fn block(bytes: &[u8], at: usize) -> [u8; WIDTH] {
    match bytes
        .get(at..at + WIDTH)
        .and_then(|block| block.try_into().ok())
    {
        Some(block) => block,
        None => padded(bytes.get(at..).unwrap_or_default()),
    }
}

#[cold]
fn padded(tail: &[u8]) -> [u8; WIDTH] {
    let mut block = [0; WIDTH];
    block[..tail.len()].copy_from_slice(tail);
    block
}

#[inline(always)]
fn equal(block: u8x16, byte: u8) -> u8x16 {
    block.simd_eq(u8x16::splat(byte))
}

#[inline(always)]
fn at_most(block: u8x16, byte: u8) -> u8x16 {
    block.min(u8x16::splat(byte)).simd_eq(block)
}

/// The first byte from `at` on that `stops`, and whether any byte before it was `notable`.
#[inline(always)]
fn run(
    bytes: &[u8],
    mut at: usize,
    stops: impl Fn(u8x16) -> u8x16,
    notable: impl Fn(u8x16) -> u32,
) -> (usize, bool) {
    let mut noted = 0;
    loop {
        let block = u8x16::from_array(block(bytes, at));
        let found = stops(block).to_bitmask();
        if found != 0 {
            let before = (found - 1) & !found;
            let end = at + found.trailing_zeros() as usize;
            return (end.min(bytes.len()), (noted | notable(block) & before) != 0);
        }
        noted |= notable(block);
        at += WIDTH;
        if at >= bytes.len() {
            return (bytes.len(), noted != 0);
        }
    }
}

/// The next `<`, `&` or `]`, and whether anything but whitespace comes before it.
#[inline(always)]
pub(crate) fn text(bytes: &[u8], at: usize) -> (usize, bool) {
    run(
        bytes,
        at,
        |block| equal(block, b'<') | equal(block, b'&') | equal(block, b']'),
        |block| at_most(block, b' ').to_bitmask() ^ 0xFFFF,
    )
}

/// The next `quote`, `<`, `&`, tab or line end, and whether a space comes before it.
#[inline(always)]
pub(crate) fn value(bytes: &[u8], at: usize, quote: u8) -> (usize, bool) {
    run(
        bytes,
        at,
        |block| equal(block, quote) | equal(block, b'<') | equal(block, b'&') | at_most(block, 31),
        |block| equal(block, b' ').to_bitmask(),
    )
}

#[inline(always)]
fn ends_name(block: u8x16) -> u8x16 {
    at_most(block, b',') | equal(block, b'/') | equal(block, b'=') | equal(block, b'>')
}

/// The next byte that can follow a name in a tag. What lies before it may still not be a name.
#[inline(always)]
pub(crate) fn name(bytes: &[u8], at: usize) -> usize {
    run(bytes, at, ends_name, |_| 0).0
}

/// As [`name`], in one block.
#[inline(always)]
pub(crate) fn short_name(block: [u8; WIDTH]) -> Option<usize> {
    let found = ends_name(u8x16::from_array(block)).to_bitmask() as u16;
    (found != 0).then(|| found.trailing_zeros() as usize)
}

/// How many bytes two blocks have in common at their start.
#[inline(always)]
pub(crate) fn common(left: [u8; WIDTH], right: [u8; WIDTH]) -> usize {
    let same = u8x16::from_array(left).simd_eq(u8x16::from_array(right));
    (same.to_bitmask() as u16).trailing_ones() as usize
}

/// The next byte that is not whitespace, in text that has no other control characters.
#[inline(always)]
pub(crate) fn space(bytes: &[u8], mut at: usize) -> usize {
    while bytes.get(at).is_some_and(|&byte| byte <= b' ') {
        at += 1;
    }
    at
}

/// The next carriage return, or byte that may start a character that XML forbids.
pub(crate) fn suspect(bytes: &[u8], mut at: usize) -> usize {
    let stops = |block| {
        let allowed = equal(block, b'\n') | equal(block, b'\t');
        (at_most(block, 31) ^ allowed) | equal(block, 0xEF)
    };
    while let Some(stride) = bytes.get(at..at + 4 * WIDTH) {
        let found = |index: usize| stops(u8x16::from_array(block(stride, index * WIDTH)));
        if (found(0) | found(1) | found(2) | found(3)).to_bitmask() != 0 {
            break;
        }
        at += 4 * WIDTH;
    }
    run(bytes, at, stops, |_| 0).0
}
