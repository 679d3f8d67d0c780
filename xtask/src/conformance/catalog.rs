//! Finds every test in Swift's source that runs a program, and sorts them by what they need.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use swift9_toolchain::Optimization;
use walkdir::WalkDir;

use super::lit::{self, Obstacle};
use super::{LEVELS, libraries, script};

/// What a test needs beyond the compiler, the standard library and StdlibUnittest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Group {
    Plain,
    Collections,
    Concurrency,
    Modules,
    Libraries,
    Foundation,
    Evolution,
    C,
    Cxx,
    Extensions,
    System,
    Tool,
    Long,
    Disabled,
}

impl Group {
    /// Whether its tests are run.
    pub fn is_run(self) -> bool {
        self <= Self::Libraries
    }

    /// What its tests need, as the manual says it.
    pub fn needs(self) -> &'static str {
        match self {
            Self::Plain => "Nothing more",
            Self::Collections => "StdlibCollectionUnittest",
            Self::Concurrency => "Concurrency",
            Self::Modules => "Several files or modules",
            Self::Libraries => "Regex, Synchronization, Observation or macros",
            Self::Foundation => "Foundation, Objective-C or Dispatch",
            Self::Evolution => "Library evolution",
            Self::C => "C files or modules",
            Self::Cxx => "C++",
            Self::Extensions => "Distributed actors, differentiation or Embedded Swift",
            Self::System => "Another system, processor or build of the runtime",
            Self::Tool => "Another tool, or another output of the compiler",
            Self::Long => "Time: upstream leaves out its long and stress tests too",
            Self::Disabled => "Mending: upstream has disabled them",
        }
    }
}

/// Words in an unmet `REQUIRES` condition. The first that is there decides.
const BY_FEATURE: [(&str, Group); 6] = [
    ("objc foundation libdispatch", Group::Foundation),
    ("rdar SR issue updating_ fix GH", Group::Disabled),
    ("distributed differentiable", Group::Extensions),
    (
        "OS= CPU= VENDOR= PTRSIZE= OS_ swift_stable_abi",
        Group::System,
    ),
    ("stdlib freestanding leak-checker counters", Group::System),
    ("long_test stress_test", Group::Long),
];

/// Words in a test's path or commands.
const BY_COMMAND: [(&str, Group); 6] = [
    (
        "/Cxx/ /SwiftToCxx/ /CxxToSwiftToCxx/ clangxx cxx-interop",
        Group::Cxx,
    ),
    ("/AutoDiff/ /Distributed/ /embedded/", Group::Extensions),
    (
        "/Evolution/ -library-evolution %target-resilience-test",
        Group::Evolution,
    ),
    ("%target-clang /Interop/C/", Group::C),
    (
        "%env- SWIFT_BACKTRACE %module-target-future -apple-",
        Group::System,
    ),
    ("%host-build-swift", Group::Tool),
];

/// Modules that a test imports whatever the system.
const BY_IMPORT: [(&str, Group); 6] = [
    (
        "Foundation ObjectiveC Dispatch CoreFoundation AppKit UIKit simd",
        Group::Foundation,
    ),
    (
        "Distributed _Differentiation DifferentiationUnittest",
        Group::Extensions,
    ),
    ("Darwin WinSDK CRT _Backtracing", Group::System),
    ("SwiftReflectionTest RuntimeUnittest", Group::Tool),
    ("_Concurrency", Group::Concurrency),
    (
        "Synchronization Observation _StringProcessing RegexBuilder",
        Group::Libraries,
    ),
];

/// One of Swift's tests.
pub struct Test {
    /// Its path from the root of the source.
    pub name: String,
    pub path: PathBuf,
    pub group: Group,
    /// Those that it does not rule out.
    pub levels: Vec<Optimization>,
    /// Empty if it needs a tool that we lack.
    pub script: String,
    /// Its lines that import something.
    pub imports: String,
}

/// Every executable test under `source`, in order of name.
pub fn find(source: &Path) -> Result<Vec<Test>> {
    let mut tests = Vec::new();
    for suite in ["test", "validation-test"] {
        let walk = WalkDir::new(source.join(suite)).sort_by_file_name();
        for entry in (walk.into_iter()).filter_entry(|entry| entry.file_name() != "Inputs") {
            let path = entry?.into_path();
            let extension = path.extension().and_then(|it| it.to_str());
            if path.is_file() && !matches!(extension, Some("cfg" | "py" | "md" | "txt")) {
                let text = fs::read(&path).with_context(|| path.display().to_string())?;
                let name = path.strip_prefix(source)?.to_string_lossy().into_owned();
                tests.extend(Test::read(name, path, &String::from_utf8_lossy(&text)));
            }
        }
    }
    Ok(tests)
}

