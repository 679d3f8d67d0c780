//! Reads Swift objects and their types from a memory image, without running guest code.
//!
//! A [`Snapshot`] is taken from a machine or read from a core file. A [`Heap`] is the graph
//! of the objects in one.
//!
//! ```no_run
//! use swift9_emulator::{Emulator, Options, Program, Stdio};
//! use swift9_heap::{Heap, Recorder};
//!
//! let mut emulator = Emulator::new(&Program::open("family.pef")?, &Options::default())?;
//! let recorder = emulator.observe(Recorder::default());
//! emulator.run(&mut Stdio { input: &b""[..], output: Vec::new(), error: Vec::new() });
//! let snapshot = recorder.take().into_snapshot().expect("the run has ended");
//! let heap = Heap::new(&snapshot);
//! print!("{}{}", heap.totals(), heap.leaks());
//! # Ok::<(), swift9_emulator::LoadError>(())
//! ```

mod export;
mod graph;
mod report;
pub mod snapshot;
mod types;
pub mod values;

pub use export::{Graph, Selection};
pub use graph::{Header, Heap, Problem, State, Strength};
pub use report::{Cycle, Description, Difference, Field, Leak, Leaks, NoObject, Total, Totals};
pub use snapshot::{CoreError, Recorder, Snapshot};
pub use swift9_abi::Addr;
