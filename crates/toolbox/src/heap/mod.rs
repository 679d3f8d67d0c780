//! The application heap. All of its bookkeeping is on the host.
//!
//! A small block is a slot of a one-page slab, found in constant time. A larger
//! one is a run of pages, found in time logarithmic in the number of free runs.

mod quarantine;
mod runs;
mod slab;
#[cfg(test)]
mod tests;

use std::fmt;

use swift9_machine::{Address, PAGE_SIZE, Region};

use runs::FreeRuns;
use slab::{CLASSES, MAX_SMALL, Slab, class_of};

/// The family of calls that made a block, and that alone may free it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    /// `NewPtr` or `MPAllocateAligned`.
    MemoryManager,
    /// A master pointer, or the block that it points to.
    Handle,
    /// `malloc`.
    Malloc,
    /// Core Foundation, for an object or its contents.
    CoreFoundation,
}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::MemoryManager => "NewPtr or MPAllocateAligned",
            Self::Handle => "NewHandle",
            Self::Malloc => "malloc",
            Self::CoreFoundation => "Core Foundation",
        })
    }
}

/// Why an address is not a block that the caller may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum BadBlock {
    #[error("is not in the heap")]
    Outside,
    #[error("was already freed")]
    Freed,
    #[error("is not the start of a block")]
    NotAStart,
    #[error("was allocated by {0}")]
    Foreign(Owner),
}

impl BadBlock {
    pub fn misuse(self, address: Address) -> crate::Halt {
        crate::Halt::Misuse(format!("{address} {self}"))
    }
}

/// A request that the heap could not meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// The number of bytes asked for.
    pub size: u32,
    /// The instruction count at the time.
    pub instructions: u64,
}

enum Page {
    /// Never used, or inside a large block.
    Plain,
    /// It once began a block or held a slab, so freeing in it is freeing twice.
    Freed,
    Slab(Box<Slab>),
    Large {
        size: u32,
        owner: Owner,
    },
}

/// An allocator of 16-byte aligned blocks that never move.
pub struct Heap {
    region: Region,
    /// Grows with the highest page in use.
    pages: Vec<Page>,
    free: FreeRuns,
    /// For each size class, the pages of the slabs that have a free slot.
    open: [Vec<u32>; CLASSES.len()],
    used: u32,
    peak: u32,
    refusal: Option<Refusal>,
    quarantine: Option<Box<quarantine::Quarantine>>,
}

impl Heap {
    pub(crate) fn new(region: Region) -> Self {
        Self {
            region,
            pages: Vec::new(),
            free: FreeRuns::new(region.len / PAGE_SIZE),
            open: Default::default(),
            used: 0,
            peak: 0,
            refusal: None,
            quarantine: None,
        }
    }

    /// Where the heap is.
    pub fn region(&self) -> Region {
        self.region
    }

    /// The sum of the sizes of the live blocks, as they were asked for.
    pub fn used_bytes(&self) -> u32 {
        self.used
    }

    /// The most that [`Self::used_bytes`] has been.
    pub fn peak_bytes(&self) -> u32 {
        self.peak
    }

    /// The latest request that failed.
    pub fn last_refusal(&self) -> Option<Refusal> {
        self.refusal
    }

    /// The live blocks, in order of address.
    pub fn blocks(&self) -> impl Iterator<Item = (Region, Owner)> {
        let all = (0..).zip(&self.pages).flat_map(|(number, page)| {
            let (slab, large) = match *page {
                Page::Slab(ref slab) => (Some(slab), None),
                Page::Large { size, owner } => (None, Some((0, size, owner))),
                _ => (None, None),
            };
            let first = self.region.start + number * PAGE_SIZE;
            let blocks = slab.into_iter().flat_map(|slab| slab.blocks()).chain(large);
            blocks.map(move |(offset, len, owner)| {
                let start = first + offset;
                (Region { start, len }, owner)
            })
        });
        all.filter(|(block, _)| !self.is_quarantined(block.start))
    }

    /// The bytes that are in no block and no slab, and the longest run of them.
    pub(crate) fn free_bytes(&self) -> (u32, u32) {
        let (total, longest) = self.free.total_and_longest();
        (total * PAGE_SIZE, longest * PAGE_SIZE)
    }

    /// A new block, whose contents are whatever was there.
    #[inline]
    pub(crate) fn allocate(&mut self, size: u32, owner: Owner, now: u64) -> Option<Address> {
        let offset = if size <= MAX_SMALL {
            self.allocate_small(size, owner)
        } else {
            let page = self.take_pages(pages_for(size), Page::Large { size, owner });
            page.map(|page| page * PAGE_SIZE)
        };
        match offset {
            Some(_) => self.account(0, size),
            None if self.discharge(0) => return self.allocate(size, owner, now),
            None => {
                let instructions = now;
                self.refusal = Some(Refusal { size, instructions });
            }
        }
        Some(self.region.start + offset?)
    }

    /// The same for a block that the program did not ask for, so that it is no refusal if there is no room.
    pub(crate) fn allocate_if_room(&mut self, size: u32, owner: Owner) -> Option<Address> {
        let before = (self.refusal, self.peak);
        let block = self.allocate(size, owner, 0);
        (self.refusal, self.peak) = before;
        block
    }

