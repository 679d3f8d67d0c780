//! `swift9 compare`.

mod table;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{bail, ensure};
use serde::Serialize;
use swift9_emulator::timing::{Detail, Mac, Timing};
use swift9_emulator::{Ending, Program, Runtime, Streams};
use swift9_toolchain::child::MAX_OUTPUT;
use swift9_toolchain::interrupt;

use super::runtimes::{self, Runtimes};
use super::{build, machine, run};
use crate::commands::print::print;

/// The arguments of `swift9 compare`.
#[derive(clap::Args)]
pub struct Args {
    /// The program to run, or the files to build it from
    #[arg(required = true, value_name = "PROGRAM")]
    files: Vec<PathBuf>,
    /// Two or more designs or files, such as `side-table,mine.pef`, or `all`
    #[arg(long, required = true, value_name = "LIST", value_delimiter = ',', value_parser = runtimes::parse)]
    runtime: Vec<Runtimes>,
    /// How many of the functions that differ most are listed
    #[arg(long, value_name = "N", default_value_t = 10)]
    functions: usize,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
    /// Whose clock, bus and cache: beige-233, blue-300, blue-450, or a file from `swift9 calibrate`
    #[arg(long, value_name = "NAME|FILE", default_value_t, value_parser = machine::parse)]
    machine: Mac,
    #[command(flatten)]
    compiling: build::Options,
    #[command(flatten)]
    setup: run::Setup,
}

/// The object that `--json` writes.
#[derive(Serialize)]
struct Comparison {
    version: u32,
    /// Whether every run has the first one's output and exit status.
    agree: bool,
    runs: Vec<Side>,
    functions: Vec<Function>,
}

/// The run on one runtime.
#[derive(Serialize)]
struct Side {
    runtime: Runtime,
    exit: u8,
    cause: Option<String>,
    #[serde(serialize_with = "as_text")]
    output: Vec<u8>,
    #[serde(serialize_with = "as_text")]
    error_output: Vec<u8>,
    instructions: u64,
    cycles: Option<u64>,
    /// These two are not counted for an image that names no count word.
    allocations: Option<u64>,
    retains: Option<u64>,
    peak_heap_bytes: u32,
    #[serde(skip)]
    own_cycles: BTreeMap<String, u64>,
}

#[derive(Serialize)]
struct Function {
    name: String,
    /// Those of its own instructions, in each run.
    cycles: Vec<u64>,
}

fn as_text<S: serde::Serializer>(bytes: &[u8], to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(&String::from_utf8_lossy(bytes))
}

/// Gives each run the same input, reading no more of it than one of them asks for.
#[derive(Default)]
struct Recording {
    input: Vec<u8>,
    position: usize,
    output: Vec<u8>,
    error: Vec<u8>,
}

fn keep(kept: &mut Vec<u8>, bytes: &[u8]) -> io::Result<()> {
    if (kept.len() + bytes.len()) as u64 > MAX_OUTPUT {
        let limit = MAX_OUTPUT >> 20;
        return Err(io::Error::other(format!("over the limit of {limit} MB")));
    }
    kept.extend(bytes);
    Ok(())
}

impl Streams for Recording {
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position == self.input.len() {
            let len = run::Input.read(buffer)?;
            self.input.extend(&buffer[..len]);
        }
        let len = (&self.input[self.position..]).read(buffer)?;
        self.position += len;
        Ok(len)
    }

    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        keep(&mut self.output, bytes)
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        keep(&mut self.error, bytes)
    }
}

/// Runs the program on each runtime.
pub fn execute(args: Args) -> anyhow::Result<ExitCode> {
    let runtimes = runtimes::flatten(args.runtime);
    ensure!(runtimes.len() > 1, "--runtime needs two runtimes or more");
    let inputs = args
        .compiling
        .inputs(&args.files)
        .into_iter()
        .chain(args.setup.desktop.file());
    args.setup
        .desktop
        .check(&mut super::outputs::Guard::new(inputs))?;
    let program = args.compiling.program(args.files)?;
    let options = swift9_emulator::Options {
        mac: args.machine,
        timing: Some(Timing {
            profile: true,
            ..Detail::Exact.into()
        }),
        ..args.setup.options()
    };
    let mut streams = Recording::default();
    let runs = (runtimes.into_iter())
        .map(|runtime| side(&program, runtime, &options, &args.setup, &mut streams));
    let runs = runs.collect::<anyhow::Result<Vec<_>>>()?;
    let comparison = Comparison {
        version: 1,
        agree: (runs.iter()).all(|it| (it.exit, &it.output) == (runs[0].exit, &runs[0].output)),
        functions: differing(&runs, args.functions),
        runs,
    };
    let text = match args.json {
        true => serde_json::to_string_pretty(&comparison)? + "\n",
        false => comparison.to_string(),
    };
    print(text)?;
    Ok(u8::from(!comparison.agree).into())
}

fn side(
    program: &Program,
    runtime: Runtime,
    options: &swift9_emulator::Options,
    setup: &run::Setup,
    streams: &mut Recording,
) -> anyhow::Result<Side> {
    let count_arc = runtime.design_for("counting allocations");
    let options = swift9_emulator::Options {
        count_arc: count_arc.inspect_err(|error| run::warn(error)).is_ok(),
        ..options.clone()
    };
    let mut emulator = run::load(program, &runtime, &options)?;
    setup.apply(&mut emulator);
    let aftermath = setup.desktop.attach(&mut emulator)?;
    streams.position = 0;
    let report = emulator.run(streams);
    aftermath
        .iter()
        .flat_map(|it| it.warnings())
        .for_each(run::warn);
    match (&report.ending, interrupt::received()) {
        (_, Some(signal)) => bail!("interrupted by {signal}"),
        (Ending::Failed(diagnosis), _) => bail!("on {runtime}: {}", diagnosis.cause),
        _ => {}
    }
    let mut own_cycles = BTreeMap::new();
    let profile = report.timed.iter().flat_map(|timed| &timed.profile);
    for row in profile.flat_map(|profile| profile.rows()) {
        *own_cycles.entry(row.function.name.clone()).or_default() += row.own;
    }
    Ok(Side {
        runtime,
        exit: report.ending.exit_status(),
        cause: report.ending.diagnosis().map(|it| it.cause.clone()),
        output: std::mem::take(&mut streams.output),
        error_output: std::mem::take(&mut streams.error),
        instructions: report.instructions,
        cycles: report.cycles(),
        allocations: report.arc.map(|arc| arc.allocations),
        retains: report.arc.map(|arc| arc.retains),
        peak_heap_bytes: report.peak_heap_bytes,
        own_cycles,
    })
}

/// The `count` functions whose own cycles lie furthest apart.
fn differing(runs: &[Side], count: usize) -> Vec<Function> {
    let mut cycles = BTreeMap::<&str, Vec<u64>>::new();
    for (index, run) in runs.iter().enumerate() {
        for (name, &own) in &run.own_cycles {
            cycles.entry(name).or_insert_with(|| vec![0; runs.len()])[index] = own;
        }
    }
    let spread = |all: &[u64]| all.iter().max().unwrap_or(&0) - all.iter().min().unwrap_or(&0);
    let mut all = Vec::from_iter(cycles.into_iter().filter(|(_, all)| spread(all) > 0));
    all.sort_by_key(|(_, all)| Reverse(spread(all)));
    let function = |(name, cycles): (&str, _)| Function {
        name: name.into(),
        cycles,
    };
    all.into_iter().take(count).map(function).collect()
}
