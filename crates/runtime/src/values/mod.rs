//! Copying, moving and destroying values of a type known only at run time.

mod arrays;
mod enums;
pub mod existential;
pub mod tables;
pub mod tuple;

use swift9_abi::Addr;
use swift9_abi::records::{Metadata, Witness};

use crate::guest::{Ram, call};

/// A type's value witnesses, as methods.
pub trait Value: Copy {
    /// Calls one of the witnesses that copy or move a value.
    fn transfer(self, how: Witness, to: Addr, from: Addr);
    fn destroy(self, value: Addr);
    /// The case of this enum.
    fn case(self, value: Addr) -> u32;
    /// The case of an enum whose one payload is this type; 0 is the payload.
    fn wrapper_case(self, value: Addr, empty_cases: u32) -> u32;
    fn set_wrapper_case(self, value: Addr, case: u32, empty_cases: u32);

    #[inline]
    fn copy(self, to: Addr, from: Addr) {
        self.transfer(Witness::Copy, to, from);
    }

    #[inline]
    fn take(self, to: Addr, from: Addr) {
        self.transfer(Witness::Take, to, from);
    }
}

impl Value for Metadata {
    #[inline]
    fn transfer(self, how: Witness, to: Addr, from: Addr) {
        call::<Addr>(self.witness(Ram, how), (to, from, self));
    }

    #[inline]
    fn destroy(self, value: Addr) {
        call(self.witness(Ram, Witness::Destroy), (value, self))
    }

    #[inline]
    fn case(self, value: Addr) -> u32 {
        call(self.witness(Ram, Witness::GetCase), (value, self))
    }

    #[inline]
    fn wrapper_case(self, value: Addr, empty_cases: u32) -> u32 {
        call(
            self.witness(Ram, Witness::GetSinglePayloadCase),
            (value, empty_cases, self),
        )
    }

    #[inline]
    fn set_wrapper_case(self, value: Addr, case: u32, empty_cases: u32) {
        call(
            self.witness(Ram, Witness::SetSinglePayloadCase),
            (value, case, empty_cases, self),
        )
    }
}
