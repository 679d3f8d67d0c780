//! The server's side: the replica that is the present, and the snapshots before it.

use std::io;
use std::os::fd::BorrowedFd;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::Pid;
use swift9_machine::Address;

use super::channel::Channel;
use super::console::{Console, Interrupted};
use super::message::{Cause, Moment, Plan, Points, Reply, Request, Stop};
use super::plan::MAX_HISTORY;

/// So many instructions run between snapshots, and between looks for an interrupt.
const STRETCH: u64 = 4 << 20;
/// Going to a moment leaves a snapshot this near before it, for the next step back.
const NEAR: u64 = 4096;
const MAX_SNAPSHOTS: usize = 24;

/// Tells whether the user wants the run stopped.
pub trait Interrupter {
    fn interrupts(&mut self) -> bool;

    /// Waits until `input` can be read, or else until an interrupt.
    fn interrupts_wait_for(&mut self, input: BorrowedFd) -> bool;
}

/// The position of the first of `files` that can be read within `timeout`.
pub fn first_readable(files: &[BorrowedFd], timeout: PollTimeout) -> Option<usize> {
    let mut polled = Vec::from_iter(
        files
            .iter()
            .map(|&file| PollFd::new(file, PollFlags::POLLIN)),
    );
    poll(&mut polled, timeout).ok()?;
    polled.iter().position(|each| each.any() != Some(false))
}

/// For a run that nobody can interrupt.
impl Interrupter for () {
    fn interrupts(&mut self) -> bool {
        false
    }

    fn interrupts_wait_for(&mut self, _: BorrowedFd) -> bool {
        false
    }
}

/// A replica that stands still.
struct Replica {
    channel: Channel,
    stop: Stop,
}

impl Replica {
    fn adopt(channel: Channel) -> io::Result<Self> {
        match channel.receive()? {
            Reply::Stopped { stop, .. } => Ok(Self { channel, stop }),
            other => Err(unexpected(other)),
        }
    }

    fn fork(&self) -> io::Result<Self> {
        let (ours, theirs) = Channel::pair()?;
        self.channel.send(&Request::Fork)?;
        self.channel.send_channel(theirs)?;
        match self.channel.receive()? {
            Reply::Text(error) => Err(io::Error::other(format!(
                "no snapshot can be made: {error}"
            ))),
            _ => Self::adopt(ours),
        }
    }
}

fn unexpected(reply: Reply) -> io::Error {
    io::Error::other(format!("the program's process answered {reply:?}"))
}

/// What a stretch of running came to, besides the replica's new stop.
#[derive(Default)]
struct Findings {
    last: Option<Stop>,
    history: Vec<String>,
    /// The replica was interrupted in a read at this moment, and is of no more use.
    abandoned: Option<Moment>,
}

pub struct Timeline {
    /// Before the first instruction, whatever has been changed since.
    origin: Replica,
    present: Replica,
    /// In order, and none after the present. The first is where history begins.
    snapshots: Vec<Replica>,
    console: Console,
    /// Whether any of the run may be repeated.
    pub replayable: bool,
    // Last, so that it waits for replicas that have been told to go.
    group: Group,
}

/// The replicas' process group. Those whose parents have gone are the server's to reap.
struct Group(Pid);

impl Group {
    fn reap(&self, flags: Option<WaitPidFlag>) {
        let all = Pid::from_raw(-self.0.as_raw());
        while waitpid(all, flags).is_ok_and(|status| status != WaitStatus::StillAlive) {}
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.reap(None);
    }
}

