//! One run of one program, and the command that repeats it.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use serde::Deserialize;
use swift9_emulator::desktop::Screenshot;
use swift9_roms::Design;
use swift9_toolchain::child::{self, Captured};

use crate::directives::{Directives, Expectation, Metric};
use crate::error::{At, Result};
use crate::package::{self, Account, Member, Workplace};
use crate::plan::{Case, Unit};
use crate::program::{self, Code, Subject};
use crate::{Echo, Extras, Settings};

/// Modes of `--timing`.
pub const EXACT: &str = "exact";
pub const PIPELINE: &str = "pipeline";

/// A case with one seed.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub settings: &'a Settings,
    pub extras: &'a Extras,
    pub unit: &'a Unit,
    pub case: &'a Case,
    pub directives: &'a Directives,
    pub seed: u64,
    /// The mode of timing that it is given once it has turned out to read the count of cycles.
    pub timing: Option<&'static str>,
}

/// What a run did.
#[derive(Debug, PartialEq)]
pub struct Observed {
    pub captured: Captured,
    /// None on the host, and if the emulator did not get as far as writing it.
    pub report: Option<Report>,
    /// Cycles by function, if the run was for the baseline.
    pub profile: BTreeMap<String, u64>,
    /// What a test of a package said.
    pub account: Option<Account>,
    /// The screen that it left, if that is to be looked at.
    pub screen: Option<Screenshot>,
}

/// What `swift9 run --report` writes.
#[derive(Debug, PartialEq, Deserialize)]
pub struct Report {
    /// Why the run was stopped, unless the program ended by itself.
    pub cause: Option<String>,
    #[serde(flatten)]
    pub counts: crate::Counts,
    #[serde(default)]
    pub leaks: Vec<Leak>,
}

#[derive(Debug, PartialEq, Deserialize)]
pub struct Leak {
    #[serde(rename = "type")]
    pub type_name: String,
}

