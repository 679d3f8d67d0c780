//! `unit-test-child PROGRAM DESIGN LIMIT ARG...` runs a child of StdlibUnittest's, and another
//! each time that one crashes.
//!
//! A suite may have thousands of tests that must crash, and starting a child costs far more than
//! any of them. Children are all alike until they first read, so each is a fork made at that point.
//! When one ends, both streams get byte 1, `ended`, its status and a new line.
//!
//! This is not a part of `xtask`, which must build before the emulator can.

use std::io::{self, Read, Write};

use anyhow::{Context, Result};
use swift9_emulator::{Emulator, Options, Program, Stdio};

const CRASHED: i32 = 134;

fn announce(status: i32) -> io::Result<()> {
    let line = format!("\u{1}ended {status}\n");
    io::stdout().write_all(line.as_bytes())?;
    io::stderr().write_all(line.as_bytes())
}

/// Standard input, which only forks read.
#[derive(Default)]
struct Input {
    is_fork: bool,
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.is_fork {
            // SAFETY: this process has one thread.
            match unsafe { libc::fork() } {
                -1 => return Err(io::Error::last_os_error()),
                0 => self.is_fork = true,
                fork => {
                    let mut status = 0;
                    // SAFETY: it writes only to `status`.
                    unsafe { libc::waitpid(fork, &mut status, 0) };
                    let status = match libc::WIFEXITED(status) {
                        true => libc::WEXITSTATUS(status),
                        false => -1,
                    };
                    announce(status)?;
                    if status != CRASHED {
                        std::process::exit(0);
                    }
                }
            }
        }
        io::stdin().read(buffer)
    }
}

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let mut next = || arguments.next().context("too few arguments");
    let program = Program::open(next()?)?;
    let options = Options {
        runtime: next()?.parse()?,
        max_instructions: Some(next()?.parse()?),
        arguments: arguments.map(Into::into).collect(),
        ..Options::default()
    };
    let mut streams = Stdio {
        input: Input::default(),
        output: io::stdout(),
        error: io::stderr(),
    };
    let ending = Emulator::new(&program, &options)?.run(&mut streams).ending;
    if let Some(diagnosis) = ending.diagnosis() {
        eprintln!("swift9: {}", diagnosis.cause);
    }
    let status = ending.exit_status().into();
    if status == CRASHED {
        // The parent looks for the line that upstream's signal handler prints.
        eprintln!("CRASHED: SIGTRAP");
    }
    if !streams.input.is_fork {
        announce(status)?;
    }
    std::process::exit(status)
}
