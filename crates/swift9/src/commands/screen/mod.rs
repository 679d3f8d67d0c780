//! The options that give a program input for its windows, and show or save its screen.

mod keyboard;
mod window;
mod x11;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use swift9_emulator::Emulator;
use swift9_emulator::desktop::{Aftermath, Monitor, Screenshot, Script, Session};
use swift9_toolchain::write_atomically;

use super::outputs::Guard;
use super::{inputs, run};
use window::Window;

/// What the program is given, for every command that runs one.
#[derive(clap::Args)]
#[group(id = "desktop")]
pub struct Input {
    /// A script of clicks and keys. When it is used up and the program only waits, the run ends
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// The screen's width and height, and the bits in a pixel [default: 640x480x32]
    #[arg(long, value_name = "WxH[xBITS]")]
    screen: Option<Monitor>,
    /// The file may be a pipe, so it is read once.
    #[arg(skip)]
    script: OnceLock<Script>,
}

/// What is done with the screen.
#[derive(clap::Args)]
#[group(id = "showing")]
pub struct Output {
    /// Save the screen as a PNG, however the run ends
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
    /// Show the screen in an X11 window, with a live mouse and keyboard
    #[arg(long)]
    window: bool,
    /// Save what is done in the window, as a script for --events
    #[arg(long, value_name = "FILE", requires = "window")]
    record: Option<PathBuf>,
}

impl Input {
    pub fn file(&self) -> Option<&Path> {
        self.events.as_deref()
    }

    fn monitor(&self) -> Monitor {
        self.screen.unwrap_or_default()
    }

    fn script(&self) -> Result<&Script> {
        if let (None, Some(path)) = (self.script.get(), &self.events) {
            let name = path.display().to_string();
            let text = inputs::read_text(path, Script::MAX_SIZE as u64).context(name.clone())?;
            let script = Script::parse(&name, &text)?;
            script.check(self.monitor())?;
            return Ok(self.script.get_or_init(|| script));
        }
        Ok(self.script.get_or_init(Script::default))
    }

    /// Refuses a bad script, and one whose pictures would overwrite something.
    pub fn check(&self, guard: &mut Guard) -> Result<()> {
        let pictures = BTreeSet::from_iter(self.script()?.screenshots());
        pictures
            .into_iter()
            .try_for_each(|path| guard.allow("`screenshot`", path))
    }

    fn session(&self) -> Result<Session> {
        let save = |path: &Path, screen: &Screenshot| {
            write_atomically(path, &screen.to_png()).map_err(|it| it.to_string())
        };
        Ok(Session::new(self.monitor(), self.script()?.clone()).with_saver(save))
    }

    /// Does nothing unless an option asks for something.
    pub fn attach(&self, emulator: &mut Emulator) -> Result<Option<Aftermath>> {
        let is_wanted = self.events.is_some() || self.screen.is_some();
        is_wanted
            .then(|| Ok(emulator.attach(self.session()?)))
            .transpose()
    }
}

impl Output {
    pub fn check(&self, guard: &mut Guard, is_debugged: bool) -> Result<()> {
        ensure!(
            !(self.window && is_debugged),
            "--window cannot be used with a debugger, which replays events; --record them, and debug with --events"
        );
        let files = [
            ("--screenshot", &self.screenshot),
            ("--record", &self.record),
        ];
        files.into_iter().try_for_each(|(option, path)| {
            path.iter().try_for_each(|path| guard.allow(option, path))
        })
    }

    pub fn attach(
        &self,
        input: &Input,
        emulator: &mut Emulator,
        title: &str,
    ) -> Result<Option<Aftermath>> {
        if self.window {
            let window = Window::open(title, input.monitor().size()).context("--window")?;
            return Ok(Some(emulator.attach(input.session()?.with_display(window))));
        }
        match self.screenshot {
            Some(_) => Ok(Some(emulator.attach(input.session()?))),
            None => input.attach(emulator),
        }
    }

    /// Writes the files, once the run has ended.
    pub fn save(&self, input: &Input, aftermath: &Aftermath) -> Result<()> {
        aftermath.warnings().iter().for_each(run::warn);
        if let Some((path, text)) = self.record.as_ref().zip(aftermath.recording()) {
            write_atomically(path, text.as_bytes())?;
        }
        if let Some(path) = &self.screenshot {
            let screen = aftermath.screenshot().unwrap_or_else(|| {
                run::warn("the program never used the screen, so its picture is black");
                Screenshot::blank(input.monitor())
            });
            write_atomically(path, &screen.to_png())?;
        }
        Ok(())
    }
}
