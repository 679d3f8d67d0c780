//! Numbers at the front of text, as `strtol`, `strtod` and `scanf` read them.

use super::ctype::is_space;

/// How many bytes of white space and sign there are, and whether that is a minus.
fn sign(text: &[u8]) -> (usize, bool) {
    let at = text.iter().copied().take_while(is_space).count();
    match text.get(at) {
        Some(&sign @ (b'-' | b'+')) => (at + 1, sign == b'-'),
        _ => (at, false),
    }
}

fn digits(text: &[u8], base: u32) -> impl Iterator<Item = u32> {
    text.iter()
        .map_while(move |&c| char::from(c).to_digit(base))
}

/// An integer, saturated well beyond 64 bits, and how many bytes it takes.
pub fn integer(text: &[u8], base: u32) -> Option<(i128, usize)> {
    let (at, negative) = sign(text);
    let (at, base) = match (base, &text[at..]) {
        (0 | 16, [b'0', b'x' | b'X', digit, ..]) if digit.is_ascii_hexdigit() => (at + 2, 16),
        (0, [b'0', ..]) => (at, 8),
        (0, _) => (at, 10),
        (2..=36, _) => (at, base),
        _ => return None,
    };
    let (magnitude, len) = digits(&text[at..], base).fold((0, 0), |(sum, len), digit| {
        let sum: i128 = sum * i128::from(base) + i128::from(digit);
        (sum.min(1 << 100), len + 1)
    });
    (len > 0).then_some((if negative { -magnitude } else { magnitude }, at + len))
}

/// A floating-point number.
#[derive(Clone, Copy, Default)]
pub struct Float {
    pub value: f64,
    /// The nearest `float`, which rounding `value` would not always give.
    pub single: f32,
    /// How many bytes it takes.
    pub len: usize,
    /// Whether it overflowed to infinity or lost digits by underflow.
    pub out_of_range: bool,
}

pub fn float(text: &[u8]) -> Option<Float> {
    let (at, negative) = sign(text);
    let text = &text[at..];
    let mut float = named(text)
        .or_else(|| hexadecimal(text))
        .or_else(|| decimal(text))?;
    float.len += at;
    if negative {
        (float.value, float.single) = (-float.value, -float.single);
    }
    Some(float)
}

fn starts_with(text: &[u8], prefix: &str) -> bool {
    (text.get(..prefix.len())).is_some_and(|start| start.eq_ignore_ascii_case(prefix.as_bytes()))
}

fn named(text: &[u8]) -> Option<Float> {
    let mut names = ["infinity", "inf", "nan"].into_iter();
    let name = names.find(|name| starts_with(text, name))?;
    // A NaN may be followed by a tag in brackets.
    let tag = text[name.len()..]
        .strip_prefix(b"(")
        .filter(|_| name == "nan")
        .and_then(|rest| {
            let len = rest
                .iter()
                .take_while(|&&it| it.is_ascii_alphanumeric() || it == b'_')
                .count();
            (rest.get(len) == Some(&b')')).then_some(len + 2)
        });
    Some(Float {
        value: name.parse().ok()?,
        single: name.parse().ok()?,
        len: name.len() + tag.unwrap_or(0),
        out_of_range: false,
    })
}

/// The parts of a number with a point and an exponent.
struct Parts {
    digits: Vec<u32>,
    after_point: usize,
    exponent: i128,
    len: usize,
}

impl Parts {
    fn read(text: &[u8], base: u32, marker: &str) -> Option<Self> {
        let mut all: Vec<_> = digits(text, base).collect();
        let (whole, mut len) = (all.len(), all.len());
        if text.get(len) == Some(&b'.') {
            all.extend(digits(&text[len + 1..], base));
            len = all.len() + 1;
        }
        let rest = &text[len..];
        let exponent = (starts_with(rest, marker) && !rest.get(1).is_some_and(is_space))
            .then(|| integer(&rest[1..], 10));
        let (exponent, extra) = exponent.flatten().map_or((0, 0), |(n, len)| (n, len + 1));
        (!all.is_empty()).then(|| Self {
            after_point: all.len() - whole,
            digits: all,
            exponent,
            len: len + extra,
        })
    }

    fn finish(&self, value: f64, single: f32, prefix: usize, exact: bool) -> Float {
        let underflow = value < f64::MIN_POSITIVE && !exact;
        Float {
            value,
            single,
            len: prefix + self.len,
            out_of_range: underflow || value.is_infinite(),
        }
    }
}

fn decimal(text: &[u8]) -> Option<Float> {
    let parts = Parts::read(text, 10, "e")?;
    let text = str::from_utf8(&text[..parts.len]).ok()?;
    // It takes over 700 digits to write a subnormal exactly.
    let is_zero = parts.digits.iter().all(|&digit| digit == 0);
    Some(parts.finish(text.parse().ok()?, text.parse().ok()?, 0, is_zero))
}

fn hexadecimal(text: &[u8]) -> Option<Float> {
    let parts = Parts::read(text.get(2..).filter(|_| starts_with(text, "0x"))?, 16, "p")?;
    let mut exponent = parts.exponent - 4 * parts.after_point as i128;
    let mut bits = 0u128;
    for &digit in &parts.digits {
        if bits >> 60 == 0 {
            bits = bits << 4 | u128::from(digit);
        } else {
            // Digits that do not fit matter only as a tie-breaker.
            bits |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    // Round once, to so many bits or to the last place of a subnormal.
    let round = |precision: i128, least: i128| {
        let width = i128::from(128 - bits.leading_zeros());
        let excess = (width - precision).max(least - exponent).clamp(0, 100);
        let bits = match excess {
            0 => bits,
            _ => (bits + (1 << (excess - 1)) - 1 + (bits >> excess & 1)) >> excess,
        };
        libm::ldexp(bits as f64, (exponent + excess).clamp(-5000, 5000) as i32)
    };
    let exact = bits == 0 || exponent + i128::from(bits.trailing_zeros()) >= -1074;
    Some(parts.finish(round(53, -1074), round(24, -149) as f32, 2, exact))
}
