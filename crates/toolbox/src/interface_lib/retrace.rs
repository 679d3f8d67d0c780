//! The Vertical Retrace Manager, which calls a routine at interrupt time after so many ticks.

use swift9_machine::Address;

use super::{mixed_mode, time};
use crate::callback::Reentry;
use crate::errors::{Outcome, memFullErr, qErr};
use crate::library::{Export, functions};
use crate::mp_library::{self, Deadline};
use crate::record::records;
use crate::{Env, Halt, TransitionVector};

pub const CALLING_BACK: &[Export] = functions![async: VInstall, SlotVInstall = VInstall, DoVBLTask];
pub const EXPORTS: &[Export] = functions![VRemove, SlotVRemove = VRemove];

records! {
    VBLTask { vblAddr: Address = 6, vblCount: i16 = 10 }
}

/// The records that are installed.
#[derive(Default)]
pub struct Retrace {
    tasks: Vec<VBLTask>,
    /// `DoVBLTask`, while an interrupt is due to call it.
    handler: Option<TransitionVector>,
}

/// Has `handler` called at the next tick, if anything is left to call.
fn arm(env: &mut Env, handler: Option<TransitionVector>) -> Outcome {
    env.state.retrace.handler = handler.filter(|_| !env.state.retrace.tasks.is_empty());
    if let Some(handler) = env.state.retrace.handler {
        let left = time::until_next_tick(env);
        let deadline = Deadline::after(env, left);
        mp_library::interrupt_at(env, deadline, Some(handler), Address::NULL).ok_or(memFullErr)?;
    }
    Ok(())
}

async fn VInstall(guest: Reentry, task: VBLTask) -> Outcome {
    let handler = guest.system_function("DoVBLTask").await?;
    guest.with(|env| {
        env.get(task.vblCount())?;
        let retrace = &mut env.state.retrace;
        retrace.tasks.retain(|it| *it != task);
        retrace.tasks.push(task);
        match retrace.handler {
            Some(_) => Ok(()),
            None => arm(env, Some(TransitionVector::read(env.memory, handler)?)),
        }
    })
}

fn VRemove(env: &mut Env, task: VBLTask) -> Outcome {
    let tasks = &mut env.state.retrace.tasks;
    tasks.remove(tasks.iter().position(|it| *it == task).ok_or(qErr)?);
    Ok(())
}

/// A routine that is to run again sets its count again.
async fn DoVBLTask(guest: Reentry) -> Outcome {
    for task in guest.with(|env| env.state.retrace.tasks.clone()) {
        let routine = guest.with(|env| -> Result<_, Halt> {
            let count = if env.state.retrace.tasks.contains(&task) {
                env.get(task.vblCount())?
            } else {
                0
            };
            if count != 0 {
                env.set(task.vblCount(), count.wrapping_sub(1))?;
            }
            (count == 1)
                .then(|| mixed_mode::routine_of(env, env.get(task.vblAddr())?))
                .transpose()
        })?;
        if let Some(routine) = routine {
            guest.call::<()>(routine, task).await?;
        }
    }
    // Only the interrupt's own call brings on the next.
    guest.with(|env| match env.state.kernel.level() {
        mp_library::Level::Interrupt => arm(env, env.state.retrace.handler),
        _ => Ok(()),
    })
}
