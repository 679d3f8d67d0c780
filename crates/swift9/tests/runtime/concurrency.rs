//! What the directives in `fixtures/concurrency` cannot say.

use std::fs;

use crate::support::{Project, built, checkout};

/// A project that has the program of `source`, a file of the checkout, as `app`.
fn project(source: &str) -> Project {
    let path = checkout().join(source);
    let name = path.file_name().unwrap().to_str().unwrap();
    let project = Project::new();
    project.write(
        "app",
        fs::read(built(path.parent().unwrap(), name)).unwrap(),
    );
    project
}

#[test]
fn sound_programs_print_the_same_and_leak_nothing_on_several_mp_tasks() {
    for name in ["tasks", "groups", "actors", "streams"] {
        let stem = format!("fixtures/concurrency/{name}");
        let project = project(&format!("{stem}.swift"));
        let expected = fs::read_to_string(checkout().join(stem + ".out")).unwrap();
        for seed in 0..8 {
            let checks = if seed == 0 { "--leaks --check-arc" } else { "" };
            let run = project.sh(&format!("swift9 run app --pool 3 --seed {seed} {checks}"));
            assert_eq!(run.expect(0, &[]).stdout, expected, "{name}, seed {seed}");
        }
    }
}

#[test]
fn the_planted_bugs_need_a_seed_or_a_pool_to_show() {
    let bank = project("fixtures/concurrency/reentrancy_bug.swift");
    assert_eq!(bank.sh("swift9 run app").stdout, "30\n");
    let race = project("fixtures/concurrency/data_race.swift");
    for seed in 0..20 {
        let run = race.sh(&format!("swift9 run app --seed {seed}"));
        assert_eq!(run.stdout, "60\n", "seed {seed}");
    }
    race.sh("swift9 run app --pool 0").expect(125, &["--pool"]);
}

#[test]
fn an_await_takes_under_300_instructions_and_is_charged_to_its_function() {
    let project = project("xtask/bench/concurrency.swift");
    let instructions = |count: u32| {
        let command = format!("swift9 run app --report r.json --profile p.txt -- await {count}");
        project.sh(&command).expect(0, &[]);
        project.json("r.json")["instructions"].as_u64().unwrap()
    };
    let (few, many) = (instructions(1000), instructions(2000));
    assert!((many - few) / 1000 < 300, "{few} and {many}");

    let profile = project.read("p.txt");
    let calls = |function: &str| -> Vec<&str> {
        let rows = profile.lines().filter(|row| row.contains(function));
        rows.map(|row| row.split_whitespace().nth(5).unwrap())
            .collect()
    };
    assert_eq!(calls("  next(_:)"), ["2000"], "{profile}");
    assert_eq!(calls("  measure(_:_:)"), ["1"], "{profile}");
}

#[test]
fn a_program_with_no_async_code_has_none_of_concurrency() {
    let imports = |source| project(source).sh("swift9 inspect app --json").stdout;
    let calls = ["swift_addConcurrencyLibrary", "swift_task_alloc"];
    let with = imports("fixtures/concurrency/stuck.swift");
    let without = imports("fixtures/prebuilt/hello.swift");
    for call in calls {
        assert!(with.contains(call) && !without.contains(call), "{call}");
    }
}

#[test]
fn the_inspector_says_what_keeps_an_object_in_a_suspended_frame() {
    let project = project("fixtures/concurrency/cycles.swift");
    project.sh("swift9 run app --core core").expect(0, &[]);
    let kept = project.sh("swift9 heap core --type Kept").stdout;
    let why = |line: &str| {
        let address = line.split_whitespace().find(|word| word.starts_with("0x"));
        let said = project.sh(&format!("swift9 heap core --why {}", address.unwrap()));
        assert_eq!(said.stderr, "");
        said.expect(0, &["Task.frames"]).stdout
    };
    let reasons: String = kept.lines().map(why).collect();
    for reason in ["its timer", "the global later", "Task.waiters"] {
        assert!(reasons.contains(reason), "no `{reason}` in:\n{reasons}");
    }
}

#[test]
fn misuse_is_named_and_a_report_of_many_tasks_is_bounded() {
    let source = r#"
        switch CommandLine.arguments[1] {
        case "twice": await withUnsafeContinuation { $0.resume(); $0.resume() }
        case "dropped": let _: Int = await withCheckedContinuation { _ in }
        case "forever": try await Task.sleep(for: .seconds(Int64.max / 2))
        case "isolation": await Task.detached { MainActor.assumeIsolated {} }.value
        default:
            await withDiscardingTaskGroup { group in
                for _ in 0..<500 { group.addTask { await withUnsafeContinuation { _ in } } }
            }
        }"#;
    let project = Project::with(&[("app.swift", source)]);
    project.sh("swift9 build -Onone app.swift").expect(0, &[]);
    let run = |case: &str| project.sh(&format!("swift9 run app.pef -- {case}"));
    run("twice").expect(134, &["may have already been resumed"]);
    run("dropped").expect(124, &["leaked its continuation", "a continuation to be"]);
    run("forever").expect(124, &["waiting for a timer"]);
    run("isolation").expect(134, &["Incorrect actor executor assumption"]);
    let many = run("many").expect(124, &["64 of 501 Swift tasks are shown"]);
    assert_eq!(many.stderr.matches("\nSwift task ").count(), 64);
}
