//! Checks the files that a release built and wrote.
//!
//! `transcript.txt` has commands, each after `$ `, with what the release printed for them and
//! their status. `baseline.json` is its baseline for `hello.pef`, and it built `crash.c` with `-g`.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;

pub fn check(swift9: &Path, folder: &Path) -> Result<()> {
    let run = |line: &str| -> Result<String> {
        let mut command = Command::new(swift9);
        let output = command.args(line.split(' ')).current_dir(folder).output()?;
        let said = String::from_utf8([output.stdout, output.stderr].concat())?;
        Ok(format!(
            "{said}status {}\n",
            output.status.code().unwrap_or(-1)
        ))
    };
    let transcript = format!("\n{}", fs::read_to_string(folder.join("transcript.txt"))?);
    for entry in transcript.split("\n$ swift9 ").skip(1) {
        let (line, then) = entry.split_once('\n').unwrap_or((entry, ""));
        let now = run(line)?;
        ensure!(
            continues(then, &now),
            "`swift9 {line}` printed\n{then}\nand now prints\n{now}"
        );
    }
    for program in ["crash.pef", "crash.macho"] {
        let said = run(&format!("run {program}"))?;
        ensure!(
            said.contains("crash.c:6"),
            "the lines of {program} are not read:\n{said}"
        );
    }
    check_baseline(folder, &run)
}

/// Whether `now` has just the lines of `then`, except that one may have gained a source line.
/// The addresses of a backtrace move with the size of the runtime.
fn continues(then: &str, now: &str) -> bool {
    let is_frame = |line: &str| line.starts_with("  #");
    let place = |line: &'_ str| Vec::from_iter(line.split_whitespace().skip(2)).join(" ");
    let same = |(then, now): (&str, &str)| {
        then == now || is_frame(then) && place(now).split(" at ").next() == Some(&place(then))
    };
    then.lines().count() == now.lines().count() && then.lines().zip(now.lines()).all(same)
}

/// Cycles may have moved since, but then the failure must say why.
fn check_baseline(folder: &Path, run: &dyn Fn(&str) -> Result<String>) -> Result<()> {
    let test = "test hello.pef --runtime all --baseline baseline.json";
    let exact = run(test)?;
    let failures = exact.matches("\n---- ").count();
    ensure!(
        exact
            .matches("changed since the baseline was written")
            .count()
            == failures,
        "its baseline fails with no reason given:\n{exact}"
    );
    let near = run(&format!("{test} --tolerance 100"))?;
    ensure!(
        near.contains(" 4 passed"),
        "its baseline is not read:\n{near}"
    );

    // Blessing one entry must keep the others whole.
    let scratch = tempfile::tempdir()?;
    for name in ["hello.pef", "hello.out", "baseline.json"] {
        fs::copy(folder.join(name), scratch.path().join(name))?;
    }
    let path = scratch.path().display();
    run(&format!(
        "test {path}/hello.pef --baseline {path}/baseline.json --bless"
    ))?;
    let [then, now] = [folder, scratch.path()].map(|folder| -> Result<Value> {
        let all: Value = serde_json::from_slice(&fs::read(folder.join("baseline.json"))?)?;
        Ok(all["tests"]["hello.pef"]["zombie"].clone())
    });
    let (then, now) = (then?, now?);
    let is_kept = |key| !then[key].is_null() && then[key] == now[key];
    ensure!(
        ["cycles", "allocations", "functions"]
            .into_iter()
            .all(is_kept),
        "blessing its baseline lost an entry"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_frame_may_change_and_only_so_far() {
        let then = "out\n  #0  0x10 main + 4 in a\nstatus 134";
        assert!(continues(
            then,
            "out\n  #0  0x20 main + 4 in a at a.c:3\nstatus 134\n"
        ));
        for (old, new) in [
            ("out", "out at"),
            ("main", "0x10"),
            ("134", "0"),
            ("out\n", ""),
        ] {
            assert!(!continues(then, &then.replace(old, new)), "{new}");
        }
    }
}
