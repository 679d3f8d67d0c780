//! Timing, profiles and the pipeline view, on compiled programs.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde_json::Value;
use swift9_emulator::timing::{Detail, Timing};
use swift9_emulator::{Emulator, Options, Program, Report, Stdio};

use crate::support::{beside, built, swift9};

fn build(name: &str) -> PathBuf {
    built(&beside("timing"), name)
}

static WORDS: LazyLock<PathBuf> = LazyLock::new(|| build("words.swift"));

/// The exit status, standard output and standard error of a run in `folder`.
fn run_in(folder: &Path, program: &Path, options: &str) -> (i32, String, String) {
    let output = swift9()
        .current_dir(folder)
        .arg("run")
        .arg(program)
        .args(options.split_whitespace())
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (
        output.status.code().unwrap(),
        text(output.stdout),
        text(output.stderr),
    )
}

fn run(program: &Path, options: &str) -> (i32, String, String) {
    run_in(tempfile::tempdir().unwrap().path(), program, options)
}

fn emulate(program: &Path, seed: u64, timing: Option<Timing>) -> (Vec<u8>, Report) {
    let options = Options {
        seed,
        timing,
        ..Options::default()
    };
    let mut stdio = Stdio {
        input: std::io::empty(),
        output: Vec::new(),
        error: std::io::stderr(),
    };
    let report = Emulator::new(&Program::open(program).unwrap(), &options)
        .unwrap()
        .run(&mut stdio);
    assert_eq!(report.ending.exit_status(), 0);
    (stdio.output, report)
}

#[test]
fn every_clock_follows_the_cycles() {
    let program = build("clocks.c");
    // With timing off, the divide and the branch are a cycle each.
    for (options, cycles, mhz, bus_mhz) in [
        ("--timing off", 2e6, 300.0, 100.0),
        ("--timing pipeline", 19e6, 300.0, 100.0),
        ("--timing exact", 19e6, 300.0, 100.0),
        ("--timing exact --machine beige-233", 19e6, 233.333, 66.667),
    ] {
        let (_, output, _) = run(&program, options);
        let read: Vec<f64> = output
            .split_whitespace()
            .map(|number| number.parse().unwrap())
            .collect();
        let microseconds = cycles / mhz;
        let steps = microseconds * bus_mhz / 4.0;
        let expected = [steps, steps, microseconds, microseconds / 16_625.0];
        assert_eq!(read.len(), expected.len());
        for (read, expected) in read.iter().zip(expected) {
            assert!(
                (read - expected).abs() <= 1.0 + expected / 2000.0,
                "{options}: {read}, not {expected}"
            );
        }
    }
}

#[test]
fn tasks_are_preempted_alike_in_every_mode() {
    let program = build("race.c");
    let mut outputs = Vec::new();
    for seed in 0..6 {
        let [off, pipeline, exact] =
            [None, Some(Detail::Pipeline), Some(Detail::Exact)].map(|detail| {
                let (output, report) = emulate(&program, seed, detail.map(Timing::from));
                (output, report.instructions)
            });
        assert_eq!([&pipeline, &exact], [&off, &off], "seed {seed}");
        outputs.push(off.0);
    }
    outputs.dedup();
    assert!(outputs.len() > 1);
}

#[test]
fn the_memo_equals_the_plain_model_on_a_swift_program() {
    for detail in [Detail::Pipeline, Detail::Exact] {
        let [fast, plain] = [true, false].map(|memoise| {
            emulate(
                &WORDS,
                0,
                Some(Timing {
                    memoise,
                    profile: true,
                    ..detail.into()
                }),
            )
        });
        assert_eq!(
            fast.1.timed.as_ref().unwrap().stats,
            plain.1.timed.as_ref().unwrap().stats
        );
        assert!(fast == plain, "the profiles differ");
        // Without a profile, it takes a quicker path still.
        assert_eq!(
            emulate(&WORDS, 0, Some(detail.into()))
                .1
                .timed
                .unwrap()
                .stats,
            plain.1.timed.unwrap().stats
        );
    }
}

