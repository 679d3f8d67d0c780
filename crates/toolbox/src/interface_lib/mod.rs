//! InterfaceLib: the Toolbox proper.

mod atomics;
mod dates;
pub mod file_manager;
mod fragments;
mod gestalt;
pub mod handles;
pub mod low_memory;
pub mod memory;
pub mod mixed_mode;
pub mod os_utilities;
pub mod process;
pub mod random;
pub mod resources;
mod retrace;
pub mod text;
pub mod time;
mod timers;
mod zones;

use swift9_machine::{BadAccess, Memory};

pub use low_memory::reveal as reveal_low_memory;
pub use memory::MemoryManager;
pub use random::RandomSeed;
pub use resources::{Resources, read_from as read_resource, update_all as update_resource_files};
pub use retrace::Retrace;
pub use time::TickCount;
pub use timers::Timers;

use crate::library::Module;
use crate::rules::Rule::{self, Anywhere, Cooperative, MovesMemory};
use crate::{Config, State};

/// What CarbonLib has too. Apple's Technical Note 2006 lists what is safe in a task.
pub const MODULES: &[Module] = &[
    (Anywhere, atomics::EXPORTS),
    (Anywhere, file_manager::CATALOG),
    (Anywhere, file_manager::FORKS),
    (Anywhere, file_manager::SYNCHRONOUS),
    (Anywhere, gestalt::EXPORTS),
    (Anywhere, memory::BLOCK_MOVES),
    (Anywhere, process::DEBUGGING),
    (Anywhere, time::UP_TIME),
    (Anywhere, time::ABSOLUTE),
    (Cooperative, dates::EXPORTS),
    (Cooperative, file_manager::ASYNCHRONOUS),
    (Cooperative, file_manager::VOLUMES),
    (Cooperative, handles::IN_PLACE),
    (Cooperative, low_memory::EXPORTS),
    (Cooperative, memory::IN_PLACE),
    (Cooperative, os_utilities::EXPORTS),
    (Cooperative, process::EXPORTS),
    (Cooperative, resources::IN_PLACE),
    (Cooperative, text::IN_PLACE),
    (Cooperative, time::EXPORTS),
    (Cooperative, time::WAITING),
    (Cooperative, timers::EXPORTS),
    (MovesMemory, dates::TEXT),
    (MovesMemory, file_manager::ALIASES),
    (MovesMemory, fragments::EXPORTS),
    (MovesMemory, fragments::CALLING_BACK),
    (MovesMemory, handles::EXPORTS),
    (MovesMemory, memory::EXPORTS),
    (MovesMemory, resources::FILES),
    (MovesMemory, resources::READING),
    (MovesMemory, resources::WRITING),
    (MovesMemory, text::EXPORTS),
    (MovesMemory, zones::EXPORTS),
    (Rule::QuickDraw, random::EXPORTS),
];

/// What Carbon left behind.
pub const NOT_IN_CARBON: &[Module] = &[
    (Anywhere, mixed_mode::CALLING_BACK),
    (Cooperative, file_manager::OLD_ASYNCHRONOUS),
    (Cooperative, file_manager::OLD_BLOCKS),
    (Cooperative, file_manager::OLD_CATALOG),
    (Cooperative, file_manager::OLD_FORKS),
    (Cooperative, file_manager::OLD_VOLUMES),
    (Cooperative, low_memory::OLD),
    (Cooperative, os_utilities::OLD),
    (Cooperative, retrace::CALLING_BACK),
    (Cooperative, retrace::EXPORTS),
    (Cooperative, text::OLD),
    (Cooperative, zones::OLD),
    (MovesMemory, dates::OLD),
    (MovesMemory, memory::OLD),
    (MovesMemory, mixed_mode::EXPORTS),
    (MovesMemory, resources::OLD),
];

pub const ALSO_IN_MP_LIBRARY: &[Module] = &[(Anywhere, time::UP_TIME)];

/// Fills in the variables that do not start as zeros.
pub fn initialize(state: &State, memory: &mut Memory, config: &Config) -> Result<(), BadAccess> {
    low_memory::initialize(state, memory, config)
}
