//! Times what has already run, from the operands that it had.
//!
//! A *route* is a way through several blocks. The caches and predictors are asked about all of it,
//! and their answers then select one [shortcut](super::shortcuts) through the pipeline.

use std::ops::{Range, RangeInclusive};

use super::blocks::{Blocks, Header};
use super::outcome::Outcome;
use super::shortcuts::Answers;
use super::transitions::SegmentId;
use super::{Detail, Model};
use crate::Pc;
use crate::cache::{Data, Hierarchy, LINE, Level, Question, SeriesId};
use crate::predictor::{History, Predictor};

/// With this many routes, the model asks to forget them.
const MAX_ROUTES: usize = 1 << 16;
/// Stands for the target of a branch through a register. No instruction is there.
const ELSEWHERE: Pc = Pc(2);

/// Instructions that ran one after another, of which only the last can be a branch.
#[derive(Clone, Copy, Debug)]
pub struct Leg<'a> {
    start: Pc,
    words: &'a [u32],
    next: Pc,
}

impl<'a> Leg<'a> {
    /// The `words` at `start`, at most [`Model::MAX_BLOCK`], and where execution went from them.
    /// That is None at the end of a route that branches through a register, to anywhere but the
    /// next instruction.
    pub fn new(start: Pc, words: &'a [u32], next: Option<Pc>) -> Self {
        Self {
            start,
            words,
            next: next.unwrap_or(ELSEWHERE),
        }
    }
}

#[derive(Clone)]
pub struct Route {
    /// Each block, and where execution went from it.
    legs: Box<[(Header, Pc)]>,
    operands: usize,
    /// Made when the route first runs, if its answers have room.
    questions: Option<Questions>,
}

/// What the caches and predictors are asked about a route, each kind in order.
#[derive(Clone)]
struct Questions {
    lines: SeriesId,
    /// How many operands come before each line.
    line_starts: Box<[u8]>,
    operands: Box<[Question]>,
    histories: Box<[History]>,
    targets: SeriesId,
    target_count: usize,
}

impl Route {
    /// Makes its questions, if it has none and their answers have room.
    fn prepare(&mut self, blocks: &Blocks, hierarchy: &mut Hierarchy, predictor: &mut Predictor) {
        let lessons = || {
            self.legs
                .iter()
                .map(|&(block, next)| block.site.lesson(next))
        };
        let (histories, targets) = (
            || lessons().filter_map(|it| it.history),
            || lessons().filter_map(|it| it.target),
        );
        if self.questions.is_some() {
            return;
        }
        let (mut lines, mut earlier) = (Vec::new(), 0);
        for (block, _) in &self.legs {
            let probes = blocks.probes(block.id);
            for line in lines_of(block, 0..block.len) {
                let before =
                    probes.partition_point(|it| block.start.after(it.index.into()).0 / LINE < line);
                lines.push((line, (earlier + before) as u8));
            }
            earlier += probes.len();
        }
        lines.dedup_by_key(|&mut (line, _)| line);
        if !Answers::have_room(
            lines.len(),
            self.operands,
            histories().count() + targets().count(),
        ) {
            return;
        }
        let probes = self
            .legs
            .iter()
            .flat_map(|(block, _)| blocks.probes(block.id));
        self.questions = Some(Questions {
            lines: hierarchy
                .code
                .add_series(lines.iter().map(|it| it.0).collect()),
            line_starts: lines.iter().map(|it| it.1).collect(),
            operands: probes.map(|it| Question::new(it.operand)).collect(),
            histories: histories().collect(),
            targets: predictor.add_targets(targets()),
            target_count: targets().count(),
        });
    }

    /// Its segments, with the outcomes that `answers` stand for.
    pub(super) fn segments(
        &self,
        answers: Answers,
        blocks: &Blocks,
        detail: Detail,
    ) -> Vec<(SegmentId, Outcome)> {
        let questions = self.questions.as_ref().expect("they have been answered");
        // Those of the history table come first.
        let mut operands = (0..self.operands as u32)
            .rev()
            .map(|at| (answers.operands >> (Data::BITS * at) & 15) as u8);
        let bits = |range: Range<usize>| range.rev().map(move |at| answers.branches >> at & 1 != 0);
        let targets = questions.target_count;
        let (mut against, mut cached) = (
            bits(targets..targets + questions.histories.len()),
            bits(0..targets),
        );
        let (most, mut segments) = (Outcome::segment_len(detail), Vec::new());
        let (mut levels, mut last_line) = (answers.lines, None);
        for &(block, next) in &self.legs {
            let first = segments.len();
            for at in 0..block.len.div_ceil(most) {
                let mut outcome = Outcome::default();
                for (index, line) in
                    (0..).zip(lines_of(&block, at * most..block.len.min((at + 1) * most)))
                {
                    if last_line.replace(line) != Some(line) {
                        outcome.set_line(index, Level::ALL[levels as usize % 4]);
                        levels >>= Level::BITS;
                    }
                }
                segments.push((SegmentId(block.first_segment().0 + at), outcome));
            }
            for (probe, bits) in blocks.probes(block.id).iter().zip(&mut operands) {
                let index = u32::from(probe.index);
                segments[first + (index / most) as usize]
                    .1
                    .set_operand(index % most, bits);
            }
            let lesson = block.site.lesson(next);
            let branch = lesson.branch(
                lesson.history.is_some() && against.next() == Some(true),
                lesson.target.is_some() && cached.next() == Some(true),
            );
            segments.last_mut().expect("a block is not empty").1.0 |= Outcome::from(branch).0;
        }
        segments
    }
}

