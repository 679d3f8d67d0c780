//! `swift9 calibrate`.

mod results;

use std::ffi::OsStr;
use std::fmt::Write as _;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use swift9_emulator::timing::{Detail, Mac};
use swift9_emulator::{Emulator, Options, Program, SharedFolder, Stdio};
use swift9_formats::text::printable;
use swift9_toolchain::write_atomically;

use self::results::{HEADER, Results};
use super::outputs::Guard;
use super::{build, machine};
use crate::commands::print::print;

const SOURCE: &str = include_str!("kernels.c");
/// The file that the application writes beside itself.
const RESULTS: &str = "Calibration.txt";

/// The arguments of `swift9 calibrate`.
#[derive(clap::Args)]
pub struct Args {
    /// The Calibration.txt that the application wrote on a Mac. Without it, write the application
    #[arg(value_name = "RESULTS")]
    results: Option<PathBuf>,
    /// Where to write the application, as MacBinary, or the machine [default: Calibrate.bin or machine.json]
    #[arg(short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The machine to compare the results with [default: blue-300]
    #[arg(long, value_name = "NAME|FILE", requires = "results", value_parser = machine::parse)]
    machine: Option<Mac>,
}

/// Writes the application, or reads its results.
pub fn execute(args: Args) -> Result<ExitCode> {
    let text = match &args.results {
        Some(results) => {
            let output = args.output.unwrap_or("machine.json".into());
            compare(results, args.machine.unwrap_or_default(), &output)?
        }
        None => {
            let output = args.output.unwrap_or("Calibrate.bin".into());
            write_application(&output)?;
            format!(
                "Open {} on a Mac with a G3. It writes {RESULTS} beside itself; give that to `swift9 calibrate`.\n",
                output.display()
            )
        }
    };
    print(text)?;
    Ok(ExitCode::SUCCESS)
}

fn write_application(output: &Path) -> Result<()> {
    #[derive(Parser)]
    struct Build {
        #[command(flatten)]
        args: build::Args,
    }
    let folder = tempfile::tempdir()?;
    let source = folder.path().join("Calibrate.c");
    std::fs::write(
        &source,
        format!("#define HEADER {HEADER:?}\n#define RESULTS {RESULTS:?}\n{SOURCE}"),
    )?;
    let options = ["build", "--format=macbinary", "--memory=8M"].map(OsStr::new);
    let output = [OsStr::new("-o="), output.as_os_str()].join(OsStr::new(""));
    let arguments = options.into_iter().chain([&output, source.as_os_str()]);
    build::execute(Build::try_parse_from(arguments)?.args).map(drop)
}

/// What `application` finds on the model of `mac`.
fn run_on(mac: Mac, application: &Program) -> Result<Results> {
    let folder = tempfile::tempdir()?;
    let options = Options {
        folder: Some(SharedFolder::new(folder.path())?),
        mac,
        timing: Some(Detail::Exact.into()),
        ..Options::default()
    };
    let mut streams = Stdio {
        input: io::empty(),
        output: io::sink(),
        error: io::stderr(),
    };
    let ending = Emulator::new(application, &options)?
        .run(&mut streams)
        .ending;
    ensure!(
        ending.exit_status() == 0,
        "the application failed on the model: {ending:?}"
    );
    Results::parse(&std::fs::read_to_string(folder.path().join(RESULTS))?)
}

/// Writes the machine that the results at `path` describe, and gives the table.
fn compare(path: &Path, before: Mac, output: &Path) -> Result<String> {
    Guard::new([path].into_iter().chain(machine::path(&before))).allow("-o", output)?;
    let in_file = || path.display().to_string();
    let hardware = machine::read_text(path)
        .and_then(|text| Results::parse(&text))
        .with_context(in_file)?;
    let mac = hardware
        .machine()
        .and_then(machine::checked)
        .with_context(in_file)?;

    let folder = tempfile::tempdir()?;
    let application = folder.path().join("Calibrate.bin");
    write_application(&application)?;
    let application = Program::open(application)?;
    let models = [run_on(before, &application)?, run_on(mac, &application)?];
    for name in hardware.names() {
        ensure!(
            models[0].cycles(name).is_ok(),
            "{}: there is no kernel {name:?}",
            in_file()
        );
    }

    let name = printable(before.name);
    let mut text = format!(
        "{:<20}{:>10}{name:>18}{:>18}\n",
        "Cycles", "hardware", "calibrated"
    );
    for kernel in models[0].names() {
        let measured = hardware.cycles(kernel).with_context(in_file)?;
        write!(text, "{kernel:<20}{measured:>10.1}")?;
        for model in &models {
            let cycles = model.cycles(kernel)?;
            write!(
                text,
                "{cycles:>11.1} {:>+5.0}%",
                (100.0 * (cycles / measured - 1.0)).round() + 0.0
            )?;
        }
        text.push('\n');
    }
    write_atomically(output, machine::to_json(&mac).as_bytes())?;
    let (cpu, bus) = (f64::from(mac.cpu_khz()) / 1e3, f64::from(mac.bus_khz) / 1e3);
    let (l2, output) = (mac.l2_bytes >> 10, output.display());
    writeln!(
        text,
        "\n{cpu:.0} MHz, a {bus:.0} MHz bus and {l2} KB of L2. Use it with `--machine {output}`."
    )?;
    Ok(text)
}
