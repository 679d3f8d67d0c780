//! Chooses which of the guest's general registers stay in the host's.
//!
//! The host has room for few, and which are busiest depends on the program. So the trace that is
//! running is sampled now and then.

use std::cmp::Reverse;

use swift9_isa::RegisterSet;

use super::trace::Step;

/// The numbers of the registers, the busiest first.
pub type Pinned = [u8; 9];

/// A choice is made at so many samples, and then at four times as many.
const FIRST_CHOICE: u64 = 16;
/// Only so many before a choice are counted.
const MOST_SAMPLES: u64 = 256;
/// Everything is translated again only for this share of all uses.
const LEAST_GAIN: f32 = 0.08;

pub struct Pinning {
    pub chosen: Pinned,
    /// How often each register is used, by instruction, over the samples since the last choice.
    uses: [f32; 32],
    samples: u64,
    next_choice: u64,
}

impl Pinning {
    pub fn new() -> Self {
        Self {
            // Those that calls use most.
            chosen: [3, 4, 1, 5, 0, 6, 30, 2, 12],
            uses: [0.0; 32],
            samples: 0,
            next_choice: FIRST_CHOICE,
        }
    }

    /// Notes that `trace` was running, and tells whether that has changed the choice.
    pub fn sample(&mut self, trace: &[Step]) -> bool {
        let counted = if self.samples + MOST_SAMPLES >= self.next_choice {
            trace
        } else {
            &[]
        };
        for it in counted.iter().map(|step| step.instruction) {
            let each = [it.reads() | it.stores(), it.writes() | it.updates()];
            for number in each
                .into_iter()
                .flat_map(|it| it.within(RegisterSet::GPRS).numbers())
            {
                self.uses[number] += 1.0 / trace.len() as f32;
            }
        }
        self.samples += 1;
        if self.samples < self.next_choice {
            return false;
        }
        self.next_choice *= 4;
        let uses = std::mem::take(&mut self.uses);
        let mut ranked: [u8; 32] = std::array::from_fn(|number| number as u8);
        // Bits order numbers that are not negative.
        ranked.sort_by_key(|&number| Reverse(uses[usize::from(number)].to_bits()));
        let best: Pinned = std::array::from_fn(|index| ranked[index]);
        let total = |numbers: &[u8]| numbers.iter().map(|&it| uses[usize::from(it)]).sum::<f32>();
        let is_better = total(&best) - total(&self.chosen) > LEAST_GAIN * total(&ranked);
        if is_better {
            self.chosen = best;
        }
        is_better
    }
}

#[cfg(test)]
mod tests {
    use swift9_isa::{Instruction, asm};

    use super::*;
    use crate::Address;

    #[test]
    fn the_choice_follows_the_program_and_then_stays() {
        let trace = [asm::add(20, 20, 21), asm::add(20, 22, 21)].map(|word| Step {
            pc: Address::NULL,
            instruction: Instruction::decode(word).unwrap(),
            next: Address::NULL,
        });
        let mut pinning = Pinning::new();
        let changes = Vec::from_iter((1..2000).filter(|_| pinning.sample(&trace)));
        assert_eq!(changes, [FIRST_CHOICE]);
        assert_eq!(pinning.chosen[..3], [20, 21, 22]);
    }
}
