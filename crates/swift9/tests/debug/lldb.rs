//! A real LLDB: the machine's, and version 19 where `cargo xtask test` has unpacked it.

use std::path::PathBuf;
use std::process::Command;

use super::sessions::{AWAITING, RETURNING, Text, serve};
use crate::support::limited;

fn each_lldb() -> Vec<Command> {
    let newer = std::env::var_os("SWIFT9_TEST_LLDB_19")
        .map(PathBuf::from)
        .map(|root| {
            let mut lldb = limited(root.join("usr/lib/llvm-19/bin/lldb").to_str().unwrap());
            lldb.env("LD_LIBRARY_PATH", root.join("usr/lib/x86_64-linux-gnu"));
            lldb
        });
    if newer.is_none() {
        eprintln!("LLDB 19 is tried only by `cargo xtask test`");
    }
    [limited("lldb")].into_iter().chain(newer).collect()
}

/// What each LLDB prints for `script`, which must not fail.
fn sessions(fixture: &str, script: &str) -> Vec<Text> {
    let session = |mut lldb: Command| {
        let (mut server, address, symbols) = serve(fixture, "");
        lldb.args(["--no-lldbinit", "--batch", &symbols, "-o"]);
        lldb.arg(format!("gdb-remote {address}"));
        lldb.args(
            script
                .lines()
                .chain(["kill"])
                .flat_map(|line| ["-o", line.trim()]),
        );
        let text = Text::from(lldb.output().unwrap());
        assert_eq!(text.count("error:"), 0, "{}", text.0);
        assert_eq!(server.wait().unwrap().code(), Some(137));
        text
    };
    each_lldb().into_iter().map(session).collect()
}

#[test]
fn lldb_shows_the_functions_that_await() {
    for text in sessions(
        AWAITING,
        "b awaiting.swift:3\n continue\n bt\n up\n frame variable",
    ) {
        text.has(
            "frame #0…leaf(n=4)\n frame #1…middle(n=3)\n frame #2…outer\n label = …\"middle\"",
        );
    }
}

#[test]
fn lldb_names_functions_steps_into_the_runtime_and_shows_variables() {
    let script = "b returning.swift:17\n b returning.swift:50\n continue\n step\n bt\n frame variable\n continue
                  frame variable\n p total + 1\n target variable globalName";
    for text in sessions(RETURNING, script) {
        text.has(
            "stop reason = step in
             frame #0…swift_retain(…strong.rs:
             frame #1…share(…returning.swift:17
             frame #2…work(…returning.swift:41
             frame #3…`main at returning.swift:53
             main.Dog 0x… (3 strong
             title = …\"main\"
             age = 4
             numbers = …[10, 20, 30, 40]
             y = 2.5
             some = …Optional(7)
             big = -5000000000
             total = 119
             120
             globalName = …a global string that is long",
        );
    }
}
