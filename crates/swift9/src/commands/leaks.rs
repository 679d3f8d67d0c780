//! The options of `swift9 run` that look at the heap when the run ends.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::PathBuf;
use std::rc::Rc;

use swift9_emulator::{Emulator, Ending, Report};
use swift9_heap::{Heap, Leak, Recorder};

/// The exit status when a program ended with 0, and leaked.
pub const EXIT_LEAKED: u8 = 23;

/// What to do with the heap.
#[derive(clap::Args)]
#[group(id = "leaking")]
#[command(next_help_heading = "Inspecting the heap")]
pub struct Options {
    /// Report what is unreachable at the end; a status of 0 then becomes 23
    #[arg(long)]
    pub leaks: bool,
    /// Save the heap at the end, however the run ends, for `swift9 heap`
    #[arg(long, value_name = "FILE")]
    pub core: Option<PathBuf>,
}

/// A run whose heap may be inspected.
pub struct Watch<'a> {
    options: &'a Options,
    recorder: Rc<RefCell<Recorder>>,
}

impl Options {
    /// Starts to follow the allocations of `emulator`, if any option needs them.
    pub fn watch(&self, emulator: &mut Emulator) -> Watch<'_> {
        let wanted = self.leaks || self.core.is_some();
        let recorder = wanted.then(|| emulator.observe(Recorder::default()));
        Watch {
            options: self,
            recorder: recorder.unwrap_or_default(),
        }
    }
}

impl Watch<'_> {
    /// Reports leaks, gives `conclude` the report and the leaks, and saves the core.
    pub fn finish<T>(
        &self,
        mut report: Report,
        conclude: impl FnOnce(&Report, Option<&[Leak]>) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let snapshot = self.recorder.take().into_snapshot();
        let heap = snapshot
            .as_ref()
            .filter(|_| self.options.leaks)
            .map(Heap::new);
        let leaks = heap.as_ref().map(Heap::leaks);
        if leaks.as_ref().is_some_and(|leaks| !leaks.all.is_empty())
            && report.ending.exit_status() == 0
        {
            report.ending = Ending::Exited(EXIT_LEAKED.into());
        }
        let concluded = conclude(&report, leaks.as_ref().map(|leaks| &leaks.all[..]));
        if let (Some(heap), Some(leaks)) = (&heap, &leaks) {
            warn_of_problems(heap);
            say(format!("swift9: {leaks}"));
        }
        if let (Some(path), Some(snapshot)) = (&self.options.core, &snapshot) {
            swift9_toolchain::write_atomically(path, &snapshot.to_core())?;
        }
        concluded
    }
}

fn say(text: String) {
    // A closed stream leaves nobody to tell.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Tells of any sign that the heap is corrupt.
pub fn warn_of_problems(heap: &Heap) {
    let (problems, count) = heap.problems();
    if count == 0 {
        return;
    }
    let mut text =
        "swift9: the heap is corrupt, or was stopped in the middle of a change:\n".to_owned();
    text.extend(problems.iter().map(|problem| format!("  {problem}\n")));
    if count > problems.len() {
        text += &format!("  and {} more\n", count - problems.len());
    }
    say(text);
}
