//! Arithmetic with every case and every bit of status, in software.
//!
//! A result is first found in quadruple precision, with its last bit set if any were lost. That
//! rounds to a double or a single as the true value would, and cannot overflow or underflow.

use rustc_apfloat::ieee::{Double, Quad, Single};
use rustc_apfloat::{Float, FloatConvert, Status as Flags};

use super::operation::{Kind, Operation};
use super::status::*;
use super::{BEYOND_SINGLE, QUIET, SIGN, is_signalling};

const DEFAULT_NAN: u64 = f64::INFINITY.to_bits() | QUIET;

pub struct Outcome {
    /// None if an enabled exception keeps it from its register.
    pub result: Option<u64>,
    /// Bits of exceptions.
    pub raised: u32,
    /// Which of FR, FI and FPRF it sets.
    pub described: u32,
    pub description: u32,
}

/// What `operation` does with frA, frB and frC, under the controls in `fpscr`.
pub fn outcome(operation: Operation, operands: [u64; 3], fpscr: u32) -> Outcome {
    let (nan, mut raised) = special_cases(operation, operands);
    if raised & INVALID != 0 && fpscr & VE != 0 || raised & ZX != 0 && fpscr & ZE != 0 {
        return Outcome {
            result: None,
            raised,
            described: FR | FI,
            description: 0,
        };
    }
    let (result, description) = match nan {
        Some(nan) if operation.single => (nan & !BEYOND_SINGLE, CLASS | UNORDERED),
        Some(nan) => (nan, CLASS | UNORDERED),
        None => {
            let value = evaluate(operation, operands, rounding(fpscr));
            let rounded = match operation.single {
                true => round::<Single>(value, fpscr),
                false => round::<Double>(value, fpscr),
            };
            let negates = matches!(operation.kind, Kind::MultiplyAdd { negates: true, .. });
            let result = rounded.bits ^ if negates { SIGN } else { 0 };
            let estimates = matches!(operation.kind, Kind::Reciprocal | Kind::ReciprocalRoot);
            let status = rounded.status & !when(estimates, FR | FI | XX);
            raised |= status & !(FR | FI);
            (
                result,
                status & (FR | FI) | class(result, rounded.is_denormal),
            )
        }
    };
    Outcome {
        result: Some(result),
        raised,
        described: FR | FI | FPRF,
        description,
    }
}

/// The NaN that results, if one does, and the exceptions that the operands alone raise.
fn special_cases(operation: Operation, operands: [u64; 3]) -> (Option<u64>, u32) {
    let [a, b, c] = operands.map(f64::from_bits);
    let cancels = |x: f64, subtracts| x.is_infinite() && x == if subtracts { b } else { -b };
    let infinity_times_zero = a.is_infinite() && c == 0.0 || a == 0.0 && c.is_infinite();
    let raised = match operation.kind {
        Kind::Add { subtracts } => when(cancels(a, subtracts), VXISI),
        Kind::Multiply | Kind::MultiplyAdd { .. } if infinity_times_zero => VXIMZ,
        Kind::MultiplyAdd { subtracts, .. } if a.is_infinite() || c.is_infinite() => {
            when(cancels(a * c, subtracts), VXISI)
        }
        Kind::Divide if a.is_infinite() => when(b.is_infinite(), VXIDI),
        Kind::Divide if a == 0.0 => when(b == 0.0, VXZDZ),
        Kind::Divide => when(b == 0.0 && !a.is_nan(), ZX),
        Kind::ReciprocalRoot if b < 0.0 => VXSQRT,
        Kind::Reciprocal | Kind::ReciprocalRoot => when(b == 0.0, ZX),
        _ => 0,
    };
    let used = operands.into_iter().zip(operation.uses());
    let mut used = used.filter_map(|(bits, used)| used.then_some(bits));
    let raised = raised | when(used.clone().any(is_signalling), VXSNAN);
    let given = used.find(|&bits| f64::from_bits(bits).is_nan());
    let made = (raised & INVALID != 0).then_some(DEFAULT_NAN);
    (given.map(|nan| nan | QUIET).or(made), raised)
}

