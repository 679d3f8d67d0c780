//! Records in guest memory, whose fields are read and written by name and type.

use std::marker::PhantomData;

use swift9_machine::{Address, BadAccess, Memory, Ptr, Scalar};

use crate::Env;

/// Declares a pointer to a record, with a method that gives the pointer to each field. A name
/// that is followed by `in Handle` is a handle to one instead.
/// The offsets are explicit because Apple's records are packed for the 68k, and overlap.
#[doc(hidden)]
#[macro_export]
macro_rules! records {
    (@fields { $($field:ident: $type:ty = $offset:expr),* $(,)? }) => {$(
        pub fn $field(self) -> swift9_machine::Ptr<$type> {
            (self.0 + $offset).cast()
        }
    )*};
    (@fields Handle { $($field:ident: $type:ty = $offset:expr),* $(,)? }) => {
        /// The handle, for the Memory Manager.
        pub fn handle(self) -> $crate::extension::Handle {
            self.0.cast()
        }
        $(pub fn $field(self) -> $crate::extension::InHandle<$type> {
            $crate::extension::InHandle::new(self.handle(), $offset)
        })*
    };
    ($($(#[$doc:meta])* $name:ident $(in $place:ident)? { $($fields:tt)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub struct $name(pub swift9_machine::Address);

        impl $name {
            $crate::records!(@fields $($place)? { $($fields)* });
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }

        impl $crate::extension::Word for $name {
            fn from_word(word: u32) -> Self {
                Self(swift9_machine::Address(word))
            }
            fn to_word(&self) -> u32 {
                self.0.0
            }
        }

        impl swift9_machine::Scalar for $name {
            const SIZE: u32 = 4;
            fn load(bytes: &[u8]) -> Self {
                Self(swift9_machine::Scalar::load(bytes))
            }
            fn store(self, bytes: &mut [u8]) {
                swift9_machine::Scalar::store(self.0, bytes);
            }
        }
    )*};
}
pub(crate) use crate::records;

/// Where a `T` is.
pub trait Field<T>: Copy {
    /// Its address at this moment.
    fn pointer(self, memory: &Memory) -> Result<Ptr<T>, BadAccess>;
}

impl<T> Field<T> for Ptr<T> {
    #[inline]
    fn pointer(self, _: &Memory) -> Result<Self, BadAccess> {
        Ok(self)
    }
}

/// A field of a record that may move, and so is found through its handle each time.
#[derive(Clone, Copy)]
pub struct InHandle<T> {
    handle: Ptr<Address>,
    offset: u32,
    holds: PhantomData<T>,
}

impl<T: Scalar> InHandle<T> {
    /// The field that is `offset` bytes into the record.
    pub fn new(handle: Ptr<Address>, offset: u32) -> Self {
        Self {
            handle,
            offset,
            holds: PhantomData,
        }
    }

    /// Element `index` of an array that starts here.
    pub fn element(self, index: u32) -> Self {
        Self::new(
            self.handle,
            self.offset.wrapping_add(index.wrapping_mul(T::SIZE)),
        )
    }
}

impl<T: Copy> Field<T> for InHandle<T> {
    fn pointer(self, memory: &Memory) -> Result<Ptr<T>, BadAccess> {
        Ok((memory.read(self.handle)? + self.offset).cast())
    }
}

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

#[doc(hidden)]
impl Env<'_> {
    pub fn get<T: Scalar>(&self, field: impl Field<T>) -> Result<T, BadAccess> {
        self.memory.read(field.pointer(self.memory)?)
    }

    pub fn set<T: Scalar>(&mut self, field: impl Field<T>, value: T) -> Result<(), BadAccess> {
        self.memory.write(field.pointer(self.memory)?, value)
    }

    pub fn clear(&mut self, start: Address, len: u32) -> Result<(), BadAccess> {
        self.memory.bytes_mut(start, len).map(|bytes| bytes.fill(0))
    }
}
