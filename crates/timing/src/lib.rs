//! The pipeline and caches of the PowerPC 750.
//!
//! A [`Model`] counts the cycles that a [`Mac`] would take. It is told either of [routes](Model::replay)
//! that have run, with their addresses, or of each block that a [`BlockState`] is [about to
//! execute](Model::enter), whose addresses it then works out. `docs/timing.md` lists its rules and their sources.

mod cache;
mod decode;
mod foresight;
mod mac;
mod model;
mod operands;
mod pipeline;
mod predictor;
mod profile;
mod stats;
mod view;

use std::fmt;

pub use foresight::{Foreseen, Foresight};
pub use mac::Mac;
pub use model::{Detail, Leg, Model};
pub use profile::{Function, Profile, Row};
pub use stats::{Count, Stall, Stats};
pub use view::{View, Watch};

/// Changes whenever the source of the model does, or a row of the table of instructions.
pub const FINGERPRINT: &str = env!("MODEL_FINGERPRINT");

/// The address of an instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pc(pub u32);

impl Pc {
    /// The address so many instructions further on.
    #[inline]
    pub fn after(self, instructions: u32) -> Self {
        Self(self.0.wrapping_add(instructions.wrapping_mul(4)))
    }
}

impl fmt::Display for Pc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.0)
    }
}

/// The older name of [`BlockState`].
pub use BlockState as Guest;

/// The state of the processor and its memory as a block begins.
pub trait BlockState {
    /// General register `number`.
    fn gpr(&self, number: usize) -> u32;
    /// The link register.
    fn lr(&self) -> u32;
    /// The count register.
    fn ctr(&self) -> u32;
    /// The big-endian number of 1, 2 or 4 bytes at `address`, or anything if it cannot be read.
    fn load(&self, address: u32, size: u32) -> u32;
    /// Whether the instruction at `pc` can be overwritten.
    fn is_writable(&self, pc: Pc) -> bool;
}
