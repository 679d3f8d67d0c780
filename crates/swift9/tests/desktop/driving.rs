//! `--events`, `--screenshot` and `--screen`.

use super::*;

const BLACK: Option<[u8; 3]> = Some([0; 3]);

#[test]
fn a_script_that_cannot_be_carried_out_names_its_line() {
    let project = Project::new();
    for (part, script, cause) in [
        (
            "menus",
            "wait 1; jump",
            "in.events:2: `jump` is not a command",
        ),
        (
            "menus",
            "menu Edit Undo",
            "in.events:1: the menu bar has no \"Edit\"; it has \"File\", \"More\"",
        ),
        (
            "menus",
            "wait 1; menu File Close",
            "in.events:2: the menu \"File\" has no \"Close\"; it has \"Open\", \"Print\", \"Size\"",
        ),
        (
            "menus",
            "menu File Print",
            "in.events:1: \"Print\" is disabled",
        ),
        (
            "events",
            "item Big",
            "in.events:1: \"Big\" cannot be chosen",
        ),
        (
            "events",
            "quit",
            "in.events:1: the program does not take Apple events",
        ),
        (
            "apple_events",
            "open a",
            "in.events:1: \"a\" is not in the folder that --dir shares",
        ),
        ("events", "screenshot in.events", "would overwrite an input"),
        ("events", "screenshot no/a.png", "its folder does not exist"),
    ] {
        drive(&project, part, script, "").expect(125, &[cause]);
    }
    drive(&project, "system_calls", "wait 5; click 1 1", "")
        .expect(0, &["warning: in.events:2: the run ended before this line"]);
}

#[test]
fn the_screen_is_saved_however_the_run_ends() {
    let project = Project::new();
    drive(
        &project,
        "crash",
        "screenshot last.png",
        "--screenshot a.png --screen 320x240",
    )
    .expect(134, &[]);
    let screen = picture(&project, "a.png");
    assert_eq!(
        (
            screen.size(),
            screen.pixel(108, 108),
            screen.pixel(109, 109)
        ),
        ((320, 240), BLACK, Some([255; 3]))
    );
    assert_eq!(picture(&project, "last.png"), screen);
    drive(
        &project,
        "busy",
        "",
        "--screenshot b.png --max-instructions 100000",
    )
    .expect(124, &[]);
    assert_ne!(picture(&project, "b.png").pixel(5, 100), BLACK);
    project.c("console.c", "puts(\"hi\");");
    project
        .sh("swift9 run console.c --screenshot c.png")
        .expect(0, &["never used the screen"]);
    assert_eq!(picture(&project, "c.png").pixel(5, 100), BLACK);
}

#[test]
fn a_menu_puts_back_what_it_covered() {
    let project = Project::new();
    drive(
        &project,
        "menus",
        "screenshot a.png; menu File; screenshot b.png; key escape",
        "--screenshot c.png",
    )
    .expect(0, &[]);
    assert_ne!(picture(&project, "a.png"), picture(&project, "b.png"));
    assert_eq!(picture(&project, "a.png"), picture(&project, "c.png"));
}

#[test]
fn waiting_executes_nearly_nothing_and_working_is_not_cut_short() {
    let project = Project::new();
    drive(&project, "events", "wait 216000", "--report r.json").expect(0, &[]);
    // An hour is 1,080,000,000,000 cycles.
    assert!(project.json("r.json")["instructions"].as_u64().unwrap() < 5_000_000);
    drive(&project, "busy", "", "").expect(0, &["finished"]);
    assert_eq!(
        drive(&project, "busy", "wait 5; stop", "")
            .expect(0, &[])
            .stdout,
        ""
    );
}

#[test]
fn going_backwards_replays_the_events() {
    let project = Project::with(&[("in.events", "type abc")]);
    project.write(
        "keys.c",
        "#include <Carbon.h>\nchar last;\nvoid got(void) { putchar(last); }\nint main(void) {\n\
         for (EventRecord event;;) if (WaitNextEvent(keyDownMask, &event, 9, NULL)) last = event.message, got();\n}",
    );
    let steps = [
        "break got",
        "c",
        "c",
        "c",
        "p last",
        "reverse-continue",
        "reverse-continue",
        "p last",
        "c",
        "p last",
        "delete",
        "c",
    ];
    let steps = String::from_iter(steps.map(|it| format!(" -ex '{it}'")));
    let said = project.sh(&format!(
        "timeout 100 swift9 debug keys.c --events in.events -- -batch{steps}"
    ));
    said.expect(0, &["$1 = 99", "$2 = 97", "$3 = 98", "exited normally"]);
}

#[test]
fn each_runtime_is_compared_with_the_same_input() {
    let project = Project::new();
    for name in ["paint.swift", "paint.r", "paint.events"] {
        project.copy(&format!("fixtures/desktop/{name}"), name);
    }
    project
        .sh("swift9 compare paint.swift paint.r --events paint.events --runtime classic,compact")
        .expect(0, &["classic"]);
    project.write("bad.events", "menu File Close");
    project
        .sh("swift9 compare paint.swift paint.r --events bad.events --runtime classic,compact")
        .expect(125, &["bad.events:1: "]);
}
