//! `cargo xtask conformance`: Swift's own tests, run by their own `RUN` lines.

mod catalog;
mod children;
mod driver;
mod known;
mod libraries;
mod lit;
mod run;
mod script;
pub mod tools;

use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::{Result, ensure};
use swift9_roms::Design;
use swift9_toolchain::{Optimization, fingerprint};

use self::catalog::{Group, Test};
use self::known::List;
use self::run::{Runner, Verdict};
use crate::{shell, test};

const FOLDER: &str = "xtask/conformance";
const OUTPUT: &str = "target/conformance";
const LEVELS: [Optimization; 2] = [Optimization::Speed, Optimization::None];

/// What to run.
#[derive(clap::Args, Default)]
pub struct Options {
    /// Run only the tests whose names contain one of these
    filters: Vec<String>,
    /// Run only the tests of these groups
    #[arg(long, value_delimiter = ',')]
    group: Vec<Group>,
    /// Run only on this design
    #[arg(long)]
    runtime: Option<Design>,
    /// Run only at this level
    #[arg(long, allow_hyphen_values = true, value_parser = ["-O", "-Onone"])]
    level: Option<String>,
    /// Run one in four of the tests under test/, each at one level on one design
    #[arg(long, conflicts_with_all = ["runtime", "level"])]
    sample: bool,
    /// Name each test and its group, and run none
    #[arg(long)]
    list: bool,
    /// Print a line for each test as it ends
    #[arg(long)]
    verbose: bool,
    /// Accepted for scripts that pass it: what has not changed is never compiled again
    #[arg(long, hide = true)]
    reuse: bool,
}

impl Options {
    /// The options for a sample of the tests, or else for all.
    pub fn sample(sample: bool) -> Self {
        Self {
            sample,
            ..Self::default()
        }
    }

    fn wants(&self, test: &Test) -> bool {
        (self.group.is_empty() || self.group.contains(&test.group))
            && (self.filters.is_empty() || self.filters.iter().any(|it| test.name.contains(it)))
    }
}

/// One test at one level of optimisation.
struct Case<'a> {
    test: &'a Test,
    level: Optimization,
    designs: Vec<Design>,
}

/// What is expected of the tests that do not simply pass.
struct Known {
    failures: List,
    refusals: List,
}

impl Known {
    /// How a verdict differs from what the lists say, if it does.
    fn surprise(&self, case: &Case, verdict: &Verdict) -> Option<String> {
        let [fails, is_refused] =
            [&self.failures, &self.refusals].map(|list| list.has(&case.test.name, case.level));
        let is_refused = is_refused && case.designs.contains(&Design::Classic);
        match (&verdict.failure, fails) {
            (Some(log), false) => Some(format!("FAILED {log}")),
            (Some(_), true) => None,
            (None, true) => Some("passes, but is listed as failing".into()),
            _ if verdict.refused == is_refused => None,
            _ if verdict.refused => Some("classic refuses it, and it is not listed".into()),
            _ => Some("classic runs it, but it is listed as refused".into()),
        }
    }
}

/// Runs the tests, and fails unless they do just what the lists say.
pub fn run(options: &Options) -> Result<()> {
    let toolchain = test::swift_toolchain()?;
    let tests = catalog::find(toolchain.source())?;
    let wanted = tests.iter().filter(|test| options.wants(test));
    if options.list {
        wanted.for_each(|test| println!("{:?} {}", test.group, test.name));
        return Ok(());
    }
    let runnable = tests.iter().filter(|test| test.group.is_run());
    let names = Vec::from_iter(runnable.map(|test| test.name.as_str()));
    let known = Known {
        failures: List::read("known-failures.txt", &names)?,
        refusals: List::read("classic-refuses.txt", &names)?,
    };
    let slow = List::read("slow.txt", &names)?;
    let is_too_slow = |test: &Test| options.sample && slow.has(&test.name, Optimization::None);
    let wanted = wanted.filter(|test| test.group.is_run() && !is_too_slow(test));
    let cases = Vec::from_iter(wanted.flat_map(|test| cases(test, options)));
    ensure!(!cases.is_empty(), "no test that can be run matches");

    let runner = Runner::install(&toolchain, cases.iter().map(|case| case.test))?;
    let verdicts = shell::in_parallel(&cases, |case| {
        let started = Instant::now();
        let verdict = runner.run(case.test, case.level, &case.designs)?;
        let name = format!("{} {}", case.test.name, case.level.flag());
        match known.surprise(case, &verdict) {
            Some(surprise) => eprintln!("{name}: {surprise}"),
            None if options.verbose => eprintln!("{name}: {:.1?}", started.elapsed()),
            None => {}
        }
        Ok(verdict)
    })?;
    print!("{}", table(&tests, &cases, &verdicts));
    let results = cases.iter().zip(&verdicts);
    let surprises = (results.filter_map(|(case, verdict)| known.surprise(case, verdict))).count();
    ensure!(
        surprises == 0,
        "{surprises} results differ from the lists in {FOLDER}"
    );
    Ok(())
}

fn cases<'a>(test: &'a Test, options: &Options) -> Vec<Case<'a>> {
    let (mut levels, mut designs) = (test.levels.clone(), Design::ALL.to_vec());
    if options.sample {
        // The name decides, so that the sample stays the same as other tests come and go.
        let hash = usize::from_str_radix(&fingerprint([&test.name])[..6], 16).unwrap_or(0);
        if !test.name.starts_with("test/") || !hash.is_multiple_of(4) {
            return Vec::new();
        }
        levels = vec![levels[hash / 4 % levels.len()]];
        designs = vec![designs[hash / 8 % designs.len()]];
    } else if test.group == Group::Collections && options.level.is_none() {
        // They take hours, nearly all of it in libraries that no level changes.
        levels.drain(..levels.len() - 1);
    }
    if test.group == Group::Collections {
        designs.truncate(1);
    }
    levels.retain(|level| options.level.iter().all(|it| it == level.flag()));
    let case = |level| Case {
        test,
        level,
        designs: options.runtime.map_or(designs.clone(), |it| vec![it]),
    };
    levels.into_iter().map(case).collect()
}

/// Every executable test by what it needs, with the results of those that ran.
fn table(tests: &[Test], cases: &[Case], verdicts: &[Verdict]) -> String {
    let mut results = BTreeMap::<&str, (bool, bool)>::new();
    for (case, verdict) in cases.iter().zip(verdicts) {
        let (failed, refused) = results.entry(&case.test.name).or_default();
        *failed |= verdict.failure.is_some();
        *refused |= verdict.refused;
    }
    let mut groups = BTreeMap::<Group, [usize; 4]>::new();
    for test in tests {
        let [all, run, pass, refused] = groups.entry(test.group).or_default();
        *all += 1;
        if let Some(&(failed, was_refused)) = results.get(test.name.as_str()) {
            *run += 1;
            *pass += usize::from(!failed);
            *refused += usize::from(!failed && was_refused);
        }
    }
    let mut text =
        "| Needs | Tests | Run | Pass | Of those, `classic` refuses |\n|---|---|---|---|---|\n"
            .to_owned();
    for (group, [all, run, pass, refused]) in groups {
        text += &match run {
            0 => format!("| {} | {all} | | | |\n", group.needs()),
            _ => format!(
                "| {} | {all} | {run} | {pass} | {refused} |\n",
                group.needs()
            ),
        };
    }
    text
}
