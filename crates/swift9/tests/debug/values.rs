//! Swift's values, the runtime's and `await`, in a real GDB.

use super::sessions::{AWAITING, LOOP, MACHINE, RETURNING, Text, VALUES, bare, debug};

#[test]
fn each_kind_of_value_shows_as_the_program_prints_it() {
    for format in ["", "--format macho "] {
        let script = "continue\n up\n info locals\n info args\n".repeat(7);
        let script = format!("break stop\n{script} echo global =\\040\n output global\n echo \\n");
        let text = debug(&format!("{format}{VALUES}"), "", &script);
        let printed = text.0.lines().filter_map(|line| line.strip_prefix("@ "));
        let printed = Vec::from_iter(printed);
        assert_eq!(printed.len(), 61, "{}", text.0);
        for line in printed {
            assert!(
                text.0.lines().any(|shown| shown == line),
                "no `{line}` in:\n{}",
                text.0
            );
        }
    }
}

#[test]
fn objects_show_their_counts_in_each_runtime() {
    // `zombie` counts a weak reference as an unowned one.
    for (runtime, weak) in [
        ("side-table", "1 weak"),
        ("compact", "1 weak"),
        ("zombie", "0 weak"),
    ] {
        let script =
            "break stop\n ignore 1 7\n continue\n up\n p rex\n p gone\n p pack\n p rex.friend.age
                      p plain._object.strong\n p Dog::count\n po again\n monitor why fido";
        debug(VALUES, &format!("--runtime {runtime}"), script).has(&format!(
            "$1 = main.Dog 0x… (3 strong, 0 unowned, 0 weak) {{age: 3, friend: Optional(main.Dog 0x…(1 strong…{weak}))}}
             $2 = nil
             $3 = [main.Dog 0x… (3 strong, 0 unowned, 0 weak)]
             $4 = 3
             $5 = 1
             $6 = 12
             counts: 3 strong
             is held by the stack of the main task"
        ));
    }
}

#[test]
fn fields_subscripts_arithmetic_and_conditions_work_with_and_without_the_script() {
    let script = "break 8 if n == 30\n continue\n p total + 1\n p numbers[1] * point.y\n p dog.age == 3\n p some.0
                  p name\n p numbers\n p some\n p point\n p dog\n set var dog.age = 5\n set var point.x = 9
                  p dog.age\n p point.x\n monitor print name == \"Rex\" && numbers.last == n\n continue";
    let shared = "Breakpoint 1, work…loop.swift:8\n $1 = 31\n $2 = 40\n $3 = true\n $4 = 7\n $5 = \"Rex\"
                  [10, 20, 30]\n $7 = Optional(7)\n $8 = Point…x: 1, y: 2\n $9 = …Dog…age: 3\n $10 = 5\n $11 = 9";
    for text in [debug(LOOP, "", script), bare(LOOP, "remote", script)] {
        text.has(shared).has("true\n true").has("exited normally");
    }
}

#[test]
fn a_bare_gdb_shows_enums_existentials_and_generic_values() {
    let script = "break first\n continue\n p items[1]\n break 50\n continue\n info locals\n p pet.age + maybeDog.age
                  p rex.tricks[1]\n p globalName\n p tuple.1";
    let text = bare(RETURNING, "remote", script);
    text.has("$1 = Int(20)\n $2 = 8\n $3 = \"roll over and play dead\"\n $4 = \"a global string\n $5 = \"two\"");
    for line in [
        "tuple = (1, \"two\")",
        "shape = named(\"blob\")",
        "none = nil",
        "table = …(\"two\", 2)",
        "pet = Dog…strong: 4",
    ] {
        text.has(line);
    }
}

#[test]
fn expressions_in_swifts_own_syntax() {
    let script = "sbreak 44 if shape == .named && table[\"two\"] == 2 && n > 20\n continue\n swift n
                  swift (none ?? 4) + some! * 2\n swift long + \"!\"\n swift table[\"none\"]\n swift point.y / 2
                  swift numbers[4]\n swift none!\n swift 1 +\n swift share(rex)\n swift rex.tail\n up\n swift n";
    debug(RETURNING, "", script).has(
        "returning.swift:44\n 30\n 18\n é main!\"\n nil\n 1.25\n index 4 is out of range; the count is 4\n it is nil
         ends too soon\n functions cannot be called\n Dog has no stored property `tail`\n no variable called `n`",
    );
}

#[test]
fn looking_at_values_runs_none_of_the_program() {
    let script = "break 50\n continue\n monitor cycles\n info locals\n po rex\n monitor cycles\n reverse-continue";
    let text = debug(RETURNING, "", script);
    let clocks = Vec::from_iter(
        text.0
            .lines()
            .filter(|line| line.contains(" instructions,")),
    );
    assert!(clocks.len() == 2 && clocks[0] == clocks[1], "{}", text.0);
    text.has("No more reverse-execution history\n __swift_initialize");
}

#[test]
fn a_watchpoint_on_a_field_sees_the_real_bytes() {
    let script = "break 43\n continue\n delete\n watch rex.age\n continue\n delete\n run\n break 42\n run\n watch numbers\n continue";
    debug(RETURNING, "", script).has(
        "Old value = 3\n New value = 4\n Dog.bark\n Old value = [10, 20, 30]\n New value = [10, 20, 30, 40]",
    );
}

