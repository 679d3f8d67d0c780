//! Gives StdlibUnittest the child processes in which it runs tests that must crash.
//!
//! `xtask/conformance/support/Glibc.swift` makes the requests. Bytes travel as decimal numbers.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail};

const REQUEST: u8 = 1;
/// What comes before a child's status, at the end of each of its streams.
const ENDED: &[u8] = b"\x01ended ";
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

/// A line from stream 0 (output) or 1 (error).
type Line = (u8, Vec<u8>);

/// Sends the lines of both streams. Like upstream's parent, it takes output first when both are
/// ready, so what a child prints before it crashes comes before the crash's message.
fn forward(streams: [OwnedFd; 2], to: Sender<Line>) {
    thread::spawn(move || {
        let mut streams = streams.map(|it| (Some(File::from(it)), Vec::new()));
        let mut buffer = [0; 4096];
        while let Some(stream) = first_ready(streams.each_ref().map(|it| it.0.as_ref())) {
            let (file, pending) = &mut streams[usize::from(stream)];
            match file.as_mut().map(|it| it.read(&mut buffer)) {
                Some(Ok(len @ 1..)) => pending.extend(&buffer[..len]),
                _ => {
                    *file = None;
                    pending.extend((!pending.is_empty()).then_some(b'\n'));
                }
            }
            while let Some(end) = pending.iter().position(|&byte| byte == b'\n') {
                // A child's last line may lack its end.
                let mark = pending[..end]
                    .windows(ENDED.len())
                    .position(|it| it == ENDED);
                let (first, rest) = pending[..end].split_at(mark.unwrap_or(0));
                let parts = Some(first).filter(|it| !it.is_empty()).into_iter();
                // The parent need not read everything.
                (parts.chain([rest])).for_each(|part| drop(to.send((stream, part.into()))));
                pending.drain(..=end);
            }
        }
    });
}

/// Waits until one of the streams that are open can be read, and gives the first that can.
fn first_ready(streams: [Option<&File>; 2]) -> Option<u8> {
    // Output is looked at last, so that nothing written to it before an error is missed.
    let mut waits = [streams[1], streams[0]].map(|it| libc::pollfd {
        fd: it.map_or(-1, File::as_raw_fd),
        events: libc::POLLIN,
        revents: 0,
    });
    streams.iter().flatten().next()?;
    // SAFETY: the array has so many entries.
    while unsafe { libc::poll(waits.as_mut_ptr(), 2, -1) } <= 0 {}
    Some(u8::from(waits[1].revents == 0))
}

/// A `unit-test-child`, which serves as one child after another for as long as they crash.
struct Process {
    server: Child,
    lines: Receiver<Line>,
    /// The current child's status, once for each of its streams that has ended.
    ends: Vec<i32>,
    /// The emulator said that a memory fault ended it, which no test expects.
    faulted: bool,
}

impl Process {
    fn spawn(command: &mut Command) -> Result<Self> {
        let (mut server, (sender, lines)) = (spawn_piped(command)?, channel());
        let (output, error) = server
            .stdout
            .take()
            .zip(server.stderr.take())
            .context("no pipe")?;
        forward([output.into(), error.into()], sender);
        Ok(Self {
            server,
            lines,
            ends: Vec::new(),
            faulted: false,
        })
    }

    /// The next line with its end, or no bytes at the end of a stream.
    fn read(&mut self) -> Result<Line> {
        let (stream, line) = (self.lines.recv_timeout(PATIENCE)).context("a child is silent")?;
        self.faulted |= line.starts_with(FAULT.as_bytes());
        if let Some(status) = line.strip_prefix(ENDED) {
            self.ends.push(str::from_utf8(status)?.parse()?);
            return Ok((stream, Vec::new()));
        }
        Ok((stream, [&line[..], b"\n"].concat()))
    }

    fn wait(&mut self) -> Result<i32> {
        while self.ends.len() < 2 {
            self.read()?;
        }
        Ok(self.ends[0])
    }

    /// Whether the next child is waiting in it.
    fn can_go_on(&mut self) -> bool {
        self.ends == [CRASHED; 2]
            && self.server.stdin.is_some()
            && matches!(self.server.try_wait(), Ok(None))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Waiting closes its input, and so ends it.
        let _ = self.server.wait();
    }
}

/// Runs the program that `parent` starts, and has `child` start the children that it asks for.
pub fn run_parent(parent: &mut Command, child: &dyn Fn() -> Command) -> Result<Output> {
    let mut parent = spawn_piped(parent)?;
    let mut answers = parent.stdin.take().context("no pipe")?;
    let mut errors = parent.stderr.take().context("no pipe")?;
    let errors = thread::spawn(move || {
        let mut bytes = Vec::new();
        // What was read is all that there is.
        let _ = errors.read_to_end(&mut bytes);
        String::from_utf8_lossy(&bytes).into_owned()
    });
    let (mut stdout, mut process, mut sound) = (Vec::new(), None::<Process>, true);
    for line in BufReader::new(parent.stdout.take().context("no pipe")?).split(b'\n') {
        let line = line?;
        let [REQUEST, request @ ..] = &line[..] else {
            stdout.extend(line.iter().chain(b"\n"));
            continue;
        };
        let mut words = str::from_utf8(request)?.split(' ');
        match (words.next().unwrap_or(""), &mut process) {
            ("spawn", _) => match process.take_if(Process::can_go_on) {
                Some(mut old) => {
                    old.ends.clear();
                    process = Some(old);
                }
                None => process = Some(Process::spawn(child().args(words))?),
            },
            ("write", Some(Process { server, ends, .. })) => {
                let bytes = words.map(str::parse).collect::<Result<Vec<u8>, _>>()?;
                // A child that has crashed reads no more; the parent learns of it by reading.
                let input = server.stdin.as_mut().filter(|_| ends.is_empty());
                drop(input.map(|input| input.write_all(&bytes)));
            }
            ("close", Some(Process { server, ends, .. })) => {
                drop(server.stdin.take_if(|_| ends.is_empty()));
            }
            ("read", Some(process)) => {
                let (stream, bytes) = process.read()?;
                let bytes: String = bytes.iter().map(|byte| format!(" {byte}")).collect();
                writeln!(answers, "{stream}{bytes}")?;
            }
            ("wait", Some(process)) => {
                let status = process.wait()?;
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
