//! A copy of all that the inspector needs from a machine.

mod capture;
mod core_file;
mod recorder;
mod scheduler;

use swift9_abi::{Addr, Memory};
use swift9_roms::Design;

pub use core_file::CoreError;
pub use recorder::Recorder;

/// A machine's data at one moment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Snapshot {
    /// The application's name.
    pub program: String,
    /// How its references are counted.
    pub design: Design,
    /// Why the machine stood still.
    pub moment: String,
    /// Whether the program ended by itself, and so is not in the middle of anything.
    pub exited: bool,
    /// The number of instructions completed.
    pub instructions: u64,
    /// Its memory, in order of address.
    pub segments: Vec<Segment>,
    /// The words that are in no memory, as in registers.
    pub held: Vec<Held>,
    /// The live blocks of the heap, in order of address.
    pub blocks: Vec<Block>,
    /// The places where blocks were allocated. Each is a stack of calls, innermost first.
    pub sites: Vec<Vec<Call>>,
    /// The Core Foundation objects among the blocks, in order of address.
    pub foreign: Vec<Foreign>,
    /// The globals that have names, in order of address.
    pub variables: Vec<Variable>,
}

/// A global or static variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Its address.
    pub start: Addr,
    /// Its size in bytes.
    pub size: u32,
    /// Its name.
    pub name: String,
}

/// A run of memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    /// Its address.
    pub start: Addr,
    /// What it is for.
    pub role: Role,
    /// Its fragment or its task.
    pub owner: String,
    /// Its contents.
    pub bytes: Vec<u8>,
}

/// What a [`Segment`] is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The heap, up to the end of its last block.
    Heap,
    /// The data of the application or of a library.
    Globals,
    /// The data of the Swift runtime, which keeps no object alive.
    Runtime,
    /// The part of a stack that is in use.
    Stack,
}

/// A word that a register or the system holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Held {
    /// What holds it.
    pub holder: String,
    /// The word.
    pub value: Addr,
}

/// A live block of the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// Its address.
    pub start: Addr,
    /// The bytes that were asked for.
    pub size: u32,
    /// What it was allocated as.
    pub origin: Origin,
    /// Its place in [`Snapshot::sites`].
    pub site: Option<u32>,
    /// The number of instructions before its allocation, or 0 if that was not seen.
    pub born: u64,
}

/// What a [`Block`] was allocated as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Nobody was watching, so only its contents can tell.
    Unseen,
    /// A Swift object.
    Object,
    /// Untyped memory of the program's.
    Raw,
    /// A Core Foundation object.
    Foreign,
    /// Metadata, a cache, a side table, or the contents of a Core Foundation object.
    Internal,
    /// Memory that the system keeps for the program, such as a handle's.
    System,
}

/// A call in progress.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    /// The call instruction.
    pub address: Addr,
    /// Its function and offset, then any file and line, or nothing if they are not known.
    pub place: String,
}

/// A Core Foundation object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Foreign {
    /// Its block.
    pub address: Addr,
    /// Its type.
    pub name: String,
    /// The number of references to it.
    pub retain_count: u32,
    /// An array's elements.
    pub values: Vec<Addr>,
    /// Whether it retains them.
    pub owns_values: bool,
}

impl Snapshot {
    /// The segment that has `address`.
    pub fn segment(&self, address: Addr) -> Option<&Segment> {
        let after = self.segments.partition_point(|each| each.start <= address);
        let segment = self.segments[..after].last()?;
        ((address.0.checked_sub(segment.start.0)? as usize) < segment.bytes.len())
            .then_some(segment)
    }

    /// The `size` bytes at `start`, or as many of them as there are.
    pub fn bytes(&self, start: Addr, size: u32) -> &[u8] {
        self.segment(start).map_or(&[], |segment| {
            let rest = &segment.bytes[(start.0 - segment.start.0) as usize..];
            &rest[..rest.len().min(size as usize)]
        })
    }

    /// The variable that has `address`.
    pub fn variable(&self, address: Addr) -> Option<&Variable> {
        let after = self.variables.partition_point(|each| each.start <= address);
        (self.variables[..after].last()).filter(|it| address.0.wrapping_sub(it.start.0) < it.size)
    }

    pub(crate) fn foreign_at(&self, address: Addr) -> Option<&Foreign> {
        let found = (self.foreign).binary_search_by_key(&address, |each| each.address);
        self.foreign.get(found.ok()?)
    }
}

impl Memory for &Snapshot {
    fn byte(self, at: Addr) -> u8 {
        self.bytes(at, 1).first().copied().unwrap_or(0)
    }

    fn word(self, at: Addr) -> u32 {
        self.bytes(at, 4).try_into().map_or(0, u32::from_be_bytes)
    }
}
