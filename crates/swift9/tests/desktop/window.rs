//! `--window` and `--record`, on an X server of the test's own.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use super::*;
use crate::support::{SWIFT9, succeed, text};

/// A process that does not outlive its test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

/// Waits for what another process is about to do.
fn until(mut is_done: impl FnMut() -> bool) {
    for _ in 0..1200 {
        if is_done() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    panic!("it did not happen in a minute");
}

/// The pixels of the file in which Xvfb keeps its screen, which end it.
fn shown(project: &Project) -> Vec<[u8; 3]> {
    let bytes = std::fs::read(project.path("Xvfb_screen0")).unwrap();
    bytes[bytes.len() - 4 * 640 * 480..]
        .chunks(4)
        .map(|it| [it[2], it[1], it[0]])
        .collect()
}

#[test]
fn what_is_done_in_the_window_replays_to_the_same_pixels() {
    let project = Project::new();
    let mut server = Command::new("Xvfb");
    server
        .args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-noreset",
            "-screen",
            "0",
            "640x480x24",
            "-fbdir",
        ])
        .arg(project.path(""));
    let mut server = Running(
        server
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("Xvfb is installed"),
    );
    let display = format!(
        ":{}",
        BufReader::new(server.0.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap()
    );
    let xdotool = |words: &str| {
        succeed(
            Command::new("xdotool")
                .env("DISPLAY", &display)
                .args(words.split(' ')),
        )
    };

    let paint = built(
        &crate::support::checkout().join("fixtures/desktop"),
        "paint.swift paint.r",
    );
    let mut run = project.swift9();
    run.env("DISPLAY", &display)
        .arg("run")
        .arg(&paint)
        .stdout(Stdio::piped());
    let mut run = Running(
        run.args([
            "--window",
            "--record",
            "r.events",
            "--screenshot",
            "live.png",
        ])
        .spawn()
        .unwrap(),
    );
    let pixel = |x: usize, y: usize| shown(&project)[y * 640 + x];
    until(|| pixel(100, 100) == [255; 3]);
    xdotool(
        "mousemove 100 100 key alt+r key alt+2 mousedown 1 sleep 0.1 mousemove 150 120 sleep 0.1 mousemove 200 200 mouseup 1",
    );
    until(|| pixel(190, 190) == [0xcc, 0x33, 0x33]);
    xdotool("key alt+t mousemove 250 300 click 1 type Hi,#\"there\"");
    xdotool("key Return sleep 0.3 key alt+q");
    until(|| run.0.try_wait().unwrap().is_some());
    assert!(run.0.wait().unwrap().success());
    let output = std::io::read_to_string(run.0.stdout.take().unwrap()).unwrap();
    assert!(
        output.ends_with("text through 1\nclosed with 2 strokes\n"),
        "{output}"
    );

    let replay = project.sh(&format!(
        "swift9 run '{}' --events r.events --screenshot replay.png",
        paint.display()
    ));
    assert_eq!(
        (&*replay.stdout, &*replay.stderr, replay.status),
        (&*output, "", 0)
    );
    assert_eq!(
        picture(&project, "replay.png"),
        picture(&project, "live.png")
    );

    // The same by hand, to show that the keys were the ones pressed.
    let script = "key cmd-r\nkey cmd-2\ndrag 100 100 200 200\nkey cmd-t\nclick 250 300\ntype Hi,#\"there\"\nkey return";
    project.write("hand.events", script).sh(&format!(
        "swift9 run '{}' --events hand.events --screenshot hand.png",
        paint.display()
    ));
    assert_eq!(picture(&project, "hand.png"), picture(&project, "live.png"));
}

#[test]
fn it_needs_a_display_but_no_library() {
    let (project, run) = (
        Project::new(),
        format!("env -u DISPLAY swift9 run '{}'", managers()),
    );
    project
        .sh(&format!("{run} --window -- events"))
        .expect(125, &["--window: there is no X11 display"]);
    project
        .sh(&format!("{run} --window --gdb 0 -- events"))
        .expect(125, &["--window cannot be used with a debugger"]);
    assert_ne!(
        project
            .sh(&format!("{run} --record r.events -- events"))
            .status,
        0
    );
    let libraries = text(&Command::new("ldd").arg(SWIFT9).output().unwrap().stdout);
    assert!(
        libraries.contains("libc.")
            && !["libX", "xcb", "wayland"]
                .iter()
                .any(|it| libraries.contains(it)),
        "{libraries}"
    );
}
