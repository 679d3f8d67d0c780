//! Objects: their memory, and the references that keep them alive.

mod blocks;
pub mod boxes;
mod designs;
pub mod errors;
pub mod memory;
pub mod object;
pub mod strong;
pub mod weak;
