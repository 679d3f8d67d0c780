//! All that the caches, predictors and operands decided for a segment of a block, in one word.

use crate::Detail;
use crate::cache::{Data, Level};
use crate::pipeline::Events;
use crate::predictor::Branch;

const FIRST_LINE_BIT: u32 = Branch::BITS;
const FIRST_OPERAND_BIT: u32 = 16;

/// From the bottom: three bits for the branch, two for each line of code and,
/// if timing is exact, four for each instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Outcome(pub u64);

impl From<Branch> for Outcome {
    #[inline(always)]
    fn from(branch: Branch) -> Self {
        Self(branch.0.into())
    }
}

impl Outcome {
    /// The most instructions that an outcome has room for.
    pub const fn segment_len(detail: Detail) -> u32 {
        match detail {
            Detail::Pipeline => 128,
            Detail::Exact => (u64::BITS - FIRST_OPERAND_BIT) / 4,
        }
    }

    #[inline(always)]
    pub fn set_line(&mut self, line: u32, level: Level) {
        self.0 |= (level as u64) << (FIRST_LINE_BIT + 2 * line);
    }

    #[inline(always)]
    pub fn set_operand(&mut self, index: u32, bits: u8) {
        self.0 |= u64::from(bits) << (FIRST_OPERAND_BIT + 4 * index);
    }

    /// The events of instruction `index`, which is the segment's first in `line` if that is given.
    pub fn events(self, detail: Detail, index: u32, line: Option<u32>) -> Events {
        let level = |bits: u64| Level::ALL[bits as usize % 4];
        let mut events = Events {
            fetch: line.map_or(Level::First, |line| {
                level(self.0.unbounded_shr(FIRST_LINE_BIT + 2 * line))
            }),
            branch: Branch(self.0 as u8 % (1 << Branch::BITS)),
            ..Events::ASSUMED
        };
        if detail == Detail::Exact {
            let bits = self.0 >> (FIRST_OPERAND_BIT + 4 * index) & 15;
            events.multiply_cycles = bits as u8;
            events.data = Data::from_bits(bits as u8);
        }
        events
    }
}
