//! One call of a function, cycle by cycle.

use std::fmt::Write;

use swift9_formats::text::printable;

use crate::cache::Level;
use crate::decode::Op;
use crate::pipeline::{Cycle, Events, StageCycles};
use crate::{Function, Pc};

/// Cycles across a page. An instruction that does not fit begins another.
const PAGE_WIDTH: Cycle = 64;
const LEGEND: &str = "F fetch   . queued   D dispatch   = in station   E execute   - finished   C complete\n\
                      B branch   ? predicted, not yet resolved\n";

/// Which call to record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Watch {
    /// The function's first instruction.
    pub entry: Pc,
    /// Which call of it, from 1.
    pub call: u64,
    /// The most instructions to record.
    pub instructions: usize,
}

#[derive(Clone, Debug)]
struct Row {
    pc: Pc,
    word: u32,
    events: Events,
    stage_cycles: StageCycles,
}

/// The instructions of a call and of those within it, with the cycles of their stages.
#[derive(Clone, Debug)]
pub struct View {
    watch: Watch,
    calls: u64,
    /// The calls that have begun since recording did and have not returned.
    depth: u32,
    rows: Vec<Row>,
}

impl View {
    pub(crate) fn new(watch: Watch) -> Self {
        Self {
            watch,
            calls: 0,
            depth: 0,
            rows: Vec::new(),
        }
    }

    fn is_recording(&self) -> bool {
        self.depth > 0 && self.rows.len() < self.watch.instructions
    }

    /// Whether the block at `start` is to be recorded.
    pub(crate) fn wants(&mut self, start: Pc) -> bool {
        if start == self.watch.entry {
            self.calls += 1;
            self.depth += u32::from(self.calls == self.watch.call);
        }
        self.is_recording()
    }

    pub(crate) fn record(&mut self, pc: Pc, op: &Op, events: &Events, stage_cycles: StageCycles) {
        if !self.is_recording() {
            return;
        }
        if events.branch.taken() {
            self.depth = self.depth + u32::from(op.is_call()) - u32::from(op.is_return());
        }
        self.rows.push(Row {
            pc,
            word: op.word,
            events: *events,
            stage_cycles,
        });
    }

    /// How often the function has been entered.
    pub fn calls(&self) -> u64 {
        self.calls
    }

    /// The chart, if the call was made. `function_at` names the code.
    pub fn chart(&self, function_at: impl Fn(Pc) -> Option<Function>) -> Option<String> {
        let (origin, mut text) = (self.rows.first()?.stage_cycles.fetch, String::from(LEGEND));
        let (mut page, mut function) = (None, None);
        for row in &self.rows {
            let StageCycles { fetch, station, .. } = row.stage_cycles;
            let stages = stages(&row.stage_cycles);
            if page.is_none_or(|first| {
                fetch > first && fetch + stages.len() as Cycle > first + PAGE_WIDTH
            }) {
                page = Some(fetch);
                let marks = (0..PAGE_WIDTH)
                    .step_by(8)
                    .map(|n| format!("{:<8}", fetch - origin + n));
                _ = writeln!(
                    text,
                    "\n{:>43} {}",
                    "cycle",
                    marks.collect::<String>().trim_end()
                );
            }
            let within = function_at(row.pc);
            if within != function {
                let name = within
                    .as_ref()
                    .map_or("(no name)", |function| &function.name);
                _ = writeln!(text, "{}:", printable(name));
                function = within;
            }
            let unit = station.map_or("BPU".into(), |unit| format!("{unit:?}").to_uppercase());
            let code = powerpc::Ins::new(row.word, powerpc::Extensions::none())
                .simplified()
                .to_string();
            let indent = (fetch - page.unwrap_or(fetch)) as usize;
            _ = writeln!(
                text,
                "  {} {code:<28} {unit} {:indent$}{stages}{}",
                row.pc,
                "",
                notes(row)
            );
        }
        if self.depth > 0 {
            _ = writeln!(
                text,
                "The call goes on after these {} instructions.",
                self.rows.len()
            );
        }
        Some(text)
    }
}

/// A letter for each cycle from the fetch on.
fn stages(stage_cycles: &StageCycles) -> String {
    let &StageCycles {
        fetch,
        dispatch,
        station,
        execute,
        finish,
        complete,
        ..
    } = stage_cycles;
    let last = complete.unwrap_or(finish.max(dispatch.unwrap_or(finish)));
    let letter = |cycle| match station {
        _ if cycle == fetch => 'F',
        None if cycle == execute => 'B',
        _ if Some(cycle) == complete => 'C',
        _ if Some(cycle) == dispatch => 'D',
        None if cycle > execute && cycle <= finish => '?',
        _ if cycle < dispatch.unwrap_or(execute) => '.',
        _ if cycle < execute => '=',
        _ if cycle < finish => 'E',
        _ => '-',
    };
    (fetch..=last).map(letter).collect()
}

fn notes(
    Row {
        events,
        stage_cycles,
        ..
    }: &Row,
) -> String {
    let miss = |level, what| match level {
        Level::First | Level::Filling => None,
        Level::Second => Some(format!("  {what} from L2")),
        Level::Memory => Some(format!("  {what} from memory")),
    };
    let wrong = stage_cycles.mispredicted.then(|| "  mispredicted".into());
    [
        miss(events.fetch, "code"),
        miss(events.data.level, "data"),
        wrong,
    ]
    .into_iter()
    .flatten()
    .collect()
}
