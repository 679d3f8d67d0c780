//! MPLibrary: Multiprocessing Services.

mod cooperative;
mod critical_regions;
mod kernel;
mod memory;
mod queues;
mod semaphores;
mod storage;
mod tasks;

pub(crate) use cooperative::{Level, interrupt_at};
pub(crate) use kernel::{Awaited, Deadline};
pub use kernel::{Kernel, Task, TaskId};
pub use tasks::TASK_RETURN;

use swift9_machine::{BadAccess, Ptr};

use crate::errors::{OSErr, kMPInsufficientResourcesErr, kMPTimeoutErr, noErr, paramErr};
use crate::library::Module;
use crate::rules::Rule::Anywhere;
use crate::{Clock, Env};
use kernel::Kind;

pub const MODULES: &[Module] = &[
    (Anywhere, cooperative::EXPORTS),
    (Anywhere, critical_regions::EXPORTS),
    (Anywhere, memory::EXPORTS),
    (Anywhere, queues::EXPORTS),
    (Anywhere, semaphores::EXPORTS),
    (Anywhere, storage::EXPORTS),
    (Anywhere, tasks::EXPORTS),
];

/// The ID of a queue, semaphore or critical region.
type ObjectId = u32;

/// Milliseconds if positive, microseconds if negative.
pub type Duration = i32;

const kDurationImmediate: Duration = 0;
pub const kDurationForever: Duration = Duration::MAX;

/// How long a duration is.
pub fn microseconds(duration: Duration) -> u64 {
    u64::from(duration.unsigned_abs()) * if duration > 0 { 1000 } else { 1 }
}

impl Deadline {
    pub fn after(env: &mut Env, microseconds: u64) -> Self {
        let cycles = microseconds.saturating_mul(Clock::CYCLES_PER_MICROSECOND);
        Self {
            cycles: env.now().saturating_add(cycles),
            microseconds: env.uptime().saturating_add(microseconds),
        }
    }
}

/// Makes the caller wait for so long.
pub fn sleep(env: &mut Env, microseconds: u64) {
    if microseconds > 0 {
        let deadline = Deadline::after(env, microseconds);
        let kernel = &mut env.state.kernel;
        kernel.wait(kernel.current(), Awaited::Time, Some(deadline));
    }
}

/// Makes the caller wait for an object. If it does, what wakes it replaces this result.
fn wait(env: &mut Env, object: ObjectId, timeout: Duration) -> OSErr {
    let deadline = match timeout {
        kDurationImmediate => return kMPTimeoutErr,
        kDurationForever => None,
        _ => Some(Deadline::after(env, microseconds(timeout))),
    };
    let kernel = &mut env.state.kernel;
    kernel.wait(kernel.current(), Awaited::Object(object), deadline);
    noErr
}

fn create(env: &mut Env, kind: Kind, id: Ptr<ObjectId>) -> Result<OSErr, BadAccess> {
    if id.is_null() {
        return Ok(paramErr);
    }
    match env.state.kernel.add_object(kind) {
        Some(object) => env.memory.write(id, object).map(|()| noErr),
        None => Ok(kMPInsufficientResourcesErr),
    }
}
