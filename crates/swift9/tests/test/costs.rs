//! Limits on counts, leaks, and the baseline.

use serde_json::Value;

use crate::support::Project;

/// Allocates and retains as many objects as its argument says, and leaks them if it has another.
const OBJECTS: &str = r#"
final class Node { var next: Node? }
@inline(never) func churn(_ count: UInt8, leak: Bool) {
    var left = count
    while left > 0 {
        left -= 1
        let node = Unmanaged.passRetained(make())
        if !leak { node.release() }
    }
}
@inline(never) @_optimize(none) func make() -> Node { Node() }
churn(UInt8(CommandLine.unsafeArgv[1]!.pointee - 48), leak: CommandLine.argc > 2)
"#;

/// A built program, so that its directives can change without a compile.
fn objects() -> Project {
    let project = Project::new();
    project
        .write("a.swift", OBJECTS)
        .sh("swift9 build -Onone a.swift && rm a.swift")
        .expect(0, &[]);
    project
}

fn direct(project: &Project, directives: &[&str]) {
    let lines = directives.iter().map(|each| format!("// swift9: {each}\n"));
    project.write("a.test", String::from_iter(lines));
}

#[test]
fn a_limit_holds_at_the_count_and_fails_below_it() {
    let project = objects();
    let counts = |argument| {
        direct(
            &project,
            &[argument, "max-cycles 99999999", "max-retains 9999"],
        );
        let said = project.sh("swift9 test . --json").expect(0, &[]);
        let json: Value = serde_json::from_str(&said.stdout).unwrap();
        ["cycles", "allocations", "retains"]
            .map(|key| (key, json["tests"][0]["counts"][key].as_u64().unwrap()))
    };
    let (few, many) = (counts("args 2"), counts("args 7"));
    assert_eq!(many[1].1 - few[1].1, 5);
    assert!(many[2].1 - few[2].1 >= 5);
    for (name, count) in many {
        direct(&project, &["args 7", &format!("max-{name} {count}")]);
        project.sh("swift9 test .").expect(0, &[]);
        direct(&project, &["args 7", &format!("max-{name} {}", count - 1)]);
        project
            .sh("swift9 test .")
            .expect(1, &[&format!("{count} {name}, over the limit")]);
    }
}

#[test]
fn leaks_must_be_just_those_expected() {
    let project = objects();
    for (directives, status, text) in [
        (["args 3", "leak-free"], 0, "1 passed"),
        (["args 3 leak", "leak-free"], 1, "3 of Node leaked, not 0"),
        (["args 3 leak", "leaks 3 Node"], 0, "1 passed"),
        (
            ["args 2 leak", "leaks 3 Node"],
            1,
            "2 of Node leaked, not 3",
        ),
    ] {
        direct(&project, &directives);
        project.sh("swift9 test .").expect(status, &[text]);
    }
}

#[test]
fn a_baseline_names_the_functions_that_grew() {
    let project = objects();
    let test = |options: &str| project.sh(&format!("swift9 test . --baseline b.json {options}"));
    direct(&project, &["args 2", "exit 0"]);
    test("").expect(125, &["b.json: no such file; --bless writes it"]);
    test("--bless").expect(0, &["wrote b.json"]);
    test("--runtime zombie").expect(1, &["b.json lacks it"]);
    test("--runtime zombie --bless").expect(0, &["wrote b.json"]);
    test("--runtime side-table,zombie").expect(0, &["2 passed"]);
    project
        .sh("mkdir x && cd x && swift9 test ../a.pef --baseline ../b.json")
        .expect(0, &[]);

    direct(&project, &["args 3", "exit 0"]);
    test("").expect(
        1,
        &[
            "allocations grew",
            "cycles grew",
            " cycles in churn(_:leak:)\n",
        ],
    );
    test("--tolerance 60").expect(0, &[]);
    project.write("b.json", "{\"version\": 1, \"tests\": ");
    test("--bless").expect(125, &["b.json: not a baseline"]);
}
