//! Feeds the model code that nothing executes.

use std::collections::HashMap;

use powerpc_asm::{Argument, assemble};
use swift9_timing::{BlockState, Count, Detail, Mac, Model, Pc};

pub const START: Pc = Pc(0x10_0000);

/// Instructions with `;` between them. A register is written as its number, after any letters.
pub fn code(text: &str) -> Vec<u32> {
    let word = |line: &str| {
        let mut parts = line
            .split([' ', ',', '(', ')'])
            .filter(|part| !part.is_empty());
        let (mnemonic, mut arguments) = (parts.next().unwrap(), [Argument::None; 5]);
        for (argument, part) in arguments.iter_mut().zip(parts) {
            let number = part.trim_start_matches(char::is_alphabetic);
            *argument = Argument::Signed(number.parse().unwrap());
        }
        assemble(mnemonic, &arguments).unwrap_or_else(|error| panic!("{line}: {error}"))
    };
    text.split(';').map(word).collect()
}

/// Registers that only the test changes, and memory that holds only code.
#[derive(Default)]
pub struct Still {
    pub gpr: [u32; 32],
    pub words: HashMap<u32, u32>,
    pub writable: bool,
}

impl BlockState for Still {
    fn gpr(&self, number: usize) -> u32 {
        self.gpr[number]
    }

    fn lr(&self) -> u32 {
        0
    }

    fn ctr(&self) -> u32 {
        0
    }

    fn load(&self, address: u32, _: u32) -> u32 {
        self.words.get(&address).copied().unwrap_or(0)
    }

    fn is_writable(&self, _: Pc) -> bool {
        self.writable
    }
}

pub struct Rig {
    pub model: Model,
    pub guest: Still,
}

impl Rig {
    pub fn new() -> Self {
        Self::of(Mac::default(), Detail::Exact)
    }

    pub fn of(mac: Mac, detail: Detail) -> Self {
        Self {
            model: Model::new(mac, detail),
            guest: Still::default(),
        }
    }

    pub fn with(mut self, register: usize, value: u32) -> Self {
        self.guest.gpr[register] = value;
        self
    }

    pub fn place(&mut self, start: Pc, words: &[u32]) {
        let addresses = (0..).map(|index| start.after(index).0);
        self.guest
            .words
            .extend(addresses.zip(words.iter().copied()));
    }

    /// Enters a block as a machine would, in pieces if the model asks for that.
    pub fn enter(&mut self, start: Pc, len: u32) {
        if let Err(steps) = self.model.enter(start, len, &self.guest) {
            (0..steps.get()).for_each(|index| self.enter(start.after(index), 1));
            self.enter(start.after(steps.get()), len - steps.get());
        }
    }

    /// Runs `words` at `start`, to be followed by `next`, and gives the cycles that adds.
    pub fn run(&mut self, start: Pc, words: &[u32], next: Pc) -> u64 {
        let before = self.model.clock();
        self.place(start, words);
        self.enter(start, words.len() as u32);
        self.model.pause(next, 0);
        self.model.clock() - before
    }

    /// The cycles of each pass through `text`, when copies of it follow one another in a warm cache.
    pub fn each(&mut self, text: &str) -> f64 {
        const COPIES: u32 = 48;
        let words = code(text);
        let at = |copy: u32| START.after(copy * words.len() as u32);
        let mut cycles = Vec::new();
        for copy in (0..2 * COPIES).chain(0..2 * COPIES) {
            // An instruction at a time, since any may be a branch that is not taken.
            let each = (0..)
                .zip(&words)
                .map(|(i, &word)| self.run(at(copy).after(i), &[word], at(copy).after(i + 1)));
            cycles.push(each.sum::<u64>());
        }
        cycles.iter().rev().take(COPIES as usize).sum::<u64>() as f64 / f64::from(COPIES)
    }

    /// The cycles of each trip round `blocks`, once they are warm. Each is an offset from `START` and its code.
    pub fn each_trip(&mut self, blocks: &[(u32, &str)]) -> f64 {
        const TRIPS: u32 = 24;
        let mut trip = || {
            let nexts = blocks.iter().cycle().skip(1);
            let each = blocks.iter().zip(nexts).map(|(&(at, text), &(next, _))| {
                self.run(Pc(START.0 + at), &code(text), Pc(START.0 + next))
            });
            each.sum::<u64>()
        };
        let cycles: Vec<_> = (0..2 * TRIPS).map(|_| trip()).collect();
        cycles[TRIPS as usize..].iter().sum::<u64>() as f64 / f64::from(TRIPS)
    }

    pub fn count(&self, what: Count) -> u64 {
        self.model.stats().count(what)
    }
}

/// Checks the cycles of each pass through each piece of code.
#[track_caller]
pub fn check(cases: &[(&str, f64)]) {
    let measured: Vec<_> = cases
        .iter()
        .map(|&(text, _)| (text, Rig::new().each(text)))
        .collect();
    assert_eq!(measured, cases);
}
