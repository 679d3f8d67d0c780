//! MathLib. The `libm` crate computes in software, so results are the same on every host.

mod decimal;
mod environment;

pub use environment::status_setter;

use swift9_machine::{BadAccess, Ptr};

use crate::Env;
use crate::globals::Global;
use crate::library::{Export, Module, functions};
use crate::rules::Rule::Anywhere;

pub const MODULES: &[Module] = &[(Anywhere, UNARY), (Anywhere, BINARY), (Anywhere, OTHERS)];

/// What libSystem lacks, or has with other constants.
pub const CLASSIC: &[Module] = &[
    (
        Anywhere,
        &[Export::data("_FE_DFL_ENV", Global::DefaultFloatEnvironment)],
    ),
    (Anywhere, CLASSES),
    (Anywhere, decimal::EXPORTS),
    (Anywhere, decimal::ROUNDING),
    (Anywhere, environment::READING),
    (Anywhere, environment::WRITING),
];

// The names with no suffix take a `long double`, whose first half decides.
const CLASSES: &[Export] = functions![
    __fpclassify = classify,
    __fpclassifyd = classify,
    __fpclassifyf = |env: &mut Env, x: f64| if (x as f32).is_subnormal() {
        FP_SUBNORMAL
    } else {
        classify(env, x)
    },
    __signbit = sign,
    __signbitd = sign,
    __signbitf = sign,
    __isnan = is_nan,
    __isnand = is_nan,
    __isnanf = is_nan,
    __isfinite = is_finite,
    __isfinited = is_finite,
    __isfinitef = is_finite,
    __inf = |_: &mut Env| f64::INFINITY,
    nan = |env: &mut Env, tag: swift9_machine::Address| {
        let code =
            crate::std_c_lib::parse::integer(env.memory.c_string(tag)?, 10).map_or(0, |it| it.0);
        env.cpu.set_fpr(1, nan_with(code as u8));
        Ok::<_, BadAccess>(())
    },
];

const FP_SUBNORMAL: i32 = 5;
const QUIET_BIT: u64 = 1 << 51;
/// Where a NaN has the code that tells what made it.
const NAN_CODE_SHIFT: u32 = 37;

fn nan_with(code: u8) -> f64 {
    f64::from_bits(f64::INFINITY.to_bits() | QUIET_BIT | u64::from(code) << NAN_CODE_SHIFT)
}

fn classify(_: &mut Env, x: f64) -> i32 {
    use std::num::FpCategory::*;
    match x.classify() {
        Nan => (x.to_bits() & QUIET_BIT != 0).into(),
        Infinite => 2,
        Zero => 3,
        Normal => 4,
        Subnormal => FP_SUBNORMAL,
    }
}

fn sign(_: &mut Env, x: f64) -> bool {
    x.is_sign_negative()
}

fn is_nan(_: &mut Env, x: f64) -> bool {
    x.is_nan()
}

fn is_finite(_: &mut Env, x: f64) -> bool {
    x.is_finite()
}

macro_rules! unary {
    ($($name:ident)*) => { functions![$($name = |_: &mut Env, x: f64| libm::$name(x)),*] };
}

macro_rules! binary {
    ($($name:ident)*) => {
        functions![$($name = |_: &mut Env, x: f64, y: f64| libm::$name(x, y)),*]
    };
}

const UNARY: &[Export] = unary!(
    sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
    exp exp2 expm1 log log2 log10 log1p sqrt erf erfc lgamma
    fabs ceil floor round trunc
);

const BINARY: &[Export] = binary!(atan2 pow hypot fmod remainder copysign fdim fmax fmin);

const OTHERS: &[Export] = functions![
    // MathLib kept the names of the drafts of C99.
    gamma = |_: &mut Env, x: f64| libm::tgamma(x),
    nextafterd = |_: &mut Env, x: f64, y: f64| libm::nextafter(x, y),
    scalb = ldexp,
    ldexp,
    logb,
    frexp,
    modf,
    remquo,
    rint,
    nearbyint = rint,
    rinttol = |env: &mut Env, x: f64| rint(env, x) as i32,
    roundtol = |_: &mut Env, x: f64| libm::round(x) as i32,
];

pub fn ldexp(_: &mut Env, x: f64, exponent: i32) -> f64 {
    libm::ldexp(x, exponent)
}

fn logb(_: &mut Env, x: f64) -> f64 {
    if x == 0.0 {
        f64::NEG_INFINITY
    } else if x.is_finite() {
        libm::ilogb(x).into()
    } else {
        x.abs()
    }
}

fn frexp(env: &mut Env, x: f64, exponent: Ptr<i32>) -> Result<f64, BadAccess> {
    let (fraction, power) = libm::frexp(x);
    env.memory.write(exponent, power).map(|()| fraction)
}

fn modf(env: &mut Env, x: f64, integral: Ptr<f64>) -> Result<f64, BadAccess> {
    let (fraction, whole) = libm::modf(x);
    env.memory.write(integral, whole).map(|()| fraction)
}

fn remquo(env: &mut Env, x: f64, y: f64, quotient: Ptr<i32>) -> Result<f64, BadAccess> {
    let (remainder, bits) = libm::remquo(x, y);
    env.memory.write(quotient, bits).map(|()| remainder)
}

/// Rounds in the direction that the FPSCR selects.
pub fn rint(env: &mut Env, x: f64) -> f64 {
    match env.cpu.fpscr() & 3 {
        0 => libm::roundeven(x),
        1 => libm::trunc(x),
        2 => libm::ceil(x),
        _ => libm::floor(x),
    }
}
