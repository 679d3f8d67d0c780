//! The Debug Adapter Protocol, which editors speak.

mod breakpoints;
mod frames;
mod running;
mod variables;
mod wire;

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, OwnedFd};

use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use swift9_emulator::{Emulator, Streams};

use crate::Error;
use crate::debuggee::{Debuggee, Site};
use breakpoints::Breakpoints;
use running::Motion;
use variables::Container;
use wire::{Answer, Request, Wire};

/// The editor's end of a session.
pub struct Adapter {
    wire: Wire,
    /// What the editor calls the first line of a file.
    first_line: u32,
    /// The request to launch, until it has been answered.
    launch: Option<Request>,
    /// The process's standard error as it was, to which it returns.
    errors: OwnedFd,
}

/// What a `launch` asks of the adapter itself.
#[derive(Clone, Copy, Default, serde::Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Settings {
    stop_on_entry: bool,
    step_into_runtime: bool,
    no_debug: bool,
}

struct Session<'a> {
    wire: &'a mut Wire,
    first_line: u32,
    settings: Settings,
    debuggee: Debuggee,
    breakpoints: Breakpoints,
    /// Set while the program is to be running.
    motion: Option<Motion>,
    is_configured: bool,
    /// What the editor knows by number, until the program moves.
    sites: Vec<Site>,
    containers: Vec<Container>,
}

fn parse<T: DeserializeOwned>(arguments: &Value) -> Result<T, String> {
    let arguments = if arguments.is_null() {
        &json!({})
    } else {
        arguments
    };
    T::deserialize(arguments).map_err(|error| format!("bad arguments: {error}"))
}

/// An error of the host's, as an answer.
fn failed(error: io::Error) -> String {
    error.to_string()
}

/// Why `request` cannot be answered.
fn refusal(request: &Request, why: &str) -> Answer {
    Err(
        match request
            .arguments
            .as_str()
            .filter(|_| request.command.is_empty())
        {
            Some(complaint) => complaint.into(),
            None => format!("`{}` {why}", request.command),
        },
    )
}

impl Adapter {
    /// The attributes of a `launch` that the adapter itself reads.
    pub const ATTRIBUTES: [&str; 3] = ["stopOnEntry", "stepIntoRuntime", "noDebug"];

    /// Takes over the process's standard streams. What is written to them from now on, here or by
    /// a child, is shown in the editor.
    pub fn on_standard_streams() -> Result<Self, Error> {
        Ok(Self {
            errors: io::stderr().as_fd().try_clone_to_owned()?,
            wire: Wire::new()?,
            first_line: 1,
            launch: None,
        })
    }

    /// Has the program read `file` as its standard input.
    pub fn set_input(&mut self, file: File) -> Result<(), Error> {
        Ok(nix::unistd::dup2_stdin(file)?)
    }

    /// Answers the editor until it asks to launch, and gives the JSON of that request's arguments.
    /// Gives none if it leaves instead. [`Self::serve`] or [`Self::refuse`] must follow.
    pub fn await_launch(&mut self) -> Result<Option<String>, Error> {
        while let Some(request) = self.wire.receive()? {
            let answer = match &*request.command {
                "initialize" => self.initialize(&request.arguments),
                "launch" if request.arguments.is_null() => refusal(&request, "needs arguments"),
                "launch" => match parse::<Settings>(&request.arguments) {
                    Ok(_) => return Ok(Some(self.launch.insert(request).arguments.to_string())),
                    Err(why) => Err(why),
                },
                "disconnect" => {
                    return Ok(self
                        .wire
                        .respond(&request, Ok(Value::Null))
                        .map(|()| None)?);
                }
                "attach" => refusal(&request, "is not supported; use `launch`"),
                _ => refusal(&request, "cannot come before a program is launched"),
            };
            self.wire.respond(&request, answer)?;
        }
        Ok(None)
    }

