//! `--runtime FILE`.

use crate::support::{Project, altered_runtime};

/// Has a program that counts references, and the `zombie` image as `mine.pef`.
fn project() -> Project {
    let project = Project::new();
    project.copy("fixtures/prebuilt/lifetimes.pef", "app.pef");
    project.copy("roms/zombie.pef", "mine.pef");
    project
}

#[test]
fn a_file_runs_as_the_design_that_it_was_built_from() {
    let project = project();
    let [named, file] = ["zombie", "mine.pef"].map(|runtime| {
        let tools = "--trace arc --check-arc --leaks --stats --report r.json";
        let said = project.sh(&format!("swift9 run app.pef --runtime {runtime} {tools}"));
        (said.expect(0, &["arc: retain"]), project.json("r.json"))
    });
    assert_eq!(
        (named.0.stdout, named.0.stderr),
        (file.0.stdout, file.0.stderr)
    );
    let sum = project.sh("sha256sum mine.pef").stdout[..64].to_owned();
    let image = |file| serde_json::json!({ "file": file, "design": "zombie", "sha256": sum });
    assert_eq!(file.1["runtime"], image(Some("mine.pef")));
    assert_eq!(named.1["runtime"], image(None));
}

#[test]
fn its_own_code_and_names_are_used() {
    let project = Project::with(&[("a.swift", "print([1] as Any as! String)")]);
    project.write("mine.pef", altered_runtime(b"cast_failed", b"my_own_name"));
    let said = project.sh("swift9 run -Onone a.swift --runtime mine.pef");
    said.expect(
        134,
        &[
            "cast::my_own_name",
            "in SwiftRuntime at crates/runtime/src/cast/mod.rs:",
        ],
    );
}

#[test]
fn an_image_that_names_no_count_word_runs_without_the_tools() {
    let project = project();
    project.write("mute.pef", altered_runtime(b"side-table", b"my-own-way"));
    let run =
        |options: &str| project.sh(&format!("swift9 run app.pef --runtime mute.pef {options}"));
    assert_eq!(
        run("--stats").expect(0, &[]).stdout,
        project.sh("swift9 run app.pef").stdout
    );
    for tool in [
        "--trace arc",
        "--check-arc",
        "--leaks",
        "--count-arc",
        "--core c",
    ] {
        run(tool).expect(125, &["mute.pef: ", "does not say which count word"]);
    }
    let gdb = "swift9 debug app.pef --runtime mute.pef -- -nx -batch \
        -ex 'monitor break retain 16' -ex 'break swift_allocObject' -ex continue </dev/null";
    let expected = [
        "does not say which count word",
        "Breakpoint 1, swift_allocObject",
    ];
    project.sh(gdb).expect(0, &expected);
}

#[test]
fn a_file_that_is_no_runtime_is_refused() {
    let project = project();
    project.write("garbage.pef", "garbage");
    for (runtime, cause) in [
        ("garbage.pef", "garbage.pef: "),
        ("app.pef", "app.pef: is no Swift runtime"),
        ("absent.pef", "absent.pef: No such file"),
        ("modern", "no runtime is named `modern`"),
    ] {
        let said = project.sh(&format!("swift9 run app.pef --runtime {runtime}"));
        said.expect(125, &[cause]);
    }
}

#[test]
fn a_file_that_is_passed_over_is_named() {
    let project = project();
    project.copy("roms/compact.pef", "SwiftRuntime.pef");
    project
        .write("lib/SwiftRuntime", "garbage")
        .write("lib/StdCLib", "garbage");
    let warnings = [
        "warning: SwiftRuntime.pef is not used; name it with --runtime",
        "warning: lib/SwiftRuntime is not used",
        "warning: lib/StdCLib is not used",
    ];
    project
        .sh("swift9 run app.pef --library-path lib")
        .expect(0, &warnings);
    project.c("a.c", "// swift9: exit 0\nreturn 0;");
    project.sh("swift9 run a.c").expect(0, &warnings[..1]);
    project.sh("swift9 test a.c").expect(0, &warnings[..1]);
    let used = project.sh("swift9 run app.pef --runtime SwiftRuntime.pef");
    assert_eq!(used.expect(0, &[]).stderr, "");
    (project.sh("swift9 run a.c --runtime mine.pef")).expect(0, &["mine.pef is not used"]);
}
