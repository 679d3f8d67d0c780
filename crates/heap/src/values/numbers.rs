//! Numbers and Booleans.

use std::fmt;

use crate::graph::signed;
use crate::types::number;

/// What the bytes of a [`Number`] mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum NumberKind {
    Signed,
    Unsigned,
    Float,
    Bool,
}

/// A number or a Boolean. It displays as Swift prints it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Number {
    Integer(i128),
    Float(f32),
    Double(f64),
    Bool(bool),
}

impl NumberKind {
    /// The kind and size of the standard library's type of this name, if it is one of these.
    pub fn of(name: &str) -> Option<(Self, u32)> {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let size = match &name[stem.len()..] {
            "" => 4,
            "8" => 1,
            "16" => 2,
            "32" => 4,
            "64" => 8,
            _ => return None,
        };
        Some(match (stem, name) {
            ("Int", _) => (Self::Signed, size),
            ("UInt", _) => (Self::Unsigned, size),
            (_, "Float") => (Self::Float, 4),
            (_, "Double") => (Self::Float, 8),
            (_, "Bool") => (Self::Bool, 1),
            _ => return None,
        })
    }

    /// The number that `bytes` hold, if there is one of their size.
    pub fn read(self, bytes: &[u8]) -> Option<Number> {
        Some(match (self, bytes.len()) {
            (Self::Signed, 1..=16) => Number::Integer(signed(bytes)),
            (Self::Unsigned, 1..=8) => Number::Integer(number(bytes).into()),
            (Self::Float, 4) => Number::Float(f32::from_bits(number(bytes) as u32)),
            (Self::Float, 8) => Number::Double(f64::from_bits(number(bytes))),
            (Self::Bool, 1) => Number::Bool(bytes[0] & 1 != 0),
            _ => return None,
        })
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Integer(it) => it.fmt(f),
            Self::Bool(it) => it.fmt(f),
            Self::Float(it) => write_float(f, it, f32::MANTISSA_DIGITS),
            Self::Double(it) => write_float(f, it, f64::MANTISSA_DIGITS),
        }
    }
}

/// The shortest digits, with an exponent for what is tiny, or too large for each integer to be exact.
fn write_float<T>(f: &mut fmt::Formatter<'_>, value: T, digits: u32) -> fmt::Result
where
    T: Copy + Into<f64> + fmt::Display + fmt::LowerExp,
{
    let (wide, scientific): (f64, _) = (value.into(), format!("{value:e}"));
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return f.write_str(&scientific.to_lowercase());
    };
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if exponent < -4 || wide.abs() > (1u64 << digits) as f64 {
        return write!(f, "{mantissa}e{exponent:+03}");
    }
    write!(f, "{value}{}", if wide.fract() == 0.0 { ".0" } else { "" })
}
