//! A real GDB, running forwards.

use super::sessions::{DOGS, MACHINE, Text, debug, run};

#[test]
fn steps_from_swift_into_the_runtime_and_back() {
    for fixture in [DOGS, "--format macho -Onone -g main.swift"] {
        let script = "break main.swift:12\n continue\n bt\n step\n bt\n finish\n finish\n continue";
        let text = debug(fixture, "", script);
        text.has(
            "Breakpoint 1, …share… at …main.swift:12
             12…return dog
             #1 …walk… at …main.swift:18
             #2 …main… at …main.swift:30
             swift_retain (reference=main.Dog …) at crates/runtime/src/heap/strong.rs:
             retain_entry(
             #1 …share… at …main.swift:12
             #2 …walk
             share… at …main.swift:12
             walk… at …main.swift:18
             age 8
             exited normally",
        );
        for complaint in ["warning:", "During symbol reading"] {
            assert_eq!(text.count(complaint), 0, "{}", text.0);
        }
    }
}

#[test]
fn breaks_in_each_runtime_without_debugging_information() {
    for runtime in ["side-table", "classic", "zombie", "compact"] {
        let script =
            "break walk\n continue\n break swift_retain\n continue\n bt\n monitor object $r3";
        debug("-Onone main.swift", &format!("--runtime {runtime}"), script)
            .has(
                "Breakpoint 2, swift_retain (reference=…) at crates/runtime/src/heap/strong.rs:
             #1 …share(_:)
             #2 …walk()
             #3 …main",
            )
            .has("Dog at 0x…16 bytes, live\n 1 strong, 0 unowned, 0 weak\n side table: none");
    }
}

#[test]
fn debugging_information_changes_no_output() {
    for level in ["-O", "-Onone"] {
        let [plain, with] = ["", " -g"].map(|flag| run(&format!("{level}{flag} main.swift"), ""));
        assert!(plain.status.success() && !plain.stdout.is_empty());
        assert_eq!(plain, with);
    }
}

#[test]
fn reads_and_writes_every_kind_of_register() {
    let script = "continue\n p/x $r14\n p $ctr\n p/x $cr\n p/x $xer\n p $f5\n p/x $msr\n p $fpscr\n p $lr
                  set $xer = 0x80000001\n set $f31 = 2.25\n set $r31 = 9\n maint flush register-cache\n p/x $xer\n p $f31\n p $r31";
    let text = debug(MACHINE, "--arg registers", script);
    let mut values = text.has("SIGILL").values();
    assert!(values.remove(7).contains("<main+"), "{}", text.0);
    let expected = [
        "0x12345678",
        "77",
        "0x12345678",
        "0x20000000",
        "0.5",
        "0x6000",
        "0",
        "0x80000001",
        "2.25",
        "9",
    ];
    assert_eq!(values, expected);
}

#[test]
fn changes_to_memory_and_registers_take_effect() {
    let script = "break main\n continue\n set var limit = 40\n p *(int *)0\n set *(int *)$pc = 0
                  break exit\n continue\n set $r3 = 9\n continue";
    let text = debug(MACHINE, "--arg count", script);
    text.has("counted 1000042\n exited with code 011");
    assert_eq!(text.count("Cannot access memory"), 2, "{}", text.0);
}

#[test]
fn steps_and_breaks_in_code_that_is_hot() {
    let script = "break count if times == 2\n continue\n set $start = $pc\n stepi\n p $pc - $start\n stepi 2\n p $pc - $start
                  break machine.c:20\n continue\n p counter\n continue\n p counter\n up\n p argc";
    let text = debug(MACHINE, "--arg count", script);
    assert_eq!(
        text.values(),
        ["4", "12", "1000005", "1000006", "2"],
        "{}",
        text.0
    );
}

#[test]
fn watchpoints_see_loads_stores_and_the_toolbox() {
    let script = "rwatch limit\n continue\n delete\n watch counter\n continue\n continue\n delete
                  watch buffer\n continue\n delete\n awatch counter\n continue";
    debug(MACHINE, "--arg count", script).has(
        "Value = 5
         main (…machine.c:58
         Old value = 0
         New value = 1
         count (times=5)
         New value = 2
         New value = \"copied
         Value = 5
         count (times=1000000)",
    );
}

#[test]
fn tasks_are_threads() {
    let script = "break worker\n continue\n continue\n info threads\n bt\n next\n next\n p $_thread
                  thread 1\n bt\n delete\n continue";
    let text = debug(MACHINE, "--arg tasks", script);
    text.has("hit Breakpoint 1, worker (slot=0x\n hit Breakpoint 1, worker (slot=0x")
        .has("Thread 1.1 (\n * 3…(running) …worker\n #1 …the system\n tasks () at\n main (\n exited with code 03");
    assert_eq!(text.values(), ["3"]);
    assert_eq!(
        text.count("corrupt") + text.count("warning:"),
        0,
        "{}",
        text.0
    );
}

#[test]
fn a_crash_stops_in_the_debugger() {
    debug(MACHINE, "--arg null", "continue\n p argc\n continue")
        .has("received signal SIGSEGV\n main (…machine.c:56\n $1 = 2\n terminated with signal SIGSEGV")
        .has("swift9: bad access: read from 0x00000000");
}

#[test]
fn debugging_changes_no_cycle_count() {
    let folder = tempfile::tempdir().unwrap();
    let script =
        "break worker\n continue\n stepi 40\n info registers\n next 3\n watch counter\n continue 30
                  reverse-stepi 5\n reverse-continue\n monitor cycles\n delete\n continue";
    for timing in ["off", "pipeline", "exact"] {
        let paths =
            ["plain", "debugged"].map(|name| folder.path().join(format!("{name}-{timing}")));
        let options = paths
            .each_ref()
            .map(|path| format!("--timing {timing} --seed 5 --report {}", path.display()));
        let plain = Text::from(run(MACHINE, &format!("{} -- tasks", options[0])));
        debug(MACHINE, &format!("{} --arg tasks", options[1]), script)
            .has("New value")
            .has(&plain.0);
        let [plain, debugged] = paths.map(|path| std::fs::read_to_string(path).unwrap());
        assert_eq!(plain.contains("\"cycles\": null"), timing == "off");
        assert_eq!(plain, debugged);
    }
}

#[test]
fn monitor_commands_show_objects_and_break_on_them() {
    let script = "monitor break retain Dog\n continue\n bt 2\n monitor object $r3\n monitor delete 1
                  monitor break release $r3\n continue\n monitor delete\n monitor break dealloc main.Dog\n continue
                  monitor history $r3\n monitor delete\n break exit\n continue\n monitor heap\n monitor cycles";
    let text = debug(DOGS, "--timing exact", script);
    text.has("swift_retain (\n #1 …share\n swift_release (\n deinit\n Breakpoint 1, …exit");
    text.has(
        "ARC break 1 is on retain of Dog
         ARC break 1: retain of main.Dog 0x
         Dog at 0x
         age: Int = 7
         ARC break 1: release of main.Dog 0x
         ARC break 1: deinit of main.Dog 0x
         alloc …main.Dog (16 bytes) - -> 1/0/0
         retain …1/0/0 -> 2/0/0, from share(_:)
         release …1/0/0 -> 0/0/0, from walk()
         2 …32 …Dog
         instructions…cycles
         Dog.friend -> Dog.friend -> Dog",
    );
}

#[test]
fn monitor_commands_refuse_nonsense() {
    let script = "monitor dance\n monitor object Dog\n monitor object $r32\n monitor history 16\n monitor break jump Dog
                  monitor break retain\n monitor delete 4\n monitor help\n continue";
    debug(DOGS, "", script).has("exited normally").has(
        "`dance` is not a command
         `Dog` is not an address
         `$r32` is not an address
         nothing has happened to an object at 0x00000010
         cannot break on `jump`
         neither a 32-bit address nor the name of a type
         there is no ARC break 4
         monitor object ADDR",
    );
}

#[test]
fn shows_swifts_numbers_and_objects() {
    let script = "break Node.init\n break lives.swift:20\n continue\n next\n p id\n delete 1\n continue\n p second\n po first";
    debug("-Onone -g lives.swift", "", script)
        .has("$1 = 1\n $2 = main.Node 0x…{id: 2")
        .has("Node at 0x\n 1 strong, 1 unowned, 1 weak\n side table: 0x\n id: Int = 1");
}

#[test]
fn a_task_may_end_in_the_middle_of_a_step() {
    let script = "break worker\n continue\n delete\n finish\n next";
    debug(MACHINE, "--arg tasks", script).has("the system\n raced to\n exited with code 03");
}
