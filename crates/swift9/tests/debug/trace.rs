//! `--trace arc` and `--check-arc`.

use serde_json::{Value, json};

use super::sessions::{DANGLING, DOGS, Text, run};

const LIVES: &str = "-Onone -g lives.swift";

#[test]
fn the_text_trace_tells_an_objects_life_among_the_output() {
    let output = run(LIVES, "--trace arc --trace-only Node");
    assert_eq!(output.stdout, run(LIVES, "").stdout);
    let text = Text(String::from_utf8(output.stderr).unwrap());
    text.has(
        "arc: alloc …main.Node (16 bytes) - -> 1/0/0, from Node.__allocating_init(_:)
         arc: weak-retain …/0/0 -> …/0/1, from live()
         arc: unowned-retain …/0/1 -> …/1/1, from Holder.init(_:)
         arc: weak-load
         arc: unowned-load
         arc: release …1/1/1 -> 0/1/1, from live()
         arc: deinit
         arc: weak-load …0/1/1 -> 0/1/1
         arc: unowned-release …0/1/1 -> 0/0/1
         arc: free …(16 bytes) 0/0/1 -> -
         arc: weak-release …0/0/1 -> 0/0/0",
    );
    assert_eq!(text.count("\n"), text.count(" main.Node "));
}

#[test]
fn the_json_trace_can_be_filtered_by_address() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let events = |only: &str| -> Vec<Value> {
        let path = file.path().display();
        let output = run(
            DOGS,
            &format!("--trace arc --trace-format json --trace-file {path} --trace-only {only}"),
        );
        assert!(output.status.success() && output.stderr.is_empty());
        let text = std::fs::read_to_string(file.path()).unwrap();
        text.lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    };
    let dogs = events("main.Dog");
    let counts = |strong: u32| json!({"strong": strong, "unowned": 0, "weak": 0, "state": "live"});
    let fields = |event: &Value| {
        json!(
            [
                "operation",
                "type",
                "size",
                "before",
                "after",
                "task",
                "caller"
            ]
            .map(|name| &event[name])
        )
    };
    assert_eq!(
        fields(&dogs[0]),
        json!([
            "alloc",
            "main.Dog",
            16,
            null,
            counts(1),
            1,
            "Dog.__allocating_init()"
        ])
    );
    assert_eq!(
        fields(&dogs[1]),
        json!([
            "retain",
            "main.Dog",
            null,
            counts(1),
            counts(2),
            1,
            "share(_:)"
        ])
    );

    let last = dogs.last().unwrap();
    let at_address = events(&last["address"].to_string());
    assert!(
        at_address.contains(last)
            && at_address
                .iter()
                .all(|each| each["address"] == last["address"])
    );
}

#[test]
fn bad_trace_options_are_refused() {
    for (options, complaint) in [
        ("--trace-only Dog", "need --trace arc"),
        ("--trace arc --trace-only 0xzz", "neither a 32-bit address"),
        ("--trace arc --trace-file /dev/full", "No space left"),
        (
            "--trace arc --trace-file /dev/null --gdb 0",
            "cannot be used with a debugger",
        ),
    ] {
        let output = run(DOGS, options);
        assert_eq!(output.status.code(), Some(125), "{options}");
        Text::from(output).has(complaint);
    }
}

#[test]
fn the_checker_gives_three_backtraces_in_every_design() {
    for runtime in ["side-table", "classic", "zombie", "compact"] {
        for (how, cause) in [
            ("release", "over-release: release of"),
            ("retain", "use after free: retain of"),
            ("read", "use after free: read from offset 8 of"),
        ] {
            let output = run(
                DANGLING,
                &format!("--check-arc --runtime {runtime} -- {how}"),
            );
            assert_eq!(output.status.code(), Some(134));
            Text::from(output).has(&format!(
                "swift9: {cause} main.Victim 0x…, which was freed
                 allocated by main task:
                 make()
                 freed by main task:
                 kill(_:)
                 misused by main task:
                 misuse(_:_:)"
            ));
        }
    }
}

#[test]
fn the_checker_lets_sound_programs_be() {
    for (fixture, options) in [
        (LIVES, ""),
        (DOGS, "--memory 32K"),
        (DANGLING, "-- nothing"),
        ("-Onone sharing.swift", ""),
    ] {
        let checked = run(fixture, &format!("--check-arc {options}"));
        assert!(checked.status.success(), "{}", Text::from(checked).0);
        assert_eq!(checked, run(fixture, options));
    }
}

#[test]
fn an_existentials_box_is_told_from_a_closures_context() {
    for level in ["-O", "-Onone"] {
        let text = Text::from(run(&format!("{level} boxes.swift"), "--trace arc"));
        text.has(
            "arc: alloc …box of main.Large (36 bytes)…from work(_:)
             arc: free …box of main.Large",
        );
        // The optimiser leaves the closure no context.
        let contexts = text
            .0
            .lines()
            .filter(|it| it.contains("closure context (12 bytes) - ->"));
        assert_eq!(contexts.count(), usize::from(level == "-Onone"), "{level}");
    }
}
