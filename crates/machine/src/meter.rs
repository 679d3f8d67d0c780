//! The interface of a model of time.

use std::any::Any;
use std::num::NonZeroU32;

use crate::{Address, Cpu, Memory, Region};

/// Follows every instruction that a machine executes, and keeps its clock.
///
/// Where blocks divide depends on how the machine is run and stopped, so a
/// meter's count must not.
pub trait Meter: Any {
    /// `block` is about to run. The meter may decline it, and ask that so many
    /// of its instructions, fewer than all, run first as blocks of one.
    fn enter(&mut self, block: Region, cpu: &Cpu, memory: &Memory) -> Result<(), NonZeroU32>;

    /// Whether it needs no registers or data, and so can hear of most blocks
    /// late and many at a time, which is quicker. The answer must never change.
    fn can_lag(&self) -> bool;

    /// `blocks`, none of them writable, have been entered in turn. Only for a meter that can lag.
    fn enter_all(&mut self, blocks: &[Region], cpu: &Cpu, memory: &Memory);

    /// The last block entered, if any, is over, and execution goes on at `next`.
    /// Its last `unfinished` instructions did not run.
    fn pause(&mut self, next: Address, unfinished: u32);

    /// The host has served the gate at `gate`, and wrote so many bytes of guest memory.
    fn served(&mut self, gate: Address, bytes: u64);

    /// The clock, as of the last pause.
    fn cycles(&self) -> u64;

    /// Its interface for the accelerator. A machine whose meter has none stays on Unicorn.
    fn routes(&mut self) -> Option<&mut dyn RouteMeter> {
        None
    }
}

/// Instructions that run one after another, of which only the last can be a branch.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Leg<'a> {
    /// Where the first is.
    pub start: Address,
    /// What they were as they ran.
    pub words: &'a [u32],
    /// The instruction after them; None if a register holds its address, which is not the next one.
    pub next: Option<Address>,
}

/// A meter's name for a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RouteId(pub u32);

/// Is told what has run, and with which operands, and so need foresee nothing.
///
/// A route is a way through some legs. The operands are the address of each instruction that has
/// one, and rB of each multiply by a register. Each method leaves the meter as after a pause.
pub trait RouteMeter {
    /// Whether it is given the operands. The answer must never change.
    fn needs_operands(&self) -> bool;

    /// Names the route through `legs`.
    fn define(&mut self, legs: &[Leg]) -> RouteId;

    /// Routes have run, and `next` is next. `log` has the name of each, followed by its operands.
    fn replay(&mut self, log: &[u32], next: Address);

    /// `leg` has run, outside any route.
    fn ran(&mut self, leg: Leg, operands: &[u32]);

    /// Whether it has so much to remember that [`Self::forget`] should be called.
    fn is_full(&self) -> bool;

    /// No route that has a name will run again.
    fn forget(&mut self);
}
