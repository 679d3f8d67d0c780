//! `swift9 debug`, and the options of `run` that watch a program.

use std::cell::RefCell;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::PathBuf;
use std::process::{Child, Command, ExitCode};
use std::rc::Rc;

use anyhow::{Context, anyhow, ensure};
use swift9_debug::{Adapter, Checker, Format, Outcome, Server, Subject, Trace};
use swift9_emulator::{Emulator, Stdio, Streams};

use super::{build, run};
use crate::EXIT_FAILED;

const GDB: &str = "gdb-multiarch";
/// What a shell shows for a process that was killed.
const EXIT_KILLED: u8 = 137;

/// The arguments of `swift9 debug`.
#[derive(clap::Args)]
#[command(mut_arg("arguments", |argument| argument.help("Arguments for GDB").value_name("GDB-ARG")))]
#[group(id = "debug")]
pub struct Args {
    #[command(flatten)]
    run: run::Args,
    /// An argument for the program
    #[arg(long = "arg", value_name = "ARG", allow_hyphen_values = true)]
    for_program: Vec<OsString>,
}

/// Runs the program under GDB.
pub fn execute(args: Args) -> anyhow::Result<ExitCode> {
    let mut run = args.run;
    prepare(&mut run)?;
    let for_gdb = std::mem::replace(&mut run.options.setup.arguments, args.for_program);
    run.options.debugging.for_gdb = Some(for_gdb);
    run::execute(run)
}

/// Has what `run` builds be fit for debugging.
pub fn prepare(run: &mut run::Args) -> anyhow::Result<()> {
    let is_source = |path: &PathBuf| build::needs_building(path);
    if run.package.folder(&run.files)?.is_some() || run.files.iter().any(is_source) {
        run.compiling.prepare_for_debugging();
    }
    Ok(())
}

/// How to watch a program.
#[derive(clap::Args)]
#[group(id = "debugging")]
#[command(next_help_heading = "Debugging")]
pub struct Options {
    /// Wait for a debugger on this port of the loopback interface; 0 picks a free one
    #[arg(long, value_name = "PORT")]
    gdb: Option<u16>,
    /// Stop at an over-release or a use after free, with three backtraces
    #[arg(long)]
    pub check_arc: bool,
    /// Trace only the objects of this type, or at this address
    #[arg(long, value_name = "TYPE|ADDR")]
    trace_only: Vec<Subject>,
    /// How to write the ARC trace [default: text]
    #[arg(long, value_name = "FORMAT")]
    trace_format: Option<TraceFormat>,
    /// Write the ARC trace here, and not to standard error
    #[arg(long, value_name = "FILE")]
    pub trace_file: Option<PathBuf>,
    /// If set, GDB is started with these arguments.
    #[arg(skip)]
    for_gdb: Option<Vec<OsString>>,
    /// If set, this editor is the debugger.
    #[arg(skip)]
    editor: Option<Rc<RefCell<Adapter>>>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum TraceFormat {
    /// A line for each event
    Text,
    /// A JSON object for each event, on a line
    Json,
}

impl Options {
    /// Attaches what was asked for, and has `run` run the emulator and report its exit status.
    pub fn launch(
        &self,
        mut emulator: Emulator,
        options: &swift9_emulator::Options,
        trace_arc: bool,
        run: impl FnOnce(Emulator, &mut dyn Streams) -> anyhow::Result<u8>,
    ) -> anyhow::Result<ExitCode> {
        let trace = self.attach_trace(&mut emulator, trace_arc)?;
        if self.check_arc {
            Checker::attach(&mut emulator);
        }
        if self.is_debugged() {
            // What the program does to shared files cannot be undone.
            return self.serve(emulator, options.folder.is_none(), run);
        }
        let mut streams = Stdio {
            input: run::Input,
            output: io::stdout().lock(),
            error: io::stderr(),
        };
        let status = run(emulator, &mut streams)?;
        if let Some(trace) = trace {
            for subject in trace.borrow().unseen() {
                run::warn(format!("--trace-only {subject} matched no object"));
            }
            match (trace.borrow_mut().flush(), &self.trace_file) {
                (Err(error), Some(path)) if error.kind() != ErrorKind::BrokenPipe => {
                    return Err(error).context(path.display().to_string());
                }
                _ => {}
            }
        }
        Ok(status.into())
    }

