//! Modern Swift: a weak reference points to a side table, which outlives the object.

use swift9_abi::Addr;
use swift9_abi::counts::{Life, Packing, SideTable};

use super::packed::{add, revive, subtract};
use super::tabled::{Tabled, is_gone, update, update_table};
use crate::guest::Ram;
use crate::heap::memory;

pub struct SideTables;

impl Tabled for SideTables {
    const PACKING: Packing = Packing::SIDE_TABLE;
    const READ_CLEARS_WEAK: bool = false;

    fn new_weak(object: Addr) -> Addr {
        // The word has no room for a weak count, so this makes the table.
        let updated = update::<Self, _>(object, |counts| {
            add(&mut counts.weak, (counts.life == Life::Live).into(), "weak");
        });
        let table = updated.and_then(|u| u.table.filter(|_| u.counts.life == Life::Live));
        table.map_or(Addr::NULL, |table| table.0)
    }

    fn retain_weak(handle: Addr) {
        update_table(SideTable(handle), |counts| add(&mut counts.weak, 1, "weak"));
    }

    fn release_weak(handle: Addr) {
        let updated = update_table(SideTable(handle), |counts| subtract(&mut counts.weak, 1, "weak"));
        if updated.counts.weak == 0 && is_gone(updated.counts) {
            memory::free(handle);
        }
    }

    fn load_weak(handle: Addr) -> Addr {
        let table = SideTable(handle);
        if update_table(table, revive).result { table.object(Ram) } else { Addr::NULL }
    }
}
