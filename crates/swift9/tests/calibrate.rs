//! `swift9 calibrate`, and the files that `--machine` reads.

use serde_json::{Value, json};

use crate::support::Project;

fn machine() -> Value {
    json!({
        "version": 1,
        "description": "A calibrated machine",
        "bus_khz": 80_000,
        "half_multiplier": 11,
        "l2_bytes": 256 << 10,
        "l2_divisor": 3,
        "l2_latency": 5,
        "memory_latency": 17,
    })
}

#[test]
fn an_emulated_machine_is_described_as_it_was_given() {
    let project = Project::new();
    project
        .sh("swift9 calibrate")
        .expect(0, &["Calibrate.bin", "Calibration.txt"]);
    let mut other = machine();
    (
        other["l2_bytes"],
        other["l2_divisor"],
        other["half_multiplier"],
    ) = (json!(1 << 20), json!(1), json!(8));
    for given in [machine(), other] {
        project.write("given.json", given.to_string());
        project
            .sh("swift9 run Calibrate.bin --dir . --timing exact --machine given.json")
            .expect(0, &[]);
        // As a Mac ends its lines.
        project.write(
            "Calibration.txt",
            project.read("Calibration.txt").replace('\n', "\r"),
        );
        let said = project
            .sh("swift9 calibrate Calibration.txt")
            .expect(0, &["--machine machine.json"]);
        let mut found = project.json("machine.json");
        // The clock is read to a microsecond.
        assert!(
            found["bus_khz"].as_u64().unwrap().abs_diff(80_000) <= 1,
            "{found}"
        );
        found["bus_khz"] = json!(80_000);
        assert_eq!(found, given);

        let rows = Vec::from_iter(said.stdout.lines().filter(|line| line.ends_with('%')));
        assert_eq!(rows.len(), 28, "{}", said.stdout);
        assert!(
            rows.iter().all(|row| row.ends_with(" +0%")),
            "{}",
            said.stdout
        );
        let memory = rows
            .iter()
            .find(|row| row.starts_with("load-4096K"))
            .unwrap();
        assert_eq!(
            memory.matches(" +0%").count(),
            1,
            "the default machine is quicker: {memory}"
        );
    }

    let good = project.read("Calibration.txt");
    for (text, cause) in [
        (
            good.replace("calibration 1", "calibration 2"),
            "it begins with",
        ),
        (good.replace("\radd ", "\rsum "), "no line for \"add\""),
        (format!("{good}extra 1 1"), "no kernel \"extra\""),
        (format!("{good}add 1 1"), "line 31: \"add\" is there twice"),
        (format!("{good}extra 0 1"), "line 31: expected"),
        ("x".repeat(70_000), "64 KB"),
    ] {
        project
            .write("bad.txt", text)
            .sh("swift9 calibrate bad.txt -o new.json")
            .expect(125, &["bad.txt", cause]);
        assert!(!project.path("new.json").exists());
    }
    project
        .sh("swift9 calibrate Calibration.txt -o Calibration.txt")
        .expect(125, &[]);
    assert_eq!(project.read("Calibration.txt"), good);
}

#[test]
fn a_machine_that_the_model_cannot_be_is_refused() {
    let project = Project::new();
    for (field, value, cause) in [
        ("version", json!(2), "its version is 2"),
        ("bus_khz", json!(0), "bus_khz is 0"),
        ("l2_bytes", json!(100_000), "power of two"),
        ("memory_latency", json!(190), "the limit is 999"),
        ("l2_latency", json!("4"), "invalid type"),
        ("l3_bytes", json!(1), "unknown field"),
    ] {
        let mut machine = machine();
        machine[field] = value;
        project.write("m.json", machine.to_string());
        project
            .sh("swift9 run a.pef --machine m.json")
            .expect(125, &["m.json", cause]);
    }
    project.write("m.json", machine().to_string());
    project
        .sh("swift9 run a.pef --machine m.json --report m.json")
        .expect(125, &["--report"]);
    project
        .sh("swift9 run a.pef --machine pismo")
        .expect(125, &["blue-300", "or a file"]);
}
