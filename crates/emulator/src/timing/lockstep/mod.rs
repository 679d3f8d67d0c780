//! Both engines run the same random programs, and must agree at every stop.

mod generate;

use std::ops::ControlFlow;

use fastrand::Rng;
use swift9_machine::{Engine, Gate, Host, Machine, Protection, Registers, Stop};

use super::*;

const DATA: u32 = 4096;

/// Keeps all that it is told that the engines must agree on.
#[derive(Default)]
struct Witness {
    calls: Vec<(u64, u64)>,
    watched: Option<Region>,
    /// The instruction counts at which that was about to be touched.
    touches: Vec<u64>,
}

impl Host for Witness {
    fn call(&mut self, _: Gate, cpu: &mut Cpu, _: &mut Memory, count: u64) -> ControlFlow<()> {
        self.calls.push((count, cpu.cycles()));
        cpu.set_gpr(3, cpu.gpr(3) ^ cpu.gpr(7));
        ControlFlow::Continue(())
    }

    fn before_block(
        &mut self,
        block: Region,
        cpu: &Cpu,
        memory: &Memory,
        count: u64,
    ) -> Option<u32> {
        let overlaps = |a: Region, b: Region| a.contains(b.start) || b.contains(a.start);
        let access = cpu.access_of(memory.read(block.start.cast()).ok()?);
        let touches = access
            .zip(self.watched)
            .is_some_and(|((_, bytes), it)| overlaps(bytes, it));
        if touches && self.touches.last() != Some(&count) {
            self.touches.push(count);
        }
        // Unicorn is stepped, so that it misses none.
        (!cpu.is_accelerated()).then_some(1)
    }
}

#[derive(Clone, Copy, Debug)]
struct Case {
    seed: u64,
    detail: Option<Detail>,
    watching: bool,
}

#[derive(Debug, PartialEq)]
struct Moment {
    stop: Stop,
    instructions: u64,
    registers: Registers,
    data: Vec<u8>,
    stats: Option<Stats>,
    calls: Vec<(u64, u64)>,
    touches: Vec<u64>,
}

fn run(case: Case, engine: Engine) -> (Vec<u32>, Vec<Moment>) {
    let random = &mut Rng::with_seed(case.seed);
    let meter = case
        .detail
        .map(|it| Box::new(Timer(Model::new(Mac::default(), it))) as _);
    let mut machine = Machine::with_meter(meter).unwrap();
    machine.set_engine(engine);
    let (gate, writable) = (machine.add_gate().unwrap(), random.u8(..8) == 0);
    let len = random.usize(3..60);
    let (code, memory) = (
        generate::program(random, len, writable),
        machine.memory_mut(),
    );
    let protection = if writable {
        Protection::ExecutableData
    } else {
        Protection::Code
    };
    // Some programs cross a page.
    let pc = memory.map(8192, protection).unwrap().start + 4 * random.u32(900..1024);
    let data = memory.map(DATA, Protection::Data).unwrap().start;
    memory.place_code(pc, &code);
    for slot in (0..DATA).step_by(8) {
        memory
            .write((data + slot).cast(), generate::float(random))
            .unwrap();
    }
    let mut host = Witness::default();
    if case.watching {
        let bytes = Region {
            start: data + 1024 + random.u32(..256),
            len: 40,
        };
        machine.attention().watch(*host.watched.insert(bytes));
        if random.bool() {
            machine.announce_blocks();
        }
    }
    let is_supported = cfg!(all(target_arch = "x86_64", target_os = "linux"));
    assert_eq!(machine.accelerate(), engine == Engine::Auto && is_supported);
    let mut moments = Vec::new();
    for round in 0..160 {
        let (mut registers, slice) = (
            generate::registers(random, pc, data, gate.address()),
            random.u64(1..4 * len as u64),
        );
        // Translated code is different once SO has been set.
        registers.xer &= if round < 100 { !(1 << 31) } else { !0 };
        let has_faulted = moments
            .last()
            .is_some_and(|it: &Moment| it.stop != Stop::Limit);
        if round % 3 != 2 || has_faulted {
            machine.set_registers(&registers);
        }
        let stop = machine.run(machine.instructions() + slice, &mut host);
        moments.push(Moment {
            stop,
            instructions: machine.instructions(),
            registers: machine.registers(),
            data: machine.memory().bytes(data, DATA).unwrap().to_vec(),
            stats: machine
                .meter::<Timer>()
                .filter(|_| round % 40 == 39)
                .map(|it| it.0.stats()),
            calls: std::mem::take(&mut host.calls),
            touches: std::mem::take(&mut host.touches),
        });
    }
    (code, moments)
}

/// `SWIFT9_LOCKSTEP` multiplies the number of programs.
fn compare(first_seed: u64, programs: u64, detail: Option<Detail>, watching: bool) {
    let times = std::env::var("SWIFT9_LOCKSTEP").map_or(1, |it| it.parse().unwrap());
    for seed in (first_seed..).take((programs * times) as usize) {
        let case = Case {
            seed,
            detail,
            watching,
        };
        let ((code, reference), (_, accelerated)) =
            (run(case, Engine::Unicorn), run(case, Engine::Auto));
        let Some((a, b)) = reference.iter().zip(&accelerated).find(|(a, b)| a != b) else {
            continue;
        };
        let [a, b] = [a, b].map(|it| format!("{it:#x?}"));
        let lines = (1..)
            .zip(a.lines().zip(b.lines()))
            .filter(|(_, (a, b))| a != b);
        let text = code
            .iter()
            .map(|&word| crate::disassembly::instruction(word, Address::NULL));
        panic!(
            "{case:?}: {:?}\n{}",
            Vec::from_iter(lines.take(8)),
            Vec::from_iter(text).join("\n")
        );
    }
}

#[test]
fn the_engines_compute_and_fault_alike() {
    compare(0, 500, None, false);
}

#[test]
fn the_engines_count_the_same_cycles() {
    compare(1 << 32, 150, Some(Detail::Exact), false);
    compare(2 << 32, 50, Some(Detail::Pipeline), false);
}

#[test]
fn the_accelerator_stops_at_every_watched_access() {
    compare(3 << 32, 80, None, true);
    compare(4 << 32, 20, Some(Detail::Exact), true);
}
