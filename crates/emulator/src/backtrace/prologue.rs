//! Works out how far a function has got in making its stack frame.
//!
//! Compilers move a prologue to the paths that need it, so this follows the
//! branches from the function's entry rather than reading the code in order.

use std::collections::VecDeque;

use swift9_isa::{Instruction, Opcode, Special, Target, asm};

const SP: usize = 1;

/// The state of a function's frame before one of its instructions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameState {
    /// r1 points to the function's own frame, not to its caller's.
    pub pushed: bool,
    /// The return address is in the caller's frame, and perhaps no longer in LR.
    pub saved: bool,
    /// The register that `mflr` has filled.
    lr_copy: Option<usize>,
    /// A bit for each of the caller's registers that is in the frame, by DWARF's numbers.
    stored: u64,
}

impl FrameState {
    /// In the body of a function that calls others.
    pub const COMPLETE: Self = Self {
        pushed: true,
        saved: true,
        lr_copy: None,
        stored: 0,
    };

    /// The state before each instruction of the function `code`.
    pub fn of_each(code: &[u32]) -> Vec<Self> {
        let mut states = vec![None; code.len()];
        let at_jump_table = follow(code, 0, Self::default(), &mut states);
        for index in 0..code.len() {
            if states[index].is_none() {
                follow(
                    code,
                    index,
                    at_jump_table.unwrap_or(Self::COMPLETE),
                    &mut states,
                );
            }
        }
        states.into_iter().flatten().collect()
    }

    /// Whether the caller's value of the register with this DWARF number is in its slot.
    pub fn has_stored(self, register: u8) -> bool {
        self.stored >> register & 1 != 0
    }

    /// Each register that `code` preserves, with its slot's offset from the caller's frame.
    pub fn slots(code: &[u32], states: &[Self]) -> Vec<(u8, i32)> {
        let push = code.iter().find(|&&word| pushes_frame(word));
        // The size of a frame that `stwux` pushes is in a register.
        let frame = push
            .and_then(|&word| Instruction::decode(word))
            .filter(|it| it.opcode == Opcode::Stwu)
            .map(|it| it.word.signed());
        let slots = code.iter().zip(states).filter_map(|(&word, state)| {
            let register = stored_register(word).filter(|&each| !state.has_stored(each))?;
            Some((
                register,
                Instruction::decode(word)?.word.signed() + if state.pushed { frame? } else { 0 },
            ))
        });
        let mut slots = Vec::from_iter(slots);
        slots.sort_by_key(|&(register, _)| register);
        slots.dedup_by_key(|&mut (register, _)| register);
        slots
    }

    fn after(mut self, word: u32) -> Self {
        let Some(Instruction {
            opcode,
            word: fields,
            ..
        }) = Instruction::decode(word)
        else {
            return self;
        };
        let (d, a) = (fields.d(), fields.a());
        if opcode == Opcode::Mfspr && fields.special() == Some(Special::Lr) {
            self.lr_copy = Some(d);
        } else if (opcode, a) == (Opcode::Stw, SP) && self.lr_copy == Some(d) {
            self.saved = true;
        } else if let Some(register) = stored_register(word) {
            self.stored |= 1 << register;
        } else if pushes_frame(word) {
            self.pushed = true;
        } else if word == asm::lwz(1, 0, 1)
            || word == asm::mr(1, d as u32)
            || (opcode, d) == (Opcode::Addi, SP)
        {
            self.pushed = false;
        }
        self
    }
}

/// The register that `word` stores on the stack, if a callee must preserve it.
fn stored_register(word: u32) -> Option<u8> {
    let Instruction { opcode, word, .. } = Instruction::decode(word)?;
    match (opcode, word.d() as u8, word.a()) {
        (Opcode::Stw, general @ 13.., SP) => Some(general),
        (Opcode::Stfd, float @ 14.., SP) => Some(32 + float),
        _ => None,
    }
}

/// Whether `word` is a `stwu` or `stwux` that moves r1.
pub fn pushes_frame(word: u32) -> bool {
    Instruction::decode(word)
        .is_some_and(|it| matches!(it.opcode, Opcode::Stwu | Opcode::Stwux) && it.word.a() == SP)
}

/// Fills in the states that `start` leads to, and gives that of any jump through a table.
fn follow(
    code: &[u32],
    start: usize,
    state: FrameState,
    states: &mut [Option<FrameState>],
) -> Option<FrameState> {
    let mut pending = VecDeque::from([(start, state)]);
    let mut at_jump_table = None;
    while let Some((index, state)) = pending.pop_front() {
        let Some(unseen @ None) = states.get_mut(index) else {
            continue;
        };
        *unseen = Some(state);
        let word = code[index];
        let next = (index + 1, state.after(word));
        let (distance, falls_through) =
            match Instruction::decode(word).and_then(Instruction::branch) {
                Some(branch) if branch.links => {
                    // The callee may never return, and then what follows belongs to
                    // another path. So paths with fewer calls are believed first.
                    pending.push_back(next);
                    continue;
                }
                Some(branch) => match branch.target {
                    Target::Relative(bytes) => (Some(bytes / 4), branch.is_conditional()),
                    _ => (None, branch.is_conditional()),
                },
                None => (None, word != asm::TRAP),
            };
        // A `bctr` with no frame may be only a tail call.
        if word == asm::BCTR && at_jump_table.is_none_or(|_| state.pushed) {
            at_jump_table = Some(state);
        }
        if let Some(distance) = distance {
            pending.push_front((index.wrapping_add_signed(distance as isize), state));
        }
        if falls_through {
            pending.push_front(next);
        }
    }
    at_jump_table
}

#[cfg(test)]
mod tests {
    use swift9_isa::asm::*;

    use super::*;

    fn state_at(code: &[u32], index: usize) -> FrameState {
        FrameState::of_each(code)[index]
    }

    #[test]
    fn only_a_registers_first_store_is_its_slot() {
        let code = [
            stw(31, -4, 1),
            stwu(1, -64, 1),
            stw(30, 56, 1),
            stw(31, 24, 1),
            stw(3, 28, 1),
            BLR,
        ];
        let states = FrameState::of_each(&code);
        assert_eq!(FrameState::slots(&code, &states), [(30, -8), (31, -4)]);
        assert!(!states[2].has_stored(30) && states[3].has_stored(30));
    }

    #[test]
    fn follows_a_prologue_that_only_one_path_has() {
        let function = [
            (cmpwi(3, 0), (false, false)),
            (beq(10), (false, false)),
            (mflr(0), (false, false)),
            (stwu(1, -64, 1), (false, false)),
            (stw(0, 72, 1), (true, false)),
            (bne(5), (true, true)),
            (addi(1, 1, 64), (true, true)),
            (lwz(0, 8, 1), (false, true)),
            (mtlr(0), (false, true)),
            (BLR, (false, true)),
            // This call never returns, and the trap belongs to the path with no frame.
            (bl(100), (true, true)),
            (TRAP, (false, false)),
        ];
        let code = function.map(|(word, _)| word);
        for (index, (_, expected)) in function.into_iter().enumerate() {
            let state = state_at(&code, index);
            assert_eq!((state.pushed, state.saved), expected, "at {index}");
        }
    }

    #[test]
    fn the_cases_of_a_jump_table_have_the_state_of_its_jump() {
        let leaf = [mtctr(4), BCTR, TRAP];
        assert_eq!(state_at(&leaf, 2), FrameState::default());
        let framed = [stwu(1, -64, 1), mtctr(4), BCTR, TRAP];
        assert!(state_at(&framed, 3).pushed && !state_at(&framed, 3).saved);
    }
}
