//! Runs tables of instruction results in DingusPPC's CSV form, and tallies the differences.
//!
//! `cargo run -p swift9-machine --example vectors -- [--rows] FILE...`
//!
//! Each row runs on Unicorn, and on the accelerator until it has been translated. The status is 1
//! if any differs.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::error::Error;
use std::ops::ControlFlow;
use std::process::ExitCode;

use swift9_machine::{
    Address, Cpu, Engine, Fault, Gate, Host, Machine, Memory, Protection, Registers, Stop, asm,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The bits of the FPSCR, from the highest.
const FPSCR_BITS: &str = "FX FEX VX OX UX ZX XX VXSNAN VXISI VXIDI VXZDZ VXIMZ VXVC FR FI FPRF FPRF FPRF FPRF FPRF - VXSOFT VXSQRT VXCVI VE OE UE ZE XE NI RN RN";

const RUNS_TO_TRANSLATE: u32 = 40;

struct NoHost;

impl Host for NoHost {
    fn call(&mut self, _: Gate, _: &mut Cpu, _: &mut Memory, _: u64) -> ControlFlow<()> {
        ControlFlow::Break(())
    }
}

fn hexadecimal(text: &str) -> Result<u64> {
    Ok(u64::from_str_radix(text.trim_start_matches("0x"), 16)?)
}

fn float(text: &str) -> Result<u64> {
    let magnitude: f64 = match text.trim_start_matches('-') {
        "snan" => return Ok(0x7FF4 << 48),
        "qnan" => return Ok(0x7FF8 << 48),
        "FLT_MAX" => f32::MAX.into(),
        "DBL_MAX" => f64::MAX,
        number => number.parse()?,
    };
    Ok(magnitude.to_bits() | u64::from(text.starts_with('-')) << 63)
}

/// Runs one row, and names what differs.
fn differences(
    machine: &mut Machine,
    pc: Address,
    fields: &[(&str, &str)],
) -> Result<BTreeSet<String>> {
    let mut registers = Registers {
        pc,
        ..Registers::default()
    };
    for &(name, value) in fields {
        match name {
            "rA" => registers.gpr[3] = hexadecimal(value)? as u32,
            "rB" => registers.gpr[4] = hexadecimal(value)? as u32,
            "frA" => registers.fpr[4] = float(value)?,
            "frB" => registers.fpr[5] = float(value)?,
            "frC" => registers.fpr[6] = float(value)?,
            "round" if value == "VEN" => registers.fpscr = 0x80,
            "round" => {
                let mode = ["RTN", "RTZ", "RPI", "RNI"]
                    .iter()
                    .position(|mode| *mode == value);
                registers.fpscr = mode.ok_or("unknown rounding mode")? as u32;
            }
            "rD" | "frD" | "XER" | "CR" | "FPSCR" => {}
            _ => return Err(format!("unknown field {name}").into()),
        }
    }
    machine.set_registers(&registers);
    match machine.run(u64::MAX, &mut NoHost) {
        Stop::Fault(Fault::Trap) => {}
        stop => return Ok([format!("{stop:?}")].into()),
    }
    let (after, mut found) = (machine.registers(), BTreeSet::new());
    for &(name, value) in fields {
        let actual = match name {
            "rD" => after.gpr[3].into(),
            "frD" => after.fpr[3],
            "XER" => after.xer.into(),
            "CR" => after.cr.into(),
            "FPSCR" => after.fpscr.into(),
            _ => continue,
        };
        let changed = actual ^ hexadecimal(value)?;
        if name == "FPSCR" {
            let bits = (0..32)
                .rev()
                .zip(FPSCR_BITS.split(' '))
                .filter(|(bit, _)| changed >> bit & 1 != 0);
            found.extend(bits.map(|(_, bit)| format!("FPSCR.{bit}")));
        } else if changed != 0 {
            found.insert(name.into());
        }
    }
    Ok(found)
}

/// Tells whether every row agrees.
fn check(path: &str, engine: Engine, show_rows: bool) -> Result<bool> {
    let (mut machine, mut placed) = (Machine::new()?, HashMap::new());
    machine.set_engine(engine);
    let (name, runs) = match machine.accelerate() {
        true => ("the accelerator", RUNS_TO_TRANSLATE),
        false => ("Unicorn", 1),
    };
    let mut tally = BTreeMap::<String, (u32, BTreeSet<String>)>::new();
    let (mut rows, mut same) = (0, 0);
    let text = std::fs::read_to_string(path)?;
    for (number, line) in (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
    {
        let mut run = || -> Result<_> {
            let mut columns = line.split(',');
            let (mnemonic, word) = columns
                .next()
                .zip(columns.next())
                .ok_or("too few columns")?;
            let word = hexadecimal(word)? as u32;
            if let std::collections::hash_map::Entry::Vacant(slot) = placed.entry(word) {
                let pc = *slot.insert(machine.memory_mut().map(8, Protection::Code)?.start);
                machine.memory_mut().place_code(pc, &[word, asm::TRAP]);
            }
            let fields: Vec<_> = columns
                .filter_map(|column| column.split_once('='))
                .collect();
            let mut found = BTreeSet::new();
            for _ in 0..runs {
                found.extend(differences(&mut machine, placed[&word], &fields)?);
            }
            Ok((mnemonic, found))
        };
        let (mnemonic, found) = run().map_err(|error| format!("line {number}: {error}"))?;
        rows += 1;
        if found.is_empty() {
            same += 1;
            continue;
        }
        let found = Vec::from_iter(found).join(" ");
        if show_rows {
            println!("{line}: {found}");
        }
        let (count, mnemonics) = tally.entry(found).or_default();
        *count += 1;
        mnemonics.insert(mnemonic.trim_end_matches('.').to_lowercase());
    }
    println!("{path}: {same} of {rows} rows agree on {name}");
    for (what, (count, mnemonics)) in tally {
        println!("{count:6}  {what}: {}", Vec::from_iter(mnemonics).join(" "));
    }
    Ok(same == rows)
}

fn main() -> Result<ExitCode> {
    let (flags, paths): (Vec<_>, Vec<_>) = std::env::args()
        .skip(1)
        .partition(|argument| argument == "--rows");
    if paths.is_empty() {
        return Err("usage: vectors [--rows] FILE...".into());
    }
    let mut agree = true;
    for path in &paths {
        for engine in [Engine::Unicorn, Engine::Auto] {
            agree &= check(path, engine, !flags.is_empty())
                .map_err(|error| format!("{path}: {error}"))?;
        }
    }
    Ok(ExitCode::from(u8::from(!agree)))
}
