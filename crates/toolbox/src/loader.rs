//! How calls reach the loader, which lies above this crate.
//!
//! A call halts with a [`Question`]. The emulator leaves the [`Answer`] and
//! runs the call again from its start, so a call must ask before it changes anything.

use std::collections::{BTreeMap, VecDeque};

use swift9_machine::Address;

use crate::{Env, Halt};

/// Names an open shared library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConnectionId(pub u32);

/// What a call needs the loader for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    /// The connection to a shared library, and its main symbol.
    Library {
        /// Its fragment name.
        name: String,
        /// Whether to load it if it is not loaded yet.
        load: bool,
    },
    /// Whether a connection is open.
    Connection(ConnectionId),
    /// The class and address of one of a library's exports.
    Symbol(ConnectionId, String),
    /// A symbol of a Mach-O executable, of dyld or of libSystem.
    DarwinSymbol(String),
}

/// What the loader found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Found {
    /// A library's connection, or a symbol's class.
    pub number: u32,
    /// A library's main symbol, or the symbol.
    pub address: Address,
}

/// Why the loader found nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NotFound {
    /// There is no such library or symbol.
    Absent,
    /// There is no such connection, or the library is there and was not to be loaded.
    NoConnection,
    /// The library is there, but it or one that it needs cannot be loaded.
    Unloadable(String),
}

/// The reply to a [`Question`].
pub type Answer = Result<Found, NotFound>;

/// The routines of a library that has just been loaded.
#[derive(Clone, Copy, Debug)]
pub struct Starting {
    /// Its init routine, with the argument for that.
    pub init: Option<(Address, Address)>,
    /// Its term routine.
    pub term: Option<Address>,
}

/// What passes between calls and the loader.
#[derive(Clone, Debug, Default)]
pub struct Mailbox {
    /// The reply to the question of the call that is about to run again.
    pub answer: Option<Answer>,
    /// The libraries that have just been loaded and not yet initialised, in order.
    pub starting: VecDeque<Starting>,
    /// The term routines of those that have been, in that order.
    pub term_routines: Vec<Address>,
    /// The key manager's values.
    pub(crate) keys: BTreeMap<u16, Address>,
}

impl Env<'_> {
    pub(crate) fn ask(&mut self, question: Question) -> Result<Answer, Halt> {
        self.state
            .loader
            .answer
            .take()
            .ok_or_else(|| Halt::Ask(Box::new(question)))
    }
}
