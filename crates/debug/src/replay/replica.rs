//! The process in which the program runs, and which does as the server asks.

use std::cell::{Cell, RefCell};
use std::io;
use std::rc::Rc;

use nix::sys::signal::{SigHandler, Signal, signal};
use nix::unistd::{ForkResult, Pid, fork, setpgid};
use swift9_emulator::{ArcEvent, Emulator, Ending, Guest, Observer, Streams};
use swift9_heap::{Recorder, Snapshot};
use swift9_machine::Region;

use super::channel::Channel;
use super::message::{Cause, Moment, Progress, Reply, Request, Stop};
use super::plan::Follower;
use super::query::answer;
use super::stack::Contexts;
use crate::Error;
use crate::gdb::signal_for;
use crate::source::AsyncParts;

/// Runs an emulator to its end and reports on that; gives the exit status.
pub type Rest<'a> = Box<dyn FnOnce(Emulator, &mut dyn Streams) -> u8 + 'a>;

/// The way to the server.
struct Link {
    channel: RefCell<Channel>,
    progress: Cell<Progress>,
    /// When the latest block began.
    moment: Cell<Moment>,
}

impl Link {
    /// Sends `reply`, and waits for the next request. When none can come, this replica is unwanted.
    fn exchange(&self, reply: &Reply) -> Request {
        let channel = self.channel.borrow();
        let request = channel.send(reply).and_then(|()| channel.receive());
        request.unwrap_or_else(|_| std::process::exit(0))
    }

    fn write(&self, stream: usize, bytes: &[u8]) -> io::Result<()> {
        let mut progress = self.progress.get();
        let (offset, bytes) = (progress.written[stream], bytes.to_vec());
        progress.written[stream] += bytes.len() as u64;
        self.progress.set(progress);
        match self.exchange(&Reply::Output {
            stream,
            offset,
            bytes,
        }) {
            Request::Written(Some(number)) => Err(io::Error::from_raw_os_error(number)),
            _ => Ok(()),
        }
    }
}

impl Streams for &Link {
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let progress = self.progress.get();
        let (number, len, moment) = (progress.reads, buffer.len(), self.moment.get());
        self.progress.set(Progress {
            reads: number + 1,
            ..progress
        });
        match self.exchange(&Reply::Input {
            number,
            len,
            moment,
        }) {
            Request::Input(Some(bytes)) => io::Read::read(&mut &bytes[..], buffer),
            _ => Err(io::Error::other("standard input cannot be read")),
        }
    }

    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write(0, bytes)
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write(1, bytes)
    }
}

/// Starts the first replica, which stops before the first instruction. It leads a process
/// group, which the terminal's signals do not reach. It drops `unshared`.
///
/// # Safety
/// The process must have no other thread.
pub unsafe fn spawn<T>(
    mut emulator: Emulator,
    async_parts: AsyncParts,
    rest: Rest,
    unshared: T,
) -> Result<(Channel, Pid, Emulator, T), Error> {
    let (ours, theirs) = Channel::pair()?;
    // SAFETY: the caller vouches for it.
    if let ForkResult::Parent { child } = unsafe { fork() }? {
        setpgid(child, child)?;
        return Ok((ours, child, emulator, unshared));
    }
    drop((ours, unshared));
    // SAFETY: no handler is installed. Children that end are then reaped at once.
    unsafe { signal(Signal::SIGCHLD, SigHandler::SigIgn) }.expect("this signal can be ignored");
    let link = Rc::new(Link {
        channel: RefCell::new(theirs),
        progress: Cell::default(),
        moment: Cell::default(),
    });
    let follower = Follower::default();
    let recorder = emulator.observe(Recorder::default());
    emulator.observe(Replica {
        link: link.clone(),
        follower,
        contexts: Contexts::new(async_parts),
        recorder,
    });
    link.exchange(&Reply::Finished(rest(emulator, &mut &*link)));
    std::process::exit(0)
}

struct Replica {
    link: Rc<Link>,
    follower: Follower,
    contexts: Contexts,
    recorder: Rc<RefCell<Recorder>>,
}

