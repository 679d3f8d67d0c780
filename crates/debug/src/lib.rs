//! Tools that watch a running program: the ARC [`Trace`] and [`Checker`], and a debugger that can
//! run backwards, which is a GDB [`Server`] or an [`Adapter`] for editors.

mod arc;
mod dap;
mod data;
mod debuggee;
mod gdb;
mod mirror;
mod replay;
mod source;
mod symbols;

pub use arc::{Checker, Format, Subject, Trace};
pub use dap::Adapter;
pub use gdb::{Outcome, Server, leave_interrupts_to_debugger};

/// Why a debugging session cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The port is taken, or may not be used.
    #[error("cannot listen on port {0}: {1}")]
    Listen(u16, std::io::Error),
    /// A fragment's debugging information is damaged.
    #[error("{0}: {1}")]
    Symbols(String, String),
    /// The debugger sent what is not its protocol.
    #[error("the debugger's connection: {0}")]
    Protocol(String),
    /// The host refused a process, a socket or a file.
    #[error("cannot go on debugging: {0}")]
    Host(#[from] std::io::Error),
}

impl From<nix::Error> for Error {
    fn from(error: nix::Error) -> Self {
        Self::Host(error.into())
    }
}
