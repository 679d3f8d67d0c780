//! What `swift9 test fixtures` cannot say about the fixtures.

use crate::support::{Project, checkout};

#[test]
fn two_runs_give_identical_reports() {
    let project = Project::new();
    let source = std::fs::read(checkout().join("fixtures/guest/data_model.swift")).unwrap();
    project.write("a.swift", source);
    let run = |report: &str| {
        let command = format!("swift9 run a.swift --timing exact --report {report}");
        project.sh(&command).expect(0, &["01 02 03 04"]);
        project.read(report)
    };
    let first = run("first.json");
    assert_eq!(first, run("second.json"));
    let report: serde_json::Value = serde_json::from_str(&first).unwrap();
    assert!(report["cycles"].as_u64() > Some(0), "{first}");
}

#[test]
fn the_prebuilt_programs_are_small_and_run_with_no_toolchain() {
    let folder = checkout().join("fixtures/prebuilt");
    let files = folder.read_dir().unwrap();
    let size: u64 = files
        .map(|file| file.unwrap().metadata().unwrap().len())
        .sum();
    assert!(size <= 5_000_000, "{size} bytes");
    let project = Project::new();
    std::os::unix::fs::symlink(folder, project.path("prebuilt")).unwrap();
    let command = "SWIFT9_CACHE=empty swift9 test prebuilt/*.pef --runtime all";
    project
        .sh(command)
        .expect(0, &["hello.pef (compact) ... ok"]);
}
