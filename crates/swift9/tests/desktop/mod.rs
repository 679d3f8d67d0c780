//! Programs with windows: the Managers, the options that drive them, and their tests.

mod damage;
mod driving;
mod managers;
mod resources;
mod testing;
mod window;

use std::path::PathBuf;

use swift9_emulator::desktop::Screenshot;

use crate::support::{Project, Said, beside, built};

fn program(files: &str) -> PathBuf {
    built(&beside("desktop"), files)
}

fn managers() -> String {
    program("managers.c managers.r").display().to_string()
}

/// Runs one part of `managers.c` with a script, whose lines end in semicolons.
fn drive(project: &Project, part: &str, script: &str, options: &str) -> Said {
    project.write("in.events", script.replace("; ", "\n"));
    project.sh(&format!(
        "swift9 run '{}' --events in.events {options} -- {part}",
        managers()
    ))
}

fn picture(project: &Project, name: &str) -> Screenshot {
    Screenshot::from_png(&std::fs::read(project.path(name)).unwrap()).unwrap()
}

#[test]
fn quickdraw_follows_its_rules_on_any_screen() {
    for options in [
        "--strict",
        "--screen 512x342x1",
        "--screen 640x480x8",
        "--screen 801x600x16",
    ] {
        let command = format!(
            "swift9 run '{}' {options}",
            program("quickdraw.c").display()
        );
        Project::new().sh(&command).expect(0, &["done"]);
    }
}

#[test]
fn only_a_program_that_starts_quickdraw_has_it_from_interface_lib() {
    let project = Project::new();
    for (start, library) in [
        ("InitGraf(&qd.thePort), InitWindows()", "InterfaceLib"),
        ("", "CarbonLib"),
    ] {
        project.write(
            "a.c",
            format!("#include <Carbon.h>\nint main(void) {{ {start}; LineTo(9, 9); }}"),
        );
        project.sh("swift9 build a.c && swift9 run a.pef --strict && swift9 inspect a.pef --json > a.json").expect(0, &[]);
        let imports = project.json("a.json")["imports"]
            .as_array()
            .unwrap()
            .clone();
        assert_eq!(
            imports.iter().find(|it| it["name"] == "LineTo").unwrap()["library"],
            library
        );
    }
    // These names are the program's own unless it asks for Carbon's.
    project.c(
        "own.c",
        "return 0; }\ntypedef int Rect, Point;\nint qd, Line;\nvoid Button(void) {",
    );
    project.sh("swift9 run own.c").expect(0, &[]);
}
