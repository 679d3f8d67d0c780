//! The tree of variables, and expressions.

use serde::Deserialize;
use serde_json::{Value, json};
use swift9_abi::counts::COUNT_WORD;
use swift9_heap::values::{Number, Object};
use swift9_machine::{Address, Region};

use super::Session;
use super::breakpoints::data_id;
use super::wire::Answer;
use crate::data::{Datum, Expression, Parts};
use crate::debuggee::Site;
use crate::source::{global_name, is_hidden};

/// The most children in one answer. An editor asks for more by their numbers.
const MAX_CHILDREN: u32 = 10_000;
/// The names of what an object has beside its fields.
const COUNTS: &str = "[counts]";
const HISTORY: &str = "[ARC history]";
const WHY: &str = "[why alive]";

/// What has children.
#[derive(Clone)]
pub enum Container {
    Locals(Site),
    Globals,
    Registers(Site),
    Value(Datum),
    Counts(Object),
    History(Address),
    Why(Address),
}

enum Child {
    Value(Datum),
    /// Its text, and any children.
    Note(String, Option<Container>),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Scopes {
    frame_id: usize,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Variables {
    variables_reference: usize,
    filter: Option<String>,
    start: Option<u32>,
    count: Option<u32>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SetVariable {
    variables_reference: usize,
    name: String,
    value: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Evaluate {
    expression: String,
    frame_id: Option<usize>,
    context: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DataInfo {
    variables_reference: Option<usize>,
    name: String,
    frame_id: Option<usize>,
}

fn lines(text: Result<String, String>) -> Vec<(String, Child)> {
    let text = text.unwrap_or_else(|why| why);
    let line =
        |(number, line): (u32, &str)| (number.to_string(), Child::Note(line.trim().into(), None));
    (1..).zip(text.lines()).map(line).collect()
}

impl Session<'_> {
    fn reference(&mut self, container: Container) -> usize {
        self.containers.push(container);
        self.containers.len()
    }

    fn container(&self, reference: usize) -> Result<Container, String> {
        let found = self.containers.get(reference.wrapping_sub(1)).cloned();
        found.ok_or_else(|| format!("there are no variables with the reference {reference}"))
    }

    pub(super) fn scopes(&mut self, wanted: Scopes) -> Answer {
        let site = self.site(wanted.frame_id)?;
        let registers = site
            .frame
            .on_stack
            .is_some()
            .then(|| Container::Registers(site.clone()));
        let all = [
            ("Locals", Some(Container::Locals(site))),
            ("Globals", Some(Container::Globals)),
            ("Registers", registers),
        ];
        let scopes = all.into_iter().filter_map(|(name, container)| {
            Some(json!({ "name": name, "variablesReference": self.reference(container?), "expensive": false }))
        });
        Ok(json!({ "scopes": Value::from_iter(scopes) }))
    }

    fn children(&mut self, wanted: &Variables) -> Result<Vec<(String, Child)>, String> {
        let (container, debuggee) = (self.container(wanted.variables_reference)?, &self.debuggee);
        let number = |number: u32| Child::Value(Datum::Number(Number::Integer(number.into())));
        let (start, most) = (wanted.start.unwrap_or(0), wanted.count.filter(|&it| it > 0));
        let most = most.unwrap_or(MAX_CHILDREN).min(MAX_CHILDREN) as usize;
        let all = match container {
            Container::Locals(site) => {
                let (level, mut all) = (debuggee.level(&site), Vec::<(String, _)>::new());
                for (level, scope) in level
                    .iter()
                    .flat_map(|it| it.scopes.iter().rev().map(move |scope| (it, scope)))
                {
                    for it in scope.variables.iter().filter(|it| !is_hidden(it)) {
                        // An inner variable hides an outer one.
                        all.retain(|(name, _)| *name != it.name);
                        all.push((
                            it.name.clone(),
                            Child::Value(debuggee.variable(level.unit, it, Some(&site))),
                        ));
                    }
                }
                all
            }
            Container::Globals => {
                let all = debuggee
                    .index
                    .units()
                    .flat_map(|(unit, _)| unit.globals.iter().map(move |it| (unit, it)));
                (all.map(|(unit, it)| {
                    (
                        global_name(it).into(),
                        Child::Value(debuggee.variable(unit, it, None)),
                    )
                }))
                .collect()
            }
            Container::Registers(site) => {
                let general = site
                    .frame
                    .on_stack
                    .iter()
                    .flat_map(|(it, _)| it.gpr)
                    .enumerate();
                let all = general.map(|(number, word)| (format!("r{number}"), Address(word)));
                let all = [("pc".into(), site.frame.pc)].into_iter().chain(all);
                all.map(|(name, word)| (name, Child::Note(word.to_string(), None)))
                    .collect()
            }
            Container::Value(datum) => {
                let parts = debuggee.parts(&datum);
                let part = |index| {
                    debuggee
                        .part(&parts, index)
                        .map(|(name, it)| (name, Child::Value(it)))
                };
                let is_indexed = !matches!(parts, Parts::Named(_));
                if wanted
                    .filter
                    .as_deref()
                    .is_some_and(|it| (it == "indexed") != is_indexed)
                {
                    return Ok(Vec::new());
                } else if is_indexed {
                    return Ok((start..parts.count()).take(most).map_while(part).collect());
                }
                let notes = debuggee.object(&datum).into_iter().flat_map(|object| {
                    let address = Address(object.address.0);
                    [
                        (COUNTS, object.header.to_string(), Container::Counts(object)),
                        (HISTORY, String::new(), Container::History(address)),
                        (WHY, String::new(), Container::Why(address)),
                    ]
                });
                let notes = notes
                    .map(|(name, text, inside)| (name.into(), Child::Note(text, Some(inside))));
                (0..).map_while(part).chain(notes).collect()
            }
            Container::Counts(Object { header, .. }) => {
                let table = header
                    .side_table
                    .map_or("none".into(), |it| format!("{it:?}"));
                vec![
                    ("strong".into(), number(header.strong)),
                    ("unowned".into(), number(header.unowned)),
                    ("weak".into(), number(header.weak)),
                    ("state".into(), Child::Note(header.state.to_string(), None)),
                    ("side table".into(), Child::Note(table, None)),
                ]
            }
            Container::Why(object) => lines(debuggee.why_alive(object)),
            Container::History(object) => lines(self.debuggee.history(object)),
        };
        Ok(all.into_iter().skip(start as usize).take(most).collect())
    }

    /// `child` as the protocol has a variable, with its text under `key`.
    fn describe(&mut self, child: Child, key: &str) -> Value {
        let mut json = json!({});
        let (text, inside) = match child {
            Child::Note(text, inside) => {
                json["presentationHint"] = json!({ "kind": "virtual", "attributes": ["readOnly"] });
                (text, inside)
            }
            Child::Value(datum) => {
                let (parts, debuggee) = (self.debuggee.parts(&datum), &self.debuggee);
                (debuggee.type_name(&datum).into_iter())
                    .for_each(|name| json["type"] = name.into());
                if !matches!(parts, Parts::Named(_)) {
                    json["indexedVariables"] = parts.count().into();
                }
                let has_children = parts.count() > 0 || debuggee.object(&datum).is_some();
                (
                    debuggee.text(&datum),
                    has_children.then_some(Container::Value(datum)),
                )
            }
        };
        json[key] = text.into();
        json["variablesReference"] = inside.map_or(0, |it| self.reference(it)).into();
        json
    }

    pub(super) fn variables(&mut self, wanted: Variables) -> Answer {
        let all = self.children(&wanted)?.into_iter().map(|(name, child)| {
            let mut variable = self.describe(child, "value");
            variable["name"] = name.into();
            variable
        });
        Ok(json!({ "variables": Value::from_iter(all) }))
    }

    fn child(&mut self, variables_reference: usize, name: &str) -> Result<Child, String> {
        let wanted = Variables {
            variables_reference,
            ..Variables::default()
        };
        let found = self.children(&wanted)?.into_iter().find(|it| it.0 == name);
        Ok(found
            .ok_or_else(|| format!("there is no variable called `{name}` there"))?
            .1)
    }

    pub(super) fn set_variable(&mut self, wanted: SetVariable) -> Answer {
        let Child::Value(target) = self.child(wanted.variables_reference, &wanted.name)? else {
            return Err("only numbers and Booleans can be changed".into());
        };
        let site = match self.container(wanted.variables_reference)? {
            Container::Locals(site) => Some(site),
            _ => None,
        };
        let new = self
            .debuggee
            .evaluate(&Expression::parse(&wanted.value)?, site.as_ref())?;
        let stored = self.debuggee.assign(&target, new)?;
        // What holds a copy of the old bytes is stale.
        self.wire
            .then("invalidated", json!({ "areas": ["variables"] }));
        Ok(json!({ "value": stored.to_string() }))
    }

    pub(super) fn evaluate(&mut self, wanted: Evaluate) -> Answer {
        let site = wanted.frame_id.map(|id| self.site(id)).transpose()?;
        let is_console = wanted.context.as_deref() == Some("repl");
        let child = match wanted
            .expression
            .trim()
            .strip_prefix("monitor ")
            .filter(|_| is_console)
        {
            Some(command) => Child::Note(
                self.debuggee
                    .command(command, site.as_ref())?
                    .trim_end()
                    .into(),
                None,
            ),
            None => Child::Value(
                self.debuggee
                    .evaluate(&Expression::parse(&wanted.expression)?, site.as_ref())?,
            ),
        };
        Ok(self.describe(child, "result"))
    }

    pub(super) fn data_breakpoint_info(&mut self, wanted: DataInfo) -> Answer {
        let child = match wanted.variables_reference {
            Some(reference) => self.child(reference, &wanted.name)?,
            None => {
                let site = wanted.frame_id.map(|id| self.site(id)).transpose()?;
                Child::Value(
                    self.debuggee
                        .evaluate(&Expression::parse(&wanted.name)?, site.as_ref())?,
                )
            }
        };
        let bytes = match child {
            Child::Value(datum) => datum.region(),
            Child::Note(_, Some(Container::Counts(object))) => {
                Some(match object.header.side_table {
                    Some(table) => Region {
                        start: Address(table.0),
                        len: swift9_abi::counts::SideTable::SIZE,
                    },
                    None => Region {
                        start: Address(object.address.0) + COUNT_WORD,
                        len: 4,
                    },
                })
            }
            Child::Note(..) => None,
        };
        Ok(match bytes {
            Some(bytes) => json!({
                "dataId": data_id(bytes),
                "description": format!("{} at {}", wanted.name, bytes.start),
                "accessTypes": ["write", "read", "readWrite"],
            }),
            None => json!({ "dataId": null, "description": "it is not in memory" }),
        })
    }
}
