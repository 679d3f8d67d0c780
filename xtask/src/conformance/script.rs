//! Turns a test's `RUN` lines into a shell script.
//!
//! The script finds its surroundings in variables: `$SOURCE`, `$FOLDER` and `$TEMP` are lit's
//! `%s`, `%S` and `%t`, and `$TOOL` is [`super::tools`].

use super::lit;

/// The signs of a line that checks what the compiler says, and runs no program.
const ABOUT_THE_COMPILER: [&str; 9] = [
    "%target-swift-emit-",
    "%target-typecheck-",
    " -emit-sil",
    " -emit-ir",
    " -emit-assembly",
    " -typecheck",
    " -verify ",
    " -dump-",
    " -S ",
];

/// Those that build and run in one step: each one's file, and its flags for the compiler.
const ONE_STEP: [(&str, &str, &str); 4] = [
    ("%target-run-simple-swiftgyb", EXPANDED, ""),
    ("%target-run-stdlib-swiftgyb", EXPANDED, NO_ACCESS_CONTROL),
    ("%target-run-simple-swift", "%s", ""),
    ("%target-run-stdlib-swift", "%s", NO_ACCESS_CONTROL),
];
const EXPANDED: &str = "%t/main.swift";
const NO_ACCESS_CONTROL: &str = "-Xfrontend -disable-access-control";

const IF_OBJECTIVE_C: &str = "if [ %target-runtime == \"objc\" ]";

/// The first that fits is taken.
const SUBSTITUTIONS: [(&str, &str); 25] = [
    // The limit on instructions does its job.
    ("%{python} %S/../Inputs/timeout.py", "untimed"),
    ("%%", "%"),
    ("%target-build-swift ", "\"$TOOL\" lit swiftc "),
    ("%target-swift-frontend ", "\"$TOOL\" lit swiftc -frontend "),
    (
        "%import-libdispatch",
        "-I \"$DISPATCH\" -Xfrontend -import-module -Xfrontend Dispatch",
    ),
    // The guest has no environment, so a test of a setting that is not the default fails.
    ("%env-", ""),
    // Every build has the compiler's plugins already.
    ("%swift-plugin-dir", "."),
    // The bare driver, which is not told the level.
    ("%target-swiftc_driver ", "\"$TOOL\" lit swiftc -Onone "),
    ("%target-run not --crash ", "not --crash \"$TOOL\" lit run "),
    ("%target-run ", "\"$TOOL\" lit run "),
    ("%target-codesign ", "true "),
    ("%target-ptrsize", "32"),
    ("%target-runtime", "native"),
    ("%target-endian", "big"),
    ("%line-directive ", "after_dashes "),
    ("%gyb ", "\"$TOOL\" lit gyb "),
    // A library that checks copy-on-write is a build of its own, so this variable does nothing.
    ("%enable-cow-checking ", ""),
    (
        "%FileCheck",
        "FileCheck --allow-unused-prefixes --enable-var-scope --dump-input=never",
    ),
    ("%diff ", "diff "),
    ("%/s", "\"$SOURCE\""),
    ("%/S", "\"$FOLDER\""),
    ("%/t", "\"$TEMP\""),
    ("%s", "\"$SOURCE\""),
    ("%S", "\"$FOLDER\""),
    ("%t", "\"$TEMP\""),
];

const PRELUDE: &str = "set -o pipefail\n\
    untimed() { shift; \"$@\"; }\n\
    after_dashes() { while [ \"$1\" != -- ]; do shift; done; shift; \"$@\"; }\n";

/// The `RUN` lines of `text` that lead to running a program.
pub fn commands(text: &str) -> Vec<String> {
    let mut lines = lit::lines(text, "RUN:");
    for line in lines.iter_mut().filter(|it| it.starts_with(IF_OBJECTIVE_C)) {
        let other = line.split_once(" else ").map_or("", |(_, other)| other);
        *line = other.trim_end_matches("fi").into();
    }
    // One that leaves a file may be a step of the build.
    lines.retain(|line| {
        let leaves_file = line.contains(" -o %t") || line.contains("> %t") || line.contains(">%t");
        line.contains("%target-run") || leaves_file || !is_about_the_compiler(line)
    });
    lines
}

