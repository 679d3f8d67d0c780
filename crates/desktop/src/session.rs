//! What is attached to a program's screen and input from outside.

use std::path::Path;
use std::str::FromStr;
use std::sync::{Arc, Mutex, PoisonError};

use swift9_machine::Memory;

use crate::desk::Desk;
use crate::graphics::{Color, Depth, Raster, Rect};
use crate::input::live::Live;
use crate::{Display, Error, Screenshot, Script};

/// The size and depth of the screen. It is written as `640x480`, or with the bits in a pixel as `640x480x8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Monitor {
    width: i32,
    height: i32,
    pub(crate) depth: Depth,
}

impl Default for Monitor {
    fn default() -> Self {
        Self {
            width: 640,
            height: 480,
            depth: Depth::FULL,
        }
    }
}

impl Monitor {
    /// Its width and its height.
    pub fn size(self) -> (u32, u32) {
        (self.width as u32, self.height as u32)
    }

    pub(crate) fn bounds(self) -> Rect {
        Rect::new(0, 0, self.width, self.height)
    }
}

impl FromStr for Monitor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers: Option<Vec<i32>> = text.split(['x', 'X']).map(|it| it.parse().ok()).collect();
        let (width, height, depth) = match numbers.as_deref() {
            Some(&[width, height]) => (width, height, Some(Depth::FULL)),
            Some(&[width, height, bits]) => (width, height, Depth::new(bits)),
            _ => {
                return Err(Error(
                    "expected WIDTHxHEIGHT or WIDTHxHEIGHTxBITS, such as 800x600x8".into(),
                ));
            }
        };
        // A longer row of 32-bit pixels would not fit in a pixel map's `rowBytes`.
        if ![width, height].iter().all(|it| (64..=4095).contains(it)) {
            return Err(Error("each side must be from 64 to 4095".into()));
        }
        let depth = depth.ok_or_else(|| Error("a pixel has 1, 2, 4, 8, 16 or 32 bits".into()))?;
        Ok(Self {
            width,
            height,
            depth,
        })
    }
}

/// Saves the picture that a script asks for, or says why it cannot.
pub(crate) type Saver = Box<dyn Fn(&Path, &Screenshot) -> Result<(), String> + Send>;

/// A screen, and where the input for it comes from.
pub struct Session {
    monitor: Monitor,
    script: Script,
    saver: Option<Saver>,
    display: Option<Box<dyn Display>>,
}

impl Session {
    /// The program is given the input in `script`. Once that is used up and the program only waits
    /// for more, the run ends with status 0.
    pub fn new(monitor: Monitor, script: Script) -> Self {
        Self {
            monitor,
            script,
            saver: None,
            display: None,
        }
    }

    /// Has `save` called for each `screenshot` in the script. Without this, one ends the run.
    pub fn with_saver(
        self,
        save: impl Fn(&Path, &Screenshot) -> Result<(), String> + Send + 'static,
    ) -> Self {
        Self {
            saver: Some(Box::new(save)),
            ..self
        }
    }

    /// Shows the screen at a Mac's pace, and takes input from `display` after the script.
    pub fn with_display(self, display: impl Display + 'static) -> Self {
        Self {
            display: Some(Box::new(display)),
            ..self
        }
    }
}

#[derive(Default)]
struct Remains {
    screen: Option<Screenshot>,
    recording: Option<String>,
    warnings: Vec<String>,
}

/// What a run leaves of its session, once it has ended in any way.
#[derive(Clone, Default)]
pub struct Aftermath(Arc<Mutex<Remains>>);

impl Aftermath {
    fn with<T>(&self, work: impl FnOnce(&mut Remains) -> T) -> T {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The screen, unless the program never used it.
    pub fn screenshot(&self) -> Option<Screenshot> {
        self.with(|it| it.screen.clone())
    }

    /// A script that repeats the run, if it had a display.
    pub fn recording(&self) -> Option<String> {
        self.with(|it| it.recording.clone())
    }

    /// What the user should know, such as that some of the script was not used.
    pub fn warnings(&self) -> Vec<String> {
        self.with(|it| it.warnings.clone())
    }
}

impl Desk {
    /// The screen, which is black until a program uses it.
    pub(crate) fn screenshot(&self, memory: &Memory) -> Screenshot {
        let read =
            (self.quickdraw.screen.as_ref()).and_then(|it| it.surface.read(memory, Rect::ALL).ok());
        read.map_or_else(|| Screenshot::blank(self.monitor), |it| Screenshot::of(&it))
    }
}

impl Screenshot {
    /// What `monitor` shows before a program uses it.
    pub fn blank(monitor: Monitor) -> Self {
        let bounds = monitor.bounds();
        Self::of(&Raster {
            bounds,
            colors: vec![Color::BLACK; (bounds.width() * bounds.height()) as usize],
        })
    }
}

/// For the emulator's run loop.
#[allow(missing_docs)]
pub mod run {
    use swift9_toolbox::State;

    use super::*;

    pub fn attach(state: &mut State, session: Session) -> Aftermath {
        let desk: &mut Desk = state.remembered();
        desk.monitor = session.monitor;
        desk.input.live = session
            .display
            .map(|display| Live::new(display, &session.script));
        desk.input.script = session.script;
        desk.input.saver = Mutex::new(session.saver);
        desk.input.aftermath.get_or_insert_default().clone()
    }

    pub fn has_display(state: &State) -> bool {
        state
            .remembered_so_far::<Desk>()
            .is_some_and(|it| it.input.live.is_some())
    }

    /// Shows the screen on the display, and waits until the host's time has caught up with the guest's.
    pub fn present(
        state: &mut State,
        memory: &Memory,
        microseconds: u64,
        is_interrupted: impl Fn() -> bool,
    ) {
        let desk: &mut Desk = state.remembered();
        if let Some(mut live) = desk.input.live.take() {
            live.keep_pace(
                microseconds,
                || (desk.screenshot(memory), desk.quickdraw.cursor.shown()),
                is_interrupted,
            );
            desk.input.live = Some(live);
        }
    }

    /// Why the script could not be carried out, if that is what stopped the program.
    pub fn failure(state: &State) -> Option<String> {
        state.remembered_so_far::<Desk>()?.input.failure.clone()
    }

    /// The run has ended. The error says why a picture could not be saved.
    pub fn finish(state: &mut State, memory: &Memory) -> Result<(), String> {
        if state.remembered_so_far::<Desk>().is_none() {
            return Ok(());
        }
        let desk: &mut Desk = state.remembered();
        let Some(aftermath) = desk.input.aftermath.take() else {
            return Ok(());
        };
        let screen = desk.screenshot(memory);
        let (saved, unused) = desk.input.wind_up(&screen);
        aftermath.with(|it| {
            it.screen = desk.quickdraw.screen.is_some().then_some(screen);
            it.recording = desk.input.recording();
            it.warnings.extend(unused);
        });
        saved
    }
}
