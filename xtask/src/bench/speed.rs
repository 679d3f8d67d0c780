//! The emulator's time and memory, as ratios within one run of the benchmark.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use swift9_timing::Mac;

use super::{Args, PAGE, linux};
use crate::debian_source::Part;
use crate::measure::{self, Profile, Run, Swift9};
use crate::tables::Table;
use crate::{shell, system};

/// The programs in `xtask/bench/`.
const OURS: [&str; 7] = [
    "allocation",
    "arc",
    "sorting",
    "hashing",
    "strings",
    "floating",
    "generics",
];
/// Files of Swift's own suite, and how many repeats take each past [`LONG`].
const SWIFTS: [(&str, &str); 2] = [("Prims", "2100"), ("Phonebook", "370")];
const LONG: f64 = 2e9;
const SUITE: Part = Part {
    name: "benchmark",
    package: "swiftlang",
    archive: "swiftlang_6.0.3.orig.tar.xz",
    files: "*/swift/benchmark/*",
};

/// The options of each run that is compared.
const MODES: [&[&str]; 4] = [
    &[],
    &["--timing", "pipeline"],
    &["--timing", "exact"],
    &["--check-arc"],
];
/// The numbers of live objects that are compared.
const LIVE: [&str; 2] = ["200000", "2000000"];
/// A start is so short that it takes more tries to find a quiet one.
const STARTS_PER_RUN: u32 = 8;
const MB: f64 = (1 << 20) as f64;

struct Bench<'a> {
    args: &'a Args,
    swift9: Swift9,
    shim: Vec<u8>,
}

/// The seconds that one workload takes.
struct Workload {
    name: &'static str,
    instructions: f64,
    qemu: f64,
    off: f64,
    pipeline: f64,
    exact: f64,
    checked: f64,
    /// On the default machine, by the model.
    g3: f64,
    /// The most bytes beyond the guest's heap, in any mode of timing.
    memory: f64,
}

/// The heading of each ratio, and how it is found.
type Ratio = (&'static str, fn(&Workload) -> f64);
const OFF: Ratio = ("`off` / `qemu-ppc`", |it| it.off / it.qemu);
const PIPELINE: Ratio = ("`pipeline` / `qemu-ppc`", |it| it.pipeline / it.qemu);
const EXACT: Ratio = ("`exact` / `qemu-ppc`", |it| it.exact / it.qemu);
const REAL_TIME: Ratio = ("`exact` / the G3's own time", |it| it.exact / it.g3);
const CHECKED: Ratio = ("`--check-arc` / `off`", |it| it.checked / it.off);
const RATIOS: [Ratio; 5] = [OFF, PIPELINE, EXACT, REAL_TIME, CHECKED];

impl Bench<'_> {
    fn build(&self, name: &str) -> Result<PathBuf> {
        self.swift9
            .build(name, &[format!("xtask/bench/{name}.swift")])
    }

    /// Builds one file of Swift's suite, unchanged.
    fn build_swifts(&self, name: &str) -> Result<PathBuf> {
        let suite = SUITE.fetch()?;
        let modules = self.swift9.scratch.path().join(name);
        let files = [
            ("TestsUtils", "utils/TestsUtils.swift".into()),
            ("Benchmark", format!("single-source/{name}.swift")),
        ];
        fs::create_dir_all(&modules)?;
        for (module, file) in files {
            let mut command = self.swift9.subcommand("build");
            command
                .args(["--module", module, "-Xswiftc", "-suppress-warnings"])
                .arg(suite.join(file));
            shell::run(command.arg("-I").arg(&modules).arg("-o").arg(&modules))?;
        }
        let arguments = [
            Path::new("xtask/bench/suite.swift"),
            Path::new("-I"),
            &modules,
        ];
        self.swift9.build(name, &arguments)
    }

    fn qemu(&self, program: &Path, arguments: &[&str]) -> Result<Command> {
        let path = program.with_extension("elf");
        fs::write(&path, linux::executable(&fs::read(program)?, &self.shim)?)?;
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755))?;
        let mut command = Command::new("qemu-ppc");
        command.args(["-cpu", "750"]).arg(path).args(arguments);
        Ok(command)
    }

    fn measure(&self, name: &'static str, program: &Path, arguments: &[&str]) -> Result<Workload> {
        eprintln!("Measuring {name}");
        let [off, pipeline, exact, checked] =
            MODES.map(|mode| self.swift9.command(program, mode, arguments));
        let runs = quickest(
            [
                self.qemu(program, arguments)?,
                off,
                pipeline,
                exact,
                checked,
            ],
            self.args.runs,
        )?;
        ensure!(
            runs.iter().all(|run| run.output == runs[0].output),
            "the runs of {name} print different things"
        );
        let report = self
            .swift9
            .report(program, &["--timing", "exact"], arguments)?;
        let peak = runs[1..4]
            .iter()
            .map(|run| run.peak_bytes)
            .max()
            .unwrap_or(0);
        let [qemu, off, pipeline, exact, checked] = runs.map(|run| run.cpu_seconds);
        Ok(Workload {
            name,
            instructions: report.number("/instructions")?,
            qemu,
            off,
            pipeline,
            exact,
            checked,
            g3: Mac::default().seconds(report.number("/cycles")? as u64),
            memory: peak as f64 - report.number("/peak_heap_bytes")?,
        })
    }

    fn workloads(&self) -> Result<Vec<Workload>> {
        let mut all = Vec::new();
        for name in OURS {
            all.push(self.measure(name, &self.build(name)?, &[])?);
        }
        for (name, repeats) in SWIFTS {
            let workload = self.measure(name, &self.build_swifts(name)?, &[repeats])?;
            ensure!(workload.instructions > LONG, "{name} needs more repeats");
            all.push(workload);
        }
        Ok(all)
    }
}

