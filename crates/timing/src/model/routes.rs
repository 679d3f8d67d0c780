//! Times what has already run, from the operands that it had.
//!
//! A *route* is a way through several blocks. The caches and predictors are asked about all of it,
//! and their answers then select one [shortcut](super::shortcuts) through the pipeline.

use super::blocks::{Blocks, Header};
use super::outcome::Outcome;
use super::shortcuts::Answers;
use super::transitions::SegmentId;
use super::{Detail, Model};
use crate::Pc;
use crate::cache::{Data, Hierarchy, LINE, Question, SeriesId};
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
        if self.questions.is_some()
            || !Answers::have_room(self.operands, histories().count() + targets().count())
        {
            return;
        }
        let lines = |(block, _): &(Header, _)| {
            block.start.0 / LINE..=block.start.after(block.len - 1).0 / LINE
        };
        let mut lines = Vec::from_iter(self.legs.iter().flat_map(lines));
        lines.dedup();
        let probes = self
            .legs
            .iter()
            .flat_map(|(block, _)| blocks.probes(block.id));
        self.questions = Some(Questions {
            lines: hierarchy.code.add_series(lines.into()),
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
        // The first answer of each kind is the highest, and those of the history table come first.
        let mut operands = (0..self.operands as u32)
            .rev()
            .map(|at| (answers.operands >> (Data::BITS * at) & 15) as u8);
        let bits = |range: std::ops::Range<usize>| {
            range.rev().map(move |at| answers.branches >> at & 1 != 0)
        };
        let targets = questions.target_count;
        let (mut against, mut cached) = (
            bits(targets..targets + questions.histories.len()),
            bits(0..targets),
        );
        let (most, mut segments) = (Outcome::segment_len(detail), Vec::new());
        for &(block, next) in &self.legs {
            let first = segments.len();
            let ids =
                (0..block.len.div_ceil(most)).map(|at| SegmentId(block.first_segment().0 + at));
            segments.extend(ids.map(|id| (id, Outcome::default())));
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
            if !self.attended {
                log = self.replay_quickly(log);
            }
            let Some((&id, rest)) = log.split_first() else {
                break;
            };
            let route = &mut self.routes[id as usize];
            let mut operands;
            (operands, log) = rest.split_at(route.operands);
            if !self.attended {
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

    /// Times routes for as long as their code is in the cache, and gives the rest of `log`.
    #[inline(never)]
    fn replay_quickly<'a>(&mut self, mut log: &'a [u32]) -> &'a [u32] {
        while let Some((&id, rest)) = log.split_first()
            && let Some(questions) = &self.routes[id as usize].questions
            && self.hierarchy.code.hit_all(questions.lines)
        {
            let (values, predictor);
            ((values, log), predictor) = (
                rest.split_at(questions.operands.len()),
                &mut *self.predictor,
            );
            let operands = self.hierarchy.judge_all(&questions.operands, values);
            let learn =
                |bits: u32, &history: &History| 2 * bits + u32::from(predictor.learn(history));
            let against = questions.histories.iter().fold(0, learn);
            let cached = predictor.recall_all(questions.targets, questions.target_count);
            let branches = against.unbounded_shl(questions.target_count as u32) | cached;
            self.take_shortcut(id, Answers { operands, branches });
        }
        log
    }
}
