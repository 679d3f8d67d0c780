//! Works out call frame information from the code, since XCOFF objects carry none.

use gimli::write::{
    Address, CallFrameInstruction as Rule, CommonInformationEntry, DebugFrame, EndianVec,
    Expression, FrameDescriptionEntry, FrameTable,
};
use gimli::{BigEndian, Encoding, Format, Register};
use swift9_emulator::{Emulator, FrameState};
use swift9_machine::Region;
use swift9_machine::stack::SAVED_LR;

use super::elf::{Kind, Section};
use crate::mirror::Link;
use crate::source::AsyncParts;

const SP: Register = Register(1);
const LR: Register = Register(108);

/// The `.debug_frame` section for the functions of `sections`.
pub fn describe(sections: &[Section], emulator: &Emulator, async_parts: &AsyncParts) -> Vec<u8> {
    let encoding = Encoding {
        format: Format::Dwarf32,
        version: 1,
        address_size: 4,
    };
    let mut common = CommonInformationEntry::new(encoding, 4, -1, LR);
    common.add_instruction(Rule::Cfa(SP, 0));
    common.add_instruction(Rule::SameValue(LR));
    let mut table = FrameTable::default();
    let common = table.add_cie(common);
    for symbol in sections
        .iter()
        .filter(|section| section.kind != Kind::Data)
        .flat_map(|section| &section.symbols)
    {
        let Region { start, len } = symbol.extent;
        let mut entry = FrameDescriptionEntry::new(Address::Constant(start.0.into()), len);
        if symbol.extent == super::outermost(emulator) {
            entry.add_instruction(0, Rule::Undefined(LR));
        } else if let Ok(code) = emulator.memory().words(symbol.extent) {
            match async_parts.begins_at(start) {
                true => add_async_rules(&Vec::from_iter(code), &mut entry),
                false => add_rules(&Vec::from_iter(code), &mut entry),
            }
        }
        table.add_fde(common, entry);
    }
    let mut section = DebugFrame(EndianVec::new(BigEndian));
    table
        .write_debug_frame(&mut section)
        .expect("each offset is a multiple of its factor");
    section.0.into_vec()
}

/// The back chain is right whatever the frame's size.
fn callers_stack_pointer(state: FrameState) -> Vec<u8> {
    let own = [gimli::DW_OP_breg1.0, 0].into_iter();
    own.chain(state.pushed.then_some(gimli::DW_OP_deref.0))
        .collect()
}

/// The caller of an async function is the one that awaits it, which only the server knows.
fn add_async_rules(code: &[u32], entry: &mut FrameDescriptionEntry) {
    for (register, link) in [(LR, Link::ReturnAddress), (SP, Link::CallersStackPointer)] {
        entry.add_instruction(0, Rule::Expression(register, Expression::raw(link.steps())));
    }
    let mut pushed = None;
    for (offset, state) in (0..).step_by(4).zip(FrameState::of_each(code)) {
        if pushed.replace(state.pushed) != Some(state.pushed) {
            let base = [
                callers_stack_pointer(state),
                Link::Base.steps(),
                vec![gimli::DW_OP_deref.0],
            ];
            entry.add_instruction(offset, Rule::CfaExpression(Expression::raw(base.concat())));
        }
    }
}

fn add_rules(code: &[u32], entry: &mut FrameDescriptionEntry) {
    let (states, mut last) = (FrameState::of_each(code), FrameState::default());
    let slots = FrameState::slots(code, &states);
    for (offset, state) in (0..).step_by(4).zip(states) {
        let mut add = |rule| entry.add_instruction(offset, rule);
        if state.pushed && !last.pushed {
            add(Rule::CfaExpression(Expression::raw(callers_stack_pointer(
                state,
            ))));
        } else if last.pushed && !state.pushed {
            add(Rule::Cfa(SP, 0));
        }
        if state.saved != last.saved {
            add(if state.saved {
                Rule::Offset(LR, SAVED_LR as i32)
            } else {
                Rule::SameValue(LR)
            });
        }
        for &(number, slot) in &slots {
            match [last, state].map(|each| each.has_stored(number)) {
                [false, true] => add(Rule::Offset(Register(number.into()), slot)),
                [true, false] => add(Rule::SameValue(Register(number.into()))),
                _ => {}
            }
        }
        last = state;
    }
}
