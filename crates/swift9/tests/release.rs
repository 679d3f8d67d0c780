//! What a release needs, as far as that can be checked without building one.

use std::process::Command;

use crate::support::{Project, checkout};

#[test]
fn the_crates_carry_the_runtimes_and_the_guest_sources() {
    for (package, files) in [
        (
            "swift9-roms",
            &["side-table.pef", "classic.pef", "zombie.pef", "compact.pef"][..],
        ),
        (
            "swift9-toolchain",
            &["guest/swift_image.c", "guest/include/module.modulemap"],
        ),
    ] {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args([
            "package",
            "--list",
            "--allow-dirty",
            "--offline",
            "--package",
            package,
        ]);
        let output = cargo.current_dir(checkout()).output().unwrap();
        let list = String::from_utf8(output.stdout).unwrap();
        for file in files {
            let said = String::from_utf8_lossy(&output.stderr);
            assert!(list.lines().any(|line| line == *file), "{file}: {said}");
        }
    }
}

#[test]
fn bash_completes_commands_and_options() {
    let project = Project::new();
    let script = "source <(swift9 completions bash)\n\
        COMP_WORDS=(swift9 \"$@\"); COMP_CWORD=$#\n\
        _swift9 swift9 \"${COMP_WORDS[-1]}\" \"${COMP_WORDS[-2]}\"; echo \"${COMPREPLY[@]}\"";
    project.write("complete.bash", script);
    assert_eq!(project.sh("bash complete.bash doc").stdout, "doctor\n");
    assert_eq!(
        project.sh("bash complete.bash test --jun").stdout,
        "--junit\n"
    );
    project
        .sh("swift9 completions zsh")
        .expect(0, &["#compdef swift9"]);
}

#[test]
fn the_doctor_says_what_is_missing_and_how_to_get_it() {
    let project = Project::new();
    project
        .sh("swift9 doctor")
        .expect(0, &["running    ok", "building   ok"]);
    let bare = "ours=$(command -v swift9); PATH= SWIFT9_CACHE=empty \"$ours\" doctor";
    let advice = [
        "running    ok",
        "building   MISSING",
        "swift9 toolchain install",
        "--swift DIR",
        "apt-get install gdb-multiarch",
    ];
    project.sh(bare).expect(1, &advice);
    assert!(!project.path("empty").exists());
}
