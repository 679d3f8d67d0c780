//! Cycles by function and by call stack.

mod flame;
mod recorder;
mod speedscope;

use std::cmp::Reverse;
use std::fmt::Write;
use std::ops::AddAssign;

pub(crate) use recorder::Recorder;

use swift9_formats::text::printable;

use crate::Pc;
use crate::stats::percent;

/// What the frame of a host call's nominal cycles is called.
const HOST_FRAME: &str = "[host]";

/// A function of the guest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// Its first instruction.
    pub start: Pc,
    /// Its name, which may be any text.
    pub name: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Cost {
    cycles: u64,
    host_cycles: u64,
    /// How often execution came to the start of the code.
    entries: u64,
}

impl Cost {
    fn all(self) -> u64 {
        self.cycles + self.host_cycles
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.cycles += other.cycles;
        self.host_cycles += other.host_cycles;
        self.entries += other.entries;
    }
}

/// A function on one call stack.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Node {
    /// An earlier node.
    parent: Option<usize>,
    function: usize,
    own: Cost,
}

/// What one function cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row<'a> {
    /// The function.
    pub function: &'a Function,
    /// How often its first instruction ran.
    pub calls: u64,
    /// The modelled cycles of its own instructions.
    pub own: u64,
    /// Those of the functions that it called as well.
    pub total: u64,
    /// The nominal cycles of the host's work for it and for them.
    pub host: u64,
}

/// Where the cycles of a run went.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile {
    functions: Vec<Function>,
    nodes: Vec<Node>,
}

impl Profile {
    /// The functions on the stack of a node, from its own outwards.
    fn stack(&self, node: usize) -> impl Iterator<Item = usize> {
        let nodes = std::iter::successors(Some(node), |&node| self.nodes[node].parent);
        nodes.map(|node| self.nodes[node].function)
    }

    /// One row for each function that ran, those with the most cycles of their own first.
    pub fn rows(&self) -> Vec<Row<'_>> {
        let row = |function| Row {
            function,
            calls: 0,
            own: 0,
            total: 0,
            host: 0,
        };
        let mut rows: Vec<_> = self.functions.iter().map(row).collect();
        let mut last_counted = vec![None; rows.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            rows[node.function].calls += node.own.entries;
            rows[node.function].own += node.own.cycles;
            // A function that is on a stack twice counts once.
            for function in self.stack(index) {
                if last_counted[function].replace(index) != Some(index) {
                    rows[function].total += node.own.cycles;
                    rows[function].host += node.own.host_cycles;
                }
            }
        }
        rows.sort_by_key(|row| (Reverse(row.own), row.function.start));
        rows
    }

    /// The rows as text.
    pub fn table(&self) -> String {
        let rows = self.rows();
        let cycles = rows.iter().map(|row| row.own).sum();
        let mut text = format!(
            "{:>12} {:>6} {:>12} {:>6} {:>11} {:>10}  function\n",
            "own", "%", "total", "%", "host", "calls"
        );
        for Row {
            function,
            calls,
            own,
            total,
            host,
        } in rows
        {
            let [own_share, total_share] = [own, total].map(|part| percent(part, cycles));
            let name = printable(&function.name);
            _ = writeln!(
                text,
                "{own:>12} {own_share:>6.2} {total:>12} {total_share:>6.2} {host:>11} {calls:>10}  {name}"
            );
        }
        text
    }

    /// Each call stack that has cycles, outermost first, with those. Stacks that start alike are
    /// together. The host's work is a call of the function after the last.
    fn weighted_stacks(&self) -> Vec<(Vec<usize>, u64)> {
        let mut all = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let mut stack = Vec::from_iter(self.stack(index));
            stack.reverse();
            for cycles in [node.own.cycles, node.own.host_cycles] {
                all.extend((cycles > 0).then(|| (stack.clone(), cycles)));
                stack.push(self.functions.len());
            }
        }
        all.sort();
        all
    }

    /// A line for each call stack: its functions with `;` between them, a space, and its cycles.
    pub fn folded(&self) -> String {
        let names: Vec<_> = self
            .functions
            .iter()
            .map(|f| printable(&f.name).replace(';', ","))
            .collect();
        let name = |&function: &usize| names.get(function).map_or(HOST_FRAME, String::as_str);
        let stacks = self.weighted_stacks().into_iter();
        let mut lines = Vec::from_iter(stacks.map(|(stack, cycles)| {
            format!(
                "{} {cycles}\n",
                Vec::from_iter(stack.iter().map(name)).join(";")
            )
        }));
        lines.sort();
        lines.concat()
    }
}
