//! `cargo xtask packages`: runs the tests of packages from Swift's source, unmodified, and holds
//! the results to those on x86-64.

use std::collections::BTreeMap;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use swift9_toolchain::fingerprint;

use crate::{shell, test};

const OUTPUT: &str = "target/packages";
const KNOWN_FAILURES: &str = "xtask/conformance/package-failures.txt";
const PARSER: &str = "swift-argument-parser";

/// A package, and how it is tested.
struct Suite {
    name: &'static str,
    /// The test targets to run, if not all.
    targets: &'static [&'static str],
    /// One test in so many is run, where all would take hours.
    one_in: usize,
}

const fn suite(name: &'static str) -> Suite {
    Suite {
        name,
        targets: &[],
        one_in: 1,
    }
}

/// The one in the short run of the tests.
const SMALL: &str = "yams";

const SUITES: [Suite; 5] = [
    suite(SMALL),
    suite(PARSER),
    suite("swift-numerics"),
    Suite {
        one_in: 24,
        ..suite("swift-collections")
    },
    Suite {
        targets: &["RegexTests"],
        ..suite("swift-experimental-string-processing")
    },
];

/// What to run.
#[derive(clap::Args, Default)]
pub struct Options {
    /// Run only the packages whose names contain one of these
    filters: Vec<String>,
    /// Run one test in so many of each
    #[arg(long, value_name = "N")]
    one_in: Option<NonZeroUsize>,
    /// Decides which tests those are
    #[arg(long, default_value_t)]
    seed: u64,
    /// Leave out the classes that are named for measuring performance
    #[arg(long)]
    quick: bool,
}

impl Options {
    /// The options for all the packages, or else for the small one.
    pub fn new(all: bool) -> Self {
        Self {
            filters: Vec::from_iter((!all).then(|| SMALL.into())),
            quick: !all,
            ..Self::default()
        }
    }
}

/// A copy of a package, since building writes in its folder.
fn copy(source: &Path, name: &str) -> Result<PathBuf> {
    let folder = std::path::absolute(OUTPUT)?.join(name);
    if !folder.exists() {
        fs::create_dir_all(OUTPUT)?;
        let partial = tempfile::tempdir_in(OUTPUT)?;
        let from = source.with_file_name(name).join(".");
        shell::run(Command::new("cp").arg("-R").arg(from).arg(partial.path()))?;
        fs::rename(partial.keep(), &folder)?;
    }
    Ok(folder)
}

/// Has SwiftPM fetch the Regex package's one dependency from Swift's source.
fn mirror_parser(source: &Path, package: &Path) -> Result<()> {
    let repository = copy(source, PARSER)?;
    if !repository.join(".git").exists() {
        let script = "git init -q && git add Package* Sources Tests Examples Plugins Tools && \
            git -c user.name=xtask -c user.email= commit -qm source && git tag 1.0.0";
        shell::run(
            Command::new("sh")
                .args(["-c", script])
                .current_dir(&repository),
        )?;
    }
    let original = format!("https://github.com/apple/{PARSER}");
    let mirror =
        json!({"original": original, "mirror": format!("file://{}", repository.display())});
    let folder = package.join(".swiftpm/configuration");
    fs::create_dir_all(&folder)?;
    Ok(fs::write(
        folder.join("mirrors.json"),
        json!({"version": 1, "object": [mirror]}).to_string(),
    )?)
}

fn without_variant(name: &str) -> &str {
    name.rsplit_once(" (").map_or(name, |(name, _)| name)
}

