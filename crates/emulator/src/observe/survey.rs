//! Where a machine that stands still keeps its data.

use swift9_machine::{Access, Address, Memory, Region, Registers};
use swift9_roms::Design;
use swift9_toolbox::{State, TaskId};

use crate::backtrace::Symbols;
use crate::scene::Scene;
use crate::{Frame, SourceMap};

/// All that may hold a pointer. See [`Emulator::survey`](crate::Emulator::survey).
pub struct Survey<'a> {
    /// The application's name.
    pub program: &'a str,
    /// How its references are counted.
    pub design: Design,
    /// The number of instructions completed.
    pub instructions: u64,
    /// Its memory.
    pub memory: &'a Memory,
    /// The state of the Toolbox.
    pub toolbox: &'a State,
    /// The sections that are not just code, each with the name of its fragment.
    pub data: Vec<(&'a str, Region)>,
    /// The registers of each task that has begun.
    pub tasks: Vec<(TaskId, Registers)>,
    symbols: Symbols<'a>,
}

impl<'a> Survey<'a> {
    pub(crate) fn new(scene: Scene<'a>, design: Design) -> Self {
        let (memory, toolbox) = (scene.machine.memory(), &scene.toolbox.state);
        let registers = |&task: &TaskId| Some((task, scene.registers(task)?.clone()));
        let is_data = |at| memory.allows(at, Access::Write) || !memory.allows(at, Access::Execute);
        let sections = scene.fragments.all.iter().flat_map(|fragment| {
            (fragment.sections.iter()).map(|&section| (&*fragment.program.name, section))
        });
        Self {
            program: &scene.fragments.all[0].program.name,
            design,
            instructions: scene.machine.instructions(),
            memory,
            toolbox,
            data: sections.filter(|(_, at)| is_data(at.start)).collect(),
            tasks: toolbox
                .kernel
                .tasks()
                .keys()
                .filter_map(registers)
                .collect(),
            symbols: scene.symbols(),
        }
    }

    /// The variables that have names.
    pub fn variables(&self) -> impl Iterator<Item = (Region, &str)> {
        (self.symbols.fragments.all.iter()).flat_map(|fragment| fragment.variables())
    }

    /// Gives names to a stack such as [`ArcEvent::stack`](super::ArcEvent::stack).
    pub fn frames(&self, stack: &[Address]) -> Vec<Frame> {
        self.symbols.name_frames(stack.iter().copied())
    }

    /// Files and lines for such a stack.
    pub fn sources(&self) -> &SourceMap {
        &self.symbols.fragments.sources
    }
}
