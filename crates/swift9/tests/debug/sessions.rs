//! Runs this folder's programs, under GDB or alone.

use std::path::PathBuf;
use std::process::{Command, Output};

use crate::support::{self, SWIFT9, beside, limited};

pub const DOGS: &str = "-Onone -g main.swift";
pub const DANGLING: &str = "-Onone -g dangling.swift";
pub const MACHINE: &str = "-Onone -g machine.c";

/// `swift9 COMMAND` on one of them.
pub fn on(fixture: &str, command: &str) -> Command {
    let mut swift9 = limited(SWIFT9);
    (swift9.current_dir(beside("debug")).arg(command)).arg(built(fixture));
    swift9
}

pub fn built(fixture: &str) -> PathBuf {
    support::built(&beside("debug"), fixture)
}

/// `swift9 debug` of a fixture, with GDB given a command for each line of `script`.
pub fn debugger(fixture: &str, options: &str, script: &str) -> Command {
    let mut command = on(fixture, "debug");
    command.args(options.split_whitespace());
    command.args(["--", "-nx", "-batch"]);
    for line in script.lines() {
        command.args(["-ex", line.trim()]);
    }
    command
}

/// What that prints.
pub fn debug(fixture: &str, options: &str, script: &str) -> Text {
    debugger(fixture, options, script).output().unwrap().into()
}

/// `swift9 run` of a fixture.
pub fn run(fixture: &str, options: &str) -> Output {
    let mut command = on(fixture, "run");
    command.args(options.split_whitespace());
    command.output().unwrap()
}

/// Standard output, then standard error.
pub struct Text(pub String);

impl From<Output> for Text {
    fn from(output: Output) -> Self {
        Self(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into())
    }
}

impl Text {
    /// Checks that it has a line for each of `expected`, in that order. `…` stands for anything.
    #[track_caller]
    pub fn has(&self, expected: &str) -> &Self {
        let mut lines = self.0.lines();
        for pattern in expected.lines().map(str::trim) {
            let matches = |line: &str| {
                let after = |rest, part| Some(str::split_once(rest, part)?.1);
                pattern.split('…').try_fold(line, after).is_some()
            };
            assert!(
                lines.any(matches),
                "no `{pattern}` in its place in:\n{}",
                self.0
            );
        }
        self
    }

    /// The number of times that `part` occurs.
    pub fn count(&self, part: &str) -> usize {
        self.0.matches(part).count()
    }

    /// The values of GDB's history, as it printed them.
    pub fn values(&self) -> Vec<&str> {
        let printed = self.0.lines().filter(|line| line.starts_with('$'));
        printed
            .filter_map(|line| Some(line.split_once(" = ")?.1))
            .collect()
    }
}