impl Timeline {
    /// Takes over the first replica.
    pub fn new(channel: Channel, group: Pid, replayable: bool) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        nix::sys::prctl::set_child_subreaper(true)?;
        let present = Replica::adopt(channel)?;
        Ok(Self {
            origin: present.fork()?,
            snapshots: vec![present.fork()?],
            present,
            console: Console::new(replayable),
            replayable,
            group: Group(group),
        })
    }

    /// Where the program stands.
    pub fn stop(&self) -> &Stop {
        &self.present.stop
    }

    /// Asks the present something.
    pub fn ask(&self, request: &Request) -> io::Result<Reply> {
        self.present.channel.send(request)?;
        self.present.channel.receive()
    }

    /// Has the present changed, and tells whether it could be. History then begins anew.
    pub fn change(&mut self, request: &Request) -> io::Result<bool> {
        let Reply::Changed(progress) = self.ask(request)? else {
            return Ok(false);
        };
        self.console.diverge(progress);
        self.snapshots = vec![self.present.fork()?];
        Ok(true)
    }

    /// Begins the run again. It gets the same input, and its output is written again.
    pub fn restart(&mut self) -> io::Result<()> {
        self.present = self.origin.fork()?;
        self.snapshots = vec![self.origin.fork()?];
        self.console.diverge(Default::default());
        self.group.reap(Some(WaitPidFlag::WNOHANG));
        Ok(())
    }

    /// Runs until one of `points`, an interrupt or the end.
    pub fn forward(&mut self, points: &Points, user: &mut dyn Interrupter) -> io::Result<Stop> {
        let reported = Some(self.stop().moment);
        loop {
            let latest = self.snapshots.last().map_or(0, |latest| latest.stop.moment);
            if self.stop().moment >= latest + STRETCH {
                self.snapshot()?;
                continue;
            }
            let (until, points) = (latest + STRETCH, points.clone());
            let plan = Plan {
                until,
                points,
                reported,
                ..Plan::default()
            };
            if let Some(moment) = run(&mut self.present, plan, &mut self.console, user)?.abandoned {
                return self.seek_as(moment, Cause::Interrupted);
            }
            match self.stop().cause {
                Cause::Reached if user.interrupts() => return Ok(self.here(Cause::Interrupted)),
                Cause::Reached => {}
                _ => return Ok(self.stop().clone()),
            }
        }
    }

    /// Goes back to the last of `points`, an interrupt or the beginning.
    pub fn backward(&mut self, points: &Points, user: &mut dyn Interrupter) -> io::Result<Stop> {
        let now = self.stop().moment;
        let mut end = now;
        for index in (0..self.snapshots.len()).rev() {
            let plan = Plan {
                points: points.clone(),
                survey: true,
                ..Plan::default()
            };
            match self.replay(index, end, &plan, user)? {
                None => return self.seek_as(end, Cause::Interrupted),
                Some(Findings {
                    last: Some(hit), ..
                }) => {
                    self.seek(hit.moment)?;
                    return Ok(hit);
                }
                Some(_) => end = self.snapshots[index].stop.moment,
            }
        }
        let Some(task) = points.step else {
            return self.seek_as(end, Cause::Beginning);
        };
        // GDB waits for news of this task, even when the step is out of its existence.
        self.snapshots[0].channel.send(&Request::Registers(task))?;
        let stop = match self.snapshots[0].channel.receive()? {
            Reply::Refused if now > end => self.seek_as(now - 1, Cause::Step)?,
            _ => self.seek_as(end, Cause::Beginning)?,
        };
        Ok(Stop { task, ..stop })
    }

    /// The latest events of the object at `address`, and whether earlier ones are left out.
    pub fn history(&mut self, address: Address) -> io::Result<(Vec<String>, bool)> {
        let plan = Plan {
            history: Some(address),
            ..Plan::default()
        };
        let findings = self.replay(0, self.stop().moment, &plan, &mut ())?;
        let mut history = findings.unwrap_or_default().history;
        let dropped = history
            .drain(..history.len().saturating_sub(MAX_HISTORY))
            .count();
        Ok((history, dropped > 0))
    }

    /// Runs to the end, has that reported, and gives the exit status.
    pub fn finish(&mut self) -> io::Result<u8> {
        self.snapshots.clear();
        let mut request = Request::Finish;
        while !self.stop().is_final() {
            // In stretches, so that a replica notices if the server is killed.
            let plan = Plan {
                until: self.stop().moment + STRETCH,
                ..Plan::default()
            };
            run(&mut self.present, plan, &mut self.console, &mut ())?;
        }
        loop {
            request = match self.ask(&request)? {
                Reply::Finished(status) => return Ok(status),
                Reply::Output {
                    stream,
                    offset,
                    bytes,
                } => write(&mut self.console, stream, offset, &bytes),
                other => return Err(unexpected(other)),
            };
        }
    }

    /// A stop at the present.
    pub fn here(&self, cause: Cause) -> Stop {
        Stop {
            cause,
            ..self.stop().clone()
        }
    }

    /// Follows `plan` from a snapshot to `end` in a spare replica, unless that is interrupted.
    fn replay(
        &mut self,
        index: usize,
        end: Moment,
        plan: &Plan,
        user: &mut dyn Interrupter,
    ) -> io::Result<Option<Findings>> {
        let mut all = Findings::default();
        if self.snapshots[index].stop.moment >= end {
            return Ok(Some(all));
        }
        let mut spare = self.snapshots[index].fork()?;
        while spare.stop.moment < end && !spare.stop.is_final() {
            if user.interrupts() {
                return Ok(None);
            }
            let plan = Plan {
                until: end.min(spare.stop.moment + STRETCH),
                ..plan.clone()
            };
            let findings = run(&mut spare, plan, &mut self.console, &mut ())?;
            // An access that crashed the program was never made.
            all.last = findings
                .last
                .filter(|hit| hit.moment <= spare.stop.moment)
                .or(all.last);
            all.history
                .drain(..all.history.len().saturating_sub(2 * MAX_HISTORY));
            all.history.extend(findings.history);
        }
        Ok(Some(all))
    }

    fn seek_as(&mut self, moment: Moment, cause: Cause) -> io::Result<Stop> {
        self.seek(moment)?;
        Ok(self.here(cause))
    }

    /// Makes an earlier moment the present.
    fn seek(&mut self, moment: Moment) -> io::Result<()> {
        let earlier = self
            .snapshots
            .partition_point(|each| each.stop.moment <= moment);
        self.snapshots.truncate(earlier);
        self.present = self.snapshots[earlier - 1].fork()?;
        while self.stop().moment < moment && !self.stop().is_final() {
            let left = moment - self.stop().moment;
            let until = if left > NEAR {
                moment - left / 8
            } else {
                moment
            };
            run(
                &mut self.present,
                Plan {
                    until,
                    ..Plan::default()
                },
                &mut self.console,
                &mut (),
            )?;
            if until < moment {
                self.snapshot()?;
            }
        }
        self.group.reap(Some(WaitPidFlag::WNOHANG));
        Ok(())
    }

    /// Keeps the present, and thins the snapshots so that their gaps grow with their age.
    fn snapshot(&mut self) -> io::Result<()> {
        self.snapshots.push(self.present.fork()?);
        if self.snapshots.len() > MAX_SNAPSHOTS {
            let moment = |index: usize| self.snapshots[index].stop.moment as f64;
            let now = self.stop().moment as f64;
            let loss =
                |&index: &usize| (moment(index + 1) - moment(index - 1)) / (now - moment(index));
            let least = (1..MAX_SNAPSHOTS).min_by(|a, b| loss(a).total_cmp(&loss(b)));
            self.snapshots.remove(least.expect("there are several"));
            self.group.reap(Some(WaitPidFlag::WNOHANG));
        }
        Ok(())
    }
}

