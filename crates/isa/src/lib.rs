//! The PowerPC 750's user instructions.
//!
//! One table gives each [`Opcode`] its encoding, operands, unit and cycles. The engines, the
//! model of time, the stack walker and the [assembler](asm) all read it.
//!
//! ```
//! use swift9_isa::{Instruction, Opcode, RegisterSet, asm};
//!
//! let load = Instruction::decode(asm::lwz(3, 8, 1)).unwrap();
//! assert_eq!(load.opcode, Opcode::Lwz);
//! assert_eq!(load.reads(), RegisterSet::gpr(1));
//! ```

pub mod asm;
mod instruction;
mod integer;
mod operands;
mod registers;
mod table;
mod word;

pub use instruction::{Branch, Instruction, Target};
pub use integer::{Computed, Sources};
pub use registers::RegisterSet;
pub use table::{Cycles, Direction, Format, Opcode, Serial, Transfer, Unit};
pub use word::{Special, Word};

/// The size of a line of the caches, which the cache instructions work on.
pub const CACHE_LINE: u32 = 32;