    fn initialize(&mut self, arguments: &Value) -> Answer {
        if arguments["pathFormat"]
            .as_str()
            .is_some_and(|it| it != "path")
        {
            return Err("files must be named by their paths, not by URIs".into());
        }
        self.first_line = (arguments["linesStartAt1"] != false).into();
        Ok(json!({
            "supportsConfigurationDoneRequest": true,
            "supportsConditionalBreakpoints": true,
            "supportsHitConditionalBreakpoints": true,
            "supportsLogPoints": true,
            "supportsFunctionBreakpoints": true,
            "supportsDataBreakpoints": true,
            "supportsStepBack": true,
            "supportsEvaluateForHovers": true,
            "supportsSetVariable": true,
            "supportsExceptionInfoRequest": true,
            "supportsDelayedStackTraceLoading": true,
        }))
    }

    /// Tells the editor why the program cannot be launched. False if it has been already.
    pub fn refuse(&mut self, why: &str) -> Result<bool, Error> {
        let refused = self
            .launch
            .take()
            .map(|it| self.wire.respond(&it, Err(why.into())));
        Ok(refused.transpose()?.is_some())
    }

    /// Debugs the program until the editor leaves. The arguments are as for [`Server::start`].
    ///
    /// # Safety
    /// This forks, so the process must have no other thread.
    ///
    /// [`Server::start`]: crate::Server::start
    pub unsafe fn serve(
        &mut self,
        emulator: Emulator,
        replayable: bool,
        run: impl FnOnce(Emulator, &mut dyn Streams) -> u8,
    ) -> Result<(), Error> {
        // SAFETY: the caller vouches for it.
        let (debuggee, ()) = unsafe { Debuggee::start(emulator, replayable, run, ()) }?;
        let launch = self
            .launch
            .take()
            .ok_or(Error::Protocol("nothing was launched".into()))?;
        if !replayable {
            self.wire.then(
                "capabilities",
                json!({ "capabilities": { "supportsStepBack": false } }),
            );
        }
        self.wire.then("initialized", json!({}));
        self.wire.respond(&launch, Ok(Value::Null))?;
        let mut session = Session {
            wire: &mut self.wire,
            first_line: self.first_line,
            settings: parse(&launch.arguments).unwrap_or_default(),
            debuggee,
            breakpoints: Breakpoints::default(),
            motion: None,
            is_configured: false,
            sites: Vec::new(),
            containers: Vec::new(),
        };
        match session.serve() {
            Err(Error::Host(error)) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            other => other,
        }
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        // There is nobody to tell if these fail.
        let _ = self.wire.forward_output();
        let _ = nix::unistd::dup2_stderr(&self.errors);
    }
}

impl Session<'_> {
    fn serve(&mut self) -> Result<(), Error> {
        loop {
            self.run()?;
            let Some(request) = self.wire.receive()? else {
                return Ok(());
            };
            let answer = self.answer(&request);
            self.wire.respond(&request, answer)?;
            if request.command == "disconnect" {
                return Ok(());
            }
        }
    }

    fn answer(&mut self, request: &Request) -> Answer {
        let arguments = &request.arguments;
        match &*request.command {
            "disconnect" => Ok(Value::Null),
            "setBreakpoints" => self.set_line_breakpoints(parse(arguments)?),
            "setFunctionBreakpoints" => self.set_function_breakpoints(parse(arguments)?),
            "setDataBreakpoints" => self.set_data_breakpoints(parse(arguments)?),
            // A failure always stops, so there is nothing to choose.
            "setExceptionBreakpoints" if arguments["filters"].get(0).is_none() => Ok(Value::Null),
            "threads" => self.threads(),
            "initialize" | "launch" | "attach" => {
                refusal(request, "cannot come once a program is launched")
            }
            _ if self.debuggee.status.is_some() => {
                refusal(request, "cannot come once the program has ended")
            }
            "configurationDone" => self.begin(),
            "pause" => self.pause(),
            "continue" | "reverseContinue" | "next" | "stepIn" | "stepOut" | "stepBack" => {
                self.resume(&request.command, parse(arguments)?)
            }
            "exceptionInfo" => self.exception(),
            "stackTrace" => self.stack_trace(parse(arguments)?),
            "scopes" => self.scopes(parse(arguments)?),
            "variables" => self.variables(parse(arguments)?),
            "setVariable" => self.set_variable(parse(arguments)?),
            "evaluate" => self.evaluate(parse(arguments)?),
            "dataBreakpointInfo" => self.data_breakpoint_info(parse(arguments)?),
            _ => refusal(request, "is not supported"),
        }
    }
}
