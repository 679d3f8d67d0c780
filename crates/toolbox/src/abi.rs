//! The CFM calling convention: from registers and stack to Rust values, and back.

use std::fmt::{Debug, Write};

use swift9_formats::OsType;
use swift9_machine::{Address, BadAccess, Ptr};

use crate::errors::{Failure, Outcome, noErr};
use crate::{Env, Halt};

pub(crate) const FIRST_GPR: usize = 3;
pub(crate) const GPR_WORDS: u32 = 8;
pub(crate) const LAST_FPR: usize = 13;
/// Where the parameter area starts in the caller's frame.
pub(crate) const PARAMETER_AREA: u32 = 24;

/// The arguments that have not been read yet. As a function's last parameter, C's `...`.
#[derive(Clone, Copy)]
pub struct VarArgs {
    word: u32,
    /// Set for a `va_list`, all of whose words are in memory.
    list: Option<Ptr<u32>>,
    /// The next floating-point register, while there are named parameters left.
    fpr: Option<usize>,
    /// The caller's frame, if the stack pointer has left it.
    frame: Option<Address>,
}

impl VarArgs {
    const ALL: Self = Self {
        word: 0,
        list: None,
        fpr: Some(1),
        frame: None,
    };

    /// All the arguments of a routine that has pushed a frame below its `caller`'s.
    pub(crate) fn above(caller: Address) -> Self {
        Self {
            frame: Some(caller),
            ..Self::ALL
        }
    }

    /// The arguments of a `va_list`.
    pub fn list(list: Address) -> Self {
        Self {
            word: 0,
            list: Some(list.cast()),
            fpr: None,
            frame: None,
        }
    }

    /// Reads the next argument.
    #[inline]
    pub fn next<T: Argument>(&mut self, env: &Env) -> Result<T, BadAccess> {
        T::take(self, env)
    }

    #[inline]
    fn next_word(&mut self, env: &Env) -> Result<u32, BadAccess> {
        let index = self.word;
        self.word += 1;
        let words = match self.list {
            None if index < GPR_WORDS => return Ok(env.cpu.gpr(FIRST_GPR + index as usize)),
            None => (self.frame.unwrap_or(env.cpu.sp()) + PARAMETER_AREA).cast(),
            Some(list) => list,
        };
        env.memory.read(words.element(index))
    }
}

impl Debug for VarArgs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("...")
    }
}

/// A type that a call can take.
pub trait Argument: Sized + Debug {
    /// Reads it from the front of `arguments`.
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess>;
}

/// A type that a call can return.
pub trait Return {
    /// Puts it where the caller expects it.
    fn give(self, env: &mut Env) -> Result<(), Halt>;
}

/// A type that travels in one general register.
pub trait Word: Debug {
    /// From the register's value.
    fn from_word(word: u32) -> Self;
    /// To the register's value.
    fn to_word(&self) -> u32;
}

macro_rules! integer_words {
    ($($type:ty),*) => {$(
        impl Word for $type {
            fn from_word(word: u32) -> Self {
                word as Self
            }
            fn to_word(&self) -> u32 {
                *self as u32
            }
        }
    )*};
}

integer_words!(i8, u8, i16, u16, i32, u32);

impl Word for bool {
    fn from_word(word: u32) -> Self {
        word as u8 != 0
    }
    fn to_word(&self) -> u32 {
        u32::from(*self)
    }
}

impl Word for OsType {
    fn from_word(word: u32) -> Self {
        Self(word.to_be_bytes())
    }
    fn to_word(&self) -> u32 {
        u32::from_be_bytes(self.0)
    }
}

impl Word for Address {
    fn from_word(word: u32) -> Self {
        Self(word)
    }
    fn to_word(&self) -> u32 {
        self.0
    }
}

impl<T> Word for Ptr<T> {
    fn from_word(word: u32) -> Self {
        Address(word).cast()
    }
    fn to_word(&self) -> u32 {
        self.address().0
    }
}

