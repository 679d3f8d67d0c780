//! Runs a process within limits on time and output.

use std::io::{self, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::interrupt;

/// The most that a process may write to one stream.
pub const MAX_OUTPUT: u64 = 16 << 20;

/// How long a process that was asked to stop has for its last words.
const GRACE: Duration = Duration::from_secs(5);
/// How often a wait looks for an interrupt.
const POLL: Duration = Duration::from_millis(50);

/// What a process wrote, and how it ended.
#[derive(Debug, PartialEq)]
pub struct Captured {
    /// How it ended.
    pub end: End,
    /// Its standard output.
    pub stdout: Vec<u8>,
    /// Its standard error.
    pub stderr: Vec<u8>,
}

/// How a process ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    /// It ended by itself.
    Status(ExitStatus),
    /// It was stopped for taking too long, or because of an [`interrupt`].
    TimedOut,
    /// It was killed for writing too much.
    Flooded,
}

/// Is shown a stream's bytes as they come.
pub type Echo<'a> = &'a (dyn Fn(&[u8]) + Sync);

/// Runs `command`, and stops it if it takes longer than `timeout` or writes too much.
pub fn capture(command: &mut Command, timeout: Duration) -> io::Result<Captured> {
    capture_echoing(command, timeout, &|_| (), &|_| ())
}

/// The same, showing its standard output and standard error meanwhile.
pub fn capture_echoing(
    command: &mut Command,
    timeout: Duration,
    output: Echo,
    error: Echo,
) -> io::Result<Captured> {
    let mut child = (command.stdout(Stdio::piped()).stderr(Stdio::piped())).spawn()?;
    let (sender, flooded) = mpsc::channel();
    let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
    std::thread::scope(|scope| {
        let other = sender.clone();
        let stdout = scope.spawn(move || drain(stdout, output, &sender));
        let stderr = scope.spawn(move || drain(stderr, error, &other));
        let started = Instant::now();
        let end = wait(&mut child, &flooded, || {
            started.elapsed() >= timeout || interrupt::received().is_some()
        })?;
        if end == End::TimedOut {
            // SAFETY: it touches no memory, and the child has not been waited for.
            unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGTERM) };
            let asked = Instant::now();
            wait(&mut child, &flooded, || asked.elapsed() >= GRACE)?;
        }
        child.kill()?;
        child.wait()?;
        let [stdout, stderr] = [stdout, stderr].map(|reader| reader.join().unwrap_or_default());
        Ok(Captured {
            end,
            stdout,
            stderr,
        })
    })
}

fn wait(child: &mut Child, flooded: &Receiver<()>, is_late: impl Fn() -> bool) -> io::Result<End> {
    while !is_late() {
        match flooded.recv_timeout(POLL) {
            Ok(()) => return Ok(End::Flooded),
            Err(RecvTimeoutError::Timeout) => {}
            // Both streams are closed, which nearly always means that it is ending.
            Err(RecvTimeoutError::Disconnected) => match child.try_wait()? {
                Some(status) => return Ok(End::Status(status)),
                None => std::thread::sleep(Duration::from_micros(200)),
            },
        }
    }
    Ok(End::TimedOut)
}

fn drain(stream: Option<impl Read>, echo: Echo, flooded: &Sender<()>) -> Vec<u8> {
    let (mut bytes, mut buffer) = (Vec::new(), [0; 16 << 10]);
    let Some(mut stream) = stream.map(|stream| stream.take(MAX_OUTPUT + 1)) else {
        return bytes;
    };
    loop {
        match stream.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => break,
            Ok(len) => {
                echo(&buffer[..len]);
                bytes.extend(&buffer[..len]);
            }
        }
    }
    if bytes.len() as u64 > MAX_OUTPUT {
        // Nobody listens once the other stream has flooded.
        let _ = flooded.send(());
    }
    bytes
}
