//! `<fenv.h>`. An environment is the FPSCR, and an exception is its bit there.

use swift9_machine::asm::*;
use swift9_machine::{Address, BadAccess, Ptr};

use crate::Env;
use crate::library::{Export, functions};

pub const READING: &[Export] = functions![
    fegetenv = |env: &mut Env, result: Ptr<u32>| env.set(result, env.cpu.fpscr()),
    fegetround = |env: &mut Env| env.cpu.fpscr() & ROUNDING,
    fetestexcept = |env: &mut Env, wanted: u32| env.cpu.fpscr() & wanted & ALL_EXCEPTIONS,
];

pub const WRITING: &[Export] = functions![@SettingStatus
    fesetenv = |env: &mut Env, saved: Ptr<u32>| env.get(saved).map(|status| set_status(env, status)),
    fesetround,
    feclearexcept = |env: &mut Env, exceptions: u32| set_status(env, without(env.cpu.fpscr(), exceptions)),
    feraiseexcept = raise,
    feholdexcept,
    feupdateenv = |env: &mut Env, saved: Ptr<u32>| env.get(saved).map(|status| set_status(env, with(status, env.cpu.fpscr()))),
];

pub const INEXACT: u32 = 0x0200_0000;
pub const UNDERFLOW: u32 = 0x0800_0000;
pub const OVERFLOW: u32 = 0x1000_0000;
const INVALID: u32 = 0x2000_0000;
const ALL_EXCEPTIONS: u32 = 0x3e00_0000;
const ANY_EXCEPTION: u32 = 0x8000_0000;
/// `INVALID` only sums these up. One of them is for software to set.
const INVALID_CAUSES: u32 = 0x01f8_0700;
const INVALID_BY_SOFTWARE: u32 = 0x400;
const ENABLES: u32 = 0xf8;
const ROUNDING: u32 = 3;
/// `mtfsf 0xff, f0`
const SET_STATUS: u32 = 63 << 26 | 0xff << 17 | 711 << 1;

/// A routine that calls `gate`, and then loads the FPSCR from f0.
pub fn status_setter(gate: Address) -> [u32; 8] {
    [
        mflr(11),
        lis(12, (gate.0 >> 16) as i16),
        ori(12, 12, gate.0 as u16),
        mtctr(12),
        BCTR | 1,
        mtlr(11),
        SET_STATUS,
        BLR,
    ]
}

fn set_status(env: &mut Env, status: u32) {
    env.cpu.set_fpr(0, f64::from_bits(status.into()));
}

fn with(status: u32, exceptions: u32) -> u32 {
    match exceptions & ALL_EXCEPTIONS {
        0 => status,
        raised if raised & INVALID != 0 => status | raised | ANY_EXCEPTION | INVALID_BY_SOFTWARE,
        raised => status | raised | ANY_EXCEPTION,
    }
}

fn without(status: u32, exceptions: u32) -> u32 {
    let causes = if exceptions & INVALID != 0 {
        INVALID_CAUSES
    } else {
        0
    };
    let left = status & !(exceptions & ALL_EXCEPTIONS | causes);
    if left & ALL_EXCEPTIONS == 0 {
        left & !ANY_EXCEPTION
    } else {
        left
    }
}

pub fn raise(env: &mut Env, exceptions: u32) {
    set_status(env, with(env.cpu.fpscr(), exceptions));
}

/// Apple's result is not 0 for success.
fn fesetround(env: &mut Env, direction: u32) -> bool {
    let (status, is_valid) = (env.cpu.fpscr(), direction <= ROUNDING);
    set_status(
        env,
        if is_valid {
            status & !ROUNDING | direction
        } else {
            status
        },
    );
    is_valid
}

fn feholdexcept(env: &mut Env, saved: Ptr<u32>) -> Result<bool, BadAccess> {
    let status = env.cpu.fpscr();
    set_status(env, without(status, ALL_EXCEPTIONS) & !ENABLES);
    env.set(saved, status).map(|()| true)
}
