//! Gives StdlibUnittest the child processes in which it runs tests that must crash.
//!
//! `xtask/conformance/support/Glibc.swift` makes the requests. Bytes travel as decimal numbers.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail};

const REQUEST: u8 = 1;
/// The status of a program that crashed.
pub const CRASHED: i32 = 134;
const FAULT: &str = "swift9: bad access";

/// Long enough for any test, but it ends a parent and child that wait for each other.
const PATIENCE: Duration = Duration::from_secs(900);

/// What a program did, apart from its requests.
pub struct Output {
    /// Its status, unless it or a child was stopped by other than Swift's own checks.
    pub status: Option<i32>,
    /// Its standard output.
    pub stdout: Vec<u8>,
    /// Its standard error.
    pub stderr: String,
}

fn spawn_piped(command: &mut Command) -> Result<Child> {
    Ok(command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?)
}

/// A line from stream 0 (output) or 1 (error); an empty one is the stream's end.
type Line = (u8, Vec<u8>);

fn forward(stream: u8, from: impl Read + Send + 'static, to: Sender<Line>) {
    thread::spawn(move || {
        let lines = BufReader::new(from).split(b'\n').map_while(Result::ok);
        let lines = lines
            .map(|line| [&line[..], b"\n"].concat())
            .chain([Vec::new()]);
        // The parent need not read everything.
        lines.for_each(|line| drop(to.send((stream, line))));
    });
}

struct Process {
    child: Child,
    lines: Receiver<Line>,
    /// The emulator said that a memory fault ended it, which no test expects.
    faulted: bool,
    crash_announced: bool,
}

impl Process {
    fn spawn(command: &mut Command) -> Result<Self> {
        let (mut child, (sender, lines)) = (spawn_piped(command)?, channel());
        forward(0, child.stdout.take().context("no pipe")?, sender.clone());
        forward(1, child.stderr.take().context("no pipe")?, sender);
        Ok(Self {
            child,
            lines,
            faulted: false,
            crash_announced: false,
        })
    }

    fn read(&mut self) -> Result<Line> {
        // Once the end of standard error has been held back, it is all that can be left.
        let line = match self.lines.recv_timeout(PATIENCE) {
            Err(_) if self.crash_announced => return Ok((1, Vec::new())),
            line => line.context("a child process is silent")?,
        };
        self.faulted |= line.1.starts_with(FAULT.as_bytes());
        // The parent looks for the line that upstream's signal handler prints.
        if line == (1, Vec::new()) && self.child.wait()?.code() == Some(CRASHED) {
            self.crash_announced = true;
            return Ok((1, b"CRASHED: SIGTRAP\n".into()));
        }
        Ok(line)
    }
}

/// Runs the program that `command` starts, with `arguments`, and the children that it asks for.
pub fn run_parent(command: &dyn Fn() -> Command, arguments: &[String]) -> Result<Output> {
    let mut parent = spawn_piped(command().args(arguments))?;
    let mut answers = parent.stdin.take().context("no pipe")?;
    let mut errors = parent.stderr.take().context("no pipe")?;
    let errors = thread::spawn(move || {
        let mut bytes = Vec::new();
        // What was read is all that there is.
        let _ = errors.read_to_end(&mut bytes);
        String::from_utf8_lossy(&bytes).into_owned()
    });
    let (mut stdout, mut process, mut sound) = (Vec::new(), None, true);
    for line in BufReader::new(parent.stdout.take().context("no pipe")?).split(b'\n') {
        let line = line?;
        let [REQUEST, request @ ..] = &line[..] else {
            stdout.extend(line.iter().chain(b"\n"));
            continue;
        };
        let mut words = str::from_utf8(request)?.split(' ');
        match (words.next().unwrap_or(""), &mut process) {
            ("spawn", _) => process = Some(Process::spawn(command().args(words))?),
            ("write", Some(Process { child, .. })) => {
                let bytes = words.map(str::parse).collect::<Result<Vec<u8>, _>>()?;
                // A child that has crashed reads no more; the parent learns of it by reading.
                drop(child.stdin.as_mut().map(|input| input.write_all(&bytes)));
            }
            ("close", Some(Process { child, .. })) => child.stdin = None,
            ("read", Some(process)) => {
                let (stream, bytes) = process.read()?;
                let bytes: String = bytes.iter().map(|byte| format!(" {byte}")).collect();
                writeln!(answers, "{stream}{bytes}")?;
            }
            ("wait", Some(process)) => {
                let status = process.child.wait()?.code().unwrap_or(-1);
                sound &= !process.faulted && ![-1, 124, 125].contains(&status);
                writeln!(answers, "{status}")?;
            }
            (request, _) => bail!("a test made the request {request} out of turn"),
        }
    }
    let stderr = errors.join().unwrap_or_default();
    let status = parent.wait()?.code();
    Ok(Output {
        status: status.filter(|_| sound && !stderr.contains(FAULT)),
        stdout,
        stderr,
    })
}