impl<'a> Run<'a> {
    /// The directives' expectations that apply to this case. The host has nothing to count.
    pub fn expectations(self) -> impl Iterator<Item = &'a Expectation> {
        use Expectation::{AtMost, LeakFree, Leaks};
        let all = self.directives.expectations.iter();
        all.filter(move |(condition, _)| condition.holds(self.unit.level, self.case.design()))
            .map(|(_, expectation)| expectation)
            .chain(self.extras.leaks.then_some(&LeakFree))
            .filter(move |e| {
                !self.settings.reference || !matches!(e, AtMost(..) | LeakFree | Leaks(..))
            })
    }

    /// `--leaks` alone does not make a test of a program.
    pub fn directives_expect_nothing(self) -> bool {
        self.expectations().count() == usize::from(self.extras.leaks && !self.settings.reference)
    }

    pub fn looks_for_leaks(self) -> bool {
        (self.expectations()).any(|e| matches!(e, Expectation::LeakFree | Expectation::Leaks(..)))
    }

    /// Whether its screen is compared, or blessed.
    pub fn has_picture(self) -> bool {
        let has = |extension| self.unit.test.companion(extension).is_some();
        !self.settings.reference && (has("png") || has("events") && self.settings.bless)
    }

    /// Whether this is the run that the baseline describes.
    pub fn is_measured(self) -> bool {
        self.settings.baseline.is_some()
            && self.seed == self.settings.first_seed
            && !self.directives.fails_on_some_seed
    }

    fn counts(self, metric: Metric) -> bool {
        let limits = |e: &Expectation| matches!(e, Expectation::AtMost(of, _) if *of == metric);
        self.is_measured() || self.expectations().any(limits)
    }

    /// The mode in which it counts the 750's cycles, unless it counts only instructions.
    pub fn timing(self) -> Option<&'static str> {
        self.timing.or(self.counts(Metric::Cycles).then_some(EXACT))
    }

    /// The program's own arguments.
    fn arguments(self) -> Vec<String> {
        match &self.unit.test.member {
            Some(member) => [&[Workplace::name(&self.case.name)], &member.selector[..]].concat(),
            None => self.directives.arguments.clone(),
        }
    }

    /// The arguments of `swift9 run` that follow the program.
    fn options(self) -> Vec<String> {
        let (options, arguments) = (&self.directives.options, self.arguments());
        let limit = (self.directives.max_instructions).unwrap_or(self.settings.max_instructions);
        let runtime = self.case.runtime.as_ref().map(ToString::to_string);
        let runtime = runtime.unwrap_or_else(|| Design::default().to_string());
        let runtime = operand(runtime.as_ref()).to_string_lossy().into_owned();
        let mut ours = format!("--seed {}", self.seed);
        if limit != u64::MAX {
            ours += &format!(" --max-instructions {limit}");
        }
        if self.extras.check_arc && !options.iter().any(|o| o == "--check-arc") {
            ours += " --check-arc";
        }
        if self.extras.strict && !options.iter().any(|o| o == "--strict") {
            ours += " --strict";
        }
        if self.looks_for_leaks() {
            ours += " --leaks";
        }
        if let Some(pool) =
            (self.extras.pool).filter(|_| !options.iter().any(|o| o.starts_with("--pool")))
        {
            ours += &format!(" --pool {pool}");
        }
        if let Some(engine) =
            (self.extras.engine).filter(|_| !options.iter().any(|o| o.starts_with("--engine")))
        {
            ours += &format!(" --engine {engine}");
        }
        if let Some(mode) = self
            .timing()
            .filter(|_| !options.iter().any(|o| o.starts_with("--timing")))
        {
            ours += &format!(" --timing {mode}");
        }
        if self.counts(Metric::Allocations) || self.counts(Metric::Retains) {
            ours += " --count-arc";
        }
        let test = &self.unit.test;
        let files = (test
            .companion("events")
            .map(|it| ("--events", it))
            .into_iter())
        .chain(test.resources().map(|it| ("--resources", it)));
        let files = Vec::from_iter(files.flat_map(|(option, path)| {
            [option.into(), operand(&path).to_string_lossy().into_owned()]
        }));
        let separator = (!arguments.is_empty()).then_some("--");
        (["--runtime", &runtime].into_iter().chain(ours.split(' ')))
            .chain(files.iter().chain(options).map(String::as_str))
            .chain(separator)
            .chain(arguments.iter().map(String::as_str))
            .map(str::to_owned)
            .collect()
    }

    pub fn observe(self, program: &Subject) -> Result<Observed> {
        let folder = program::scratch()?;
        let [report, profile, screen] =
            ["report.json", "profile.folded", "screen.png"].map(|n| folder.path().join(n));
        let mut command;
        match &program.code {
            Code::Guest(path) => {
                command = Command::new(&self.settings.executable);
                command.arg("run").arg(operand(path));
                command.arg("--report").arg(&report);
                if self.is_measured() {
                    command.arg("--profile").arg(&profile);
                }
                if self.has_picture() {
                    command.arg("--screenshot").arg(&screen);
                }
                command.args(self.options());
            }
            Code::Host(host) => {
                command = Command::new(host.get_program());
                command.args(host.get_args());
                command.args(self.arguments());
                host.get_current_dir()
                    .map(|folder| command.current_dir(folder));
                command.env("SWIFT_BACKTRACE", "enable=no");
            }
        }
        command.stdin(match &program.input {
            Some(path) => File::open(path).at(path)?.into(),
            None => Stdio::null(),
        });
        let (output, error) = (self.extras.echo, self.extras.echo.and(Some(Echo::Error)));
        let member = self.unit.test.member.as_ref();
        let place = member
            .map(|it| Workplace::new(&it.runner.root, &self.case.name))
            .transpose()?;
        let captured = child::capture_echoing(
            &mut command,
            self.settings.timeout,
            &|bytes| echo(output, bytes),
            &|bytes| echo(error, bytes),
        );
        let captured = captured.at(command.get_program().as_ref())?;
        let account = |(member, place): (_, Workplace)| {
            Account::new(&self.unit.test, member, &place.events(), &captured.stdout)
        };
        Ok(Observed {
            account: member.zip(place).map(account),
            captured,
            screen: crate::picture::read(&screen).ok(),
            report: (fs::read(report).ok()).and_then(|json| serde_json::from_slice(&json).ok()),
            profile: own_cycles(&fs::read_to_string(profile).unwrap_or_default()),
        })
    }

    /// A shell command that does the same as this run.
    pub fn replay(self) -> String {
        let path = &self.unit.test.path;
        let level = self.unit.level.map(|level| level.flag().to_owned());
        let member = self.unit.test.member.as_ref();
        if self.settings.reference {
            let which = member.map_or(quote(operand(path)), |Member { runner, .. }| {
                let folder = quote(operand(&package::shown(&runner.root)));
                format!(
                    "--package-path {folder} --filter {}",
                    quote(&self.case.name)
                )
            });
            let words = ["swift9 test --reference".into(), which];
            return Vec::from_iter(words.into_iter().chain(level)).join(" ");
        }
        let mut words = Vec::new();
        if !self.directives.input.is_empty() {
            words.push(r"printf '%s\n'".into());
            words.extend(self.directives.input.iter().map(quote));
            words.push("|".into());
        }
        words.push("swift9 run".into());
        let built = member.map(|it| it.runner.shown_path());
        match program::request(self.unit, self.directives).filter(|_| built.is_none()) {
            Some(build) => {
                words.extend(build.inputs.iter().map(|path| quote(operand(path))));
                words.extend(level);
                words.extend(
                    (build.format == swift9_toolchain::Format::MachO)
                        .then(|| "--format macho".into()),
                );
                let header = build.bridging_header.iter();
                words.extend(
                    header.map(|path| format!("--bridging-header {}", quote(operand(path)))),
                );
                words.extend(build.defines.iter().map(|d| format!("-D {}", quote(d))));
                let flags = build.swift_arguments.iter();
                words.extend(flags.map(|flag| format!("-Xswiftc {}", quote(flag))));
            }
            None => words.push(quote(operand(built.as_ref().unwrap_or(path)))),
        }
        words.extend(self.options().iter().map(quote));
        let input = path.with_extension("in");
        words.extend((member.is_none() && input.is_file()).then(|| format!("< {}", quote(input))));
        words.join(" ")
    }
}

