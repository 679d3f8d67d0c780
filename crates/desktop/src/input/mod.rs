//! The mouse and the keyboard.
//!
//! Input is a list of steps, and the next is taken only when the program *polls*: when it asks
//! for input and there is none. So a run does not depend on how fast the program is. A poll that
//! finds no step lets guest time pass, which costs the host nothing.

pub mod events;
pub mod keys;
pub mod live;
pub mod poll;
pub mod script;

use std::collections::VecDeque;
use std::sync::Mutex;

use crate::call::*;
use crate::session::Saver;
use events::Event;
use keys::Modifiers;

#[derive(Default)]
pub struct Input {
    pub script: script::Script,
    pub live: Option<live::Live>,
    pub saver: Mutex<Option<Saver>>,
    pub aftermath: Option<crate::Aftermath>,
    /// Why the script could not be carried out.
    pub failure: Option<String>,
    pace: poll::Pace,
    pub mouse: Point,
    is_pressed: bool,
    held: Modifiers,
    /// A bit for each key that is down, by its code.
    keys: u128,
    queue: VecDeque<Event>,
    /// How many update events have been given since no window needed one.
    updates: u32,
}
