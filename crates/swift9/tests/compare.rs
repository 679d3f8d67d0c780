//! `swift9 compare`.

use serde_json::Value;

use crate::support::{Project, altered_runtime};

#[test]
fn the_figures_are_those_of_separate_runs() {
    let source = "class A {}\nwhile let line = readLine() { print(line, A()) }";
    let project = Project::with(&[("a.swift", source), ("in", "one\ntwo\n")]);
    project.copy("roms/compact.pef", "mine.pef");
    project.sh("swift9 build -Onone a.swift").expect(0, &[]);
    let compare = "swift9 compare a.pef --runtime classic,mine.pef < in";
    let json = project
        .sh(&format!("{compare} --json"))
        .expect(0, &[])
        .stdout;
    let json: Value = serde_json::from_str(&json).unwrap();
    let mut own = Vec::new();
    for (index, runtime) in ["classic", "compact"].into_iter().enumerate() {
        let options = "--count-arc --report r.json --profile p.json < in";
        project.sh(&format!("swift9 run a.pef --runtime {runtime} {options}"));
        let (alone, side) = (project.json("r.json"), &json["runs"][index]);
        for figure in [
            "exit",
            "instructions",
            "cycles",
            "allocations",
            "peak_heap_bytes",
        ] {
            assert_eq!(side[figure], alone[figure], "{figure}");
        }
        assert_eq!(side["output"], "one main.A\ntwo main.A\n");
        let rows = project.json("p.json")["functions"]
            .as_array()
            .unwrap()
            .clone();
        let rows = rows
            .iter()
            .filter(|it| it["name"] == json["functions"][0]["name"]);
        own.push(rows.map(|it| it["own"].as_u64().unwrap()).sum::<u64>());
    }
    assert_eq!(json["functions"][0]["cycles"], serde_json::json!(own));
    assert_ne!(own[0], own[1]);
    let name = json["functions"][0]["name"].as_str().unwrap();
    (project.sh(compare)).expect(0, &["mine.pef", "peak heap bytes", name, "status agree"]);
}

#[test]
fn a_difference_is_shown_and_fails() {
    let project = Project::new();
    project.write(
        "a.swift",
        "class A {}\nlet a = A()\nweak var b = a\nprint(b!)",
    );
    project.sh("swift9 build -Onone a.swift").expect(0, &[]);
    let said = project.sh("swift9 compare a.pef --runtime side-table,classic");
    said.expect(
        1,
        &[
            "134",
            "no weak or unowned",
            "the output differs from line",
            "status differ",
        ],
    );
    (project.sh("swift9 compare a.pef --runtime zombie")).expect(125, &["two runtimes or more"]);
    project.write("mute.pef", altered_runtime(b"side-table", b"my-own-way"));
    let said = project.sh("swift9 compare a.pef --runtime side-table,mute.pef");
    said.expect(0, &["warning: mute.pef", "-  allocations"]);
}
