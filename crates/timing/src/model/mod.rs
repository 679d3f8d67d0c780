//! Follows a stream of blocks through the caches, the predictors and the pipeline.
//!
//! A block is timed when the next one begins, since only then is its branch known.

pub(crate) mod blocks;
mod fast;
mod memo;
mod outcome;
mod routes;
mod shortcuts;
mod transitions;

use std::fmt;
use std::num::NonZeroU32;

pub(crate) use blocks::Header;
pub use routes::Leg;

use self::blocks::Blocks;
use self::memo::Memo;
use self::routes::Route;
use self::shortcuts::Shortcuts;
use crate::cache::Hierarchy;
use crate::decode::{Operand, multiply_cycles};
use crate::operands::{Operands, Slice};
use crate::pipeline::{Events, Pipeline, State};
use crate::predictor::{Predictor, Site};
use crate::profile::Recorder;
use crate::stats::Tally;
use crate::{BlockState, Function, Mac, Pc, Profile, Stats, View, Watch};

/// The nominal cost of a call that the host serves, and the bytes that it writes in each further cycle.
const HOST_CALL_CYCLES: u64 = 50;
const HOST_BYTES_PER_CYCLE: u64 = 4;

/// How much is modelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// All but what depends on data: each access hits, and each multiply takes 4 cycles.
    Pipeline,
    /// Everything.
    Exact,
}

impl fmt::Display for Detail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pipeline => "pipeline",
            Self::Exact => "exact",
        })
    }
}

/// A PowerPC 750 that keeps time. Its counts do not depend on where blocks divide.
#[derive(Clone)]
pub struct Model {
    mac: Mac,
    detail: Detail,
    cycles: u64,
    /// The block that is running, if its length is not 0.
    running: Header,
    /// Where execution was to go on after the last pause.
    expected: Pc,
    blocks: Blocks,
    operands: Operands,
    hierarchy: Box<Hierarchy>,
    predictor: Box<Predictor>,
    memo: Memo,
    routes: Vec<Route>,
    shortcuts: Shortcuts,
    /// Whether any of the next three is set.
    is_block_by_block: bool,
    /// The pipeline, if the memo is not to be used.
    plain: Option<Box<State>>,
    recorder: Option<Box<Recorder>>,
    view: Option<Box<View>>,
    /// Of what was timed without the memo.
    tally: Tally,
    host_calls: u64,
    host_cycles: u64,
}

impl Model {
    /// The most instructions in a block.
    pub const MAX_BLOCK: u32 = 1024;

    /// A processor with empty caches, at cycle 0.
    pub fn new(mac: Mac, detail: Detail) -> Self {
        Self {
            mac,
            detail,
            cycles: 0,
            running: Header::default(),
            expected: Pc::default(),
            blocks: Blocks::new(detail),
            operands: Operands::new(Self::MAX_BLOCK as usize),
            hierarchy: Box::new(Hierarchy::new(&mac)),
            predictor: Box::new(Predictor::new()),
            memo: Memo::new(),
            routes: Vec::new(),
            shortcuts: Shortcuts::new(),
            is_block_by_block: false,
            plain: None,
            recorder: None,
            view: None,
            tally: Tally::default(),
            host_calls: 0,
            host_cycles: 0,
        }
    }

    /// How much it models.
    pub fn detail(&self) -> Detail {
        self.detail
    }

    /// From now on, takes every instruction through the pipeline. Only the speed should differ.
    pub fn disable_memo(&mut self) {
        self.plain
            .get_or_insert_with(|| Box::new(self.memo.state()));
        self.is_block_by_block = true;
    }

    /// From now on, records cycles by call stack.
    pub fn start_profile(&mut self) {
        self.recorder = Some(Box::default());
        self.is_block_by_block = true;
    }

    /// Records the stages of each instruction in one call of a function.
    pub fn watch(&mut self, watch: Watch) {
        self.view = Some(Box::new(View::new(watch)));
        self.is_block_by_block = true;
    }

    /// Says whose call stack the next blocks are on.
    pub fn set_task(&mut self, task: u32) {
        if let Some(recorder) = &mut self.recorder {
            recorder.set_task(task);
        }
    }

    /// The `len` instructions at `start` are about to run; only the last may be a branch.
    ///
    /// If an operand of theirs cannot be worked out, they are declined, with
    /// how many must first be entered and run one at a time.
    #[inline(always)]
    pub fn enter(
        &mut self,
        start: Pc,
        len: u32,
        guest: &impl BlockState,
    ) -> Result<(), NonZeroU32> {
        if self.running.len != 0 {
            self.time(self.running, start);
        } else if start != self.expected {
            self.interrupt(start);
        }
        self.set_running(start, len, guest);
        match self.detail {
            Detail::Pipeline => Ok(()),
            Detail::Exact if self.blocks.probes(self.running.id).is_empty() => Ok(()),
            Detail::Exact => self.find_operands(guest),
        }
    }

    /// Does what [`Self::enter`] would for each of `blocks`, an address and a length, but after
    /// they have run. So timing must not be exact, and none of them may be writable.
    #[inline]
    pub fn enter_all(&mut self, blocks: impl Iterator<Item = (Pc, u32)>, guest: &impl BlockState) {
        assert_eq!(self.detail, Detail::Pipeline);
        for (start, len) in blocks {
            self.enter(start, len, guest).expect("it needs no operands");
        }
    }

    /// The last block entered, if any, is over, and execution is to go on at `next`.
    /// Its last `unfinished` instructions did not run.
    pub fn pause(&mut self, next: Pc, unfinished: u32) {
        let mut block = std::mem::take(&mut self.running);
        if block.len == 0 {
            return;
        }
        self.expected = next;
        if block.len > unfinished {
            if unfinished > 0 {
                block = self.blocks.prefix(block, block.len - unfinished);
            }
            self.time(block, next);
        }
    }

