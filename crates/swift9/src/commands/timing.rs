//! The options of `swift9 run` that ask for cycles, and what they print.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::bail;
use clap::value_parser;
use serde_json::json;
use swift9_emulator::Report;
use swift9_emulator::timing::{Call, Detail, Mac, Profile, Row, Timing};
use swift9_toolchain::write_atomically;

use super::machine;

/// How to count cycles, and what to show of them.
#[derive(clap::Args)]
#[group(id = "counting")]
#[command(next_help_heading = "Timing")]
pub struct Options {
    /// How much of the processor to model [default: off, or exact if cycles are asked for]
    #[arg(long, value_name = "MODE")]
    timing: Option<Mode>,
    /// Whose clock, bus and cache: beige-233, blue-300, blue-450, or a file from `swift9 calibrate`
    #[arg(long, value_name = "NAME|FILE", default_value_t, value_parser = machine::parse)]
    pub machine: Mac,
    /// Show cycles, stalls, misses and mispredictions
    #[arg(long)]
    stats: bool,
    /// Write cycles by function: NAME.svg is a flame graph, NAME.folded has stacks,
    /// NAME.speedscope.json is for speedscope, NAME.json has rows, any other name is a table, and - shows the table. May be repeated
    #[arg(long, value_name = "FILE")]
    profile: Vec<PathBuf>,
    /// Show one call of a function, cycle by cycle
    #[arg(long, value_name = "FUNCTION")]
    pipeline: Option<String>,
    /// Which call to show; the first finds the caches cold
    #[arg(long, value_name = "N", default_value_t = 1, requires = "pipeline", value_parser = value_parser!(u64).range(1..))]
    pipeline_call: u64,
    /// The most instructions to show
    #[arg(long, value_name = "N", default_value_t = 200, requires = "pipeline", value_parser = value_parser!(u32).range(1..=1_000_000))]
    pipeline_length: u32,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Mode {
    /// Count only instructions
    Off,
    /// Assume that data hits the cache, and that a multiply takes 4 cycles
    Pipeline,
    /// Model everything
    Exact,
}

impl Options {
    /// The files that are to be written.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.profile.iter().filter(|path| *path != Path::new("-"))
    }

    /// What the emulator is to find out.
    pub fn timing(&self) -> anyhow::Result<Option<Timing>> {
        let needs_cycles = !self.profile.is_empty() || self.pipeline.is_some();
        let detail = match self.timing {
            Some(Mode::Off) if needs_cycles => {
                bail!("--profile and --pipeline need cycles, which --timing off does not count")
            }
            Some(Mode::Pipeline) => Detail::Pipeline,
            Some(Mode::Exact) => Detail::Exact,
            None if needs_cycles || self.stats => Detail::Exact,
            Some(Mode::Off) | None => return Ok(None),
        };
        let pipeline = self.pipeline.clone().map(|function| Call {
            function,
            number: self.pipeline_call,
            instructions: self.pipeline_length as usize,
        });
        Ok(Some(Timing {
            profile: !self.profile.is_empty(),
            pipeline,
            ..detail.into()
        }))
    }

    /// Prints and writes what was asked for about the run of `program`.
    pub fn show(&self, program: &str, report: &Report) -> anyhow::Result<()> {
        let Some(timed) = &report.timed else {
            if self.stats {
                tell(&format!(
                    "{} instructions; timing is off\n",
                    report.instructions
                ));
            }
            return Ok(());
        };
        match (&timed.pipeline, &self.pipeline) {
            (Some(Ok(chart)), _) => tell(chart),
            (Some(Err(calls)), Some(function)) => {
                let wanted = self.pipeline_call;
                tell(&format!(
                    "swift9: there was no call {wanted} of `{function}`, which had {calls}\n"
                ));
            }
            _ => {}
        }
        if let Some(profile) = &timed.profile {
            self.profile
                .iter()
                .try_for_each(|path| write_profile(profile, path, program))?;
        }
        if self.stats {
            tell(&timed.stats.to_string());
        }
        Ok(())
    }
}

fn write_profile(profile: &Profile, path: &Path, program: &str) -> anyhow::Result<()> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let stem = Path::new(path.file_stem().unwrap_or_default());
    let is_speedscope = |it: &std::ffi::OsStr| it.eq_ignore_ascii_case("speedscope");
    let text = match extension.to_str() {
        Some("speedscope") => profile.speedscope(program),
        Some("json") if stem.extension().is_some_and(is_speedscope) => profile.speedscope(program),
        Some("svg") => profile.flame_graph(program),
        Some("folded") => profile.folded(),
        Some("json") => json(profile),
        _ => profile.table(),
    };
    if path == Path::new("-") {
        tell(&text);
        return Ok(());
    }
    Ok(write_atomically(path, text.as_bytes())?)
}

fn json(profile: &Profile) -> String {
    let row = |row: Row| {
        json!({
            "name": row.function.name,
            "address": row.function.start.0,
            "calls": row.calls,
            "own": row.own,
            "total": row.total,
            "host": row.host,
        })
    };
    let functions = Vec::from_iter(profile.rows().into_iter().map(row));
    format!("{:#}\n", json!({ "version": 1, "functions": functions }))
}

fn tell(text: &str) {
    // A closed stream leaves nobody to tell.
    let _ = io::stderr().write_all(text.as_bytes());
}
