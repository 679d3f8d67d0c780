//! Finds the loads and stores that an observer cares about, on an engine that cannot see them come.

use swift9_machine::{Access, Address, Region};
use swift9_timing::{Foresight, Pc};

use super::Guest;
use crate::timing::Processor;

/// A load or a store.
#[derive(Clone, Copy, Debug)]
pub struct DataAccess {
    /// Which of the two.
    pub access: Access,
    /// What it touches.
    pub bytes: Region,
}

/// Works out the accesses of each block. [`Guest::watch`] does the same job, and is much quicker
/// on the accelerator.
#[derive(Default)]
pub struct Lookahead(Foresight);

impl Lookahead {
    /// The access of the first instruction of `block`, if it is `wanted`. Each later one that
    /// is wanted will begin a block of its own.
    #[inline]
    pub fn stop_at(
        &mut self,
        block: Region,
        guest: &mut Guest,
        wanted: impl Fn(DataAccess) -> bool,
    ) -> Option<DataAccess> {
        if let Some(first) = guest.access(block).filter(|&it| wanted(it)) {
            guest.split_after(1);
            return Some(first);
        }
        let processor = Processor(guest.cpu, guest.memory);
        let foreseen = self
            .0
            .accesses(Pc(block.start.0), block.len / 4, &processor);
        let foreseen = foreseen
            .map_err(|steps| guest.split_after(steps.get()))
            .ok()?;
        let mut accesses = foreseen.map(|each| {
            let access = if each.stores {
                Access::Write
            } else {
                Access::Read
            };
            let bytes = Region {
                start: Address(each.address),
                len: each.size,
            };
            (each.index, DataAccess { access, bytes })
        });
        let (index, _) = accesses.find(|&(index, access)| index > 0 && wanted(access))?;
        guest.split_after(index);
        None
    }
}
