//! Blocks of instructions, each decoded once.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::outcome::Outcome;
use super::transitions::SegmentId;
use crate::decode::{Op, Operand, decode};
use crate::operands::Slice;
use crate::predictor::Site;
use crate::{BlockState, Detail, Pc};

/// More than a block can have.
const SEGMENTS_PER_BLOCK: u32 = 128;
const RECENT: usize = 1 << 13;
/// Code that rewrites itself makes blocks without end, so all are dropped at this many instructions.
const MAX_INSTRUCTIONS: usize = 1 << 21;

/// A position in [`Blocks`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BlockId(pub u32);

/// What following a block takes, small enough to be kept at hand.
#[derive(Clone, Copy, Debug, Default)]
pub struct Header {
    pub start: Pc,
    pub id: BlockId,
    /// The number of instructions; 0 for no block.
    pub len: u32,
    /// That of its last instruction.
    pub site: Site,
    pub is_call: bool,
    pub is_return: bool,
}

impl Header {
    #[inline(always)]
    pub fn first_segment(&self) -> SegmentId {
        SegmentId(self.id.0 * SEGMENTS_PER_BLOCK)
    }
}

impl SegmentId {
    /// Its block, and the positions there that it covers.
    pub fn place(self, detail: Detail) -> (BlockId, Range<u32>) {
        let most = Outcome::segment_len(detail);
        let first = self.0 % SEGMENTS_PER_BLOCK * most;
        (BlockId(self.0 / SEGMENTS_PER_BLOCK), first..first + most)
    }
}

/// An instruction whose time depends on an operand.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub index: u16,
    pub operand: Operand,
}

/// A run of instructions of which only the last can be a branch.
#[derive(Clone)]
pub struct Block {
    pub header: Header,
    pub words: Box<[u32]>,
    /// Empty unless timing is exact.
    pub probes: Box<[Probe]>,
    /// Made when it is first needed.
    slice: Option<Box<Slice>>,
}

impl Block {
    pub fn ops(&self) -> Vec<Op> {
        self.words.iter().map(|&word| decode(word)).collect()
    }

    #[inline]
    pub fn slice(&mut self) -> &mut Slice {
        if self.slice.is_none() {
            self.slice = Some(Box::new(Slice::new(&self.ops(), false)));
        }
        self.slice.as_mut().expect("it has been made")
    }
}

#[derive(Clone)]
pub struct Blocks {
    detail: Detail,
    all: Vec<Block>,
    instructions: usize,
    by_place: FxHashMap<(Pc, u32), BlockId>,
    /// Blocks that cannot change, by the low bits of their address.
    recent: Box<[Header; RECENT]>,
}

impl Blocks {
    pub fn new(detail: Detail) -> Self {
        Self {
            detail,
            all: Vec::new(),
            instructions: 0,
            by_place: FxHashMap::default(),
            recent: vec![Header::default(); RECENT]
                .try_into()
                .expect("the lengths agree"),
        }
    }

    #[inline(always)]
    pub fn get(&mut self, id: BlockId) -> &mut Block {
        &mut self.all[id.0 as usize]
    }

    #[inline(always)]
    pub fn probes(&self, id: BlockId) -> &[Probe] {
        &self.all[id.0 as usize].probes
    }

    pub fn is_full(&self) -> bool {
        self.instructions > MAX_INSTRUCTIONS
    }

    #[inline(always)]
    pub fn recent(&self, start: Pc, len: u32) -> Option<&Header> {
        let header = &self.recent[start.0 as usize / 4 % RECENT];
        (header.start == start && header.len == len).then_some(header)
    }

    /// The block of `len` instructions that the guest has at `start`.
    pub fn find(&mut self, start: Pc, len: u32, guest: &impl BlockState) -> Header {
        let words = (0..len).map(|index| guest.load(start.after(index).0, 4));
        let writable = guest.is_writable(start);
        let known = self
            .by_place
            .get(&(start, len))
            .map(|id| &self.all[id.0 as usize]);
        let header = match known {
            Some(block) if !writable || words.clone().eq(block.words.iter().copied()) => {
                block.header
            }
            _ => self.add(start, words.collect()),
        };
        if !writable {
            self.recent[start.0 as usize / 4 % RECENT] = header;
        }
        header
    }

    /// The block of `words` at `start`.
    pub fn of(&mut self, start: Pc, words: &[u32]) -> Header {
        let known = self.by_place.get(&(start, words.len() as u32));
        let known = known
            .map(|id| &self.all[id.0 as usize])
            .filter(|it| *it.words == *words);
        known
            .map(|it| it.header)
            .unwrap_or_else(|| self.add(start, words.into()))
    }

    /// The first `len` instructions of a block.
    pub fn prefix(&mut self, block: Header, len: u32) -> Header {
        let words = self.get(block.id).words[..len as usize].into();
        self.add(block.start, words)
    }

    fn add(&mut self, start: Pc, words: Box<[u32]>) -> Header {
        let last = decode(*words.last().expect("a block is not empty"));
        let header = Header {
            start,
            id: BlockId(self.all.len() as u32),
            len: words.len() as u32,
            site: Site::new(start.after(words.len() as u32 - 1), &last),
            is_call: last.is_call(),
            is_return: last.is_return(),
        };
        let mut block = Block {
            header,
            words,
            probes: Box::default(),
            slice: None,
        };
        if self.detail == Detail::Exact {
            let ops = block.ops();
            let probes = (0..).zip(&ops).map(|(index, op)| Probe {
                index,
                operand: op.operand,
            });
            block.probes = probes
                .filter(|probe| !matches!(probe.operand, Operand::None | Operand::Barrier))
                .collect();
        }
        self.instructions += block.words.len();
        self.by_place.insert((start, header.len), header.id);
        self.all.push(block);
        header
    }
}
