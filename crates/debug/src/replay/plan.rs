//! Follows a [`Plan`] block by block, and finds where to stop.

use std::rc::Rc;

use swift9_emulator::{ArcEvent, ArcOperation, DataAccess, Guest, TaskId};
use swift9_machine::{Access, Address, Gate, Region};

use super::message::{Cause, Moment, Plan, Stop, Watchpoint};
use crate::arc::{Line, TypeNames};

/// The most events of one object that are kept.
pub const MAX_HISTORY: usize = 10_000;

#[derive(Default)]
pub struct Follower {
    plan: Plan,
    /// Where the run has stopped.
    pub stop: Option<Stop>,
    /// The last hit of a survey.
    pub last: Option<Stop>,
    pub history: Vec<String>,
    /// When the latest block began, and in which task.
    latest: Option<(Moment, TaskId)>,
    /// What each watchpoint held, if that block is a system call.
    before_call: Vec<(Watchpoint, Vec<u8>)>,
    /// The operations that begin at one moment. A snapshot is not told of them again.
    beginning: (Moment, Vec<(ArcOperation, Address, Rc<str>)>),
    names: TypeNames,
    /// What the emulator has been asked to watch.
    watched: Vec<Region>,
}

impl Watchpoint {
    fn sees(self, DataAccess { access, bytes }: DataAccess) -> bool {
        let overlaps = self.bytes.contains(bytes.start) || bytes.contains(self.bytes.start);
        overlaps
            && if access == Access::Write {
                self.writes
            } else {
                self.reads
            }
    }

    fn contents<'a>(self, guest: &Guest<'a>) -> &'a [u8] {
        (guest.memory.bytes(self.bytes.start, self.bytes.len)).unwrap_or_default()
    }
}

impl Follower {
    pub fn start(&mut self, plan: Plan) {
        self.plan = plan;
        self.latest = None;
        self.before_call.clear();
    }

    pub fn arc_begins(&mut self, event: &ArcEvent, guest: &Guest) {
        let (moment, operations) = &mut self.beginning;
        if std::mem::replace(moment, guest.moment) != guest.moment {
            operations.clear();
        }
        operations.push((event.operation, event.object, self.names.of(event, guest)));
    }

    pub fn arc(&mut self, event: &ArcEvent, guest: &Guest) {
        let name = self.names.of(event, guest);
        if self.plan.history == Some(event.object) {
            if self.history.len() == 2 * MAX_HISTORY {
                self.history.drain(..MAX_HISTORY);
            }
            let line = Line::new(event, &name, guest);
            self.history
                .push(format!("{:>12} {line}", guest.instructions));
        }
    }

    pub fn block(&mut self, block: Region, guest: &mut Guest) {
        let (now, task) = (guest.moment, guest.task());
        // The task that executed the last instruction, if any has run since the last look.
        let ran = self
            .latest
            .replace((now, task))
            .filter(|&(then, _)| then < now);
        let stepped = ran.and_then(|(_, ran)| self.look_back(ran, guest));
        let noticed = !self.plan.points.step_alone || self.plan.points.step == Some(task);
        if noticed && (now < self.plan.until || stepped.is_some()) {
            self.check_catches(guest);
        }
        if let Some(task) = stepped {
            self.hit(now, task, Cause::Step);
        }
        if now >= self.plan.until {
            let cause = Cause::Reached;
            self.stop.get_or_insert(Stop {
                moment: now,
                task,
                cause,
            });
        }
        if self.stop.is_none() && noticed {
            self.look_ahead(block, guest);
        }
        match self.stop {
            Some(_) => guest.pause(),
            None => guest.split_after((self.plan.until - now).try_into().unwrap_or(u32::MAX)),
        }
    }

    fn hit(&mut self, moment: Moment, task: TaskId, cause: Cause) {
        let stop = Stop {
            moment,
            task,
            cause,
        };
        if !self.plan.survey {
            self.stop.get_or_insert(stop);
        } else if self.last.as_ref().is_none_or(|last| last.moment <= moment) {
            self.last = Some(stop);
        }
    }

    /// Deals with the instruction that `task` has just executed; gives it if that ends a step.
    fn look_back(&mut self, task: TaskId, guest: &Guest) -> Option<TaskId> {
        let stepped = self.plan.points.step == Some(task);
        if stepped && self.plan.survey {
            self.hit(guest.moment - 1, task, Cause::Step);
        }
        while let Some((watchpoint, old)) = self.before_call.pop() {
            if watchpoint.contents(guest) != old {
                self.hit(guest.moment, task, Cause::Watch(watchpoint));
            }
        }
        // If that ended the task, the others run on, as they do on other systems.
        let lives = || guest.toolbox().kernel.tasks().contains_key(&task);
        (stepped && !self.plan.survey && lives()).then_some(task)
    }

    fn check_catches(&mut self, guest: &Guest) {
        let (moment, operations) = &self.beginning;
        if *moment != guest.moment || self.plan.reported == Some(guest.moment) {
            return;
        }
        let caught = operations.iter().find_map(|(operation, object, name)| {
            let catch = (self.plan.points.catches.iter()).find(|catch| {
                catch.operation == *operation && catch.subject.matches(*object, name)
            })?;
            Some(format!(
                "ARC break {}: {} of {name} {object}\n",
                catch.number,
                operation.name()
            ))
        });
        if let Some(text) = caught {
            self.hit(guest.moment, guest.task(), Cause::Catch(text));
        }
    }

    /// Notes what the first instruction of `block` hits, and splits it before the next that may.
    fn look_ahead(&mut self, block: Region, guest: &mut Guest) {
        let (now, task) = (guest.moment, guest.task());
        let (points, survey) = (&self.plan.points, self.plan.survey);
        let wanted = || points.watchpoints.iter().map(|each| each.bytes);
        if !wanted().eq(self.watched.iter().copied()) {
            self.watched
                .drain(..)
                .for_each(|bytes| guest.unwatch(bytes));
            self.watched
                .extend(wanted().inspect(|&bytes| guest.watch(bytes)));
        }
        let stepping = points.step == Some(task);
        if stepping && !survey {
            guest.split_after(1);
        }
        let mut at_breakpoint = false;
        for &address in points.breakpoints.range(block.start..block.end()).take(2) {
            match (address - block.start) / 4 {
                0 => at_breakpoint = !stepping,
                index => guest.split_after(index),
            }
        }
        let seeing = |access| {
            points
                .watchpoints
                .iter()
                .copied()
                .find(|each| each.sees(access))
        };
        let mut watched = None;
        if Gate::at(block.start).is_some() {
            let written = points.watchpoints.iter().filter(|each| each.writes);
            self.before_call = written
                .map(|&each| (each, each.contents(guest).to_vec()))
                .collect();
        } else if !points.watchpoints.is_empty() {
            watched = guest.access(block).and_then(seeing);
        }
        if at_breakpoint {
            self.hit(now, task, Cause::Breakpoint);
        }
        // As on the real processor, the access has not happened yet, whichever way time runs.
        if let Some(watchpoint) = watched {
            self.hit(now + u64::from(survey), task, Cause::Watch(watchpoint));
        }
    }
}
