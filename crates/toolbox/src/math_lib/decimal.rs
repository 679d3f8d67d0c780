//! The conversions through a `decimal` record, and to the 68k's 80 bits. They round to nearest.

use swift9_machine::{Address, BadAccess, Ptr};

use super::environment::{INEXACT, OVERFLOW, UNDERFLOW, raise};
use super::{NAN_CODE_SHIFT, nan_with};
use crate::Env;
use crate::library::{Export, functions};
use crate::pascal::StringPtr;
use crate::record::records;

pub const EXPORTS: &[Export] = functions![
    str2dec,
    num2dec,
    dec2str,
    dtox80 =
        |env: &mut Env, from: Ptr<f64>, to: Address| to_extended(env, [env.get(from)?, 0.0], to),
    ldtox80 = |env: &mut Env, from: Ptr<f64>, to: Address| to_extended(
        env,
        [env.get(from)?, env.get(from.element(1))?],
        to
    ),
];

pub const ROUNDING: &[Export] = functions![@SettingStatus dec2num = dec2numl, dec2numl];

records! {
    /// Its value is the digits, as an integer, times ten to the exponent.
    Decimal { sgn: u8 = 0, exp: i16 = 2 }
    DecForm { style: u8 = 0, digits: i16 = 2 }
}

impl Decimal {
    /// The digits, or `I` for infinity, or `N` and a code, or `?` for what did not fit.
    fn sig(self) -> StringPtr {
        StringPtr(self.0 + 4)
    }

    fn write(
        self,
        env: &mut Env,
        negative: bool,
        digits: &[u8],
        exponent: i64,
    ) -> Result<(), BadAccess> {
        env.set(self.sgn(), negative.into())?;
        env.set(
            self.exp(),
            exponent.clamp(-MAX_EXPONENT, MAX_EXPONENT) as i16,
        )?;
        self.sig()
            .write(env, if digits.is_empty() { b"0" } else { digits })
    }
}

const SIGDIGLEN: usize = 36;
const MAX_EXPONENT: i64 = 9999;
const FIXEDDECIMAL: u8 = 1;
/// The code of the NaN that text which is no number gives.
const NANASCBIN: u8 = 0x11;
/// A double has at most this many digits after the point.
const PLACES: usize = 1074;

fn nan_digits(code: u8) -> Vec<u8> {
    format!("N40{code:02X}").into()
}

/// Pads with zeros to the digits that `form` asks for, and never rounds. What is too long is `?`.
fn dec2str(
    env: &mut Env,
    form: DecForm,
    number: Decimal,
    result: Address,
) -> Result<(), BadAccess> {
    const DECSTROUTLEN: usize = 80;
    let (is_fixed, wanted) = (
        env.get(form.style())? == FIXEDDECIMAL,
        env.get(form.digits())?.max(0) as usize,
    );
    let digits =
        String::from_utf8_lossy(&number.sig().read(env)?).replace(|it: char| !it.is_ascii(), "?");
    let (digits, exponent) = match digits.bytes().next() {
        None | Some(b'0') => ("0", 0),
        _ => (&digits[..], i32::from(env.get(number.exp())?)),
    };
    let with_point = |whole: &str, places: &str, least: usize| match places.len().max(least) {
        0 => whole.to_owned(),
        len => format!("{whole}.{places:0<len$}"),
    };
    let text = match digits.as_bytes()[0] {
        b'I' => "INF".into(),
        b'N' => format!(
            "NAN({:03})",
            digits
                .get(3..5)
                .and_then(|it| u8::from_str_radix(it, 16).ok())
                .unwrap_or(0)
        ),
        b'?' => return env.write_c_string(result, b"?"),
        _ if is_fixed => {
            let places = exponent.min(0).unsigned_abs() as usize;
            let all = format!("{digits:0>0$}", places + 1) + &"0".repeat(exponent.max(0) as usize);
            let (whole, fraction) = all.split_at(all.len() - places);
            with_point(whole, fraction, wanted)
        }
        _ => format!(
            "{}e{:+}",
            with_point(&digits[..1], &digits[1..], wanted.saturating_sub(1)),
            exponent + digits.len() as i32 - 1
        ),
    };
    let sign = if env.get(number.sgn())? != 0 {
        "-"
    } else if is_fixed {
        ""
    } else {
        " "
    };
    let text = sign.to_owned() + &text;
    env.write_c_string(
        result,
        if text.len() > DECSTROUTLEN {
            b"?"
        } else {
            text.as_bytes()
        },
    )
}

