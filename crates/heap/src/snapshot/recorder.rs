//! Notes where each block is allocated while a program runs.

use rustc_hash::FxHashMap;
use swift9_emulator::{ArcEvent, ArcOperation, Emulator, Ending, Guest, Observer, Streams, TaskId};
use swift9_machine::{Address, Gate, Region};

use super::capture::{self, Tasks};
use super::{Origin, Snapshot};

#[derive(Clone, Copy)]
pub(super) struct Allocation {
    pub origin: Origin,
    pub site: u32,
    pub born: u64,
}

/// An observer that takes a [`Snapshot`] with the origin of each block when the run ends.
#[derive(Default)]
pub struct Recorder {
    /// By the address that the program was given.
    pub(super) live: FxHashMap<Address, Allocation>,
    /// Each distinct stack, and its number.
    pub(super) sites: FxHashMap<Box<[Address]>, u32>,
    /// What the tasks held as `exit` was called. Exit routines end them, and that is no leak.
    pub(super) at_exit: Option<Tasks>,
    /// The system's allocators that have been called, and where they will return.
    pending: Vec<(TaskId, Address, Allocation)>,
    snapshot: Option<Snapshot>,
}

impl Recorder {
    /// The heap as the run left it, once it has ended.
    pub fn into_snapshot(self) -> Option<Snapshot> {
        self.snapshot
    }

    fn allocation(&mut self, origin: Origin, stack: &[Address], guest: &Guest) -> Allocation {
        let site = self.sites.get(stack).copied().unwrap_or_else(|| {
            let site = self.sites.len() as u32;
            self.sites.insert(stack.into(), site);
            site
        });
        let born = guest.instructions;
        Allocation { origin, site, born }
    }

    fn system_call(&mut self, gate: Address, guest: &Guest) {
        let name = guest.function_name(gate).unwrap_or_default();
        if matches!(name, "free" | "realloc" | "DisposePtr" | "MPFree") {
            self.live.remove(&Address(guest.cpu.gpr(3)));
        }
        let origin = match name {
            "malloc" | "calloc" | "realloc" | "strdup" | "NewPtr" | "NewPtrClear"
            | "MPAllocateAligned" => Origin::Raw,
            _ if name.starts_with("CF") && name.contains("Create") => Origin::Foreign,
            _ => return,
        };
        // What the runtime allocates for the program is told as an event.
        if !guest.is_in_runtime(guest.cpu.lr()) {
            let mut stack = vec![gate];
            guest.callers(&mut stack);
            let allocation = self.allocation(origin, &stack, guest);
            (self.pending).push((guest.task(), guest.cpu.lr(), allocation));
        }
    }
}

impl Observer for Recorder {
    fn arc(&mut self, event: &ArcEvent, guest: &mut Guest) {
        let origin = match event.operation {
            ArcOperation::Allocate => Origin::Object,
            ArcOperation::AllocateRaw => Origin::Raw,
            // Memory with a large alignment starts inside the block that is disposed of.
            ArcOperation::FreeRaw => {
                self.live.remove(&event.object);
                return;
            }
            _ => return,
        };
        let allocation = self.allocation(origin, event.stack, guest);
        self.live.insert(event.object, allocation);
    }

    fn follows_blocks(&self) -> bool {
        true
    }

    fn is_selective(&self) -> bool {
        true
    }

    fn needs_every_count(&self) -> bool {
        false
    }

    fn block(&mut self, block: Region, guest: &mut Guest) {
        let returned = |&(task, to, _): &_| to == block.start && task == guest.task();
        if let Some(index) = self.pending.iter().position(returned) {
            let (_, _, allocation) = self.pending.swap_remove(index);
            self.live.insert(Address(guest.cpu.gpr(3)), allocation);
        }
        if Gate::at(block.start).is_some() {
            self.system_call(block.start, guest);
        }
    }

    fn exiting(&mut self, emulator: &mut Emulator) {
        self.at_exit = Some(Tasks::of(&emulator.survey(), true));
    }

    fn ended(&mut self, ending: &Ending, emulator: &mut Emulator, _: &mut dyn Streams) {
        self.snapshot = Some(capture::take(&emulator.survey(), Some(self), Some(ending)));
    }
}
