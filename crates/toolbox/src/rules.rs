//! What Mac OS 9 demands of a caller. A real Mac seldom says when a rule is broken; a strict run does.

use crate::interface_lib::handles;
use crate::mp_library::Level;
use crate::{Env, Halt};

/// When a call may be made, from the least restricted to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    /// From any code.
    Anywhere,
    /// Not from a preemptive task.
    Cooperative,
    /// Nor at interrupt time, since it may move unlocked handles.
    MovesMemory,
    /// Nor before `InitGraf`.
    QuickDraw,
}

impl Rule {
    /// Refuses a call that breaks the rule.
    pub fn check(self, env: &Env) -> Result<(), Halt> {
        let breach = match env.state.kernel.level() {
            Level::Preemptive if self > Self::Anywhere => {
                "it is not safe in a preemptive task; use MPRemoteCall, or for memory MPAllocateAligned"
            }
            Level::Interrupt if self >= Self::MovesMemory => {
                "it may move memory, so it is not safe at interrupt time"
            }
            _ if self == Self::QuickDraw && !env.state.random.is_in_quickdraw() => {
                "QuickDraw is used before InitGraf"
            }
            _ => return Ok(()),
        };
        Err(Halt::Misuse(breach.into()))
    }

    /// Does the worst that the call was entitled to.
    pub fn exercise(self, env: &mut Env) -> Result<(), Halt> {
        if self >= Self::MovesMemory {
            handles::move_unlocked(env)?;
        }
        Ok(())
    }
}