/// Whether a command asks the compiler for something other than code.
pub fn is_about_the_compiler(command: &str) -> bool {
    let command = format!("{command} ");
    ABOUT_THE_COMPILER.iter().any(|sign| command.contains(sign))
}

/// The script for `commands`, or else the first substitution that stands for a tool that we lack.
pub fn translate(commands: &[String]) -> Result<String, String> {
    let mut script = PRELUDE.to_owned();
    for command in commands.iter().filter(|command| !command.is_empty()) {
        let command = substitute(&expand_calls(command))?;
        script += &format!("{{ {command}\n}} || exit\n");
    }
    Ok(script)
}

/// Expands the substitutions that take an argument in parentheses.
fn expand_calls(command: &str) -> String {
    // These two may stand in the argument of another.
    let mut command = replace_calls(command, "%target-library-name", |name| {
        format!("lib{name}.so")
    });
    command = replace_calls(&command, "%target-rpath", |_| String::new());
    for (name, file, flags) in ONE_STEP {
        let gyb = match file {
            EXPANDED => "%gyb %s -o %t/main.swift && ",
            _ => "",
        };
        command = replace_calls(&command, name, |own| {
            format!(
                "%empty-directory(%t) && {gyb}%target-build-swift {file} {flags} {own} \
                 -o %t/a.out -module-name main && %target-run %t/a.out "
            )
        });
    }
    command = replace_calls(&command, "%target-build-swift-dylib", |path| {
        format!("%target-build-swift -parse-as-library -emit-library -o {path}")
    });
    replace_calls(&command, "%empty-directory", |folder| {
        format!("rm -rf {folder} && mkdir -p {folder}")
    })
}

fn replace_calls(mut text: &str, name: &str, expansion: impl Fn(&str) -> String) -> String {
    let mut out = String::new();
    while let Some((before, after)) = text.split_once(name) {
        let call = after.strip_prefix('(').and_then(|it| it.split_once(')'));
        let (argument, rest) = call.unwrap_or(("", after));
        out += before;
        out += &expansion(argument);
        text = rest;
    }
    out + text
}

fn substitute(mut text: &str) -> Result<String, String> {
    let mut out = String::new();
    while let Some(at) = text.find('%') {
        out += &text[..at];
        text = &text[at..];
        // `%swift` and `%target-clang` are not `%s` and `%t` with a suffix.
        let is_whole = |name: &str| {
            name.len() > 3 || !text[name.len()..].starts_with(|c: char| c.is_ascii_lowercase())
        };
        let mut known = SUBSTITUTIONS.iter();
        let Some((name, value)) = known.find(|(name, _)| text.starts_with(name) && is_whole(name))
        else {
            return Err(text.split([' ', '(']).next().unwrap_or(text).into());
        };
        out += value;
        text = &text[name.len()..];
    }
    Ok(out + text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_step_builds_and_runs() {
        let text = "// RUN: %target-run-simple-swift(-O) \\\n// RUN: | %FileCheck %s\n\
                    // RUN: %target-swift-frontend -emit-sil %s | %FileCheck %s";
        let script = translate(&commands(text)).unwrap();
        let words = Vec::from_iter(script.split_whitespace()).join(" ");
        assert!(words.contains(r#"lit swiftc "$SOURCE" -O -o "$TEMP"/a.out"#));
        assert!(words.contains(r#"lit run "$TEMP"/a.out | FileCheck"#));
        assert!(!words.contains("emit-sil"));
    }

    #[test]
    fn a_tool_that_we_lack_is_named() {
        for tool in ["%target-clang", "%swift_driver", "%{python}"] {
            assert_eq!(translate(&[format!("{tool} %s")]), Err(tool.into()));
        }
    }
}
