//! The File Manager. Each operation is written once, and exported under the name of each
//! [family](names) of calls that has it.

mod aliases;
mod catalog;
mod forks;
pub mod names;
mod parameter_blocks;
mod volumes;

pub use aliases::{
    EXPORTS as ALIASES, alias_for_name, alias_for_spec, resolve_alias, spec_for_alias,
};
pub use catalog::{EXPORTS as CATALOG, OLD as OLD_CATALOG};
pub use forks::{EXPORTS as FORKS, OLD as OLD_FORKS, open};
pub use parameter_blocks::{ASYNCHRONOUS, OLD as OLD_BLOCKS, OLD_ASYNCHRONOUS, SYNCHRONOUS};
pub use volumes::{EXPORTS as VOLUMES, OLD as OLD_VOLUMES};
