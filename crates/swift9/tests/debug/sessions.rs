//! Runs this folder's programs, under GDB or alone.

use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use crate::support::{self, SWIFT9, beside, limited};

pub const DOGS: &str = "-Onone -g main.swift";
pub const DANGLING: &str = "-Onone -g dangling.swift";
pub const AWAITING: &str = "-Onone -g awaiting.swift";
pub const LOOP: &str = "-Onone -g loop.swift";
pub const RETURNING: &str = "-Onone -g returning.swift";
pub const VALUES: &str = "-Onone -g values.swift";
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

/// Starts a server on a free port, and tells that and where its symbols are.
pub fn serve(fixture: &str, argument: &str) -> (Child, SocketAddr, String) {
    let mut command = on(fixture, "run");
    command
        .args(["--gdb", "0", "--"])
        .args(argument.split_whitespace());
    let mut server = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut line = String::new();
    BufReader::new(server.stderr.as_mut().unwrap())
        .read_line(&mut line)
        .unwrap();
    let address = line
        .trim()
        .strip_prefix("swift9: waiting for a debugger on ");
    let (address, symbols) = address
        .and_then(|rest| rest.split_once("; symbols are in "))
        .expect(&line);
    (server, address.parse().unwrap(), symbols.into())
}

/// What a GDB of the user's own prints after `target KIND`, and then what the server does.
pub fn bare(fixture: &str, kind: &str, script: &str) -> Text {
    let (server, address, _) = serve(fixture, "");
    let mut gdb = limited("gdb-multiarch");
    gdb.args(["-nx", "-batch", "-ex", &format!("target {kind} {address}")]);
    gdb.args(script.lines().flat_map(|line| ["-ex", line.trim()]));
    let Text(said) = gdb.output().unwrap().into();
    Text(said + &Text::from(server.wait_with_output().unwrap()).0)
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
