//! The GDB remote protocol.

mod arch;
mod connection;
mod files;
mod monitor;
mod points;
mod restart;
mod running;
mod target;

use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use gdbstub::common::Signal;
use gdbstub::stub::state_machine::GdbStubStateMachine as State;
use gdbstub::stub::{DisconnectReason, GdbStub, GdbStubError};
use swift9_emulator::{Emulator, Ending, Streams};

use crate::Error;
use crate::debuggee::Debuggee;
use crate::replay::first_readable;
use connection::Connection;
use target::Session;

/// Large packets make the symbol file quick to fetch.
const PACKET_SIZE: usize = 64 << 10;
/// How often the wait for a debugger asks whether to give up, in milliseconds.
const PATIENCE: u16 = 100;

/// A program that waits, before its first instruction, for a debugger.
pub struct Server {
    /// Until a debugger has come.
    listener: Option<TcpListener>,
    address: SocketAddr,
    symbol_file: PathBuf,
    gdb_symbol_file: PathBuf,
    gdb_script: PathBuf,
    /// Never locked: it is what lets a server be shared between threads.
    session: Mutex<Session>,
}

// SAFETY: every `Rc` that a session clones or drops is its own, and moves with it. Its emulator has
// others, but is only asked for code and names, and is dropped only by the thread that made it.
unsafe impl Send for Session {}

/// How a session ended.
pub enum Outcome {
    /// The run ended, and was reported with this status.
    Finished(u8),
    /// The debugger killed the program, or went away.
    Killed,
}

impl Server {
    /// Listens on the loopback interface; port 0 means any that is free.
    ///
    /// `run` must run the emulator and report on it. It is called in a child process, and
    /// gets past the run only once, if the session lets the program end.
    ///
    /// Unless the program is `replayable`, no part of it runs twice, so it cannot go backwards.
    ///
    /// # Safety
    /// This forks, so the process must have no other thread.
    pub unsafe fn start(
        port: u16,
        emulator: Emulator,
        replayable: bool,
        run: impl FnOnce(Emulator, &mut dyn Streams) -> u8,
    ) -> Result<Self, Error> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port));
        let listener = listener.map_err(|error| Error::Listen(port, error))?;
        // SAFETY: the caller vouches for it.
        let (debuggee, listener) = unsafe { Debuggee::start(emulator, replayable, run, listener) }?;
        let session = Session::new(debuggee)?;
        Ok(Self {
            address: listener.local_addr()?,
            listener: Some(listener),
            symbol_file: session.symbols.plain.clone(),
            gdb_symbol_file: session.symbols.for_gdb.clone(),
            gdb_script: session.symbols.script.clone(),
            session: Mutex::new(session),
        })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// An ELF file with the program's symbols, for a debugger that does not fetch it. It lasts
    /// as long as the server.
    pub fn symbol_file(&self) -> &Path {
        &self.symbol_file
    }

    /// The one that GDB fetches, which says more of Swift's values than others can read.
    pub fn gdb_symbol_file(&self) -> &Path {
        &self.gdb_symbol_file
    }

    /// A script that has GDB print values as Swift does, which lasts as long.
    pub fn gdb_script(&self) -> &Path {
        &self.gdb_script
    }

    /// Serves the first debugger that connects, unless `give_up` says that none will.
    pub fn serve(&mut self, mut give_up: impl FnMut() -> bool) -> Result<Outcome, Error> {
        let listener = self
            .listener
            .take()
            .ok_or(Error::Protocol("it is over".into()))?;
        while first_readable(&[listener.as_fd()], PATIENCE.into()).is_none() {
            if give_up() {
                return Ok(Outcome::Killed);
            }
        }
        let connection = Connection::new(listener.accept()?.0)?;
        drop(listener);
        let session = self
            .session
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner);
        match converse(session, connection) {
            Err(Error::Host(error)) if is_hang_up(&error) => Ok(session.outcome()),
            other => other,
        }
    }
}

/// Has this process ignore Ctrl-C, which a debugger on the same terminal passes on itself.
pub fn leave_interrupts_to_debugger() {
    use nix::sys::signal::{SigHandler, Signal, signal};
    // SAFETY: no handler is installed.
    unsafe { signal(Signal::SIGINT, SigHandler::SigIgn) }.expect("this signal can be ignored");
}

impl Session {
    fn outcome(&self) -> Outcome {
        self.debuggee
            .status
            .map_or(Outcome::Killed, Outcome::Finished)
    }
}

fn is_hang_up(error: &std::io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), BrokenPipe | ConnectionReset | UnexpectedEof)
}

fn failed(error: GdbStubError<std::io::Error, std::io::Error>) -> Error {
    let protocol = Error::Protocol(error.to_string());
    match error.is_target_error() {
        true => error.into_target_error().map_or(protocol, Error::Host),
        false => (error.into_connection_error()).map_or(protocol, |(error, _)| error.into()),
    }
}

fn converse(session: &mut Session, connection: Connection) -> Result<Outcome, Error> {
    let stub = GdbStub::builder(connection)
        .packet_buffer_size(PACKET_SIZE)
        .build();
    let stub = stub.map_err(|error| Error::Protocol(error.to_string()))?;
    let mut state = stub.run_state_machine(session).map_err(failed)?;
    loop {
        let next = match state {
            State::Idle(mut idle) => {
                let byte = idle.borrow_conn().read()?;
                idle.incoming_data(session, byte)
            }
            State::Running(mut running) => {
                let reason = session.run(running.borrow_conn())?;
                running.report_stop(session, reason)
            }
            // This came too late: the program had stopped.
            State::CtrlCInterrupt(late) => late.interrupt_handled(session, None::<running::Reason>),
            State::Disconnected(mut over) => {
                let is_detached = over.get_reason() == DisconnectReason::Disconnect;
                if session.is_extended && !is_detached {
                    Ok(over.return_to_idle())
                } else {
                    over.borrow_conn().close();
                    if is_detached && !session.is_killed {
                        session.debuggee.finish()?;
                    }
                    return Ok(session.outcome());
                }
            }
        };
        state = next.map_err(failed)?;
    }
}

/// The signal that a Unix process would have got.
pub fn signal_for(ending: &Ending) -> Signal {
    let cause = ending.diagnosis().map_or("", |diagnosis| &diagnosis.cause);
    let starts = |words: &[&str]| words.iter().any(|word| cause.starts_with(word));
    match ending {
        Ending::LimitReached(_) | Ending::Deadlocked(_) => Signal::SIGXCPU,
        Ending::Failed(_) => Signal::SIGSYS,
        _ if starts(&["bad access", "stack overflow"]) => Signal::SIGSEGV,
        _ if starts(&["misaligned"]) => Signal::SIGBUS,
        // GDB would take SIGTRAP for its own doing.
        _ if starts(&["illegal", "trap"]) => Signal::SIGILL,
        _ => Signal::SIGABRT,
    }
}
