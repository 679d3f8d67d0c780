//! Guest memory: one host mapping, and a protection for each page.

use std::collections::HashMap;
use std::ops::Range;

use libc::{PROT_NONE, PROT_READ, PROT_WRITE};
use swift9_isa::CACHE_LINE;

use crate::mapping::Mapping;
use crate::{Access, Address, BadAccess, Ptr, Region, Scalar};

/// The unit of protection.
pub const PAGE_SIZE: u32 = 4096;

/// Only the lower half is used, so that no pointer is negative. The host
/// commits a page when it is first touched, so the size itself costs nothing.
pub(crate) const ADDRESS_SPACE: u32 = 1 << 31;

/// The machine keeps the addresses from here up for its own code.
pub(crate) const RESERVED: Address = Address(ADDRESS_SPACE - (1 << 20));

/// Far enough up that a null pointer is never taken for an overrun of the first region.
const FIRST_UNUSED: Address = Address(1 << 20);

/// Left inaccessible between regions, so that an overrun faults.
pub const GUARD_SIZE: u32 = 64 << 10;

/// What the guest may do with a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Protection {
    /// Nothing.
    None = 0,
    /// Read.
    Constant = READ,
    /// Read and write.
    Data = READ | WRITE,
    /// Read and execute.
    Code = READ | EXECUTE,
    /// Everything. Code in such a page may change as it runs, and is slower.
    ExecutableData = READ | WRITE | EXECUTE,
}

// These are also Unicorn's permission bits.
const READ: u8 = 1;
const WRITE: u8 = 2;
const EXECUTE: u8 = 4;

/// There is no room for another region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0} more bytes do not fit in the guest's 2 GB of address space")]
pub struct AddressSpaceFull(pub u32);

/// The guest's address space. Each access by the host obeys the same
/// protection as one by the guest.
pub struct Memory {
    ram: Mapping,
    /// Whether the host's own protection of `ram` refuses what the guest may not do.
    guarded: bool,
    /// The regions that have been mapped or filled since the engine last looked.
    changed: Vec<Region>,
    /// The [`Protection`] of each page of all 4 GB.
    pages: Vec<u8>,
    /// Regions are handed out upwards from here.
    unused: Address,
    /// How many bytes the host has stored for the guest.
    pub(crate) written: u64,
    /// If flushes are required, the words that each writable page had as they were last flushed.
    flushed: Option<HashMap<usize, Box<[u8]>>>,
}

impl Memory {
    /// Only `wide` memory can be [guarded](Self::guard).
    pub(crate) fn new(wide: bool) -> std::io::Result<Self> {
        Ok(Self {
            ram: match wide {
                true => Mapping::wide()?,
                false => Mapping::anonymous(ADDRESS_SPACE as usize)?,
            },
            guarded: false,
            changed: Vec::new(),
            pages: vec![0; 1 << 20],
            unused: FIRST_UNUSED,
            written: 0,
            flushed: None,
        })
    }

    pub(crate) fn host_pointer(&mut self) -> *mut u8 {
        self.ram.start()
    }

    /// Has the host fault at every access that the guest may not make, and tells whether it does.
    pub(crate) fn guard(&mut self) -> bool {
        self.guarded = self.ram.is_wide();
        self.changed.clear();
        self.with_guard(|memory| {
            memory.ram.protect_all(PROT_NONE)?;
            memory.enforce(0..page(memory.unused))?;
            memory.enforce(page(RESERVED)..page(Address(ADDRESS_SPACE)))
        });
        self.guarded
    }

    pub(crate) fn is_guarded(&self) -> bool {
        self.guarded
    }

    /// A host limits how many protections a process has. Past that, the guard is given up.
    fn with_guard(&mut self, change: impl FnOnce(&mut Self) -> std::io::Result<()>) {
        if self.guarded && change(self).is_err() {
            self.guarded = false;
            let opened = self.ram.protect_all(PROT_READ | PROT_WRITE);
            opened.expect("one protection for all needs no more room");
        }
    }

    /// Gives the host's pages the guest's protection.
    fn enforce(&mut self, pages: Range<usize>) -> std::io::Result<()> {
        let mut start = pages.start * PAGE_SIZE as usize;
        for run in self.pages[pages].chunk_by(|a, b| a & !EXECUTE == b & !EXECUTE) {
            let end = start + run.len() * PAGE_SIZE as usize;
            let protection = match run[0] & !EXECUTE {
                0 => PROT_NONE,
                READ => PROT_READ,
                _ => PROT_READ | PROT_WRITE,
            };
            self.ram
                .protect(std::mem::replace(&mut start, end)..end, protection)?;
        }
        Ok(())
    }

