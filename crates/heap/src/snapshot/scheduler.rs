//! Keeps the frames of the runtime's scheduler from hiding leaks.
//!
//! They last as long as the program, so they fill with the addresses of tasks that once ran.
//! They own nothing: a task that runs, or is ready to, is known by its state.

use swift9_emulator::Survey;
use swift9_machine::{Address, stack};

use super::Segment;

/// The loop that takes jobs from the queues, and the innermost function that it runs one with.
const OUTERMOST: &str = "swift9_runtime::concurrency::scheduler::serve";
const INNERMOST: &str = "swift9_runtime::concurrency::transfer::run_async";
/// A linkage area and eight words of parameters.
const CALLEES_ROOM: usize = 56;
const SMALLEST_FRAME: u32 = 64;
/// The most frames that lie between the two.
const MAX_BETWEEN: usize = 2;

/// Zeroes those frames in the copy of a stack whose pointer is `sp`.
pub(super) fn blank_frames(survey: &Survey, sp: Address, stack: &mut Segment) {
    let frames = Vec::from_iter(stack::frames(survey.memory, sp));
    let is_in = |function: &str, frame: Address| {
        let named = stack::saved_lr(survey.memory, frame)
            .and_then(|lr| survey.frames(&[lr]).pop()?.function);
        named.is_some_and(|(name, _)| name == function)
    };
    // Only the program's start lies outside the scheduler.
    let mut outer = (0..frames.len()).rev().take(8);
    let Some(serve) = outer.find(|&index| is_in(OUTERMOST, frames[index])) else {
        return;
    };
    let mut inner = (0..serve).rev().take(MAX_BETWEEN + 1);
    let first = inner.find(|&index| is_in(INNERMOST, frames[index]));
    let offset = |frame: Address| frame.0.wrapping_sub(stack.start.0) as usize;
    // The function that ends async `main` has the smallest of frames, with nothing of its own.
    let start = match first {
        Some(1) if frames[1] - sp == SMALLEST_FRAME => sp,
        _ => frames[first.unwrap_or(serve)],
    };
    // What lies outside was left by `main`, to which the scheduler never returns.
    if let Some(bytes) = stack.bytes.get_mut(offset(start)..) {
        bytes.fill(0);
    }
    // Nor has `exit` used the room that its caller keeps for it, where other jobs' frames were.
    if let Some(bytes) = stack.bytes.get_mut(..CALLEES_ROOM)
        && stack.start.0 == sp.0
    {
        bytes.fill(0);
    }
}
