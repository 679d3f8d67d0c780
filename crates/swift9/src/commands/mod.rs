//! The subcommands, one module each.

pub mod build;
mod calibrate;
mod compare;
mod completions;
mod dap;
mod debug;
mod doctor;
mod heap;
mod inputs;
mod inspect;
mod leaks;
mod machine;
mod outputs;
mod package;
mod print;
mod run;
mod runtimes;
mod screen;
mod test;
mod timing;
mod toolchain;

use std::process::ExitCode;

use swift9_toolchain::interrupt;

/// What to do.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Compile and link a program
    Build(build::Args),
    /// Run a program
    Run(Box<run::Args>),
    /// Show the objects, leaks and cycles of a saved run
    Heap(heap::Args),
    /// Run a program under GDB
    Debug(Box<debug::Args>),
    /// Debug from an editor, by the Debug Adapter Protocol on standard input and output
    Dap,
    /// Run regression tests
    Test(Box<test::Args>),
    /// Run a program on several runtimes, and show the results side by side
    Compare(Box<compare::Args>),
    /// Measure a real G3, and describe it for --machine
    Calibrate(calibrate::Args),
    /// Describe a program, and tell whether it will run
    Inspect(inspect::Args),
    /// Manage the Swift cross compiler
    Toolchain(toolchain::Args),
    /// Say what is missing, and how to get it
    Doctor,
    /// Print a shell's completion script
    Completions(completions::Args),
}

impl Command {
    /// Carries out the command. An error means that swift9 could not do the job.
    pub fn execute(self) -> anyhow::Result<ExitCode> {
        // These have output or temporary files to see to. A debugger takes its signals itself.
        match &self {
            Self::Run(args) if args.options.debugging.is_debugged() => {}
            Self::Build(_) | Self::Run(_) | Self::Test(_) | Self::Compare(_) => interrupt::catch(),
            _ => {}
        }
        match self {
            Self::Build(args) => build::execute(args),
            Self::Run(args) => run::execute(*args),
            Self::Heap(args) => heap::execute(args),
            Self::Debug(args) => debug::execute(*args),
            Self::Dap => dap::execute(),
            Self::Test(args) => test::execute(*args),
            Self::Compare(args) => compare::execute(*args),
            Self::Calibrate(args) => calibrate::execute(args),
            Self::Inspect(args) => inspect::execute(args),
            Self::Toolchain(args) => toolchain::execute(args),
            Self::Doctor => Ok(doctor::execute()),
            Self::Completions(args) => completions::execute(args),
        }
    }
}
