//! Files, lines and names in what a run reports.

use crate::support::Project;

const OVERFLOW: &str = "func add(_ n: Int) -> Int {\n    n + Int.max\n}\n\
    print(add(CommandLine.arguments.count))\n";

#[test]
fn a_failed_check_is_named_with_its_line_at_each_level() {
    let project = Project::with(&[("sum.swift", OVERFLOW)]);
    let texts = [
        "check failed: arithmetic overflow",
        "add(_:)",
        " at sum.swift:2",
        " at sum.swift:4",
    ];
    for command in [
        "run -O sum.swift",
        "run -Onone sum.swift",
        "build -g sum.swift && swift9 run sum.pef",
        "build -g --format macho sum.swift && swift9 run sum.macho",
    ] {
        project.sh(&format!("swift9 {command}")).expect(134, &texts);
    }
    project.write("sum.out", "");
    project.sh("swift9 test sum.swift").expect(1, &texts);
}

#[test]
fn c_has_lines_too() {
    let project = Project::new();
    project.c("a.c", "\nabort();");
    (project.sh("swift9 run a.c")).expect(134, &["in a.pef at a.c:4"]);
}

#[test]
fn lines_change_no_instruction() {
    let project = Project::new();
    project.copy("fixtures/swift/words.swift", "a.swift");
    for level in ["-O", "-Onone"] {
        let counted = "--timing exact --report";
        let command = format!(
            "swift9 build {level} a.swift && swift9 run a.pef {counted} plain.json && \
             swift9 run {level} a.swift {counted} lines.json"
        );
        project.sh(&command).expect(0, &[]);
        assert_eq!(project.json("plain.json"), project.json("lines.json"));
    }
}

#[test]
fn leaks_and_the_checker_have_lines() {
    let source = "class Knot { var other: Knot? }\n\
        func tie() -> Unmanaged<Knot> {\n    .passRetained(Knot())\n}\n\
        func main() {\n    let knot = tie()\n\
        if CommandLine.arguments.count > 1 {\n        knot.release()\n        knot.release()\n}\n}\n\
        main()\n";
    let project = Project::with(&[("a.swift", source)]);
    let leaked = project.sh("swift9 run -Onone a.swift --leaks --core core");
    leaked.expect(23, &[" at a.swift:3", " at a.swift:6"]);
    (project.sh("swift9 heap core --leaks")).expect(23, &[" at a.swift:3"]);
    let misused = project.sh("swift9 run -Onone a.swift --check-arc -- twice");
    misused.expect(134, &[" at a.swift:3", " at a.swift:8", " at a.swift:9"]);
}

#[test]
fn names_are_whole() {
    let source = "let f = { print([1][CommandLine.arguments.count]) }\nf()\n";
    let project = Project::with(&[("a.swift", source)]);
    let said = project.sh("swift9 run -Onone a.swift");
    let said = said.expect(
        134,
        &[
            " closure #1 in main + ",
            " specialized Array.subscript.getter + ",
        ],
    );
    assert!(!said.stderr.contains("getterspecialized"), "{said:?}");
}