/// Each case of a `swift9 test`, by its name.
fn cases(command: &mut Command) -> Result<BTreeMap<String, Value>> {
    let output = command.args(["--json", "--quiet"]).output()?;
    let json: Value = serde_json::from_slice(&output.stdout)
        .with_context(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
    let tests = json["tests"].as_array().into_iter().flatten();
    let name = |case: &Value| without_variant(case["name"].as_str().unwrap_or_default()).to_owned();
    Ok(tests.map(|case| (name(case), case.clone())).collect())
}

/// Runs the suites, and fails unless they do just what the list says.
pub fn run(options: &Options) -> Result<()> {
    let (toolchain, swift9) = (test::swift_toolchain()?, shell::swift9()?);
    let known = fs::read_to_string(KNOWN_FAILURES).context(KNOWN_FAILURES)?;
    let known = known.lines().filter(|line| !line.starts_with('#'));
    let known = Vec::from_iter(known.filter_map(|line| Some(line.split_once(": ")?.0)));
    let is_wanted = |suite: &&Suite| {
        options.filters.is_empty() || options.filters.iter().any(|it| suite.name.contains(it))
    };
    let suites = Vec::from_iter(SUITES.iter().filter(is_wanted));
    ensure!(!suites.is_empty(), "no package matches");
    let mut table =
        "| Package | Tests | Run | Pass | Fail or skip on x86-64 too | Fail only here |\n|---|---|---|---|---|---|\n"
            .to_owned();
    let mut surprises = 0;
    for suite in suites {
        let folder = copy(toolchain.source(), suite.name)?;
        if fs::read_to_string(folder.join("Package.swift"))?.contains(&format!("apple/{PARSER}")) {
            mirror_parser(toolchain.source(), &folder)?;
        }
        let test = || {
            let mut command = Command::new(&swift9);
            command
                .args(["test", "--timeout", "900"])
                .args(suite.targets.iter().map(|it| format!("--test-target={it}")))
                .current_dir(&folder);
            command
        };
        let list = test().arg("--list").stderr(Stdio::inherit()).output()?;
        ensure!(list.status.success(), "{} did not build", suite.name);
        let list = String::from_utf8(list.stdout)?;
        let all = Vec::from_iter(list.lines().map(without_variant));
        let one_in = options.one_in.map_or(suite.one_in, NonZeroUsize::get);
        let hash = |name: &str| {
            usize::from_str_radix(&fingerprint([name, &options.seed.to_string()])[..6], 16)
        };
        let mut chosen = Vec::from_iter(
            all.iter()
                .filter(|name| hash(name).is_ok_and(|it| it % one_in == 0)),
        );
        chosen.retain(|name| !(options.quick && name.contains("PerformanceTests/")));
        ensure!(!chosen.is_empty(), "no test of {} was chosen", suite.name);
        let only = |name: &&str| format!("--filter={name} (");
        let guest = cases(test().args(chosen.into_iter().map(only)))?;
        let (passed, others): (Vec<_>, Vec<_>) =
            (guest.keys().map(String::as_str)).partition(|name| guest[*name]["result"] == "passed");
        // Only these need a second opinion.
        let host = match others.is_empty() {
            true => BTreeMap::new(),
            false => cases(test().arg("--reference").args(others.iter().map(only)))?,
        };
        let mut ours = others.clone();
        ours.retain(|name| host.get(*name).is_none_or(|it| it["result"] == "passed"));
        let is_listed = |name: &&&str| {
            let is_named =
                |it: &&str| *name == it || it.ends_with(['.', '/']) && name.starts_with(it);
            known.iter().any(is_named)
        };
        for name in passed.iter().filter(is_listed) {
            surprises += 1;
            eprintln!("{name}: passes, but is listed as failing");
        }
        for name in ours.iter().filter(|name| !is_listed(name)) {
            surprises += 1;
            eprintln!("{name}: FAILED {:#}", guest[*name]["failure"]);
        }
        let counts = [
            all.len(),
            guest.len(),
            passed.len(),
            others.len() - ours.len(),
            ours.len(),
        ];
        table += &format!(
            "| {} | {} |\n",
            suite.name,
            counts.map(|it| it.to_string()).join(" | ")
        );
    }
    print!("{table}");
    ensure!(
        surprises == 0,
        "{surprises} results differ from {KNOWN_FAILURES}"
    );
    Ok(())
}
