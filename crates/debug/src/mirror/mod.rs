//! Shows Swift's values to debuggers that do not know Swift.
//!
//! A string or an enum has no layout that DWARF can describe to them. So a variable's location
//! leads above the guest's memory, to the *mirror*, where the server makes up a plain copy of the
//! value as it is read. The copy's layout is a *view*. Writes and watchpoints there are passed on
//! to the real bytes.
//!
//! | From | Holds |
//! |---|---|
//! | `0x80000000` | The directory: for each stack pointer, the address of that frame's record |
//! | `0xC0000000` | The address of the copy of each global |
//! | `0xC1000000` | Nothing: these addresses stand for the frames of async functions |
//! | `0xE0000000` | The records and the copies |
//!
//! A record has the words of a [`Link`], then the address of the copy of each variable.

mod blocks;
mod fill;
mod maker;
mod views;

use gimli::constants::*;
use rustc_hash::FxHashMap;
use swift9_dwarf::Variable;
use swift9_machine::{Address, Region};

use crate::data::Datum;
use crate::debuggee::{Activation, Debuggee, FRAME_STRIDE, Site};
use blocks::{Block, Blocks, Source};
pub use maker::Maker;
pub use views::{Dialect, ViewId, Views};

const DIRECTORY: Address = Address(0x8000_0000);
/// No two frames are nearer than this.
const FRAME_ALIGNMENT: u32 = 16;
pub const GLOBALS: Region = Region {
    start: Address(0xC000_0000),
    len: 0x0100_0000,
};
const WORD: u32 = 4;

/// The first words of a frame's record, with which a debugger gets from it to its caller.
#[derive(Clone, Copy)]
pub enum Link {
    Base,
    ReturnAddress,
    CallersStackPointer,
}
const LINKS: u32 = 3;

/// A variable that is shown through the mirror.
pub struct Mirrored {
    pub unit: usize,
    pub variable: Variable,
    /// How many inlined calls it is inside.
    pub calls: usize,
    pub dialect: Dialect,
    pub view: ViewId,
}

#[derive(Default)]
pub struct Mirror {
    views: [Views; 2],
    globals: Vec<Mirrored>,
    /// By the first instruction of their function.
    locals: FxHashMap<u32, Vec<Mirrored>>,
    blocks: Blocks,
    /// The words of the directory and of the globals' table that have been made up since the
    /// program last moved.
    directory: Option<FxHashMap<Address, Address>>,
    global_copies: FxHashMap<usize, Address>,
}

/// The steps that take a stack pointer to the address of a word of its frame's record.
fn record_word(index: u32) -> Vec<u8> {
    let mut steps = vec![
        DW_OP_lit4.0,
        DW_OP_shr.0,
        DW_OP_lit2.0,
        DW_OP_shl.0,
        DW_OP_const4u.0,
    ];
    steps.extend(DIRECTORY.0.to_be_bytes());
    steps.extend([DW_OP_or.0, DW_OP_deref.0, DW_OP_plus_uconst.0]);
    steps.extend(gimli::leb128::write::Leb128::unsigned((index * WORD).into()).bytes());
    steps
}

fn directory_word(stack_pointer: Address) -> Address {
    DIRECTORY + stack_pointer.0 / FRAME_ALIGNMENT * WORD
}

impl Link {
    /// The steps that take a frame's base, or its caller's stack pointer, to this word's address.
    pub fn steps(self) -> Vec<u8> {
        record_word(self as u32)
    }
}

impl Mirror {
    pub fn holds(address: Address) -> bool {
        address >= DIRECTORY
    }

    pub fn set_views(&mut self, dialect: Dialect, views: Views) {
        self.views[dialect as usize] = views;
    }

    /// Adds a global, or a local of the function at `entry`, and gives its new location.
    pub fn add(&mut self, entry: Option<u32>, variable: Mirrored) -> Vec<u8> {
        let list = entry.map_or(&mut self.globals, |it| self.locals.entry(it).or_default());
        let index = list.len() as u32;
        list.push(variable);
        let word = match entry {
            Some(_) => [vec![DW_OP_call_frame_cfa.0], record_word(LINKS + index)].concat(),
            None => [
                &[DW_OP_addr.0][..],
                &(GLOBALS.start + index * WORD).0.to_be_bytes(),
            ]
            .concat(),
        };
        [word, vec![DW_OP_deref.0]].concat()
    }

    /// The program has moved or been changed. Old copies stay, for the debugger's old values.
    pub fn renew(&mut self) {
        self.directory = None;
        self.global_copies.clear();
    }