/// Reads a number from `index` on, and moves that past it. `is_prefix` tells whether all the text could begin one.
fn str2dec(
    env: &mut Env,
    text: Address,
    index: Ptr<i16>,
    result: Decimal,
    is_prefix: Ptr<i16>,
) -> Result<(), BadAccess> {
    let start = env.get(index)?;
    let text = env
        .memory
        .c_string(text + start as u32)?
        .to_ascii_lowercase();
    let digits = |from: usize| {
        text[from..]
            .iter()
            .take_while(|it| it.is_ascii_digit())
            .count()
    };
    let sign = |at: usize| usize::from(matches!(text.get(at), Some(b'+' | b'-')));
    let number = |from: usize| {
        (text[from..][..digits(from)].iter()).fold(0, |sum: i64, it| {
            (sum * 10 + i64::from(it - b'0')).min(1 << 40)
        })
    };
    let blanks = text.iter().take_while(|it| b" \t".contains(it)).count();
    let (negative, first) = (text.get(blanks) == Some(&b'-'), blanks + sign(blanks));
    let point = first + digits(first);
    let mut end = point
        + if text.get(point) == Some(&b'.') {
            1 + digits(point + 1)
        } else {
            0
        };
    let mut seen = end;
    let mut all = Vec::from_iter(text[first..end].iter().copied().filter(u8::is_ascii_digit));
    let mut exponent = (point - first) as i64 - all.len() as i64;
    if text[first..].starts_with(b"inf") {
        (all, end, seen) = (b"I".into(), first + 3, first + 3);
    } else if text[first..].starts_with(b"nan") {
        let close = (text.get(first + 3) == Some(&b'(')).then(|| first + 4 + digits(first + 4));
        let close = close.filter(|&at| text.get(at) == Some(&b')'));
        end = close.map_or(first + 3, |at| at + 1);
        (all, seen) = (
            nan_digits(close.map_or(0, |_| number(first + 4) as u8)),
            end,
        );
    } else if all.is_empty() {
        (all, end) = (nan_digits(NANASCBIN), 0);
    } else {
        if text.get(end) == Some(&b'e') {
            let from = end + 1 + sign(end + 1);
            seen = from + digits(from);
            if seen > from {
                exponent += if text[end + 1] == b'-' {
                    -number(from)
                } else {
                    number(from)
                };
                end = seen;
            }
        }
        all.drain(..all.iter().take_while(|&&it| it == b'0').count());
        let dropped = all.split_off(all.len().min(SIGDIGLEN));
        exponent += dropped.len() as i64;
        // What is cut off must still keep the number from looking exact.
        if dropped.iter().any(|&it| it != b'0')
            && let Some(last @ b'0') = all.last_mut()
        {
            *last = b'1';
        }
    }
    result.write(env, negative, &all, exponent)?;
    env.set(index, start.wrapping_add(end as i16))?;
    env.set(is_prefix, (seen == text.len()).into())
}

fn num2dec(env: &mut Env, form: DecForm, x: f64, result: Decimal) -> Result<(), BadAccess> {
    let (wanted, negative) = (i64::from(env.get(form.digits())?), x.is_sign_negative());
    let (text, exponent) = match x.abs() {
        _ if x.is_nan() => {
            return result.write(
                env,
                negative,
                &nan_digits((x.to_bits() >> NAN_CODE_SHIFT) as u8),
                0,
            );
        }
        f64::INFINITY => ("I".into(), 0),
        size if env.get(form.style())? == FIXEDDECIMAL => match usize::try_from(wanted) {
            Ok(places) => (format!("{size:.places$}"), -wanted),
            Err(_) => (
                format!("{:.0}", size / libm::exp10(-wanted as f64)),
                -wanted,
            ),
        },
        size => {
            let places = wanted.clamp(1, SIGDIGLEN as i64) as usize - 1;
            let text = format!("{size:.places$e}");
            let (digits, power) = text.split_once('e').expect("it is in that form");
            (
                digits.into(),
                power.parse::<i64>().expect("and that is a number") - places as i64,
            )
        }
    };
    let digits = text.replace('.', "");
    let digits = digits.trim_start_matches('0').as_bytes();
    result.write(
        env,
        negative,
        if digits.len() > SIGDIGLEN {
            b"?"
        } else {
            digits
        },
        exponent,
    )
}

