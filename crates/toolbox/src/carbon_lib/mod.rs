//! CarbonLib: the part of Core Foundation that lets Swift hold its objects.

mod array;
mod base;
mod data;
mod object;
mod string;

pub use object::{LiveObject, Objects};
pub use string::mac_text_of;

use swift9_machine::Machine;

use crate::globals::Global;
use crate::library::{Export, Module};
use crate::rules::Rule;
use crate::{Calls, State, ToolboxError};

pub const MODULES: &[Module] = &[
    (Rule::Anywhere, VARIABLES),
    (Rule::MovesMemory, array::EXPORTS),
    (Rule::MovesMemory, base::EXPORTS),
    (Rule::MovesMemory, data::EXPORTS),
    (Rule::MovesMemory, string::EXPORTS),
];

const VARIABLES: &[Export] = &[
    Export::data("kCFAllocatorDefault", Global::DefaultAllocator),
    Export::data("kCFTypeArrayCallBacks", Global::TypeArrayCallBacks),
];

/// A count or a position. Apple made it signed.
type CFIndex = i32;

/// Fills in Core Foundation's variables.
pub fn initialize(
    state: &State,
    calls: &mut Calls,
    machine: &mut Machine,
) -> Result<(), ToolboxError> {
    let metaclass = state.global(Global::Metaclass);
    let classes = [Global::StringClass, Global::ArrayClass, Global::Metaclass];
    let mut words = Vec::from(classes.map(|class| (state.global(class), metaclass)));
    for (offset, callback) in array::CALLBACK_OFFSETS.into_iter().zip(array::CALLBACKS) {
        let slot = state.global(Global::TypeArrayCallBacks) + offset;
        words.push((
            slot,
            calls.add_function(machine, Rule::MovesMemory, callback)?,
        ));
    }
    for (slot, value) in words {
        let written = machine.memory_mut().write(slot.cast(), value);
        written.expect("the globals are writable");
    }
    Ok(())
}