    /// Charges for a call that the host served at `gate`, in which it wrote `bytes`.
    pub fn charge_host(&mut self, gate: Pc, bytes: u64) {
        let cycles = HOST_CALL_CYCLES + bytes / HOST_BYTES_PER_CYCLE;
        self.host_calls += 1;
        self.host_cycles += cycles;
        if let Some(recorder) = &mut self.recorder {
            recorder.charge_host(gate, cycles);
        }
    }

    /// The time as of the last block that is over: modelled cycles and the host's nominal ones.
    pub fn clock(&self) -> u64 {
        self.cycles + self.host_cycles
    }

    /// The counts as of the last block that is over.
    pub fn stats(&self) -> Stats {
        let (mut tally, plain) = (self.memo.total(), self.tally_with_shortcuts(self.tally));
        tally
            .0
            .iter_mut()
            .zip(plain.0)
            .for_each(|(sum, more)| *sum += more);
        Stats {
            mac: self.mac,
            detail: self.detail,
            cycles: self.cycles,
            host_calls: self.host_calls,
            host_cycles: self.host_cycles,
            tally,
        }
    }

    /// The profile, if one was started. `function_at` names the code that has names.
    pub fn profile(&self, function_at: impl Fn(Pc) -> Option<Function>) -> Option<Profile> {
        Some(self.recorder.as_ref()?.profile(function_at))
    }

    /// What [`Self::watch`] has recorded.
    pub fn view(&self) -> Option<&View> {
        self.view.as_deref()
    }

    #[inline(always)]
    fn set_running(&mut self, start: Pc, len: u32, guest: &impl BlockState) {
        match self.blocks.recent(start, len) {
            Some(block) => self.running = *block,
            None => self.running = self.find(start, len, guest),
        }
    }

    fn forget_transitions(&mut self) {
        self.tally = self.tally_with_shortcuts(self.tally);
        self.shortcuts.clear();
        self.memo.forget();
    }

    #[cold]
    #[inline(never)]
    fn find(&mut self, start: Pc, len: u32, guest: &impl BlockState) -> Header {
        assert!(len <= Self::MAX_BLOCK);
        if self.blocks.is_full() && self.routes.is_empty() {
            self.forget_routes();
        }
        self.blocks.find(start, len, guest)
    }

    #[inline(never)]
    fn find_operands(&mut self, guest: &impl BlockState) -> Result<(), NonZeroU32> {
        let block = self.blocks.get(self.running.id);
        let mut found = block.slice().evaluate(guest, &mut self.operands);
        if found.is_err() && !block.slice().follows_stores {
            *block.slice() = Slice::new(&block.ops(), true);
            found = block.slice().evaluate(guest, &mut self.operands);
        }
        if found.is_err() {
            self.expected = std::mem::take(&mut self.running).start;
        }
        found
    }

    /// Execution has moved without a branch, as to another task.
    #[cold]
    #[inline(never)]
    fn interrupt(&mut self, start: Pc) {
        self.expected = start;
        self.with_state(|model, state| {
            let (mac, tally) = (&model.mac, &mut model.tally);
            Pipeline { mac, state, tally }.refetch();
        });
    }

    fn with_state(&mut self, change: impl FnOnce(&mut Self, &mut State)) {
        if let Some(mut state) = self.plain.take() {
            change(self, &mut state);
            self.plain = Some(state);
        } else {
            let mut state = self.memo.state();
            change(self, &mut state);
            self.memo.set_state(state);
        }
    }

    #[inline(always)]
    fn time(&mut self, block: Header, next: Pc) {
        if self.is_block_by_block {
            self.time_attended(block, next);
        } else {
            self.time_from_memo(block, next);
        }
    }

    #[inline(never)]
    fn time_attended(&mut self, block: Header, next: Pc) {
        let before = self.cycles;
        let watched = self
            .view
            .as_mut()
            .is_some_and(|view| view.wants(block.start));
        if watched || self.plain.is_some() {
            self.with_state(|model, state| model.time_plainly(state, block, next));
        } else {
            self.time_from_memo(block, next);
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.record(block, next, self.cycles - before);
        }
    }

    /// The model as it is defined: one instruction at a time.
    fn time_plainly(&mut self, state: &mut State, block: Header, next: Pc) {
        let origin = self.cycles as i64 - state.now;
        for (index, op) in (0..).zip(self.blocks.get(block.id).ops()) {
            let pc = block.start.after(index);
            let next = if index + 1 == block.len {
                next
            } else {
                pc.after(1)
            };
            let mut events = Events {
                fetch: self.hierarchy.fetch(pc),
                branch: self.predictor.follow(Site::new(pc, &op), next),
                ..Events::ASSUMED
            };
            let value = self.operands.values[index as usize];
            match op.operand {
                _ if self.detail == Detail::Pipeline => {}
                Operand::Address(transfer, size) => {
                    events.data = self.hierarchy.transfer(transfer, value, size.into())
                }
                Operand::Multiplier { signed } => {
                    events.multiply_cycles = multiply_cycles(value, signed)
                }
                Operand::None | Operand::Barrier => {}
            }
            let (mac, tally) = (&self.mac, &mut self.tally);
            let stage_cycles = Pipeline { mac, state, tally }.step(pc, &op, &events);
            if let Some(view) = &mut self.view {
                view.record(pc, &op, &events, stage_cycles.shifted(origin));
            }
        }
        self.cycles = (origin + state.now) as u64;
    }
}