    /// Lets the host write `region` until the engine [takes the changes](Self::take_changes).
    fn open(&mut self, region: Region) {
        let start = Address(region.start.0 / PAGE_SIZE * PAGE_SIZE);
        let len = (region.end() - start).next_multiple_of(PAGE_SIZE);
        let pages = Region { start, len };
        if self.changed.last() != Some(&pages) {
            self.changed.push(pages);
            self.with_guard(|memory| memory.ram.protect(range(pages), PROT_READ | PROT_WRITE));
        }
    }

    #[inline]
    pub(crate) fn has_changes(&self) -> bool {
        !self.changed.is_empty()
    }

    /// The pages that have been mapped, or filled by a loader. The guest may run again after this.
    pub(crate) fn take_changes(&mut self) -> Vec<Region> {
        let changed = std::mem::take(&mut self.changed);
        for pages in &changed {
            self.with_guard(|memory| memory.enforce(page(pages.start)..page(pages.end())));
        }
        changed
    }

    /// Makes a zero-filled region of `len` bytes, rounded up to whole pages,
    /// with inaccessible addresses on both sides. It lasts as long as the machine.
    pub fn map(&mut self, len: u32, protection: Protection) -> Result<Region, AddressSpaceFull> {
        let start = self.unused + GUARD_SIZE;
        let len = len
            .checked_next_multiple_of(PAGE_SIZE)
            .filter(|&len| len <= (RESERVED - GUARD_SIZE).0.saturating_sub(start.0))
            .ok_or(AddressSpaceFull(len))?;
        let region = Region { start, len };
        self.map_at(region, protection);
        Ok(region)
    }

    /// Maps whole pages at their own address, where nothing may be mapped yet.
    pub fn map_at(&mut self, region: Region, protection: Protection) {
        assert!(region.end() < RESERVED);
        self.unused = self.unused.max(region.end());
        self.protect(region, protection);
    }

    pub(crate) fn protect(&mut self, region: Region, protection: Protection) {
        self.pages[page(region.start)..page(region.end())].fill(protection as u8);
        self.open(region);
    }

    /// Makes the data in `region` fit to run, as flushing the processor's caches does.
    pub fn flush_code(&mut self, region: Region) {
        let end = region.start.0.saturating_add(region.len).min(ADDRESS_SPACE);
        let mut at = Address(region.start.0 / CACHE_LINE * CACHE_LINE);
        while region.len > 0 && at.0 < end {
            let next = next_page(at).min(Address(end.next_multiple_of(CACHE_LINE)));
            if self.allows(at, Access::Write) {
                self.pages[page(at)] |= EXECUTE;
                if let Some(flushed) = &mut self.flushed {
                    let empty = || vec![0; PAGE_SIZE as usize].into();
                    let copy = flushed.entry(page(at)).or_insert_with(empty);
                    let lines = self.ram.get(at.0 as usize..next.0 as usize);
                    copy[(at.0 % PAGE_SIZE) as usize..][..lines.len()].copy_from_slice(lines);
                }
            }
            at = next;
        }
    }

    /// From now on, an instruction in writable memory cannot be fetched while it
    /// [is unflushed](Self::is_unflushed). Do this before any guest code runs.
    pub fn require_flushes(&mut self) {
        self.flushed.get_or_insert_default();
    }

    /// Whether flushes are required, and the instruction at `pc` has been written since the last
    /// `icbi` or [`Self::flush_code`] of its cache line.
    #[inline]
    pub fn is_unflushed(&self, pc: Address) -> bool {
        let Some(flushed) = self.flushed.as_ref() else {
            return false;
        };
        let at = pc.0 as usize & !3;
        let is_current =
            |copy: &[u8]| copy[at % PAGE_SIZE as usize..][..4] == *self.ram.get(at..at + 4);
        self.allows(pc, Access::Write) && !flushed.get(&page(pc)).is_some_and(|it| is_current(it))
    }

    /// Whether the guest may make this access at `address`.
    #[inline]
    pub fn allows(&self, address: Address, access: Access) -> bool {
        let bit = match access {
            Access::Read => READ,
            Access::Write => WRITE,
            Access::Execute => EXECUTE,
        };
        self.permission_bits(address) & bit != 0
    }

    #[inline]
    pub(crate) fn permission_bits(&self, address: Address) -> u8 {
        self.pages[page(address)]
    }

    /// The host range of `len` bytes at `start`, if they all allow `access`.
    #[inline]
    fn check(&self, start: Address, len: u32, access: Access) -> Result<Range<usize>, BadAccess> {
        if len == 0 {
            return Ok(0..0);
        }
        // The upper half allows nothing, so this stops before it can wrap.
        let mut address = start;
        while address - start < len {
            if !self.allows(address, access) {
                return Err(BadAccess { access, address });
            }
            address = next_page(address);
        }
        Ok(range(Region { start, len }))
    }

