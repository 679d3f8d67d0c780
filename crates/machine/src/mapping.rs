//! The host's memory behind the guest's.

use std::io;
use std::ops::Range;

use memmap2::{MmapOptions, MmapRaw};

/// A private mapping of zeros. The host commits a page when it is first touched.
pub struct Mapping {
    raw: MmapRaw,
    /// Where offset 0 is in it.
    margin: usize,
}

impl Mapping {
    /// More than an instruction can add to an address or take from it.
    const MARGIN: usize = 64 << 10;
    /// Enough to hold whatever an instruction can address.
    pub const WIDE: usize = (1 << 32) + 2 * Self::MARGIN;

    pub fn anonymous(len: usize) -> io::Result<Self> {
        let map = MmapOptions::new().len(len).no_reserve_swap().map_anon()?;
        Ok(Self {
            raw: map.into(),
            margin: 0,
        })
    }

    /// One of 4 GB, with a margin on each side.
    pub fn wide() -> io::Result<Self> {
        Ok(Self {
            margin: Self::MARGIN,
            ..Self::anonymous(Self::WIDE)?
        })
    }

    pub fn is_wide(&self) -> bool {
        self.margin != 0
    }

    #[inline]
    pub fn start(&self) -> *mut u8 {
        self.raw.as_mut_ptr().wrapping_add(self.margin)
    }

    #[inline]
    fn place(&self, range: Range<usize>) -> *mut [u8] {
        assert!(range.start <= range.end && range.end <= self.raw.len() - self.margin);
        std::ptr::slice_from_raw_parts_mut(self.start().wrapping_add(range.start), range.len())
    }

    /// Part of it, which the host must be allowed to read.
    #[inline]
    pub fn get(&self, range: Range<usize>) -> &[u8] {
        // SAFETY: it is within the mapping, which is borrowed as a whole.
        unsafe { &*self.place(range) }
    }

    /// Part of it, which the host must be allowed to write.
    #[inline]
    pub fn get_mut(&mut self, range: Range<usize>) -> &mut [u8] {
        // SAFETY: as in `get`.
        unsafe { &mut *self.place(range) }
    }

    /// Copies `from` to the bytes that begin at `to`.
    #[inline]
    pub fn copy_within(&mut self, from: Range<usize>, to: usize) {
        let (to, from) = (self.place(to..to + from.len()), self.place(from));
        // SAFETY: both are within the mapping, and have one length.
        unsafe { std::ptr::copy(from.cast::<u8>(), to.cast(), from.len()) }
    }

    /// Gives whole pages a protection, as `mprotect` does.
    pub fn protect(&mut self, range: Range<usize>, protection: libc::c_int) -> io::Result<()> {
        let place = self.place(range);
        // SAFETY: the pages are this mapping's, and none is borrowed.
        match unsafe { libc::mprotect(place.cast(), place.len(), protection) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }

    /// The same for all of it, with the margins.
    pub fn protect_all(&mut self, protection: libc::c_int) -> io::Result<()> {
        let margin = std::mem::take(&mut self.margin);
        let result = self.protect(0..self.raw.len(), protection);
        self.margin = margin;
        result
    }
}
