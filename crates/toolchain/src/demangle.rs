//! Makes symbol names readable.

use crate::error::Result;
use crate::{Toolchain, files, process};

/// A Rust symbol's path without its hash, or any other name as it is.
pub fn demangle_rust(name: &str) -> String {
    format!("{:#}", rustc_demangle::demangle(name))
}

fn is_swift(name: &str) -> bool {
    name.starts_with("$s")
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"$_.".contains(&byte))
}

/// Mends what the demangler's short style leaves half said.
fn mend(name: &str) -> String {
    const SPECIALIZED: &str = "specialized ";
    // It puts this after the name of a function that is specialised for the library's own use.
    let name = match name.strip_suffix(SPECIALIZED) {
        Some(rest) if rest.starts_with(SPECIALIZED) => rest.to_owned(),
        Some(rest) => format!("{SPECIALIZED}{rest}"),
        None => name.to_owned(),
    };
    // It leaves out modules, and top-level code has no other context.
    match name.ends_with(" in ") {
        true => name + "main",
        false => name,
    }
}

/// Top-level code with an `await` has no mangling, but its parts have the usual suffixes.
const ASYNC_MAIN: &str = "async_Main";

/// What tells a later part of an async function from the first, whose simplified name it shares.
fn async_part(symbol: &str) -> Option<String> {
    let stem = symbol.trim_end_matches(|c: char| c.is_ascii_digit());
    if stem.ends_with('.') && (stem.contains("Ya") || stem.starts_with(ASYNC_MAIN)) {
        return Some("[jump]".into());
    }
    let numbered = symbol.strip_suffix('_')?;
    let stem = numbered.trim_end_matches(|c: char| c.is_ascii_digit());
    (stem.ends_with("TQ") || stem.ends_with("TY")).then_some(())?;
    let number = match &numbered[stem.len()..] {
        "" => 0,
        digits => digits.parse::<u32>().ok()?.checked_add(1)?,
    };
    Some(format!("[resume {number}]"))
}

/// Debugging information names a type so. It keeps its modules, which tell it from others.
fn is_type(name: &str) -> bool {
    is_swift(name) && name.ends_with('D') && !name.ends_with("fD")
}

impl Toolchain {
    /// A line for each of `names`.
    fn demangle_swift(&self, names: Vec<&str>, style: &[&str]) -> Result<String> {
        if names.is_empty() {
            return Ok(String::new());
        }
        let scratch = files::scratch()?;
        files::write(&scratch.path().join("names"), names.join("\n"))?;
        let mut command = self.cross.host.tool("swift-demangle");
        command.current_dir(scratch.path()).args(style);
        process::run("swift-demangle", command.args(["--compact", "@names"]))
    }

    /// Readable forms of Swift's and Rust's symbols, in order. Other names stay as they are.
    pub fn demangle(&self, names: &[&str]) -> Result<Vec<String>> {
        let swift = names.iter().copied().filter(|name| is_swift(name));
        let (types, others) = swift.partition(|name| is_type(name));
        let types = self.demangle_swift(types, &[])?;
        let others = self.demangle_swift(others, &["--simplified"])?;
        let (mut types, mut lines) = (types.lines(), others.lines());
        let readable = |name: &&str| {
            if is_type(name) {
                return types.next().unwrap_or(name).into();
            }
            let whole = match is_swift(name).then(|| lines.next()).flatten() {
                Some(line) => mend(line),
                None if name.starts_with(ASYNC_MAIN) && async_part(name).is_some() => {
                    ASYNC_MAIN.into()
                }
                None => return demangle_rust(name),
            };
            match async_part(name) {
                Some(part) => format!("{whole} {part}"),
                None => whole,
            }
        };
        Ok(names.iter().map(readable).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_whole() {
        for (short, whole) in [
            (
                "closure #2 in closure #1 in ",
                "closure #2 in closure #1 in main",
            ),
            (
                "Array.count.getterspecialized ",
                "specialized Array.count.getter",
            ),
            (
                "closure #1 in specialized ",
                "specialized closure #1 in main",
            ),
            ("specialized f(in:)", "specialized f(in:)"),
        ] {
            assert_eq!(mend(short), whole);
        }
    }
}
