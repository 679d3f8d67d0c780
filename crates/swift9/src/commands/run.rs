//! `swift9 run`.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroU8;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use swift9_emulator::{Design, Emulator, Program, SharedFolder};

use super::{build, debug, leaks, timing};

/// The most for `--memory` and `--stack`, which together leave room for the program.
pub const MAX_MEMORY: u32 = swift9_emulator::Options::MAX_MEMORY;
const MAX_STACK: u32 = 256 << 20;

/// The arguments of `swift9 run`.
#[derive(clap::Args)]
pub struct Args {
    /// The program to run, or the files to build it from
    #[arg(required = true, value_name = "PROGRAM")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub compiling: build::Options,
    #[command(flatten)]
    pub options: Options,
}

/// How to run a program.
#[derive(clap::Args)]
#[group(id = "running")]
#[command(next_help_heading = "Running")]
pub struct Options {
    /// The size of the heap, such as 512K or 64M [default: the program's SIZE resource, or 256M]
    #[arg(long, value_name = "SIZE", value_parser = |text: &str| size(text, MAX_MEMORY))]
    memory: Option<u32>,
    /// The size of the main task's stack [default: 16M]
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
    /// How references are counted: side-table, classic, zombie or compact
    #[arg(long, value_name = "DESIGN", default_value_t)]
    runtime: Design,
    /// Run as if a shared library were not installed
    #[arg(long, value_name = "NAME")]
    without_library: Vec<String>,
    /// Look for shared libraries in this folder too
    #[arg(long, value_name = "DIR", value_parser = folder)]
    library_path: Vec<PathBuf>,
    /// Let the program read and write the files under this folder
    #[arg(long, value_name = "DIR", value_parser = |path: &str| SharedFolder::new(path))]
    dir: Option<SharedFolder>,
    /// Show Mac Roman and CR output as UTF-8 and LF
    #[arg(long)]
    mac_text: bool,
    /// Write the outcome and counts as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Count allocations and retains, for the report or else for standard error
    #[arg(long)]
    count_arc: bool,
    /// Log events to standard error
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    trace: Vec<Trace>,
    /// The program's arguments
    #[arg(last = true, value_name = "ARG")]
    pub arguments: Vec<OsString>,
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
    args.options.run(&args.compiling.program(args.files)?)
}

impl Options {
    fn run(self, program: &Program) -> anyhow::Result<ExitCode> {
        let defaults = swift9_emulator::Options::default();
        let arguments = self.arguments.into_iter();
        let options = swift9_emulator::Options {
            arguments: arguments.map(OsString::into_encoded_bytes).collect(),
            memory: self.memory,
            stack: self.stack.unwrap_or(defaults.stack),
            max_instructions: self.max_instructions,
            seed: self.seed,
            runtime: self.runtime,
            without_libraries: self.without_library,
            library_paths: self.library_path,
            folder: self.dir,
            mac_text: self.mac_text,
            trace_toolbox: self.trace.contains(&Trace::Toolbox),
            count_arc: self.count_arc,
            line_buffered: io::stdout().is_terminal(),
            mac: self.timing.machine,
            timing: self.timing.timing()?,
        };
        let mut emulator = Emulator::new(program, &options)?;
        emulator.set_pool(self.pool);
        let watch = self.heap.watch(&mut emulator);
        let conclude = |full: leaks::FullReport| {
            let report = full.run;
            if let Some(diagnosis) = report.ending.diagnosis() {
                // A closed stream leaves nobody to tell.
                let _ = io::stderr().write_all(format!("swift9: {diagnosis}").as_bytes());
            }
            if let Some(arc) = report.arc.filter(|_| self.report.is_none()) {
                let _ = writeln!(
                    io::stderr(),
                    "{} allocations, {} retains",
                    arc.allocations,
                    arc.retains
                );
            }
            if let Some(path) = self.report {
                let json = serde_json::to_string_pretty(&full)? + "\n";
                std::fs::write(&path, json).with_context(|| path.display().to_string())?;
            }
            self.timing.show(program.name(), report)?;
            Ok(report.ending.exit_status())
        };
        let trace_arc = self.trace.contains(&Trace::Arc);
        self.debugging
            .launch(emulator, &options, trace_arc, |emulator, streams| {
                watch.finish(emulator.run(streams), conclude)
            })
    }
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
