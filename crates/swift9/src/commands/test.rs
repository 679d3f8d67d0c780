//! `swift9 test`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::num::{NonZeroU8, NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, ensure};
use swift9_emulator::{Engine, Runtime};
use swift9_harness::report::{self, Console};
use swift9_harness::{Echo, Extras, Plan, Settings, Shard};
use swift9_toolchain::{Optimization, write_atomically};

use super::build::{FileFormat, Level};
use super::outputs::Guard;
use super::package;
use super::runtimes::{self, Runtimes};

const MAX_JOBS: usize = 1024;
/// The instructions after which a test is taken to hang. A package's has only `--timeout`.
const FILE_LIMIT: u64 = 2_000_000_000;
const NO_LIMIT: u64 = u64::MAX;

/// The arguments of `swift9 test`.
#[derive(clap::Args)]
pub struct Args {
    /// Swift sources, built programs, and folders of them
    #[arg(value_name = "PATH", conflicts_with = "package_path")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    package: package::Choice,
    /// Build and run only this test target of the package
    #[arg(long, value_name = "NAME", conflicts_with = "paths")]
    test_target: Vec<String>,
    /// Pass an argument to Swift's front end, for a package (also spelled -Xswiftc)
    #[arg(
        long = "Xswiftc",
        value_name = "ARG",
        allow_hyphen_values = true,
        conflicts_with = "paths"
    )]
    swift_arguments: Vec<OsString>,
    /// Pass an argument to Clang, for a package (also spelled -Xcc)
    #[arg(
        long = "Xcc",
        value_name = "ARG",
        allow_hyphen_values = true,
        conflicts_with = "paths"
    )]
    c_arguments: Vec<OsString>,
    /// The designs or files to try, such as `zombie,mine.pef` or `all` [default: side-table]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = runtimes::parse)]
    runtime: Vec<Runtimes>,
    /// -O (the default for files), -Onone (for a package), or both
    #[arg(
        short = 'O',
        long = "optimize",
        value_name = "LEVEL",
        value_delimiter = ','
    )]
    levels: Vec<Level>,
    /// The file format to build sources in
    #[arg(long, value_enum, default_value_t, conflicts_with = "reference")]
    format: FileFormat,
    /// How many seeds to run each test with
    #[arg(long, value_name = "N", default_value = "1")]
    seeds: NonZeroU64,
    /// The first seed
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    /// Run only the tests whose names contain this
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    filter: Vec<String>,
    /// Run only the Ith of N parts of the tests
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Name the tests, and run none
    #[arg(long)]
    list: bool,
    /// Write the .out files and the baseline from this run
    #[arg(long)]
    bless: bool,
    /// Build and run with the host's Swift instead, to check or bless portable tests
    #[arg(long, conflicts_with_all = ["runtime", "seeds", "seed", "baseline"])]
    reference: bool,
    /// Hold cycle and allocation counts to those in this file
    #[arg(long, value_name = "FILE", conflicts_with = "seed")]
    baseline: Option<PathBuf>,
    /// How far a count may be from the baseline's [default: 0]
    #[arg(long, value_name = "PERCENT", requires = "baseline", value_parser = percent)]
    tolerance: Option<f64>,
    /// Stop each run at an over-release or a use after free
    #[arg(long, conflicts_with_all = ["reference", "baseline"])]
    check_arc: bool,
    /// Fail each test that leaks an object
    #[arg(long, conflicts_with = "reference")]
    leaks: bool,
    /// Fail each test that breaks a rule of Mac OS 9
    #[arg(long, conflicts_with = "reference")]
    strict: bool,
    /// Run Swift's tasks on this many MP tasks, which preempt one another
    #[arg(long, value_name = "N", conflicts_with = "reference")]
    pool: Option<NonZeroU8>,
    /// What executes the programs: auto, or unicorn alone [default: auto]
    #[arg(long, value_name = "NAME", conflicts_with = "reference")]
    engine: Option<Engine>,
    /// Begin no more tests once one has failed
    #[arg(long)]
    fail_fast: bool,
    /// Show what the programs print as they run, one at a time unless --jobs is given
    #[arg(long, alias = "no-capture")]
    nocapture: bool,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Print the results as JSON, and the usual text on standard error
    #[arg(long)]
    json: bool,
    /// Print no line for a test that passes
    #[arg(short, long)]
    quiet: bool,
    /// How many builds and runs go on at once [default: the number of processors]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Take a run to hang after this many instructions [default: 2000000000, or for a package no limit]
    #[arg(long, value_name = "N")]
    max_instructions: Option<u64>,
    /// Kill a run, or the compiler of a file, after this much real time
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds)]
    timeout: Duration,
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').parse::<f64>().ok();
    (number.filter(|n| n.is_finite() && *n >= 0.0)).ok_or("expected a percentage, such as 2.5")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = (text.parse().ok()).and_then(|n| Duration::try_from_secs_f64(n).ok());
    (time.filter(|time| !time.is_zero())).ok_or("expected a positive number of seconds")
}

