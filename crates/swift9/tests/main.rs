//! The tests that need the `swift9` executable: a module for each command or subject.

mod build;
mod calibrate;
mod compare;
mod debug;
mod desktop;
mod engines;
mod fixtures;
mod heap;
mod library;
mod manual;
mod packages;
mod release;
mod run;
mod runtime;
mod support;
mod test;
mod timing;
