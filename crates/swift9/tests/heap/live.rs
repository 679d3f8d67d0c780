//! Inspecting a machine that stands still, with no core.

use swift9_emulator::{ArcEvent, ArcOperation, Design, Emulator, Ending, Guest, Observer, Streams};
use swift9_heap::{Heap, Snapshot, State};

use super::snapshots::{emulator, finish, objects};

/// Looks at the machine as a debugger does, with no record of its allocations.
#[derive(Default)]
struct Glance(Snapshot);

impl Observer for Glance {
    fn ended(&mut self, _: &Ending, emulator: &mut Emulator, _: &mut dyn Streams) {
        self.0 = Snapshot::of(emulator, None);
    }
}

#[test]
fn a_live_machine_shows_each_designs_counts() {
    // Strong, unowned and weak, and whether there is a side table.
    let expected = [
        (Design::SideTable, (1, 1, 1, true), 0),
        (Design::Compact, (1, 1, 1, true), 0),
        (Design::Zombie, (1, 2, 0, false), 1),
    ];
    for (design, counts, dead) in expected {
        let mut emulator = emulator("probes", design, &[]);
        let glance = emulator.observe(Glance::default());
        finish(emulator);
        let snapshot = glance.take().0;
        let heap = Heap::new(&snapshot);
        let watcher = heap.describe(objects(&heap, "Watcher")[0]).unwrap();
        let node = objects(&heap, "Node").into_iter().max().unwrap();
        let values: Vec<_> = watcher.fields.iter().map(|field| &field.value).collect();
        assert_eq!(*values[0], format!("weak {node:?} Node"));
        assert_eq!(*values[2], format!("unowned {node:?} Node"));
        assert_eq!(values[1] == "weak nil", dead == 0, "{design}");

        let header = heap.describe(node).unwrap().header.unwrap();
        let found = (
            header.strong,
            header.unowned,
            header.weak,
            header.side_table.is_some(),
        );
        assert_eq!((header.state, found), (State::Live, counts), "{design}");
        assert_eq!(objects(&heap, "Node (dead)").len(), dead, "{design}");
        // A pause might be in the middle of anything, so even a stale register is believed.
        for node in objects(&heap, "Node") {
            let why = heap.why_alive(node).unwrap();
            assert!(
                why.contains("is leaked") || why.contains("held by a register"),
                "{why}"
            );
        }
    }
}

/// Looks for leaks as each of the first few retains begins.
#[derive(Default)]
struct AtRetains(Vec<usize>);

impl Observer for AtRetains {
    fn arc_begins(&mut self, event: &ArcEvent, guest: &mut Guest) {
        if event.operation == ArcOperation::Retain && self.0.len() < 40 {
            guest.pause();
        }
    }

    fn paused(&mut self, emulator: &mut Emulator, _: &mut dyn Streams) -> Result<(), Ending> {
        let snapshot = Snapshot::of(emulator, None);
        self.0.push(Heap::new(&snapshot).leaks().all.len());
        Ok(())
    }
}

#[test]
fn an_object_that_is_stored_and_not_yet_retained_is_no_leak() {
    let mut emulator = emulator("reachable", Design::default(), &[]);
    let leaks = emulator.observe(AtRetains::default());
    finish(emulator);
    assert_eq!(leaks.take().0, [0; 40]);
}
