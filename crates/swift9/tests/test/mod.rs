//! `swift9 test`, run as a user would run it. Most of the programs are C, which compiles quickly.

mod control;
mod costs;
mod finding;
mod judging;
mod reports;
