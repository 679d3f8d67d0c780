//! QuickDraw's calls. Its records are in guest memory, where a program may read and change them.

pub mod bits;
pub mod canvas;
pub mod colors;
pub mod cursors;
pub mod devices;
pub mod drawing;
pub mod fixed;
pub mod icons;
pub mod offscreen;
pub mod palettes;
pub mod patterns;
pub mod pictures;
pub mod ports;
pub mod rectangles;
pub mod regions;
pub mod surface;
pub mod text;

use std::collections::BTreeMap;

pub use canvas::Canvas;
pub use ports::{Port, the_port};
pub use regions::RgnHandle;

use crate::call::*;

/// What QuickDraw keeps outside the guest's memory.
#[derive(Default)]
pub struct QuickDraw {
    pub globals: Option<ports::Globals>,
    pub screen: Option<devices::Screen>,
    pub device: devices::Device,
    pub error: OSErr,
    pub last_seed: u32,
    /// What `OpenRgn`, `OpenPoly` and `OpenPicture` are collecting.
    pub outline: Option<shapes::Outline>,
    pub polygon: Option<(Handle, Vec<Point>)>,
    pub picture: Option<(Handle, crate::picture::Recorder)>,
    pub worlds: BTreeMap<Port, offscreen::World>,
    pub palettes: BTreeMap<Port, palettes::Palette>,
    pub cursor: cursors::Pointer,
    /// Whether a pixel of the screen has changed since this was cleared.
    pub has_drawn: bool,
}
