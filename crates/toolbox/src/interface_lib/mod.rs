//! InterfaceLib: the Toolbox proper.

mod atomics;
mod catalog;
mod fragments;
mod gestalt;
mod handles;
mod memory;
mod process;
mod quickdraw;
mod resources;
mod time;

pub use catalog::Catalog;
pub use handles::Handles;
pub use quickdraw::seed_from as quickdraw_seed;
pub use resources::Resources;
pub use time::TickCount;

use crate::library::Export;

pub const MODULES: &[&[Export]] = &[
    atomics::EXPORTS,
    catalog::EXPORTS,
    fragments::EXPORTS,
    fragments::CALLING_BACK,
    gestalt::EXPORTS,
    handles::EXPORTS,
    memory::EXPORTS,
    process::EXPORTS,
    quickdraw::EXPORTS,
    resources::EXPORTS,
    time::EXPORTS,
];
