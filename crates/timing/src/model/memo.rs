//! Remembers what each segment of code did to each state of the pipeline.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::outcome::Outcome;
use super::transitions::{Key, SegmentId, StateId, Transition, Transitions};
use crate::pipeline::{Canonical, State};
use crate::stats::{PackedTally, Tally};

/// Everything is forgotten at this many transitions, which take about 35 MB.
const MAX_TRANSITIONS: usize = 1 << 17;

#[derive(Clone)]
pub struct Memo {
    pub current: StateId,
    /// Each has its position in `tallies` beside it.
    pub transitions: Transitions<u32>,
    tallies: Vec<PackedTally>,
    states: Vec<Arc<[u8]>>,
    ids: FxHashMap<Arc<[u8]>, StateId>,
    /// The total of the transitions that have been forgotten.
    forgotten: Tally,
    scratch: Canonical,
}

impl Memo {
    pub fn new() -> Self {
        Self::starting_from(State::new(), Tally::default())
    }

    fn starting_from(state: State, forgotten: Tally) -> Self {
        let mut memo = Self {
            current: StateId(0),
            transitions: Transitions::new(),
            tallies: Vec::new(),
            states: Vec::new(),
            ids: FxHashMap::default(),
            forgotten,
            scratch: Canonical::new(),
        };
        memo.set_state(state);
        memo
    }

    /// The current state, as if it were cycle 0.
    pub fn state(&self) -> State {
        State::from_canonical(&self.states[self.current.0 as usize])
    }

    pub fn set_state(&mut self, state: State) {
        state.canonical(&mut self.scratch);
        self.current = self.ids.get(&self.scratch[..]).copied().unwrap_or_else(|| {
            let (id, bytes) = (
                StateId(self.states.len() as u32),
                Arc::from(&self.scratch[..]),
            );
            self.states.push(Arc::clone(&bytes));
            self.ids.insert(bytes, id);
            id
        });
    }

    fn key(&self, segment: SegmentId, outcome: Outcome) -> Key {
        Key {
            state: self.current,
            segment,
            outcome,
        }
    }

    /// Repeats a transition if it is at hand, and gives its cycles.
    #[inline(always)]
    pub fn repeat(&mut self, segment: SegmentId, outcome: Outcome) -> Option<u64> {
        let transition = self.transitions.at_hand(self.key(segment, outcome))?;
        transition.uses += 1;
        self.current = transition.next;
        Some(transition.cycles.into())
    }

    /// Makes a transition, by `run` if it is new, and gives its cycles.
    pub fn make(
        &mut self,
        segment: SegmentId,
        outcome: Outcome,
        run: impl FnOnce(&mut State, &mut Tally),
    ) -> u64 {
        self.transitions.bring_to_hand(self.key(segment, outcome));
        if let Some(cycles) = self.repeat(segment, outcome) {
            return cycles;
        }
        let (key, mut state, mut tally) =
            (self.key(segment, outcome), self.state(), Tally::default());
        run(&mut state, &mut tally);
        let cycles = state.now as u32;
        self.set_state(state);
        let transition = Transition {
            key,
            uses: 1,
            next: self.current,
            cycles,
        };
        self.transitions
            .insert(transition, self.tallies.len() as u32);
        self.tallies.push(tally.pack());
        cycles.into()
    }

    pub fn is_full(&self) -> bool {
        self.transitions.len().max(self.states.len()) >= MAX_TRANSITIONS
    }

    /// Adds a transition that has been made to `total` so many times, and gives the state after it.
    pub fn count(&self, key: Key, times: u64, total: &mut Tally) -> StateId {
        let (transition, &tally) = self.transitions.get(key);
        total.add(&self.tallies[tally as usize], times);
        transition.next
    }

    /// Keeps only the current state and the total.
    pub fn forget(&mut self) {
        *self = Self::starting_from(self.state(), self.total());
    }

    /// The sum over every transition that has been made.
    pub fn total(&self) -> Tally {
        let mut total = self.forgotten;
        for (transition, &tally) in self.transitions.iter() {
            total.add(&self.tallies[tally as usize], transition.uses);
        }
        total
    }
}
