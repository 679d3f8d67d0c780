//! Installs and drives the Swift cross compiler.
//!
//! ```no_run
//! use swift9_toolchain::{Build, Format, Toolchain};
//!
//! let built = Toolchain::find()?.build(&Build::new(["hello.swift"]))?;
//! eprint!("{}", built.diagnostics);
//! built.write("hello.pef".as_ref())?;
//! # Ok::<(), swift9_toolchain::Error>(())
//! ```

pub mod apt;
mod async_variables;
mod build;
mod cache;
pub mod child;
mod compile;
mod cross;
mod darwin;
mod debian;
mod demangle;
mod error;
mod files;
mod guest;
mod host;
mod install;
pub mod interrupt;
mod ir;
mod libraries;
mod line_ends;
mod module;
mod package;
mod parallel;
mod parts;
mod process;
mod progress;
mod prune;
mod recipe;
mod reference;
mod request;
mod reuse;
mod slack;
mod stdlib;
mod unsupported;
mod xcoff;

pub use build::Built;
pub use cache::{Cache, Entry, fingerprint};
pub use cross::Optimization;
pub use demangle::demangle_rust;
pub use error::{Error, Result};
pub use files::write_atomically;
pub use guest::SystemLibrary;
pub use install::{Origin, Toolchain};
pub use package::{Package, Platform, TestMethod, TestProgram};
pub use progress::Progress;
pub use prune::Unused;
pub use request::{Build, Format, Module, Product};
pub use swift9_link::Kept;
pub use xcoff::ObjectFile;

/// The one version of Swift that the runtime's ABI matches.
pub const SWIFT_VERSION: &str = "6.0.3";
