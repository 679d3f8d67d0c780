//! Pascal strings, which are a length byte and up to 255 more.

use std::fmt;
use std::ops::Deref;

use swift9_formats::mac_roman;
use swift9_machine::{Address, BadAccess};

use crate::Env;
use crate::abi::{Argument, VarArgs, Word};

/// A string that a call only reads. A null pointer counts as the empty string.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Str255(pub Vec<u8>);

/// The same from a C string, as the calls with names in lower case take it.
#[derive(Clone)]
pub struct CStr255(pub Str255);

/// Where a call may read or store a string. It may be null, and then nothing is stored.
#[derive(Clone, Copy)]
pub struct StringPtr(pub Address);

impl StringPtr {
    pub fn read(self, env: &Env) -> Result<Str255, BadAccess> {
        match self.0 {
            Address::NULL => Ok(Str255::default()),
            start => Ok(Str255(env.memory.pascal_string(start)?.to_vec())),
        }
    }

    /// Stores as much of `text` as a string can hold.
    pub fn write(self, env: &mut Env, text: &[u8]) -> Result<(), BadAccess> {
        match self.0 {
            Address::NULL => Ok(()),
            start => env.memory.write_bytes(start, &with_length(text)),
        }
    }
}

/// The bytes of a string that holds as much of `text` as it can.
pub fn with_length(text: &[u8]) -> Vec<u8> {
    let text = &text[..text.len().min(u8::MAX.into())];
    [&[text.len() as u8], text].concat()
}

impl Deref for Str255 {
    type Target = [u8];
    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Str255 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        mac_roman::decode(self).fmt(f)
    }
}

impl fmt::Debug for CStr255 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for StringPtr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Word for StringPtr {
    fn from_word(word: u32) -> Self {
        Self(Address(word))
    }
    fn to_word(&self) -> u32 {
        self.0.0
    }
}

impl Argument for Str255 {
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
        arguments.next::<StringPtr>(env)?.read(env)
    }
}

impl Argument for CStr255 {
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
        let text = env
            .memory
            .bytes_until(arguments.next(env)?, 0, u8::MAX.into())?;
        Ok(Self(Str255(text.to_vec())))
    }
}
