//! A user-mode PowerPC 750 and its memory.
//!
//! A [`Machine`] runs guest code for an exact number of instructions, and hands
//! each call of a [`Gate`] to a [`Host`]. `docs/processor.md` describes its two engines.

#![cfg_attr(
    not(all(target_arch = "x86_64", target_os = "linux")),
    allow(dead_code, reason = "some of it serves only the accelerator")
)]

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod accelerator;
mod address;
pub mod asm;
mod attention;
mod core;
mod cpu;
mod engine;
mod fault;
mod float;
mod gate;
mod interpret;
mod machine;
mod mapping;
mod memory;
mod meter;
pub mod stack;
mod state;
mod unicorn;

pub use address::{Address, Ptr, Region, Scalar};
pub use attention::{Attention, Exemption};
pub use cpu::{Cpu, Registers};
pub use engine::Engine;
pub use fault::{Access, BadAccess, Fault};
pub use gate::{Gate, Host};
pub use machine::{Machine, MachineError, Stop};
pub use memory::{AddressSpaceFull, GUARD_SIZE, Memory, PAGE_SIZE, Protection};
pub use meter::{Leg, Meter, RouteId, RouteMeter};
