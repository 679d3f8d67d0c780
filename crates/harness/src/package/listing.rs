//! Which tests a package's program has.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;

use swift9_toolchain::child::{self, End};
use swift9_toolchain::write_atomically;

use super::events::{Function, functions};
use super::{Member, Runner, Workplace};
use crate::error::{At, Error, Result};
use crate::program::Code;
use crate::{Settings, text};

/// Each test, with its source file.
pub fn members(runner: &Arc<Runner>, settings: &Settings) -> Result<Vec<(PathBuf, Member)>> {
    let member = |name, line, selector| Member {
        runner: runner.clone(),
        name,
        line,
        selector,
    };
    let mut all = Vec::from_iter(runner.program.methods.iter().map(|test| {
        let name = format!("{}.{}/{}", test.module, test.class, test.name);
        (
            test.file.clone(),
            member(name.clone(), test.line, vec!["xctest".into(), name]),
        )
    }));
    if runner.program.uses_testing {
        let found = functions(&testing_list(runner, settings)?);
        let mut counts = HashMap::<_, u32>::new();
        (found.iter()).for_each(|it| *counts.entry(it.short_id()).or_default() += 1);
        for function in &found {
            let Function { id, file, line, .. } = function;
            let name = if counts[function.short_id()] > 1 {
                id
            } else {
                function.short_id()
            };
            let mut selector = vec!["testing".into(), exactly(id)];
            selector.extend(function.plain_name().map(Into::into));
            all.push((runner.root.join(file), member(name.into(), *line, selector)));
        }
    }
    Ok(all)
}

/// A regular expression that matches `text` alone.
fn exactly(text: &str) -> String {
    let escape = |c: char| {
        format!(
            "{}{c}",
            if c.is_ascii_punctuation() && c != '_' {
                "\\"
            } else {
                ""
            }
        )
    };
    format!("^{}$", String::from_iter(text.chars().map(escape)))
}

/// What Swift Testing says of its tests. It is asked once, and the answer kept beside the program.
fn testing_list(runner: &Runner, settings: &Settings) -> Result<Vec<u8>> {
    let kept = runner.program.path.with_file_name("list.json");
    if let Ok(list) = fs::read(&kept) {
        return Ok(list);
    }
    let place = Workplace::new(&runner.root, "")?;
    let mut command = match runner.code() {
        Code::Host(command) => command,
        Code::Guest(path) => {
            let mut command = Command::new(&settings.executable);
            command
                .arg("run")
                .arg(path)
                .arg("--dir")
                .arg(&runner.root)
                .arg("--");
            command
        }
    };
    command
        .args([&Workplace::name(""), "list"])
        .stdin(Stdio::null());
    let said = child::capture(&mut command, settings.timeout).at(&runner.program.path)?;
    /// Swift Testing's status when it has no tests.
    const NONE: i32 = 69;
    if !matches!(said.end, End::Status(status) if matches!(status.code(), Some(0 | NONE))) {
        let stderr = text::excerpt(&text::clean(&said.stderr));
        return Err(Error(format!(
            "Swift Testing could not list its tests\n{stderr}"
        )));
    }
    let list = place.events();
    write_atomically(&kept, &list)?;
    Ok(list)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_not_taken_for_a_pattern() {
        assert_eq!(exactly("M.é/f(_:)"), r"^M\.é\/f\(_\:\)$");
    }
}
