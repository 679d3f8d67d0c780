//! Stack frames, as the calling convention lays them out.
//!
//! A frame starts with a pointer to its caller's, and the chain of them climbs the stack.

use crate::{Address, Gate, Memory};

/// Where in a frame the function that it calls saves the address to return to.
pub const SAVED_LR: u32 = 8;
/// Where in a frame r2 is kept during a call to another fragment.
pub const SAVED_TOC: u32 = 20;
/// The room below a stack pointer that a leaf function may be using.
pub const RED_ZONE: u32 = 224;

/// The frame at `sp` and those of its callers. The chain must climb, so a corrupt one cannot loop.
pub fn frames(memory: &Memory, sp: Address) -> impl Iterator<Item = Address> + Clone {
    std::iter::successors(Some(sp), |&frame| {
        (memory.read(frame.cast()).ok()).filter(|&parent: &Address| parent > frame)
    })
}

/// Where the function that owns `frame` goes on when its callee returns.
pub fn saved_lr(memory: &Memory, frame: Address) -> Option<Address> {
    memory.read((frame + SAVED_LR).cast()).ok()
}

/// The instruction of each call in progress, innermost first: the one that returns to `lr`, if that
/// is not saved yet, and then one for each of `frames`.
pub fn calls(
    memory: &Memory,
    lr: Option<Address>,
    frames: impl Iterator<Item = Address>,
) -> impl Iterator<Item = Address> {
    let saved = frames.map_while(|frame| saved_lr(memory, frame));
    // The outermost routine of each task returns to a gate.
    (lr.into_iter().chain(saved))
        .take_while(|&lr| !lr.is_null() && Gate::at(lr).is_none())
        .map(|lr| lr - 4)
}
