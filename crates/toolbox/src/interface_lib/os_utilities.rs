//! The operating system's utilities: queues, A5, traps and what machine this is.

use swift9_machine::{Address, BadAccess, Ptr};

use super::low_memory::{self, SYSTEM_VERSION};
use crate::errors::{Outcome, qErr};
use crate::files::THE_VOLUME;
use crate::library::{Export, functions};
use crate::record::records;
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    Enqueue,
    Dequeue,
    // PowerPC code has no such register, so there is nothing to change.
    SetA5 = current_a5,
    SetCurrentA5 = current_a5,
    SysError = |_: &mut Env, id: i16| Err::<(), _>(Halt::Misuse(format!("system error {id}"))),
];

pub const OLD: &[Export] = functions![
    SysEnvirons,
    GetToolTrapAddress = |env: &mut Env, trap: u16| trap_address(env, trap, true),
    GetToolboxTrapAddress = |env: &mut Env, trap: u16| trap_address(env, trap, true),
    GetOSTrapAddress = |env: &mut Env, trap: u16| trap_address(env, trap, false),
    NGetTrapAddress =
        |env: &mut Env, trap: u16, is_toolbox: bool| trap_address(env, trap, is_toolbox),
];

records! {
    QHdr { qHead: Address = 2, qTail: Address = 6 }
}

const TOOLBOX_TRAPS: u16 = 0xa800;
const OS_TRAPS: u16 = 0xa000;
const _Unimplemented: u16 = 0xa89f;
/// The traps that programs ask about, and whose calls are here.
const AVAILABLE: [u16; 8] = [
    0xa060, // FSDispatch
    0xa090, // SysEnvirons
    0xa093, // Microseconds
    0xa0ad, // Gestalt
    0xa823, // AliasDispatch
    0xa88f, // OSDispatch
    0xaa5a, // CodeFragmentDispatch
    0xaafe, // MixedModeDispatch
];

pub fn is_available(env: &Env, trap: u16, is_toolbox: bool) -> bool {
    trap_address(env, trap, is_toolbox) != Address(_Unimplemented.into())
}

/// An address that is good only for comparing with that of `_Unimplemented`. Nothing is mapped there.
fn trap_address(env: &Env, trap: u16, is_toolbox: bool) -> Address {
    let trap = if is_toolbox {
        TOOLBOX_TRAPS | trap & 0x3ff
    } else {
        OS_TRAPS | trap & 0xff
    };
    Address(
        if AVAILABLE.contains(&trap) || env.state.extension.traps.contains(&trap) {
            trap
        } else {
            _Unimplemented
        }
        .into(),
    )
}

fn current_a5(env: &mut Env) -> Result<Address, BadAccess> {
    env.get(low_memory::globals(env.state).CurrentA5())
}

/// Version 2 of the record: an unknown machine with the emulated 68020 and Color QuickDraw,
/// and no floating-point unit.
fn SysEnvirons(env: &mut Env, _version: i16, result: Ptr<i16>) -> Outcome {
    let fields = [2, 0, SYSTEM_VERSION, 3, 1, 0, 0, THE_VOLUME];
    Ok((0..)
        .zip(fields)
        .try_for_each(|(index, field)| env.set(result.element(index), field))?)
}

/// An element starts with its link.
fn Enqueue(env: &mut Env, element: Address, queue: QHdr) -> Result<(), BadAccess> {
    env.set(element.cast(), Address::NULL)?;
    let last = env.get(queue.qTail())?;
    env.set(
        if last.is_null() {
            queue.qHead()
        } else {
            last.cast()
        },
        element,
    )?;
    env.set(queue.qTail(), element)
}

fn Dequeue(env: &mut Env, element: Address, queue: QHdr) -> Outcome {
    /// A longer queue is taken to be a ring.
    const MAX_ELEMENTS: u32 = 1 << 20;
    let (mut link, mut before) = (queue.qHead(), Address::NULL);
    for _ in 0..MAX_ELEMENTS {
        match env.get(link)? {
            Address::NULL => break,
            found if found == element => {
                env.set(link, env.get(element.cast())?)?;
                if env.get(queue.qTail())? == element {
                    env.set(queue.qTail(), before)?;
                }
                return Ok(());
            }
            other => (link, before) = (other.cast(), other),
        }
    }
    Err(qErr.into())
}
