//! The debugger, the ARC trace and the observers beneath them.

mod gdb;
mod observer;
mod remote;
mod reverse;
mod sessions;
mod trace;
