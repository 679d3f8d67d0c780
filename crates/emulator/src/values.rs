//! The arguments and results of calls from the host to the guest.

use swift9_machine::{Address, Cpu, Registers};

use crate::Ending;

/// The words that fit in r3 to r10.
pub(crate) const MAX_WORDS: usize = 8;

/// An argument for a guest function. Make one with `into`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// An integer of up to 32 bits, or a pointer.
    Word(u32),
    /// A 64-bit integer.
    Long(u64),
    /// A `double` or a `float`.
    Double(f64),
}

/// A type that a guest function can return.
pub trait Returned {
    #[doc(hidden)]
    fn read(cpu: &Cpu) -> Self;
}

macro_rules! scalars {
    ($($type:ty: |$value:ident| $argument:expr, |$cpu:ident| $result:expr;)*) => {$(
        impl From<$type> for Value {
            fn from($value: $type) -> Self {
                $argument
            }
        }

        impl Returned for $type {
            fn read($cpu: &Cpu) -> Self {
                $result
            }
        }
    )*};
}

scalars! {
    u32: |n| Self::Word(n), |cpu| cpu.gpr(3);
    i32: |n| Self::Word(n as u32), |cpu| cpu.gpr(3) as i32;
    bool: |flag| Self::Word(flag.into()), |cpu| cpu.gpr(3) as u8 != 0;
    Address: |address| Self::Word(address.0), |cpu| Address(cpu.gpr(3));
    u64: |n| Self::Long(n), |cpu| u64::from(cpu.gpr(3)) << 32 | u64::from(cpu.gpr(4));
    i64: |n| Self::Long(n as u64), |cpu| u64::read(cpu) as i64;
    f64: |x| Self::Double(x), |cpu| cpu.fpr(1);
}

impl Returned for () {
    fn read(_: &Cpu) -> Self {}
}

/// Why a call of a guest function gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CallError {
    /// The program exports no function of this name.
    #[error("no function named `{0}` is exported")]
    NotExported(String),
    /// The arguments do not fit in registers.
    #[error("the arguments take more than {MAX_WORDS} words")]
    TooManyArguments,
    /// The run ended during this call or an earlier one.
    #[error("the run ended with status {}{}", .0.exit_status(), .0.diagnosis().map(|d| format!(": {d}")).unwrap_or_default())]
    Ended(Ending),
}

/// Puts `arguments` where the calling convention has them. A double also takes up two words.
pub(crate) fn pass(arguments: &[Value], registers: &mut Registers) {
    let (mut gpr, mut fpr) = (3, 1);
    for &argument in arguments {
        if let Value::Double(x) = argument {
            registers.fpr[fpr] = x.to_bits();
            fpr += 1;
        }
        for word in argument.words() {
            registers.gpr[gpr] = word;
            gpr += 1;
        }
    }
}

impl Value {
    pub(crate) fn words(self) -> impl Iterator<Item = u32> {
        let (bits, skipped) = match self {
            Self::Word(word) => (word.into(), 1),
            Self::Long(long) => (long, 0),
            Self::Double(x) => (x.to_bits(), 0),
        };
        [(bits >> 32) as u32, bits as u32].into_iter().skip(skipped)
    }
}
