//! The `monitor` commands, which an editor's console has too.

use swift9_emulator::ArcOperation;
use swift9_machine::Address;

use super::{Debuggee, Site};
use crate::Subject;
use crate::data::Expression;
use crate::replay::{Catch, Query, Reply, Request};

const HELP: &str = "\
monitor print EXPRESSION  The value of a Swift expression; no code of the program runs
monitor object ADDR       An object's type, state, counts, side table and fields
monitor why ADDR          What keeps an object alive
monitor tasks             The Swift tasks that wait, and the functions that they are in
monitor heap              The objects in the heap, by type
monitor history ADDR      All that has happened to the objects at an address
monitor cycles            The clock, then the leaks so far and their cycles
monitor break OP WHAT     Stop before a retain, release or dealloc of an address or type
monitor break             List those breaks
monitor delete [NUMBER]   Delete one of them, or all
ADDR is a number, a register such as $r3, or a variable that refers to an object.
";

/// The text to show, whether it is an answer or a complaint.
type Answer = Result<String, String>;

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once(' ').unwrap_or((text.trim(), ""));
    (word, rest.trim())
}

impl Debuggee {
    /// Carries out `command`, with the registers and variables of `site`.
    pub fn command(&mut self, command: &str, site: Option<&Site>) -> Answer {
        match first_word(command) {
            ("print", expression) => {
                let datum = self.evaluate(&Expression::parse(expression)?, site)?;
                Ok(self.text(&datum) + "\n")
            }
            ("object", address) => self.query(Query::Object(self.address(address, site)?)),
            ("why", address) => self.why_alive(self.address(address, site)?),
            ("tasks", "") => self.describe_waiters(),
            ("heap", "") => self.query(Query::Heap),
            ("cycles", "") => self.query(Query::Cycles),
            ("history", address) => self.history(self.address(address, site)?),
            ("break", "") => Ok(self.catches.iter().map(describe).collect()),
            ("break", rest) => self.add_catch(rest, site),
            ("delete", number) => self.delete_catches(number),
            ("help" | "", "") => Ok(HELP.into()),
            _ => Err(format!("`{command}` is not a command; try `monitor help`")),
        }
    }

    /// The innermost of `sites` that has what `command` names, or else the first.
    pub fn site_for(&self, command: &str, sites: Vec<Site>) -> Option<Site> {
        let operand = match first_word(command) {
            ("break", rest) => first_word(rest).1,
            (_, rest) => rest,
        };
        let operand = Expression::parse(operand).ok();
        let has_it =
            |site: &&Site| (operand.iter()).any(|it| self.evaluate(it, Some(site)).is_ok());
        sites.iter().find(has_it).or(sites.first()).cloned()
    }

    fn query(&self, query: Query) -> Answer {
        match self
            .ask(Request::Query(query))
            .map_err(|it| it.to_string())?
        {
            Reply::Text(text) => Ok(text),
            _ => Err("the program is not running".into()),
        }
    }

    pub fn why_alive(&self, object: Address) -> Answer {
        self.query(Query::Why(object))
    }

    fn describe_waiters(&self) -> Answer {
        let mut text = String::new();
        for waiter in self.waiters().map_err(|error| error.to_string())? {
            text += &format!(
                "Swift task {}, waiting for {}:\n",
                waiter.id, waiter.waiting_for
            );
            for site in waiter.frames.iter().flat_map(|frame| self.sites(frame)) {
                let line = self.level(&site).and_then(|level| {
                    Some(format!(
                        " at {}:{}",
                        level.path()?.file_name()?.display(),
                        level.place?.line
                    ))
                });
                text += &format!(
                    "  {}{}\n",
                    self.function_name(&site),
                    line.unwrap_or_default()
                );
            }
        }
        Ok(if text.is_empty() {
            "no Swift task waits\n".into()
        } else {
            text
        })
    }

    /// What is no number, and no register or variable of `site`, is taken for a type.
    fn subject(&self, text: &str, site: Option<&Site>) -> Result<Subject, String> {
        let datum = Expression::parse(text).and_then(|it| self.evaluate(&it, site));
        match datum.ok().and_then(|datum| self.target(&datum)) {
            Some(address) => Ok(Subject::Object(address)),
            None if text.starts_with('$') => Err(format!("`{text}` is not one of $r0 to $r31")),
            None => text.parse(),
        }
    }

    fn watchable(&self, subject: Subject) -> Result<Subject, String> {
        match self.query(Query::Objection(subject.clone()))?.trim_end() {
            "" => Ok(subject),
            objection => Err(objection.into()),
        }
    }

    fn address(&self, text: &str, site: Option<&Site>) -> Result<Address, String> {
        match self.subject(text, site) {
            Ok(Subject::Object(address)) => Ok(address),
            _ => Err(format!(
                "`{text}` is not an address, one of $r0 to $r31, or a reference to an object"
            )),
        }
    }

    /// A line for each of the latest events of the objects at `address`.
    pub fn history(&mut self, address: Address) -> Answer {
        if !self.is_replayable() {
            return Err("a program that shares a folder cannot be replayed".into());
        }
        self.watchable(Subject::Object(address))?;
        let (lines, cut) = (self.timeline.history(address)).map_err(|error| error.to_string())?;
        if lines.is_empty() {
            return Err(format!("nothing has happened to an object at {address}"));
        }
        let note = cut.then_some("(earlier events are left out)\n");
        Ok(format!(
            "{}{}\n",
            note.unwrap_or_default(),
            lines.join("\n")
        ))
    }

    fn add_catch(&mut self, text: &str, site: Option<&Site>) -> Answer {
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
            number: self.catches.last().map_or(1, |last| last.number + 1),
            operation,
            subject: self.watchable(self.subject(subject, site)?)?,
        };
        let text = describe(&catch);
        self.catches.push(catch);
        Ok(text)
    }

    fn delete_catches(&mut self, number: &str) -> Answer {
        let (before, catches) = (self.catches.len(), &mut self.catches);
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
