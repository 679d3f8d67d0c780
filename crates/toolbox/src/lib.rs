//! Mac OS calls served by the host.
//!
//! A call is a plain function whose first parameter is the [`Env`] and whose
//! others are the C parameters. Listing it in its module's `EXPORTS` is all
//! that it takes to add one.

// Calls and constants keep Apple's spelling.
#![allow(non_snake_case, non_upper_case_globals)]

// The modules whose items `extension` passes on are no part of the documented API.
#[allow(missing_docs)]
mod abi;
#[allow(missing_docs)]
mod callback;
mod carbon_lib;
mod clock;
mod console;
mod env;
#[allow(missing_docs)]
mod errors;
#[doc(hidden)]
pub mod extension;
mod files;
#[allow(missing_docs)]
mod globals;
mod heap;
#[allow(missing_docs)]
mod interface_lib;
mod lib_system;
#[allow(missing_docs)]
mod library;
pub mod loader;
mod math_lib;
mod mp_library;
#[allow(missing_docs)]
mod pascal;
#[allow(missing_docs)]
mod record;
#[allow(missing_docs)]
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
