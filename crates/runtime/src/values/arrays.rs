//! Value witnesses applied to whole arrays.

use swift9_abi::Addr;
use swift9_abi::layout::flags::{NON_BITWISE_TAKABLE, NON_TRIVIAL};
use swift9_abi::records::{Metadata, Witness};

use super::Value;
use crate::guest::{Ram, copy};

#[derive(Clone, Copy)]
enum Order {
    Forward,
    Backward,
}

#[inline]
fn transfer(how: Witness, order: Order, to: Addr, from: Addr, count: u32, ty: Metadata) {
    let layout = ty.layout(Ram);
    let needs_witness = if how == Witness::Take {
        NON_BITWISE_TAKABLE
    } else {
        NON_TRIVIAL
    };
    if !layout.has(needs_witness) {
        return copy(to, from, count * layout.stride);
    }
    for step in 0..count {
        let offset = layout.stride
            * match order {
                Order::Forward => step,
                Order::Backward => count - 1 - step,
            };
        ty.transfer(how, to + offset, from + offset);
    }
}

macro_rules! entry_points {
    ($($name:ident: $how:ident, $order:ident;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(to: Addr, from: Addr, count: u32, ty: Metadata) {
            transfer(Witness::$how, Order::$order, to, from, count, ty);
        }
    )*};
}

entry_points! {
    swift_arrayInitWithCopy: Copy, Forward;
    swift_arrayInitWithTakeNoAlias: Take, Forward;
    swift_arrayInitWithTakeFrontToBack: Take, Forward;
    swift_arrayInitWithTakeBackToFront: Take, Backward;
    swift_arrayAssignWithCopyNoAlias: AssignCopy, Forward;
    swift_arrayAssignWithCopyFrontToBack: AssignCopy, Forward;
    swift_arrayAssignWithCopyBackToFront: AssignCopy, Backward;
    swift_arrayAssignWithTake: AssignTake, Forward;
}

#[unsafe(no_mangle)]
extern "C" fn swift_arrayDestroy(first: Addr, count: u32, ty: Metadata) {
    let layout = ty.layout(Ram);
    if layout.has(NON_TRIVIAL) {
        (0..count).for_each(|index| ty.destroy(first + index * layout.stride));
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_copyPOD(to: Addr, from: Addr, ty: Metadata) -> Addr {
    copy(to, from, ty.layout(Ram).size);
    to
}
