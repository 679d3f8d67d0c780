//! Nothing of the user's is lost, and nothing is ignored in silence.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use crate::support::{Project, succeed, text};

#[test]
fn no_output_overwrites_an_input_or_a_source() {
    let project = Project::with(&[("util.swift", "// mine"), ("in.txt", "// mine")]);
    project.c("a.c", "return 0;");
    project.copy("fixtures/prebuilt/hello.pef", "other.pef");
    project
        .sh("ln -s util.swift link && swift9 build a.c")
        .expect(0, &[]);
    for option in [
        "--profile",
        "--report",
        "--core",
        "--trace arc --trace-file",
    ] {
        for (rest, what) in [
            ("util.swift a.c", "a source file"),
            ("link a.c", "a source file"),
            ("./a.pef a.pef", "an input"),
            ("in.txt a.pef < in.txt", "an input"),
            ("other.pef a.pef", "a program"),
            ("twice a.pef --profile twice", "another output"),
        ] {
            let said = project.sh(&format!("swift9 run {option} {rest}"));
            said.expect(125, &[&format!("would overwrite {what}")]);
        }
    }
    for command in [
        "build -o util.swift a.c",
        "heap -o util.swift c",
        "test --junit link a.c",
    ] {
        let said = project.sh(&format!("swift9 {command}"));
        said.expect(125, &["would overwrite a source file"]);
    }
    assert_eq!(
        [project.read("util.swift"), project.read("in.txt")],
        ["// mine"; 2]
    );
}

#[test]
fn a_signal_loses_nothing() {
    for (signal, number, wait) in [
        ("INT", 2, "for (;;);"),
        ("TERM", 15, "getchar(); puts(\"on\");"),
    ] {
        let project = Project::new();
        project.c(
            "a.c",
            &format!("fputs(\"ready\\n\", stderr); puts(\"kept\"); {wait}"),
        );
        // A test runner may have been started with the signals ignored.
        let mut run = Command::new("env");
        run.args(["--default-signal", crate::support::SWIFT9, "run", "a.c"]);
        run.args([
            "--report",
            "r.json",
            "--core",
            "core",
            "--profile",
            "p.json",
        ]);
        run.current_dir(project.path("")).stdin(Stdio::piped());
        let mut child = (run.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()).unwrap();
        let (_open, mut errors) = (
            child.stdin.take(),
            BufReader::new(child.stderr.take().unwrap()),
        );
        errors.read_line(&mut String::new()).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(500));
        succeed(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]));
        let said = std::io::read_to_string(errors).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.signal(), &*text(&output.stdout)),
            (Some(number), "kept\n")
        );
        assert!(
            said.contains("interrupted after") && said.contains(" main"),
            "{said}"
        );
        assert_eq!(project.json("r.json")["exit"], 128 + number);
        let functions = &project.json("p.json")["functions"];
        assert!(
            functions
                .as_array()
                .unwrap()
                .iter()
                .any(|row| row["name"] == "main")
        );
        project
            .sh("swift9 heap core")
            .expect(0, &["interrupted after"]);
    }
}

#[test]
fn a_limit_on_address_space_is_met_or_explained() {
    let project = Project::new();
    project.copy("fixtures/prebuilt/hello.pef", "a.pef");
    let expected = project.sh("swift9 run a.pef").stdout;
    let within = |kb: u32| project.sh(&format!("ulimit -v {kb}; swift9 run a.pef"));
    assert_eq!(within(3_000_000).expect(0, &[]).stdout, expected);
    within(2_150_000).expect(125, &["ulimit -v"]);
}

#[test]
fn a_trace_ends_the_run_when_its_reader_goes() {
    let source = "import MacOS\nclass A {}\nvar a = A()\nwhile true { a = A() }";
    let project = Project::with(&[("a.swift", source)]);
    project.sh("swift9 build -Onone a.swift").expect(0, &[]);
    for trace in ["arc", "toolbox", "arc --trace-file /dev/stdout"] {
        let run = format!("timeout 100 swift9 run a.pef --trace {trace} 2>&1; echo $? > status");
        project.sh(&format!("({run}) | head -1"));
        assert_eq!(project.read("status"), "141\n", "{trace}");
    }
}

#[test]
fn a_misspelt_type_is_refused() {
    let source = "class Dog {}\nclass Cat {}\nclass Pen<T> { class Gate {} }\n\
        let pets: [AnyObject] = [Dog(), Pen<Int>.Gate()]";
    let project = Project::with(&[("a.swift", source)]);
    project.sh("swift9 build -Onone a.swift").expect(0, &[]);
    let only = |name| {
        project.sh(&format!(
            "swift9 run a.pef --trace arc --trace-only '{name}'"
        ))
    };
    only("Dgo").expect(125, &["no class called `Dgo`; did you mean main.Dog?"]);
    only("other.Dog").expect(125, &["no class called `other.Dog`"]);
    only("main.Dog").expect(0, &["arc: alloc"]);
    only("Pen.Gate").expect(0, &["arc: alloc"]);
    only("Cat").expect(0, &["warning: --trace-only Cat matched no object"]);
    let gdb = "swift9 debug a.pef -- -nx -batch -ex 'monitor break retain Dgo' \
        -ex 'monitor break retain Dog' </dev/null";
    (project.sh(gdb)).expect(
        0,
        &["no class called `Dgo`", "ARC break 1 is on retain of Dog"],
    );
}
