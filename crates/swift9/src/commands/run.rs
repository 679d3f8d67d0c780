//! `swift9 run`.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, IsTerminal, Read, Write};
use std::num::NonZeroU8;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Mutex;

use serde::Serialize;
use swift9_emulator::{Emulator, Engine, Program, Report, Runtime, SharedFolder};
use swift9_heap::Leak;
use swift9_toolchain::interrupt::{self, Signal};
use swift9_toolchain::write_atomically;

use super::outputs::Guard;
use super::{build, debug, leaks, machine, package, screen, timing};

/// The most for `--memory` and `--stack`, which together leave room for the program.
pub const MAX_MEMORY: u32 = swift9_emulator::Options::MAX_MEMORY;
pub const MAX_STACK: u32 = 256 << 20;

/// The arguments of `swift9 run`.
#[derive(clap::Args)]
pub struct Args {
    /// The program to run, the files to build it from, or a package's product
    #[arg(value_name = "PROGRAM")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub package: package::Choice,
    #[command(flatten)]
    pub compiling: build::Options,
    #[command(flatten)]
    pub options: Options,
}

/// What the program is given, for every command that runs one.
#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub struct Setup {
    /// The size of the heap, such as 512K or 64M [default: the program's SIZE resource, or 256M]
    #[arg(long, value_name = "SIZE", value_parser = |text: &str| size(text, MAX_MEMORY))]
    memory: Option<u32>,
    /// The size of the main task's stack [default: 16M, or with --strict what the program asks for]
    #[arg(long, value_name = "SIZE", value_parser = |text: &str| size(text, MAX_STACK))]
    stack: Option<u32>,
    /// Stop after this many instructions
    #[arg(long, value_name = "N")]
    max_instructions: Option<u64>,
    /// Decides random numbers, hash seeds, the order of Swift's tasks and where MP tasks are preempted
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    /// Run Swift's tasks on this many MP tasks, which preempt one another
    #[arg(long, value_name = "N", default_value = "1")]
    pool: NonZeroU8,
    /// What executes the program: auto, or unicorn alone. Only the speed differs
    #[arg(long, value_name = "NAME", default_value_t)]
    engine: Engine,
    /// Run as if a shared library were not installed
    #[arg(long, value_name = "NAME")]
    without_library: Vec<String>,
    /// Look for shared libraries in this folder too
    #[arg(long, value_name = "DIR", value_parser = folder)]
    library_path: Vec<PathBuf>,
    /// Show Mac Roman and CR output as UTF-8 and LF
    #[arg(long)]
    mac_text: bool,
    #[command(flatten)]
    pub desktop: screen::Input,
    /// The program's arguments
    #[arg(last = true, value_name = "ARG")]
    pub arguments: Vec<OsString>,
}

