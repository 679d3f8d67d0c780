//! `NAME.events` and `NAME.png` in `swift9 test`.

use super::*;

/// Marks where it is clicked.
const DOT: &str = "#include <Carbon.h>\nint main(void) {\n  InitGraf(&qd.thePort), InitWindows();\n\
    for (EventRecord event;;) if (WaitNextEvent(mDownMask, &event, 9, NULL)) MoveTo(event.where.h, event.where.v), Line(1, 0);\n}";

#[test]
fn a_picture_is_blessed_compared_and_explained() {
    let project = Project::with(&[("t/dot.c", DOT), ("t/dot.events", "click 50 60\n")]);
    project.sh("swift9 test t").expect(1, &["no expectation"]);
    project
        .sh("swift9 test t --bless")
        .expect(0, &["t/dot.png"]);
    assert_eq!(picture(&project, "t/dot.png").pixel(51, 60), Some([0; 3]));
    assert!(!project.path("t/dot.out").exists());
    project
        .sh("swift9 test t/* --runtime all")
        .expect(0, &["4 passed"]);

    project.write("t/dot.events", "click 51 60\n");
    let said = project.sh("swift9 test t").expect(
        1,
        &[
            "differs from t/dot.png in 2 of its pixels, the first at 50, 60",
            "t/dot.diff.png",
        ],
    );
    let red = |x| picture(&project, "t/dot.diff.png").pixel(x, 60) == Some([255, 0, 0]);
    assert_eq!([50, 51, 52].map(red), [true, false, true]);
    project
        .sh(&format!("{} --screenshot again.png", said.replay()))
        .expect(0, &[]);
    assert_eq!(
        picture(&project, "again.png"),
        picture(&project, "t/dot.actual.png")
    );

    project
        .sh("swift9 test t --bless && swift9 test t")
        .expect(0, &["1 passed"]);
    assert!(!project.path("t/dot.actual.png").exists() && !project.path("t/dot.diff.png").exists());
}

#[test]
fn bad_companions_fail_their_test() {
    let project = Project::with(&[
        ("dot.c", DOT),
        ("dot.events", "click\n"),
        ("dot.png", "no picture"),
    ]);
    project
        .sh("swift9 test dot.c")
        .expect(1, &["dot.png: is not a PNG picture"]);
    project
        .sh("swift9 test dot.c --bless")
        .expect(1, &["dot.events:1: expected `click X Y`"]);
    assert_eq!(project.read("dot.png"), "no picture");
}
