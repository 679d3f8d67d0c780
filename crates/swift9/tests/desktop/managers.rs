//! What each Manager makes of a script. The expected lines follow from Inside Macintosh, and from
//! where `managers.c` and `managers.r` put things.

use super::*;

#[track_caller]
fn check(part: &str, script: &str, expected: &str) {
    let project = Project::with(&[("disk/notes/a b.txt", "text")]);
    let said = drive(&project, part, script, "--strict --dir disk").expect(0, &[]);
    assert_eq!(
        (
            &*Vec::from_iter(said.stdout.lines()).join("; "),
            &*said.stderr
        ),
        (expected, "")
    );
}

#[test]
fn events_have_their_places_keys_and_times() {
    check(
        "events",
        "click 10 30 shift; wait 216000; key cmd-q; type É",
        "1 0 at 10,30 with 200 in second 0; 2 0 at 10,30 with 280 in second 0; \
         3 c71 at 10,30 with 180 in second 3600; 4 c71 at 10,30 with 180 in second 3600; \
         3 83 at 10,30 with 880 in second 3600; 4 83 at 10,30 with 880 in second 3600",
    );
}

#[test]
fn a_loop_that_samples_the_mouse_sees_each_point() {
    let script = "drag 1 1 2 2 3 3; hold cmd; key-down s";
    let said = drive(&Project::new(), "sampling", script, "").expect(0, &[]);
    // The press is still in the queue, so the button is not "still" down until that has been taken.
    assert_eq!(said.stdout, "1\n2\n3\n2 80\n");
}

#[test]
fn windows_are_told_what_is_uncovered() {
    let start = "2 active; 2 needs 0,0 to 150,100; 7 needs 0,0 to 200,100";
    let selected = "2 inactive; 7 active; 7 needs 149,31 to 200,100";
    check("windows", "click 110 110", &format!("{start}; {selected}"));
    // One that moves keeps its pixels.
    check(
        "windows",
        "drag 320 140 330 145",
        &format!("{start}; 7 needs 149,31 to 200,100"),
    );
    check(
        "windows",
        "drag 395 245 415 245",
        &format!("{start}; 2 needs 150,0 to 170,100"),
    );
    check(
        "windows",
        "drag 262 140 300 300; click 262 140",
        &format!("{start}; 7 active; 7 needs 149,31 to 200,100"),
    );
    let zoomed = "7 needs 0,0 to 632,433; 7 needs 0,0 to 200,100; 2 needs 0,0 to 150,100";
    check(
        "windows",
        "click 110 110; click 286 90; click 622 33",
        &format!("{start}; {selected}; {zoomed}"),
    );
}

#[test]
fn menus_are_chosen_by_name_by_key_and_by_place() {
    let script = "menu File Open; menu File Size Big; key cmd-o; key cmd-b; key cmd-p; menu More Geneva; \
                  drag 20 10 30 28; drag 20 10 30 44; drag 20 10 300 300; click 20 10; click 30 28; menu More; item C";
    check(
        "menus",
        script,
        "128 1; 129 2; 128 1; 129 2; 0 0; 130 7; 128 1; 0 0; 0 0; 128 1; 130 4",
    );
}

#[test]
fn controls_follow_the_mouse() {
    let script = "click 110 110; drag 110 110 190 110; click 110 140; click 240 190; drag 124 190 174 190; click 120 190";
    check("controls", script, "10 0; 0 0; 0 -1; 21 1; 129 51; 22 41");
}

#[test]
fn dialogs_edit_filter_and_report() {
    let script = "type x; key tab; type 2nd; click 200 150; item Big; click 115 175; click 150 175; click 5 5; key cmd-.; key return";
    check(
        "dialogs",
        script,
        "item 5; item 6; item 2; yfirst; 2nd; size 2; alert 2",
    );
}

#[test]
fn text_wraps_scrolls_and_is_selected() {
    let script = "type one two three; key cmd-p; double-click 105 105; key cmd-x; key down; key cmd-v; key cmd-p; \
                  type  four five; key delete; key cmd-p; click 101 105; click 113 105 shift; key cmd-p";
    check(
        "text",
        script,
        "one two three|2 lines from 0|13 to 13;  two threeone|2 lines from 0|13 to 13; \
         \x20two threeone four fiv|3 lines from -11|22 to 22;  two threeone four fiv|3 lines from -11|5 to 7",
    );
}

#[test]
fn lists_select_and_scroll() {
    let script = "click 110 110; click 110 130 shift; click 208 135; click 110 130 cmd; wait 60; double-click 110 110";
    check("lists", script, "0:a; 0:ac; 0:ac; 0:acd; 0:c; 1:c");
}

#[test]
fn the_finder_sends_the_required_apple_events() {
    check("apple_events", "quit", "dble; oapp; quit");
    check(
        "apple_events",
        "open \"notes/a b.txt\"; quit",
        "dble; odoc; a b.txt; quit",
    );
}

#[test]
fn files_are_chosen_by_typing_their_names() {
    check(
        "files",
        "type missing; key return; type notes/a b.txt; key return; key return; key escape",
        "a b.txt; Untitled",
    );
}

#[test]
fn the_small_parts_of_the_system_answer() {
    check("system_calls", "", "");
}
