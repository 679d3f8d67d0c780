//! Records in guest memory, whose fields are read and written by name and type.

use swift9_machine::{Address, BadAccess, Ptr, Scalar};

use crate::Env;

/// Declares a pointer to a record, with a method that gives the pointer to each field.
/// The offsets are explicit because Apple's records are packed for the 68k, and overlap.
macro_rules! records {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty = $offset:expr),* $(,)? })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub struct $name(pub swift9_machine::Address);

        impl $name {
            $(pub fn $field(self) -> swift9_machine::Ptr<$type> {
                (self.0 + $offset).cast()
            })*
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }

        impl $crate::abi::Word for $name {
            fn from_word(word: u32) -> Self {
                Self(swift9_machine::Address(word))
            }
            fn to_word(&self) -> u32 {
                self.0.0
            }
        }
    )*};
}
pub(crate) use records;

/// A field that is just so many bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bytes<const N: usize>(pub [u8; N]);

impl<const N: usize> Scalar for Bytes<N> {
    const SIZE: u32 = N as u32;
    fn load(bytes: &[u8]) -> Self {
        Self(bytes.try_into().expect("SIZE bytes"))
    }
    fn store(self, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.0);
    }
}

impl Env<'_> {
    pub(crate) fn get<T: Scalar>(&self, field: Ptr<T>) -> Result<T, BadAccess> {
        self.memory.read(field)
    }

    pub(crate) fn set<T: Scalar>(&mut self, field: Ptr<T>, value: T) -> Result<(), BadAccess> {
        self.memory.write(field, value)
    }

    pub(crate) fn clear(&mut self, start: Address, len: u32) -> Result<(), BadAccess> {
        self.memory.bytes_mut(start, len).map(|bytes| bytes.fill(0))
    }
}
