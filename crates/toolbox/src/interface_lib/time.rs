//! The clocks that count from the start of the run.

use swift9_machine::{BadAccess, Ptr};

use crate::Env;
use crate::callback::Reentry;
use crate::library::{Export, functions};
use crate::mp_library::{self, Duration, kDurationForever};

pub const EXPORTS: &[Export] = functions![TickCount, Microseconds];
pub const WAITING: &[Export] = functions![async: Delay];

// An `AbsoluteTime` counts the time base. A structure is returned through a hidden first argument.
pub const UP_TIME: &[Export] = functions![
    UpTime = |env: &mut Env, result: Ptr<u64>| {
        let (clock, cycles) = env.clock();
        env.set(result, clock.time_base(cycles))
    },
    DurationToAbsolute =
        |env: &mut Env, result: Ptr<u64>, duration: Duration| env.set(result, steps(env, duration)),
    AbsoluteToDuration = duration,
];

pub const ABSOLUTE: &[Export] = functions![
    AbsoluteToNanoseconds = nanoseconds,
    NanosecondsToAbsolute =
        |env: &mut Env, result: Ptr<u64>, time: u64| env.set(result, env.state.clock.steps(time)),
    AddAbsoluteToAbsolute =
        |env: &mut Env, result: Ptr<u64>, a: u64, b: u64| env.set(result, a.saturating_add(b)),
    SubAbsoluteFromAbsolute =
        |env: &mut Env, result: Ptr<u64>, a: u64, b: u64| env.set(result, a.saturating_sub(b)),
    AddDurationToAbsolute = |env: &mut Env, result: Ptr<u64>, duration: Duration, time: u64| {
        env.set(result, time.saturating_add(steps(env, duration)))
    },
    AddNanosecondsToAbsolute = |env: &mut Env, result: Ptr<u64>, more: u64, time: u64| {
        env.set(result, time.saturating_add(env.state.clock.steps(more)))
    },
    AbsoluteDeltaToNanoseconds = |env: &mut Env, result: Ptr<u64>, a: u64, b: u64| nanoseconds(
        env,
        result,
        a.saturating_sub(b)
    ),
    AbsoluteDeltaToDuration = |env: &mut Env, a: u64, b: u64| duration(env, a.saturating_sub(b)),
];

/// A tick is 1/60.15 of a second.
pub const MICROSECONDS_PER_TICK: u64 = 16_625;

pub fn TickCount(env: &mut Env) -> u32 {
    (env.uptime() / MICROSECONDS_PER_TICK) as u32
}

/// Makes the caller wait until `TickCount` changes.
pub fn sleep_until_next_tick(env: &mut Env) {
    let left = until_next_tick(env);
    mp_library::sleep(env, left);
}

/// In microseconds.
pub fn until_next_tick(env: &mut Env) -> u64 {
    MICROSECONDS_PER_TICK - env.uptime() % MICROSECONDS_PER_TICK
}

fn Microseconds(env: &mut Env, result: Ptr<u64>) -> Result<(), BadAccess> {
    let now = env.uptime();
    env.set(result, now)
}

async fn Delay(guest: Reentry, ticks: u32, end: Ptr<u32>) -> Result<(), BadAccess> {
    guest.with(|env| mp_library::sleep(env, u64::from(ticks) * MICROSECONDS_PER_TICK));
    guest.pause().await;
    guest.with(|env| {
        let now = TickCount(env);
        env.write_optional(end, now)
    })
}

fn nanoseconds(env: &mut Env, result: Ptr<u64>, time: u64) -> Result<(), BadAccess> {
    env.set(result, env.state.clock.nanoseconds(time))
}

fn steps(env: &Env, duration: Duration) -> u64 {
    env.state
        .clock
        .steps(mp_library::microseconds(duration) * 1000)
}

fn duration(env: &mut Env, time: u64) -> Duration {
    duration_of(env.state.clock.nanoseconds(time) / 1000)
}

/// In microseconds if that fits, and otherwise in milliseconds.
pub fn duration_of(microseconds: u64) -> Duration {
    let milliseconds = || (microseconds / 1000).try_into().unwrap_or(kDurationForever);
    i32::try_from(microseconds).map_or_else(|_| milliseconds(), |it| -it)
}