    /// The `len` bytes at `start`.
    #[inline]
    pub fn bytes(&self, start: Address, len: u32) -> Result<&[u8], BadAccess> {
        Ok(self.ram.get(self.check(start, len, Access::Read)?))
    }

    /// The word at `pc`, if the processor may fetch it.
    #[inline]
    pub(crate) fn fetch(&self, pc: Address) -> Result<u32, BadAccess> {
        let (access, address) = (Access::Execute, pc);
        if !self.allows(pc, access) || self.is_unflushed(pc) {
            return Err(BadAccess { access, address });
        }
        Ok(u32::load(self.ram.get(range(Region { start: pc, len: 4 }))))
    }

    /// Whether translated code may stand for the instruction at `pc` while that is unchanged.
    pub(crate) fn may_translate(&self, pc: Address) -> bool {
        self.flushed.is_none() || !self.allows(pc, Access::Write)
    }

    /// The instructions in `code`.
    pub fn words(&self, code: Region) -> Result<impl Iterator<Item = u32>, BadAccess> {
        Ok(self
            .bytes(code.start, code.len)?
            .chunks_exact(4)
            .map(u32::load))
    }

    /// The `len` bytes at `start`, to be written.
    #[inline]
    pub fn bytes_mut(&mut self, start: Address, len: u32) -> Result<&mut [u8], BadAccess> {
        let range = self.check(start, len, Access::Write)?;
        self.written += u64::from(len);
        Ok(self.ram.get_mut(range))
    }

    /// Stores `bytes` at `start`.
    pub fn write_bytes(&mut self, start: Address, bytes: &[u8]) -> Result<(), BadAccess> {
        let len = u32::try_from(bytes.len()).unwrap_or(u32::MAX);
        self.bytes_mut(start, len)?.copy_from_slice(bytes);
        Ok(())
    }

    /// Copies `len` bytes; the two runs may overlap.
    #[inline]
    pub fn copy(&mut self, from: Address, to: Address, len: u32) -> Result<(), BadAccess> {
        let from = self.check(from, len, Access::Read)?;
        let to = self.check(to, len, Access::Write)?;
        self.written += u64::from(len);
        self.ram.copy_within(from, to.start);
        Ok(())
    }

    /// The value at `pointer`.
    #[inline]
    pub fn read<T: Scalar>(&self, pointer: Ptr<T>) -> Result<T, BadAccess> {
        self.bytes(pointer.address(), T::SIZE).map(T::load)
    }

    /// Stores `value` at `pointer`.
    #[inline]
    pub fn write<T: Scalar>(&mut self, pointer: Ptr<T>, value: T) -> Result<(), BadAccess> {
        value.store(self.bytes_mut(pointer.address(), T::SIZE)?);
        Ok(())
    }

    /// The bytes from `start` up to the first `terminator`, or `limit` of them
    /// if that comes first. Nothing past either needs to be readable.
    pub fn bytes_until(
        &self,
        start: Address,
        terminator: u8,
        limit: u32,
    ) -> Result<&[u8], BadAccess> {
        let mut len = 0;
        while len < limit {
            let at = start + len;
            let chunk = self.bytes(at, (next_page(at) - at).min(limit - len))?;
            if let Some(index) = chunk.iter().position(|&byte| byte == terminator) {
                return self.bytes(start, len + index as u32);
            }
            len += chunk.len() as u32;
        }
        self.bytes(start, len)
    }

    /// The C string at `start`, without its terminator.
    pub fn c_string(&self, start: Address) -> Result<&[u8], BadAccess> {
        self.bytes_until(start, 0, u32::MAX)
    }

    /// The Pascal string at `start`, without its length byte.
    pub fn pascal_string(&self, start: Address) -> Result<&[u8], BadAccess> {
        let len: u8 = self.read(start.cast())?;
        self.bytes(start + 1, len.into())
    }

    /// The bytes of part of a mapped region whatever its protection, for a
    /// loader to fill.
    pub fn contents_mut(&mut self, region: Region) -> &mut [u8] {
        self.open(region);
        self.ram.get_mut(range(region))
    }

    /// Stores instructions as [`Self::contents_mut`] would.
    pub fn place_code(&mut self, start: Address, code: &[u32]) {
        let len = 4 * code.len() as u32;
        let bytes = self.contents_mut(Region { start, len });
        for (word, slot) in code.iter().zip(bytes.chunks_exact_mut(4)) {
            word.store(slot);
        }
    }
}

#[inline]
fn range(region: Region) -> Range<usize> {
    region.start.0 as usize..region.start.0 as usize + region.len as usize
}

#[inline]
fn page(address: Address) -> usize {
    (address.0 / PAGE_SIZE) as usize
}

#[inline]
fn next_page(address: Address) -> Address {
    Address(address.0 | (PAGE_SIZE - 1)) + 1
}
