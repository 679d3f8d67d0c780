//! The Swift runtime, as a Code Fragment Manager library for PowerPC.
//!
//! Each `extern "C"` function here is an entry point that compiled Swift calls. Its
//! arguments are those of the compiler's declaration: `self` and the error slot come after
//! the formal ones, then generic parameters and their witness tables.

#![no_std]
#![allow(
    non_snake_case,
    non_upper_case_globals,
    reason = "Swift spells these names"
)]

extern crate alloc;

#[macro_use]
mod fatal;

mod cast;
mod concurrency;
mod exclusivity;
mod guest;
mod heap;
mod image;
mod key_path;
mod metadata;
mod mirror;
mod once;
mod support;
mod sync;
mod toolbox;
mod values;
