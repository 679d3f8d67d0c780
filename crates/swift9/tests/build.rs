//! `swift9 build` as a user runs it, and what it builds.

use std::fs;
use std::process::{Command, Output};

use swift9_toolchain::{Build, Toolchain};
use tempfile::TempDir;

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            fs::write(folder.path().join(name), text).unwrap();
        }
        Self(folder)
    }

    fn swift9(&self, line: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_swift9"));
        command
            .current_dir(&self.0)
            .args(line.split(' '))
            .output()
            .unwrap()
    }

    /// What a successful command prints.
    fn stdout(&self, line: &str) -> String {
        let output = self.swift9(line);
        assert!(
            output.status.success(),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }
}

#[test]
fn swift_and_c_agree_as_they_do_on_the_host() {
    let folder = Folder::with(&[
        ("main.swift", include_str!("c_abi/main.swift")),
        ("abi.c", include_str!("c_abi/abi.c")),
        ("abi.h", include_str!("c_abi/abi.h")),
    ]);
    let path = |name| folder.0.path().join(name);
    let build = Build {
        bridging_header: Some(path("abi.h")),
        ..Build::new(["main.swift", "abi.c"].map(path))
    };
    let mut host = Toolchain::find()
        .unwrap()
        .build_reference(&build, &path("host"))
        .unwrap();
    let expected = host.output().unwrap();
    assert!(expected.status.success() && !expected.stdout.is_empty());
    for options in ["-O", "-Onone", "-O -g", "-Onone -g"] {
        folder.stdout(&format!(
            "build {options} main.swift abi.c --bridging-header abi.h -o abi.pef"
        ));
        assert_eq!(
            folder.stdout("run abi.pef"),
            String::from_utf8_lossy(&expected.stdout),
            "{options}"
        );
    }
}

#[test]
fn options_reach_the_compilers() {
    let folder = Folder::with(&[
        (
            "app.swift",
            "@available(macOS 13, *) @main struct App { static func main() { print(#fileID, flags(), level()) } }",
        ),
        (
            "other.swift",
            "#if ONE && TWO\nfunc level() -> String { _isDebugAssertConfiguration() ? \"none\" : \"speed\" }\n#endif",
        ),
        ("flags.h", "int flags(void);"),
        (
            "flags.c",
            "#include <flags.h>\nint flags(void) { return ONE + THREE + FOUR; }",
        ),
    ]);
    let options = "app.swift other.swift flags.c --module-name Demo --bridging-header flags.h -I . \
                   -D ONE -Xswiftc -DTWO -DTHREE=30 -Xcc -DFOUR=400";
    for (level, name) in [("-O", "speed"), ("-Onone", "none")] {
        folder.stdout(&format!("build {level} {options}"));
        assert_eq!(
            folder.stdout("run app.pef"),
            format!("Demo/app.swift 431 {name}\n")
        );
    }
}

#[test]
fn run_builds_a_source_file_first() {
    let folder = Folder::with(&[(
        "echo.swift",
        "print(CommandLine.arguments[1], Int.bitWidth)",
    )]);
    assert_eq!(folder.stdout("run echo.swift -- -Xcc"), "-Xcc 32\n");
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 1);
}

#[test]
fn a_program_calls_a_shared_library() {
    let folder = Folder::with(&[
        ("twice.c", "int twice(int n) { return 2 * n; }"),
        (
            "main.c",
            "int twice(int);\nint main(int argc, char **argv) { return twice(20 + argc); }",
        ),
    ]);
    folder.stdout("build --shared twice.c -o Twice.pef");
    assert_eq!(
        folder.swift9("run main.c Twice.pef").status.code(),
        Some(42)
    );
}