    /// The size that the block at `address` was given.
    #[inline]
    pub(crate) fn size(&self, address: Address, caller: Owner) -> Result<u32, BadBlock> {
        if !self.region.contains(address) {
            return Err(BadBlock::Outside);
        }
        let (page, offset) = self.locate(address);
        let (size, owner) = match self.pages.get(page as usize) {
            Some(Page::Slab(slab)) => slab.block(offset)?,
            Some(&Page::Large { size, owner }) if offset == 0 => (size, owner),
            Some(Page::Freed) if self.free.contains(page) => return Err(BadBlock::Freed),
            _ => return Err(BadBlock::NotAStart),
        };
        if self.is_quarantined(address) {
            return Err(BadBlock::Freed);
        }
        if owner != caller {
            return Err(BadBlock::Foreign(owner));
        }
        Ok(size)
    }

    #[inline]
    pub(crate) fn free(&mut self, address: Address, caller: Owner) -> Result<(), BadBlock> {
        let size = self.size(address, caller)?;
        self.account(size, 0);
        match self.quarantine {
            None => self.release(address, size),
            Some(_) => self.detain(address, size),
        }
        Ok(())
    }

    #[inline]
    fn release(&mut self, address: Address, size: u32) {
        let (page, offset) = self.locate(address);
        let Page::Slab(slab) = &mut self.pages[page as usize] else {
            return self.release_pages(page, pages_for(size));
        };
        let open = &mut self.open[slab.class];
        if slab.is_full() {
            slab.open_index = open.len();
            open.push(page);
        }
        slab.free(offset);
        // A class keeps its last slab, so that one block coming and going costs no page.
        if slab.is_empty() && open.len() > 1 {
            self.release_slab(page);
        }
    }

    /// Changes a block's size without moving it, and tells whether there was room.
    pub(crate) fn resize(
        &mut self,
        address: Address,
        new_size: u32,
        caller: Owner,
    ) -> Result<bool, BadBlock> {
        let old_size = self.size(address, caller)?;
        let (page, offset) = self.locate(address);
        match &mut self.pages[page as usize] {
            Page::Slab(slab) if new_size <= slab.slot_size => slab.resize(offset, new_size),
            Page::Large { size, .. } => {
                let old = pages_for(old_size);
                let new = pages_for(new_size);
                if new > old && !self.free.take_at(page + old, new - old) {
                    return Ok(false);
                } else if new < old {
                    self.free.give(page + new, old - new);
                }
                *size = new_size;
            }
            _ => return Ok(false),
        }
        self.account(old_size, new_size);
        Ok(true)
    }

    fn account(&mut self, freed: u32, allocated: u32) {
        self.used = self.used - freed + allocated;
        self.peak = self.peak.max(self.used);
    }

    fn locate(&self, address: Address) -> (u32, u32) {
        let offset = address - self.region.start;
        (offset / PAGE_SIZE, offset % PAGE_SIZE)
    }

    fn slab(&mut self, page: u32) -> &mut Slab {
        match &mut self.pages[page as usize] {
            Page::Slab(slab) => slab,
            _ => unreachable!("only slabs are listed as open"),
        }
    }

    #[inline]
    fn allocate_small(&mut self, size: u32, owner: Owner) -> Option<u32> {
        let class = class_of(size);
        let page = match self.open[class].last() {
            Some(&page) => page,
            None => {
                let page = self.take_pages(1, Page::Slab(Box::new(Slab::new(class))))?;
                self.open[class].push(page);
                page
            }
        };
        let slab = self.slab(page);
        let offset = slab.allocate(size, owner);
        if slab.is_full() {
            self.open[class].pop();
        }
        Some(page * PAGE_SIZE + offset)
    }

    fn take_pages(&mut self, count: u32, first: Page) -> Option<u32> {
        let page = self.free.take(count).or_else(|| {
            self.release_empty_slabs();
            self.free.take(count)
        })?;
        if self.pages.len() <= page as usize {
            self.pages.resize_with(page as usize + 1, || Page::Plain);
        }
        self.pages[page as usize] = first;
        Some(page)
    }

    fn release_pages(&mut self, page: u32, count: u32) {
        self.pages[page as usize] = Page::Freed;
        self.free.give(page, count);
    }

    fn release_slab(&mut self, page: u32) {
        let slab = self.slab(page);
        let (class, index) = (slab.class, slab.open_index);
        self.open[class].swap_remove(index);
        if let Some(&moved) = self.open[class].get(index) {
            self.slab(moved).open_index = index;
        }
        self.release_pages(page, 1);
    }

    /// A slab is kept empty only when it is its class's sole open one, so it is the first.
    fn release_empty_slabs(&mut self) {
        for class in 0..CLASSES.len() {
            if let Some(&page) = self.open[class].first()
                && self.slab(page).is_empty()
            {
                self.release_slab(page);
            }
        }
    }
}

/// A large block that has shrunk to nothing still holds its first page.
fn pages_for(size: u32) -> u32 {
    size.div_ceil(PAGE_SIZE).max(1)
}
