//! Damaged resources give an error or are put up with. They never panic, hang or run wild.

use swift9_emulator::desktop::{Monitor, Script, Session};
use swift9_emulator::{Emulator, Ending, Options, Program, Stdio};

use super::program;

const SEEDS: u32 = 120;

fn refusals(kind: &str) -> u32 {
    let program = Program::open(program("damage.c managers.r")).unwrap();
    let script = "drag 20 10 30 28 30 60 200 60\nclick 200 150\nclick 200 165\nclick 120 115\nkey tab\ntype ab\nkey return\nstop";
    let mut refused = 0;
    for seed in 0..SEEDS {
        let arguments = vec![kind.into(), seed.to_string().into()];
        let options = Options {
            arguments,
            memory: Some(1 << 20),
            max_instructions: Some(10_000_000),
            ..Options::default()
        };
        let mut emulator = Emulator::new(&program, &options).unwrap();
        emulator.attach(Session::new(
            "420x260".parse::<Monitor>().unwrap(),
            Script::parse("", script).unwrap(),
        ));
        match emulator
            .run(&mut Stdio {
                input: &[][..],
                output: Vec::new(),
                error: Vec::new(),
            })
            .ending
        {
            Ending::Exited(0) => {}
            Ending::Crashed(it)
                if it.cause.contains("damaged") || it.cause.contains("is not a dialog") =>
            {
                refused += 1
            }
            other => panic!("{kind} with seed {seed}: {other:?}"),
        }
    }
    refused
}

#[test]
fn pictures_and_regions() {
    for kind in ["picture", "region"] {
        assert!((1..SEEDS).contains(&refusals(kind)), "{kind}");
    }
}

#[test]
fn menus_and_windows() {
    for kind in ["MENU", "MBAR", "WIND"] {
        assert!((1..SEEDS).contains(&refusals(kind)), "{kind}");
    }
}

#[test]
fn dialogs_and_their_items() {
    for kind in ["DLOG", "ALRT", "DITL", "CNTL"] {
        assert!((1..SEEDS).contains(&refusals(kind)), "{kind}");
    }
}
