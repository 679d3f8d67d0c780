//! The Toolbox of an application with windows: QuickDraw, the Managers that stand on it, and Apple
//! events.
//!
//! The Managers draw into guest memory and read a queue of events. They know nothing of the host's
//! screen: a [`Session`] attaches a [`Script`] or a [`Display`] from outside, and gives back a
//! [`Screenshot`]. A program that makes none of these calls pays for none of this.

// Calls and constants keep Apple's spelling.
#![allow(non_snake_case, non_upper_case_globals)]
// Apple chose the parameters.
#![allow(clippy::too_many_arguments)]

mod apple_events;
mod call;
mod carbon_events;
mod controls;
mod desk;
mod dialogs;
mod encode;
mod graphics;
mod input;
mod lists;
mod look;
mod menus;
mod picture;
mod quickdraw;
mod screenshot;
mod session;
mod system;
#[cfg(test)]
mod tests;
mod text_edit;
mod windows;

pub use input::live::{Display, Pointer};
pub use input::script::Script;
pub use screenshot::Screenshot;
pub use session::{Aftermath, Monitor, Session};
#[doc(hidden)]
pub use {session::run, system::EXTENSION};

/// What is wrong with a script, a picture's file or the size of a screen.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);
