//! Tuple types and their layouts.

use alloc::vec::Vec;

use swift9_abi::layout::{Aggregate, Layout, flags::INCOMPLETE};
use swift9_abi::records::{Kind, Metadata, Tuple};
use swift9_abi::{Addr, Memory};

use super::builtin::EMPTY_TUPLE;
use super::cache::Cache;
use super::state::{
    Completer, Dependency, Request, State, find_or_complete, state_of, swift_checkMetadataState,
};
use crate::guest::{Pair, Ram, address_of, c_string, slice, write};
use crate::heap::memory::permanent_copy;
use crate::values::tables::{Table, layouts, write_layout};
use crate::values::tuple::Elements;

/// By labels and elements.
static TUPLES: Cache = Cache::new();
static LABELS: Cache = Cache::new();

/// The one permanent copy of a string of labels; null if it has none.
fn unique_labels(labels: &[u8]) -> Addr {
    if labels.iter().all(|&byte| byte == b' ') {
        return Addr::NULL;
    }
    let pack = |bytes: &[u8]| {
        bytes
            .iter()
            .fold(0, |word, &byte| word << 8 | u32::from(byte))
    };
    let key: Vec<u32> = labels.chunks(4).map(pack).collect();
    LABELS.get_or_make(0, &key, || permanent_copy(labels))
}

/// The tuple of `elements`. `labels` has each one's label and a space, or is empty.
pub fn tuple(elements: &[Metadata], labels: &[u8]) -> Metadata {
    let (labels, count) = (unique_labels(labels), elements.len() as u32);
    match elements {
        [] => return EMPTY_TUPLE.metadata(),
        // A pack of one type expands to that type.
        [only] if labels.is_null() => return *only,
        _ => {}
    }
    find_or_complete(
        &TUPLES,
        labels.0,
        slice(address_of(elements), count),
        || {
            let table = permanent_copy(&[Table::new::<Elements>(Layout::new(0, INCOMPLETE, 0))]);
            let mut words = Vec::from([table.0, Kind::TUPLE.0, count, labels.0]);
            words.extend(elements.iter().flat_map(|element| [element.0.0, 0]));
            (Metadata(permanent_copy(&words).word(1)), Completer::Tuple)
        },
    )
}

/// Places a tuple's elements, once their own layouts are known.
pub fn lay_out(tuple: Tuple) -> Dependency {
    let mut aggregate = Aggregate::default();
    for (index, (element, _)) in (0..).zip(tuple.elements(Ram)) {
        if state_of(element) > State::LAID_OUT {
            return Some((element, State::LAID_OUT));
        }
        write(
            tuple.offset_slot(index),
            aggregate.push(element.layout(Ram)),
        );
    }
    write_layout(
        Ram.pointer(Metadata(tuple.0).witnesses_slot()),
        aggregate.layout(),
    );
    None
}

fn respond(request: Request, elements: &[Metadata], labels: Addr) -> Pair {
    swift_checkMetadataState(
        request,
        tuple(elements, labels.non_null().map_or(&[], c_string)),
    )
}

#[unsafe(no_mangle)]
extern "C" fn swift_getTupleTypeMetadata(
    request: Request,
    flags: u32,
    elements: Addr,
    labels: Addr,
) -> Pair {
    respond(request, slice(elements, flags & 0xFFFF), labels)
}

#[unsafe(no_mangle)]
extern "C" fn swift_getTupleTypeMetadata2(
    request: Request,
    a: Metadata,
    b: Metadata,
    labels: Addr,
) -> Pair {
    respond(request, &[a, b], labels)
}

#[unsafe(no_mangle)]
extern "C" fn swift_getTupleTypeMetadata3(
    request: Request,
    a: Metadata,
    b: Metadata,
    c: Metadata,
    labels: Addr,
) -> Pair {
    respond(request, &[a, b, c], labels)
}

#[unsafe(no_mangle)]
extern "C" fn swift_getTupleTypeLayout(out: Addr, offsets: Addr, flags: u32, elements: Addr) {
    let mut aggregate = Aggregate::default();
    for (index, element) in (0..).zip(layouts(elements, flags & 0xFFFF)) {
        let offset = aggregate.push(element);
        if !offsets.is_null() {
            write(offsets.word(index), offset);
        }
    }
    write(out, aggregate.layout());
}

fn offsets<const N: usize>(out: Addr, elements: [Addr; N]) -> [u32; N] {
    let mut aggregate = Aggregate::default();
    let offsets = elements.map(|element| aggregate.push(Layout::read(Ram, element)));
    write(out, aggregate.layout());
    offsets
}

/// Returns the offset of the second element.
#[unsafe(no_mangle)]
extern "C" fn swift_getTupleTypeLayout2(out: Addr, a: Addr, b: Addr) -> u32 {
    offsets(out, [a, b])[1]
}

/// Returns the offsets of the second and third elements.
#[unsafe(no_mangle)]
extern "C" fn swift_getTupleTypeLayout3(out: Addr, a: Addr, b: Addr, c: Addr) -> Pair {
    let [_, second, third] = offsets(out, [a, b, c]);
    Pair::new(Addr(second), third)
}
