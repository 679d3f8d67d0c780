//! The Toolbox's utilities for fixed-point numbers and for bits.

use crate::call::*;

pub const EXPORTS: &[Export] = functions![
    FixRatio = |_: &mut Env, a: i16, b: i16| match b {
        0 => overflowed(a.into()),
        _ => ((i64::from(a) << 16) / i64::from(b)) as i32,
    },
    FixMul = |_: &mut Env, a: i32, b: i32| quotient(i64::from(a) * i64::from(b), FIXED_ONE),
    FixDiv = |_: &mut Env, a: i32, b: i32| quotient(i64::from(a) * FIXED_ONE, b.into()),
    FracMul = |_: &mut Env, a: i32, b: i32| quotient(i64::from(a) * i64::from(b), FRACT_ONE),
    FracDiv = |_: &mut Env, a: i32, b: i32| quotient(i64::from(a) * FRACT_ONE, b.into()),
    FixRound = |_: &mut Env, a: i32| quotient(a.into(), FIXED_ONE).min(i16::MAX.into()),
    Fix2Long = |_: &mut Env, a: i32| quotient(a.into(), FIXED_ONE),
    Long2Fix = |_: &mut Env, a: i32| a.saturating_mul(FIXED_ONE as i32),
    Fix2Frac = |_: &mut Env, a: i32| a.saturating_mul((FRACT_ONE / FIXED_ONE) as i32),
    Frac2Fix = |_: &mut Env, a: i32| quotient(a.into(), FRACT_ONE / FIXED_ONE),
    Fix2X = |_: &mut Env, a: i32| f64::from(a) / FIXED_ONE as f64,
    X2Fix = |_: &mut Env, x: f64| (x * FIXED_ONE as f64).round() as i32,
    FracSin = |_: &mut Env, a: i32| fract(libm::sin(f64::from(a) / FIXED_ONE as f64)),
    FracCos = |_: &mut Env, a: i32| fract(libm::cos(f64::from(a) / FIXED_ONE as f64)),
    FracSqrt = |_: &mut Env, a: u32| (f64::from(a) * FRACT_ONE as f64).sqrt().round() as u32,
    FixATan2 = |_: &mut Env, x: i32, y: i32| (libm::atan2(y.into(), x.into()) * FIXED_ONE as f64)
        .round() as i32,
    HiWord = |_: &mut Env, a: i32| a >> 16,
    LoWord = |_: &mut Env, a: i16| a,
    BitAnd = |_: &mut Env, a: u32, b: u32| a & b,
    BitOr = |_: &mut Env, a: u32, b: u32| a | b,
    BitXor = |_: &mut Env, a: u32, b: u32| a ^ b,
    BitNot = |_: &mut Env, a: u32| !a,
    BitShift = |_: &mut Env, a: u32, left: i16| match left {
        0.. => a << (left % 32),
        _ => a >> (left.unsigned_abs() % 32),
    },
    StuffHex,
    BitTst = |env: &mut Env, start: Address, bit: i32| env
        .get(byte(start, bit))
        .map(|it| it & mask(bit) != 0),
    BitSet =
        |env: &mut Env, start: Address, bit: i32| env.update(byte(start, bit), |it| it | mask(bit)),
    BitClr = |env: &mut Env, start: Address, bit: i32| env
        .update(byte(start, bit), |it| it & !mask(bit)),
];

const FIXED_ONE: i64 = 1 << 16;
const FRACT_ONE: i64 = 1 << 30;

fn overflowed(sign: i64) -> i32 {
    if sign < 0 { i32::MIN } else { i32::MAX }
}

/// Rounded to the nearest, with a half going away from zero.
fn quotient(top: i64, bottom: i64) -> i32 {
    let Some(size) = (top.abs() + bottom.abs() / 2).checked_div(bottom.abs()) else {
        return overflowed(top);
    };
    let value = size * top.signum() * bottom.signum();
    value.try_into().unwrap_or(overflowed(value))
}

fn fract(x: f64) -> i32 {
    (x * FRACT_ONE as f64).round() as i32
}

fn byte(start: Address, bit: i32) -> Ptr<u8> {
    (start + (bit >> 3) as u32).cast()
}

fn mask(bit: i32) -> u8 {
    0x80 >> (bit & 7)
}

fn StuffHex(env: &mut Env, to: Address, digits: Str255) -> Result {
    let digit = |it: u8| char::from(it).to_digit(16).unwrap_or(0) as u8;
    let bytes = Vec::from_iter(
        digits
            .chunks_exact(2)
            .map(|it| digit(it[0]) << 4 | digit(it[1])),
    );
    Ok(env.memory.write_bytes(to, &bytes)?)
}
