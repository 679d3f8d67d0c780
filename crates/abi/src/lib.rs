//! Swift's ABI on 32-bit big-endian PowerPC: metadata records, layouts, count words and
//! type manglings.
//!
//! The guest runtime and the host's tools share this one definition. A record is a typed
//! address, and its methods read it through a [`Memory`].

#![no_std]

extern crate alloc;

pub mod concurrency;
pub mod counts;
pub mod enum_tags;
pub mod layout;
mod memory;
pub mod records;
pub mod types;

pub use memory::{Addr, LEAST_VALID_POINTER, MAX_STRING, Memory, WORD};
