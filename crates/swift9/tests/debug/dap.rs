//! `swift9 dap`, driven by the client library with which VS Code's own adapters are tested.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use crate::support::{Project, SWIFT9, beside, checkout, limited, succeed, text};

const CLIENT: &str = "@vscode/debugadapter-testsupport@1.68.0";

/// The folder in which Node finds the client. It is installed on first use.
static MODULES: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(CLIENT.replace('/', "-"));
    let done = folder.join("installed");
    if !done.exists() {
        let mut npm = Command::new("npm");
        npm.args([
            "install",
            "--no-package-lock",
            "--ignore-scripts",
            "--no-audit",
            CLIENT,
        ]);
        succeed(npm.arg("--prefix").arg(&folder));
        std::fs::write(done, "").unwrap();
    }
    folder.join("node_modules")
});

/// Runs the function of `editor.js` that has this name, in `folder`.
fn scenario(name: &str, folder: &Path) {
    let mut node = Command::new("timeout");
    node.args(["100", "node"])
        .arg(beside("debug/editor.js"))
        .args([name, SWIFT9]);
    succeed(node.env("NODE_PATH", &*MODULES).current_dir(folder));
}

macro_rules! scenarios {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            scenario(stringify!($name), &beside("debug"));
        }
    )*};
}

scenarios! {
    breakpoints_on_lines_functions_and_data
    values_show_as_the_program_prints_them
    objects_have_counts_a_history_and_a_reason_to_live
    steps_go_both_ways
    steps_go_into_the_runtime_if_asked
    steps_follow_an_await_and_tasks_are_threads
    c_has_variables_input_a_pause_and_a_crash
    bad_requests_get_short_answers
}

#[test]
fn a_packages_product_and_one_test_are_launched() {
    let project = Project::new();
    let copy = format!(
        "cp -r '{0}/shapes' '{0}/units' .",
        beside("packages").display()
    );
    project.sh(&copy).expect(0, &[]);
    scenario("package", &project.path("shapes"));
}

#[test]
fn a_garbled_message_is_answered_or_ends_the_session() {
    let framed = |body: &str| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    for (input, status, said) in [
        (
            framed("{") + &framed(r#"{"seq":2,"command":"initialize"}"#),
            0,
            "supportsStepBack",
        ),
        (
            framed(r#"{"seq":1}"#),
            0,
            "a message is not a request: missing field `command`",
        ),
        (
            framed(&"[".repeat(100_000)),
            0,
            "a message is not a request",
        ),
        ("hello\n".into(), 125, "has a line that is no field"),
        ("x".repeat(5000), 125, "does not end within 1 KB"),
        (
            "Content-Length: 99999999999\r\n\r\n".into(),
            125,
            "the limit of 16 MB",
        ),
        ("Content-Length: 9\r\n\r\n{".into(), 125, "cut short"),
    ] {
        let mut command = limited(SWIFT9);
        command
            .arg("dap")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut adapter = command.spawn().unwrap();
        adapter
            .stdin
            .take()
            .unwrap()
            .write_all(input.as_bytes())
            .unwrap();
        let output = adapter.wait_with_output().unwrap();
        let all = text(&output.stdout) + &text(&output.stderr);
        assert!(
            output.status.code() == Some(status) && all.contains(said),
            "{all}"
        );
    }
}

#[test]
fn the_manual_and_the_extension_have_the_same_attributes() {
    let read = |path| std::fs::read_to_string(checkout().join(path)).unwrap();
    let manifest: serde_json::Value =
        serde_json::from_str(&read("editors/vscode/package.json")).unwrap();
    let launch =
        manifest.pointer("/contributes/debuggers/0/configurationAttributes/launch/properties");
    let page = read("docs/editors.md");
    for name in launch.unwrap().as_object().unwrap().keys() {
        assert!(page.contains(&format!("| `{name}`")), "{name}");
    }
}
