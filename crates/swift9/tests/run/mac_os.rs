//! Files and resources, other compilers' programs, and the rules of a real Mac.

use std::fs;

use swift9_formats::resource::{ResourceFork, Usage};
use swift9_formats::wrapper::{Wrapper, macbinary};
use swift9_formats::{Binary, OsType};

use super::*;

const LONG_NAME: &str = "a name that is longer than any that Apple's disks had.text";

/// The file manager's program, with a folder for it.
fn with_files() -> App {
    let app = App::build("file_manager", "-O");
    app.0.write("shared/Read Me", "text").write("secret", "S");
    app.0.write(&format!("shared/{LONG_NAME}"), "");
    std::os::unix::fs::symlink("..", app.0.path("shared/out")).unwrap();
    app
}

/// Changes the first name `old` in a program to `new`, of the same length.
fn rename(path: PathBuf, old: &str, new: &str) {
    let (mut image, old) = (fs::read(&path).unwrap(), format!("{old}\0"));
    let at = image.windows(old.len()).position(|it| it == old.as_bytes());
    image[at.unwrap()..][..new.len()].copy_from_slice(new.as_bytes());
    fs::write(path, image).unwrap();
}

/// Takes away the mark by which swift9 knows its own programs.
fn disown(path: PathBuf) {
    rename(path, "swift9.names", "others.names");
}

#[test]
fn files_have_two_forks_that_a_crash_leaves_whole() {
    let app = with_files();
    assert_eq!(app.run("--dir shared --strict -- all"), (0, String::new()));
    let half = |name| {
        Wrapper::AppleDouble
            .read(&fs::read(app.0.path(name)).unwrap())
            .unwrap()
    };
    let notes = half("shared/FOLDER/._Notes");
    assert_eq!(
        (notes.file_type, &notes.resources[..]),
        (OsType(*b"ttro"), &b"fork"[..])
    );
    assert_eq!(app.0.read("shared/FOLDER/Notes"), "one\rtwo");

    let things = || {
        let fork = ResourceFork::read(half("shared/._Things").resources).unwrap();
        let resource = fork.get(OsType(*b"DATA"), 129).unwrap();
        [app.0.read("shared/Things"), text(resource.data)]
    };
    assert_eq!(app.run("--dir shared -- crash").0, 134);
    assert_eq!(things(), ["", "ab"]);
    assert_eq!(app.run("--dir shared -- quit").0, 0);
    assert_eq!(things(), ["late", "zb"]);
    let listing = app.0.sh("cd shared; LC_ALL=C ls -A . FOLDER").stdout;
    let expected = format!(
        ".:\n._Things\nFOLDER\nRead Me\nThings\n{LONG_NAME}\nout\n\nFOLDER:\n._Notes\nNotes\n"
    );
    assert_eq!(listing, expected);
}

#[test]
fn dates_can_follow_the_run_and_long_names_are_shortened_for_old_programs() {
    let app = with_files();
    let listing = |name| format!("Read Me 3029529600\n{name} 3029529600\nnew 3029529660\n");
    let run = || app.run("--dir shared --fixed-dates -- dates").1;
    assert_eq!(run(), listing(LONG_NAME));
    assert!(!app.run("--dir shared -- dates").1.contains("3029529600"));
    disown(app.0.path("app.pef"));
    assert_eq!(run(), listing("a name that is longer t#12.text"));
}

#[test]
fn the_smaller_managers_give_apples_results_however_tasks_are_timed() {
    let app = App::build("system", "-O");
    for options in [
        "--strict",
        "--timing exact",
        "--seed 1",
        "--seed 2 --strict",
        "--seed 3",
    ] {
        assert_eq!(app.run(options), (0, "ok\n".into()), "{options}");
    }
}

#[test]
fn a_breach_of_the_rules_is_a_crash_only_in_a_strict_run() {
    let app = App::build_as("breaches", "--format macbinary --stack 128K");
    assert_eq!(app.run("--strict -- none"), (0, String::new()));
    assert_eq!(app.run("--strict --stack 1M -- stack").0, 0);
    for (breach, message) in [
        ("allocate", "NewPtr: it is not safe in a preemptive task"),
        ("print", "puts: it is not safe in a preemptive task"),
        ("task-stack", "stack overflow: all 4 KB"),
        ("interrupt", "NewPtr: it may move memory"),
        ("random", "Random: QuickDraw is used before InitGraf"),
        ("code", "without a cache flush"),
        ("stack", "stack overflow: all 128 KB"),
        ("handle", "the program aborted"),
        ("family", "was allocated by MPAllocateAligned"),
    ] {
        assert_eq!(app.run(&format!("-- {breach}")).0, 0, "{breach}");
        let (status, said) = app.run(&format!("--strict -- {breach}"));
        assert!(status == 134 && said.contains(message), "{breach}: {said}");
    }
}

#[test]
fn a_newline_is_cr_to_other_compilers_programs() {
    let project = Project::with(&[("in", "a\rb\r\nc\nd")]);
    let body = r#"char line[9]; FILE *f = argc > 1 ? fopen(argv[1], "r") : stdin;
        while (fgets(line, 9, f)) printf("[%s]", line);
        puts(getenv("wordset") ?: "none");"#;
    project.c("a.c", body).sh("swift9 build a.c").expect(0, &[]);
    let run = |rest: &str| {
        project
            .sh(&format!("swift9 run a.pef --dir . {rest}"))
            .stdout
    };
    assert_eq!(run("-- in"), "[a\rb\r\n][c\n][d]none\n");
    disown(project.path("a.pef"));
    assert_eq!(run("-- in"), "[a\r][b\r][c\r][d]a-zA-Z_0-9\r");
    assert_eq!(
        run("--mac-text --env WORDSET=x < in"),
        "[a\n][b\n][c\n][d]x\n"
    );
}

