//! `swift9 run` on compiled C programs, which exercise the system libraries.

mod backtraces;
mod formats;
mod mac_os;
mod own_runtime;
mod safety;

use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use swift9_emulator::desktop::EXTENSION;
use swift9_emulator::{Emulator, Library, Options, Program};
use swift9_toolchain::SystemLibrary;

use crate::support::{Project, beside, succeed, text};

fn source(name: &str) -> PathBuf {
    beside(&format!("run/{name}.c"))
}

fn spawn(command: &mut Command) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    command.stderr(Stdio::piped()).spawn().unwrap()
}

fn feed(command: &mut Command, input: &str) -> Output {
    let mut child = spawn(command);
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(input.as_bytes()).unwrap();
    drop(stdin);
    child.wait_with_output().unwrap()
}

/// A folder with a built `app.pef` in it.
struct App(Project);

impl App {
    fn build(name: &str, level: &str) -> Self {
        let app = Self(Project::new());
        // Otherwise the compiler answers many of the calls itself.
        let options = ["build", level, "-Xcc", "-fno-builtin", "-o", "app.pef"];
        succeed(app.0.swift9().args(options).arg(source(name)));
        app
    }

    /// The file is still called `app.pef`: its contents tell what it is.
    fn build_as(name: &str, options: &str) -> Self {
        let app = Self(Project::new());
        app.build_more(name, &format!("{options} -o app.pef"));
        app
    }

    fn build_more(&self, name: &str, options: &str) {
        let mut build = self.0.swift9();
        build.args(["build", "-Xcc", "-fno-builtin"]);
        succeed(build.args(options.split_whitespace()).arg(source(name)));
    }

    fn command(&self, options: &str) -> Command {
        let mut command = self.0.swift9();
        command.args(["run", "app.pef"]);
        command.args(options.split_whitespace());
        command
    }

    /// The exit status, then standard output followed by standard error.
    fn run(&self, options: &str) -> (i32, String) {
        let output = self.command(options).output().unwrap();
        let status = output.status.code().expect("no signal ends swift9");
        (status, text(&[output.stdout, output.stderr].concat()))
    }

    fn report(&self, options: &str) -> serde_json::Value {
        self.run(&format!("--report report.json {options}"));
        self.0.json("report.json")
    }
}

#[test]
fn all_that_the_headers_declare_is_implemented() {
    for header in SystemLibrary::ALL {
        let library = Library::named(header.name).expect(header.name);
        let is_missing = |name: &&str| EXTENSION.is_function(library, name).is_none();
        let missing: Vec<_> = header.symbols().filter(is_missing).collect();
        assert!(header.symbols().next().is_some());
        assert!(missing.is_empty(), "{} lacks {missing:?}", header.name);
    }
}

#[test]
fn the_c_library_agrees_with_the_hosts() {
    const INPUT: &str = " 42 rest of line\nshort\na longer line with no end";
    let app = App::build("libc", "-O");
    let host = app.0.path("host");
    let mut compile = Command::new("cc");
    succeed(compile.arg(source("libc")).args(["-lm", "-o"]).arg(&host));
    let expected = text(&feed(&mut Command::new(host), INPUT).stdout);
    let output = feed(&mut app.command(""), INPUT);
    assert!(output.status.success(), "{}", text(&output.stderr));
    let actual = text(&output.stdout);
    for (actual, expected) in actual.lines().zip(expected.lines()) {
        assert_eq!(actual, expected);
    }
    assert_eq!(actual.len(), expected.len());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let app = App::build("libc", "-O");
    let mut child = spawn(&mut app.command(""));
    drop(child.stdout.take());
    drop(child.stdin.take());
    let mut error = String::new();
    let mut stderr = child.stderr.take().unwrap();
    stderr.read_to_string(&mut error).unwrap();
    assert_eq!((child.wait().unwrap().code(), &*error), (Some(141), ""));
}

#[test]
fn the_toolbox_gives_apples_results_and_the_same_report_each_time() {
    let app = App::build("toolbox", "-O");
    assert_eq!(app.run(""), (0, "ok\n".into()));
    assert_eq!(app.report(""), app.report(""));
    let limited = app.report("--max-instructions 1000");
    assert_eq!(limited["exit"], 124);
    assert_eq!(limited["instructions"], 1000);
}

#[test]
fn multiprocessing_gives_apples_results_on_every_seed() {
    let app = App::build("tasks", "-O");
    let program = Program::open(app.0.path("app.pef")).unwrap();
    for seed in 0..60 {
        let mut stdio = swift9_emulator::Stdio {
            input: std::io::empty(),
            output: Vec::new(),
            error: std::io::sink(),
        };
        let options = Options {
            seed,
            max_instructions: Some(10_000_000),
            ..Options::default()
        };
        let report = Emulator::new(&program, &options).unwrap().run(&mut stdio);
        assert_eq!(text(&stdio.output), "ok\n", "seed {seed}: {report:?}");
    }
}

#[test]
fn core_foundation_counts_references_and_reports_misuse() {
    let app = App::build("core_foundation", "-O");
    assert_eq!(app.run(""), (0, "ok\n".into()));
    let without = app.run("--without-library CarbonLib");
    assert_eq!(without, (0, "no CarbonLib\n".into()));
    for (misuse, message) in [
        ("over-release", "was over-released"),
        ("wrong-type", "is a CFData, not a CFString"),
        ("index", "4..<5 is outside a CFString of length 4"),
        ("immutable", "is immutable"),
        ("foreign", "is not a live Core Foundation object"),
    ] {
        let (status, said) = app.run(&format!("-- {misuse}"));
        assert!(status == 134 && said.contains(message), "{misuse}: {said}");
    }
}

#[test]
fn a_crash_gives_its_cause_and_every_frame() {
    for level in ["-O", "-Onone"] {
        let app = App::build("crashes", level);
        for (crash, cause, innermost) in [
            ("leaf", "write to 0x00000000 (a null pointer)", "leaf"),
            ("late-prologue", "trap instruction", "late_prologue"),
            ("recurse", "stack overflow", "recurse recurse"),
            ("huge-frame", "stack overflow", "huge_frame"),
            ("null-call", "(a null pointer)", ""),
            ("callback", "the program aborted", "abort compare qsort"),
            ("bad-argument", "read from 0x00000008", "puts"),
            ("wrong-free", "was allocated by NewPtr", "free"),
            ("interior", "is not the start of a block", "DisposePtr"),
            ("exhaust", "out of memory: no room for 1000 bytes", "leaf"),
        ] {
            let (status, said) = app.run(&format!("--memory 1M -- {crash}"));
            assert!(status == 134 && said.contains(cause), "{crash}: {said}");
            let frames = said.lines().filter(|line| line.starts_with("  #"));
            let names = frames.filter_map(|line| line.split_whitespace().nth(2));
            let expected = format!("{innermost} middle main __start");
            let names = Vec::from_iter(names).join(" ");
            assert_eq!(names, expected.trim(), "{level} {crash}: {said}");
        }
    }
}
