//! Development tasks for swift9: `cargo xtask --help`.

mod bench;
mod compat;
mod conformance;
mod debian_source;
mod fixtures;
mod fuzz;
mod guest_rust;
mod measure;
mod package_suites;
mod packages;
mod prebuilt;
mod release;
mod rom_dwarf;
mod rom_registers;
mod roms;
mod shell;
mod system;
mod tables;
mod test;
mod timing;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use swift9_roms::Design;

/// Development tasks for swift9.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Install what building needs, build swift9, and run a prebuilt Swift program
    Demo,
    /// Install everything, then check formatting and lints and run the tests
    Test {
        /// Run the long suites too, which takes hours
        #[arg(long)]
        full: bool,
    },
    /// Check that what each release built, wrote and exported still works
    Compat(compat::Options),
    /// Run Swift's own test programs on each runtime
    Conformance(conformance::Options),
    /// Run the tests of the packages in Swift's source
    Packages(package_suites::Options),
    /// A tool that the scripts of Swift's tests call
    #[command(hide = true)]
    Lit(conformance::tools::Args),
    /// Rebuild the runtime's images in roms/
    Roms {
        /// Build only this design
        #[arg(long)]
        design: Option<Design>,
        /// Write the image here, for `--runtime FILE`, and leave roms/ alone
        #[arg(short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Fuzz one of the file parsers
    Fuzz(fuzz::Args),
    /// Run clippy on the runtime, for each design
    LintRuntime,
    /// Rebuild the programs in fixtures/prebuilt/
    Prebuilt,
    /// Compare the model's cycles with those that GMP publishes for a G3
    Timing(tables::Output),
    /// Measure the runtime's cycles and the emulator's speed
    Bench(bench::Args),
    /// Run fixtures/ in every configuration
    Fixtures,
    /// Check that every fixture has the same counts on both engines
    Engines,
    /// Check that the portable fixtures' expected output is what x86-64 Swift prints
    Reference {
        /// Write it instead
        #[arg(long)]
        bless: bool,
    },
    /// Rewrite the lists of calls in docs/toolbox.md
    ToolboxPage,
    /// Pack a release into target/dist/
    Dist,
    /// Install swift9 in each supported way, and try each result away from the checkout
    CheckRelease,
}

fn main() -> Result<()> {
    let (task, started_in) = (Task::parse(), std::env::current_dir()?);
    if !matches!(task, Task::Lit(_)) {
        std::env::set_current_dir(shell::workspace())?;
    }
    match task {
        Task::Lit(args) => conformance::tools::run(args),
        Task::Demo => prebuilt::demo(),
        Task::Conformance(options) => conformance::run(&options),
        Task::Packages(options) => package_suites::run(&options),
        Task::Test { full } => test::run(full),
        Task::Compat(options) => compat::run(&options),
        Task::Roms { design, output } => match (design, output) {
            (_, Some(path)) => roms::write(design.unwrap_or_default(), &started_in.join(path)),
            (Some(design), None) => roms::build(&[design]),
            (None, None) => roms::build(&Design::ALL),
        },
        Task::Fuzz(args) => fuzz::run(args),
        Task::LintRuntime => test::lint_runtime(),
        Task::Prebuilt => prebuilt::build(),
        Task::Timing(output) => timing::run(output),
        Task::Bench(args) => bench::run(&args),
        Task::Fixtures => fixtures::run(),
        Task::Engines => fixtures::on_both_engines(true),
        Task::Reference { bless } => fixtures::reference(bless),
        Task::ToolboxPage => test::write_toolbox_page(),
        Task::Dist => release::dist().map(drop),
        Task::CheckRelease => release::check(),
    }
}
