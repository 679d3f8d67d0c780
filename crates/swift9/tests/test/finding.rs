//! Which cases there are, and when they are rebuilt.

use crate::support::Project;

fn list(project: &Project, arguments: &str) -> Vec<String> {
    let said = project.sh(&format!("swift9 test --list {arguments}"));
    said.expect(0, &[]).stdout.lines().map(Into::into).collect()
}

#[test]
fn helpers_libraries_and_hidden_files_are_not_tests() {
    let project = Project::new();
    project.write("t/a.swift", "// swift9: with ../shared/helper.swift");
    for name in [
        "shared/helper.swift",
        "t/._a.swift",
        ".git/b.swift",
        "t/notes.c",
        "t/z.pef",
    ] {
        project.write(name, "");
    }
    project.write("library.c", "int f(void) { return 1; }");
    project
        .sh("swift9 build --shared library.c && ln -s .. t/loop")
        .expect(0, &[]);
    let expected = ["t/a.swift (-O, side-table)", "t/z.pef (side-table)"];
    assert_eq!(list(&project, "."), expected);
    assert_eq!(list(&project, "t/a.swift t/a.swift").len(), 1);
}

#[test]
fn the_matrix_is_what_both_the_user_and_the_test_allow() {
    let project = Project::new();
    project.write("any.swift", "");
    project.write("some.swift", "// swift9: only -Onone zombie compact");
    assert_eq!(list(&project, ". --runtime all -O -Onone").len(), 8 + 2);
    assert_eq!(
        list(&project, "some.swift"),
        ["some.swift (-Onone, zombie)"]
    );
    let filtered = list(&project, ". --runtime classic,compact --filter compact");
    assert_eq!(
        filtered,
        ["any.swift (-O, compact)", "some.swift (-Onone, compact)"]
    );
    project
        .sh("swift9 test some.swift --runtime classic")
        .expect(1, &["1 ignored", "no test ran"]);
}

#[test]
fn shards_divide_the_cases_among_them() {
    let project = Project::new();
    for number in 0..7 {
        project.write(&format!("{number}.swift"), "");
    }
    let shards = [1, 2, 3].map(|i| list(&project, &format!(". -O -Onone --shard {i}/3")));
    assert_eq!(shards.each_ref().map(Vec::len), [6, 4, 4]);
    let mut all = shards.concat();
    all.sort();
    assert_eq!(all, list(&project, ". -O -Onone"));
}

#[test]
fn running_nothing_is_no_success() {
    let project = Project::new();
    project
        .sh("swift9 test .")
        .expect(125, &["no .swift or .pef tests in ."]);
    project
        .sh("swift9 test absent")
        .expect(125, &["absent: No such file"]);
    project.write("a.swift", "");
    project
        .sh("swift9 test . --filter b.swift")
        .expect(1, &["no test ran", "1 filtered out"]);
    project
        .sh("SWIFT9_CACHE=empty swift9 test .")
        .expect(125, &["swift9 toolchain install"]);
}

#[test]
fn only_what_changed_is_compiled_again() {
    let project = Project::new();
    // The cache is shared, so the source must be one that it has not seen.
    let unique = format!("// {}", project.path("").display());
    project.c(
        "a.c",
        &format!("{unique}\n#include \"outer.h\"\nputs(TEXT);"),
    );
    project
        .write("outer.h", "#include \"inner.h\"")
        .write("a.out", "one\n");
    let compiles = |text: &str, status| {
        project.write("inner.h", format!("#define TEXT \"{text}\""));
        let said = project
            .sh("RUST_LOG=debug swift9 test .")
            .expect(status, &[]);
        said.stderr.contains("\"a.c\"")
    };
    assert!(compiles("one", 0));
    assert!(!compiles("one", 0));
    assert!(compiles("two", 1));
}

#[test]
fn a_built_program_needs_no_toolchain() {
    let project = Project::new();
    project.c("echo.c", "puts(argv[1]); putchar(getchar()); return 4;");
    project
        .sh("swift9 build echo.c && rm echo.c")
        .expect(0, &[]);
    project.write("echo.test", "// swift9: args 'a b'\n// swift9: exit 4");
    project.write("echo.in", "\n").write("echo.out", "a b\n\n");
    project
        .sh("SWIFT9_CACHE=.empty swift9 test .")
        .expect(0, &["echo.pef (side-table) ... ok"]);
}

#[test]
fn marks_line_ends_and_odd_paths_make_no_difference() {
    let project = Project::new();
    let source = "// swift9: args é\n// swift9: crash :7: Fatal error\nprint(\"\"\"\n  a\n  b\n  \"\"\", \
                  CommandLine.arguments[1], #line)\nfatalError()\n";
    for (name, mark, end) in [
        ("-l f", "", "\n"),
        ("crème brûlée/it's", "\u{feff}", "\r\n"),
        ("mac", "", "\r"),
    ] {
        let saved = |text: &str| mark.to_owned() + &text.replace('\n', end);
        project.write(&format!("{name}.swift"), saved(source));
        project.write(&format!("{name}.out"), saved("a\nb é 6\n"));
    }
    project.sh("swift9 test .").expect(0, &["3 passed"]);
}
