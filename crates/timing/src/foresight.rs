//! Tells what a block will read and write before it runs, for watchpoints and checkers.

use std::num::NonZeroU32;

use swift9_isa::{Direction, Instruction};

use crate::model::blocks::Blocks;
use crate::operands::Operands;
use crate::{BlockState, Detail, Pc};

/// The most bytes that XER can have `lswx` or `stswx` move.
const LONGEST_STRING: u32 = 127;

/// A load or store that an instruction will make.
#[derive(Clone, Copy, Debug)]
pub struct Foreseen {
    /// The instruction's position in its block.
    pub index: u32,
    /// The first byte.
    pub address: u32,
    /// The number of bytes; for `lswx` and `stswx`, the most that it could be.
    pub size: u32,
    /// Whether it writes them.
    pub stores: bool,
}

/// Works out addresses as the exact model does, and counts nothing.
pub struct Foresight {
    blocks: Blocks,
    operands: Operands,
}

impl Default for Foresight {
    fn default() -> Self {
        Self {
            blocks: Blocks::new(Detail::Exact),
            operands: Operands::new(0),
        }
    }
}

impl Foresight {
    /// The accesses of the `len` instructions at `start`, or how many of them must run, as
    /// blocks of one, before the rest can be known.
    #[inline]
    pub fn accesses(
        &mut self,
        start: Pc,
        len: u32,
        guest: &impl BlockState,
    ) -> Result<impl Iterator<Item = Foreseen>, NonZeroU32> {
        let header = self.blocks.recent(start, len).copied().unwrap_or_else(|| {
            if self.blocks.is_full() {
                self.blocks = Blocks::new(Detail::Exact);
            }
            if self.operands.values.len() < len as usize {
                self.operands = Operands::new(len as usize);
            }
            self.blocks.find(start, len, guest)
        });
        let block = self.blocks.get(header.id);
        block.slice().evaluate(guest, &mut self.operands)?;
        let values = &self.operands.values;
        Ok(block.probes.iter().filter_map(|probe| {
            let address = values[usize::from(probe.index)];
            let instruction = Instruction::decode(block.words[usize::from(probe.index)])?;
            let stores = instruction.transfer()?.direction != Direction::Load;
            let (address, size) = instruction.extent(address, LONGEST_STRING)?;
            Some(Foreseen {
                index: probe.index.into(),
                address,
                size,
                stores,
            })
        }))
    }
}
