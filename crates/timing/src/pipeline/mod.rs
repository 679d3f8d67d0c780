//! Takes one instruction through fetch, dispatch, execution and completion.
//!
//! The 750 dispatches in order, each unit executes in order, and completion is
//! in order. So an instruction's cycles follow from those of the ones before
//! it, and no loop over cycles is needed.

mod state;

pub use state::{Canonical, Cycle, State};

use swift9_isa::{Direction, RegisterSet, Serial, Unit};

use crate::cache::{Data, LINE, Level};
use crate::decode::{Op, Operand};
use crate::predictor::Branch;
use crate::stats::Tally;
use crate::{Count, Mac, Pc, Stall};

const FETCH_WIDTH: u8 = 4;
/// An entry of the target instruction cache.
const BTIC_WIDTH: u8 = 2;
/// How many general registers completion can write in a cycle.
const WRITE_PORTS: u8 = 2;

/// A unit that has a reservation station.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Station {
    Iu1,
    Iu2,
    Lsu,
    Fpu,
    Sru,
}

/// What the caches, the predictors and its operands decided for an instruction.
#[derive(Clone, Copy, Debug)]
pub struct Events {
    pub fetch: Level,
    pub data: Data,
    pub multiply_cycles: u8,
    pub branch: Branch,
}

impl Events {
    /// What is taken to happen when nobody looks.
    pub const ASSUMED: Self = Self {
        fetch: Level::First,
        data: Data {
            level: Level::First,
            detail: 0,
        },
        multiply_cycles: 4,
        branch: Branch(0),
    };
}

/// The cycles in which an instruction reached each stage.
#[derive(Clone, Copy, Debug, Default)]
pub struct StageCycles {
    pub fetch: Cycle,
    /// None for a taken branch that is folded.
    pub dispatch: Option<Cycle>,
    /// None for a branch.
    pub station: Option<Station>,
    pub execute: Cycle,
    /// The cycle after its last one of execution, or in which a branch is resolved.
    pub finish: Cycle,
    /// None for a branch that is folded.
    pub complete: Option<Cycle>,
    pub mispredicted: bool,
}

impl StageCycles {
    /// The same, so many cycles later.
    pub fn shifted(self, by: Cycle) -> Self {
        Self {
            fetch: self.fetch + by,
            dispatch: self.dispatch.map(|cycle| cycle + by),
            execute: self.execute + by,
            finish: self.finish + by,
            complete: self.complete.map(|cycle| cycle + by),
            ..self
        }
    }
}

/// The cycles that a miss adds until the first data, and then until the line's end.
fn miss_cycles(mac: &Mac, level: Level) -> (Cycle, Cycle) {
    let (first, rest) = match level {
        Level::First | Level::Filling => (0, 0),
        Level::Second => (
            mac.l2_latency * mac.l2_divisor,
            Mac::LATER_BEATS * mac.l2_divisor,
        ),
        Level::Memory => (
            mac.cycles_of_bus(mac.memory_latency),
            mac.cycles_of_bus(Mac::LATER_BEATS),
        ),
    };
    (first.into(), rest.into())
}

/// The cycles for which the lines that a miss displaces keep the next one waiting.
fn write_back_cycles(mac: &Mac, data: Data) -> Cycle {
    let beats = |to: u8| {
        if data.detail & to != 0 {
            1 + Mac::LATER_BEATS
        } else {
            0
        }
    };
    (beats(Data::TO_SECOND) * mac.l2_divisor + mac.cycles_of_bus(beats(Data::TO_MEMORY))).into()
}

/// The rules of the pipeline, applied to a state.
pub struct Pipeline<'a> {
    pub mac: &'a Mac,
    pub state: &'a mut State,
    pub tally: &'a mut Tally,
}

