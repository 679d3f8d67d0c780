//! `swift9 inspect`.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use swift9_emulator::inspect::{Inspection, printable};
use swift9_emulator::{Options, Program};

/// The arguments of `swift9 inspect`.
#[derive(clap::Args)]
pub struct Args {
    /// A program or shared library, in any form that `run` takes
    file: PathBuf,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
    /// List the instructions instead
    #[arg(long, conflicts_with = "json")]
    disassemble: bool,
    /// Look for shared libraries in this folder too
    #[arg(long, value_name = "DIR", value_parser = super::run::folder)]
    library_path: Vec<PathBuf>,
}

/// Describes the file. That it would not run is a finding, not a failure.
pub fn execute(args: Args) -> anyhow::Result<ExitCode> {
    let program = Program::open(&args.file)?;
    let inspection = program.inspect(&Options {
        library_paths: args.library_path,
        ..Options::default()
    })?;
    let mut out = BufWriter::new(io::stdout().lock());
    let written = if args.disassemble {
        program.disassemble(&mut out)
    } else if args.json {
        writeln!(out, "{}", serde_json::to_string_pretty(&inspection)?)
    } else {
        describe(&inspection, &mut out)
    };
    match written.and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(ExitCode::SUCCESS),
    }
}

fn describe(file: &Inspection, out: &mut impl Write) -> io::Result<()> {
    let mut line = |text: String| writeln!(out, "{}", printable(text.trim_end()));
    let format = if file.format == "pef" {
        "PEF"
    } else {
        "Mach-O"
    };
    let wrappers: String = file
        .wrappers
        .iter()
        .rev()
        .map(|wrapper| format!(", {wrapper}"))
        .collect();
    line(format!("Format: {format} for the PowerPC{wrappers}"))?;
    if let Some(name) = &file.name {
        line(format!("Name: {name}"))?;
    }
    line(format!("Memory: {} KB", file.memory >> 10))?;
    line("Sections:".into())?;
    for section in &file.sections {
        line(format!(
            "  {:>10}  {:15}  {}",
            section.size,
            section.kind,
            section.name.as_deref().unwrap_or("")
        ))?;
    }
    if !file.resources.is_empty() {
        line("Resources:".into())?;
    }
    for resource in &file.resources {
        line(format!(
            "  {:>10}  '{}' {}  {}",
            resource.size, resource.kind, resource.id, resource.name
        ))?;
    }
    let mut imports = file.imports.iter().peekable();
    for library in &file.libraries {
        let notes = notes([(library.weak, "weak"), (!library.found, "not found")]);
        line(format!("Imports from {}{notes}:", library.name))?;
        while let Some(import) = imports.next_if(|import| import.library == library.name) {
            let missing = library.found && !import.implemented;
            line(format!(
                "  {}{}",
                import.name,
                self::notes([(import.weak, "weak"), (missing, "not implemented")])
            ))?;
        }
    }
    if !file.exports.is_empty() {
        line("Exports:".into())?;
    }
    file.exports
        .iter()
        .try_for_each(|name| line(format!("  {name}")))?;
    line(String::new())?;
    verdict(file).into_iter().try_for_each(line)
}

fn verdict(file: &Inspection) -> Vec<String> {
    if !file.problems.is_empty() {
        let problems = file.problems.iter().map(|problem| format!("  {problem}"));
        return ["It will not start:".into()]
            .into_iter()
            .chain(problems)
            .collect();
    }
    // Some linkers make every import weak, and then the program never tests for one.
    let absent = file
        .imports
        .iter()
        .filter(|import| import.weak && !import.implemented)
        .count();
    vec![match (file.unimplemented.len(), absent) {
        (0, 0) => "It will start, and all that it needs is implemented.".into(),
        (0, weak) => format!(
            "It will start, and stop if it uses what is missing. Weak imports that are 0: {weak}."
        ),
        (all, weak) => format!(
            "It will start, and stop if it uses what is missing. Imports not implemented: {all}. Weak imports that are 0: {weak}."
        ),
    }]
}

fn notes(notes: [(bool, &str); 2]) -> String {
    let notes: Vec<_> = notes
        .iter()
        .filter(|note| note.0)
        .map(|note| note.1)
        .collect();
    if notes.is_empty() {
        String::new()
    } else {
        format!(" ({})", notes.join(", "))
    }
}
