//! The machines around the processor.

use std::fmt;
use std::str::FromStr;

/// The clocks, second-level cache and memory of one machine. A miss must take under 1,000 cycles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mac {
    /// What `--machine` calls it.
    pub name: &'static str,
    /// What Apple called it.
    pub description: &'static str,
    /// The system bus's clock.
    pub bus_khz: u32,
    /// The processor's clock, in halves of the bus's.
    pub half_multiplier: u32,
    /// The size of the second-level cache, a power of two.
    pub l2_bytes: u32,
    /// Processor cycles to one of that cache's.
    pub l2_divisor: u32,
    /// That cache's cycles until a read has its first data.
    pub l2_latency: u32,
    /// Bus cycles until a read of memory has its first data.
    pub memory_latency: u32,
}

impl Mac {
    /// How many beats of a bus follow the first, to bring the rest of a cache line.
    pub const LATER_BEATS: u32 = 3;

    /// The default machine.
    pub const BLUE_300: Self = Self {
        name: "blue-300",
        description: "Power Macintosh G3 (Blue and White)",
        bus_khz: 100_000,
        half_multiplier: 6,
        l2_bytes: 512 << 10,
        l2_divisor: 2,
        l2_latency: 4,
        memory_latency: 12,
    };

    /// The machines that have names.
    pub const ALL: [Self; 3] = [
        Self {
            name: "beige-233",
            description: "Power Macintosh G3 (beige)",
            bus_khz: 66_667,
            half_multiplier: 7,
            memory_latency: 9,
            ..Self::BLUE_300
        },
        Self::BLUE_300,
        Self {
            name: "blue-450",
            half_multiplier: 9,
            l2_bytes: 1 << 20,
            ..Self::BLUE_300
        },
    ];

    /// The processor's clock.
    pub fn cpu_khz(&self) -> u32 {
        self.bus_khz * self.half_multiplier / 2
    }

    /// The rate of the time base.
    pub fn time_base_khz(&self) -> u32 {
        self.bus_khz / 4
    }

    /// How long `cycles` take.
    pub fn seconds(&self, cycles: u64) -> f64 {
        cycles as f64 / (1e3 * f64::from(self.cpu_khz()))
    }

    pub(crate) fn cycles_of_bus(&self, bus_cycles: u32) -> u32 {
        (bus_cycles * self.half_multiplier).div_ceil(2)
    }
}

impl Default for Mac {
    fn default() -> Self {
        Self::BLUE_300
    }
}

impl fmt::Display for Mac {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl FromStr for Mac {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|mac| mac.name == name);
        found.ok_or_else(|| format!("expected one of {}", Self::ALL.map(|m| m.name).join(", ")))
    }
}
