//! Enums whose layout is computed at run time: their metadata and their cases.

use swift9_abi::Addr;
use swift9_abi::enum_tags::SinglePayload;
use swift9_abi::layout::Layout;
use swift9_abi::records::{Context, Metadata, Witness};

use super::tables::{layouts, writable_table, write_layout};
use crate::guest::{Ram, call, function_address, write};

#[unsafe(no_mangle)]
extern "C" fn swift_initEnumMetadataSingleCase(ty: Metadata, options: u32, payload: Addr) {
    write_layout(
        writable_table(ty, options),
        Layout::read(Ram, payload).single_case(),
    );
}

#[unsafe(no_mangle)]
extern "C" fn swift_initEnumMetadataSinglePayload(
    ty: Metadata,
    options: u32,
    payload: Addr,
    empty_cases: u32,
) {
    let layout = Layout::read(Ram, payload).single_payload(empty_cases);
    write_layout(writable_table(ty, options), layout);
}

#[unsafe(no_mangle)]
extern "C" fn swift_initEnumMetadataMultiPayload(
    ty: Metadata,
    options: u32,
    count: u32,
    payloads: Addr,
) {
    let (_, empty_cases) = ty.descriptor(Ram).unwrap_or(Context::NULL).case_counts(Ram);
    let (layout, tags) = Layout::multi_payload(layouts(payloads, count), empty_cases);
    write(ty.payload_size_slot(Ram), tags.payload_size());
    let table = writable_table(ty, options);
    let wrapper_witnesses = [
        function_address!(swift_getMultiPayloadEnumTagSinglePayload),
        function_address!(swift_storeMultiPayloadEnumTagSinglePayload),
    ];
    write(
        table.word(Witness::GetSinglePayloadCase as u32),
        wrapper_witnesses,
    );
    write_layout(table, layout);
}

#[unsafe(no_mangle)]
extern "C" fn swift_getEnumCaseMultiPayload(value: Addr, ty: Metadata) -> u32 {
    ty.multi_payload(Ram).case(Ram, value)
}

#[unsafe(no_mangle)]
extern "C" fn swift_storeEnumTagMultiPayload(value: Addr, ty: Metadata, case: u32) {
    ty.multi_payload(Ram).set_case(Ram, value, case);
}

#[unsafe(no_mangle)]
extern "C" fn swift_getMultiPayloadEnumTagSinglePayload(
    value: Addr,
    empty_cases: u32,
    ty: Metadata,
) -> u32 {
    SinglePayload::new(ty.layout(Ram), empty_cases)
        .case(Ram, value, || ty.multi_payload(Ram).inhabitant(Ram, value))
}

#[unsafe(no_mangle)]
extern "C" fn swift_storeMultiPayloadEnumTagSinglePayload(
    value: Addr,
    case: u32,
    empty_cases: u32,
    ty: Metadata,
) {
    SinglePayload::new(ty.layout(Ram), empty_cases).set_case(Ram, value, case, |inhabitant| {
        ty.multi_payload(Ram).set_inhabitant(Ram, value, inhabitant);
    });
}

#[unsafe(no_mangle)]
extern "C" fn swift_getEnumTagSinglePayloadGeneric(
    value: Addr,
    empty_cases: u32,
    payload: Metadata,
    get_inhabitant: Addr,
) -> u32 {
    let layout = payload.layout(Ram);
    SinglePayload::new(layout, empty_cases).case(Ram, value, || {
        call(get_inhabitant, (value, layout.extra_inhabitants, payload))
    })
}

#[unsafe(no_mangle)]
extern "C" fn swift_storeEnumTagSinglePayloadGeneric(
    value: Addr,
    case: u32,
    empty_cases: u32,
    payload: Metadata,
    set_inhabitant: Addr,
) {
    let layout = payload.layout(Ram);
    SinglePayload::new(layout, empty_cases).set_case(Ram, value, case, |inhabitant| {
        call(
            set_inhabitant,
            (value, inhabitant, layout.extra_inhabitants, payload),
        )
    });
}
