//! Time. The continuous clock and the suspending one are the same, as the machine never sleeps.

use swift9_abi::Addr;
use swift9_abi::concurrency::State;

use super::scheduler::{Job, locked};
use crate::guest::write;
use crate::toolbox::{AbsoluteToNanoseconds, FOREVER, UpTime};

const NANOSECONDS: u64 = 1000;
const PER_SECOND: u64 = 1_000_000;

/// Microseconds since the machine started.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant(u64);

impl Instant {
    /// A thousand years on. A later deadline never comes.
    const END: Self = Self(1000 * 365 * 86_400 * PER_SECOND);

    pub fn now() -> Self {
        // `Microseconds` is not safe in a task.
        let (mut steps, mut nanoseconds) = (0, 0);
        UpTime(&mut steps);
        AbsoluteToNanoseconds(&mut nanoseconds, steps);
        Self(nanoseconds / NANOSECONDS)
    }

    /// A timeout of Multiprocessing Services that ends no later than `deadline`.
    pub fn timeout_until(self, deadline: Self) -> i32 {
        let microseconds = deadline.0.saturating_sub(self.0);
        match i32::try_from(microseconds) {
            _ if deadline > Self::END => FOREVER,
            Ok(microseconds) => -microseconds,
            Err(_) => (microseconds / 1000).min(FOREVER as u64 - 1) as i32,
        }
    }
}

fn enqueue_at(deadline: Instant, job: Job) {
    job.mark(State::ASLEEP);
    locked(|scheduler| scheduler.add_timer(deadline, job));
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_enqueueGlobalWithDelay(nanoseconds: u64, job: Job) {
    let delay = nanoseconds.div_ceil(NANOSECONDS);
    enqueue_at(Instant(Instant::now().0 + delay), job);
}

/// No job is late, so there is no use for a tolerance.
#[unsafe(no_mangle)]
extern "C" fn swift_task_enqueueGlobalWithDeadline(
    seconds: i64,
    nanoseconds: i64,
    _tolerance_seconds: i64,
    _tolerance_nanoseconds: i64,
    _clock: u32,
    job: Job,
) {
    let [seconds, nanoseconds] = [seconds, nanoseconds].map(|part| part.max(0) as u64);
    let whole = seconds.saturating_mul(PER_SECOND);
    let deadline = whole.saturating_add(nanoseconds.div_ceil(NANOSECONDS));
    enqueue_at(Instant(deadline), job);
}

#[unsafe(no_mangle)]
extern "C" fn swift_get_time(seconds: Addr, nanoseconds: Addr, _clock: u32) {
    let Instant(now) = Instant::now();
    write(seconds, now / PER_SECOND);
    write(nanoseconds, now % PER_SECOND * NANOSECONDS);
}

#[unsafe(no_mangle)]
extern "C" fn swift_get_clock_res(seconds: Addr, nanoseconds: Addr, _clock: u32) {
    write(seconds, 0u64);
    write(nanoseconds, NANOSECONDS);
}
