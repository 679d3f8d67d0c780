//! The branch history table and the branch target instruction cache.

use swift9_isa::RegisterSet;

use crate::Pc;
use crate::cache::{Cache, SeriesId};
use crate::decode::Op;

const HISTORY_ENTRIES: usize = 512;
const WEAKLY_NOT_TAKEN: u8 = 1;

/// What the predictors need to know of an instruction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    /// The instruction that follows if it does not branch; no real address if it always does.
    fall_through: Pc,
    /// Its entry in the history table.
    counter: u16,
    /// It tests the condition register.
    predicted: bool,
    /// Its target is in the instruction.
    direct: bool,
}

impl Site {
    pub fn new(pc: Pc, op: &Op) -> Self {
        let always = op.is_branch() && !op.is_conditional();
        Self {
            fall_through: if always { Pc(1) } else { pc.after(1) },
            counter: (pc.0 as usize / 4 % HISTORY_ENTRIES) as u16,
            predicted: op.is_branch() && op.reads.meets(RegisterSet::CR),
            direct: op.is_direct(),
        }
    }

    /// What the predictors are to do when it is followed by the instruction at `next`.
    #[inline(always)]
    pub fn lesson(self, next: Pc) -> Lesson {
        let taken = next != self.fall_through;
        Lesson {
            taken,
            history: self.predicted.then_some(History {
                counter: self.counter,
                taken,
            }),
            target: (self.direct && taken).then_some(next),
        }
    }
}

/// Which way a branch with an entry in the history table went.
#[derive(Clone, Copy, Debug)]
pub struct History {
    counter: u16,
    taken: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Lesson {
    taken: bool,
    pub history: Option<History>,
    /// For the target instruction cache.
    pub target: Option<Pc>,
}

impl Lesson {
    /// How its branch fared, given what the predictors said.
    #[inline(always)]
    pub fn branch(self, against_history: bool, target_cached: bool) -> Branch {
        Branch(u8::from(self.taken) | u8::from(against_history) << 1 | u8::from(target_cached) << 2)
    }
}

/// How a branch fared, in three bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch(pub u8);

impl Branch {
    pub const BITS: u32 = 3;

    pub fn taken(self) -> bool {
        self.0 & 1 != 0
    }

    /// Whether the history table has it going the other way.
    pub fn against_history(self) -> bool {
        self.0 & 2 != 0
    }

    /// Whether the target instruction cache has its target.
    pub fn target_cached(self) -> bool {
        self.0 & 4 != 0
    }
}

/// The next count, by whether a branch is taken. The upper two counts predict a taken branch.
const COUNTS: [[u8; 4]; 2] = [[0, 0, 1, 2], [1, 2, 3, 3]];

#[derive(Clone)]
pub struct Predictor {
    history: [u8; HISTORY_ENTRIES],
    targets: Cache<64, 4, 1024>,
}

impl Predictor {
    pub fn new() -> Self {
        Self {
            history: [WEAKLY_NOT_TAKEN; _],
            targets: Cache::new(),
        }
    }

    /// Learns how a branch went, and tells whether the table had it going the other way.
    #[inline(always)]
    pub fn learn(&mut self, History { counter, taken }: History) -> bool {
        let count = &mut self.history[usize::from(counter) % HISTORY_ENTRIES];
        let before = std::mem::replace(count, COUNTS[usize::from(taken)][usize::from(*count % 4)]);
        (before > WEAKLY_NOT_TAKEN) != taken
    }

    /// Whether the target instruction cache had `target`. It has afterwards.
    #[inline(always)]
    fn recall(&mut self, target: Pc) -> bool {
        self.targets.access(target.0 / 4)
    }

    pub fn add_targets(&mut self, targets: impl Iterator<Item = Pc>) -> SeriesId {
        self.targets
            .add_series(targets.map(|it| it.0 / 4).collect())
    }

    /// A bit for whether it had each of `count` targets, with the first highest.
    #[inline(always)]
    pub fn recall_all(&mut self, targets: SeriesId, count: usize) -> u32 {
        if self.targets.hit_all(targets) {
            return !u32::MAX.unbounded_shl(count as u32);
        }
        (0..count).fold(0, |bits, index| {
            2 * bits + u32::from(self.targets.access(self.targets.keys_of(targets)[index]))
        })
    }

    pub fn forget_targets(&mut self) {
        self.targets.forget_series();
    }

    /// Learns that the instruction at `site` was followed by the one at `next`.
    #[inline(always)]
    pub fn follow(&mut self, site: Site, next: Pc) -> Branch {
        let lesson = site.lesson(next);
        let against_history = lesson.history.is_some_and(|it| self.learn(it));
        lesson.branch(
            against_history,
            lesson.target.is_some_and(|it| self.recall(it)),
        )
    }
}