/// Runs the tests.
pub fn execute(args: Args) -> anyhow::Result<ExitCode> {
    let (files, designs): (Vec<_>, Vec<_>) =
        (runtimes::flatten(args.runtime).into_iter()).partition(|it| it.path().is_some());
    let inputs = args
        .paths
        .iter()
        .chain(&args.baseline)
        .map(PathBuf::as_path);
    let mut guard = Guard::new(inputs.chain(files.iter().filter_map(Runtime::path)));
    if let Some(path) = &args.junit {
        // `--junit *.swift` would destroy the first of them.
        let extension = path.extension().and_then(|text| text.to_str());
        ensure!(
            !matches!(extension, Some("swift" | "c" | "pef" | "out")) && !path.is_dir(),
            "{}: --junit needs the name of an XML file to write",
            path.display()
        );
        let folder = path.parent().unwrap_or(path);
        std::fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        guard.allow("--junit", path)?;
    }
    let processors = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let jobs = args.jobs.or(args.nocapture.then_some(NonZeroUsize::MIN));
    let jobs = jobs.unwrap_or_else(processors);
    ensure!(jobs.get() <= MAX_JOBS, "--jobs is at most {MAX_JOBS}");
    let mut extras = Extras::default();
    extras.runtime_files = files;
    extras.check_arc = args.check_arc;
    extras.leaks = args.leaks;
    extras.strict = args.strict;
    extras.pool = args.pool;
    extras.engine = args.engine;
    extras.test_targets = args.test_target;
    extras.package = if args.paths.is_empty() {
        args.package.folder(&[])?
    } else {
        None
    };
    extras.compiling.swift_arguments = args.swift_arguments;
    extras.compiling.c_arguments = args.c_arguments;
    let limit = if extras.package.is_some() {
        NO_LIMIT
    } else {
        FILE_LIMIT
    };
    extras.fail_fast = args.fail_fast;
    extras.echo = (args.nocapture).then_some(if args.json { Echo::Error } else { Echo::Output });
    let settings = Settings {
        executable: std::env::current_exe().context("cannot find swift9's own executable")?,
        paths: args.paths,
        runtimes: designs.iter().filter_map(Runtime::design).collect(),
        levels: args.levels.into_iter().map(Optimization::from).collect(),
        format: args.format.into(),
        first_seed: args.seed,
        seeds: args.seeds,
        filters: args.filter,
        shard: args.shard,
        bless: args.bless,
        reference: args.reference,
        baseline: args.baseline,
        tolerance: args.tolerance.unwrap_or(0.0),
        jobs,
        max_instructions: args.max_instructions.unwrap_or(limit),
        timeout: args.timeout,
    };
    let plan = Plan::with_extras(settings, extras)?;
    if args.list {
        // A closed stream leaves nobody to tell.
        let _ = (plan.names()).try_for_each(|name| writeln!(io::stdout(), "{name}"));
        return Ok(ExitCode::SUCCESS);
    }
    let console = Console::start(plan.names().count(), args.json, args.quiet);
    let summary = plan.run(&|outcome| console.case(outcome))?;
    console.finish(&summary);
    if let Some(path) = args.junit {
        write_atomically(&path, report::junit(&summary).as_bytes())?;
    }
    if args.json {
        (io::stdout().write_all(plan.json(&summary).as_bytes())).context("standard output")?;
    }
    Ok(ExitCode::from(u8::from(!summary.is_success())))
}
