//! Mac OS calls served by the host.
//!
//! A call is a plain function whose first parameter is the [`Env`] and whose
//! others are the C parameters. Listing it in its module's `EXPORTS` is all
//! that it takes to add one.

// Calls and constants keep Apple's spelling.
#![allow(non_snake_case, non_upper_case_globals)]

mod abi;
mod callback;
mod carbon_lib;
mod clock;
mod console;
mod env;
mod errors;
mod files;
mod globals;
mod heap;
mod interface_lib;
mod lib_system;
mod library;
pub mod loader;
mod math_lib;
mod mp_library;
mod pascal;
mod record;
mod rules;
mod std_c_lib;
mod toolbox;

pub use abi::HostFunction;
pub use carbon_lib::LiveObject;
pub use clock::Clock;
pub use console::{Console, Stream, Streams};
pub use env::{Env, Halt, State};
pub use files::SharedFolder;
pub use heap::{Heap, Owner, Refusal};
pub use library::Library;
pub use mp_library::{Kernel, Task, TaskId};
pub use toolbox::{Calls, Config, Toolbox, ToolboxError, TransitionVector};
