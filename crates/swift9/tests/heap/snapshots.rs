//! Runs this folder's programs, and those of `fixtures/leaks`, for their heaps.

use std::path::PathBuf;

use swift9_emulator::{Design, Emulator, Ending, Options, Program, Stdio};
use swift9_heap::{Addr, Heap, Recorder, Snapshot};

use crate::support::{self, beside, checkout, text};

/// The program that `swift9 build` makes of a fixture's name and some options.
pub fn built(arguments: &str) -> PathBuf {
    let (name, options) = arguments.split_once(' ').unwrap_or((arguments, ""));
    let (source, homes) = (
        format!("{name}.swift"),
        [
            checkout().join("fixtures/leaks"),
            checkout().join("fixtures/concurrency"),
            beside("heap"),
        ],
    );
    let home = homes.iter().find(|home| home.join(&source).exists());
    support::built(home.unwrap(), format!("{source} {options}").trim())
}

pub fn emulator(fixture: &str, runtime: Design, arguments: &[&str]) -> Emulator {
    let options = Options {
        runtime,
        arguments: arguments.iter().map(|&each| each.into()).collect(),
        ..Options::default()
    };
    Emulator::new(&Program::open(built(fixture)).unwrap(), &options).unwrap()
}

/// Runs a program that must succeed, and gives its output.
pub fn finish(emulator: Emulator) -> String {
    let mut output = Vec::new();
    let report = emulator.run(&mut Stdio {
        input: &b""[..],
        output: &mut output,
        error: std::io::stderr(),
    });
    assert_eq!(report.ending, Ending::Exited(0));
    text(&output)
}

/// The heap that a fixture leaves, and its output.
pub fn run(fixture: &str, runtime: Design, arguments: &[&str]) -> (Snapshot, String) {
    let mut emulator = emulator(fixture, runtime, arguments);
    let recorder = emulator.observe(Recorder::default());
    let output = finish(emulator);
    (recorder.take().into_snapshot().unwrap(), output)
}

/// The objects of one type.
pub fn objects(heap: &Heap, type_name: &str) -> Vec<Addr> {
    let mut totals = heap.totals().0.into_iter();
    (totals.find(|total| total.type_name == type_name)).map_or(Vec::new(), |total| total.addresses)
}
