//! Tells a box that the compiler laid out from the context of a closure that has one capture.
//!
//! Their records are alike. But a closure needs a function that unpacks its context, and the code
//! that allocates the context goes on to take that function's address.

use swift9_abi::records::{Captures, Metadata};
use swift9_abi::{Addr, Memory as _};
use swift9_emulator::{ArcEvent, ArcOperation, Guest, GuestMemory};
use swift9_isa::Opcode;
use swift9_machine::Address;
use swift9_machine::stack::SAVED_TOC;

use crate::source::{callee, instruction_at};

/// What the name of such a function has in it.
const UNPACKER: &str = "partial apply";
const ALLOCATOR: &str = "swift_allocObject";
/// The register that points to a fragment's table of addresses.
const TOC: usize = 2;

/// The record of the box that `event` allocates, unless that is a closure's context.
pub fn allocated_box(event: &ArcEvent, guest: &Guest) -> Option<Captures> {
    let m = GuestMemory(guest.memory);
    let record = Captures::of(m, Metadata(Addr(event.metadata.0)))?;
    let call = *event
        .stack
        .get(1)
        .filter(|_| event.operation == ArcOperation::Allocate)?;
    let is_single = record.count(m) == 1 && record.binding_count(m) == 0;
    (is_single && !takes_unpacker(call, guest)).then_some(record)
}

/// Whether the code from `call` on does, before it allocates again.
fn takes_unpacker(call: Address, guest: &Guest) -> bool {
    let (m, function) = (GuestMemory(guest.memory), guest.function_name(call));
    let is_in = |name: &str, at| guest.function_name(at).is_some_and(|it| it.contains(name));
    // For each register, the address in the table that it has been given.
    let mut bases = [None; 32];
    bases[TOC] = Some(m.pointer(Addr(guest.cpu.sp().0) + SAVED_TOC));
    let addresses = (call.0 + 4..).step_by(4).map(Address);
    let own = addresses.take_while(|&at| function.is_some() && guest.function_name(at) == function);
    for at in own.take_while(|&at| !callee(guest.memory, at).is_some_and(|it| is_in(ALLOCATOR, it)))
    {
        let Some(instruction) = instruction_at(guest.memory, at) else {
            continue;
        };
        let (word, offset) = (instruction.word, instruction.word.signed() as u32);
        match (instruction.opcode, bases[word.a()]) {
            (Opcode::Addis, Some(table)) if word.a() == TOC => {
                bases[word.d()] = Some(table + (offset << 16))
            }
            (Opcode::Lwz, Some(base)) => {
                // An async function is known by a record that points to its transition vector.
                let entry = m.pointer(base + offset);
                if [entry, m.relative(entry)]
                    .iter()
                    .any(|&it| is_in(UNPACKER, Address(m.word(it))))
                {
                    return true;
                }
            }
            _ => {}
        }
    }
    false
}
