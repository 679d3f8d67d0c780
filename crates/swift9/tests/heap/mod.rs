//! The heap inspector, on programs from the real compiler. `fixtures/leaks` has the planted leaks.

mod command;
mod corruption;
mod levels;
mod live;
mod reflection;
mod snapshots;
