//! Choosing how tests run, and stopping them.

use std::os::unix::fs::symlink;

use swift9_toolchain::Cache;

use crate::support::{Project, altered_runtime};

const SPINS: &str = "// swift9: exit 0\n// swift9: max-instructions 900_000_000_000\n\
    puts(\"so far\"); fputs(\"spinning\\n\", stderr); for (;;);";

/// Instructions that do nothing, quickly and slowly, and one that often follows them.
const NOP: u32 = 0x6000_0000;
const ISYNC: u32 = 0x4c00_012c;
const RESTORE_STACK: u32 = 0x3821_0040;

#[test]
fn a_timeout_shows_the_output_and_a_backtrace() {
    let project = Project::new();
    project.c("a.c", SPINS);
    let texts = [
        "killed after 10 seconds",
        "standard output:\n    so far",
        "in a.pef at a.c:5",
    ];
    project.sh("swift9 test a.c --timeout 10").expect(1, &texts);
}

#[test]
fn a_signal_leaves_a_report_and_nothing_else() {
    let project = Project::new();
    project
        .c("a.c", SPINS)
        .c("b.c", "// swift9: exit 0\nreturn 0;");
    let script = "mkdir tmp; touch log\n\
        TMPDIR=$PWD/tmp swift9 test . --nocapture --junit r.xml >> log 2>&1 &\n\
        while ! grep -q spinning log && kill -0 $!; do sleep 0.1; done\n\
        kill $!; wait $!; echo status $?; cat log; grep -l \"$PWD/tm[p]/\" /proc/*/cmdline";
    let said = project.sh(script);
    for text in [
        "status 143",
        "interrupted by SIGTERM",
        "at a.c:5",
        "FAILED. 0 passed; 1 failed; 1 ignored",
    ] {
        assert!(said.stdout.contains(text), "{text}: {said:?}");
    }
    assert!(!said.stdout.contains("/proc/"), "{said:?}");
    assert_eq!(project.path("tmp").read_dir().unwrap().count(), 0);
    assert!(
        project
            .read("r.xml")
            .contains(r#"failures="1" errors="0" skipped="1""#)
    );
}

#[test]
fn fail_fast_and_nocapture() {
    let project = Project::new();
    project.c("a.c", "// swift9: exit 0\nputs(\"from a\"); return 0;");
    project
        .c("b.c", "// swift9: exit 0\nreturn 1;")
        .c("c.c", "// swift9: exit 0\nreturn 0;");
    let said = project.sh("swift9 test . --fail-fast -j1");
    let said = said.expect(
        1,
        &["1 passed; 1 failed; 1 ignored", "an earlier test failed"],
    );
    assert!(!said.stdout.contains("from a"));
    (project.sh("swift9 test a.c --nocapture")).expect(0, &["from a\ntest a.c"]);
    let said = project.sh("swift9 test a.c --nocapture --json");
    assert!(said.stderr.contains("from a") && said.stdout.starts_with('{'));
}

#[test]
fn check_arc_finds_what_a_plain_run_misses() {
    let source = "// swift9: exit 0\nlet p = UnsafeMutablePointer<Int>.allocate(capacity: 9)\n\
        p.deallocate()\nprint(p[8] == 77)";
    let project = Project::with(&[("a.swift", source)]);
    project.sh("swift9 test -Onone a.swift").expect(0, &[]);
    let said = project.sh("swift9 test -Onone a.swift --check-arc");
    said.expect(1, &["use after free", " at a.swift:4", "--check-arc"]);
}

#[test]
fn a_test_file_is_obeyed_or_refused() {
    let project = Project::new();
    project
        .c("a.c", "return 3;")
        .write("a.test", "// swift9: exit 3");
    project
        .sh("swift9 test a.c && swift9 build a.c")
        .expect(0, &[]);
    for line in ["// swift9 exit 3", "/// swift9: exit 3", "exit 3"] {
        project.write("a.test", line);
        (project.sh("swift9 test a.pef")).expect(1, &["a.test:1: this would be ignored"]);
    }
}

#[test]
fn a_cache_that_cannot_be_written_serves() {
    let project = Project::new();
    project.write(
        "a.swift",
        "// swift9: exit 4\nimport MacOS\nexit(4) // unwritable",
    );
    // A file in the way of its locks stops even root.
    project.write("cache/locks", "").write("cache/builds", "");
    for entry in Cache::from_environment()
        .unwrap()
        .root()
        .read_dir()
        .unwrap()
    {
        let entry = entry.unwrap();
        let link = project.path("cache").join(entry.file_name());
        if !link.exists() {
            symlink(entry.path(), link).unwrap();
        }
    }
    (project.sh("SWIFT9_CACHE=cache swift9 test a.swift")).expect(0, &["1 passed"]);
}

#[test]
fn a_file_is_held_to_the_baseline_of_its_design() {
    let project = Project::new();
    project.copy("fixtures/prebuilt/hello.pef", "t/a.pef");
    project.write("t/a.test", "// swift9: exit 0");
    project.copy("roms/side-table.pef", "same.pef");
    let test = |options: &str| project.sh(&format!("swift9 test t --baseline b.json {options}"));
    test("--bless").expect(0, &[]);
    let said = test("--runtime same.pef --json").expect(0, &["a.pef (same.pef) ... ok"]);
    let json: serde_json::Value = serde_json::from_str(&said.stdout).unwrap();
    assert_eq!(json["tests"][0]["runtime"]["file"], "same.pef");
    let [before, after] =
        [NOP, ISYNC].map(|word| [word, RESTORE_STACK].map(u32::to_be_bytes).concat());
    project.write("slow.pef", altered_runtime(&before, &after));
    let texts = [
        "cycles grew",
        "the runtime has changed since the baseline",
        "--runtime slow.pef",
    ];
    test("--runtime slow.pef").expect(1, &texts);
    test("--runtime side-table,same.pef --bless").expect(125, &["one entry for side-table"]);
}
