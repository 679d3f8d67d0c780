//! A person at the screen, and the record of what they do.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::script::MAX_WAIT;
use crate::call::{Color, Point, Raster, Scalar};
use crate::quickdraw::cursors::Image;
use crate::{Screenshot, Script};

const FRAME: Duration = Duration::from_millis(16);

/// The Mac's cursor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pointer {
    /// 16 rows of 16 pixels, which are black if true, white if false and otherwise clear.
    pub pixels: Vec<Option<bool>>,
    /// The column and row that point.
    pub hot_spot: (u16, u16),
}

impl Pointer {
    fn of(image: Option<Image>) -> Self {
        let bytes = image.map_or([0; 68], |it| it.0);
        let [bits, mask] = [0, 32].map(|at| Raster::square(16, &bytes[at..at + 32]).colors);
        let pixel = |(bit, mask)| {
            (bit == Color::BLACK || mask == Color::BLACK).then_some(bit == Color::BLACK)
        };
        let Point { x, y } = Point::load(&bytes[64..]);
        Self {
            pixels: bits.into_iter().zip(mask).map(pixel).collect(),
            hot_spot: (x.clamp(0, 15) as u16, y.clamp(0, 15) as u16),
        }
    }
}

/// Somewhere that a person sees the screen, and has a mouse and a keyboard.
pub trait Display: Send {
    /// It is called up to about 60 times a second, whether or not anything has changed.
    fn show(&mut self, screen: &Screenshot, pointer: &Pointer);
    /// The next thing that the person has done, as a line of a [`Script`]. It must not wait.
    fn input(&mut self) -> Option<String>;
}

pub struct Live {
    display: Mutex<Box<dyn Display>>,
    /// A moment by the host's clock and by the guest's.
    epoch: (Instant, u64),
    shown_at: Option<Instant>,
    pub recording: String,
}

impl Live {
    pub fn new(display: Box<dyn Display>, first: &Script) -> Self {
        let recording = first.text.lines().flat_map(|line| [line, "\n"]).collect();
        Self {
            display: Mutex::new(display),
            epoch: (Instant::now(), 0),
            shown_at: None,
            recording,
        }
    }

    fn display(&mut self) -> &mut dyn Display {
        &mut **self
            .display
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub fn input(&mut self) -> Option<String> {
        self.display().input()
    }

    pub fn keep_pace(
        &mut self,
        microseconds: u64,
        look: impl Fn() -> (Screenshot, Option<Image>),
        is_interrupted: impl Fn() -> bool,
    ) {
        let due = self.epoch.0 + Duration::from_micros(microseconds.saturating_sub(self.epoch.1));
        // A guest that has fallen behind does not hurry afterwards.
        if due + 4 * FRAME < Instant::now() {
            self.epoch = (Instant::now(), microseconds);
        }
        loop {
            if self.shown_at.is_none_or(|it| it.elapsed() >= FRAME) {
                self.shown_at = Some(Instant::now());
                let (screen, cursor) = look();
                self.display().show(&screen, &Pointer::of(cursor));
            }
            let left = due.saturating_duration_since(Instant::now());
            if left < Duration::from_millis(1) || is_interrupted() {
                return;
            }
            std::thread::sleep(left.min(FRAME));
        }
    }
}

/// The lines that let so many ticks pass, and then do `line`.
pub fn after_waiting(mut ticks: u32, line: &str) -> String {
    let mut lines = String::new();
    while ticks > 0 {
        lines += &format!("wait {}\n", ticks.min(MAX_WAIT));
        ticks = ticks.saturating_sub(MAX_WAIT);
    }
    lines + line + "\n"
}
