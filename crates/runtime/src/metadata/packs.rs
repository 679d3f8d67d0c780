//! Permanent, unique copies of parameter packs.

use swift9_abi::records::Pack;
use swift9_abi::{Addr, Memory};

use super::cache::Cache;
use crate::guest::{Ram, slice};
use crate::heap::memory::permanent_copy;

static PACKS: Cache = Cache::new();

/// The one permanent pack of these types or witness tables.
pub fn unique(words: &[u32]) -> Pack {
    let count = words.len() as u32;
    let make = || permanent_copy(&[&[count], words].concat()).word(1) + 1;
    Pack(PACKS.get_or_make(count, words, make))
}

#[unsafe(no_mangle)]
pub extern "C" fn swift_allocateMetadataPack(pack: Pack, count: u32) -> Pack {
    if pack.is_permanent() {
        pack
    } else {
        unique(slice(pack.start(), count))
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn swift_allocateWitnessTablePack(pack: Pack, count: u32) -> Pack {
    swift_allocateMetadataPack(pack, count)
}

/// The length of a permanent pack, which is kept just before it.
pub fn length(pack: u32) -> u32 {
    Ram.word(Pack(Addr(pack)).start() - 4)
}
