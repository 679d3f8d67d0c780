//! The graph of the objects in a snapshot.

mod blocks;
mod build;
mod elements;
mod header;
mod reach;
mod scalars;
mod scan;
mod tasks;

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde::Serialize;
use swift9_abi::Addr;

use crate::Snapshot;
use crate::snapshot::{Block, Call};
use crate::types::{Layouts, Sort};
use blocks::BlockIndex;
pub use elements::{Element, elements};
pub use header::Header;
pub(crate) use header::TAG_BITS;
pub(crate) use reach::Holder;
pub use scalars::{scalar_text, signed, string_bytes};

/// The most problems that are listed.
const MAX_PROBLEMS: usize = 50;

/// How a reference holds its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Strength {
    /// It keeps the object alive.
    Strong,
    /// `weak`.
    Weak,
    /// `unowned`.
    Unowned,
    /// An unsafe pointer, `Unmanaged` or `unowned(unsafe)`.
    Unsafe,
    /// A word that looks like a pointer, in memory whose layout is not known.
    Conservative,
}

/// How far an object is on its way to being freed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    /// It has strong references, or it is memory that has no counts.
    Live,
    /// It is never freed.
    Immortal,
    /// Its `deinit` is running.
    Deinitializing,
    /// Its fields are gone, and weak or unowned references keep its memory.
    Dead,
}

impl fmt::Display for Strength {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// A sign that the heap is corrupt, or was stopped in the middle of a change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The block where it was found.
    pub address: Addr,
    /// What is wrong.
    pub text: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.address, self.text)
    }
}

/// A block's place in [`Snapshot::blocks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Object(Sort),
    Foreign,
    /// Untyped memory of the program's.
    Raw,
    /// Memory that is not known to be the program's to free.
    Unclaimed,
    /// The runtime's own, which keeps nothing alive.
    Internal,
}

pub(crate) struct Node {
    pub name: Rc<str>,
    pub kind: Kind,
    pub state: State,
    /// Its count of strong references, and how many of them are fields in the heap.
    pub strong: u32,
    pub explained: u32,
    /// Whether any of it was scanned without knowing its layout.
    pub conservative: bool,
    pub holder: Holder,
    /// Its part of [`Heap::edges`].
    edges: std::ops::Range<u32>,
}

pub(crate) struct Edge {
    pub to: NodeId,
    pub strength: Strength,
    /// The way from the object to the reference, such as `.children` or `[3].owner`.
    pub path: Rc<str>,
}

impl Edge {
    /// The path as a field's name.
    pub fn field(&self) -> &str {
        match self.path.strip_prefix('.').unwrap_or(&self.path) {
            "" => "value",
            field => field,
        }
    }
}

/// The objects of a [`Snapshot`], the references between them, and which are reachable.
pub struct Heap<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) layouts: RefCell<Layouts<'a>>,
    index: BlockIndex<'a>,
    /// How many words the blocks have.
    words: u64,
    /// One for each block.
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// The side table of each object. A `compact` header does not point to it.
    compact_tables: FxHashMap<Addr, Addr>,
    problems: Vec<Problem>,
    problem_count: usize,
}

impl<'a> Heap<'a> {
    /// Reads every block, in time linear in their size.
    pub fn new(snapshot: &'a Snapshot) -> Self {
        let mut heap = Self::unread(snapshot);
        heap.build();
        heap.mark();
        heap
    }

    /// One that can read headers and find blocks, and has no nodes yet.
    pub(crate) fn unread(snapshot: &'a Snapshot) -> Self {
        let mut heap = Self {
            snapshot,
            layouts: RefCell::new(Layouts::new(snapshot)),
            index: BlockIndex::new(&snapshot.blocks),
            words: (snapshot.blocks.iter().map(|it| u64::from(it.size / 4))).sum(),
            nodes: Vec::with_capacity(snapshot.blocks.len()),
            edges: Vec::new(),
            compact_tables: FxHashMap::default(),
            problems: Vec::new(),
            problem_count: 0,
        };
        heap.find_compact_tables();
        heap
    }

    /// The first few signs of corruption, and how many there are in all.
    pub fn problems(&self) -> (&[Problem], usize) {
        (&self.problems, self.problem_count)
    }

    fn complain(&mut self, id: NodeId, text: impl fmt::Display) {
        self.problem_count += 1;
        if self.problems.len() < MAX_PROBLEMS {
            let (address, text) = (
                self.block(id).start,
                format!("{} {text}", self.node(id).name),
            );
            self.problems.push(Problem { address, text });
        }
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.snapshot.blocks.len() as u32).map(NodeId)
    }

    pub(crate) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    pub(crate) fn block(&self, id: NodeId) -> &'a Block {
        &self.snapshot.blocks[id.index()]
    }

    pub(crate) fn edges(&self, id: NodeId) -> &[Edge] {
        let range = &self.node(id).edges;
        &self.edges[range.start as usize..range.end as usize]
    }

    /// The block that has `address`.
    pub(crate) fn containing(&self, address: Addr) -> Option<NodeId> {
        self.index.containing(address)
    }

    /// The calls that allocated a block, innermost first, if they were seen.
    pub(crate) fn site(&self, id: NodeId) -> &'a [Call] {
        let site = self.block(id).site;
        (site.and_then(|site| self.snapshot.sites.get(site as usize))).map_or(&[], Vec::as_slice)
    }
}
