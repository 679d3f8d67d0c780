//! Times a block by what it did the last time that all else was equal.

use super::Model;
use super::blocks::Header;
use super::outcome::Outcome;
use super::transitions::SegmentId;
use crate::cache::LINE;
use crate::decode::decode;
use crate::pipeline::Pipeline;
use crate::{Detail, Pc};

impl Model {
    /// Does what [`Self::time_plainly`] would.
    #[inline(always)]
    pub(super) fn time_from_memo(&mut self, block: Header, next: Pc) {
        match self.detail {
            Detail::Pipeline => self.time_segments::<false>(block, next),
            Detail::Exact => self.time_segments::<true>(block, next),
        }
    }

    #[inline(always)]
    fn time_segments<const EXACT: bool>(&mut self, block: Header, next: Pc) {
        let most = Outcome::segment_len(if EXACT {
            Detail::Exact
        } else {
            Detail::Pipeline
        });
        let mut segment = block.first_segment();
        let (mut first, mut probe) = (0, 0);
        loop {
            let end = block.len.min(first + most);
            let line_of = |index| block.start.after(index).0 / LINE;
            let (first_line, mut line) = (line_of(first), line_of(first));
            let mut outcome = Outcome::default();
            // Code and data share the second-level cache, so their order matters.
            let mut fetch_up_to = |index, model: &mut Self, outcome: &mut Outcome| {
                while line <= line_of(index) {
                    outcome.set_line(line - first_line, model.hierarchy.fetch(Pc(line * LINE)));
                    line += 1;
                }
            };
            while EXACT
                && let Some(&each) = self.blocks.probes(block.id).get(probe)
                && let index = u32::from(each.index)
                && index < end
            {
                fetch_up_to(index, self, &mut outcome);
                let value = self.operands.values[index as usize];
                outcome.set_operand(index - first, self.hierarchy.judge(each.operand, value));
                probe += 1;
            }
            fetch_up_to(end - 1, self, &mut outcome);
            if end == block.len {
                outcome.0 |= Outcome::from(self.predictor.follow(block.site, next)).0;
            }
            self.pass(segment, outcome);
            if end == block.len {
                return;
            }
            (first, segment.0) = (end, segment.0 + 1);
        }
    }

    /// Takes the pipeline through a segment.
    #[inline(always)]
    pub(super) fn pass(&mut self, segment: SegmentId, outcome: Outcome) {
        match self.memo.repeat(segment, outcome) {
            Some(cycles) => self.cycles += cycles,
            None => self.make_transition(segment, outcome),
        }
    }

    #[cold]
    #[inline(never)]
    fn make_transition(&mut self, segment: SegmentId, outcome: Outcome) {
        if self.memo.is_full() {
            self.forget_transitions();
        }
        let (mac, detail) = (&self.mac, self.detail);
        self.cycles += self.memo.make(segment, outcome, |state, tally| {
            let (block, range) = segment.place(detail);
            let block = self.blocks.get(block);
            let (start, words) = (
                block.header.start.after(range.start),
                &block.words[range.start as usize..],
            );
            let mut pipeline = Pipeline { mac, state, tally };
            for (index, &word) in (0..).zip(words).take(range.len()) {
                let pc = start.after(index);
                let begins_line = index == 0 || pc.0.is_multiple_of(LINE);
                let line = begins_line.then(|| pc.0 / LINE - start.0 / LINE);
                pipeline.step(pc, &decode(word), &outcome.events(detail, index, line));
            }
        });
    }
}
