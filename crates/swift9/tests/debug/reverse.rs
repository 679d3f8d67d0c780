//! A real GDB, running backwards.

use std::io::{Seek, Write};

use super::sessions::{DANGLING, DOGS, MACHINE, Text, debug, debugger};

#[test]
fn steps_back_through_instructions_lines_and_calls() {
    let script = "break main.swift:19\n continue\n set $start = $pc\n set $stack = $r1\n stepi 25\n reverse-stepi 25
                  p $pc == $start && $r1 == $stack\n break main.swift:12\n reverse-continue\n reverse-finish
                  reverse-next\n reverse-next\n delete\n reverse-continue\n continue";
    debug(DOGS, "", script).has(
        "$1 = true
         Breakpoint 2, …share
         walk… at …main.swift:18
         17…let dog = Dog()
         No more reverse-execution history
         age 8
         exited normally",
    );
}

#[test]
fn goes_back_across_many_snapshots() {
    let script = "break mark\n continue\n continue\n continue\n reverse-continue\n p counter\n reverse-continue\n p counter
                  delete\n watch counter\n reverse-continue\n p counter\n delete\n continue";
    let text = debug(MACHINE, "--arg count", script);
    assert_eq!(text.has("counted 1000007").values(), ["1000005", "5", "4"]);
}

#[test]
fn replaying_repeats_no_output_and_reads_no_input_twice() {
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(b"xyz").unwrap();
    input.rewind().unwrap();
    let script = "break mark\n continue\n continue\n delete\n reverse-continue\n break mark\n continue\n p value
                  delete\n continue";
    let mut command = debugger(MACHINE, "--arg echo --trace toolbox", script);
    let text = Text::from(command.stdin(input).output().unwrap());
    text.has("got x\n got y\n No more reverse\n $1 = 120\n got z\n exited");
    let counts = ["\ngot ", "toolbox: getchar"].map(|part| text.count(part));
    assert_eq!(counts, [3, 4], "{}", text.0);
}

#[test]
fn history_begins_anew_at_a_change() {
    let script = "break mark\n continue\n set var counter = 100\n continue\n delete\n reverse-continue\n p counter\n continue";
    debug(MACHINE, "--arg count", script).has("No more reverse\n $1 = 100\n counted 1000102");
}

#[test]
fn a_watchpoint_leads_from_a_use_after_free_to_the_release() {
    let script = "continue\n bt 3\n watch -l *(int *)($r3 + 4)\n reverse-continue\n bt";
    debug(DANGLING, "--check-arc --arg retain", script)
        .has("SIGABRT\n #0 …swift_retain\n misuse\n New value = 0\n swift_release (reference=main.Victim\n kill…dangling.swift:8")
        .has("use after free: retain of main.Victim");
}

#[test]
fn arc_breaks_work_backwards() {
    let script = "break misuse\n continue\n monitor break dealloc Victim\n reverse-continue\n bt";
    debug(DANGLING, "--arg nothing", script).has("#0 …Victim…deinit\n kill");
}

#[test]
fn steps_back_in_the_chosen_task() {
    let script = "break machine.c:28 if i == 500\n continue\n delete\n set $start = $pc\n reverse-stepi\n p $_thread > 1
                  p $start - $pc\n thread 1\n reverse-stepi\n p $_thread\n reverse-continue\n continue";
    let text = debug(MACHINE, "--arg tasks", script);
    assert_eq!(
        text.has("No more reverse\n exited with code 03").values(),
        ["1", "4", "1"]
    );
}

#[test]
fn a_program_that_shares_a_folder_is_never_replayed() {
    let folder = tempfile::tempdir().unwrap();
    let options = format!("--dir {}", folder.path().display());
    let script = "break share\n continue\n monitor history $r3\n reverse-stepi";
    debug(DOGS, &options, script).has("cannot be replayed\n does not support this command");
}

#[test]
fn goes_back_past_the_start_of_a_task() {
    let script = "break *worker\n continue\n continue\n reverse-continue\n reverse-continue\n delete\n continue";
    let text = debug(MACHINE, "--arg tasks", script);
    text.has("Thread 3 hit Breakpoint 1\n Thread 2 hit Breakpoint 1\n No more reverse\n exited with code 03");
}

#[test]
fn both_engines_stop_at_the_same_places_in_both_directions() {
    let script = "break mark\n continue\n continue\n delete\n awatch counter\n reverse-continue\n reverse-continue
                  reverse-stepi 70\n p $pc\n p $r3\n p $cr\n continue\n p counter\n delete\n continue";
    let [auto, unicorn] = ["auto", "unicorn"].map(|engine| {
        let text = debug(MACHINE, &format!("--arg count --engine {engine}"), script);
        let values = text.has("counted 1000007").values();
        Vec::from_iter(values.iter().map(ToString::to_string))
    });
    assert_eq!((auto.len(), &auto), (4, &unicorn));
}