impl<T: Word> Argument for T {
    #[inline]
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
        arguments.next_word(env).map(T::from_word)
    }
}

impl Argument for u64 {
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
        let high = arguments.next_word(env)?;
        Ok(u64::from(high) << 32 | u64::from(arguments.next_word(env)?))
    }
}

impl Argument for f64 {
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
        match arguments.fpr {
            Some(fpr) if fpr <= LAST_FPR => {
                arguments.fpr = Some(fpr + 1);
                arguments.word += 2;
                Ok(env.cpu.fpr(fpr))
            }
            _ => arguments.next(env).map(f64::from_bits),
        }
    }
}

impl Argument for VarArgs {
    fn take(arguments: &mut VarArgs, _: &Env) -> Result<Self, BadAccess> {
        Ok(Self {
            fpr: None,
            ..*arguments
        })
    }
}

#[inline]
fn trace_result(env: &mut Env, result: &dyn Debug) {
    if let Some(line) = &mut env.trace {
        let _ = write!(line, " = {result:?}");
    }
}

impl Return for () {
    fn give(self, _: &mut Env) -> Result<(), Halt> {
        Ok(())
    }
}

impl<T: Word> Return for T {
    #[inline]
    fn give(self, env: &mut Env) -> Result<(), Halt> {
        trace_result(env, &self);
        env.cpu.set_gpr(FIRST_GPR, self.to_word());
        Ok(())
    }
}

impl Return for u64 {
    fn give(self, env: &mut Env) -> Result<(), Halt> {
        trace_result(env, &self);
        env.cpu.set_gpr(FIRST_GPR, (self >> 32) as u32);
        env.cpu.set_gpr(FIRST_GPR + 1, self as u32);
        Ok(())
    }
}

impl Return for f64 {
    fn give(self, env: &mut Env) -> Result<(), Halt> {
        trace_result(env, &self);
        // The sign of a NaN that arithmetic makes differs from host to host.
        let value = if self.is_nan() { f64::NAN } else { self };
        env.cpu.set_fpr(1, value);
        Ok(())
    }
}

impl<T: Return, E: Into<Halt>> Return for Result<T, E> {
    #[inline]
    fn give(self, env: &mut Env) -> Result<(), Halt> {
        self.map_err(Into::into)?.give(env)
    }
}

impl Return for Outcome {
    fn give(self, env: &mut Env) -> Result<(), Halt> {
        Failure::code_of(self.map(|()| noErr))?.give(env)
    }
}

/// A Rust function that the guest can call. `Parameters` only tells the arities apart.
pub trait HostFunction<Parameters> {
    /// Reads the arguments, calls the function and stores its result.
    fn call_from_guest(&self, env: &mut Env) -> Result<(), Halt>;
}

pub(crate) fn trace_arguments(line: &mut String, arguments: &[&dyn Debug]) {
    let arguments: Vec<_> = arguments.iter().map(|value| format!("{value:?}")).collect();
    let _ = write!(line, "({})", arguments.join(", "));
}

macro_rules! host_functions {
    ($(($($P:ident)*))*) => {$(
        impl<F, R: Return, $($P: Argument),*> HostFunction<($($P,)*)> for F
        where
            F: Fn(&mut Env, $($P),*) -> R,
        {
            #[inline]
            fn call_from_guest(&self, env: &mut Env) -> Result<(), Halt> {
                let mut _arguments = VarArgs::ALL;
                $(let $P: $P = _arguments.next(env)?;)*
                if let Some(line) = &mut env.trace {
                    trace_arguments(line, &[$(&$P),*]);
                }
                self(env, $($P),*).give(env)
            }
        }
    )*};
}

host_functions! {
    () (A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E G) (A B C D E G H) (A B C D E G H I)
    (A B C D E G H I J) (A B C D E G H I J K) (A B C D E G H I J K L)
    (A B C D E G H I J K L M)
}