fn echo(stream: Option<Echo>, bytes: &[u8]) {
    // The tests go on without a reader.
    let _ = match stream {
        Some(Echo::Output) => (io::stdout().write_all(bytes)).and_then(|()| io::stdout().flush()),
        Some(Echo::Error) => io::stderr().write_all(bytes),
        None => Ok(()),
    };
}

/// Keeps a path from being taken for an option.
fn operand(path: &Path) -> std::path::PathBuf {
    match path.as_os_str().as_encoded_bytes() {
        [b'-', ..] => Path::new(".").join(path),
        _ => path.to_owned(),
    }
}

fn quote(word: impl AsRef<OsStr>) -> String {
    let word = word.as_ref().to_string_lossy().replace('\0', "");
    shlex::try_quote(&word).map_or(word.clone(), Into::into)
}

/// Adds up folded stacks by their innermost function.
fn own_cycles(folded: &str) -> BTreeMap<String, u64> {
    let mut functions = BTreeMap::new();
    for (stack, cycles) in folded.lines().filter_map(|line| line.rsplit_once(' ')) {
        let function = stack.rsplit(';').next().unwrap_or(stack);
        *functions.entry(function.to_owned()).or_default() += cycles.parse().unwrap_or(0);
    }
    // The nominal cost of the host's calls is no part of the total.
    functions.remove("[host]");
    functions
}