/// `digits` times ten to `exponent`, less `rounded`. Both are in the range of a double.
fn remainder(digits: &[u8], exponent: i64, rounded: f64) -> f64 {
    let places = PLACES.max(exponent.min(0).unsigned_abs() as usize);
    let exact = [digits, &vec![b'0'; (places as i64 + exponent) as usize]].concat();
    let near = format!("{rounded:.places$}").replace('.', "").into_bytes();
    let width = exact.len().max(near.len());
    let [exact, near] = [exact, near].map(|it| [vec![b'0'; width - it.len()], it].concat());
    let (sign, mut larger, smaller) = if exact < near {
        ("-", near, exact)
    } else {
        ("", exact, near)
    };
    let mut borrow = 0;
    for (digit, less) in larger.iter_mut().zip(smaller).rev() {
        let difference = 10 + *digit - less - borrow;
        (*digit, borrow) = (b'0' + difference % 10, 1 - difference / 10);
    }
    (format!("{sign}{}e-{places}", String::from_utf8_lossy(&larger)).parse())
        .expect("it is a number")
}

/// A `long double` is a double in f1, and in f2 what rounding to that left out.
fn dec2numl(env: &mut Env, decimal: Decimal) -> Result<(), BadAccess> {
    let (digits, exponent) = (decimal.sig().read(env)?, env.get(decimal.exp())?);
    let text = String::from_utf8_lossy(&digits);
    let (high, low, exceptions) = match format!("{text}e{exponent}").parse::<f64>() {
        _ if text.starts_with('0') => (0.0, 0.0, 0),
        _ if text.starts_with('I') => (f64::INFINITY, 0.0, 0),
        Ok(f64::INFINITY) => (f64::INFINITY, 0.0, OVERFLOW | INEXACT),
        Ok(high) if digits.iter().all(u8::is_ascii_digit) => match high.is_normal() {
            true => {
                let low = remainder(&digits, exponent.into(), high);
                (high, low, if low == 0.0 { 0 } else { INEXACT })
            }
            false => (high, 0.0, UNDERFLOW | INEXACT),
        },
        _ => (
            nan_with(
                text.get(3..5)
                    .and_then(|it| u8::from_str_radix(it, 16).ok())
                    .unwrap_or(NANASCBIN),
            ),
            0.0,
            0,
        ),
    };
    let negative = env.get(decimal.sgn())? != 0;
    env.cpu.set_fpr(1, if negative { -high } else { high });
    env.cpu.set_fpr(2, if negative { -low } else { low });
    raise(env, exceptions);
    Ok(())
}

/// Stores a pair of doubles as a sign, 15 bits of exponent and 64 of significand.
fn to_extended(env: &mut Env, [high, low]: [f64; 2], to: Address) -> Result<(), BadAccess> {
    const BIAS: i32 = 16_383;
    let (exponent, significand) = match libm::frexp(high.abs()) {
        _ if !high.is_finite() => (0x7fff, high.to_bits() << 12 >> 1),
        (0.0, _) => (0, 0),
        (fraction, power) => {
            // One bit more than is kept, in case the second half takes the first below a power of two.
            let rest = libm::ldexp(low * high.signum(), 65 - power).clamp(-4096.0, 4096.0);
            let wide = (libm::ldexp(fraction, 65) as u128)
                .wrapping_add_signed(libm::roundeven(rest) as i128);
            match wide >> 64 {
                0 => (power - 2 + BIAS, wide as u64),
                _ => (
                    power - 1 + BIAS,
                    (libm::ldexp(fraction, 64) as u64)
                        .saturating_add_signed(libm::roundeven(rest / 2.0) as i64),
                ),
            }
        }
    };
    env.set(
        to.cast(),
        exponent as u16 | u16::from(high.is_sign_negative()) << 15,
    )?;
    env.set((to + 2).cast(), significand)
}
