//! `swift9 build` as a user runs it, and what it builds.

mod names;

use std::fs;

use swift9_toolchain::{Build, Toolchain};

use crate::support::Project;

/// What a successful command prints.
#[track_caller]
fn stdout(project: &Project, line: &str) -> String {
    project.sh(&format!("swift9 {line}")).expect(0, &[]).stdout
}

#[test]
fn swift_and_c_agree_as_they_do_on_the_host() {
    let folder = Project::with(&[
        ("main.swift", include_str!("c_abi/main.swift")),
        ("abi.c", include_str!("c_abi/abi.c")),
        ("abi.h", include_str!("c_abi/abi.h")),
    ]);
    let path = |name| folder.path(name);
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
        stdout(
            &folder,
            &format!("build {options} main.swift abi.c --bridging-header abi.h -o abi.pef"),
        );
        assert_eq!(
            stdout(&folder, "run abi.pef"),
            String::from_utf8_lossy(&expected.stdout),
            "{options}"
        );
    }
}

#[test]
fn options_reach_the_compilers() {
    let folder = Project::with(&[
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
        stdout(&folder, &format!("build {level} {options}"));
        assert_eq!(
            stdout(&folder, "run app.pef"),
            format!("Demo/app.swift 431 {name}\n")
        );
    }
}

#[test]
fn run_builds_a_source_file_first() {
    let folder = Project::with(&[(
        "echo.swift",
        "print(CommandLine.arguments[1], Int.bitWidth)",
    )]);
    assert_eq!(stdout(&folder, "run echo.swift -- -Xcc"), "-Xcc 32\n");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn a_program_calls_a_shared_library() {
    let folder = Project::with(&[
        ("twice.c", "int twice(int n) { return 2 * n; }"),
        (
            "main.c",
            "int twice(int);\nint main(int argc, char **argv) { return twice(20 + argc); }",
        ),
    ]);
    stdout(&folder, "build --shared twice.c -o Twice.pef");
    folder.sh("swift9 run main.c Twice.pef").expect(42, &[]);
}

#[test]
fn why_kept_follows_calls_and_pointers() {
    let source = "char table[1000] = {1};
        int unused(void) { return 1; }
        int leaf(int n) { return table[n]; }
        int (*volatile pointer)(int) = leaf;
        int main(int argc, char **argv) { return pointer(argc); }";
    let folder = Project::with(&[("main.c", source)]);
    stdout(&folder, "build main.c -Onone --why-kept kept.tsv");
    let table = folder.read("kept.tsv");
    let row = |name| {
        let mut rows = table.lines().map(|line| Vec::from_iter(line.split('\t')));
        rows.find(|row| row[4] == name && row[5] != name)
    };
    assert_eq!(row("unused"), None);
    assert_eq!(
        row("table").unwrap(),
        ["0", "1000", "0", "1000", "table", "leaf"]
    );
    let (pointer, leaf) = (row("pointer").unwrap(), row("leaf").unwrap());
    assert_eq!([pointer[5], leaf[5]], ["main", "pointer"]);
    assert_ne!(leaf[2], "0");
    assert_eq!([pointer[0], pointer[2]], [leaf[2], "0"]);

    stdout(&folder, "build main.c -Onone -o plain.pef");
    folder.sh("cmp main.pef plain.pef").expect(0, &[]);
    let over_the_source = folder.sh("swift9 build main.c --why-kept main.c");
    over_the_source.expect(125, &["would overwrite an input"]);
}

#[test]
fn hello_world_has_under_a_megabyte_of_code() {
    let folder = Project::with(&[("hello.swift", "print(\"hello\")")]);
    stdout(&folder, "build hello.swift");
    let inspection = stdout(&folder, "inspect hello.pef");
    let mut sizes = inspection.lines().filter_map(|it| it.strip_suffix(" code"));
    let size: u32 = sizes.next().unwrap().trim().parse().unwrap();
    assert!(size <= 1_000_000, "{size}");
}

#[test]
fn a_failed_build_shows_diagnostics_and_keeps_the_old_output() {
    let folder = Project::with(&[
        ("bad.swift", "let x: Int = y"),
        ("bad.pef", "old"),
        ("good.swift", ""),
    ]);
    let contents = |name| folder.read(name);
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
        let said = folder.sh(&format!("swift9 {line}")).expect(125, &[message]);
        assert_eq!(said.stdout, "");
    }
    assert_eq!(
        (contents("bad.pef"), contents("good.swift")),
        ("old".into(), String::new())
    );
}

#[test]
fn a_module_brings_the_modules_and_libraries_that_it_imports() {
    let folder = Project::with(&[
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
    stdout(&folder, "build --module Count count.swift step.c -o made");
    stdout(
        &folder,
        "build --module Text text.swift -g -Onone -I made -o made",
    );
    fs::rename(folder.path("made"), folder.path("moved")).unwrap();
    assert_eq!(
        stdout(&folder, "run main.swift -I moved"),
        "its own\n42 [1]\n"
    );
    assert_eq!(folder.sh("swift9 run main.c moved/Text.o").status, 42);
    let crash = folder.sh("swift9 run main.swift -I moved -- fail").stderr;
    let frame = crash.lines().find(|line| line.contains("fail()"));
    assert!(
        frame.is_some_and(|line| line.contains("text.swift:3")),
        "{crash}"
    );
}

#[test]
fn a_module_that_cannot_be_made_leaves_nothing() {
    let folder = Project::with(&[("a.swift", ""), ("bad.swift", "func"), ("a.c", "")]);
    for (line, message) in [
        ("--module ../A a.swift", "not a valid identifier"),
        ("--module A bad.swift", "bad.swift:1"),
        ("--module A a.c", "needs a name and a Swift file"),
        ("--module A a.swift --shared", "cannot be used with"),
    ] {
        let output = folder.sh(&format!("swift9 build {line} -o out"));
        let said = output.stderr;
        assert!(
            output.status != 0 && said.contains(message),
            "{line}: {said}"
        );
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn pruning_says_what_it_frees_and_a_dry_run_frees_nothing() {
    let folder = Project::with(&[]);
    let stale = folder.path("stdlib-code-0123456789ab");
    fs::create_dir(&stale).unwrap();
    fs::write(stale.join("Swift.o"), vec![0; 3 << 19]).unwrap();
    for (options, total, remains) in [
        (&["--dry-run"][..], "would free 1.5 MB\n", true),
        (&[], "freed 1.5 MB\n", false),
    ] {
        let mut command = folder.swift9();
        command.env("SWIFT9_CACHE", folder.path(""));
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

#[test]
fn an_error_at_the_end_of_a_file_is_shown() {
    for (source, error) in [
        ("func f() {\n", "error: expected '}'"),
        ("print(1\n", "error: expected ')'"),
    ] {
        let project = Project::with(&[("a.swift", source)]);
        project.sh("swift9 build a.swift").expect(125, &[error]);
    }
}
