//! The machine, on both engines.

mod changing_code;
mod results;
mod rig;
mod running;
