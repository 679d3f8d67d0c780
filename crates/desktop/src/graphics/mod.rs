//! QuickDraw's mathematics: which pixels a shape covers, and what colour each becomes. Nothing
//! here knows of the guest.

mod color;
pub mod font;
mod geometry;
mod mark;
mod raster;
mod region;
pub mod shapes;
mod transfer;

pub use color::{Color, ColorTable, Depth, Rgb};
pub use font::Face;
pub use geometry::{Point, Rect};
pub use mark::{Mark, Shape, Tools, Verb};
pub use raster::{Ink, Layout, Pattern, Raster};
pub use region::Region;
pub use transfer::{Colors, Mode};