fn convert<F: FloatConvert<T>, T: Float>(value: F, rounding: Rounding) -> T {
    value.convert_r(rounding, &mut false).value
}

fn widen<F: FloatConvert<Quad>>(value: F) -> Quad {
    convert(value, Rounding::TowardZero)
}

/// The value before it is rounded or negated. It is no NaN.
fn evaluate(operation: Operation, operands: [u64; 3], rounding: Rounding) -> Quad {
    let quad = |bits: u64| widen(Double::from_bits(bits.into()));
    let [a, b, mut c] = operands.map(quad);
    if operation.single && c.is_finite_non_zero() {
        // The single-precision multiplier takes frC rounded to 25 bits.
        const LOST: u128 = (1 << (Quad::PRECISION - 25)) - 1;
        c = Quad::from_bits((c.to_bits() + LOST.div_ceil(2)) & !LOST);
    }
    let signed = |subtracts| if subtracts { -b } else { b };
    let with = |rounding| match operation.kind {
        Kind::Add { subtracts } => a.add_r(signed(subtracts), rounding),
        Kind::Multiply => a.mul_r(c, rounding),
        Kind::Divide => a.div_r(b, rounding),
        Kind::MultiplyAdd { subtracts, .. } => a.mul_add_r(c, signed(subtracts), rounding),
        Kind::Round => Flags::OK.and(b),
        Kind::Reciprocal => quad(1f64.to_bits()).div_r(b, rounding),
        Kind::ReciprocalRoot => {
            Flags::OK.and(quad(f64::from_bits(operands[1]).sqrt().recip().to_bits()))
        }
    };
    match with(Rounding::TowardZero) {
        // The sign of a sum of 0 depends on the rounding.
        zero if zero.value.is_zero() => with(rounding).value,
        cut => {
            Quad::from_bits(cut.value.to_bits() | u128::from(cut.status.contains(Flags::INEXACT)))
        }
    }
}

struct Rounded {
    /// As a double.
    bits: u64,
    is_denormal: bool,
    /// FR, FI and exceptions.
    status: u32,
}

/// Rounds `value` to the precision and range of `F`.
fn round<F: Float + FloatConvert<Quad>>(value: Quad, fpscr: u32) -> Rounded
where
    Quad: FloatConvert<F>,
{
    let to_format = |value| widen(convert::<Quad, F>(value, rounding(fpscr)));
    let least = widen(F::smallest_normalized());
    let (mut result, mut status, mut scale) = (value, 0, 0);
    if value.is_finite_non_zero() {
        let exponent = value.ilogb();
        let unbounded = to_format(value.scalbn(-exponent)).scalbn(exponent);
        let (huge, tiny) = (unbounded.abs() > widen(F::largest()), value.abs() < least);
        // An enabled exception brings the exponent into range, for a handler: by 192 or 1,536.
        let adjustment = 3 * (F::MAX_EXP + 1) / 2;
        (result, scale) = match () {
            () if huge && fpscr & OE != 0 => (unbounded, -adjustment),
            () if tiny && fpscr & UE != 0 => (unbounded, adjustment),
            () if tiny && fpscr & NI != 0 => (Quad::ZERO.copy_sign(value), 0),
            () => (to_format(value), 0),
        };
        let inexact = result != value;
        // After an overflow, the 750 still says what it did to the fraction.
        let incremented = if huge { unbounded } else { result }.abs() > value.abs();
        status = when(incremented, FR)
            | when(inexact, FI | XX)
            | when(huge, OX)
            | when(tiny && (inexact || scale != 0), UX);
    }
    let double = <Quad as FloatConvert<Double>>::convert(result.scalbn(scale), &mut false).value;
    Rounded {
        bits: double.to_bits() as u64,
        is_denormal: scale == 0 && result.abs() < least,
        status,
    }
}

/// FPRF for a number.
fn class(bits: u64, is_denormal: bool) -> u32 {
    let (value, negative) = (f64::from_bits(bits), bits & SIGN != 0);
    if value == 0.0 {
        return EQUAL | when(negative, CLASS);
    }
    when(is_denormal, CLASS)
        | when(value.is_infinite(), UNORDERED)
        | if negative { LESS } else { GREATER }
}