/// How to run a program.
#[derive(clap::Args)]
#[group(id = "running")]
#[command(next_help_heading = "Running")]
pub struct Options {
    /// The Swift runtime: side-table, classic, zombie, compact, or the file of an image
    /// [default: the one that the program carries, or side-table]
    #[arg(long, value_name = "NAME|FILE")]
    runtime: Option<Runtime>,
    #[command(flatten)]
    pub setup: Setup,
    /// Let the program read and write the files under this folder
    #[arg(long, value_name = "DIR", value_parser = |path: &str| SharedFolder::new(path))]
    dir: Option<SharedFolder>,
    /// Have the dates of those files follow from the run, and not from the host
    #[arg(long, requires = "dir")]
    fixed_dates: bool,
    /// Give `getenv` a variable, such as one of MPW's shell
    #[arg(long, value_name = "NAME=VALUE", value_parser = variable)]
    env: Vec<(Vec<u8>, Vec<u8>)>,
    /// Crash at a breach of Mac OS 9's rules, and move unlocked handles whenever it might
    #[arg(long)]
    strict: bool,
    /// Write the outcome and counts as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Count allocations and retains, for the report or else for standard error
    #[arg(long)]
    count_arc: bool,
    /// Log events to standard error
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    trace: Vec<Trace>,
    #[command(flatten)]
    screen: screen::Output,
    #[command(flatten)]
    timing: timing::Options,
    #[command(flatten)]
    heap: leaks::Options,
    #[command(flatten)]
    pub debugging: debug::Options,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Trace {
    /// Each call that the host serves
    Toolbox,
    /// Each allocation, retain, release, weak and unowned operation, deinit and free
    Arc,
}

/// Runs the program.
pub fn execute(args: Args) -> anyhow::Result<ExitCode> {
    args.options.check(&args.compiling.inputs(&args.files))?;
    if let Some(folder) = args.package.folder(&args.files)? {
        return args
            .options
            .run(&args.compiling.product(&folder, &args.files)?);
    }
    for source in args.files.iter().filter(|it| build::needs_building(it)) {
        let folder = source.with_file_name("");
        (args.options.named_runtime().passed_over_in(&folder).iter()).for_each(warn);
    }
    args.options.run(&args.compiling.program(args.files)?)
}

/// Shows a warning, unless it has been shown.
pub fn warn(text: impl Display) {
    static SHOWN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if SHOWN.lock().is_ok_and(|mut it| it.insert(text.to_string())) {
        // A closed stream leaves nobody to tell.
        let _ = writeln!(io::stderr(), "swift9: warning: {text}");
    }
}

/// Loads `program` with `runtime`, and warns of each file that will have no effect.
pub fn load(
    program: &Program,
    runtime: &Runtime,
    options: &swift9_emulator::Options,
) -> anyhow::Result<Emulator> {
    let emulator = Emulator::new(&program.clone().with_runtime(runtime.clone()), options)?;
    emulator.warnings().iter().for_each(warn);
    if runtime.path().is_some() && emulator.runtime().is_none() {
        let name = program.name();
        warn(format!("{runtime} is not used; {name} imports no runtime"));
    }
    Ok(emulator)
}

/// Standard input, which stops waiting at an interrupt.
pub struct Input;

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match interrupt::received() {
            Some(signal) => Err(io::Error::other(signal.to_string())),
            None => io::stdin().read(buffer),
        }
    }
}

impl Setup {
    /// Gives `emulator` the settings that are not among its options.
    pub fn apply(&self, emulator: &mut Emulator) {
        emulator.set_pool(self.pool);
        emulator.set_engine(self.engine);
        emulator.stop_when(interrupt::flag());
    }

    /// The emulator's options, as far as these decide them.
    pub fn options(&self) -> swift9_emulator::Options {
        let defaults = swift9_emulator::Options::default();
        let arguments = self.arguments.iter().cloned();
        swift9_emulator::Options {
            arguments: arguments.map(OsString::into_encoded_bytes).collect(),
            memory: self.memory,
            stack: self.stack.unwrap_or(defaults.stack),
            max_instructions: self.max_instructions,
            seed: self.seed,
            without_libraries: self.without_library.clone(),
            library_paths: self.library_path.clone(),
            mac_text: self.mac_text,
            ..defaults
        }
    }
}

impl Options {
    fn named_runtime(&self) -> Runtime {
        (self.runtime.clone()).unwrap_or(swift9_emulator::Design::default().into())
    }

    /// Refuses what cannot be done, before anything is built or written.
    fn check(&self, inputs: &[&Path]) -> anyhow::Result<()> {
        let mut guard = Guard::new(
            inputs
                .iter()
                .copied()
                .chain(self.runtime.as_ref().and_then(Runtime::path))
                .chain(machine::path(&self.timing.machine))
                .chain(self.setup.desktop.file()),
        );
        let outputs = [
            ("--report", &self.report),
            ("--core", &self.heap.core),
            ("--trace-file", &self.debugging.trace_file),
        ];
        for (option, path) in outputs {
            path.iter().try_for_each(|path| guard.allow(option, path))?;
        }
        (self.timing.files()).try_for_each(|path| guard.allow("--profile", path))?;
        self.screen
            .check(&mut guard, self.debugging.is_debugged())?;
        self.setup.desktop.check(&mut guard)?;
        self.check_tools(&self.named_runtime())
    }

    fn check_tools(&self, runtime: &Runtime) -> anyhow::Result<()> {
        let tools = [
            ("--trace arc", self.trace.contains(&Trace::Arc)),
            ("--check-arc", self.debugging.check_arc),
            ("--count-arc", self.count_arc),
            ("--leaks", self.heap.leaks),
            ("--core", self.heap.core.is_some()),
        ];
        for (tool, _) in tools.into_iter().filter(|&(_, wanted)| wanted) {
            runtime.design_for(tool)?;
        }
        Ok(())
    }

