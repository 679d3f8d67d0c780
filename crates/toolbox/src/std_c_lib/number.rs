//! Numbers: from text, division and `srand`.

use std::ops::RangeInclusive;

use swift9_machine::{Address, BadAccess, Ptr};

use super::errno::set_errno;
use super::parse;
use crate::errors::Errno::ERANGE;
use crate::library::{Export, functions};
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    strtol,
    strtoul,
    strtoll,
    strtoull,
    strtod,
    atoi,
    atol = atoi,
    atof,
    abs,
    labs = abs,
    div,
    ldiv = div,
    atoll = |env: &mut Env, text: Address| strtoll(env, text, Address::NULL.cast(), 10),
    llabs = |_: &mut Env, value: u64| (value as i64).unsigned_abs(),
    srand
];

/// Where the caller wants to be told that the number ends.
type End = Ptr<Address>;

/// An integer within `range`. If that is unsigned, a minus sign makes it wrap.
fn integer(
    env: &mut Env,
    (text, end, base): (Address, End, u32),
    range: RangeInclusive<i128>,
) -> Result<i128, BadAccess> {
    let (value, len) = parse::integer(env.memory.c_string(text)?, base).unwrap_or_default();
    env.write_optional(end, text + len as u32)?;
    let (least, most) = range.into_inner();
    let checked = if least == 0 { value.abs() } else { value };
    if (least..=most).contains(&checked) {
        return Ok(value);
    }
    set_errno(env, ERANGE);
    Ok(checked.clamp(least, most))
}

fn strtol(env: &mut Env, text: Address, end: End, base: u32) -> Result<i32, BadAccess> {
    Ok(integer(env, (text, end, base), i32::MIN.into()..=i32::MAX.into())? as i32)
}

fn strtoul(env: &mut Env, text: Address, end: End, base: u32) -> Result<u32, BadAccess> {
    Ok(integer(env, (text, end, base), 0..=u32::MAX.into())? as u32)
}

fn strtoll(env: &mut Env, text: Address, end: End, base: u32) -> Result<u64, BadAccess> {
    Ok(integer(env, (text, end, base), i64::MIN.into()..=i64::MAX.into())? as u64)
}

fn strtoull(env: &mut Env, text: Address, end: End, base: u32) -> Result<u64, BadAccess> {
    Ok(integer(env, (text, end, base), 0..=u64::MAX.into())? as u64)
}

fn strtod(env: &mut Env, text: Address, end: End) -> Result<f64, BadAccess> {
    let float = parse::float(env.memory.c_string(text)?).unwrap_or_default();
    env.write_optional(end, text + float.len as u32)?;
    if float.out_of_range {
        set_errno(env, ERANGE);
    }
    Ok(float.value)
}

fn atoi(env: &mut Env, text: Address) -> Result<i32, BadAccess> {
    strtol(env, text, Address::NULL.cast(), 10)
}

fn atof(env: &mut Env, text: Address) -> Result<f64, BadAccess> {
    strtod(env, text, Address::NULL.cast())
}

fn abs(_: &mut Env, value: i32) -> i32 {
    value.wrapping_abs()
}

/// A structure is returned through a hidden first argument.
fn div(env: &mut Env, result: Ptr<i32>, dividend: i32, divisor: i32) -> Result<(), Halt> {
    if divisor == 0 {
        return Err(Halt::Misuse("division by zero".into()));
    }
    env.memory.write(result, dividend.wrapping_div(divisor))?;
    Ok((env.memory).write(result.element(1), dividend.wrapping_rem(divisor))?)
}

fn srand(env: &mut Env, seed: u32) {
    env.state.c.rand_seed = seed;
}