#[test]
fn garbage_gives_a_short_message() {
    let script = "break stop\n ignore 1 8\n continue\n up\n info locals\n swift list[0]";
    let text = debug(VALUES, "--arg garbage", script);
    for line in [
        "text = <not a valid string>",
        "list = <0x11111110 is not an object>",
        "dog = <0x11111110 is not an object>",
        "any = <0x11111111 is not a type>",
        "table = <0x11111110 is not an object>",
        "tree = <0x1111111…is not an object>",
    ] {
        text.has(line);
    }
    // These have not been given their values yet.
    debug(VALUES, "", "break main\n continue\n p global").has("$1 = <not initialised>");
}

#[test]
fn a_break_on_a_return_comes_before_the_releases() {
    let text = debug(
        RETURNING,
        "",
        "break 50\n continue\n p rex._object.strong\n p rex.name\n next",
    );
    text.has("50…return total\n $1 = 4\n $2 = \"Rex\"\n bye Rex");
}

#[test]
fn a_retain_shows_its_object_and_the_count_word_before_and_after() {
    let script = "break 17\n continue\n step\n tbreak replace\n continue\n bt\n next\n bt";
    let text = debug(RETURNING, "", script);
    text.has(
        "swift_retain (reference=main.Dog 0x… (3 strong, 0 unowned, 0 weak))
         #0  replace (old=0x00000800 (3 strong, 0 unowned, 0 weak), new=0x00000c00 (4 strong, 0 unowned, 0 weak))
         quick_retain (…object=main.Dog
         swift_retain (reference=main.Dog
         share…returning.swift:17
         swift_retain (reference=main.Dog 0x… (4 strong, 0 unowned, 0 weak))",
    );
    let script =
        "break 17\n continue\n break packed.rs:22\n continue\n info args\n up\n info locals";
    bare(RETURNING, "remote", script)
        .has("old = {word = 2048…(3 strong\n new = {word = 3072…(4 strong\n old = {word = 2048");
}

#[test]
fn steps_follow_an_await_and_the_backtrace_has_the_awaiting_chain() {
    let script = "break 17\n continue\n step\n step\n step\n step\n step\n bt\n up\n info locals\n down\n finish\n next\n step
                  next\n p value\n run\n next\n p result";
    for options in ["", "--pool 1 --seed 3"] {
        debug(AWAITING, options, script).has(
            "17…await middle(3)
             middle(_:) (n=3)
             leaf(_:) (n=4) at …awaiting.swift:2
             3…return n * 2
             #0  leaf(_:) (n=4)
             #1 …middle(_:) (n=3) at …awaiting.swift:11
             #2 …outer() () at …awaiting.swift:17
             label = \"middle\"
             12…await wrapped(label)
             wrapped<A>(_:)
             $1 = \"middle\"
             18…print(result
             $2 = 9",
        );
    }
    let script = "break 3 if n == 4\n continue\n bt\n monitor tasks";
    bare(AWAITING, "remote", script).has("#0  leaf\n #1 …middle\n #2 …outer");
}

#[test]
fn an_async_function_has_all_its_locals() {
    let script = "break 14 if round == 1\n continue\n info locals";
    debug("-Onone -g actors.swift", "", script).has(
        "error = bad\n text = \"round 1\"\n round = 1\n total = 11\n bank = main.Bank 0x… weak) {balance: 11}",
    );
}

#[test]
fn a_call_is_refused_and_the_run_is_unharmed() {
    let cases = [
        (RETURNING, "break 17\n continue\n p first(4)", "119 42"),
        (MACHINE, "break main\n continue\n p count(4)", "bad access"),
    ];
    for (fixture, call, end) in cases {
        let script = format!("{call}\n delete\n reverse-continue\n continue\n continue");
        let unharmed = |text: &Text| _ = text.has("No more reverse\n in __s").has(end);
        unharmed(debug(fixture, "", &script).has("Cannot call functions"));
        let text = bare(fixture, "remote", &script);
        assert_eq!(
            text.count("Cannot call") + text.count("Entry point address is not known"),
            1,
            "{}",
            text.0
        );
        unharmed(&text);
    }
}

#[test]
fn run_begins_again_whatever_has_happened() {
    let script = "break 8 if n == 30\n run\n set var total = 1000\n run\n p total\n continue\n run\n kill\n delete\n run\n run more";
    for text in [
        debug(LOOP, "", script),
        bare(LOOP, "extended-remote", script),
    ] {
        text.has("$1 = 30\n exited normally\n killed\n exited normally");
        assert_eq!(text.count("main.Dog 60\n"), 2, "{}", text.0);
        text.has("`run` takes no arguments");
    }
}

#[test]
fn single_registers_are_read_and_written() {
    let script = "continue\n maint packet p0e\n maint packet P0e=0000002a\n maint packet p0e\n maint packet p2b
                  maint packet P0e=2a\n maint packet p99\n maint flush register-cache\n p $r14";
    debug(MACHINE, "--arg registers", script).has(
        "received: \"12345678\"\n received: \"OK\"\n received: \"0000002a\"\n received: \"3fe0000000000000\"
         received: \"E\n received: \"\"\n $1 = 42",
    );
}

#[test]
fn optimised_code_shows_what_it_keeps() {
    let script = "break work\n continue\n next\n info locals\n info args\n p globalCount\n bt\n delete\n continue";
    let text = debug("-O -g returning.swift", "", script);
    text.has("$1 = 42\n work\n 119 42\n exited normally");
    assert_eq!(
        text.count("Python") + text.count("During symbol"),
        0,
        "{}",
        text.0
    );
}