/// Has `replica` follow `plan`, and serves its standard streams meanwhile.
fn run(
    replica: &mut Replica,
    plan: Plan,
    console: &mut Console,
    user: &mut dyn Interrupter,
) -> io::Result<Findings> {
    let mut request = Request::Run(plan);
    loop {
        replica.channel.send(&request)?;
        request = match replica.channel.receive()? {
            Reply::Stopped {
                stop,
                last,
                history,
            } => {
                replica.stop = stop;
                return Ok(Findings {
                    last,
                    history,
                    abandoned: None,
                });
            }
            Reply::Input {
                number,
                len,
                moment,
            } => match console.read(number, len, user) {
                Ok(bytes) => Request::Input(bytes),
                Err(Interrupted) => {
                    return Ok(Findings {
                        abandoned: Some(moment),
                        ..Findings::default()
                    });
                }
            },
            Reply::Output {
                stream,
                offset,
                bytes,
            } => write(console, stream, offset, &bytes),
            other => return Err(unexpected(other)),
        };
    }
}

fn write(console: &mut Console, stream: usize, offset: u64, bytes: &[u8]) -> Request {
    let error = console.write(stream, offset, bytes).err();
    Request::Written(error.map(|error| error.raw_os_error().unwrap_or(nix::libc::EIO)))
}
