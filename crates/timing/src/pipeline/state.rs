//! When each of the pipeline's resources is next free.

use swift9_isa::RegisterSet;

use crate::Stall;
use crate::cache::STORE_QUEUE;

/// The number of a cycle.
pub type Cycle = i64;

const INSTRUCTION_QUEUE: usize = 6;
const COMPLETION_QUEUE: usize = 6;
/// There are as many floating-point renames as completion entries, so only these can run out.
const INTEGER_RENAMES: usize = 6;
pub const STATIONS: usize = 5;

/// Entries that are taken and given back in order, as the cycle in which each is free.
#[derive(Clone, Copy, Debug)]
pub struct Ring<const N: usize>(pub [Cycle; N]);

impl<const N: usize> Ring<N> {
    /// When `count` entries, at least one, are free.
    pub fn free(&self, count: usize) -> Cycle {
        self.0[count - 1]
    }

    /// Takes an entry until `cycle`.
    pub fn take(&mut self, cycle: Cycle) {
        self.0.copy_within(1.., 0);
        self.0[N - 1] = cycle;
    }

    /// When the entry that was taken `age` times ago is free.
    pub fn taken(&self, age: usize) -> Cycle {
        self.0[N - age]
    }
}

/// All that the instructions so far leave behind for the next one.
#[derive(Clone, Debug)]
pub struct State {
    /// The last cycle in which an instruction left the pipeline.
    pub now: Cycle,

    /// The cycle of the latest fetch.
    pub fetch: Cycle,
    /// How many more instructions that fetch brings.
    pub fetch_room: u8,
    /// What held the fetcher up last.
    pub fetch_stall: Stall,
    pub instruction_queue: Ring<INSTRUCTION_QUEUE>,
    pub branch_unit: Cycle,
    /// When the last two predicted branches are resolved.
    pub predictions: Ring<2>,

    /// The first cycle with a dispatch slot left.
    pub dispatch: Cycle,
    /// Whether one of its two is used.
    pub dispatch_half_used: bool,
    pub completion_queue: Ring<COMPLETION_QUEUE>,
    pub renames: Ring<INTEGER_RENAMES>,
    /// When each unit accepts a dispatch.
    pub stations: [Cycle; STATIONS],
    /// When the load-store unit's newest instruction leaves its station.
    pub last_load_store: Cycle,

    /// When each unit can start an instruction.
    pub units: [Cycle; STATIONS],
    /// When each register can be used.
    pub ready: [Cycle; RegisterSet::BEFORE_XER],
    pub store_queue: Ring<STORE_QUEUE>,
    /// When the line that missed last has all arrived.
    pub filled: Cycle,
    /// When the lines that it displaced have been written back too.
    pub bus: Cycle,

    /// The cycle of the latest completion.
    pub completion: Cycle,
    /// How many general registers a second instruction may write in that cycle, if one may complete.
    pub completion_room: Option<u8>,
}

/// A state without its absolute time, in which cycles too early to matter are all alike.
pub type Canonical = Vec<u8>;

impl State {
    pub fn new() -> Self {
        Self {
            now: 0,
            fetch: 0,
            fetch_room: 0,
            fetch_stall: Stall::Fetch,
            instruction_queue: Ring([0; _]),
            branch_unit: 0,
            predictions: Ring([0; _]),
            dispatch: 0,
            dispatch_half_used: false,
            completion_queue: Ring([0; _]),
            renames: Ring([0; _]),
            stations: [0; _],
            last_load_store: 0,
            units: [0; _],
            ready: [0; _],
            store_queue: Ring([0; _]),
            filled: 0,
            bus: 0,
            completion: 0,
            completion_room: None,
        }
    }

    /// Visits the cycles that depend on `fetch` and `dispatch`, each with the
    /// value at or below which it can hold nothing up.
    fn each_cycle(&mut self, mut visit: impl FnMut(&mut [Cycle], Cycle)) {
        use std::slice::from_mut;
        let (fetch, dispatch) = (self.fetch, self.dispatch);
        visit(from_mut(&mut self.branch_unit), fetch + 1);
        let branch = self.branch_unit.max(fetch + 1);
        let (operands, conditions) = self.ready.split_at_mut(RegisterSet::FIRST_CR_FIELD);
        visit(&mut self.instruction_queue.0, fetch);
        visit(&mut self.predictions.0, branch.min(dispatch));
        visit(conditions, branch);
        visit(&mut self.completion_queue.0, dispatch);
        visit(&mut self.renames.0, dispatch);
        visit(&mut self.stations, dispatch);
        visit(from_mut(&mut self.last_load_store), dispatch);
        visit(from_mut(&mut self.completion), dispatch);
        visit(&mut self.units, dispatch + 1);
        visit(operands, dispatch + 1);
        visit(&mut self.store_queue.0, dispatch + 1);
        visit(from_mut(&mut self.filled), dispatch + 1);
        visit(from_mut(&mut self.bus), dispatch + 1);
    }

    /// Two states with the same canonical form time any instructions alike.
    pub fn canonical(mut self, bytes: &mut Canonical) {
        if self.dispatch <= self.fetch {
            (self.dispatch, self.dispatch_half_used) = (self.fetch + 1, false);
        }
        let room = self
            .completion_room
            .filter(|_| self.completion > self.dispatch);
        bytes.clear();
        bytes.extend([
            self.fetch_room,
            self.fetch_stall as u8,
            self.dispatch_half_used.into(),
            room.map_or(0, |room| room + 1),
        ]);
        let short = |cycles: Cycle| {
            i16::try_from(cycles)
                .expect("queues are short")
                .to_le_bytes()
        };
        bytes.extend(short(self.fetch - self.now));
        bytes.extend(short(self.dispatch - self.now));
        let mut index = 0;
        self.each_cycle(|cycles, floor| {
            for &cycle in &*cycles {
                if cycle > floor {
                    let [low, high] = short(cycle - floor);
                    bytes.extend([index, low, high]);
                }
                index += 1;
            }
        });
    }

    /// A state with this canonical form, at cycle 0.
    pub fn from_canonical(bytes: &[u8]) -> Self {
        let short = |low, high| Cycle::from(i16::from_le_bytes([low, high]));
        let mut state = Self {
            fetch_room: bytes[0],
            fetch_stall: Stall::ALL[usize::from(bytes[1])],
            dispatch_half_used: bytes[2] != 0,
            completion_room: bytes[3].checked_sub(1),
            fetch: short(bytes[4], bytes[5]),
            dispatch: short(bytes[6], bytes[7]),
            ..Self::new()
        };
        let (mut rest, mut first) = (&bytes[8..], 0);
        state.each_cycle(|cycles, floor| {
            cycles.fill(floor);
            while let &[index, low, high, ref more @ ..] = rest
                && let Some(cycle) = cycles.get_mut(usize::from(index) - first)
            {
                *cycle += short(low, high);
                rest = more;
            }
            first += cycles.len();
        });
        state
    }
}
