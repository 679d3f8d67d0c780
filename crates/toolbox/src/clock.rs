//! The guest's time, which owes nothing to the host's.

/// A Mac counts dates in seconds from 1904.
pub(crate) const SECONDS_FROM_1904_TO_1970: i64 = 2_082_844_800;
/// Each run begins at the start of 2000.
pub(crate) const START_DATE: u32 = 3_029_529_600;

/// Keeps two times, both of which include the waits in which no task could run.
///
/// Timeouts follow the count of instructions, so that they fall at the same one
/// in every timing mode. What the guest reads follows the processor's cycles,
/// and jumps forward if it would otherwise show that a timeout ended early.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    idle: u64,
    /// The sum of those jumps, in the units of `idle`.
    ahead: u64,
    /// The microseconds that a timeout has promised to have passed.
    due: u64,
    cpu_khz: u32,
    time_base_khz: u32,
}

impl Default for Clock {
    fn default() -> Self {
        Self::new(300_000, 25_000)
    }
}

impl Clock {
    /// The rate at which instructions bring a timeout nearer.
    pub const CYCLES_PER_MICROSECOND: u64 = 300;

    /// The clock of a machine with these rates.
    pub fn new(cpu_khz: u32, time_base_khz: u32) -> Self {
        Self {
            idle: 0,
            ahead: 0,
            due: 0,
            cpu_khz,
            time_base_khz,
        }
    }

    /// The processor's rate.
    pub fn processor_hertz(self) -> u32 {
        self.cpu_khz.saturating_mul(1000)
    }

    /// The time for timeouts, once `instructions` have been executed.
    pub fn cycles(self, instructions: u64) -> u64 {
        instructions.saturating_add(self.idle)
    }

    /// Lets `cycles` of that time pass, in which nothing is executed.
    pub fn skip(&mut self, cycles: u64) {
        self.idle = self.idle.saturating_add(cycles);
    }

    /// Keeps the guest from reading less than `microseconds` from now on.
    pub fn reach(&mut self, microseconds: u64) {
        self.due = self.due.max(microseconds);
    }

    /// Makes the jump that [`Self::reach`] asked for, so that the clock runs on from there.
    pub(crate) fn catch_up(&mut self, cycles: u64) {
        let behind = self.due.saturating_sub(self.count(cycles, 1000));
        self.ahead =
            (self.ahead).saturating_add(behind.saturating_mul(Self::CYCLES_PER_MICROSECOND));
    }

    /// What a counter that runs at `khz` reads once the processor has worked for `cycles`.
    fn read(self, cycles: u64, khz: u32) -> u64 {
        let least = (u128::from(self.due) * u128::from(khz)).div_ceil(1000);
        self.count(cycles, khz).max(least as u64)
    }

    fn count(self, cycles: u64, khz: u32) -> u64 {
        let (cpu, idle) = (
            u128::from(self.cpu_khz),
            u128::from(Self::CYCLES_PER_MICROSECOND * 1000),
        );
        let time =
            u128::from(cycles) * idle + u128::from(self.idle.saturating_add(self.ahead)) * cpu;
        (time.saturating_mul(khz.into()) / (cpu * idle)) as u64
    }

    /// The microseconds since the run began, once the processor has worked for `cycles`.
    pub fn microseconds(self, cycles: u64) -> u64 {
        self.read(cycles, 1000)
    }

    /// The time base, once the processor has worked for `cycles`.
    pub fn time_base(self, cycles: u64) -> u64 {
        self.read(cycles, self.time_base_khz)
    }

    /// How many steps of the time base last at least so long.
    pub(crate) fn steps(self, nanoseconds: u64) -> u64 {
        (u128::from(nanoseconds) * u128::from(self.time_base_khz)).div_ceil(1_000_000) as u64
    }

    /// How long so many steps of the time base take.
    pub fn nanoseconds(self, steps: u64) -> u64 {
        (u128::from(steps) * 1_000_000 / u128::from(self.time_base_khz)) as u64
    }
}
