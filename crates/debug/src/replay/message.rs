//! What the server and a replica say to each other.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use swift9_emulator::{ArcOperation, TaskId};
use swift9_machine::{Address, Region, Registers};

use super::{Frame, Waiter};
use crate::Subject;

/// A point of the run. See [`swift9_emulator::Guest::moment`].
pub type Moment = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Watchpoint {
    pub bytes: Region,
    pub reads: bool,
    pub writes: bool,
}

/// A break on an operation of reference counting.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Catch {
    pub number: u32,
    pub operation: ArcOperation,
    pub subject: Subject,
}

/// All that stops a run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Points {
    pub breakpoints: BTreeSet<Address>,
    pub watchpoints: Vec<Watchpoint>,
    pub catches: Vec<Catch>,
    /// An instruction of this task's.
    pub step: Option<TaskId>,
    /// Whether other tasks pass unnoticed while it steps.
    pub step_alone: bool,
}

/// One stretch of running.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    pub until: Moment,
    pub points: Points,
    /// Run on to `until`, and tell where running backwards from there would stop.
    pub survey: bool,
    /// A catch at this moment has been reported already.
    pub reported: Option<Moment>,
    /// The object whose events are collected.
    pub history: Option<Address>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Cause {
    /// The end of the plan.
    Reached,
    /// The start of the history.
    Beginning,
    Interrupted,
    Step,
    Breakpoint,
    Watch(Watchpoint),
    /// With what to tell the user.
    Catch(String),
    /// The run is over, and something went wrong: GDB's number for a signal, and a diagnosis.
    Crashed(u8, String),
    /// The run is over.
    Exited,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stop {
    pub moment: Moment,
    pub task: TaskId,
    pub cause: Cause,
}

impl Stop {
    pub fn is_final(&self) -> bool {
        matches!(self.cause, Cause::Crashed(..) | Cause::Exited)
    }
}

/// A `monitor` command that a replica answers as it stands.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Query {
    Object(Address),
    Why(Address),
    Heap,
    Cycles,
    /// Why no event can be about this subject; the answer is empty if one can.
    Objection(crate::Subject),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    Run(Plan),
    /// Fork. A socket for the new replica follows.
    Fork,
    /// The run is over, so do what follows a run.
    Finish,
    Tasks,
    /// The Swift tasks that are not running.
    Waiters,
    Stack(TaskId),
    /// A core file of the present.
    Core,
    Registers(TaskId),
    SetRegisters(TaskId, Box<Registers>),
    Read(Region),
    Write(Address, Vec<u8>),
    Query(Query),
    /// The answer to [`Reply::Input`], unless reading failed.
    Input(Option<Vec<u8>>),
    /// The answer to [`Reply::Output`]: the host's number for an error, if there was one.
    Written(Option<i32>),
}

/// How far a replica has got in its standard streams.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Progress {
    /// The number of reads.
    pub reads: usize,
    /// The bytes of standard output and of standard error.
    pub written: [u64; 2],
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Reply {
    Stopped {
        stop: Stop,
        /// What a survey found.
        last: Option<Stop>,
        history: Vec<String>,
    },
    Finished(u8),
    /// Each task that has begun, with what it is doing.
    Tasks(Vec<(TaskId, String)>),
    Waiters(Vec<Waiter>),
    Stack(Vec<Frame>),
    Registers(Box<Registers>),
    Bytes(Vec<u8>),
    Text(String),
    /// A change was made.
    Changed(Progress),
    Refused,
    /// While it runs: the guest wants the input of read `number`.
    Input {
        number: usize,
        len: usize,
        moment: Moment,
    },
    /// While it runs: the guest has these bytes for `offset` of standard output (0) or error (1).
    Output {
        stream: usize,
        offset: u64,
        bytes: Vec<u8>,
    },
}
