//! A user-mode PowerPC 750 and its memory.
//!
//! A [`Machine`] runs guest code for an exact number of instructions, and hands
//! each call of a [`Gate`] to a [`Host`] without leaving the translated code.

mod address;
pub mod asm;
mod cpu;
mod engine;
mod exit_checks;
mod fault;
mod hooks;
mod machine;
mod memory;
mod meter;
mod time_base;

pub use address::{Address, Ptr, Region, Scalar};
pub use cpu::{Cpu, Registers};
pub use engine::Engine;
pub use fault::{Access, BadAccess, Fault};
pub use machine::{Gate, Host, Machine, MachineError, Stop};
pub use memory::{AddressSpaceFull, GUARD_SIZE, Memory, PAGE_SIZE, Protection};
pub use meter::Meter;
