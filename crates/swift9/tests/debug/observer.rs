//! The events of the library's observer.

use std::collections::HashMap;

use swift9_emulator::ArcOperation::{self, *};
use swift9_emulator::{
    Address, ArcEvent, Design, Emulator, Guest, Observer, Options, Program, RefCounts, Report,
    Stdio,
};

use super::sessions::built;

/// Checks that each event takes up an object's counts where the last one left them.
#[derive(Default)]
struct Ledger {
    counts: HashMap<Address, RefCounts>,
    totals: HashMap<ArcOperation, u32>,
}

impl Observer for Ledger {
    fn arc(&mut self, event: &ArcEvent, _: &mut Guest) {
        *self.totals.entry(event.operation).or_default() += 1;
        let strong = |counts: RefCounts| counts.strong();
        match (event.operation, self.counts.get(&event.object)) {
            (Allocate, known) => assert_eq!((known, strong(event.after)), (None, Some(1))),
            (_, Some(&last)) => assert_eq!(strong(last), strong(event.before), "{event:?}"),
            _ => return,
        }
        match (event.operation, strong(event.before), strong(event.after)) {
            (Retain, Some(before), Some(after)) => assert_eq!(after, before + event.amount),
            (Release, Some(before), Some(after)) => assert_eq!(after, before - event.amount),
            _ => {}
        }
        match event.operation {
            Free => self.counts.remove(&event.object),
            _ => self.counts.insert(event.object, event.after),
        };
    }
}

fn run(arguments: &str, options: &Options, observed: bool) -> (Report, Ledger) {
    let program = Program::open(built(arguments)).unwrap();
    let mut emulator = Emulator::new(&program, options).unwrap();
    let ledger = observed.then(|| emulator.observe(Ledger::default()));
    let report = emulator.run(&mut Stdio {
        input: std::io::empty(),
        output: std::io::sink(),
        error: std::io::stderr(),
    });
    assert_eq!(report.ending.exit_status(), 0, "{report:?}");
    (
        report,
        ledger.map(|ledger| ledger.take()).unwrap_or_default(),
    )
}

#[test]
fn counts_add_up_and_watching_changes_nothing() {
    for runtime in [Design::SideTable, Design::Zombie, Design::Compact] {
        let options = Options {
            runtime,
            ..Options::default()
        };
        let (report, ledger) = run("-Onone -g lives.swift", &options, true);
        assert_eq!(report, run("-Onone -g lives.swift", &options, false).0);
        assert_eq!(ledger.counts, HashMap::new(), "{runtime}");
        let total = |operation| ledger.totals.get(&operation).copied().unwrap_or(0);
        assert_eq!(total(Allocate), total(Free));
        assert_eq!(total(UnownedRetain), total(UnownedRelease));
        for operation in [
            Retain,
            Deinit,
            WeakRetain,
            WeakLoad,
            UnownedRetain,
            UnownedLoad,
        ] {
            assert!(total(operation) > 0, "{runtime}: no {operation:?}");
        }
    }
}

#[test]
fn counts_add_up_when_tasks_are_preempted_in_the_runtime() {
    for (seed, runtime) in (0..24).zip(Design::ALL.into_iter().cycle()) {
        let options = Options {
            runtime,
            seed,
            ..Options::default()
        };
        let (_, ledger) = run("-Onone sharing.swift", &options, true);
        assert_eq!(ledger.counts, HashMap::new(), "{runtime}, seed {seed}");
        assert!(ledger.totals[&Retain] >= 600);
    }
}
