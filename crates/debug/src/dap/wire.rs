//! The messages of the Debug Adapter Protocol, on this process's standard input and output.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::FileExt;

use nix::poll::PollTimeout;
use nix::unistd::{dup2_stderr, dup2_stdin, dup2_stdout};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Error;
use crate::replay::{Interrupter, first_readable};

const MAX_HEADER: u64 = 1024;
const MAX_MESSAGE: usize = 16 << 20;
/// The most output in one event.
const PIECE: usize = 64 << 10;

#[derive(Deserialize)]
pub struct Request {
    seq: i64,
    pub command: String,
    #[serde(default)]
    pub arguments: Value,
}

/// The body of a response, or what to tell the user instead.
pub type Answer = Result<Value, String>;

/// What this process, or one that it starts, writes to a standard stream.
struct Captured {
    category: &'static str,
    file: File,
    forwarded: u64,
}

pub struct Wire {
    input: BufReader<File>,
    output: File,
    captured: [Captured; 2],
    sent: u64,
    /// Events that are to follow the next response.
    pending: VecDeque<Value>,
}

impl Wire {
    /// Takes standard input and output for the protocol. From now on the process has no input,
    /// and what it writes becomes events.
    pub fn new() -> io::Result<Self> {
        let own = |stream: BorrowedFd| stream.try_clone_to_owned().map(File::from);
        let (input, output) = (own(io::stdin().as_fd())?, own(io::stdout().as_fd())?);
        let capture = |category| {
            Ok::<_, io::Error>(Captured {
                category,
                file: tempfile::tempfile()?,
                forwarded: 0,
            })
        };
        let captured = [capture("stdout")?, capture("stderr")?];
        dup2_stdin(File::open("/dev/null")?)?;
        dup2_stdout(&captured[0].file)?;
        dup2_stderr(&captured[1].file)?;
        Ok(Self {
            input: BufReader::new(input),
            output,
            captured,
            sent: 0,
            pending: VecDeque::new(),
        })
    }

    /// The next request, unless the editor has gone. What is no request gets a complaint.
    pub fn receive(&mut self) -> Result<Option<Request>, Error> {
        let Some(length) = self.header()? else {
            return Ok(None);
        };
        let mut body = vec![0; length];
        (self.input.read_exact(&mut body))
            .map_err(|_| Error::Protocol("a message is cut short".into()))?;
        Ok(Some(serde_json::from_slice(&body).unwrap_or_else(
            |error| {
                let seq = serde_json::from_slice::<Value>(&body)
                    .ok()
                    .and_then(|it| it["seq"].as_i64());
                Request {
                    seq: seq.unwrap_or(0),
                    command: String::new(),
                    arguments: format!("a message is not a request: {error}").into(),
                }
            },
        )))
    }

    fn header(&mut self) -> Result<Option<usize>, Error> {
        let bad = |what: &str| Error::Protocol(format!("a message's header {what}"));
        let (mut header, mut length) = (self.input.by_ref().take(MAX_HEADER), None);
        loop {
            let mut line = Vec::new();
            header.read_until(b'\n', &mut line)?;
            let line = String::from_utf8_lossy(&line).to_lowercase();
            match line.strip_suffix('\n').map(str::trim) {
                None if header.limit() == MAX_HEADER => return Ok(None),
                None => return Err(bad("does not end within 1 KB")),
                Some("") => break,
                Some(line) => match line
                    .split_once(':')
                    .ok_or_else(|| bad("has a line that is no field"))?
                {
                    ("content-length", number) => length = number.trim().parse().ok(),
                    _ => continue,
                },
            }
        }
        match length.ok_or_else(|| bad("has no Content-Length"))? {
            length @ ..=MAX_MESSAGE => Ok(Some(length)),
            _ => Err(bad("gives a length over the limit of 16 MB")),
        }
    }

    fn send(&mut self, mut message: Value) -> io::Result<()> {
        self.sent += 1;
        message["seq"] = self.sent.into();
        let body = message.to_string();
        (self.output).write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
    }

    pub fn respond(&mut self, request: &Request, answer: Answer) -> io::Result<()> {
        self.forward_output()?;
        let mut response = json!({
            "type": "response",
            "request_seq": request.seq,
            "command": request.command,
            "success": answer.is_ok(),
        });
        match answer {
            Ok(Value::Null) => {}
            Ok(body) => response["body"] = body,
            Err(message) => (response["message"], response["body"]) = (message.into(), json!({})),
        }
        self.send(response)?;
        std::mem::take(&mut self.pending)
            .into_iter()
            .try_for_each(|event| self.send(event))
    }

    /// Sends an event, after the output that came before it.
    pub fn event(&mut self, name: &str, body: Value) -> io::Result<()> {
        self.forward_output()?;
        self.send(event(name, body))
    }

    /// Has an event follow the response that is being made.
    pub fn then(&mut self, name: &str, body: Value) {
        self.pending.push_back(event(name, body));
    }

    /// Shows `text` in the editor's console.
    pub fn say(&mut self, text: &str) -> io::Result<()> {
        self.event("output", json!({ "category": "console", "output": text }))
    }

    pub fn forward_output(&mut self) -> io::Result<()> {
        for index in 0..self.captured.len() {
            while let Some(text) = self.captured[index].next()? {
                let category = self.captured[index].category;
                self.send(event(
                    "output",
                    json!({ "category": category, "output": text }),
                ))?;
            }
        }
        Ok(())
    }
}

fn event(name: &str, body: Value) -> Value {
    json!({ "type": "event", "event": name, "body": body })
}

impl Captured {
    fn next(&mut self) -> io::Result<Option<String>> {
        let left = self.file.metadata()?.len().saturating_sub(self.forwarded);
        let mut bytes = vec![0; left.min(PIECE as u64) as usize];
        self.file.read_exact_at(&mut bytes, self.forwarded)?;
        // The rest of a character may be yet to come.
        let last = bytes
            .utf8_chunks()
            .last()
            .map_or(&[][..], |chunk| chunk.invalid());
        let is_cut = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        bytes.truncate(bytes.len() - if is_cut { last.len() } else { 0 });
        self.forwarded += bytes.len() as u64;
        Ok((!bytes.is_empty()).then(|| String::from_utf8_lossy(&bytes).into()))
    }
}

/// Any request interrupts a run, and so does an editor that has gone.
impl Interrupter for Wire {
    fn interrupts(&mut self) -> bool {
        self.forward_output().is_err()
            || !self.input.buffer().is_empty()
            || first_readable(&[self.input.get_ref().as_fd()], PollTimeout::ZERO).is_some()
    }

    fn interrupts_wait_for(&mut self, input: BorrowedFd) -> bool {
        let is_ready = |timeout, wire: &Self| {
            first_readable(&[input, wire.input.get_ref().as_fd()], timeout) == Some(0)
        };
        !is_ready(PollTimeout::ZERO, self)
            && (self.interrupts() || !is_ready(PollTimeout::NONE, self))
    }
}
