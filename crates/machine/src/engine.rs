//! What executes guest code, and the interface that both engines have.

use std::fmt;
use std::str::FromStr;

use crate::core::Core;
use crate::mapping::Mapping;
use crate::memory::ADDRESS_SPACE;
use crate::{Host, Stop};

/// What executes guest code. The guest cannot tell which does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Unicorn at first, and then the accelerator, if the host can have one.
    #[default]
    Auto,
    /// Unicorn throughout.
    Unicorn,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Auto => "auto",
            Self::Unicorn => "unicorn",
        })
    }
}

impl FromStr for Engine {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let mut all = [Self::Auto, Self::Unicorn].into_iter();
        (all.find(|engine| engine.to_string() == name)).ok_or("expected auto or unicorn")
    }
}

/// An engine. It may keep some registers to itself between runs.
pub(crate) trait Executor {
    /// Does what [`Machine::run`](crate::Machine::run) says.
    fn run(&mut self, core: &mut Core, limit: u64, host: &mut dyn Host) -> Stop;

    /// Puts every register in the core's state.
    fn gather(&mut self, _: &mut Core) {}

    /// Takes every register from there.
    fn scatter(&mut self, _: &mut Core) {}
}

/// An accelerator for `core`, if it can have one.
#[allow(unused_variables)]
pub(crate) fn accelerator(core: &mut Core) -> Option<Box<dyn Executor>> {
    #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
    if let Some(accelerator) = crate::accelerator::Accelerator::new(core) {
        return Some(Box::new(accelerator));
    }
    None
}

/// What the host's address space has room for.
pub(crate) struct Room {
    /// The bytes of Unicorn's buffer for translated code. It would end the process if it could
    /// not map one.
    pub for_unicorn: u32,
    /// Whether all of the guest's 4 GB fit, as the accelerator needs.
    pub for_accelerator: bool,
}

impl Room {
    pub fn find() -> std::io::Result<Self> {
        /// For the engines' tables, and the host's own heap.
        const SPARE: usize = 128 << 20;
        /// Unicorn's own choice, then less.
        const CHOICES: [(u32, bool); 4] = [
            (1 << 30, true),
            (1 << 30, false),
            (256 << 20, false),
            (32 << 20, false),
        ];
        let total = |(buffer, wide): (u32, bool)| {
            let guest = if wide {
                Mapping::WIDE
            } else {
                ADDRESS_SPACE as usize
            };
            guest + buffer as usize + SPARE
        };
        let fits = |&choice: &_| Mapping::anonymous(total(choice)).is_ok();
        let (for_unicorn, for_accelerator) = CHOICES.into_iter().find(fits).ok_or_else(|| {
            let least = total(CHOICES[3]) >> 20;
            std::io::Error::other(format!(
                "a run reserves {least} MB, though it uses few of them; raise `ulimit -v`"
            ))
        })?;
        Ok(Self {
            for_unicorn,
            for_accelerator,
        })
    }
}
