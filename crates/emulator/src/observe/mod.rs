//! Watches a run from outside. The guest cannot tell, and a run with no observer pays nothing.

mod arc;
mod entry_points;
mod event;
mod guest;
mod lookahead;
mod objects;
mod survey;
mod tally;

use std::cell::RefCell;
use std::rc::Rc;

use swift9_machine::{Attention, Cpu, Machine, Memory, Region};
use swift9_roms::Design;
use swift9_toolbox::Streams;

use crate::backtrace::Symbols;
use crate::cfm::Fragments;
use crate::dispatch::Dispatcher;
use crate::{Emulator, Ending};
use arc::{ArcWatcher, Stage};
pub use event::{ArcEvent, ArcOperation, RefCounts};
use guest::Requests;
pub use guest::{Guest, GuestMemory};
pub use lookahead::{DataAccess, Lookahead};
pub use survey::Survey;
pub use tally::ArcTally;

/// Is told what a program does. See [`Emulator::observe`].
#[allow(unused_variables)]
pub trait Observer {
    /// An operation is complete. A last release is reported before the `deinit` that it causes.
    fn arc(&mut self, event: &ArcEvent, guest: &mut Guest) {}

    /// An operation on an existing object is about to begin, so `after` is still `before`.
    fn arc_begins(&mut self, event: &ArcEvent, guest: &mut Guest) {}

    /// Whether to call [`Self::block`]. This is asked once.
    fn follows_blocks(&self) -> bool {
        false
    }

    /// Whether [`Self::block`] needs only each system call, the block that it returns to, and the
    /// instructions that touch [watched](Guest::watch) memory. That is much quicker. This is asked once.
    fn is_selective(&self) -> bool {
        false
    }

    /// Whether it needs the retains and releases that leave a live object alive. Unless another
    /// observer does, most are left out, which is much quicker. This is asked once.
    fn needs_every_count(&self) -> bool {
        true
    }

    /// The first instruction of `block` is next, and the others follow unless something
    /// intervenes. One instruction can be shown in several blocks.
    fn block(&mut self, block: Region, guest: &mut Guest) {}

    /// The run stands still because of [`Guest::pause`], and goes on unless this ends it.
    fn paused(&mut self, emulator: &mut Emulator, streams: &mut dyn Streams) -> Result<(), Ending> {
        Ok(())
    }

    /// The program has asked to end. Its tasks are as they were, and no exit routine has run.
    fn exiting(&mut self, emulator: &mut Emulator) {}

    /// The run is over.
    fn ended(&mut self, ending: &Ending, emulator: &mut Emulator, streams: &mut dyn Streams) {}
}

type Shared = Rc<RefCell<dyn Observer>>;

/// The observers of one run.
pub(crate) struct Observers {
    /// None if the runtime does not say, and so no counts can be read.
    design: Option<Design>,
    all: Vec<Shared>,
    following_blocks: Vec<Shared>,
    arc: Option<Box<ArcWatcher>>,
    /// Set with the first observer.
    attention: Option<Rc<Attention>>,
    lookahead: Option<Lookahead>,
    requests: Requests,
    /// The last moment that was shown to `arc`.
    seen: Option<u64>,
    /// How many calls, such as `exit`, never returned and so were not counted as instructions.
    uncounted: u64,
}

impl Observers {
    pub fn new(design: Option<Design>) -> Self {
        Self {
            design,
            all: Vec::new(),
            following_blocks: Vec::new(),
            arc: None,
            attention: None,
            lookahead: None,
            requests: Requests::default(),
            seen: None,
            uncounted: 0,
        }
    }

    pub fn add<O: Observer + 'static>(
        &mut self,
        observer: O,
        machine: &mut Machine,
        fragments: &Fragments,
    ) -> Rc<RefCell<O>> {
        let (follows_blocks, attention) = (observer.follows_blocks(), machine.attention());
        if self.all.is_empty() {
            let watch = |design| ArcWatcher::new(design, fragments, machine.memory(), &attention);
            self.arc = self.design.and_then(watch).map(Box::new);
        }
        if let Some(arc) = self.arc.as_mut().filter(|_| observer.needs_every_count()) {
            arc.exempt_nothing(&attention);
        }
        if follows_blocks && !observer.is_selective() {
            attention.want_every_block();
        }
        self.attention = Some(attention);
        let observer = Rc::new(RefCell::new(observer));
        self.all.push(observer.clone());
        if follows_blocks {
            self.following_blocks.push(observer.clone());
        }
        observer
    }

    /// Each of them, apart from the emulator that they are to be given.
    pub fn each(&self) -> Vec<Shared> {
        self.all.clone()
    }

    pub fn design(&self) -> Option<Design> {
        self.design
    }

    /// See [`Guest::moment`].
    pub fn moment(&self, instructions: u64) -> u64 {
        instructions + self.uncounted
    }

    /// Whether they stopped the machine to pause it. It is an error if they did so to end the run.
    pub fn take_request(&mut self) -> Result<bool, Ending> {
        let requests = std::mem::take(&mut self.requests);
        requests.ending.map_or(Ok(requests.pause), Err)
    }

    /// The host is about to start a routine.
    pub fn routine_begins(&mut self, instructions: u64) {
        self.uncounted += u64::from(self.seen == Some(instructions + self.uncounted));
    }
}

impl Dispatcher<'_> {
    /// Shows `block` to the observers, and tells how much of it they let run.
    pub(crate) fn show_block(
        &mut self,
        block: Region,
        cpu: &Cpu,
        memory: &Memory,
        instructions: u64,
    ) -> Option<u32> {
        // Getting back to the host is not an instruction.
        if block.start == self.toolbox.return_address {
            return None;
        }
        let observers = &mut *self.observers;
        let moment = instructions + observers.uncounted;
        let attention = observers.attention.as_deref()?;
        let mut guest = Guest {
            attention,
            cpu,
            memory,
            instructions,
            moment,
            symbols: Symbols {
                fragments: self.fragments,
                calls: &self.toolbox.calls,
            },
            state: &mut self.toolbox.state,
            streams: self.streams,
            requests: &mut observers.requests,
        };
        if observers.seen.replace(moment) != Some(moment)
            && let Some(arc) = &mut observers.arc
        {
            arc.block(block.start, &mut guest, &mut |stage, event, guest| {
                for observer in &observers.all {
                    match stage {
                        Stage::Begins => observer.borrow_mut().arc_begins(event, guest),
                        Stage::Complete => observer.borrow_mut().arc(event, guest),
                    }
                }
            });
        }
        for observer in &observers.following_blocks {
            observer.borrow_mut().block(block, &mut guest);
        }
        if !cpu.is_accelerated() && attention.is_watching() {
            let lookahead = observers.lookahead.get_or_insert_default();
            lookahead.stop_at(block, &mut guest, |it| attention.is_watched(it.bytes));
        }
        observers.requests.allowed.take()
    }
}
