//! Finds how a type conforms to a protocol.

use alloc::vec::Vec;

use swift9_abi::Addr;
use swift9_abi::records::{
    Conformance, Context, Existential, Kind, Metadata, Protocol, WitnessTable,
};

use super::cache::Cache;
use super::{class, requirements, witness};
use crate::guest::{Ram, address_of};
use crate::image::{self, TYPES};

/// By type and protocol: the witness table, or null.
static TABLES: Cache = Cache::new();
/// By declaration and protocol: the conformance, or null.
static DECLARED: Cache = Cache::new();

/// What a conformance of `ty` would name as its subject.
fn subject(ty: Metadata) -> Option<Context> {
    if ty.kind(Ram) != Kind::EXISTENTIAL {
        return ty.descriptor(Ram);
    }
    let existential = Existential(ty.0);
    let mut protocols = existential.protocols(Ram);
    protocols
        .next()
        .filter(|_| protocols.len() == 0 && existential.superclass(Ram).is_none())
        .map(Protocol::context)
}

fn declared(subject: Context, protocol: Protocol) -> Option<Conformance> {
    let search = || {
        let mut all = image::conformances();
        let found = all.find(|each| each.protocol(Ram) == protocol && each.subject(Ram) == subject);
        found.map_or(Addr::NULL, |found| found.0)
    };
    Conformance(DECLARED.get_or_make(subject.0.0, &[protocol.0.0], search)).non_null()
}

/// The type, of `ty` and its superclasses, for which `conformance` was declared.
pub fn declaring_type(ty: Metadata, conformance: Conformance) -> Metadata {
    let declared_for = Some(conformance.subject(Ram));
    class::lineage(ty)
        .find(|&each| subject(each) == declared_for)
        .unwrap_or(ty)
}

fn search(ty: Metadata, protocol: Protocol) -> Option<WitnessTable> {
    let (ty, conformance) =
        class::lineage(ty).find_map(|each| Some((each, declared(subject(each)?, protocol)?)))?;
    let mut tables = Vec::new();
    requirements::check(
        conformance.conditions(Ram),
        &TYPES.bindings_of(ty),
        &mut tables,
    )
    .ok()?;
    Some(witness::swift_getWitnessTable(
        conformance,
        ty,
        address_of(&*tables),
    ))
}

/// The witness table of `ty` for `protocol`, if it conforms.
#[inline]
pub fn find(ty: Metadata, protocol: Protocol) -> Option<WitnessTable> {
    swift_conformsToProtocol(ty, protocol).non_null()
}

#[unsafe(no_mangle)]
extern "C" fn swift_conformsToProtocol(ty: Metadata, protocol: Protocol) -> WitnessTable {
    let search = || search(ty, protocol).map_or(Addr::NULL, |table| table.0);
    WitnessTable(TABLES.get_or_make(ty.0.0, &[protocol.0.0], search))
}

#[unsafe(no_mangle)]
extern "C" fn swift_conformsToProtocol2(ty: Metadata, protocol: Protocol) -> WitnessTable {
    swift_conformsToProtocol(ty, protocol)
}

/// The linker merges the copies of a conformance, so their addresses tell them apart.
#[unsafe(no_mangle)]
extern "C" fn swift_compareProtocolConformanceDescriptors(a: Conformance, b: Conformance) -> bool {
    a == b
}
