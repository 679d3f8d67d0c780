//! What the meter has yet to hear of.

use swift9_isa::Instruction;

use super::trace::has_operand;
use crate::core::Core;
use crate::state::State;
use crate::{Address, Leg, RouteId, RouteMeter};

pub struct Log {
    needs_operands: bool,
    /// Routes and their operands, as [`RouteMeter::replay`] takes them. Translated code writes it.
    entries: Box<[u32]>,
    len: usize,
    /// Those of the block that is being interpreted.
    words: Vec<u32>,
    operands: Vec<u32>,
}

impl Log {
    /// How many instructions there is room for after [`Self::make_room`]. Few, so that the log
    /// stays in the host's cache.
    pub const INSTRUCTIONS: u64 = 4096;
    /// Each instruction adds a route and an operand at most.
    const ROOM: usize = 2 * Self::INSTRUCTIONS as usize;
    const LAG: usize = 512;

    pub fn new(needs_operands: bool) -> Self {
        Self {
            needs_operands,
            entries: vec![0; Self::LAG + Self::ROOM].into(),
            len: 0,
            words: Vec::new(),
            operands: Vec::new(),
        }
    }

    /// Tells the meter of everything up to the program counter.
    #[inline]
    pub fn replay(&mut self, core: &mut Core) {
        if self.len > 0 {
            let next = core.cpu.pc();
            meter(core).replay(&self.entries[..std::mem::take(&mut self.len)], next);
        }
    }

    /// Gives the place for the next route.
    #[inline]
    pub fn make_room(&mut self, core: &mut Core) -> *mut u32 {
        if self.len > Self::LAG {
            self.replay(core);
        }
        self.entries[self.len..].as_mut_ptr()
    }

    #[inline]
    pub fn written_up_to(&mut self, cursor: *mut u32) {
        self.len = (cursor.addr() - self.entries.as_ptr().addr()) / size_of::<u32>();
    }

    /// Names the route whose `operands` translated code had written when it bailed.
    pub fn finish(&mut self, route: RouteId, operands: usize) {
        self.entries[self.len] = route.0;
        self.len += 1 + if self.needs_operands { operands } else { 0 };
    }

    /// The operand of an instruction that is about to be interpreted.
    #[inline]
    pub fn operand(&self, instruction: Instruction, state: &State) -> Option<u32> {
        (self.needs_operands && has_operand(instruction)).then(|| match instruction.transfer() {
            Some(_) => instruction.address(|number| state.gpr[number]),
            None => state.gpr[instruction.word.b()],
        })
    }

    #[inline]
    pub fn interpreted(&mut self, instruction: Instruction, operand: Option<u32>) {
        self.words.push(instruction.word.0);
        self.operands.extend(operand);
    }

    /// Tells the meter of what has been interpreted from `start` on.
    pub fn end_block(&mut self, start: Address, core: &mut Core) {
        if !self.words.is_empty() {
            let (words, next) = (&self.words[..], Some(core.cpu.pc()));
            meter(core).ran(Leg { start, words, next }, &self.operands);
        }
        self.words.clear();
        self.operands.clear();
    }
}

#[inline]
fn meter(core: &mut Core) -> &mut dyn RouteMeter {
    core.route_meter().expect("only a meter has a log")
}