impl Replica {
    /// Answers requests until one has the run go on.
    fn serve_while_stopped(
        &mut self,
        stop: Stop,
        emulator: &mut Emulator,
        streams: &mut dyn Streams,
    ) {
        emulator.flush_output(streams);
        let stopped = |last, history| Reply::Stopped {
            stop: stop.clone(),
            last,
            history,
        };
        let follower = &mut self.follower;
        let mut reply = stopped(follower.last.take(), std::mem::take(&mut follower.history));
        let changed = |done: bool| match done {
            true => Reply::Changed(self.link.progress.get()),
            false => Reply::Refused,
        };
        loop {
            reply = match self.link.exchange(&reply) {
                Request::Run(plan) if !stop.is_final() => return follower.start(plan),
                Request::Finish => return,
                Request::Run(_) => stopped(None, Vec::new()),
                Request::Fork => match fork_for(&self.link.channel) {
                    Ok(()) => stopped(None, Vec::new()),
                    Err(error) => Reply::Text(error.to_string()),
                },
                Request::Tasks => Reply::Tasks(emulator.describe_tasks()),
                Request::Waiters => Reply::Waiters(self.contexts.waiters(emulator)),
                Request::Stack(task) => Reply::Stack(self.contexts.stack(emulator, task)),
                Request::Core => Reply::Bytes(Snapshot::of(emulator, None).to_core()),
                Request::Registers(task) => (emulator.registers(task))
                    .map_or(Reply::Refused, |registers| {
                        Reply::Registers(registers.into())
                    }),
                Request::SetRegisters(task, registers) => {
                    changed(emulator.set_registers(task, &registers))
                }
                Request::Read(region) => Reply::Bytes(readable(emulator, region)),
                Request::Write(start, bytes) => changed(emulator.write_data(start, &bytes)),
                Request::Query(query) => {
                    Reply::Text(answer(&query, emulator, &self.recorder.borrow()))
                }
                Request::Input(_) | Request::Written(_) => Reply::Refused,
            };
        }
    }
}

/// Returns twice: once with the channel that has come in place of the old one.
fn fork_for(channel: &RefCell<Channel>) -> io::Result<()> {
    let new = channel.borrow().receive_channel()?;
    // SAFETY: a forked process has one thread, and a replica starts no other.
    if unsafe { fork() }?.is_child() {
        channel.replace(new);
    }
    Ok(())
}

/// As much of `region` as can be read from its start.
fn readable(emulator: &Emulator, Region { start, len }: Region) -> Vec<u8> {
    let memory = emulator.memory();
    let bytes = memory
        .bytes(start, len)
        .or_else(|bad| memory.bytes(start, bad.address - start));
    bytes.unwrap_or_default().to_vec()
}

impl Observer for Replica {
    fn arc(&mut self, event: &ArcEvent, guest: &mut Guest) {
        self.follower.arc(event, guest);
    }

    fn arc_begins(&mut self, event: &ArcEvent, guest: &mut Guest) {
        self.follower.arc_begins(event, guest);
    }

    fn follows_blocks(&self) -> bool {
        true
    }

    fn block(&mut self, block: Region, guest: &mut Guest) {
        self.link.moment.set(guest.moment);
        self.contexts.block(block.start, guest);
        self.follower.block(block, guest);
    }

    fn paused(&mut self, emulator: &mut Emulator, streams: &mut dyn Streams) -> Result<(), Ending> {
        if let Some(stop) = self.follower.stop.take() {
            self.serve_while_stopped(stop, emulator, streams);
        }
        Ok(())
    }

    fn ended(&mut self, ending: &Ending, emulator: &mut Emulator, streams: &mut dyn Streams) {
        let stop = Stop {
            moment: emulator.moment(),
            task: emulator.current_task(),
            cause: ending.diagnosis().map_or(Cause::Exited, |diagnosis| {
                Cause::Crashed(signal_for(ending).0, diagnosis.cause.clone() + "\n")
            }),
        };
        self.serve_while_stopped(stop, emulator, streams);
    }
}
