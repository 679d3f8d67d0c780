//! Witness tables: instantiates them, and fills in their associated types and conformances.
//!
//! Until it is first asked for, such an entry is the address of a mangled name, plus one.

use alloc::vec::Vec;

use swift9_abi::records::{
    Conformance, GenericTable, MangledName, Metadata, Pack, ProtocolRequirement, WitnessTable,
};
use swift9_abi::types::{Argument, Bindings};
use swift9_abi::{Addr, Memory, WORD};

use super::build::Builder;
use super::cache::Cache;
use super::conformance::declaring_type;
use super::packs::swift_allocateWitnessTablePack;
use super::state::{Request, State, state_of, swift_checkMetadataState};
use crate::guest::{Pair, Ram, call, copy, observe, publish, write};
use crate::heap::memory::permanent;
use crate::image::TYPES;

const UNRESOLVED: u32 = 1;

/// Starts a name that is in terms of the protocol's `Self`, not of the type's parameters.
const IN_PROTOCOL: u8 = 0xFF;

/// By conformance and type.
static INSTANCES: Cache = Cache::new();

/// `conditions` are the witness tables that a conditional conformance requires.
#[unsafe(no_mangle)]
pub extern "C" fn swift_getWitnessTable(
    conformance: Conformance,
    ty: Metadata,
    conditions: Addr,
) -> WitnessTable {
    if let Some(table) = INSTANCES.get(conformance.0.0, &[ty.0.0]) {
        return WitnessTable(table);
    }
    match conformance
        .generic_table(Ram)
        .filter(|how| needs_instance(conformance, how))
    {
        None => conformance.pattern(Ram),
        Some(how) => {
            let make = || instantiate(conformance, how, ty, conditions).0;
            WitnessTable(INSTANCES.get_or_make(conformance.0.0, &[ty.0.0], make))
        }
    }
}

fn needs_instance(conformance: Conformance, how: &GenericTable) -> bool {
    how.per_type
        || how.private_words > 0
        || !how.instantiate.is_null()
        || how.pattern_words != conformance.protocol(Ram).requirement_count(Ram) + 1
        || conformance.resilient_witnesses(Ram).next().is_some()
}

fn instantiate(
    conformance: Conformance,
    how: GenericTable,
    ty: Metadata,
    conditions: Addr,
) -> WitnessTable {
    let protocol = conformance.protocol(Ram);
    let words = protocol.requirement_count(Ram) + 1;
    let table = WitnessTable(permanent((how.private_words + words) * WORD).word(how.private_words));
    if let Some(pattern) = conformance.pattern(Ram).non_null() {
        copy(table.0, pattern.0, how.pattern_words * WORD);
    }
    write(table.0, conformance);

    // The conditions' tables go just before the table, in reverse.
    let mut packs = conformance.packs(Ram);
    for (index, condition) in (0..).zip(conformance.conditions(Ram).filter(|each| each.is_key(Ram)))
    {
        let mut value = Ram.pointer(conditions.word(index));
        if condition.is_pack(Ram)
            && let Some(shape) = packs.next()
        {
            let length = Ram.word(ty.generic_arguments(Ram).word(shape.length));
            value = swift_allocateWitnessTablePack(Pack(value), length).0;
        }
        write(table.0 - (index + 1) * WORD, value);
    }

    for (requirement, witness) in conformance.resilient_witnesses(Ram) {
        write(
            table.0.word(requirement.word(protocol.requirement(Ram, 0))),
            witness,
        );
    }
    for word in 1..words {
        let requirement = protocol.requirement(Ram, word);
        if Ram.word(table.0.word(word)) == 0 {
            write(table.0.word(word), requirement.default_witness(Ram));
        }
        // Compiled code reads an inherited protocol's table without asking first.
        if requirement.is_base_protocol(Ram) {
            associated_conformance(table, ty, ty, word);
        }
    }
    if !how.instantiate.is_null() {
        call::<()>(how.instantiate, (table, ty, conditions));
    }
    table
}

/// The associated type in `word` of a table of `ty`, which may be abstract.
#[inline]
pub fn associated_type(table: WitnessTable, ty: Metadata, word: u32) -> Metadata {
    let entry = Addr(observe(table.0.word(word)));
    match entry.0 & UNRESOLVED {
        0 => Metadata(entry),
        _ => resolve_type(table, ty, word, entry.untagged(UNRESOLVED)),
    }
}

#[cold]
fn resolve_type(table: WitnessTable, ty: Metadata, word: u32, name: Addr) -> Metadata {
    let bindings = match Ram.byte(name) {
        IN_PROTOCOL => Bindings {
            depth_counts: Vec::from([1]),
            arguments: Vec::from([Some(Argument::Type(ty))]),
            key_arguments: Addr::NULL,
        },
        _ => TYPES.bindings_of(declaring_type(ty, table.conformance(Ram))),
    };
    let resolved = Builder::new(&bindings).expect(MangledName::at(Ram, name));
    if state_of(resolved) == State::COMPLETE {
        publish(table.0.word(word), resolved.0.0);
    }
    resolved
}

#[unsafe(no_mangle)]
extern "C" fn swift_getAssociatedTypeWitness(
    request: Request,
    table: WitnessTable,
    ty: Metadata,
    base: ProtocolRequirement,
    requirement: ProtocolRequirement,
) -> Pair {
    let word = requirement.word(base);
    match observe(table.0.word(word)) {
        resolved if resolved & UNRESOLVED == 0 => Pair::new(Addr(resolved), State::COMPLETE.0),
        _ => swift_checkMetadataState(request, associated_type(table, ty, word)),
    }
}

#[inline]
fn associated_conformance(
    table: WitnessTable,
    ty: Metadata,
    subject: Metadata,
    word: u32,
) -> WitnessTable {
    let entry = Addr(observe(table.0.word(word)));
    if entry.0 & UNRESOLVED == 0 {
        return WitnessTable(entry);
    }
    // The name is one tag and a relative pointer to a function, perhaps after padding.
    let name = entry.untagged(UNRESOLVED);
    let tag = name + u32::from(Ram.byte(name) == IN_PROTOCOL);
    let resolved: WitnessTable = call(Ram.relative(tag + 1), (subject, ty, table));
    publish(table.0.word(word), resolved.0.0);
    resolved
}

#[unsafe(no_mangle)]
extern "C" fn swift_getAssociatedConformanceWitness(
    table: WitnessTable,
    ty: Metadata,
    subject: Metadata,
    base: ProtocolRequirement,
    requirement: ProtocolRequirement,
) -> WitnessTable {
    associated_conformance(table, ty, subject, requirement.word(base))
}
