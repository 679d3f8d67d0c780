//! The names of objects' types, and choosing objects by them.

use std::fmt;
use std::rc::Rc;
use std::str::FromStr;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use swift9_abi::Addr;
use swift9_abi::records::{Context, Kind, Metadata};
use swift9_abi::types::{Catalog, Types};
use swift9_emulator::inspect::printable;
use swift9_emulator::{ArcEvent, ArcOperation, Emulator, Guest, GuestMemory};
use swift9_heap::Snapshot;
use swift9_machine::Address;

use super::boxes::allocated_box;

const RAW: &str = "raw memory";
const FOREIGN: &str = "foreign object";
const CONTEXT: &str = "closure context";
const ERROR_BOX: &str = "error box";
const PLAIN_BOX: &str = "box";
const NOT_CLASSES: [&str; 5] = [RAW, FOREIGN, CONTEXT, ERROR_BOX, PLAIN_BOX];
/// A type follows this.
const BOX: &str = "box of ";

/// Metadata points to all that its name is made of, so nothing is looked up.
#[derive(Clone, Copy)]
struct NoCatalog;

impl Catalog for NoCatalog {
    fn standard(self, _: u8) -> Option<Context> {
        None
    }

    fn find(self, _: bool, _: &dyn Fn(Context) -> bool) -> Option<Context> {
        None
    }
}

/// The names that have been read so far, by metadata.
#[derive(Default)]
pub struct TypeNames(FxHashMap<Address, Rc<str>>);

impl TypeNames {
    /// The qualified name of the type of the event's object. Only its allocation tells a box from a
    /// closure's context, so ask for that first.
    pub fn of(&mut self, event: &ArcEvent, guest: &Guest) -> Rc<str> {
        if matches!(
            event.operation,
            ArcOperation::AllocateRaw | ArcOperation::FreeRaw
        ) {
            return RAW.into();
        }
        let name = self.0.entry(event.metadata);
        name.or_insert_with(|| read_name(event, guest).into())
            .clone()
    }
}

fn read_name(event: &ArcEvent, guest: &Guest) -> String {
    let (metadata, memory) = (Metadata(Addr(event.metadata.0)), GuestMemory(guest.memory));
    let types = Types {
        memory,
        catalog: NoCatalog,
    };
    match metadata.kind(memory) {
        _ if metadata.0.is_null() => FOREIGN.into(),
        Kind::CAPTURES => allocated_box(event, guest).map_or(CONTEXT.into(), |record| {
            let name = record.type_name(memory, 0).and_then(|mangled| {
                let parsed = types.parse(mangled).ok().map(|ty| types.name(&ty, true));
                parsed.or_else(|| types.demangle(mangled))
            });
            name.map_or(PLAIN_BOX.into(), |name| format!("{BOX}{name}"))
        }),
        Kind::ERROR_BOX => ERROR_BOX.into(),
        Kind::BOX => format!(
            "{BOX}{}",
            types.metadata_name(metadata.boxed(memory).1, true)
        ),
        _ => types.metadata_name(metadata, true),
    }
}

/// One object, or all of a type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Subject {
    /// Whatever object is at this address.
    Object(Address),
    /// A type's name, with or without what it is nested in, and its generic arguments.
    Type(String),
}

impl Subject {
    /// Whether it means `object`, whose type has the qualified name `type_name`.
    pub fn matches(&self, object: Address, type_name: &str) -> bool {
        match self {
            Self::Object(address) => *address == object,
            Self::Type(wanted) => {
                let plain = match type_name.contains('<') {
                    true => &without_arguments(type_name),
                    false => type_name,
                };
                [type_name, plain].into_iter().any(|name| {
                    let outer = name.strip_suffix(wanted.as_str());
                    outer.is_some_and(|outer| outer.is_empty() || outer.ends_with('.'))
                })
            }
        }
    }
}

impl Subject {
    /// Says why it can mean no object of the program in `emulator`, if it cannot.
    pub fn check(&self, emulator: &mut Emulator) -> Result<(), String> {
        let Self::Type(wanted) = self else {
            return Ok(());
        };
        if NOT_CLASSES.contains(&wanted.as_str()) || wanted.starts_with(BOX) {
            return Ok(());
        }
        let (classes, plain) = (
            Snapshot::of(emulator, None).class_names(),
            without_arguments(wanted),
        );
        let means = |class: &String| Self::Type(plain.clone()).matches(Address::NULL, class);
        if classes.iter().any(means) {
            return Ok(());
        }
        let last = |name: &str| name.rsplit('.').next().unwrap_or_default().to_lowercase();
        let distance = |class: &String| strsim::osa_distance(&last(class), &last(&plain));
        let nearest = classes.iter().min_by_key(|class| distance(class));
        let nearest = nearest.filter(|class| distance(class) <= 2);
        let hint = nearest.map(|class| format!("; did you mean {}?", printable(class)));
        Err(format!(
            "the program has no class called `{wanted}`{}",
            hint.unwrap_or_default()
        ))
    }
}

/// `Outer<Int>.Inner<Bool>` as `Outer.Inner`.
fn without_arguments(name: &str) -> String {
    let mut depth = 0u32;
    let is_outside = |&c: &char| {
        let before = depth;
        depth = (depth + u32::from(c == '<')).saturating_sub(u32::from(c == '>'));
        before == 0 && depth == 0
    };
    name.replace("->", "").chars().filter(is_outside).collect()
}

/// What starts with a digit is an address.
impl FromStr for Subject {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = match text.strip_prefix("0x") {
            Some(hex) => u32::from_str_radix(hex, 16),
            None if text.starts_with(|first: char| !first.is_ascii_digit()) => {
                return Ok(Self::Type(text.into()));
            }
            None => text.parse(),
        };
        (number.map(|number| Self::Object(Address(number))))
            .map_err(|_| format!("`{text}` is neither a 32-bit address nor the name of a type"))
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Object(address) => address.fmt(f),
            Self::Type(name) => name.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_type_may_leave_out_its_module_and_arguments() {
        let means = |wanted: &str, name| {
            wanted
                .parse::<Subject>()
                .unwrap()
                .matches(Address(16), name)
        };
        for wanted in ["Box", "main.Box", "Box<Swift.Int>", "0x10", "16"] {
            assert!(means(wanted, "main.Box<Swift.Int>"), "{wanted}");
        }
        for wanted in ["ox", "Int", "main", "other.Box", "0x20"] {
            assert!(!means(wanted, "main.Box<Swift.Int>"), "{wanted}");
        }
        for bad in ["", "0x", "0x100000000", "12z"] {
            assert!(bad.parse::<Subject>().is_err(), "{bad}");
        }
    }
}
