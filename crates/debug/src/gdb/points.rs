//! Breakpoints and watchpoints.

use gdbstub::target::TargetResult;
use gdbstub::target::ext::breakpoints::*;
use rustc_hash::FxHashMap;
use swift9_machine::{Address, Region};

use super::target::{Session, supports};
use crate::mirror::Mirror;
use crate::replay::Watchpoint;

/// The debugger's watchpoints. One in the mirror stands for some on the real bytes.
#[derive(Default)]
pub struct Watches {
    set: Vec<(Region, WatchKind)>,
    /// GDB takes a watchpoint out at each stop, and may put it back after its copy is forgotten.
    originals: FxHashMap<(Address, u32), Vec<Region>>,
}

impl Watches {
    /// Each that is on real bytes, with the address and the kind that the debugger knows it by.
    pub fn all(&self) -> impl Iterator<Item = (Watchpoint, Address, WatchKind)> {
        self.set.iter().flat_map(|&(region, kind)| {
            let originals = self.originals.get(&(region.start, region.len)).cloned();
            originals
                .unwrap_or(vec![region])
                .into_iter()
                .map(move |bytes| {
                    let (reads, writes) = (kind != WatchKind::Write, kind != WatchKind::Read);
                    (
                        Watchpoint {
                            bytes,
                            reads,
                            writes,
                        },
                        region.start,
                        kind,
                    )
                })
        })
    }
}

impl Breakpoints for Session {
    supports! {
        support_sw_breakpoint: SwBreakpointOps<'_, Self>,
        support_hw_breakpoint: HwBreakpointOps<'_, Self>,
        support_hw_watchpoint: HwWatchpointOps<'_, Self>,
    }
}

fn remove<T: PartialEq>(list: &mut Vec<T>, item: T) -> bool {
    let position = list.iter().position(|each| *each == item);
    position.map(|at| list.remove(at)).is_some()
}

impl SwBreakpoint for Session {
    fn add_sw_breakpoint(&mut self, address: u32, _: usize) -> TargetResult<bool, Self> {
        let aligned = address.is_multiple_of(4);
        self.breakpoints.extend(aligned.then_some(Address(address)));
        Ok(aligned)
    }

    fn remove_sw_breakpoint(&mut self, address: u32, _: usize) -> TargetResult<bool, Self> {
        Ok(remove(&mut self.breakpoints, Address(address)))
    }
}

impl HwBreakpoint for Session {
    fn add_hw_breakpoint(&mut self, address: u32, kind: usize) -> TargetResult<bool, Self> {
        self.add_sw_breakpoint(address, kind)
    }

    fn remove_hw_breakpoint(&mut self, address: u32, kind: usize) -> TargetResult<bool, Self> {
        self.remove_sw_breakpoint(address, kind)
    }
}

impl HwWatchpoint for Session {
    fn add_hw_watchpoint(
        &mut self,
        start: u32,
        len: u32,
        kind: WatchKind,
    ) -> TargetResult<bool, Self> {
        let region = Region {
            start: Address(start),
            len,
        };
        if Mirror::holds(region.start) {
            let (originals, key) = (
                self.mirror.originals(&self.debuggee, region),
                (region.start, len),
            );
            if !originals.is_empty() {
                self.watches.originals.insert(key, originals);
            }
        }
        self.watches.set.push((region, kind));
        Ok(true)
    }

    fn remove_hw_watchpoint(
        &mut self,
        start: u32,
        len: u32,
        kind: WatchKind,
    ) -> TargetResult<bool, Self> {
        Ok(remove(
            &mut self.watches.set,
            (
                Region {
                    start: Address(start),
                    len,
                },
                kind,
            ),
        ))
    }
}
