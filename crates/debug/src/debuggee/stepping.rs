//! Where a step by source lines ends, whichever way time runs.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::io;

use swift9_dwarf::Place;
use swift9_emulator::TaskId;
use swift9_machine::Address;

use super::{Activation, Debuggee, Direction};
use crate::replay::{Cause, Interrupter, Points, Stop};
use crate::source::SourceIndex;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepKind {
    /// To another line, in a callee too: the runtime's if so asked.
    Into { runtime: bool },
    /// To another line of this call, or of a caller.
    Over,
    /// To a caller.
    Out,
    /// To the next part of an async function that has lines, in the same Swift task.
    Await,
}

/// A step in progress.
pub struct Step {
    kind: StepKind,
    from: Position,
    /// Where it may end.
    pub stops: BTreeSet<Address>,
}

struct Position {
    task: TaskId,
    chain: Option<u32>,
    /// Greater for a caller.
    height: (Address, Reverse<usize>),
    place: Option<Place>,
}

impl Debuggee {
    fn position(&self, task: TaskId) -> io::Result<Position> {
        let stack = self.stack(task)?;
        let (base, pc) = (stack.first()).map_or(Default::default(), |it| (it.base, it.frame.pc));
        let levels = self.index.levels(pc);
        Ok(Position {
            task,
            chain: stack.last().and_then(Activation::chain),
            height: (base, Reverse(levels.len())),
            place: levels.first().and_then(|level| level.place),
        })
    }

    /// Plans a step of `task` from where it stands.
    pub fn step(&self, task: TaskId, kind: StepKind, direction: Direction) -> io::Result<Step> {
        let stack = self.stack(task)?;
        let pcs = || stack.iter().map(|it| it.frame.pc);
        let in_runtime = pcs().next().is_some_and(|pc| self.index.is_in_runtime(pc));
        let everywhere = |with_runtime: bool| {
            let units = self
                .index
                .units()
                .filter(move |&(_, is)| with_runtime || !is);
            Vec::from_iter(units.flat_map(|(unit, _)| &unit.functions))
        };
        // The runtime calls the program too, as for a `deinit`, and a step out passes over it.
        let is_wanted = |&pc: &Address| in_runtime || !self.index.is_in_runtime(pc);
        let mut functions = match kind {
            StepKind::Into { runtime } => everywhere(runtime || in_runtime),
            StepKind::Await => everywhere(false),
            StepKind::Over | StepKind::Out => Vec::from_iter(
                pcs()
                    .filter(is_wanted)
                    .filter_map(|pc| self.index.function_at(pc)),
            ),
        };
        functions.dedup_by_key(|function| function.entry());
        let stops = if kind == StepKind::Await {
            let starts = functions
                .iter()
                .flat_map(|it| &it.body.spans)
                .map(|it| Address(it.start));
            starts
                .filter(|&it| self.index.async_parts.begins_at(it))
                .collect()
        } else {
            let rows = functions.into_iter().flat_map(SourceIndex::statements);
            let callers = pcs().skip(1).filter(is_wanted);
            let callers = callers.filter(|&pc| self.index.function_at(pc).is_some());
            let returns = callers
                .filter(|_| direction == Direction::Forwards)
                .map(|pc| pc + 4);
            rows.map(|row| Address(row.address))
                .chain(returns)
                .collect()
        };
        let from = self.position(task)?;
        Ok(Step { kind, from, stops })
    }

    /// Whether `step` ends where `task` stands.
    pub fn ends(&self, step: &Step, task: TaskId) -> io::Result<bool> {
        let pc = self.stack(task)?.first().map(|it| it.frame.pc);
        let (from, now) = (&step.from, self.position(task)?);
        let is_same_work = match from.chain {
            Some(_) => now.chain == from.chain,
            None => now.task == from.task,
        };
        let is_in_caller = now.height > from.height;
        Ok(is_same_work
            && pc.is_some_and(|pc| step.stops.contains(&pc))
            && match step.kind {
                StepKind::Into { .. } => now.height != from.height || now.place != from.place,
                StepKind::Over => {
                    is_in_caller || now.height == from.height && now.place != from.place
                }
                StepKind::Out => is_in_caller,
                StepKind::Await => true,
            })
    }

    /// Runs on from a stop that had the cause `from`, and does not stop again for that.
    pub fn go_on(
        &mut self,
        direction: Direction,
        points: &Points,
        from: &Cause,
        user: &mut dyn Interrupter,
    ) -> io::Result<Stop> {
        let mut points = Points {
            step: None,
            step_alone: false,
            ..points.clone()
        };
        if direction == Direction::Forwards && !matches!(from, Cause::Interrupted) {
            points.step = Some(self.stop().task);
            let stop = self.run(direction, points.clone(), user)?;
            if !matches!(stop.cause, Cause::Step) {
                return Ok(stop);
            }
            points.step = None;
        }
        self.run(direction, points, user)
    }

    /// A watchpoint stops short of its access. This carries it out, or undoes it.
    pub fn pass_access(&mut self, direction: Direction, task: TaskId) -> io::Result<Stop> {
        let points = Points {
            step: Some(task),
            step_alone: true,
            ..Points::default()
        };
        self.run(direction, points, &mut ())
    }
}
