//! Value witnesses of tuples, which defer to their elements'.

use swift9_abi::Addr;
use swift9_abi::layout::flags::NON_TRIVIAL;
use swift9_abi::records::{Metadata, Tuple, Witness};

use super::Value;
use super::tables::Behaviour;
use crate::guest::{Ram, copy};

pub struct Elements;

/// The first element with the most extra inhabitants lends them to the tuple.
fn lender(ty: Metadata) -> (Metadata, u32, u32) {
    let count = ty.layout(Ram).extra_inhabitants;
    let mut elements = Tuple(ty.0).elements(Ram);
    match elements.find(|(element, _)| element.layout(Ram).extra_inhabitants == count) {
        Some((element, offset)) => (element, offset, count),
        None => fatal!("a tuple's layout does not match its elements'"),
    }
}

impl Behaviour for Elements {
    fn destroy(value: Addr, ty: Metadata) {
        for (element, offset) in Tuple(ty.0).elements(Ram) {
            element.destroy(value + offset);
        }
    }

    fn transfer(how: Witness, to: Addr, from: Addr, ty: Metadata) {
        let layout = ty.layout(Ram);
        if !layout.has(NON_TRIVIAL) {
            return copy(to, from, layout.size);
        }
        for (element, offset) in Tuple(ty.0).elements(Ram) {
            element.transfer(how, to + offset, from + offset);
        }
    }

    fn inhabitant(value: Addr, ty: Metadata) -> u32 {
        let (element, offset, count) = lender(ty);
        element.wrapper_case(value + offset, count)
    }

    fn set_inhabitant(value: Addr, inhabitant: u32, ty: Metadata) {
        let (element, offset, count) = lender(ty);
        element.set_wrapper_case(value + offset, inhabitant, count);
    }
}
