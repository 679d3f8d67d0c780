//! Runs a program forwards and backwards.
//!
//! The program runs in a child process, a replica, and a snapshot is a fork of it. So a
//! snapshot holds everything, from the processor to the Toolbox's tables and the model of
//! time, without any of them knowing. Going back is running on from an earlier snapshot.

mod channel;
mod console;
mod message;
mod plan;
mod query;
mod replica;
mod stack;
mod timeline;

pub use message::{Catch, Cause, Points, Query, Reply, Request, Stop, Watchpoint};
pub use replica::spawn;
pub use stack::{Frame, MAX_AWAITING, Waiter};
pub use timeline::{Interrupter, Timeline, first_readable};
