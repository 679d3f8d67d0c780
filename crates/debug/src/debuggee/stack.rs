//! Frames that keep their identity while the program runs.

use std::io;
use std::rc::Rc;

use swift9_emulator::TaskId;
use swift9_machine::{Address, Region};

use super::Debuggee;
use crate::replay::{Frame, MAX_AWAITING, Reply, Request, Waiter};
use crate::source::Level;

/// The addresses that stand for the frames of async functions. They lie above every real stack.
const ASYNC_FRAMES: Region = Region {
    start: Address(0xC100_0000),
    len: 0x1F00_0000,
};
/// How far apart those frames are.
pub const FRAME_STRIDE: u32 = 32;
/// The addresses that one Swift task has.
const CHAIN_SIZE: u32 = ((MAX_AWAITING as u32 + 2) * FRAME_STRIDE).next_power_of_two();

/// A call in progress.
#[derive(Clone)]
pub struct Activation {
    pub frame: Frame,
    /// The same for as long as the call lasts, across `await`, and above that of each callee.
    /// For a plain function it is its caller's stack pointer.
    pub base: Address,
}

/// Innermost first.
pub type Stack = Rc<[Activation]>;

/// Where names are looked up: a frame, or a call that was inlined in it.
#[derive(Clone)]
pub struct Site {
    pub frame: Frame,
    /// How many inlined calls lie inside it.
    pub level: usize,
}

impl Activation {
    /// What tells its Swift task from others, if it is an async function's.
    pub fn chain(&self) -> Option<u32> {
        (self.frame.context).map(|_| self.base.0 / CHAIN_SIZE)
    }
}

impl Debuggee {
    pub fn stack(&self, task: TaskId) -> io::Result<Stack> {
        if let Some(known) = self.present.stacks.borrow().get(&task) {
            return Ok(known.clone());
        }
        let stack = self.activations(match self.ask(Request::Stack(task))? {
            Reply::Stack(frames) => frames,
            _ => Vec::new(),
        });
        (self.present.stacks.borrow_mut()).insert(task, stack.clone());
        Ok(stack)
    }

    /// The Swift tasks that wait for something.
    pub fn waiters(&self) -> io::Result<Vec<Waiter>> {
        Ok(match self.ask(Request::Waiters)? {
            Reply::Waiters(waiters) => waiters,
            _ => Vec::new(),
        })
    }

    fn activations(&self, frames: Vec<Frame>) -> Stack {
        let top = frames.last().and_then(|it| it.context).map(|outermost| {
            let mut chains = self.chains.borrow_mut();
            let next = chains.len() as u32 % (ASYNC_FRAMES.len / CHAIN_SIZE);
            ASYNC_FRAMES.start + (*chains.entry(outermost).or_insert(next) + 1) * CHAIN_SIZE
        });
        let depths = (1..=frames.len() as u32).rev();
        let all = frames
            .into_iter()
            .zip(depths)
            .map(|(frame, depth)| Activation {
                base: match (frame.context.and(top), &frame.on_stack) {
                    (Some(top), _) => top - depth * FRAME_STRIDE,
                    (None, on_stack) => on_stack.as_ref().map_or(Address::NULL, |it| it.1),
                },
                frame,
            });
        all.collect()
    }

    /// A site for `frame` and for each call that was inlined in it, innermost first.
    pub fn sites(&self, frame: &Frame) -> impl Iterator<Item = Site> {
        (0..self.index.levels(frame.pc).len().max(1)).map(|level| Site {
            frame: frame.clone(),
            level,
        })
    }

    /// What the source has at `site`.
    pub fn level(&self, site: &Site) -> Option<Level<'_>> {
        self.index.levels(site.frame.pc).into_iter().nth(site.level)
    }

    /// The name of the function at `site`, or else its address.
    pub fn function_name(&self, site: &Site) -> String {
        let symbol = || self.loaded.function_at(site.frame.pc).map(|(_, name)| name);
        let name = self.level(site).map(|level| level.name).or_else(symbol);
        name.map_or_else(
            || site.frame.pc.to_string(),
            swift9_emulator::inspect::printable,
        )
    }
}