/// The quickest run of each command. They take turns, so that all see the same load.
pub fn quickest<const N: usize>(mut commands: [Command; N], rounds: u32) -> Result<[Run; N]> {
    let mut best: [Option<Run>; N] = [const { None }; N];
    for _ in 0..rounds {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let run = measure::run(command)?;
            if best
                .as_ref()
                .is_none_or(|best| run.cpu_seconds < best.cpu_seconds)
            {
                *best = Some(run);
            }
        }
    }
    Ok(best.map(|run| run.expect("there is at least one round")))
}

fn mean(workloads: &[Workload], (_, ratio): Ratio) -> f64 {
    (workloads.iter().map(ratio).product::<f64>()).powf(1.0 / workloads.len() as f64)
}

fn table_of(workloads: &[Workload]) -> Table {
    let first = ["Workload", "Million instructions", "`qemu-ppc`, s"];
    let mut table = Table::new(&[&first[..], &RATIOS.map(|(heading, _)| heading)].concat());
    let mut row = |first: [String; 3], ratios: [f64; 5]| {
        table.row(&[&first[..], &ratios.map(|it| format!("{it:.2}"))].concat());
    };
    for it in workloads {
        let first = [
            it.name.into(),
            format!("{:.0}", it.instructions / 1e6),
            format!("{:.2}", it.qemu),
        ];
        row(first, RATIOS.map(|(_, ratio)| ratio(it)));
    }
    row(
        ["Geometric mean", "", ""].map(String::from),
        RATIOS.map(|it| mean(workloads, it)),
    );
    table
}

/// Prints a table of the workloads, and one of the targets. It fails if one is missed.
pub fn run(args: &Args) -> Result<()> {
    system::install(system::FOR_BENCHMARKS)?;
    let swift9 = Swift9::prepare(Profile::Release, args.keep.as_deref())?;
    let shim = fs::read(swift9.build(
        "shim",
        &["xtask/bench/shim.c", "--shared", "-Xcc", "-fno-builtin"],
    )?)?;
    let bench = Bench { args, swift9, shim };
    let workloads = bench.workloads()?;
    args.output
        .publish(PAGE, "workloads", &table_of(&workloads))?;

    let hello = bench.build("hello")?;
    let commands = [
        bench.qemu(&hello, &[])?,
        bench.swift9.command(&hello, &[], &[]),
    ];
    let [qemu_start, start] =
        quickest(commands, STARTS_PER_RUN * args.runs)?.map(|run| run.cpu_seconds);

    let live = bench.build("live")?;
    let [few, many] = quickest(
        LIVE.map(|count| bench.swift9.command(&live, &[], &[count])),
        args.runs,
    )?;
    let heap = bench
        .swift9
        .report(&live, &[], &LIVE[1..])?
        .number("/peak_heap_bytes")?;
    let memory = workloads
        .iter()
        .map(|it| it.memory)
        .fold(many.peak_bytes as f64 - heap, f64::max);

    let starts = format!(
        "Hello world against `qemu-ppc` ({:.0} ms and {:.0} ms)",
        1e3 * start,
        1e3 * qemu_start
    );
    let (mut table, mut missed) = (
        Table::new(&["Measure", "Measured", "Target, at most", "Met"]),
        Vec::new(),
    );
    for (measure, figure, target) in [
        ("`off` against `qemu-ppc`", mean(&workloads, OFF), 0.5),
        (
            "The same for the slowest workload",
            workloads.iter().map(OFF.1).fold(0.0, f64::max),
            1.0,
        ),
        ("`exact` against `qemu-ppc`", mean(&workloads, EXACT), 3.5),
        (
            "`--check-arc` against `off`",
            mean(&workloads, CHECKED),
            3.0,
        ),
        (&starts, start / qemu_start, 0.8),
        (
            "Ten times the live objects: time",
            many.cpu_seconds / few.cpu_seconds,
            12.0,
        ),
        (
            "Ten times the live objects: memory",
            many.peak_bytes as f64 / few.peak_bytes as f64,
            12.0,
        ),
        (
            "Host memory beyond the guest's heap, MB",
            memory / MB,
            100.0,
        ),
    ] {
        let met = if figure <= target { "yes" } else { "no" };
        table.row(&[
            measure.into(),
            format!("{figure:.2}"),
            target.to_string(),
            met.into(),
        ]);
        missed.extend((figure > target).then_some(measure));
    }
    args.output.publish(PAGE, "targets", &table)?;
    ensure!(missed.is_empty(), "missed: {}", missed.join("; "));
    Ok(())
}
