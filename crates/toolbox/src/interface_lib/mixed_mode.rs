//! The Mixed Mode Manager. A universal procedure pointer leads to a routine descriptor, or else
//! to 68k code, which cannot be run here.

use swift9_machine::{Address, BadAccess};

use super::memory::{DisposePtr, NewPtr};
use crate::abi::VarArgs;
use crate::callback::Reentry;
use crate::library::{Export, functions};
use crate::record::records;
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    NewRoutineDescriptor = |env: &mut Env, routine: Address, info: u32, isa: u8| describe(
        env,
        &[(routine, isa)],
        info
    ),
    NewFatRoutineDescriptor = |env: &mut Env, old: Address, native: Address, info: u32| {
        describe(env, &[(old, kM68kISA), (native, kPowerPCISA)], info)
    },
    DisposeRoutineDescriptor = DisposePtr,
];

pub const CALLING_BACK: &[Export] =
    functions![async: CallUniversalProc, CallOSTrapUniversalProc = CallUniversalProc];

records! {
    Descriptor { goMixedModeTrap: u16 = 0, version: u8 = 2, lastRecord: u16 = 10 }
    Routine { procInfo: u32 = 0, ISA: u8 = 5, routineFlags: u16 = 6, procDescriptor: Address = 8 }
}

impl Descriptor {
    fn record(self, index: u32) -> Routine {
        Routine(self.0 + HEADER_SIZE + index * RECORD_SIZE)
    }
}

const MIXED_MODE_TRAP: u16 = 0xaafe;
const VERSION: u8 = 7;
const HEADER_SIZE: u32 = 12;
const RECORD_SIZE: u32 = 20;
const kM68kISA: u8 = 0;
const kPowerPCISA: u8 = 1;
/// The rest of the byte tells which runtime architecture the code follows.
const ISA_MASK: u8 = 0x0f;
const kProcDescriptorIsRelative: u16 = 1;
const kFragmentNeedsPreparing: u16 = 2;
const kUseNativeISA: u16 = 4;
/// The most that a `ProcInfoType` can describe, with a selector. Each is one word.
const MAX_PARAMETERS: usize = 14;

fn describe(env: &mut Env, routines: &[(Address, u8)], info: u32) -> Result<Address, BadAccess> {
    let size = HEADER_SIZE + routines.len() as u32 * RECORD_SIZE;
    let descriptor = Descriptor(NewPtr(env, size as i32));
    if descriptor.0.is_null() {
        return Ok(Address::NULL);
    }
    env.clear(descriptor.0, size)?;
    env.set(descriptor.goMixedModeTrap(), MIXED_MODE_TRAP)?;
    env.set(descriptor.version(), VERSION)?;
    env.set(descriptor.lastRecord(), routines.len() as u16 - 1)?;
    for (index, &(routine, isa)) in (0..).zip(routines) {
        let record = descriptor.record(index);
        env.set(record.procInfo(), info)?;
        env.set(record.ISA(), isa)?;
        env.set(record.routineFlags(), kUseNativeISA)?;
        env.set(record.procDescriptor(), routine)?;
    }
    Ok(descriptor.0)
}

/// A universal procedure pointer for a PowerPC function.
pub fn describe_native(env: &mut Env, routine: Address) -> Result<Address, BadAccess> {
    describe(env, &[(routine, kPowerPCISA)], 0)
}

/// The PowerPC function behind a universal procedure pointer.
pub fn routine_of(env: &Env, pointer: Address) -> Result<Address, Halt> {
    let refuse = |what: &str| Err(Halt::Unimplemented(format!("calling {what}")));
    let descriptor = Descriptor(pointer);
    if env.get(descriptor.goMixedModeTrap())? != MIXED_MODE_TRAP {
        return refuse(&format!("68k code ({pointer} is no routine descriptor)"));
    }
    let mut native = Vec::new();
    for record in
        (0..=env.get(descriptor.lastRecord())?).map(|index| descriptor.record(index.into()))
    {
        native.extend((env.get(record.ISA())? & ISA_MASK == kPowerPCISA).then_some(record));
    }
    let record = match native[..] {
        [] => return refuse("68k code"),
        [record] => record,
        _ => return refuse("a routine descriptor with selectors"),
    };
    let (flags, routine) = (
        env.get(record.routineFlags())?,
        env.get(record.procDescriptor())?,
    );
    if flags & kFragmentNeedsPreparing != 0 {
        return refuse("a code resource");
    }
    Ok(if flags & kProcDescriptorIsRelative != 0 {
        pointer + routine.0
    } else {
        routine
    })
}

/// Between PowerPC routines the arguments go through as they are, whatever the convention.
async fn CallUniversalProc(
    guest: Reentry,
    pointer: Address,
    _info: u32,
    mut rest: VarArgs,
) -> Result<u32, Halt> {
    let routine = guest.with(|env| routine_of(env, pointer))?;
    let words = guest.with(|env| {
        (0..MAX_PARAMETERS)
            .map(|_| rest.next(env))
            .collect::<Result<Vec<u32>, _>>()
    })?;
    guest.call(routine, words).await
}