#[test]
fn the_report_the_stats_and_the_profiles_agree() {
    let folder = tempfile::tempdir().unwrap();
    let options = "--stats --report r.json --profile p.txt --profile p.folded --profile p.svg \
                   --profile p.speedscope.json";
    let (status, output, stats) = run_in(folder.path(), &WORDS, options);
    assert_eq!((status, output), (0, run(&WORDS, "").1));
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let report: Value = serde_json::from_str(&read("r.json")).unwrap();
    let number = |pointer| report.pointer(pointer).unwrap().as_u64().unwrap();
    let (cycles, host) = (number("/cycles"), number("/timing/host_cycles"));

    assert_eq!(report["timing"]["mode"], "exact");
    assert_eq!(
        number("/instructions"),
        number("/timing/counts/instructions")
    );
    assert!(
        stats
            .lines()
            .any(|line| line.starts_with("cycles") && line.contains(&format!(" {cycles} ")))
    );
    let folded = read("p.folded");
    let counts = folded
        .lines()
        .map(|line| line.rsplit_once(' ').unwrap().1.parse::<u64>().unwrap());
    assert_eq!(counts.sum::<u64>(), cycles + host);
    assert!(folded.contains("__start;main;") && folded.contains(";MPAllocateAligned;[host] "));
    let table = read("p.txt");
    let longest = table
        .lines()
        .find(|line| line.contains("longest("))
        .unwrap();
    assert_eq!(longest.split_whitespace().nth(5), Some("2"), "{longest}");
    assert!(read("p.svg").contains(&format!("{cycles} modelled cycles, and {host} nominal")));

    // The samples are the folded stacks.
    let file: Value = serde_json::from_str(&read("p.speedscope.json")).unwrap();
    let list = |pointer| file.pointer(pointer).unwrap().as_array().unwrap();
    let name = |frame: &Value| {
        let frame = &list("/shared/frames")[frame.as_u64().unwrap() as usize];
        frame["name"].as_str().unwrap().replace(';', ",")
    };
    let samples = list("/profiles/0/samples")
        .iter()
        .zip(list("/profiles/0/weights"));
    let mut stacks = Vec::from_iter(samples.map(|(stack, weight)| {
        let names = Vec::from_iter(stack.as_array().unwrap().iter().map(name));
        format!("{} {weight}\n", names.join(";"))
    }));
    stacks.sort();
    assert!(stacks.concat() == folded, "the stacks differ");
    assert_eq!(file["profiles"][0]["endValue"], cycles + host);

    let rust = Vec::from_iter(
        table
            .lines()
            .filter_map(|it| it.rsplit("  ").next()?.contains("::").then_some(it)),
    );
    assert!(!rust.is_empty());
    for line in rust {
        assert!(!line.contains("swift9_") && !line.contains('<'), "{line}");
    }
}

#[test]
fn the_pipeline_view_finds_a_function_by_part_of_its_name() {
    let (status, _, chart) = run(
        &WORDS,
        "--pipeline longest --pipeline-call 2 --pipeline-length 12",
    );
    assert_eq!(status, 0, "{chart}");
    assert!(chart.contains("longest(") && chart.contains("goes on after these 12 instructions"));
    let (_, _, late) = run(&WORDS, "--pipeline longest --pipeline-call 3");
    assert!(
        late.contains("no call 3 of `longest`, which had 2"),
        "{late}"
    );
}

#[test]
fn bad_requests_are_refused_before_the_program_runs() {
    for (options, message) in [
        ("--timing off --profile p", "need cycles"),
        (
            "--profile absent/p.svg",
            "absent/p.svg: its folder does not exist",
        ),
        ("--pipeline nothing_has_this_name", "no function's name has"),
        ("--pipeline swift_", "give more of the name, or an address"),
        ("--machine g5", "beige-233, blue-300, blue-450"),
    ] {
        let (status, output, error) = run(&WORDS, options);
        assert!(
            status == 125 && output.is_empty() && error.contains(message),
            "{options}: {error}"
        );
    }
}
