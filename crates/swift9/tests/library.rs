//! The emulator as a library.

#[path = "examples/call.rs"]
#[rustfmt::skip]
mod call;
#[path = "examples/run.rs"]
#[rustfmt::skip]
mod run;

use std::cell::RefCell;
use std::rc::Rc;

use crate::support::{Project, checkout};
use swift9_emulator::{Address, CallError, Emulator, Ending, Env, Options, Program, Stdio, Value};

const LIBRARY: &str = r#"
#include <MacOS.h>
void SysBeep(short duration);
static int calls;
int beep(char *text) { SysBeep(strlen(text)); text[0] = 'X'; DebugStr("\pbeeped"); return ++calls; }
long long mix(int a, double b, long long c, float d) { return a + (long long)(b * d) + c; }
void crash(void) { *(volatile int *)0 = 0; }
"#;

fn load() -> Emulator {
    let project = Project::new();
    project
        .write("alarm.c", LIBRARY)
        .write("stub.c", "void SysBeep(short duration) {}");
    let build = "swift9 build --shared stub.c -o InterfaceLib.pef && swift9 build --shared alarm.c InterfaceLib.pef";
    project.sh(build).expect(0, &[]);
    let program = Program::open(project.path("alarm.pef")).unwrap();
    Emulator::load(&program, &Options::default()).unwrap()
}

#[test]
fn the_host_and_the_guest_call_each_other() {
    let (mut mac, streams) = (load(), &mut Stdio::captured(b""));
    let heard = Rc::new(RefCell::new(Vec::new()));
    let (beeps, messages) = (heard.clone(), heard.clone());
    let beep = move |_: &mut Env, duration: i16| beeps.borrow_mut().push(duration.to_string());
    let debug = move |env: &mut Env, text: Address| {
        let text = env.memory.pascal_string(text);
        text.map(|text| {
            messages
                .borrow_mut()
                .push(String::from_utf8_lossy(text).into())
        })
    };
    mac.define("SysBeep", beep).unwrap();
    mac.define("DebugStr", debug).unwrap();
    let text = mac.place(b"four\0").unwrap();
    assert_eq!(mac.call("beep", &[text.into()], streams), Ok(1));
    assert_eq!(mac.call("beep", &[(text + 1).into()], streams), Ok(2));
    assert_eq!(*heard.borrow(), ["4", "beeped", "3", "beeped"]);
    assert_eq!(mac.memory().c_string(text).unwrap(), b"XXur");
    let arguments = [(-1).into(), 2.5.into(), (1i64 << 40).into(), 4.0.into()];
    assert_eq!(mac.call("mix", &arguments, streams), Ok((1i64 << 40) + 9));
    assert_eq!(mac.finish(streams).ending, Ending::Exited(0));
}

#[test]
fn mistakes_are_errors_and_a_crash_ends_the_run() {
    let (mut mac, streams) = (load(), &mut Stdio::captured(b""));
    let refusal = mac.define("SysBoop", |_: &mut Env| ()).unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("no system call named `SysBoop`")
    );
    let mut call =
        |name, arguments: &[Value]| mac.call::<()>(name, arguments, streams).unwrap_err();
    assert_eq!(call("calls", &[]), CallError::NotExported("calls".into()));
    assert_eq!(call("mix", &[1.0.into(); 5]), CallError::TooManyArguments);
    let crash = call("crash", &[]);
    assert!(
        crash.to_string().contains("status 134: bad access"),
        "{crash}"
    );
    assert_eq!(call("mix", &[]), crash);
    assert_eq!(CallError::Ended(mac.finish(streams).ending), crash);
}

/// The page's examples are `examples/`, which are compiled here and run on the page's own inputs.
#[test]
fn the_examples_in_the_manual_work() {
    let page = std::fs::read_to_string(checkout().join("docs/library.md")).unwrap();
    let blocks = |language: &str| {
        let fence = format!("```{language}\n");
        Vec::from_iter(
            page.split(&fence)
                .skip(1)
                .map(|rest| rest.split("```").next().unwrap().to_owned()),
        )
    };
    let tested = [
        include_str!("examples/call.rs"),
        include_str!("examples/run.rs"),
    ];
    assert_eq!(blocks("rust"), tested);

    let project = Project::new();
    project.write("timer.swift", &blocks("swift")[0]);
    project.write(
        "words.swift",
        include_str!("../../../fixtures/swift/words.swift"),
    );
    project
        .sh("swift9 build --shared timer.swift")
        .expect(0, &[]);
    // The other tests here use absolute paths.
    std::env::set_current_dir(project.path("")).unwrap();
    let results = [call::example(), run::example()];
    std::env::set_current_dir(checkout()).unwrap();
    results.into_iter().for_each(Result::unwrap);
}
