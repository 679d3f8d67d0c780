//! Runs other programs.

use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use crate::child::{self, Captured, End};
use crate::error::{Error, Result};
use crate::interrupt;

fn failure(tool: &str, cause: impl ToString) -> Error {
    Error::Tool {
        tool: tool.to_owned(),
        cause: cause.to_string(),
    }
}

/// Runs a command to its end, whatever its status.
pub(crate) fn capture(tool: &str, command: &mut Command) -> Result<Output> {
    capture_until(tool, command, Duration::MAX)
}

/// As [`capture`], but gives up after `limit`: the type checker can take for ever.
pub(crate) fn capture_within(
    tool: &str,
    command: &mut Command,
    limit: Option<Duration>,
) -> Result<Output> {
    let limit = limit.unwrap_or(Duration::MAX);
    capture_until(tool, command.stdin(Stdio::null()), limit)
}

fn capture_until(tool: &str, command: &mut Command, limit: Duration) -> Result<Output> {
    log::debug!("{command:?}");
    let captured = child::capture(command, limit);
    let Captured {
        end,
        stdout,
        stderr,
    } = captured.map_err(|cause| cannot_start(tool, command, &cause))?;
    if let Some(signal) = interrupt::received() {
        return Err(Error::Setup(format!("interrupted by {signal}")));
    }
    match end {
        End::Status(status) => Ok(Output {
            status,
            stdout,
            stderr,
        }),
        End::TimedOut => Err(failure(tool, format!("it was killed after {limit:?}"))),
        End::Flooded => Err(failure(tool, "it was killed for writing too much")),
    }
}

fn cannot_start(tool: &str, command: &Command, cause: &std::io::Error) -> Error {
    let program = Path::new(command.get_program()).display();
    failure(tool, format!("cannot start {program}: {cause}"))
}

/// The standard output of a command that succeeded.
pub(crate) fn check(tool: &str, output: &Output) -> Result<String> {
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        return Err(failure(
            tool,
            format!("{}\n{}", output.status, said.trim_end()),
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Runs a command that should succeed, and returns its standard output.
pub(crate) fn run(tool: &str, command: &mut Command) -> Result<String> {
    check(tool, &capture(tool, command)?)
}

/// Extracts `members` (or everything) into `folder` from the tar stream that `command` writes.
pub(crate) fn untar(
    tool: &str,
    command: &mut Command,
    folder: &Path,
    members: &[String],
) -> Result<()> {
    log::debug!("{command:?}");
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut writer = command
        .spawn()
        .map_err(|cause| cannot_start(tool, command, &cause))?;
    let stream = writer.stdout.take().map_or(Stdio::null(), Stdio::from);
    let extracted = run(
        "tar",
        Command::new("tar")
            .args(["--extract", "--file=-", "--no-same-owner"])
            .args(members)
            .current_dir(folder)
            .stdin(stream),
    );
    let written = writer
        .wait_with_output()
        .map_err(|cause| failure(tool, cause))?;
    extracted.and(check(tool, &written)).map(drop)
}
