//! The runs of addresses that the mirror has handed out. Each is filled in when it is first read.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use swift9_heap::values::Elements;
use swift9_machine::{Address, Region};

use super::fill::{Filled, Part, fill};
use super::{Dialect, ViewId, Views};
use crate::data::Datum;
use crate::debuggee::Debuggee;
use crate::replay::Frame;

const ARENA: Region = Region {
    start: Address(0xE000_0000),
    len: 0x1F00_0000,
};
/// LLDB reads so much at a time, and must not have a neighbour filled in by that.
const ALIGNMENT: u32 = 512;
/// The room for the variables of one function.
const RECORD_SIZE: u32 = 16 << 10;
/// The most bytes of one block. A longer collection or string is cut short.
pub const MAX_SIZE: u32 = 16 << 20;
/// Older blocks are forgotten.
const MAX_BLOCKS: usize = 1 << 16;

#[derive(Clone)]
pub enum Source {
    One(Datum),
    Many(Elements, u32),
}

pub enum Block {
    Text(Vec<u8>),
    Record {
        frame: Frame,
        words: FxHashMap<u32, Address>,
    },
    /// Values in one view, end to end.
    Copies {
        dialect: Dialect,
        view: ViewId,
        source: Source,
        filled: FxHashMap<u32, Rc<Filled>>,
    },
}

#[derive(Default)]
pub struct Blocks {
    /// Each with its size.
    all: BTreeMap<Address, (u32, Block)>,
    used: u32,
}

impl Blocks {
    fn add(&mut self, size: u32, block: Block) -> Address {
        // A string's end is a zero.
        let size = (size.min(MAX_SIZE) + 1).next_multiple_of(ALIGNMENT);
        if self.used + size > ARENA.len {
            self.used = 0;
        }
        let start = ARENA.start + self.used;
        self.used += size;
        let first = self.at(start).map_or(start, |(first, _)| first);
        let overwritten = Vec::from_iter(self.all.range(first..start + size).map(|it| *it.0));
        overwritten.iter().for_each(|it| _ = self.all.remove(it));
        if self.all.len() >= MAX_BLOCKS {
            let oldest = self
                .all
                .range(start..)
                .chain(&self.all)
                .next()
                .map(|it| *it.0);
            self.all.remove(&oldest.unwrap_or_default());
        }
        self.all.insert(start, (size, block));
        start
    }

    pub fn add_text(&mut self, text: &str) -> Address {
        self.add(text.len() as u32, Block::Text(text.into()))
    }

    pub fn add_record(&mut self, frame: Frame, words: FxHashMap<u32, Address>) -> Address {
        self.add(RECORD_SIZE, Block::Record { frame, words })
    }

    pub fn add_copies(&mut self, views: &Views, view: ViewId, source: Source) -> Address {
        let size = source.count().saturating_mul(views[view].size);
        let copies = Block::Copies {
            dialect: views.dialect,
            view,
            source,
            filled: FxHashMap::default(),
        };
        self.add(size, copies)
    }

    /// The block that has `address`, and where it starts.
    pub fn at(&mut self, address: Address) -> Option<(Address, &mut Block)> {
        let (&start, (size, block)) = self.all.range_mut(..=address).next_back()?;
        (address - start < *size).then_some((start, block))
    }

    /// The bytes from `start` to at most the end of its block, unless that is a record.
    pub fn read(
        &mut self,
        debuggee: &Debuggee,
        views: &[Views; 2],
        start: Address,
        len: u32,
    ) -> Option<Vec<u8>> {
        let (first, _) = self.at(start)?;
        let (size, block) = &self.all[&first];
        let mut bytes = vec![0; len.min(size - (start - first)) as usize];
        let region = Region {
            start,
            len: bytes.len() as u32,
        };
        let mut put = |at: Address, own: &[u8]| {
            let own = own.iter().skip(start.0.saturating_sub(at.0) as usize);
            let room = bytes.iter_mut().skip(at.0.saturating_sub(start.0) as usize);
            room.zip(own).for_each(|(to, from)| *to = *from);
        };
        match block {
            Block::Record { .. } => return None,
            Block::Text(text) => put(first, text),
            Block::Copies { .. } => {
                (self.copies(debuggee, views, region).iter())
                    .for_each(|it| put(it.start, &it.bytes));
            }
        }
        Some(bytes)
    }

    /// The values, whole or part of another, whose copies overlap `region`. Outer ones are first.
    pub fn parts(&mut self, debuggee: &Debuggee, views: &[Views; 2], region: Region) -> Vec<Part> {
        let copies = self.copies(debuggee, views, region);
        let overlaps = |it: &&Part| {
            it.region.contains(region.start)
                || region.contains(it.region.start)
                || it.region.start == region.start
        };
        (copies
            .iter()
            .flat_map(|it| &it.parts)
            .filter(overlaps)
            .cloned())
        .collect()
    }

    fn copies(
        &mut self,
        debuggee: &Debuggee,
        views: &[Views; 2],
        region: Region,
    ) -> Vec<Rc<Filled>> {
        let Some((
            first,
            &mut Block::Copies {
                dialect,
                view,
                ref source,
                ..
            },
        )) = self.at(region.start)
        else {
            return Vec::new();
        };
        let (views, source) = (&views[dialect as usize], source.clone());
        let (size, offset) = (views[view].size.max(1), region.start - first);
        let indexes = offset / size
            ..offset
                .saturating_add(region.len)
                .div_ceil(size)
                .min(source.count());
        let mut copy = |index: u32| {
            let Block::Copies { filled, .. } = self.at(first)?.1 else {
                return None;
            };
            if let Some(known) = filled.get(&index) {
                return Some(known.clone());
            }
            let made = Rc::new(fill(
                debuggee,
                views,
                self,
                view,
                &source,
                (index, first + index * size),
            )?);
            if let Block::Copies { filled, .. } = self.at(first)?.1 {
                filled.insert(index, made.clone());
            }
            Some(made)
        };
        indexes.filter_map(&mut copy).collect()
    }
}

impl Source {
    fn count(&self) -> u32 {
        match self {
            Self::One(_) => 1,
            Self::Many(_, count) => *count,
        }
    }
}