/// The lines that some of the instructions of `block` are in.
fn lines_of(block: &Header, instructions: Range<u32>) -> RangeInclusive<u32> {
    let line = |index| block.start.after(index).0 / LINE;
    line(instructions.start)..=line(instructions.end - 1)
}

impl Questions {
    /// The answers for the lines and the operands, when a line may be missing. Code and data share
    /// the second-level cache, so they are asked in the order of the instructions.
    #[inline(never)]
    fn ask_in_turn(&self, values: &[u32], hierarchy: &mut Hierarchy) -> (u32, u64) {
        let (mut lines, mut operands) = (0, 0u64);
        for (index, &first) in self.line_starts.iter().enumerate() {
            let line = hierarchy.code.keys_of(self.lines)[index];
            lines |= (hierarchy.fetch(Pc(line * LINE)) as u32) << (Level::BITS * index as u32);
            let end = self
                .line_starts
                .get(index + 1)
                .map_or(values.len(), |&it| it.into());
            let range = usize::from(first)..end;
            operands = operands.unbounded_shl(Data::BITS * range.len() as u32)
                | hierarchy.judge_all(&self.operands[range.clone()], &values[range]);
        }
        (lines, operands)
    }
}

impl Model {
    /// Gives the number by which [`Self::replay`] will know the route through `legs`.
    pub fn define_route<'a>(&mut self, legs: impl Iterator<Item = Leg<'a>>) -> u32 {
        let legs: Box<[_]> = legs
            .map(|leg| (self.blocks.of(leg.start, leg.words), leg.next))
            .collect();
        let operands = legs
            .iter()
            .map(|(block, _)| self.blocks.probes(block.id).len())
            .sum();
        self.routes.push(Route {
            legs,
            operands,
            questions: None,
        });
        self.routes.len() as u32 - 1
    }

    /// Routes have run since the last pause, and execution is to go on at `next`.
    ///
    /// `log` has the number of each. If timing is exact, its operands follow that: the address of
    /// each instruction that has one, and rB of each multiply by a register.
    pub fn replay(&mut self, mut log: &[u32], next: Pc) {
        let start_of = |model: &Self, log: &[u32]| {
            log.first()
                .map_or(next, |&id| model.routes[id as usize].legs[0].0.start)
        };
        self.resume_at(start_of(self, log));
        loop {
            if !self.is_block_by_block {
                log = self.replay_quickly(log);
            }
            let Some((&id, rest)) = log.split_first() else {
                break;
            };
            let route = &mut self.routes[id as usize];
            let mut operands;
            (operands, log) = rest.split_at(route.operands);
            if !self.is_block_by_block {
                route.prepare(&self.blocks, &mut self.hierarchy, &mut self.predictor);
            }
            for index in 0..route.legs.len() {
                let (block, to) = self.routes[id as usize].legs[index];
                let to = if to == ELSEWHERE {
                    start_of(self, log)
                } else {
                    to
                };
                operands = self.time_with(block, operands, to);
            }
        }
        self.expected = next;
    }

    /// `leg` has run since the last pause, with these operands.
    pub fn observe(&mut self, leg: Leg, operands: &[u32]) {
        self.resume_at(leg.start);
        let block = self.blocks.of(leg.start, leg.words);
        self.time_with(block, operands, leg.next);
        self.expected = leg.next;
    }

    /// Whether it has so many routes or blocks that [`Self::forget_routes`] is due.
    pub fn is_full(&self) -> bool {
        self.routes.len() >= MAX_ROUTES || self.blocks.is_full()
    }

    /// Frees the memory of every route. The model must be at a pause.
    pub fn forget_routes(&mut self) {
        self.forget_transitions();
        self.routes.clear();
        self.hierarchy.code.forget_series();
        self.predictor.forget_targets();
        self.blocks = Blocks::new(self.detail);
    }

    fn resume_at(&mut self, start: Pc) {
        debug_assert_eq!(self.running.len, 0);
        if start != self.expected {
            self.interrupt(start);
        }
    }

    /// Times `block` with the first of `operands`, and gives the rest.
    fn time_with<'a>(&mut self, block: Header, operands: &'a [u32], next: Pc) -> &'a [u32] {
        let probes = self.blocks.probes(block.id);
        for (probe, &value) in probes.iter().zip(operands) {
            self.operands.values[usize::from(probe.index)] = value;
        }
        let rest = &operands[probes.len()..];
        self.time(block, next);
        rest
    }

    /// Times routes for as long as they have their questions, and gives the rest of `log`.
    #[inline(never)]
    fn replay_quickly<'a>(&mut self, mut log: &'a [u32]) -> &'a [u32] {
        while let Some((&id, rest)) = log.split_first()
            && let Some(questions) = &self.routes[id as usize].questions
        {
            let (values, predictor);
            ((values, log), predictor) = (
                rest.split_at(questions.operands.len()),
                &mut *self.predictor,
            );
            let (lines, operands) = match self.hierarchy.code.hit_all(questions.lines) {
                true => (0, self.hierarchy.judge_all(&questions.operands, values)),
                false => questions.ask_in_turn(values, &mut self.hierarchy),
            };
            let learn =
                |bits: u32, &history: &History| 2 * bits + u32::from(predictor.learn(history));
            let against = questions.histories.iter().fold(0, learn);
            let cached = predictor.recall_all(questions.targets, questions.target_count);
            let branches = against.unbounded_shl(questions.target_count as u32) | cached;
            self.take_shortcut(
                id,
                Answers {
                    operands,
                    lines,
                    branches,
                },
            );
        }
        log
    }
}
