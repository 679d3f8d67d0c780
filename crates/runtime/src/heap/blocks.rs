//! Where blocks come from. Any task may allocate, which Mac OS 9 allows only through
//! Multiprocessing Services.

use swift9_abi::Addr;

use crate::toolbox::MPAllocateAligned;

const kMPAllocate16ByteAligned: u8 = 4;
const kMPAllocateClearMask: u32 = 1;

/// A block that `MPFree` frees, or null.
#[inline(always)]
pub fn fixed(size: u32, clear: bool) -> Addr {
    MPAllocateAligned(
        size,
        kMPAllocate16ByteAligned,
        if clear { kMPAllocateClearMask } else { 0 },
    )
}

#[cfg(not(feature = "compact"))]
pub use crate::toolbox::{MPFree as free, MPGetAllocatedBlockSize as size};

#[cfg(not(feature = "compact"))]
#[inline(always)]
pub fn new(size: u32) -> Addr {
    fixed(size, false)
}

#[cfg(feature = "compact")]
pub use shrinkable::*;

/// Only the Memory Manager can make a block smaller, so the main task takes its blocks from that.
#[cfg(feature = "compact")]
mod shrinkable {
    use alloc::collections::BTreeSet;

    use swift9_abi::Addr;

    use crate::guest::Shared;
    use crate::sync::SpinLock;
    use crate::toolbox::*;

    /// The blocks that other tasks have allocated.
    static FIXED: SpinLock<BTreeSet<Addr>> = SpinLock::new(BTreeSet::new());
    static ANY_FIXED: Shared = Shared::new(0);

    #[inline]
    fn is_fixed(block: Addr) -> bool {
        ANY_FIXED.get() != 0 && FIXED.with(|fixed| fixed.contains(&block))
    }

    #[inline]
    pub fn new(size: u32) -> Addr {
        if MPTaskIsPreemptive(0) == 0 {
            NewPtr(size)
        } else {
            new_fixed(size)
        }
    }

    #[cold]
    fn new_fixed(size: u32) -> Addr {
        let block = super::fixed(size, false);
        ANY_FIXED.set(1);
        FIXED.with(|fixed| fixed.insert(block));
        block
    }

    #[inline]
    pub fn free(block: Addr) {
        match ANY_FIXED.get() != 0 && forget(block) {
            true => MPFree(block),
            false => DisposePtr(block),
        }
    }

    #[cold]
    fn forget(block: Addr) -> bool {
        FIXED.with(|fixed| fixed.remove(&block))
    }

    pub fn size(block: Addr) -> u32 {
        if is_fixed(block) {
            MPGetAllocatedBlockSize(block)
        } else {
            GetPtrSize(block)
        }
    }

    /// A block from another task keeps its size.
    pub fn shrink(block: Addr, size: u32) {
        if !is_fixed(block) {
            SetPtrSize(block, size);
        }
    }
}
