//! The model against the rules and latencies of the 750's manuals, and against itself.

mod branches;
mod caches;
mod latencies;
mod memo;
mod reports;
mod resources;
mod rig;
mod routes;
