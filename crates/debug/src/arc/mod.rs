//! Observers of reference counting.

mod boxes;
mod check;
mod names;
mod trace;

pub use check::Checker;
pub use names::{Subject, TypeNames};
pub use trace::{Format, Line, Trace};