#[test]
fn a_failed_build_shows_diagnostics_and_keeps_the_old_output() {
    let folder = Folder::with(&[
        ("bad.swift", "let x: Int = y"),
        ("bad.pef", "old"),
        ("good.swift", ""),
    ]);
    let contents = |name: &str| fs::read_to_string(folder.0.path().join(name)).unwrap();
    for (line, message) in [
        ("build bad.swift", "bad.swift:1:14: error: cannot find 'y'"),
        (
            "build absent.swift -o bad.pef",
            "absent.swift: No such file",
        ),
        (
            "build good.swift -o ./good.swift",
            "would overwrite an input",
        ),
    ] {
        let output = folder.swift9(line);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(125) && said.contains(message),
            "{line}: {said}"
        );
        assert!(output.stdout.is_empty());
    }
    assert_eq!(
        (contents("bad.pef"), contents("good.swift")),
        ("old".into(), String::new())
    );
}

#[test]
fn a_module_brings_the_modules_and_libraries_that_it_imports() {
    let folder = Folder::with(&[
        (
            "main.c",
            "int answer(void);\nint main(void) { return answer(); }",
        ),
        ("step.c", "int step(void) { return 2; }"),
        (
            "count.swift",
            "import Synchronization\n@_silgen_name(\"step\") func step() -> Int\n\
             let total = Atomic(40)\n\
             public func next() -> Int { total.add(step(), ordering: .relaxed).newValue }",
        ),
        (
            "text.swift",
            "@_implementationOnly import Count\n\
             @_cdecl(\"answer\") public func answer() -> Int { next() }\n\
             public func fail() -> Never { fatalError() }\n\
             extension Collection {\n\
                 public func trimmingPrefix(while test: (Element) throws -> Bool) rethrows -> SubSequence {\n\
                     print(\"its own\"); return try drop(while: test) } }",
        ),
        (
            "main.swift",
            "import Text\nprint(answer(), [0, 1].trimmingPrefix(while: { $0 == 0 }))\n\
             if CommandLine.argc > 1 { fail() }",
        ),
    ]);
    folder.stdout("build --module Count count.swift step.c -o made");
    folder.stdout("build --module Text text.swift -g -Onone -I made -o made");
    fs::rename(folder.0.path().join("made"), folder.0.path().join("moved")).unwrap();
    assert_eq!(
        folder.stdout("run main.swift -I moved"),
        "its own\n42 [1]\n"
    );
    assert_eq!(
        folder.swift9("run main.c moved/Text.o").status.code(),
        Some(42)
    );
    let crash = folder.swift9("run main.swift -I moved -- fail").stderr;
    let crash = String::from_utf8_lossy(&crash);
    let frame = crash.lines().find(|line| line.contains("fail()"));
    assert!(
        frame.is_some_and(|line| line.contains("text.swift:3")),
        "{crash}"
    );
}

#[test]
fn a_module_that_cannot_be_made_leaves_nothing() {
    let folder = Folder::with(&[("a.swift", ""), ("bad.swift", "func"), ("a.c", "")]);
    for (line, message) in [
        ("--module ../A a.swift", "not a valid identifier"),
        ("--module A bad.swift", "bad.swift:1"),
        ("--module A a.c", "needs a name and a Swift file"),
        ("--module A a.swift --shared", "cannot be used with"),
    ] {
        let output = folder.swift9(&format!("build {line} -o out"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            !output.status.success() && said.contains(message),
            "{line}: {said}"
        );
        assert!(!folder.0.path().join("out").exists());
    }
}

#[test]
fn pruning_says_what_it_frees_and_a_dry_run_frees_nothing() {
    let folder = Folder::with(&[]);
    let stale = folder.0.path().join("stdlib-code-0123456789ab");
    fs::create_dir(&stale).unwrap();
    fs::write(stale.join("Swift.o"), vec![0; 3 << 19]).unwrap();
    for (options, total, remains) in [
        (&["--dry-run"][..], "would free 1.5 MB\n", true),
        (&[], "freed 1.5 MB\n", false),
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_swift9"));
        command.env("SWIFT9_CACHE", folder.0.path());
        let output = command
            .args(["toolchain", "prune"])
            .args(options)
            .output()
            .unwrap();
        assert!(
            String::from_utf8_lossy(&output.stdout).ends_with(total),
            "{output:?}"
        );
        assert_eq!(stale.exists(), remains);
    }
}
