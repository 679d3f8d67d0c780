//! Guest memory: one host mapping, and a protection for each page.

use std::collections::HashMap;

use memmap2::{MmapMut, MmapOptions};

use crate::{Access, Address, BadAccess, Ptr, Region, Scalar};

/// The unit of protection.
pub const PAGE_SIZE: u32 = 4096;

/// The unit of the processor's caches.
pub(crate) const CACHE_LINE: u32 = 32;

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
    /// Everything. Stores to such a page are slow.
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
    ram: MmapMut,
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
    pub(crate) fn new() -> std::io::Result<Self> {
        let mut options = MmapOptions::new();
        options.len(ADDRESS_SPACE as usize).no_reserve_swap();
        Ok(Self {
            ram: options.map_anon()?,
            pages: vec![0; 1 << 20],
            unused: FIRST_UNUSED,
            written: 0,
            flushed: None,
        })
    }

    pub(crate) fn host_pointer(&mut self) -> *mut u8 {
        self.ram.as_mut_ptr()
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
                    let lines = &self.ram[at.0 as usize..next.0 as usize];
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
    pub fn is_unflushed(&self, pc: Address) -> bool {
        let Some(flushed) = self.flushed.as_ref() else {
            return false;
        };
        let at = pc.0 as usize & !3;
        let is_current = |copy: &[u8]| copy[at % PAGE_SIZE as usize..][..4] == self.ram[at..][..4];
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
    fn check(
        &self,
        start: Address,
        len: u32,
        access: Access,
    ) -> Result<std::ops::Range<usize>, BadAccess> {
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
        Ok(start.0 as usize..start.0 as usize + len as usize)
    }

    /// The `len` bytes at `start`.
    #[inline]
    pub fn bytes(&self, start: Address, len: u32) -> Result<&[u8], BadAccess> {
        Ok(&self.ram[self.check(start, len, Access::Read)?])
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
        Ok(&mut self.ram[range])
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
    /// loader to fill. Code that has already run must not be changed this way.
    pub fn contents_mut(&mut self, region: Region) -> &mut [u8] {
        &mut self.ram[region.start.0 as usize..region.end().0 as usize]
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
fn page(address: Address) -> usize {
    (address.0 / PAGE_SIZE) as usize
}

#[inline]
fn next_page(address: Address) -> Address {
    Address(address.0 | (PAGE_SIZE - 1)) + 1
}
