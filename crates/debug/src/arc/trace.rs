//! Logs what happens to objects.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};

use serde::Serialize;
use swift9_abi::counts::Life;
use swift9_emulator::{ArcEvent, ArcOperation, Ending, Guest, Observer, RefCounts, TaskId};
use swift9_formats::text::printable;

use super::{Subject, TypeNames};

/// How a trace is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A line to be read.
    Text,
    /// A JSON object on a line.
    Json,
}

/// An event with its names looked up.
#[derive(Serialize)]
pub struct Line<'a> {
    instructions: u64,
    operation: &'static str,
    address: u32,
    #[serde(rename = "type")]
    type_name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    size: Option<u32>,
    #[serde(serialize_with = "serialize_counts")]
    before: RefCounts,
    #[serde(serialize_with = "serialize_counts")]
    after: RefCounts,
    task: TaskId,
    caller: Cow<'a, str>,
    caller_address: u32,
}

fn serialize_counts<S: serde::Serializer>(all: &RefCounts, to: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Counted {
        strong: Option<u32>,
        unowned: u32,
        weak: u32,
        state: &'static str,
    }
    let counts = match all {
        RefCounts::None => return to.serialize_none(),
        RefCounts::Immortal => return to.serialize_str("immortal"),
        RefCounts::Counted(counts) => counts,
    };
    let counted = Counted {
        strong: all.strong(),
        unowned: counts.unowned,
        weak: counts.weak,
        state: match counts.life {
            Life::Live => "live",
            Life::Deinitializing => "deinitializing",
            Life::Dead => "dead",
        },
    };
    counted.serialize(to)
}

impl<'a> Line<'a> {
    /// Describes `event`. Its caller is the innermost one outside the runtime.
    pub fn new(event: &ArcEvent, type_name: &'a str, guest: &'a Guest) -> Self {
        use ArcOperation::{Allocate, AllocateRaw, Free, FreeRaw};
        let callers = event.stack.get(1..).unwrap_or_default();
        let outside = callers.iter().find(|&&call| !guest.is_in_runtime(call));
        let caller = outside.or(callers.first()).copied().unwrap_or_default();
        let sized = matches!(event.operation, Allocate | AllocateRaw | Free | FreeRaw);
        Self {
            instructions: guest.instructions,
            operation: event.operation.name(),
            address: event.object.0,
            type_name,
            size: sized.then_some(event.amount),
            before: event.before,
            after: event.after,
            task: event.task,
            caller: (guest.function_name(caller))
                .map_or_else(|| caller.to_string().into(), Into::into),
            caller_address: caller.0,
        }
    }
}

impl fmt::Display for Line<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A name comes from the guest, and must stay on its line.
        let [name, caller] = [self.type_name, &self.caller].map(printable);
        write!(f, "{:<15} {:#010x} {name}", self.operation, self.address)?;
        if let Some(size) = self.size {
            write!(f, " ({size} bytes)")?;
        }
        match (self.before, self.after) {
            (RefCounts::None, RefCounts::None) => {}
            (RefCounts::Immortal, RefCounts::Immortal) => write!(f, " immortal")?,
            (before, after) => write!(f, " {before} -> {after}")?,
        }
        write!(f, ", from {caller}")?;
        match self.task {
            TaskId::MAIN => Ok(()),
            task => write!(f, " in task {task}"),
        }
    }
}

/// An observer that writes a line for each event.
pub struct Trace {
    format: Format,
    /// Each with whether it has had an event.
    only: Vec<(Subject, bool)>,
    file: Option<Box<dyn Write>>,
    names: TypeNames,
}

impl Trace {
    /// Logs the events of these subjects, or of all if there are none, to `file` or else to
    /// the guest's standard error.
    pub fn new(format: Format, only: Vec<Subject>, file: Option<Box<dyn Write>>) -> Self {
        let names = TypeNames::default();
        Self {
            format,
            only: only.into_iter().map(|it| (it, false)).collect(),
            file,
            names,
        }
    }

    /// The subjects that no event has been about.
    pub fn unseen(&self) -> impl Iterator<Item = &Subject> {
        (self.only.iter()).filter_map(|(subject, seen)| (!seen).then_some(subject))
    }

    /// Delivers what the file holds back.
    pub fn flush(&mut self) -> io::Result<()> {
        self.file.as_mut().map_or(Ok(()), |file| file.flush())
    }
}

impl Observer for Trace {
    fn arc(&mut self, event: &ArcEvent, guest: &mut Guest) {
        let name = self.names.of(event, guest);
        let mut wanted = self.only.is_empty();
        for (subject, seen) in &mut self.only {
            if subject.matches(event.object, &name) {
                (wanted, *seen) = (true, true);
            }
        }
        if !wanted {
            return;
        }
        let line = Line::new(event, &name, guest);
        let text = match self.format {
            Format::Text => format!("arc: {line}\n"),
            Format::Json => serde_json::to_string(&line).expect("it has no map") + "\n",
        };
        match self
            .file
            .as_mut()
            .map(|file| file.write_all(text.as_bytes()))
        {
            None => guest.log(&text),
            Some(Ok(())) => {}
            Some(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
                guest.end(Ending::OutputClosed);
            }
            Some(Err(error)) => guest.end(Ending::Failed(format!("the trace: {error}").into())),
        }
    }
}
