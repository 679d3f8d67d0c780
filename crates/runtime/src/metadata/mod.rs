//! Type metadata and witness tables that are made at run time.

pub mod build;
pub mod builtin;
pub mod cache;
mod class;
pub mod conformance;
pub mod names;
mod nominal;
mod packs;
pub mod requirements;
mod state;
pub mod structural;
mod tuple;
pub mod witness;
