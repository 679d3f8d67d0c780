//! The `monitor` commands.

use std::io;

use gdbstub::target::ext::monitor_cmd::{ConsoleOutput, MonitorCmd};
use swift9_emulator::{ArcOperation, Emulator};
use swift9_heap::{Addr, Heap, Recorder, Snapshot};
use swift9_machine::Address;

use super::Session;
use crate::Subject;
use crate::replay::{Catch, Query, Reply, Request};

const HELP: &str = "\
monitor object ADDR       An object's type, state, counts, side table and fields
monitor heap              The objects in the heap, by type
monitor history ADDR      All that has happened to the objects at an address
monitor cycles            The clock, then the leaks so far and their cycles
monitor break OP WHAT     Stop before a retain, release or dealloc of an address or type
monitor break             List those breaks
monitor delete [NUMBER]   Delete one of them, or all
ADDR is a number, or a register such as $r3.
";

/// GDB gives up on a line of output that is longer than its packets.
const PIECE: usize = 512;

/// The text to show, whether it is an answer or a complaint.
type Answer = Result<String, String>;

impl MonitorCmd for Session {
    fn handle_monitor_cmd(&mut self, command: &[u8], mut output: ConsoleOutput) -> io::Result<()> {
        let command = String::from_utf8_lossy(command);
        let text = self
            .monitor(&command)
            .unwrap_or_else(|complaint| complaint + "\n");
        for piece in text.as_bytes().chunks(PIECE) {
            output.write_raw(piece);
            output.flush();
        }
        Ok(())
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once(' ').unwrap_or((text.trim(), ""));
    (word, rest.trim())
}

impl Session {
    fn monitor(&mut self, command: &str) -> Answer {
        match first_word(command) {
            ("object", address) => {
                let address = self.address(address)?;
                self.query(Query::Object(address))
            }
            ("heap", "") => self.query(Query::Heap),
            ("cycles", "") => self.query(Query::Cycles),
            ("history", address) => self.history(address),
            ("break", "") => Ok(self.points.catches.iter().map(describe).collect()),
            ("break", rest) => self.add_catch(rest),
            ("delete", number) => self.delete_catches(number),
            ("help" | "", "") => Ok(HELP.into()),
            _ => Err(format!("`{command}` is not a command; try `monitor help`")),
        }
    }

    fn query(&mut self, query: Query) -> Answer {
        match self.timeline.ask(&Request::Query(query)) {
            Ok(Reply::Text(text)) => Ok(text),
            other => Err(format!("no answer came: {other:?}")),
        }
    }

    /// A register is that of the debugger's current thread.
    fn subject(&mut self, text: &str) -> Result<Subject, String> {
        let Some(name) = text.strip_prefix('$') else {
            return text.parse();
        };
        let number = name
            .strip_prefix('r')
            .and_then(|number| number.parse::<usize>().ok());
        match (number, self.timeline.registers(self.focus)) {
            (Some(number @ 0..32), Ok(Some(all))) => Ok(Subject::Object(Address(all.gpr[number]))),
            _ => Err(format!("`{text}` is not one of $r0 to $r31")),
        }
    }

    fn watchable(&mut self, subject: Subject) -> Result<Subject, String> {
        match self.query(Query::Objection(subject.clone()))?.trim_end() {
            "" => Ok(subject),
            objection => Err(objection.into()),
        }
    }

    fn address(&mut self, text: &str) -> Result<Address, String> {
        match self.subject(text) {
            Ok(Subject::Object(address)) => Ok(address),
            _ => Err(format!(
                "`{text}` is not an address, nor one of $r0 to $r31"
            )),
        }
    }

    fn history(&mut self, address: &str) -> Answer {
        if !self.timeline.replayable {
            return Err("a program that shares a folder cannot be replayed".into());
        }
        let address = self.address(address)?;
        self.watchable(Subject::Object(address))?;
        let (lines, cut) = self
            .timeline
            .history(address)
            .map_err(|error| error.to_string())?;
        if lines.is_empty() {
            return Err(format!("nothing has happened to an object at {address}"));
        }
        let note = if cut {
            "(earlier events are left out)\n"
        } else {
            ""
        };
        Ok(format!("{note}{}\n", lines.join("\n")))
    }

    fn add_catch(&mut self, text: &str) -> Answer {
        let (operation, subject) = first_word(text);
        let operation = match operation {
            "retain" => ArcOperation::Retain,
            "release" => ArcOperation::Release,
            "dealloc" | "deinit" => ArcOperation::Deinit,
            "free" => ArcOperation::Free,
            _ => {
                return Err(format!(
                    "cannot break on `{operation}`; choose retain, release, dealloc or free"
                ));
            }
        };
        let catch = Catch {
            number: self.points.catches.last().map_or(1, |last| last.number + 1),
            operation,
            subject: self.subject(subject).and_then(|it| self.watchable(it))?,
        };
        let text = describe(&catch);
        self.points.catches.push(catch);
        Ok(text)
    }

    fn delete_catches(&mut self, number: &str) -> Answer {
        let (before, catches) = (self.points.catches.len(), &mut self.points.catches);
        catches.retain(|catch| !number.is_empty() && catch.number.to_string() != number);
        if catches.len() == before && !number.is_empty() {
            return Err(format!("there is no ARC break {number}"));
        }
        Ok(String::new())
    }
}

fn describe(catch: &Catch) -> String {
    let Catch {
        number,
        operation,
        subject,
    } = catch;
    format!(
        "ARC break {number} is on {} of {subject}\n",
        operation.name()
    )
}

/// A replica's answer to `query`.
pub fn answer(query: &Query, emulator: &mut Emulator, recorder: &Recorder) -> String {
    if let Some(Err(error)) = emulator.runtime().map(|it| it.design_for("this command")) {
        return format!("{error}\n");
    }
    if let Query::Objection(subject) = query {
        return subject.check(emulator).err().unwrap_or_default();
    }
    let snapshot = Snapshot::of(emulator, Some(recorder));
    let heap = Heap::new(&snapshot);
    match *query {
        Query::Object(address) => match heap.describe(Addr(address.0)) {
            Ok(description) => description.to_string(),
            Err(error) => format!("{error}\n"),
        },
        Query::Objection(_) => unreachable!("it has been answered"),
        Query::Heap => heap.totals().to_string(),
        Query::Cycles => {
            let cycles = emulator
                .stats()
                .map(|stats| format!("{} cycles", stats.cycles));
            let cycles = cycles.unwrap_or("cycles are counted only with --timing".into());
            format!(
                "{} instructions, {cycles}\n{}",
                emulator.instructions(),
                heap.leaks()
            )
        }
    }
}