    fn run(self, program: &Program) -> anyhow::Result<ExitCode> {
        let carried = self
            .runtime
            .is_none()
            .then(|| program.own_runtime())
            .transpose()?;
        let runtime = carried.flatten().unwrap_or(self.named_runtime());
        self.check_tools(&runtime)?;
        let usual = self.setup.options();
        let stack = match (
            self.setup.stack,
            program.stack_size().map(|it| it.min(MAX_STACK)),
        ) {
            (None, Some(asked)) if self.strict || asked > usual.stack => asked,
            _ => usual.stack,
        };
        let options = swift9_emulator::Options {
            stack,
            folder: self.dir,
            trace_toolbox: self.trace.contains(&Trace::Toolbox),
            count_arc: self.count_arc,
            line_buffered: io::stdout().is_terminal(),
            mac: self.timing.machine,
            timing: self.timing.timing()?,
            ..usual
        };
        let mut emulator = load(program, &runtime, &options)?;
        self.setup.apply(&mut emulator);
        if self.strict {
            emulator.set_strict();
        }
        if !self.env.is_empty() {
            emulator.set_variables(self.env)?;
        }
        if self.fixed_dates {
            emulator.fix_file_dates();
        }
        let aftermath = (self.screen).attach(&self.setup.desktop, &mut emulator, program.name())?;
        let (sources, runtime) = (emulator.sources(), emulator.runtime().cloned());
        let watch = self.heap.watch(&mut emulator);
        let conclude = |report: &Report, leaks: Option<&[Leak]>| {
            if let Some(diagnosis) = report.ending.diagnosis() {
                let text = format!("swift9: {}", diagnosis.with_lines(&sources));
                // A closed stream leaves nobody to tell.
                let _ = io::stderr().write_all(text.as_bytes());
            }
            if let Some(arc) = report.arc.filter(|_| self.report.is_none()) {
                let _ = writeln!(
                    io::stderr(),
                    "{} allocations, {} retains",
                    arc.allocations,
                    arc.retains
                );
            }
            aftermath
                .iter()
                .try_for_each(|it| self.screen.save(&self.setup.desktop, it))?;
            let status = interrupt::received().map(Signal::exit_status);
            let status = status.unwrap_or(report.ending.exit_status());
            if let Some(path) = self.report {
                let run = report.with_status(status);
                let json = serde_json::to_string_pretty(&FullReport {
                    run,
                    runtime,
                    leaks,
                })?;
                write_atomically(&path, (json + "\n").as_bytes())?;
            }
            self.timing.show(program.name(), report)?;
            Ok(status)
        };
        let trace_arc = self.trace.contains(&Trace::Arc);
        self.debugging
            .launch(emulator, &options, trace_arc, |emulator, streams| {
                watch.finish(emulator.run(streams), conclude)
            })
    }
}

/// The object that `--report` writes.
#[derive(Serialize)]
struct FullReport<'a, R> {
    #[serde(flatten)]
    run: R,
    runtime: Option<Runtime>,
    #[serde(skip_serializing_if = "Option::is_none")]
    leaks: Option<&'a [Leak<'a>]>,
}

fn variable(text: &str) -> Result<(Vec<u8>, Vec<u8>), &'static str> {
    let parts = text.split_once('=').filter(|(name, _)| !name.is_empty());
    parts
        .map(|(name, value)| (name.into(), value.into()))
        .ok_or("expected NAME=VALUE")
}

/// Parses the path of a folder that exists.
pub fn folder(path: &str) -> io::Result<PathBuf> {
    std::fs::read_dir(path).map(|_| path.into())
}

/// Parses a number of bytes, which may end in K, M or G, with or without a B.
pub fn size(text: &str, most: u32) -> Result<u32, String> {
    let (number, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        _ => return Err("expected a whole number, then K, M or G".into()),
    };
    let bytes = number
        .parse::<u32>()
        .ok()
        .and_then(|n| n.checked_mul(1 << shift));
    (bytes.filter(|bytes| (4096..=most).contains(bytes)))
        .ok_or_else(|| format!("expected a size from 4K to {}M", most >> 20))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_binary_units_and_limits() {
        let parse = |text| size(text, MAX_MEMORY).ok();
        assert_eq!(parse("8192"), Some(8192));
        assert_eq!(parse("512k"), Some(512 << 10));
        assert_eq!(parse("64MB"), Some(64 << 20));
        assert_eq!(parse("1G"), Some(1 << 30));
        for bad in ["", "M", "0", "64", "1.5G", "2G", "8G", "-1M", "99999999999"] {
            assert_eq!(parse(bad), None, "{bad}");
        }
    }
}
