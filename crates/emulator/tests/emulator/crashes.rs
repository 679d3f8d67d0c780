//! The cause and backtrace of each kind of crash.

use swift9_emulator::Options;
use swift9_formats::pef::SymbolClass;
use swift9_machine::asm::*;

use crate::builder::*;

#[test]
fn a_backtrace_is_right_at_every_instruction_of_a_callee() {
    let mut app = Builder::default();
    let leaf = app.leaf("leaf", &[li(3, 0), BLR]);
    let middle = app.function("middle", &[&call_local(leaf)]);
    let program = app.main(&[&call_local(middle)]);
    let mut seen = Vec::new();
    for limit in 0..run(&program).report.instructions {
        let options = Options {
            max_instructions: Some(limit),
            ..Options::default()
        };
        seen.push(run_with(&program, options).functions(0).join("<"));
    }
    seen.dedup();
    let expected = [
        "main",
        "middle<main",
        "leaf<middle<main",
        "middle<main",
        "main",
    ];
    assert_eq!(seen, expected);
}

#[test]
fn each_fault_has_its_cause() {
    let cases: [(&[u32], &str); 6] = [
        (&[TRAP], "trap instruction"),
        (&[0], "illegal instruction 0x00000000"),
        (&[lwz(3, 12, 0)], "read from 0x0000000c (a null pointer)"),
        (
            &[lis(3, -1), stw(3, 0, 3)],
            "write to 0xffff0000 (no memory",
        ),
        (&[mflr(3), stw(3, 0, 3)], "(read-only memory)"),
        (&[mtctr(2), BCTR], "(data, not code)"),
    ];
    for (code, cause) in cases {
        let mut app = Builder::default();
        let leaf = app.leaf("leaf", code);
        let outcome = run(&app.main(&[&call_local(leaf)]));
        assert_eq!(outcome.status(), 134);
        assert!(outcome.cause().contains(cause), "{}", outcome.cause());
        assert_eq!(outcome.functions(0)[1..], ["main"]);
    }
}

#[test]
fn endless_recursion_overflows_the_stack_with_a_short_backtrace() {
    // The second has two calls that take turns, so its frames do not collapse.
    let turns = [mflr(0), stw(0, 8, 1), stwu(1, -64, 1), bl(1)];
    for (copies, frames) in [(1, 3), (2, 64)] {
        let mut code = turns.repeat(copies);
        *code.last_mut().unwrap() = bl(1 - code.len() as i32);
        let mut app = Builder::default();
        let recurse = app.leaf("recurse", &code);
        let outcome = run(&app.main(&[&call_local(recurse)]));
        assert_eq!(outcome.cause(), "stack overflow: all 16384 KB are in use");
        let functions = outcome.functions(0);
        assert_eq!(functions.len(), frames);
        assert_eq!((functions[0], functions[frames - 1]), ("recurse", "main"));
    }
}

#[test]
fn disposing_twice_is_a_crash() {
    let mut app = Builder::default();
    let new = app.call("InterfaceLib", "NewPtr");
    let dispose = [vec![mr(3, 31)], app.call("InterfaceLib", "DisposePtr")].concat();
    let outcome = run(&app.main(&[&[li(3, 8)], &new, &[mr(31, 3)], &dispose, &dispose]));
    assert_eq!(outcome.status(), 134);
    assert!(outcome.cause().starts_with("DisposePtr: 0x"));
    assert!(outcome.cause().ends_with("was already freed"));
    assert_eq!(outcome.functions(0), ["DisposePtr", "main"]);
}

#[test]
fn a_crash_after_a_failed_allocation_is_out_of_memory() {
    let mut app = Builder::default();
    let new = app.call("InterfaceLib", "NewPtr");
    let outcome = run(&app.main(&[&[lis(3, 0x4000)], &new, &[stw(3, 0, 3)]]));
    let expected = "out of memory: no room for 1073741824 bytes in a heap of 262144 KB";
    assert!(outcome.cause().starts_with(expected), "{}", outcome.cause());
}

#[test]
fn a_trap_after_a_message_is_that_fatal_error() {
    let mut app = Builder::default();
    let message = [addi(3, 2, app.data(b"\x0fFatal error: no"))];
    let debug = app.call("InterfaceLib", "DebugStr");
    let outcome = run(&app.main(&[&message, &debug, &[TRAP]]));
    assert_eq!((outcome.status(), outcome.cause()), (134, "fatal error"));
}

#[test]
fn an_unimplemented_import_fails_only_when_it_is_used() {
    let mut app = Builder::default();
    let (before, missing) = (app.puts("before"), app.call("InterfaceLib", "PPCInit"));
    let outcome = run(&app.main(&[&before, &missing]));
    assert_eq!((outcome.status(), &*outcome.output), (125, "before\n"));
    let expected = "InterfaceLib's PPCInit is not implemented; called from main";
    assert_eq!(outcome.cause(), expected);

    let mut app = Builder::default();
    let slot = app.import("MathLib", "pi", SymbolClass::Data, false);
    let outcome = run(&app.main(&[&[lwz(3, slot, 2), lwz(3, 4, 3)]]));
    assert_eq!(outcome.status(), 125);
    let expected = "the variable MathLib's pi is not implemented";
    assert_eq!(outcome.cause(), expected);
}

#[test]
fn calling_an_absent_weak_import_names_it() {
    let mut app = Builder::default();
    let slot = app.import("CarbonLib", "CFRetain", SymbolClass::TransitionVector, true);
    let code = [lwz(12, slot, 2), lwz(0, 0, 12), mtctr(0), BCTR];
    let glue = app.leaf("glue for CFRetain", &code);
    let options = Options {
        without_libraries: vec!["CarbonLib".into()],
        ..Options::default()
    };
    let outcome = run_with(&app.main(&[&call_local(glue)]), options);
    let expected = "call of CarbonLib's CFRetain, a weak import that is absent";
    assert_eq!(outcome.cause(), expected);
}