impl Pipeline<'_> {
    /// Runs the instruction `op`, which is at `pc`.
    pub fn step(&mut self, pc: Pc, op: &Op, events: &Events) -> StageCycles {
        self.tally[Count::Instructions] += 1;
        let fetch = self.fetch(pc, events.fetch);
        if op.is_branch() {
            self.branch(op, fetch, events.branch)
        } else {
            self.execute(op, fetch, events)
        }
    }

    /// Starts fetching afresh once the pipeline is empty, as after an interrupt.
    pub fn refetch(&mut self) {
        self.redirect(self.state.now + 1, FETCH_WIDTH, Stall::Fetch);
    }

    fn redirect(&mut self, cycle: Cycle, room: u8, cause: Stall) {
        let state = &mut *self.state;
        (state.fetch, state.fetch_room, state.fetch_stall) = (cycle, room, cause);
    }

    fn fetch(&mut self, pc: Pc, level: Level) -> Cycle {
        let state = &mut *self.state;
        let earliest = state.fetch + Cycle::from(state.fetch_room == 0);
        let delay = miss_cycles(self.mac, level).0;
        let cycle = earliest.max(state.instruction_queue.free(1)) + delay;
        if cycle > state.fetch {
            (state.fetch, state.fetch_room) = (cycle, FETCH_WIDTH);
        }
        let ends_line = pc.after(1).0.is_multiple_of(LINE);
        state.fetch_room = if ends_line { 0 } else { state.fetch_room - 1 };
        if level != Level::First {
            state.fetch_stall = Stall::InstructionMiss;
            self.count_miss(Count::InstructionMisses, level);
        }
        cycle
    }

    fn count_miss(&mut self, count: Count, level: Level) {
        self.tally[count] += u64::from(level >= Level::Second);
        self.tally[Count::L2Misses] += u64::from(level == Level::Memory);
    }

    fn ready(&self, registers: RegisterSet, earliest: Cycle) -> Cycle {
        let each = registers.numbers().map(|number| self.state.ready[number]);
        each.fold(earliest, Cycle::max)
    }

    fn set_ready(&mut self, registers: RegisterSet, cycle: Cycle) {
        // What reads the carry is serialised, and so never waits for it.
        for number in registers.without(RegisterSet::XER).numbers() {
            self.state.ready[number] = cycle;
        }
    }

    /// The first cycle from `earliest` on in which the next instruction may be dispatched.
    fn dispatch_slot(&self, earliest: Cycle) -> Cycle {
        // Dispatch passes one unresolved branch, but not two.
        earliest
            .max(self.state.dispatch)
            .max(self.state.predictions.free(1))
    }

    fn dispatch(&mut self, cycle: Cycle) {
        let state = &mut *self.state;
        let second = cycle == state.dispatch && state.dispatch_half_used;
        (state.dispatch, state.dispatch_half_used) = (cycle + Cycle::from(second), !second);
        state.instruction_queue.take(cycle + 1);
    }

    fn branch(&mut self, op: &Op, fetch: Cycle, branch: Branch) -> StageCycles {
        let seen = self.state.branch_unit.max(fetch + 1);
        let mut execute = self.ready(op.reads.without(RegisterSet::CR), seen);
        let condition = op.reads.within(RegisterSet::CR);
        if self.ready(condition, execute) > execute {
            execute = execute.max(self.state.predictions.free(1));
        }
        let finish = self.ready(condition, execute);
        let predicted = finish > execute;
        let wrong = predicted && branch.against_history();
        self.state.branch_unit = execute + 1;
        self.set_ready(op.writes, execute + 1);

        let cause = if execute > seen {
            Stall::BranchWait
        } else {
            self.state.fetch_stall
        };
        let mut stage_cycles = StageCycles {
            fetch,
            execute,
            finish,
            mispredicted: wrong,
            ..StageCycles::default()
        };
        if op.writes != RegisterSet::NONE {
            let dispatch = self.dispatch_slot(execute.max(self.state.completion_queue.free(1)));
            self.dispatch(dispatch);
            let complete = self.complete(finish.max(dispatch + 1), 0, true);
            self.account(complete, &[], cause);
            (stage_cycles.dispatch, stage_cycles.complete) = (Some(dispatch), Some(complete));
        } else {
            // A branch that is followed leaves the queue at once. Otherwise it uses a dispatch slot.
            if branch.taken() == wrong {
                let dispatch = self.dispatch_slot(execute);
                self.dispatch(dispatch);
                stage_cycles.dispatch = Some(dispatch);
            }
            self.account(execute, &[], cause);
        }
        if predicted {
            self.state.predictions.take(finish);
        }

        let cached = branch.target_cached() && !wrong;
        if wrong {
            self.redirect(finish + 1, FETCH_WIDTH, Stall::Misprediction);
        } else if cached {
            self.redirect(execute, BTIC_WIDTH, cause);
        } else if branch.taken() {
            self.redirect(execute + 1, FETCH_WIDTH, cause);
        }
        for (count, happened) in [
            (Count::Branches, true),
            (Count::TakenBranches, branch.taken()),
            (Count::BticHits, cached),
            (Count::Predictions, predicted),
            (Count::Mispredictions, wrong),
        ] {
            self.tally[count] += u64::from(happened);
        }
        stage_cycles
    }

    /// Chooses a unit, and the cycle from `earliest` on in which it accepts the instruction.
    fn station(&self, unit: Unit, earliest: Cycle) -> (Station, Cycle) {
        let accepts =
            |station: Station| (station, earliest.max(self.state.stations[station as usize]));
        match unit {
            Unit::Integer => {
                let starts = |&(station, dispatch): &(Station, Cycle)| {
                    (
                        dispatch,
                        self.state.units[station as usize].max(dispatch + 1),
                    )
                };
                std::cmp::min_by_key(accepts(Station::Iu2), accepts(Station::Iu1), starts)
            }
            Unit::FirstInteger => accepts(Station::Iu1),
            Unit::LoadStore => accepts(Station::Lsu),
            Unit::Float => accepts(Station::Fpu),
            _ => accepts(Station::Sru),
        }
    }

    fn execute(&mut self, op: &Op, fetch: Cycle, events: &Events) -> StageCycles {
        // A load of many registers goes through the renames in turn.
        let results = (op.writes | op.updates)
            .within(RegisterSet::GPRS)
            .numbers()
            .take(2)
            .count();
        let mut earliest = self.state.completion_queue.free(1).max(fetch + 1);
        if results > 0 {
            earliest = earliest.max(self.state.renames.free(results));
        }
        let (station, dispatch) = self.station(op.unit, self.dispatch_slot(earliest));
        self.dispatch(dispatch);

        let issue = self.state.units[station as usize].max(dispatch + 1);
        let unhindered = self.ready(
            op.reads.within(RegisterSet::GPRS | RegisterSet::FPRS),
            issue,
        );
        let mut in_turn = unhindered;
        if op.serial != Serial::No {
            in_turn = in_turn.max(self.state.completion + 1);
        }
        let execute = in_turn.max(self.queue_ready(op, events.data));
        let (latency, interval) = match op.operand {
            Operand::Multiplier { .. } => (events.multiply_cycles, events.multiply_cycles),
            _ => (op.latency, op.interval),
        };
        let on_hit = execute + Cycle::from(latency);
        let finish = match op.operand {
            Operand::Address(transfer, _) => self.transfer(transfer, events.data, on_hit),
            _ => on_hit,
        };

        let state = &mut *self.state;
        state.units[station as usize] = execute + Cycle::from(interval);
        state.stations[station as usize] = execute;
        if station == Station::Lsu {
            // It has a second station, which a serialised instruction does not open.
            let before = std::mem::replace(&mut state.last_load_store, execute);
            if op.serial == Serial::No {
                state.stations[station as usize] = before.max(dispatch + 1);
            }
        }

        let is_store = matches!(op.operand, Operand::Address(Direction::Store, _));
        let may_be_second = !is_store && !matches!(station, Station::Fpu | Station::Sru);
        let complete = self.complete(finish, results as u8, may_be_second);
        for _ in 0..results {
            self.state.renames.take(complete);
        }
        if is_store {
            self.drain_store(events.data, complete);
        }
        self.set_ready(op.writes, finish);
        // LR and CTR take a further cycle to reach the branch unit.
        self.set_ready(
            op.writes.within(RegisterSet::LR | RegisterSet::CTR),
            finish + 1,
        );
        self.set_ready(op.updates, execute + 1);

        let work = match station {
            _ if op.serial != Serial::No => Stall::Serialisation,
            Station::Lsu => Stall::LoadStore,
            Station::Fpu => Stall::FloatingPoint,
            _ => Stall::MultiplyDivide,
        };
        let missing = self.state.bus >= execute && execute > in_turn;
        let delays = [
            (finish - on_hit, Stall::DataMiss),
            (on_hit - execute - 1, work),
            (
                execute - in_turn,
                if missing {
                    Stall::DataMiss
                } else {
                    Stall::LoadStore
                },
            ),
            (in_turn - unhindered, Stall::Serialisation),
            (unhindered - dispatch - 1, Stall::Resources),
            (dispatch - fetch - 1, Stall::Resources),
        ];
        let fetch_stall = std::mem::replace(&mut self.state.fetch_stall, Stall::Fetch);
        self.account(complete, &delays, fetch_stall);

        if op.serial >= Serial::Completion {
            (self.state.dispatch, self.state.dispatch_half_used) = (complete + 1, false);
        }
        if op.serial == Serial::Refetch {
            self.redirect(complete + 1, FETCH_WIDTH, Stall::Serialisation);
        }
        let (dispatch, station, complete) = (Some(dispatch), Some(station), Some(complete));
        StageCycles {
            fetch,
            dispatch,
            station,
            execute,
            finish,
            complete,
            mispredicted: false,
        }
    }

    /// When the store queue lets `op` start.
    fn queue_ready(&self, op: &Op, data: Data) -> Cycle {
        let queue = &self.state.store_queue;
        match op.operand {
            Operand::Address(Direction::Store, _) => queue.free(1),
            // The queue does not forward, so a load waits for a store of its bytes.
            Operand::Address(Direction::Load, _) if let Some(age) = data.store() => {
                queue.taken(age)
            }
            Operand::Barrier => queue.taken(1),
            _ => Cycle::MIN,
        }
    }

    /// When an access that would finish at `on_hit` does. A store misses only after it completes.
    fn transfer(&mut self, direction: Direction, data: Data, on_hit: Cycle) -> Cycle {
        self.tally[Count::DataAccesses] += 1;
        self.count_miss(Count::DataMisses, data.level);
        let turn = on_hit.max(self.state.bus);
        match direction {
            Direction::Load => self.await_line(data, on_hit),
            // It waits for the bus, but not for its line.
            Direction::Touch if data.level >= Level::Second => {
                self.await_line(data, on_hit).min(turn)
            }
            Direction::Zero if data.detail != 0 => {
                self.state.bus = turn + write_back_cycles(self.mac, data);
                turn
            }
            _ => on_hit,
        }
    }

    /// When a line's data is there. Hits go on during a miss, but a second miss waits.
    fn await_line(&mut self, data: Data, on_hit: Cycle) -> Cycle {
        match data.level {
            Level::First => on_hit,
            Level::Filling => on_hit.max(self.state.filled),
            level => {
                let (first, rest) = miss_cycles(self.mac, level);
                let arrival = on_hit.max(self.state.bus) + first;
                self.state.filled = arrival + rest;
                self.state.bus = self.state.filled + write_back_cycles(self.mac, data);
                arrival
            }
        }
    }

    fn drain_store(&mut self, data: Data, complete: Cycle) {
        let turn = self.state.store_queue.taken(1).max(complete) + 1;
        let written = self.await_line(data, turn);
        self.state.store_queue.take(written);
    }

    /// Completes, at `finish` or later, an instruction that writes `results` general registers.
    fn complete(&mut self, finish: Cycle, results: u8, may_be_second: bool) -> Cycle {
        let state = &mut *self.state;
        let fits = state.completion_room.is_some_and(|room| results <= room);
        if may_be_second && fits && finish <= state.completion {
            state.completion_room = None;
        } else {
            state.completion = finish.max(state.completion + 1);
            state.completion_room = Some(WRITE_PORTS - results);
        }
        // Its entry, like its renames, can be given out again in the same cycle.
        state.completion_queue.take(state.completion);
        state.completion
    }

    /// Moves the clock on to `cycle`. The idle cycles on the way are put down to
    /// the instruction's `delays`, the latest first, and the rest to `fetch_stall`.
    fn account(&mut self, cycle: Cycle, delays: &[(Cycle, Stall)], fetch_stall: Stall) {
        let mut idle = (cycle - self.state.now - 1).max(0);
        self.state.now = self.state.now.max(cycle);
        for &(delay, cause) in delays {
            let share = delay.min(idle);
            self.tally[cause] += share as u64;
            idle -= share;
        }
        self.tally[fetch_stall] += idle as u64;
    }
}
