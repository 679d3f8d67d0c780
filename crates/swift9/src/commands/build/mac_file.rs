//! `--format macbinary`: what a Mac needs to know of a program, beside its code.

use anyhow::ensure;
use swift9_emulator::{Design, Options, Runtime};
use swift9_formats::bundle::{Bundle, Role};
use swift9_formats::pef::Container;
use swift9_formats::resource::{Partition, ResourceFork};

use crate::commands::run;

/// The least memory with which an application lets itself be opened.
const MINIMUM_PARTITION: u32 = 4 << 20;
const DEFAULT_STACK: u32 = 1 << 20;
const RUNTIME_NAME: &str = "SwiftRuntime";

/// The options that only such a file has a place for.
#[derive(clap::Args)]
#[command(next_help_heading = "With --format macbinary")]
pub struct MacFile {
    /// The memory that an application asks for [default: 256M]
    #[arg(long, value_name = "SIZE", conflicts_with_all = ["shared", "module"], value_parser = |text: &str| run::size(text, run::MAX_MEMORY))]
    memory: Option<u32>,
    /// The stack that an application asks for [default: 1M]
    #[arg(long, value_name = "SIZE", conflicts_with_all = ["shared", "module"], value_parser = |text: &str| run::size(text, run::MAX_STACK))]
    stack: Option<u32>,
    /// Make an MPW tool, which runs in the shell's memory and on its stack
    #[arg(long, conflicts_with_all = ["shared", "module", "memory", "stack"])]
    tool: bool,
    /// The Swift runtime to carry inside: a design, or the file of an image [default: side-table]
    #[arg(long, value_name = "NAME|FILE", conflicts_with = "module")]
    runtime: Option<Runtime>,
}

impl MacFile {
    /// Refuses these options, for a file of another format.
    pub fn refuse(&self) -> anyhow::Result<()> {
        for (option, is_given) in [
            ("--memory", self.memory.is_some()),
            ("--stack", self.stack.is_some()),
            ("--tool", self.tool),
            ("--runtime", self.runtime.is_some()),
        ] {
            ensure!(
                !is_given,
                "only --format macbinary has a place for {option}"
            );
        }
        Ok(())
    }

    /// The file of the runtime, if that is one.
    pub fn input(&self) -> Option<&std::path::Path> {
        self.runtime.as_ref()?.path()
    }

    /// The file for the PEF container `image`.
    pub fn wrap(
        &self,
        name: &str,
        image: Vec<u8>,
        resources: Option<&ResourceFork>,
        is_library: bool,
    ) -> anyhow::Result<Vec<u8>> {
        let preferred = self.memory.unwrap_or(Options::DEFAULT_MEMORY);
        let stack = self.stack.unwrap_or(DEFAULT_STACK.min(preferred / 4));
        ensure!(
            stack < preferred,
            "the stack is part of an application's memory, so --stack must be less than --memory"
        );
        let minimum = preferred.min(MINIMUM_PARTITION + stack.saturating_sub(DEFAULT_STACK));
        let role = match (is_library, self.tool) {
            (true, _) => Role::Library,
            (_, true) => Role::Tool,
            _ => Role::Application(Partition { preferred, minimum }),
        };
        let needs_runtime =
            (Container::read(&image)?.libraries.iter()).any(|it| it.name == RUNTIME_NAME);
        let mut bundle = Bundle::new(name, image, role);
        bundle.resources = resources.cloned().unwrap_or_default();
        ensure!(
            self.memory.is_none() || bundle.resources.partition()?.is_none(),
            "--memory cannot be used with a 'SIZE' resource, which says the same"
        );
        bundle.stack = if self.tool { 0 } else { stack };
        if needs_runtime {
            let runtime = self.runtime.clone().unwrap_or(Design::default().into());
            bundle
                .libraries
                .push((RUNTIME_NAME.into(), runtime.image()?));
        } else if let Some(runtime) = &self.runtime {
            run::warn(format!("{runtime} is not used; {name} imports no runtime"));
        }
        Ok(bundle.write()?)
    }
}
