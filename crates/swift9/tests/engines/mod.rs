//! `--engine`, and what the accelerator must keep to.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Project, beside, built, swift9};

#[test]
fn a_c_program_sees_a_750_on_either_engine() {
    let program = built(&beside("engines"), "processor.c");
    for engine in ["auto", "unicorn"] {
        let command = format!("swift9 run {} --engine {engine}", program.display());
        Project::new().sh(&command).expect(0, &["done"]);
    }
}

#[test]
fn the_engines_tell_the_same_story_to_every_tool() {
    let (words, race) = (
        built(&beside("timing"), "words.swift"),
        built(&beside("timing"), "race.c"),
    );
    let dangling = built(&beside("debug"), "dangling.swift");
    let tools = [
        "--stats --profile - --pipeline swift_retain --pipeline-call 90",
        "--timing pipeline --count-arc",
        "--check-arc --leaks --timing exact",
        "--trace arc,toolbox --max-instructions 300001",
    ];
    let runs = (tools
        .iter()
        .flat_map(|tool| [(&words, *tool), (&dangling, *tool)]))
    .chain([(&race, "--stats --seed 3")]);
    for (program, options) in runs {
        let [auto, unicorn] = ["auto", "unicorn"].map(|engine| {
            let (project, program) = (Project::new(), program.display());
            let said = project.sh(&format!(
                "swift9 run {program} --engine {engine} --report r.json {options}"
            ));
            (
                said.status,
                said.stdout,
                said.stderr,
                project.read("r.json"),
            )
        });
        assert!(auto == unicorn, "{} {options}", program.display());
    }
}

#[test]
fn an_unknown_engine_is_refused() {
    Project::new()
        .sh("swift9 run a.pef --engine jit")
        .expect(125, &["auto or unicorn"]);
}

#[test]
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
fn no_page_is_writable_and_executable_once_a_run_has_moved() {
    let project = Project::new();
    let body =
        r#"for (volatile int i = 0; i < 1000000; i++); puts("ready"); fflush(stdout); getchar();"#;
    project
        .c("wait.c", body)
        .sh("swift9 build wait.c")
        .expect(0, &[]);
    // Unicorn's own buffer is both, which shows that the check can fail.
    for (engine, expected) in [("auto", false), ("unicorn", true)] {
        let mut command = swift9();
        command
            .arg("run")
            .arg(project.path("wait.pef"))
            .args(["--engine", engine]);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        BufReader::new(child.stdout.as_mut().unwrap())
            .read_line(&mut String::new())
            .unwrap();
        let maps = std::fs::read_to_string(format!("/proc/{}/maps", child.id())).unwrap();
        assert!(child.wait().unwrap().success());
        assert_eq!(maps.contains(" rwx"), expected, "{maps}");
    }
}
