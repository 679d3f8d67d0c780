//! Breakpoints on lines, functions and data, and their conditions.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;
use serde_json::{Value, json};
use swift9_machine::{Address, Region};

use super::Session;
use super::wire::Answer;
use crate::data::Expression;
use crate::debuggee::Site;
use crate::replay::{Points, Watchpoint};

/// The editor replaces all the breakpoints of one of these at a time.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    File(PathBuf),
    Functions,
    Data,
}

#[derive(PartialEq)]
pub enum Trigger {
    Code(Address),
    Access(Watchpoint),
}

struct Breakpoint {
    id: u64,
    triggers: Vec<Trigger>,
    condition: Option<Expression>,
    /// It does nothing until it has been reached so often.
    first_hit: u64,
    hits: u64,
    /// If set, it shows this and does not stop.
    message: Option<String>,
}

#[derive(Default)]
pub struct Breakpoints {
    groups: BTreeMap<Group, Vec<Breakpoint>>,
    last_id: u64,
}

#[derive(Deserialize)]
pub struct Wanted<T> {
    #[serde(default = "Vec::new")]
    breakpoints: Vec<Options<T>>,
    source: Option<Source>,
}

#[derive(Deserialize)]
struct Source {
    path: PathBuf,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Options<T> {
    #[serde(flatten)]
    place: T,
    condition: Option<String>,
    hit_condition: Option<String>,
    log_message: Option<String>,
}

#[derive(Deserialize)]
pub struct Line {
    line: u32,
}

#[derive(Deserialize)]
pub struct Function {
    name: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Data {
    data_id: String,
    access_type: Option<Access>,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
enum Access {
    Read,
    Write,
    ReadWrite,
}

/// What a breakpoint stops at, and its line if it has one.
type Placed = Result<(Vec<Trigger>, Option<u32>), String>;

/// How the editor is to name `bytes` in a data breakpoint.
pub fn data_id(bytes: Region) -> String {
    format!("{}/{}", bytes.start.0, bytes.len)
}

fn data_region(id: &str) -> Option<Region> {
    let (start, len) = id.split_once('/')?;
    let (start, len) = (Address(start.parse().ok()?), len.parse().ok()?);
    start.0.checked_add(len).map(|_| Region { start, len })
}

impl Breakpoints {
    pub fn points(&self) -> Points {
        let mut points = Points::default();
        for trigger in self.groups.values().flatten().flat_map(|it| &it.triggers) {
            match *trigger {
                Trigger::Code(address) => _ = points.breakpoints.insert(address),
                Trigger::Access(watchpoint) => points.watchpoints.push(watchpoint),
            }
        }
        points
    }
}

impl Session<'_> {
    pub(super) fn set_line_breakpoints(&mut self, wanted: Wanted<Line>) -> Answer {
        let path = wanted
            .source
            .ok_or("bad arguments: missing field `source`")?
            .path;
        self.set(
            Group::File(path.clone()),
            wanted.breakpoints,
            |this, Line { line }| {
                let line = line.saturating_add(1 - this.first_line);
                let (line, addresses) = (this.debuggee.index.line(&path, line)).ok_or(
                    "the program has no code with debugging information from this line on",
                )?;
                Ok((
                    addresses.into_iter().map(Trigger::Code).collect(),
                    Some(line),
                ))
            },
        )
    }

    pub(super) fn set_function_breakpoints(&mut self, wanted: Wanted<Function>) -> Answer {
        self.set(
            Group::Functions,
            wanted.breakpoints,
            |this, Function { name }| {
                let addresses = this
                    .debuggee
                    .index
                    .functions_named(&name, &this.debuggee.loaded);
                match addresses.is_empty() {
                    true => Err(format!("the program has no function called `{name}`")),
                    false => Ok((addresses.into_iter().map(Trigger::Code).collect(), None)),
                }
            },
        )
    }

    pub(super) fn set_data_breakpoints(&mut self, wanted: Wanted<Data>) -> Answer {
        self.set(Group::Data, wanted.breakpoints, |_, data| {
            let access = data.access_type.unwrap_or(Access::Write);
            let watchpoint = Watchpoint {
                bytes: data_region(&data.data_id).ok_or("no data has this identifier")?,
                reads: access != Access::Write,
                writes: access != Access::Read,
            };
            Ok((vec![Trigger::Access(watchpoint)], None))
        })
    }

    fn set<T>(
        &mut self,
        group: Group,
        wanted: Vec<Options<T>>,
        place: impl Fn(&Self, T) -> Placed,
    ) -> Answer {
        let (mut set, mut answers) = (Vec::new(), Vec::<Value>::new());
        for options in wanted {
            self.breakpoints.last_id += 1;
            let id = self.breakpoints.last_id;
            let given = |text: Option<String>| text.filter(|it| !it.trim().is_empty());
            let make = || {
                if self.settings.no_debug {
                    return Err("the program was launched without debugging".to_string());
                }
                let (triggers, line) = place(self, options.place)?;
                let first_hit = given(options.hit_condition).map(|it| it.trim().parse());
                let breakpoint = Breakpoint {
                    id,
                    triggers,
                    condition: given(options.condition)
                        .map(|it| Expression::parse(&it))
                        .transpose()?,
                    first_hit: first_hit
                        .unwrap_or(Ok(1))
                        .map_err(|_| "a hit count must be a whole number")?,
                    hits: 0,
                    message: given(options.log_message),
                };
                Ok((breakpoint, line))
            };
            answers.push(match make() {
                Ok((breakpoint, line)) => {
                    set.push(breakpoint);
                    let mut answer = json!({ "id": id, "verified": true });
                    line.into_iter()
                        .for_each(|line| answer["line"] = self.line(line).into());
                    answer
                }
                Err(why) => json!({ "id": id, "verified": false, "message": why }),
            });
        }
        self.breakpoints.groups.insert(group, set);
        Ok(json!({ "breakpoints": answers }))
    }

    /// Why the program is to stop for `trigger`, and the breakpoints that say so, if any do.
    pub(super) fn hits(
        &mut self,
        trigger: &Trigger,
        site: Option<&Site>,
    ) -> std::io::Result<Option<(&'static str, Vec<u64>)>> {
        let (debuggee, mut found) = (&self.debuggee, None);
        for (group, all) in &mut self.breakpoints.groups {
            for it in all.iter_mut().filter(|it| it.triggers.contains(trigger)) {
                let holds = it
                    .condition
                    .as_ref()
                    .map(|condition| debuggee.is_true(debuggee.evaluate(condition, site)?));
                match holds.unwrap_or(Ok(true)) {
                    Ok(false) => continue,
                    Ok(true) => it.hits += 1,
                    Err(why) => {
                        self.wire
                            .say(&format!("The condition of a breakpoint failed: {why}\n"))?;
                        it.hits = it.hits.max(it.first_hit);
                    }
                }
                if it.hits < it.first_hit {
                    continue;
                }
                if let Some(message) = &it.message {
                    let text = |source: &str| {
                        let datum =
                            Expression::parse(source).and_then(|it| debuggee.evaluate(&it, site));
                        datum.map_or_else(|why| format!("<{why}>"), |it| debuggee.text(&it))
                    };
                    self.wire.say(&(interpolated(message, text) + "\n"))?;
                    continue;
                }
                let reason = match group {
                    Group::File(_) => "breakpoint",
                    Group::Functions => "function breakpoint",
                    Group::Data => "data breakpoint",
                };
                found.get_or_insert((reason, Vec::new())).1.push(it.id);
            }
        }
        Ok(found)
    }
}

/// `message` with the `text` of each expression in braces in its place.
fn interpolated(mut message: &str, text: impl Fn(&str) -> String) -> String {
    let mut out = String::new();
    while let Some((before, rest)) = message.split_once('{')
        && let Some((inside, after)) = rest.split_once('}')
    {
        (out, message) = (out + before + &text(inside), after);
    }
    out + message
}
