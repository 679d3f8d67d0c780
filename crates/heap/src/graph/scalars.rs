//! Shows numbers and strings.

use std::borrow::Cow;

use swift9_abi::{Addr, Memory};

use crate::Snapshot;
use crate::types::{Shape, Style, number};

/// The most bytes of a string that are shown.
const MAX_TEXT: u32 = 48;

// A 32-bit `String` is a count, a pointer and its tag, a discriminator and flags.
const DISCRIMINATOR: usize = 9;
const IS_SMALL: u8 = 0x20;
const SMALL_COUNT: u8 = 0xF;
/// How far past the pointer a large string's text starts.
const TEXT_BIAS: u32 = 20;

/// `value` as a literal, if its type has them.
pub fn scalar_text(snapshot: &Snapshot, shape: &Shape, value: &[u8]) -> Option<String> {
    let bits = || number(value);
    Some(match (shape.style, value.len()) {
        (Style::Unsigned, 1..=8) => bits().to_string(),
        (Style::Signed, 1..=8) => signed(value).to_string(),
        (Style::Float, 4) => format!("{:?}", f32::from_bits(bits() as u32)),
        (Style::Float, 8) => format!("{:?}", f64::from_bits(bits())),
        (Style::Bool, 1) => (bits() != 0).to_string(),
        (Style::String, 12) => string(snapshot, value),
        _ => return None,
    })
}

/// The big-endian number in `value`, with its sign.
pub fn signed(value: &[u8]) -> i128 {
    let first = value.first().map_or(0, |byte| byte.cast_signed() >> 7);
    (value.iter()).fold(first.into(), |sum: i128, &byte| sum << 8 | i128::from(byte))
}

fn string(snapshot: &Snapshot, value: &[u8]) -> String {
    let (bytes, count) = string_bytes(snapshot, value);
    let shown = &bytes[..bytes.len().min(MAX_TEXT as usize)];
    format!("{:?}", String::from_utf8_lossy(shown)) + if count > MAX_TEXT { "..." } else { "" }
}

/// As much of the text of the `String` in `value` as there is, and how long it claims to be.
pub fn string_bytes<'a>(snapshot: &'a Snapshot, value: &[u8]) -> (Cow<'a, [u8]>, u32) {
    if value[DISCRIMINATOR] & IS_SMALL != 0 {
        // Its text fills the count, the pointer and the flags, each from its low byte.
        let fields = [&value[..4], &value[4..8], &value[10..]];
        let text = (fields.into_iter()).flat_map(|field| field.iter().rev().copied());
        let count = value[DISCRIMINATOR] & SMALL_COUNT;
        return (text.take(count.into()).collect(), count.into());
    }
    let (count, start) = (value.word(Addr(0)), value.pointer(Addr(4)) + TEXT_BIAS);
    (snapshot.bytes(start, count).into(), count)
}