    /// As many of the `len` bytes at `start` as there are.
    pub fn read(&mut self, debuggee: &Debuggee, start: Address, len: u32) -> Vec<u8> {
        if let Some(bytes) = self.blocks.read(debuggee, &self.views, start, len) {
            return bytes;
        }
        let skipped = start.0 % WORD;
        let words = (0..(skipped + len).div_ceil(WORD)).map(|it| start - skipped + it * WORD);
        let words = Vec::from_iter(words.map(|at| self.word(debuggee, at)));
        // A debugger may read ahead, and a wild pointer is still to be an error.
        if words.iter().all(Option::is_none) {
            return Vec::new();
        }
        let bytes = words
            .into_iter()
            .flat_map(|it| it.unwrap_or_default().0.to_be_bytes());
        bytes.skip(skipped as usize).take(len as usize).collect()
    }

    fn word(&mut self, debuggee: &Debuggee, at: Address) -> Option<Address> {
        if at < GLOBALS.start {
            let directory =
                (self.directory).get_or_insert_with(|| directory(debuggee, &mut self.blocks));
            return directory.get(&at).copied();
        }
        if GLOBALS.contains(at) {
            let index = ((at - GLOBALS.start) / WORD) as usize;
            let global = self.globals.get(index)?;
            let copy = || copy(debuggee, &mut self.blocks, &self.views, global, None);
            return Some(*self.global_copies.entry(index).or_insert_with(copy));
        }
        let (start, Block::Record { frame, words }) = self.blocks.at(at)? else {
            return None;
        };
        let index = (at - start) / WORD;
        if let Some(&known) = words.get(&index) {
            return Some(known);
        }
        let frame = frame.clone();
        let function = debuggee.index.function_at(frame.pc)?;
        let local = self
            .locals
            .get(&function.entry())?
            .get((index - LINKS) as usize)?;
        let level = debuggee
            .index
            .levels(frame.pc)
            .len()
            .saturating_sub(local.calls + 1);
        let made = copy(
            debuggee,
            &mut self.blocks,
            &self.views,
            local,
            Some(&Site { frame, level }),
        );
        if let Some((_, Block::Record { words, .. })) = self.blocks.at(at) {
            words.insert(index, made);
        }
        Some(made)
    }

    /// The real bytes that those of `region` are a copy of.
    pub fn originals(&mut self, debuggee: &Debuggee, region: Region) -> Vec<Region> {
        let parts = self.blocks.parts(debuggee, &self.views, region);
        let leaves = parts.into_iter().filter(|it| it.is_leaf);
        leaves.filter_map(|it| it.datum.region()).collect()
    }

    /// Where the number really is that `region` is a copy of.
    pub fn original_number(&mut self, debuggee: &Debuggee, region: Region) -> Option<Address> {
        let parts = self.blocks.parts(debuggee, &self.views, region);
        let number = parts
            .iter()
            .find(|it| it.is_number && it.region == region)?;
        Some(number.datum.region()?.start)
    }

    /// The text of the value whose copy is at `address`, in a view of this name. A pointer has none.
    pub fn text(&mut self, debuggee: &Debuggee, address: Address, view: &str) -> Option<String> {
        let region = Region {
            start: address,
            len: 1,
        };
        let parts = self.blocks.parts(debuggee, &self.views, region);
        let part = parts.into_iter().find(|it| {
            it.region.start == address
                && (&*it.view == view || view.is_empty() && it.view.ends_with('*'))
        })?;
        Some(part.text.unwrap_or_else(|| debuggee.text(&part.datum)))
    }
}

fn copy(
    debuggee: &Debuggee,
    blocks: &mut Blocks,
    views: &[Views; 2],
    it: &Mirrored,
    site: Option<&Site>,
) -> Address {
    let datum = debuggee.variable(&debuggee.index.sources.units[it.unit], &it.variable, site);
    let views = &views[it.dialect as usize];
    match datum {
        Datum::Missing(_) if !views[it.view].can_complain() => Address::NULL,
        _ => blocks.add_copies(views, it.view, Source::One(datum)),
    }
}

/// Makes a record for each frame of each task.
fn directory(debuggee: &Debuggee, blocks: &mut Blocks) -> FxHashMap<Address, Address> {
    let mut directory = FxHashMap::default();
    let tasks = debuggee.tasks().unwrap_or_default().into_iter();
    for stack in tasks.filter_map(|(task, _)| debuggee.stack(task).ok()) {
        // A frame that is on no stack is found by an address between its callee's base and its own.
        let stack_pointer = |it: &Activation| match &it.frame.on_stack {
            Some((_, callers)) => *callers,
            None => it.base - FRAME_STRIDE / 2,
        };
        for (depth, own) in stack.iter().enumerate() {
            let caller = stack.get(depth + 1);
            let links = [
                own.base,
                caller.map_or(debuggee.loaded.return_addresses()[0], |it| it.frame.pc + 4),
                own.frame
                    .context
                    .map_or(own.base, |_| own.base + FRAME_STRIDE / 2),
            ];
            let record = blocks.add_record(own.frame.clone(), (0..).zip(links).collect());
            directory.extend([stack_pointer(own), own.base].map(|it| (directory_word(it), record)));
        }
    }
    directory
}
