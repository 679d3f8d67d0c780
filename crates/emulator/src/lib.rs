//! Loads and runs PowerPC Mac OS 9 programs.
//!
//! ```no_run
//! use swift9_emulator::{Emulator, Options, Program, Stdio};
//!
//! let program = Program::open("hello.pef")?;
//! let mut output = Vec::new();
//! let report = Emulator::new(&program, &Options::default())?.run(&mut Stdio {
//!     input: &b"some input\n"[..],
//!     output: &mut output,
//!     error: std::io::stderr(),
//! });
//! assert_eq!(report.ending.exit_status(), 0);
//! # Ok::<(), swift9_emulator::LoadError>(())
//! ```

mod backtrace;
mod cfm;
mod diagnosis;
mod disassembly;
mod dispatch;
mod emulator;
mod error;
mod forks;
pub mod inspect;
mod observe;
mod options;
mod program;
mod report;
mod runtime;
mod scene;
mod scheduler;
mod stdio;
pub mod timing;
mod values;

pub use backtrace::{Backtrace, Frame, FrameState, Source, SourceLine, SourceMap, SuspendedTask};
pub use emulator::{Emulator, LoadedFragment};
pub use error::LoadError;
pub use observe::{ArcEvent, ArcOperation, Guest, GuestMemory, Observer, RefCounts, Survey};
pub use observe::{DataAccess, Lookahead};
pub use options::Options;
pub use program::Program;
pub use report::{Diagnosis, Ending, Report};
pub use runtime::{Runtime, decode_count_word};
pub use stdio::Stdio;
pub use swift9_desktop as desktop;
pub use swift9_machine::{Address, Engine, Ptr};
pub use swift9_roms::Design;
pub use swift9_toolbox::{Env, Halt, HostFunction, Library, SharedFolder, Streams, TaskId};
pub use values::{CallError, Returned, Value};