impl Test {
    fn read(name: String, path: PathBuf, text: &str) -> Option<Self> {
        let commands = script::commands(text);
        let runs = |it: &String| {
            it.replace("%target-runtime", "").contains("%target-run")
                || it.contains("%target-resilience-test")
        };
        commands.iter().any(runs).then_some(())?;
        let mut levels = LEVELS.to_vec();
        levels.retain(|&level| lit::obstacle(text, level).is_none());
        let script = script::translate(&commands);
        let group = match lit::obstacle(text, Optimization::None).filter(|_| levels.is_empty()) {
            Some(Obstacle::Requires(unmet)) => {
                first(&BY_FEATURE, |word| unmet.contains(word)).unwrap_or(Group::Tool)
            }
            Some(Obstacle::Unsupported) => Group::System,
            Some(Obstacle::Disabled) => Group::Disabled,
            None => group(&name, text, &commands, script.is_ok()),
        };
        Some(Self {
            name,
            path,
            group,
            levels,
            script: script.unwrap_or_default(),
            imports: (text
                .split_inclusive('\n')
                .filter(|line| line.contains("import ")))
            .collect(),
        })
    }
}

fn first(table: &[(&str, Group)], is_there: impl Fn(&str) -> bool) -> Option<Group> {
    let found = (table.iter()).find(|(words, _)| words.split(' ').any(&is_there));
    found.map(|&(_, group)| group)
}

fn group(name: &str, text: &str, commands: &[String], translates: bool) -> Group {
    let (all, mut imports) = (format!("{name} {}", commands.join(" ")), imports(text));
    imports.retain(|module| *module != "Dispatch" || !lit::only_names_dispatch(text));
    let requires = lit::lines(text, "REQUIRES:").join(" ");
    let has = |words: &str| words.split(',').any(|word| all.contains(word));
    let sources = |command: &String| {
        let build = command.split("%target-build-swift").nth(1).unwrap_or("");
        let words = build.split("&&").next().unwrap_or("").split(' ');
        words
            .filter(|it| *it == "%s" || it.ends_with(".swift"))
            .count()
    };
    let is_ours = |module: &&str| {
        ["Swift", "Builtin", "SwiftShims"].contains(module) || libraries::is_one(module)
    };
    if let Some(group) = first(&BY_COMMAND, |word| all.contains(word))
        .filter(|&group| group != Group::C || !imports.contains(&"Foundation"))
        .filter(|group| {
            ![Group::Evolution, Group::System].contains(group) || !requires.contains("concurrency")
        })
        .or_else(|| first(&BY_IMPORT, |module| imports.contains(&module)))
        .filter(|group| translates || !group.is_run())
    {
        group
    } else if !translates {
        Group::Tool
    } else if requires.contains("concurrency") {
        Group::Concurrency
    } else if ["synchronization", "observation"]
        .iter()
        .any(|it| requires.contains(it))
    {
        Group::Libraries
    } else if has("-dylib") && text.contains("dlopen(") {
        // Only one fragment of a program may contain Swift.
        Group::System
    } else if has("-emit-module,-emit-library,-dylib,split-file,split_file") {
        Group::Modules
    } else if has(" -c ,-emit-,-parse-sil,-driver-,-Xlinker,-sanitize,-profile-")
        || commands.iter().any(|it| script::is_about_the_compiler(it))
    {
        Group::Tool
    } else if commands.iter().any(|command| sources(command) > 1) {
        Group::Modules
    } else if !imports.iter().all(is_ours) {
        Group::C
    } else if imports.contains(&"StdlibCollectionUnittest") {
        Group::Collections
    } else {
        Group::Plain
    }
}

/// The modules that `text` imports outside any `#if`.
fn imports(text: &str) -> Vec<&str> {
    let (mut depth, mut modules) = (0u32, Vec::new());
    for line in text.lines() {
        let mut words = line.split_whitespace().skip_while(|it| it.starts_with('@'));
        match (words.next(), words.next()) {
            (Some("#if"), _) => depth += 1,
            (Some("#endif"), _) => depth = depth.saturating_sub(1),
            // Lower case is Python's, in a template, or the import of one declaration.
            (Some("import"), Some(module)) if depth == 0 && !line.starts_with(' ') => {
                let is_python = ["gyb", "re", "os", "sys"].contains(&module);
                let module = words.next().filter(|it| it.contains('.')).unwrap_or(module);
                modules.extend(module.split('.').next().filter(|_| !is_python));
            }
            _ => {}
        }
    }
    modules
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_test_is_sorted_by_what_it_says() {
        let simple = "// RUN: %target-run-simple-swift\n";
        for (more, group) in [
            ("#if os(macOS)\nimport Foundation\n#endif", Group::Plain),
            ("import Foundation", Group::Foundation),
            ("import StdlibCollectionUnittest", Group::Collections),
            ("// REQUIRES: objc_interop", Group::Foundation),
            ("// REQUIRES: CPU=arm64", Group::System),
            ("// RUN: %target-build-swift %s b.swift", Group::Modules),
            (
                "// REQUIRES: concurrency, libdispatch\nimport Dispatch",
                Group::Concurrency,
            ),
            (
                "// REQUIRES: concurrency, libdispatch\nDispatchQueue.main",
                Group::Foundation,
            ),
            ("// RUN: %llvm-nm %t", Group::Tool),
        ] {
            let test = Test::read("a".into(), "a".into(), &format!("{simple}{more}"));
            assert_eq!(test.unwrap().group, group, "{more}");
        }
        assert!(Test::read("a".into(), "a".into(), "// RUN: %target-swift-frontend").is_none());
    }
}
