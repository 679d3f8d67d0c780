//! The debugger, the ARC trace and the observers beneath them.

mod dap;
mod gdb;
mod lldb;
mod observer;
mod remote;
mod reverse;
mod sessions;
mod trace;
mod values;
