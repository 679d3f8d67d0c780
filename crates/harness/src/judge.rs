//! Compares a run with what its test expects.

use std::collections::BTreeMap;

use swift9_toolchain::child::{End, MAX_OUTPUT};
use swift9_toolchain::interrupt;

use crate::directives::{Expectation, Metric};
use crate::error::{Error, Result};
use crate::package::Account;
use crate::run::{Observed, Run};
use crate::text;

const LEAKED: u8 = 23;
const STOPPED: u8 = 124;
const FAILED: u8 = 125;
const CRASHED: u8 = 134;

/// How a run that was seen to its end ended.
pub struct Ending {
    status: u8,
    crashed: bool,
}

impl Ending {
    /// Whether it hung, or reached its limit on instructions.
    pub fn was_stopped(&self) -> bool {
        self.status == STOPPED
    }
}

/// How the run ended. It is an error if it was cut short or could not be carried out.
pub fn ending(run: Run, observed: &Observed) -> Result<Ending> {
    // A terminal's signal reaches the run itself too.
    let end = interrupt::received().map_or(observed.captured.end, |_| End::TimedOut);
    let status = match end {
        End::Status(status) => status,
        End::TimedOut => {
            let cause = match interrupt::received() {
                Some(signal) => format!("it was interrupted by {signal}"),
                None => {
                    let seconds = run.settings.timeout.as_secs_f64();
                    format!("it was killed after {seconds} seconds")
                }
            };
            return Err(Error(cause));
        }
        End::Flooded => {
            let limit = MAX_OUTPUT >> 20;
            return Err(Error(format!("it was killed for writing over {limit} MB")));
        }
    };
    let (status, crashed) = match (status.code().map(|code| code as u8), &observed.report) {
        (None, _) if run.settings.reference => (CRASHED, true),
        (Some(code), _) if run.settings.reference => (code, false),
        (Some(code), Some(report)) => (code, code == CRASHED && report.cause.is_some()),
        (Some(FAILED), None) if run.expectations().any(|e| *e == Expectation::Exit(FAILED)) => {
            (FAILED, false)
        }
        (Some(FAILED), None) => return Err(Error("swift9 could not run it".into())),
        _ => return Err(Error(format!("swift9 itself ended with {status}"))),
    };
    Ok(Ending { status, crashed })
}

/// What a run that did not end by itself had printed, which may tell how far it got.
pub fn output_so_far(observed: &Observed) -> Option<String> {
    let output = match &observed.account {
        Some(account) => text::excerpt(account.output.as_bytes()),
        None => text::excerpt(&text::clean(&observed.captured.stdout)),
    };
    let lines = output.lines().map(|line| format!("\n    {line}"));
    (!output.is_empty()).then(|| format!("standard output:{}", String::from_iter(lines)))
}

/// Each way in which the run missed its directives.
pub fn unmet(run: Run, ending: &Ending, observed: &Observed) -> Vec<String> {
    let mut problems = match &observed.account {
        Some(account) => unmet_in_package(run, ending, observed, account),
        None => Vec::from_iter(wrong_ending(run, ending, observed)),
    };
    let stderr = text::clean(&observed.captured.stderr);
    problems.extend(missing_text(run, &String::from_utf8_lossy(&stderr)));
    if run.looks_for_leaks() {
        problems.extend(wrong_leaks(run, observed));
    }
    for expectation in run.expectations() {
        let &Expectation::AtMost(metric, limit) = expectation else {
            continue;
        };
        let count = observed.report.as_ref().and_then(|report| match metric {
            Metric::Cycles => report.counts.cycles,
            Metric::Allocations => report.counts.allocations,
            Metric::Retains => report.counts.retains,
        });
        let name = metric.name();
        match count {
            Some(count) if count <= limit => {}
            Some(count) => problems.push(format!("{count} {name}, over the limit of {limit}")),
            None => problems.push(format!("{name} were not counted")),
        }
    }
    problems
}

fn unmet_in_package(
    run: Run,
    ending: &Ending,
    observed: &Observed,
    account: &Account,
) -> Vec<String> {
    let mut problems = account.failures.clone();
    let line = run
        .unit
        .test
        .member
        .as_ref()
        .map_or(0, |member| member.line);
    let early = match ending.status {
        _ if ending.crashed => Some("crashed".into()),
        STOPPED => Some("hung, or reached the limit on instructions".into()),
        _ if account.is_over => None,
        status => Some(format!(
            "did not finish; the program ended with status {status}"
        )),
    };
    match early {
        Some(how) => problems.push(format!(
            "{}:{line}: the test {how}",
            run.unit.test.path.display()
        )),
        None if problems.is_empty() => problems.extend(wrong_ending(run, ending, observed)),
        None => {}
    }
    problems
}

fn wrong_ending(run: Run, ending: &Ending, observed: &Observed) -> Option<String> {
    let (mut exit, mut crash, mut leaks) = (None, false, false);
    for expectation in run.expectations() {
        match expectation {
            Expectation::Exit(status) => exit = Some(*status),
            Expectation::Crash(_) => crash = true,
            Expectation::Leaks(count, _) => leaks |= *count > 0,
            _ => {}
        }
    }
    let status = ending.status;
    let actual = match ending.crashed {
        true => "it crashed".into(),
        false => format!("it ended with status {status}"),
    };
    let expected = match exit.unwrap_or(0) {
        _ if crash && !ending.crashed => return Some(format!("{actual}, and should crash")),
        _ if crash => exit.unwrap_or(CRASHED),
        0 if leaks => LEAKED,
        expected => expected,
    };
    // The leaks themselves make a better message.
    let leaked = observed
        .report
        .iter()
        .any(|report| !report.leaks.is_empty());
    let only_leaks = run.looks_for_leaks() && leaked && expected == 0 && status == LEAKED;
    let reported = || format!("{actual}, and should end with status {expected}");
    (status != expected && !only_leaks).then(reported)
}

/// The texts must come in the order of their directives, as the lines of a backtrace do.
fn missing_text(run: Run, stderr: &str) -> Option<String> {
    let mut rest = stderr;
    // The host words its crashes in its own way.
    for expectation in run.expectations().filter(|_| !run.settings.reference) {
        if let Expectation::Crash(text) | Expectation::Stderr(text) = expectation {
            match rest.split_once(text.as_str()) {
                Some((_, after)) => rest = after,
                None if stderr.contains(text.as_str()) => {
                    return Some(format!("standard error has `{text}` too early"));
                }
                None => return Some(format!("standard error lacks `{text}`")),
            }
        }
    }
    None
}

fn wrong_leaks(run: Run, observed: &Observed) -> Vec<String> {
    // For each type, how many should leak and how many did.
    let mut types = BTreeMap::<&str, (u64, u64)>::new();
    for expectation in run.expectations() {
        if let Expectation::Leaks(count, name) = expectation {
            types.entry(name).or_default().0 = *count;
        }
    }
    for leak in observed.report.iter().flat_map(|report| &report.leaks) {
        types.entry(&leak.type_name).or_default().1 += 1;
    }
    let wrong = types
        .into_iter()
        .filter(|(_, (expected, actual))| expected != actual);
    wrong
        .map(|(name, (expected, actual))| format!("{actual} of {name} leaked, not {expected}"))
        .collect()
}
