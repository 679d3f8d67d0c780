//! Writes a command's answer.

use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};

/// Writes to standard output. It is no error if a reader such as `head` has seen all that it wants.
pub fn print(answer: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout();
    match out.write_all(answer.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("standard output"),
    }
}