    pub fn is_debugged(&self) -> bool {
        self.gdb.is_some() || self.for_gdb.is_some() || self.editor.is_some()
    }

    pub fn set_editor(&mut self, editor: Rc<RefCell<Adapter>>) -> anyhow::Result<()> {
        ensure!(self.gdb.is_none(), "--gdb cannot be used from an editor");
        self.editor = Some(editor);
        Ok(())
    }

    fn attach_trace(
        &self,
        emulator: &mut Emulator,
        wanted: bool,
    ) -> anyhow::Result<Option<Rc<RefCell<Trace>>>> {
        if !wanted {
            ensure!(
                self.trace_only.is_empty()
                    && self.trace_format.is_none()
                    && self.trace_file.is_none(),
                "--trace-only, --trace-format and --trace-file need --trace arc"
            );
            return Ok(None);
        }
        for subject in &self.trace_only {
            (subject.check(emulator)).map_err(|cause| anyhow!("--trace-only: {cause}"))?;
        }
        let file = self.trace_file.as_ref().map(|path| {
            ensure!(
                !self.is_debugged(),
                "--trace-file cannot be used with a debugger, which replays events"
            );
            let file = File::create(path).with_context(|| path.display().to_string())?;
            Ok(Box::new(BufWriter::new(file)) as Box<dyn Write>)
        });
        let format = match self.trace_format {
            None | Some(TraceFormat::Text) => Format::Text,
            Some(TraceFormat::Json) => Format::Json,
        };
        let trace = Trace::new(format, self.trace_only.clone(), file.transpose()?);
        Ok(Some(emulator.observe(trace)))
    }

    fn serve(
        &self,
        emulator: Emulator,
        replayable: bool,
        run: impl FnOnce(Emulator, &mut dyn Streams) -> anyhow::Result<u8>,
    ) -> anyhow::Result<ExitCode> {
        // A closed stream leaves nobody to tell.
        let tell = |text: String| drop(writeln!(io::stderr(), "swift9: {text}"));
        let run = |emulator, streams: &mut dyn Streams| {
            run(emulator, streams).unwrap_or_else(|error| {
                tell(format!("{error:#}"));
                EXIT_FAILED
            })
        };
        if let Some(editor) = &self.editor {
            // SAFETY: the threads that a build starts have ended by now.
            unsafe { editor.borrow_mut().serve(emulator, replayable, run) }?;
            return Ok(ExitCode::SUCCESS);
        }
        // SAFETY: as above.
        let mut server =
            unsafe { Server::start(self.gdb.unwrap_or(0), emulator, replayable, run) }?;
        let address = server.address();
        let Some(arguments) = &self.for_gdb else {
            let symbols = server.symbol_file().display();
            tell(format!(
                "waiting for a debugger on {address}; symbols are in {symbols}"
            ));
            return Ok(match server.serve(|| false)? {
                Outcome::Finished(status) => status.into(),
                Outcome::Killed => EXIT_KILLED.into(),
            });
        };
        let mut gdb = start_gdb(&server, arguments)?;
        swift9_debug::leave_interrupts_to_debugger();
        let outcome = server.serve(|| !matches!(gdb.try_wait(), Ok(None)));
        let status = gdb.wait()?;
        outcome?;
        Ok(status.code().map_or(EXIT_KILLED, |code| code as u8).into())
    }
}

fn start_gdb(server: &Server, arguments: &[OsString]) -> anyhow::Result<Child> {
    let mut gdb = Command::new(GDB);
    gdb.arg("-quiet").arg("-se").arg(server.gdb_symbol_file());
    gdb.arg("-x").arg(server.gdb_script());
    // Leaving GDB ends the program, instead of letting it run on.
    gdb.args(["-ex", "set remote query-attached-packet off"]);
    // It would refuse anyway, but less clearly.
    gdb.args(["-ex", "set may-call-functions off"]);
    gdb.args([
        "-ex",
        &format!("target extended-remote {}", server.address()),
    ]);
    gdb.args(arguments)
        .spawn()
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                anyhow!("{GDB} is not installed; Debian's package has that name")
            }
            _ => anyhow!("{GDB}: {error}"),
        })
}
