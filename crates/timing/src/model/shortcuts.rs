//! Remembers what whole routes did to the pipeline.
//!
//! A shortcut stands for a series of the memo's transitions. It only counts its uses, and they are
//! put down to those transitions when the totals are wanted or its place is taken.

use super::Model;
use super::transitions::{Key, StateId};
use crate::cache::{Data, Level};
use crate::stats::Tally;

const LEN: usize = 1 << 17;

/// What the caches and predictors said of a route.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Answers {
    /// The first is in the highest bits.
    pub operands: u64,
    /// The [`Level`] of each line of code, the first in the lowest bits.
    pub lines: u32,
    /// The first is in the highest bit.
    pub branches: u32,
}

impl Answers {
    pub fn have_room(lines: usize, operands: usize, branches: usize) -> bool {
        lines as u32 * Level::BITS <= u32::BITS
            && operands as u32 * Data::BITS <= u64::BITS
            && branches as u32 <= u32::BITS
    }
}

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Shortcut {
    answers: Answers,
    /// One more than the route's number; 0 in an empty place.
    route: u32,
    from: StateId,
    to: StateId,
    cycles: u16,
    /// Since it was made.
    uses: u16,
}

#[derive(Clone)]
pub struct Shortcuts {
    /// Each has the place of its hash. Empty until a route runs.
    places: Vec<Shortcut>,
    /// How often all have been cleared.
    clearings: u64,
}

impl Shortcuts {
    pub fn new() -> Self {
        Self {
            places: Vec::new(),
            clearings: 0,
        }
    }

    pub fn clear(&mut self) {
        self.places.clear();
        self.clearings += 1;
    }
}

/// The state comes from the last look-up, so it is added last, to keep that chain short.
#[inline(always)]
fn place(route: u32, answers: Answers, state: StateId) -> usize {
    const SCRAMBLE: u64 = 0x9e37_79b9_7f4a_7c15;
    let rest =
        u64::from(answers.branches) << 16 ^ u64::from(answers.lines) << 32 ^ u64::from(route);
    let bits =
        (answers.operands.wrapping_mul(SCRAMBLE).rotate_left(32) ^ rest).wrapping_mul(SCRAMBLE);
    ((bits >> (u64::BITS - LEN.ilog2())) as usize ^ state.0 as usize) % LEN
}

impl Model {
    /// Takes the pipeline through a route.
    #[inline(always)]
    pub(super) fn take_shortcut(&mut self, route: u32, answers: Answers) {
        let state = self.memo.current;
        let place = place(route, answers, state);
        match self.shortcuts.places.get_mut(place) {
            Some(it)
                if (it.answers, it.route, it.from) == (answers, route + 1, state)
                    && it.uses < u16::MAX =>
            {
                it.uses += 1;
                self.memo.current = it.to;
                self.cycles += u64::from(it.cycles);
            }
            _ => self.make_shortcut(route, answers, place),
        }
    }

    #[cold]
    #[inline(never)]
    fn make_shortcut(&mut self, route: u32, answers: Answers, place: usize) {
        let (from, cycles, clearings) = (self.memo.current, self.cycles, self.shortcuts.clearings);
        for (segment, outcome) in
            self.routes[route as usize].segments(answers, &self.blocks, self.detail)
        {
            self.pass(segment, outcome);
        }
        // Otherwise some of its transitions have been forgotten already.
        if self.shortcuts.clearings == clearings
            && let Ok(cycles) = u16::try_from(self.cycles - cycles)
        {
            self.shortcuts.places.resize(LEN, Shortcut::default());
            let new = Shortcut {
                answers,
                route: route + 1,
                from,
                to: self.memo.current,
                cycles,
                uses: 0,
            };
            let old = std::mem::replace(&mut self.shortcuts.places[place], new);
            if old.uses > 0 {
                self.tally = self.tally_with(self.tally, &old);
            }
        }
    }

    fn tally_with(&self, mut tally: Tally, shortcut: &Shortcut) -> Tally {
        let &Shortcut {
            answers,
            route,
            from,
            uses,
            ..
        } = shortcut;

        let (route, mut state) = (&self.routes[route as usize - 1], from);
        for (segment, outcome) in route.segments(answers, &self.blocks, self.detail) {
            state = self.memo.count(
                Key {
                    state,
                    segment,
                    outcome,
                },
                uses.into(),
                &mut tally,
            );
        }
        tally
    }

    /// `tally`, and what the uses of every shortcut add to it.
    pub(super) fn tally_with_shortcuts(&self, tally: Tally) -> Tally {
        let used = self.shortcuts.places.iter().filter(|it| it.uses > 0);
        used.fold(tally, |tally, shortcut| self.tally_with(tally, shortcut))
    }
}