#[test]
fn the_unix_calls_agree_with_the_hosts() {
    let app = App::build_as("unix", "--format macho");
    succeed(
        Command::new("cc")
            .arg(source("unix"))
            .arg("-o")
            .arg(app.0.path("host")),
    );
    let expected = app.0.sh("GIVEN=1 ./host").expect(0, &[]).stdout;
    assert_eq!(app.run("--dir . --env GIVEN=1"), (0, expected));
}

#[test]
fn a_swift_application_is_one_file_with_its_runtime() {
    let project = Project::new();
    project.copy("fixtures/tasks/allocation_and_output.swift", "a.swift");
    let build = "swift9 build a.swift --format macbinary --runtime compact --stack 256K";
    project.sh(build).expect(0, &[]);
    let file = Binary::read(fs::read(project.path("a.bin")).unwrap(), None).unwrap();
    let runtime = file
        .libraries()
        .find(|it| it.name == "SwiftRuntime")
        .unwrap();
    assert!(file.container(runtime).unwrap() == swift9_emulator::Design::Compact.image());
    assert_eq!(file.stack_size(), Some(256 << 10));
    for (options, design) in [("", "compact"), ("--runtime zombie", "zombie")] {
        let run = format!("swift9 run a.bin --strict --report r.json {options}");
        project.sh(&run).expect(0, &["from a task"]);
        assert_eq!(project.json("r.json")["runtime"]["design"], design);
    }
}

#[test]
fn a_tool_writes_to_the_shell_and_an_application_to_files() {
    let project = Project::new();
    // Only a real Mac sets `StandAlone`, so the program does, and starts again.
    let body = r#"extern int __start(void);
        if (argc > 1) StandAlone = 1, __start();
        puts(argv[0]); fputs("error", stderr);"#;
    project.c("a.c", body);
    let build = "swift9 build a.c --format macbinary --tool -o Hello";
    project.sh(build).expect(0, &[]);
    let file = macbinary::read(&fs::read(project.path("Hello")).unwrap()).unwrap();
    assert_eq!([file.file_type.0, file.creator.0], [*b"MPST", *b"MPS "]);
    project.sh("swift9 run Hello").expect(0, &["Hello\nerror"]);
    let alone = project
        .sh("swift9 run Hello --dir . -- alone")
        .expect(0, &[]);
    assert_eq!(
        [
            alone.stdout,
            project.read("Hello.out"),
            project.read("Hello.err")
        ],
        ["", "Hello\n", "error"]
    );
    (project.sh("swift9 build a.c --tool"))
        .expect(125, &["only --format macbinary has a place for --tool"]);
}

#[test]
fn a_tool_may_carry_a_library_of_its_own_name() {
    use swift9_formats::bundle::{Bundle, Role};
    let project = Project::with(&[("lib.c", "int answer(void) { return 42; }")]);
    project.c("a.c", "extern int answer(void); return answer();");
    let build = "swift9 build --shared lib.c -o Perl.pef && swift9 build a.c Perl.pef";
    project.sh(build).expect(0, &[]);
    let read = |name| fs::read(project.path(name)).unwrap();
    let mut bundle = Bundle::new("Perl", read("a.pef"), Role::Tool);
    bundle.libraries.push(("Perl".into(), read("Perl.pef")));
    project.write("tool/Perl", bundle.write().unwrap());
    let members = Binary::read(read("tool/Perl"), None).unwrap().members;
    assert_eq!(
        Vec::from_iter(members.iter().map(|it| it.usage)),
        [Usage::APPLICATION, Usage::LIBRARY]
    );
    project.sh("swift9 run tool/Perl").expect(42, &[]);
}

#[test]
fn inspect_counts_a_weak_import_that_is_not_implemented() {
    let project = Project::new();
    let source = "#include <MacOS.h>\n#pragma weak HLock\nint main(void) { HLock(0); }";
    project
        .write("a.c", source)
        .sh("swift9 build a.c")
        .expect(0, &[]);
    rename(project.path("a.pef"), "HLock", "XLock");
    (project.sh("swift9 inspect a.pef")).expect(
        0,
        &["Imports not implemented: 1. Weak imports that are 0: 1."],
    );
}

#[test]
fn a_tool_of_mpws_may_read_low_memory_and_is_told_of_an_absent_import() {
    let project = Project::new();
    let source = "#include <MacOS.h>\n#pragma weak HLock\nint main(int argc, char **argv) {
        if (argc > 1) HLock(0);
        if (*(volatile short *)0x15a != 0x922) DebugStr(0);
        return 7; }";
    project
        .write("a.c", source)
        .sh("swift9 build a.c")
        .expect(0, &[]);
    project
        .sh("swift9 run a.pef")
        .expect(134, &["a null pointer"]);
    rename(project.path("a.pef"), "HLock", "XLock");
    rename(project.path("a.pef"), "DebugStr", "__NubAt3");
    project.sh("swift9 run a.pef").expect(7, &[]);
    (project.sh("swift9 run a.pef -- call"))
        .expect(134, &["InterfaceLib's XLock, a weak import that is absent"]);
}
