//! `swift9 heap`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Context;
use swift9_heap::{Addr, Heap, Selection, Snapshot};

use super::leaks::{EXIT_LEAKED, warn_of_problems};
use super::outputs::Guard;
use super::print::print;

/// The arguments of `swift9 heap`. With no option it gives totals by type.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("question").multiple(false))]
pub struct Args {
    /// A file from `swift9 run --core`
    core: PathBuf,
    /// Report the leaks, and end with status 23 if there are any
    #[arg(long, group = "question")]
    leaks: bool,
    /// List the addresses of the objects of a type
    #[arg(
        long = "type",
        value_name = "NAME",
        group = "question",
        conflicts_with = "graph"
    )]
    type_name: Option<String>,
    /// Show one object: its counts, its fields, and what refers to it
    #[arg(long, value_name = "ADDR", group = "question", value_parser = address)]
    object: Option<Addr>,
    /// Show why an object is alive
    #[arg(long, value_name = "ADDR", group = "question", conflicts_with = "graph", value_parser = address)]
    why: Option<Addr>,
    /// Show what has changed since an earlier core
    #[arg(
        long,
        value_name = "EARLIER",
        group = "question",
        conflicts_with = "graph"
    )]
    diff: Option<PathBuf>,
    /// Write the graph of all objects, of the --leaks, or of what an --object refers to
    #[arg(long, value_name = "FORMAT")]
    graph: Option<Format>,
    /// Write to a file instead of standard output
    #[arg(short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Json,
    Dot,
    Svg,
}

fn address(text: &str) -> Result<Addr, &'static str> {
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => text.parse(),
    }
    .map(Addr)
    .map_err(|_| "expected a 32-bit address, such as 0x01234560")
}

fn open(path: &Path) -> anyhow::Result<Snapshot> {
    Snapshot::open(path).with_context(|| path.display().to_string())
}

/// Answers one question about a core.
pub fn execute(args: Args) -> anyhow::Result<ExitCode> {
    if let Some(path) = &args.output {
        Guard::new([&args.core].into_iter().chain(&args.diff)).allow("-o", path)?;
    }
    let snapshot = open(&args.core)?;
    let earlier = args.diff.as_deref().map(open).transpose()?;
    let heap = Heap::new(&snapshot);
    warn_of_problems(&heap);
    let mut answer = Vec::new();
    let leaked = args.answer(&snapshot, &heap, earlier.as_ref(), &mut answer);
    let leaked = leaked.with_context(|| args.core.display().to_string())?;
    match &args.output {
        Some(path) => swift9_toolchain::write_atomically(path, &answer)?,
        None => print(answer)?,
    }
    Ok(ExitCode::from(if leaked { EXIT_LEAKED } else { 0 }))
}

impl Args {
    /// Writes the answer, and tells whether it is a report of some leaks.
    fn answer(
        &self,
        snapshot: &Snapshot,
        heap: &Heap,
        earlier: Option<&Snapshot>,
        out: &mut Vec<u8>,
    ) -> anyhow::Result<bool> {
        if let Some(format) = self.graph {
            let graph = heap.graph(match self.object {
                Some(address) => Selection::From(address),
                None if self.leaks => Selection::Leaks,
                None => Selection::All,
            })?;
            match format {
                Format::Json => graph.write_json(out),
                Format::Dot => graph.write_dot(out),
                Format::Svg => graph.write_svg(out),
            }?;
        } else if self.leaks {
            let leaks = heap.leaks();
            write!(out, "{leaks}")?;
            return Ok(!leaks.all.is_empty());
        } else if let Some(name) = &self.type_name {
            let total = heap
                .totals()
                .0
                .into_iter()
                .find(|total| total.type_name == *name);
            let total = total.with_context(|| format!("there is no object of type {name}"))?;
            (total.addresses.iter()).try_for_each(|address| writeln!(out, "{address:?}"))?;
        } else if let Some(address) = self.object {
            write!(out, "{}", heap.describe(address)?)?;
        } else if let Some(address) = self.why {
            write!(out, "{}", heap.why_alive(address)?)?;
        } else if let Some(earlier) = earlier {
            write!(out, "{}", heap.since(&Heap::new(earlier)))?;
        } else {
            let Snapshot {
                program,
                design,
                instructions,
                moment,
                ..
            } = snapshot;
            writeln!(
                out,
                "{program} on the {design} runtime, after {instructions} instructions"
            )?;
            write!(out, "{moment}\n\n{}", heap.totals())?;
        }
        Ok(false)
    }
}
